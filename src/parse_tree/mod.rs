//! Regexes as types: a regex as it was written, whose values are parse trees, and the bit-codes of those trees.

// The commands that use all of it are still being written.
#![allow(dead_code, unused_imports)]

mod ambiguity;
mod bits;
mod code;
mod expression;
pub mod nfa;
mod picture;
mod relation;
mod sample;
mod tree;

pub use ambiguity::two_parses;
pub use bits::Bits;
pub use code::{CodeError, class_index, class_member, class_width};
pub use expression::{Expression, Mark, Node, NodeId};
pub use picture::Picture;
pub use relation::{Holder, Relation, Witness};
pub use sample::Sampler;
pub use tree::{Event, Tree};
