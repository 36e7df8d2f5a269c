//! Reading lists and tuples. Any other collection is handed over.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value as Word};

use super::emit::Emitter;
use super::slots::Words;
use crate::runtime::bytecode::{Op, Slot};
use crate::runtime::value::layout::{HEAD, INT, LIST, NOTHING, PAYLOAD, SIZE, TAG_BITS, VecFields};

impl Emitter<'_, '_, '_, '_> {
    /// A list's words, and its length.
    fn list(&mut self, slot: Slot) -> (Words, Word) {
        let list = self.words(slot);
        let (tag, wanted) = (self.code.ins().band_imm_u(list.head, TAG_BITS), self.constant(LIST));
        self.hand_over_when(tag, IntCC::NotEqual, wanted);
        let end = self.load(list.head, VecFields::of_list().len);
        (list, self.code.ins().isub(end, list.payload))
    }

    fn item_at(&mut self, list: Words, index: Word) -> Words {
        let (first, index) =
            (self.load(list.head, VecFields::of_list().pointer), self.code.ins().iadd(list.payload, index));
        let offset = self.code.ins().ishl_imm_u(index, i64::from(SIZE.ilog2()));
        let address = self.code.ins().iadd(first, offset);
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
