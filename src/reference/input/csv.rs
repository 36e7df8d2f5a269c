//! Inputs as CSV. Each is decoded whole before its first row is given.

use std::cmp::Reverse;

use super::Reader;
use crate::check::notes::{Notes, Type};
use crate::formats::csv::{self, Mapping, SEPARATORS, Votes, declared_separator, map_columns};
use crate::reference::builtins::numbers::{to_float, to_int};
use crate::reference::ending::{FailureKind, Outcome, failure};
use crate::reference::members::Members;
use crate::reference::value::Value;

/// How many lines may stand above the header, and how many below it may outdo it.
const TITLE_LINES: usize = 100;
const SAMPLE_ROWS: usize = 20;

#[derive(Default)]
pub struct Table {
    given: Option<u8>,
    /// The input that the rest is for, counted from 1.
    input: usize,
    separator: u8,
    header: Option<Heading>,
}

struct Row {
    /// With its end.
    text: String,
    /// Each with whether it is in quotes.
    cells: Vec<(String, bool)>,
    lines: u64,
    is_empty: bool,
    has_bad_quote: bool,
}

/// A row that has a column for every field that needs one.
struct Heading {
    row: Row,
    separator: u8,
    columns: Mapping,
}

type Fields<'t> = [(&'t str, &'t Type)];

impl Row {
    fn at(text: &str, separator: u8) -> Row {
        let (mut row, bytes) = (csv::Row::default(), text.as_bytes());
        row.scan(bytes, separator, true);
        let cell = |cell: &csv::Cell| {
            let mut inside = Vec::new();
            cell.unescape(bytes, &mut inside);
            (String::from_utf8_lossy(&inside).into_owned(), cell.quoted)
        };
        Row {
            text: text[..row.len].into(),
            cells: row.cells.iter().map(cell).collect(),
            lines: 1 + row.breaks,
            is_empty: row.is_empty(bytes),
            has_bad_quote: row.fault.is_some(),
        }
    }

    fn is_like_title(&self) -> bool {
        self.cells.iter().skip(1).all(|cell| cell.0.trim().is_empty())
    }
}

impl Heading {
    fn all_at(text: &str, separators: &[u8], fields: &Fields) -> Vec<Heading> {
        let names: Vec<&str> = fields.iter().map(|field| field.0).collect();
        let heading = |&separator: &u8| {
            let row = Row::at(text, separator);
            let columns = map_columns(&names, &row.cells.iter().map(|cell| cell.0.clone()).collect::<Vec<_>>());
            let is_served =
                |(at, field): (&Vec<usize>, &(_, &Type))| !at.is_empty() || matches!(field.1, Type::Option(_));
            let is_complete = columns.iter().zip(fields).all(is_served) && !row.has_bad_quote;
            Some(Heading { row, separator, columns }).filter(|heading| is_complete && heading.found() > 0)
        };
        separators.iter().filter_map(heading).collect()
    }

    fn found(&self) -> usize {
        self.columns.iter().filter(|columns| !columns.is_empty()).count()
    }

    fn merit(&self) -> (usize, bool) {
        (self.found(), self.row.cells.len() > 1)
    }

    /// Whether it is only a title, given the text below it.
    fn is_outdone(&self, mut below: &str, separators: &[u8], fields: &Fields) -> Result<bool, &'static str> {
        let mut only_titles = self.row.is_like_title();
        for _ in 0..TITLE_LINES {
            for other in Heading::all_at(below, separators, fields) {
                if other.found() > self.found() {
                    return self.row.is_like_title().then_some(true).ok_or("a row below the header names more fields");
                }
                if only_titles && !other.row.is_like_title() && other.found() == self.found() {
                    return Ok(true);
                }
            }
            let mut rows = separators.iter().map(|&separator| Row::at(below, separator));
            only_titles = only_titles && rows.all(|row| row.has_bad_quote || row.is_like_title());
            below = &below[first_line(below).len()..];
        }
        Ok(false)
    }
}

/// With its end, which may be a lone `\r`.
fn first_line(text: &str) -> &str {
    let end = text.find(['\r', '\n']).map(|at| at + if text[at..].starts_with("\r\n") { 2 } else { 1 });
    &text[..end.unwrap_or(text.len())]
}

const TWO_SEPARATORS: &str = "two separators fit equally; give the right one as an argument";

/// Passes over the header, and all above it. An input with only empty lines has none.
fn find_header(reader: &mut Reader, separators: &[u8], fields: &Fields) -> Result<Option<Heading>, &'static str> {
    let mut titles = 0;
    while titles < TITLE_LINES && !reader.unread().is_empty() {
        let (text, line) = (reader.unread(), first_line(reader.unread()));
        titles += usize::from(!line.bytes().all(|byte| byte.is_ascii_whitespace() || separators.contains(&byte)));
        let mut headings = Heading::all_at(text, separators, fields);
        headings.sort_by_key(|heading| Reverse(heading.merit()));
        if matches!(&headings[..], [a, b, ..] if a.merit() == b.merit() && a.row.cells.len() > 1) {
            return Err(TWO_SEPARATORS);
        }
        if let Some(best) = headings.into_iter().next()
            && !best.is_outdone(&text[best.row.text.len()..], separators, fields)?
        {
            reader.pass(best.row.text.len(), best.row.lines);
            let is_clear = best.columns.iter().all(|columns| columns.len() <= 1);
            return if is_clear { Ok(Some(best)) } else { Err("two columns name one field") };
        }
        reader.pass(line.len(), 1);
    }
    if titles == 0 { Ok(None) } else { Err("no header row was found") }
}

