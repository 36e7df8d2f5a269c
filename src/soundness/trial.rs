//! All that is done with one script: checking it, running it on some inputs, and reading its types back.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::generator::MODULE;
use super::inputs::{self, Texts};
use super::script::Script;
use super::tally::Tally;
use super::{runs, shown};
use crate::check::notes::{Notes, Type};
use crate::check::program::Program;
use crate::check::{Checked, Entry, Loader, Options, check};
use crate::diagnostic::{Code, Diagnostic, Sources, render};
use crate::matcher::Engine;
use crate::reference::{Ending, FailureKind, Settings};
use crate::syntax::ast::StatementKind;

pub const SYNTAX_ERROR: &str = "a syntax error";
/// Under a hundredth of the usual budget. The few scripts that need more would take most of the time.
const MOST_STEPS: u64 = 300_000;
/// One accepted script in this many has its types read back.
const READ_BACK: u64 = 8;

#[derive(Clone)]
pub struct Fault {
    /// What a smaller script must also show, to be taken for the same fault.
    pub kind: &'static str,
    pub details: String,
}

impl Fault {
    pub fn new(kind: &'static str, details: impl Into<String>) -> Fault {
        Fault { kind, details: details.into() }
    }
}

pub struct Trial<'t> {
    pub script: &'t Script,
    pub seed: u64,
    pub tally: &'t mut Tally,
}

struct OneModule;

impl Loader for OneModule {
    fn script(&self) -> Option<&Path> {
        None
    }

    fn resolve(&self, written: &str, _: Option<&Path>) -> Result<PathBuf, String> {
        Ok(written.into())
    }

    fn name(&self, path: &Path) -> String {
        path.display().to_string()
    }

    fn read(&self, _: &Path) -> Result<Vec<u8>, String> {
        Ok(MODULE.into())
    }

    fn expansion_limit(&self) -> u64 {
        0
    }
}

fn checked(source: &str, options: Options) -> (Checked, Sources) {
    let mut sources = Sources::default();
    let entry = Entry::Script(sources.add("script.rlm", source));
    (check(&mut sources, entry, Options { loader: Some(&OneModule), most_steps: MOST_STEPS, ..options }), sources)
}

/// Why a script was refused. Once the budget is gone, other errors mean little.
fn refusal(checked: &Checked) -> Option<&Diagnostic> {
    checked.diagnostics.iter().filter(|it| it.is_error()).min_by_key(|error| error.code != Code::TooComplex)
}

impl Trial<'_> {
    /// Whether the script was accepted.
    pub fn run(mut self) -> Result<bool, Fault> {
        let source = self.script.source();
        let (checked, sources) = checked(&source, Options { take_notes: true, ..Options::default() });
        self.tally.count("scripts");
        if self.script.has_gamble {
            self.tally.count(if checked.program.is_some() { "gambles accepted" } else { "gambles refused" });
        }
        if let Some(error) = refusal(&checked) {
            if error.code == Code::Syntax {
                return Err(Fault::new(SYNTAX_ERROR, render(error, &sources, false)));
            }
            let ran_out = error.message.contains("whole budget");
            self.tally
                .count(format!("scripts refused: {}", if ran_out { "too costly here" } else { error.code.name() }));
            return Ok(false);
        }
        self.tally.count("scripts accepted");
        self.run_on_inputs(&checked.program.unwrap(), &checked.notes.unwrap(), &sources)?;
        if self.seed.is_multiple_of(READ_BACK) {
            self.read_types_back(&source)?;
        }
        Ok(true)
    }

    fn run_on_inputs(&mut self, program: &Program, notes: &Notes, sources: &Sources) -> Result<(), Fault> {
        let (mut rng, mut settings) = (Rng::with_seed(self.seed), Settings::default());
        let safe = safe_inputs(notes);
        let engines = Engine::FORCED.into_iter().cycle().skip(rng.usize(..Engine::FORCED.len()));
        for (input, engine) in inputs::draw(&self.script.source(), &safe, &mut rng).into_iter().zip(engines) {
            notes.sets.borrow_mut().stop_after(MOST_STEPS);
            settings.arguments = vec![("a".into(), inputs::any_text(10, &mut rng))];
            // The decoder refuses a text whose lines end in carriage returns alone.
            if input.contains('\r') && !input.contains('\n') {
                continue;
            }
            let is_safe = safe.iter().any(|set| set.contains(&input));
            let fault = |kind, details: String| {
                Fault::new(kind, format!("input {input:?}, arguments {:?}, {engine:?}\n{details}", settings.arguments))
            };
            let (expected, violation) = runs::by_reference(notes, &input, &settings);
            if let Some(violation) = violation {
                let place = sources.snippet(violation.span);
                return Err(fault("a violation", format!("{}, at `{place}`", violation.message)));
            }
            self.tally.count("runs");
            self.tally.count(if is_safe { "runs on a safe input" } else { "runs on another input" });
            match &expected.ending {
                Ending::Failed(failure) if is_safe && failure.kind == FailureKind::Read => {
                    return Err(fault("a read failed on a safe input", failure.message.clone()));
                }
                Ending::Failed(failure) => {
                    self.tally.count(format!("runs that stop: {:?}", failure.kind));
                    // The runtime has no such limits.
                    if failure.kind.is_limit() {
                        continue;
                    }
                }
                _ => self.tally.count("runs that finish"),
            }
            if let Some(difference) = runs::runtime_differs(program, &input, &settings, engine, &expected) {
                return Err(fault("the runtime and the reference differ", difference));
            }
            if let Some(difference) = runs::threads_differ(program, &input, &settings, engine) {
                return Err(fault("one thread and several differ", difference));
            }
        }
        self.count_forms(notes, &settings);
        Ok(())
    }

    fn count_forms(&mut self, notes: &Notes, settings: &Settings) {
        let (file, evaluated) = (notes.files.last().unwrap().span.file, settings.evaluated.borrow());
        let starts: Vec<usize> = evaluated.iter().filter(|it| it.file == file).map(|it| it.start as usize).collect();
        let mut forms: BTreeMap<&str, bool> = BTreeMap::new();
        for part in self.script.unmarked().1 {
            *forms.entry(part.form).or_default() |= starts.iter().any(|start| part.range.contains(start));
        }
        forms.into_iter().for_each(|(form, was_evaluated)| self.tally.count_form(form, (1, was_evaluated.into())));
    }

    fn read_types_back(&mut self, source: &str) -> Result<(), Fault> {
        let options = Options { describe_types: true, ..Options::default() };
        let described = checked(source, options).0.types;
        if described.is_empty() {
            return Ok(());
        }
        let (proved, sources) = checked(&shown::with_proofs(source, &described), options);
        match refusal(&proved) {
            None => self.tally.count("scripts whose types read back"),
            Some(error) if error.code == Code::TooComplex => {}
            Some(error) => {
                let details = format!("{}\n{}", described.join("\n"), render(error, &sources, false));
                return Err(Fault::new("a type does not read back", details));
            }
        }
        Ok(())
    }
}

/// The inputs that the checker found safe, and those that it let the script claim.
fn safe_inputs(notes: &Notes) -> Vec<Texts> {
    let claimed = notes.files.last().unwrap().statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Input(written) => match notes.written[&written.span] {
            Type::Sequence(set) => Some(set),
            _ => None,
        },
        _ => None,
    });
    let sets = &mut notes.sets.borrow_mut();
    sets.stop_after(MOST_STEPS);
    claimed.chain([notes.script.safe_input]).filter_map(|set| Texts::new(sets, set)).collect()
}
