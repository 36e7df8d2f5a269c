//! Leaps: four transitions of the DFA in one look-up, for inputs whose fields are too short for strides.
//!
//! The table takes a byte only once the load for the byte before has come back. Four bytes are first named by
//! their columns, as a *word*, which needs no state and so overlaps with earlier work. Most inputs have few
//! words, so those of a sample get a table of their own. Any other byte is taken alone.

use std::cmp::Reverse;

use indexmap::IndexSet;

use super::Event;
use super::dfa::{Dfa, Link, Row};
use super::log::Log;
use super::scan::Cursor;
use super::stride::{Marks, RUN_MARKS, Vectors};
use super::tune::END;

/// The bytes in a word.
const WORD: usize = 4;
/// A word is spelt with a digit of this many bits for each byte's column. Digit 0 is for no byte, past the end.
const DIGIT_BITS: usize = 4;
/// The digit of the columns that are too rare to have their own.
const RARE: u16 = (1 << DIGIT_BITS) - 1;
/// The most words, and the most lists of marks, so that a byte numbers them.
const MAX_NUMBERS: usize = 256;
const MAX_STATES: usize = 64;
/// Not the place of any state.
const NOWHERE: u8 = u8::MAX;
/// A byte taken alone, with the branch that it mispredicts, costs about as much as this many look-ups in the table.
const MISS_COST: usize = 8;

#[derive(Clone, Copy)]
#[repr(align(8))]
struct Leap {
    /// The place of the state that it leads to.
    next: u8,
    marks: u8,
    mark_count: u8,
    /// The bits of all the marks.
    bits: u32,
}

impl Leap {
    const MISSING: Leap = Leap { next: NOWHERE, marks: 0, mark_count: 0, bits: 0 };
}

pub struct Leaps {
    /// For each offset in a word, the digit of each byte, shifted to its place.
    digits: [[u16; 256]; WORD],
    /// The number of each spelling, or 0 if it has none.
    words: Box<[u8; 1 << (DIGIT_BITS * WORD)]>,
    /// By a state's place, and then by word.
    leaps: Vec<[Leap; MAX_NUMBERS]>,
    marks: Box<[Marks; MAX_NUMBERS]>,
    /// The state in each place, and the place of each state by its number.
    rows: Vec<Row>,
    places: Vec<u8>,
}

/// The numbers of the counts that are not 0, highest count first.
fn commonest(counts: impl IntoIterator<Item = (usize, usize)>) -> impl Iterator<Item = usize> {
    let mut ranked: Vec<_> = counts.into_iter().filter(|&(_, count)| count > 0).collect();
    ranked.sort_unstable_by_key(|&(number, count)| (Reverse(count), number));
    ranked.into_iter().map(|(number, _)| number)
}

fn counts(numbers: impl Iterator<Item = usize>) -> foldhash::HashMap<usize, usize> {
    let mut counts = foldhash::HashMap::default();
    numbers.for_each(|number| *counts.entry(number).or_default() += 1);
    counts
}

fn boxed<T: Clone, const N: usize>(item: T) -> Box<[T; N]> {
    vec![item; N].try_into().ok().expect("it has that length")
}

