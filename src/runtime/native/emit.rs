//! The busy ops as one Cranelift function, with a block for each. It takes the machine and the op to start at, and
//! gives the first op that it lacks.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, SigRef, Value as Word};
use cranelift_frontend::FunctionBuilder;

use super::{calls, direct};
use crate::check::program::{Arithmetic, MatcherId};
use crate::machine_code::{Executable, MEMORY, block_arguments, jump_by_number, signature};
use crate::runtime::bytecode::{Op, Slot, Target};
use crate::runtime::machine::Machine;
use crate::runtime::value::Value;
use crate::runtime::value::layout::{SIZE, VecFields};

/// Handing an op over costs about as much as compiling one saves, so this many in ten must be compiled.
const MIN_COMPILED_TENTHS: u64 = 4;
/// A call or return counts as so many ops handed over, since the code must also find its frame and its place again.
const CALL_WEIGHT: u64 = 3;

pub struct Emitter<'e, 'f, 'a, 'h> {
    pub code: &'e mut FunctionBuilder<'f>,
    /// As it is now, to be asked what will not change.
    pub machine: &'e Machine<'a, 'h>,
    /// The addresses of the machine and of the frame's first register.
    pub this: Word,
    pub registers: Word,
    /// The op being compiled.
    pub op: usize,
    blocks: Vec<Option<Block>>,
    /// Takes the number of an op, and goes there.
    dispatch: Block,
    /// Hands this op to the interpreter, if anything needs to.
    hand_over: Option<Block>,
    /// Blocks that leave for an op that has no code.
    departures: Vec<(usize, Block)>,
    /// By the number of arguments.
    signatures: [SigRef; 4],
}

/// Gives nothing if too little would be gained.
pub fn compile(machine: &Machine) -> Option<Executable> {
    let seen = &machine.native.seen;
    Executable::compile(|code, [this, first]| {
        let blocks: Vec<_> = seen.iter().map(|seen| (seen.runs > 0).then(|| code.create_block())).collect();
        let (dispatch, leave) = (code.create_block(), code.create_block());
        let wanted = code.append_block_param(dispatch, I64);
        code.ins().jump(dispatch, &block_arguments([first]));
        code.switch_to_block(dispatch);
        let stack = code.ins().load(I64, MEMORY, this, VecFields::at::<Value>(offset_of!(Machine, stack)).pointer);
        let base = code.ins().load(I64, MEMORY, this, offset_of!(Machine, base) as i32);
        let offset = code.ins().ishl_imm_u(base, i64::from(SIZE.ilog2()));
        let registers = code.ins().iadd(stack, offset);
        let end = blocks.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let targets: Vec<_> = blocks[..end].iter().map(|block| block.unwrap_or(leave)).chain([leave]).collect();
        jump_by_number(code, wanted, &targets);
        code.switch_to_block(leave);
        code.ins().return_(&[wanted]);

        let signatures = std::array::from_fn(|words| code.import_signature(signature(words)));
        let (op, hand_over, departures) = Default::default();
        let mut emitter =
            Emitter { code, machine, this, registers, op, blocks, dispatch, hand_over, departures, signatures };
        let (mut all, mut compiled) = (0, 0);
        for (op, seen) in seen.iter().enumerate().filter(|(_, seen)| seen.runs > 0) {
            let is_call = matches!(machine.code.ops[op], Op::Call { .. } | Op::TailCall { .. } | Op::Return { .. });
            all += u64::from(seen.runs) * if is_call { CALL_WEIGHT } else { 1 };
            compiled += if emitter.whole_op(op) { u64::from(seen.runs) } else { 0 };
        }
        for (op, block) in std::mem::take(&mut emitter.departures) {
            emitter.code.switch_to_block(block);
            let op = emitter.constant(op as i64);
            emitter.code.ins().return_(&[op]);
        }
        machine.native.is_eager || 10 * compiled >= MIN_COMPILED_TENTHS * all
    })
}

