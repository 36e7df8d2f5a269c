//! The host's types and functions: as the module that the checker reads, and as the runtime calls them.

use std::any::TypeId;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

use super::error::Cause;
use crate::check::boundary::Boundary;
use crate::host_value::Value;
use crate::runtime::HostSide;

/// What a script gives to `use`.
pub const PATH: &str = "host";

pub type Function = dyn Fn(&[Value]) -> Result<Value, Cause> + Send + Sync;

#[derive(Clone, Default)]
pub struct HostModule {
    pub types: Vec<(String, TypeId)>,
    /// Each with its signature.
    pub functions: Vec<(String, Arc<Function>)>,
}

/// Keeps the error that stopped a run, of which the runtime has only the words.
#[derive(Clone, Default)]
pub struct LastCause(Rc<Cell<Option<Cause>>>);

impl LastCause {
    pub fn set(&self, cause: Cause) {
        self.0.set(Some(cause));
    }

    pub fn take(&self) -> Option<Cause> {
        self.0.take()
    }
}

impl HostModule {
    /// Neither what a type stands for nor a function's body is looked at.
    pub fn source(&self) -> String {
        let types = self.types.iter().map(|(name, _)| format!("pub opaque type {name} = Int\n"));
        types.chain(self.functions.iter().map(|(signature, _)| format!("pub {} {{}}\n", signature.trim()))).collect()
    }

    /// Whether each name and signature came to one declaration, and no more.
    pub fn is_read_as_given(&self, boundary: &Boundary) -> bool {
        let names = boundary.host_types.iter().map(|(name, _)| name);
        names.eq(self.types.iter().map(|(name, _)| name)) && boundary.imports.len() == self.functions.len()
    }

    pub fn side(&self, last_cause: LastCause) -> HostSide {
        let functions: Vec<_> = self.functions.iter().map(|(_, function)| function.clone()).collect();
        // A panic must not unwind through native code, which has no tables for that.
        let call = move |index: usize, arguments: &[Value]| match catch_unwind(AssertUnwindSafe(|| {
            functions[index](arguments)
        })) {
            Ok(Ok(value)) => Ok(value),
            Ok(Err(cause)) => {
                let words = cause.to_string();
                last_cause.set(cause);
                Err(words)
            }
            Err(panic) => {
                let words = panic.downcast_ref::<&str>().copied().or_else(|| Some(panic.downcast_ref::<String>()?));
                Err(words.map_or("it panicked".into(), |words| format!("it panicked: {words}")))
            }
        };
        HostSide { types: self.types.iter().map(|&(_, id)| id).collect(), call: Box::new(call) }
    }
}
