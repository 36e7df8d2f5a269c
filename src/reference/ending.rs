//! The ways in which an evaluation gives no value, and in which a run ends.

use super::calls::TailCall;
use super::value::Value;
use crate::diagnostic::Span;
use crate::regular::TooComplex;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    Exited(u8),
    Failed(Failure),
    Violated,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: String,
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The input has ended, or is not of the type that is read.
    Read,
    /// The input cannot be decoded, or is not the CSV or XML that it is read as.
    Malformed,
    Fail,
    Arithmetic,
    /// An operation cannot take this value: an index out of range, a character that XML cannot hold.
    Operand,
    Io,
    StepLimit,
    SizeLimit,
    DepthLimit,
    OtherLimit,
}

impl FailureKind {
    pub fn is_limit(self) -> bool {
        matches!(self, Self::StepLimit | Self::SizeLimit | Self::DepthLimit | Self::OtherLimit)
    }
}

/// Something that the checker had proved cannot happen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub message: String,
    pub span: Span,
}

pub type Outcome<T = Value> = Result<T, Stop>;

pub enum Stop {
    Break,
    Continue,
    Return(Value),
    /// The function that is running gives way to another.
    Tail(Box<TailCall>),
    Exit(u8),
    /// Nobody reads the output any more.
    Unheard,
    Failure(Box<Failure>),
    /// A violation, which has no place until it has left its expression.
    Stuck(Box<str>, Option<Span>),
}

impl Stop {
    /// With a place, if it needs one and has none.
    pub fn at(mut self, span: Span) -> Stop {
        match &mut self {
            Stop::Failure(failure) => _ = failure.span.get_or_insert(span),
            Stop::Stuck(_, place) => _ = place.get_or_insert(span),
            _ => {}
        }
        self
    }
}

impl From<TooComplex> for Stop {
    fn from(_: TooComplex) -> Stop {
        failure(FailureKind::OtherLimit, "testing a value against a type passed the budget; try `--limit budget=10`")
    }
}

pub fn failure(kind: FailureKind, message: impl Into<String>) -> Stop {
    Stop::Failure(Box::new(Failure { kind, message: message.into(), span: None }))
}

pub fn stuck(message: impl Into<Box<str>>) -> Stop {
    Stop::Stuck(message.into(), None)
}
