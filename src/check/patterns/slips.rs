//! Patterns that are well-typed, and almost certainly not what was meant.

use super::inner_patterns;
use crate::check::checker::Checker;
use crate::check::scope::{Boundary, Found, Mutability};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{Pattern, PatternKind};
use crate::syntax::regex::{Look, Regex};

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// In an arm of `match`, or after `is`.
    Test,
    Has,
    /// After `let` or `for`.
    Let,
    /// In an arm of `rewrite` or `scan`.
    Sweep,
}

impl Checker<'_> {
    pub(super) fn look_for_slips(&mut self, pattern: &Pattern, position: Position) {
        if position != Position::Let {
            self.hidden_variables(pattern);
        }
        match (position, final_wildcard(pattern)) {
            (Position::Test | Position::Let, _) => self.one_sided_anchor(pattern),
            (Position::Sweep, Some(end)) => self.empty_wildcard(end, Diagnostic::error),
            (Position::Has, Some(end)) if !matches!(end.kind, PatternKind::Wildcard) => {
                self.empty_wildcard(end, Diagnostic::warning)
            }
            _ => {}
        }
    }

    fn one_sided_anchor(&mut self, pattern: &Pattern) {
        let regex = match &pattern.kind {
            PatternKind::Bind { inner: Some(inner), .. } => return self.one_sided_anchor(inner),
            PatternKind::Regex(regex) => regex,
            _ => return,
        };
        let (start, end) = (anchored(regex, true), anchored(regex, false));
        if start == end {
            return;
        }
        let written = self.sources.snippet(pattern.span);
        let (anchor, open, whole) =
            if start { ("start", "end", format!("{written} _")) } else { ("end", "start", format!("_ {written}")) };
        let message =
            format!("this regex is anchored only at its {anchor}, but a pattern must match to the {open} as well");
        let help = format!("to search, write `has {written}`; as a whole pattern, write `{whole}`");
        self.report(Diagnostic::error(Code::LikelyMistake, pattern.span, message).help(help));
    }

    /// The type argument of `records` is a whole line's, like a pattern.
    pub fn look_for_anchored_start(&mut self, start: &Pattern) {
        let PatternKind::Regex(regex) = &start.kind else { return };
        let written = self.sources.snippet(start.span);
        let (anchor, whole) = match (anchored(regex, true), anchored(regex, false)) {
            (true, false) => ("start", format!("{written} Line")),
            (false, true) => ("end", format!("Line {written}")),
            _ => return,
        };
        let message = format!("this regex is anchored only at its {anchor}, but it must match a whole line");
        let help = format!("write `records[{whole}]()`");
        self.report(Diagnostic::error(Code::LikelyMistake, start.span, message).help(help));
    }

    fn hidden_variables(&mut self, pattern: &Pattern) {
        if let PatternKind::Bind { name, inner: None } = &pattern.kind
            && let Some(Found::Variable { local, across, .. }) = self.scopes.find_value(&name.text, name.span)
            && let hidden = self.scopes.variable(local)
            && hidden.span < name.span
            && (across != Boundary::Declaration || hidden.mutability == Mutability::Fixed)
        {
            let text = &name.text;
            let error = Diagnostic::error(
                Code::LikelyMistake,
                name.span,
                format!("this binds a new `{text}`, and does not compare with the variable"),
            )
            .related(hidden.span, "the variable that it hides")
            .help(format!("to compare, use `== {text}`; to bind, choose another name or write `{text}@_`"));
            self.report(error);
        }
        inner_patterns(pattern).into_iter().for_each(|inner| self.hidden_variables(inner));
    }

    fn empty_wildcard(&mut self, end: &Pattern, with_severity: fn(Code, Span, String) -> Diagnostic) {
        let binder =
            if let PatternKind::Bind { name, .. } = &end.kind { format!("{}@", name.text) } else { String::new() };
        let message = "a wildcard at the end of this pattern takes as little as it can, which is nothing".to_string();
        let help = format!("write `{binder}Line` for the rest of the line, or `{binder}/\\S*/` for the rest of a word");
        self.report(with_severity(Code::LikelyMistake, end.span, message).help(help));
    }
}

/// Whether every way through a regex starts, or ends, with an anchor.
fn anchored(regex: &Regex, at_start: bool) -> bool {
    match regex {
        Regex::Look(Look::Start | Look::LineStart) => at_start,
        Regex::Look(Look::End | Look::LineEnd) => !at_start,
        Regex::Sequence(parts) => {
            if at_start { parts.first() } else { parts.last() }.is_some_and(|part| anchored(part, at_start))
        }
        Regex::Choice(branches) => branches.iter().all(|branch| anchored(branch, at_start)),
        Regex::Bind { body, .. } => anchored(body, at_start),
        Regex::Class(_) | Regex::Repeat { .. } | Regex::Look(Look::Word { .. }) => false,
    }
}

/// A wildcard that a pattern can end in, with its binder if it has one of its own.
fn final_wildcard(pattern: &Pattern) -> Option<&Pattern> {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind { inner: None, .. } => Some(pattern),
        PatternKind::Bind { inner: Some(inner), .. } if matches!(inner.kind, PatternKind::Wildcard) => Some(pattern),
        PatternKind::Bind { inner: Some(inner), .. } | PatternKind::Repeat { body: inner, max: Some(1), .. } => {
            final_wildcard(inner)
        }
        PatternKind::Sequence(parts) => final_wildcard(parts.last()?),
        PatternKind::Choice(branches) => branches.iter().find_map(final_wildcard),
        _ => None,
    }
}
