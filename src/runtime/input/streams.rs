//! The streams that `for` loops are walking, innermost last.

use std::mem;

use super::layout::Layout;
use super::records::Context;
use super::table::Table;
use super::{Reader, Rejects, Returns};
use crate::check::reading::{Stream, Unit};
use crate::runtime::host::{Input, InputPlace};
use crate::runtime::stop::Outcome;
use crate::runtime::value::Value;

struct Walk<'a, 'h> {
    unit: &'a Unit,
    /// Absent for the run's own inputs.
    file: Option<Reader<'h>>,
    table: Table,
    /// For standard error, once the stream has ended.
    notes: String,
}

pub struct Walks<'a, 'h> {
    open: Vec<Walk<'a, 'h>>,
    named_file: &'a dyn Fn(&str) -> Input<'h>,
    rejects: Option<&'a Rejects>,
    /// In a worker, that of the CSV input which its batches come from.
    pub given_layout: Option<Layout>,
}

impl<'a, 'h> Walks<'a, 'h> {
    pub fn new(named_file: &'a dyn Fn(&str) -> Input<'h>, rejects: Option<&'a Rejects>) -> Self {
        Walks { open: Vec::new(), named_file, rejects, given_layout: None }
    }

    #[inline(never)]
    pub fn start(&mut self, stream: &'a Stream, path: &Value, separator: &Value, input: &Reader<'h>) -> Outcome {
        let returns = Returns::needed(stream.unit.is_csv(), self.rejects);
        let open = || {
            let reader = Reader::new(vec![(self.named_file)(path.str())], returns, input.limits);
            reader.map(|reader| Reader { dtds: input.dtds.clone(), ..reader })
        };
        let file = (!path.is_none()).then(open).transpose()?;
        let table = match &self.given_layout {
            Some(layout) => Table::with_layout(layout.clone(), input),
            None => Table::new(separator)?,
        };
        self.open.push(Walk { unit: &stream.unit, file, table, notes: String::new() });
        Ok(())
    }

    #[inline(never)]
    pub fn end(&mut self) {
        self.open.pop();
    }

    pub fn next(&mut self, input: &mut Reader<'h>, context: &mut Context) -> Outcome<Option<Value>> {
        let Walk { unit, file, table, notes } = self.open.last_mut().expect("a stream has started");
        let reader = match file {
            Some(file) => {
                input.volume += mem::take(&mut file.volume);
                file
            }
            None => input,
        };
        match unit {
            Unit::Line(None) => reader.next_line(context.output),
            Unit::Line(Some(expected)) => reader.typed_line(expected, context),
            Unit::Paragraph => reader.paragraph(context.output),
            Unit::Record(start) => reader.record(*start, notes, context),
            Unit::Row(columns) => table.next(reader, Some(columns), context),
            Unit::Element(matcher) => reader.next_element(*matcher, context),
            Unit::Cells => table.next(reader, None, context),
        }
    }

    /// That of the input whose rows the innermost stream walks, once its top has been read.
    pub fn layout(&self, input: &Reader) -> Option<&Layout> {
        self.open.last()?.table.layout(input)
    }

    /// The line of a named file that the script is working on.
    pub fn place(&self) -> Option<InputPlace> {
        self.open.last()?.file.as_ref()?.place()
    }
}
