//! Reading and setting slots, with the counts of owners kept as `Frame` keeps them.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value as Word};

use super::emit::Emitter;
use crate::runtime::bytecode::{Constant, Slot};
use crate::runtime::machine::Machine;
use crate::runtime::value::Value;
use crate::runtime::value::layout::{self, BOOL, FLOAT, HEAD, INT, NOTHING, OWNERS, PAYLOAD, SIZE, VecFields};

/// A value that the code has loaded, and does not own.
#[derive(Clone, Copy)]
pub struct Words {
    pub head: Word,
    pub payload: Word,
}

impl<'e> Emitter<'e, '_, '_, '_> {
    /// Not `Constant::None`, which static variables start as.
    pub fn constant_in(&self, slot: Slot) -> Option<&'e Constant> {
        slot.is_static().then(|| &self.machine.code.statics[slot.index()]).filter(|it| !matches!(it, Constant::None))
    }

    fn scalar_in(&self, slot: Slot) -> Option<(i64, i64)> {
        match *self.constant_in(slot)? {
            Constant::Int(number) => Some((INT, number)),
            Constant::Float(number) => Some((FLOAT, number.to_bits() as i64)),
            Constant::Bool(truth) => Some((BOOL, truth.into())),
            Constant::Text(_) | Constant::None => None,
        }
    }

    fn place(&mut self, slot: Slot) -> (Word, i32) {
        let statics = VecFields::at::<Value>(offset_of!(Machine, statics)).pointer;
        (if slot.is_static() { self.load(self.this, statics) } else { self.registers }, slot.index() as i32 * SIZE)
    }

    pub fn address(&mut self, slot: Slot) -> Word {
        let (first, offset) = self.place(slot);
        self.code.ins().iadd_imm_s(first, i64::from(offset))
    }

    pub fn head(&mut self, slot: Slot) -> Word {
        if let Some((tag, _)) = self.scalar_in(slot) {
            return self.constant(tag);
        }
        let (first, offset) = self.place(slot);
        self.load(first, offset + HEAD)
    }

    pub fn payload(&mut self, slot: Slot) -> Word {
        if let Some((_, bits)) = self.scalar_in(slot) {
            return self.constant(bits);
        }
        let (first, offset) = self.place(slot);
        self.load(first, offset + PAYLOAD)
    }

    pub fn words(&mut self, slot: Slot) -> Words {
        Words { head: self.head(slot), payload: self.payload(slot) }
    }

    pub fn set_payload(&mut self, register: Slot, payload: Word) {
        self.store(payload, self.registers, register.index() as i32 * SIZE + PAYLOAD);
    }

    fn overwrite(&mut self, register: Slot, value: Words) {
        self.store(value.head, self.registers, register.index() as i32 * SIZE + HEAD);
        self.set_payload(register, value.payload);
    }

    /// Empties a register whose value has moved elsewhere, count and all.
    pub fn vacate(&mut self, register: Slot) {
        let none = self.none();
        self.overwrite(register, none);
    }

    /// `change` may be negative, but must leave the text an owner.
    pub fn add_owners(&mut self, text: Word, change: Word) {
        let owners = self.load(text, OWNERS);
        let owners = self.code.ins().iadd(owners, change);
        self.store(owners, text, OWNERS);
    }

    /// Puts a value in a register, which takes over whatever count it had.
    fn replace(&mut self, register: Slot, value: Words) {
        let old = self.head(register);
        self.overwrite(register, value);
        let is_scalar = self.code.ins().band_imm_u(old, 1);
        self.either(is_scalar, |_| {}, |this| _ = this.call(layout::release as *const (), &[old]));
    }

    pub fn set_scalar(&mut self, register: Slot, tag: i64, payload: Word) {
        let head = self.constant(tag);
        self.share(register, Words { head, payload });
    }

    /// The same, for a register that is known to hold a text.
    pub fn set_scalar_over_text(&mut self, register: Slot, tag: i64, payload: Word) {
        let text = self.head(register);
        let owners = self.load(text, OWNERS);
        let others = self.code.ins().iadd_imm_s(owners, -1);
        let let_go = |this: &mut Self| {
            this.store(others, text, OWNERS);
            let head = this.constant(tag);
            this.overwrite(register, Words { head, payload });
        };
        self.either(others, let_go, |this| this.set_scalar(register, tag, payload));
    }

    pub fn clear(&mut self, register: Slot) {
        let none = self.none();
        self.replace(register, none);
    }

    pub fn none(&mut self) -> Words {
        Words { head: self.constant(NOTHING), payload: self.constant(0) }
    }

    /// Makes a register one more owner. It mostly holds a value with the same head, and then no count changes.
    pub fn share(&mut self, register: Slot, value: Words) {
        let old = self.head(register);
        let differs = self.code.ins().icmp(IntCC::NotEqual, old, value.head);
        let assign = |this: &mut Self| {
            this.rarely();
            let address = this.address(register);
            this.call(layout::assign as *const (), &[address, value.head, value.payload]);
        };
        self.either(differs, assign, |this| this.set_payload(register, value.payload));
    }

    /// The same for a part of a text, or `None`, with no branch on which it is or was. Another slot owns the text.
    pub fn share_optional_part(&mut self, register: Slot, whole: Words, part: Words) {
        let old = self.head(register);
        let (was_part, was_scalar) =
            (self.code.ins().icmp(IntCC::Equal, old, whole.head), self.code.ins().band_imm_u(old, 1));
        let was_part = self.code.ins().uextend(I64, was_part);
        let is_usual = self.code.ins().bor(was_part, was_scalar);
        let recount = |this: &mut Self| {
            let is_scalar = this.code.ins().band_imm_u(part.head, 1);
            let change = this.code.ins().isub(was_scalar, is_scalar);
            this.add_owners(whole.head, change);
            this.overwrite(register, part);
        };
        self.either(is_usual, recount, |this| {
            this.rarely();
            this.share(register, part);
        });
    }

    pub fn transfer(&mut self, to: Slot, from: Slot) {
        let value = self.words(from);
        if from.is_last_use() {
            self.vacate(from);
            self.replace(to, value);
        } else {
            self.share(to, value);
        }
    }

    pub fn is_none(&mut self, slot: Slot) -> Word {
        let Words { head, payload } = self.words(slot);
        let other = self.code.ins().bxor_imm_u(head, NOTHING);
        let other = self.code.ins().bor(other, payload);
        self.code.ins().icmp_imm_u(IntCC::Equal, other, 0)
    }

    /// Whether an option is `None`. One inside a `Some` is handed over, so any other is what its `Some` holds.
    fn is_plainly_none(&mut self, option: Slot, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        let head = self.head(option);
        let is_nothing = self.code.ins().icmp_imm_u(IntCC::Equal, head, NOTHING);
        let then = |this: &mut Self| {
            let depth = this.payload(option);
            this.hand_over_if(depth);
            then(this);
        };
        self.either(is_nothing, then, otherwise);
    }

    pub fn wrap(&mut self, to: Slot, from: Slot) {
        let (head, nothing) = (self.head(from), self.constant(NOTHING));
        self.hand_over_when(head, IntCC::Equal, nothing);
        self.transfer(to, from);
    }

    pub fn default(&mut self, to: Slot, option: Slot, fallback: Slot) {
        self.is_plainly_none(option, |this| this.transfer(to, fallback), |this| this.transfer(to, option));
    }

    pub fn if_some(&mut self, to: Slot, option: Slot, [yes, no]: [Block; 2]) {
        let absent = |this: &mut Self| {
            this.clear(to);
            this.code.ins().jump(no, &[]);
            let unreached = this.code.create_block();
            this.code.switch_to_block(unreached);
        };
        self.is_plainly_none(option, absent, |this| this.transfer(to, option));
        self.code.ins().jump(yes, &[]);
    }
}
