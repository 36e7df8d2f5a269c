//! Partial derivatives: a term is a state of an automaton, and its moves lead to other terms.
//!
//! `("ab" | "a"*) "c"` moves on `a` to `"b" "c"` and to `"a"* "c"`, and on `c` to the empty sequence. A term is
//! read as a stack, its head first and then what follows it, and the head is unfolded until it is an item.
//! Only the right side of a difference is made deterministic, and only as far as a search goes.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::term::Node;
use super::{Algebra, Search, SetId, Term, TooComplex};

/// How deep intersections and differences may nest; each level is a few Rust frames.
const NESTING: u32 = 4000;

pub type MoveList = Rc<[(SetId, Term)]>;

#[derive(Default)]
pub(super) struct Moves {
    partial: HashMap<Term, MoveList>,
    deterministic: HashMap<Term, MoveList>,
    nesting: u32,
}

impl Algebra {
    /// Every `(set, rest)` such that an item of `set` and then a sequence of `rest` is in the term. Sets may
    /// overlap, and a `rest` may be an empty set.
    pub fn moves(&mut self, term: Term) -> Search<MoveList> {
        if let Some(known) = self.moves.partial.get(&term) {
            return Ok(known.clone());
        }
        if self.moves.nesting >= NESTING {
            return Err(TooComplex);
        }
        self.moves.nesting += 1;
        let found = match *self.node(term) {
            Node::And(a, b) => self.product(a, b, Self::moves, Self::and),
            Node::Minus(a, b) => self.product(a, b, Self::step, Self::minus),
            _ => self.unfold_all(term),
        };
        self.moves.nesting -= 1;
        let found = self.merge_by_target(found?);
        self.moves.partial.insert(term, found.clone());
        Ok(found)
    }

    /// The moves made deterministic: their sets are disjoint, and cover every item.
    pub fn step(&mut self, term: Term) -> Search<MoveList> {
        if let Some(known) = self.moves.deterministic.get(&term) {
            return Ok(known.clone());
        }
        let mut moves = Vec::new();
        for member in self.members(&term).to_vec() {
            moves.extend_from_slice(&self.moves(member)?);
        }
        let regions = self.split(&moves)?;
        let steps = regions.into_iter().map(|(region, targets)| (region, self.union(targets))).collect();
        let steps = self.merge_by_target(steps);
        self.moves.deterministic.insert(term, steps.clone());
        Ok(steps)
    }

    fn merge_by_target(&mut self, mut moves: Vec<(SetId, Term)>) -> MoveList {
        moves.sort_unstable_by_key(|&(set, target)| (target, set));
        moves.dedup();
        self.budget.store(1 + moves.len() / 4);
        let groups = moves.chunk_by(|a, b| a.1 == b.1);
        groups.filter_map(|same| Some((self.set_union(same.iter().map(|&(set, _)| set))?, same[0].1))).collect()
    }

    fn product(
        &mut self,
        left: Term,
        right: Term,
        right_moves: fn(&mut Self, Term) -> Search<MoveList>,
        combine: fn(&mut Self, Term, Term) -> Term,
    ) -> Search<Vec<(SetId, Term)>> {
        let (left, right) = (self.moves(left)?, right_moves(self, right)?);
        let mut moves = Vec::new();
        for &(left_set, left_rest) in left.iter() {
            self.spend(right.len())?;
            for &(right_set, right_rest) in right.iter() {
                if let Some(set) = self.overlap(left_set, right_set) {
                    moves.push((set, combine(self, left_rest, right_rest)));
                }
            }
        }
        moves.retain(|&(_, rest)| rest != Term::NEVER);
        Ok(moves)
    }

    fn unfold_all(&mut self, term: Term) -> Search<Vec<(SetId, Term)>> {
        const USUAL_TERMS: usize = 24;
        let (mut moves, mut pending, mut seen) = (Vec::new(), Vec::new(), HashSet::default());
        self.unfold(term, &mut pending, &mut moves)?;
        seen.reserve(if pending.is_empty() { 0 } else { USUAL_TERMS });
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                self.unfold(term, &mut pending, &mut moves)?;
            }
        }
        Ok(moves)
    }

    pub(super) fn head_and_rest(&self, term: Term) -> (Term, Term) {
        match *self.node(term) {
            Node::Concat(head, rest) => (head, rest),
            _ => (term, Term::EMPTY),
        }
    }

    /// Unfolds a term's head once, into terms that it becomes without consuming anything, and moves.
    pub(super) fn unfold(&mut self, term: Term, same: &mut Vec<Term>, moves: &mut Vec<(SetId, Term)>) -> Search<()> {
        self.spend(1)?;
        let (head, rest) = self.head_and_rest(term);
        match self.node(head).clone() {
            Node::Never | Node::Empty => {}
            Node::Item(set) => moves.push((set, rest)),
            Node::MarkEnd => same.push(rest),
            Node::Marked(_, body) => same.push(self.concat(body, rest)),
            Node::Concat(first, second) => same.push(self.sequence(&[first, second, rest])),
            Node::Union(members) => {
                self.spend(members.len())?;
                same.extend(members.iter().map(|&member| self.concat(member, rest)));
            }
            Node::Star(body) => same.extend([self.concat(body, term), rest]),
            Node::Repeat { body, min, max } => {
                let again = self.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                same.push(self.sequence(&[body, again, rest]));
                same.extend((min == 0).then_some(rest));
            }
            Node::State { graph, state } => {
                let edges = self.graphs.get(graph);
                self.spend(edges.from(state).len())?;
                for &(label, target) in edges.from(state) {
                    let target = self.state_term(graph, target);
                    let after = self.concat(target, rest);
                    match *self.node(label) {
                        Node::Item(set) => moves.push((set, after)),
                        _ => same.push(self.concat(label, after)),
                    }
                }
                same.extend(edges.accepts(state).then_some(rest));
            }
            Node::And(..) | Node::Minus(..) => {
                moves.extend(self.moves(head)?.iter().map(|&(set, next)| (set, self.concat(next, rest))));
                same.extend(self.is_nullable(head).then_some(rest));
            }
        }
        Ok(())
    }
}
