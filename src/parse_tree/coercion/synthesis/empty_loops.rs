//! Ridding a type of anchors, and of iterations that consume nothing: `(a|)*` becomes `a*`.
//!
//! A value of `(a|)*` may start with any number of empty iterations, so unrolling its loop need never reach a
//! character. They are all dropped first, in one pass for each level of stars.

use super::super::term::{Axiom, Shape, Term, Type};
use super::Synthesis;
use crate::regular::Search;

impl Synthesis<'_> {
    /// A coercion to a type that has no anchor, and no star whose body may be empty.
    pub(super) fn tidy(&mut self, ty: Type) -> Search<Term> {
        let mut pending = vec![ty];
        while let Some(next) = pending.pop() {
            self.spend(1)?;
            let parts = match self.shape(next) {
                _ if self.tidied.contains_key(&next) => continue,
                Shape::Sum(left, right) | Shape::Product(left, right) => [Some(left), Some(right)],
                Shape::Star(body) => [Some(body), None],
                _ => [None, None],
            };
            if let Some(part) = parts.into_iter().flatten().find(|part| !self.tidied.contains_key(part)) {
                pending.extend([next, part]);
                continue;
            }
            let term = match self.shape(next) {
                Shape::Zero | Shape::One | Shape::Class(_) => self.id(next),
                Shape::Anchor(_) => self.axiom(Axiom::Forget, next, Type::ONE),
                Shape::Sum(left, right) => self.sum(self.tidied[&left], self.tidied[&right]),
                Shape::Product(first, second) => self.product(self.tidied[&first], self.tidied[&second]),
                Shape::Star(body) => self.tidy_loop(body)?,
            };
            self.tidied.insert(next, term);
        }
        Ok(self.tidied[&ty])
    }

    fn tidy_loop(&mut self, body: Type) -> Search<Term> {
        let tidy = self.tidied[&body];
        if !self.is_nullable(body) {
            return Ok(self.star(tidy));
        }
        let (separate, rest) = self.separate(self.target(tidy))?;
        let each = self.then(tidy, separate);
        let (all, kept) = (self.star(each), self.terms.star(rest));
        let skip = self.axiom(Axiom::Skip, self.target(all), kept);
        Ok(self.then(all, skip))
    }

    /// For a tidy `E`, a coercion `E ≤ 1 + F` and that `F`, which is tidy and has no empty value.
    fn separate(&mut self, ty: Type) -> Search<(Term, Type)> {
        let term = match self.separated.get(&ty) {
            Some(&known) => known,
            None => self.deeper(|this| this.separate_anew(ty))?,
        };
        self.separated.insert(ty, term);
        let Shape::Sum(_, rest) = self.shape(self.target(term)) else { unreachable!("the target is `1 + F`") };
        Ok((term, rest))
    }

    fn separate_anew(&mut self, ty: Type) -> Search<Term> {
        if !self.is_nullable(ty) {
            return Ok(self.tag_right(Type::ONE, ty));
        }
        Ok(match self.shape(ty) {
            Shape::Star(body) => self.unwrap(body),
            Shape::Sum(Type::ONE, rest) if !self.is_nullable(rest) => self.id(ty),
            Shape::Sum(rest, Type::ONE) if !self.is_nullable(rest) => {
                let swapped = self.terms.sum(Type::ONE, rest);
                self.axiom(Axiom::Retag, ty, swapped)
            }
            Shape::Sum(left, right) => {
                let (left, right) = (self.separate(left)?, self.separate(right)?);
                self.gather(left, right)
            }
            Shape::Product(first, second) => {
                // Either the first part is empty and the second decides, or the whole is not empty.
                let ((c, first_rest), (d, second_rest)) = (self.separate(first)?, self.separate(second)?);
                let (c, cases) = (self.on_first(c, second), self.distribute(Type::ONE, first_rest, second));
                let (padded, full) = (self.terms.product(Type::ONE, second), self.terms.product(first_rest, second));
                let proj = self.axiom(Axiom::Proj, padded, second);
                let (when_empty, when_full) = (self.then(proj, d), self.tag_right(Type::ONE, full));
                let gathered = self.gather((when_empty, second_rest), (when_full, full));
                self.chain([c, cases, gathered])
            }
            _ => self.tag_left(Type::ONE, Type::ZERO),
        })
    }

    /// `E + F ≤ 1 + (G + H)`, from `E ≤ 1 + G` and `F ≤ 1 + H`.
    fn gather(&mut self, (c, g): (Term, Type), (d, h): (Term, Type)) -> Term {
        let (empty, left, right) = (self.id(Type::ONE), self.tag_left(g, h), self.tag_right(g, h));
        let (left, right) = (self.sum(empty, left), self.sum(empty, right));
        let (c, d) = (self.then(c, left), self.then(d, right));
        self.either(c, d)
    }
}
