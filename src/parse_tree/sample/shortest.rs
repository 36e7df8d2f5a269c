//! Members by length, then by how many characters are unprintable, then in the order of their characters.
//!
//! For each cost in turn, a depth-first walk spells the members of that cost. It knows the least cost from every
//! state to the end, so it never meets a dead end, and determinises only along the members that it gives.

use std::rc::Rc;

use indexmap::IndexMap;

use super::{Cost, Run, Source};
use crate::regular::{Algebra, Search};

/// What is known of a set of the source's states.
struct Subset {
    to_end: Cost,
    moves: Option<Rc<[(Run, usize)]>>,
}

/// A prefix, and which of its extensions comes next.
struct Frame {
    subset: usize,
    cost: Cost,
    run: usize,
    offset: u64,
}

pub struct Shortest {
    to_end: Vec<Option<Cost>>,
    subsets: IndexMap<Vec<u32>, Subset, foldhash::fast::FixedState>,
    /// The cost of the members now being given.
    bound: Cost,
    /// The least cost of a member that the walk has passed over.
    next_bound: Option<Cost>,
    stack: Vec<Frame>,
    text: String,
}

impl Shortest {
    pub fn new(source: &Source) -> Self {
        let to_end = source.costs_to_end(|_| true);
        let (subsets, next_bound) = (IndexMap::default(), to_end[0]);
        Shortest { to_end, subsets, bound: Cost::default(), next_bound, stack: Vec::new(), text: String::new() }
    }

    pub fn next(&mut self, source: &mut Source, algebra: &mut Algebra) -> Search<Option<String>> {
        loop {
            let (subset, cost) = match self.stack.last() {
                Some(frame) => {
                    let moves = self.moves(frame.subset, source, algebra)?;
                    let Some(longer) = self.extend(&moves) else { continue };
                    longer
                }
                None => {
                    let Some(bound) = self.next_bound.take() else { return Ok(None) };
                    self.bound = bound;
                    (self.subset(vec![0]), Cost::default())
                }
            };
            self.stack.push(Frame { subset, cost, run: 0, offset: 0 });
            if cost == self.bound {
                return Ok(Some(self.text.clone()));
            }
        }
    }

    /// Adds the next character that leads to a member within the bound. If there is none, takes one off.
    fn extend(&mut self, moves: &[(Run, usize)]) -> Option<(usize, Cost)> {
        let frame = self.stack.last_mut()?;
        while let Some(&(run, target)) = moves.get(frame.run) {
            let cost = frame.cost.plus(run.cost());
            let least = cost.plus(self.subsets[target].to_end);
            if least > self.bound {
                self.next_bound = Some(self.next_bound.map_or(least, |known| known.min(least)));
            } else if frame.offset < run.len() {
                self.text.extend(char::from_u32(run.first as u32 + frame.offset as u32));
                frame.offset += 1;
                return Some((target, cost));
            }
            (frame.run, frame.offset) = (frame.run + 1, 0);
        }
        self.stack.pop();
        self.text.pop();
        None
    }

    fn subset(&mut self, mut states: Vec<u32>) -> usize {
        states.sort_unstable();
        states.dedup();
        let to_end = states.iter().filter_map(|&state| self.to_end[state as usize]).min().unwrap_or_default();
        let entry = self.subsets.entry(states);
        let index = entry.index();
        entry.or_insert(Subset { to_end, moves: None });
        index
    }

    fn moves(&mut self, subset: usize, source: &mut Source, algebra: &mut Algebra) -> Search<Rc<[(Run, usize)]>> {
        if let Some(known) = &self.subsets[subset].moves {
            return Ok(known.clone());
        }
        let states = self.subsets.get_index(subset).into_iter().flat_map(|(states, _)| states);
        let overlapping: Vec<_> = states.flat_map(|&state| &source.moves[state as usize]).copied().collect();
        let mut moves = Vec::new();
        for (set, targets) in algebra.split(&overlapping)?.into_iter().filter(|(_, targets)| !targets.is_empty()) {
            let target = self.subset(targets);
            source.learn(algebra, set);
            moves.extend(source.runs[&set].iter().map(|&run| (run, target)));
        }
        algebra.spend(moves.len())?;
        moves.sort_unstable();
        Ok(self.subsets[subset].moves.insert(moves.into()).clone())
    }
}
