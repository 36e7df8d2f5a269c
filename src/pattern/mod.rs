//! Ordered patterns: the priority automaton, and exact binder types.

mod automaton;
mod compile;
mod context;
mod language;
mod ordered;
mod parses;
#[cfg(test)]
mod tests;
pub mod trees;
mod typing;

pub use automaton::{Automaton, State, StateId, Tag};
pub use compile::{compile, compile_rewrite};
pub use language::{ignoring_looks, language};
pub use ordered::Ordered;
pub use typing::Matches;
