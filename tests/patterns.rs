//! Random patterns, written as scripts, against a backtracking oracle: what they bind, the types that the checker
//! gives their binders, and how they cut a text. Every matcher engine runs every script.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use fastrand::Rng;

const SEEDS: u64 = 6;
const PATTERNS_PER_SCRIPT: usize = 40;
/// One of these is not a word character, and takes two bytes.
const LETTERS: [char; 2] = ['a', 'é'];

#[derive(Clone)]
enum Pattern {
    Text(&'static str),
    Wildcard,
    Boundary,
    Then(Box<Pattern>, Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
    Minus(Box<Pattern>, Box<Pattern>),
    Star { body: Box<Pattern>, lazy: bool },
    Optional(Box<Pattern>),
    Bind(usize, Box<Pattern>),
}

/// What a binder holds.
#[derive(Clone)]
enum Value {
    Text(String),
    Absent,
    List(Vec<Value>),
}

type Bound = BTreeMap<usize, Value>;

/// `binders` counts those made so far; without it, the pattern is a type.
fn random(rng: &mut Rng, depth: u32, binders: &mut Option<usize>) -> Pattern {
    let mut part = |rng: &mut Rng| Box::new(random(rng, depth - 1, binders));
    match if depth == 0 { rng.u8(..3) } else { rng.u8(..18) } {
        3..7 => Pattern::Then(part(rng), part(rng)),
        7..9 => Pattern::Or(part(rng), part(rng)),
        9..12 => Pattern::Star { body: part(rng), lazy: rng.u8(..3) == 0 && binders.is_some() },
        12 => Pattern::Optional(part(rng)),
        13 => Pattern::Minus(Box::new(random(rng, depth - 1, &mut None)), Box::new(random(rng, 1, &mut None))),
        14.. => {
            let body = part(rng);
            let Some(count) = binders else { return *body };
            *count += 1;
            Pattern::Bind(*count - 1, body)
        }
        0 if binders.is_some() => {
            if rng.u8(..4) == 0 {
                Pattern::Boundary
            } else {
                Pattern::Wildcard
            }
        }
        _ => Pattern::Text(["a", "é", "a", "aé", ""][rng.usize(..5)]),
    }
}

impl Pattern {
    fn source(&self) -> String {
        match self {
            Pattern::Text(text) => format!("\"{text}\""),
            Pattern::Wildcard => "_".into(),
            Pattern::Boundary => r"/\b/".into(),
            Pattern::Then(a, b) => format!("({} {})", a.source(), b.source()),
            Pattern::Or(a, b) => format!("({} | {})", a.source(), b.source()),
            Pattern::Minus(a, b) => format!("({} - {})", a.source(), b.source()),
            Pattern::Star { body, lazy } => format!("({}*{})", body.source(), if *lazy { "?" } else { "" }),
            Pattern::Optional(body) => format!("({}?)", body.source()),
            Pattern::Bind(binder, body) => format!("(v{binder}@{})", body.source()),
        }
    }

    fn binders(&self) -> Vec<usize> {
        match self {
            Pattern::Then(a, b) | Pattern::Or(a, b) => [a.binders(), b.binders()].concat(),
            Pattern::Star { body, .. } | Pattern::Optional(body) => body.binders(),
            Pattern::Bind(binder, body) => [vec![*binder], body.binders()].concat(),
            _ => Vec::new(),
        }
    }

    /// Every way to match from `at`, the preferred first, and only the first to each end.
    fn ways(&self, text: &str, at: usize) -> Vec<(usize, Bound)> {
        let ends = || (at..=text.len()).filter(|&end| text.is_char_boundary(end));
        let filled = |(end, mut bound): (usize, Bound), missing: Value| {
            self.binders().into_iter().for_each(|binder| _ = bound.entry(binder).or_insert(missing.clone()));
            (end, bound)
        };
        let mut ways: Vec<(usize, Bound)> = match self {
            Pattern::Text(part) => {
                text[at..].starts_with(part).then(|| (at + part.len(), Bound::new())).into_iter().collect()
            }
            Pattern::Wildcard => ends().map(|end| (end, Bound::new())).collect(),
            Pattern::Boundary => (text[..at].ends_with('a') != text[at..].starts_with('a'))
                .then(|| (at, Bound::new()))
                .into_iter()
                .collect(),
            Pattern::Minus(a, b) => {
                let fits = |&end: &usize| a.whole(&text[at..end]).is_some() && b.whole(&text[at..end]).is_none();
                ends().rev().filter(fits).map(|end| (end, Bound::new())).collect()
            }
            Pattern::Or(a, b) => {
                [a, b].into_iter().flat_map(|side| side.ways(text, at)).map(|way| filled(way, Value::Absent)).collect()
            }
            Pattern::Optional(body) => {
                body.ways(text, at).into_iter().chain([filled((at, Bound::new()), Value::Absent)]).collect()
            }
            Pattern::Then(a, b) => {
                let go_on = |(middle, bound): (usize, Bound)| {
                    b.ways(text, middle)
                        .into_iter()
                        .map(move |(end, more)| (end, bound.clone().into_iter().chain(more).collect()))
                };
                a.ways(text, at).into_iter().flat_map(go_on).collect()
            }
            Pattern::Bind(binder, body) => {
                let mut ways = body.ways(text, at);
                ways.iter_mut().for_each(|(end, bound)| _ = bound.insert(*binder, Value::Text(text[at..*end].into())));
                ways
            }
            Pattern::Star { body, lazy } => {
                let mut ways = Vec::new();
                for (middle, first) in body.ways(text, at).into_iter().filter(|way| way.0 > at) {
                    for (end, mut rest) in self.ways(text, middle) {
                        for (binder, list) in &mut rest {
                            let Value::List(entries) = list else { unreachable!() };
                            entries.insert(0, first[binder].clone());
                        }
                        ways.push((end, rest));
                    }
                }
                ways.insert(if *lazy { 0 } else { ways.len() }, filled((at, Bound::new()), Value::List(Vec::new())));
                ways
            }
        };
        let mut seen = BTreeSet::new();
        ways.retain(|way| seen.insert(way.0));
        ways
    }

    fn whole(&self, text: &str) -> Option<Bound> {
        self.ways(text, 0).into_iter().find(|way| way.0 == text.len()).map(|way| way.1)
    }

    /// The layers around a binder's text, from the outside: `*` for a list and `?` for an option.
    fn layers(&self, binder: usize) -> Option<String> {
        match self {
            Pattern::Bind(own, _) if *own == binder => Some(String::new()),
            Pattern::Bind(_, body) => body.layers(binder),
            Pattern::Then(a, b) => a.layers(binder).or_else(|| b.layers(binder)),
            Pattern::Star { body, .. } => Some(format!("*{}", body.layers(binder)?)),
            Pattern::Optional(body) => Some(format!("?{}", body.layers(binder)?.trim_start_matches('?'))),
            Pattern::Or(a, b) => {
                Some(format!("?{}", a.layers(binder).or_else(|| b.layers(binder))?.trim_start_matches('?')))
            }
            _ => None,
        }
    }

    /// A string literal that shows every binder, as `shown` does.
    fn showing(&self) -> String {
        fn show(name: &str, layers: &str) -> String {
            let inner = format!("{name}_");
            match layers.split_at_checked(1) {
                Some(("*", rest)) => {
                    format!(r#""[" ++ join(map({name}, fn({inner}) {{ {} }}), ",") ++ "]""#, show(&inner, rest))
                }
                Some((_, rest)) => {
                    format!(r#"match {name} {{ Some({inner}) => {}, None => "-" }}"#, show(&inner, rest))
                }
                None => format!(r#""'" ++ {name}"#),
            }
        }
        let binders = BTreeSet::from_iter(self.binders()).into_iter();
        let holes =
            binders.map(|binder| format!("${{{}}};", show(&format!("v{binder}"), &self.layers(binder).unwrap())));
        format!("\"{}\"", holes.collect::<String>())
    }
}

impl Value {
    fn shown(&self) -> String {
        match self {
            Value::Text(text) => format!("'{text}"),
            Value::Absent => "-".into(),
            Value::List(entries) => format!("[{}]", entries.iter().map(Value::shown).collect::<Vec<_>>().join(",")),
        }
    }

    fn texts(&self) -> Vec<String> {
        match self {
            Value::Text(text) => vec![format!("\"{text}\"")],
            Value::Absent => Vec::new(),
            Value::List(entries) => entries.iter().flat_map(Value::texts).collect(),
        }
    }
}

fn shown(bound: &Bound) -> String {
    bound.values().map(|value| value.shown() + ";").collect()
}

/// Every word of up to four letters.
fn words() -> Vec<String> {
    let mut words = vec![String::new()];
    for at in 0..15 {
        words.extend(LETTERS.map(|letter| format!("{}{letter}", words[at])));
    }
    words
}

fn binding_pattern(rng: &mut Rng) -> Pattern {
    let binders = &mut Some(1);
    Pattern::Then(Box::new(Pattern::Bind(0, Box::new(random(rng, 2, binders)))), Box::new(random(rng, 3, binders)))
}

/// Runs a script on every word, on every engine, and compares what it prints.
fn assert_prints(script: &str, expected: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("script.rlm"), script).unwrap();
    std::fs::write(folder.path().join("words"), words().join("\n")).unwrap();
    for engine in ["simd", "portable", "two-phase"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_relam"));
        let output =
            command.args(["script.rlm", "words"]).current_dir(&folder).env("RELAM_ENGINE", engine).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{}", &errors[errors.find("error").unwrap_or(0)..]);
        let printed = String::from_utf8(output.stdout).unwrap();
        assert_eq!(printed.lines().zip(expected.lines()).find(|(a, b)| a != b), None, "on {engine}:\n{script}");
        assert_eq!(printed.len(), expected.len());
    }
}

/// `case` gives an expression over `line`, and the oracle for its value.
fn assert_agrees<F: Fn(&str) -> String>(case: impl Fn(&mut Rng) -> (String, F)) {
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let cases: Vec<_> = (0..PATTERNS_PER_SCRIPT).map(|_| case(rng)).collect();
        let prints =
            cases.iter().enumerate().map(|(index, case)| format!("println(\"{index} ${{line}} \" ++ {})\n", case.0));
        let answers = |word: &String| -> String {
            cases.iter().enumerate().map(|(index, case)| format!("{index} {word} {}\n", case.1(word))).collect()
        };
        let expected: String = words().iter().map(answers).collect();
        assert_prints(&format!("for line in lines() {{\n{}}}", prints.collect::<String>()), &expected);
    }
}

#[test]
fn match_takes_the_first_arm_and_its_preferred_parse() {
    assert_agrees(|rng| {
        let arms = [binding_pattern(rng), binding_pattern(rng)];
        let written = arms
            .iter()
            .enumerate()
            .map(|(index, arm)| format!("{} => \"{index}\" ++ {}, ", arm.source(), arm.showing()));
        let source = format!("match line {{ {} _ => \"none\" }}", written.collect::<String>());
        let first = move |word: &str| {
            arms.iter().enumerate().find_map(|(index, arm)| Some(format!("{index}{}", shown(&arm.whole(word)?))))
        };
        (source, move |word: &str| first(word).unwrap_or("none".into()))
    });
}

#[test]
fn has_finds_the_leftmost_match() {
    assert_agrees(|rng| {
        let pattern = binding_pattern(rng);
        let source = format!("if line has {} {{ {} }} else {{ \"none\" }}", pattern.source(), pattern.showing());
        let first = move |word: &str| {
            (0..=word.len())
                .filter(|&at| word.is_char_boundary(at))
                .find_map(|at| pattern.ways(word, at).into_iter().next())
        };
        (source, move |word: &str| first(word).map_or("none".into(), |way| shown(&way.1)))
    });
}

#[test]
fn rewrite_and_scan_cut_from_the_left() {
    assert_agrees(|rng| {
        // The `""` keeps an arm from ending in a wildcard, which is refused.
        let arms = [(); 2].map(|()| Pattern::Then(Box::new(binding_pattern(rng)), Box::new(Pattern::Text(""))));
        let written: String = arms
            .iter()
            .enumerate()
            .map(|(index, arm)| format!("{} => \"<{index}\" ++ {},", arm.source(), arm.showing()))
            .collect();
        let oracle = move |word: &str| {
            let (mut at, mut rewritten, mut scanned) = (0, String::new(), String::new());
            while let Some(next) = word[at..].chars().next() {
                let first = |(index, arm): (usize, &Pattern)| {
                    Some((index, arm.ways(word, at).into_iter().find(|way| way.0 > at)?))
                };
                let Some((index, (end, bound))) = arms.iter().enumerate().find_map(first) else {
                    rewritten.push(next);
                    at += next.len_utf8();
                    continue;
                };
                [&mut rewritten, &mut scanned]
                    .into_iter()
                    .for_each(|text| *text += &format!("<{index}{}", shown(&bound)));
                at = end;
            }
            format!("{rewritten} {scanned}")
        };
        (format!("rewrite line {{ {written} }} ++ \" \" ++ join(scan line {{ {written} }}, \"\")"), oracle)
    });
}

#[test]
fn binder_types_hold_just_what_can_be_bound() {
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let function = |index| {
            let (subject, earlier, pattern) =
                (random(rng, 3, &mut None), random(rng, 2, &mut Some(0)), binding_pattern(rng));
            let reaching =
                words().into_iter().filter(|word| subject.whole(word).is_some() && earlier.whole(word).is_none());
            let bound: Vec<Bound> = reaching.filter_map(|word| pattern.whole(&word)).collect();
            let proofs = pattern.binders().into_iter().map(|binder| {
                let texts: BTreeSet<String> =
                    bound.iter().flat_map(|bound| bound[&binder].texts()).chain(["Never".into()]).collect();
                let wrap = |ty, layer| format!("{}[{ty}]", if layer == '*' { "List" } else { "Option" });
                let ty = pattern.layers(binder).unwrap().chars().rfold(Vec::from_iter(texts).join(" | "), wrap);
                format!("prove typeof(v{binder}) == {ty}\n")
            });
            let [subject, earlier, written] = [&subject, &earlier, &pattern].map(Pattern::source);
            let proofs: String = proofs.collect();
            format!(
                "fn f{index}(s: {subject} & /[aé]{{0,4}}/) {{ match s {{ {earlier} => {{}}, {written} => {{ {proofs} }}, _ => {{}} }} }}\n"
            )
        };
        assert_prints(&(0..PATTERNS_PER_SCRIPT).map(function).collect::<String>(), "");
    }
}
