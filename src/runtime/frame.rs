//! The slots that the running routine can reach.

use super::bytecode::Slot;
use super::value::Value;

pub struct Frame<'a> {
    /// From the routine's first register to the end of the stack.
    pub registers: &'a mut [Value],
    pub statics: &'a [Value],
}

impl Frame<'_> {
    /// Passing this to a function, rather than a reference, lets the original stay in processor registers.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Frame<'_> {
        Frame { registers: self.registers, statics: self.statics }
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> &Value {
        if slot.is_static() { &self.statics[slot.index()] } else { &self.registers[slot.index()] }
    }

    #[inline(always)]
    pub fn take(&mut self, slot: Slot) -> Value {
        if slot.is_last_use() { self.register(slot).take() } else { self.get(slot).clone() }
    }

    #[inline(always)]
    pub fn register(&mut self, slot: Slot) -> &mut Value {
        &mut self.registers[slot.index()]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: impl Into<Value>) {
        drop(std::mem::replace(self.register(slot), value.into()));
    }
}
