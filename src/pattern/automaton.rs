//! The priority automaton: the one definition of matching, read by both the checker and the matcher.
//!
//! A *path* leads from the start to an `Accept` and consumes the whole subject. Of all paths, the match is
//! the first, where paths are ordered by the branch they take at the first `Choice` on which they differ.
//! The result is that path's arm, and the tags on it with their positions.
//!
//! Nothing else is needed. Anchors and word boundaries are compiled away; no cycle is free of a `Step`;
//! `has` is `_ P _`; and `rewrite` is one loop over the whole subject, `(arm | arm | any item)*`.

use super::Ordered;
use super::trees::Part;
use crate::regular::ItemSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub u32);

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// Consume one item of `Automaton::sets[set]`.
    Step { set: u32, next: StateId },
    /// Try each branch in order. With none, fail.
    Choice(Vec<StateId>),
    /// Record `Automaton::tags[tag]` at the current position.
    Tag { tag: u32, next: StateId },
    /// Succeed, if the subject ends here.
    Accept { arm: u32 },
}

/// What a recorded position means. Binders and repeats are numbered through all the arms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tag {
    Open {
        binder: u32,
    },
    Close {
        binder: u32,
    },
    /// A repetition that holds binders is entered. Their lists start empty.
    BeginRepeat {
        repeat: u32,
    },
    /// One iteration of it is over. Each list gains an entry.
    EndIteration {
        repeat: u32,
    },
    /// The next item is an element with binders inside it.
    Enter {
        element: u32,
    },
    /// In `rewrite` and `scan`, a match starts.
    BeginMatch,
    /// That match ends, having consumed something.
    EndMatch {
        arm: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton {
    pub states: Vec<State>,
    pub start: StateId,
    /// Distinct, and none is empty.
    pub sets: Vec<ItemSet>,
    /// Distinct.
    pub tags: Vec<Tag>,
    /// Indexed by the `element` of a tag: its elements, and the patterns for the parts that bind.
    pub entered: Vec<(ItemSet, Vec<(Part, Ordered)>)>,
}
