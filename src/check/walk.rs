//! Visiting the parts of a core program.

use foldhash::HashSet;

use super::program::{Access, Expr, FunctionId, Local, MatcherId, Pattern, Program, Source};

/// Leaves out the expressions inside patterns.
pub fn for_each_child<'p>(expr: &'p Expr, visit: &mut dyn FnMut(&'p Expr)) {
    match expr {
        Expr::Text(_) | Expr::Int(_) | Expr::Float(_) | Expr::Bool(_) | Expr::None | Expr::EmptyMap => {}
        Expr::Local(_) | Expr::Function(_) | Expr::Break | Expr::Continue => {}
        Expr::Some(only) | Expr::Field(only, _) | Expr::Not(only) | Expr::Let(_, only) | Expr::Return(only) => {
            visit(only)
        }
        Expr::Is { subject, .. } => visit(subject),
        Expr::List(all) | Expr::Tuple(all) | Expr::Concat(all) | Expr::Block(all) => all.iter().for_each(visit),
        Expr::Element { attributes, content, .. } => {
            attributes.iter().map(|(_, value)| value).chain([&**content]).for_each(visit);
        }
        Expr::Call { arguments, .. } | Expr::Builtin { arguments, .. } => arguments.iter().for_each(visit),
        Expr::CallValue { callee: first, arguments: rest, .. }
        | Expr::Rewrite { subject: first, arms: rest, .. }
        | Expr::Scan { subject: first, arms: rest, .. } => [&**first].into_iter().chain(rest).for_each(visit),
        Expr::And(first, second)
        | Expr::Or(first, second)
        | Expr::Default(first, second)
        | Expr::While { condition: first, body: second } => [&**first, second].into_iter().for_each(visit),
        Expr::If { condition, then, otherwise } => [&**condition, then, otherwise].into_iter().for_each(visit),
        Expr::Match { subject, arms } => {
            visit(subject);
            arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])).for_each(visit);
        }
        Expr::Assign { place, value, .. } => place.path.iter().flat_map(operands_of).chain([&**value]).for_each(visit),
        Expr::For { source, body, .. } => {
            match source {
                Source::Lines => {}
                Source::Stream(_, operands) => operands.iter().for_each(&mut *visit),
                Source::Range(from, to) => [&**from, to].into_iter().for_each(&mut *visit),
                Source::List(source) | Source::Map(source) | Source::Text(source) => visit(source),
            }
            visit(body);
        }
    }
}

pub fn operands_of(access: &Access) -> impl Iterator<Item = &Expr> {
    let operands = match access {
        Access::Field(_) => [None, None],
        Access::ListIndex(index) => [Some(index), None],
        Access::MapKey { key, start } => [Some(key), start.as_ref()],
    };
    operands.into_iter().flatten()
}

/// The patterns that an expression itself tests, and all those inside them.
pub fn patterns_of(expr: &Expr) -> Vec<&Pattern> {
    let mut found: Vec<&Pattern> = match expr {
        Expr::Is { pattern, .. } => vec![pattern],
        Expr::Match { arms, .. } => arms.iter().map(|arm| &arm.pattern).collect(),
        _ => Vec::new(),
    };
    let mut next = 0;
    while let Some(&pattern) = found.get(next) {
        match pattern {
            Pattern::Bind(_, inner) | Pattern::Some(inner) => found.push(inner),
            Pattern::Tuple(fields) => found.extend(fields),
            Pattern::Choice(branches) => found.extend(branches.iter().map(|(branch, _)| branch)),
            _ => {}
        }
        next += 1;
    }
    found
}

/// Visits an expression, and then, if `visit` says so, those inside it and inside its patterns.
pub fn descend<'p>(expr: &'p Expr, visit: &mut dyn FnMut(&'p Expr) -> bool) {
    if !visit(expr) {
        return;
    }
    for pattern in patterns_of(expr) {
        if let Pattern::Choice(branches) = pattern {
            branches.iter().for_each(|(_, share)| descend(share, visit));
        }
    }
    for_each_child(expr, &mut |child| descend(child, visit));
}

/// The same, and then once each the body of every function that `visit` adds to its list.
fn descend_into_functions<'p>(
    program: &'p Program,
    expr: &'p Expr,
    visit: &mut dyn FnMut(&'p Expr, &mut Vec<FunctionId>) -> bool,
) {
    let (mut seen, mut waiting) = (HashSet::default(), Vec::new());
    descend(expr, &mut |part| visit(part, &mut waiting));
    while let Some(function) = waiting.pop() {
        if seen.insert(function) {
            descend(&program.functions[function.0 as usize].body, &mut |part| visit(part, &mut waiting));
        }
    }
}

/// Visits all of the program that `main` leads to.
pub fn descend_program<'p>(program: &'p Program, visit: &mut dyn FnMut(&'p Expr)) {
    descend_into_functions(program, &program.main, &mut |part, waiting| {
        if let Expr::Function(function) | Expr::Call { function, .. } = part {
            waiting.push(*function);
        }
        visit(part);
        true
    });
}

/// The functions that the program makes into values, and so those that a `CallValue` may call.
pub fn function_values(program: &Program) -> Vec<FunctionId> {
    let mut found = Vec::new();
    descend_program(program, &mut |part| {
        if let Expr::Function(function) = part {
            found.push(*function);
        }
    });
    found
}

/// As `descend`, over all that evaluating the expression may run.
pub fn descend_calls<'p>(program: &'p Program, expr: &'p Expr, visit: &mut dyn FnMut(&'p Expr) -> bool) {
    let mut calls_values = false;
    descend_into_functions(program, expr, &mut |part, waiting| {
        match part {
            Expr::Call { function, .. } => waiting.push(*function),
            Expr::CallValue { .. } if !calls_values => {
                calls_values = true;
                waiting.extend(function_values(program));
            }
            _ => {}
        }
        visit(part)
    });
}

/// Adds the variables that the expression itself declares.
pub fn declare(program: &Program, expr: &Expr, declared: &mut HashSet<Local>) {
    let binders = |matcher: &MatcherId| program.matchers[matcher.0 as usize].binders.iter();
    match expr {
        Expr::Let(local, _) | Expr::For { item: local, .. } => _ = declared.insert(*local),
        Expr::Rewrite { matcher, .. } | Expr::Scan { matcher, .. } => {
            declared.extend(binders(matcher).map(|it| it.local))
        }
        _ => {}
    }
    for pattern in patterns_of(expr) {
        match pattern {
            Pattern::Bind(local, _) => _ = declared.insert(*local),
            Pattern::Text { matcher, arm } => {
                declared.extend(binders(matcher).filter(|it| it.arm == *arm).map(|it| it.local));
            }
            _ => {}
        }
    }
}
