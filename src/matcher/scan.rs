//! The inner loop: following the transitions and strides that the DFA already has. It builds and allocates
//! nothing, and returns when it would need to, so native code for a DFA could stand in for it.

#[cfg(target_arch = "x86_64")]
use super::avx2::Avx2;
use super::dfa::{Cell, Dfa, Link, Row, Target};
use super::leap::Leaps;
use super::log::{Log, Mark};
use super::stride::{LANES, Portable, Vectors};
use super::threads::decode;
use super::{Engine, Event};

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
    /// Absent for the engine that has no table.
    pub fn of(engine: Engine) -> Option<Scanner> {
        #[cfg(target_arch = "x86_64")]
        if let (Engine::Auto | Engine::Native | Engine::Table, Some(avx2)) = (engine, Avx2::detect()) {
            return Some(Scanner::Avx2(avx2));
        }
        (engine != Engine::TwoPhase).then_some(Scanner::Portable)
    }

    /// Moves the cursor until it reaches `end`, a final state or a missing cell, or the log has no room.
    #[inline(always)]
    pub fn scan(self, dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
        if let Some(leaps) = &dfa.leaps {
            match self {
                Scanner::Portable => leap_portably(leaps, dfa, bytes, end, cursor, log),
                #[cfg(target_arch = "x86_64")]
                Scanner::Avx2(avx2) => avx2.leap(leaps, dfa, bytes, end, cursor, log),
            }
            if cursor.at == end {
                return;
            }
        }
        match dfa.most_marks {
            0 => self.scan_marking::<0>(dfa, bytes, end, cursor, log),
            1 => self.scan_marking::<1>(dfa, bytes, end, cursor, log),
            _ => self.scan_marking::<2>(dfa, bytes, end, cursor, log),
        }
    }

    #[inline(always)]
    fn scan_marking<const MARKS: usize>(self, dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
        match self {
            Scanner::Portable => scan_portably::<MARKS>(dfa, bytes, end, cursor, log),
            #[cfg(target_arch = "x86_64")]
            Scanner::Avx2(avx2) => avx2.scan::<MARKS>(dfa, bytes, end, cursor, log),
        }
    }
}

#[inline(never)]
fn scan_portably<const MARKS: usize>(dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
    scan::<_, MARKS>(Portable, dfa, bytes, end, cursor, log);
}

#[inline(never)]
fn leap_portably(leaps: &Leaps, dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
    leaps.follow(Portable, dfa, bytes, end, cursor, log);
}

/// The log's fields, where the compiler can keep them in registers. Marks are always written, and kept or not by
/// how far `len` moves, since a branch on whether there are any would often be mispredicted.
struct Pen<'a> {
    entries: &'a mut [Event],
    len: usize,
    bits: u32,
}

impl Pen<'_> {
    #[inline(always)]
    fn write<const MARKS: usize>(&mut self, cell: Cell, at: usize) -> Option<()> {
        if MARKS > 0 {
            let room = self.entries.get_mut(self.len..)?.first_chunk_mut::<MARKS>()?;
            for (entry, mark) in room.iter_mut().zip(&cell.marks) {
                *entry = Event { tag: mark.0.into(), at };
                self.len += usize::from(*mark != Mark::NONE);
            }
            self.bits |= u32::from(cell.marks[0].0);
        }
        Some(())
    }
}

/// `MARKS` is the most marks that any cell has.
#[inline(always)]
pub fn scan<V: Vectors, const MARKS: usize>(
    vectors: V,
    dfa: &Dfa,
    bytes: &[u8],
    end: usize,
    cursor: &mut Cursor,
    log: &mut Log,
) {
    let (mut link, mut at) = (cursor.link, cursor.at);
    let mut pen = Pen { entries: &mut log.entries, len: log.len, bits: log.bits };
    loop {
        let mut row = match link.target() {
            Target::Final(_) => break,
            Target::Row(row) => row,
            Target::Stride(stride) => {
                let stride = &dfa.strides[stride];
                let run = &stride.run;
                if let Some(skip) = &stride.skip {
                    at = vectors.skip(skip, bytes, at, end);
                }
                if at >= end {
                    link = Link::to(stride.from());
                    break;
                }
                match bytes[at..].first_chunk() {
                    Some(block) if run.len > 0 => {
                        if MARKS > 0 {
                            let Some(room) = pen.entries[pen.len..].first_chunk_mut() else { break };
                            vectors.write_marks(&run.marks, at, room);
                            pen.bits |= run.bits;
                        }
                        let mismatch = vectors.mismatch(run, block);
                        if mismatch == LANES && at + run.len <= end {
                            (link, at, pen.len) = (run.next, at + run.len, pen.len + run.mark_count);
                            continue;
                        }
                        let taken = mismatch.min(end - at);
                        (at, pen.len) = (at + taken, pen.len + usize::from(run.written[taken]));
                        run.rows[taken]
                    }
                    _ => stride.from(),
                }
            }
        };

        let (subject, first) = (&bytes[..end], at);
        let column_at = |at: usize| subject.get(at).map(|&byte| dfa.alphabet.of_byte(byte));
        let mut column = column_at(at);
        let unusual = loop {
            let Some(cell) = column.map(|column| dfa.cell(row, column)) else { break None };
            let Some(next) = cell.next.as_row() else { break Some(cell) };
            // Read before the marks are written: a processor may hold a load until earlier stores have addresses.
            column = column_at(at + 1);
            let Some(()) = pen.write::<MARKS>(*cell, at) else { break None };
            (row, at) = (next, at + 1);
        };
        cursor.lookups += at - first + 1;
        link = Link::to(row);
        let Some(mut cell) = unusual else { break };
        let mut width = 1;
        if cell.next == Link::DECODE {
            (cell, width) = wide_cell(dfa, row, bytes, at);
        }
        // A character that crosses `end` is left to the caller, who knows where the subject ends.
        if cell.next == Link::MISSING || at + width > end || pen.write::<MARKS>(*cell, at).is_none() {
            break;
        }
        (link, at) = (cell.next, at + width);
    }
    (cursor.link, cursor.at) = (link, at);
    (log.len, log.bits) = (pen.len, pen.bits);
}

/// The cell for the character at `at`, and its length. Out of line, to leave the loop its registers.
#[inline(never)]
fn wide_cell<'a>(dfa: &'a Dfa, row: Row, bytes: &[u8], at: usize) -> (&'a Cell, usize) {
    let (c, width) = decode(bytes, at);
    (dfa.cell(row, dfa.alphabet.of_wide(c)), width)
}
