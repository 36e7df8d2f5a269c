//! Patterns as trees whose choices are ordered, with names already resolved.

use crate::regular::ItemSet;
use crate::syntax::regex::Look;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ordered {
    Item(ItemSet),
    Sequence(Vec<Ordered>),
    /// Left first.
    Choice(Vec<Ordered>),
    /// `lists` numbers a repetition whose binders gather lists. Past `min`, an iteration of an unbounded
    /// repetition must consume something.
    Repeat {
        body: Box<Ordered>,
        min: u32,
        max: Option<u32>,
        lazy: bool,
        lists: Option<u32>,
    },
    Bind {
        binder: u32,
        body: Box<Ordered>,
    },
    Look(Look),
}
