//! The one error of the API.

use crate::diagnostic::{Code, Diagnostic};
use crate::parse_tree::CodeError;
use crate::regular::TooComplex;
use std::fmt;

/// What went wrong, and where. Its message is for people, and may change.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    offset: Option<usize>,
    message: String,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The regex is malformed, or uses something that is not regular.
    Syntax,
    /// The work or memory needed is past the budget.
    TooLarge,
    /// The regex does not match the text.
    NoParse,
    /// The bits are not the code of a tree.
    BadCode,
    /// A rule does not lead from its source to its target, or a tree is of another regex.
    TypeMismatch,
}

impl Error {
    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// How much comes before the fault, if it has a place: bytes of a regex or a text, or bits of a code.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Error { kind, offset: None, message: message.into() }
    }

    pub(super) fn at(self, offset: usize) -> Self {
        Error { offset: Some(offset), ..self }
    }

    pub(super) fn in_regex(diagnostic: Diagnostic) -> Self {
        let kind = if diagnostic.code == Code::TooComplex { ErrorKind::TooLarge } else { ErrorKind::Syntax };
        Error::new(kind, diagnostic.message).at(diagnostic.span.start as usize)
    }

    pub(super) fn in_code(error: CodeError) -> Self {
        Error::new(ErrorKind::BadCode, error.to_string()).at(error.at)
    }

    pub(super) fn too_large(_: TooComplex) -> Self {
        Error::new(ErrorKind::TooLarge, "the regex is too large for the budget")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let unit = if self.kind == ErrorKind::BadCode { "bit" } else { "byte" };
        self.offset.map_or(Ok(()), |offset| write!(out, "at {unit} {offset}: "))?;
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
