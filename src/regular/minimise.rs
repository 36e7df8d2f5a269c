//! Minimal deterministic automata. Equal sets have the same one, and so become the same term.

use foldhash::HashMap;

use super::term::Node;
use super::{Algebra, Graph, Search, SetId, Term};

/// What it is worth to tidy a set that is already right.
const TIDYING_STEPS: u64 = 200_000;

impl Algebra {
    /// The same set as a minimal automaton if that is quick to find, and otherwise as it is.
    pub fn simplify(&mut self, term: Term) -> Term {
        if let Some(&known) = self.minimal.get(&term) {
            return known;
        }
        let graph = self.briefly(TIDYING_STEPS, |algebra| algebra.minimal_automaton(term));
        let simple = graph.map_or(term, |graph| self.accepted_by(&graph));
        self.minimal.extend([(term, simple), (simple, simple)]);
        simple
    }

    /// An approximation is blamed as a whole, so it can do without the marks inside it, and be quicker to search.
    pub fn tidied_approximation(&mut self, term: Term) -> Term {
        let Some(mark) =
            self.approximation_in(term).filter(|_| !self.facts(term).has_unknown && self.is_plainly_text(term))
        else {
            return term;
        };
        let simple = self.simplify(term);
        self.marked(mark, simple)
    }

    /// The set that labels an edge of single items.
    pub fn label_set(&self, label: Term) -> Option<SetId> {
        if let Node::Item(set) = *self.node(label) { Some(set) } else { None }
    }

    /// Trimmed, with edges of single items, and those from one state disjoint.
    pub fn minimal_automaton(&mut self, term: Term) -> Search<Graph> {
        self.question(|algebra| {
            let (graph, _) = Graph::explore(algebra, term, |algebra, &term, edges| {
                let steps = algebra.step(term)?;
                algebra.add_real_moves(&steps, edges)?;
                Ok(algebra.is_nullable(term))
            })?;
            let graph = graph.trimmed();
            let classes = algebra.equivalence_classes(&graph)?;
            Ok(algebra.quotient_graph(&graph, &classes))
        })
    }

    /// Hopcroft's refinement, with sets for letters: a class is split by which items lead into another.
    /// State 0 is in class 0.
    fn equivalence_classes(&mut self, graph: &Graph) -> Search<Vec<u32>> {
        let mut incoming = vec![Vec::new(); graph.len()];
        for from in graph.states() {
            for &(label, to) in graph.from(from) {
                incoming[to as usize].extend(self.label_set(label).map(|set| (from, set)));
            }
        }
        let mut partition = Partition::new(graph);
        let mut splitters: Vec<u32> = (0..partition.members.len() as u32).collect();
        while let Some(splitter) = splitters.pop() {
            let inside = partition.members[splitter as usize].iter();
            let mut entering: Vec<(u32, SetId)> = inside.flat_map(|&to| &incoming[to as usize]).copied().collect();
            self.spend(1 + entering.len())?;
            entering.sort_unstable();
            let mut keyed: Vec<(u32, Option<SetId>, u32)> = entering
                .chunk_by(|a, b| a.0 == b.0)
                .map(|edges| {
                    let from = edges[0].0;
                    (partition.class[from as usize], self.set_union(edges.iter().map(|edge| edge.1)), from)
                })
                .collect();
            keyed.sort_unstable();
            for group in keyed.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                splitters.extend(partition.split_off(group.iter().map(|entry| entry.2)));
            }
        }
        let start = partition.class[0];
        let start_first = |class| match class {
            0 => start,
            _ if class == start => 0,
            _ => class,
        };
        Ok(partition.class.into_iter().map(start_first).collect())
    }

    fn quotient_graph(&mut self, graph: &Graph, classes: &[u32]) -> Graph {
        let count = classes.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut merged, mut done) = (Graph::with_states(count), vec![false; count]);
        for state in graph.states().filter(|&s| !std::mem::replace(&mut done[classes[s as usize] as usize], true)) {
            let mut by_target: HashMap<u32, Vec<Term>> = HashMap::default();
            graph
                .from(state)
                .iter()
                .for_each(|&(label, to)| by_target.entry(classes[to as usize]).or_default().push(label));
            let mut edges: Vec<(Term, u32)> =
                by_target.into_iter().map(|(to, labels)| (self.union(labels), to)).collect();
            // An order that depends on the set alone, so that the numbering is canonical.
            edges.sort_by_key(|&(label, _)| {
                let set = self.label_set(label).map(|set| self.set(set));
                (set.map(|set| set.chars().ranges().next()), set.map(|set| set.elements().named.first()), label)
            });
            let class = classes[state as usize];
            edges.into_iter().for_each(|(label, to)| merged.add_edge(class, label, to));
            merged.set_accepting(class, graph.accepts(state));
        }
        merged.trimmed()
    }
}

struct Partition {
    class: Vec<u32>,
    members: Vec<Vec<u32>>,
    /// Where each state is among its class's members.
    position: Vec<usize>,
}

impl Partition {
    /// Accepting states apart from the others.
    fn new(graph: &Graph) -> Self {
        let (class, position) = (vec![0; graph.len()], (0..graph.len()).collect());
        let mut partition = Partition { class, members: vec![graph.states().collect()], position };
        partition.split_off(graph.states().filter(|&state| graph.accepts(state)));
        partition
    }

    /// Parts some states of one class from its others. The smaller half gets the new number, which is returned.
    fn split_off(&mut self, states: impl Iterator<Item = u32>) -> Option<u32> {
        let mut moved: Vec<u32> = states.collect();
        let old = self.class[*moved.first()? as usize] as usize;
        if moved.len() == self.members[old].len() {
            return None;
        }
        for (at, &state) in moved.iter().enumerate() {
            let gap = std::mem::replace(&mut self.position[state as usize], at);
            self.members[old].swap_remove(gap);
            if let Some(&filler) = self.members[old].get(gap) {
                self.position[filler as usize] = gap;
            }
        }
        if moved.len() > self.members[old].len() {
            std::mem::swap(&mut moved, &mut self.members[old]);
        }
        let new = self.members.len() as u32;
        moved.iter().for_each(|&state| self.class[state as usize] = new);
        self.members.push(moved);
        Some(new)
    }
}
