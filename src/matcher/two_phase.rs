//! The two-phase parser, after Grathwohl, Henglein, Nielsen and Rasmussen: linear time for every automaton,
//! with no tables.
//!
//! The first phase carries an ordered list of threads over the subject and logs where each came from. The
//! second follows the log back from the winner. Their log grows with the subject. Ours is thrown away when it
//! is full, leaving only the thread list at which it began, and is computed again when the second phase gets
//! there: at most twice the time, for memory near the square root of theirs.

use super::Event;
use super::threads::{Origin, Stepper, Trail, Trails, decode};
use crate::pattern::StateId;

/// The log may hold this many entries, or as many as the checkpoints do.
const LOG_ENTRIES: usize = if cfg!(test) { 64 } else { 1 << 15 };

/// A sequence of items, known by their offsets.
pub trait Subject {
    fn size(&self) -> usize;

    /// Does `Stepper::step` with the item at `at`, and gives the offset of the next.
    fn step(
        &mut self,
        at: usize,
        stepper: &mut Stepper,
        threads: &[StateId],
        results: (&mut Vec<StateId>, &mut Vec<Origin>, &mut Trails),
    ) -> usize;
}

impl Subject for &[u8] {
    fn size(&self) -> usize {
        self.len()
    }

    fn step(
        &mut self,
        at: usize,
        stepper: &mut Stepper,
        threads: &[StateId],
        (after, origins, trails): (&mut Vec<StateId>, &mut Vec<Origin>, &mut Trails),
    ) -> usize {
        let (c, width) = decode(self, at);
        stepper.step(threads, c, after, origins, trails);
        at + width
    }
}

/// A place from which the first phase can be run again.
struct Checkpoint {
    at: usize,
    threads: Vec<StateId>,
}

#[derive(Default)]
pub struct TwoPhase {
    threads: Vec<StateId>,
    spare: Vec<StateId>,
    /// For each item, its offset and where its threads start in `origins`.
    steps: Vec<(usize, usize)>,
    origins: Vec<Origin>,
    trails: Trails,
}

impl TwoPhase {
    /// The winning arm, and how many bytes had to be read.
    pub fn run(
        &mut self,
        stepper: &mut Stepper,
        subject: &mut impl Subject,
        events: &mut Vec<Event>,
    ) -> (Option<u32>, usize) {
        events.clear();
        self.clear_log();
        self.threads.clear();
        self.threads.push(stepper.graph.start);
        let mut checkpoints = Vec::new();
        let (mut at, mut saved) = (0, 0);
        while at < subject.size() && !self.threads.is_empty() && !stepper.is_settled(&self.threads) {
            if self.origins.len() + self.trails.len() > LOG_ENTRIES.max(saved) {
                self.clear_log();
                if stepper.graph.has_tags {
                    saved += self.threads.len();
                    checkpoints.push(Checkpoint { at, threads: self.threads.clone() });
                }
            }
            at = self.advance(stepper, subject, at);
        }

        let Some((arm, last)) = stepper.finish(&self.threads, &mut self.trails) else { return (None, at) };
        if stepper.graph.has_tags {
            self.report(last.trail, subject.size(), events);
            let mut winner = self.walk_back(last.source, events);
            while let Some(Checkpoint { at: end, .. }) = checkpoints.pop() {
                let (mut at, threads) = match checkpoints.last() {
                    Some(checkpoint) => (checkpoint.at, &checkpoint.threads[..]),
                    None => (0, &[stepper.graph.start][..]),
                };
                self.threads.clear();
                self.threads.extend(threads);
                self.clear_log();
                while at < end {
                    at = self.advance(stepper, subject, at);
                }
                winner = self.walk_back(winner, events);
            }
            events.reverse();
        }
        (Some(arm), at)
    }

    fn clear_log(&mut self) {
        self.steps.clear();
        self.origins.clear();
        self.trails.clear();
    }

    /// Takes the item at `at`, and gives the offset of the next.
    fn advance(&mut self, stepper: &mut Stepper, subject: &mut impl Subject, at: usize) -> usize {
        self.steps.push((at, self.origins.len()));
        let next = subject.step(at, stepper, &self.threads, (&mut self.spare, &mut self.origins, &mut self.trails));
        std::mem::swap(&mut self.threads, &mut self.spare);
        next
    }

    /// Reports a thread's logged tags, last first, and gives the place it had when the log began.
    fn walk_back(&self, thread: u32, events: &mut Vec<Event>) -> u32 {
        self.steps.iter().rev().fold(thread, |thread, &(at, first)| {
            let origin = self.origins[first + thread as usize];
            self.report(origin.trail, at, events);
            origin.source
        })
    }

    fn report(&self, trail: Trail, at: usize, events: &mut Vec<Event>) {
        events.extend(self.trails.backwards(trail).map(|tag| Event { tag, at }));
    }
}
