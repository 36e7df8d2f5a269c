//! An automaton, with what can be known of each state's future before any run.

use crate::pattern::{Automaton, State, StateId};
use crate::regular::CharSet;

/// A set of items known from below: exactly for ASCII, and all or nothing for the rest and for elements.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Cover {
    pub ascii: u128,
    beyond: bool,
    /// It lacks no element that a subject can hold.
    elements: bool,
}

impl Cover {
    pub const ALL: Cover = Cover { ascii: u128::MAX, beyond: true, elements: true };

    fn of(chars: &CharSet, elements: bool) -> Cover {
        const BEYOND_ASCII: usize = char::MAX as usize + 1 - 0x800 - 0x80;
        let ascii = chars.ranges().take_while(|range| range.0.is_ascii()).fold(0, |bits, (first, last)| {
            bits | (u128::MAX << u32::from(first)) & (u128::MAX >> (127 - u32::from(last).min(127)))
        });
        Cover { ascii, beyond: chars.len() - ascii.count_ones() as usize == BEYOND_ASCII, elements }
    }

    pub fn union(self, other: Cover) -> Cover {
        Cover {
            ascii: self.ascii | other.ascii,
            beyond: self.beyond || other.beyond,
            elements: self.elements || other.elements,
        }
    }
}

/// A set of items known from above: exactly for ASCII, with `\0` standing for all the rest as well.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Bound(u128);

impl Bound {
    pub const BEYOND_ASCII: Bound = Bound(1);

    pub fn of(c: char) -> Bound {
        Bound(if c.is_ascii() { 1 << u32::from(c) } else { 1 })
    }

    pub fn meets(self, other: Bound) -> bool {
        self.0 & other.0 != 0
    }
}

/// How many of all elements a set holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Elements {
    None,
    Some,
    All,
}

pub struct Set {
    pub chars: CharSet,
    pub elements: Elements,
    pub cover: Cover,
}

impl Set {
    /// `elements` is absent if every subject is a text.
    pub fn new(chars: &CharSet, elements: Option<Elements>) -> Set {
        let cover = Cover::of(chars, elements.is_none_or(|elements| elements == Elements::All));
        Set { chars: chars.clone(), elements: elements.unwrap_or(Elements::None), cover }
    }

    fn is_empty(&self) -> bool {
        self.chars.is_empty() && self.elements == Elements::None
    }

    fn bound(&self) -> Bound {
        Bound(self.cover.ascii | u128::from(self.has_wide() || self.elements != Elements::None))
    }

    /// Whether it has any character beyond ASCII.
    pub fn has_wide(&self) -> bool {
        self.chars.ranges().any(|range| !range.1.is_ascii())
    }

    /// Whether it has some of the characters beyond ASCII, but not all.
    pub fn divides_wide(&self) -> bool {
        !self.cover.beyond && self.has_wide()
    }

    pub fn contains(&self, c: char) -> bool {
        if c.is_ascii() {
            self.cover.ascii >> u32::from(c) & 1 == 1
        } else {
            self.cover.beyond || self.chars.contains(c)
        }
    }
}

/// The arms that a state can reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arms {
    None,
    One(u32),
    Several,
}

impl Arms {
    fn union(self, other: Arms) -> Arms {
        match (self, other) {
            (Arms::None, arms) | (arms, Arms::None) => arms,
            _ if self == other => self,
            _ => Arms::Several,
        }
    }
}

pub struct Graph {
    pub states: Vec<State>,
    pub start: StateId,
    pub sets: Vec<Set>,
    pub has_tags: bool,
    pub arms: Vec<Arms>,
    /// The characters that each state might take next.
    pub firsts: Vec<Bound>,
    /// The states that accept the empty text.
    pub can_end: Vec<bool>,
    /// The states known to accept every subject.
    pub sure: Vec<bool>,
}

impl Graph {
    /// `elements` has an entry for each of the automaton's sets, unless every subject is a text.
    pub fn new(automaton: &Automaton, elements: Option<&[Elements]>) -> Graph {
        let sets = automaton.sets.iter().enumerate();
        let sets: Vec<Set> = sets.map(|(index, set)| Set::new(set.chars(), elements.map(|all| all[index]))).collect();
        let states = group_wide_choices(&automaton.states, &sets);
        let solver = Solver::new(&states);
        let arms = solver.solve(Arms::None, |state, arms| match *state {
            State::Accept { arm } => Arms::One(arm),
            State::Step { set, .. } if sets[set as usize].is_empty() => Arms::None,
            _ => successors(state).iter().fold(Arms::None, |all, next| all.union(arms[next.index()])),
        });
        let (firsts, can_end) = solver.beginnings(&sets);
        // The characters that lead to a sure state. Solving from above lets a loop rely on itself.
        let is_sure = |state: usize, covers: &[Cover]| can_end[state] && covers[state] == Cover::ALL;
        let covers = solver.solve(Cover::ALL, |state, covers| match *state {
            State::Step { set, next } if is_sure(next.index(), covers) => sets[set as usize].cover,
            State::Step { .. } => Cover::default(),
            _ => successors(state).iter().fold(Cover::default(), |all, next| all.union(covers[next.index()])),
        });
        let sure = (0..states.len()).map(|state| is_sure(state, &covers)).collect();
        let has_tags = states.iter().any(|state| matches!(state, State::Tag { .. }));
        Graph { states, start: automaton.start, sets, has_tags, arms, firsts, can_end, sure }
    }
}

