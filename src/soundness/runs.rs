//! One run by the reference, and the same run by the runtime.

use std::io::{Cursor, Read};

use crate::check::notes::Notes;
use crate::check::program::Program;
use crate::matcher::Engine;
use crate::reference::{self, Ending, Settings, Violation};
use crate::runtime::{self, Input, Jobs, Limits, Streams};

pub struct Run {
    pub ending: Ending,
    stdout: Vec<u8>,
    stderr: Vec<u8>,
}

fn environment(name: &str) -> Option<String> {
    name.starts_with('a').then(|| "b é".into())
}

fn reader(input: &str) -> Box<dyn Read> {
    Box::new(Cursor::new(input.to_string()))
}

pub fn by_reference(notes: &Notes, input: &str, settings: &Settings) -> (Run, Option<Violation>) {
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let host = reference::Host {
        inputs: vec!["-".into()],
        open: &|_| Ok(reader(input)),
        environment: &environment,
        stdout: &mut stdout,
        stderr: &mut stderr,
        traced: None,
    };
    let (ending, violation) = reference::run_with(notes, host, settings);
    (Run { ending, stdout, stderr }, violation)
}

/// How it ended, its output and its messages.
type Outcome = (Result<u8, runtime::Failure>, Vec<u8>, Vec<u8>);

fn by_runtime(program: &Program, input: &str, settings: &Settings, engine: Engine, jobs: Jobs) -> Outcome {
    let open = |name: &str| Input::ready(name.into(), Box::new(|| Ok(reader(input))), settings.decoding.clone());
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let host = runtime::Host {
        inputs: vec![open("-")],
        named_file: &open,
        rejects: None,
        stdout: &mut stdout,
        stderr: &mut stderr,
        streams: Streams::default(),
        arguments: settings.arguments.clone(),
        environment: &environment,
        engine,
        limits: Limits { call_depth: 100_000, line_bytes: 1 << 20, xml: settings.xml },
        jobs,
    };
    (runtime::run(program, host), stdout, stderr)
}

/// What each did, unless one thread and several did exactly the same.
pub fn threads_differ(program: &Program, input: &str, settings: &Settings, engine: Engine) -> Option<String> {
    let [one, several] =
        [1, 3].map(|most| by_runtime(program, input, settings, engine, Jobs { most, batch_bytes: Some(8) }));
    (one != several).then(|| format!("one:     {one:?}\nseveral: {several:?}"))
}

/// What each did, unless they printed the same and ended alike. They word their failures differently.
pub fn runtime_differs(
    program: &Program,
    input: &str,
    settings: &Settings,
    engine: Engine,
    expected: &Run,
) -> Option<String> {
    let (ending, stdout, stderr) = by_runtime(program, input, settings, engine, Jobs::ONE);
    let ends_alike = match (&expected.ending, &ending) {
        (Ending::Finished, Ok(0)) => true,
        (Ending::Exited(expected), Ok(code)) => expected == code,
        (Ending::Failed(_), Err(failure)) => failure.kind == runtime::FailureKind::Run,
        _ => false,
    };
    // The runtime may add notes of its own to standard error.
    let agree = ends_alike && stdout == expected.stdout && stderr.starts_with(&expected.stderr);
    (!agree).then(|| {
        let [a, b, c, d] = [&expected.stdout, &expected.stderr, &stdout, &stderr].map(|it| String::from_utf8_lossy(it));
        format!("reference: {a:?} {b:?} {:?}\nruntime:   {c:?} {d:?} {ending:?}", expected.ending)
    })
}
