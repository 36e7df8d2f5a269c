//! Coercions: programs that turn the parse trees of one regex into those of another, and keep the text.
//!
//! They are the terms of Henglein and Nielsen's axiomatisation of containment, so each is a proof of an inclusion.
//! `synthesis` finds one, and nothing is printed or run until `check`, which is far smaller, has passed it.

mod check;
mod print;
mod run;
mod synthesis;
mod term;
#[cfg(test)]
mod tests;
mod trees;
mod types;

use super::{Expression, Tree};
use crate::regular::{Search, TooComplex};
use term::{Term, Terms};

/// Cells and frames that one tree may take while it is coerced, on the usual budget. Each is 12 bytes.
const MOST_CELLS: usize = 80_000_000;

/// A term that the checker has passed.
pub struct Coercion {
    terms: Terms,
    root: Term,
    most_cells: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub enum NoCoercion {
    /// The inclusion fails, or holds only by what an anchor or a word boundary means.
    Unprovable,
    TooComplex,
    /// The synthesis has a bug. This is what the checker found.
    Refused(check::Fault),
}

impl Coercion {
    /// `budget` multiplies the work that may be done, and the size of the trees that may be coerced.
    pub fn between(from: &Expression, to: &Expression, budget: u32) -> Result<Self, NoCoercion> {
        let mut terms = Terms::default();
        let (from, to) = (terms.type_of(from), terms.type_of(to));
        let found = synthesis::synthesise(&mut terms, from, to, budget).map_err(|TooComplex| NoCoercion::TooComplex)?;
        let root = found.ok_or(NoCoercion::Unprovable)?;
        check::check(&terms, root, from, to).map_err(NoCoercion::Refused)?;
        Ok(Coercion { terms, root, most_cells: MOST_CELLS.saturating_mul(budget as usize) })
    }

    /// The tree must be one of the source.
    pub fn apply(&self, tree: &Tree) -> Search<Tree> {
        let (root, mut heap) = (self.terms.node(self.root), run::Heap::new(self.most_cells));
        let value = trees::value_of(&self.terms, root.from, tree, &mut heap)?;
        let value = run::run(&self.terms, self.root, &mut heap, value)?;
        Ok(trees::tree_of(&self.terms, root.to, value, &heap))
    }
}
