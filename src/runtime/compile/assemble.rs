//! Packs a routine's registers into a small frame, resolves its labels, and shortens its jumps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::flow::Access;
use super::{Draft, Instruction};
use crate::runtime::bytecode::{Code, Op, Routine, Target};

pub fn assemble(mut draft: Draft, code: &mut Code) -> Routine {
    let (numbers, frame) = allocate(&lifetimes(&mut draft));
    let entry = code.ops.len();
    let mut addresses = vec![0; draft.labels as usize];
    let mut reachable = true;
    let mut instructions = draft.instructions.into_iter();
    while let Some(Instruction { mut op, span }) = instructions.next() {
        op.visit_registers(|slot, _| slot.renumber(numbers[slot.index()]));
        match op {
            Op::Label(label) => {
                addresses[label as usize] = code.ops.len() as Target;
                reachable = true;
            }
            _ if !reachable => {}
            Op::Move { to, from } if !from.is_static() && from.index() == to.index() => {}
            Op::Jump { target } if starts_with_label(instructions.as_slice(), target) => {}
            _ => {
                reachable = op.falls_through();
                code.ops.push(op);
                code.spans.push(span);
            }
        }
    }
    code.ops.push(Op::Unreachable);
    code.spans.push(None);
    code.ops[entry..].iter_mut().flat_map(Op::targets).for_each(|target| *target = addresses[*target as usize]);
    shorten_jumps(code, entry);
    Routine { entry: entry as u32, frame: frame as u32 }
}

fn starts_with_label(instructions: &[Instruction], label: Target) -> bool {
    const LOOK_AHEAD: usize = 8;
    let labels = instructions.iter().map_while(|next| if let Op::Label(label) = next.op { Some(label) } else { None });
    labels.take(LOOK_AHEAD).any(|next| next == label)
}

fn shorten_jumps(code: &mut Code, entry: usize) {
    const MAX_HOPS: usize = 4;
    for at in entry..code.ops.len() {
        // The jump that ends a loop becomes a copy of the loop's test, which saves an op on every turn.
        let Op::Jump { target } = code.ops[at] else { continue };
        if code.ops[target as usize].condition().is_some_and(|(_, exit)| *exit as usize == at + 1) {
            let mut test = code.ops[target as usize].clone();
            if let Some((when, exit)) = test.condition() {
                (*when, *exit) = (!*when, target + 1);
            }
            code.ops[at] = test;
            code.spans[at] = code.spans[target as usize];
        }
    }
    for at in entry..code.ops.len() {
        let mut op = code.ops[at].clone();
        for target in op.targets() {
            for _ in 0..MAX_HOPS {
                if let Op::Jump { target: onward } = code.ops[*target as usize] {
                    *target = onward;
                }
            }
        }
        code.ops[at] = op;
    }
}

/// For each register that is used, the first and last moment at which it may matter. An instruction reads at one
/// moment and writes at the next, so its result can take the register of an operand.
fn lifetimes(draft: &mut Draft) -> Vec<Option<(usize, usize)>> {
    let moment = |at: usize| 2 * at + 2;
    let mut loop_ends = vec![0; draft.labels as usize];
    for (at, instruction) in draft.instructions.iter_mut().enumerate() {
        instruction.op.targets().into_iter().for_each(|label| loop_ends[*label as usize] = moment(at));
    }
    let mut lifetimes = vec![None; draft.registers.len()];
    lifetimes[..draft.parameters].fill(Some((0, 0)));
    let mut open_loops: Vec<(usize, usize)> = Vec::new();
    for (at, instruction) in draft.instructions.iter_mut().enumerate() {
        while open_loops.pop_if(|&mut (_, end)| end < moment(at)).is_some() {}
        if let Op::Label(label) = instruction.op {
            open_loops.push((moment(at), loop_ends[label as usize]));
        }
        instruction.op.visit_registers(|slot, access| {
            let now = moment(at) + usize::from(access == Access::Write);
            let (first, last) = lifetimes[slot.index()].unwrap_or((now, now));
            // What was set before a loop and is used inside it lives to the loop's end.
            let outermost = open_loops.get(open_loops.partition_point(|&(start, _)| start < first));
            let until = outermost.map_or(0, |&(_, end)| end).max(now + usize::from(access == Access::Modify));
            lifetimes[slot.index()] = Some((first, last.max(until)));
        });
    }
    lifetimes
}

/// Each register's number in the frame, and the frame's size. Parameters keep their numbers.
fn allocate(lifetimes: &[Option<(usize, usize)>]) -> (Vec<usize>, usize) {
    let mut by_start: Vec<_> =
        lifetimes.iter().enumerate().filter_map(|(index, life)| Some(((*life)?, index))).collect();
    by_start.sort_by_key(|&((first, _), _)| first);
    let mut numbers = vec![0; lifetimes.len()];
    // Each number, with the last moment at which it is taken.
    let mut taken: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
    for ((first, last), register) in by_start {
        let free = if taken.peek().is_some_and(|earliest| earliest.0.0 < first) { taken.pop() } else { None };
        numbers[register] = free.map_or(taken.len(), |Reverse((_, number))| number);
        taken.push(Reverse((last, numbers[register])));
    }
    (numbers, taken.len())
}
