//! Regex literals, with their flags applied and their shape kept as written.

use super::ast::Name;
use crate::regular::CharSet;

#[derive(Clone, Debug)]
pub enum Regex {
    /// One character of the set.
    Class(CharSet),
    /// With no parts, the empty string.
    Sequence(Vec<Regex>),
    Choice(Vec<Regex>),
    Repeat {
        body: Box<Regex>,
        min: u32,
        max: Option<u32>,
        lazy: bool,
    },
    /// A named group. Other groups leave no node.
    Bind {
        name: Name,
        body: Box<Regex>,
    },
    Look(Look),
}

/// A test on the characters at either side of a position.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Look {
    /// `^` or `\A`.
    Start,
    /// `$` or `\z`.
    End,
    /// `^` under the flag `m`: at the start, or after `\n`.
    LineStart,
    /// `$` under the flag `m`: at the end, or before `\n`.
    LineEnd,
    /// `\b` and its kin. `allowed[before][after]` says whether it holds, each side being 1 for a
    /// character of `word` and 0 for any other, or none.
    Word { word: CharSet, allowed: [[bool; 2]; 2] },
}
