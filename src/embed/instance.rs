//! Calling a script's functions.

use std::fmt;

use super::host::LastCause;
use super::{Error, ErrorKind, Script};
use crate::host_value::Value;
use crate::runtime::{self, CallError};
use crate::stack::with_deep_stack;

/// Calls the `pub fn`s at a script's top level, and keeps what their matchers have learnt. It stays on one thread; each
/// thread can have its own.
///
/// Before the first call, the top level runs as far as the last `let` that one of those functions needs, and what it
/// prints is dropped. Neither it nor a call has any input, argument, environment variable or file.
pub struct Instance<'s> {
    script: &'s Script,
    /// Absent before the first call, and after one that failed.
    running: Option<runtime::Instance<'s>>,
    last_cause: LastCause,
    printed: String,
    messages: String,
}

impl<'s> Instance<'s> {
    /// Runs nothing yet.
    pub fn new(script: &'s Script) -> Instance<'s> {
        let (last_cause, printed, messages) = Default::default();
        Instance { script, running: None, last_cause, printed, messages }
    }

    /// Calls a function. A type variable of a generic one stands for any values, which come back as they were given.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadCall`] if there is no such function, its type holds elements, functions or another's opaque type,
    /// or an argument is not of its type. [`ErrorKind::Failed`] if it fails or exits, and [`ErrorKind::Limit`]; the
    /// next call then starts afresh.
    pub fn call(&mut self, function: &str, arguments: &[Value]) -> Result<Value, Error> {
        (self.printed, self.messages) = Default::default();
        let export = self.find(function, arguments.len()).map_err(|message| Error::new(ErrorKind::BadCall, message))?;
        let outcome = with_deep_stack(|| self.call_here(export, arguments));
        outcome.map_err(|message| Error::new(ErrorKind::Limit, message))?.map_err(|error| match error {
            CallError::Refused(message) => Error::new(ErrorKind::BadCall, message),
            CallError::Failed(failure) => Error::of_run(failure, &self.script.sources, self.last_cause.take()),
        })
    }

    /// What the last call printed.
    pub fn printed(&self) -> &str {
        &self.printed
    }

    /// What it gave to `eprintln`.
    pub fn messages(&self) -> &str {
        &self.messages
    }

    fn find(&self, function: &str, arguments: usize) -> Result<usize, String> {
        let exports = &self.script.compiled().0.boundary.exports;
        let index = exports.iter().position(|(name, _)| name == function);
        let index =
            index.ok_or_else(|| format!("{} has no function `{function}` at its top level", self.script.name))?;
        let port = exports[index].1.as_ref().map_err(|reason| format!("`{function}` cannot be called: {reason}"))?;
        match port.parameters.len() {
            wanted if wanted == arguments => Ok(index),
            1 => Err(format!("`{function}` takes 1 argument, not {arguments}")),
            wanted => Err(format!("`{function}` takes {wanted} arguments, not {arguments}")),
        }
    }

    fn call_here(&mut self, export: usize, arguments: &[Value]) -> Result<Value, CallError> {
        let (program, prepared) = self.script.compiled();
        let running = match &mut self.running {
            Some(running) => running,
            none => {
                none.insert(runtime::Instance::new(program, prepared, self.script.host.side(self.last_cause.clone()))?)
            }
        };
        let (result, written) = running.call(export, arguments);
        [self.printed, self.messages] = written.map(|bytes| String::from_utf8(bytes).expect("a script prints text"));
        self.running.take_if(|_| matches!(result, Err(CallError::Failed(_))));
        result
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Instance").field("script", self.script).finish_non_exhaustive()
    }
}
