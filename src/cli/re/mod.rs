//! `relam re`: questions about regexes, with one file for each command.

mod unparse;

use super::files::Script;
use super::limits::Limits;
use super::{BAD_USAGE, Outcome, terminal};
use crate::diagnostic::{Code, Diagnostic, Sources};
use crate::parse_tree::Expression;
use crate::runtime::FailureKind;
use clap::Subcommand;
use std::ffi::OsString;

#[derive(Subcommand)]
pub enum Re {
    /// Turn bit-codes, one a line, back into text
    Unparse(unparse::Unparse),
}

pub fn re(command: Re, sources: &mut Sources) -> Outcome {
    match command {
        Re::Unparse(command) => unparse::unparse(command, sources),
    }
}

/// Reads a regex from the command line. An error points into it, under `name`.
pub fn regex(name: &str, text: OsString, limits: &Limits, sources: &mut Sources) -> Outcome<Expression> {
    let file = Script::inline(name, text).add_to(sources);
    file.and_then(|file| Expression::parse(file, sources.text(file), limits.budget()))
        .map_err(|diagnostic| refuse(&diagnostic, sources))
}

fn refuse(diagnostic: &Diagnostic, sources: &Sources) -> u8 {
    terminal::report(diagnostic, sources);
    if diagnostic.code == Code::TooComplex { FailureKind::Limit.exit_status() } else { BAD_USAGE }
}
