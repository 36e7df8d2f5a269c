//! Running a priority automaton over text, in time linear in the subject.
//!
//! | Module | Job |
//! | --- | --- |
//! | `graph`, `threads` | what one character does to an ordered list of threads |
//! | `two_phase` | the engine that needs nothing more |
//! | `alphabet`, `dfa`, `budget` | the same steps, remembered in a table of bounded size |
//! | `log`, `places` | from what a run of the table wrote down to the winner's tags, and from those to spans |
//! | `stride`, `leap`, `tune` | ways to take many bytes at once, chosen from a sample of the input |
//! | `scan`, `avx2`, `table` | the inner loop, its vector instructions, and the engine around it |
//! | `native` | the table's busy part as machine code |
//! | `substitution`, `line_starts` | two searches that need no automaton |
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
mod line_starts;
mod log;
pub mod mismatch;
#[cfg_attr(not(all(feature = "native", target_arch = "x86_64")), path = "no_native.rs")]
mod native;
mod places;
mod scan;
pub mod short;
mod stride;
mod substitution;
mod table;
#[cfg(test)]
mod tests;
mod threads;
mod trees;
mod tune;
mod two_phase;

use crate::pattern::Automaton;
pub use line_starts::LineStarts;
use log::Log;
use native::Native;
pub use places::{ABSENT, Columns, Places, Rows};
pub use substitution::Substitution;
use table::{Limits, Table};
use threads::Stepper;
pub use trees::{Invalid, TreeMatcher, Validator};
use two_phase::TwoPhase;

/// How a [`Matcher`] works. All give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// `Table` at first, and native code once that would pay, where the build and the processor allow it.
    #[default]
    Auto,
    /// Native code from the first subject on.
    Native,
    /// The DFA, with the best vector instructions that the processor has.
    Table,
    /// The DFA, as it runs on any processor.
    Portable,
    /// The two-phase parser alone.
    TwoPhase,
}

#[cfg(test)]
impl Engine {
    pub const FORCED: [Engine; 4] = [Engine::Native, Engine::Table, Engine::Portable, Engine::TwoPhase];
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

/// With this many bytes after a subject, a run is faster.
pub const PADDING: usize = 64;

/// An automaton made ready to run, with its scratch space.
pub struct Matcher {
    stepper: Stepper,
    table: Option<Table>,
    native: Option<Native>,
    two_phase: TwoPhase,
    log: Log,
    places: Option<Places>,
}

impl Matcher {
    pub fn new(automaton: &Automaton, engine: Engine) -> Matcher {
        Matcher::with_limits(automaton, engine, Limits::DEFAULT)
    }

    /// One that gives `places` and not `events`, which is quicker.
    pub fn for_places(automaton: &Automaton, places: Places, engine: Engine) -> Matcher {
        Matcher { places: Some(places), ..Matcher::new(automaton, engine) }
    }

    fn with_limits(automaton: &Automaton, engine: Engine, limits: Limits) -> Matcher {
        let mut stepper = Stepper::new(automaton);
        let table = scan::Scanner::of(engine).map(|scanner| Table::new(&mut stepper, scanner, limits));
        let native = matches!(engine, Engine::Auto | Engine::Native).then(|| Native::new(engine == Engine::Native));
        Matcher { stepper, table, native, two_phase: TwoPhase::default(), log: Log::default(), places: None }
    }

    /// The arm that matches all of `bytes[..len]`, which is UTF-8. The bytes after it may be read, but they never
    /// affect the answer.
    #[inline(always)]
    pub fn run(&mut self, bytes: &[u8], len: usize) -> Option<u32> {
        self.run_natively(bytes, len).unwrap_or_else(|| self.run_on_table(bytes, len.min(bytes.len())))
    }

    #[inline(always)]
    fn run_natively(&mut self, bytes: &[u8], len: usize) -> Option<Option<u32>> {
        self.native.as_ref()?.run(bytes, len, &mut self.log, self.places.as_mut())
    }

    #[inline(never)]
    fn run_on_table(&mut self, bytes: &[u8], len: usize) -> Option<u32> {
        self.log.clear();
        let Some(table) = &mut self.table else { return self.run_two_phase(&bytes[..len]) };
        let before = table.bytes_read;
        let Ok(arm) = table.run(&mut self.stepper, bytes, len, &mut self.log) else {
            return self.run_two_phase(&bytes[..len]);
        };
        if let Some(native) = &mut self.native
            && native.note(&bytes[..len], (table.bytes_read - before) as usize)
            && native.compile(&mut table.dfa, &mut self.stepper, self.places.as_ref())
        {
            return self.run_natively(bytes, len).unwrap_or_else(|| self.run_two_phase(&bytes[..len]));
        }
        arm.inspect(|_| self.set_places())
    }

    #[cold]
    fn run_two_phase(&mut self, mut subject: &[u8]) -> Option<u32> {
        let (arm, read) = self.two_phase.run(&mut self.stepper, &mut subject, self.log.bypass());
        if let Some(table) = &mut self.table {
            table.note_fallback(&mut self.stepper, read);
        }
        arm.inspect(|_| self.set_places())
    }

    #[inline]
    fn set_places(&mut self) {
        if let Some(places) = &mut self.places {
            places.set(self.log.events());
        }
    }

    /// The tags on the winning path, in order, if the last run succeeded.
    #[inline]
    pub fn events(&self) -> &[Event] {
        self.log.events()
    }

    /// Likewise, if it keeps places.
    #[inline]
    pub fn places(&self) -> Option<&Places> {
        self.places.as_ref()
    }
}
