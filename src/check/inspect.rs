//! Checking for an editor: it goes on past syntax errors, can be cut short, and keeps the types that it finds.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::{HashMap, HashSet};
use typed_arena::Arena;

use super::checker::{Checker, Precision};
use super::describe::{Describe, field_name, literal};
use super::notes::{Notes, Resolved};
use super::script::Script;
use super::types::{Abstract, Type};
use super::{Entry, Loader, Options, program};
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use crate::regular::{Algebra, Term};

/// How many values of a type are shown, and the steps that showing it may take.
const EXAMPLES: usize = 3;
const SHOWING_STEPS: u64 = 1_000_000;

pub struct Inspected {
    /// What is wrong with the syntax of the files, or with finding them.
    pub of_reading: Vec<Diagnostic>,
    /// Where there is an error among those, some of these may only follow from it.
    pub of_checking: Vec<Diagnostic>,
    /// Absent if the check was cut short.
    pub inspection: Option<Inspection>,
}

pub struct Inspection {
    notes: Box<Notes>,
    /// What each function gives and prints, by the span of its name.
    outcomes: HashMap<Span, (Type, Term)>,
    vocabulary: RefCell<Vocabulary>,
    /// The names of the top level, best first.
    names: Vec<(String, Term)>,
    /// The full names of the types that the script's DTDs give.
    pub dtd_types: Vec<String>,
}

struct Vocabulary {
    sets: Algebra,
    /// What the script calls each file that it uses.
    prefixes: HashMap<FileId, String>,
}

impl Describe for Vocabulary {
    fn algebra(&mut self) -> &mut Algebra {
        &mut self.sets
    }

    fn name_of_abstract(&self, ty: &Abstract) -> String {
        self.prefixes.get(&ty.declared.file).map_or_else(|| ty.name.clone(), |prefix| format!("{prefix}::{}", ty.name))
    }
}

/// Checks a script until it is done, or has taken more steps than `ceiling`, which another thread may lower.
pub fn inspect(
    sources: &mut Sources,
    file: FileId,
    loader: &dyn Loader,
    budget: u32,
    ceiling: &Arc<AtomicU64>,
    ceiling_if_broken: u64,
) -> Inspected {
    let options = Options { loader: Some(loader), budget, ..Options::default() };
    let (script, of_reading) = Script::parse(sources, Entry::Script(file), options);
    if of_reading.iter().any(Diagnostic::is_error) {
        ceiling.fetch_min(ceiling_if_broken, Ordering::SeqCst);
    }
    let (scripts, mut thorough) = ([script], false);
    loop {
        let modules = Arena::new();
        let mut checker = Checker::new(sources, &modules, budget);
        checker.sets.give_way_at(Some(ceiling.clone()));
        (checker.precision.thorough, checker.notes) = (thorough, Some(Box::default()));
        checker.pipeline(&scripts, options);
        if checker.sets.has_given_way() {
            return Inspected { of_reading, of_checking: Vec::new(), inspection: None };
        }
        let Precision { fell_short, inspected, .. } = checker.precision;
        let inspection = checker.take_inspection();
        let (mut of_checking, _) = checker.finish(program::Expr::default());
        // A name that is still being typed is no reason to look for tighter types.
        let is_about_types = |it: &Diagnostic| it.is_error() && !matches!(it.code, Code::UnknownName | Code::Syntax);
        if thorough || !fell_short || !(inspected || of_checking.iter().any(is_about_types)) {
            of_checking.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
            let mut seen = HashSet::default();
            of_checking.retain(|diagnostic| seen.insert((diagnostic.span, diagnostic.message.clone())));
            return Inspected { of_reading, of_checking, inspection: Some(inspection) };
        }
        thorough = true;
    }
}

impl Checker<'_> {
    /// This takes the algebra, so it ends the checking.
    fn take_inspection(&mut self) -> Inspection {
        self.sets.give_way_at(None);
        let mut notes = self.notes.take().unwrap_or_default();
        // A `var` has gained types since it was bound.
        for (&span, ty) in &mut notes.binders {
            let local = self.scopes.local_at(span);
            *ty = self.scopes.variable(local).ty.clone();
        }
        let summaries = self.functions.named.iter().filter_map(|it| Some((it.name.span, it.summary.as_ref()?)));
        let outcomes = summaries.map(|(span, it)| (span, (it.result.clone(), it.effect.as_one_set(&mut self.sets))));
        let (outcomes, names, dtd_types) = (outcomes.collect(), self.type_names(), self.dtd_member_names());
        let prefixes = self.scopes.visible_modules().map(|(name, module)| (module.file, name.to_owned())).collect();
        let vocabulary = Vocabulary { sets: std::mem::take(&mut self.sets), prefixes }.into();
        Inspection { notes, outcomes, vocabulary, names, dtd_types }
    }
}

