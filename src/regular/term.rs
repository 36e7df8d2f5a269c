//! Hash-consed terms, and their constructors.

use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexSet;

use super::alphabet::Alphabet;
use super::alternatives::Products;
use super::budget::Budget;
use super::derive::Moves;
use super::formula::Formulas;
use super::graph::Graphs;
use super::inhabitants::Inhabitants;
use super::mentions::Part;
use super::shapes::Shapes;
use super::{CharSet, Content, ItemSet, Names, SetId, Shape};

/// A regular set of sequences. Equal terms are equal sets; equal sets may be different terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    pub const NEVER: Term = Term(0);
    /// Just the empty sequence.
    pub const EMPTY: Term = Term(1);
    pub const CHAR: Term = Term(2);
    pub const STR: Term = Term(3);
    pub const ITEM: Term = Term(4);
    /// Every sequence, whatever its elements hold.
    pub const ANY: Term = Term(5);
    /// Every sequence with nothing opaque inside, which scripts call `Any`.
    pub const PLAIN: Term = Term(7);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A label that a caller puts on part of a term, to learn later which part of a word came from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark(pub u32, pub Purpose);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Origin,
    /// The part stands for an unknown of some equations.
    Unknown,
    /// The part is wider than the set that it stands for.
    Approximation,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Never,
    Empty,
    Item(SetId),
    Concat(Term, Term),
    /// Two or more, sorted, none a union.
    Union(Rc<[Term]>),
    Star(Term),
    Repeat {
        body: Term,
        min: u32,
        max: Option<u32>,
    },
    And(Term, Term),
    Minus(Term, Term),
    /// What a graph accepts from one of its states.
    State {
        graph: u32,
        state: u32,
    },
    Marked(Mark, Term),
    /// The empty sequence, where a marked part ends.
    MarkEnd,
}

/// What is known of a term without a search.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// It holds the empty sequence.
    pub nullable: bool,
    /// If true, it holds some sequence.
    pub inhabited: bool,
    /// If true, none of its sequences has an element.
    pub textual: bool,
    /// It has the mark of an unknown, other than inside an element.
    pub has_unknown: bool,
    /// The number of such a mark of an approximation.
    pub approximation: Option<u32>,
}

impl Facts {
    /// With the marks of a part.
    pub fn holding(self, part: Facts) -> Facts {
        let approximation = self.approximation.or(part.approximation);
        Facts { has_unknown: self.has_unknown || part.has_unknown, approximation, ..self }
    }
}

pub struct Algebra {
    nodes: IndexSet<Node, foldhash::fast::FixedState>,
    facts: Vec<Facts>,
    pub(super) alphabet: Alphabet,
    pub(super) formulas: Formulas,
    pub(super) shapes: Shapes,
    pub(super) products: Products,
    pub(super) inhabitants: Inhabitants,
    pub(super) graphs: Graphs,
    pub(super) moves: Moves,
    pub(super) budget: Budget,
    pub(super) known_subsets: HashMap<(Term, Term), bool>,
    pub(super) minimal: HashMap<Term, Term>,
    pub(super) mentioning_opaque: HashMap<Part, bool>,
}

impl Default for Algebra {
    fn default() -> Self {
        let mut algebra = Algebra {
            nodes: IndexSet::default(),
            facts: Vec::new(),
            alphabet: Alphabet::default(),
            formulas: Formulas::default(),
            shapes: Shapes::default(),
            products: Products::default(),
            inhabitants: Inhabitants::default(),
            graphs: Graphs::default(),
            moves: Moves::default(),
            budget: Budget::default(),
            known_subsets: HashMap::default(),
            minimal: HashMap::default(),
            mentioning_opaque: HashMap::default(),
        };
        // In the order of the constants on `Term`.
        algebra.intern(Node::Never);
        algebra.intern(Node::Empty);
        let plain = algebra.reserve_shape();
        let plain_items = ItemSet::all().with_elements(algebra.element_with(&Names::ALL, plain).elements().clone());
        for set in [CharSet::all().into(), ItemSet::all(), plain_items] {
            let one = algebra.item(set);
            algebra.star(one);
        }
        algebra.define_shape(plain, Shape::new(Vec::new(), true, Content::of(Term::PLAIN)));
        algebra
    }
}

