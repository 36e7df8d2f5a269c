//! Patterns, and the constructs that match them.
//!
//! A written pattern becomes a `Test`, whose leaves are text patterns. A test splits a `Space` of values into
//! those it takes and those it leaves, which gives exhaustiveness, dead arms, narrowing and binder types.

mod binding;
mod element;
mod matching;
mod missing;
mod rewrite;
mod slips;
mod space;
mod structure;
mod text;

pub use text::regex_without_binders;

use crate::syntax::ast::{Name, Pattern, PatternKind};
use crate::syntax::regex::Regex;

/// The patterns directly inside one, where they can bind.
fn inner_patterns(pattern: &Pattern) -> Vec<&Pattern> {
    match &pattern.kind {
        PatternKind::Bind { inner, .. } => inner.as_deref().into_iter().collect(),
        PatternKind::Sequence(parts) | PatternKind::Choice(parts) | PatternKind::Tuple(parts) => parts.iter().collect(),
        PatternKind::Repeat { body: inner, .. } | PatternKind::Some(inner) => vec![inner],
        PatternKind::Record(fields) => fields.iter().map(|field| &field.1).collect(),
        PatternKind::Element(element) => {
            element.attributes.iter().map(|attribute| &attribute.value).chain([&element.content]).collect()
        }
        _ => Vec::new(),
    }
}

/// The names that a pattern binds, each where it first occurs.
pub fn bound_names(pattern: &Pattern) -> Vec<&Name> {
    fn in_regex<'a>(regex: &'a Regex, names: &mut Vec<&'a Name>) {
        match regex {
            Regex::Sequence(parts) | Regex::Choice(parts) => parts.iter().for_each(|part| in_regex(part, names)),
            Regex::Repeat { body, .. } => in_regex(body, names),
            Regex::Bind { name, body } => {
                names.push(name);
                in_regex(body, names);
            }
            Regex::Class(_) | Regex::Look(_) => {}
        }
    }
    fn collect<'a>(pattern: &'a Pattern, names: &mut Vec<&'a Name>) {
        match &pattern.kind {
            PatternKind::Bind { name, .. } => names.push(name),
            PatternKind::Regex(regex) => in_regex(regex, names),
            _ => {}
        }
        inner_patterns(pattern).into_iter().for_each(|inner| collect(inner, names));
    }
    let (mut names, mut seen) = (Vec::new(), foldhash::HashSet::default());
    collect(pattern, &mut names);
    names.retain(|&name| seen.insert(&name.text));
    names
}
