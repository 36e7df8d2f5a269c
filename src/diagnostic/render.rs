//! Diagnostics as people read them, and as JSON.

use super::{Code, Diagnostic, FileId, Severity, Sources, Span};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::Value;
use std::fmt::Write;

/// Longer source lines are cut down to the part around the span.
const WIDTH: usize = 140;

/// A longer message, label or note loses its middle.
const MAX_TEXT_BYTES: usize = 2000;

struct Marked<'a> {
    kind: AnnotationKind,
    span: Span,
    label: Option<&'a str>,
}

/// The diagnostic with its source, ending in a line break.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let mut marks =
        vec![Marked { kind: AnnotationKind::Primary, span: diagnostic.span, label: diagnostic.label.as_deref() }];
    let related = diagnostic.related.iter();
    marks.extend(related.map(|(span, label)| Marked {
        kind: AnnotationKind::Context,
        span: *span,
        label: Some(label),
    }));

    let mut group = heading(diagnostic.severity, diagnostic.code, &diagnostic.message);
    while let Some(&Marked { span: first, .. }) = marks.first() {
        let together: Vec<_> = marks.extract_if(.., |mark| fit_together(sources, first, mark.span)).collect();
        group = group.element(snippet(sources, first.file, &together));
    }
    let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(printable(note)));
    finish(group.elements(notes), diagnostic.help.as_deref(), colour)
}

/// An error that has no place in a script.
pub fn render_unplaced(code: Code, message: &str, help: Option<&str>, colour: bool) -> String {
    finish(heading(Severity::Error, code, message), help, colour)
}

fn heading(severity: Severity, code: Code, message: &str) -> Group<'static> {
    let level = if severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    Group::with_title(level.primary_title(printable(message)).id(code.name()))
}

fn finish(group: Group, help: Option<&str>, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let group = group.elements(help.map(|help| Level::HELP.message(printable(help))));
    renderer.term_width(WIDTH).render(&[group]) + "\n"
}

/// Whether one excerpt can show both. Every line of an excerpt is cut at the same columns, so places far
/// along a line get excerpts of their own.
fn fit_together(sources: &Sources, first: Span, other: Span) -> bool {
    let column = |span: Span| {
        let before = &sources.text(span.file).as_bytes()[..sources.range(span).start];
        before.iter().rev().take_while(|&&byte| byte != b'\n').count()
    };
    first.file == other.file && column(first).abs_diff(column(other)) < WIDTH - 20
}

/// The lines from the first mark to the last.
fn snippet<'a>(sources: &Sources, file: FileId, marks: &[Marked]) -> Snippet<'a, Annotation<'a>> {
    let text = sources.text(file);
    let ranges: Vec<_> = marks.iter().map(|mark| sources.range(mark.span)).collect();
    let first = ranges.iter().map(|range| range.start).min().unwrap_or(0);
    let last = ranges.iter().map(|range| range.end).max().unwrap_or(0);
    let start = sources.line_start(file, first);
    let end = text[last..].find('\n').map_or(text.len(), |length| last + length + 1);
    // The renderer replaces the other controls itself. This stand-in has the same length in bytes.
    let lines = text[start..end].replace(|c| ('\u{80}'..='\u{9f}').contains(&c), "¿");
    let annotations = marks
        .iter()
        .zip(ranges)
        .map(|(mark, range)| mark.kind.span(range.start - start..range.end - start).label(mark.label.map(printable)));
    let (line, _) = sources.position(Span { file, start: first as u32, end: first as u32 });
    Snippet::source(lines).line_start(line).path(printable(sources.name(file))).annotations(annotations)
}

