//! The `relam` command: the only code that opens files or touches the terminal.

mod arguments;
mod checking;
mod explain;
mod files;
mod formatting;
mod generate;
mod given_types;
mod limits;
mod loader;
mod parse;
mod pieces;
mod progress;
mod re;
mod readiness;
mod reading;
mod rejects;
mod repl;
mod replacement;
#[cfg(feature = "server")]
mod serving;
mod terminal;
mod trace;
mod validate;
mod writing;

use crate::check::{Entry, Options, Unmatched, check};
use crate::diagnostic::{Code, Diagnostic, FileId, Sources};
use crate::matcher::Engine;
use crate::runtime::{self, Failure, FailureKind, Host, Jobs};
use crate::stack::with_deep_stack;
use arguments::{Command, Each, Run, Setting};
use files::Script;
use loader::Disk;
use rejects::RejectsFile;
use std::convert::Infallible;
use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::{env, process};
use writing::{Channels, Job};

const REFUSED: u8 = 1;
const BAD_USAGE: u8 = 2;

/// The exit status. An `Err` has been reported already.
type Outcome<T = u8> = Result<T, u8>;

pub fn main() -> ! {
    let command = arguments::parse();
    let work = move || {
        // Freeing what the process is about to give back would only take time.
        let mut sources = ManuallyDrop::new(Sources::default());
        let (Ok(status) | Err(status)) = match command {
            Command::Run(command) => run(command, &mut sources),
            Command::Each(command) => each(command, &mut sources),
            Command::Check(command) => checking::check_all(command, &mut sources),
            Command::Parse(command) => parse::parse(command, &mut sources),
            Command::Re(command) => re::re(command, &mut sources),
            Command::Trace(command) => trace::trace(command, &mut sources),
            Command::Validate(command) => validate::validate(command, &mut sources),
            Command::Fmt(command) => formatting::format_all(command, &mut sources),
            Command::Repl(command) => repl::repl(command),
            #[cfg(feature = "server")]
            Command::Lsp(command) => serving::serve(command),
            Command::Explain(command) => explain::explain(command),
            Command::Completions(command) => generate::completions(command),
            Command::Man(command) => generate::man(command),
        };
        process::exit(status.into())
    };
    let Err(message) = with_deep_stack::<Infallible>(work);
    let status = terminal::complain(FailureKind::Limit, &message, Some("raise the limit that `ulimit -v` shows"));
    process::exit(status.into())
}

fn run(Run { source, file, mut setting }: Run, sources: &mut Sources) -> Outcome {
    let (script, path) = script_to_run(source, file, &mut setting.inputs, sources)?;
    execute(Entry::Script(script), path.as_deref(), setting, sources)
}

/// The script, and its path if it has one. After `-e`, what was taken for its file is the first input.
fn script_to_run(
    source: Option<OsString>,
    file: Option<PathBuf>,
    inputs: &mut Vec<PathBuf>,
    sources: &mut Sources,
) -> Outcome<(FileId, Option<PathBuf>)> {
    let (script, path) = match source {
        Some(source) => {
            inputs.splice(..0, file);
            (Script::inline("-e", source), None)
        }
        None => (Script::read(file.as_deref().unwrap_or(Path::new("")))?, file),
    };
    Ok((load(script, sources, terminal::report)?, path))
}

fn each(Each { arms, keep, begin, end, setting }: Each, sources: &mut Sources) -> Outcome {
    let mut part = |name, text| load(Script::inline(name, text), sources, terminal::report);
    let begin = begin.map(|text| part("--begin", text)).transpose()?;
    let arms = part("ARMS", arms)?;
    let end = end.map(|text| part("--end", text)).transpose()?;
    let unmatched = match (keep, &setting.rejects) {
        (true, _) => Unmatched::Kept,
        (false, Some(_)) => Unmatched::SetAside,
        (false, None) => Unmatched::Dropped,
    };
    execute(Entry::Each { arms, begin, end, unmatched, in_place: setting.writing.in_place }, None, setting, sources)
}

