//! Boolean formulas over numbered facts, as reduced ordered decision diagrams. Equal formulas are one node.
//!
//! A fact is "the element has this shape", or "the value is of this opaque type". Nothing here knows how facts
//! bear on each other, so a formula that is not `FALSE` may still hold of nothing.

use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexSet;

use super::{Algebra, Search};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

/// Facts in order, each with whether it must hold or must not.
pub type Clause = Vec<(u32, bool)>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    And,
    Or,
    Minus,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Decision {
    /// Higher than any fact below, so that a new one joins a formula in one step.
    fact: u32,
    yes: Formula,
    no: Formula,
}

/// Clauses, and the formula that is their union.
type Cover = (Rc<[Clause]>, Formula);

#[derive(Default)]
pub(super) struct Formulas {
    decisions: IndexSet<Decision, foldhash::fast::FixedState>,
    combined: HashMap<(Operation, Formula, Formula), Formula>,
    covers: HashMap<(Formula, Formula), Cover>,
}

impl Formula {
    pub const FALSE: Formula = Formula(0);
    pub const TRUE: Formula = Formula(1);
}

impl Algebra {
    pub(super) fn fact(&mut self, fact: u32) -> Formula {
        self.decision(fact, Formula::TRUE, Formula::FALSE)
    }

    fn decision(&mut self, fact: u32, yes: Formula, no: Formula) -> Formula {
        if yes == no {
            yes
        } else {
            Formula(2 + self.formulas.decisions.insert_full(Decision { fact, yes, no }).0 as u32)
        }
    }

    fn top(&self, formula: Formula) -> Option<Decision> {
        formula.0.checked_sub(2).map(|index| self.formulas.decisions[index as usize])
    }

    /// The highest fact of two formulas, and each of them where it holds and where it does not.
    fn cases(&self, a: Formula, b: Formula) -> Option<(u32, [(Formula, Formula); 2])> {
        let fact = [a, b].into_iter().filter_map(|formula| self.top(formula)).map(|top| top.fact).max()?;
        let cases = |formula| {
            self.top(formula).filter(|top| top.fact == fact).map_or((formula, formula), |top| (top.yes, top.no))
        };
        Some((fact, [cases(a), cases(b)]))
    }

    /// Once the whole budget is gone the result means nothing, but then no further question has an answer either.
    pub fn combine(&mut self, operation: Operation, a: Formula, b: Formula) -> Formula {
        match (operation, a, b) {
            (Operation::And, Formula::TRUE, other) | (Operation::And, other, Formula::TRUE) => return other,
            (Operation::Or, Formula::FALSE, other) | (Operation::Or | Operation::Minus, other, Formula::FALSE) => {
                return other;
            }
            (Operation::And, _, Formula::FALSE) | (Operation::Minus, _, Formula::TRUE) | (_, Formula::FALSE, _) => {
                return Formula::FALSE;
            }
            (Operation::Or, Formula::TRUE, _) | (Operation::Or, _, Formula::TRUE) => return Formula::TRUE,
            _ if a == b => return if operation == Operation::Minus { Formula::FALSE } else { a },
            _ => {}
        }
        if let Some(&known) = self.formulas.combined.get(&(operation, a, b)) {
            return known;
        }
        let Some((fact, [ours, theirs])) = self.cases(a, b).filter(|_| !self.is_exhausted()) else {
            return Formula::FALSE;
        };
        let (yes, no) = (self.combine(operation, ours.0, theirs.0), self.combine(operation, ours.1, theirs.1));
        let combined = self.decision(fact, yes, no);
        self.budget.store(1);
        self.formulas.combined.insert((operation, a, b), combined);
        combined
    }

    pub(super) fn clause_formula(&mut self, clause: &[(u32, bool)]) -> Formula {
        clause.iter().fold(Formula::TRUE, |rest, &(fact, holds)| match holds {
            true => self.decision(fact, rest, Formula::FALSE),
            false => self.decision(fact, Formula::FALSE, rest),
        })
    }

    /// Clauses whose union is the formula, with no clause and no fact to spare: `a | b` is `a` and `b`, where the
    /// paths of its diagram would be `b` and `a - b`.
    pub fn clauses(&mut self, formula: Formula) -> Search<Rc<[Clause]>> {
        Ok(self.cover(formula, formula)?.0)
    }

    /// A long union is read off its diagram in one go, where splitting would copy its clauses at every fact.
    fn cover_of_union(&mut self, union: Formula) -> Search<Cover> {
        let (mut rest, mut alone) = (union, Vec::new());
        while let Some(Decision { fact, yes: Formula::TRUE, no }) = self.top(rest) {
            alone.push(vec![(fact, true)]);
            rest = no;
        }
        self.budget.store(alone.len());
        let others = self.cover(rest, rest)?.0;
        Ok((others.iter().cloned().chain(alone.into_iter().rev()).collect(), union))
    }

    /// Minato and Morreale's cover of some formula between `least` and `most`, and that formula.
    fn cover(&mut self, least: Formula, most: Formula) -> Search<Cover> {
        if let Some(known) = self.formulas.covers.get(&(least, most)) {
            return Ok(known.clone());
        }
        let cover = match self.cases(least, most) {
            _ if least == Formula::FALSE => (Rc::from([]), least),
            Some((_, [(Formula::TRUE, _), _])) if least == most => self.cover_of_union(least)?,
            Some((fact, [(least_yes, least_no), (most_yes, most_no)])) if most != Formula::TRUE => {
                let only_yes = self.combine(Operation::Minus, least_yes, most_no);
                let only_no = self.combine(Operation::Minus, least_no, most_yes);
                let (yes, no) = (self.cover(only_yes, most_yes)?, self.cover(only_no, most_no)?);
                let left_yes = self.combine(Operation::Minus, least_yes, yes.1);
                let left_no = self.combine(Operation::Minus, least_no, no.1);
                let (left, shared) =
                    (self.combine(Operation::Or, left_yes, left_no), self.combine(Operation::And, most_yes, most_no));
                let either = self.cover(left, shared)?;
                let mut clauses = either.0.to_vec();
                for (own, holds) in [(&yes.0, true), (&no.0, false)] {
                    clauses.extend(own.iter().map(|clause| [&clause[..], &[(fact, holds)]].concat()));
                }
                self.budget.store(clauses.iter().map(|clause| 1 + clause.len() / 8).sum());
                self.spend(1)?;
                let decided = self.decision(fact, yes.1, no.1);
                (clauses.into(), self.combine(Operation::Or, decided, either.1))
            }
            _ => (Rc::from([Clause::new()]), Formula::TRUE),
        };
        self.formulas.covers.insert((least, most), cover.clone());
        Ok(cover)
    }

    /// The facts that a formula depends on.
    pub(super) fn facts_in(&self, formula: Formula) -> Vec<u32> {
        let mut reached = IndexSet::<_, foldhash::fast::FixedState>::from_iter([formula]);
        let (mut facts, mut next) = (Vec::new(), 0);
        while let Some(&formula) = reached.get_index(next) {
            if let Some(Decision { fact, yes, no }) = self.top(formula) {
                facts.push(fact);
                reached.extend([yes, no]);
            }
            next += 1;
        }
        facts.sort_unstable();
        facts.dedup();
        facts
    }
}
