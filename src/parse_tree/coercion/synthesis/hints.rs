//! Which parts of two regexes are worth pairing. A wrong answer costs only time or a longer term.

use foldhash::HashMap;

use super::super::term::{Shape, Type};
use super::Synthesis;
use crate::regular::{self, Search};

/// Steps that one question of inclusion is worth.
const STEPS: u64 = 200_000;

#[derive(Default)]
pub(super) struct Hints {
    congruent: HashMap<(Type, Type), bool>,
    included: HashMap<(Type, Type), bool>,
    sets: HashMap<Type, regular::Term>,
}

impl Synthesis<'_> {
    /// Hints draw on the steps for aligning, so they can never use up those that the complete method needs.
    fn look_deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Search<T>) -> Search<T> {
        self.algebra.spend(1)?;
        self.within_depth(work)
    }

    /// Whether the types have one shape, but for classes that grew.
    pub(super) fn is_congruent(&mut self, from: Type, to: Type) -> bool {
        if from == to {
            return true;
        }
        if let Some(&known) = self.hints.congruent.get(&(from, to)) {
            return known;
        }
        let answer = self.look_deeper(|this| {
            Ok(match (this.shape(from), this.shape(to)) {
                (Shape::Class(c), Shape::Class(d)) => this.terms.chars(c).minus(this.terms.chars(d)).is_empty(),
                (Shape::Sum(e, f), Shape::Sum(g, h)) | (Shape::Product(e, f), Shape::Product(g, h)) => {
                    this.is_congruent(e, g) && this.is_congruent(f, h)
                }
                (Shape::Star(e), Shape::Star(f)) => this.is_congruent(e, f),
                _ => false,
            })
        });
        *self.hints.congruent.entry((from, to)).or_insert(answer == Ok(true))
    }

    /// Whether inclusion is soon shown, were every anchor to hold.
    pub(super) fn seems_within(&mut self, from: Type, to: Type) -> bool {
        if self.is_congruent(from, to) {
            return true;
        }
        if let Some(&known) = self.hints.included.get(&(from, to)) {
            return known;
        }
        let answer = self.look_deeper(|this| {
            if this.is_nullable(from) && !this.is_nullable(to) {
                return Ok(false);
            }
            // Skipping what agrees asks one question at the change, and not one for each step on the way to it.
            let by_parts = match (this.shape(from), this.shape(to)) {
                (Shape::Sum(e, f), Shape::Sum(g, h)) | (Shape::Product(e, f), Shape::Product(g, h)) => {
                    (this.is_congruent(e, g) && this.seems_within(f, h))
                        || (this.is_congruent(f, h) && this.seems_within(e, g))
                }
                _ => false,
            };
            if by_parts {
                return Ok(true);
            }
            let (part, whole) = (this.set(from)?, this.set(to)?);
            this.algebra.briefly(STEPS, |algebra| algebra.is_subset(part, whole))
        });
        *self.hints.included.entry((from, to)).or_insert(answer == Ok(true))
    }

    fn set(&mut self, ty: Type) -> Search<regular::Term> {
        if let Some(&known) = self.hints.sets.get(&ty) {
            return Ok(known);
        }
        let set = self.look_deeper(|this| {
            Ok(match this.shape(ty) {
                Shape::Zero => regular::Term::NEVER,
                Shape::One | Shape::Anchor(_) => regular::Term::EMPTY,
                Shape::Class(class) => this.algebra.class(this.terms.chars(class).clone()),
                Shape::Sum(..) => {
                    let (mut members, mut rest) = (Vec::new(), ty);
                    while let Shape::Sum(first, others) = this.shape(rest) {
                        members.push(this.set(first)?);
                        rest = others;
                    }
                    members.push(this.set(rest)?);
                    this.algebra.spend(members.len())?;
                    this.algebra.union(members)
                }
                Shape::Product(first, second) => {
                    let (first, second) = (this.set(first)?, this.set(second)?);
                    this.algebra.concat(first, second)
                }
                Shape::Star(body) => {
                    let body = this.set(body)?;
                    this.algebra.star(body)
                }
            })
        })?;
        self.hints.sets.insert(ty, set);
        Ok(set)
    }
}