impl Leaps {
    /// Leaps for a sample's bytes, which were read in these states, if they would pay for their misses.
    pub fn fitted(dfa: &Dfa, rows: &[Row], bytes: &[u8]) -> Option<Leaps> {
        let places = || (0..bytes.len()).filter(|&at| bytes[at] != END);
        let pays = |taken: usize| taken > MISS_COST * (places().count() - taken);
        let is_plain = |at: &usize| dfa.cell(rows[*at], dfa.alphabet.of_byte(bytes[*at])).next.as_row().is_some();
        if dfa.start.as_row().is_none() || !pays(places().filter(is_plain).count()) {
            return None;
        }

        let columns = counts(places().map(|at| dfa.alphabet.of_byte(bytes[at])));
        let columns: Vec<usize> = commonest(columns).take(usize::from(RARE) - 1).collect();
        let digit = |byte: usize| (1..).zip(&columns).find(|it| *it.1 == dfa.alphabet.of_byte(byte as u8));
        let digits: [u16; 256] = std::array::from_fn(|byte| digit(byte).map_or(RARE, |it| it.0));
        let states = commonest(counts(rows.iter().map(|row| row.0 as usize))).map(|row| Row(row as u32));
        let mut table = Leaps {
            digits: std::array::from_fn(|offset| digits.map(|digit| digit << (DIGIT_BITS * offset))),
            words: boxed(0),
            leaps: Vec::new(),
            marks: boxed(Marks::default()),
            rows: states.take(MAX_STATES).collect(),
            places: Vec::new(),
        };
        for (place, &row) in (0..).zip(&table.rows) {
            table.places.resize(table.places.len().max(dfa.number(row) + 1), NOWHERE);
            table.places[dfa.number(row)] = place;
        }

        let spelling_at = |at: usize| table.spelling(bytes[at..].iter().take_while(|&&byte| byte != END));
        let spellings: Vec<usize> = places().map(spelling_at).collect();
        table.fill(dfa, commonest(counts(spellings.iter().copied())), &columns);
        let is_taken = |&(at, &spelling): &(usize, &usize)| {
            let leaps = table.leaps.get(usize::from(table.place(dfa, rows[at])));
            leaps.is_some_and(|leaps| leaps[usize::from(table.words[spelling])].next != NOWHERE)
        };
        pays(places().zip(&spellings).filter(is_taken).count()).then_some(table)
    }

    /// Numbers the first of these spellings, and works out their leaps. `columns` are those of the digits from 1.
    fn fill(&mut self, dfa: &Dfa, spellings: impl Iterator<Item = usize>, columns: &[usize]) {
        let columns_of = |spelling: usize| {
            let digits = (0..WORD).map(|offset| spelling >> (DIGIT_BITS * offset) & usize::from(RARE));
            let word = digits.take_while(|&digit| digit > 0).map(|digit| columns.get(digit - 1).copied());
            Some((spelling, word.collect::<Option<Vec<usize>>>()?))
        };
        let mut lists = IndexSet::new();
        self.leaps = vec![[Leap::MISSING; MAX_NUMBERS]; self.rows.len()];
        for (number, (spelling, word)) in (1..=u8::MAX).zip(spellings.filter_map(columns_of)) {
            self.words[spelling] = number;
            for place in 0..self.rows.len() {
                let leap = self.work_out(dfa, self.rows[place], &word, &mut lists);
                self.leaps[place][usize::from(number)] = leap.unwrap_or(Leap::MISSING);
            }
        }
        self.marks.iter_mut().zip(lists).for_each(|(marks, list)| *marks = list);
    }

    fn work_out(&self, dfa: &Dfa, mut row: Row, word: &[usize], lists: &mut IndexSet<Marks>) -> Option<Leap> {
        let (mut marks, mut mark_count, mut bits) = (Marks::default(), 0, 0);
        for (offset, &column) in (0..).zip(word) {
            let cell = dfa.cell(row, column);
            row = cell.next.as_row()?;
            for mark in cell.marks() {
                *marks.get_mut(usize::from(mark_count))? = [mark.0.into(), offset];
                (mark_count, bits) = (mark_count + 1, bits | u32::from(mark.0));
            }
        }
        Some(Leap { next: self.place(dfa, row), marks: lists.insert_full(marks).0.try_into().ok()?, mark_count, bits })
    }

    #[inline(always)]
    fn place(&self, dfa: &Dfa, row: Row) -> u8 {
        self.places.get(dfa.number(row)).copied().unwrap_or(NOWHERE)
    }

