//! What a run is given by its surroundings, and how it can go wrong.

use std::fmt;
use std::io::{self, Read, Write};
use std::rc::Rc;

use super::input::Rejects;
use crate::diagnostic::Span;
use crate::formats::{Decoding, xml};
use crate::matcher::Engine;

/// A run buffers its own reads and writes, so the streams here are best unbuffered.
pub struct Host<'a, 'i> {
    /// Read in order, as one stream of lines.
    pub inputs: Vec<Input<'i>>,
    /// The input that a script means by a path.
    pub named_file: &'a dyn Fn(&str) -> Input<'i>,
    /// If present, lines, rows and elements that are not of their type go here, and the run goes on.
    pub rejects: Option<&'a Rejects>,
    pub stdout: &'a mut dyn Write,
    pub stderr: &'a mut dyn Write,
    pub streams: Streams,
    /// The names and texts of `--arg`. Of two with one name, the later counts.
    pub arguments: Vec<(String, String)>,
    pub environment: &'a Environment,
    pub engine: Engine,
    pub limits: Limits,
    pub jobs: Jobs,
}

pub type Environment = dyn Fn(&str) -> Option<String> + Sync;

/// How a run may use threads. None of it changes what the run does.
#[derive(Clone, Copy, Debug)]
pub struct Jobs {
    /// The most threads, counting the one that starts the run. `EVERY_CORE` is looked into only if it matters.
    pub most: usize,
    /// For tests: the most bytes in a read, and so in a batch. Threads then start at once, and run most batches.
    pub batch_bytes: Option<usize>,
}

impl Jobs {
    pub const ONE: Jobs = Jobs { most: 1, batch_bytes: None };
    pub const EVERY_CORE: usize = usize::MAX;
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Nested calls that are not tail calls.
    pub call_depth: usize,
    /// One line or record of the input.
    pub line_bytes: usize,
    pub xml: xml::Limits,
}

impl Limits {
    pub const USUAL: Limits = Limits { call_depth: 10_000_000, line_bytes: 512 << 20, xml: xml::Limits::USUAL };
}

/// Where standard output and standard error lead.
#[derive(Clone, Copy, Debug, Default)]
pub struct Streams {
    /// Standard output is a terminal, so each print is written at once.
    pub watched: bool,
    /// Both lead to one place, so messages go through standard output, which keeps the two in exact order.
    pub merged: bool,
    /// The output will replace the input, so to succeed with some of that unread is a failure.
    pub replaces_input: bool,
}

pub struct Input<'a> {
    /// `-` for standard input.
    pub name: String,
    /// Called when the input's turn comes, if it ever does.
    pub open: Opener<'a>,
    pub decoding: Decoding,
    /// Whether a read of the opened input would return at once, or nearly.
    pub is_ready: Rc<dyn Fn() -> bool + 'a>,
}

impl<'a> Input<'a> {
    /// One that never keeps its reader waiting.
    pub fn ready(name: String, open: Opener<'a>, decoding: Decoding) -> Self {
        Input { name, open, decoding, is_ready: Rc::new(|| true) }
    }
}

/// An input's name as messages give it.
pub fn shown_name(name: &str) -> &str {
    if name == "-" { "<stdin>" } else { name }
}

pub type Opener<'a> = Box<dyn FnOnce() -> io::Result<Box<dyn Read + 'a>> + 'a>;

/// Why a run stopped early. All that it printed before has been written out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub kind: FailureKind,
    /// One line that names the cause and the values.
    pub message: String,
    /// The operation in the script that failed.
    pub span: Option<Span>,
    /// The bad input, or else the line last read.
    pub place: Option<InputPlace>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// An input could not be read, or the output written.
    Io,
    /// Bad input, overflow, `fail` and the like.
    Run,
    /// A stated limit was passed.
    Limit,
}

impl FailureKind {
    pub fn exit_status(self) -> u8 {
        match self {
            FailureKind::Io => 2,
            FailureKind::Run => 3,
            FailureKind::Limit => 4,
        }
    }
}

/// Shown as `file:line` or `file:line:column`. Both count from 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputPlace {
    pub file: String,
    pub line: u64,
    pub column: Option<u64>,
}

impl fmt::Display for InputPlace {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", shown_name(&self.file), self.line)?;
        self.column.map_or(Ok(()), |column| write!(out, ":{column}"))
    }
}
