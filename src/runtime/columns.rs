//! The lists of the binders under one repetition, gathered in one pass with no branch that depends on the events.

use std::mem;

use super::bytecode::Slot;
use super::frame::Frame;
use super::matching::Capture;
use super::stop::Outcome;
use super::value::Value;
use crate::matcher::Event;

/// Binders that are under this repetition and no other, where it is always entered.
///
/// The events fill a table with a row for each iteration. Its first cell takes the tags that do not matter, and
/// each later one is where a binder starts and ends.
#[derive(Debug)]
pub struct Columns {
    pub end_iteration: u32,
    /// Indexed by tag.
    entries: Box<[Entry]>,
    levels: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// Where in the row the event's offset goes, in half cells.
    place: u32,
    /// How far the next event's row is from this one's, in half cells.
    advance: u32,
}

/// Scratch space. Between uses no cell has an end.
#[derive(Default)]
pub struct Table(Vec<[usize; 2]>);

impl Table {
    #[cold]
    fn grow(&mut self, cells: usize) -> &mut [usize] {
        self.0.resize(self.0.len().max(2 * cells), [0, Capture::ABSENT]);
        self.0.as_flattened_mut()
    }
}

impl Columns {
    /// `tags` is more than the number of any tag.
    pub fn new(end_iteration: u32, tags: usize) -> Columns {
        Columns { end_iteration, entries: vec![Entry::default(); tags].into(), levels: Vec::new() }
    }

    pub fn add(&mut self, level: u32, capture: Capture) {
        self.levels.push(level);
        let start = 2 * self.levels.len() as u32;
        self.entries[capture.open as usize].place = start;
        self.entries[capture.close as usize].place = start + 1;
        self.entries[self.end_iteration as usize].advance = start + 2;
    }

    #[inline(never)]
    pub fn gather(
        &self,
        events: &[Event],
        subject: &Value,
        levels: &[Slot],
        table: &mut Table,
        mut frame: Frame,
    ) -> Outcome {
        let (entries, width) = (&self.entries[..], self.levels.len() + 1);
        let (mut halves, mut row) = (table.0.as_flattened_mut(), 0);
        for event in events {
            let Entry { place, advance } = entries[event.tag as usize];
            let place = row + place as usize;
            if place >= halves.len() {
                halves = table.grow(row / 2 + width);
            }
            halves[place] = event.at;
            row += advance as usize;
        }
        if row > halves.len() {
            halves = table.grow(row / 2);
        }
        let (cells, count) = (&mut halves.as_chunks_mut().0[..row / 2], row / 2 / width);
        for (column, &level) in (1..).zip(&self.levels) {
            let list = subject.subtexts(count, |row| {
                let [start, end] = &mut cells[row * width + column];
                (*start, mem::replace(end, Capture::ABSENT))
            });
            frame.set(levels[level as usize], list?);
        }
        Ok(())
    }
}
