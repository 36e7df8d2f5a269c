//! The reads, and the streams that `for` walks.

mod csv;
mod lines;
mod xml;

use super::builtins::Call;
use super::calls::full_name;
use super::ending::{FailureKind, Outcome};
use super::machine::Machine;
use super::members::Members;
use super::value::Value;
use crate::check::notes::{Notes, Resolved, Type};
use crate::regular::Term;
use crate::syntax::ast::{Expr, ExprKind};
pub use lines::Reader;

const STREAMS: [&str; 9] = [
    "lines",
    "file_lines",
    "paragraphs",
    "records",
    "csv::rows",
    "csv::file_rows",
    "csv::records",
    "csv::file_records",
    "xml::each",
];

pub struct Stream<'a> {
    call: Call<'a>,
    /// Absent for the run's own inputs.
    file: Option<Reader<'a>>,
    table: csv::Table,
}

impl Call<'_> {
    /// The set that a read is held to.
    fn wanted(&self) -> Term {
        if let Some(&Type::Sequence(set)) = self.type_argument { set } else { Term::STR }
    }
}

/// Whether the script calls one of these built-ins anywhere.
fn calls_any(notes: &Notes, names: &[&str]) -> bool {
    notes.builtins.iter().any(|called| names.contains(&called.as_str()))
}

/// Then a carriage return may end a row, so the decoder leaves them all in.
pub fn reads_csv(notes: &Notes) -> bool {
    calls_any(notes, &["csv::rows", "csv::records"])
}

fn typed_line(reader: &mut Reader, set: Term, notes: &Notes) -> Outcome<Option<Value>> {
    let Some(line) = reader.line()? else { return Ok(None) };
    let value = Value::text(&line);
    if !Members::of(notes).holds_text(set, &line)? {
        return Err(reader.fault(FailureKind::Read, &format!("the line {value} is not of the type that is read")));
    }
    Ok(Some(value))
}

impl<'a> Machine<'a> {
    pub fn read(&mut self, call: &Call) -> Outcome {
        let (input, notes) = (&mut self.input, self.notes);
        match &*call.name {
            "read_line" => typed_line(input, call.wanted(), notes)?
                .ok_or_else(|| input.fault(FailureKind::Read, "read_line is at the end of the input")),
            "read_all" => {
                let all = input.all()?;
                match Members::of(notes).holds_text(call.wanted(), &all)? {
                    true => Ok(Value::text(&all)),
                    false => Err(input.fault(FailureKind::Read, "the input is not of the type that is read")),
                }
            }
            "xml::read" => input.root(call.wanted(), notes),
            "at_end" => {
                let as_lines = ["lines", "paragraphs", "records", "read_line", "read_all"];
                let only_documents =
                    calls_any(notes, &["xml::read", "xml::each"]) && !calls_any(notes, &as_lines) && !reads_csv(notes);
                input.is_all_read(only_documents).map(Value::Bool)
            }
            "file_name" => Ok(Value::text(input.position().0)),
            _ => Ok(Value::Int(input.position().1 as i64)),
        }
    }

    /// The stream that follows `for … in`, if it is one.
    pub fn stream(&mut self, source: &'a Expr) -> Outcome<Option<Box<Stream<'a>>>> {
        let ExprKind::Call { callee, type_arguments, arguments } = &source.kind else { return Ok(None) };
        let ExprKind::Path(path) = &callee.kind else { return Ok(None) };
        let is_builtin = matches!(self.notes.names.get(&path.name.span), Some(Resolved::Builtin));
        if !is_builtin || !STREAMS.contains(&&*full_name(path)) {
            return Ok(None);
        }
        let Some(call) = self.builtin_call(callee, type_arguments, arguments, source.span)? else { return Ok(None) };
        let mut texts = call.arguments.iter().map(Value::string);
        let path = if call.name.contains("file_") { texts.next().transpose()? } else { None };
        let file =
            path.map(|path| Reader::new(vec![path], self.host.open, self.settings, call.name.starts_with("csv")));
        let table = csv::Table::new(texts.next().transpose()?)?;
        Ok(Some(Box::new(Stream { call, file, table })))
    }

    pub fn next_of(&mut self, Stream { call, file, table }: &mut Stream<'a>) -> Outcome<Option<Value>> {
        let (reader, notes, set) = (file.as_mut().unwrap_or(&mut self.input), self.notes, call.wanted());
        let lines = match &*call.name {
            "lines" | "file_lines" => return typed_line(reader, set, notes),
            "xml::each" => return reader.next_element(set, notes),
            "paragraphs" => {
                let is_blank = |line: &str| line.chars().all(|c| " \t\r".contains(c));
                while reader.has_more()? && reader.peek_line()?.is_some_and(|line| is_blank(&line)) {
                    reader.line()?;
                }
                reader.lines_until(|line| Ok(is_blank(line)))?
            }
            "records" => reader.lines_until(|line| Ok(Members::of(notes).holds_text(set, line)?))?,
            _ => return table.next(reader, call.type_argument, notes),
        };
        Ok(lines.as_deref().map(Value::text))
    }
}
