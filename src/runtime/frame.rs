//! The slots that the running routine can reach.
//!
//! Bounds are checked only in debug builds, since checking them doubles the cost of a simple op. What makes that
//! safe is the compiler: it numbers every register of a routine below the routine's frame size, and every static
//! slot below their count. The machine, for its part, makes the stack hold a frame before it enters one.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::ptr;

use super::bytecode::Slot;
use super::value::Value;

pub struct Frame<'a> {
    registers: *mut Value,
    statics: *const Value,
    #[cfg(debug_assertions)]
    lens: [usize; 2],
    borrow: PhantomData<&'a mut [Value]>,
}

impl<'a> Frame<'a> {
    /// `registers` runs from the routine's first to the end of the stack.
    #[inline(always)]
    pub fn new(registers: &'a mut [Value], statics: &'a [Value]) -> Self {
        Frame {
            #[cfg(debug_assertions)]
            lens: [registers.len(), statics.len()],
            registers: registers.as_mut_ptr(),
            statics: statics.as_ptr(),
            borrow: PhantomData,
        }
    }

    /// Passing this to a function, rather than a reference, lets the original stay in processor registers.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Frame<'_> {
        Frame { ..*self }
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> &Value {
        #[cfg(debug_assertions)]
        assert!(slot.index() < self.lens[usize::from(slot.is_static())]);
        let first = select_unpredictable(slot.is_static(), self.statics, self.registers);
        // SAFETY: the slot is in bounds, and both slices are borrowed for as long as the frame lives.
        unsafe { &*first.add(slot.index()) }
    }

    #[inline(always)]
    pub fn register(&mut self, slot: Slot) -> &mut Value {
        #[cfg(debug_assertions)]
        assert!(!slot.is_static() && slot.index() < self.lens[0]);
        // SAFETY: as in `get`, and the registers are borrowed exclusively.
        unsafe { &mut *self.registers.add(slot.index()) }
    }

    /// A register, and a slot that is not that register.
    #[inline(always)]
    pub fn register_and_other(&mut self, register: Slot, other: Slot) -> (&mut Value, &Value) {
        assert!(other.is_static() || other.index() != register.index());
        let other: *const Value = self.get(other);
        // SAFETY: it is in bounds, and is not what is borrowed exclusively.
        (self.register(register), unsafe { &*other })
    }

    #[inline(always)]
    pub fn take(&mut self, slot: Slot) -> Value {
        if slot.is_last_use() { self.register(slot).take() } else { self.get(slot).clone() }
    }

    /// Sets a register to an item of a list, if there is one. Quicker than a clone and a `set`.
    #[inline(always)]
    pub fn share_item(&mut self, to: Slot, list: Slot, index: usize) -> bool {
        let Some(item) = self.get(list).items().get(index) else { return false };
        // SAFETY: the bitwise copy is never dropped, and `clone_from` counts it before letting go of anything.
        let item = ManuallyDrop::new(unsafe { ptr::read(item) });
        self.register(to).clone_from(&item);
        true
    }

    #[inline(always)]
    pub fn transfer(&mut self, to: Slot, from: Slot) {
        if from.is_last_use() {
            let value = self.register(from).take();
            self.set(to, value);
        } else {
            // SAFETY: as in `share_item`.
            let value = ManuallyDrop::new(unsafe { ptr::read(self.get(from)) });
            self.register(to).clone_from(&value);
        }
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: impl Into<Value>) {
        drop(mem::replace(self.register(slot), value.into()));
    }
}
