//! Says where a text left its type. A matcher only says that it did, so this walks the automaton again, slowly.

use crate::pattern::{Automaton, State, StateId};
use crate::regular::{CharSet, quote};
use crate::syntax::names::{NAME_REST, NAME_START};

const MOST_RANGES: usize = 10;
const MOST_SHOWN: usize = 60;

pub struct Mismatch {
    /// The offset of the first character that no text of the type has there, or of the end.
    pub at: usize,
    /// What is there, and what could have been.
    pub explanation: String,
}

/// `whole` is what to call the text: a line, a cell or the input.
pub fn locate(automaton: &Automaton, text: &str, whole: &str) -> Mismatch {
    let mut walk = Walk { automaton, useful: useful_states(automaton), seen: vec![0; automaton.states.len()], turn: 0 };
    let mut states = walk.closure(vec![automaton.start]);
    let mut stray = None;
    for (at, c) in text.char_indices() {
        let next = steps(automaton, &states).filter(|(chars, _)| chars.contains(c)).map(|step| step.1).collect();
        let next = walk.closure(next);
        if next.is_empty() {
            stray = Some((at, c));
            break;
        }
        states = next;
    }
    let end = format!("the end of the {whole}");
    let chars = steps(automaton, &states).fold(CharSet::empty(), |all, (chars, _)| all.union(chars));
    let can_end = states.iter().any(|state| matches!(automaton.states[state.index()], State::Accept { .. }));
    let wanted = match (chars.is_empty(), can_end) {
        (true, true) => end.clone(),
        (true, false) => "nothing, since the type is empty".to_owned(),
        (false, true) => format!("{} or {end}", describe(&chars)),
        (false, false) => describe(&chars),
    };
    let (at, found) = stray.map_or((text.len(), end), |(at, c)| (at, quote(&c.to_string())));
    Mismatch { at, explanation: format!("found {found}, expected {wanted}") }
}

/// A text in quotes, cut to the part around an offset if it is long.
pub fn excerpt(text: &str, around: usize) -> String {
    let start = text.floor_char_boundary(around.saturating_sub(MOST_SHOWN * 2 / 3));
    let end = text.floor_char_boundary(start + MOST_SHOWN);
    let dots = |cut: bool| if cut { "…" } else { "" };
    format!("{}{}{}", dots(start > 0), quote(&text[start..end]), dots(end < text.len()))
}

pub(super) fn describe(chars: &CharSet) -> String {
    let (others, name_start) = (chars.complement(), CharSet::from_ranges(NAME_START));
    let in_name = name_start.union(&CharSet::from_ranges(NAME_REST));
    match chars.only() {
        None if *chars == name_start => "an XML name".to_owned(),
        None if *chars == in_name => "a character of an XML name".to_owned(),
        None if *chars == in_name.union(&CharSet::single(' ')) => "a character of an XML name, a space".to_owned(),
        Some(only) => quote(&only.to_string()),
        None if others.is_empty() => "any character".to_owned(),
        None if others.len() < chars.len() => format!("one of [^{}]", class(&others)),
        None => format!("one of [{}]", class(chars)),
    }
}

fn class(chars: &CharSet) -> String {
    let show = |c: char| match c {
        '[' | ']' | '-' | '^' => format!("\\{c}"),
        '"' | '\'' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    let range = |(first, last): (char, char)| match last as u32 - first as u32 {
        0 => show(first),
        1 => show(first) + &show(last),
        _ => format!("{}-{}", show(first), show(last)),
    };
    let more = (chars.ranges().len() > MOST_RANGES).then(|| "…".to_owned());
    chars.ranges().take(MOST_RANGES).map(range).chain(more).collect()
}

fn steps<'a>(automaton: &'a Automaton, states: &'a [StateId]) -> impl Iterator<Item = (&'a CharSet, StateId)> {
    states.iter().filter_map(|state| match automaton.states[state.index()] {
        State::Step { set, next } => Some((automaton.sets[set as usize].chars(), next)),
        _ => None,
    })
}

/// For each state, whether some text leads from it to acceptance.
fn useful_states(automaton: &Automaton) -> Vec<bool> {
    let (mut sources, mut pending) = (vec![Vec::new(); automaton.states.len()], Vec::new());
    for (index, state) in automaton.states.iter().enumerate() {
        match state {
            State::Step { next, .. } | State::Tag { next, .. } => sources[next.index()].push(index),
            State::Choice(branches) => branches.iter().for_each(|next| sources[next.index()].push(index)),
            State::Accept { .. } => pending.push(index),
        }
    }
    let mut useful = vec![false; sources.len()];
    while let Some(index) = pending.pop() {
        useful[index] = true;
        pending.append(&mut sources[index]);
    }
    useful
}

struct Walk<'a> {
    automaton: &'a Automaton,
    useful: Vec<bool>,
    /// The turn in which each state was last reached.
    seen: Vec<usize>,
    turn: usize,
}

impl Walk<'_> {
    /// The useful states that step or accept, and that these lead to without reading.
    fn closure(&mut self, mut pending: Vec<StateId>) -> Vec<StateId> {
        self.turn += 1;
        let mut reached = Vec::new();
        while let Some(state) = pending.pop() {
            if self.useful[state.index()] && std::mem::replace(&mut self.seen[state.index()], self.turn) != self.turn {
                match &self.automaton.states[state.index()] {
                    State::Choice(branches) => pending.extend(branches),
                    State::Tag { next, .. } => pending.push(*next),
                    State::Step { .. } | State::Accept { .. } => reached.push(state),
                }
            }
        }
        reached
    }
}
