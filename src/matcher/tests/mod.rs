//! Every engine against the definition of matching, on random patterns and subjects.

mod lines;
#[cfg(all(feature = "native", target_arch = "x86_64"))]
mod native;

use fastrand::Rng;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::*;
use crate::pattern::{Ordered, State, StateId, compile, compile_rewrite};
use crate::regular::{Algebra, CharSet, ItemSet};

type Answer = Option<(u32, Vec<Event>)>;

/// The first path, found by taking at each choice the first branch from which the rest is accepted.
fn reference(automaton: &Automaton, subject: &str) -> Answer {
    fn accepts(
        automaton: &Automaton,
        state: StateId,
        c: Option<char>,
        now: &mut [Option<bool>],
        later: &[bool],
    ) -> bool {
        let answer = now[state.index()].unwrap_or_else(|| match &automaton.states[state.index()] {
            State::Accept { .. } => c.is_none(),
            State::Step { set, next } => {
                c.is_some_and(|c| later[next.index()] && automaton.sets[*set as usize].chars().contains(c))
            }
            State::Tag { next, .. } => accepts(automaton, *next, c, now, later),
            State::Choice(branches) => branches.iter().any(|&next| accepts(automaton, next, c, now, later)),
        });
        now[state.index()] = Some(answer);
        answer
    }

    let places: Vec<_> = subject.char_indices().map(|(at, c)| (at, Some(c))).chain([(subject.len(), None)]).collect();
    let mut accepting = vec![Vec::new(); places.len() + 1];
    for (place, &(_, c)) in places.iter().enumerate().rev() {
        let mut now = vec![None; automaton.states.len()];
        let states = (0..automaton.states.len() as u32).map(StateId);
        accepting[place] = states.map(|state| accepts(automaton, state, c, &mut now, &accepting[place + 1])).collect();
    }
    let (mut state, mut place, mut events) = (automaton.start, 0, Vec::new());
    while accepting[place][state.index()] {
        match automaton.states[state.index()] {
            State::Accept { arm } => return Some((arm, events)),
            State::Step { next, .. } => (state, place) = (next, place + 1),
            State::Tag { tag, next } => {
                events.push(Event { tag, at: places[place].0 });
                state = next;
            }
            State::Choice(ref branches) => state = *branches.iter().find(|next| accepting[place][next.index()])?,
        }
    }
    None
}

/// Each engine, with limits so small that short subjects meet strides, windows and the fallback.
fn engines(automaton: &Automaton) -> Vec<Matcher> {
    let eager = Limits { sample: 96, window: 150, ..Limits::DEFAULT };
    let settings = [
        (Engine::TwoPhase, Limits::DEFAULT),
        (Engine::Auto, Limits::DEFAULT),
        (Engine::Native, eager),
        (Engine::Table, eager),
        (Engine::Portable, eager),
        (Engine::Portable, Limits { memory: 700, ..eager }),
        (Engine::Auto, Limits { memory: 1500, sample: 16, window: 7 }),
    ];
    settings.into_iter().map(|(engine, limits)| Matcher::with_limits(automaton, engine, limits)).collect()
}

fn answer(matcher: &mut Matcher, bytes: &[u8], len: usize) -> Answer {
    matcher.run(bytes, len).map(|arm| (arm, matcher.events().to_vec()))
}

/// Checks every engine on every subject, and gives the number that matched.
fn check(rng: &mut Rng, automaton: &Automaton, subjects: impl IntoIterator<Item = String>) -> usize {
    let (mut matchers, mut matched) = (engines(automaton), 0);
    for subject in subjects {
        let expected = reference(automaton, &subject);
        matched += usize::from(expected.is_some());
        // The most misleading padding is more of the subject.
        let mut bytes = subject.clone().into_bytes();
        let padding = [0, rng.usize(..64), 64, 64, 64, 100][rng.usize(..6)];
        match rng.bool() {
            true => bytes.extend(subject.bytes().cycle().skip(rng.usize(..=subject.len())).take(padding)),
            false => bytes.extend((0..padding).map(|_| rng.u8(..))),
        }
        for (engine, matcher) in matchers.iter_mut().enumerate() {
            let actual = answer(matcher, &bytes, subject.len());
            assert_eq!(actual, expected, "engine {engine} on {subject:?} with {automaton:?}");
        }
    }
    matched
}

