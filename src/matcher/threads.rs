//! Advancing an ordered list of threads by one character: the step that every engine is built from.
//!
//! A *thread* is the state that a path has reached just after consuming a character. It moves on through
//! choices and tags only when the next character is known, so that a tag belongs to the few paths that can
//! take that character. Of two paths that meet, the later is dropped, as is every path ranked below one that
//! can no longer fail.

use std::ops::ControlFlow::{self, Break, Continue};

use super::graph::{Arms, Bound, Cover, Graph, Set};
use crate::pattern::{Automaton, State, StateId};

/// A sequence of tags, held in [`Trails`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trail(u32);

impl Trail {
    pub const EMPTY: Trail = Trail(u32::MAX);
}

/// Sequences of tags that share their beginnings.
#[derive(Default)]
pub struct Trails(Vec<(Trail, u32)>);

impl Trails {
    fn extend(&mut self, trail: Trail, tag: u32) -> Trail {
        self.0.push((trail, tag));
        Trail(self.0.len() as u32 - 1)
    }

    /// The tags, last first.
    pub fn backwards(&self, mut trail: Trail) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let &(before, tag) = self.0.get(trail.0 as usize)?;
            trail = before;
            Some(tag)
        })
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// Where a path came from: its place in the list before, and the tags that it has passed since.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub source: u32,
    pub trail: Trail,
}

/// A set of states that is emptied in constant time.
struct Marks {
    rounds: Vec<u32>,
    round: u32,
}

impl Marks {
    fn new(states: usize) -> Marks {
        Marks { rounds: vec![0; states], round: 0 }
    }

    fn clear(&mut self) {
        if self.round == u32::MAX {
            *self = Marks::new(self.rounds.len());
        }
        self.round += 1;
    }

    fn insert(&mut self, state: StateId) -> bool {
        std::mem::replace(&mut self.rounds[state.index()], self.round) != self.round
    }
}

struct Walker {
    seen: Marks,
    stack: Vec<(StateId, Trail)>,
}

impl Walker {
    /// Visits, best first, each `Step` and `Accept` that the threads reach without consuming anything, by
    /// way of states that are `wanted`.
    fn walk<T>(
        &mut self,
        graph: &Graph,
        threads: &[StateId],
        trails: &mut Trails,
        wanted: impl Fn(StateId) -> bool,
        mut visit: impl FnMut(&State, Origin) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        self.seen.clear();
        self.stack.clear();
        for (source, &thread) in (0..).zip(threads) {
            let (mut state, mut trail) = (thread, Trail::EMPTY);
            loop {
                if wanted(state) && self.seen.insert(state) {
                    match &graph.states[state.index()] {
                        State::Choice(branches) => {
                            for &branch in branches.iter().rev().filter(|&&branch| wanted(branch)) {
                                self.stack.push((branch, trail));
                            }
                        }
                        &State::Tag { tag, next } => {
                            (state, trail) = (next, trails.extend(trail, tag));
                            continue;
                        }
                        leaf => visit(leaf, Origin { source, trail })?,
                    }
                }
                let Some(pending) = self.stack.pop() else { break };
                (state, trail) = pending;
            }
        }
        Continue(())
    }
}

/// The search for a settled thread's future gives up after this many threads.
const SETTLED_SEARCH: usize = 32;

/// All that some threads can do next, in no order.
#[derive(Default)]
pub struct Fan {
    pub can_end: bool,
    /// The ASCII characters that one of them takes.
    pub ascii: u128,
    /// Whether one takes a character beyond ASCII.
    pub takes_wide: bool,
    /// Whether one takes some of those but not all.
    pub divides_wide: bool,
    pub next: Vec<StateId>,
}

/// One item of a subject.
pub trait Symbol {
    fn bound(&self) -> Bound;
    /// `index` is the set's place in its automaton.
    fn is_in(&self, index: u32, set: &Set) -> bool;
}

impl Symbol for char {
    fn bound(&self) -> Bound {
        Bound::of(*self)
    }

    fn is_in(&self, _: u32, set: &Set) -> bool {
        set.contains(*self)
    }
}

pub struct Stepper {
    pub graph: Graph,
    walker: Walker,
    reached: Marks,
    settled: Vec<Option<bool>>,
}

impl Stepper {
    pub fn new(automaton: &Automaton) -> Stepper {
        Stepper::over(Graph::new(automaton, None))
    }

    pub fn over(graph: Graph) -> Stepper {
        let states = graph.states.len();
        Stepper {
            graph,
            walker: Walker { seen: Marks::new(states), stack: Vec::new() },
            reached: Marks::new(states),
            settled: vec![None; states],
        }
    }

