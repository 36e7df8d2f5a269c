//! Reading lists and tuples, and adding to a list. Any other collection is handed over.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value as Word};

use super::emit::Emitter;
use super::slots::Words;
use crate::runtime::bytecode::{Op, Slot};
use crate::runtime::value::layout::{
    HEAD, INT, LIST, LIST_OWNERS, NOTHING, PAYLOAD, PIECES, SIZE, TAG_BITS, VecFields,
};

impl Emitter<'_, '_, '_, '_> {
    /// A list's words, and its length.
    fn list(&mut self, slot: Slot) -> (Words, Word) {
        let list = self.words(slot);
        let (tag, wanted) = (self.code.ins().band_imm_u(list.head, TAG_BITS), self.constant(LIST));
        self.hand_over_when(tag, IntCC::NotEqual, wanted);
        let end = self.load(list.head, VecFields::of_list().len);
        (list, self.code.ins().isub(end, list.payload))
    }

    /// `index` counts from the start of the storage, which may lie before the list's first item.
    fn stored_address(&mut self, list: Word, index: Word) -> Word {
        let first = self.load(list, VecFields::of_list().pointer);
        let offset = self.code.ins().ishl_imm_u(index, i64::from(SIZE.ilog2()));
        self.code.ins().iadd(first, offset)
    }

    fn item_at(&mut self, list: Words, index: Word) -> Words {
        let index = self.code.ins().iadd(list.payload, index);
        let address = self.stored_address(list.head, index);
        Words { head: self.load(address, HEAD), payload: self.load(address, PAYLOAD) }
    }

    fn item_within(&mut self, list: Slot, index: Word) -> Words {
        let (list, len) = self.list(list);
        self.hand_over_when(index, IntCC::UnsignedGreaterThanOrEqual, len);
        self.item_at(list, index)
    }

    pub fn field(&mut self, to: Slot, tuple: Slot, index: u32) {
        let index = self.constant(index.into());
        let field = self.item_within(tuple, index);
        self.share(to, field);
    }

    pub fn item(&mut self, to: Slot, list: Slot, index: Slot, get: &Op) {
        let index = self.payload(index);
        let item = self.item_within(list, index);
        if let Op::Get { fallback: None, .. } = get {
            // Only that value is changed by being wrapped.
            let nothing = self.constant(NOTHING);
            self.hand_over_when(item.head, IntCC::Equal, nothing);
        }
        self.share(to, item);
    }

    pub fn list_len(&mut self, to: Slot, list: Slot) {
        let (_, len) = self.list(list);
        self.set_scalar(to, INT, len);
    }

    /// Of a text or an `Int`, to a list that has room and no other owner.
    pub fn push(&mut self, list: Slot, slot: Slot) -> Option<()> {
        let seen = &self.machine.native.seen[self.op];
        let is_text = seen.pieces[0].texts == seen.runs;
        (is_text || seen.pieces[0].ints == seen.runs).then_some(())?;
        let ((Words { head: list, .. }, _), item, vector) = (self.list(list), self.words(slot), VecFields::of_list());
        let wrong = match is_text {
            true => self.code.ins().band_imm_u(item.head, TAG_BITS),
            false => self.code.ins().bxor_imm_u(item.head, INT),
        };
        let owners = self.load(list, LIST_OWNERS);
        let others = self.code.ins().bxor_imm_u(owners, 1);
        let wrong = self.code.ins().bor(wrong, others);
        self.hand_over_if(wrong);
        let (len, capacity) = (self.load(list, vector.len), self.load(list, vector.capacity));
        self.hand_over_when(len, IntCC::Equal, capacity);

        let (place, longer) = (self.stored_address(list, len), self.code.ins().iadd_imm_u(len, 1));
        self.store(item.head, place, HEAD);
        self.store(item.payload, place, PAYLOAD);
        self.store(longer, list, vector.len);
        if is_text {
            self.count_piece(list, len, item.head);
        }
        if slot.is_last_use() {
            self.vacate(slot);
        } else if is_text {
            let one = self.constant(1);
            self.add_owners(item.head, one);
        }
        Some(())
    }

    /// Keeps track of whether a list, which had `len` items, holds pieces of one text alone.
    fn count_piece(&mut self, list: Word, len: Word, text: Word) {
        let ([known, count], zero) = (PIECES.map(|offset| self.load(list, offset)), self.constant(0));
        let (known, count) = (self.code.ins().select(len, known, text), self.code.ins().select(len, count, zero));
        let (is_same, count) = (self.code.ins().icmp(IntCC::Equal, known, text), self.code.ins().iadd_imm_u(count, 1));
        let known = self.code.ins().select(is_same, text, zero);
        self.store(known, list, PIECES[0]);
        self.store(count, list, PIECES[1]);
    }

    /// Of one list, or of two side by side.
    pub fn next_items(&mut self, to: &[Slot], cursor: Slot, sources: &[Slot], [yes, no]: [Block; 2]) {
        let lists: Vec<_> = sources.iter().map(|&source| self.list(source)).collect();
        let index = self.payload(cursor);
        for &(_, len) in &lists {
            let is_over = self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, len);
            self.branch_off(is_over, no);
        }
        let after = self.code.ins().iadd_imm_u(index, 1);
        self.set_payload(cursor, after);
        let items: Vec<_> = lists.into_iter().map(|(list, _)| self.item_at(list, index)).collect();
        to.iter().zip(items).for_each(|(&to, item)| self.share(to, item));
        self.code.ins().jump(yes, &[]);
    }
}
