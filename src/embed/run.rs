//! One run of a script, on a reader and a writer.

use std::fmt;
use std::io::{self, Read, Write};
use std::rc::Rc;

use super::host::LastCause;
use super::{Error, ErrorKind, Script};
use crate::formats::Decoding;
use crate::matcher::Engine;
use crate::runtime::{Host, Input, Jobs, Limits, Streams};
use crate::stack::with_deep_stack;

type Opener<'a> = dyn Fn(&str) -> io::Result<Box<dyn Read + 'a>> + 'a;

/// The setting of one run. Unless it is given them, a script sees no argument, environment variable or file.
#[must_use]
pub struct Run<'a> {
    script: &'a Script,
    input_name: String,
    arguments: Vec<(String, String)>,
    environment: Vec<(String, String)>,
    files: Rc<Opener<'a>>,
    messages: Box<dyn Write + 'a>,
    threads: usize,
}

impl<'a> Run<'a> {
    /// A run on one thread, whose messages go to standard error.
    pub fn new(script: &'a Script) -> Run<'a> {
        Run {
            script,
            input_name: "input".into(),
            arguments: Vec::new(),
            environment: Vec::new(),
            files: Rc::new(|_| {
                Err(io::Error::new(io::ErrorKind::PermissionDenied, "the host gives the script no files"))
            }),
            messages: Box::new(io::stderr()),
            threads: 1,
        }
    }

    /// What `file_name()` gives, and errors call the input. It is `input` at first.
    pub fn input_name(self, name: impl Into<String>) -> Run<'a> {
        Run { input_name: name.into(), ..self }
    }

    /// Makes `arg(name)` give the text.
    pub fn arg(mut self, name: impl Into<String>, text: impl Into<String>) -> Run<'a> {
        self.arguments.push((name.into(), text.into()));
        self
    }

    /// Makes `env(name)` give the text.
    pub fn env(mut self, name: impl Into<String>, text: impl Into<String>) -> Run<'a> {
        self.environment.push((name.into(), text.into()));
        self
    }

    /// Opens what the script names in `file_lines` and the like. The path is the script's, and may come from its input.
    pub fn files<R: Read + 'a>(self, open: impl Fn(&str) -> io::Result<R> + 'a) -> Run<'a> {
        Run { files: Rc::new(move |path| Ok(Box::new(open(path)?))), ..self }
    }

    /// Where `eprintln` writes.
    pub fn messages(self, messages: impl Write + 'a) -> Run<'a> {
        Run { messages: Box::new(messages), ..self }
    }

    /// Lets a loop whose turns are proved independent use so many threads, this one included. The output is the same.
    /// With more than one, the input is read ahead, so the output may lag behind a reader that waits.
    pub fn threads(self, threads: usize) -> Run<'a> {
        Run { threads: threads.max(1), ..self }
    }

    /// Runs the script, and gives its exit status: 0, or what it gave to `exit`.
    ///
    /// The input is read as the command reads a file, so it may be compressed, or UTF-16 with a byte-order mark. The run
    /// buffers both streams itself, and flushes the output before it waits for input.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`], [`ErrorKind::Failed`] or [`ErrorKind::Limit`]. What was printed before has been written, and is
    /// the beginning of an output of the promised type.
    pub fn run(mut self, input: impl Read, mut output: impl Write) -> Result<u8, Error> {
        let work = || self.run_here(Box::new(input), &mut output);
        with_deep_stack(work).map_err(|message| Error::new(ErrorKind::Limit, message))?
    }

    fn run_here<'i>(&mut self, input: Box<dyn Read + 'i>, output: &mut dyn Write) -> Result<u8, Error>
    where
        'a: 'i,
    {
        let (script, files, last_cause) = (self.script, &self.files, LastCause::default());
        let environment = std::mem::take(&mut self.environment);
        let named_file = |name: &str| -> Input<'i> {
            let (open, path) = (files.clone(), name.to_owned());
            let open = move || open(&path).map(|file| file as Box<dyn Read + 'i>);
            Input::ready(name.to_owned(), Box::new(open), Decoding::default())
        };
        let host = Host {
            inputs: vec![Input::ready(self.input_name.clone(), Box::new(|| Ok(input)), Decoding::default())],
            named_file: &named_file,
            rejects: None,
            stdout: &mut Reporting { output, last_cause: last_cause.clone() },
            stderr: &mut self.messages,
            streams: Streams::default(),
            arguments: std::mem::take(&mut self.arguments),
            environment: &move |name| environment.iter().rfind(|it| it.0 == name).map(|it| it.1.clone()),
            engine: Engine::Auto,
            limits: Limits::USUAL,
            jobs: Jobs { most: self.threads, batch_bytes: None },
        };
        let (program, prepared) = script.compiled();
        let outcome = prepared.run(program, host, script.host.side(last_cause.clone()));
        outcome.map_err(|failure| Error::of_run(failure, &script.sources, last_cause.take()))
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Run").field("script", self.script).field("threads", &self.threads).finish_non_exhaustive()
    }
}

/// Keeps a writer's error, and hides its kind: to the command a closed pipe is a quiet end, but a host must hear of it.
struct Reporting<'w> {
    output: &'w mut dyn Write,
    last_cause: LastCause,
}

impl Reporting<'_> {
    fn report(&self, error: io::Error) -> io::Error {
        if error.kind() == io::ErrorKind::Interrupted {
            return error;
        }
        let words = error.to_string();
        self.last_cause.set(error.into());
        io::Error::other(words)
    }
}

impl Write for Reporting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes).map_err(|error| self.report(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush().map_err(|error| self.report(error))
    }
}
