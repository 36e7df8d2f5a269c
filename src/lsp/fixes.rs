//! Quick fixes. Each is tried before it is offered.

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::diagnostics::Presenter;
use super::positions::edited;
use super::wire::Answer;
use super::workspace::{Document, Workspace};
use crate::diagnostic::{Code, Diagnostic, Fix, Span};

/// Trying a fix takes a check, so a long selection gets only its first.
const MOST_TRIED: usize = 8;

pub fn actions(workspace: &Workspace, document: &Document, params: &Value) -> Answer {
    let text = &*document.script.text;
    let lines = workspace.lines(text);
    let selection = lines.offsets(&params["range"])?;
    if params["context"]["only"].as_array().is_some_and(|kinds| kinds.iter().all(|it| it != "quickfix" && it != "")) {
        return Ok(json!([]));
    }
    // The cursor need only be on the line.
    let start = text[..selection.start].rfind('\n').map_or(0, |at| at + 1);
    let end = text[selection.end..].find('\n').map_or(text.len(), |length| selection.end + length);
    let analysis = Analysis::of(workspace, document);
    let is_near = |span: Span| span.file == analysis.file && span.start as usize <= end && start <= span.end as usize;
    let mut presenter = Presenter::new(workspace, analysis);
    let fixes = analysis.diagnostics.iter().filter_map(|it| Some((it, it.fix.as_deref()?)));
    let near = fixes.filter(|(diagnostic, fix)| {
        fix.edits.iter().all(|edit| edit.0.file == analysis.file)
            && (is_near(diagnostic.span) || fix.edits.iter().any(|edit| is_near(edit.0)))
    });
    let working = near.take(MOST_TRIED).filter(|(diagnostic, fix)| mends(workspace, analysis, diagnostic, fix));
    let action = |(diagnostic, fix): (&Diagnostic, &Fix)| {
        json!({
            "title": fix.title,
            "kind": "quickfix",
            "isPreferred": true,
            "diagnostics": [presenter.present(diagnostic)],
            "edit": { "changes": { &document.script.uri: lines.edits(&fix.edits) } },
        })
    };
    Ok(working.map(action).collect())
}

/// Whether a fix adds no syntax error, and leaves nothing that blames the same place for the same kind of error.
fn mends(workspace: &Workspace, before: &Analysis, diagnostic: &Diagnostic, fix: &Fix) -> bool {
    let after = Analysis::promptly(workspace, before.script.with_text(&edited(&before.script.text, &fix.edits)));
    let slips = |analysis: &Analysis| analysis.diagnostics.iter().filter(|it| it.code == Code::Syntax).count();
    let is_still_blamed = |span: Span| match diagnostic.code {
        Code::NonExhaustive => span == diagnostic.span,
        _ => {
            let is_edited =
                |(old, new): &(Span, String)| span.start < old.start + new.len() as u32 && old.start < span.end;
            span.file == after.file && after.sources.snippet(span).starts_with("${") && fix.edits.iter().any(is_edited)
        }
    };
    let remains = |it: &Diagnostic| it.code == diagnostic.code && is_still_blamed(it.span);
    slips(&after) <= slips(before) && !after.diagnostics.iter().any(remains)
}
