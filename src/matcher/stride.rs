//! Strides: ways to take many bytes at once from one state of the DFA.
//!
//! A stride *skips* the bytes that leave its state as it is, and then compares what follows with a *run*: the
//! transitions that usually come next, one to a lane of a vector. The run is only a guess. The lanes that
//! match are taken, and the table takes over at the first that does not. When all match, the next state is
//! known without waiting for a load from the table, so the processor can work several fields ahead.

use super::Event;
use super::dfa::{Link, Row};
use super::log::Mark;

/// A set of bytes that holds all of those beyond ASCII, or none.
#[derive(Clone, Copy)]
pub struct ByteSet {
    /// Bit `byte >> 4` of entry `byte & 15` is set for each ASCII byte that is unlike those beyond ASCII.
    pub unlike: [u8; 16],
    /// All ones if the set holds the bytes beyond ASCII, and otherwise zero.
    pub beyond: u64,
}

impl ByteSet {
    pub fn new(ascii: u128, beyond: bool) -> ByteSet {
        let mut unlike = [0; 16];
        for byte in (0..128).filter(|byte| (ascii >> byte & 1 == 1) != beyond) {
            unlike[byte & 15] |= 1 << (byte >> 4);
        }
        ByteSet { unlike, beyond: if beyond { u64::MAX } else { 0 } }
    }

    pub fn of(holds_ascii: impl Fn(u8) -> bool, beyond: bool) -> ByteSet {
        ByteSet::new(ascii_where(holds_ascii), beyond)
    }

    pub fn ascii(&self) -> u128 {
        let unlike = (0..16).zip(self.unlike).fold(0, |bits, (low, highs)| {
            (0..8).fold(bits, |bits, high| bits | u128::from(highs >> high & 1) << (16 * high + low))
        });
        if self.beyond == 0 { unlike } else { !unlike }
    }

    /// Inclusive, and in order.
    pub fn ranges(&self) -> Vec<(u8, u8)> {
        let (mut ranges, mut left) = (Vec::new(), self.ascii());
        while left != 0 {
            let first = left.trailing_zeros();
            let end = first + (left >> first).trailing_ones();
            ranges.push((first as u8, (end - 1) as u8));
            left &= u128::MAX.unbounded_shl(end);
        }
        match ranges.last_mut() {
            _ if self.beyond == 0 => {}
            Some((_, last @ 0x7f)) => *last = u8::MAX,
            _ => ranges.push((0x80, u8::MAX)),
        }
        ranges
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        (u32::from(self.unlike[usize::from(byte & 15)]) >> (byte >> 4) & 1 == 1) == (self.beyond == 0)
    }
}

pub fn ascii_where(test: impl Fn(u8) -> bool) -> u128 {
    (0..128).filter(|&byte| test(byte)).fold(0, |bits, byte| bits | 1 << byte)
}

/// How far ahead a [`Probe`] may look.
pub const MAX_PROBE: usize = 16;

#[derive(Clone, Copy)]
pub struct Probe {
    pub offset: usize,
    pub bytes: ByteSet,
}

impl Probe {
    #[inline(always)]
    pub fn passes(&self, bytes: &[u8], at: usize) -> bool {
        bytes.get(at + self.offset).is_some_and(|&byte| self.bytes.contains(byte))
    }
}

/// Lets a skip pass over false starts. In a search for `timeout`, a `t` only adds a thread to the state, and
/// unless an `m` and a `u` follow in their places, that thread is bound to fail.
#[derive(Clone)]
pub struct Filter {
    /// The stops that do more than add threads, and so always count.
    pub firm: ByteSet,
    pub probes: [Probe; 2],
}

impl Filter {
    /// Whether a stop counts.
    #[inline(always)]
    pub fn passes(&self, bytes: &[u8], at: usize) -> bool {
        self.firm.contains(bytes[at]) || self.probes.iter().all(|probe| probe.passes(bytes, at))
    }
}

pub struct Skip {
    pub stops: ByteSet,
    pub filter: Option<Filter>,
    /// The stops again, in the forms that are quickest without vectors of our own.
    few: Option<[u8; 3]>,
    table: [bool; 256],
}

impl Skip {
    pub fn new(stops: ByteSet, filter: Option<Filter>) -> Skip {
        let table = std::array::from_fn(|byte| stops.contains(byte as u8));
        let few = match (0..=u8::MAX).filter(|&byte| stops.contains(byte)).collect::<Vec<_>>()[..] {
            [a] => Some([a; 3]),
            [a, b] => Some([a, b, b]),
            [a, b, c] => Some([a, b, c]),
            _ => None,
        };
        Skip { stops, filter, few, table }
    }

