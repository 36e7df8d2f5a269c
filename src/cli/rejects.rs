//! The file of `--rejects`. It keeps its old contents until something is set aside or the run has succeeded.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Outcome, terminal};
use crate::runtime::{FailureKind, Rejects};

pub struct RejectsFile {
    path: PathBuf,
    file: File,
    pub sink: Rejects,
}

/// Empties the file before it first writes.
struct Fresh(File, bool);

impl Write for Fresh {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !std::mem::replace(&mut self.1, true) {
            empty(&self.0)?;
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn empty(file: &File) -> io::Result<()> {
    if file.metadata()?.is_file() { file.set_len(0) } else { Ok(()) }
}

fn unwritable(path: &Path, reason: impl std::fmt::Display) -> u8 {
    terminal::complain(FailureKind::Io, &format!("cannot write rejects to {}: {reason}", path.display()), None)
}

impl RejectsFile {
    /// `others` are the files that the run reads or writes besides.
    pub fn open<'p>(path: &Path, others: impl IntoIterator<Item = &'p Path>) -> Outcome<Self> {
        if path == "-" {
            return Err(unwritable(path, "they need a file of their own"));
        }
        let streams = ["/dev/stdin", "/dev/stdout"].map(Path::new);
        let is_same = |other: &Path| same_file(path, other) || (!path.exists() && same_place(path, other));
        if others.into_iter().chain(streams).any(is_same) {
            return Err(unwritable(path, "it is also an input, the script or the output"));
        }
        let opened = OpenOptions::new().append(true).create(true).open(path);
        let (copy, file) =
            opened.and_then(|file| Ok((file.try_clone()?, file))).map_err(|error| unwritable(path, error))?;
        let sink = Rejects::new(path.display().to_string(), Box::new(Fresh(copy, false)));
        Ok(RejectsFile { path: path.to_owned(), file, sink })
    }

    /// For a file that the script names while it runs.
    pub fn refuse_as_input(&self, path: &Path) -> io::Result<()> {
        if same_file(&self.path, path) { Err(io::Error::other("it is also the file of `--rejects`")) } else { Ok(()) }
    }

    /// Says how much was set aside, and passes on how the run ended.
    pub fn finish(&self, outcome: Outcome) -> Outcome {
        match self.sink.summary() {
            Some(summary) => terminal::write_error(&format!("{}\n", crate::diagnostic::printable(&summary))),
            None if outcome.is_ok() => empty(&self.file).map_err(|error| unwritable(&self.path, error))?,
            None => {}
        }
        outcome
    }
}

/// For files that do not exist yet.
fn same_place(a: &Path, b: &Path) -> bool {
    let folder = |path: &Path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
    a.file_name() == b.file_name() && folder(a) == folder(b)
}

/// Whether both name one regular file.
#[cfg(unix)]
fn same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| path.metadata().ok().filter(|it| it.is_file()).map(|it| (it.dev(), it.ino()));
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

#[cfg(not(unix))]
fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
