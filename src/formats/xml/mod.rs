//! XML 1.0: a pull reader that holds a document to every rule of well-formedness, and escapes for writing.
//!
//! The reader keeps one block of text, the open elements and the internal subset, so its memory does not grow with the
//! document. It knows nothing of namespaces, and opens nothing but its source.

pub(super) mod chars;
mod content;
pub(super) mod declaration;
pub(super) mod entities;
mod error;
pub mod escape;
mod leaves;
mod path;
mod prolog;
mod reader;
pub(super) mod source;
mod tags;
#[cfg(any(test, feature = "fuzzing"))]
pub mod transcript;

pub use chars::{is_name, is_name_start};
pub use error::{Error, ErrorKind, Position};
pub(super) use error::{Fault, Halt, Scan};
pub use leaves::Leaves;
pub use reader::{Event, Origin, Reader};

/// The limits that the user may change.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Elements within elements.
    pub depth: usize,
    /// The bytes that entities and default attributes may add, beyond an amount in proportion to the input.
    pub expansion: u64,
}

impl Limits {
    pub const USUAL: Limits = Limits { depth: 10_000, expansion: 10 << 20 };
}

#[cfg(test)]
mod tests;
