//! Ordered patterns: the priority automaton, and exact binder types.

mod automaton;
mod ordered;

pub use automaton::{Automaton, State, StateId, Tag};
pub use ordered::Ordered;
