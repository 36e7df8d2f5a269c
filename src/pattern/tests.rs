//! Both exact constructions against a backtracking reading of the pattern tree, on random patterns.

use std::collections::BTreeSet;

use super::parses::Parses;
use super::*;
use crate::regular::{Algebra, CharSet, Term};
use crate::syntax::regex::Look;

/// What each binder took, in order.
type Bound = Vec<(u32, String)>;

/// Every way to match from `at`, the preferred first: where it ends, and what it binds.
fn parses(algebra: &mut Algebra, pattern: &Ordered, text: &str, at: usize) -> Vec<(usize, Bound)> {
    match pattern {
        Ordered::Element { .. } => unreachable!("these patterns are of text"),
        Ordered::Item(set) => {
            text[at..].chars().take(1).filter(|&c| set.chars().contains(c)).map(|_| (at + 1, Vec::new())).collect()
        }
        Ordered::Sequence(parts) => {
            parts.iter().fold(vec![(at, Vec::new())], |sofar, part| then(algebra, sofar, part, text))
        }
        Ordered::Choice(branches) => branches.iter().flat_map(|branch| parses(algebra, branch, text, at)).collect(),
        Ordered::Bind { binder, body } => {
            let mut ways = parses(algebra, body, text, at);
            ways.iter_mut().for_each(|(end, bound)| bound.push((*binder, text[at..*end].into())));
            ways
        }
        Ordered::Repeat { max: Some(0), .. } => vec![(at, Vec::new())],
        &Ordered::Repeat { ref body, min, max, lazy, .. } => {
            let mut first = parses(algebra, body, text, at);
            first.retain(|(end, _)| min > 0 || max.is_some() || *end > at);
            let rest = (**body).clone().repeated(min.saturating_sub(1), max.map(|max| max - 1), lazy);
            let mut ways = then(algebra, first, &rest, text);
            if min == 0 {
                ways.insert(if lazy { 0 } else { ways.len() }, (at, Vec::new()));
            }
            ways
        }
        Ordered::Look(look) => {
            let holds = match look {
                Look::Start | Look::LineStart => at == 0,
                Look::End | Look::LineEnd => at == text.len(),
                Look::Word { allowed, .. } => {
                    allowed[usize::from(text[..at].ends_with('a'))][usize::from(text[at..].starts_with('a'))]
                }
            };
            if holds { vec![(at, Vec::new())] } else { Vec::new() }
        }
        &Ordered::Longest(term) => {
            let ends = (at..=text.len()).rev().filter(|&end| holds(algebra, term, &text[at..end]));
            ends.map(|end| (end, Vec::new())).collect()
        }
    }
}

/// Each way so far, followed by `next`. Only the first way to each end can win.
fn then(algebra: &mut Algebra, sofar: Vec<(usize, Bound)>, next: &Ordered, text: &str) -> Vec<(usize, Bound)> {
    let mut ways: Vec<(usize, Bound)> = Vec::new();
    for (middle, bound) in sofar {
        for (end, more) in parses(algebra, next, text, middle) {
            if ways.iter().all(|way| way.0 != end) {
                ways.push((end, [bound.clone(), more].concat()));
            }
        }
    }
    ways
}

fn holds(algebra: &mut Algebra, term: Term, text: &str) -> bool {
    let text = algebra.text(text);
    algebra.is_subset(text, term).unwrap()
}

fn random(algebra: &mut Algebra, rng: &mut fastrand::Rng, depth: u32, binders: &mut u32) -> Ordered {
    let mut part = |rng: &mut fastrand::Rng| random(algebra, rng, depth - 1, binders);
    match if depth == 0 { rng.u8(..5) } else { rng.u8(..16) } {
        0..4 => Ordered::text(["a", "b", "ab", "a", ""][rng.usize(..5)]),
        4 => match rng.u8(..5) {
            0 => Ordered::Look(Look::Start),
            1 => Ordered::Look(Look::End),
            2 => Ordered::Look(Look::Word { word: CharSet::of("a"), allowed: [[false, true], [true, false]] }),
            _ => Ordered::wildcard(),
        },
        5..8 => Ordered::Sequence(vec![part(rng), part(rng)]),
        8..10 => Ordered::Choice(vec![part(rng), part(rng)]),
        10..13 => {
            let (min, max) = [(0, None), (0, None), (1, None), (0, Some(1)), (1, Some(3))][rng.usize(..5)];
            part(rng).repeated(min, max, rng.u8(..3) == 0)
        }
        13 => {
            let inner = random(algebra, rng, depth - 1, &mut 0);
            Ordered::Longest(ignoring_looks(algebra, &inner))
        }
        _ => {
            let body = part(rng);
            *binders += 1;
            body.bound(*binders - 1)
        }
    }
}

