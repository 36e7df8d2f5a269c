//! Taking one character, by the edge that it calls for.

use cranelift_codegen::ir::condcodes::IntCC::*;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Emitter, Registers};
use crate::machine_code::{block_arguments, jump_by_number};
use crate::matcher::native::call::GAVE_UP;
use crate::matcher::native::paths::Node;
use crate::matcher::native::plan::{Action, Case};

/// With more cases than this, the unlikely ones go through a jump table.
const MAX_TESTS: usize = 8;
/// Characters from here on are left to the table.
const DECODED: u32 = 0x2_0000;

impl<'e> Emitter<'e, '_> {
    pub(super) fn switch(&mut self, node: &'e Node, cases: &[Case], registers: &Registers) {
        if cases.is_empty() {
            let impossible = self.exit(GAVE_UP);
            return self.jump(impossible, []);
        }
        let block_for = |case: &Case| match case.action {
            Action::Take(edge) | Action::TakeWide(edge) => self.block_for(edge, case.count),
            Action::Decode => self.new_block(case.count),
        };
        let blocks: Vec<Block> = cases.iter().map(block_for).collect();
        let byte = self.byte(registers.at, 0);
        self.choose(byte, cases, &blocks);
        for (case, block) in cases.iter().zip(blocks) {
            match case.action {
                Action::Take(edge) => {
                    self.follow_from(block, edge, registers, |it, at| it.code.ins().iadd_imm_u(at, 1))
                }
                Action::TakeWide(edge) => self.follow_from(block, edge, registers, |it, at| it.after_wide(at, byte)),
                Action::Decode => {
                    self.code.switch_to_block(block);
                    self.decode(node, byte, registers);
                }
            }
        }
    }

    /// Jumps to the block of the byte's case.
    fn choose(&mut self, byte: Value, cases: &[Case], blocks: &[Block]) {
        let total: usize = cases.iter().map(|case| case.count).sum();
        let likely = cases.iter().take_while(|case| 4 * case.count > total).count();
        let tested = if cases.len() > MAX_TESTS { likely } else { cases.len() - 1 };
        let mut number = None;
        let mut number_of_case = |this: &mut Self| {
            let case_of = |byte| cases.iter().position(|case| case.bytes.contains(byte)).unwrap_or(0) as u8;
            *number.get_or_insert_with(|| {
                let table = this.keep((0..=u8::MAX).map(case_of).collect());
                this.look_up(table, byte)
            })
        };
        for (index, (case, &block)) in (0..).zip(cases.iter().zip(blocks)).take(tested) {
            let differs = match case.bytes.ranges()[..] {
                [(first, last)] if first == last => self.code.ins().icmp_imm_u(NotEqual, byte, i64::from(first)),
                [(first, last)] => {
                    let offset = self.code.ins().iadd_imm_s(byte, -i64::from(first));
                    self.code.ins().icmp_imm_u(UnsignedGreaterThan, offset, i64::from(last - first))
                }
                _ => {
                    let number = number_of_case(self);
                    self.code.ins().icmp_imm_u(NotEqual, number, index)
                }
            };
            if index as usize + 2 == cases.len() {
                self.code.ins().brif(differs, blocks[blocks.len() - 1], &[], block, &[]);
                return;
            }
            let next = self.new_block(cases[index as usize + 1].count);
            self.code.ins().brif(differs, next, &[], block, &[]);
            self.code.switch_to_block(next);
        }
        if let [only] = *blocks {
            return self.jump(only, []);
        }
        let number = number_of_case(self);
        jump_by_number(self.code, number, blocks);
    }

    /// The position after a character beyond ASCII.
    fn after_wide(&mut self, at: Value, first_byte: Value) -> Value {
        /// The lengths, by the high half of the first byte.
        const LENGTHS: i64 = 0x4322_1111_0000_0000;
        let high = self.code.ins().ushr_imm_u(first_byte, 4);
        let (shift, lengths) = (self.code.ins().ishl_imm_u(high, 2), self.code.ins().iconst(I64, LENGTHS));
        let length = self.code.ins().ushr(lengths, shift);
        let length = self.code.ins().band_imm_u(length, 7);
        let after = self.code.ins().iadd(at, length);
        self.code.ins().umin(after, self.len)
    }

    /// Takes a character beyond ASCII by its column.
    fn decode(&mut self, node: &'e Node, first_byte: Value, registers: &Registers) {
        let gave_up = self.exit(GAVE_UP);
        let Some(columns) = self.columns.or_else(|| Some(self.keep(self.alphabet.wide_columns(DECODED)?))) else {
            return self.jump(gave_up, []);
        };
        self.columns = Some(columns);
        let (decoded, mut bits) = (self.block_with(2), first_byte);
        for (length, above, kept) in [(2, 0xe0, 0x7ff), (3, 0xf0, 0xffff), (4, 0xf1, 0x1f_ffff)] {
            let (byte, shifted) = (self.byte(registers.at, length - 1), self.code.ins().ishl_imm_u(bits, 6));
            let low = self.code.ins().band_imm_u(byte, 0x3f);
            bits = self.code.ins().bor(shifted, low);
            let c = self.code.ins().band_imm_u(bits, kept);
            let after = self.code.ins().iadd_imm_u(registers.at, i64::from(length));
            let is_whole = match length {
                4 => self.code.ins().icmp_imm_u(UnsignedLessThan, c, i64::from(DECODED)),
                _ => self.code.ins().icmp_imm_u(UnsignedLessThan, first_byte, above),
            };
            let longer = if length == 4 { gave_up } else { self.code.create_block() };
            self.code.ins().brif(is_whole, decoded, &block_arguments([c, after]), longer, &[]);
            if length < 4 {
                self.code.switch_to_block(longer);
            }
        }
        let (c, after) = (self.arrive(decoded), self.code.block_params(decoded)[1]);
        self.require_that(after, UnsignedLessThanOrEqual, self.len, gave_up);

        let mut counts = vec![None; node.edges.len()];
        for column in self.alphabet.first_wide()..self.alphabet.width() {
            *counts[node.edge_of[column]].get_or_insert(0) += node.taken[column];
        }
        let mut edges: Vec<(usize, usize)> =
            (0..).zip(counts).filter_map(|(edge, count)| Some((edge, count?))).collect();
        edges.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let rank = |edge: &usize| edges.iter().position(|other| other.0 == *edge).unwrap_or(0) as u8;
        let ranks = self.keep(node.edge_of.iter().map(rank).collect());
        let column = self.look_up(columns, c);
        let rank = self.look_up(ranks, column);
        let edges: Vec<_> =
            edges.iter().map(|&(edge, count)| (self.paths.resolved(&node.edges[edge]), count)).collect();
        let blocks: Vec<Block> = edges.iter().map(|&(edge, count)| self.block_for(edge, count)).collect();
        let others = self.code.create_block();
        self.code.ins().brif(rank, others, &[], blocks[0], &[]);
        self.code.switch_to_block(others);
        jump_by_number(self.code, rank, &blocks);
        edges.iter().zip(blocks).for_each(|(&(edge, _), block)| self.follow_from(block, edge, registers, |_, _| after));
    }
}
