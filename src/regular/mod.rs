//! Sets of sequences of items. Knows nothing of scripts.
//!
//! A set is a [`Term`] in an [`Algebra`]. Building one is cheap and cannot fail; the work happens when a
//! question is asked, by exploring partial derivatives on demand, and every question has a budget.

mod alphabet;
mod alternatives;
mod budget;
mod chars;
mod derive;
mod form;
mod formula;
mod grammar;
mod graph;
mod images;
mod inclusion;
mod inhabitants;
mod items;
mod meetings;
mod mentions;
mod minimise;
mod narrowing;
mod reader;
mod repertoire;
mod shapes;
mod show;
mod term;
#[cfg(test)]
mod tests;
mod trace;
mod transform;
mod word;

pub use alphabet::SetId;
pub use budget::{Search, TooComplex};
pub use chars::CharSet;
pub use formula::{Formula, Operation};
pub use grammar::Equation;
pub use graph::Graph;
pub use items::{Elements, ItemSet, Names, XmlName};
pub use meetings::Meeting;
pub use repertoire::Repertoire;
pub use shapes::{Attribute, Content, Opaque, Shape, ShapeId, Variance};
pub use show::{class_as_regex, is_visible, quote};
pub use term::{Algebra, Mark, Purpose, Term};
pub use trace::Origin;
pub use word::{Item, Word};
