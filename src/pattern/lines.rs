//! From an automaton for one line to automata for many, so that a matcher finds the line ends as it goes.

use indexmap::IndexSet;

use super::{Automaton, State, StateId, Tag};
use crate::regular::{CharSet, ItemSet};

/// A copy of an automaton whose steps take no line feed. Its states keep their numbers.
struct Copy {
    states: Vec<State>,
    sets: IndexSet<ItemSet>,
}

impl Copy {
    fn of(automaton: &Automaton) -> Copy {
        let mut copy = Copy { states: Vec::new(), sets: IndexSet::new() };
        let line_feed = CharSet::single('\n');
        let numbers: Vec<_> = automaton.sets.iter().map(|set| copy.number(set.chars().minus(&line_feed))).collect();
        let within_a_line = |state: &State| match *state {
            State::Step { set, next } => step(numbers[set as usize], next),
            _ => state.clone(),
        };
        Copy { states: automaton.states.iter().map(within_a_line).collect(), ..copy }
    }

    fn number(&mut self, chars: CharSet) -> Option<u32> {
        (!chars.is_empty()).then(|| self.sets.insert_full(chars.into()).0 as u32)
    }

    fn add(&mut self, state: State) -> StateId {
        self.states.push(state);
        StateId(self.states.len() as u32 - 1)
    }

    fn add_step(&mut self, chars: CharSet, next: StateId) -> StateId {
        let set = self.number(chars);
        self.add(step(set, next))
    }

    /// A state that takes any character and stays, or else goes on to one of the others, which come first.
    fn add_loop(&mut self, mut others: Vec<StateId>) -> StateId {
        let state = self.add(State::Choice(Vec::new()));
        others.push(self.add_step(CharSet::all(), state));
        self.states[state.index()] = State::Choice(others);
        state
    }

    fn finish(self, start: StateId, tags: Vec<Tag>) -> Automaton {
        Automaton { states: self.states, start, sets: self.sets.into_iter().collect(), tags, entered: Vec::new() }
    }
}

fn step(set: Option<u32>, next: StateId) -> State {
    set.map_or(State::Choice(Vec::new()), |set| State::Step { set, next })
}

/// For the automaton of a `rewrite`: one that takes lines with line feeds between them, and passes the tags that
/// each line would alone.
pub fn each_line(automaton: &Automaton) -> Automaton {
    let mut copy = Copy::of(automaton);
    let next_line = copy.add_step(CharSet::single('\n'), automaton.start);
    for (index, state) in automaton.states.iter().enumerate() {
        if let State::Accept { .. } = state {
            copy.states[index] = State::Choice(vec![next_line, copy.add(state.clone())]);
        }
    }
    copy.finish(automaton.start, automaton.tags.clone())
}

/// An automaton that takes whole lines, each with its line feed, if a wanted arm could match one of them. Its one
/// tag comes just before the line feed of the first such line.
pub fn first_line(automaton: &Automaton, is_wanted: impl Fn(u32) -> bool) -> Automaton {
    let mut copy = Copy::of(automaton);
    let accept = copy.add(State::Accept { arm: 0 });
    let rest = copy.add_loop(vec![accept]);
    let line_feed = copy.add_step(CharSet::single('\n'), rest);
    for (index, state) in automaton.states.iter().enumerate() {
        match *state {
            State::Accept { arm } if is_wanted(arm) => copy.states[index] = State::Tag { tag: 0, next: line_feed },
            State::Accept { .. } => copy.states[index] = State::Choice(Vec::new()),
            State::Tag { next, .. } => copy.states[index] = State::Choice(vec![next]),
            _ => {}
        }
    }
    // A search that is started afresh after a line feed is then in the very state that it was in before.
    let mut starts = beginnings(&mut copy, automaton.start);
    let restarts = starts.iter().map(|&start| copy.add_step(CharSet::single('\n'), start)).collect();
    starts.push(copy.add_loop(restarts));
    let start = copy.add(State::Choice(starts));
    copy.finish(start, vec![Tag::BeginMatch])
}

/// States that together take all that the start does. Each search among them is one state that loops on any
/// character. It may take more: one that remembered the character before, for `\b`, has forgotten it.
fn beginnings(copy: &mut Copy, start: StateId) -> Vec<StateId> {
    let mut beginnings = Vec::new();
    let (mut waiting, mut seen) = (vec![start], IndexSet::new());
    while let Some(state) = waiting.pop().filter(|_| seen.len() < MAX_EXPLORED) {
        if !seen.insert(state) {
            continue;
        }
        match &copy.states[state.index()] {
            State::Choice(branches) if ways_out(&copy.states, &copy.sets, state).is_none() => waiting.extend(branches),
            _ => beginnings.push(state),
        }
    }
    if seen.len() == MAX_EXPLORED {
        return vec![start];
    }
    let merged = |state| ways_out(&copy.states, &copy.sets, state);
    let (searches, mut others): (Vec<_>, Vec<_>) = beginnings.into_iter().partition(|&state| merged(state).is_some());
    let ways: Vec<StateId> = searches.into_iter().filter_map(merged).flatten().collect();
    if !ways.is_empty() {
        let search = copy.add(State::Choice(Vec::new()));
        let stay = copy.add_step(CharSet::single('\n').complement(), search);
        copy.states[search.index()] = State::Choice(ways.into_iter().chain([stay]).collect());
        others.push(search);
    }
    others
}

/// Bounds the work of `beginnings`, which only makes a search quicker.
const MAX_EXPLORED: usize = 256;

/// If a state is a search, as the wildcard that `has` starts with is: the steps and tags by which it is left.
fn ways_out(states: &[State], sets: &IndexSet<ItemSet>, state: StateId) -> Option<Vec<StateId>> {
    const MAX_CONTEXTS: usize = 6;
    let (mut contexts, mut ways) = (IndexSet::from([state]), IndexSet::new());
    let mut index = 0;
    while let Some(&context) = contexts.get_index(index) {
        let State::Choice(branches) = &states[context.index()] else { return None };
        let (&stay, leave) = branches.split_last()?;
        let stays = if let State::Choice(parts) = &states[stay.index()] { &parts[..] } else { &[stay] };
        let mut taken = CharSet::single('\n');
        for part in stays.iter().filter(|part| states[part.index()] != State::Choice(Vec::new())) {
            let State::Step { set, next } = states[part.index()] else { return None };
            taken = taken.union(sets[set as usize].chars());
            contexts.insert(next);
        }
        if taken != CharSet::all() || contexts.len() > MAX_CONTEXTS {
            return None;
        }
        ways.extend(leave.iter().copied());
        index += 1;
    }
    Some(ways.into_iter().collect())
}
