//! Exact types from a pattern and its subject's type.
//!
//! Multiply the pattern's unambiguous automaton by the subject's type and trim it. Each path is then one
//! subject's match, so what can be read between a binder's two tags is exactly its type. Matching `"a" | "aa"`
//! with `x@"a"? y@"a"?` gives `x` the type `"a"`, where the rules of lambda-re's Figure 6 give `"a"?`.

use super::parses::Parses;
use super::{Automaton, Tag};
use crate::regular::{Algebra, Graph, Search, Term, TooComplex};

/// What each exact construction may take at first, so that a hopeless one does not delay its mirror image.
const FIRST_TRY_STEPS: u64 = 60_000;
const SECOND_TRY_STEPS: u64 = 2_000_000;

/// How a pattern matches all the subjects of a type.
pub struct Matches {
    /// Its edges read one item or nothing.
    graph: Graph,
    /// The tag that a path records on reaching each state.
    tags: Vec<Option<Tag>>,
    /// For each state, whether it is on an accepting path.
    live: Vec<bool>,
    /// False when the budget allowed only a superset of the true matches.
    pub exact: bool,
}

impl Matches {
    /// Unless `thorough`, settles for a superset as soon as the exact answer proves costly.
    pub fn new(algebra: &mut Algebra, automaton: &Automaton, subject: Term, thorough: bool) -> Search<Matches> {
        for steps in [FIRST_TRY_STEPS].into_iter().chain(thorough.then_some(SECOND_TRY_STEPS)) {
            for construction in [Parses::looking_ahead, Parses::tracking_rivals] {
                let found = algebra.briefly(steps, |algebra| {
                    let parses = construction(algebra, automaton)?;
                    Matches::multiply(algebra, automaton, &parses, subject)
                });
                if found.is_ok() {
                    return found;
                }
            }
        }
        let parses = algebra.question(|algebra| Parses::ignoring_priority(algebra, automaton))?;
        let any = if algebra.is_subset(subject, Term::STR) == Ok(true) { Term::STR } else { Term::ANY };
        let mut wider = [subject, any].into_iter().map(|subject| {
            algebra.briefly(SECOND_TRY_STEPS, |algebra| Matches::multiply(algebra, automaton, &parses, subject))
        });
        wider.find_map(Result::ok).map(|matches| Matches { exact: false, ..matches }).ok_or(TooComplex)
    }

    pub(super) fn multiply(
        algebra: &mut Algebra,
        automaton: &Automaton,
        parses: &Parses,
        subject: Term,
    ) -> Search<Self> {
        let (graph, states) = Graph::explore(algebra, (0, subject), |algebra, &(node, rest): &(u32, Term), edges| {
            let (node, moves) = (&parses.0[node as usize], algebra.moves(rest)?);
            algebra.spend(node.edges.len() * moves.len() / 2)?;
            for &(set, to) in &node.edges {
                let Some(set) = set else {
                    edges.push((Term::EMPTY, (to, rest)));
                    continue;
                };
                for &(offered, rest) in moves.iter() {
                    edges.extend(algebra.overlap(set, offered).map(|shared| (algebra.one_of(shared), (to, rest))));
                }
            }
            Ok(node.accepting && algebra.is_nullable(rest))
        })?;
        let tag_at = |&(node, _): &(u32, Term)| parses.0[node as usize].tag.map(|tag| automaton.tags[tag as usize]);
        let live = graph.leads_to_acceptance(|_| true);
        Ok(Matches { tags: states.iter().map(tag_at).collect(), graph, live, exact: true })
    }

    fn states_at(&self, tag: Tag) -> impl Iterator<Item = u32> {
        self.graph.states().filter(move |&state| self.tags[state as usize] == Some(tag) && self.live[state as usize])
    }

    /// Whether any subject's match passes a tag.
    pub fn reaches(&self, tag: Tag) -> bool {
        self.states_at(tag).next().is_some()
    }

    /// All that a binder can be bound to.
    pub fn bound(&self, algebra: &mut Algebra, binder: u32) -> Search<Term> {
        let (graph, _) = algebra.question(|algebra| {
            Graph::explore(algebra, None, |_, &state: &Option<u32>, edges| {
                match state {
                    None => edges.extend(self.states_at(Tag::Open { binder }).map(|open| (Term::EMPTY, Some(open)))),
                    Some(state) if self.tags[state as usize] == Some(Tag::Close { binder }) => return Ok(true),
                    Some(state) => edges.extend(self.live_edges(state).map(|(label, to)| (label, Some(to)))),
                }
                Ok(false)
            })
        })?;
        let term = algebra.accepted_by(&graph);
        Ok(algebra.simplify(term))
    }

    /// All that a `rewrite` can give, when each arm's match becomes a text of its `results`.
    pub fn rewritten(&self, algebra: &mut Algebra, results: &[Term]) -> Search<Term> {
        let (graph, _) = algebra.question(|algebra| {
            Graph::explore(algebra, (0, false), |_, &(state, in_match), edges| {
                edges.extend(self.live_edges(state).map(|(label, to)| match self.tags[state as usize] {
                    Some(Tag::BeginMatch) => (label, (to, true)),
                    Some(Tag::EndMatch { arm }) => (results[arm as usize], (to, false)),
                    _ => (if in_match { Term::EMPTY } else { label }, (to, in_match)),
                }));
                Ok(self.graph.accepts(state))
            })
        })?;
        let term = algebra.accepted_by(&graph);
        Ok(algebra.simplify(term))
    }

    fn live_edges(&self, state: u32) -> impl Iterator<Item = (Term, u32)> {
        self.graph.from(state).iter().copied().filter(|&(_, to)| self.live[to as usize])
    }
}