    #[inline(always)]
    fn spelling<'b>(&self, bytes: impl IntoIterator<Item = &'b u8>) -> usize {
        let mut spelling = 0;
        for (digits, &byte) in self.digits.iter().zip(bytes) {
            spelling |= digits[usize::from(byte)];
        }
        spelling.into()
    }

    /// Moves the cursor towards `end`, for as long as it stays among plain states and the log has room.
    #[inline(always)]
    pub fn follow(
        &self,
        vectors: impl Vectors,
        dfa: &Dfa,
        bytes: &[u8],
        end: usize,
        cursor: &mut Cursor,
        log: &mut Log,
    ) {
        while let Some(row) = cursor.link.as_row() {
            self.leap_from(self.place(dfa, row), vectors, bytes, end, cursor, log);
            if cursor.at == end || !step(dfa, bytes[cursor.at], cursor, log) {
                return;
            }
        }
    }

    /// Leaps from the state in a place until `end` or the first miss.
    #[inline(always)]
    fn leap_from(
        &self,
        place: u8,
        vectors: impl Vectors,
        bytes: &[u8],
        end: usize,
        cursor: &mut Cursor,
        log: &mut Log,
    ) {
        let Some(leaps) = self.leaps.get(usize::from(place)) else { return };
        let Some(last_room) = log.entries.len().checked_sub(RUN_MARKS) else { return };
        let (table, entries) = (&self.leaps[..], &mut log.entries[..]);
        let mut flight = Flight { table, place, leaps, entries, last_room, len: log.len, bits: log.bits };
        let mut at = cursor.at;
        for word in bytes[at..end].as_chunks::<WORD>().0 {
            let Some(()) = flight.take(self, vectors, self.spelling(word), at) else { break };
            at += WORD;
        }
        // What is left is spelt with its padding, which is masked off, since a loop over it would be mispredicted.
        if let (left @ 1..WORD, Some(word)) = (end - at, bytes[at..].first_chunk::<WORD>())
            && flight.take(self, vectors, self.spelling(word) & ((1 << (DIGIT_BITS * left)) - 1), at).is_some()
        {
            at = end;
        }
        (cursor.link, cursor.at) = (Link::to(self.rows[usize::from(flight.place)]), at);
        (log.len, log.bits) = (flight.len, flight.bits);
    }
}

/// The state and the log's fields, where the compiler can keep them in registers.
struct Flight<'a> {
    table: &'a [[Leap; MAX_NUMBERS]],
    place: u8,
    leaps: &'a [Leap; MAX_NUMBERS],
    entries: &'a mut [Event],
    /// The most entries after which there is room for a leap's marks.
    last_room: usize,
    len: usize,
    bits: u32,
}

impl Flight<'_> {
    #[inline(always)]
    fn take(&mut self, all: &Leaps, vectors: impl Vectors, spelling: usize, at: usize) -> Option<()> {
        let leap = &self.leaps[usize::from(all.words[spelling])];
        if self.len > self.last_room {
            return None;
        }
        let (leaps, room) = (self.table.get(usize::from(leap.next))?, self.entries[self.len..].first_chunk_mut()?);
        vectors.write_marks(&all.marks[usize::from(leap.marks)], at, room);
        (self.place, self.leaps) = (leap.next, leaps);
        (self.len, self.bits) = (self.len + usize::from(leap.mark_count), self.bits | leap.bits);
        Some(())
    }
}

/// Takes one byte, if the table has its cell and the log has room.
#[cold]
fn step(dfa: &Dfa, byte: u8, cursor: &mut Cursor, log: &mut Log) -> bool {
    let cell = dfa.cell(dfa.row(cursor.link), dfa.alphabet.of_byte(byte));
    let is_ready = cell.next.leads_somewhere() && log.len + RUN_MARKS <= log.entries.len();
    if is_ready {
        cell.marks().for_each(|mark| log.write(mark, cursor.at));
        (cursor.link, cursor.at, cursor.lookups) = (cell.next, cursor.at + 1, cursor.lookups + MISS_COST);
    }
    is_ready
}
