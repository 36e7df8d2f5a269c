//! CSV as spreadsheets save it: finding a row's cells, the header, and the separator.

mod header;
mod scan;

pub use header::{Mapping, Votes, declared_separator, map_columns, separator_name};
pub use scan::{Cell, Fault, Row};

/// Those that are recognised without being named.
pub const SEPARATORS: [u8; 3] = *b",;\t";
