//! Writing tags: as events, or as places and rows.

use cranelift_codegen::ir::condcodes::IntCC::*;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, Registers};
use crate::machine_code::MEMORY;
use crate::matcher::native::call::FULL;
use crate::matcher::native::paths::{Edge, Next, Position};
use crate::matcher::{ABSENT, Columns, Event};

impl Emitter<'_, '_> {
    /// Marks what is optional as absent.
    pub(super) fn begin_tags(&mut self) {
        let Some(places) = self.places else { return };
        for &tag in &places.optional {
            let absent = self.code.ins().iconst(I64, ABSENT as i64);
            self.code.ins().store(MEMORY, absent, self.by_tag, place_of(tag));
        }
        if let Some((columns, _)) = &places.rows {
            self.begin_row(columns, self.out);
        }
    }

    /// Writes an edge's tags, and saves its positions.
    pub(super) fn pass(&mut self, edge: &Edge, registers: &mut Registers) {
        let len = self.len;
        let value = |position| match position {
            Position::Here => registers.at,
            Position::End => len,
            Position::Saved(index) => registers.saved[index],
        };
        let writes: Vec<_> = edge.writes.iter().map(|&(tag, position)| (tag, value(position))).collect();
        let saved =
            if let Next::Node(_, saved) = &edge.next { saved.iter().copied().map(value).collect() } else { Vec::new() };
        registers.saved = saved;
        let Some(places) = self.places else {
            return registers.log = registers.log.map(|log| self.write_events(&writes, log));
        };
        for (tag, at) in writes {
            match (&places.rows, registers.log) {
                (Some((columns, _)), Some(row)) if tag == columns.end_iteration => {
                    let next = self.code.ins().iadd_imm_u(row, row_bytes(columns));
                    self.begin_row(columns, next);
                    registers.log = Some(next);
                }
                (Some((columns, _)), Some(row)) if let Some(half) = columns.half_of(tag) => {
                    self.code.ins().store(MEMORY, at, row, place_of(half as u32));
                }
                _ => _ = self.code.ins().store(MEMORY, at, self.by_tag, place_of(tag)),
            }
        }
    }

    /// Gives the end of so many bytes of the room, and goes on only if they are there.
    fn require_room(&mut self, from: Value, bytes: i64) -> Value {
        let (end, full) = (self.code.ins().iadd_imm_u(from, bytes), self.exit(FULL));
        self.require_that(end, UnsignedLessThanOrEqual, self.limit, full);
        end
    }

    /// Gives where the next event goes.
    fn write_events(&mut self, events: &[(u32, Value)], first: Value) -> Value {
        if events.is_empty() {
            return first;
        }
        let end = self.require_room(first, (events.len() * size_of::<Event>()) as i64);
        for (offset, &(tag, at)) in (0..).step_by(size_of::<Event>()).zip(events) {
            let tag = self.code.ins().iconst(I32, i64::from(tag));
            self.code.ins().store(MEMORY, tag, first, offset + std::mem::offset_of!(Event, tag) as i32);
            self.code.ins().store(MEMORY, at, first, offset + std::mem::offset_of!(Event, at) as i32);
        }
        end
    }

    fn begin_row(&mut self, columns: &Columns, row: Value) {
        self.require_room(row, row_bytes(columns));
        for (column, _) in (0..).zip(&columns.binders).filter(|(_, (_, is_optional))| *is_optional) {
            let absent = self.code.ins().iconst(I64, ABSENT as i64);
            self.code.ins().store(MEMORY, absent, row, place_of(2 * column + 1));
        }
    }
}

fn row_bytes(columns: &Columns) -> i64 {
    (columns.binders.len() * size_of::<[usize; 2]>()) as i64
}

fn place_of(tag: u32) -> i32 {
    (tag as usize * size_of::<usize>()) as i32
}