    #[inline(always)]
    pub fn stops_at(&self, bytes: &[u8], at: usize) -> bool {
        self.table[usize::from(bytes[at])] && self.filter.as_ref().is_none_or(|filter| filter.passes(bytes, at))
    }
}

pub const LANES: usize = 32;
/// The ranges of bytes that one lane can accept.
pub const RANGES: usize = 3;
/// The marks that one run can write.
pub const RUN_MARKS: usize = 4;

/// Marks to log, each with its offset, laid out as `Event`s are.
pub type Marks = [[u64; 2]; RUN_MARKS];

#[repr(C, align(32))]
pub struct Run {
    /// A lane accepts the bytes from `low` to `low + span` of each range. Lanes past `len` accept any.
    pub low: [[u8; LANES]; RANGES],
    pub span: [[u8; LANES]; RANGES],
    pub marks: Marks,
    pub mark_count: usize,
    /// The bits of all the marks.
    pub bits: u32,
    pub len: usize,
    /// Where the whole run leads.
    pub next: Link,
    /// The number of marks written, and the state reached, when so many lanes have been taken.
    pub written: [u8; LANES + 1],
    pub rows: [Row; LANES + 1],
}

impl Run {
    pub fn empty(from: Row) -> Run {
        Run {
            low: [[0; LANES]; RANGES],
            span: [[u8::MAX; LANES]; RANGES],
            marks: [[0; 2]; RUN_MARKS],
            mark_count: 0,
            bits: 0,
            len: 0,
            next: Link::to(from),
            written: [0; LANES + 1],
            rows: [from; LANES + 1],
        }
    }

    pub fn has_room(&self, marks: usize) -> bool {
        self.len < LANES && self.mark_count + marks <= RUN_MARKS
    }

    /// Adds a lane that accepts from one to `RANGES` inclusive ranges.
    pub fn push(&mut self, ranges: &[(u8, u8)], marks: impl Iterator<Item = Mark>, next: Link, row: Row) {
        let lane = self.len;
        for (index, &(first, last)) in ranges.iter().cycle().take(RANGES).enumerate() {
            (self.low[index][lane], self.span[index][lane]) = (first, last - first);
        }
        for mark in marks {
            self.marks[self.mark_count] = [mark.0.into(), lane as u64];
            self.bits |= u32::from(mark.0);
            self.mark_count += 1;
        }
        self.len += 1;
        (self.next, self.rows[self.len], self.written[self.len]) = (next, row, self.mark_count as u8);
    }
}

pub struct Stride {
    pub skip: Option<Skip>,
    pub run: Run,
}

impl Stride {
    #[inline(always)]
    pub fn from(&self) -> Row {
        self.run.rows[0]
    }
}

/// The operations of a stride, on one kind of processor.
pub trait Vectors: Copy {
    /// The first place in `at..end` where the skip stops, or else `end`. May read all of `bytes`.
    fn skip(self, skip: &Skip, bytes: &[u8], at: usize, end: usize) -> usize;

    /// The first lane that does not accept its byte, or else `LANES`.
    fn mismatch(self, run: &Run, bytes: &[u8; LANES]) -> usize;

    /// Writes the marks of a run or leap that starts at `at`.
    #[inline(always)]
    fn write_marks(self, marks: &Marks, at: usize, room: &mut [Event; RUN_MARKS]) {
        *room = marks.map(|[mark, lane]| Event { tag: mark as u32, at: at + lane as usize });
    }
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Vectors for Portable {
    #[inline]
    fn skip(self, skip: &Skip, bytes: &[u8], mut at: usize, end: usize) -> usize {
        loop {
            let rest = &bytes[at..end];
            let found = match skip.few {
                Some([a, b, c]) => memchr::memchr3(a, b, c, rest),
                None => rest.iter().position(|&byte| skip.table[usize::from(byte)]),
            };
            match found {
                None => return end,
                Some(offset) if skip.stops_at(bytes, at + offset) => return at + offset,
                Some(offset) => at += offset + 1,
            }
        }
    }

    /// Written so that the compiler can use whatever vectors every processor of the target has.
    #[inline(always)]
    fn mismatch(self, run: &Run, bytes: &[u8; LANES]) -> usize {
        let mut excess = [u8::MAX; LANES];
        for (low, span) in run.low.iter().zip(&run.span) {
            for lane in 0..LANES {
                excess[lane] = excess[lane].min(bytes[lane].wrapping_sub(low[lane]).saturating_sub(span[lane]));
            }
        }
        if excess == [0; LANES] { LANES } else { excess.iter().take_while(|&&excess| excess == 0).count() }
    }
}
