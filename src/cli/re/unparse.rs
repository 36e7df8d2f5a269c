//! `relam re unparse`.

use crate::cli::Outcome;
use crate::cli::pieces::{Pieces, Refusal};
use crate::diagnostic::Sources;
use crate::parse_tree::{Bits, CodeError, Expression, Tree};
use clap::Args;
use std::ffi::OsString;
use std::io::Write;

#[derive(Args)]
pub struct Unparse {
    /// The regex that the codes are of, with no slashes around it
    regex: OsString,
    /// Add no line feed after a text, to undo `relam parse --whole`
    #[arg(long)]
    whole: bool,
    #[command(flatten)]
    pieces: Pieces,
}

pub fn unparse(Unparse { regex, whole, pieces }: Unparse, sources: &mut Sources) -> Outcome {
    let regex = super::regex("REGEX", regex, &pieces.limits, sources)?;
    let end = if whole { "" } else { "\n" };
    pieces.each_line(|line, out| Ok(write!(out, "{}{end}", decode_line(&regex, line)?.text)?))
}

/// The tree whose code is written on a line.
pub fn decode_line(regex: &Expression, line: &str) -> Result<Tree, Refusal> {
    let tree = Bits::from_code(line).and_then(|code| Tree::decode(regex, &code));
    tree.map_err(|error: CodeError| Refusal::At(error.at, error.to_string()))
}
