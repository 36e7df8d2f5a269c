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
//! | `calls`, `direct` | entering the code, and the functions that it calls |

mod calls;
mod direct;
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

/// What the interpreter burns before the first profile, which costs about as much as compiling does.
const FIRST_FUEL: u64 = 200_000;
/// The ops in the first profile. Each later one waits for four times as many ops that have no code.
const FIRST_PROFILE: u64 = 4_000;
const EAGER_COMPILATIONS: u32 = 8;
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
    /// For tests: compile as soon as an op is met again, whether or not it pays.
    is_eager: bool,
    /// Why an op that the code handed over stopped the run.
    stop: Option<Box<Stop>>,
}

impl Native {
    /// With the fuel that the interpreter has before `run_hot`.
    pub fn new(engine: Engine) -> (Native, u64) {
        let fuel = match engine {
            Engine::Auto => FIRST_FUEL,
            Engine::Native => 0,
            Engine::Table | Engine::Portable | Engine::TwoPhase => u64::MAX,
        };
        (Native { is_eager: engine == Engine::Native, ..Native::default() }, fuel)
    }

    fn is_due(&self, op: usize) -> bool {
        if self.is_eager && self.compilations < EAGER_COMPILATIONS {
            return self.seen[op].runs > 0;
        }
        self.steps >= FIRST_PROFILE << (2 * self.compilations).min(12)
    }
}

impl Machine<'_, '_> {
    /// Runs on until the script stops, or until it is better left to the interpreter, which then has more fuel.
    pub fn run_hot(&mut self) -> Outcome {
        self.native.seen.resize(self.code.ops.len(), Seen::default());
        while self.fuel == 0 {
            let next = self.next;
            if self.native.compiled.get(next) == Some(&true) {
                calls::enter(self)?;
            } else if self.native.is_due(next) {
                self.compile();
            } else {
                let frame = Frame::new(&mut self.stack[self.base..], &self.statics);
                self.native.seen[next].observe(&self.code.ops[next], &frame);
                self.native.steps += 1;
                self.step()?;
            }
        }
        Ok(())
    }

    #[cold]
    fn compile(&mut self) {
        let busy: Vec<bool> = self.native.seen.iter().map(|seen| seen.runs > 0).collect();
        let code = (busy.iter().filter(|&&it| it).count() <= MAX_OPS).then(|| emit::compile(self)).flatten();
        let native = &mut self.native;
        (native.steps, native.compilations) = (0, native.compilations + 1);
        (native.compiled, native.code) = (busy, code);
        if native.code.is_none() {
            // A later part of the script may fare better.
            (native.seen, native.compiled) = Default::default();
            self.fuel = FIRST_FUEL << (4 * native.compilations).min(40);
        }
    }
}
