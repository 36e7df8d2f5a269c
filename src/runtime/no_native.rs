//! Stands in for native code in builds that lack it, and leaves every op to the interpreter.

use super::machine::Machine;
use super::stop::Outcome;
use crate::matcher::Engine;

pub struct Native;

impl Native {
    pub fn new(_: Engine) -> (Native, u64) {
        (Native, u64::MAX)
    }
}

impl Machine<'_, '_> {
    pub fn run_hot(&mut self) -> Outcome {
        Ok(())
    }
}
