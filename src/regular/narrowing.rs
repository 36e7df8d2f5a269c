//! Unknowns under `&` and `-`, which is how a variable appears once a test has narrowed it.
//!
//! In `X = "" | Word | (X - "") "," Word`, the narrowing `X - ""` becomes an unknown of its own. It holds what it
//! holds now, and each branch of `X` that so far passes the test: `N = Word | N "," Word`. That is exact if the
//! solution passes the test too.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::mentions::Part;
use super::term::Node;
use super::{Algebra, Equation, Mark, Purpose, Search, Term};

struct Revealer<'a> {
    algebra: &'a mut Algebra,
    rights: HashMap<Mark, Term>,
    narrowings: IndexSet<Term>,
    revealed: HashMap<Term, Term>,
}

/// From the end of the numbers, which no caller reaches.
fn unknown_of(narrowing: usize) -> Mark {
    Mark(u32::MAX - narrowing as u32, Purpose::Unknown)
}

/// The equations with an unknown in place of each such narrowing, followed by an equation for each; and the narrowings.
pub(super) fn reveal_narrowings(algebra: &mut Algebra, equations: &[Equation]) -> Search<(Vec<Equation>, Vec<Term>)> {
    let rights = equations.iter().map(|equation| (equation.unknown, equation.right)).collect();
    let mut revealer = Revealer { algebra, rights, narrowings: IndexSet::new(), revealed: HashMap::default() };
    let mut all = Vec::new();
    for equation in equations {
        let (first, right) = (revealer.narrowings.len(), revealer.reveal(equation.right)?);
        all.push((Equation { right, ..*equation }, first));
    }
    let mut added = Vec::new();
    while let Some(&narrowing) = revealer.narrowings.get_index(added.len()) {
        let owner = all.iter().rfind(|(_, first)| *first <= added.len()).map_or(equations[0], |owner| owner.0);
        added.push(Equation { unknown: unknown_of(added.len()), right: revealer.right_of(narrowing)?, ..owner });
    }
    Ok((all.into_iter().map(|own| own.0).chain(added).collect(), revealer.narrowings.into_iter().collect()))
}

impl Algebra {
    /// What a narrowing narrows.
    fn narrowed_by(&self, narrowing: Term) -> Option<Term> {
        match *self.node(narrowing) {
            Node::And(a, b) => Some(if self.facts(a).has_unknown { a } else { b }),
            Node::Minus(kept, _) => Some(kept),
            _ => None,
        }
    }

    /// Whether all of a set passes the tests of a narrowing.
    pub(super) fn passes_narrowing(&mut self, set: Term, mut narrowing: Term) -> Search<bool> {
        while let Some(inner) = self.narrowed_by(narrowing) {
            let passing = self.respelled(narrowing, |operand| if operand == inner { set } else { operand });
            if !self.is_subset(set, passing)? {
                return Ok(false);
            }
            narrowing = inner;
        }
        Ok(true)
    }
}

impl Revealer<'_> {
    fn reveal(&mut self, term: Term) -> Search<Term> {
        self.algebra.spend(1)?;
        let is_unknown = matches!(self.algebra.node(term), Node::Marked(mark, _) if self.rights.contains_key(mark));
        if is_unknown || !self.algebra.facts(term).has_unknown {
            return Ok(term);
        }
        if let Some(&known) = self.revealed.get(&term) {
            return Ok(known);
        }
        let revealed = if self.algebra.narrowed_by(term).is_some() {
            let number = self.narrowings.insert_full(term).0;
            self.algebra.marked(unknown_of(number), term)
        } else {
            let inner = self.algebra.spelled_with(term).into_iter().filter_map(Part::term);
            let inner = inner.map(|inner| Ok((inner, self.reveal(inner)?))).collect::<Search<HashMap<_, _>>>()?;
            if inner.iter().all(|(old, new)| old == new) {
                term
            } else {
                self.algebra.respelled(term, |part| inner[&part])
            }
        };
        self.revealed.insert(term, revealed);
        Ok(revealed)
    }

    fn right_of(&mut self, narrowing: Term) -> Search<Term> {
        let narrowed = std::iter::successors(Some(narrowing), |&term| self.algebra.narrowed_by(term)).last();
        let (mut pending, mut seen, mut branches) = (Vec::from_iter(narrowed), HashSet::default(), vec![narrowing]);
        while let Some(term) = pending.pop() {
            self.algebra.spend(1)?;
            match self.algebra.node(term).clone() {
                _ if !seen.insert(term) || !self.algebra.facts(term).has_unknown => {}
                Node::Marked(mark, body) => pending.push(self.rights.get(&mark).copied().unwrap_or(body)),
                Node::Union(members) => pending.extend(members.iter()),
                _ if self.algebra.passes_narrowing(term, narrowing)? => branches.push(self.reveal(term)?),
                _ => {}
            }
        }
        Ok(self.algebra.union(branches))
    }
}
