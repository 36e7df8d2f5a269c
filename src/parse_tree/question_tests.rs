//! Relations, ambiguity, samples and derivatives, held against counting the parses of every short text.

use super::{Expression, Holder, Node, NodeId, Relation, Sampler, Tree, two_parses};
use crate::diagnostic::Sources;
use crate::regular::Algebra;
use fastrand::Rng;

const ALPHABET: [char; 4] = ['a', 'b', ' ', '\n'];
const LONGEST: usize = 4;

pub(super) fn read(text: &str) -> Expression {
    Expression::parse(Sources::default().add("regex", text), text, 1).unwrap_or_else(|_| panic!("{text} is no regex"))
}

/// Its texts have only the characters of `ALPHABET`.
pub(super) fn random_regex(rng: &mut Rng, depth: u32) -> String {
    const LEAVES: [&str; 10] = ["a", "a", "b", "b", "[ab]", "[a ]", " ", r"[b\n]", "(?:)", r"[^\s\S]"];
    const LOOKS: [&str; 7] = ["^", "$", r"\b", r"\B", "(?m:^)", "(?m:$)", r"\b{end}"];
    const REPEATS: [&str; 9] = ["*", "*", "+", "?", "*?", "??", "{2}", "{0,2}", "{2,}"];
    match if depth == 0 { rng.u32(..9) } else { rng.u32(6..36) } {
        0..8 => rng.choice(LEAVES).unwrap().into(),
        8 => rng.choice(LOOKS).unwrap().into(),
        9..22 => random_regex(rng, depth - 1) + &random_regex(rng, depth - 1),
        22..29 => format!("({}|{})", random_regex(rng, depth - 1), random_regex(rng, depth - 1)),
        _ => format!("(?:{}){}", random_regex(rng, depth - 1), rng.choice(REPEATS).unwrap()),
    }
}

/// Shortest first.
pub(super) fn short_texts() -> Vec<String> {
    let mut texts = vec![String::new()];
    for at in 0.. {
        if texts[at].len() == LONGEST {
            break;
        }
        texts.extend(ALPHABET.map(|c| format!("{}{c}", texts[at])));
    }
    texts
}

/// How many trees the text has, where 2 stands for any more.
pub(super) fn parses(regex: &Expression, text: &str) -> u32 {
    // For each node, and each stretch of the text, the trees of the one that flatten to the other.
    let mut counts: Vec<Vec<Vec<u32>>> = Vec::new();
    let ends = text.len() + 1;
    for node in regex.nodes() {
        let mut own = vec![vec![0; ends]; ends];
        for (from, to) in (0..ends).rev().flat_map(|from| (from..ends).map(move |to| (from, to))) {
            let of = |id: &NodeId, from: usize, to: usize| counts[id.index()][from][to];
            let count = match node {
                Node::Empty => u32::from(from == to),
                Node::Look(look) => u32::from(from == to && look.holds_at(text, from)),
                Node::Class(class) => u32::from(from + 1 == to && class.contains(text.as_bytes()[from].into())),
                Node::Choice(left, right) => of(left, from, to) + of(right, from, to),
                Node::Concat(first, second) => (from..=to).map(|cut| of(first, from, cut) * of(second, cut, to)).sum(),
                Node::Group { body, .. } => of(body, from, to),
                Node::Star { body, .. } => {
                    let consuming: u32 = (from + 1..=to).map(|cut| of(body, from, cut) * own[cut][to]).sum();
                    (consuming + u32::from(from == to)) * (1 + of(body, from, from))
                }
            };
            own[from][to] = count.min(2);
        }
        counts.push(own);
    }
    counts[regex.root().index()][0][text.len()]
}

/// That a witness shows what it should, and is missing or longer only where no short text does.
fn assert_shortest(witness: Option<&str>, texts: &[String], shows: impl Fn(&str) -> bool, context: &str) {
    assert!(witness.is_none_or(&shows), "{context}: {witness:?} shows nothing");
    let shortest = texts.iter().find(|text| shows(text)).map(String::len);
    assert_eq!(witness.map(str::len).filter(|&length| length <= LONGEST), shortest, "{context}");
}

#[test]
fn ambiguity_agrees_with_counting_parses() {
    let (mut rng, texts, mut ambiguous) = (Rng::with_seed(1), short_texts(), 0);
    for _ in 0..600 {
        let written = random_regex(&mut rng, 4);
        let regex = read(&written);
        let trees = two_parses(&mut Algebra::default(), &regex).unwrap();
        assert_shortest(trees.as_ref().map(|trees| &*trees[0].text), &texts, |text| parses(&regex, text) > 1, &written);
        if let Some([first, second]) = trees {
            ambiguous += 1;
            assert!(first.text == second.text && first != second, "{written}");
            for tree in [first, second] {
                assert_eq!(Tree::decode(&regex, &tree.code(&regex)), Ok(tree), "{written}");
            }
        }
    }
    assert!((100..500).contains(&ambiguous), "{ambiguous} of the regexes are ambiguous");
}

