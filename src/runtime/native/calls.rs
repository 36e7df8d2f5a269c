//! Entering native code, and the functions that it calls.
//!
//! While the code runs, it and these functions reach the machine through one pointer, and no reference is in use.
#![allow(unsafe_code)]

use crate::check::program::MatcherId;
use crate::formats::number::show_short_int;
use crate::runtime::machine::Machine;
use crate::runtime::stop::Outcome;
use crate::runtime::value::Value;

/// In place of the next op: the run has stopped.
pub const STOPPED: u64 = u32::MAX as u64;
/// Added to the next op: the frame is elsewhere now.
const MOVED: u64 = 1 << 32;

/// The room that `write_int` needs.
pub const LONGEST_INT: usize = 20;

/// Runs the code from the machine's next op until one that it lacks.
pub fn enter(machine: &mut Machine) -> Outcome {
    let (entry, next) = (machine.native.code.as_ref().expect("it has been compiled").entry(), machine.next);
    // SAFETY: `emit` made the code, with this signature, for this machine and its ops. Only `compile` replaces it.
    let next = unsafe {
        let function: unsafe extern "sysv64" fn(*mut Machine, usize) -> u64 = std::mem::transmute(entry);
        function(machine, next)
    };
    machine.next = next as u32 as usize;
    machine.native.stop.take().map_or(Ok(()), Err)
}

/// Has the interpreter take one op, and gives the next.
pub extern "sysv64" fn step(machine: &mut Machine, op: usize) -> u64 {
    let frame = (machine.stack.as_ptr(), machine.base);
    machine.next = op;
    if let Err(stop) = machine.step() {
        machine.native.stop = Some(stop);
        return STOPPED;
    }
    machine.next as u64 | if frame == (machine.stack.as_ptr(), machine.base) { 0 } else { MOVED }
}

/// The arm that matches, or else a number beyond every arm.
///
/// # Safety
/// The subject is in one of the machine's slots.
pub unsafe extern "sysv64" fn run_matcher(machine: &mut Machine, matcher: usize, subject: *const Value) -> u64 {
    // SAFETY: the caller vouches for it, and a matcher changes no slot.
    machine.matchers.run_inline(MatcherId(matcher as u32), unsafe { &*subject }).unwrap_or(u32::MAX).into()
}

/// Gives the address after the digits.
///
/// # Safety
/// `LONGEST_INT` bytes can be written at `out`.
pub unsafe extern "sysv64" fn write_int(out: *mut u8, number: i64) -> *mut u8 {
    // SAFETY: no number is longer.
    unsafe {
        if let Some((digits, len)) = show_short_int(number) {
            out.cast::<[u8; 8]>().write(digits);
            return out.add(len);
        }
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(number);
        out.copy_from_nonoverlapping(digits.as_ptr(), digits.len());
        out.add(digits.len())
    }
}