    /// Replaces `after` with the threads that take the item, and adds the origin of each to `origins`.
    pub fn step(
        &mut self,
        threads: &[StateId],
        item: impl Symbol,
        after: &mut Vec<StateId>,
        origins: &mut Vec<Origin>,
        trails: &mut Trails,
    ) {
        let Stepper { graph, walker, reached, .. } = self;
        after.clear();
        reached.clear();
        let bound = item.bound();
        let might_take = |state: StateId| graph.firsts[state.index()].meets(bound);
        let _ = walker.walk(graph, threads, trails, might_take, |leaf, origin| match *leaf {
            State::Step { set, next }
                if item.is_in(set, &graph.sets[set as usize])
                    && graph.arms[next.index()] != Arms::None
                    && reached.insert(next) =>
            {
                after.push(next);
                origins.push(origin);
                if graph.sure[next.index()] { Break(()) } else { Continue(()) }
            }
            _ => Continue(()),
        });
    }

    /// The winning arm and path, if the subject ends here.
    pub fn finish(&mut self, threads: &[StateId], trails: &mut Trails) -> Option<(u32, Origin)> {
        let accept = |leaf: &State, origin| match *leaf {
            State::Accept { arm } => Break((arm, origin)),
            _ => Continue(()),
        };
        let can_end = |state: StateId| self.graph.can_end[state.index()];
        self.walker.walk(&self.graph, threads, trails, can_end, accept).break_value()
    }

    /// The steps that the threads could take towards an arm, best first: each one's set, and where it leads.
    pub fn steps(&mut self, threads: &[StateId]) -> Vec<(u32, StateId)> {
        let (graph, mut steps) = (&self.graph, Vec::new());
        let is_useful = |state: StateId| graph.arms[state.index()] != Arms::None;
        let _ = self.walker.walk::<()>(graph, threads, &mut Trails::default(), is_useful, |leaf, _| {
            if let State::Step { set, next } = *leaf {
                steps.push((set, next));
            }
            Continue(())
        });
        steps
    }

    pub fn fan_out(&mut self, threads: &[StateId]) -> Fan {
        let mut fan = Fan::default();
        let _ = self.walker.walk::<()>(
            &self.graph,
            threads,
            &mut Trails::default(),
            |_| true,
            |leaf, _| {
                if let &State::Step { set, next } = leaf {
                    let set = &self.graph.sets[set as usize];
                    fan.ascii |= set.cover.ascii;
                    fan.takes_wide |= set.has_wide();
                    fan.divides_wide |= set.divides_wide();
                    fan.next.push(next);
                } else {
                    fan.can_end = true;
                }
                Continue(())
            },
        );
        fan
    }

    /// Whether the rest of the subject need not be read: whatever it is, the result is that of `finish`, with
    /// the tags at the subject's end.
    #[inline]
    pub fn is_settled(&mut self, threads: &[StateId]) -> bool {
        let &[thread] = threads else { return false };
        if !self.graph.sure[thread.index()] {
            return false;
        }
        let settled = self.settled[thread.index()].unwrap_or_else(|| self.has_one_future(thread));
        self.settled[thread.index()] = Some(settled);
        settled
    }

    /// Whether all the paths from a thread that could win pass no tag before the end, and then end alike.
    #[cold]
    fn has_one_future(&mut self, thread: StateId) -> bool {
        if !self.graph.has_tags && self.graph.arms[thread.index()] != Arms::Several {
            return true;
        }
        let mut trails = Trails::default();
        let mut only_ending = None;
        let mut found = vec![thread];
        for index in 0..SETTLED_SEARCH {
            let Some(&thread) = found.get(index) else { return true };
            if let Some((arm, origin)) = self.finish(&[thread], &mut trails) {
                let ending = (arm, trails.backwards(origin.trail).collect::<Vec<_>>());
                if *only_ending.get_or_insert_with(|| ending.clone()) != ending {
                    return false;
                }
            }
            let (graph, mut taken) = (&self.graph, Cover::default());
            let search = self.walker.walk(
                graph,
                &[thread],
                &mut trails,
                |_| true,
                |leaf, origin| {
                    let &State::Step { set, next } = leaf else { return Continue(()) };
                    if taken == Cover::ALL || graph.arms[next.index()] == Arms::None {
                        return Continue(());
                    }
                    if origin.trail != Trail::EMPTY || found.len() > SETTLED_SEARCH {
                        return Break(());
                    }
                    if graph.sure[next.index()] {
                        taken = taken.union(graph.sets[set as usize].cover);
                    }
                    if !found.contains(&next) {
                        found.push(next);
                    }
                    Continue(())
                },
            );
            if search.is_break() {
                return false;
            }
        }
        false
    }
}

/// The character that starts at `at`, and its length. Bytes that are not UTF-8 give some character.
#[inline]
pub fn decode(subject: &[u8], at: usize) -> (char, usize) {
    let low = |byte: u8| u32::from(byte & 0x3f);
    let (code, width) = match subject[at..] {
        [a @ ..0x80, ..] => return (a.into(), 1),
        [a @ ..0xe0, b, ..] => (low(a) << 6 | low(b), 2),
        [a @ ..0xf0, b, c, ..] => (low(a & 0xf) << 12 | low(b) << 6 | low(c), 3),
        [a, b, c, d, ..] => (low(a & 0x7) << 18 | low(b) << 12 | low(c) << 6 | low(d), 4),
        _ => (u32::MAX, 1),
    };
    (char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), width)
}
