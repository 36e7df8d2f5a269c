//! Binder types in the spelling of the subject's type, after Vouillon's inference (his section 5.6).
//!
//! A term is a state of a bidirectional automaton: it can give up items at either end, and what is left is made of
//! its own parts. Taking off the left all that precedes a binder, and off the right all that follows it, turns
//! `<head>[…] Person* <foot>[…]` into `Person*`, the very term that the user named. That ignores priorities, so it may
//! be wider than the exact type, and replaces it only where the two are equal.

use super::trees::Part;
use super::{Ordered, ignoring_looks};
use crate::regular::{Algebra, Search, Term};

/// What it is worth to spell well the types of one pattern, and then to compare one.
const SPELLING_STEPS: u64 = 100_000;

/// Replaces each of the exact types, which are by binder, with an equal one that reads better if one is found.
pub fn respell(algebra: &mut Algebra, pattern: &Ordered, subject: Term, exact: &mut [Term]) {
    if algebra.is_plainly_text(subject) {
        return;
    }
    let mut found = vec![[Term::NEVER; 2]; exact.len()];
    _ = algebra.briefly(SPELLING_STEPS, |algebra| propagate(algebra, pattern, subject, &mut found));
    for (exact, spellings) in exact.iter_mut().zip(found) {
        let mut is_equal =
            |spelled: &Term| algebra.briefly(SPELLING_STEPS, |it| it.is_equal(*spelled, *exact)) == Ok(true);
        *exact = spellings.into_iter().find(&mut is_equal).unwrap_or(*exact);
    }
}

/// What is left of `subject` between a sequence of `front` and one of `back`.
fn between(algebra: &mut Algebra, front: Term, subject: Term, back: Term) -> Search<Term> {
    let rest = if front == Term::EMPTY { subject } else { algebra.drop_prefix(subject, front)? };
    if back == Term::EMPTY {
        return Ok(rest);
    }
    let (rest, back) = (algebra.mirrored(rest)?, algebra.mirrored(back)?);
    let middle = algebra.drop_prefix(rest, back)?;
    algebra.mirrored(middle)
}

/// Adds, for each binder, the part of the subject's type that faces it and its own pattern's type.
fn propagate(algebra: &mut Algebra, pattern: &Ordered, subject: Term, found: &mut [[Term; 2]]) -> Search<()> {
    if !pattern.binds() {
        return Ok(());
    }
    let subject = algebra.before_narrowing(subject);
    match pattern {
        &Ordered::Bind { binder, ref body } => {
            let (own, known) = (ignoring_looks(algebra, body), found[binder as usize]);
            found[binder as usize] = [algebra.or(known[0], subject), algebra.or(known[1], own)];
            propagate(algebra, body, subject, found)
        }
        Ordered::Sequence(parts) => {
            let terms: Vec<Term> = parts.iter().map(|part| ignoring_looks(algebra, part)).collect();
            parts.iter().enumerate().filter(|(_, part)| part.binds()).try_for_each(|(at, part)| {
                algebra.spend(terms.len())?;
                let (front, back) = (algebra.sequence(&terms[..at]), algebra.sequence(&terms[at + 1..]));
                let middle = between(algebra, front, subject, back)?;
                propagate(algebra, part, middle, found)
            })
        }
        Ordered::Choice(branches) => branches.iter().try_for_each(|branch| propagate(algebra, branch, subject, found)),
        Ordered::Repeat { body, max, .. } => {
            let once = ignoring_looks(algebra, body);
            let others = algebra.repeat(once, 0, max.map(|max| max.saturating_sub(1)));
            let middle = between(algebra, others, subject, others)?;
            propagate(algebra, body, middle, found)
        }
        Ordered::Element { set, parts } => {
            let first = algebra.first_items(subject)?;
            let mut meetings = algebra.item_meetings(&first, set)?.into_iter().map(|meeting| meeting.elements);
            let elements = meetings.next().unwrap_or_else(|| algebra.shared_items(&first, set));
            parts.iter().try_for_each(|(part, inner)| {
                let inside = match part {
                    Part::Attribute(name) => algebra.attribute_values(&elements, name)?,
                    Part::Content => algebra.contents(&elements)?.sequences,
                };
                propagate(algebra, inner, inside, found)
            })
        }
        Ordered::Item(_) | Ordered::Look(_) | Ordered::Longest(_) => Ok(()),
    }
}