/// Messages quote scripts and input, which must not be able to drive the terminal.
pub fn printable(text: &str) -> String {
    if text.len() > MAX_TEXT_BYTES {
        let head = &text[..text.floor_char_boundary(MAX_TEXT_BYTES / 2)];
        let tail = &text[text.ceil_char_boundary(text.len() - MAX_TEXT_BYTES / 4)..];
        return format!("{} … {}", printable(head), printable(tail));
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let turns_text = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c != '\n' && c.is_control() || turns_text {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The line that `check --json` prints, ending in a line break.
pub fn render_json(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let (line, column) = sources.position(diagnostic.span);
    let mut json = format!(
        r#"{{"severity":"{}","code":"{}","file":{},"line":{line},"column":{column},"message":{}"#,
        if diagnostic.is_error() { "error" } else { "warning" },
        diagnostic.code.name(),
        Value::from(sources.name(diagnostic.span.file)),
        Value::from(diagnostic.message.as_str()),
    );
    if let Some(witness) = &diagnostic.witness {
        let _ = write!(json, r#","witness":{}"#, Value::from(witness.as_str()));
    }
    json + "}\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span_of(sources: &Sources, file: FileId, part: &str) -> Span {
        let start = sources.text(file).find(part).unwrap() as u32;
        Span { file, start, end: start + part.len() as u32 }
    }

    #[test]
    fn every_part_is_shown() {
        let mut sources = Sources::default();
        let script = sources.add("a.rlm", "\u{feff}output Digits\r\n\r\n\r\n\r\n\tprint(\"é${x}\")\r\n");
        let module = sources.add("std/m.rlm", "# Digits\npub type Digits = /\\d+/\n");
        let diagnostic = Diagnostic::error(Code::OutputMismatch, span_of(&sources, script, "${x}"), "not \"Digits\"")
            .label("may be \u{1b}[2J")
            .related(span_of(&sources, module, "/\\d+/"), "defined here")
            .related(span_of(&sources, script, "Digits"), "promised here")
            .witness("\n\"")
            .note("a note")
            .help("a way out");
        insta::assert_snapshot!(render(&diagnostic, &sources, false) + &render_json(&diagnostic, &sources));
        assert!(render(&diagnostic, &sources, true).contains("\u{1b}[1m"));
    }

    #[test]
    fn a_long_line_is_cut_around_each_place() {
        let mut sources = Sources::default();
        let filler = "\"é\" ++ ".repeat(5000);
        let file = sources.add("-e", format!("{filler}first ++ {filler}second ++ {filler}"));
        let (first, second) = (span_of(&sources, file, "first"), span_of(&sources, file, "second"));
        let two = Diagnostic::warning(Code::UnusedValue, second, "two places").label("here").related(first, "and here");
        let wide = Diagnostic::warning(Code::UnusedValue, first.to(second), "one wide place").label("all this");
        insta::assert_snapshot!(render(&two, &sources, false) + &render(&wide, &sources, false));
    }

    #[test]
    fn any_span_of_any_text_renders_with_no_raw_controls() {
        let pieces =
            ["a", " ", "\n", "\r\n", "\r", "\t", "é", "日本", "\u{301}", "\u{feff}", "\u{1b}", "\u{9b}", "\u{200d}"];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let mut text = || -> String {
                let piece = |random: &mut fastrand::Rng| {
                    random.choice(pieces).unwrap().repeat(random.choice([1, 1, 1, 2, 70, 200]).unwrap())
                };
                (0..random.usize(..8)).map(|_| piece(&mut random)).collect()
            };
            let (source, words) = (text(), text());
            let mut sources = Sources::default();
            let file = sources.add(&words, &source);
            let reach = source.len() as u32 + 3;
            let mut span = || Span { file, start: random.u32(..reach), end: random.u32(..reach) };
            let diagnostic =
                Diagnostic::error(Code::Syntax, span(), &words).label(&words).related(span(), "x").help(&words);
            let shown = render(&diagnostic, &sources, false);
            assert!(shown.starts_with("error[syntax]"));
            assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
            let json: Value = serde_json::from_str(&render_json(&diagnostic, &sources)).unwrap();
            assert_eq!(json["message"], words);
        }
    }
}
