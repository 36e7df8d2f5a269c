//! Ordered patterns: the priority automaton, and exact binder types.

mod automaton;
mod compile;
mod context;
mod erasure;
mod language;
mod lines;
mod ordered;
mod parses;
mod spelling;
#[cfg(test)]
mod tests;
mod tree_compile;
pub mod trees;
mod typing;

pub use automaton::{Automaton, State, StateId, Tag};
pub use compile::{compile, compile_rewrite};
pub use context::{Draft, resolve};
pub use erasure::{Breach, breach};
pub use language::{ignoring_looks, language};
pub use lines::{each_line, first_line};
pub use ordered::Ordered;
pub use spelling::respell;
pub use tree_compile::compile_trees;
pub use typing::Matches;
