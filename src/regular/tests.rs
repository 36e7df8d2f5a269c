//! The algebra against brute force, on random terms over a tiny alphabet.

use std::collections::BTreeSet;

use super::*;

/// Sets are compared on the words over `a` and `b` up to this length.
const LONGEST: usize = 5;

type Words = BTreeSet<String>;

fn all_words() -> Vec<String> {
    let mut words = vec![String::new()];
    for at in 0..(1 << LONGEST) - 1 {
        words.extend(["a", "b"].map(|letter| format!("{}{letter}", words[at])));
    }
    words
}

fn joined(first: &Words, second: &Words) -> Words {
    first.iter().flat_map(|a| second.iter().map(move |b| format!("{a}{b}"))).filter(|w| w.len() <= LONGEST).collect()
}

fn repeated(body: &Words, min: u32, max: u32) -> Words {
    let powers = std::iter::successors(Some(Words::from([String::new()])), |power| Some(joined(power, body)));
    powers.take(max as usize + 1).skip(min as usize).flatten().collect()
}

/// A term, and its short words worked out without it.
fn random(algebra: &mut Algebra, rng: &mut fastrand::Rng, depth: u32) -> (Term, Words) {
    if depth == 0 || rng.u8(..8) == 0 {
        return match ["a", "b", "ab", "", "class"][rng.usize(..5)] {
            "class" => (algebra.class(CharSet::of("ab")), Words::from(["a".into(), "b".into()])),
            text => (algebra.text(text), Words::from([text.into()])),
        };
    }
    let ((a, a_words), (b, b_words)) = (random(algebra, rng, depth - 1), random(algebra, rng, depth - 1));
    match rng.u8(..11) {
        0 | 1 => (algebra.concat(a, b), joined(&a_words, &b_words)),
        2 | 3 => (algebra.or(a, b), &a_words | &b_words),
        4 | 5 => (algebra.star(a), repeated(&a_words, 0, LONGEST as u32)),
        6 => (algebra.and(a, b), &a_words & &b_words),
        7 => (algebra.minus(a, b), &a_words - &b_words),
        8 => (algebra.marked(Mark(0, Purpose::Origin), a), a_words),
        9 => (algebra.simplify(a), a_words),
        _ => {
            let (min, extra) = (rng.u32(..3), rng.u32(..3));
            let max = (extra < 2).then_some(min + extra);
            (algebra.repeat(a, min, max), repeated(&a_words, min, max.unwrap_or(min + LONGEST as u32)))
        }
    }
}

fn members(algebra: &mut Algebra, term: Term) -> Words {
    let holds = |word: &String| {
        let word = algebra.text(word);
        algebra.is_subset(word, term).unwrap()
    };
    all_words().into_iter().filter(holds).collect()
}

fn for_random_pairs(mut test: impl FnMut(&mut Algebra, (Term, Words), (Term, Words))) {
    for seed in 0..400 {
        let (algebra, rng) = (&mut Algebra::default(), &mut fastrand::Rng::with_seed(seed));
        let (a, b) = (random(algebra, rng, 4), random(algebra, rng, 3));
        test(algebra, a, b);
    }
}

#[test]
fn a_term_holds_exactly_its_words() {
    for_random_pairs(|algebra, (term, words), _| assert_eq!(members(algebra, term), words));
}

#[test]
fn a_witness_is_a_shortest_counterexample() {
    for_random_pairs(|algebra, (a, a_words), (b, b_words)| {
        let witness = algebra.counterexample(a, b).unwrap().map(|word| word.to_string());
        let witness = witness.filter(|word| word.len() <= LONGEST);
        let outside = &a_words - &b_words;
        assert_eq!(witness.as_ref().map(String::len), outside.iter().map(String::len).min());
        assert!(witness.is_none_or(|word| outside.contains(&word)));
    });
}

