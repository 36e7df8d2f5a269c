//! The columns of the DFA's table: one for each class of characters that no set of the automaton divides.
//!
//! The table reads bytes, but has no states inside a character. The subject is valid UTF-8, so a character's
//! first byte takes the whole transition and its other bytes do nothing. Most states treat all characters
//! beyond ASCII alike, and only the others decode them. So `\p{L}` costs a column, not hundreds of states.

use foldhash::{HashMap, HashMapExt};

use super::graph::Set;

/// Holds no transition, but the number of the row's state.
pub const HEADER: usize = 0;
/// Every byte of a character but its first.
pub const CONTINUATION: usize = 1;
/// The first byte of any character beyond ASCII.
pub const LEAD: usize = 2;

/// The Basic Multilingual Plane is indexed in blocks of this many characters.
const BLOCK: u32 = 64;
const BLOCKS: u32 = 0x1_0000 / BLOCK;

pub struct Alphabet {
    by_byte: [u8; 256],
    /// A character of each column.
    examples: Vec<char>,
    /// The columns of ASCII come before this one.
    first_wide: usize,
    /// Beyond ASCII: where each interval starts, and its column. Empty if no set divides those characters.
    intervals: Vec<(u32, u32)>,
    /// How many intervals start before each block.
    blocks: Vec<u32>,
}

impl Alphabet {
    pub fn new(sets: &[Set]) -> Alphabet {
        let mut by_byte = [LEAD as u8; 256];
        by_byte[0x80..0xc0].fill(CONTINUATION as u8);
        let mut examples = vec!['\u{80}'; LEAD + 1];
        for class in ascii_classes(sets) {
            for byte in (0..128).filter(|byte| class >> byte & 1 == 1) {
                by_byte[byte] = examples.len() as u8;
            }
            examples.push(char::from(class.trailing_zeros() as u8));
        }

        let (mut intervals, first_wide) = (wide_classes(sets), examples.len());
        let mut columns = HashMap::new();
        for (first, class) in &mut intervals {
            *class = *columns.entry(*class).or_insert_with(|| {
                examples.push(char::from_u32(*first).expect("no interval starts at a surrogate"));
                examples.len() as u32 - 1
            });
        }
        let starts_before = |block| intervals.partition_point(|interval| interval.0 < block * BLOCK) as u32;
        let blocks = if intervals.is_empty() { Vec::new() } else { (0..=BLOCKS).map(starts_before).collect() };
        Alphabet { by_byte, examples, first_wide, intervals, blocks }
    }

    pub fn width(&self) -> usize {
        self.examples.len()
    }

    pub fn first_wide(&self) -> usize {
        self.first_wide
    }

    /// The first and last code point of each interval beyond ASCII, and its column.
    pub fn wide_intervals(&self) -> impl Iterator<Item = (u32, u32, usize)> {
        let lasts = self.intervals.iter().skip(1).map(|interval| interval.0 - 1).chain([char::MAX.into()]);
        self.intervals.iter().zip(lasts).map(|(&(first, column), last)| (first, last, column as usize))
    }

    /// The column of each code point below `end`, as `of_wide` gives it, if every column fits in a byte.
    pub fn wide_columns(&self, end: u32) -> Option<Box<[u8]>> {
        let mut columns = Vec::with_capacity(end as usize);
        self.wide_intervals().for_each(|(_, last, column)| columns.resize(end.min(last + 1) as usize, column as u8));
        (self.width() <= 1 << u8::BITS && columns.len() == end as usize).then(|| columns.into())
    }

    pub fn example(&self, column: usize) -> char {
        self.examples[column]
    }

    #[inline(always)]
    pub fn of_byte(&self, byte: u8) -> usize {
        self.by_byte[usize::from(byte)].into()
    }

    /// The column of a character beyond ASCII, whether or not any set tells them apart.
    #[inline]
    pub fn of_any_wide(&self, c: char) -> usize {
        if self.intervals.is_empty() { LEAD } else { self.of_wide(c) }
    }

    /// The column of a character beyond ASCII, for a state that tells them apart.
    #[inline]
    pub fn of_wide(&self, c: char) -> usize {
        let code = u32::from(c).max(0x80);
        let block = (code / BLOCK).min(BLOCKS) as usize;
        let first = self.blocks[block] as usize;
        let last = self.blocks.get(block + 1).map_or(self.intervals.len(), |&last| last as usize);
        let after = first + self.intervals[first..last].partition_point(|interval| interval.0 <= code);
        self.intervals[after - 1].1 as usize
    }
}

fn ascii_classes(sets: &[Set]) -> Vec<u128> {
    let mut classes = vec![u128::MAX];
    for set in sets {
        for index in 0..classes.len() {
            let inside = classes[index] & set.cover.ascii;
            if inside != 0 && inside != classes[index] {
                classes[index] ^= inside;
                classes.push(inside);
            }
        }
    }
    classes
}

/// The intervals beyond ASCII, each as its first character and a number that its class shares.
fn wide_classes(sets: &[Set]) -> Vec<(u32, u32)> {
    let dividing = || sets.iter().filter(|set| set.divides_wide());
    let mut starts = Vec::new();
    for (first, last) in dividing().flat_map(|set| set.chars.ranges()) {
        let bounds = [Some('\u{80}'), Some(first), (last..=char::MAX).nth(1)];
        starts.extend(bounds.into_iter().flatten().filter(|c| !c.is_ascii()).map(u32::from));
    }
    starts.sort_unstable();
    starts.dedup();
    let mut intervals: Vec<(u32, u32)> = starts.into_iter().map(|first| (first, 0)).collect();
    let mut classes = 0;
    for set in dividing() {
        let mut split = HashMap::new();
        for (first, last) in set.chars.ranges() {
            let from = intervals.partition_point(|interval| interval.0 < first.into());
            for (_, class) in intervals[from..].iter_mut().take_while(|interval| interval.0 <= last.into()) {
                *class = *split.entry(*class).or_insert_with(|| {
                    classes += 1;
                    classes
                });
            }
        }
    }
    intervals
}
