//! Standard output and standard error. Nothing here panics when one of them is closed, as `println!` would.

use super::{Outcome, code_of};
use crate::diagnostic::{self, Code, Diagnostic, Sources};
use crate::runtime::{FailureKind, Streams};
use std::env;
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

pub fn report(diagnostic: &Diagnostic, sources: &Sources) {
    write_error(&(diagnostic::render(diagnostic, sources, colour()) + "\n"));
}

/// Reports an error that has no place in a script, and gives its exit status.
pub fn complain(kind: FailureKind, message: &str, help: Option<&str>) -> u8 {
    report_unplaced(code_of(kind), message, help);
    kind.exit_status()
}

pub fn report_unplaced(code: Code, message: &str, help: Option<&str>) {
    write_error(&diagnostic::render_unplaced(code, message, help, colour()));
}

pub fn warn(message: &str) {
    write_error(&format!("warning: {}\n", diagnostic::printable(message)));
}

pub fn note(message: &str) {
    write_error(&format!("note: {}\n", diagnostic::printable(message)));
}

pub fn write_error(text: &str) {
    // There is nowhere left to say that this failed.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn print(lines: &str) -> Outcome<()> {
    written(io::stdout().write_all(lines.as_bytes()))
}

/// A closed pipe is no error: the reader has what it wanted.
pub fn written(result: io::Result<()>) -> Outcome<()> {
    match result {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(complain(FailureKind::Io, &format!("cannot write the output: {error}"), None))
        }
        _ => Ok(()),
    }
}

fn colour() -> bool {
    io::stderr().is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// `Stdout` looks for the last line break in every block, and splits the write there.
pub fn unbuffered_stdout() -> Box<dyn Write> {
    match as_file(io::stdout()) {
        Some(file) => Box::new(file),
        None => Box::new(io::stdout()),
    }
}

pub fn streams() -> Streams {
    let [output, errors] = [as_file(io::stdout()), as_file(io::stderr())].map(|file| identity(file?.metadata().ok()?));
    Streams { watched: io::stdout().is_terminal(), merged: output.is_some() && output == errors, replaces_input: false }
}

pub fn is_stdout(path: &Path) -> bool {
    let output = as_file(io::stdout()).and_then(|file| identity(file.metadata().ok()?));
    output.is_some() && output == path.metadata().ok().and_then(identity)
}

#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> Option<File> {
    stream.as_fd().try_clone_to_owned().ok().map(File::from)
}

#[cfg(unix)]
fn identity(metadata: Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.dev(), metadata.ino()))
}

/// A Windows console needs the conversion that `Stdout` does.
#[cfg(not(unix))]
fn as_file<T>(_: T) -> Option<File> {
    None
}

#[cfg(not(unix))]
fn identity(_: Metadata) -> Option<(u64, u64)> {
    None
}
