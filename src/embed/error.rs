//! The API's one error, and what the checker says.

use std::fmt;

use crate::diagnostic::{self, Code, Sources};
use crate::runtime::{Failure, FailureKind};

pub type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why a script was refused, or a run or a call stopped. It is shown as the `relam` command would show it; those words
/// are for people, and may change.
///
/// Its [`source`](std::error::Error::source) is the error of the host's function or writer, if that was the cause.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    shown: String,
    diagnostics: Vec<Diagnostic>,
    input_line: Option<u64>,
    cause: Option<Cause>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The checker refused the script.
    Refused,
    /// The script has no such function that can be called, or the arguments are not of its types. Nothing has run.
    BadCall,
    /// The input could not be read, or the output written.
    Io,
    /// The run failed: on bad input, overflow, `fail`, or in a host's function.
    Failed,
    /// A limit was passed.
    Limit,
}

impl Error {
    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The places in the script: all the errors and warnings of a refusal, or the operation that failed.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// The line of input that is bad, or else the one last read, counted from 1.
    pub fn input_line(&self) -> Option<u64> {
        self.0.input_line
    }

    pub(super) fn new(kind: ErrorKind, shown: impl Into<String>) -> Error {
        Error(Box::new(Details { kind, shown: shown.into(), diagnostics: Vec::new(), input_line: None, cause: None }))
    }

    fn at(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Error {
        let shown: Vec<&str> = diagnostics.iter().map(|diagnostic| diagnostic.shown.as_str()).collect();
        let mut error = Error::new(kind, shown.join("\n\n"));
        error.0.diagnostics = diagnostics;
        error
    }

    pub(super) fn refusal(diagnostics: Vec<Diagnostic>) -> Error {
        Error::at(ErrorKind::Refused, diagnostics)
    }

    pub(super) fn of_run(failure: Failure, sources: &Sources, cause: Option<Cause>) -> Error {
        let (kind, code) = match failure.kind {
            FailureKind::Io => (ErrorKind::Io, Code::Io),
            FailureKind::Run => (ErrorKind::Failed, Code::RunFailed),
            FailureKind::Limit => (ErrorKind::Limit, Code::LimitPassed),
        };
        let place = failure.place.as_ref().map_or(String::new(), |place| format!("{place}: "));
        let message = place + &failure.message;
        let mut error = match failure.span {
            Some(span) => {
                Error::at(kind, vec![Diagnostic::new(&diagnostic::Diagnostic::error(code, span, message), sources)])
            }
            None => Error::new(kind, diagnostic::render_unplaced(code, &message, None, false).trim_end()),
        };
        (error.0.input_line, error.0.cause) = (failure.place.map(|place| place.line), cause);
        error
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.shown)
    }
}

/// The same, so that `unwrap`, and `?` in `main`, are readable.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}:\n{self}", self.0.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.cause.as_deref()?)
    }
}

/// An error or a warning about a place in a script, with the fields of `relam check --json`. It is shown with the
/// lines that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Otherwise it is a warning.
    pub is_error: bool,
    /// Such as `non-exhaustive`, which `relam explain` describes.
    pub code: &'static str,
    /// The name of the script, or of a file that it uses.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// One line, for people.
    pub message: String,
    /// The counterexample, if there is one.
    pub witness: Option<String>,
    shown: String,
}

impl Diagnostic {
    pub(super) fn new(found: &diagnostic::Diagnostic, sources: &Sources) -> Diagnostic {
        let (line, column) = sources.position(found.span);
        Diagnostic {
            is_error: found.is_error(),
            code: found.code.name(),
            file: sources.name(found.span.file).to_owned(),
            line,
            column,
            message: found.message.clone(),
            witness: found.witness.clone(),
            shown: diagnostic::render(found, sources, false).trim_end().to_owned(),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.shown)
    }
}
