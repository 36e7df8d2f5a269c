//! Calling a compiled matcher.
#![allow(unsafe_code)]

use crate::machine_code::Executable;
use crate::matcher::log::Log;
use crate::matcher::{Event, PADDING, Places};

/// What the function gives in place of an arm.
pub const NO_MATCH: u32 = u32::MAX;
pub const GAVE_UP: u32 = u32::MAX - 1;
pub const FULL: u32 = u32::MAX - 2;

/// A longer subject is left to the table, since giving up near its end would cost too much.
const LONGEST_SUBJECT: usize = 1 << 20;
/// The function gives the bytes of its events in half a word.
const MOST_EVENTS: usize = 1 << 22;

/// Takes the subject, its length, the places or the room for events, and the end of that room.
type Function = unsafe extern "sysv64" fn(*const u8, usize, *mut u8, *const Event) -> u64;

pub struct Compiled {
    code: Executable,
    /// The code has their addresses.
    _tables: Vec<Box<[u8]>>,
    /// How many places it may write, unless it writes events.
    places: Option<usize>,
}

impl Compiled {
    pub(super) fn new(code: Executable, tables: Vec<Box<[u8]>>, places: Option<&Places>) -> Compiled {
        Compiled { code, _tables: tables, places: places.map(|places| places.by_tag.len()) }
    }

    /// The arm that matches, unless the table must say.
    #[inline(always)]
    pub fn run(&self, bytes: &[u8], len: usize, log: &mut Log, places: &mut [usize]) -> Option<Option<u32>> {
        if len > LONGEST_SUBJECT || bytes.len() < len + PADDING {
            return None;
        }
        // SAFETY: `emit` made the code, with this signature.
        let function = unsafe { std::mem::transmute::<*const u8, Function>(self.code.entry()) };
        let outcome = if let Some(count) = self.places {
            // SAFETY: the subject has its padding, and there is a place for each of the automaton's tags.
            unsafe { function(bytes.as_ptr(), len, places[..count].as_mut_ptr().cast(), std::ptr::null()) as u32 }
        } else {
            log.clear();
            loop {
                let room = log.entries.as_mut_ptr_range();
                // SAFETY: the subject has its padding, and the code writes whole events, within the room.
                let result = unsafe { function(bytes.as_ptr(), len, room.start.cast(), room.end) };
                log.len = (result >> 32) as usize / size_of::<Event>();
                if result as u32 != FULL || !log.double_room(MOST_EVENTS) {
                    break result as u32;
                }
            }
        };
        if outcome < FULL { Some(Some(outcome)) } else { (outcome == NO_MATCH).then_some(None) }
    }
}
