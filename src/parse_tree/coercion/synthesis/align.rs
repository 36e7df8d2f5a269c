//! Coercions that follow the shape of both regexes: part to part, with `id` wherever nothing changed.
//!
//! Derivatives alone would give a term as large as the regexes however small the change, and where the target is
//! ambiguous they would move text from one field to another.

use super::super::term::{Axiom, Shape, Term, Type};
use super::{DEPTH, Synthesis};
use crate::regular::Search;

/// A change that spans this many factors of the two sequences is found whatever follows it.
const SHORT_CHANGE: usize = 6;
/// A longer change is found if equal factors follow it, within this many.
const LONG_CHANGE: usize = 48;

/// A way to see a sequence as two: its first few factors, and the rest. Either may be `1`.
#[derive(Clone, Copy)]
struct Cut {
    count: usize,
    before: Type,
    after: Type,
}

impl Synthesis<'_> {
    pub(super) fn prove(&mut self, from: Type, to: Type) -> Search<Option<Term>> {
        if from == to {
            return Ok(Some(self.id(from)));
        }
        if let Some(&known) = self.proved.get(&(from, to)) {
            return Ok(known);
        }
        // An attempt that leads back here gets nothing, and tries another way.
        self.proved.insert((from, to), None);
        let may_align = self.depth < DEPTH / 2 && self.algebra.spend(1).is_ok();
        let mut term = if may_align { self.deeper(|this| this.by_shape(from, to))? } else { None };
        if term.is_none() {
            term = self.by_derivatives(from, to)?;
        }
        self.proved.insert((from, to), term);
        Ok(term)
    }

    fn attempt(&mut self, from: Type, to: Type) -> Search<Option<Term>> {
        if self.seems_within(from, to) { self.prove(from, to) } else { Ok(None) }
    }

    fn attempt_both(&mut self, (e, g): (Type, Type), (f, h): (Type, Type)) -> Search<Option<(Term, Term)>> {
        if !(self.seems_within(e, g) && self.seems_within(f, h)) {
            return Ok(None);
        }
        let Some(c) = self.prove(e, g)? else { return Ok(None) };
        Ok(self.prove(f, h)?.map(|d| (c, d)))
    }

    fn by_shape(&mut self, from: Type, to: Type) -> Search<Option<Term>> {
        match (self.shape(from), self.shape(to)) {
            (Shape::Zero, _) => Ok(Some(self.absurd(to))),
            (Shape::One, _) => Ok(None),
            (Shape::Class(_), Shape::Class(_)) => Ok(self.is_congruent(from, to).then(|| self.widen(from, to))),
            (Shape::Star(e), Shape::Star(f)) => Ok(self.attempt(e, f)?.map(|c| self.star(c))),
            (Shape::Sum(e, f), _) => self.by_alternatives(from, (e, f), to),
            (_, Shape::Sum(g, h)) => match self.as_alternative(from, to) {
                None => self.within_one_side(from, (g, h)),
                found => Ok(found),
            },
            (_, Shape::Star(body)) => {
                let more = self.terms.product(body, to);
                let Some(c) = self.attempt(from, more)? else { return Ok(None) };
                let (tag, unwrap) = (self.tag_right(Type::ONE, more), self.unwrap(body));
                let wrap = self.invert(unwrap);
                Ok(Some(self.chain([c, tag, wrap])))
            }
            _ => self.by_factors(from, to),
        }
    }

    /// Whether a type is one of the alternatives of `to`, or the last few of them.
    fn is_alternative(&mut self, from: Type, to: Type) -> bool {
        let (mut passed, mut rest) = (0, to);
        while let Shape::Sum(first, others) = self.shape(rest)
            && rest != from
        {
            passed += 1;
            rest = if first == from { first } else { others };
        }
        self.algebra.spend(passed / 32).is_ok() && rest == from
    }

    /// The tags that make a type that alternative. Those of all the alternatives are built at once, and shared.
    fn as_alternative(&mut self, from: Type, to: Type) -> Option<Term> {
        if !self.tags.contains_key(&(to, to)) && self.is_alternative(from, to) {
            let (mut rest, mut outer) = (to, self.id(to));
            self.tags.insert((to, to), outer);
            while let Shape::Sum(first, others) = self.shape(rest) {
                let (left, right) = (self.tag_left(first, others), self.tag_right(first, others));
                let left = self.then(left, outer);
                (rest, outer) = (others, self.then(right, outer));
                self.tags.entry((first, to)).or_insert(left);
                self.tags.entry((others, to)).or_insert(outer);
            }
        }
        self.tags.get(&(from, to)).copied()
    }

    fn within_one_side(&mut self, from: Type, (left, right): (Type, Type)) -> Search<Option<Term>> {
        let (c, tag) = match self.attempt(from, left)? {
            Some(c) => (Some(c), self.tag_left(left, right)),
            None => (self.attempt(from, right)?, self.tag_right(left, right)),
        };
        if let (None, Shape::Class(whole), Shape::Class(taken)) = (c, self.shape(from), self.shape(left)) {
            let (whole, taken) = (self.terms.chars(whole), self.terms.chars(taken));
            let [inside, outside] = [whole.intersect(taken), whole.minus(taken)].map(|chars| self.terms.class(chars));
            if ![inside, outside].contains(&Type::ZERO)
                && let Some((c, d)) = self.attempt_both((inside, left), (outside, right))?
            {
                let both = self.sum(c, d);
                let split = self.axiom(Axiom::Split, from, self.source(both));
                return Ok(Some(self.then(split, both)));
            }
        }
        Ok(c.map(|c| self.then(c, tag)))
    }

    /// An alternative that the target has too stays that alternative.
    fn by_alternatives(&mut self, from: Type, (e, f): (Type, Type), to: Type) -> Search<Option<Term>> {
        match self.shape(to) {
            Shape::Sum(g, h) => {
                if (e, f) == (h, g) {
                    return Ok(Some(self.axiom(Axiom::Retag, from, to)));
                }
                if e != g
                    && let Some(tags) = self.as_alternative(from, to)
                {
                    return Ok(Some(tags));
                }
                let moved = e != g && self.is_alternative(e, to);
                if !moved && let Some((c, d)) = self.attempt_both((e, g), (f, h))? {
                    return Ok(Some(self.sum(c, d)));
                }
                // A new alternative stands in front of the old ones.
                if e != g
                    && !self.is_alternative(g, from)
                    && let Some(c) = self.attempt(from, h)?
                {
                    let tag = self.tag_right(g, h);
                    return Ok(Some(self.then(c, tag)));
                }
            }
            Shape::Class(whole) => {
                if let (Shape::Class(c), Shape::Class(d)) = (self.shape(e), self.shape(f))
                    && let (c, d) = (self.terms.chars(c), self.terms.chars(d))
                    && c.intersect(d).is_empty()
                    && c.union(d) == *self.terms.chars(whole)
                {
                    return Ok(Some(self.inverse(Axiom::Split, from, to)));
                }
            }
            Shape::Product(g, h) if self.is_congruent(from, g) || self.is_congruent(from, h) => {
                if let Some(term) = self.by_factors(from, to)? {
                    return Ok(Some(term));
                }
            }
            _ => {}
        }
        let Some(c) = self.prove(e, to)? else { return Ok(None) };
        Ok(self.prove(f, to)?.map(|d| self.either(c, d)))
    }

    fn by_factors(&mut self, from: Type, to: Type) -> Search<Option<Term>> {
        for (here, there) in self.likely_cuts(from, to) {
            if let Some(term) = self.across(from, here, to, there)? {
                return Ok(Some(term));
            }
        }
        let (sources, targets) = (self.factors(from), self.factors(to));
        let (n, m) = (sources.len(), targets.len());
        if self.algebra.spend(n + m).is_err() {
            return Ok(None);
        }
        let mut cuts: Vec<(usize, usize)> = (0..=n.min(LONG_CHANGE))
            .flat_map(|i| (0..=m.min(LONG_CHANGE)).map(move |j| (i, j)))
            .filter(|&(i, j)| i + j <= SHORT_CHANGE || i == n || sources.get(i) == targets.get(j))
            .collect();
        cuts.sort_by_key(|&(i, j)| i + j);
        let same_end = sources.iter().rev().zip(targets.iter().rev()).take_while(|(e, f)| e == f).count();
        cuts.push((n - same_end, m - same_end));
        for (i, j) in cuts {
            let at_the_ends = (i == 0 || i == n) && (j == 0 || j == m);
            if at_the_ends || i.max(j) > DEPTH / 4 || self.algebra.spend(i + j).is_err() {
                continue;
            }
            let (here, there) = (self.cut(from, i), self.cut(to, j));
            if let Some(term) = self.across(from, here, to, there)? {
                return Ok(Some(term));
            }
        }
        self.ungrouped(from, to)
    }

    /// The cuts that keep the most in place, best first. None needs more than the first two factors.
    fn likely_cuts(&mut self, from: Type, to: Type) -> Vec<(Cut, Cut)> {
        let Shape::Product(first, rest) = self.shape(to) else { return Vec::new() };
        let (inserted, paired, there) = (self.cut(from, 0), self.cut(from, 1), self.cut(to, 1));
        let appended = Cut { count: usize::MAX, before: from, after: Type::ONE };
        let second = self.cut(rest, 1).before;
        let choices = [
            (paired, paired.before == first),
            (appended, from == first),
            (inserted, from == rest),
            (paired, self.is_congruent(from, to)),
            (inserted, paired.before == second && paired.after != rest),
            (appended, self.is_congruent(from, first)),
            (inserted, self.is_congruent(from, rest)),
            (paired, true),
        ];
        choices.into_iter().filter(|&(_, fits)| fits).map(|(here, _)| (here, there)).collect()
    }

    /// Tries again with the brackets around a first factor taken away.
    fn ungrouped(&mut self, from: Type, to: Type) -> Search<Option<Term>> {
        let [open, close] = [from, to].map(|ty| match self.shape(ty) {
            Shape::Product(first, rest) if let Shape::Product(e, f) = self.shape(first) => self.unassoc(e, f, rest),
            _ => self.id(ty),
        });
        if (self.target(open), self.target(close)) == (from, to) {
            return Ok(None);
        }
        let (inner, close) = (self.prove(self.target(open), self.target(close))?, self.invert(close));
        Ok(inner.map(|inner| self.chain([open, inner, close])))
    }

    fn factors(&self, mut ty: Type) -> Vec<Type> {
        let mut factors = Vec::new();
        while let Shape::Product(first, rest) = self.shape(ty) {
            factors.push(first);
            ty = rest;
        }
        factors.push(ty);
        factors
    }

    fn cut(&mut self, ty: Type, count: usize) -> Cut {
        let (mut taken, mut after) = (Vec::new(), ty);
        while taken.len() < count {
            let Shape::Product(first, rest) = self.shape(after) else {
                return Cut { count: usize::MAX, before: ty, after: Type::ONE };
            };
            taken.push(first);
            after = rest;
        }
        let before = taken.into_iter().rev().reduce(|rest, first| self.terms.product(first, rest));
        Cut { count, before: before.unwrap_or(Type::ONE), after }
    }

    /// `ty = before × after`
    fn regroup(&mut self, ty: Type, count: usize) -> Search<Term> {
        self.deeper(|this| match (count, this.shape(ty)) {
            (0, _) => Ok(this.pad_before(ty)),
            (usize::MAX, _) => Ok(this.pad_after(ty)),
            (2.., Shape::Product(first, rest)) => {
                let inner = this.regroup(rest, count - 1)?;
                let Shape::Product(f, g) = this.shape(this.target(inner)) else { unreachable!("a cut has two sides") };
                let (inner, unassoc) = (this.on_second(first, inner), this.unassoc(first, f, g));
                let assoc = this.invert(unassoc);
                Ok(this.then(inner, assoc))
            }
            _ => Ok(this.id(ty)),
        })
    }

    fn across(&mut self, from: Type, here: Cut, to: Type, there: Cut) -> Search<Option<Term>> {
        let Some((c, d)) = self.attempt_both((here.before, there.before), (here.after, there.after))? else {
            return Ok(None);
        };
        let (open, close) = (self.regroup(from, here.count)?, self.regroup(to, there.count)?);
        let (both, close) = (self.product(c, d), self.invert(close));
        Ok(Some(self.chain([open, both, close])))
    }
}
