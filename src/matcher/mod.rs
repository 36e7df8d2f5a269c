//! Running a priority automaton over text, in time linear in the subject.
//!
//! | Module | Job |
//! | --- | --- |
//! | `graph`, `threads` | what one character does to an ordered list of threads |
//! | `two_phase` | the engine that needs nothing more |
//! | `alphabet`, `dfa`, `budget` | the same steps, remembered in a table of bounded size |
//! | `log` | from what a run of the table wrote down to the winner's tags |
//! | `stride`, `leap`, `tune` | ways to take many bytes at once, chosen from a sample of the input |
//! | `scan`, `avx2`, `table` | the inner loop, its vector instructions, and the engine around it |
//! | `flat`, `trees` | how elements lie among characters, and matching sequences that hold them |
//! | `mismatch` | where a text left its type |

mod alphabet;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod budget;
mod dfa;
pub mod flat;
mod graph;
mod leap;
mod log;
pub mod mismatch;
mod scan;
pub mod short;
mod stride;
mod table;
#[cfg(test)]
mod tests;
mod threads;
mod trees;
mod tune;
mod two_phase;

use crate::pattern::Automaton;
use log::Log;
use table::{Limits, Table};
use threads::Stepper;
pub use trees::{Invalid, TreeMatcher, Validator};
use two_phase::TwoPhase;

/// How a [`Matcher`] works. All give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// The DFA, with the best vector instructions that the processor has.
    #[default]
    Auto,
    /// The DFA, as it runs on any processor.
    Portable,
    /// The two-phase parser alone.
    TwoPhase,
}

/// A tag on the winning path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Event {
    /// An index into `Automaton::tags`.
    pub tag: u32,
    /// A byte offset into the subject.
    pub at: usize,
}

/// An automaton made ready to run, with its scratch space.
pub struct Matcher {
    stepper: Stepper,
    table: Option<Table>,
    two_phase: TwoPhase,
    log: Log,
}

impl Matcher {
    pub fn new(automaton: &Automaton, engine: Engine) -> Matcher {
        Matcher::with_limits(automaton, engine, Limits::DEFAULT)
    }

    fn with_limits(automaton: &Automaton, engine: Engine, limits: Limits) -> Matcher {
        let mut stepper = Stepper::new(automaton);
        let table = match engine {
            Engine::Auto => Some(Table::new(&mut stepper, scan::Scanner::best(), limits)),
            Engine::Portable => Some(Table::new(&mut stepper, scan::Scanner::Portable, limits)),
            Engine::TwoPhase => None,
        };
        Matcher { stepper, table, two_phase: TwoPhase::default(), log: Log::default() }
    }

    /// The arm that matches all of `bytes[..len]`, which is UTF-8. The bytes after it may be read, and with 64
    /// of them the run is faster, but they never affect the answer.
    #[inline]
    pub fn run(&mut self, bytes: &[u8], len: usize) -> Option<u32> {
        let len = len.min(bytes.len());
        self.log.clear();
        match self.table.as_mut().map(|table| table.run(&mut self.stepper, bytes, len, &mut self.log)) {
            Some(Ok(arm)) => arm,
            _ => self.run_two_phase(&bytes[..len]),
        }
    }

    #[cold]
    fn run_two_phase(&mut self, mut subject: &[u8]) -> Option<u32> {
        let (arm, read) = self.two_phase.run(&mut self.stepper, &mut subject, self.log.bypass());
        if let Some(table) = &mut self.table {
            table.note_fallback(&mut self.stepper, read);
        }
        arm
    }

    /// The tags on the winning path, in order, if the last run succeeded.
    #[inline]
    pub fn events(&self) -> &[Event] {
        self.log.events()
    }
}
