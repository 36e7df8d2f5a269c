//! `csv::row` and `csv::safe_row`: calls into std/csv.rlm, where no argument can be optional.

use super::{Call, Entry, entry};
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;

pub const TABLE: &[Entry] = &[
    entry("csv::row(cells, separator?)", |checker, call| row(checker, call, "comma_row", "separated_row")),
    entry("csv::safe_row(cells, separator?)", |checker, call| {
        row(checker, call, "safe_comma_row", "safe_separated_row")
    }),
];

const HELP: [&str; 2] =
    ["make each cell a text, as in \"${n}\"", "a separator is one character other than a quote or a line end"];

fn row(checker: &mut Checker, call: Call, with_commas: &str, with_separator: &str) -> Outcome<Typed> {
    let function = if call.arguments.len() == 1 { with_commas } else { with_separator };
    call.forward(checker, "csv", function, HELP)
}
