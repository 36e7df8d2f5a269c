//! The lists of the binders that are under one repetition and no other, where it is always entered.

use super::bytecode::{RowWalk, Slot};
use super::frame::Frame;
use super::matching::Capture;
use super::stop::Outcome;
use super::value::Value;
use crate::matcher::{self, ABSENT, Rows};

#[derive(Debug)]
pub struct Columns {
    pub tags: matcher::Columns,
    pub levels: Vec<u32>,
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

    /// A level that has no register is read from the rows when it is walked.
    #[inline(never)]
    pub fn gather(&self, rows: &Rows, subject: &Value, levels: &[Slot], mut frame: Frame) -> Outcome {
        let spans = rows.spans();
        for (column, &level) in self.levels.iter().enumerate() {
            if let Some(&register) = levels.get(level as usize).filter(|slot| !slot.is_static()) {
                frame.set(register, subject.subtexts(spans, column, self.levels.len())?);
            }
        }
        Ok(())
    }
}

/// Sets the registers from the row that starts at the cursor, if there is one, and gives the cursor after it.
#[inline(always)]
pub fn next_row(rows: &Rows, walk: &RowWalk, subject: &Value, cursor: usize, mut frame: Frame) -> Option<usize> {
    let row = rows.spans().get(cursor..cursor + walk.width as usize)?;
    for &(to, column) in &walk.to {
        match row[column as usize] {
            [_, ABSENT] => frame.set(to, Value::NONE),
            [start, end] => frame.register(to).set_to_subtext(subject, start..end),
        }
    }
    Some(cursor + row.len())
}
