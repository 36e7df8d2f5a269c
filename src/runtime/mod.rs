//! Runs a core program, by compiling it to register bytecode and interpreting that.

mod builtins;
mod bytecode;
mod columns;
mod compile;
mod frame;
mod host;
mod input;
mod machine;
mod matching;
#[cfg_attr(not(all(feature = "native", target_arch = "x86_64")), path = "no_native.rs")]
mod native;
mod operations;
mod output;
mod parallel;
mod stop;
mod value;

pub use host::{Failure, FailureKind, Host, Input, InputPlace, Jobs, Limits, Streams};
pub use input::{Rejects, Validation};

use crate::check::program::Program;

/// Runs the program to its end, and gives its exit status. A closed output pipe ends it quietly with 0.
pub fn run(program: &Program, host: Host<'_, '_>) -> Result<u8, Failure> {
    machine::run(program, &compile::compile(program, host.jobs.most > 1), host)
}

/// Whether the program reads its inputs as CSV.
pub fn reads_csv(program: &Program) -> bool {
    compile::compile(program, false).reads_csv
}

#[cfg(any(test, feature = "fuzzing"))]
pub fn compile_only(program: &Program) {
    compile::compile(program, true);
}