fn load(script: Script, sources: &mut Sources, report: impl FnOnce(&Diagnostic, &Sources)) -> Outcome<FileId> {
    script.add_to(sources).map_err(|diagnostic| {
        report(&diagnostic, sources);
        REFUSED
    })
}

fn execute(entry: Entry, script: Option<&Path>, setting: Setting, sources: &mut Sources) -> Outcome {
    let engine = match setting.engine {
        arguments::EngineChoice::Auto => engine()?,
        arguments::EngineChoice::Table => Engine::Table,
    };
    let jobs = Jobs { most: setting.jobs.map_or(Jobs::EVERY_CORE, usize::from), batch_bytes: batch_bytes()? };
    let given_types = &setting.given_types.load(sources)?;
    let disk = Disk::around(script, &setting.limits);
    let checked = ManuallyDrop::new(check(
        sources,
        entry,
        Options {
            given_types,
            loader: Some(&disk),
            budget: setting.limits.budget(),
            raw: setting.reading.decoding().raw,
            ..Options::default()
        },
    ));
    checked.diagnostics.iter().for_each(|diagnostic| terminal::report(diagnostic, sources));
    let program = checked.program.as_ref().ok_or(REFUSED)?;
    let inputs = files::readable(setting.inputs)?;
    let modules = disk.into_files_read();
    let others =
        inputs.iter().chain(&modules).map(PathBuf::as_path).chain(script).chain(setting.writing.output.as_deref());
    let rejects = setting.rejects.as_deref().map(|path| RejectsFile::open(path, others)).transpose()?;
    let decoding = setting.reading.decoding();
    let run = |Channels { inputs, stdout, stderr, streams }: Channels| {
        let host = Host {
            inputs,
            named_file: &|name| files::named(name, &decoding, rejects.as_ref()),
            rejects: rejects.as_ref().map(|file| &file.sink),
            stdout,
            stderr,
            streams,
            arguments: setting.arguments.clone(),
            environment: &|name| env::var_os(name).map(|value| value.to_string_lossy().into_owned()),
            engine,
            limits: setting.limits.for_running(),
            jobs,
        };
        runtime::run(program, host)
    };
    let job = Job {
        run: &run,
        report: &|failure| report_failure(failure, sources),
        decoding: decoding.clone(),
        edits_csv: setting.writing.in_place && runtime::reads_csv(program),
    };
    let outcome = setting.writing.carry_out(&job, inputs);
    rejects.as_ref().map_or(outcome, |file| file.finish(outcome))
}

/// `RELAM_ENGINE` lets tests run a script on each engine. It is no promise to users.
fn engine() -> Outcome<Engine> {
    match env::var_os("RELAM_ENGINE").unwrap_or_default().to_str() {
        Some("") => Ok(Engine::Auto),
        Some("native") => Ok(Engine::Native),
        Some("simd") => Ok(Engine::Table),
        Some("portable") => Ok(Engine::Portable),
        Some("two-phase") => Ok(Engine::TwoPhase),
        _ => {
            terminal::write_error("error: RELAM_ENGINE must be native, simd, portable or two-phase\n");
            Err(BAD_USAGE)
        }
    }
}

/// `RELAM_BATCH` lets tests spread a small input over threads. It is no promise either.
fn batch_bytes() -> Outcome<Option<usize>> {
    let Some(given) = env::var_os("RELAM_BATCH").filter(|given| !given.is_empty()) else { return Ok(None) };
    given.to_str().and_then(|given| given.parse().ok()).map(Some).ok_or_else(|| {
        terminal::write_error("error: RELAM_BATCH must be a number of bytes\n");
        BAD_USAGE
    })
}

fn report_failure(Failure { kind, message, span, place }: Failure, sources: &Sources) -> u8 {
    let message = match place {
        Some(place) => format!("{place}: {message}"),
        None => message,
    };
    let Some(span) = span else { return terminal::complain(kind, &message, None) };
    terminal::report(&Diagnostic::error(code_of(kind), span, message), sources);
    kind.exit_status()
}

fn code_of(kind: FailureKind) -> Code {
    match kind {
        FailureKind::Io => Code::Io,
        FailureKind::Run => Code::RunFailed,
        FailureKind::Limit => Code::LimitPassed,
    }
}
