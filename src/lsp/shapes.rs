//! What the form of a pattern or an expression says of it.

use crate::syntax::ast::{Block, Expr, ExprKind, Path, Pattern, PatternKind, StatementKind};

/// The patterns directly inside one.
pub fn parts_of(pattern: &Pattern) -> Vec<&Pattern> {
    match &pattern.kind {
        PatternKind::Bind { inner, .. } => inner.as_deref().into_iter().collect(),
        PatternKind::Named { arguments: parts, .. }
        | PatternKind::Sequence(parts)
        | PatternKind::Choice(parts)
        | PatternKind::Tuple(parts) => parts.iter().collect(),
        PatternKind::Intersection(left, right) | PatternKind::Difference(left, right) => vec![left, right],
        PatternKind::Repeat { body: inner, .. } | PatternKind::Some(inner) => vec![inner],
        PatternKind::Record(fields) => fields.iter().map(|field| &field.1).collect(),
        PatternKind::Element(it) => it.attributes.iter().map(|it| &it.value).chain([&it.content]).collect(),
        PatternKind::Function { parameters, result, prints } => {
            parameters.iter().chain([&**result]).chain(prints.as_deref()).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether it plainly never reaches its end.
pub fn leaves(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Break | ExprKind::Continue | ExprKind::Return(_) => true,
        ExprKind::Call { callee, .. } => {
            matches!(&callee.kind, ExprKind::Path(Path { module: None, name }) if matches!(&*name.text, "fail" | "exit"))
        }
        ExprKind::Block(block) => block_leaves(block),
        ExprKind::If { then, otherwise: Some(otherwise), .. } => block_leaves(then) && leaves(otherwise),
        ExprKind::Match { arms, .. } => arms.iter().all(|arm| leaves(&arm.body)),
        _ => false,
    }
}

pub fn block_leaves(block: &Block) -> bool {
    block.statements.iter().any(|statement| matches!(&statement.kind, StatementKind::Expr(expr) if leaves(expr)))
}
