//! Calling one of the script's functions from outside, once the main routine has ended.

use super::{Caller, Machine};
use crate::runtime::bytecode::{Slot, Target};
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::Value;

impl<'a, 'h: 'a> Machine<'a, 'h> {
    /// The call returns to `halt`. After an `Err`, the machine is of no more use.
    pub fn call(&mut self, closure: &Value, arguments: Vec<Value>, halt: Target) -> Outcome<Value> {
        let (function, captured) = closure.closure();
        let routine = self.code.routines[function as usize];
        // The main routine's frame is done with, and one register is enough for the result.
        self.stack.clear();
        self.stack.extend([Value::NONE].into_iter().chain(arguments).chain(captured.iter().cloned()));
        self.stack.resize(self.stack.len().max(1 + routine.frame as usize), Value::NONE);
        self.callers.push(Caller { resume: halt, frame: 1, to: Slot::register(0) });
        (self.next, self.base, self.size) = (routine.entry as usize, 1, routine.frame as usize);
        match self.resume() {
            stop if matches!(*stop, Stop::Exit(0)) && self.callers.is_empty() => Ok(self.stack[0].take()),
            stop => Err(stop),
        }
    }
}
