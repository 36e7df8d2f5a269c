//! Compiles a draft's conditions away, by pairing each state with the little context that they test.
//!
//! An anchor or word boundary looks at the item before, which the context remembers as a class, and at the item
//! after, which is not read yet. So passing one narrows the classes that may come next, and the next step or
//! the end keeps that promise. One more bit says whether the innermost iteration has consumed anything.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::compile::MOST_STATES;
use super::{Automaton, State, StateId, Tag};
use crate::regular::{Algebra, CharSet, Search, SetId, TooComplex};
use crate::syntax::regex::Look;

#[derive(Clone)]
pub enum Draft {
    Step(SetId, u32),
    Choice(Vec<u32>),
    Tag(u32, u32),
    Accept(u32),
    Look(Look, u32),
    /// An iteration starts.
    ResetProgress(u32),
    /// It ends, which it may only if a step has been taken since.
    RequireProgress(u32),
}

/// The class of what lies past either end of the subject. Item classes come after it.
const EDGE: u8 = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    state: u32,
    progressed: bool,
    /// The class of the item before.
    before: u8,
    /// A bit for each class that may come next.
    allowed: u32,
}

struct Resolver<'a> {
    algebra: &'a mut Algebra,
    draft: &'a [Draft],
    /// For each class after `EDGE`, its items and one of its characters, if it has any.
    classes: Vec<(SetId, Option<char>)>,
    /// For each draft state, whether a look can be met from it before the next step.
    looks_ahead: Vec<bool>,
    numbers: HashMap<Place, StateId>,
    states: Vec<State>,
    pending: Vec<(StateId, Place)>,
    sets: IndexSet<SetId>,
}

pub fn resolve(algebra: &mut Algebra, draft: &[Draft], start: u32, tags: Vec<Tag>) -> Search<Automaton> {
    let mut tested = IndexSet::new();
    for state in draft {
        match state {
            Draft::Look(Look::Word { word, .. }, _) => tested.insert(word.clone()),
            Draft::Look(Look::LineStart | Look::LineEnd, _) => tested.insert(CharSet::single('\n')),
            _ => false,
        };
    }
    let tested: Vec<SetId> = tested.into_iter().map(|set| algebra.set_id(set.into())).collect();
    let regions = algebra.partition(&tested)?;
    let classes: Vec<_> = regions.iter().map(|&(set, _)| (set, algebra.set(set).chars().example())).collect();
    if classes.len() >= u32::BITS as usize {
        return Err(TooComplex);
    }
    let mut resolver = Resolver {
        algebra,
        draft,
        classes,
        looks_ahead: looks_ahead(draft),
        numbers: HashMap::default(),
        states: Vec::new(),
        pending: Vec::new(),
        sets: IndexSet::new(),
    };
    let start = resolver.number(Place { state: start, progressed: true, before: EDGE, allowed: u32::MAX });
    while let Some((id, place)) = resolver.pending.pop() {
        resolver.algebra.spend(1)?;
        resolver.states[id.index()] = resolver.state(place);
        if resolver.states.len() > resolver.algebra.scaled(4 * MOST_STATES) {
            return Err(TooComplex);
        }
    }
    let sets = resolver.sets.iter().map(|&set| resolver.algebra.set(set).clone()).collect();
    Ok(Automaton { states: resolver.states, start, sets, tags, entered: Vec::new() })
}

fn looks_ahead(draft: &[Draft]) -> Vec<bool> {
    let mut looks: Vec<bool> = draft.iter().map(|state| matches!(state, Draft::Look(..))).collect();
    let mut pending: Vec<usize> = (0..draft.len()).filter(|&state| looks[state]).collect();
    if pending.is_empty() {
        return looks;
    }
    let mut sources = vec![Vec::new(); draft.len()];
    for (from, state) in draft.iter().enumerate() {
        let targets = match state {
            Draft::Choice(branches) => branches,
            Draft::Tag(_, next) | Draft::ResetProgress(next) | Draft::RequireProgress(next) => {
                std::slice::from_ref(next)
            }
            Draft::Step(..) | Draft::Accept(_) | Draft::Look(..) => &[],
        };
        targets.iter().for_each(|&to| sources[to as usize].push(from));
    }
    while let Some(state) = pending.pop() {
        pending.extend(sources[state].iter().filter(|&&from| !std::mem::replace(&mut looks[from], true)));
    }
    looks
}

impl Resolver<'_> {
    /// The state for a place, past any conditions that stand there.
    fn number(&mut self, mut place: Place) -> StateId {
        loop {
            place.state = match self.draft[place.state as usize] {
                Draft::ResetProgress(next) => {
                    place.progressed = false;
                    next
                }
                Draft::RequireProgress(next) if place.progressed => next,
                Draft::Look(ref look, next) => {
                    place.allowed &= self.classes_after(look, place.before);
                    next
                }
                Draft::Choice(ref branches) if branches.len() == 1 => branches[0],
                _ => break,
            };
        }
        // Forget what nothing will ask, so that places with the same future are one state.
        place.progressed |= matches!(self.draft[place.state as usize], Draft::Step(..) | Draft::Accept(_));
        if !self.looks_ahead[place.state as usize] {
            place.before = EDGE;
        }
        *self.numbers.entry(place).or_insert_with(|| {
            let id = StateId(self.states.len() as u32);
            self.states.push(State::Choice(Vec::new()));
            self.pending.push((id, place));
            id
        })
    }

    fn classes_after(&self, look: &Look, before: u8) -> u32 {
        let example = |class: u8| class.checked_sub(1).map(|index| self.classes[index as usize].1);
        let holds = |after: u8| {
            // An element is no character of a word and no line break, like a space.
            let [before, after] = [before, after].map(|class| example(class).map(|item| item.unwrap_or(' ')));
            look.holds(before, after)
        };
        (0..=self.classes.len() as u8).filter(|&after| !holds(after)).fold(u32::MAX, |mask, after| mask & !(1 << after))
    }

    fn state(&mut self, place: Place) -> State {
        let at = |state| Place { state, ..place };
        match self.draft[place.state as usize] {
            Draft::Step(set, next) => self.step(set, next, place.allowed),
            Draft::Choice(ref branches) => State::Choice(branches.iter().map(|&next| self.number(at(next))).collect()),
            Draft::Tag(tag, next) => State::Tag { tag, next: self.number(at(next)) },
            Draft::Accept(arm) if place.allowed & (1 << EDGE) != 0 => State::Accept { arm },
            _ => State::Choice(Vec::new()),
        }
    }

    fn step(&mut self, set: SetId, next: u32, allowed: u32) -> State {
        let after = |before| Place { state: next, progressed: true, before, allowed: u32::MAX };
        let mut parts: Vec<(SetId, StateId)> = Vec::new();
        if allowed == u32::MAX && !self.looks_ahead[next as usize] {
            parts.push((set, self.number(after(EDGE))));
        } else {
            for class in (1..=self.classes.len() as u8).filter(|class| allowed & (1 << class) != 0) {
                if let Some(shared) = self.algebra.overlap(set, self.classes[class as usize - 1].0) {
                    parts.push((shared, self.number(after(class))));
                }
            }
        }
        let mut step = |(set, next)| State::Step { set: self.sets.insert_full(set).0 as u32, next };
        if let [only] = parts[..] {
            return step(only);
        }
        let first = self.states.len() as u32;
        self.states.extend(parts.into_iter().map(step));
        State::Choice((first..self.states.len() as u32).map(StateId).collect())
    }
}
