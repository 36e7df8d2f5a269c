//! Why a document was refused, and where.

use crate::formats::DecodeError;

/// Both count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u64,
    pub column: u64,
}

impl Position {
    pub const START: Position = Position { line: 1, column: 1 };

    /// The position at the end of `text`, which starts here.
    pub fn after(self, text: &str) -> Position {
        let Some(last) = memchr::memrchr(b'\n', text.as_bytes()) else {
            return Position { line: self.line, column: self.column + text.chars().count() as u64 };
        };
        let lines = memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
        Position { line: self.line + lines, column: text[last..].chars().count() as u64 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The source failed, and the message is the system's.
    Io,
    /// The input is not well-formed, or needs something that is never read.
    Malformed,
    /// A stated limit was passed.
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub kind: ErrorKind,
    pub message: String,
    pub position: Position,
    /// As `Reader::path` gives it.
    pub path: String,
}

/// An error that has yet to be given its place.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: ErrorKind,
    pub message: String,
    /// An offset in the text that was being scanned.
    pub at: usize,
}

/// Why a scan of some text stopped.
#[derive(Debug)]
pub enum Halt {
    /// The text ends within this construct, such as "a tag".
    Short(&'static str),
    Fault(Box<Fault>),
}

pub type Scan<T> = Result<T, Halt>;

impl Halt {
    #[cold]
    pub fn malformed(at: usize, message: impl Into<String>) -> Halt {
        Halt::Fault(Box::new(Fault { kind: ErrorKind::Malformed, message: message.into(), at }))
    }

    #[cold]
    pub fn limit(at: usize, message: String) -> Halt {
        Halt::Fault(Box::new(Fault { kind: ErrorKind::Limit, message, at }))
    }

    /// The character at `at` is not what was `wanted`, or has not arrived.
    #[cold]
    pub fn expected(text: &str, at: usize, wanted: &str, within: &'static str) -> Halt {
        let found = match text[at..].chars().next() {
            None => return Halt::Short(within),
            Some(' ' | '\t' | '\n' | '\r') => "white space".to_owned(),
            Some(c) if c.is_ascii_graphic() || c.is_alphanumeric() => format!("`{c}`"),
            Some(c) => format!("U+{:04X}", u32::from(c)),
        };
        Halt::malformed(at, format!("expected {wanted} in {within}, found {found}"))
    }

    /// For a text that has no more to come. It is called `whole`, and is `len` bytes long.
    pub fn into_fault(self, whole: &str, len: usize) -> Fault {
        match self {
            Halt::Fault(fault) => *fault,
            Halt::Short(within) => {
                Fault { kind: ErrorKind::Malformed, message: format!("{whole} ends within {within}"), at: len }
            }
        }
    }
}

impl Fault {
    pub fn undecodable(error: DecodeError, at: usize) -> Fault {
        let (kind, message) = match error {
            DecodeError::Io(error) => (ErrorKind::Io, error.to_string()),
            DecodeError::Invalid(message) | DecodeError::Unreadable(message) => (ErrorKind::Malformed, message),
            DecodeError::Limit(message) => (ErrorKind::Limit, message),
        };
        Fault { kind, message, at }
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        Halt::Fault(Box::new(fault))
    }
}
