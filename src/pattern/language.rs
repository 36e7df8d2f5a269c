//! The set of subjects that a pattern matches, however it matches them.

use super::{Ordered, State, compile};
use crate::regular::{Algebra, Graph, Search, Term};

pub fn language(algebra: &mut Algebra, pattern: &Ordered) -> Search<Term> {
    if !pattern.looks_around() {
        return Ok(ignoring_looks(algebra, pattern));
    }
    let automaton = compile(algebra, std::slice::from_ref(pattern))?;
    let mut graph = Graph::with_states(automaton.states.len() + 1);
    graph.add_edge(0, Term::EMPTY, automaton.start.0 + 1);
    for (from, state) in (1..).zip(&automaton.states) {
        match state {
            State::Step { set, next } => {
                graph.add_edge(from, algebra.item(automaton.sets[*set as usize].clone()), next.0 + 1)
            }
            State::Choice(branches) => branches.iter().for_each(|next| graph.add_edge(from, Term::EMPTY, next.0 + 1)),
            State::Tag { next, .. } => graph.add_edge(from, Term::EMPTY, next.0 + 1),
            State::Accept { .. } => graph.set_accepting(from, true),
        }
    }
    let term = algebra.accepted_by(&graph);
    Ok(algebra.simplify(term))
}

/// The language if every anchor and word boundary held: no smaller, wherever the pattern stands.
pub fn ignoring_looks(algebra: &mut Algebra, pattern: &Ordered) -> Term {
    let mut all = |parts: &[Ordered]| parts.iter().map(|part| ignoring_looks(algebra, part)).collect::<Vec<_>>();
    match pattern {
        Ordered::Item(set) | Ordered::Element { set, .. } => algebra.item(set.clone()),
        Ordered::Sequence(parts) => {
            let parts = all(parts);
            algebra.sequence(&parts)
        }
        Ordered::Choice(branches) => {
            let branches = all(branches);
            algebra.union(branches)
        }
        Ordered::Repeat { body, min, max, .. } => {
            let body = ignoring_looks(algebra, body);
            algebra.repeat(body, *min, *max)
        }
        Ordered::Bind { body, .. } => ignoring_looks(algebra, body),
        Ordered::Look(_) => Term::EMPTY,
        Ordered::Longest(term) => *term,
    }
}
