//! The bounds on work and memory that turn a hopeless search into an answer of "too complex".

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Algebra;

/// A search passed its budget, and decided nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooComplex;

pub type Search<T> = Result<T, TooComplex>;

/// Steps that one question may take. A step is about one hash-table operation.
const STEPS: u64 = 5_000_000;
/// All the questions about one script may take this many times the budget of one.
const QUESTIONS: u64 = 10;
/// Terms and cached moves that may be kept. Each takes about 70 bytes.
const STORAGE: u64 = 5_000_000;

pub(super) struct Budget {
    /// Every bound is multiplied by this.
    scale: u64,
    spent: u64,
    /// The value of `spent` at which the current question fails, if one is being asked.
    deadline: Option<u64>,
    stored: u64,
    /// A further bound on `spent`.
    ceiling: u64,
    /// And one that another thread may lower.
    shared_ceiling: Option<Arc<AtomicU64>>,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { scale: 1, spent: 0, deadline: None, stored: 0, ceiling: u64::MAX, shared_ceiling: None }
    }
}

impl Budget {
    pub(super) fn store(&mut self, entries: usize) {
        self.stored += entries as u64;
        self.spent += entries as u64;
    }
}

impl Algebra {
    /// An algebra with this many times the usual budget.
    pub fn with_budget(scale: u32) -> Self {
        let mut algebra = Algebra::default();
        algebra.budget.scale = scale.into();
        algebra
    }

    /// Ends the whole budget early, after this many more steps.
    pub fn stop_after(&mut self, steps: u64) {
        self.budget.ceiling = self.budget.spent.saturating_add(steps);
    }

    /// Ends the whole budget as soon as more steps than this have been taken.
    pub fn give_way_at(&mut self, steps: Option<Arc<AtomicU64>>) {
        self.budget.shared_ceiling = steps;
    }

    pub fn has_given_way(&self) -> bool {
        self.budget.shared_ceiling.as_ref().is_some_and(|steps| self.budget.spent > steps.load(Ordering::Relaxed))
    }

    /// Allows this many steps from now on, however many have been taken.
    pub fn renew(&mut self, steps: u64) {
        (self.budget.spent, self.budget.ceiling) = (0, steps);
    }

    /// A bound of the caller's own, raised as the budget is.
    pub fn scaled(&self, bound: usize) -> usize {
        bound.saturating_mul(self.budget.scale as usize)
    }

    /// Asks a question with the full budget, or with what is left of the question that it is part of.
    pub fn question<T>(&mut self, ask: impl FnOnce(&mut Self) -> Search<T>) -> Search<T> {
        self.briefly(u64::MAX, ask)
    }

    /// Asks a question that is worth at most `steps`.
    pub fn briefly<T>(&mut self, steps: u64, ask: impl FnOnce(&mut Self) -> Search<T>) -> Search<T> {
        let budget = &mut self.budget;
        let outer = budget.deadline;
        let own = budget.spent + steps.min(STEPS) * budget.scale;
        budget.deadline = Some(own.min(outer.unwrap_or(STEPS * QUESTIONS * budget.scale)));
        let answer = ask(self);
        self.budget.deadline = outer;
        answer
    }

    /// Counts work towards the current question.
    pub fn spend(&mut self, steps: usize) -> Search<()> {
        self.budget.spent += steps as u64;
        let late = self.budget.deadline.is_some_and(|deadline| self.budget.spent > deadline);
        if late || self.is_exhausted() { Err(TooComplex) } else { Ok(()) }
    }

    /// Whether the budget of the whole script is gone, so that every further question would fail.
    pub fn is_exhausted(&self) -> bool {
        let Budget { scale, spent, stored, ceiling, .. } = self.budget;
        spent > ceiling.min(STEPS * QUESTIONS * scale) || stored > STORAGE * scale || self.has_given_way()
    }
}
