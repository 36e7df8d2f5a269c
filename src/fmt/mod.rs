//! The formatter.

use crate::diagnostic::{Diagnostic, FileId};

/// The script laid out in the standard way, or else its syntax errors.
pub fn format(_file: FileId, _text: &str) -> Result<String, Vec<Diagnostic>> {
    todo!()
}
