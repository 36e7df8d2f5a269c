//! CSV rows as values. A cell is a slice of the input's block unless it holds a doubled quote.

use super::Reader;
use super::layout::{Layout, without_quotes};
use super::records::{Context, bad_input, place_after};
use crate::check::reading::{Column, Content};
use crate::formats::csv::{Cell, Fault, Row, separator_name};
use crate::matcher::mismatch::{excerpt, locate};
use crate::runtime::builtins::number::{parse_float, parse_int};
use crate::runtime::host::{Failure, FailureKind};
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::{Packer, Value};

/// So that a quote that is never closed does not pull the rest of the input into memory.
fn most_quoted(reader: &Reader) -> usize {
    (reader.limits.line_bytes / 8).max(64 << 20)
}

#[derive(Default)]
pub struct Table {
    given_separator: Option<u8>,
    layout: Layout,
    /// The input that `layout` is for, counted from 1.
    input: usize,
    row: Row,
    unescaped: Vec<u8>,
    packer: Packer,
}

/// Why a row gives no value. It is put into words only if the row is not set aside.
enum Damage<'c> {
    Quote(Fault),
    Width,
    Cell(&'c Column, Cell, Value),
}

impl Table {
    pub fn new(separator: &Value) -> Outcome<Table> {
        let given_separator = match (!separator.is_none()).then(|| separator.bytes()) {
            None => None,
            Some(&[byte]) if !b"\"\r\n".contains(&byte) => Some(byte),
            Some(_) => {
                let shown = excerpt(separator.str(), 0);
                let rule = "a separator is one ASCII character other than a quote or a line end";
                return Err(Stop::run(format!("{rule}, not {shown}")));
            }
        };
        Ok(Table { given_separator, ..Table::default() })
    }

    /// The layout of the input that the reader is in, once its top has been read.
    pub fn layout(&self, reader: &Reader) -> Option<&Layout> {
        (self.input == reader.opened).then_some(&self.layout)
    }

    /// For a reader that is given the middle of an input.
    pub fn with_layout(layout: Layout, reader: &Reader) -> Table {
        Table { layout, input: reader.opened, ..Table::default() }
    }

    /// A record if there are `columns`, and otherwise a list.
    pub fn next(
        &mut self,
        reader: &mut Reader,
        columns: Option<&[Column]>,
        context: &mut Context,
    ) -> Outcome<Option<Value>> {
        while reader.has_more(context.output)? {
            if self.input != reader.opened {
                self.input = reader.opened;
                self.layout = reader.layout(self.given_separator, columns, context.output)?;
                continue;
            }
            if !reader.scan_row(&mut self.row, (0, self.layout.separator), most_quoted(reader), context.output)? {
                return Err(self.endless_quote(reader));
            }
            let text = reader.peek(0, self.row.len);
            let mut value = None;
            if !self.row.is_empty(text.bytes()) && !self.repeats_header(text.bytes()) {
                match (self.value(&text, columns, context)?, context.rejects) {
                    (Ok(row), _) => value = Some(row),
                    // A quote that is never closed would take all the later rows with it.
                    (Err(damage), Some(rejects)) if !matches!(damage, Damage::Quote(Fault::Unclosed { .. })) => {
                        rejects.row(&self.layout.preamble, text.bytes())?;
                    }
                    (Err(damage), _) => return Err(self.explain(damage, reader, context)),
                }
            }
            reader.pass(self.row.len, 1 + self.row.breaks);
            if value.is_some() {
                return Ok(value);
            }
        }
        Ok(None)
    }

    /// As it does where files have been joined end to end. In a single column the same word may well be data.
    #[inline]
    fn repeats_header(&self, row: &[u8]) -> bool {
        let row = row.strip_prefix("\u{feff}".as_bytes()).unwrap_or(row);
        self.layout.width > 1 && row.trim_ascii_end() == self.layout.header.trim_ascii_end()
    }

