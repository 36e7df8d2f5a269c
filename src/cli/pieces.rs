//! The loop of the commands that take their input a line at a time, and go on past a line that they refuse.

use super::limits::Limits;
use super::reading::{Reading, report_losses};
use super::{Outcome, REFUSED, files, terminal};
use crate::diagnostic::Code;
use crate::formats::{DecodeError, Decoder, Decoding};
use crate::runtime::{FailureKind, InputPlace};
use clap::Args;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

const BLOCK_BYTES: usize = 128 << 10;

pub type Printer = BufWriter<Box<dyn Write>>;

#[derive(Args)]
pub struct Pieces {
    /// Files to read, in order; `-` is standard input, which is also the default
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    pub limits: Limits,
}

/// Why a piece gave no output.
pub enum Refusal {
    /// It is wrong at this byte. The rest go on, and the status is 1.
    At(usize, String),
    /// It is too costly. The run ends with status 4.
    Limit(String),
    Unwritable(io::Error),
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Refusal::Unwritable(error)
    }
}

impl Pieces {
    /// Hands over each line, without its line feed.
    pub fn each_line(self, mut take: impl FnMut(&str, &mut Printer) -> Result<(), Refusal>) -> Outcome {
        self.each_line_in_block(|block, len, out| take(&block[..len], out))
    }

    /// Hands over each line as the start of a longer text, and its length.
    pub fn each_line_in_block(self, mut take: impl FnMut(&str, usize, &mut Printer) -> Result<(), Refusal>) -> Outcome {
        let (mut run, decoding) = (Run::new(&self.limits), self.reading.decoding());
        for path in files::readable(self.inputs)? {
            let (mut text, mut line) = (String::new(), 1);
            let mut input = Input::open(&path, &decoding)?;
            loop {
                let (searched, mut start) = (text.len(), 0);
                let more = run.read(&mut input, &mut text, 0, line)?;
                let ends = memchr::memchr_iter(b'\n', &text.as_bytes()[searched..]).map(|end| searched + end);
                for end in ends.chain((!more && !text.is_empty()).then_some(text.len())) {
                    let piece = &text[start..end];
                    run.within_limit(piece, "line", &path, line)?;
                    if let Err(refusal) = take(&text[start..], piece.len(), &mut run.out) {
                        run.refuse(refusal, |at| place(&path, line, &piece[..at]))?;
                    }
                    (start, line) = (end + 1, line + 1);
                }
                if !more {
                    break;
                }
                text.drain(..start);
                run.within_limit(&text, "line", &path, line)?;
            }
            report_losses(&decoding, &path.display().to_string());
        }
        run.flush().map(|()| run.status)
    }

    /// Hands over all the inputs as one text, with its marks and carriage returns.
    pub fn whole(self, take: impl FnOnce(&str, &mut Printer) -> Result<(), Refusal>) -> Outcome {
        let (mut run, decoding) = (Run::new(&self.limits), Decoding { raw: true, ..self.reading.decoding() });
        let (paths, mut text, mut starts) = (files::readable(self.inputs)?, String::new(), Vec::new());
        for path in &paths {
            let (mut input, start) = (Input::open(path, &decoding)?, text.len());
            starts.push(start);
            while run.read(&mut input, &mut text, start, 1)? {
                run.within_limit(&text, "input", path, 1)?;
            }
            report_losses(&decoding, &path.display().to_string());
        }
        if let Err(refusal) = take(&text, &mut run.out) {
            run.refuse(refusal, |at| {
                let input = starts.partition_point(|&start| start <= at) - 1;
                place(&paths[input], 1, &text[starts[input]..at])
            })?;
        }
        run.flush().map(|()| run.status)
    }
}

struct Input<'a> {
    path: &'a Path,
    decoder: Decoder<Box<dyn io::Read>>,
}

impl<'a> Input<'a> {
    fn open(path: &'a Path, decoding: &Decoding) -> Outcome<Self> {
        let source = files::open(path).map_err(|error| files::unreadable(path, &error, None))?;
        Ok(Input { path, decoder: Decoder::new(source, decoding.clone()) })
    }
}

struct Run {
    out: Printer,
    block: Vec<u8>,
    most_bytes: usize,
    status: u8,
}

impl Run {
    fn new(limits: &Limits) -> Self {
        let out = BufWriter::with_capacity(BLOCK_BYTES, terminal::unbuffered_stdout());
        Run { out, block: vec![0; BLOCK_BYTES], most_bytes: limits.for_running().line_bytes, status: 0 }
    }

    /// Adds to `text`, unless the input has ended. From `start` on, `text` is of this input, from `line` on.
    fn read(&mut self, input: &mut Input, text: &mut String, start: usize, line: u64) -> Outcome<bool> {
        // The read may wait, and what is known should not.
        self.flush()?;
        let len = input.decoder.read(&mut self.block).map_err(|error| {
            let place = place(input.path, line, &text[start..]);
            let (kind, column, message) = match error {
                DecodeError::Io(error) => return files::unreadable(input.path, &error, None),
                DecodeError::Invalid(message) => (FailureKind::Run, place.column, message),
                DecodeError::Unreadable(message) => (FailureKind::Run, None, message),
                DecodeError::Limit(message) => (FailureKind::Limit, None, message),
            };
            terminal::complain(kind, &format!("{}: {message}", InputPlace { column, ..place }), None)
        })?;
        text.push_str(simdutf8::basic::from_utf8(&self.block[..len]).expect("a decoder yields UTF-8"));
        Ok(len > 0)
    }

    #[inline]
    fn within_limit(&mut self, piece: &str, noun: &str, path: &Path, line: u64) -> Outcome<()> {
        if piece.len() <= self.most_bytes {
            return Ok(());
        }
        let message =
            format!("this {noun} is longer than the limit of {} bytes, which `--limit line=N` raises", self.most_bytes);
        self.refuse(Refusal::Limit(message), |_| place(path, line, ""))
    }

    #[cold]
    fn refuse(&mut self, refusal: Refusal, place: impl FnOnce(usize) -> InputPlace) -> Outcome<()> {
        match refusal {
            Refusal::At(at, message) => {
                self.status = REFUSED;
                self.flush()?;
                terminal::report_unplaced(Code::NoParse, &format!("{}: {message}", place(at)), None);
                Ok(())
            }
            Refusal::Limit(message) => {
                self.flush()?;
                let place = InputPlace { column: None, ..place(0) };
                Err(terminal::complain(FailureKind::Limit, &format!("{place}: {message}"), None))
            }
            Refusal::Unwritable(error) => Err(self.unwritable(&error)),
        }
    }

    fn flush(&mut self) -> Outcome<()> {
        self.out.flush().map_err(|error| self.unwritable(&error))
    }

    /// A closed pipe is no error: the reader has what it wanted.
    fn unwritable(&self, error: &io::Error) -> u8 {
        match error.kind() {
            ErrorKind::BrokenPipe => self.status,
            _ => terminal::complain(FailureKind::Io, &format!("cannot write the output: {error}"), None),
        }
    }
}

/// The place after `before`, which starts at the start of `line`.
fn place(path: &Path, line: u64, before: &str) -> InputPlace {
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    InputPlace {
        file: path.display().to_string(),
        line: line + memchr::memchr_iter(b'\n', before.as_bytes()).count() as u64,
        column: Some(last_line.chars().count() as u64 + 1),
    }
}