/// A regex as a pattern, its groups being binders. `(?s:.*?)` is a wildcard.
fn regex(text: &str) -> Ordered {
    fn lower(hir: &Hir) -> Ordered {
        match hir.kind() {
            HirKind::Empty => Ordered::text(""),
            HirKind::Literal(text) => Ordered::text(str::from_utf8(&text.0).unwrap()),
            HirKind::Class(Class::Unicode(class)) => {
                Ordered::Item(CharSet::from_ranges(class.iter().map(|range| (range.start(), range.end()))).into())
            }
            HirKind::Repetition(repeat) => lower(&repeat.sub).repeated(repeat.min, repeat.max, !repeat.greedy),
            HirKind::Capture(group) => lower(&group.sub).bound(group.index),
            HirKind::Concat(parts) => Ordered::Sequence(parts.iter().map(lower).collect()),
            HirKind::Alternation(parts) => Ordered::Choice(parts.iter().map(lower).collect()),
            other => panic!("no test needs {other:?}"),
        }
    }
    lower(&regex_syntax::parse(text).unwrap())
}

fn matching(arms: &[&str]) -> Automaton {
    compile(&mut Algebra::default(), &arms.iter().map(|arm| regex(arm)).collect::<Vec<_>>()).unwrap()
}

fn rewriting(arms: &[&str]) -> Automaton {
    compile_rewrite(&mut Algebra::default(), &arms.iter().map(|arm| regex(arm)).collect::<Vec<_>>()).unwrap()
}

const LETTERS: [char; 14] =
    ['a', 'b', 'c', ' ', '1', 'q', '\0', '\x7f', '\u{80}', 'é', 'я', '東', '\u{e000}', '\u{10ffff}'];

fn letter(rng: &mut Rng) -> char {
    let among = [3, 6, LETTERS.len()][rng.usize(..3)];
    LETTERS[rng.usize(..among)]
}

fn random_class(rng: &mut Rng) -> ItemSet {
    let chars = match rng.u8(..5) {
        0 => return ItemSet::all(),
        1 => CharSet::range('a', 'z'),
        2 => {
            let (one, other) = (letter(rng), letter(rng));
            CharSet::range(one.min(other), one.max(other))
        }
        _ => CharSet::of(&(0..rng.usize(1..6)).map(|_| letter(rng)).collect::<String>()),
    };
    if rng.bool() { chars.into() } else { ItemSet::with_all_elements(chars.complement()) }
}

fn random_pattern(rng: &mut Rng, depth: u32, binds: bool) -> Ordered {
    let parts = |rng: &mut Rng| (0..rng.usize(2..4)).map(|_| random_pattern(rng, depth - 1, binds)).collect();
    match if depth == 0 { rng.u8(..7) } else { rng.u8(4..20) } {
        0..3 => Ordered::text(&(0..rng.usize(..6)).map(|_| letter(rng)).collect::<String>()),
        3 => Ordered::Item(random_class(rng)),
        4 => Ordered::wildcard(),
        5..7 => Ordered::Item(random_class(rng)).repeated(rng.u32(..2), None, rng.u8(..4) == 0),
        7..12 => Ordered::Sequence(parts(rng)),
        12..14 => Ordered::Choice(parts(rng)),
        14..16 => {
            let (min, max) = [(0, None), (1, None), (0, Some(1)), (2, Some(3))][rng.usize(..4)];
            let body = Box::new(random_pattern(rng, depth - 1, binds));
            let lists = body.binds().then_some(depth);
            Ordered::Repeat { body, min, max, lazy: rng.u8(..3) == 0, lists }
        }
        _ if binds => random_pattern(rng, depth - 1, binds).bound(rng.u32(..50)),
        _ => random_pattern(rng, depth - 1, binds),
    }
}

/// A text that follows a path of the automaton, but for a few slips. Each choice has a favourite branch, fixed
/// by `habit`, so that subjects share the long fields and usual routes that strides are made for.
fn random_subject(rng: &mut Rng, automaton: &Automaton, habit: u64) -> String {
    let (mut state, mut subject) = (automaton.start, String::new());
    let (loyalty, slips) = ([1, 8, 40][rng.usize(..3)], rng.u8(..3) == 0);
    while subject.len() < 300 {
        let mut favourite = Rng::with_seed(habit + u64::from(state.0));
        state = match &automaton.states[state.index()] {
            State::Tag { next, .. } => *next,
            State::Step { set, next } => {
                let chars = automaton.sets[*set as usize].chars();
                let source = if rng.u8(..4) == 0 { &mut *rng } else { &mut favourite };
                let member = (0..20).map(|_| letter(source)).find(|&c| chars.contains(c));
                subject.extend(member.or(chars.ranges().next().map(|range| range.0)));
                if slips && rng.u8(..20) == 0 {
                    subject.pop();
                    subject.extend((0..rng.u8(..3)).map(|_| letter(rng)));
                }
                *next
            }
            State::Choice(branches) if !branches.is_empty() => {
                let source = if rng.u8(..loyalty) == 0 { &mut *rng } else { &mut favourite };
                branches[source.usize(..branches.len())]
            }
            State::Accept { .. } if subject.len() < 40 && rng.u8(..8) == 0 => automaton.start,
            _ => break,
        };
    }
    if slips && rng.bool() {
        subject.truncate(subject.floor_char_boundary(rng.usize(..=subject.len())));
    }
    subject
}

