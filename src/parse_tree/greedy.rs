//! Greedy parsing. The regex becomes a priority automaton, and the matcher finds its first path.
//!
//! A tag costs time and memory wherever it is passed, so a whole tree is read off as few as will do. A fork whose one
//! side must consume something tags only its other side: a path with no such tag at that place took the first.

use super::nfa::{Nfa, State};
use super::{Bits, Expression, Node, NodeId, Parse, Settings, Tree};
use crate::matcher::Matcher;
use crate::pattern::{Draft, Tag, resolve};
use crate::regular::{Algebra, ItemSet, Search};
use indexmap::IndexSet;

pub struct Greedy {
    nfa: Nfa,
    /// For each node, the bit that has no tag.
    untagged: Vec<Option<bool>>,
    /// What each tag says: the way taken at a fork, or else that the match starts.
    ways: Vec<Option<(NodeId, bool)>>,
    matcher: Matcher,
}

impl Greedy {
    /// A parser for the part of the regex under `root`.
    pub fn new(regex: &Expression, root: NodeId, settings: &Settings) -> Search<Self> {
        let (nfa, nullable) = (Nfa::rooted(regex, root), regex.may_be_empty());
        let untagged = regex.nodes().iter().map(|node| match *node {
            Node::Choice(_, right) if !nullable[right.index()] => Some(true),
            Node::Choice(left, _) if nullable[left.index()] => None,
            _ => Some(false),
        });
        let untagged: Vec<_> = untagged.collect();
        let mut algebra = Algebra::with_budget(settings.budget);
        let mut drafting = Drafting { regex, nfa: &nfa, nullable, draft: Vec::new(), ways: IndexSet::new() };
        let start = drafting.all(&untagged, settings.search, &mut algebra);
        let Drafting { draft, ways, .. } = drafting;
        let tags = (0..ways.len() as u32).map(|binder| Tag::Open { binder }).collect();
        let automaton = algebra.question(|algebra| resolve(algebra, &draft, start, tags))?;
        let matcher = Matcher::new(&automaton, settings.engine);
        Ok(Greedy { nfa, untagged, ways: ways.into_iter().collect(), matcher })
    }

    pub fn parse(&mut self, block: &str, len: usize) -> Option<Parse> {
        self.matcher.run(block.as_bytes(), len)?;
        let mut events = self.matcher.events().iter().map(|event| (self.ways[event.tag as usize], event.at)).peekable();
        let start = events.next_if(|(way, _)| way.is_none()).map_or(0, |(_, at)| at);
        let (mut state, mut at, mut choices) = (self.nfa.start, start, Bits::default());
        loop {
            state = match self.nfa.states[state as usize] {
                State::Step { next, .. } => {
                    at = block.ceil_char_boundary(at + 1);
                    next
                }
                State::Look { next, .. } => next,
                State::Fork { node, zero, one } => {
                    let tagged = events.next_if(|&(way, place)| place == at && way.is_some_and(|way| way.0 == node));
                    let bit = tagged.and_then(|(way, _)| Some(way?.1)).or(self.untagged[node.index()]) == Some(true);
                    choices.push(bit);
                    if bit { one } else { zero }
                }
                State::Accept => {
                    return Some(Parse { start, tree: Tree { text: block[start..at].to_owned(), choices } });
                }
            };
        }
    }
}

/// Turns an NFA into a draft whose first states have the NFA's numbers.
struct Drafting<'a> {
    regex: &'a Expression,
    nfa: &'a Nfa,
    nullable: Vec<bool>,
    draft: Vec<Draft>,
    ways: IndexSet<Option<(NodeId, bool)>>,
}

impl Drafting<'_> {
    /// Gives the start.
    fn all(&mut self, untagged: &[Option<bool>], search: bool, algebra: &mut Algebra) -> u32 {
        self.draft.resize(self.nfa.states.len(), Draft::Choice(Vec::new()));
        let sets = self.regex.nodes().iter().map(|node| match node {
            Node::Class(class) if !class.is_empty() => Some(algebra.set_id(class.clone().into())),
            _ => None,
        });
        let sets: Vec<_> = sets.collect();
        for (from, &state) in (0..).zip(&self.nfa.states) {
            self.draft[from as usize] = match state {
                State::Step { class, next } => match sets[class.index()] {
                    Some(set) => Draft::Step(set, self.edge(from, next)),
                    None => continue,
                },
                State::Look { look, next } => match self.regex.node(look) {
                    Node::Look(look) => Draft::Look(look.clone(), self.edge(from, next)),
                    _ => continue,
                },
                State::Fork { node, zero, one } => self.fork(from, node, [zero, one], untagged[node.index()]),
                State::Accept => Draft::Accept(0),
            };
        }
        if !search {
            return self.nfa.start;
        }
        let anything = algebra.set_id(ItemSet::all());
        let (found, accept) = (self.tag(None, self.nfa.start), self.add(Draft::Accept(0)));
        let start = self.add(Draft::Choice(Vec::new()));
        for (wildcard, next) in [(start, found), (Nfa::ACCEPT, accept)] {
            self.draft[wildcard as usize] = Draft::Choice(vec![next, self.add(Draft::Step(anything, wildcard))]);
        }
        start
    }

    fn fork(&mut self, from: u32, node: NodeId, targets: [u32; 2], untagged: Option<bool>) -> Draft {
        let mut branches = [false, true].map(|bit| {
            let next = self.edge(from, targets[usize::from(bit)]);
            if untagged == Some(bit) { next } else { self.tag(Some((node, bit)), next) }
        });
        if self.loops_over_nothing(from) {
            branches[0] = self.add(Draft::ResetProgress(branches[0]));
        }
        if matches!(self.regex.node(node), Node::Star { lazy: true, .. }) {
            branches.reverse();
        }
        Draft::Choice(branches.into())
    }

    fn edge(&mut self, from: u32, to: u32) -> u32 {
        let checked = self.nfa.ends_iteration(from, to) && self.loops_over_nothing(to);
        if checked { self.add(Draft::RequireProgress(to)) } else { to }
    }

    fn loops_over_nothing(&self, state: u32) -> bool {
        let State::Fork { node, .. } = self.nfa.states[state as usize] else { return false };
        matches!(self.regex.node(node), Node::Star { body, .. } if self.nullable[body.index()])
    }

    fn tag(&mut self, way: Option<(NodeId, bool)>, next: u32) -> u32 {
        let tag = self.ways.insert_full(way).0 as u32;
        self.add(Draft::Tag(tag, next))
    }

    fn add(&mut self, state: Draft) -> u32 {
        self.draft.push(state);
        self.draft.len() as u32 - 1
    }
}