impl Algebra {
    pub(super) fn node(&self, term: Term) -> &Node {
        &self.nodes[term.index()]
    }

    pub(super) fn facts(&self, term: Term) -> Facts {
        self.facts[term.index()]
    }

    pub fn is_nullable(&self, term: Term) -> bool {
        self.facts(term).nullable
    }

    /// If true, none of its sequences has an element. If false, only a search can tell.
    pub fn is_plainly_text(&self, term: Term) -> bool {
        self.facts(term).textual
    }

    pub(super) fn intern(&mut self, node: Node) -> Term {
        let (index, new) = self.nodes.insert_full(node);
        if new {
            let node = &self.nodes[index];
            self.budget.store(if let Node::Union(members) = node { 1 + members.len() / 8 } else { 1 });
            self.facts.push(self.facts_of(node));
        }
        Term(index as u32)
    }

    fn facts_of(&self, node: &Node) -> Facts {
        let (nullable, inhabited, textual) = match *node {
            Node::Never => (false, false, true),
            Node::Empty | Node::MarkEnd => (true, true, true),
            Node::Item(set) => (false, !self.set(set).chars().is_empty(), !self.set(set).has_elements()),
            Node::Concat(a, b) => {
                let (a, b) = (self.facts(a), self.facts(b));
                (a.nullable && b.nullable, a.inhabited && b.inhabited, a.textual && b.textual)
            }
            Node::Union(ref members) => {
                let facts = || members.iter().map(|&member| self.facts(member));
                (facts().any(|f| f.nullable), facts().any(|f| f.inhabited), facts().all(|f| f.textual))
            }
            Node::Star(body) | Node::Repeat { body, min: 0, .. } => (true, true, self.facts(body).textual),
            Node::Marked(Mark(_, Purpose::Unknown), body) => return Facts { has_unknown: true, ..self.facts(body) },
            Node::Marked(Mark(number, Purpose::Approximation), body) => {
                return Facts { approximation: Some(number), ..self.facts(body) };
            }
            Node::Repeat { body, .. } | Node::Marked(_, body) => return self.facts(body),
            Node::And(a, b) => {
                let (a, b) = (self.facts(a), self.facts(b));
                (a.nullable && b.nullable, false, a.textual || b.textual)
            }
            Node::Minus(a, b) => (self.is_nullable(a) && !self.is_nullable(b), false, self.facts(a).textual),
            Node::State { graph, state } => return self.graphs.facts(graph, state),
        };
        let own =
            Facts { nullable, inhabited: inhabited || nullable, textual, has_unknown: false, approximation: None };
        match *node {
            Node::Concat(a, b) | Node::And(a, b) => own.holding(self.facts(a)).holding(self.facts(b)),
            Node::Minus(inner, _) | Node::Star(inner) | Node::Repeat { body: inner, .. } => {
                own.holding(self.facts(inner))
            }
            Node::Union(ref members) => members.iter().fold(own, |own, &member| own.holding(self.facts(member))),
            _ => own,
        }
    }

    /// Any one item of a set.
    pub fn item(&mut self, set: ItemSet) -> Term {
        if set.is_empty() {
            return Term::NEVER;
        }
        let set = self.set_id(set);
        self.one_of(set)
    }

    pub fn one_of(&mut self, set: SetId) -> Term {
        self.intern(Node::Item(set))
    }

    pub fn class(&mut self, chars: CharSet) -> Term {
        self.item(chars.into())
    }

    pub fn text(&mut self, text: &str) -> Term {
        text.chars().rev().fold(Term::EMPTY, |rest, c| {
            let first = self.class(CharSet::single(c));
            self.concat(first, rest)
        })
    }

    pub fn concat(&mut self, first: Term, second: Term) -> Term {
        match (first, second) {
            (Term::NEVER, _) | (_, Term::NEVER) => Term::NEVER,
            (Term::EMPTY, other) | (other, Term::EMPTY) => other,
            _ => self.intern(Node::Concat(first, second)),
        }
    }

