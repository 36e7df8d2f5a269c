//! `[_]` on a read: its type is whatever the pattern or the `match` that takes its value covers.
//!
//! The read is held to that type when it runs, so any choice would be sound. This one is made from the syntax alone.

use super::checker::{Checker, Outcome};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::{Arm, Expr, ExprKind, Pattern, PatternKind, Statement, StatementKind};
use crate::syntax::walk::find_in;

/// The `_` of a call such as `read_line[_]()`.
fn blank_in(read: &Expr) -> Option<Span> {
    let ExprKind::Call { type_arguments, .. } = &read.kind else { return None };
    type_arguments.first().filter(|only| matches!(only.kind, PatternKind::Wildcard)).map(|only| only.span)
}

fn unguarded(arms: &[Arm]) -> Vec<&Pattern> {
    arms.iter().filter(|arm| arm.guard.is_none()).map(|arm| &arm.pattern).collect()
}

impl<'a> Checker<'a> {
    pub fn cover_by_arms(&mut self, read: &Expr, arms: &'a [Arm]) {
        self.input.covering.extend(blank_in(read).map(|blank| (blank, unguarded(arms))));
    }

    /// For a read that a `let` or `for` binds, and the statements in which its name is in scope.
    pub fn cover_by_binding(&mut self, read: &Expr, pattern: &'a Pattern, scope: &'a [Statement]) {
        let Some(blank) = blank_in(read) else { return };
        let PatternKind::Bind { name, inner: None } = &pattern.kind else {
            self.input.covering.insert(blank, vec![pattern]);
            return;
        };
        let is_it = |expr: &Expr| matches!(&expr.kind, ExprKind::Path(path) if path.module.is_none() && path.name.text == name.text);
        // After another test, a value that the `match` does not cover might never have reached it.
        let mut tested_by = |expr: &'a Expr| match &expr.kind {
            ExprKind::Match { subject, arms } if is_it(subject) => Some(Some(unguarded(arms))),
            ExprKind::Is { subject, .. } | ExprKind::Has { subject, .. } if is_it(subject) => Some(None),
            _ => None,
        };
        let first_test = scope.iter().find_map(|statement| match &statement.kind {
            StatementKind::Let { pattern, value, .. } if is_it(value) => Some(Some(vec![pattern])),
            _ => find_in(std::slice::from_ref(statement), &mut tested_by),
        });
        self.input.covering.extend(first_test.flatten().map(|patterns| (blank, patterns)));
    }

    pub fn covered_type(&mut self, blank: Span) -> Outcome<Type> {
        let Some(patterns) = self.input.covering.get(&blank).cloned() else {
            let error =
                Diagnostic::error(Code::TypeMismatch, blank, "no `match` takes this value first, so `[_]` has no type")
                    .help(
                        r"match the value before any other test of it, or write the type out, as in `lines[/\d+/]()`",
                    );
            return self.refuse(error);
        };
        let sets: Outcome<Vec<Term>> = patterns.into_iter().map(|pattern| self.matched_set(pattern)).collect();
        let covered = self.sets.union(sets?);
        if covered == Term::NEVER {
            let error =
                Diagnostic::error(Code::TypeMismatch, blank, "the `match` that takes this value covers nothing");
            return self.refuse(error.help("an arm with a guard covers nothing: add one without"));
        }
        Ok(Type::Sequence(covered))
    }
}