/// A choice of more branches than this is split up by their first characters.
const WIDE_CHOICE: usize = if cfg!(test) { 2 } else { 32 };

/// Gathers the branches of a wide choice that begin alike under one of their own, so that a step past a thousand
/// keywords looks only at those with the right initial. A branch may overtake any that cannot begin as it does.
fn group_wide_choices(states: &[State], sets: &[Set]) -> Vec<State> {
    let is_wide = |state: &State| successors(state).len() > WIDE_CHOICE;
    let mut grouped = states.to_vec();
    if !states.iter().any(is_wide) {
        return grouped;
    }
    let (firsts, can_end) = Solver::new(states).beginnings(sets);
    for (index, choice) in states.iter().enumerate().filter(|(_, state)| is_wide(state)) {
        let mut groups: Vec<((Bound, bool), Vec<StateId>)> = Vec::new();
        for &branch in successors(choice) {
            let (first, ends) = (firsts[branch.index()], can_end[branch.index()]);
            let mut nearest = groups.iter_mut().rev().take(u128::BITS as usize);
            match nearest.find(|(other, _)| other.0.meets(first) || other.1 && ends) {
                Some((beginning, members)) if *beginning == (first, ends) => members.push(branch),
                _ => groups.push(((first, ends), vec![branch])),
            }
        }
        grouped[index] = State::Choice((grouped.len() as u32..).take(groups.len()).map(StateId).collect());
        grouped.extend(groups.into_iter().map(|(_, members)| State::Choice(members)));
    }
    grouped
}

fn successors(state: &State) -> &[StateId] {
    match state {
        State::Step { next, .. } | State::Tag { next, .. } => std::slice::from_ref(next),
        State::Choice(branches) => branches,
        State::Accept { .. } => &[],
    }
}

/// Finds fixed points of facts that flow from a state's successors to the state.
struct Solver<'a> {
    states: &'a [State],
    /// Every edge as (target, source), sorted.
    edges: Vec<(StateId, u32)>,
}

impl<'a> Solver<'a> {
    fn new(states: &'a [State]) -> Self {
        let from = |(source, state)| successors(state).iter().map(move |&target| (target, source));
        let mut edges: Vec<_> = (0..).zip(states).flat_map(from).collect();
        edges.sort_unstable();
        Solver { states, edges }
    }

    /// For each state, the characters that it might take first, and whether it accepts the empty text.
    fn beginnings(&self, sets: &[Set]) -> (Vec<Bound>, Vec<bool>) {
        let bounds: Vec<_> = sets.iter().map(Set::bound).collect();
        let firsts = self.solve(Bound::default(), |state, firsts| match *state {
            State::Step { set, .. } => bounds[set as usize],
            _ => Bound(successors(state).iter().fold(0, |all, next| all | firsts[next.index()].0)),
        });
        let can_end = self.solve(false, |state, can_end| match state {
            State::Accept { .. } => true,
            State::Step { .. } => false,
            _ => successors(state).iter().any(|next| can_end[next.index()]),
        });
        (firsts, can_end)
    }

    fn solve<T: Copy + PartialEq>(&self, initial: T, rule: impl Fn(&State, &[T]) -> T) -> Vec<T> {
        let mut facts = vec![initial; self.states.len()];
        let mut queue: std::collections::VecDeque<usize> = (0..facts.len()).collect();
        let mut queued = vec![true; facts.len()];
        while let Some(state) = queue.pop_front() {
            queued[state] = false;
            let fact = rule(&self.states[state], &facts);
            if std::mem::replace(&mut facts[state], fact) == fact {
                continue;
            }
            let first = self.edges.partition_point(|edge| edge.0.index() < state);
            for &(_, source) in self.edges[first..].iter().take_while(|edge| edge.0.index() == state) {
                if !std::mem::replace(&mut queued[source as usize], true) {
                    queue.push_back(source as usize);
                }
            }
        }
        facts
    }
}
