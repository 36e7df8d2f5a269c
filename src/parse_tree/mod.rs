//! Regexes as types: a regex as it was written, whose values are parse trees, and the bit-codes of those trees.

mod ambiguity;
mod bits;
mod code;
mod coercion;
mod expression;
mod greedy;
mod groups;
pub mod nfa;
mod outline;
mod parser;
mod picture;
mod posix;
#[cfg(test)]
mod question_tests;
mod relation;
mod sample;
#[cfg(test)]
mod tests;
mod tree;

pub use ambiguity::two_parses;
pub use bits::Bits;
pub use code::CodeError;
pub use coercion::{Coercion, NoCoercion};
pub use expression::{Expression, Mark, Node, NodeId};
pub use greedy::Greedy;
pub use groups::{Group, Kept};
pub use outline::Outline;
pub use parser::{Explainer, GroupParser, Parse, Settings, TreeParser};
pub use picture::Picture;
pub use relation::{Holder, Relation, Witness};
pub use sample::Sampler;
pub use tree::{Cursor, Event, Tree};
