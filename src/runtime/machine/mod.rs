//! A run's state, and its start and end. Frames lie end to end in one vector, so no script deepens the native stack.

mod calling;
mod interpret;
mod reading;

use super::bytecode::{Code, Constant, Slot};
use super::exchange::{Exchange, HostSide};
use super::host::{Environment, Failure, FailureKind, Host};
use super::input::{Reader, Rejects, Returns, Walks};
use super::matching::Matchers;
use super::native::Native;
use super::output::Output;
use super::parallel::{self, Part};
use super::stop::{Outcome, Stop};
use super::value::{Packer, Value};
use crate::check::program::Program;

/// A call that is waiting for its result.
pub struct Caller {
    resume: u32,
    frame: u32,
    to: Slot,
}

pub struct Machine<'a, 'h> {
    pub code: &'a Code,
    /// Beyond the running routine's frame it owns nothing.
    pub stack: Vec<Value>,
    pub statics: Vec<Value>,
    pub callers: Vec<Caller>,
    pub most_callers: usize,
    /// The next op, and where the running routine's frame starts and how long it is, unless the interpreter has them.
    pub next: usize,
    pub base: usize,
    size: usize,
    /// How much more the script's loops may do before native code is tried.
    pub fuel: u64,
    pub native: Native,
    pub matchers: Matchers<'a>,
    pub packer: Packer,
    pub input: Reader<'h>,
    pub walks: Walks<'a, 'h>,
    pub rejects: Option<&'a Rejects>,
    pub output: Output<'a>,
    arguments: Vec<(String, String)>,
    environment: &'a Environment,
    pub part: Part<'a>,
    pub exchange: Exchange<'a>,
}

pub fn run(program: &Program, code: &Code, host: Host, side: Option<HostSide>) -> Result<u8, Failure> {
    parallel::with_workers(program, host, |host, part| run_main(program, code, host, part, side))
}

fn run_main(program: &Program, code: &Code, host: Host, part: Part, side: Option<HostSide>) -> Result<u8, Failure> {
    let replaces_input = host.streams.replaces_input;
    let stop = match Machine::new(program, code, host, part) {
        Ok(mut machine) => {
            machine.exchange.side = side;
            let mut stop = machine.run();
            if replaces_input && matches!(*stop, Stop::Exit(0)) {
                stop = match machine.input.is_all_read(&mut machine.output) {
                    Ok(true) => stop,
                    Ok(false) => {
                        Stop::run("the script stopped before the end of its input, so --in-place would lose the rest")
                    }
                    Err(unread) => unread,
                };
            }
            let set_aside = machine.rejects.map_or(Ok(()), Rejects::flush);
            match (set_aside.and(machine.output.flush()), &*stop) {
                (Err(unwritten), Stop::Exit(_)) => unwritten,
                _ => stop,
            }
        }
        Err(stop) => stop,
    };
    match *stop {
        Stop::Exit(status) => Ok(status),
        Stop::Failure(failure) => Err(failure),
    }
}

impl<'a, 'h: 'a> Machine<'a, 'h> {
    pub fn new<'o: 'a>(program: &'a Program, code: &'a Code, host: Host<'o, 'h>, part: Part<'a>) -> Outcome<Self> {
        let value = |constant: &Constant| match *constant {
            Constant::Text(ref text) => Value::new_text(text.as_bytes()),
            Constant::Int(number) => Ok(number.into()),
            Constant::Float(number) => Ok(number.into()),
            Constant::Bool(truth) => Ok(truth.into()),
            Constant::None => Ok(Value::NONE),
        };
        let mut input = Reader::new(host.inputs, Returns::needed(code.reads_csv, host.rejects), host.limits)?;
        input.only_documents = code.reads_only_documents();
        input.dtds.clone_from(&program.dtds);
        input.read_at_most(host.jobs.batch_bytes.unwrap_or(usize::MAX));
        let (native, fuel) = Native::new(host.engine);
        Ok(Machine {
            next: 0,
            base: 0,
            size: 0,
            fuel,
            native,
            code,
            stack: vec![Value::NONE; code.main_frame],
            statics: code.statics.iter().map(value).collect::<Outcome<_>>()?,
            callers: Vec::new(),
            most_callers: host.limits.call_depth,
            matchers: Matchers::new(program.matchers.iter().chain(&code.matchers).collect(), &code.plans, host.engine),
            packer: Packer::default(),
            input,
            walks: Walks::new(host.named_file, host.rejects),
            rejects: host.rejects,
            output: Output::new(host.stdout, host.stderr, host.streams),
            arguments: host.arguments,
            environment: host.environment,
            part,
            exchange: Exchange::new(&program.boundary),
        })
    }

    /// A worker's machine is run once for each batch.
    pub fn run(&mut self) -> Box<Stop> {
        (self.next, self.base, self.size) = (0, 0, self.code.main_frame);
        self.resume()
    }

    fn resume(&mut self) -> Box<Stop> {
        loop {
            if let Err(stop) = if self.fuel == 0 { self.run_hot() } else { self.run_on_fuel() } {
                return stop;
            }
        }
    }

    #[cold]
    pub fn locate(&self, mut stop: Box<Stop>, at: usize) -> Box<Stop> {
        // A failure that has its place already is the input's, and one of input or output is not the script's.
        if let Stop::Failure(failure @ Failure { kind: FailureKind::Run | FailureKind::Limit, place: None, .. }) =
            &mut *stop
        {
            failure.span = self.code.spans[at];
            failure.place = self.walks.place().or_else(|| self.input.place());
        }
        stop
    }
}
