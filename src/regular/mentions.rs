//! What a term is spelled with, through its elements to any depth. A part that is mentioned need not occur in any
//! value.

use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexSet;

use super::shapes::{Content, Opaque};
use super::term::Node;
use super::{Algebra, ItemSet, Search, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Term(Term),
    Shape(u32),
    Opaque(u32),
}

impl Part {
    pub fn term(self) -> Option<Term> {
        if let Part::Term(term) = self { Some(term) } else { None }
    }
}

#[derive(Default)]
pub struct Mentioned {
    /// Those that have elements.
    pub sets: Vec<Rc<ItemSet>>,
    pub opaque: Vec<Rc<Opaque>>,
    /// Whether some shape is not defined yet.
    pub unfinished: bool,
}

type Parts = IndexSet<Part, foldhash::fast::FixedState>;

impl Algebra {
    pub(super) fn parts_inside(&self, part: Part) -> Vec<Part> {
        let of_content = |content: Content| {
            self.facts_in(content.opaque).into_iter().map(Part::Opaque).chain([Part::Term(content.sequences)])
        };
        match part {
            Part::Shape(fact) => self.shape(fact).map_or(Vec::new(), |shape| of_content(shape.content).collect()),
            Part::Opaque(fact) => self.opaque(fact).parts.iter().flat_map(|part| of_content(part.0)).collect(),
            Part::Term(term) if self.is_plainly_text(term) => Vec::new(),
            Part::Term(term) => self.spelled_with(term),
        }
    }

    /// What is directly inside a term, as often as it is there.
    pub(super) fn spelled_with(&self, term: Term) -> Vec<Part> {
        let terms = match *self.node(term) {
            Node::Item(set) => {
                let groups = self.set(set).elements().groups();
                return groups.iter().flat_map(|group| self.facts_in(group.1)).map(Part::Shape).collect();
            }
            Node::Never | Node::Empty | Node::MarkEnd => Vec::new(),
            Node::Concat(a, b) | Node::And(a, b) | Node::Minus(a, b) => vec![a, b],
            Node::Union(ref members) => members.to_vec(),
            Node::Star(body) | Node::Repeat { body, .. } | Node::Marked(_, body) => vec![body],
            Node::State { graph, .. } => {
                let graph = self.graphs.get(graph);
                graph.states().flat_map(|state| graph.from(state)).map(|edge| edge.0).collect()
            }
        };
        terms.into_iter().map(Part::Term).collect()
    }

    /// The term with others in place of those directly inside it.
    pub(super) fn respelled(&mut self, term: Term, new: impl Fn(Term) -> Term) -> Term {
        match self.node(term).clone() {
            Node::Never | Node::Empty | Node::MarkEnd | Node::Item(_) => term,
            Node::Concat(a, b) => self.concat(new(a), new(b)),
            Node::And(a, b) => self.and(new(a), new(b)),
            Node::Minus(a, b) => self.minus(new(a), new(b)),
            Node::Union(members) => self.union(members.iter().copied().map(new)),
            Node::Star(body) => self.star(new(body)),
            Node::Repeat { body, min, max } => self.repeat(new(body), min, max),
            Node::Marked(mark, body) => self.marked(mark, new(body)),
            Node::State { graph, state } => {
                let graph = self.graphs.get(graph).starting_at(state, new);
                self.accepted_by(&graph)
            }
        }
    }

    /// The parts reached from one, not going into any that `passes`, and for each the parts that it is inside.
    fn reached(&mut self, start: Part, passes: impl Fn(&Part) -> bool) -> Search<(Parts, Vec<Vec<usize>>)> {
        let (mut parts, mut holders) = (Parts::from_iter([start]), vec![Vec::new()]);
        for index in 0.. {
            let Some(&part) = parts.get_index(index) else { break };
            for inner in if passes(&part) { Vec::new() } else { self.parts_inside(part) } {
                self.spend(1)?;
                let at = parts.insert_full(inner).0;
                holders.resize_with(parts.len(), Vec::new);
                holders[at].push(index);
            }
        }
        Ok((parts, holders))
    }

    pub fn mentioned(&mut self, term: Term) -> Search<Mentioned> {
        let mut mentioned = Mentioned::default();
        for part in self.reached(Part::Term(term), |_| false)?.0 {
            match part {
                Part::Term(term) if self.is_plainly_text(term) => {}
                Part::Term(term) => mentioned.sets.extend(self.label_set(term).map(|set| self.shared_set(set))),
                Part::Shape(fact) => mentioned.unfinished |= self.shape(fact).is_err(),
                Part::Opaque(fact) => mentioned.opaque.push(self.opaque(fact)),
            }
        }
        Ok(mentioned)
    }

    pub fn mentions_opaque(&mut self, term: Term) -> Search<bool> {
        let mut known = std::mem::take(&mut self.mentioning_opaque);
        let answer = self.mentions(Part::Term(term), |_| true, &mut known);
        self.mentioning_opaque = known;
        answer
    }

    /// Whether a part mentions an opaque type that passes a test, or a shape that is not defined yet and so may.
    /// `known` keeps the answers for that test.
    pub(super) fn mentions(
        &mut self,
        start: Part,
        test: impl Fn(&Opaque) -> bool,
        known: &mut HashMap<Part, bool>,
    ) -> Search<bool> {
        if let Some(&answer) = known.get(&start) {
            return Ok(answer);
        }
        let (parts, holders) = self.reached(start, |part| known.contains_key(part))?;
        let is_source = |part: &Part| match *part {
            _ if known.get(part) == Some(&true) => true,
            Part::Opaque(fact) => test(&self.opaque(fact)),
            Part::Shape(fact) => self.shape(fact).is_err(),
            Part::Term(_) => false,
        };
        let mut answers: Vec<bool> = parts.iter().map(is_source).collect();
        let mut pending: Vec<usize> = (0..parts.len()).filter(|&index| answers[index]).collect();
        while let Some(index) = pending.pop() {
            pending.extend(holders[index].iter().filter(|&&holder| !std::mem::replace(&mut answers[holder], true)));
        }
        known.extend(parts.into_iter().zip(answers));
        Ok(known[&start])
    }
}
