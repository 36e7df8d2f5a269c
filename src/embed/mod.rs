//! The public API for embedding: a thin layer over `check` and `runtime`, which opens no file.

mod compiler;
mod error;
mod host;
mod instance;
mod run;

pub use compiler::Compiler;
pub use error::{Diagnostic, Error, ErrorKind};
pub use instance::Instance;
pub use run::Run;

use std::fmt;
use std::io::{Read, Write};

use crate::check::program::Program;
use crate::diagnostic::Sources;
use crate::runtime::Prepared;
use crate::stack::with_deep_stack;
use host::HostModule;

/// A script that has been proved and compiled. It is `Send` and `Sync`, and can run any number of times, also at once.
pub struct Script {
    name: String,
    sources: Sources,
    warnings: Vec<Diagnostic>,
    host: HostModule,
    /// Taken only to be dropped.
    compiled: Option<(Program, Prepared)>,
}

impl Script {
    /// Checks and compiles a script that uses no file and nothing of the host's. [`Compiler`] can give it those.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Refused`], with the checker's [diagnostics](Error::diagnostics).
    pub fn compile(source: &str) -> Result<Script, Error> {
        Compiler::new().compile("script", source)
    }

    /// What the checker found that did not stop it from accepting the script.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Runs the script as [`Run::new`] would, and gives its exit status: 0, or what it gave to `exit`.
    ///
    /// # Errors
    ///
    /// As for [`Run::run`].
    pub fn run(&self, input: impl Read, output: impl Write) -> Result<u8, Error> {
        Run::new(self).run(input, output)
    }

    fn compiled(&self) -> &(Program, Prepared) {
        self.compiled.as_ref().expect("it has not been dropped")
    }
}

impl Drop for Script {
    /// A program nests as deeply as its source.
    fn drop(&mut self) {
        let compiled = self.compiled.take();
        _ = with_deep_stack(|| drop(compiled));
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Script").field("name", &self.name).finish_non_exhaustive()
    }
}
