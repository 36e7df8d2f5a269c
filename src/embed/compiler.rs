//! From source to a [`Script`], with the files and the host's module that it may use.

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::host::{self, HostModule};
use super::{Diagnostic, Error, ErrorKind, Script};
use crate::check::{Entry, Loader, Options, check};
use crate::diagnostic::Sources;
use crate::formats::xml;
use crate::host_value::Value;
use crate::runtime::Prepared;
use crate::stack::with_deep_stack;

/// Places in a script are held in 32 bits, and the command has this limit too.
const MAX_SOURCE_BYTES: usize = 64 << 20;

/// Compiles scripts, and holds what they can `use`: files, and the host's types and functions.
///
/// A script gets the latter with `use "host" as host`.
#[derive(Clone, Default)]
#[must_use]
pub struct Compiler {
    host: HostModule,
    files: BTreeMap<PathBuf, Vec<u8>>,
}

impl Compiler {
    /// One that gives scripts nothing to use.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Lets scripts `use` a module or a DTD by this path. No file on disk is ever read.
    pub fn file(mut self, path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Compiler {
        self.files.insert(normal(path.as_ref()), contents.into());
        self
    }

    /// Names a Rust type, whose values [`Value::host`] wraps. To a script it is opaque: a value can be stored, passed
    /// on, given to a generic function or made an element's content, but not matched, compared or printed.
    pub fn host_type<T: Any + Send + Sync>(mut self, name: &str) -> Compiler {
        self.host.types.push((name.to_owned(), TypeId::of::<T>()));
        self
    }

    /// Adds a function. Its signature is written in Relam, as in `fn rate(currency: /[A-Z]{3}/) -> Option[Float]`, and
    /// is checked with the first script that uses the host.
    ///
    /// The arguments are proved to be of their types. The result is tested; if it is of another type, or is an `Err`,
    /// or the function panics, the run fails. A run's calls are made in order, on the thread that started it.
    pub fn host_function(
        mut self,
        signature: &str,
        function: impl Fn(&[Value]) -> Result<Value, Box<dyn std::error::Error + Send + Sync>> + Send + Sync + 'static,
    ) -> Compiler {
        self.host.functions.push((signature.to_owned(), Arc::new(function)));
        self
    }

    /// Checks and compiles a script. Messages call it `name`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Refused`], with the checker's [diagnostics](Error::diagnostics), if the script or something that it
    /// uses has an error.
    pub fn compile(&self, name: &str, source: &str) -> Result<Script, Error> {
        if source.len() > MAX_SOURCE_BYTES {
            return Err(Error::new(ErrorKind::Limit, format!("{name} {}", too_large())));
        }
        with_deep_stack(|| self.compile_here(name, source)).map_err(|message| Error::new(ErrorKind::Limit, message))?
    }

    fn compile_here(&self, name: &str, source: &str) -> Result<Script, Error> {
        let (mut sources, files) = (Sources::default(), Files { compiler: self, is_host_used: Cell::new(false) });
        let entry = Entry::Script(sources.add(name, source));
        let options = Options { loader: Some(&files), list_exports: true, ..Options::default() };
        let checked = check(&mut sources, entry, options);
        let diagnostics = checked.diagnostics.iter().map(|it| Diagnostic::new(it, &sources)).collect();
        let Some(program) = checked.program else { return Err(Error::refusal(diagnostics)) };
        if files.is_host_used.get() && !self.host.is_read_as_given(&program.boundary) {
            let message = "each of the host's types must be one name, and each function one signature with no body";
            return Err(Error::new(ErrorKind::Refused, message));
        }
        let prepared = Prepared::new(&program);
        let (host, compiled) = (self.host.clone(), Some((program, prepared)));
        Ok(Script { name: name.to_owned(), sources, warnings: diagnostics, host, compiled })
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Compiler").field("host", &self.host.source()).field("files", &self.files.keys()).finish()
    }
}

fn too_large() -> String {
    format!("is larger than the limit of {} MB", MAX_SOURCE_BYTES >> 20)
}

/// Without `.`, or a `..` that undoes a step.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            _ => normal.push(step),
        }
    }
    normal
}

struct Files<'c> {
    compiler: &'c Compiler,
    is_host_used: Cell<bool>,
}

impl Loader for Files<'_> {
    fn script(&self) -> Option<&Path> {
        None
    }

    fn resolve(&self, written: &str, beside: Option<&Path>) -> Result<PathBuf, String> {
        let folder = beside.and_then(Path::parent).filter(|_| written != host::PATH).unwrap_or(Path::new(""));
        Ok(normal(&folder.join(written)))
    }

    fn name(&self, path: &Path) -> String {
        path.display().to_string()
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        if self.is_host(path) {
            self.is_host_used.set(true);
            return Ok(self.compiler.host.source().into());
        }
        match self.compiler.files.get(&normal(path)) {
            Some(contents) if contents.len() > MAX_SOURCE_BYTES => Err(format!("it {}", too_large())),
            Some(contents) => Ok(contents.clone()),
            None => Err("the host has given no such file".into()),
        }
    }

    fn expansion_limit(&self) -> u64 {
        xml::Limits::USUAL.expansion
    }

    fn is_host(&self, path: &Path) -> bool {
        path == host::PATH
    }
}
