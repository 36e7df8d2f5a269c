//! Packs a routine's registers into a small frame, resolves its labels, and shortens its jumps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::flow::Access;
use super::{Draft, Instruction};
use crate::runtime::bytecode::{Code, Op, Routine, Target};

pub fn assemble(mut draft: Draft, code: &mut Code) -> Routine {
    draft.instructions.push(Instruction { op: Op::Unreachable, span: None });
    let (numbers, frame) = allocate(&lifetimes(&mut draft));
    let mut instructions = draft.instructions;
    let mut labelled = vec![0; draft.labels as usize];
    for (at, Instruction { op, .. }) in (0..).zip(&mut instructions) {
        op.visit_registers(|slot, _| slot.renumber(numbers[slot.index()]));
        if let Op::Label(label) = *op {
            labelled[label as usize] = at;
        }
    }
    let landings = landings(&instructions, &labelled);
    let targets = instructions.iter_mut().flat_map(|instruction| instruction.op.targets());
    targets.for_each(|target| *target = landings[labelled[*target as usize] as usize]);

    let entry = code.ops.len();
    let mut addresses = Vec::new();
    let mut reachable = true;
    for (at, Instruction { op, span }) in instructions.iter().enumerate() {
        addresses.push(code.ops.len() as Target);
        reachable |= matches!(op, Op::Label(_));
        if !reachable || does_nothing(op) {
            continue;
        }
        let mut emit = |op, span| {
            code.ops.push(op);
            code.spans.push(span);
        };
        reachable = op.falls_through();
        let Op::Jump { mut target } = *op else {
            emit(op.clone(), *span);
            continue;
        };
        // A jump to a test, as at the end of a loop, becomes a copy of the test. That saves an op on every turn.
        if landings[at + 1] != target {
            if let Op::Jump { target: backwards } = instructions[target as usize].op {
                target = backwards;
            }
            let landing = &instructions[target as usize];
            if let Some(mut test) = landing.op.falls_through().then(|| landing.op.clone())
                && let Some((when, exit)) = test.condition()
            {
                (*when, *exit, target) = (!*when, landings[target as usize + 1], *exit);
                emit(test, landing.span);
            }
        }
        reachable = landings[at + 1] == target;
        if !reachable {
            emit(Op::Jump { target }, None);
        }
    }
    code.ops.push(Op::Unreachable);
    code.spans.push(None);
    code.ops[entry..].iter_mut().flat_map(Op::targets).for_each(|target| *target = addresses[*target as usize]);
    Routine { entry: entry as u32, frame: frame as u32 }
}

fn does_nothing(op: &Op) -> bool {
    match *op {
        Op::Move { to, from } => !from.is_static() && from.index() == to.index(),
        _ => matches!(op, Op::Label(_)),
    }
}

/// For each instruction, the first from there on that does more than jump forwards.
fn landings(instructions: &[Instruction], labelled: &[Target]) -> Vec<Target> {
    let mut landings: Vec<Target> = (0..instructions.len() as Target).collect();
    for (at, Instruction { op, .. }) in instructions.iter().enumerate().rev() {
        match *op {
            Op::Jump { target } if labelled[target as usize] as usize > at => {
                landings[at] = landings[labelled[target as usize] as usize];
            }
            _ if does_nothing(op) => landings[at] = landings[at + 1],
            _ => {}
        }
    }
    landings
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
