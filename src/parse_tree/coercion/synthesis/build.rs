//! Making terms: equal ones are shared, and identities are left out.

use super::super::term::{Axiom, Node, Rule, Shape, Term, Type};
use super::Synthesis;

impl Synthesis<'_> {
    pub(super) fn shape(&self, ty: Type) -> Shape {
        self.terms.shape(ty)
    }

    pub(super) fn source(&self, term: Term) -> Type {
        self.terms.node(term).from
    }

    pub(super) fn target(&self, term: Term) -> Type {
        self.terms.node(term).to
    }

    pub(super) fn is_nullable(&mut self, ty: Type) -> bool {
        for next in self.nullable.len() as u32..=ty.0 {
            let known = |part: Type| self.nullable[part.0 as usize];
            self.nullable.push(match self.shape(Type(next)) {
                Shape::Sum(left, right) => known(left) || known(right),
                Shape::Product(first, second) => known(first) && known(second),
                shape => !matches!(shape, Shape::Zero | Shape::Class(_)),
            });
        }
        self.nullable[ty.0 as usize]
    }

    fn add(&mut self, rule: Rule, from: Type, to: Type) -> Term {
        self.steps_left = self.steps_left.saturating_sub(1);
        let (node, nodes) = (Node { rule, from, to }, &mut self.terms.nodes);
        *self.built.entry(node).or_insert_with(|| {
            nodes.push(node);
            Term(nodes.len() as u32 - 1)
        })
    }

    /// A `fix` that is its own body until `define` gives it one.
    pub(super) fn declare(&mut self, from: Type, to: Type) -> Term {
        let term = Term(self.terms.nodes.len() as u32);
        self.terms.nodes.push(Node { rule: Rule::Fix(term), from, to });
        term
    }

    pub(super) fn define(&mut self, fix: Term, body: Term) {
        self.terms.nodes[fix.0 as usize].rule = Rule::Fix(body);
    }

    pub(super) fn axiom(&mut self, axiom: Axiom, from: Type, to: Type) -> Term {
        self.add(Rule::Axiom(axiom), from, to)
    }

    pub(super) fn inverse(&mut self, axiom: Axiom, from: Type, to: Type) -> Term {
        self.add(Rule::Inverse(axiom), from, to)
    }

    pub(super) fn id(&mut self, ty: Type) -> Term {
        self.axiom(Axiom::Id, ty, ty)
    }

    fn is_id(&self, term: Term) -> bool {
        self.terms.node(term).rule == Rule::Axiom(Axiom::Id)
    }

    pub(super) fn then(&mut self, c: Term, d: Term) -> Term {
        match (self.is_id(c), self.is_id(d)) {
            (true, _) => d,
            (_, true) => c,
            _ => self.add(Rule::Then(c, d), self.source(c), self.target(d)),
        }
    }

    pub(super) fn chain<const N: usize>(&mut self, steps: [Term; N]) -> Term {
        steps.into_iter().rev().reduce(|rest, step| self.then(step, rest)).expect("a chain has a step")
    }

    fn combine(&mut self, rule: Rule, from: Type, to: Type) -> Term {
        if rule.parts().all(|part| self.is_id(part)) { self.id(from) } else { self.add(rule, from, to) }
    }

    pub(super) fn sum(&mut self, c: Term, d: Term) -> Term {
        let from = self.terms.sum(self.source(c), self.source(d));
        let to = self.terms.sum(self.target(c), self.target(d));
        self.combine(Rule::Sum(c, d), from, to)
    }

    pub(super) fn product(&mut self, c: Term, d: Term) -> Term {
        let from = self.terms.product(self.source(c), self.source(d));
        let to = self.terms.product(self.target(c), self.target(d));
        self.combine(Rule::Product(c, d), from, to)
    }

    pub(super) fn star(&mut self, c: Term) -> Term {
        let (from, to) = (self.terms.star(self.source(c)), self.terms.star(self.target(c)));
        self.combine(Rule::Star(c), from, to)
    }

    /// `c × id`
    pub(super) fn on_first(&mut self, c: Term, second: Type) -> Term {
        let id = self.id(second);
        self.product(c, id)
    }

    /// `id × d`
    pub(super) fn on_second(&mut self, first: Type, d: Term) -> Term {
        let id = self.id(first);
        self.product(id, d)
    }

    /// `E + F ≤ G`, from `E ≤ G` and `F ≤ G`.
    pub(super) fn either(&mut self, c: Term, d: Term) -> Term {
        let both = self.sum(c, d);
        let untag = self.axiom(Axiom::Untag, self.target(both), self.target(c));
        self.then(both, untag)
    }

    pub(super) fn tag_left(&mut self, left: Type, right: Type) -> Term {
        let sum = self.terms.sum(left, right);
        self.axiom(Axiom::TagL, left, sum)
    }

    pub(super) fn tag_right(&mut self, left: Type, right: Type) -> Term {
        let (tag, sum) = (self.tag_left(right, left), self.terms.sum(left, right));
        let retag = self.axiom(Axiom::Retag, self.target(tag), sum);
        self.then(tag, retag)
    }

    /// `0 ≤ E`
    pub(super) fn absurd(&mut self, ty: Type) -> Term {
        if ty == Type::ZERO {
            return self.id(ty);
        }
        let tag = self.tag_left(Type::ZERO, ty);
        let untag = self.axiom(Axiom::UntagL, self.target(tag), ty);
        self.then(tag, untag)
    }

    pub(super) fn widen(&mut self, from: Type, to: Type) -> Term {
        self.axiom(if from == to { Axiom::Id } else { Axiom::Widen }, from, to)
    }

    /// `E = 1 × E`
    pub(super) fn pad_before(&mut self, ty: Type) -> Term {
        let padded = self.terms.product(Type::ONE, ty);
        self.inverse(Axiom::Proj, ty, padded)
    }

    /// `E = E × 1`
    pub(super) fn pad_after(&mut self, ty: Type) -> Term {
        let (before, padded) = (self.pad_before(ty), self.terms.product(ty, Type::ONE));
        let swap = self.inverse(Axiom::Swap, self.target(before), padded);
        self.then(before, swap)
    }

    /// `E* = 1 + E × E*`
    pub(super) fn unwrap(&mut self, body: Type) -> Term {
        let star = self.terms.star(body);
        let more = self.terms.product(body, star);
        let unrolled = self.terms.sum(Type::ONE, more);
        self.inverse(Axiom::Wrap, star, unrolled)
    }

    /// `(E × F) × G = E × (F × G)`
    pub(super) fn unassoc(&mut self, e: Type, f: Type, g: Type) -> Term {
        let (ef, fg) = (self.terms.product(e, f), self.terms.product(f, g));
        let (from, to) = (self.terms.product(ef, g), self.terms.product(e, fg));
        self.inverse(Axiom::Assoc, from, to)
    }

    /// `(E + F) × G = E × G + F × G`
    pub(super) fn distribute(&mut self, e: Type, f: Type, g: Type) -> Term {
        let (ef, eg, fg) = (self.terms.sum(e, f), self.terms.product(e, g), self.terms.product(f, g));
        let (from, to) = (self.terms.product(ef, g), self.terms.sum(eg, fg));
        self.axiom(Axiom::DistR, from, to)
    }

    /// The inverse of a term made of equalities.
    pub(super) fn invert(&mut self, term: Term) -> Term {
        let Node { rule, from, to } = self.terms.node(term);
        match rule {
            Rule::Axiom(Axiom::Id) => term,
            Rule::Axiom(axiom) => self.inverse(axiom, to, from),
            Rule::Inverse(axiom) => self.axiom(axiom, to, from),
            Rule::Product(c, d) | Rule::Then(c, d) => {
                let (c, d) = (self.invert(c), self.invert(d));
                if matches!(rule, Rule::Then(..)) { self.then(d, c) } else { self.product(c, d) }
            }
            Rule::Sum(..) | Rule::Star(_) | Rule::Fix(_) => unreachable!("no regrouping is made of these"),
        }
    }
}
