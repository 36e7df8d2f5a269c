//! What only the checker knows of a script, kept by span for those who walk its syntax tree.
//!
//! Notes are taken only on request. A loop or a function may be checked several times, and each pass overwrites what
//! the one before it noted.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;

use super::calls::Meaning;
use super::checker::Checker;
use super::effect::{Effect, Way};
use super::expr::{Typed, Want};
pub use super::patterns::bound_names;
pub use super::types::{Signature, Type};
use crate::diagnostic::Span;
use crate::formats::dtd::Dtd;
use crate::regular::{Algebra, Term};
use crate::syntax::ast::Block;

#[derive(Default)]
pub struct Notes {
    /// Where all the terms here live.
    pub sets: RefCell<Algebra>,
    /// The user's modules, each after those that it uses, and last the script.
    pub files: Vec<Block>,
    pub standard_modules: Vec<Block>,
    pub dtds: Vec<Arc<Dtd>>,
    /// Not among them are `not`, `and`, `or`, `is` and `has` in a condition, and a range or stream after `for … in`.
    pub expressions: HashMap<Span, Expression>,
    /// The type that a name has when it is bound, by its first place in its pattern or declaration.
    pub binders: HashMap<Span, Type>,
    /// What each use of a name means, by the span of its last part.
    pub names: BTreeMap<Span, Resolved>,
    /// The full names of the built-ins among them.
    pub builtins: BTreeSet<String>,
    /// What each written type stands for.
    pub written: HashMap<Span, Type>,
    /// For each call of a built-in that is written in Relam, the name of the standard function that it runs.
    pub forwarded: HashMap<Span, Span>,
    /// By the span of its name, what a function gives and prints.
    pub functions: HashMap<Span, (Type, Printed)>,
    /// For each `Opaque::kind`, its type with the parts left out.
    pub kinds: Vec<Type>,
    pub script: Conduct,
    /// For a value's span, that of the outermost expression so far to give it. A block has its last statement's value.
    carriers: HashMap<Span, Span>,
}

pub struct Expression {
    pub ty: Type,
    /// What becomes of its value, once that is of the type.
    pub then: Fate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Kept,
    Dropped,
    /// The `Int` becomes the nearest `Float`.
    Floated,
    /// The same, but the run fails where that would round.
    FloatedExactly,
}

/// Each has the span of the name where it is declared.
#[derive(Clone, Copy)]
pub enum Resolved {
    Variable(Span),
    Function(Span),
    Builtin,
}

/// An output effect.
#[derive(Clone, Copy)]
pub struct Printed {
    /// All that can have been printed at the end, or at an `exit`.
    pub finished: Term,
    /// What is printed by a run that is cut short is empty, or the start of one of these or of a finished output.
    pub unfinished: Term,
}

/// What the script as a whole reads and prints.
pub struct Conduct {
    pub output: Printed,
    /// The type after `output`.
    pub promised: Option<Term>,
    /// Inputs on which no read fails.
    #[allow(dead_code, reason = "only tests draw inputs")]
    pub safe_input: Term,
}

impl Default for Conduct {
    fn default() -> Self {
        let output = Printed { finished: Term::STR, unfinished: Term::STR };
        Conduct { output, promised: None, safe_input: Term::NEVER }
    }
}

impl Printed {
    fn of(effect: Effect, sets: &mut Algebra) -> Printed {
        Printed { finished: effect.finished(sets), unfinished: effect.on(Way::SoFar) }
    }
}

impl Checker<'_> {
    pub fn note(&mut self, write: impl FnOnce(&mut Notes)) {
        if let Some(notes) = &mut self.notes {
            write(notes);
        }
    }

    pub fn note_expression(&mut self, span: Span, value: &Typed, want: Want) {
        self.note(|notes| {
            let then = if want.is_value() { Fate::Kept } else { Fate::Dropped };
            notes.expressions.insert(span, Expression { ty: value.ty.clone(), then });
            notes.carriers.insert(value.span, span);
        });
    }

    /// Notes what becomes of a value, if it is an `Int`.
    pub fn note_conversion(&mut self, value: &Typed, fate: Fate) {
        self.note(|notes| {
            let carrier = notes.carriers.get(&value.span).and_then(|span| notes.expressions.get_mut(span));
            if let Some(expression) = carrier.filter(|_| value.ty == Type::Int) {
                expression.then = fate;
            }
        });
    }

    /// `Typed::floated`, noted.
    pub fn floated(&mut self, value: Typed) -> Typed {
        self.note_conversion(&value, Fate::Floated);
        value.floated()
    }

    pub fn note_name(&mut self, span: Span, meaning: &Meaning) {
        let Some(notes) = &mut self.notes else { return };
        let resolved = match *meaning {
            Meaning::Variable(local) => Resolved::Variable(self.scopes.variable(local).span),
            Meaning::Function(function) => Resolved::Function(self.functions.named[function].name.span),
            Meaning::Builtin(entry) => {
                notes.builtins.insert(entry.name().into());
                Resolved::Builtin
            }
        };
        notes.names.insert(span, resolved);
    }

    pub fn note_output(&mut self, effect: Effect) {
        let is_wanted = self.notes.is_some() && self.input.tracked;
        let failing = is_wanted.then(|| self.unsafe_inputs(effect, true).unwrap_or(Term::STR));
        let Some((notes, failing)) = self.notes.as_mut().zip(failing) else { return };
        notes.script.safe_input = self.sets.minus(Term::STR, failing);
        notes.script.output = Printed::of(effect, &mut self.sets);
        notes.script.promised = self.current.output.map(|promise| promise.set);
    }

    /// The notes, less the syntax trees. They take the algebra with them, so this ends the checking.
    pub fn take_notes(&mut self) -> Option<Box<Notes>> {
        let mut notes = self.notes.take()?;
        for function in &self.functions.named {
            if let Some(summary) = &function.summary {
                let printed = Printed::of(summary.effect, &mut self.sets);
                notes.functions.insert(function.name.span, (summary.result.clone(), printed));
            }
        }
        notes.kinds = self.kinds.values().cloned().collect();
        notes.dtds = self.modules.dtds.iter().map(|types| types.dtd.clone()).collect();
        notes.sets = std::mem::take(&mut self.sets).into();
        Some(notes)
    }
}