/// A random finite set of subjects, as a list and as a type.
fn subjects(algebra: &mut Algebra, rng: &mut fastrand::Rng) -> (Vec<String>, Term) {
    let word = |rng: &mut fastrand::Rng| (0..rng.usize(..6)).map(|_| if rng.bool() { 'a' } else { 'b' }).collect();
    let words: Vec<String> = (0..20).map(|_| word(rng)).collect();
    let term = exactly(algebra, words.iter().cloned().collect());
    (words, term)
}

fn exactly(algebra: &mut Algebra, words: BTreeSet<String>) -> Term {
    let words: Vec<Term> = words.iter().map(|word| algebra.text(word)).collect();
    algebra.union(words)
}

fn by_each_construction(algebra: &mut Algebra, automaton: &Automaton, subject: Term) -> [Matches; 3] {
    [Parses::looking_ahead, Parses::tracking_rivals, Parses::ignoring_priority].map(|construction| {
        let parses = construction(algebra, automaton).unwrap();
        Matches::multiply(algebra, automaton, &parses, subject).unwrap()
    })
}

/// The two exact constructions give just `expected`, and the approximate one no less.
fn assert_typed(algebra: &mut Algebra, found: [Term; 3], expected: BTreeSet<String>, seed: u64) {
    let expected = exactly(algebra, expected);
    assert_eq!(algebra.is_equal(found[0], expected), Ok(true), "seed {seed}");
    assert_eq!(algebra.is_equal(found[1], expected), Ok(true), "seed {seed}");
    assert_eq!(algebra.is_subset(expected, found[2]), Ok(true), "seed {seed}");
}

#[test]
fn binder_types_and_languages_are_exact() {
    for seed in 0..1500 {
        let (algebra, rng, binders) = (&mut Algebra::default(), &mut fastrand::Rng::with_seed(seed), &mut 1);
        let parts = vec![random(algebra, rng, 3, binders).bound(0), random(algebra, rng, 3, binders)];
        let pattern = Ordered::Sequence(parts);
        let (words, subject) = subjects(algebra, rng);
        let matched = language(algebra, &pattern).unwrap();
        let mut bound = Bound::new();
        for word in &words {
            let best = parses(algebra, &pattern, word, 0).into_iter().find(|way| way.0 == word.len());
            assert_eq!(holds(algebra, matched, word), best.is_some(), "seed {seed}");
            bound.extend(best.into_iter().flat_map(|way| way.1));
        }
        let automaton = compile(algebra, &[pattern]).unwrap();
        let all = by_each_construction(algebra, &automaton, subject);
        for binder in 0..*binders {
            let found = all.each_ref().map(|matches| matches.bound(algebra, binder).unwrap());
            let expected = bound.iter().filter(|entry| entry.0 == binder).map(|entry| entry.1.clone()).collect();
            assert_typed(algebra, found, expected, seed);
        }
    }
}

#[test]
fn a_rewrite_is_typed_piece_by_piece() {
    for seed in 0..600 {
        let (algebra, rng) = (&mut Algebra::default(), &mut fastrand::Rng::with_seed(seed));
        let arms = [random(algebra, rng, 3, &mut 0), random(algebra, rng, 2, &mut 0)];
        let (words, subject) = subjects(algebra, rng);
        let mut rewrite = |word: &String| {
            let (mut at, mut out) = (0, String::new());
            while at < word.len() {
                let first = |arm| parses(algebra, arm, word, at).into_iter().map(|way| way.0).find(|&end| end > at);
                match arms.iter().map(first).zip(["0", "1"]).find_map(|(end, mark)| Some((end?, mark))) {
                    Some((end, mark)) => (at, out) = (end, out + mark),
                    None => (at, out) = (at + 1, out + &word[at..=at]),
                }
            }
            out
        };
        let expected = words.iter().map(&mut rewrite).collect();
        let automaton = compile_rewrite(algebra, &arms).unwrap();
        let results = [algebra.text("0"), algebra.text("1")];
        let all = by_each_construction(algebra, &automaton, subject);
        let found = all.map(|matches| matches.rewritten(algebra, &results).unwrap());
        assert_typed(algebra, found, expected, seed);
    }
}
