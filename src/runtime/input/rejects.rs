//! Where input that is not of its type is set aside.

use std::cell::{Cell, RefCell};
use std::io::{self, BufWriter, Write};

use crate::runtime::host::FailureKind;
use crate::runtime::stop::{Outcome, Stop};

pub struct Rejects {
    name: String,
    file: RefCell<BufWriter<Box<dyn Write>>>,
    /// The CSV header that the rows last written stand under.
    header: RefCell<Vec<u8>>,
    lines: Cell<u64>,
    rows: Cell<u64>,
    elements: Cell<u64>,
    /// Present in a worker, which writes nothing.
    held: Option<RefCell<Rejected>>,
}

/// The lines or rows that a worker set aside for one batch.
#[derive(Default)]
pub struct Rejected {
    bytes: Vec<u8>,
    lens: Vec<u32>,
}

impl Rejects {
    pub fn new(name: String, file: Box<dyn Write>) -> Self {
        let file = RefCell::new(BufWriter::new(file));
        Rejects {
            name,
            file,
            header: RefCell::default(),
            lines: Cell::new(0),
            rows: Cell::new(0),
            elements: Cell::new(0),
            held: None,
        }
    }

    pub(in crate::runtime) fn holding() -> Self {
        Rejects { held: Some(RefCell::default()), ..Rejects::new(String::new(), Box::new(io::sink())) }
    }

    pub(in crate::runtime) fn release(&self) -> Rejected {
        self.held.as_ref().map(RefCell::take).unwrap_or_default()
    }

    /// Sets aside what a worker did: rows if they have a header, and otherwise lines.
    pub(in crate::runtime) fn relay(&self, rejected: &Rejected, header: Option<&[u8]>) -> Outcome {
        let mut rest = &rejected.bytes[..];
        rejected.lens.iter().try_for_each(|&len| {
            let text = rest.split_off(..len as usize).unwrap_or_default();
            header.map_or_else(|| self.line(text), |header| self.row(header, text))
        })
    }

    pub(super) fn line(&self, line: &[u8]) -> Outcome {
        self.lines.update(|count| count + 1);
        self.write(line, b"\n")
    }

    pub(super) fn row(&self, header: &[u8], row: &[u8]) -> Outcome {
        if self.held.is_none() && !header.is_empty() && *self.header.borrow() != header {
            self.header.replace(header.to_vec());
            self.write(header, b"\r\n")?;
        }
        self.rows.update(|count| count + 1);
        self.write(row, b"\r\n")
    }

    pub(super) fn element(&self, markup: &[u8]) -> Outcome {
        self.elements.update(|count| count + 1);
        self.write(markup, b"\n")
    }

    /// An input's last line may lack its end, and must not run into the next one set aside.
    fn write(&self, text: &[u8], ends: &[u8]) -> Outcome {
        if let Some(held) = &self.held {
            let Rejected { bytes, lens } = &mut *held.borrow_mut();
            bytes.extend_from_slice(text);
            lens.push(text.len() as u32);
            return Ok(());
        }
        let end: &[u8] = if text.last().is_some_and(|last| ends.contains(last)) { b"" } else { b"\n" };
        let mut file = self.file.borrow_mut();
        file.write_all(text).and_then(|()| file.write_all(end)).map_err(|error| self.unwritten(&error))
    }

    pub(in crate::runtime) fn flush(&self) -> Outcome {
        self.file.borrow_mut().flush().map_err(|error| self.unwritten(&error))
    }

    fn unwritten(&self, error: &io::Error) -> Box<Stop> {
        Stop::failure(FailureKind::Io, format!("cannot write {}: {error}", self.name))
    }

    /// How much was set aside, if anything was.
    pub fn summary(&self) -> Option<String> {
        let counts = [(self.lines.get(), "line"), (self.rows.get(), "row"), (self.elements.get(), "element")];
        let counts = counts.into_iter().filter(|count| count.0 > 0);
        let counts: Vec<_> = counts.map(|(n, noun)| format!("{n} {noun}{}", if n == 1 { "" } else { "s" })).collect();
        (!counts.is_empty()).then(|| format!("{} set aside in {}", counts.join(" and "), self.name))
    }
}
