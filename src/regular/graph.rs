//! Automata as terms: graphs whose edges are labelled with terms.

use std::hash::Hash;
use std::rc::Rc;

use indexmap::IndexSet;

use super::term::{Facts, Node};
use super::{Algebra, Search, SetId, Term};

/// Accepts the sequences along its paths from state 0 to an accepting state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Graph {
    edges: Vec<Vec<(Term, u32)>>,
    accepting: Vec<bool>,
}

impl Graph {
    pub fn with_states(count: usize) -> Self {
        Graph { edges: vec![Vec::new(); count], accepting: vec![false; count] }
    }

    /// The graph of all that can be reached from `start`. `visit` adds a node's edges, and says if it accepts.
    pub fn explore<N: Clone + Eq + Hash>(
        algebra: &mut Algebra,
        start: N,
        mut visit: impl FnMut(&mut Algebra, &N, &mut Vec<(Term, N)>) -> Search<bool>,
    ) -> Search<(Graph, Vec<N>)> {
        let mut nodes: IndexSet<N, foldhash::fast::FixedState> = IndexSet::default();
        let (mut graph, mut edges) = (Graph::default(), Vec::new());
        nodes.insert(start);
        while let Some(node) = nodes.get_index(graph.len()) {
            graph.accepting.push(visit(algebra, node, &mut edges)?);
            algebra.spend(1 + edges.len())?;
            graph.edges.push(edges.drain(..).map(|(label, to)| (label, nodes.insert_full(to).0 as u32)).collect());
        }
        Ok((graph, nodes.into_iter().collect()))
    }

    pub fn len(&self) -> usize {
        self.edges.len()
    }

    pub fn states(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    pub fn add_state(&mut self) -> u32 {
        self.edges.push(Vec::new());
        self.accepting.push(false);
        self.len() as u32 - 1
    }

    pub fn add_edge(&mut self, from: u32, label: Term, to: u32) {
        self.edges[from as usize].push((label, to));
    }

    pub fn from(&self, state: u32) -> &[(Term, u32)] {
        &self.edges[state as usize]
    }

    pub fn accepts(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    pub fn set_accepting(&mut self, state: u32, accepts: bool) {
        self.accepting[state as usize] = accepts;
    }

    /// The same paths from another state, with other labels.
    pub(super) fn starting_at(&self, start: u32, new_label: impl Fn(Term) -> Term) -> Graph {
        let swapped = |state| {
            if state == start {
                0
            } else if state == 0 {
                start
            } else {
                state
            }
        };
        let edges =
            |state| self.from(swapped(state)).iter().map(|&(label, to)| (new_label(label), swapped(to))).collect();
        let accepting = self.states().map(|state| self.accepts(swapped(state))).collect();
        Graph { edges: self.states().map(edges).collect(), accepting }
    }

    pub fn try_relabel(&mut self, mut new_label: impl FnMut(Term) -> Search<Term>) -> Search<()> {
        let mut known = foldhash::HashMap::default();
        for (label, _) in self.edges.iter_mut().flatten() {
            let new = known.get(label).copied().map_or_else(|| new_label(*label), Ok)?;
            known.insert(std::mem::replace(label, new), new);
        }
        Ok(())
    }

    /// For each state, whether edges with `usable` labels lead from it to an accepting state.
    pub fn leads_to_acceptance(&self, usable: impl Fn(Term) -> bool) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.len()];
        for from in self.states() {
            self.from(from).iter().filter(|edge| usable(edge.0)).for_each(|edge| sources[edge.1 as usize].push(from));
        }
        let mut leads = self.accepting.clone();
        let mut pending: Vec<u32> = self.states().filter(|&state| self.accepts(state)).collect();
        while let Some(state) = pending.pop() {
            let sources = sources[state as usize].iter();
            pending.extend(sources.filter(|&&from| !std::mem::replace(&mut leads[from as usize], true)));
        }
        leads
    }

