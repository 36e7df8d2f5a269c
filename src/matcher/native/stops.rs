//! Where a skip stops. It may stop at a character that changes nothing, but never passes one that matters.

use crate::matcher::dfa::{Dfa, Row};
use crate::matcher::stride::{ByteSet, Filter};

pub struct Stops {
    /// The bytes that do not leave the state as it is.
    pub bytes: ByteSet,
    /// Which of those may be passed all the same, within ASCII and beyond it.
    pub filter: Option<Filter>,
    pub blocks: Option<Blocks>,
}

/// Blocks of characters, told apart by their first byte and the high half of their second. That is 16 characters of
/// two bytes, which parts the capitals of Greek and Cyrillic from their small letters, or 1,024 of three.
pub struct Blocks {
    /// By the low half of the first byte. A bit for each high half of the second, from 8 to 11: the low four after a
    /// first byte from 0xC0, and the high four from 0xD0.
    pub short: [u8; 16],
    /// Likewise from 0xE0 and from 0xF0.
    pub long: [u8; 16],
}

impl Blocks {
    fn bit(first: u8, second: u8) -> u8 {
        1 << (first >> 2 & 4 | second >> 4 & 3)
    }

    fn contains(&self, first: u8, second: u8) -> bool {
        let table = if first < 0xe0 { &self.short } else { &self.long };
        first >= 0xc0 && table[usize::from(first & 15)] & Blocks::bit(first, second) != 0
    }

    /// Those with a character that does not leave the state as it is, unless all have one.
    fn changing(dfa: &Dfa, row: Row) -> Option<Blocks> {
        let mut blocks = Blocks { short: [0; 16], long: [0; 16] };
        let mut any_idle = false;
        for (first, last, column) in dfa.alphabet.wide_intervals() {
            any_idle |= dfa.idles_in(row, column);
            let mut code = if dfa.idles_in(row, column) { u32::MAX } else { first };
            while code <= last {
                let mut bytes = [0; 4];
                char::from_u32(code).unwrap_or('\u{e000}').encode_utf8(&mut bytes);
                let table = if bytes[0] < 0xe0 { &mut blocks.short } else { &mut blocks.long };
                table[usize::from(bytes[0] & 15)] |= Blocks::bit(bytes[0], bytes[1]);
                code = 1 + (code | if code < 0x800 { 0xf } else { 0x3ff });
            }
        }
        any_idle.then_some(blocks)
    }
}

impl Stops {
    pub fn exactly(bytes: ByteSet) -> Stops {
        Stops { bytes, filter: None, blocks: None }
    }

    /// For a state whose row is worked out.
    pub fn of(dfa: &Dfa, row: Row, decodes: bool) -> Stops {
        Stops {
            bytes: ByteSet::of(|byte| !dfa.idles(row, byte), !dfa.idles(row, 0xc2)),
            filter: dfa.filter(row).cloned(),
            blocks: decodes.then(|| Blocks::changing(dfa, row)).flatten(),
        }
    }

    /// Whether it looks at bytes after the one that it decides on.
    pub fn reads_ahead(&self) -> bool {
        self.filter.is_some() || self.blocks.is_some()
    }

    /// The bytes before the first stop.
    pub fn stay(&self, subject: &[u8], from: usize) -> usize {
        let stops = |&at: &usize| match (&self.blocks, subject[at]) {
            (Some(blocks), first @ 0x80..) => blocks.contains(first, subject.get(at + 1).copied().unwrap_or(0)),
            (_, byte) => self.bytes.contains(byte) && self.filter.as_ref().is_none_or(|it| it.passes(subject, at)),
        };
        (from..subject.len()).find(stops).unwrap_or(subject.len()) - from
    }
}
