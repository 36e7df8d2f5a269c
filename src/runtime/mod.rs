//! Runs a core program, by compiling it to register bytecode and interpreting that.

mod builtins;
mod bytecode;
mod columns;
mod compile;
mod exchange;
mod frame;
mod host;
mod input;
mod instance;
mod machine;
mod matching;
#[cfg_attr(not(all(feature = "native", target_arch = "x86_64")), path = "no_native.rs")]
mod native;
mod operations;
mod output;
mod parallel;
mod stop;
mod value;

pub use exchange::HostSide;
pub use host::{Failure, FailureKind, Host, Input, InputPlace, Jobs, Limits, Streams};
pub use input::{Rejects, Validation};
pub use instance::{CallError, Instance};

use crate::check::program::Program;

/// Runs the program to its end, and gives its exit status. A closed output pipe ends it quietly with 0.
pub fn run(program: &Program, host: Host<'_, '_>) -> Result<u8, Failure> {
    machine::run(program, &compile::compile(program, host.jobs.most > 1), host, None)
}

/// The bytecode of a program that is run many times, or whose functions are called.
pub struct Prepared {
    /// For one thread, and for several.
    whole: [bytecode::Code; 2],
    exports: compile::Exports,
}

impl Prepared {
    pub fn new(program: &Program) -> Prepared {
        let whole = [false, true].map(|has_workers| compile::compile(program, has_workers));
        Prepared { whole, exports: compile::compile_exports(program) }
    }

    pub fn run(&self, program: &Program, host: Host<'_, '_>, side: HostSide) -> Result<u8, Failure> {
        machine::run(program, &self.whole[usize::from(host.jobs.most > 1)], host, Some(side))
    }
}

/// Whether the program reads its inputs as CSV.
pub fn reads_csv(program: &Program) -> bool {
    compile::compile(program, false).reads_csv
}

#[cfg(any(test, feature = "fuzzing"))]
pub fn compile_only(program: &Program) {
    compile::compile(program, true);
}
