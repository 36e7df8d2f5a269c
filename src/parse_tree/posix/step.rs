//! One step backwards: what is decided at a position, and what is kept for the position before it.
//!
//! A way on from a part is valued by its *ends*: where it ends each measured part around that one, outermost first.
//! They are ranks, a later end having a higher one, and 0 is the position itself. The *threads* of a position are the
//! classes that can take the character after it, each followed by its best ends.

use super::{Kind, Part};
use crate::parse_tree::Node;

/// The part matches the empty text here.
pub const NULLABLE: u8 = 1;
/// To consume something, a choice goes right, and a concatenation passes over its first half.
pub const SECOND: u8 = 2;
/// After this first half the second consumes something, or after this iteration comes another. Of the whole regex: it
/// can consume something from here.
pub const GOES_ON: u8 = 4;

/// Where some ends lie in `Stepper::ends`, if there is a way on.
type Way = Option<u32>;

pub struct Position<'a> {
    pub before: Option<char>,
    pub after: Option<char>,
    /// Whether a match may end here.
    pub may_end: bool,
    pub threads: &'a [u32],
}

#[derive(Default)]
pub struct Stepper {
    ends: Vec<u32>,
    /// For each part, the best way on that consumes the next character inside it, and the best once it is left.
    consuming: Vec<Way>,
    leaving: Vec<Way>,
    /// For each end of a new thread: its measured part, and the thread's ends up to it.
    prefixes: Vec<(u32, u32, u32)>,
}

impl Stepper {
    /// Fills in `decisions`, which start as zeros, and adds to `earlier` the threads of the position before.
    pub fn step(
        &mut self,
        parts: &[Part],
        nodes: &[Node],
        at: &Position,
        decisions: &mut [u8],
        earlier: &mut Vec<u32>,
    ) {
        self.ends.clear();
        self.ends.extend(at.threads);
        for ways in [&mut self.consuming, &mut self.leaving] {
            ways.clear();
            ways.resize(parts.len(), None);
        }
        let mut next = 0;
        while let Some(&class) = at.threads.get(next) {
            self.consuming[class as usize] = Some(next as u32 + 1);
            next += 1 + parts[class as usize].depth as usize;
        }
        self.decide_entries(parts, nodes, at, decisions);
        self.decide_exits(parts, at, decisions);
        if let Some(before) = at.before {
            self.keep_threads(parts, nodes, before, earlier);
        }
    }

    fn beats(&self, way: Way, other: Way, depth: u32) -> bool {
        let ends = |way: Way| way.map(|start| &self.ends[start as usize..(start + depth) as usize]);
        ends(way) > ends(other)
    }

    /// From the leaves up. On a tie the left branch wins, as does the first half that consumes.
    fn decide_entries(&mut self, parts: &[Part], nodes: &[Node], at: &Position, decisions: &mut [u8]) {
        for (own, part) in parts.iter().enumerate().rev() {
            let (first, second) = (own + 1, part.second as usize);
            let empty = |part: usize| decisions[part] & NULLABLE != 0;
            let (nullable, ways) = match part.kind {
                Kind::Class => continue,
                Kind::Empty => (true, [None, None]),
                Kind::Look => (
                    matches!(&nodes[part.node.index()], Node::Look(look) if look.holds(at.before, at.after)),
                    [None; 2],
                ),
                Kind::Choice => (empty(first) || empty(second), [self.consuming[first], self.consuming[second]]),
                Kind::Concat => {
                    let ways = [self.consuming[first], self.consuming[second].filter(|_| empty(first))];
                    (empty(first) && empty(second), ways)
                }
                Kind::Star => (true, [self.consuming[first], None]),
            };
            let takes_second = self.beats(ways[1], ways[0], part.depth);
            self.consuming[own] = ways[usize::from(takes_second)];
            decisions[own] = (u8::from(nullable) * NULLABLE) | (u8::from(takes_second) * SECOND);
        }
        decisions[0] |= u8::from(self.consuming[0].is_some()) * GOES_ON;
    }

    /// From the root down. An iteration is only ever entered to consume, so there is no empty loop to guard against.
    fn decide_exits(&mut self, parts: &[Part], at: &Position, decisions: &mut [u8]) {
        self.leaving[0] = at.may_end.then(|| self.ending_here(0, 0));
        for (own, part) in parts.iter().enumerate() {
            let (first, second, out) = (own + 1, part.second as usize, self.leaving[own]);
            let (on, out) = match part.kind {
                Kind::Empty | Kind::Class | Kind::Look => continue,
                Kind::Choice => {
                    (self.leaving[first], self.leaving[second]) = (out, out);
                    continue;
                }
                Kind::Concat => {
                    self.leaving[second] = out;
                    (self.consuming[second], out.filter(|_| decisions[second] & NULLABLE != 0))
                }
                Kind::Star => (self.consuming[first], out),
            };
            let goes_on = self.beats(on, out, part.depth);
            decisions[first] |= u8::from(goes_on) * GOES_ON;
            self.leaving[first] = (if goes_on { on } else { out }).map(|way| self.ending_here(way, part.depth));
        }
    }

    /// The first `depth` ends of a way, and then this position.
    fn ending_here(&mut self, way: u32, depth: u32) -> u32 {
        let start = self.ends.len() as u32;
        self.ends.extend_from_within(way as usize..(way + depth) as usize);
        self.ends.push(0);
        start
    }

    /// Ends are only compared inside one measured part, so they are ranked afresh, from 1, inside each.
    fn keep_threads(&mut self, parts: &[Part], nodes: &[Node], before: char, earlier: &mut Vec<u32>) {
        self.prefixes.clear();
        for (own, part) in parts.iter().enumerate().filter(|(_, part)| part.kind == Kind::Class) {
            let takes = || matches!(&nodes[part.node.index()], Node::Class(class) if class.contains(before));
            let Some(way) = self.leaving[own].filter(|_| takes()) else { continue };
            earlier.push(own as u32);
            let (first_slot, mut scope) = (earlier.len() as u32, part.scope);
            earlier.resize(earlier.len() + part.depth as usize, 0);
            for level in (0..part.depth).rev() {
                self.prefixes.push((scope, way, first_slot + level));
                scope = parts[parts[scope as usize].parent as usize].scope;
            }
        }
        let key = |&(scope, way, _): &(u32, u32, u32)| {
            (scope, &self.ends[way as usize..(way + parts[scope as usize].depth) as usize])
        };
        self.prefixes.sort_unstable_by_key(key);
        for inside in self.prefixes.chunk_by(|a, b| a.0 == b.0) {
            for (rank, equals) in (1..).zip(inside.chunk_by(|a, b| key(a) == key(b))) {
                equals.iter().for_each(|&(.., slot)| earlier[slot as usize] = rank);
            }
        }
    }
}
