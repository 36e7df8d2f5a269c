//! Makes a register own a collection only for as long as it is needed.
//!
//! A collection is changed in place when it has one owner, so a dead register that still held it would turn
//! every update into a copy. Here each last use is marked, so that the op can move the value, and wherever
//! a register dies otherwise, on one side of a branch too, it is cleared.
//!
//! Liveness is found a register at a time, by walking back from its uses. That costs the size of its live range,
//! where sets of all registers at every block would be quadratic in a long script.

use std::mem;

use super::flow::Access;
use super::{Draft, Instruction};
use crate::runtime::bytecode::{Constant, Op, Slot};

#[derive(Default)]
struct Block {
    start: usize,
    predecessors: Vec<usize>,
    successors: Vec<usize>,
    /// Each holds the last register of which it was true.
    mentions: Option<usize>,
    live_in: Option<usize>,
    live_out: Option<usize>,
}

/// All that one instruction does with one register.
#[derive(Default)]
struct Mention {
    at: usize,
    block: usize,
    reads: u32,
    takes: bool,
    writes: bool,
}

pub fn release_at_last_use(draft: &mut Draft, statics: &[Constant]) {
    let plain = plain_registers(draft, statics);
    let mut blocks = blocks(draft);
    let mut moves = foldhash::HashSet::default();
    // Each with the index of the instruction that it goes before.
    let mut clears: Vec<(usize, usize)> = Vec::new();
    let code = &draft.instructions;
    let entrances: Vec<usize> =
        blocks.iter().map(|block| block.start + usize::from(matches!(code[block.start].op, Op::Label(_)))).collect();

    for (register, mentions) in mentions(draft, &blocks).iter().enumerate().filter(|it| !plain[it.0]) {
        let this = Some(register);
        let mut dead_ends = find_live_range(&mut blocks, register, mentions);
        for (index, mention) in mentions.iter().enumerate() {
            let next = mentions.get(index + 1).filter(|next| next.block == mention.block);
            let live_after = next.map_or(blocks[mention.block].live_out == this, |next| next.reads > 0);
            let moved = mention.takes && mention.reads == 1 && (mention.writes || !live_after);
            if moved {
                moves.insert((mention.at, register));
            }
            if !live_after && (mention.writes || !moved) {
                if blocks.get(mention.block + 1).is_some_and(|next| next.start == mention.at + 1) {
                    dead_ends.push(mention.block);
                } else {
                    clears.push((mention.at + 1, register));
                }
            }
        }
        let successors = dead_ends.iter().flat_map(|&block| &blocks[block].successors);
        clears.extend(successors.filter(|&&it| blocks[it].live_in != this).map(|&it| (entrances[it], register)));
        if register < draft.parameters && blocks[0].live_in != this {
            clears.push((0, register));
        }
    }

    clears.sort_unstable();
    clears.dedup();
    let mut clears = clears.into_iter().peekable();
    for (at, mut instruction) in mem::take(&mut draft.instructions).into_iter().enumerate() {
        while let Some((_, register)) = clears.next_if(|clear| clear.0 == at) {
            if !instruction.op.leaves_frame() {
                let op = Op::Clear { register: Slot::register(register) };
                draft.instructions.push(Instruction { op, span: None });
            }
        }
        instruction.op.visit_registers(|slot, access| {
            if access == Access::Take && moves.contains(&(at, slot.index())) {
                slot.mark_last_use();
            }
        });
        draft.instructions.push(instruction);
    }
}

/// Marks the blocks, and returns those at whose end the register is live.
fn find_live_range(blocks: &mut [Block], register: usize, mentions: &[Mention]) -> Vec<usize> {
    let this = Some(register);
    let mut waiting = Vec::new();
    for mention in mentions {
        if mem::replace(&mut blocks[mention.block].mentions, this) != this && mention.reads > 0 {
            waiting.push(mention.block);
        }
    }
    let mut live_at_end = Vec::new();
    while let Some(block) = waiting.pop() {
        blocks[block].live_in = this;
        for index in 0..blocks[block].predecessors.len() {
            let before = blocks[block].predecessors[index];
            if mem::replace(&mut blocks[before].live_out, this) != this {
                live_at_end.push(before);
                waiting.extend((blocks[before].mentions != this).then_some(before));
            }
        }
    }
    live_at_end
}

fn blocks(draft: &mut Draft) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut labelled = vec![0; draft.labels as usize];
    let mut ended = true;
    for (start, Instruction { op, .. }) in draft.instructions.iter_mut().enumerate() {
        if let Op::Label(label) = *op {
            labelled[label as usize] = blocks.len();
            ended = true;
        }
        if ended {
            blocks.push(Block { start, ..Block::default() });
        }
        ended = !op.falls_through() || op.condition().is_some();
    }
    for block in 0..blocks.len() {
        let end = blocks.get(block + 1).map(|next| next.start);
        let last = end.unwrap_or(draft.instructions.len()) - 1;
        let op = &mut draft.instructions[last].op;
        let mut successors: Vec<usize> = op.targets().into_iter().map(|label| labelled[*label as usize]).collect();
        successors.extend((op.falls_through() && end.is_some()).then_some(block + 1));
        successors.iter().for_each(|&successor| blocks[successor].predecessors.push(block));
        blocks[block].successors = successors;
    }
    blocks
}

/// For each register, in order.
fn mentions(draft: &mut Draft, blocks: &[Block]) -> Vec<Vec<Mention>> {
    let mut all: Vec<Vec<Mention>> = draft.registers.iter().map(|_| Vec::new()).collect();
    let mut block = 0;
    for (at, instruction) in draft.instructions.iter_mut().enumerate() {
        block += usize::from(blocks.get(block + 1).is_some_and(|next| next.start == at));
        instruction.op.visit_registers(|slot, access| {
            let mentions = &mut all[slot.index()];
            let mut mention =
                mentions.pop_if(|last| last.at == at).unwrap_or(Mention { at, block, ..Mention::default() });
            mention.reads += u32::from(access != Access::Write);
            mention.takes |= access == Access::Take;
            mention.writes |= access == Access::Write;
            mentions.push(mention);
        });
    }
    all
}

/// The registers that cannot hold a collection, judging by how they, and those they are copied to or from, are used.
fn plain_registers(draft: &mut Draft, statics: &[Constant]) -> Vec<bool> {
    let mut waiting: Vec<usize> = (0..draft.registers.len()).filter(|&it| draft.registers[it].plain).collect();
    let mut alike = vec![Vec::new(); draft.registers.len()];
    for Instruction { op, .. } in &mut draft.instructions {
        let (to, sources) = match *op {
            Op::Move { to, from } | Op::Wrap { to, from } | Op::IfSome { to, option: from, .. } => (to, [from, from]),
            Op::Default { to, option, fallback } => (to, [option, fallback]),
            Op::Get { to, fallback: Some(fallback), .. } => (to, [fallback, fallback]),
            _ if op.is_plain() => {
                op.visit_registers(|slot, _| waiting.push(slot.index()));
                continue;
            }
            _ => continue,
        };
        for from in sources {
            if !from.is_static() {
                alike[to.index()].push(from.index());
                alike[from.index()].push(to.index());
            } else if !matches!(statics[from.index()], Constant::None) {
                waiting.push(to.index());
            }
        }
    }
    let mut plain = vec![false; draft.registers.len()];
    while let Some(register) = waiting.pop() {
        plain[register] = true;
        waiting.append(&mut alike[register]);
    }
    plain
}