fn check_random_subjects(rng: &mut Rng, automaton: &Automaton, count: usize) -> usize {
    let habit = rng.u32(..).into();
    let subjects: Vec<_> = (0..count).map(|_| random_subject(rng, automaton, habit)).collect();
    check(rng, automaton, subjects)
}

/// `RELAM_ROUNDS` asks for more than the usual few.
fn rounds() -> usize {
    std::env::var("RELAM_ROUNDS").map_or(120, |rounds| rounds.parse().unwrap())
}

/// Checks automata made from random arms.
fn check_random_arms(seed: u64, make: impl Fn(&mut Rng, Vec<Ordered>) -> Option<Automaton>) {
    const SUBJECTS: usize = 30;
    let rounds = rounds();
    let (mut rng, mut matched) = (Rng::with_seed(seed), 0);
    for _ in 0..rounds {
        let (depth, binds) = (rng.u32(1..4), rng.u8(..4) > 0);
        let arms = (0..rng.usize(1..4)).map(|_| random_pattern(&mut rng, depth, binds)).collect();
        if let Some(automaton) = make(&mut rng, arms) {
            matched += check_random_subjects(&mut rng, &automaton, SUBJECTS);
        }
    }
    assert!(matched > rounds * SUBJECTS / 3, "only {matched} subjects matched");
}

#[test]
fn random_matches() {
    check_random_arms(1, |_, arms| compile(&mut Algebra::default(), &arms).ok());
}

#[test]
fn random_searches() {
    check_random_arms(2, |rng, arms| {
        let search = |arm| {
            let before = Ordered::Item(ItemSet::all()).repeated(0, None, rng.u8(..4) > 0);
            Ordered::Sequence(vec![before, arm, Ordered::wildcard()])
        };
        compile(&mut Algebra::default(), &arms.into_iter().map(search).collect::<Vec<_>>()).ok()
    });
}

#[test]
fn random_rewrites() {
    check_random_arms(3, |_, arms| compile_rewrite(&mut Algebra::default(), &arms).ok());
}

#[test]
fn many_arms_keep_their_order() {
    check_random_arms(9, |rng, _| {
        let arms: Vec<_> = (0..12).map(|_| random_pattern(rng, 0, false)).collect();
        let compile = if rng.bool() { compile } else { compile_rewrite };
        compile(&mut Algebra::default(), &arms).ok()
    });
}

