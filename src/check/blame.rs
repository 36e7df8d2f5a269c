//! Tracing a witness to the place in the script that is to blame for it.
//!
//! The parts of a type or an effect are marked with where they came from, so a witness can be cut into the
//! stretches that each gave. The place where it first goes wrong is often not the culprit: in `"${x}"` a quote
//! in `x` is fine until the next one. So blame goes to a part for which some other value would mend the whole.

use super::checker::Checker;
use super::describe::literal;
use super::effect::Way;
use super::expr::Typed;
use super::types::Type;
use super::unknowns::Unknown;
use crate::diagnostic::Span;
use crate::regular::{Item, Mark, Origin, Purpose, Search, Term, Word};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// A `${…}`, with the expression inside it.
    Hole(Span),
    /// An operand of `++`, or a branch's value.
    Value,
    /// A `print`, or a call of something that prints.
    Print,
    /// `break`, `continue`, `return` or `exit`.
    Jump,
    /// A type that had to be approximated.
    Widened(Inferred),
    /// What was assumed of one set in a type, told by its place there. It is never to blame.
    Unknown(Unknown, u64),
    /// A read that fails.
    Read,
}

/// What has a type that is found by going round a loop or a recursion.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Inferred {
    Variable,
    TypeArgument(usize),
    Result,
    Printed(Way),
    Read(Way),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Source {
    pub span: Span,
    pub role: Role,
}

pub struct Culprit {
    pub source: Source,
    /// All that it can give.
    pub set: Term,
    pub value: Word,
    /// The rest of the witness.
    pub before: Vec<Item>,
    pub after: Vec<Item>,
}

impl Culprit {
    pub fn label(&self) -> String {
        match self.source.role {
            Role::Hole(_) | Role::Value | Role::Unknown(..) | Role::Read => {
                format!("this can be {}", literal(&self.value))
            }
            Role::Print => format!("this can print {}", literal(&self.value)),
            Role::Widened(_) => format!("the type inferred for this allows {}", literal(&self.value)),
            Role::Jump => "this can leave with the output unfinished".into(),
        }
    }
}

/// Parts to try mending. A witness with more than this is blamed on the nearest.
const SUSPECTS: usize = 32;

impl Checker<'_> {
    pub fn mark(&mut self, term: Term, span: Span, role: Role) -> Term {
        if term == Term::EMPTY { term } else { self.mark_even_if_empty(term, span, role) }
    }

    pub fn mark_even_if_empty(&mut self, term: Term, span: Span, role: Role) -> Term {
        let mark = self.mark_for(span, role);
        self.sets.marked(mark, term)
    }

    pub fn mark_for(&mut self, span: Span, role: Role) -> Mark {
        let purpose = match role {
            Role::Widened(_) => Purpose::Approximation,
            Role::Unknown(..) => Purpose::Unknown,
            _ => Purpose::Origin,
        };
        Mark(self.marks.insert_full(Source { span, role }).0 as u32, purpose)
    }

    pub fn mark_value(&mut self, value: &mut Typed) {
        if let Type::Sequence(set) = &mut value.ty {
            *set = self.mark(*set, value.span, Role::Value);
        }
    }

    /// The part of `found` to blame for a witness that it is not within `wanted`.
    pub fn culprit(&mut self, found: Term, wanted: Term, witness: &Word) -> Option<Culprit> {
        let origin = self.guilty_origin(found, wanted, &witness.0).ok()??;
        Some(Culprit {
            source: self.marks[origin.mark.0 as usize],
            set: origin.set,
            value: Word(witness.0[origin.range.clone()].to_vec()),
            before: witness.0[..origin.range.start].to_vec(),
            after: witness.0[origin.range.end..].to_vec(),
        })
    }

    fn guilty_origin(&mut self, found: Term, wanted: Term, word: &[Item]) -> Search<Option<Origin>> {
        let wrong_at = self.sets.viable_length(wanted, word)?;
        let mut origins = self.sets.trace(found, word)?;
        let source = |origin: &Origin| self.marks[origin.mark.0 as usize];
        origins.retain(|origin| origin.mark.1 != Purpose::Unknown);
        origins.retain(|origin| origin.range.start <= wrong_at && !self.modules.is_standard(source(origin).span.file));
        let jump =
            origins.iter().rfind(|origin| source(origin).role == Role::Jump && origin.range.start == wrong_at).cloned();
        origins.retain(|origin| source(origin).role != Role::Jump);
        let holds_error = |origin: &&Origin| origin.range.contains(&wrong_at);
        let nearest = jump.or_else(|| origins.iter().find(holds_error).or(origins.last()).cloned());
        // Approximations, then holes, before what is around them, and the nearer first. An inner part stays ahead of an equal outer one.
        origins.sort_by_key(|origin| {
            let role = source(origin).role;
            (
                !matches!(role, Role::Widened(_)),
                !matches!(role, Role::Hole(_)),
                wrong_at.saturating_sub(origin.range.end),
                origin.range.len(),
            )
        });
        for origin in origins.into_iter().take(SUSPECTS) {
            let (before, after) = (&word[..origin.range.start], &word[origin.range.end..]);
            let variants = self.surrounded(before, origin.set, after);
            let mended = self.sets.and(variants, wanted);
            if !self.sets.is_empty(mended)? {
                return Ok(Some(origin));
            }
        }
        Ok(nearest)
    }

    pub fn surrounded(&mut self, before: &[Item], middle: Term, after: &[Item]) -> Term {
        let parts = [self.sets.word(before), middle, self.sets.word(after)];
        self.sets.sequence(&parts)
    }
}
