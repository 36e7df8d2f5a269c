//! Inclusion, with a smallest witness where it fails.
//!
//! The search walks pairs, breadth first: one partial derivative of the left side, and the union of all those
//! of the right side after the same word. A pair is dropped when one seen no later has the same left and
//! fewer alternatives on the right, since that one fails at least as soon. This antichain is what decides
//! `[ab]*a[ab]{40} <= [abc]*a[abc]{40}` in 42 pairs, where determinising would take 2⁴⁰.
//!
//! An element counts for as much as the smallest one that will do, so a pair reached by one waits for its turn.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::term::Node;
use super::word::Cost;
use super::{Algebra, Search, SetId, Term, Word};

/// Right sides kept for each left. More would prune little, and make each test linear in the search.
const ANTICHAIN: usize = 24;

/// What the right side must do with each word of the left.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Hold,
    StartWith,
}

#[derive(Clone, Copy)]
struct Pair {
    left: Term,
    right: Term,
    /// The pair before, and the set of the item that led from it.
    from: Option<(u32, SetId)>,
    cost: Cost,
}

/// Which pairs of one length go first, and so get to prune the others.
#[derive(Clone, Copy)]
enum Order {
    FewestAlternatives,
    MostReadable,
}

impl Algebra {
    /// A shortest sequence of `part` that is not in `whole`, and among those one that reads well.
    pub fn counterexample(&mut self, part: Term, whole: Term) -> Search<Option<Word>> {
        if self.is_subset(part, whole)? { Ok(None) } else { self.readable_witness(part, whole, Demand::Hold) }
    }

    /// A shortest sequence of `part` that no sequence of `whole` starts with.
    pub fn stray_prefix(&mut self, part: Term, whole: Term) -> Search<Option<Word>> {
        self.readable_witness(part, whole, Demand::StartWith)
    }

    pub fn is_subset(&mut self, part: Term, whole: Term) -> Search<bool> {
        if self.plainly_within(part, whole) {
            return Ok(true);
        }
        if let Some(&known) = self.known_subsets.get(&(part, whole)) {
            return Ok(known);
        }
        let guesses = self.inhabitants.guesses;
        let found = self.question(|algebra| algebra.search(part, whole, Demand::Hold, Order::FewestAlternatives))?;
        if found.is_some() || self.inhabitants.guesses == guesses {
            self.known_subsets.insert((part, whole), found.is_none());
        }
        Ok(found.is_none())
    }

    /// A smallest member, found in one search.
    pub(super) fn smallest(&mut self, term: Term) -> Search<Option<Word>> {
        if self.is_plainly_text(term) {
            return self.example(term);
        }
        self.question(|algebra| algebra.search(term, Term::NEVER, Demand::Hold, Order::FewestAlternatives))
    }

    fn readable_witness(&mut self, part: Term, whole: Term, demand: Demand) -> Search<Option<Word>> {
        const POLISHING_STEPS: u64 = 300_000;
        let found = self.question(|algebra| algebra.search(part, whole, demand, Order::FewestAlternatives))?;
        Ok(found.and_then(|word| {
            let polished =
                self.briefly(POLISHING_STEPS, |algebra| algebra.search(part, whole, demand, Order::MostReadable));
            polished.unwrap_or(Some(word))
        }))
    }

    pub fn is_equal(&mut self, a: Term, b: Term) -> Search<bool> {
        Ok(self.is_subset(a, b)? && self.is_subset(b, a)?)
    }

    pub fn is_empty(&mut self, term: Term) -> Search<bool> {
        Ok(!self.facts(term).inhabited && self.is_subset(term, Term::NEVER)?)
    }

    /// A shortest member.
    pub fn example(&mut self, term: Term) -> Search<Option<Word>> {
        self.counterexample(term, Term::NEVER)
    }

    /// The text, if the term is just one.
    pub fn only_text(&mut self, term: Term) -> Search<Option<String>> {
        let Some(word) = self.example(term)?.filter(Word::is_text) else { return Ok(None) };
        let just_it = self.word(&word.0);
        Ok(self.is_subset(term, just_it)?.then(|| word.to_string()))
    }

    fn search(&mut self, left: Term, right: Term, demand: Demand, order: Order) -> Search<Option<Word>> {
        let (left, right) = match *self.node(left) {
            Node::Minus(kept, removed) if demand == Demand::Hold => (kept, self.or(right, removed)),
            _ => (left, right),
        };
        let (mut pairs, mut same, mut moves) = (Vec::<Pair>::new(), Vec::new(), Vec::new());
        let mut seen = HashSet::default();
        let mut antichains: HashMap<Term, Vec<Term>> = HashMap::default();
        let mut levels = BTreeMap::from([(0, vec![Pair { left, right, from: None, cost: Cost::default() }])]);
        while let Some((_, mut level)) = levels.pop_first() {
            match order {
                Order::FewestAlternatives => level.sort_by_key(|pair| self.members(&pair.right).len()),
                Order::MostReadable => level.sort_by_key(|pair| pair.cost.obscurity),
            }
            // The left is unfolded pair by pair, and not by its cached moves, so that what many derivatives
            // share is walked once: a row of n optional parts then costs n steps and not n².
            level.reverse();
            while let Some(pair) = level.pop() {
                if !seen.insert((pair.left, pair.right)) {
                    continue;
                }
                let rights = antichains.entry(pair.left).or_default();
                self.spend(1 + rights.len() / 4)?;
                if rights.iter().any(|&earlier| self.has_all_members(pair.right, earlier)) {
                    continue;
                }
                if rights.len() < ANTICHAIN {
                    rights.push(pair.right);
                }
                if self.is_nullable(pair.left) && !self.meets(pair.right, demand)? {
                    return self.word_to(pair, &pairs).map(Some);
                }
                self.unfold(pair.left, &mut same, &mut moves)?;
                level.extend(same.drain(..).map(|left| Pair { left, ..pair }));
                if moves.is_empty() {
                    continue;
                }
                let steps = self.step(pair.right)?;
                self.spend(moves.len() * steps.len().div_ceil(2))?;
                for (set, left) in moves.drain(..) {
                    for &(region, right) in steps.iter() {
                        if let Some(shared) = self.overlap(set, region)
                            && !self.plainly_within(left, right)
                            && let Some(cost) = self.member_cost(shared)?
                        {
                            let (from, cost) = (Some((pairs.len() as u32, shared)), pair.cost.plus(cost));
                            levels.entry(cost.size).or_default().push(Pair { left, right, from, cost });
                        }
                    }
                }
                pairs.push(pair);
            }
        }
        Ok(None)
    }

    fn meets(&mut self, rest: Term, demand: Demand) -> Search<bool> {
        Ok(self.is_nullable(rest) || (demand == Demand::StartWith && !self.is_empty(rest)?))
    }

    fn has_all_members(&self, whole: Term, part: Term) -> bool {
        let (whole, part) = (self.members(&whole), self.members(&part));
        part.len() <= whole.len() && part.iter().all(|member| whole.binary_search(member).is_ok())
    }

    fn word_to(&mut self, last: Pair, pairs: &[Pair]) -> Search<Word> {
        let mut items = Vec::new();
        for (_, set) in std::iter::successors(last.from, |&(before, _)| pairs[before as usize].from) {
            items.extend(self.member(set)?);
        }
        items.reverse();
        Ok(Word(items))
    }
}