#[test]
fn relations_are_refuted_by_a_shortest_text() {
    let (mut rng, texts) = (Rng::with_seed(2), short_texts());
    for _ in 0..200 {
        let written = [3, 3].map(|depth| random_regex(&mut rng, depth));
        let (regexes, algebra) = (written.each_ref().map(|text| read(text)), &mut Algebra::default());
        let [a, b] = regexes.each_ref().map(|regex| regex.term(algebra).unwrap());
        let holder = |text: &str| match regexes.each_ref().map(|regex| parses(regex, text) > 0) {
            [true, true] => Some(Holder::Both),
            [true, false] => Some(Holder::First),
            [false, second] => second.then_some(Holder::Second),
        };
        for (relation, refuting) in [
            (Relation::Subset, &[Holder::First][..]),
            (Relation::Equal, &[Holder::First, Holder::Second]),
            (Relation::Disjoint, &[Holder::Both]),
        ] {
            let (witness, context) = (relation.refute(algebra, a, b).unwrap(), format!("{relation:?} {written:?}"));
            let shows = |text: &str| holder(text).is_some_and(|holder| refuting.contains(&holder));
            assert_shortest(witness.as_ref().map(|witness| &*witness.text), &texts, shows, &context);
            assert!(witness.is_none_or(|witness| holder(&witness.text) == Some(witness.holder)), "{context}");
        }
    }
}

fn samples(regex: &Expression, seed: Option<u64>) -> impl Iterator<Item = String> + use<> {
    let mut algebra = Algebra::default();
    let term = regex.term(&mut algebra).unwrap();
    let mut sampler = Sampler::new(&mut algebra, term, seed).unwrap();
    std::iter::from_fn(move || sampler.next(&mut algebra).unwrap())
}

#[test]
fn samples_are_all_the_members_in_order() {
    let (mut rng, mut texts) = (Rng::with_seed(3), short_texts());
    let rank = |c| ALPHABET.iter().position(|&known| known == c);
    texts.sort_by_key(|text| (text.len(), text.matches('\n').count(), text.chars().map(rank).collect::<Vec<_>>()));
    for _ in 0..200 {
        let written = random_regex(&mut rng, 4);
        let regex = read(&written);
        let members: Vec<String> = texts.iter().filter(|text| parses(&regex, text) > 0).cloned().collect();
        let given: Vec<String> = samples(&regex, None).take_while(|text| text.len() <= LONGEST).collect();
        assert_eq!(given, members, "{written}");
    }
}

#[test]
fn random_samples_are_distinct_members_and_end_only_when_none_is_left() {
    const COUNT: usize = 12;
    let mut rng = Rng::with_seed(4);
    for seed in 0..200 {
        let written = random_regex(&mut rng, 3);
        let regex = read(&written);
        let given: std::collections::HashSet<String> = samples(&regex, Some(seed)).take(COUNT).collect();
        assert_eq!(given.len(), samples(&regex, None).take(COUNT).count(), "{written}");
        assert!(given.iter().filter(|text| text.len() < 30).all(|text| parses(&regex, text) > 0), "{written}");
    }
}

#[test]
fn a_derivative_reads_back_as_the_left_quotient() {
    let (mut rng, texts, mut inhabited) = (Rng::with_seed(5), short_texts(), 0);
    for _ in 0..500 {
        let written = random_regex(&mut rng, 4);
        let (regex, algebra) = (read(&written), &mut Algebra::default());
        let prefix: String =
            (0..rng.usize(..3)).map(|_| rng.choice(['a', 'a', 'b', 'b', ' ', '\n']).unwrap()).collect();
        let (term, taken) = (regex.term(algebra).unwrap(), algebra.text(&prefix));
        let derivative = algebra.derivative(term, &prefix).unwrap();
        let shown = algebra.as_regex(derivative).unwrap();
        let (again, context) = (read(&shown), format!("{written} by {prefix:?} is {shown}"));
        let (read_back, quotient) = (again.term(algebra).unwrap(), algebra.drop_prefix(term, taken).unwrap());
        assert!(algebra.is_equal(read_back, quotient).unwrap(), "{context}");
        for text in texts.iter().take_while(|text| text.len() < LONGEST) {
            assert_eq!(parses(&again, text) > 0, parses(&regex, &format!("{prefix}{text}")) > 0, "{context}: {text:?}");
        }
        inhabited += usize::from(shown != r"[^\s\S]");
    }
    assert!(inhabited > 200, "only {inhabited} derivatives have members");
}

#[test]
fn every_class_of_awkward_characters_reads_back() {
    let awkward: Vec<char> =
        "\0\t\n\r !#$&()*+,-./:?[\\]^`a{|}~\u{7f}\u{a0}é\u{301}\u{202e}\u{d7ff}\u{e000}\u{10ffff}".chars().collect();
    let (mut rng, algebra) = (Rng::with_seed(6), &mut Algebra::default());
    for _ in 0..2000 {
        let members: String = (0..rng.usize(1..6)).map(|_| rng.choice(&awkward).unwrap()).collect();
        let class = crate::regular::CharSet::of(&members);
        let term = algebra.class(if rng.bool() { class } else { class.complement() });
        let shown = algebra.as_regex(term).unwrap();
        assert_eq!(read(&shown).term(algebra), Ok(term), "{shown}");
    }
}
