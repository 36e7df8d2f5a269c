//! Leaving out work that types show to change nothing.

use super::checker::Checker;
use super::program::{Builtin, Expr};
use super::types::Type;
use crate::diagnostic::Span;
use crate::regular::{CharSet, Repertoire};

/// What it is worth to find that a number need not be read.
const SHORTCUT_STEPS: u64 = 20_000;
/// The texts that an `Int` is shown as, but for the longest, some of which overflow.
const SHORT_INT_TEXT: &str = r"/0|-?[1-9]\d{0,17}/";

impl Checker<'_> {
    pub fn repertoire(&self, ty: &Type) -> Repertoire {
        if let Type::Sequence(set) = *ty { self.sets.repertoire(set) } else { Repertoire::ALL }
    }

    /// Whether a built-in is sure to give back its first argument, which has this type, and the rest do nothing.
    pub fn changes_nothing(&self, builtin: &Builtin, subject: &Type, rest: &[&Expr]) -> bool {
        let lacks = |chars: CharSet| !self.repertoire(subject).may_hold_any_of(&chars);
        let beyond_ascii = ('\u{80}', char::MAX);
        match (builtin, rest) {
            (Builtin::Trim, []) => lacks(CharSet::from_ranges([('\t', '\r'), (' ', ' ')])),
            (Builtin::Lower, []) => lacks(CharSet::from_ranges([('A', 'Z'), beyond_ascii])),
            (Builtin::Upper, []) => lacks(CharSet::from_ranges([('a', 'z'), beyond_ascii])),
            (Builtin::Replace, [Expr::Text(old), Expr::Text(_)]) => old.chars().take(1).map(CharSet::single).all(lacks),
            _ => false,
        }
    }

    /// The code that shows a number or a `Bool`. That of `int(text)` is the text, if it is already written so.
    pub fn showing(&mut self, mut code: Expr, span: Span) -> Expr {
        if let Expr::Builtin { builtin: Builtin::ParseInt, arguments, span } = &mut code
            && let Some(&text) = self.parsed_texts.get(span)
        {
            let short = self.built_in_set(SHORT_INT_TEXT);
            if self.sets.briefly(SHORTCUT_STEPS, |sets| sets.is_subset(text, short)) == Ok(true) {
                return arguments.remove(0);
            }
        }
        Expr::builtin(Builtin::Show, vec![code], span)
    }
}
