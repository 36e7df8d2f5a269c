//! `relam re`: questions about regexes, with one file for each command.

mod coerce;
mod decide;
mod derive;
mod draw;
mod help;
mod sample;
mod unparse;

use super::files::Script;
use super::limits::Limits;
use super::{BAD_USAGE, Outcome, terminal};
use crate::diagnostic::{Code, Diagnostic, Sources};
use crate::parse_tree::{Expression, Relation};
use crate::regular::{Algebra, Search, TooComplex};
use crate::runtime::FailureKind;
use clap::Subcommand;
use std::ffi::OsString;
use std::mem::ManuallyDrop;

pub use help::EXAMPLES;

#[derive(Subcommand)]
pub enum Re {
    /// Say whether B matches every text that A does, or give a shortest that it does not
    #[command(after_help = help::SUBSET)]
    Subset(decide::Pair),
    /// Say whether A and B match the same texts, or give a shortest that only one matches
    #[command(after_help = help::EQUAL)]
    Equal(decide::Pair),
    /// Say whether no text matches both A and B, or give a shortest that does
    #[command(after_help = help::DISJOINT)]
    Disjoint(decide::Pair),
    /// Say whether some text has two parses, and give a shortest one with both its trees
    #[command(after_help = help::AMBIGUOUS)]
    Ambiguous(decide::Ambiguous),
    /// Print texts that a regex matches: the shortest, or some at random
    #[command(after_help = help::SAMPLE)]
    Sample(sample::Sample),
    /// Print a regex for what may follow the start of a text
    #[command(after_help = help::DERIVE)]
    Derive(derive::Derive),
    /// Draw the Thompson NFA with its bit labels, or the minimal DFA
    #[command(after_help = help::DRAW)]
    Draw(draw::Draw),
    /// Turn bit-codes, one a line, back into text
    #[command(after_help = help::UNPARSE)]
    Unparse(unparse::Unparse),
    /// Print a program that turns A's parse trees into B's, or run it on bit-codes
    #[command(after_help = help::COERCE)]
    Coerce(coerce::Coerce),
}

pub fn re(command: Re, sources: &mut Sources) -> Outcome {
    match command {
        Re::Subset(pair) => decide::relate(Relation::Subset, pair, sources),
        Re::Equal(pair) => decide::relate(Relation::Equal, pair, sources),
        Re::Disjoint(pair) => decide::relate(Relation::Disjoint, pair, sources),
        Re::Ambiguous(command) => decide::ambiguous(command, sources),
        Re::Sample(command) => sample::sample(command, sources),
        Re::Derive(command) => derive::derive(command, sources),
        Re::Draw(command) => draw::draw(command, sources),
        Re::Unparse(command) => unparse::unparse(command, sources),
        Re::Coerce(command) => coerce::coerce(command, sources),
    }
}

/// Reads a regex from the command line. An error points into it, under `name`.
pub fn regex(name: &str, text: OsString, limits: &Limits, sources: &mut Sources) -> Outcome<Expression> {
    let file = Script::inline(name, text).add_to(sources);
    file.and_then(|file| Expression::parse(file, sources.text(file), limits.budget()))
        .map_err(|diagnostic| refuse(&diagnostic, sources))
}

/// Does some work on sets of texts, and reports it as `doing` if it passes the budget.
fn within_budget<T>(doing: &str, limits: &Limits, work: impl FnOnce(&mut Algebra) -> Search<T>) -> Outcome<T> {
    // Freeing what the process is about to give back would only take time.
    work(&mut ManuallyDrop::new(Algebra::with_budget(limits.budget()))).map_err(|TooComplex| {
        let message = format!("{doing} takes more work than the budget allows");
        let help = format!("`--limit budget=N` allows N times the usual work; N is now {}", limits.budget());
        terminal::complain(FailureKind::Limit, &message, Some(&help))
    })
}

fn refuse(diagnostic: &Diagnostic, sources: &Sources) -> u8 {
    terminal::report(diagnostic, sources);
    if diagnostic.code == Code::TooComplex { FailureKind::Limit.exit_status() } else { BAD_USAGE }
}