impl Emitter<'_, '_, '_, '_> {
    /// Says whether that is quicker than the interpreter.
    fn whole_op(&mut self, index: usize) -> bool {
        let (block, op) = (self.block_of(index), &self.machine.code.ops[index]);
        self.code.switch_to_block(block);
        self.op = index;
        let is_compiled = self.common_case(op).is_some();
        if is_compiled {
            let Some(block) = self.hand_over.take() else { return true };
            self.code.switch_to_block(block);
        }
        let number = self.constant(index as i64);
        let next = match direct::function_for(op).filter(|_| !is_compiled) {
            Some(function) => {
                let op = self.constant(std::ptr::from_ref(op).expose_provenance() as i64);
                self.call(function as *const (), &[self.this, number, op])
            }
            None => self.call(calls::step as *const (), &[self.this, number]),
        };
        let likely = op.clone().targets().into_iter().take(2).map(|target| *target as usize).collect::<Vec<_>>();
        for target in op.falls_through().then_some(index + 1).into_iter().chain(likely).filter(|_| !is_compiled) {
            let (differs, other) =
                (self.code.ins().icmp_imm_u(IntCC::NotEqual, next, target as i64), self.code.create_block());
            let block = self.block_of(target);
            self.code.ins().brif(differs, other, &[], block, &[]);
            self.code.switch_to_block(other);
        }
        self.code.ins().jump(self.dispatch, &block_arguments([next]));
        is_compiled || direct::function_for(op).is_some()
    }

    /// Writes nothing if it has none.
    fn common_case(&mut self, op: &Op) -> Option<()> {
        match *op {
            Op::Move { to, from } => self.transfer(to, from),
            Op::Clear { register } => self.clear(register),
            Op::Add { to, left, right } => self.on_ints(Arithmetic::Add, to, left, right),
            Op::Subtract { to, left, right } => self.on_ints(Arithmetic::Subtract, to, left, right),
            Op::Multiply { to, left, right } => self.on_ints(Arithmetic::Multiply, to, left, right),
            Op::FloorDivide { to, left, right } => self.on_ints(Arithmetic::FloorDivide, to, left, right),
            Op::Remainder { to, left, right } => self.on_ints(Arithmetic::Remainder, to, left, right),
            Op::Float { operation, to, left, right } => self.on_floats(operation, to, left, right)?,
            Op::Wrap { to, from } => self.wrap(to, from),
            Op::Default { to, option, fallback } => self.default(to, option, fallback),
            Op::Field { to, tuple, index } => self.field(to, tuple, index),
            Op::Get { to, collection, key, .. } if self.walks_lists() => self.item(to, collection, key, op),
            Op::Len { to, of } if self.walks_lists() => self.list_len(to, of),
            Op::Push { list, item } => self.push(list, item)?,
            Op::ParseInt { to, text } => self.parse_int(to, text),
            Op::Mark { to } => self.mark(to),
            Op::Write { ref pieces } => self.write(pieces, None)?,
            Op::Print { error: false, mark, ref pieces } => self.write(pieces, Some(mark))?,
            Op::Bind { subject, matcher, arm, ref levels, .. } => self.bind(subject, matcher, arm, levels)?,
            _ => return self.common_jump(op),
        }
        self.go_to(self.op + 1);
        Some(())
    }

    fn common_jump(&mut self, op: &Op) -> Option<()> {
        let [yes, no] = match op.clone().condition() {
            Some((&mut when, &mut target)) => {
                let (jumps, goes_on) = (self.block_of(target as usize), self.block_of(self.op + 1));
                if when { [jumps, goes_on] } else { [goes_on, jumps] }
            }
            None => [self.dispatch; 2],
        };
        match *op {
            Op::Jump { target } => self.go_to(target as usize),
            Op::Match { subject, matcher, otherwise, ref arms } => self.match_arms(subject, matcher, arms, otherwise),
            Op::IfSome { to, option, .. } => self.if_some(to, option, [yes, no]),
            Op::NextLine { to, .. } => self.next_line(to, yes),
            Op::NextItem { to, cursor, source, .. } if self.walks_lists() => {
                self.next_items(&[to], cursor, &[source], [yes, no]);
            }
            Op::NextPair { to, cursor, sources, .. } if self.walks_lists() => {
                self.next_items(&to, cursor, &sources, [yes, no]);
            }
            Op::NextRow { cursor, subject, ref walk, .. } => self.next_row(walk, cursor, subject, [yes, no])?,
            _ => self.common_test(op, yes, no)?,
        }
        Some(())
    }

