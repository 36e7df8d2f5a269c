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
/// The function gives the bytes that it has logged in half a word.
const MOST_ROOM: usize = 1 << 22;

/// Takes the subject, its length, the places by tag, and the start and end of the room for events or rows.
type Function = unsafe extern "sysv64" fn(*const u8, usize, *mut usize, *mut u8, *const u8) -> u64;

pub struct Compiled {
    code: Executable,
    /// The code has their addresses.
    _tables: Vec<Box<[u8]>>,
    /// Of the places that it was compiled for.
    first_place: Option<usize>,
}

impl Compiled {
    pub(super) fn new(code: Executable, tables: Vec<Box<[u8]>>, places: Option<&Places>) -> Compiled {
        Compiled { code, _tables: tables, first_place: places.map(|places| places.by_tag.as_ptr().addr()) }
    }

    /// The arm that matches, unless the table must say.
    #[inline(always)]
    pub fn run(&self, bytes: &[u8], len: usize, log: &mut Log, places: Option<&mut Places>) -> Option<Option<u32>> {
        let is_for_these = self.first_place == places.as_ref().map(|places| places.by_tag.as_ptr().addr());
        if len > LONGEST_SUBJECT || bytes.len() < len + PADDING || !is_for_these {
            return None;
        }
        let outcome = match places {
            Some(Places { by_tag, rows: None, .. }) => self.call::<Event>(bytes, len, by_tag, &mut []).0,
            Some(Places { by_tag, rows: Some((_, rows)), .. }) => loop {
                let outcome;
                (outcome, rows.len) = self.call(bytes, len, by_tag, &mut rows.spans);
                if outcome != FULL || rows.spans.len() > MOST_ROOM / 2 {
                    break outcome;
                }
                rows.spans.resize(2 * rows.spans.len().max(32), [0; 2]);
            },
            None => {
                log.clear();
                loop {
                    let outcome;
                    (outcome, log.len) = self.call(bytes, len, &mut [], &mut log.entries);
                    if outcome != FULL || !log.double_room(MOST_ROOM) {
                        break outcome;
                    }
                }
            }
        };
        if outcome < FULL { Some(Some(outcome)) } else { (outcome == NO_MATCH).then_some(None) }
    }

    /// Gives the outcome, and how many items of the room it filled. They are events or spans.
    #[inline(always)]
    fn call<T>(&self, bytes: &[u8], len: usize, places: &mut [usize], room: &mut [T]) -> (u32, usize) {
        let most = room.len().min(MOST_ROOM);
        let room = room[..most].as_mut_ptr_range();
        // SAFETY: `emit` made the code, with this signature, for these places. The subject has its padding, the code
        // stays within the room, and any words make an event or a span.
        let result = unsafe {
            let function = std::mem::transmute::<*const u8, Function>(self.code.entry());
            function(bytes.as_ptr(), len, places.as_mut_ptr(), room.start.cast(), room.end.cast())
        };
        (result as u32, (result >> 32) as usize / size_of::<T>())
    }
}
