//! Holding a run to what the checker proved of it.

use super::ending::{Outcome, Stop, stuck};
use super::machine::Machine;
use super::members::Members;
use super::value::Value;
use crate::check::notes::{Printed, Type};
use crate::diagnostic::Span;
use crate::regular::{Search, Term};
use crate::syntax::ast::Name;

/// The characters or entries that can be walked over for the price of a step.
pub const ITEMS_PER_STEP: usize = 8;

fn spelled(members: &mut Members, ty: &Type) -> String {
    match ty {
        &Type::Sequence(set) => members.sets.show(set, &[]).unwrap_or_else(|| "…".into()),
        Type::Int | Type::Float | Type::Bool => format!("{ty:?}"),
        Type::Abstract(declared, _) => declared.name.clone(),
        _ => {
            let parts: Vec<String> = ty.parts().into_iter().map(|part| spelled(members, part)).collect();
            let kind = match ty {
                Type::Option(_) => "Option",
                Type::List(_) => "List",
                Type::Map(..) => "Map",
                Type::Function(_) => "fn",
                _ => "",
            };
            format!("{kind}[{}]", parts.join(", "))
        }
    }
}

fn begins(members: &mut Members, sets: Vec<Term>, text: &str) -> Search<bool> {
    let rests = members.after_text(sets, text)?;
    rests.into_iter().try_fold(text.is_empty(), |any, rest| Ok(any || !members.sets.is_empty(rest)?))
}

impl Machine<'_> {
    pub fn verify_value(&mut self, value: &Value, ty: &Type, span: Span) -> Outcome<()> {
        if !self.settings.verify {
            return Ok(());
        }
        self.meter.spend(value.bulk().size / ITEMS_PER_STEP)?;
        let members = &mut Members::of(self.notes);
        if members.holds(ty, value)? {
            return Ok(());
        }
        Err(stuck(format!("the value {value} is not in its type {}", spelled(members, ty))).at(span))
    }

    pub fn bind(&mut self, name: &Name, value: Value) -> Outcome<()> {
        let ty = self.notes.binders.get(&name.span).ok_or_else(|| stuck("this name has no type").at(name.span))?;
        self.verify_value(&value, ty, name.span)?;
        self.variables.insert(name.span, value);
        Ok(())
    }

    /// Holds what has been printed since `start` to an effect, given how the printing ended.
    pub fn verify_output<T>(&mut self, start: usize, effect: Printed, ended: &Outcome<T>, span: Span) -> Outcome<()> {
        let (text, members) = (&self.printed[start..], &mut Members::of(self.notes));
        let (holds, fault) = match ended {
            _ if !self.settings.verify => return Ok(()),
            Ok(_) | Err(Stop::Exit(_)) => (members.holds_text(effect.finished, text)?, "is not in"),
            Err(Stop::Failure(_)) => {
                (begins(members, vec![effect.finished, effect.unfinished], text)?, "begins nothing in")
            }
            Err(_) => return Ok(()),
        };
        if holds {
            return Ok(());
        }
        let effect = spelled(members, &Type::Sequence(effect.finished));
        Err(stuck(format!("the output {} {fault} its effect {effect}", Value::text(text))).at(span))
    }

    pub fn verify_script(&mut self, outcome: Outcome<()>, span: Span) -> Outcome<()> {
        let script = &self.notes.script;
        let promised = script.promised.map(|finished| Printed { finished, unfinished: Term::NEVER });
        for effect in promised.into_iter().chain([script.output]) {
            self.verify_output(0, effect, &outcome, span)?;
        }
        outcome
    }
}