fn likeliest_separator(text: &str) -> Result<u8, &'static str> {
    let ranked = SEPARATORS.into_iter().filter_map(|separator| {
        let (mut rest, mut widths) = (text, Vec::new());
        while widths.len() < SAMPLE_ROWS && !rest.is_empty() {
            let row = Row::at(rest, separator);
            widths.extend((!row.is_empty).then_some(if row.has_bad_quote { 0 } else { row.cells.len() }));
            rest = &rest[row.text.len()..];
        }
        let votes = Votes::of(&widths);
        (votes.split > 0 && votes.split * 2 >= widths.len()).then_some((Reverse(votes), separator))
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort();
    match ranked[..] {
        [first, second, ..] if first.0 == second.0 => Err(TWO_SEPARATORS),
        _ => Ok(ranked.first().map_or(b',', |best| best.1)),
    }
}

impl Table {
    pub fn new(separator: Option<String>) -> Outcome<Table> {
        match separator.as_ref().map(String::as_bytes) {
            None => Ok(Table::default()),
            Some(&[byte]) if !matches!(byte, b'"' | b'\r' | b'\n') => {
                Ok(Table { given: Some(byte), ..Table::default() })
            }
            _ => Err(failure(FailureKind::Operand, "a separator is one ASCII character, and no quote or line end")),
        }
    }

    fn start(&mut self, reader: &mut Reader, fields: Option<&Fields>) -> Result<(), &'static str> {
        reader.fill_all();
        let line = first_line(reader.unread());
        let declared = declared_separator(line.as_bytes());
        if declared.is_some() {
            reader.pass(line.len(), 1);
        }
        let known = self.given.or(declared);
        self.separator = match fields {
            Some(fields) => {
                self.header = find_header(reader, known.as_ref().map_or(&SEPARATORS, std::slice::from_ref), fields)?;
                self.header.as_ref().map_or(b',', |header| header.separator)
            }
            None => known.map_or_else(|| likeliest_separator(reader.unread()), Ok)?,
        };
        Ok(())
    }

    /// A record if there is a type for one, and otherwise a list.
    pub fn next(&mut self, reader: &mut Reader, record: Option<&Type>, notes: &Notes) -> Outcome<Option<Value>> {
        let fields: Option<Vec<_>> = match record {
            Some(Type::Record(names, types)) => {
                Some(names.sorted.iter().map(String::as_str).zip(types.iter()).collect())
            }
            _ => None,
        };
        while reader.has_more()? {
            if self.input != reader.opened {
                self.input = reader.opened;
                self.start(reader, fields.as_deref()).map_err(|cause| reader.fault(FailureKind::Malformed, cause))?;
                continue;
            }
            let row = Row::at(reader.unread(), self.separator);
            if row.text.len() == reader.unread().len() && (row.has_bad_quote || !row.text.ends_with(['\r', '\n'])) {
                // The row may only seem to end here, at text that cannot be decoded.
                reader.fill()?;
            }
            reader.pass(row.text.len(), row.lines);
            let bare = row.text.strip_prefix('\u{feff}').unwrap_or(&row.text).trim_ascii_end();
            let is_header = |header: &Heading| header.row.cells.len() > 1 && header.row.text.trim_ascii_end() == bare;
            match (&self.header, &fields) {
                (header, _) if row.is_empty || header.as_ref().is_some_and(is_header) => {}
                _ if row.has_bad_quote => return Err(reader.fault(FailureKind::Malformed, "a quote is stray or open")),
                (Some(header), Some(fields)) => return as_record(&row, header, fields, reader, notes).map(Some),
                _ => return Ok(Some(Value::list(row.cells.iter().map(|cell| Value::text(&cell.0))))),
            }
        }
        Ok(None)
    }
}

fn as_record(row: &Row, header: &Heading, fields: &Fields, reader: &Reader, notes: &Notes) -> Outcome {
    let headings = &header.row.cells;
    if row.cells.len() != headings.len() {
        let message = format!("this row has {} cells, and the header has {}", row.cells.len(), headings.len());
        return Err(reader.fault(FailureKind::Malformed, &message));
    }
    let is_padded =
        headings.len() > 1 && headings.windows(2).all(|pair| pair[0].0.ends_with(' ') || pair[1].0.starts_with(' '));
    let values = fields.iter().zip(&header.columns).map(|(&(name, ty), columns)| {
        let Some((text, quoted)) = columns.first().map(|&column| &row.cells[column]) else {
            return Ok((name.into(), Value::NONE));
        };
        let text = if is_padded && !quoted { text.trim_ascii() } else { text };
        let value = cell(text, ty, notes)?.or(cell(text.trim_ascii(), ty, notes)?);
        let refusal = || format!("the cell {} is not of the type of the field `{name}`", Value::text(text));
        Ok((name.into(), value.ok_or_else(|| reader.fault(FailureKind::Read, &refusal()))?))
    });
    values.collect::<Outcome<_>>().map(Value::record)
}

fn cell(text: &str, ty: &Type, notes: &Notes) -> Outcome<Option<Value>> {
    Ok(match ty {
        Type::Option(_) if text.is_empty() => Some(Value::NONE),
        Type::Option(held) => cell(text, held, notes)?.map(|value| Value::option(Some(value))),
        Type::Int => to_int(text),
        Type::Float => to_float(text),
        Type::Bool => text.to_ascii_lowercase().parse().ok().map(Value::Bool),
        _ => Members::of(notes).holds(ty, &Value::text(text))?.then(|| Value::text(text)),
    })
}