    /// Points all edges to one of each group of states that have the same edges, and so accept the same. It costs one
    /// pass, and may save a search from going through each of them.
    pub fn merge_twins(&mut self) {
        let mut firsts = foldhash::HashMap::default();
        let first_like = |state| *firsts.entry((self.accepts(state), self.from(state))).or_insert(state);
        let twins: Vec<u32> = self.states().map(first_like).collect();
        self.edges.iter_mut().flatten().for_each(|(_, to)| *to = twins[*to as usize]);
    }

    /// Without the states that are on no accepting path, the others numbered breadth first. State 0 stays.
    pub fn trimmed(&self) -> Graph {
        let live = self.leads_to_acceptance(|label| label != Term::NEVER);
        let (mut order, mut numbers) = (vec![0], vec![None; self.len()]);
        numbers[0] = Some(0);
        let mut trimmed = Graph::default();
        while let Some(&state) = order.get(trimmed.len()) {
            let useful = self.from(state).iter().filter(|&&(label, to)| label != Term::NEVER && live[to as usize]);
            let mut number = |to: u32| {
                *numbers[to as usize].get_or_insert_with(|| {
                    order.push(to);
                    order.len() as u32 - 1
                })
            };
            trimmed.edges.push(useful.map(|&(label, to)| (label, number(to))).collect());
            trimmed.accepting.push(self.accepts(state));
        }
        trimmed
    }
}

#[derive(Default)]
pub(super) struct Graphs {
    graphs: IndexSet<Rc<Graph>, foldhash::fast::FixedState>,
    facts: Vec<Vec<Facts>>,
}

impl Graphs {
    pub(super) fn get(&self, graph: u32) -> Rc<Graph> {
        self.graphs[graph as usize].clone()
    }

    pub(super) fn facts(&self, graph: u32, state: u32) -> Facts {
        self.facts[graph as usize][state as usize]
    }
}

impl Algebra {
    /// What a graph accepts.
    pub fn accepted_by(&mut self, graph: &Graph) -> Term {
        let graph = Rc::new(graph.trimmed());
        let (id, new) = self.graphs.graphs.insert_full(graph.clone());
        if new {
            self.budget.store(graph.len());
            let nullable = graph.leads_to_acceptance(|label| self.is_nullable(label));
            let inhabited = graph.leads_to_acceptance(|label| self.facts(label).inhabited);
            let labels = || graph.edges.iter().flatten().map(|edge| self.facts(edge.0));
            let shared = labels().fold(self.facts(Term::NEVER), Facts::holding);
            let shared = Facts { textual: labels().all(|facts| facts.textual), ..shared };
            let facts = nullable.into_iter().zip(inhabited);
            self.graphs
                .facts
                .push(facts.map(|(nullable, inhabited)| Facts { nullable, inhabited, ..shared }).collect());
        }
        self.state_term(id as u32, 0)
    }

    /// The simplest states become ordinary terms, which the shortcuts elsewhere recognise.
    pub(super) fn state_term(&mut self, graph: u32, state: u32) -> Term {
        let edges = &self.graphs.graphs[graph as usize];
        match (edges.from(state), edges.accepts(state)) {
            ([], true) => Term::EMPTY,
            ([], false) => Term::NEVER,
            (&[(label, to)], true) if to == state => self.star(label),
            _ => self.intern(Node::State { graph, state }),
        }
    }

    /// Adds as edges the moves that some item makes, to something.
    pub(super) fn add_real_moves(&mut self, moves: &[(SetId, Term)], edges: &mut Vec<(Term, Term)>) -> Search<()> {
        for &(set, rest) in moves {
            if rest != Term::NEVER && self.has_member(set)? {
                edges.push((self.one_of(set), rest));
            }
        }
        Ok(())
    }

    /// The term's partial derivatives as a graph of single items, and the derivative that each state is.
    pub fn derivatives(&mut self, term: Term) -> Search<(Graph, Vec<Term>)> {
        Graph::explore(self, term, |algebra, &term, edges| {
            let moves = algebra.moves(term)?;
            algebra.add_real_moves(&moves, edges)?;
            Ok(algebra.is_nullable(term))
        })
    }
}
