//! Lists of captures that are never made. Where a binder under a repetition is only walked by `for`, alone or zipped
//! with another of that repetition, the loop reads the matcher's own rows.

use foldhash::{HashMap, HashSet};

use super::{Draft, NONE};
use crate::check::program::MatcherId;
use crate::runtime::bytecode::{Op, RowWalk, Slot};
use crate::runtime::matching::Plan;

/// Where a list would have come from.
#[derive(Clone, Copy)]
struct Column {
    /// The index of its `Bind`.
    bind: usize,
    level: usize,
    index: u32,
    width: u32,
    matcher: MatcherId,
    subject: Slot,
}

pub fn walk_rows_in_place(draft: &mut Draft, plans: &[Plan]) {
    let mut columns = candidates(draft, plans);
    if columns.is_empty() {
        return;
    }
    keep_only_walked(draft, &mut columns);
    for column in columns.values() {
        if let Op::Bind { levels, .. } = &mut draft.instructions[column.bind].op {
            levels[column.level] = NONE;
        }
    }
    for instruction in &mut draft.instructions {
        let (when, target, cursor, pairs) = match instruction.op {
            Op::NextItem { when, target, cursor, to, source } => (when, target, cursor, vec![(to, source)]),
            Op::NextPair { when, target, cursor, to, sources } => {
                (when, target, cursor, to.into_iter().zip(sources).collect())
            }
            _ => continue,
        };
        let Some(&Column { matcher, subject, width, .. }) = column_in(&columns, pairs[0].1) else { continue };
        let to = pairs.into_iter().map(|(to, source)| (to, columns[&source.index()].index)).collect();
        instruction.op = Op::NextRow { when, target, cursor, subject, walk: Box::new(RowWalk { matcher, width, to }) };
    }
    draft.instructions.retain(|it| !matches!(&it.op, Op::Bind { levels, .. } if levels.iter().all(|&it| it == NONE)));
}

fn column_in(columns: &HashMap<usize, Column>, slot: Slot) -> Option<&Column> {
    columns.get(&slot.index()).filter(|_| !slot.is_static())
}

/// By register, the lists whose rows and subject stay as they are for as long as their names are in scope. All that is
/// in that scope comes after the `Bind`, and only a call or another copy of the match could run the matcher there.
fn candidates(draft: &Draft, plans: &[Plan]) -> HashMap<usize, Column> {
    let (mut found, mut run_later) = (HashMap::default(), HashSet::default());
    for (bind, instruction) in draft.instructions.iter().enumerate().rev() {
        match instruction.op {
            Op::Call { .. } => break,
            Op::Match { matcher, .. } => _ = run_later.insert(matcher),
            Op::Bind { scanning: false, subject, matcher, arm, ref levels }
                if !run_later.contains(&matcher)
                    && (subject.is_static() || !draft.registers[subject.index()].variable)
                    && let Some(columns) = plans[matcher.0 as usize].kept_columns(arm) =>
            {
                let width = columns.len() as u32;
                for (index, level) in (0..).zip(columns.iter().map(|&level| level as usize)) {
                    found.insert(levels[level].index(), Column { bind, level, index, width, matcher, subject });
                }
            }
            _ => {}
        }
    }
    found
}

fn keep_only_walked(draft: &mut Draft, columns: &mut HashMap<usize, Column>) {
    let mut zipped = Vec::new();
    for (at, instruction) in draft.instructions.iter_mut().enumerate() {
        match instruction.op {
            Op::NextItem { .. } => {}
            Op::NextPair { sources, .. } => zipped.push(sources),
            ref mut other => other.visit_registers(|slot, _| {
                if column_in(columns, *slot).is_some_and(|column| column.bind != at) {
                    columns.remove(&slot.index());
                }
            }),
        }
    }
    // A list that must be made takes those that it is zipped with along.
    let bind_of = |columns: &HashMap<_, _>, slot| column_in(columns, slot).map(|column| column.bind);
    while let Some(pair) = zipped.iter().find(|[left, right]| bind_of(columns, *left) != bind_of(columns, *right)) {
        pair.iter().filter(|slot| !slot.is_static()).for_each(|slot| _ = columns.remove(&slot.index()));
    }
}
