//! Whether a whole script is *line-independent*: however its input is cut between lines, running it on each part and
//! joining the outputs gives the output of one run.

use std::ptr;

use super::{Obstacle, ObstacleKind, prove, reading};
use crate::check::program::{Builtin, Expr, Program, Source};
use crate::check::walk::{descend, descend_calls};

/// `first_loop` is the first one over a stream. Any other is an obstacle.
pub fn line_independence(program: &Program, first_loop: &Expr) -> Result<(), Obstacle> {
    let Expr::For { item, source, body, span } = first_loop else { unreachable!("it is a loop") };
    let proof = prove(program, *item, source, body)?;
    if let Some(counter) = proof.counters.first() {
        return Err(ObstacleKind::Counts.at(counter.span));
    }
    if let (Source::Stream(stream, _), true) = (source, proof.takes_rows) {
        return Err(ObstacleKind::Rows.at(stream.span));
    }
    if !has_unrepeated(&program.main, true, |part| ptr::eq(part, first_loop)) {
        return Err(ObstacleKind::Nested.at(*span));
    }
    if has_unrepeated(body, false, |part| matches!(part, Expr::Break)) {
        return Err(ObstacleKind::Breaks.at(*span));
    }
    let mut found = None;
    descend_calls(program, body, &mut |part| {
        found = found.or(anywhere(part));
        true
    });
    descend_calls(program, &program.main, &mut |part| {
        let is_outside = !ptr::eq(part, first_loop);
        found = found.or(anywhere(part)).or(outside(part).filter(|_| is_outside));
        is_outside
    });
    found.map_or(Ok(()), Err)
}

/// Whether some part passes the test, leaving out functions, loops' turns, and perhaps the arms of `rewrite` and `scan`.
fn has_unrepeated(expr: &Expr, without_arms: bool, test: impl Fn(&Expr) -> bool) -> bool {
    let (mut holds, mut repeated) = (false, foldhash::HashSet::default());
    descend(expr, &mut |part| {
        if repeated.contains(&ptr::from_ref(part)) {
            return false;
        }
        holds |= test(part);
        match part {
            Expr::For { body, .. } => repeated.extend([ptr::from_ref(&**body)]),
            Expr::While { condition, body } => repeated.extend([&**condition, body].map(ptr::from_ref)),
            Expr::Rewrite { arms, .. } | Expr::Scan { arms, .. } if without_arms => {
                repeated.extend(arms.iter().map(ptr::from_ref));
            }
            _ => {}
        }
        true
    });
    holds
}

fn anywhere(expr: &Expr) -> Option<Obstacle> {
    match *expr {
        Expr::Builtin { builtin: Builtin::LineNumber | Builtin::FileName, span, .. } => {
            Some(ObstacleKind::Position.at(span))
        }
        Expr::Builtin { builtin: Builtin::Exit, span, .. } => Some(ObstacleKind::Exits.at(span)),
        _ => None,
    }
}

fn outside(expr: &Expr) -> Option<Obstacle> {
    match *expr {
        Expr::Builtin { builtin: Builtin::Print | Builtin::PrintError, span, .. } => {
            Some(ObstacleKind::PrintsOutside.at(span))
        }
        _ => reading(expr).map(|span| ObstacleKind::ReadsOutside.at(span)),
    }
}
