//! The lists of the binders that are under one repetition and no other, where it is always entered.

use super::bytecode::Slot;
use super::frame::Frame;
use super::matching::Capture;
use super::stop::Outcome;
use super::value::Value;
use crate::matcher::{self, Rows};

#[derive(Debug)]
pub struct Columns {
    pub tags: matcher::Columns,
    levels: Vec<u32>,
}

impl Columns {
    /// `tags` is more than the number of any tag.
    pub fn new(end_iteration: u32, tags: usize) -> Columns {
        Columns { tags: matcher::Columns::new(end_iteration, tags), levels: Vec::new() }
    }

    pub fn add(&mut self, level: u32, capture: Capture) {
        self.levels.push(level);
        self.tags.add([capture.open, capture.close], capture.optional);
    }

    #[inline(never)]
    pub fn gather(&self, rows: &Rows, subject: &Value, levels: &[Slot], mut frame: Frame) -> Outcome {
        let spans = rows.spans();
        for (column, &level) in self.levels.iter().enumerate() {
            frame.set(levels[level as usize], subject.subtexts(spans, column, self.levels.len())?);
        }
        Ok(())
    }
}
