//! Running a priority automaton over text, in time linear in the subject.

mod graph;
mod threads;
mod two_phase;

use crate::pattern::Automaton;
use threads::Stepper;
use two_phase::TwoPhase;

/// How a [`Matcher`] works. All give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// The DFA, with the best vector instructions that the processor has.
    #[default]
    Auto,
    /// The DFA, with no vector instructions.
    Portable,
    /// The two-phase parser alone.
    TwoPhase,
}

/// A tag on the winning path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// An index into `Automaton::tags`.
    pub tag: u32,
    /// A byte offset into the subject.
    pub at: usize,
}

/// An automaton made ready to run, with its scratch space.
pub struct Matcher {
    stepper: Stepper,
    two_phase: TwoPhase,
    events: Vec<Event>,
}

impl Matcher {
    pub fn new(automaton: &Automaton, _engine: Engine) -> Matcher {
        Matcher { stepper: Stepper::new(automaton), two_phase: TwoPhase::default(), events: Vec::new() }
    }

    /// The arm that matches all of `bytes[..len]`, which is UTF-8. The bytes after it may be read, and with 64
    /// of them the run is faster, but they never affect the answer.
    pub fn run(&mut self, bytes: &[u8], len: usize) -> Option<u32> {
        self.two_phase.run(&mut self.stepper, &bytes[..len.min(bytes.len())], &mut self.events)
    }

    /// The tags on the winning path, in order, if the last run succeeded.
    pub fn events(&self) -> &[Event] {
        &self.events
    }
}
