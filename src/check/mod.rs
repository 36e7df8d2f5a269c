//! Names, types, narrowing and effects. Yields the core program.
//!
//! One pass in evaluation order gives each expression its type and its core form together. A loop, or a function
//! that calls itself, is checked again until what it assumed about itself holds; only the last pass counts.

mod advice;
mod aliases;
mod assign;
mod blame;
mod blocks;
pub mod boundary;
mod builtins;
mod calls;
mod checker;
mod conditions;
mod contents;
mod covering;
mod describe;
mod dtd;
mod each;
mod effect;
mod element_blame;
mod elements;
mod expr;
mod fit;
mod fixes;
mod flow;
mod functions;
mod generics;
mod input;
mod input_claims;
pub mod inspect;
mod loops;
mod modules;
mod named;
mod needless;
pub mod notes;
mod operators;
mod output;
pub mod parallel;
mod patterns;
pub mod program;
pub mod reading;
mod scope;
mod script;
pub mod session;
#[cfg(test)]
mod tests;
mod type_expr;
mod types;
mod unknowns;
pub mod walk;

use std::collections::HashSet;

use typed_arena::Arena;

use crate::diagnostic::{Diagnostic, FileId, Sources};
#[cfg(test)]
pub use builtins::builtin_names;
use checker::{Checker, Precision};
pub use dtd::{dtd_fault, dtd_validator};
pub use modules::{Loader, standard_modules};

/// What to check.
#[derive(Clone, Copy)]
pub enum Entry {
    Script(FileId),
    /// The parts of a `relam each` command.
    Each {
        arms: FileId,
        begin: Option<FileId>,
        end: Option<FileId>,
        unmatched: Unmatched,
        in_place: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Options<'t> {
    /// Sources that each declare one type, which replaces the script's own of that name.
    pub given_types: &'t [FileId],
    /// Without one, a script can `use` no file.
    pub loader: Option<&'t dyn Loader>,
    /// How many times the usual work the checker may do.
    pub budget: u32,
    /// Ends that budget early, for tests that check many scripts.
    pub most_steps: u64,
    /// Whether to fill `Checked::types`.
    pub describe_types: bool,
    /// Whether to fill `Checked::notes`.
    pub take_notes: bool,
    /// Whether to fill `Boundary::exports`.
    pub list_exports: bool,
    /// Whether input will be read with its byte-order mark and carriage returns.
    pub raw: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            given_types: &[],
            loader: None,
            budget: 1,
            most_steps: u64::MAX,
            describe_types: false,
            take_notes: false,
            list_exports: false,
            raw: false,
        }
    }
}

pub struct Checked {
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Present when there is no error.
    pub program: Option<program::Program>,
    /// The lines that `check --types` prints.
    pub types: Vec<String>,
    /// Present on request, when there is no error.
    pub notes: Option<Box<notes::Notes>>,
}

pub fn check(sources: &mut Sources, entry: Entry, options: Options) -> Checked {
    check_pipeline(sources, &[(entry, options.loader)], options)
}

/// Checks one or more scripts, each with its own loader, and that none prints what a read of the next would fail
/// on. The program is that of the last.
pub fn check_pipeline(sources: &mut Sources, stages: &[(Entry, Option<&dyn Loader>)], options: Options) -> Checked {
    let parse = |&(entry, loader): &(Entry, Option<&dyn Loader>)| {
        script::Script::parse(sources, entry, Options { loader, ..options })
    };
    let (scripts, syntax_errors): (Vec<_>, Vec<_>) = stages.iter().map(parse).unzip();
    let syntax_errors = syntax_errors.concat();
    if syntax_errors.iter().any(Diagnostic::is_error) {
        // What is missing from a broken tree would only be reported again, as names and types.
        return Checked { diagnostics: syntax_errors, program: None, types: Vec::new(), notes: None };
    }
    let mut thorough = options.describe_types;
    let (mut diagnostics, program, types, notes) = loop {
        let modules = Arena::new();
        let mut checker = Checker::new(sources, &modules, options.budget.saturating_mul(scripts.len() as u32));
        checker.sets.stop_after(options.most_steps);
        checker.precision.thorough = thorough;
        checker.notes = options.take_notes.then(Box::default);
        let script::TopLevel { steps, types, .. } = checker.pipeline(&scripts, options);
        let Precision { fell_short, inspected, .. } = checker.precision;
        let notes = checker.take_notes();
        let (diagnostics, program) = checker.finish(program::Expr::Block(steps));
        if thorough || !fell_short || !(inspected || diagnostics.iter().any(Diagnostic::is_error)) {
            break (diagnostics, program, types, notes.map(|notes| (notes, modules.into_vec())));
        }
        thorough = true;
    };
    diagnostics.extend(syntax_errors);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
    let mut seen = HashSet::new();
    diagnostics.retain(|diagnostic| seen.insert((diagnostic.span, diagnostic.message.clone())));
    let sound = !diagnostics.iter().any(Diagnostic::is_error);
    let notes = notes.filter(|_| sound).map(|(mut notes, standard_modules)| {
        (notes.files, notes.standard_modules) =
            (scripts.into_iter().flat_map(script::Script::into_files).collect(), standard_modules);
        notes
    });
    Checked { diagnostics, program: sound.then_some(program), types: if sound { types } else { Vec::new() }, notes }
}

/// What `relam each` does with a line that no arm takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unmatched {
    Dropped,
    Kept,
    SetAside,
}