    #[inline]
    fn value<'c>(
        &mut self,
        row: &Value,
        columns: Option<&'c [Column]>,
        context: &mut Context,
    ) -> Outcome<Result<Value, Damage<'c>>> {
        if let Some(fault) = self.row.fault {
            return Ok(Err(Damage::Quote(fault)));
        }
        let Some(columns) = columns else {
            let mut list = Value::new_list(self.row.cells.len());
            for index in 0..self.row.cells.len() {
                list.push(self.text(row, self.row.cells[index])?)?;
            }
            return Ok(Ok(list));
        };
        if self.row.cells.len() != self.layout.width {
            return Ok(Err(Damage::Width));
        }
        let mut record = Value::new_list(columns.len());
        for (index, column) in columns.iter().enumerate() {
            let Some(place) = self.layout.places[index] else {
                record.push(Value::NONE)?;
                continue;
            };
            let cell = self.row.cells[place];
            let text = self.text(row, cell)?;
            match convert(text, column, context).or_else(|text| convert(trimmed(&text), column, context)) {
                Ok(field) => record.push(field)?,
                Err(text) => return Ok(Err(Damage::Cell(column, cell, text))),
            }
        }
        Ok(Ok(record))
    }

    #[inline(always)]
    fn text(&mut self, row: &Value, cell: Cell) -> Outcome<Value> {
        if cell.escaped {
            cell.unescape(row.bytes(), &mut self.unescaped);
            return self.packer.copy(&self.unescaped);
        }
        let text = row.subtext(cell.range());
        Ok(if self.layout.padded && !cell.quoted { trimmed(&text) } else { text })
    }

    #[cold]
    fn endless_quote(&self, reader: &Reader) -> Box<Stop> {
        let before = &reader.rest()[..self.row.open_quote().unwrap_or(0)];
        let message =
            format!("this quote is not closed within the limit of {} MB for a cell", most_quoted(reader) >> 20);
        let place = Some(place_after(&reader.name, reader.line + 1, before));
        Box::new(Stop::Failure(Failure { kind: FailureKind::Limit, message, span: None, place }))
    }

    #[cold]
    fn explain(&self, damage: Damage, reader: &Reader, context: &Context) -> Box<Stop> {
        const RULE: &str = "a cell that holds a quote is written in quotes, with that quote doubled";
        let row = reader.rest();
        let place = |at: usize| place_after(&reader.name, reader.line + 1, &row[..at]);
        let is_quote = matches!(damage, Damage::Quote(_));
        let (at, mut message) = match damage {
            Damage::Quote(Fault::Stray { at }) => (at, format!("stray quote: {RULE}")),
            Damage::Quote(Fault::Unclosed { opened }) => (opened, "this quote is never closed".to_owned()),
            Damage::Quote(Fault::AfterQuote { opened, closed }) => match place(closed).line {
                line if line == place(opened).line => (closed, format!("stray quote: {RULE}")),
                line => (opened, format!("this quote is not closed, or else the one on line {line} is stray")),
            },
            Damage::Width => {
                let (cells, width) = (&self.row.cells, self.layout.width);
                let (count, separator) = (cells.len(), separator_name(self.layout.separator));
                let noun = if count == 1 { "cell" } else { "cells" };
                let message = format!("this row has {count} {noun}, and the header has {width}");
                match cells.get(width) {
                    Some(extra) => (extra.start, format!("{message}; a cell that holds {separator} needs quotes")),
                    None => (cells[count - 1].end, message),
                }
            }
            Damage::Cell(column, cell, text) => {
                let (offset, reason) = refusal(text.str(), column, context);
                let raw = &row[cell.range()];
                let doubled = text.bytes()[..offset].iter().filter(|&&byte| byte == b'"').count();
                let at = cell.start + (raw.len() - raw.trim_ascii_start().len()) + offset + doubled;
                (at, format!("the cell {} for the field `{}` {reason}", excerpt(text.str(), offset), column.name))
            }
        };
        if is_quote {
            // Rows with a bad quote have no say in which separator is chosen.
            let separator = (!row[..self.row.len].contains(&b'\t')).then_some(self.layout.separator);
            message = format!("{message}; {}", without_quotes(separator));
        }
        bad_input(place(at), message)
    }
}

fn trimmed(text: &Value) -> Value {
    let start = text.text_len() - text.bytes().trim_ascii_start().len();
    text.subtext(start..start + text.bytes().trim_ascii().len())
}

/// A field's value, or else the text again. `Some` of a text or a scalar is that value itself.
#[inline(always)]
fn convert(text: Value, column: &Column, context: &mut Context) -> Result<Value, Value> {
    if column.optional && text.text_len() == 0 {
        return Ok(Value::NONE);
    }
    match &column.content {
        Content::Text(Some(expected)) if context.matchers.run(expected.matcher, &text).is_none() => Err(text),
        Content::Text(_) => Ok(text),
        Content::Int => parse_int(&text).ok_or(text),
        Content::Float => parse_float(&text).ok_or(text),
        Content::Bool if text.bytes().eq_ignore_ascii_case(b"true") => Ok(true.into()),
        Content::Bool if text.bytes().eq_ignore_ascii_case(b"false") => Ok(false.into()),
        Content::Bool => Err(text),
    }
}

/// Where in a cell it goes wrong, and how.
fn refusal(text: &str, column: &Column, context: &Context) -> (usize, String) {
    let kind = match &column.content {
        Content::Text(Some(expected)) => {
            let mismatch = locate(context.matchers.automaton(expected.matcher), text, "cell");
            return (mismatch.at, format!("is not of type {}: {}", expected.name, mismatch.explanation));
        }
        Content::Text(None) => "text",
        Content::Int => "an Int",
        Content::Float => "a Float",
        Content::Bool if text.is_empty() => "a Bool",
        Content::Bool => return (0, "is not a Bool: expected true or false".to_owned()),
    };
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let has_only = |others: &str| digits.chars().all(|c| c.is_ascii_digit() || others.contains(c));
    let is_numeral = digits.starts_with(|c: char| c.is_ascii_digit()) && has_only(",.' \u{a0}\u{202f}");
    let last_group = digits.rsplit_once(',').filter(|(before, after)| !before.contains(',') && !after.contains('.'));
    let hint = match last_group {
        _ if text.is_empty() => "; a field whose cell may be empty is an Option",
        _ if has_only("") && !digits.is_empty() => "; it is too large",
        _ if !is_numeral => "",
        Some((_, after)) if after.len() == 3 => {
            "; it looks like a decimal comma or a thousands separator, so read it as text and `replace` that"
        }
        Some(_) => "; it looks like a decimal comma, so read it as text and `replace` that",
        None if has_only(".") && digits.matches('.').count() == 1 => "; a number with a point is a Float",
        None => "; it looks like it has thousands separators, so read it as text and `replace` them",
    };
    (0, format!("is not {kind}{hint}"))
}
