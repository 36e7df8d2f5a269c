//! The inner loop: following the transitions and strides that the DFA already has. It builds and allocates
//! nothing, and returns when it would need to, so native code for a DFA could stand in for it.

use super::Event;
#[cfg(target_arch = "x86_64")]
use super::avx2::Avx2;
use super::dfa::{Dfa, Link, Target};
use super::log::{Log, Mark};
use super::stride::{LANES, Portable, RUN_MARKS, Vectors};
use super::threads::decode;

/// How far a run has come.
pub struct Cursor {
    pub link: Link,
    pub at: usize,
    /// How many characters were looked up in the table, as opposed to taken by strides.
    pub lookups: usize,
}

#[derive(Clone, Copy)]
pub enum Scanner {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
}

impl Scanner {
    pub fn best() -> Scanner {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = Avx2::detect() {
            return Scanner::Avx2(avx2);
        }
        Scanner::Portable
    }

    /// Moves the cursor until it reaches `end`, a final state or a missing cell, or the log has no room.
    #[inline(always)]
    pub fn scan(self, dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
        match (self, dfa.has_tags) {
            (Scanner::Portable, true) => scan_portably::<true>(dfa, bytes, end, cursor, log),
            (Scanner::Portable, false) => scan_portably::<false>(dfa, bytes, end, cursor, log),
            #[cfg(target_arch = "x86_64")]
            (Scanner::Avx2(avx2), true) => avx2.scan::<true>(dfa, bytes, end, cursor, log),
            #[cfg(target_arch = "x86_64")]
            (Scanner::Avx2(avx2), false) => avx2.scan::<false>(dfa, bytes, end, cursor, log),
        }
    }
}

#[inline(never)]
fn scan_portably<const TAGS: bool>(dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
    scan::<_, TAGS>(Portable, dfa, bytes, end, cursor, log);
}

/// Marks are always written, and kept or not by how far `len` moves, since a branch would be mispredicted.
#[inline(always)]
pub fn scan<V: Vectors, const TAGS: bool>(
    vectors: V,
    dfa: &Dfa,
    bytes: &[u8],
    end: usize,
    cursor: &mut Cursor,
    log: &mut Log,
) {
    let Cursor { mut link, mut at, mut lookups } = *cursor;
    let (entries, mut len, mut bits) = (&mut log.entries[..], log.len, log.bits);
    let subject = &bytes[..end];
    'states: loop {
        let mut row = match link.target() {
            Target::Final(_) => break,
            Target::Row(row) => row,
            Target::Stride(stride) => {
                let stride = &dfa.strides[stride];
                let run = &stride.run;
                if let Some(skip) = &stride.skip {
                    at = vectors.skip(skip, bytes, at, end);
                }
                match bytes.get(at..at + LANES).and_then(<[u8]>::as_array) {
                    Some(block) if run.len > 0 && at < end => {
                        if TAGS {
                            let Some(room) = entries.get_mut(len..len + RUN_MARKS) else { break };
                            for (entry, (mark, lane)) in room.iter_mut().zip(run.marks) {
                                *entry = Event { tag: mark.0.into(), at: at + usize::from(lane) };
                            }
                            bits |= run.bits;
                        }
                        let mismatch = vectors.mismatch(run, block);
                        if mismatch == LANES && at + run.len <= end {
                            (link, at, len) = (run.next, at + run.len, len + usize::from(run.written[run.len]));
                            continue;
                        }
                        let taken = mismatch.min(end - at);
                        (at, len) = (at + taken, len + usize::from(run.written[taken]));
                        run.rows[taken]
                    }
                    _ => stride.from(),
                }
            }
        };
        loop {
            link = Link::to(row);
            let Some(&byte) = subject.get(at) else { break 'states };
            let (mut cell, mut width) = (dfa.cell(row, dfa.alphabet.of_byte(byte)), 1);
            if !cell.next.leads_somewhere() {
                if cell.next == Link::DECODE {
                    let c;
                    (c, width) = decode(bytes, at);
                    cell = dfa.cell(row, dfa.alphabet.of_wide(c));
                }
                // A character that crosses `end` is left to the caller, who knows where the subject ends.
                if cell.next == Link::MISSING || at + width > end {
                    break 'states;
                }
            }
            if TAGS {
                let Some(room) = entries.get_mut(len..len + 2) else { break 'states };
                for (entry, mark) in room.iter_mut().zip(cell.marks) {
                    *entry = Event { tag: mark.0.into(), at };
                    len += usize::from(mark != Mark::NONE);
                }
                bits |= cell.marks[0].0;
            }
            (link, at, lookups) = (cell.next, at + width, lookups + 1);
            match link.as_row() {
                Some(next) => row = next,
                None => break,
            }
        }
    }
    *cursor = Cursor { link, at, lookups };
    (log.len, log.bits) = (len, bits);
}
