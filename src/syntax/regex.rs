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
    /// A named group. In a script, other groups leave no node.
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

impl Look {
    /// Whether it holds between these characters. `None` is an end of the text.
    pub fn holds(&self, before: Option<char>, after: Option<char>) -> bool {
        match self {
            Look::Start => before.is_none(),
            Look::End => after.is_none(),
            Look::LineStart => before.is_none_or(|c| c == '\n'),
            Look::LineEnd => after.is_none_or(|c| c == '\n'),
            Look::Word { word, allowed } => {
                let side = |c: Option<char>| usize::from(c.is_some_and(|c| word.contains(c)));
                allowed[side(before)][side(after)]
            }
        }
    }

    /// How a regex writes it.
    pub fn spelling(&self) -> &'static str {
        match self {
            Look::Start => "^",
            Look::End => "$",
            Look::LineStart => "(?m:^)",
            Look::LineEnd => "(?m:$)",
            Look::Word { allowed, .. } => match allowed {
                [[false, true], [true, false]] => r"\b",
                [[false, true], [false, false]] => r"\b{start}",
                [[false, false], [true, false]] => r"\b{end}",
                [[true, true], [false, false]] => r"\b{start-half}",
                [[true, false], [true, false]] => r"\b{end-half}",
                _ => r"\B",
            },
        }
    }

    /// Whether it holds at this byte of a text.
    pub fn holds_at(&self, text: &str, at: usize) -> bool {
        self.holds(text[..at].chars().next_back(), text[at..].chars().next())
    }
}
