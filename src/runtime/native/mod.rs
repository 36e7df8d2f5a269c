//! A script's busy ops as machine code.
//!
//! Once its loops have taken enough turns, the machine takes ops one at a time for a while, and compiles those that it
//! met. Values stay in their frames, so the interpreter can take any op at any moment. Native code does only the
//! common case of the simple ones, and hands over the rest before it has changed anything. So every error, and every
//! rare case, has one implementation.
//!
//! | Module | Job |
//! | --- | --- |
//! | `profile` | which ops ran, and on what |
//! | `emit` | the function's frame, control flow, and the way back to the interpreter |
//! | `slots`, `scalars`, `lists`, `texts` | the common cases |
//! | `calls` | entering the code, and the functions that it calls |

mod calls;
mod emit;
mod lists;
mod profile;
mod scalars;
mod slots;
mod texts;

use super::frame::Frame;
use super::machine::Machine;
use super::stop::{Outcome, Stop};
use crate::machine_code::Executable;
use crate::matcher::Engine;
use profile::Seen;

/// The turns that loops take before the first profile. They cost about as much as compiling does.
const WARM_TURNS: u64 = 8_000;
/// The ops in the first profile. Each later one waits for four times as many ops that have no code.
const FIRST_PROFILE: u64 = 4_000;
const MAX_COMPILATIONS: u32 = 10;
/// With more busy ops than this, compiling would be a wait that a user notices.
const MAX_OPS: usize = 4_000;

#[derive(Default)]
pub struct Native {
    code: Option<Executable>,
    /// By op: what it was seen to do, and whether the code has it.
    seen: Vec<Seen>,
    compiled: Vec<bool>,
    steps: u64,
    compilations: u32,
    /// For tests: compile after a few ops, whether or not it pays.
    is_eager: bool,
    /// Why an op that the code handed over stopped the run.
    stop: Option<Box<Stop>>,
}

impl Native {
    /// With how many turns of its loops the interpreter takes before `run_hot`.
    pub fn new(engine: Engine) -> (Native, u64) {
        let turns = match engine {
            Engine::Auto => WARM_TURNS,
            Engine::Native => 0,
            Engine::Table | Engine::Portable | Engine::TwoPhase => u64::MAX,
        };
        (Native { is_eager: engine == Engine::Native, ..Native::default() }, turns)
    }

    fn profile_length(&self) -> u64 {
        if self.is_eager { 4 << (self.compilations / 2) } else { FIRST_PROFILE << (2 * self.compilations).min(12) }
    }
}

impl Machine<'_, '_> {
    /// Runs on until the script stops, or until it is better left to the interpreter.
    pub fn run_hot(&mut self) -> Outcome {
        self.native.seen.resize(self.code.ops.len(), Seen::default());
        loop {
            let next = self.next;
            if self.native.compiled.get(next) == Some(&true) {
                calls::enter(self)?;
                continue;
            }
            self.native.seen[next].observe(&self.code.ops[next], &Frame::new(&mut self.stack[self.base..], &self.statics));
            self.step()?;
            self.native.steps += 1;
            if self.native.steps >= self.native.profile_length() && !self.compile() {
                return Ok(());
            }
        }
    }

    #[cold]
    fn compile(&mut self) -> bool {
        let compiled: Vec<bool> = self.native.seen.iter().map(|seen| seen.runs > 0).collect();
        let is_allowed = self.native.compilations < MAX_COMPILATIONS && compiled.iter().filter(|&&it| it).count() <= MAX_OPS;
        self.native.code = is_allowed.then(|| emit::compile(self)).flatten();
        self.native.compiled = if self.native.code.is_some() { compiled } else { Vec::new() };
        (self.native.steps, self.native.compilations) = (0, self.native.compilations + 1);
        self.native.code.is_some()
    }
}
