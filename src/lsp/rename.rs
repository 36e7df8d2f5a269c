//! Renaming. The new text is read and checked, and taken only if every name in it means what it did.

use serde_json::{Map, Value, json};

use super::analysis::Analysis;
use super::names::{Occurrence, Referent, Space};
use super::navigation::Symbol;
use super::outline::{Outline, broken_parts, in_word, words};
use super::positions::edited;
use super::wire::{Answer, Fault};
use super::workspace::{Document, Workspace};
use crate::diagnostic::{Code, Span};

fn refuse<T>(message: String) -> Answer<T> {
    Err(Fault::Failed.because(message))
}

fn symbol<'a>(workspace: &Workspace, analysis: &'a Analysis, occurrence: &Occurrence) -> Answer<Symbol<'a>> {
    let name = analysis.outline().text(occurrence.span);
    let cause = match occurrence.referent {
        Referent::Member(None) => "it belongs to a standard module",
        Referent::Member(Some(_)) => "no Relam module that this script uses declares it",
        _ => "it is built in, or not declared",
    };
    Symbol::of(workspace, analysis, occurrence).map_or_else(|| refuse(format!("cannot rename `{name}`: {cause}")), Ok)
}

pub fn prepare(workspace: &Workspace, document: &Document, offset: usize) -> Answer {
    let analysis = Analysis::of(workspace, document);
    let Some(occurrence) = analysis.outline().names.at(offset) else { return Ok(Value::Null) };
    symbol(workspace, analysis, occurrence)?;
    let range = workspace.lines(&document.script.text).range(occurrence.span);
    Ok(json!({ "range": range, "placeholder": analysis.outline().text(occurrence.span) }))
}

pub fn rename(workspace: &Workspace, document: &Document, offset: usize, new: &str) -> Answer {
    let analysis = Analysis::of(workspace, document);
    let Some(occurrence) = analysis.outline().names.at(offset) else {
        return refuse("there is no variable, function, type or module here to rename".into());
    };
    let (symbol, old) = (symbol(workspace, analysis, occurrence)?, analysis.outline().text(occurrence.span));
    require_legal(new, occurrence.space)?;
    let (home, mut changes) = (symbol.home(), Map::new());
    let edits = |places: &[Span]| places.iter().map(|&span| (span, new.to_owned())).collect::<Vec<_>>();
    let places: Vec<Span> = home.outline().names.places_of(symbol.declaration).collect();
    let renamed = home.script.with_text(&edited(&home.script.text, &edits(&places)));
    let users = symbol.users(workspace);
    for (outline, places) in users.iter().map(|(user, places)| (user, places)).chain([(home.outline(), &places)]) {
        require_readable(outline, [old, new])?;
        if !places.is_empty() {
            changes.insert(outline.script.uri.clone(), workspace.lines(&outline.script.text).edits(&edits(places)));
        }
    }
    require_same_meaning(home, &Analysis::promptly(workspace, renamed), new)?;
    Ok(json!({ "changes": changes }))
}

fn require_legal(name: &str, space: Space) -> Answer<()> {
    let starts_well = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let cause = if !starts_well || name == "_" || !name.chars().all(in_word) {
        "a name is a letter, followed by letters, digits and `_`"
    } else if super::completion::RESERVED.contains(&name) || matches!(name, "Some" | "None") {
        "it is a reserved word"
    } else {
        match (space, name.starts_with(char::is_uppercase)) {
            (Space::Type, false) => "a type's name starts with an upper-case letter",
            (Space::Value | Space::Module, true) => "only a type's name starts with an upper-case letter",
            _ => return Ok(()),
        }
    };
    refuse(format!("`{name}` cannot be the new name: {cause}"))
}

/// What could not be parsed may hold a use of either name.
fn require_readable(outline: &Outline, names: [&str; 2]) -> Answer<()> {
    for part in broken_parts(&outline.tree, outline.errors.iter().copied()) {
        let placed = words(outline.text(part)).map(|(at, word)| (part.start as usize + at, word));
        let mut unread = placed.filter(|&(at, word)| names.contains(&word) && outline.names.at(at).is_none());
        if let Some((at, word)) = unread.next() {
            let (file, line) = (outline.script.uri.rsplit('/').next().unwrap_or(""), line_of(outline, at));
            return refuse(format!("a syntax error hides what `{word}` means on line {line} of {file}: mend it first"));
        }
    }
    Ok(())
}

fn line_of(outline: &Outline, offset: usize) -> usize {
    outline.script.text[..offset].matches('\n').count() + 1
}

fn require_same_meaning(before: &Analysis, after: &Analysis, new: &str) -> Answer<()> {
    let (old_names, new_names) = (&before.outline().names, &after.outline().names);
    if after.outline().errors.len() > before.outline().errors.len()
        || old_names.occurrences.len() != new_names.occurrences.len()
    {
        return refuse(format!("`{new}` cannot be the new name: the script would be read in another way"));
    }
    let mut pairs = old_names.occurrences.iter().zip(&new_names.occurrences);
    if let Some((changed, _)) = pairs.find(|(old, new)| old.referent != new.referent) {
        let (name, line) =
            (before.outline().text(changed.span), line_of(before.outline(), changed.span.start as usize));
        return refuse(format!("`{new}` is taken: the `{name}` on line {line} would come to mean something else"));
    }
    let count = |analysis: &Analysis, code: Code| {
        analysis.diagnostics.iter().filter(|it| it.is_error() && it.code == code).count()
    };
    let mut errors = after.diagnostics.iter().filter(|_| !before.was_cut_short);
    match errors.find(|it| it.is_error() && count(after, it.code) > count(before, it.code)) {
        Some(error) => refuse(format!("`{new}` would cause an error: {}", error.message)),
        None => Ok(()),
    }
}
