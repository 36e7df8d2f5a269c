//! The state of a run, and its limits.

use std::io::ErrorKind;
use std::rc::Rc;

use foldhash::HashMap;

use super::ending::{Ending, FailureKind, Outcome, Stop, Violation, failure};
use super::input::Reader;
use super::matching::Prepared;
use super::value::Variables;
use super::{Host, Settings};
use crate::check::notes::Notes;
use crate::diagnostic::Span;
use crate::syntax::ast;

pub struct Machine<'a> {
    pub notes: &'a Notes,
    pub settings: &'a Settings,
    pub host: Host<'a>,
    pub meter: Meter,
    pub input: Reader<'a>,
    /// Those of the function that is running.
    pub variables: Variables,
    /// The functions and closures met so far, by the place that `Code::Written` has.
    pub functions: HashMap<Span, &'a ast::Function>,
    /// For each of them, the outer variables that it may need.
    pub needs: HashMap<Span, Rc<[Span]>>,
    pub patterns: HashMap<Span, Prepared<'a>>,
    /// The calls that are under way.
    pub depth: usize,
    /// Those of them whose steps are shown.
    pub indent: usize,
    /// All the output, if it is to be verified.
    pub printed: String,
}

pub struct Meter {
    spent: u64,
    steps: u64,
    size: usize,
    stack_base: usize,
    stack_bytes: usize,
}

fn stack_address() -> usize {
    let local = 0_u8;
    std::hint::black_box(&raw const local).addr()
}

impl Meter {
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.spent = self.spent.saturating_add(steps as u64);
        if self.spent > self.steps {
            return Err(failure(FailureKind::StepLimit, format!("the run passed its limit of {} steps", self.steps)));
        }
        Ok(())
    }

    /// Allows a value of this size.
    pub fn allow(&self, size: usize) -> Outcome<()> {
        if size > self.size {
            let message = format!("a value has more than the {} characters and entries that a trace allows", self.size);
            return Err(failure(FailureKind::SizeLimit, message));
        }
        Ok(())
    }

    /// Allows a search to remember this many states.
    pub fn remember(&self, states: usize) -> Outcome<()> {
        const MOST: usize = 10_000_000;
        if states > MOST {
            let message = format!("a match has more than the {MOST} choices that a trace allows");
            return Err(failure(FailureKind::OtherLimit, message));
        }
        Ok(())
    }

    pub fn require_stack(&self) -> Outcome<()> {
        if self.stack_base.abs_diff(stack_address()) > self.stack_bytes {
            let message = "calls, with the expressions that wait for them, nest deeper than a trace has room for";
            return Err(failure(FailureKind::DepthLimit, message));
        }
        Ok(())
    }
}

impl<'a> Machine<'a> {
    pub fn new(notes: &'a Notes, host: Host<'a>, settings: &'a Settings) -> Self {
        let &Settings { steps, size, stack_bytes, .. } = settings;
        Machine {
            notes,
            settings,
            meter: Meter { spent: 0, steps, size, stack_base: stack_address(), stack_bytes },
            input: Reader::new(host.inputs.clone(), host.open, settings, super::input::reads_csv(notes)),
            host,
            variables: Variables::default(),
            functions: HashMap::default(),
            needs: HashMap::default(),
            patterns: HashMap::default(),
            depth: 0,
            indent: 0,
            printed: String::new(),
        }
    }

    pub fn run(mut self) -> (Ending, Option<Violation>) {
        let notes = self.notes;
        let Some(script) = notes.files.last() else { return (Ending::Finished, None) };
        notes.standard_modules.iter().for_each(|module| self.hoist(module));
        let outcome = notes.files.iter().try_for_each(|file| self.block(file, false).map(drop));
        self.verify_script(outcome, script.span)
            .map_or_else(|stop| ending_of(stop, script.span), |()| (Ending::Finished, None))
    }

    pub fn is_standard(&self, span: Span) -> bool {
        self.notes.standard_modules.iter().any(|module| module.span.file == span.file)
    }

    pub fn print(&mut self, text: &str) -> Outcome<()> {
        if self.settings.verify {
            self.printed += text;
        }
        self.host.stdout.write_all(text.as_bytes()).map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Stop::Unheard,
            _ => failure(FailureKind::Io, format!("cannot write the output: {error}")),
        })
    }

    pub fn print_error(&mut self, text: &str) {
        // There is nowhere to say that this failed.
        _ = self.host.stderr.write_all(text.as_bytes());
    }
}

/// How a run ends when nothing in the script catches a stop.
pub fn ending_of(stop: Stop, script: Span) -> (Ending, Option<Violation>) {
    let (message, span) = match stop {
        Stop::Exit(code) => return (Ending::Exited(code), None),
        Stop::Unheard => return (Ending::Exited(0), None),
        Stop::Failure(failure) => return (Ending::Failed(*failure), None),
        Stop::Stuck(message, span) => (message.into(), span),
        Stop::Break | Stop::Continue | Stop::Return(_) | Stop::Tail(_) => ("a jump has no target".into(), None),
    };
    (Ending::Violated, Some(Violation { message, span: span.unwrap_or(script) }))
}
