//! The complete method: a coercion that follows the source a character at a time.
//!
//! A goal is `rest ≤ t₁ + … + tₙ`: what is left of the source, and each thing that may be left of the target. Its proof
//! takes the source apart as far as its first class, coerces what follows by another goal, and puts the character
//! back in front of whichever `tᵢ` came out. Each goal is a `fix`, and there are finitely many. A step touches only the
//! front of a value, so the whole runs in linear time.
//!
//! A goal already met, with the same source and only some of the targets, serves as well. That is the antichain of
//! `regular::inclusion`, and it keeps `[ab]*a[ab]{40}` from being determinised.

use std::collections::VecDeque;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::super::term::{Axiom, Class, Shape, Term, Type};
use super::{Known, Synthesis};
use crate::regular::{CharSet, Search};

/// The ways to begin a value of a target.
#[derive(Default)]
pub(super) struct Front {
    /// The types that the target unfolds to, each with a coercion back to it.
    ways_back: HashMap<Type, Term>,
    /// Those of them that are `class × rest`, the preferred first.
    moves: Vec<Move>,
}

#[derive(Clone, Copy, PartialEq)]
struct Move {
    class: Type,
    rest: Type,
    back: Term,
}

#[derive(Default)]
struct Goals {
    /// For each source, its lists of targets and their terms.
    by_source: HashMap<Type, Vec<(Vec<Type>, Term)>>,
    pending: VecDeque<Term>,
    /// For each target, the sources that have been taken apart.
    cases: HashMap<Type, Known>,
    failed: bool,
}

