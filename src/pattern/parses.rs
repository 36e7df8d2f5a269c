//! An unambiguous automaton for a pattern: each subject has at most one accepting path, and it is the match.
//!
//! The two-pass construction. A *thread* is a state that steps or accepts. Let R(i) be the threads from which
//! the subject after position i is accepted; a backward DFA computes it. Knowing R, the forward walk never
//! backtracks: it goes to the first thread it can that is in R. So the pairs (thread, R) are an automaton
//! that guesses R and checks the guess by arriving at the end, and only the true guess survives.
//!
//! Where that backward DFA is too large, as for `[ab]{25} "a" x`, its mirror image often is not: pair each
//! thread with those ranked above it, and accept only if none of them does.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::{Automaton, State, StateId};
use crate::regular::{Algebra, Search, SetId};

#[derive(Default)]
pub(super) struct Node {
    /// What a path records on reaching it.
    pub tag: Option<u32>,
    /// Each consumes an item of its set, if it has one.
    pub edges: Vec<(Option<SetId>, u32)>,
    pub accepting: bool,
}

/// Node 0 is the start.
pub(super) struct Parses(pub Vec<Node>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key<N> {
    Start,
    Thread(N),
    /// Edges that start alike share their nodes, or a rewrite of n arms would have n² of them.
    Tag {
        from: usize,
        tag: u32,
    },
    /// Not a `Tag` with an optional set: the optimiser tests that option before the variant, which valgrind reports.
    TagAfter {
        from: usize,
        set: SetId,
        tag: u32,
    },
}

type Numbering<T> = IndexSet<T, foldhash::fast::FixedState>;

/// The threads reached without consuming, best first, each by its best path, with the tags on it.
type Closure = Vec<(StateId, Vec<u32>)>;

struct Threads<'a> {
    automaton: &'a Automaton,
    sets: Vec<SetId>,
    closures: HashMap<StateId, Closure>,
}

impl<'a> Threads<'a> {
    fn new(algebra: &mut Algebra, automaton: &'a Automaton) -> Search<Self> {
        let sets = automaton.sets.iter().map(|set| algebra.set_id(set.clone())).collect();
        let mut closures = HashMap::default();
        let mut visited_from = vec![None; automaton.states.len()];
        let after_steps = automaton.states.iter().filter_map(|state| match state {
            State::Step { next, .. } => Some(*next),
            _ => None,
        });
        for origin in after_steps.chain([automaton.start]) {
            if closures.contains_key(&origin) {
                continue;
            }
            let (mut closure, mut tags, mut pending) = (Closure::new(), Vec::new(), vec![(origin, 0)]);
            while let Some((state, depth)) = pending.pop() {
                algebra.spend(1 + depth / 8)?;
                if visited_from[state.index()].replace(origin) == Some(origin) {
                    continue;
                }
                tags.truncate(depth);
                match &automaton.states[state.index()] {
                    State::Step { .. } | State::Accept { .. } => closure.push((state, tags.clone())),
                    State::Choice(branches) => pending.extend(branches.iter().rev().map(|&next| (next, depth))),
                    State::Tag { tag, next } => {
                        tags.push(*tag);
                        pending.push((*next, depth + 1));
                    }
                }
            }
            closures.insert(origin, closure);
        }
        Ok(Threads { automaton, sets, closures })
    }

    fn first(&self) -> &Closure {
        &self.closures[&self.automaton.start]
    }

    /// What a thread consumes and where it can go then, or nothing if it accepts.
    fn step(&self, thread: StateId) -> Option<(SetId, &Closure)> {
        match self.automaton.states[thread.index()] {
            State::Step { set, next } => Some((self.sets[set as usize], &self.closures[&next])),
            _ => None,
        }
    }

    fn all(&self) -> impl Iterator<Item = StateId> {
        let states = (0..).map(StateId).zip(&self.automaton.states);
        states.filter(|(_, state)| matches!(state, State::Step { .. } | State::Accept { .. })).map(|(id, _)| id)
    }
}

impl Parses {
    /// By the backward DFA.
    pub fn looking_ahead(algebra: &mut Algebra, automaton: &Automaton) -> Search<Parses> {
        let threads = Threads::new(algebra, automaton)?;
        let mut steps_into = vec![Vec::new(); automaton.states.len()];
        for thread in threads.all() {
            if let Some((set, closure)) = threads.step(thread) {
                closure.iter().for_each(|(to, _)| steps_into[to.index()].push((set, thread)));
                algebra.spend(closure.len())?;
            }
        }
        // `later[r]` holds each (set, r') such that R is r before an item of the set, if it is r' after.
        let mut futures: Numbering<Vec<StateId>> = Numbering::default();
        futures.insert(threads.all().filter(|&thread| threads.step(thread).is_none()).collect());
        let mut later: Vec<Vec<(SetId, usize)>> = vec![Vec::new()];
        let mut after = 0;
        while let Some(future) = futures.get_index(after) {
            let mut steps: Vec<_> = future.iter().flat_map(|thread| &steps_into[thread.index()]).copied().collect();
            algebra.spend(steps.len())?;
            steps.sort_unstable_by_key(|&(_, thread)| thread);
            steps.dedup();
            for (set, alive) in algebra.split(&steps)?.into_iter().filter(|(_, alive)| !alive.is_empty()) {
                let before = futures.insert_full(alive).0;
                later.resize_with(futures.len(), Vec::new);
                later[before].push((set, after));
            }
            after += 1;
        }
        let guesses: Vec<_> = (0..futures.len()).map(|future| (None, future)).collect();
        let later: Vec<Vec<_>> = later.into_iter().map(|ways| by_target(algebra, ways)).collect();
        Parses::explore(algebra, |algebra, node: Option<&(StateId, usize)>, add| {
            let (closure, ways) = match node {
                None => (threads.first(), &guesses),
                Some(&(thread, future)) => match threads.step(thread) {
                    Some((_, closure)) => (closure, &later[future]),
                    None => return Ok(true),
                },
            };
            algebra.spend(ways.len() * closure.len() / 4)?;
            for &(set, future) in ways {
                if let Some((next, tags)) = closure.iter().find(|(next, _)| futures[future].binary_search(next).is_ok())
                {
                    add(set, tags, (*next, future));
                }
            }
            Ok(false)
        })
    }

