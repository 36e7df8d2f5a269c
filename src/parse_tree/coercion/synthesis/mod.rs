//! Finding a coercion.
//!
//! `align` follows the shapes of the two regexes for as long as they agree, so what did not change is coerced by `id`.
//! What is left goes to `derivatives`, which finds a term whenever there is one, once `empty_loops` has rid the source
//! of iterations that consume nothing.

mod align;
mod build;
mod derivatives;
mod empty_loops;
mod hints;

use std::rc::Rc;

use foldhash::HashMap;

use super::term::{Node, Term, Terms, Type};
use crate::regular::{Algebra, Search, TooComplex};

/// Steps that a synthesis may take. A step is about one hash-table operation, and stores at most one node.
const STEPS: usize = 10_000_000;
/// Steps that may go into following shapes. Past them the term is only less like the regexes.
const ALIGNING_STEPS: u64 = 3_000_000;
/// How deep aligning may recurse into a type. The complete method does not recurse.
const DEPTH: usize = 50_000;

/// A term for each type that has been dealt with.
type Known = HashMap<Type, Term>;

struct Synthesis<'a> {
    terms: &'a mut Terms,
    algebra: &'a mut Algebra,
    steps_left: usize,
    depth: usize,
    built: HashMap<Node, Term>,
    nullable: Vec<bool>,
    hints: hints::Hints,
    proved: HashMap<(Type, Type), Option<Term>>,
    tags: HashMap<(Type, Type), Term>,
    tidied: Known,
    separated: Known,
    fronts: HashMap<Type, Rc<derivatives::Front>>,
}

/// A term of type `from ≤ to`. There is none if the inclusion fails, or holds only by what an anchor means.
pub fn synthesise(terms: &mut Terms, from: Type, to: Type, budget: u32) -> Search<Option<Term>> {
    Algebra::with_budget(budget).briefly(ALIGNING_STEPS, |algebra| {
        let mut synthesis = Synthesis {
            terms,
            // Terms are numbered in 32 bits.
            steps_left: algebra.scaled(STEPS).min(1 << 30),
            algebra,
            depth: 0,
            built: HashMap::default(),
            nullable: Vec::new(),
            hints: hints::Hints::default(),
            proved: HashMap::default(),
            tags: HashMap::default(),
            tidied: HashMap::default(),
            separated: HashMap::default(),
            fronts: HashMap::default(),
        };
        synthesis.prove(from, to)
    })
}

impl Synthesis<'_> {
    fn spend(&mut self, steps: usize) -> Search<()> {
        self.steps_left = self.steps_left.saturating_sub(steps);
        if self.steps_left == 0 { Err(TooComplex) } else { Ok(()) }
    }

    /// Makes the term for a type, after those for the types that it `needs`.
    fn bottom_up(
        &mut self,
        root: Type,
        known: &mut Known,
        needs: impl Fn(&mut Self, Type) -> [Option<Type>; 2],
        mut make: impl FnMut(&mut Self, Type, &Known) -> Search<Term>,
    ) -> Search<Term> {
        let mut pending = vec![root];
        while let Some(ty) = pending.pop() {
            self.spend(1)?;
            if known.contains_key(&ty) {
                continue;
            }
            match needs(self, ty).into_iter().flatten().find(|part| !known.contains_key(part)) {
                Some(part) => pending.extend([ty, part]),
                None => _ = known.insert(ty, make(self, ty, known)?),
            }
        }
        Ok(known[&root])
    }

    /// A step of recursion towards a term.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Search<T>) -> Search<T> {
        self.spend(1)?;
        self.within_depth(work)
    }

    /// Every recursion goes through here.
    fn within_depth<T>(&mut self, work: impl FnOnce(&mut Self) -> Search<T>) -> Search<T> {
        if self.depth == DEPTH {
            return Err(TooComplex);
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}
