//! Sets made from the automaton of another: quotients, factors, reversal and images.

use foldhash::HashMap;

use super::term::Node;
use super::{Algebra, CharSet, Graph, ItemSet, Search, Term};

impl Algebra {
    /// What is left of a sequence of `whole` once one of `prefix` is taken off its front.
    pub fn drop_prefix(&mut self, whole: Term, prefix: Term) -> Search<Term> {
        self.question(|algebra| {
            let (graph, pairs) = Graph::explore(algebra, (whole, prefix), |algebra, &(whole, prefix), edges| {
                let (ours, theirs) = (algebra.moves(whole)?, algebra.moves(prefix)?);
                algebra.spend(ours.len() * theirs.len())?;
                for &(set, whole) in ours.iter() {
                    for &(other, prefix) in theirs.iter() {
                        edges.extend(algebra.true_overlap(set, other)?.map(|_| (Term::EMPTY, (whole, prefix))));
                    }
                }
                Ok(algebra.is_nullable(prefix))
            })?;
            Ok(algebra.union(graph.states().filter(|&state| graph.accepts(state)).map(|state| pairs[state as usize].0)))
        })
    }

    /// Brzozowski's derivative: what may follow `text` in a sequence of the term.
    pub fn derivative(&mut self, term: Term, text: &str) -> Search<Term> {
        self.question(|algebra| {
            text.chars().try_fold(term, |rest, c| {
                let mut targets = Vec::new();
                for member in algebra.members(&rest).to_vec() {
                    let moves = algebra.moves(member)?;
                    algebra.spend(1 + moves.len())?;
                    targets
                        .extend(moves.iter().filter(|step| algebra.set(step.0).chars().contains(c)).map(|step| step.1));
                }
                Ok(algebra.union(targets))
            })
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

    /// The reverse, spelled as the term is with its parts in the other order, so that those with a name keep it.
    pub fn mirrored(&mut self, term: Term) -> Search<Term> {
        self.mirror(term, &mut HashMap::default())
    }

    fn mirror(&mut self, term: Term, known: &mut HashMap<Term, Term>) -> Search<Term> {
        self.spend(1)?;
        if let Some(&mirrored) = known.get(&term) {
            return Ok(mirrored);
        }
        let mirrored = match self.node(term).clone() {
            Node::Never | Node::Empty | Node::MarkEnd | Node::Item(_) => term,
            Node::Concat(a, b) | Node::And(a, b) | Node::Minus(a, b) => {
                let (a, b) = (self.mirror(a, known)?, self.mirror(b, known)?);
                match self.node(term) {
                    Node::Concat(..) => self.concat(b, a),
                    Node::And(..) => self.and(a, b),
                    _ => self.minus(a, b),
                }
            }
            Node::Union(members) => {
                let members = members.iter().map(|&member| self.mirror(member, known)).collect::<Search<Vec<_>>>()?;
                self.union(members)
            }
            Node::Star(body) => self.mirror(body, known).map(|body| self.star(body))?,
            Node::Repeat { body, min, max } => self.mirror(body, known).map(|body| self.repeat(body, min, max))?,
            Node::Marked(_, body) => self.mirror(body, known)?,
            Node::State { .. } => self.reverse(term)?,
        };
        known.insert(term, mirrored);
        Ok(mirrored)
    }

    /// The set as it was before intersections and differences narrowed it.
    pub fn before_narrowing(&mut self, term: Term) -> Term {
        match self.node(term).clone() {
            Node::And(wider, _) | Node::Minus(wider, _) | Node::Marked(_, wider) => self.before_narrowing(wider),
            Node::Union(members) => {
                let members: Vec<Term> = members.iter().map(|&member| self.before_narrowing(member)).collect();
                self.union(members)
            }
            _ => term,
        }
    }

    /// The texts with each character replaced. `image` gives all that one character of a set may become.
    pub fn map_chars(&mut self, term: Term, mut image: impl FnMut(&mut Self, &CharSet) -> Term) -> Search<Term> {
        self.map_items(term, |algebra, set| Ok(image(algebra, set.chars())))
    }

    /// The sequences with each item replaced. `image` gives all that one item of a set may become.
    pub fn map_items(
        &mut self,
        term: Term,
        mut image: impl FnMut(&mut Self, &ItemSet) -> Search<Term>,
    ) -> Search<Term> {
        let mut graph = self.useful_moves(term)?;
        graph.try_relabel(|label| self.label_set(label).map_or(Ok(label), |set| image(self, &self.shared_set(set))))?;
        let mapped = self.accepted_by(&graph);
        Ok(self.simplify(mapped))
    }

    /// The items that some sequence starts with.
    pub fn first_items(&mut self, term: Term) -> Search<ItemSet> {
        self.question(|algebra| {
            let mut sets = Vec::new();
            for &(set, rest) in algebra.moves(term)?.iter() {
                if !algebra.is_empty(rest)? {
                    sets.push(algebra.shared_set(set));
                }
            }
            Ok(algebra.all_items_of(&sets))
        })
    }

    /// The items that occur in some sequence.
    pub fn items_in(&mut self, term: Term) -> Search<ItemSet> {
        let graph = self.useful_moves(term)?;
        let mut labels: Vec<Term> = graph.states().flat_map(|state| graph.from(state)).map(|edge| edge.0).collect();
        labels.sort_unstable();
        labels.dedup();
        let sets: Vec<_> = labels.iter().filter_map(|&label| Some(self.shared_set(self.label_set(label)?))).collect();
        Ok(self.all_items_of(&sets))
    }

    /// A trimmed automaton with edges of single items, which need not be deterministic.
    pub fn useful_moves(&mut self, term: Term) -> Search<Graph> {
        self.question(|algebra| Ok(algebra.derivatives(term)?.0.trimmed()))
    }
}
