//! Sets of sequences of items. Knows nothing of scripts.

mod chars;
mod items;

pub use chars::CharSet;
pub use items::{Item, ItemSet};
