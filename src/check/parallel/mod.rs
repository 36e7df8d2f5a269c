//! Proves that the turns of a loop over the input can run in any order, on any thread.
//!
//! Values are immutable and functions cannot assign what they capture, so a turn can affect a later one in two ways
//! only: by reading input, and by an assignment in the loop's own body to a variable from outside it. The first is
//! refused. The second is allowed where it adds to an integer that the loop never looks at, since sums have no order.
//! What a turn prints, and how it may fail or leave, are left for the runtime to put in order.

mod counters;
mod report;
mod script;

use foldhash::HashSet;
use indexmap::{IndexMap, IndexSet};

use super::program::{Builtin, Expr, FunctionId, Local, Program, Source};
use super::reading::Unit;
use super::walk::{declare, descend, descend_calls};
use crate::diagnostic::Span;
pub use counters::Tally;
pub use report::Report;

/// What the turns of an independent loop share.
#[derive(Debug)]
pub struct Independent {
    /// The outer variables that the body reads, and never assigns.
    pub reads: Vec<Local>,
    /// The functions that the body mentions, which may capture others.
    pub functions: Vec<FunctionId>,
    pub counters: Vec<Counter>,
    /// Those of `Program::settling` that it assigns.
    pub settling: Vec<Local>,
    pub asks_line_number: bool,
    pub calls_values: bool,
    /// Its items are CSV rows, and not lines.
    pub takes_rows: bool,
}

/// An outer variable that the body only adds to.
#[derive(Debug)]
pub struct Counter {
    pub local: Local,
    pub tally: Tally,
    /// Its first assignment in the body.
    pub span: Span,
}

/// Why turns must run in order, or why a script needs all of its input.
#[derive(Clone, Copy, Debug)]
pub struct Obstacle {
    pub kind: ObstacleKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObstacleKind {
    /// These three are what the loop walks.
    NamedFile,
    LineGroups,
    Elements,
    Reads,
    CallsHost,
    /// These four are assignments to an outer variable.
    Assigns,
    AddsFloats,
    NeedsKey,
    ReadsCounter,
    /// The rest hold only against a whole script being line-independent.
    Counts,
    Rows,
    Position,
    Exits,
    Breaks,
    PrintsOutside,
    ReadsOutside,
    Nested,
}

impl ObstacleKind {
    fn at(self, span: Span) -> Obstacle {
        Obstacle { kind: self, span }
    }
}

/// Where the expression itself reads the input or a file, or looks whether it could.
fn reading(expr: &Expr) -> Option<Span> {
    use Builtin::{AtEnd, ReadAll, ReadDocument, ReadLine, ReadTyped};
    match *expr {
        Expr::Builtin { builtin: ReadLine | ReadAll | ReadTyped { .. } | ReadDocument(_) | AtEnd, span, .. }
        | Expr::For { source: Source::Lines | Source::Stream(..), span, .. } => Some(span),
        _ => None,
    }
}

/// Whether the items are CSV rows, if they can be found from any line feed on.
fn takes_rows(source: &Source) -> Result<bool, Obstacle> {
    let Source::Stream(stream, operands) = source else { return Ok(false) };
    match stream.unit {
        Unit::Element(_) => Err(ObstacleKind::Elements.at(stream.span)),
        Unit::Paragraph | Unit::Record(_) => Err(ObstacleKind::LineGroups.at(stream.span)),
        _ if !matches!(operands.first(), None | Some(Expr::None)) => Err(ObstacleKind::NamedFile.at(stream.span)),
        Unit::Line(_) | Unit::Row(_) | Unit::Cells => Ok(stream.unit.is_csv()),
    }
}

/// For a loop over `Source::Lines` or `Source::Stream`.
pub fn prove(program: &Program, item: Local, source: &Source, body: &Expr) -> Result<Independent, Obstacle> {
    let takes_rows = takes_rows(source)?;
    let (mut obstacle, mut asks_line_number, mut calls_values) = (None, false, false);
    descend_calls(program, body, &mut |part| {
        obstacle = obstacle.or(match *part {
            Expr::Builtin { builtin: Builtin::Host(_), span, .. } => Some(ObstacleKind::CallsHost.at(span)),
            _ => reading(part).map(|span| ObstacleKind::Reads.at(span)),
        });
        asks_line_number |= matches!(part, Expr::Builtin { builtin: Builtin::LineNumber, .. });
        calls_values |= matches!(part, Expr::CallValue { .. });
        obstacle.is_none()
    });
    obstacle.map_or(Ok(()), Err)?;

    let mut declared = HashSet::from_iter([item]);
    let (mut reads, mut functions, mut assignments) = (IndexSet::new(), IndexSet::new(), Vec::new());
    descend(body, &mut |part| {
        declare(program, part, &mut declared);
        match part {
            Expr::Local(local) => _ = reads.insert(*local),
            Expr::Function(function) | Expr::Call { function, .. } => _ = functions.insert(*function),
            Expr::Assign { place, update, span, .. } => assignments.push((place, *update, *span)),
            _ => {}
        }
        true
    });

    let (mut counters, mut settling) = (IndexMap::new(), IndexSet::new());
    for (place, update, span) in assignments.into_iter().filter(|(place, ..)| !declared.contains(&place.root)) {
        let local = place.root;
        if program.settling.contains(&local) {
            settling.insert(local);
            continue;
        }
        let counter = counters.entry(local).or_insert(Counter { local, tally: Tally::Untouched, span });
        counter.tally.include(&place.path, update).map_err(|kind| kind.at(span))?;
    }
    if let Some(counter) = counters.values().find(|counter| reads.contains(&counter.local)) {
        return Err(ObstacleKind::ReadsCounter.at(counter.span));
    }
    Ok(Independent {
        reads: reads.into_iter().filter(|local| !declared.contains(local) && !settling.contains(local)).collect(),
        functions: functions.into_iter().collect(),
        counters: counters.into_values().collect(),
        settling: settling.into_iter().collect(),
        asks_line_number,
        calls_values,
        takes_rows,
    })
}