#[test]
fn patterns_with_long_runs_and_large_classes() {
    let automata = [
        matching(&[r#"([0-9a-f.:]+) \S+ \[(\d\d/[A-Z][a-z]{2}/\d{4}:\d\d:\d\d:\d\d [+-]\d{4})\] "((?:[^"\\]|\\.)*)""#]),
        matching(&["(a)(b)(c)(a)(b)(c)[a-c]{70}(((1)))"]),
        matching(&[r"(\p{L}+) (\p{Cyrillic}*)(\P{L}*)", r"(?:(\p{Han})|.)*"]),
        matching(&["([ab]*)a[ab]{25}"]),
        rewriting(&["a+b", "a"]),
        rewriting(&[r"(?:[0-9]+\.)*[0-9]+,[0-9]+"]),
    ];
    let mut rng = Rng::with_seed(4);
    for automaton in &automata {
        assert!(check_random_subjects(&mut rng, automaton, 150) > 20);
    }
}

#[test]
fn false_starts_hide_no_match() {
    let automata = [
        matching(&["(?s:.*?)abcab(?s:.*?)"]),
        matching(&["(?s:.*?)abc1(?s:.*?)", "(?s:.*?)acéa(?s:.*?)", "(?s:.*?)bbcc"]),
        matching(&["(.*)a[b-é]c(.*)"]),
        matching(&["(.*?)aab(.*?)ccb(.*)"]),
        rewriting(&["abca", "a(1+)b", "q"]),
    ];
    let pieces = ["a", "ab", "abc", "c", "bb", "b", "1", "é", "cc", "ac", "q", "\n"];
    let mut rng = Rng::with_seed(5);
    for automaton in &automata {
        let mut subject = |_| {
            let mut piece = |_| match rng.u8(..3) {
                0 => "x".repeat(rng.usize(..24)),
                _ => pieces[rng.usize(..pieces.len()).min(rng.usize(..pieces.len()))].to_string(),
            };
            (0..40).map(&mut piece).collect::<String>()
        };
        let subjects: Vec<_> = (0..400).map(&mut subject).collect();
        assert!(check(&mut rng, automaton, subjects) > 5);
    }
}

#[test]
fn leaps_take_short_fields_and_give_way_to_any_others() {
    let automata = [
        matching(&[r"(?:([a-c]+)=(?:([0-9]+)|é);)*"]),
        matching(&[r"(?:([a-c]+)=(?:(\d+)|\p{L});)*"]),
        matching(&[r"(?:([a-c]+)=([0-9]+);|([a-c]+)=[^;]*;)*", r"(?s:.*?)!(?s:.*?)"]),
        matching(&[r"(?:[a-c]+=[0-9]+;|(((!)))|.)*"]),
    ];
    let mut rng = Rng::with_seed(10);
    for automaton in &automata {
        let field = |rng: &mut Rng| format!("{}={};", &"abcab"[rng.usize(..5)..], 1 << rng.u8(..12));
        let usual = |rng: &mut Rng| (0..rng.usize(..9)).map(|_| field(rng)).collect::<String>();
        let mut matchers = [Engine::Table, Engine::Portable].map(|engine| Matcher::new(automaton, engine));
        for round in 0..700 {
            let mut subject = usual(&mut rng);
            if round == 500 {
                assert!(matchers.iter().all(|matcher| matcher.table.as_ref().unwrap().dfa.leaps.is_some()));
                // Longer than the log's room, and than a window.
                subject = (0..1500).map(|_| usual(&mut rng)).collect();
            } else if round > 500 {
                subject.insert_str(rng.usize(..=subject.len()), ["", "a=é;", "!!", "=", "東"][rng.usize(..5)]);
                subject.truncate(subject.floor_char_boundary(subject.len().saturating_sub(rng.usize(..6) / 4)));
            }
            let expected = reference(automaton, &subject);
            let padded = subject.clone() + &"a=1;a"[..rng.usize(..=5)];
            for matcher in &mut matchers {
                assert_eq!(answer(matcher, padded.as_bytes(), subject.len()), expected, "on {subject:?}");
            }
        }
    }
}

#[test]
fn long_subjects_keep_their_doubts_to_the_end() {
    let mut rng = Rng::with_seed(6);
    let sparse = format!("{}a", "b".repeat(20_000)).repeat(3);
    assert_eq!(check(&mut rng, &matching(&["(.*)a(.*)"]), [sparse]), 1);
    assert_eq!(check(&mut rng, &matching(&["([ab]*)a[ab]{25}"]), ["ab".repeat(3000)]), 1);
    assert_eq!(check(&mut rng, &rewriting(&["a+b", "a"]), ["a".repeat(9000), "a".repeat(9000) + "ba"]), 2);
}

#[test]
fn tags_too_many_for_a_mark() {
    let mut automaton = matching(&["(a+)(b*)c(d)"]);
    for state in &mut automaton.states {
        if let State::Tag { tag, .. } = state {
            *tag += 0x7ffd;
        }
    }
    assert_eq!(check(&mut Rng::with_seed(7), &automaton, ["aabcd".into(), "acd".into()]), 2);
}

#[test]
fn a_match_stops_where_the_rest_cannot_fail() {
    let subject = format!("123,{}", "x,".repeat(5000));
    let patterns: [&[&str]; 5] = [
        &["", "([0-9]+),((?s:.*?))", "(?s:.*?),((?s:.*?))"],
        &["([a-z]+),((?s:.*?))", "(?s:.*?),((?s:.*?))"],
        &["(1)((?s:.*))(?s:.*?)"],
        &["(?s:.*?)3(?s:.*?)"],
        &["2.*"],
    ];
    for arms in patterns {
        let automaton = matching(arms);
        let mut matcher = Matcher::new(&automaton, Engine::Auto);
        let (_, read) = matcher.two_phase.run(&mut matcher.stepper, &mut subject.as_bytes(), &mut Vec::new());
        assert!(read < 8, "the two-phase parser read {read} bytes for {arms:?}");
        assert_eq!(answer(&mut matcher, subject.as_bytes(), subject.len()), reference(&automaton, &subject));
        let looked_up = Limits::DEFAULT.sample - matcher.table.unwrap().until_sample;
        assert!(looked_up < 8, "the DFA read {looked_up} bytes for {arms:?}");
    }
}

#[test]
fn arguments_that_break_the_contract_do_no_harm() {
    let mut rng = Rng::with_seed(8);
    for automaton in [rewriting(&[r"(\p{L}+)1", "abc"]), matching(&["(.*)é(.*)"]), matching(&[r"(?:\p{L}|\P{L})*"])] {
        let mut matchers = engines(&automaton);
        for _ in 0..300 {
            let bytes: Vec<u8> = (0..rng.usize(..200)).map(|_| if rng.bool() { b'a' } else { rng.u8(..) }).collect();
            let len = [rng.usize(..300), usize::MAX][rng.usize(..2)];
            for (_, events) in matchers.iter_mut().filter_map(|matcher| answer(matcher, &bytes, len)) {
                assert!(events.iter().all(|event| event.at <= len.min(bytes.len())));
            }
        }
    }
}