#[test]
fn quotients_factors_and_reversal_are_exact_on_finite_sets() {
    for_random_pairs(|algebra, (a, a_words), (b, b_words)| {
        let short = algebra.repeat(Term::CHAR, 0, Some(LONGEST as u32));
        let a = algebra.and(a, short);
        let cuts = || a_words.iter().flat_map(|word| (0..=word.len()).map(|at| word.split_at(at)));
        let suffixes = cuts().filter(|cut| b_words.contains(cut.0)).map(|cut| cut.1.to_string()).collect();
        let prefixes = cuts().filter(|cut| b_words.contains(cut.1)).map(|cut| cut.0.to_string()).collect();
        let factors = cuts().flat_map(|(_, rest)| (0..=rest.len()).map(|at| rest[..at].to_string())).collect();
        let reversed = a_words.iter().map(|word| word.chars().rev().collect()).collect();
        let terms = [algebra.drop_prefix(a, b), algebra.drop_suffix(a, b), algebra.factors(a), algebra.reverse(a)];
        let expected: [Words; 4] = [suffixes, prefixes, factors, reversed];
        assert_eq!(terms.map(|term| members(algebra, term.unwrap())), expected);
    });
}

#[test]
fn a_stray_prefix_is_one_outside_the_prefixes() {
    for_random_pairs(|algebra, (a, _), (b, _)| {
        let prefixes = algebra.drop_suffix(b, Term::ANY).unwrap();
        let lengths = [algebra.stray_prefix(a, b), algebra.counterexample(a, prefixes)];
        let [stray, outside] = lengths.map(|word| word.unwrap().map(|word| word.0.len()));
        assert_eq!(stray, outside);
    });
}

#[test]
fn equal_sets_simplify_to_one_term() {
    for_random_pairs(|algebra, (a, _), (b, _)| {
        let (inside, outside) = (algebra.and(a, b), algebra.minus(a, b));
        let rejoined = algebra.or(inside, outside);
        assert_eq!(algebra.simplify(rejoined), algebra.simplify(a));
    });
}

/// `[letters]* a [letters]{count}`, whose deterministic automaton has 2^count states.
fn marked_from_the_end(algebra: &mut Algebra, letters: &str, count: u32) -> Term {
    let letter = algebra.class(CharSet::of(letters));
    let parts = [algebra.star(letter), algebra.text("a"), algebra.repeat(letter, count, Some(count))];
    algebra.sequence(&parts)
}

#[test]
fn inclusion_does_not_determinise() {
    let algebra = &mut Algebra::default();
    let (narrow, wide) = (marked_from_the_end(algebra, "ab", 40), marked_from_the_end(algebra, "abc", 40));
    assert_eq!(algebra.briefly(20_000, |algebra| algebra.is_subset(narrow, wide)), Ok(true));
}

#[test]
fn a_hopeless_search_says_so() {
    let algebra = &mut Algebra::default();
    let huge = marked_from_the_end(algebra, "ab", 40);
    assert!(algebra.briefly(50_000, |algebra| algebra.minimal_automaton(huge)).is_err());
}

#[test]
fn an_element_is_not_text() {
    let witness = Algebra::default().counterexample(Term::ANY, Term::STR);
    assert_eq!(witness.unwrap().unwrap().to_string(), "<a/>");
}

#[test]
fn a_trace_finds_each_marked_stretch() {
    let algebra = &mut Algebra::default();
    let (comma, field) = (algebra.text(","), algebra.marked(Mark(7, Purpose::Origin), Term::STR));
    let row = algebra.sequence(&[field, comma, field]);
    let word: Vec<Item> = "ab,c".chars().map(Item::Char).collect();
    let ranges: Vec<_> = algebra.trace(row, &word).unwrap().into_iter().map(|origin| origin.range).collect();
    assert_eq!(ranges, [0..2, 3..4]);
}

#[test]
fn complement_skips_the_surrogates() {
    let high = CharSet::range('\u{e000}', char::MAX);
    assert_eq!(high.complement(), CharSet::range('\0', '\u{d7ff}'));
    assert_eq!(high.complement().union(&high), CharSet::all());
    assert_eq!(
        CharSet::from_ranges([('\0', '\u{f000}'), ('a', '\u{f001}'), ('b', 'c')]),
        CharSet::range('\0', '\u{f001}')
    );
}