    fn common_test(&mut self, op: &Op, yes: Block, no: Block) -> Option<()> {
        let holds = match *op {
            Op::IfTrue { value, .. } => self.payload(value),
            Op::IfNone { value, .. } => self.is_none(value),
            Op::IfEqual { left, right, .. } => self.is_constant_text(left, right)?,
            Op::IfInts { orderings, left, right, .. } => self.compare_ints(orderings, left, right),
            Op::NextInt { to, cursor, end, .. } => self.next_int(to, cursor, end),
            _ => return None,
        };
        self.code.ins().brif(holds, yes, &[], no, &[]);
        Some(())
    }

    fn walks_lists(&self) -> bool {
        let seen = &self.machine.native.seen[self.op];
        seen.lists == seen.runs
    }

    fn match_arms(&mut self, subject: Slot, matcher: MatcherId, arms: &[Target], otherwise: Target) {
        let (matcher, subject) = (self.constant(matcher.0.into()), self.address(subject));
        let arm = self.call(calls::run_matcher as *const (), &[self.this, matcher, subject]);
        let blocks: Vec<_> = arms.iter().chain([&otherwise]).map(|&target| self.block_of(target as usize)).collect();
        if let [only, otherwise] = blocks[..] {
            let arm = self.code.ins().ireduce(I32, arm);
            self.code.ins().brif(arm, otherwise, &[], only, &[]);
        } else {
            jump_by_number(self.code, arm, &blocks);
        }
    }

    fn block_of(&mut self, op: usize) -> Block {
        *self.blocks[op].get_or_insert_with(|| {
            let block = self.code.create_block();
            self.code.set_cold_block(block);
            self.departures.push((op, block));
            block
        })
    }

    fn go_to(&mut self, op: usize) {
        let block = self.block_of(op);
        self.code.ins().jump(block, &[]);
    }

    pub fn constant(&mut self, number: i64) -> Word {
        self.code.ins().iconst(I64, number)
    }

    pub fn load(&mut self, address: Word, offset: i32) -> Word {
        self.code.ins().load(I64, MEMORY, address, offset)
    }

    pub fn store(&mut self, word: Word, address: Word, offset: i32) {
        self.code.ins().store(MEMORY, word, address, offset);
    }

    /// Of an `extern "sysv64"` function whose arguments are words.
    pub fn call(&mut self, function: *const (), arguments: &[Word]) -> Word {
        let address = self.constant(function.expose_provenance() as i64);
        let call = self.code.ins().call_indirect(self.signatures[arguments.len()], address, arguments);
        self.code.inst_results(call)[0]
    }

    /// Goes elsewhere if the word is not zero, and otherwise on.
    pub fn branch_off(&mut self, condition: Word, elsewhere: Block) {
        let next = self.code.create_block();
        self.code.ins().brif(condition, elsewhere, &[], next, &[]);
        self.code.switch_to_block(next);
    }

    /// Likewise to the interpreter. The op must not have changed anything yet.
    pub fn hand_over_if(&mut self, condition: Word) {
        let block = *self.hand_over.get_or_insert_with(|| self.code.create_block());
        self.code.set_cold_block(block);
        self.branch_off(condition, block);
    }

    pub fn hand_over_when(&mut self, left: Word, comparison: IntCC, right: Word) {
        let condition = self.code.ins().icmp(comparison, left, right);
        self.hand_over_if(condition);
    }

    /// Writes two ways, for a word that is not zero and one that is, which then meet.
    pub fn either(&mut self, condition: Word, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        let (first, end) = (self.code.create_block(), self.code.create_block());
        self.branch_off(condition, first);
        otherwise(self);
        self.code.ins().jump(end, &[]);
        self.code.switch_to_block(first);
        then(self);
        self.code.ins().jump(end, &[]);
        self.code.switch_to_block(end);
    }

    /// Moves the block being written out of the usual way.
    pub fn rarely(&mut self) {
        let block = self.code.current_block().expect("one is being written");
        self.code.set_cold_block(block);
    }
}
