//! A plain, slow evaluator: what `relam trace` and `relam repl` run, and what the checker and the runtime are tested against.
//!
//! It walks the syntax tree, with values, matching and built-ins of its own. From the checker it takes only `Notes`.
//! On request it holds each value to its static type and all output to its effect, which is what theorem 4.2 of
//! lambda-re promises of a script that checks.

mod builtins;
mod calls;
mod ending;
mod expressions;
mod input;
mod machine;
mod matching;
mod members;
mod operators;
mod pattern;
mod search;
mod session;
mod show;
mod statements;
mod steps;
#[cfg(test)]
mod tests;
mod value;
mod verify;

use std::io::{self, Read, Write};

use crate::check::notes::Notes;
use crate::diagnostic::Sources;
use crate::formats::{Decoding, xml};
pub use ending::{Ending, Failure, FailureKind, Violation};
use machine::Machine;
pub use session::{Finished, Memory};

#[derive(Clone)]
pub struct Settings {
    /// Whether to hold values to their types, and output to its effects.
    pub verify: bool,
    /// A step is about one expression, or one move of a match.
    pub steps: u64,
    /// The characters, elements and entries in one value.
    pub size: usize,
    /// Nested calls that are not tail calls.
    pub depth: usize,
    /// How much of its thread's stack the evaluator may fill with calls.
    pub stack_bytes: usize,
    /// Of two with one name, the later counts.
    pub arguments: Vec<(String, String)>,
    pub decoding: Decoding,
    pub xml: xml::Limits,
    /// Gathers the place of each expression that is evaluated.
    #[cfg(test)]
    pub evaluated: std::cell::RefCell<std::collections::BTreeSet<crate::diagnostic::Span>>,
}

/// Verifies, and ends any script quickly.
impl Default for Settings {
    fn default() -> Self {
        Settings {
            verify: true,
            steps: 200_000,
            size: 10_000,
            depth: 200,
            stack_bytes: 1 << 20,
            arguments: Vec::new(),
            decoding: Decoding::default(),
            xml: xml::Limits::USUAL,
            #[cfg(test)]
            evaluated: Default::default(),
        }
    }
}

/// What a run is given by its surroundings.
pub struct Host<'a> {
    /// Their names, in order.
    pub inputs: Vec<String>,
    /// Opens an input, or a file that the script names.
    pub open: &'a Opener<'a>,
    pub environment: &'a dyn Fn(&str) -> Option<String>,
    pub stdout: &'a mut dyn Write,
    pub stderr: &'a mut dyn Write,
    /// If present, each step is written to standard error.
    pub traced: Option<&'a Sources>,
}

pub type Opener<'a> = dyn Fn(&str) -> io::Result<Box<dyn Read>> + 'a;

/// A violation ends the run, with the ending `Violated`.
pub fn run_with<'a>(notes: &'a Notes, host: Host<'a>, settings: &'a Settings) -> (Ending, Option<Violation>) {
    Machine::new(notes, host, settings).run()
}

#[cfg(test)]
#[derive(Debug)]
pub struct Run {
    pub stdout: String,
    pub ending: Ending,
    pub violation: Option<Violation>,
}

/// Runs a script on one input, named `-`. There is no other file, and no environment.
#[cfg(test)]
pub fn run(notes: &Notes, input: &[u8], settings: &Settings) -> Run {
    let unread = std::cell::Cell::new(input);
    let open = |name: &str| match name {
        "-" => Ok(Box::new(io::Cursor::new(unread.take().to_vec())) as Box<dyn Read>),
        _ => Err(io::ErrorKind::NotFound.into()),
    };
    let (mut stdout, stderr, inputs) = (Vec::new(), &mut io::sink(), vec!["-".into()]);
    let host = Host { inputs, open: &open, environment: &|_| None, stdout: &mut stdout, stderr, traced: None };
    let (ending, violation) = run_with(notes, host, settings);
    Run { stdout: String::from_utf8_lossy(&stdout).into_owned(), ending, violation }
}
