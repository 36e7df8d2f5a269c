//! Inclusion, with a shortest witness where it fails.
//!
//! The search walks pairs, breadth first: one partial derivative of the left side, and the union of all those
//! of the right side after the same word. A pair is dropped when one seen no later has the same left and
//! fewer alternatives on the right, since that one fails at least as soon. This antichain is what decides
//! `[ab]*a[ab]{40} <= [abc]*a[abc]{40}` in 42 pairs, where determinising would take 2⁴⁰.

use foldhash::{HashMap, HashSet};

use super::term::Node;
use super::{Algebra, Item, Search, Term, Word};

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
    /// The pair before, and the item that led from it.
    from: Option<(u32, Item)>,
    obscurity: u32,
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
        let found = self.question(|algebra| algebra.search(part, whole, Demand::Hold, Order::FewestAlternatives))?;
        self.known_subsets.insert((part, whole), found.is_none());
        Ok(found.is_none())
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

    /// The set of just this word.
    pub fn word(&mut self, items: &[Item]) -> Term {
        items.iter().rev().fold(Term::EMPTY, |rest, &item| {
            let first = match item {
                Item::Char(c) => self.class(super::CharSet::single(c)),
                Item::Element => self.minus(Term::ITEM, Term::CHAR),
            };
            self.concat(first, rest)
        })
    }

    /// The text, if the term is just one.
    pub fn only_text(&mut self, term: Term) -> Search<Option<String>> {
        let Some(word) = self.example(term)?.filter(|word| !word.0.contains(&Item::Element)) else { return Ok(None) };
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
        let mut level = vec![Pair { left, right, from: None, obscurity: 0 }];
        while !level.is_empty() {
            match order {
                Order::FewestAlternatives => level.sort_by_key(|pair| self.members(&pair.right).len()),
                Order::MostReadable => level.sort_by_key(|pair| pair.obscurity),
            }
            // The left is unfolded pair by pair, and not by its cached moves, so that what many derivatives
            // share is walked once: a row of n optional parts then costs n steps and not n².
            let mut pending: Vec<Pair> = level.drain(..).rev().collect();
            while let Some(pair) = pending.pop() {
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
                    return Ok(Some(word_to(pair, &pairs)));
                }
                self.unfold(pair.left, &mut same, &mut moves)?;
                pending.extend(same.drain(..).map(|left| Pair { left, ..pair }));
                if moves.is_empty() {
                    continue;
                }
                let steps = self.step(pair.right)?;
                self.spend(moves.len() * steps.len().div_ceil(2))?;
                for (set, left) in moves.drain(..) {
                    for &(region, right) in steps.iter() {
                        if let Some(shared) = self.overlap(set, region).filter(|_| !self.plainly_within(left, right)) {
                            let (item, obscurity) = self.example_item(shared);
                            let obscurity = pair.obscurity.saturating_add(obscurity);
                            level.push(Pair { left, right, from: Some((pairs.len() as u32, item)), obscurity });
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
}

fn word_to(last: Pair, pairs: &[Pair]) -> Word {
    let steps = std::iter::successors(last.from, |&(before, _)| pairs[before as usize].from);
    let mut items: Vec<Item> = steps.map(|(_, item)| item).collect();
    items.reverse();
    Word(items)
}