impl Inspection {
    /// Of an expression, or of a type as it is written.
    pub fn type_at(&self, span: Span) -> Option<&Type> {
        let ty = self.notes.expressions.get(&span).map(|it| &it.ty).or_else(|| self.notes.written.get(&span));
        ty.filter(|ty| **ty != Type::Error)
    }

    pub fn type_of_variable(&self, declared: Span) -> Option<&Type> {
        self.notes.binders.get(&declared).filter(|ty| **ty != Type::Error)
    }

    /// A function's result, and what it prints if it may print.
    pub fn outcome(&self, name: Span) -> Option<(&Type, Option<Type>)> {
        let (result, prints) = self.outcomes.get(&name)?;
        let is_silent = self.ask(|it| it.sets.is_subset(*prints, Term::EMPTY) == Ok(true));
        Some((result, (!is_silent).then_some(Type::Sequence(*prints))))
    }

    /// Each use of a variable or function that is in this file, with its declaration, which is too.
    pub fn uses_in(&self, file: FileId) -> impl Iterator<Item = (Span, Span)> {
        self.notes.names.iter().filter_map(move |(&used, meaning)| match *meaning {
            Resolved::Variable(declared) | Resolved::Function(declared) if [used.file, declared.file] == [file; 2] => {
                Some((used, declared))
            }
            _ => None,
        })
    }

    fn ask<T>(&self, question: impl FnOnce(&mut Vocabulary) -> T) -> T {
        let mut vocabulary = self.vocabulary.borrow_mut();
        vocabulary.sets.renew(SHOWING_STEPS);
        question(&mut vocabulary)
    }

    pub fn describe(&self, ty: &Type) -> String {
        self.ask(|vocabulary| vocabulary.describe_with(ty, &self.names))
    }

    /// A few small values, as they would be written.
    pub fn examples(&self, ty: &Type) -> Vec<String> {
        self.ask(|vocabulary| examples(ty, &mut vocabulary.sets))
    }
}

fn examples(ty: &Type, sets: &mut Algebra) -> Vec<String> {
    let parts: Vec<Vec<String>> = ty.parts().into_iter().map(|part| examples(part, sets)).collect();
    let each = |shown: &[&str]| shown.iter().map(|value| value.to_string()).collect();
    let mut values: Vec<String> = match ty {
        &Type::Sequence(set) => members(set, sets),
        Type::Int => each(&["0", "42", "-7"]),
        Type::Float => each(&["0.5", "-2.25"]),
        Type::Bool => each(&["true", "false"]),
        Type::Option(_) => ["None".into()].into_iter().chain(parts[0].iter().map(|it| format!("Some({it})"))).collect(),
        Type::List(_) => (0..=parts[0].len()).map(|length| format!("[{}]", parts[0][..length].join(", "))).collect(),
        Type::Tuple(_) | Type::Record(..) if parts.iter().all(|part| !part.is_empty()) => {
            let row = |number: usize| {
                let value = |index: usize| parts[index][number.min(parts[index].len() - 1)].clone();
                let fields: Vec<String> = match ty {
                    Type::Record(names, _) => names
                        .written
                        .iter()
                        .map(|&at| format!("{}: {}", field_name(&names.sorted[at]), value(at)))
                        .collect(),
                    _ => (0..parts.len()).map(value).collect(),
                };
                format!("({})", fields.join(", "))
            };
            (0..parts.iter().map(Vec::len).max().unwrap_or(0)).map(row).collect()
        }
        _ => Vec::new(),
    };
    values.truncate(EXAMPLES);
    values
}

/// Of different lengths, as far as the set has them.
fn members(set: Term, sets: &mut Algebra) -> Vec<String> {
    let mut words = sets.examples(set, EXAMPLES);
    while words.len() < EXAMPLES {
        let shown: Vec<Term> = words.iter().map(|word| sets.word(&word.0)).collect();
        let shown = sets.union(shown);
        let rest = sets.minus(set, shown);
        match sets.example(rest) {
            Ok(Some(word)) if !words.contains(&word) => words.push(word),
            _ => break,
        }
    }
    words.iter().map(literal).collect()
}
