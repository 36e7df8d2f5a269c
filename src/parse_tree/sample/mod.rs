//! Members of a set of texts, each given once: the shortest first, or at random.

mod random;
mod shortest;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use foldhash::HashMap;
use regex_syntax::hir::{Class, HirKind};

use crate::regular::{Algebra, CharSet, Graph, Search, SetId, Term};
use random::Random;
use shortest::Shortest;

pub struct Sampler {
    source: Source,
    random: Option<Random>,
    /// After the random walks, it finds what they missed, and knows when nothing is left.
    shortest: Shortest,
}

impl Sampler {
    /// Shortest first if there is no seed.
    pub fn new(algebra: &mut Algebra, term: Term, seed: Option<u64>) -> Search<Self> {
        let source = algebra.question(|algebra| Source::new(algebra, term))?;
        Ok(Sampler { random: seed.map(|seed| Random::new(&source, seed)), shortest: Shortest::new(&source), source })
    }

    pub fn next(&mut self, algebra: &mut Algebra) -> Search<Option<String>> {
        algebra.question(|algebra| {
            if let Some(random) = &mut self.random
                && let Some(text) = random.next(&self.source, algebra)?
            {
                return Ok(Some(text));
            }
            loop {
                match self.shortest.next(&mut self.source, algebra)? {
                    Some(text) if self.random.as_ref().is_some_and(|random| random.has_given(&text)) => {}
                    next => return Ok(next),
                }
            }
        })
    }
}

/// The tiers of characters, from those that read best.
const ASCII_TIERS: usize = 4;
const PRINTABLE_TIERS: usize = 5;

fn tiers() -> Vec<CharSet> {
    let mut left = CharSet::all();
    let classes = ["[a-z]", "[0-9]", "[A-Z]", "[ -~]", r"[\pL\pN\pP\pS]", r"[\t\n\r]", r"[\s\S]"];
    let tier = |class: &&str| {
        let Ok(HirKind::Class(Class::Unicode(class))) = regex_syntax::parse(class).map(|hir| hir.into_kind()) else {
            unreachable!("each tier is a class")
        };
        let tier = CharSet::from_ranges(class.iter().map(|range| (range.start(), range.end()))).intersect(&left);
        left = left.minus(&tier);
        tier
    };
    classes.iter().map(tier).collect()
}

/// A range of characters in one tier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    tier: usize,
    first: char,
    last: char,
}

impl Run {
    fn len(self) -> u64 {
        self.last as u64 - self.first as u64 + 1
    }

    fn cost(self) -> Cost {
        Cost { length: 1, unprintable: u32::from(self.tier >= PRINTABLE_TIERS) }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    length: u32,
    unprintable: u32,
}

impl Cost {
    fn plus(self, other: Cost) -> Cost {
        Cost { length: self.length + other.length, unprintable: self.unprintable + other.unprintable }
    }
}

/// The set as a nondeterministic automaton in which every move leads on to a member.
struct Source {
    moves: Vec<Vec<(SetId, u32)>>,
    accepting: Vec<bool>,
    tiers: Vec<CharSet>,
    runs: HashMap<SetId, Rc<[Run]>>,
}

impl Source {
    fn new(algebra: &mut Algebra, term: Term) -> Search<Self> {
        let graph: Graph = algebra.derivatives(term)?.0.trimmed();
        let moves_from =
            |state| graph.from(state).iter().filter_map(|&(label, to)| Some((algebra.label_set(label)?, to))).collect();
        let moves: Vec<Vec<(SetId, u32)>> = graph.states().map(moves_from).collect();
        let sets: Vec<SetId> = moves.iter().flatten().map(|&(set, _)| set).collect();
        let accepting = graph.states().map(|state| graph.accepts(state)).collect();
        let mut source = Source { moves, accepting, tiers: tiers(), runs: HashMap::default() };
        sets.into_iter().for_each(|set| source.learn(algebra, set));
        Ok(source)
    }

    /// Cuts a set into its runs, the best first.
    fn learn(&mut self, algebra: &Algebra, set: SetId) {
        self.runs.entry(set).or_insert_with(|| {
            let parts: Vec<CharSet> = self.tiers.iter().map(|tier| tier.intersect(algebra.set(set).chars())).collect();
            let parts = parts.iter().enumerate();
            parts.flat_map(|(tier, part)| part.ranges().map(move |(first, last)| Run { tier, first, last })).collect()
        });
    }

    /// For each state the least cost of a way to the end, among moves whose best character `may_take` allows.
    fn costs_to_end(&self, may_take: impl Fn(Cost) -> bool) -> Vec<Option<Cost>> {
        let mut sources = vec![Vec::new(); self.moves.len()];
        for (from, moves) in self.moves.iter().enumerate() {
            moves.iter().for_each(|(set, to)| sources[*to as usize].push((self.runs[set][0].cost(), from)));
        }
        let mut costs = vec![None; self.moves.len()];
        let ends = (0..costs.len()).filter(|&state| self.accepting[state]);
        let mut pending: BinaryHeap<_> = ends.map(|state| Reverse((Cost::default(), state))).collect();
        while let Some(Reverse((cost, state))) = pending.pop() {
            if costs[state].is_none() {
                costs[state] = Some(cost);
                let allowed = sources[state].iter().filter(|(step, _)| may_take(*step));
                pending.extend(allowed.map(|&(step, from)| Reverse((cost.plus(step), from))));
            }
        }
        costs
    }
}
