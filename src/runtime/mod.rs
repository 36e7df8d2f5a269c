//! Runs a core program.

mod host;

#[allow(unused_imports)]
pub use host::{Failure, FailureKind, Host, Input, InputPlace};

use crate::check::program::Program;

/// Runs the program to its end, and gives its exit status. A closed output pipe ends it quietly with 0.
pub fn run(_program: &Program, _host: Host<'_>) -> Result<u8, Failure> {
    Err(Failure { kind: FailureKind::Run, message: "this build cannot run scripts".into(), span: None, place: None })
}
