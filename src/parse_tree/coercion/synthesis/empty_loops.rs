//! Ridding a type of anchors, and of iterations that consume nothing: `(a|)*` becomes `a*`.
//!
//! A value of `(a|)*` may start with any number of empty iterations, so unrolling its loop need never reach a
//! character. They are all dropped first, in one pass for each level of stars.

use super::super::term::{Axiom, Shape, Term, Type};
use super::{Known, Synthesis};
use crate::regular::Search;

impl Synthesis<'_> {
    /// A coercion to a type that has no anchor, and no star whose body may be empty.
    pub(super) fn tidy(&mut self, ty: Type) -> Search<Term> {
        let needs = |this: &mut Self, ty| match this.shape(ty) {
            Shape::Sum(left, right) | Shape::Product(left, right) => [Some(left), Some(right)],
            Shape::Star(body) => [Some(body), None],
            _ => [None, None],
        };
        let mut known = std::mem::take(&mut self.tidied);
        let term = self.bottom_up(ty, &mut known, needs, |this, ty, known| {
            Ok(match this.shape(ty) {
                Shape::Zero | Shape::One | Shape::Class(_) => this.id(ty),
                Shape::Anchor(_) => this.axiom(Axiom::Forget, ty, Type::ONE),
                Shape::Sum(left, right) => this.sum(known[&left], known[&right]),
                Shape::Product(first, second) => this.product(known[&first], known[&second]),
                Shape::Star(body) => this.tidy_loop(body, known[&body])?,
            })
        });
        self.tidied = known;
        term
    }

    fn tidy_loop(&mut self, body: Type, tidy: Term) -> Search<Term> {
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
        let needs = |this: &mut Self, ty| match this.shape(ty) {
            Shape::Sum(left, right) | Shape::Product(left, right) if this.is_nullable(ty) => [Some(left), Some(right)],
            _ => [None, None],
        };
        let mut known = std::mem::take(&mut self.separated);
        let term = self.bottom_up(ty, &mut known, needs, |this, ty, known| Ok(this.separate_by_parts(ty, known)));
        self.separated = known;
        Ok(self.with_rest(term?))
    }

    fn with_rest(&self, term: Term) -> (Term, Type) {
        let Shape::Sum(_, rest) = self.shape(self.target(term)) else { unreachable!("the target is `1 + F`") };
        (term, rest)
    }

    fn separate_by_parts(&mut self, ty: Type, known: &Known) -> Term {
        if !self.is_nullable(ty) {
            return self.tag_right(Type::ONE, ty);
        }
        match self.shape(ty) {
            Shape::Star(body) => self.unwrap(body),
            Shape::Sum(Type::ONE, rest) if !self.is_nullable(rest) => self.id(ty),
            Shape::Sum(rest, Type::ONE) if !self.is_nullable(rest) => {
                let swapped = self.terms.sum(Type::ONE, rest);
                self.axiom(Axiom::Retag, ty, swapped)
            }
            Shape::Sum(left, right) => self.gather(self.with_rest(known[&left]), self.with_rest(known[&right])),
            Shape::Product(first, second) => {
                // Either the first part is empty and the second decides, or the whole is not empty.
                let ((c, first_rest), (d, second_rest)) =
                    (self.with_rest(known[&first]), self.with_rest(known[&second]));
                let (c, cases) = (self.on_first(c, second), self.distribute(Type::ONE, first_rest, second));
                let (padded, full) = (self.terms.product(Type::ONE, second), self.terms.product(first_rest, second));
                let proj = self.axiom(Axiom::Proj, padded, second);
                let (when_empty, when_full) = (self.then(proj, d), self.tag_right(Type::ONE, full));
                let gathered = self.gather((when_empty, second_rest), (when_full, full));
                self.chain([c, cases, gathered])
            }
            _ => self.tag_left(Type::ONE, Type::ZERO),
        }
    }

    /// `E + F ≤ 1 + (G + H)`, from `E ≤ 1 + G` and `F ≤ 1 + H`.
    fn gather(&mut self, (c, g): (Term, Type), (d, h): (Term, Type)) -> Term {
        let (empty, left, right) = (self.id(Type::ONE), self.tag_left(g, h), self.tag_right(g, h));
        let (left, right) = (self.sum(empty, left), self.sum(empty, right));
        let (c, d) = (self.then(c, left), self.then(d, right));
        self.either(c, d)
    }
}
