//! Names, types, narrowing and effects. Yields the core program.

pub mod program;

use crate::diagnostic::{Diagnostic, FileId};

/// What to check.
#[derive(Clone, Copy)]
pub enum Entry {
    Script(FileId),
    /// The parts of a `relam each` command.
    Each {
        arms: FileId,
        begin: Option<FileId>,
        end: Option<FileId>,
        keep: bool,
    },
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Whether to fill `Checked::types`.
    pub describe_types: bool,
}

pub struct Checked {
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Present when there is no error.
    pub program: Option<program::Program>,
    /// The lines that `check --types` prints.
    pub types: Vec<String>,
}
