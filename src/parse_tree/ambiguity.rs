//! A shortest text with two parse trees.
//!
//! Trees are the paths of the Thompson NFA, so two pebbles walk it over the same text, breadth first. They go together
//! until a fork parts them, and the regex is ambiguous if both then reach the end. In `(ab|a)(b|)` they part at once,
//! and both finish after `ab`. A pebble may go round an empty loop, which is why `(a?)*` is ambiguous.

use foldhash::HashSet;

use super::nfa::{Nfa, State};
use super::{Expression, Node, NodeId, Tree};
use crate::regular::{Algebra, CharSet, Search, SetId};
use crate::syntax::regex::Look;

/// What may stand at one side of a position, as finely as the regex's anchors and word boundaries tell.
#[derive(Clone, Copy)]
struct Side {
    chars: Option<SetId>,
    /// One of them. `None` is an end of the text.
    example: Option<char>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    pebbles: [u32; 2],
    parted: bool,
    /// Indexes of the [`Side`]s before and after the position. The second is a guess, which the next step must meet.
    around: [u8; 2],
}

#[derive(Clone, Copy)]
enum Move {
    /// The bit that each pebble takes, if it passes a fork.
    Bits([Option<bool>; 2]),
    Read(SetId),
}

#[derive(Clone, Copy)]
struct Visit {
    place: Place,
    /// The visit before, and the move from it.
    from: Option<(u32, Move)>,
}

struct Walk<'a> {
    regex: &'a Expression,
    nfa: Nfa,
    /// The first is an end of the text.
    sides: Vec<Side>,
    /// Of each node that is a class.
    sets: Vec<Option<SetId>>,
    visits: Vec<Visit>,
    /// Visits still to be made at this length of text, and at the next.
    now: Vec<Visit>,
    later: Vec<Visit>,
}

/// Two trees of one text, if there are any. The first has 0 where their bit-codes first differ.
pub fn two_parses(algebra: &mut Algebra, regex: &Expression) -> Search<Option<[Tree; 2]>> {
    algebra.question(|algebra| {
        let set =
            |node: &Node| if let Node::Class(set) = node { Some(algebra.set_id(set.clone().into())) } else { None };
        let sets = regex.nodes().iter().map(set).collect();
        let (nfa, sides) = (Nfa::new(regex), sides(algebra, regex)?);
        Walk { regex, nfa, sides, sets, visits: Vec::new(), now: Vec::new(), later: Vec::new() }.run(algebra)
    })
}

fn sides(algebra: &mut Algebra, regex: &Expression) -> Search<Vec<Side>> {
    if !regex.looks_around() {
        // Nothing will ask, so one side stands for every character and for the ends.
        return Ok(vec![Side { chars: Some(algebra.set_id(CharSet::all().into())), example: None }]);
    }
    let mut tested = vec![algebra.set_id(CharSet::single('\n').into())];
    for node in regex.nodes() {
        if let Node::Look(Look::Word { word, .. }) = node {
            tested.push(algebra.set_id(word.clone().into()));
        }
    }
    tested.sort_unstable();
    tested.dedup();
    let regions = algebra.partition(&tested)?;
    let mut sides: Vec<Side> = regions
        .iter()
        .map(|&(set, _)| Side { chars: Some(set), example: algebra.set(set).chars().example() })
        .collect();
    sides.retain(|side| side.example.is_some());
    sides.sort_by_key(|side| std::cmp::Reverse(side.example.map(|c| (c.is_ascii_graphic(), c))));
    sides.insert(0, Side { chars: None, example: None });
    Ok(sides)
}

impl Walk<'_> {
    fn run(mut self, algebra: &mut Algebra) -> Search<Option<[Tree; 2]>> {
        let mut seen = HashSet::default();
        self.arrive([self.nfa.start; 2], false, 0, None);
        while !self.later.is_empty() {
            self.now.extend(self.later.drain(..).rev());
            while let Some(visit) = self.now.pop() {
                algebra.spend(1)?;
                let Place { pebbles: [a, b], parted, around } = visit.place;
                // Which pebble is which makes no difference to what lies ahead.
                if !seen.insert(Place { pebbles: [a.min(b), a.max(b)], ..visit.place }) {
                    continue;
                }
                if parted && [a, b] == [Nfa::ACCEPT; 2] && around[1] == 0 {
                    return Ok(Some(self.trees(algebra, visit)));
                }
                self.visits.push(visit);
                self.leave(algebra, visit.place);
            }
        }
        Ok(None)
    }

    /// Plans the moves from the last visit. A pebble goes on alone until it must read, and then waits for the other.
    fn leave(&mut self, algebra: &mut Algebra, place: Place) {
        let visit = self.visits.len() as u32 - 1;
        let states = place.pebbles.map(|pebble| self.nfa.states[pebble as usize]);
        let Some(mover) = states.iter().position(|state| matches!(state, State::Fork { .. } | State::Look { .. }))
        else {
            if let [State::Step { class: first, next: a }, State::Step { class: second, next: b }] = states
                && let Some(set) = self.shared(algebra, [first, second], place.around[1])
            {
                self.arrive([a, b], place.parted, place.around[1], Some((visit, Move::Read(set))));
            }
            return;
        };
        let moved = |to, bit| {
            let (mut pebbles, mut bits) = (place.pebbles, [None; 2]);
            (0..2).filter(|&at| at == mover || !place.parted).for_each(|at| (pebbles[at], bits[at]) = (to, bit));
            Visit { place: Place { pebbles, ..place }, from: Some((visit, Move::Bits(bits))) }
        };
        match states[mover] {
            State::Fork { zero, one, .. } => {
                self.now.extend([moved(one, Some(true)), moved(zero, Some(false))]);
                if !place.parted {
                    let from = Some((visit, Move::Bits([Some(false), Some(true)])));
                    self.now.push(Visit { place: Place { pebbles: [zero, one], parted: true, ..place }, from });
                }
            }
            State::Look { look, next } => {
                let [before, after] = place.around.map(|side| self.sides[usize::from(side)].example);
                if matches!(self.regex.node(look), Node::Look(look) if look.holds(before, after)) {
                    self.now.push(moved(next, None));
                }
            }
            State::Step { .. } | State::Accept => {}
        }
    }

    /// The characters of both classes that are on this side, if there are any.
    fn shared(&self, algebra: &mut Algebra, classes: [NodeId; 2], side: u8) -> Option<SetId> {
        let chars = self.sides[usize::from(side)].chars?;
        classes.iter().try_fold(chars, |chars, class| algebra.overlap(chars, self.sets[class.index()]?))
    }

    /// Plans the visits to a new position, one for each guess at what follows it.
    fn arrive(&mut self, pebbles: [u32; 2], parted: bool, before: u8, from: Option<(u32, Move)>) {
        let visit = |after| Visit { place: Place { pebbles, parted, around: [before, after] }, from };
        self.later.extend((0..self.sides.len() as u8).map(visit));
    }

    fn trees(&self, algebra: &Algebra, last: Visit) -> [Tree; 2] {
        let moves: Vec<_> =
            std::iter::successors(last.from, |&(before, _)| self.visits[before as usize].from).collect();
        [0, 1].map(|pebble| {
            let mut tree = Tree::default();
            for &(_, taken) in moves.iter().rev() {
                match taken {
                    Move::Bits(bits) => tree.choices.extend(bits[pebble]),
                    Move::Read(set) => tree.text.extend(algebra.set(set).chars().example()),
                }
            }
            tree
        })
    }
}
