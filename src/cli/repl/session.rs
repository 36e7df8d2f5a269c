//! What the entries so far have declared, and checking and running one more.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::{env, iter};

use super::Repl;
use super::modules::{Modules, Snapshots};
use crate::check::Options;
use crate::check::session::{Accepted, Described, check_entries};
use crate::cli::files::{self, Script};
use crate::cli::loader::Disk;
use crate::cli::reading::report_losses;
use crate::cli::{Outcome, REFUSED, load, terminal, trace};
use crate::diagnostic::{Diagnostic, FileId, Sources};
use crate::reference::{Ending, Finished, Host, Memory};
use crate::syntax::{Kind, parse_script};

pub struct Session<'c> {
    command: &'c Repl,
    /// How many entries there have been, of any kind.
    count: usize,
    /// The name and text of each that has run to its end, and that a later one can depend on.
    kept: Vec<(String, String)>,
    snapshots: Snapshots,
    memory: Memory,
}

pub enum Reply {
    Lines(Vec<String>),
    Exit(u8),
}

struct Checked {
    sources: Sources,
    entry: FileId,
    accepted: Accepted,
    snapshots: Snapshots,
}

impl<'c> Session<'c> {
    pub fn new(command: &'c Repl) -> Self {
        Session { command, count: 0, kept: Vec::new(), snapshots: Snapshots::default(), memory: Memory::default() }
    }

    fn check(&mut self, entry: Vec<u8>) -> Outcome<Checked> {
        let Repl { limits, reading, .. } = self.command;
        self.count += 1;
        let mut sources = Sources::default();
        let earlier: Vec<FileId> = self.kept.iter().map(|(name, text)| sources.add(name, text)).collect();
        let entry = load(Script::of_bytes(format!("entry {}", self.count), entry), &mut sources, terminal::report)?;
        let files: Vec<FileId> = earlier.iter().copied().chain(iter::once(entry)).collect();
        let disk = Disk::around(None, limits);
        let modules = Modules::new(&disk, self.snapshots.clone());
        let (budget, raw) = (limits.budget(), reading.decoding().raw);
        let options = Options { loader: Some(&modules), budget, raw, ..Options::default() };
        let (diagnostics, accepted) = check_entries(&mut sources, &files, options);
        // Any other warning has been given before.
        let uses = has_any(entry, &sources, |kind| kind == Kind::UseDeclaration);
        let is_new =
            |it: &&Diagnostic| it.is_error() || it.span.file == entry || uses && !files.contains(&it.span.file);
        diagnostics.iter().filter(is_new).for_each(|diagnostic| terminal::report(diagnostic, &sources));
        Ok(Checked { sources, entry, accepted: accepted.ok_or(REFUSED)?, snapshots: modules.into_snapshots() })
    }

    /// The types of an entry, which is not run.
    pub fn describe(&mut self, entry: Vec<u8>) -> Outcome<Reply> {
        let lines = self.check(entry)?.accepted.results.into_iter().map(|result| match result {
            Described::Variable { heading, .. } => heading,
            Described::Function { signature } => signature,
            Described::Value { type_name, .. } => type_name,
        });
        Ok(Reply::Lines(lines.collect()))
    }

    pub fn run(&mut self, entry: Vec<u8>) -> Outcome<Reply> {
        let Checked { sources, entry, accepted, snapshots } = self.check(entry)?;
        let Repl { inputs, arguments, reading, limits } = self.command;
        let settings = trace::settings(false, arguments.clone(), reading, limits);
        let mut stdout = WholeLines { inner: terminal::unbuffered_stdout(), is_in_line: false };
        let host = Host {
            inputs: inputs.iter().map(|path| path.display().to_string()).collect(),
            open: &|name| open(name, inputs),
            environment: &|name| env::var_os(name).map(|value| value.to_string_lossy().into_owned()),
            stdout: &mut stdout,
            stderr: &mut io::stderr(),
            traced: None,
        };
        let ended = self.memory.run(&accepted, &sources, host, &settings);
        if stdout.is_in_line {
            terminal::written(stdout.write_all(b"\n"))?;
        }
        report_losses(&settings.decoding, "the input");
        match ended {
            Ok(Finished { memory, lines }) => {
                if leaves_a_trace(entry, &sources) {
                    self.kept.push((sources.name(entry).to_owned(), sources.text(entry).to_owned()));
                    (self.memory, self.snapshots) = (memory, snapshots);
                }
                Ok(Reply::Lines(lines))
            }
            Err((Ending::Exited(status), _)) => Ok(Reply::Exit(status)),
            Err(ended) => {
                let is_limit = matches!(&ended.0, Ending::Failed(failure) if failure.kind.is_limit());
                let status = trace::status_of(ended, &sources);
                if is_limit {
                    terminal::note("entries have the limits of `relam trace`; those of `relam run` are far higher");
                }
                Err(status)
            }
        }
    }
}

/// Standard input holds the entries, so to them it is empty.
fn open(name: &str, inputs: &[PathBuf]) -> io::Result<Box<dyn Read>> {
    // A path that is not UTF-8 cannot be had back from its name.
    let path = inputs.iter().find(|path| path.to_string_lossy() == name).map_or(Path::new(name), PathBuf::as_path);
    if files::is_stdin(path) { Ok(Box::new(io::empty())) } else { files::open(path) }
}

fn has_any(entry: FileId, sources: &Sources, wanted: impl Fn(Kind) -> bool) -> bool {
    parse_script(entry, sources.text(entry)).tree.descendants().any(|node| wanted(node.kind()))
}

/// Whether it may declare, assign or narrow something. If not, it need not be checked again with later entries.
fn leaves_a_trace(entry: FileId, sources: &Sources) -> bool {
    use Kind::{
        Assignment, FnDeclaration, IfExpr, LetStatement, MatchExpr, TypeDeclaration, UseDeclaration, VarStatement,
    };
    has_any(entry, sources, |kind| {
        matches!(kind, LetStatement | VarStatement | FnDeclaration | TypeDeclaration | UseDeclaration)
            || matches!(kind, Assignment | IfExpr | MatchExpr)
    })
}

/// Remembers whether an entry has left a line open, which the next prompt would write over.
struct WholeLines {
    inner: Box<dyn Write>,
    is_in_line: bool,
}

impl Write for WholeLines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner.write(bytes)?;
        self.is_in_line = bytes[..count].last().map_or(self.is_in_line, |&byte| byte != b'\n');
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
