//! Searching the expressions of a tree, in the order in which they are written.

use super::ast::{Arm, Expr, ExprKind, Piece, Statement, StatementKind};

/// The first answer that `test` gives, of an expression before those inside it. Functions are not entered.
pub fn find_in<'a, T>(statements: &'a [Statement], test: &mut impl FnMut(&'a Expr) -> Option<T>) -> Option<T> {
    statements.iter().find_map(|statement| match &statement.kind {
        StatementKind::Let { value, .. } | StatementKind::Var { value, .. } | StatementKind::Expr(value) => {
            find(value, test)
        }
        StatementKind::Assign { target, value, .. } => find(target, test).or_else(|| find(value, test)),
        StatementKind::While { condition: head, body } | StatementKind::For { source: head, body, .. } => {
            find(head, test).or_else(|| find_in(&body.statements, test))
        }
        _ => None,
    })
}

fn find<'a, T>(expr: &'a Expr, test: &mut impl FnMut(&'a Expr) -> Option<T>) -> Option<T> {
    if let Some(found) = test(expr) {
        return Some(found);
    }
    let in_arms = |arms: &'a [Arm]| arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body]));
    let inner: Vec<&Expr> = match &expr.kind {
        ExprKind::Block(block) => return find_in(&block.statements, test),
        ExprKind::If { condition, then, otherwise } => {
            return find(condition, test)
                .or_else(|| find_in(&then.statements, test))
                .or_else(|| find(otherwise.as_ref()?, test));
        }
        ExprKind::Text(pieces) => {
            pieces.iter().filter_map(|it| if let Piece::Hole(hole, _) = it { Some(hole) } else { None }).collect()
        }
        ExprKind::List(parts) | ExprKind::Tuple(parts) | ExprKind::Concat(parts) => parts.iter().collect(),
        ExprKind::Record(fields) => fields.iter().map(|field| &field.1).collect(),
        ExprKind::Element(element) => element.attributes.iter().map(|it| &it.value).chain(&element.content).collect(),
        ExprKind::Field { record: inner, .. }
        | ExprKind::TupleField { tuple: inner, .. }
        | ExprKind::Is { subject: inner, .. }
        | ExprKind::Has { subject: inner, .. }
        | ExprKind::Negate(inner)
        | ExprKind::Not(inner)
        | ExprKind::Return(Some(inner)) => vec![inner],
        ExprKind::Index { collection: left, index: right } | ExprKind::Binary { left, right, .. } => vec![left, right],
        ExprKind::Call { callee, arguments, .. } => [&**callee].into_iter().chain(arguments).collect(),
        ExprKind::Match { subject, arms } | ExprKind::Rewrite { subject, arms } | ExprKind::Scan { subject, arms } => {
            [&**subject].into_iter().chain(in_arms(arms)).collect()
        }
        ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) | ExprKind::Path(_) | ExprKind::Closure(_) => {
            Vec::new()
        }
        ExprKind::Break | ExprKind::Continue | ExprKind::Return(None) | ExprKind::Error => Vec::new(),
    };
    inner.into_iter().find_map(|inner| find(inner, test))
}