    pub fn sequence(&mut self, parts: &[Term]) -> Term {
        parts.iter().rev().fold(Term::EMPTY, |rest, &part| self.concat(part, rest))
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::NEVER, other) | (other, Term::NEVER) => other,
            _ if a == b => a,
            _ => self.union([a, b]),
        }
    }

    pub fn union(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        let (mut members, mut sets) = (Vec::new(), Vec::new());
        for term in terms {
            for &member in self.members(&term) {
                match *self.node(member) {
                    Node::Item(set) => sets.push(set),
                    _ => members.push(member),
                }
            }
        }
        if let Some(set) = self.set_union(sets) {
            members.push(self.one_of(set));
        }
        if members.contains(&Term::ANY) {
            return Term::ANY;
        }
        if members.contains(&Term::STR) {
            members.retain(|&member| member == Term::STR || !self.facts(member).textual);
        }
        members.sort_unstable();
        members.dedup();
        match members[..] {
            [] => Term::NEVER,
            [only] => only,
            _ => self.intern(Node::Union(members.into())),
        }
    }

    /// The term as a sorted list of alternatives.
    pub(super) fn members<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        match self.node(*term) {
            Node::Never => &[],
            Node::Union(members) => members,
            _ => std::slice::from_ref(term),
        }
    }

    pub fn star(&mut self, body: Term) -> Term {
        match self.node(body) {
            Node::Never | Node::Empty => Term::EMPTY,
            Node::Star(_) => body,
            _ => self.intern(Node::Star(body)),
        }
    }

    pub fn repeat(&mut self, body: Term, min: u32, max: Option<u32>) -> Term {
        let min = if self.is_nullable(body) { 0 } else { min };
        match (min, max) {
            (0, None) => self.star(body),
            (_, Some(0)) => Term::EMPTY,
            (1, Some(1)) => body,
            (0, _) if body == Term::NEVER => Term::EMPTY,
            _ if body == Term::NEVER || body == Term::EMPTY => body,
            _ => self.intern(Node::Repeat { body, min, max }),
        }
    }

    /// Whether `part` is within `whole` for a reason that needs no search.
    pub(super) fn plainly_within(&self, part: Term, whole: Term) -> bool {
        part == whole
            || part == Term::NEVER
            || whole == Term::ANY
            || ((whole == Term::STR || whole == Term::PLAIN) && self.facts(part).textual)
            || (part == Term::EMPTY && self.is_nullable(whole))
            || self.members(&whole).binary_search(&part).is_ok()
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        match (self.node(a), self.node(b)) {
            _ if self.plainly_within(a, b) => a,
            _ if self.plainly_within(b, a) => b,
            (Node::Empty, _) | (_, Node::Empty) => Term::NEVER,
            (&Node::Item(a), &Node::Item(b)) => self.overlap(a, b).map_or(Term::NEVER, |set| self.one_of(set)),
            // With differences outermost, emptiness is an inclusion, which need not determinise.
            (&Node::Minus(kept, removed), _) => self.and_minus(kept, b, removed),
            (_, &Node::Minus(kept, removed)) => self.and_minus(a, kept, removed),
            _ => self.intern(Node::And(a, b)),
        }
    }

    fn and_minus(&mut self, a: Term, b: Term, removed: Term) -> Term {
        let shared = self.and(a, b);
        self.minus(shared, removed)
    }

    pub fn minus(&mut self, kept: Term, removed: Term) -> Term {
        match (self.node(kept), self.node(removed)) {
            _ if self.plainly_within(kept, removed) => Term::NEVER,
            (Node::Empty, _) | (_, Node::Never) => kept,
            (&Node::Item(a), &Node::Item(b)) => {
                let left = self.items_without(&self.set(a).clone(), &self.set(b).clone());
                self.item(left)
            }
            (&Node::Minus(kept, earlier), _) => {
                let removed = self.or(earlier, removed);
                self.minus(kept, removed)
            }
            _ => self.intern(Node::Minus(kept, removed)),
        }
    }

    /// The mark of some part that is only an approximation.
    pub fn approximation_in(&self, term: Term) -> Option<Mark> {
        self.facts(term).approximation.map(|number| Mark(number, Purpose::Approximation))
    }

    /// The same set, labelled for [`Algebra::trace`].
    pub fn marked(&mut self, mark: Mark, body: Term) -> Term {
        if body == Term::NEVER { body } else { self.intern(Node::Marked(mark, body)) }
    }
}
