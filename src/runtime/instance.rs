//! A machine that is kept for a host to call the script's functions on. It has no input, and holds back what is printed.

use std::io::{self, ErrorKind};

use super::Prepared;
use super::exchange::HostSide;
use super::host::{Failure, FailureKind, Host, Input, Jobs, Limits, Streams};
use super::machine::Machine;
use super::output::Printed;
use super::parallel::Part;
use super::stop::Stop;
use crate::check::program::Program;
use crate::formats::Decoding;
use crate::host_value::Value as Outer;
use crate::matcher::Engine;

pub struct Instance<'a> {
    program: &'a Program,
    prepared: &'a Prepared,
    machine: Machine<'a, 'a>,
}

pub enum CallError {
    /// Nothing has run.
    Refused(String),
    /// The instance is of no more use.
    Failed(Failure),
}

impl From<Box<Stop>> for CallError {
    fn from(stop: Box<Stop>) -> Self {
        CallError::Failed(match *stop {
            Stop::Failure(failure) => failure,
            Stop::Exit(status) => {
                let message = format!("the script exited with status {status} before the function gave a result");
                Failure { kind: FailureKind::Run, message, span: None, place: None }
            }
        })
    }
}

fn no_file<'a>(name: &str) -> Input<'a> {
    let open = || Err(io::Error::new(ErrorKind::PermissionDenied, "a call from the host can read no file"));
    Input::ready(name.to_owned(), Box::new(open), Decoding::default())
}

impl<'a> Instance<'a> {
    /// Runs as much of the top level as the functions need, and drops what that prints.
    pub fn new(program: &'a Program, prepared: &'a Prepared, side: HostSide) -> Result<Self, CallError> {
        // A sink has no size, so nothing is leaked.
        let sink = || Box::leak(Box::new(io::sink()));
        let host = Host {
            inputs: Vec::new(),
            named_file: &no_file,
            rejects: None,
            stdout: sink(),
            stderr: sink(),
            streams: Streams::default(),
            arguments: Vec::new(),
            environment: &|_| None,
            engine: Engine::Auto,
            limits: Limits::USUAL,
            jobs: Jobs::ONE,
        };
        let mut machine = Machine::new(program, &prepared.exports.code, host, Part::Alone)?;
        machine.exchange.side = Some(side);
        let stop = machine.run();
        match machine.statics[prepared.exports.functions.index()].is_list() {
            true => Ok(Instance { program, prepared, machine }),
            false => Err(stop.into()),
        }
    }

    /// `export` is the index of one that has a port. Also gives the output and the messages, whatever the outcome.
    pub fn call(&mut self, export: usize, arguments: &[Outer]) -> (Result<Outer, CallError>, [Vec<u8>; 2]) {
        self.machine.output.hold(Printed::default(), usize::MAX);
        (self.result(export, arguments), self.machine.output.release().into_bytes())
    }

    fn result(&mut self, export: usize, arguments: &[Outer]) -> Result<Outer, CallError> {
        let (exports, machine) = (&self.prepared.exports, &mut self.machine);
        let port = self.program.boundary.exports[export].1.as_ref().expect("the caller has looked");
        let mut values = Vec::new();
        for (given, (name, how)) in arguments.iter().zip(&port.parameters) {
            values.push(machine.exchange.inwards(given, how, &mut machine.matchers)?.map_err(|fault| {
                CallError::Refused(format!("the argument `{name}` of `{}` is not of its type: {fault}", port.name))
            })?);
        }
        let closure = machine.statics[exports.functions.index()].items()[export].clone();
        let result = machine.call(&closure, values, exports.halt)?;
        Ok(machine.exchange.outwards(&result, &port.result))
    }
}