    /// By carrying along the threads that would win if they could.
    pub fn tracking_rivals(algebra: &mut Algebra, automaton: &Automaton) -> Search<Parses> {
        let threads = Threads::new(algebra, automaton)?;
        Parses::explore(algebra, |algebra, node: Option<&(StateId, Vec<StateId>)>, add| {
            let mut go_on = |algebra: &mut Algebra, set, closure: &Closure, mut rivals: Vec<StateId>| {
                for (next, tags) in closure {
                    algebra.spend(1 + rivals.len())?;
                    if let Err(at) = rivals.binary_search(next) {
                        add(set, tags, (*next, rivals.clone()));
                        rivals.insert(at, *next);
                    }
                }
                Ok(false)
            };
            let Some((thread, rivals)) = node else { return go_on(algebra, None, threads.first(), Vec::new()) };
            let Some((own, closure)) = threads.step(*thread) else {
                return Ok(rivals.iter().all(|&rival| threads.step(rival).is_some()));
            };
            let steps: Vec<_> = rivals.iter().filter_map(|&rival| threads.step(rival)).collect();
            for (region, surviving) in algebra.split(&steps)? {
                if let Some(set) = algebra.overlap(region, own) {
                    let mut rivals: Vec<StateId> = surviving.into_iter().flatten().map(|(next, _)| *next).collect();
                    algebra.spend(rivals.len())?;
                    rivals.sort_unstable();
                    rivals.dedup();
                    go_on(algebra, Some(set), closure, rivals)?;
                }
            }
            Ok(false)
        })
    }

    /// Every path, whether or not it is the preferred one: the matches, and more.
    pub fn ignoring_priority(algebra: &mut Algebra, automaton: &Automaton) -> Search<Parses> {
        let threads = Threads::new(algebra, automaton)?;
        Parses::explore(algebra, |_, node: Option<&StateId>, add| {
            let (set, closure) = match node.map(|&thread| threads.step(thread)) {
                None => (None, threads.first()),
                Some(Some((set, closure))) => (Some(set), closure),
                Some(None) => return Ok(true),
            };
            closure.iter().for_each(|(next, tags)| add(set, tags, *next));
            Ok(false)
        })
    }

    /// `visit` adds the edges of a node, or of the start, and says whether it accepts.
    fn explore<N: std::hash::Hash + Eq + Clone>(
        algebra: &mut Algebra,
        mut visit: impl FnMut(&mut Algebra, Option<&N>, &mut dyn FnMut(Option<SetId>, &[u32], N)) -> Search<bool>,
    ) -> Search<Parses> {
        let mut keys: Numbering<Key<N>> = Numbering::from_iter([Key::Start]);
        let mut nodes = vec![Node::default()];
        for index in 0.. {
            let thread = match keys.get_index(index) {
                None => break,
                Some(Key::Tag { .. } | Key::TagAfter { .. }) => continue,
                Some(Key::Start) => None,
                Some(Key::Thread(thread)) => Some(thread.clone()),
            };
            let mut work = 1;
            let mut add = |mut set: Option<SetId>, tags: &[u32], to| {
                let mut from = index;
                work += 2 + tags.len();
                for &tag in tags {
                    let key = set.map_or(Key::Tag { from, tag }, |set| Key::TagAfter { from, set, tag });
                    let (at, new) = keys.insert_full(key);
                    if new {
                        nodes.push(Node { tag: Some(tag), ..Node::default() });
                        nodes[from].edges.push((set, at as u32));
                    }
                    (from, set) = (at, None);
                }
                let to = keys.insert_full(Key::Thread(to)).0;
                nodes.resize_with(keys.len(), Node::default);
                nodes[from].edges.push((set, to as u32));
            };
            let accepting = visit(algebra, thread.as_ref(), &mut add)?;
            nodes[index].accepting = accepting;
            algebra.spend(work)?;
        }
        Ok(Parses(nodes))
    }
}

/// One way for each target, its sets joined.
fn by_target(algebra: &mut Algebra, ways: Vec<(SetId, usize)>) -> Vec<(Option<SetId>, usize)> {
    let groups = ways.chunk_by(|a, b| a.1 == b.1);
    groups.map(|same| (algebra.set_union(same.iter().map(|way| way.0)), same[0].1)).collect()
}
