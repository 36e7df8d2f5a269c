//! Arithmetic. Whatever would stop the run is handed over.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value as Word};

use super::emit::Emitter;
use crate::check::program::Arithmetic;
use crate::runtime::bytecode::{Orderings, Slot};
use crate::runtime::value::layout::{FLOAT, INT};

impl Emitter<'_, '_, '_, '_> {
    pub fn on_ints(&mut self, operation: Arithmetic, to: Slot, left: Slot, right: Slot) {
        let (left, right) = (self.payload(left), self.payload(right));
        let (result, overflows) = match operation {
            Arithmetic::Add => self.code.ins().sadd_overflow(left, right),
            Arithmetic::Subtract => self.code.ins().ssub_overflow(left, right),
            Arithmetic::Multiply => self.code.ins().smul_overflow(left, right),
            Arithmetic::Divide | Arithmetic::FloorDivide | Arithmetic::Remainder => {
                // With no negative number, rounding down is what the processor does.
                let zero = self.constant(0);
                self.hand_over_when(left, IntCC::SignedLessThan, zero);
                self.hand_over_when(right, IntCC::SignedLessThanOrEqual, zero);
                let is_remainder = operation == Arithmetic::Remainder;
                let result =
                    if is_remainder { self.code.ins().urem(left, right) } else { self.code.ins().udiv(left, right) };
                return self.set_scalar(to, INT, result);
            }
        };
        self.hand_over_if(overflows);
        self.set_scalar(to, INT, result);
    }

    pub fn on_floats(&mut self, operation: Arithmetic, to: Slot, left: Slot, right: Slot) -> Option<()> {
        if matches!(operation, Arithmetic::FloorDivide | Arithmetic::Remainder) {
            return None;
        }
        let [left, right] = [left, right].map(|slot| {
            let bits = self.payload(slot);
            self.code.ins().bitcast(F64, MemFlagsData::new(), bits)
        });
        let result = match operation {
            Arithmetic::Add => self.code.ins().fadd(left, right),
            Arithmetic::Subtract => self.code.ins().fsub(left, right),
            Arithmetic::Multiply => self.code.ins().fmul(left, right),
            _ => self.code.ins().fdiv(left, right),
        };
        // Only a finite number less itself is a number.
        let nothing = self.code.ins().fsub(result, result);
        let is_not_finite = self.code.ins().fcmp(FloatCC::Unordered, nothing, nothing);
        self.hand_over_if(is_not_finite);
        let bits = self.code.ins().bitcast(I64, MemFlagsData::new(), result);
        self.set_scalar(to, FLOAT, bits);
        Some(())
    }

    pub fn compare_ints(&mut self, orderings: Orderings, left: Slot, right: Slot) -> Word {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let comparison = match [Less, Equal, Greater].map(|ordering| orderings.include(ordering)) {
            [true, false, false] => IntCC::SignedLessThan,
            [true, true, _] => IntCC::SignedLessThanOrEqual,
            [true, false, true] => IntCC::NotEqual,
            [false, true, false] => IntCC::Equal,
            [false, true, true] => IntCC::SignedGreaterThanOrEqual,
            [false, false, _] => IntCC::SignedGreaterThan,
        };
        let (left, right) = (self.payload(left), self.payload(right));
        self.code.ins().icmp(comparison, left, right)
    }

    /// Gives whether there was a next.
    pub fn next_int(&mut self, to: Slot, cursor: Slot, end: Slot) -> Word {
        let (number, end) = (self.payload(cursor), self.payload(end));
        let after = self.code.ins().iadd_imm_u(number, 1);
        self.set_payload(cursor, after);
        self.set_scalar(to, INT, number);
        self.code.ins().icmp(IntCC::SignedLessThan, number, end)
    }

    /// As `parse_short_int`.
    pub fn parse_int(&mut self, to: Slot, text: Slot) {
        let (first, len) = self.text(text);
        let (eight, word) = (self.constant(8), self.load(first, 0));
        let unused = self.code.ins().isub(eight, len);
        self.hand_over_when(unused, IntCC::UnsignedGreaterThanOrEqual, eight);
        let (word, shift) =
            (self.code.ins().bxor_imm_u(word, 0x3030_3030_3030_3030), self.code.ins().ishl_imm_u(unused, 3));
        let digits = self.code.ins().ishl(word, shift);
        let carried = self.code.ins().iadd_imm_u(digits, 0x7676_7676_7676_7676);
        let tops = self.code.ins().bor(digits, carried);
        let others = self.code.ins().band_imm_u(tops, 0x8080_8080_8080_8080_u64 as i64);
        self.hand_over_if(others);
        let mut number = digits;
        // Each step joins neighbouring groups of digits.
        for (bits, scale, kept) in [(8, 10, 0x00ff_00ff_00ff_00ff), (16, 100, 0xffff_0000_ffff), (32, 10_000, -1)] {
            let joined = self.code.ins().imul_imm_u(number, scale << bits | 1_i64);
            let joined = self.code.ins().ushr_imm_u(joined, bits);
            number = if kept == -1 { joined } else { self.code.ins().band_imm_u(joined, kept) };
        }
        match !text.is_static() && to.index() == text.index() {
            true => self.set_scalar_over_text(to, INT, number),
            false => self.set_scalar(to, INT, number),
        }
    }
}
