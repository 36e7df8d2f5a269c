//! Members found by random walks. Only whole numbers decide a walk, so a seed means the same on every machine.

use foldhash::HashSet;

use super::{ASCII_TIERS, Cost, Run, Source};
use crate::regular::{Algebra, Search};

/// After so many walks in a row that find nothing new, a way of walking is given up.
const PATIENCE: u64 = 60;
/// How many characters more than twice the shortest member a walk may take before it heads for the end.
const LEEWAY: u64 = 40;

/// SplitMix64. A crate's generator might change its numbers from one release to the next.
struct Generator(u64);

impl Generator {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ (mixed >> 31)) * u128::from(bound)) >> 64) as u64
    }

    /// A choice by weight, and a number below that weight. With the chance `spare`, there is no choice.
    fn pick<T>(&mut self, mut choices: impl Iterator<Item = (T, u64)> + Clone, spare: u64) -> Option<(T, u64)> {
        let mut left = self.below(choices.clone().map(|choice| choice.1).sum::<u64>() + spare);
        choices.find_map(|(choice, weight)| match left.checked_sub(weight) {
            Some(rest) => {
                left = rest;
                None
            }
            None => Some((choice, left)),
        })
    }
}

/// A way of walking: the moves that it may take, and the cost from each state to the end by them.
struct Manner {
    only_printable: bool,
    to_end: Vec<Option<Cost>>,
}

pub struct Random {
    generator: Generator,
    /// Those not yet given up. The last is in use.
    manners: Vec<Manner>,
    given: HashSet<String>,
}

impl Random {
    pub fn new(source: &Source, seed: u64) -> Self {
        let manners = [false, true].map(|only_printable| Manner {
            only_printable,
            to_end: source.costs_to_end(|step| !only_printable || step.unprintable == 0),
        });
        let manners = manners.into_iter().filter(|manner| manner.to_end[0].is_some()).collect();
        Random { generator: Generator(seed), manners, given: HashSet::default() }
    }

    pub fn has_given(&self, text: &str) -> bool {
        self.given.contains(text)
    }

    /// A new member, unless walks have stopped finding any.
    pub fn next(&mut self, source: &Source, algebra: &mut Algebra) -> Search<Option<String>> {
        while let Some(manner) = self.manners.last() {
            for misses in 0..PATIENCE {
                let text = manner.walk(source, &mut self.generator, misses);
                algebra.spend(1 + text.len() / 8)?;
                if self.given.insert(text.clone()) {
                    return Ok(Some(text));
                }
            }
            self.manners.pop();
        }
        Ok(None)
    }
}

impl Manner {
    /// The more walks have missed, the longer this one tends to be.
    fn walk(&self, source: &Source, generator: &mut Generator, misses: u64) -> String {
        let distance = |state: u32| self.to_end[state as usize].map(|cost| u64::from(cost.length));
        let free_steps = 2 * distance(0).unwrap_or(0) + LEEWAY * (1 + misses);
        let (mut state, mut text) = (0, String::new());
        for step in 0.. {
            let moves = source.moves[state as usize].iter().filter_map(|&(set, to)| {
                let runs = favourites(&source.runs[&set]);
                let allowed = distance(to).is_some() && !(self.only_printable && runs[0].cost().unprintable > 0);
                // A large class counts for more, so that `\w+` tends to be a word and not a letter.
                let weight = 2 + u64::from(runs.iter().map(|run| run.len()).sum::<u64>().min(64).ilog2());
                (allowed && (step < free_steps || distance(to) < distance(state)))
                    .then_some(((runs, to), weight * (1 + misses)))
            });
            let stopping = u64::from(source.accepting[state as usize]);
            let Some(((runs, to), _)) = generator.pick(moves, stopping) else { break };
            let chosen = generator.pick(runs.iter().map(|run| (run.first, run.len())), 0);
            text.extend(chosen.and_then(|(first, offset)| char::from_u32(first as u32 + offset as u32)));
            state = to;
        }
        text
    }
}

/// A set's printable ASCII if it has any, and otherwise its best tier.
fn favourites(runs: &[Run]) -> &[Run] {
    let worst = runs[0].tier.max(ASCII_TIERS - 1);
    &runs[..runs.partition_point(|run| run.tier <= worst)]
}
