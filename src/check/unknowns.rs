//! What a loop or a recursion should assume of itself in its next pass.
//!
//! Each set that is assumed carries a mark, so what a pass finds is an equation: `row = "[" | row Digits ";"`. Its
//! solution is the next assumption. That is only ever a guess, which the next pass checks. Where a set is matched,
//! the mark is lost and the equation misses a step; a set that keeps growing for that reason keeps only its items.

use std::rc::Rc;

use super::blame::{Inferred, Role};
use super::checker::Checker;
use super::types::Type;
use crate::diagnostic::Span;
use crate::regular::{Equation, Mark, Search, Term, Variance};

/// Passes after which growing sets are made coarse, a few at a time, and after which all are.
const EXACT_PASSES: usize = 3;
const PATIENT_PASSES: usize = 9;
/// A type that still grows after this many passes is taken to grow for ever.
pub const MOST_PASSES: usize = 40;
/// What it is worth to find that an assumption held, while a coarser one is still to be had.
const CHECKING_STEPS: u64 = 1_000_000;

/// One type that is being inferred.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Unknown {
    /// Tells apart the times that one loop or function is checked from the start.
    pub round: usize,
    pub name: Span,
    pub inferred: Inferred,
}

pub struct Guess {
    pub unknown: Unknown,
    pub assumed: Type,
    /// With the marks of the assumptions in it.
    pub found: Type,
}

#[derive(Clone, Copy, Default)]
pub struct Passes {
    pub total: usize,
    /// Those that gave no set its first value.
    counted: usize,
    /// Checking an assumption has proved too costly, so the next ones are coarse.
    gave_up: bool,
}

impl Passes {
    fn patience(self) -> u64 {
        if self.gave_up { CHECKING_STEPS / 50 } else { CHECKING_STEPS }
    }

    pub fn were_coarse(self) -> bool {
        self.counted > EXACT_PASSES
    }
}

impl Type {
    /// With each of the sets changed that make it wider as they grow. Each is told by a number for its place.
    pub fn with_sets(&self, change: &mut impl FnMut(u64, Term) -> Term) -> Type {
        self.with_sets_at(0, change)
    }

    fn with_sets_at(&self, place: u64, change: &mut impl FnMut(u64, Term) -> Term) -> Type {
        if let &Type::Sequence(set) = self {
            return Type::Sequence(change(place, set));
        }
        // Two places with one number would only share an unknown, and so be guessed wider.
        let inside = |index: usize| place.wrapping_mul(1_000_003).wrapping_add(index as u64 + 1);
        let parts = self.parts().into_iter().enumerate().map(|(index, part)| match self.variance(index) {
            Variance::Narrower => part.with_sets_at(inside(index), change),
            _ => part.clone(),
        });
        let mut whole = self.with_parts(parts.collect());
        if let Type::Function(signature) = &mut whole {
            Rc::make_mut(signature).prints = change(inside(signature.parameters.len() + 1), signature.prints);
        }
        whole
    }

    pub fn sets(&self) -> Vec<(u64, Term)> {
        let mut sets = Vec::new();
        self.with_sets(&mut |place, set| {
            sets.push((place, set));
            set
        });
        sets
    }

    fn inhabited_parts(&self) -> usize {
        usize::from(!self.is_never()) + self.parts().into_iter().map(Type::inhabited_parts).sum::<usize>()
    }
}

