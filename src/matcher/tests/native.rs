//! What only native code has: places and rows, the shortcut, and blocks of characters.

use super::*;
use crate::pattern::Tag;

/// What a matcher that keeps places knows of a match: the optional tags, and the rows.
type Kept = Option<(u32, Vec<usize>, Vec<Option<[usize; 2]>>)>;

/// These binders are columns, and every other tag is optional.
fn places_of(automaton: &Automaton, columns: &[u32]) -> Places {
    let count = automaton.tags.len() + 1;
    let number = |tag| automaton.tags.iter().position(|&other| other == tag).unwrap_or(count - 1) as u32;
    let mut rows = Columns::new(number(Tag::EndIteration { repeat: 0 }), count);
    columns.iter().for_each(|&binder| rows.add([Tag::Open { binder }, Tag::Close { binder }].map(number), true));
    let is_flat = |&tag: &u32| columns.is_empty() || (rows.half_of(tag).is_none() && tag != rows.end_iteration);
    Places::new(count, (0..count as u32).filter(is_flat).collect(), (!columns.is_empty()).then_some(rows.clone()))
}

fn kept(arm: u32, places: &Places) -> Kept {
    let spans = places.rows().map_or(&[][..], Rows::spans).iter().map(|&span| (span[1] != ABSENT).then_some(span));
    Some((arm, places.optional.iter().map(|&tag| places.by_tag[tag as usize]).collect(), spans.collect()))
}

/// Checks places on native code, and gives how many subjects it answered without the table.
fn check_places(automaton: &Automaton, columns: &[u32], subjects: impl IntoIterator<Item = String>) -> usize {
    let mut matcher = Matcher::for_places(automaton, places_of(automaton, columns), Engine::Native);
    let (mut expected, mut answered) = (places_of(automaton, columns), 0);
    for subject in subjects {
        let bytes: Vec<u8> = subject.bytes().chain(subject.bytes().chain(*b"a ").cycle().take(PADDING)).collect();
        let actual = matcher.run(&bytes, subject.len()).and_then(|arm| kept(arm, matcher.places().unwrap()));
        let wanted = reference(automaton, &subject).and_then(|(arm, events)| {
            expected.set(&events);
            kept(arm, &expected)
        });
        assert_eq!(actual, wanted, "on {subject:?} with {automaton:?}");
        answered += usize::from(matcher.run_natively(&bytes, subject.len()).is_some());
    }
    answered
}

fn words(rng: &mut Rng, pieces: &[&str], most: usize) -> String {
    (0..rng.usize(..most)).map(|_| pieces[rng.usize(..pieces.len())]).collect()
}

#[test]
fn random_places() {
    let (mut rng, mut answered) = (Rng::with_seed(11), 0);
    for _ in 0..rounds() / 2 {
        let arms: Vec<_> = (0..rng.usize(1..3)).map(|_| random_pattern(&mut rng, 3, true)).collect();
        let Ok(automaton) = compile(&mut Algebra::default(), &arms) else { continue };
        let habit = rng.u32(..).into();
        answered += check_places(&automaton, &[], (0..30).map(|_| random_subject(&mut rng, &automaton, habit)));
    }
    assert!(answered > rounds() * 8, "native code answered only {answered}");
}

#[test]
fn random_rows() {
    let (mut rng, mut answered) = (Rng::with_seed(12), 0);
    for _ in 0..rounds() / 2 {
        let mut part = || random_pattern(&mut rng, 1, false);
        let optional = Ordered::Choice(vec![part().bound(1), part()]);
        let body = Box::new(Ordered::Sequence(vec![part().bound(0), Ordered::text("q"), optional]));
        let rows = Ordered::Repeat { body, min: 0, max: None, lazy: false, lists: Some(0) };
        let automaton = compile(&mut Algebra::default(), &[Ordered::Sequence(vec![rows, part().bound(2)])]).unwrap();
        let habit = rng.u32(..).into();
        answered += check_places(&automaton, &[0, 1], (0..30).map(|_| random_subject(&mut rng, &automaton, habit)));
    }
    assert!(answered > rounds() * 6, "native code answered only {answered}");
}

#[test]
fn a_shortcut_finds_the_last_way_out_or_gives_up() {
    let mut rng = Rng::with_seed(13);
    let patterns: [&[&str]; 5] = [
        &["(.*) ([^ ]*)"],
        &["(.*) (.*) (.*)"],
        &["(?s:(.*)) ([a-c]+)(.*)", "(.*)1"],
        &["([^1]*) (a+)[^1]*1(.*)"],
        &["a(.*)[ b](.*)é"],
    ];
    for arms in patterns {
        let subject = |round| match round {
            ..20 => format!("a{} a aé", words(&mut rng, &["ab ", "c ", "aaa ", "é "], 70)),
            _ => words(&mut rng, &["a", "a ", "bc ", " ", "é", "1", &"a".repeat(70), "\n"][..7 + round % 2], 30),
        };
        assert!(check_places(&matching(arms), &[], (0..300).map(subject)) > 15, "{arms:?}");
    }
}

#[test]
fn skipping_blocks_of_characters_misses_none() {
    let mut rng = Rng::with_seed(14);
    let pieces = [
        "привет ",
        "Мир",
        "ά",
        "Ω",
        "ß",
        "É",
        "東京",
        "Ⅰ",
        "Ａ",
        "𐐀",
        "𐐨",
        "😀",
        "\u{20000}",
        "a",
        "Z",
        " ",
        "\u{d7ff}\u{e000}",
    ];
    let automata = [
        rewriting(&[r"(\p{Lu}\p{Ll}+)"]),
        rewriting(&["[😀ß]", r"\p{Han}+"]),
        matching(&[r"([^\p{Greek}]*)(\p{Greek}.*)"]),
        matching(&[r"(?s:.*?)[\u{20000}\u{e000}Z]a(?s:.*?)"]),
    ];
    for automaton in &automata {
        let subjects: Vec<_> = (0..200).map(|_| words(&mut rng, &pieces, 40)).collect();
        assert!(check(&mut rng, automaton, subjects) > 20);
    }
}

#[test]
fn a_busy_matcher_is_compiled_and_an_idle_one_is_not() {
    let mut matcher = Matcher::new(&matching(&["([a-z]+)=([0-9]+);.*"]), Engine::Auto);
    let line = format!("key=12345;{:200}", "");
    let mut run = |times| {
        (0..times).for_each(|_| assert_eq!(matcher.run(line.as_bytes(), 100), Some(0)));
        matcher.run_natively(line.as_bytes(), 100)
    };
    assert_eq!(run(1_000), None);
    assert_eq!(run(30_000), Some(Some(0)));
}
