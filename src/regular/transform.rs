//! Sets made from the automaton of another: quotients, factors, reversal and images.

use super::{Algebra, CharSet, Graph, ItemSet, Search, Term};

impl Algebra {
    /// What is left of a sequence of `whole` once one of `prefix` is taken off its front.
    pub fn drop_prefix(&mut self, whole: Term, prefix: Term) -> Search<Term> {
        self.question(|algebra| {
            let (graph, pairs) = Graph::explore(algebra, (whole, prefix), |algebra, &(whole, prefix), edges| {
                let (ours, theirs) = (algebra.moves(whole)?, algebra.moves(prefix)?);
                algebra.spend(ours.len() * theirs.len())?;
                for &(set, whole) in ours.iter() {
                    let shared = theirs.iter().filter(|&&(other, _)| algebra.overlap(set, other).is_some());
                    edges.extend(shared.map(|&(_, prefix)| (Term::EMPTY, (whole, prefix))));
                }
                Ok(algebra.is_nullable(prefix))
            })?;
            Ok(algebra.union(graph.states().filter(|&state| graph.accepts(state)).map(|state| pairs[state as usize].0)))
        })
    }

    /// What is left of a sequence of `whole` once one of `suffix` is taken off its end.
    pub fn drop_suffix(&mut self, whole: Term, suffix: Term) -> Search<Term> {
        self.question(|algebra| {
            let (whole, suffix) = (algebra.reverse(whole)?, algebra.reverse(suffix)?);
            let rest = algebra.drop_prefix(whole, suffix)?;
            algebra.reverse(rest)
        })
    }

    /// Every stretch of every sequence.
    pub fn factors(&mut self, term: Term) -> Search<Term> {
        let prefixes = self.drop_suffix(term, Term::ANY)?;
        let factors = self.drop_prefix(prefixes, Term::ANY)?;
        Ok(self.simplify(factors))
    }

    pub fn reverse(&mut self, term: Term) -> Search<Term> {
        let graph = self.useful_moves(term)?;
        let mut reversed = Graph::with_states(graph.len() + 1);
        reversed.set_accepting(1, true);
        for state in graph.states() {
            if graph.accepts(state) {
                reversed.add_edge(0, Term::EMPTY, state + 1);
            }
            graph.from(state).iter().for_each(|&(label, to)| reversed.add_edge(to + 1, label, state + 1));
        }
        Ok(self.accepted_by(&reversed))
    }

    /// The sequences with each character replaced. `image` gives all that one character of a set may become.
    pub fn map_chars(&mut self, term: Term, mut image: impl FnMut(&mut Self, &CharSet) -> Term) -> Search<Term> {
        let mut graph = self.useful_moves(term)?;
        let mut images = foldhash::HashMap::default();
        graph.relabel(|label| {
            *images.entry(label).or_insert_with(|| match self.label_set(label) {
                Some(set) => image(self, &self.set(set).chars().clone()),
                None => label,
            })
        });
        let mapped = self.accepted_by(&graph);
        Ok(self.simplify(mapped))
    }

    /// The items that occur in some sequence.
    pub fn items_in(&mut self, term: Term) -> Search<ItemSet> {
        let graph = self.useful_moves(term)?;
        let mut labels: Vec<Term> = graph.states().flat_map(|state| graph.from(state)).map(|edge| edge.0).collect();
        labels.sort_unstable();
        labels.dedup();
        Ok(ItemSet::union_of(labels.iter().filter_map(|&label| self.label_set(label)).map(|set| self.set(set))))
    }

    /// A trimmed automaton with edges of single items, which need not be deterministic.
    pub fn useful_moves(&mut self, term: Term) -> Search<Graph> {
        self.question(|algebra| Ok(algebra.derivatives(term)?.0.trimmed()))
    }
}