impl Checker<'_> {
    fn mark_of(&mut self, unknown: Unknown, place: u64) -> Mark {
        self.mark_for(unknown.name, Role::Unknown(unknown, place))
    }

    /// The same type, marked so that its part in what follows can be seen.
    pub fn as_unknown(&mut self, unknown: Unknown, ty: &Type) -> Type {
        ty.with_sets(&mut |place, set| {
            let mark = self.mark_of(unknown, place);
            self.sets.marked(mark, set)
        })
    }

    /// Whether a type is within what was assumed. If that is hard to tell, the assumption is better made coarse.
    pub fn assumption_holds(&mut self, found: &Type, assumed: &Type, passes: &mut Passes) -> Search<bool> {
        if passes.counted > PATIENT_PASSES {
            return found.is_subtype(assumed, &mut self.sets);
        }
        self.sets.briefly(passes.patience(), |sets| found.is_subtype(assumed, sets)).or_else(|_| {
            (passes.counted, passes.gave_up) = (PATIENT_PASSES, true);
            self.sets.spend(0).map(|()| false)
        })
    }

    /// The next assumption for each guess. What was found is of the kind that was assumed, or adds to it.
    pub fn next_assumptions(&mut self, guesses: &[Guess], passes: &mut Passes) -> Search<Vec<Type>> {
        let is_first_value = |guess: &Guess| guess.found.inhabited_parts() > guess.assumed.inhabited_parts();
        passes.total += 1;
        passes.counted += usize::from(passes.counted >= EXACT_PASSES || !guesses.iter().any(is_first_value));
        let (mut equations, mut assumed) = (Vec::new(), Vec::new());
        for Guess { unknown, assumed: before, found } in guesses {
            let (approximation, before) = (self.mark_for(unknown.name, Role::Widened(unknown.inferred)), before.sets());
            for (place, right) in found.sets() {
                equations.push(Equation { unknown: self.mark_of(*unknown, place), right, approximation });
                assumed.push(before.iter().find(|set| set.0 == place).map_or(Term::NEVER, |set| set.1));
            }
        }
        if passes.were_coarse() {
            self.coarsen(&mut equations, &assumed, *passes)?;
        }
        let solutions = self.sets.solve(&equations).or_else(|_| {
            passes.counted = passes.counted.max(PATIENT_PASSES + 1);
            self.coarsen(&mut equations, &assumed, *passes)?;
            Ok(equations.iter().map(|equation| equation.right).collect())
        })?;
        let mut solutions = solutions.into_iter().map(|solution| self.sets.tidied_approximation(solution));
        Ok(guesses.iter().map(|guess| guess.found.with_sets(&mut |_, set| solutions.next().unwrap_or(set))).collect())
    }

    /// Keeps what was assumed, so that the sets can only grow, and makes some that did grow coarse. Those that show
    /// the fewest unknowns go first, since the others may grow only because of them, and get a pass to catch up.
    fn coarsen(&mut self, equations: &mut [Equation], assumed: &[Term], passes: Passes) -> Search<()> {
        let (unknowns, all): (Vec<Mark>, _) =
            (equations.iter().map(|it| it.unknown).collect(), passes.counted > PATIENT_PASSES);
        let mut grown = Vec::new();
        for (at, (equation, &assumed)) in equations.iter_mut().zip(assumed).enumerate() {
            let (own, found) = (equation.unknown, equation.right);
            let held = self.sets.briefly(passes.patience(), |sets| sets.is_subset(found, assumed)) == Ok(true);
            equation.right = if held && all { assumed } else { self.sets.or(assumed, found) };
            if !held && all {
                grown.push((at, [false; 2]));
            } else if !held && (passes.counted - EXACT_PASSES) % 2 == 1 {
                let others = self.sets.shows_unknown(found, unknowns.iter().copied().filter(|&other| other != own))?;
                grown.push((at, [others, self.sets.shows_unknown(found, [own].into_iter())?]));
            }
        }
        let fewest = grown.iter().map(|grown| grown.1).min();
        for (at, _) in grown.into_iter().filter(|grown| Some(grown.1) == fewest) {
            let coarse = self.sets.coarsened(assumed[at], equations[at].right)?;
            equations[at].right = self.sets.marked(equations[at].approximation, coarse);
        }
        Ok(())
    }

    /// A type that was worked out from another, which may have been approximate.
    pub fn derived_from(&mut self, source: &Type, derived: Type) -> Type {
        let Some(mark) = source.sets().into_iter().find_map(|(_, set)| self.sets.approximation_in(set)) else {
            return derived;
        };
        let is_plain = |checker: &Self, set| set == Term::EMPTY || checker.sets.approximation_in(set).is_some();
        derived.with_sets(&mut |_, set| if is_plain(self, set) { set } else { self.sets.marked(mark, set) })
    }
}
