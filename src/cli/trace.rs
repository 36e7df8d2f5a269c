//! `relam trace`: a run on the reference evaluator, with its steps on standard error.

use std::path::{Path, PathBuf};
use std::{env, io};

use clap::Args;

use super::arguments::named_text;
use super::given_types::GivenTypes;
use super::limits::Limits;
use super::loader::Disk;
use super::reading::{Reading, report_losses};
use super::{Outcome, REFUSED, files, report_failure, script_to_run, terminal};
use crate::check::{Entry, Options, check};
use crate::diagnostic::{Code, Diagnostic, Sources};
use crate::reference::{self, Ending, Failure, Host, Settings, Violation};
use crate::runtime::{self, FailureKind};
use crate::stack;

/// Nested calls that are not tail calls.
const MOST_DEPTH: usize = 10_000;
/// The characters, elements and entries of one value.
const MOST_SIZE: usize = 10_000_000;
/// The stack that is left for matching and walking values in the deepest call.
const SPARE_STACK_BYTES: usize = 64 << 20;

pub const EXAMPLES: &str = r#"Examples:
  relam trace to-json.rlm access.log
  echo a=b | relam trace -e 'if read_line() is key "=" _ { println(key) }'
  relam trace to-json.rlm access.log 2>&1 | less"#;

#[derive(Args)]
pub struct Trace {
    /// The script itself, in place of FILE
    #[arg(short = 'e', allow_hyphen_values = true)]
    source: Option<std::ffi::OsString>,
    /// The script
    #[arg(required_unless_present = "source")]
    file: Option<PathBuf>,
    /// Files to read, in order; `-` is standard input, which is also the default
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Make `arg("NAME")` give TEXT
    #[arg(long = "arg", value_name = "NAME=TEXT", value_parser = named_text)]
    arguments: Vec<(String, String)>,
    /// Also test each value against its type, and all output against what was proved of it
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    given_types: GivenTypes,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
}

pub fn trace(command: Trace, sources: &mut Sources) -> Outcome {
    let Trace { source, file, mut inputs, arguments, verify, given_types, reading, limits } = command;
    let (script, path) = script_to_run(source, file, &mut inputs, sources)?;
    let (given_types, disk) = (&given_types.load(sources)?, Disk::around(path.as_deref(), &limits));
    let (loader, budget, raw) = (Some(&disk as _), limits.budget(), reading.decoding().raw);
    let options = Options { given_types, loader, budget, raw, take_notes: true, ..Options::default() };
    let checked = check(sources, Entry::Script(script), options);
    checked.diagnostics.iter().for_each(|diagnostic| terminal::report(diagnostic, sources));
    let notes = checked.notes.as_ref().ok_or(REFUSED)?;
    let paths = files::readable(inputs)?;
    let settings = settings(verify, arguments, &reading, &limits);
    // A path that is not UTF-8 cannot be had back from its name.
    let path_of = |name: &str| paths.iter().find(|path| path.to_string_lossy() == name).map(PathBuf::as_path);
    let host = Host {
        inputs: paths.iter().map(|path| path.display().to_string()).collect(),
        open: &|name| files::open(path_of(name).unwrap_or(Path::new(name))),
        environment: &|name| env::var_os(name).map(|value| value.to_string_lossy().into_owned()),
        stdout: &mut terminal::unbuffered_stdout(),
        stderr: &mut io::stderr(),
        traced: Some(sources),
    };
    let ended = reference::run_with(notes, host, &settings);
    report_losses(&settings.decoding, "the input");
    Ok(status_of(ended, sources))
}

pub fn settings(verify: bool, arguments: Vec<(String, String)>, reading: &Reading, limits: &Limits) -> Settings {
    Settings {
        #[cfg(test)]
        evaluated: Default::default(),
        verify,
        steps: u64::MAX,
        size: MOST_SIZE,
        depth: limits.for_running().call_depth.min(MOST_DEPTH),
        stack_bytes: stack::BYTES - SPARE_STACK_BYTES,
        arguments,
        decoding: reading.decoding(),
        xml: limits.for_xml(),
    }
}

/// Reports a run that has failed.
pub fn status_of(ended: (Ending, Option<Violation>), sources: &Sources) -> u8 {
    match ended {
        (_, Some(Violation { message, span })) => {
            let error = Diagnostic::error(Code::RunFailed, span, message);
            terminal::report(&error.note("the checker had proved otherwise, so this is a bug in Relam"), sources);
            FailureKind::Run.exit_status()
        }
        (Ending::Failed(Failure { kind, message, span }), _) => {
            let kind = match kind {
                reference::FailureKind::Io => FailureKind::Io,
                _ if kind.is_limit() => FailureKind::Limit,
                _ => FailureKind::Run,
            };
            report_failure(runtime::Failure { kind, message, span, place: None }, sources)
        }
        (Ending::Exited(code), _) => code,
        (Ending::Finished | Ending::Violated, _) => 0,
    }
}
