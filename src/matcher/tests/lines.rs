//! The searches that take many lines at once, or need no automaton, against taking each line or match alone.

use super::*;
use crate::pattern::{Tag, each_line, first_line};

fn random_lines(rng: &mut Rng, automaton: &Automaton) -> Vec<String> {
    let line = |rng: &mut Rng| match rng.bool() {
        true => random_subject(rng, automaton, 1).chars().filter(|&c| c != '\n').take(30).collect(),
        false => (0..rng.usize(..9)).map(|_| letter(rng)).collect(),
    };
    (0..rng.usize(1..6)).map(|_| line(rng)).collect()
}

#[test]
fn a_rewrite_of_many_lines_is_that_of_each() {
    let mut rng = Rng::with_seed(15);
    for _ in 0..rounds() {
        let arms: Vec<_> = (0..rng.usize(1..3)).map(|_| random_pattern(&mut rng, 2, true)).collect();
        let automaton = compile_rewrite(&mut Algebra::default(), &arms).unwrap();
        let (lines, mut expected, mut start) = (random_lines(&mut rng, &automaton), Vec::new(), 0);
        for line in &lines {
            expected.extend(reference(&automaton, line).unwrap().1.iter().map(|it| Event { at: start + it.at, ..*it }));
            start += line.len() + 1;
        }
        assert_eq!(reference(&each_line(&automaton), &lines.join("\n")), Some((0, expected)), "{lines:?} {arms:?}");
    }
}

#[test]
fn a_search_stops_at_the_first_line_that_a_wanted_arm_takes() {
    let (mut rng, mut passed) = (Rng::with_seed(16), 0);
    for _ in 0..4 * rounds() {
        let arm = |_| match random_pattern(&mut rng, 2, true) {
            pattern if rng.bool() => pattern.anywhere(),
            pattern => pattern,
        };
        let arms: Vec<_> = (0..3).map(arm).collect();
        let wanted = rng.u32(..3);
        let [automaton, alone] =
            [&arms[..], &arms[wanted as usize..][..1]].map(|arms| compile(&mut Algebra::default(), arms).unwrap());
        let lines = random_lines(&mut rng, &automaton);
        let first = lines.iter().position(|line| reference(&alone, line).is_some());
        let expected = first.map(|first| lines[..=first].join("\n").len());
        let found = reference(&first_line(&automaton, |arm| arm == wanted), &(lines.join("\n") + "\n"));
        // It may stop sooner, at a line that is not wanted.
        assert!(
            found.as_ref().map_or(usize::MAX, |it| it.1[0].at) <= expected.unwrap_or(usize::MAX),
            "{lines:?} {arms:?}"
        );
        passed += usize::from(first != Some(0) && found.map(|it| it.1[0].at) == expected);
    }
    assert!(passed > rounds(), "it passed over lines only {passed} times");
}

#[test]
fn line_starts_are_after_each_line_feed() {
    let (mut rng, mut finder, mut starts) = (Rng::with_seed(17), LineStarts::default(), Vec::new());
    for _ in 0..300 {
        let rarity = 1 << rng.u32(..15);
        let text: Vec<u8> =
            (0..rng.usize(1..13_000)).map(|_| if rng.u32(..rarity) == 0 { b'\n' } else { b'a' }).collect();
        let from = rng.usize(..=text.len());
        finder.find(&text, from, &mut starts);
        let all: Vec<u32> =
            (from..=text.len()).filter(|&at| at == from || text[at - 1] == b'\n').map(|at| at as u32).collect();
        assert!(all.starts_with(&starts) && starts.len() >= all.len().min(2), "{starts:?} of {all:?}");
    }
}

#[test]
fn a_substitution_is_the_rewrite_that_it_stands_for() {
    let mut rng = Rng::with_seed(18);
    let automaton = rewriting(&["a", "([a-c])", "\0|\x7f", "1"]);
    let arms: [&[u8]; 4] = [b"", b"x", b"fifteen bytes..", "é".as_bytes()];
    let (swapping, swaps) = (rewriting(&["a", "([a-c])", "1"]), [&b"1"[..], b"x", b"a"]);
    let cases = [(&automaton, &arms[..], Engine::Table), (&automaton, &arms, Engine::Portable)];
    for (automaton, arms, engine) in cases.into_iter().chain([(&swapping, &swaps[..], Engine::Table)]) {
        let substitution = Substitution::new(automaton, arms, engine).unwrap();
        for _ in 0..1000 {
            let rarity = 1 << rng.u32(..7);
            let text: String =
                (0..rng.usize(..150)).map(|_| if rng.u32(..rarity) == 0 { letter(&mut rng) } else { 'z' }).collect();
            let (mut expected, mut passed) = (b"<".to_vec(), 0);
            for event in reference(automaton, &text).unwrap().1 {
                match automaton.tags[event.tag as usize] {
                    Tag::BeginMatch => expected.extend(&text.as_bytes()[passed..event.at]),
                    Tag::EndMatch { arm } => {
                        expected.extend(arms[arm as usize]);
                        passed = event.at;
                    }
                    _ => {}
                }
            }
            expected.extend(&text.as_bytes()[passed..]);
            let mut out = Vec::with_capacity(1 + text.len() * Substitution::MOST_GROWTH + PADDING);
            out.push(b'<');
            substitution.apply(format!("{text}{:a<64}", "").as_bytes(), text.len(), &mut out);
            assert_eq!(out, expected, "{text:?}");
        }
    }
    for others in [&["a", "ab"][..], &["ab", "a"], &["é"], &["a+"], &["."]].map(rewriting) {
        assert!(Substitution::new(&others, &arms, Engine::Table).is_none(), "{others:?}");
    }
    assert!(Substitution::new(&rewriting(&["a"]), &[b"sixteen bytes..."], Engine::Table).is_none());
}
