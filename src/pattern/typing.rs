//! Exact types from a pattern and its subject's type.
//!
//! Multiply the pattern's unambiguous automaton by the subject's type and trim it. Each path is then one
//! subject's match, so what can be read between a binder's two tags is exactly its type. Matching `"a" | "aa"`
//! with `x@"a"? y@"a"?` gives `x` the type `"a"`, where the rules of lambda-re's Figure 6 give `"a"?`.
//!
//! The same product gives exactly the elements that a pattern such as `<a>[x y]` takes. Their contents are then the
//! subject of `x y`, and so on inwards.

use super::parses::Parses;
use super::trees::Part;
use super::{Automaton, Tag, compile};
use crate::regular::{Algebra, Formula, Graph, ItemSet, Operation, Search, Term, TooComplex};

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
    /// The matches of the patterns inside elements.
    inner: Vec<Matches>,
    /// The opaque values that binders of an element's whole content can take.
    opaque: Vec<(u32, Formula)>,
    /// False when the budget allowed only a superset of the true matches.
    pub exact: bool,
}

impl Matches {
    /// Unless `thorough`, settles for a superset as soon as the exact answer proves costly.
    pub fn new(algebra: &mut Algebra, automaton: &Automaton, subject: Term, thorough: bool) -> Search<Matches> {
        let mut matches = Matches::outermost(algebra, automaton, subject, thorough)?;
        for (element, (_, parts)) in (0..).zip(&automaton.entered) {
            let elements = matches.items_after(algebra, Tag::Enter { element });
            for (part, pattern) in parts {
                let inside = match part {
                    Part::Attribute(name) => algebra.attribute_values(&elements, name)?,
                    Part::Content => {
                        let content = algebra.contents(&elements)?;
                        let whole = pattern.wildcard_binders().into_iter().flatten();
                        matches.opaque.extend(whole.map(|binder| (binder, content.opaque)));
                        content.sequences
                    }
                };
                let automaton = compile(algebra, std::slice::from_ref(pattern))?;
                let inner = Matches::new(algebra, &automaton, inside, thorough)?;
                matches.exact &= inner.exact;
                matches.inner.push(inner);
            }
        }
        Ok(matches)
    }

    fn outermost(algebra: &mut Algebra, automaton: &Automaton, subject: Term, thorough: bool) -> Search<Matches> {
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
        let any = [Term::STR, Term::PLAIN].into_iter().find(|&any| algebra.is_subset(subject, any) == Ok(true));
        let mut wider = [subject].into_iter().chain(any).map(|subject| {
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
                    edges
                        .extend(algebra.true_overlap(set, offered)?.map(|shared| (algebra.one_of(shared), (to, rest))));
                }
            }
            Ok(node.accepting && algebra.is_nullable(rest))
        })?;
        let tag_at = |&(node, _): &(u32, Term)| parses.0[node as usize].tag.map(|tag| automaton.tags[tag as usize]);
        let live = graph.leads_to_acceptance(|_| true);
        Ok(Matches {
            tags: states.iter().map(tag_at).collect(),
            graph,
            live,
            inner: Vec::new(),
            opaque: Vec::new(),
            exact: true,
        })
    }

    fn states_at(&self, tag: Tag) -> impl Iterator<Item = u32> {
        self.graph.states().filter(move |&state| self.tags[state as usize] == Some(tag) && self.live[state as usize])
    }

    /// Whether any subject's match passes a tag.
    pub fn reaches(&self, tag: Tag) -> bool {
        self.states_at(tag).next().is_some()
    }

    /// The items that can be read next after a tag.
    fn items_after(&self, algebra: &mut Algebra, tag: Tag) -> ItemSet {
        let (mut pending, mut sets): (Vec<u32>, _) = (self.states_at(tag).collect(), Vec::new());
        while let Some(state) = pending.pop() {
            for (label, to) in self.live_edges(state) {
                match algebra.label_set(label) {
                    Some(set) => sets.push(set),
                    None => pending.push(to),
                }
            }
        }
        sets.sort_unstable();
        sets.dedup();
        let sets: Vec<_> = sets.into_iter().map(|set| algebra.shared_set(set)).collect();
        algebra.all_items_of(&sets)
    }

    /// All the opaque values that a binder can be bound to.
    pub fn bound_opaque(&self, algebra: &mut Algebra, binder: u32) -> Formula {
        let mut all: Vec<Formula> = self.inner.iter().map(|inner| inner.bound_opaque(algebra, binder)).collect();
        all.extend(self.opaque.iter().filter(|own| own.0 == binder).map(|own| own.1));
        all.into_iter().fold(Formula::FALSE, |all, more| algebra.combine(Operation::Or, all, more))
    }

    /// All the sequences that a binder can be bound to.
    pub fn bound(&self, algebra: &mut Algebra, binder: u32) -> Search<Term> {
        let mut all = self.inner.iter().map(|inner| inner.bound(algebra, binder)).collect::<Search<Vec<_>>>()?;
        if self.reaches(Tag::Open { binder }) {
            all.push(self.bound_here(algebra, binder)?);
        }
        Ok(algebra.union(all))
    }

    fn bound_here(&self, algebra: &mut Algebra, binder: u32) -> Search<Term> {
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
        let (mut graph, _) = algebra.question(|algebra| {
            Graph::explore(algebra, (0, false), |_, &(state, in_match), edges| {
                edges.extend(self.live_edges(state).map(|(label, to)| match self.tags[state as usize] {
                    Some(Tag::BeginMatch) => (label, (to, true)),
                    Some(Tag::EndMatch { arm }) => (results[arm as usize], (to, false)),
                    _ => (if in_match { Term::EMPTY } else { label }, (to, in_match)),
                }));
                Ok(self.graph.accepts(state))
            })
        })?;
        // Each arm's end has its own copy of the way to all the arms.
        graph.merge_twins();
        let term = algebra.accepted_by(&graph);
        Ok(algebra.simplify(term))
    }

    fn live_edges(&self, state: u32) -> impl Iterator<Item = (Term, u32)> {
        self.graph.from(state).iter().copied().filter(|&(_, to)| self.live[to as usize])
    }
}
