//! Sets of sequences of items. Knows nothing of scripts.
//!
//! A set is a [`Term`] in an [`Algebra`]. Building one is cheap and cannot fail; the work happens when a
//! question is asked, by exploring partial derivatives on demand, and every question has a budget.

mod alphabet;
mod budget;
mod chars;
mod derive;
mod form;
mod graph;
mod inclusion;
mod items;
mod minimise;
mod show;
mod term;
#[cfg(test)]
mod tests;
mod trace;
mod transform;

pub use alphabet::SetId;
pub use budget::{Search, TooComplex};
pub use chars::CharSet;
pub use graph::Graph;
pub use items::{Item, ItemSet, Word};
pub use show::quote;
pub use term::{Algebra, Mark, Term};
pub use trace::Origin;