impl Synthesis<'_> {
    pub(super) fn by_derivatives(&mut self, from: Type, to: Type) -> Search<Option<Term>> {
        let tidy = self.tidy(from)?;
        if let Some(&back) = self.front(to)?.ways_back.get(&self.target(tidy)) {
            return Ok(Some(self.then(tidy, back)));
        }
        let mut goals = Goals::default();
        let root = self.goal(&mut goals, self.target(tidy), vec![to]);
        while let Some(fix) = goals.pending.pop_front() {
            let body = self.by_cases(&mut goals, self.source(fix), self.target(fix))?;
            if goals.failed {
                return Ok(None);
            }
            self.define(fix, body);
        }
        Ok(Some(self.then(tidy, root)))
    }

    fn goal(&mut self, goals: &mut Goals, from: Type, targets: Vec<Type>) -> Term {
        let to = targets.iter().copied().rev().reduce(|rest, first| self.terms.sum(first, rest));
        let fix = self.declare(from, to.unwrap_or(Type::ZERO));
        goals.by_source.entry(from).or_default().push((targets, fix));
        goals.pending.push_back(fix);
        fix
    }

    /// One step towards a sum, a `class × rest`, `0` or `1`, by an equality.
    fn unfold(&mut self, ty: Type) -> Option<Term> {
        match self.shape(ty) {
            Shape::Class(_) => Some(self.pad_after(ty)),
            Shape::Star(body) => Some(self.unwrap(body)),
            Shape::Product(first, rest) => match self.shape(first) {
                Shape::Zero => Some(self.axiom(Axiom::AbortL, ty, Type::ZERO)),
                Shape::One => Some(self.axiom(Axiom::Proj, ty, rest)),
                Shape::Sum(left, right) => Some(self.distribute(left, right, rest)),
                Shape::Product(e, f) => Some(self.unassoc(e, f, rest)),
                Shape::Star(body) => {
                    let unwrap = self.unwrap(body);
                    Some(self.on_first(unwrap, rest))
                }
                Shape::Class(_) | Shape::Anchor(_) => None,
            },
            Shape::Zero | Shape::One | Shape::Anchor(_) | Shape::Sum(..) => None,
        }
    }

    fn front(&mut self, target: Type) -> Search<Rc<Front>> {
        if let Some(known) = self.fronts.get(&target) {
            return Ok(known.clone());
        }
        let (mut front, mut pending) = (Front::default(), vec![self.id(target)]);
        while let Some(back) = pending.pop() {
            self.spend(2)?;
            let ty = self.source(back);
            // An empty iteration of the target comes back to where it began, and ends here.
            if *front.ways_back.entry(ty).or_insert(back) != back {
                continue;
            }
            let mut steps = match (self.unfold(ty), self.shape(ty)) {
                (Some(unfold), _) => vec![self.invert(unfold)],
                (None, Shape::Sum(left, right)) => vec![self.tag_right(left, right), self.tag_left(left, right)],
                (None, Shape::Product(class, rest)) if matches!(self.shape(class), Shape::Class(_)) => {
                    front.moves.push(Move { class, rest, back });
                    continue;
                }
                _ => continue,
            };
            steps.retain(|&step| !front.ways_back.contains_key(&self.source(step)));
            pending.extend(steps.into_iter().map(|step| self.then(step, back)));
        }
        Ok(self.fronts.entry(target).or_insert(Rc::new(front)).clone())
    }

    /// Takes the source apart as far as its first character.
    fn by_cases(&mut self, goals: &mut Goals, from: Type, to: Type) -> Search<Term> {
        let front = self.front(to)?;
        let needs = |this: &mut Self, ty| match (this.unfold(ty), this.shape(ty)) {
            _ if front.ways_back.contains_key(&ty) => [None, None],
            (Some(unfold), _) => [Some(this.target(unfold)), None],
            (None, Shape::Sum(left, right)) => [Some(left), Some(right)],
            _ => [None, None],
        };
        let mut known = goals.cases.remove(&to).unwrap_or_default();
        let term = self.bottom_up(from, &mut known, needs, |this, ty, known| {
            Ok(match (this.unfold(ty), this.shape(ty)) {
                _ if let Some(&back) = front.ways_back.get(&ty) => back,
                (Some(unfold), _) => this.then(unfold, known[&this.target(unfold)]),
                (None, Shape::Sum(left, right)) => this.either(known[&left], known[&right]),
                (None, Shape::Product(class, rest)) => this.by_first_character(goals, class, rest, &front, to)?,
                (None, Shape::Zero) => this.absurd(to),
                // The source may end here and the target may not. What is built from now on is thrown away.
                _ => {
                    goals.failed = true;
                    this.declare(ty, to)
                }
            })
        });
        goals.cases.insert(to, known);
        term
    }

    fn class_of(&self, ty: Type) -> Class {
        let Shape::Class(class) = self.shape(ty) else { unreachable!("a move begins with a class") };
        class
    }

    /// The class in parts whose characters the target cannot tell apart, each with the moves that take it.
    fn regions(&mut self, class: Type, front: &Front) -> Search<Vec<(CharSet, Vec<Move>)>> {
        let mut regions = vec![(self.terms.chars(self.class_of(class)).clone(), Vec::new())];
        for &way in &front.moves {
            let (taken, mut work) = (self.terms.chars(self.class_of(way.class)), 0);
            for at in 0..regions.len() {
                let (chars, moves) = &mut regions[at];
                work += 1 + (chars.ranges().len() + taken.ranges().len()) / 16;
                let shared = chars.intersect(taken);
                if shared == *chars {
                    moves.push(way);
                } else if !shared.is_empty() {
                    *chars = chars.minus(&shared);
                    let moves = [&moves[..], &[way]].concat();
                    work += moves.len();
                    regions.push((shared, moves));
                }
            }
            self.spend(work)?;
        }
        Ok(regions)
    }

    /// `class × rest ≤ to`, splitting the class where the target needs it.
    fn by_first_character(
        &mut self,
        goals: &mut Goals,
        class: Type,
        rest: Type,
        front: &Front,
        to: Type,
    ) -> Search<Term> {
        let mut so_far: Option<(Type, Term)> = None;
        for (chars, moves) in self.regions(class, front)? {
            let region = self.terms.class(chars.clone());
            let term = self.past_character(goals, region, rest, moves, to)?;
            so_far = Some(match so_far {
                None => (region, term),
                Some((others, for_others)) => {
                    let whole = self.terms.class(chars.union(self.terms.chars(self.class_of(others))));
                    let parts = self.terms.sum(region, others);
                    let split = self.axiom(Axiom::Split, whole, parts);
                    let (split, cases) = (self.on_first(split, rest), self.distribute(region, others, rest));
                    let either = self.either(term, for_others);
                    (whole, self.chain([split, cases, either]))
                }
            });
        }
        Ok(so_far.expect("a class is never empty").1)
    }

    /// `region × rest ≤ to`, where each of the moves takes all of the region.
    fn past_character(
        &mut self,
        goals: &mut Goals,
        region: Type,
        rest: Type,
        mut moves: Vec<Move>,
        to: Type,
    ) -> Search<Term> {
        let mut by_rest: HashMap<Type, Move> = HashMap::default();
        moves.retain(|&way| *by_rest.entry(way.rest).or_insert(way) == way);
        let (targets, coerce_rest) = self.goal_within(goals, rest, moves.iter().map(|way| way.rest).collect())?;
        if let [only] = targets[..] {
            let widen = self.widen(region, by_rest[&only].class);
            let both = self.product(widen, coerce_rest);
            return Ok(self.then(both, by_rest[&only].back));
        }
        let recurse = self.on_second(region, coerce_rest);
        let mut put_back: Option<(Type, Term)> = None;
        for target in targets.into_iter().rev() {
            let widen = self.widen(region, by_rest[&target].class);
            let widen = self.on_first(widen, target);
            let this_way = self.then(widen, by_rest[&target].back);
            put_back = Some(match put_back {
                None => (target, this_way),
                Some((others, other_ways)) => {
                    let (either, all) = (self.either(this_way, other_ways), self.terms.sum(target, others));
                    let from = self.terms.product(region, all);
                    let cases = self.axiom(Axiom::DistL, from, self.source(either));
                    (all, self.then(cases, either))
                }
            });
        }
        Ok(match put_back {
            Some((_, put_back)) => self.then(recurse, put_back),
            // Nothing takes the character, which is right only if nothing can follow it.
            None => {
                let (abort, absurd) = (self.axiom(Axiom::AbortR, self.target(recurse), Type::ZERO), self.absurd(to));
                self.chain([recurse, abort, absurd])
            }
        })
    }

    /// Some of the targets, and a coercion to their sum.
    fn goal_within(&mut self, goals: &mut Goals, from: Type, targets: Vec<Type>) -> Search<(Vec<Type>, Term)> {
        let offered: HashSet<Type> = targets.iter().copied().collect();
        if offered.contains(&from) {
            return Ok((vec![from], self.id(from)));
        }
        let mut work = 0;
        let mut is_offered = |target| {
            work += 1;
            offered.contains(target)
        };
        let known = goals.by_source.get(&from).into_iter().flatten();
        let found = known.rev().find(|(known, _)| known.len() <= targets.len() && known.iter().all(&mut is_offered));
        let found = found.cloned();
        self.spend(targets.len() + (work + goals.by_source.get(&from).map_or(0, Vec::len)) / 8)?;
        Ok(found.unwrap_or_else(|| (targets.clone(), self.goal(goals, from, targets))))
    }
}
