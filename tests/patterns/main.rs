//! Random patterns, written as scripts, against a backtracking oracle: what they bind, the types that the checker
//! gives their binders, and how they cut a sequence. Every test runs on text and on trees, and every matcher engine
//! runs every script.

mod oracle;
mod subjects;

use std::collections::BTreeSet;
use std::process::{Command, Output};

use fastrand::Rng;
use oracle::{Bound, Pattern, World, random, random_world, shown};
use subjects::{Item, NAMES, Subject, by_size, sequences, text, xml};

const SEEDS: u64 = 6;
const PATTERNS_PER_SCRIPT: usize = 40;

fn for_each_world(test: impl Fn(World, &mut Rng)) {
    let seeds = std::env::var("RELAM_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        test(World::Text, rng);
        // Trees are several times the work.
        if seed % 3 == 0 {
            test(random_world(rng), rng);
        }
    }
}

/// A finite type, and all its values.
fn subjects(world: World) -> (&'static str, Vec<Subject>) {
    if let World::Text = world {
        // One of these letters is not a word character, and takes two bytes.
        return ("/[aé]{0,4}/", sequences(&text("aé"), 0..5));
    }
    let mut items = text("a");
    for (name, key) in NAMES.into_iter().flat_map(|name| [(name, None), (name, Some(text("a")))]) {
        let contents = sequences(&[Item::Char('a'), Item::Element("p", None, Vec::new())], 0..2);
        items.extend(contents.into_iter().map(|content| Item::Element(name, key.clone(), content)));
    }
    (r#"("a" | <p|q k?="a">[("a" | <p>[])?]){0,2}"#, sequences(&items, 0..3))
}

fn binding_pattern(world: World, rng: &mut Rng) -> Pattern {
    let binders = &mut Some(1);
    let first = Pattern::Bind(0, Box::new(random(world, rng, 2, binders)));
    Pattern::Then(Box::new(first), Box::new(random(world, rng, 3, binders)))
}

fn relam(arguments: &[&str], engine: &str, script: &str, input: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("script.rlm"), script).unwrap();
    std::fs::write(folder.path().join("input"), input).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_relam"));
    command.args(arguments).current_dir(&folder).env("RELAM_ENGINE", engine).output().unwrap()
}

fn assert_succeeded(output: &Output, script: &str) {
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{script}\n{:.3000}", &errors[errors.find("error").unwrap_or(0)..]);
}

/// `case` gives an expression over `line`, and the oracle for its value. Some cases are given only the subjects of
/// a random type, which lets the checker drop tests.
fn assert_agrees<F: Fn(&[Item]) -> String>(case: impl Fn(World, &mut Rng) -> (String, F)) {
    for_each_world(|world, rng| {
        let mut subjects = subjects(world).1;
        let (source, input) = match world {
            World::Text => ("line in lines()", subjects.iter().map(|subject| xml(subject) + "\n").collect()),
            World::Trees(_) => {
                subjects.extend(by_size(3).concat());
                let each = subjects.iter().map(|subject| format!("<s>{}</s>", xml(subject)));
                ("<s>[line] in xml::each[<s>[Any]]()", format!("<all>{}</all>", each.collect::<String>()))
            }
        };
        let mut narrowed_case = || (rng.bool().then(|| random(world, rng, 3, &mut None)), case(world, rng));
        let cases: Vec<_> = (0..PATTERNS_PER_SCRIPT).map(|_| narrowed_case()).collect();
        let prints = cases.iter().enumerate().map(|(index, (ty, (value, _)))| {
            let test = ty.as_ref().map_or("true".into(), |ty| format!("line is {}", ty.source()));
            format!("if {test} {{ println(\"{index} ${{xml::show(line)}} \" ++ {value}) }}\n")
        });
        let script = format!("{}for {source} {{\n{}}}", world.declarations(), prints.collect::<String>());
        let mut expected = String::new();
        for subject in &subjects {
            for (index, (ty, (_, oracle))) in cases.iter().enumerate() {
                if ty.as_ref().is_none_or(|ty| ty.whole(world, subject).is_some()) {
                    expected += &format!("{index} {} {}\n", xml(subject), oracle(subject));
                }
            }
        }
        for engine in ["native", "simd", "portable", "two-phase"] {
            let output = relam(&["script.rlm", "input"], engine, &script, &input);
            assert_succeeded(&output, &script);
            let printed = String::from_utf8(output.stdout).unwrap();
            assert_eq!(printed.lines().zip(expected.lines()).find(|(a, b)| a != b), None, "on {engine}:\n{script}");
            assert_eq!(printed.len(), expected.len());
        }
    });
}

#[test]
fn match_takes_the_first_arm_and_its_preferred_parse() {
    assert_agrees(|world, rng| {
        let arms = [binding_pattern(world, rng), binding_pattern(world, rng)];
        let written = arms
            .iter()
            .enumerate()
            .map(|(index, arm)| format!("{} => \"{index}\" ++ {}, ", arm.source(), arm.showing()));
        let source = format!("match line {{ {} _ => \"none\" }}", written.collect::<String>());
        let first = move |subject: &[Item]| {
            arms.iter()
                .enumerate()
                .find_map(|(index, arm)| Some(format!("{index}{}", shown(&arm.whole(world, subject)?))))
        };
        (source, move |subject: &[Item]| first(subject).unwrap_or("none".into()))
    });
}

#[test]
fn has_finds_the_leftmost_match() {
    assert_agrees(|world, rng| {
        let pattern = binding_pattern(world, rng);
        let source = format!("if line has {} {{ {} }} else {{ \"none\" }}", pattern.source(), pattern.showing());
        let first = move |subject: &[Item]| {
            (0..=subject.len()).find_map(|at| pattern.ways(world, subject, at).into_iter().next())
        };
        (source, move |subject: &[Item]| first(subject).map_or("none".into(), |way| shown(&way.1)))
    });
}

#[test]
fn rewrite_and_scan_cut_from_the_left() {
    assert_agrees(|world, rng| {
        // The `""` keeps an arm from ending in a wildcard, which is refused.
        let arms = [(); 2].map(|()| Pattern::Then(Box::new(binding_pattern(world, rng)), Box::new(Pattern::Text(""))));
        let written = arms
            .iter()
            .enumerate()
            .map(|(index, arm)| format!("{} => \"#{index}\" ++ {},", arm.source(), arm.showing()));
        let written: String = written.collect();
        let oracle = move |subject: &[Item]| {
            let (mut at, mut rewritten, mut scanned) = (0, Subject::new(), String::new());
            while let Some(next) = subject.get(at) {
                let first = |(index, arm): (usize, &Pattern)| {
                    Some((index, arm.ways(world, subject, at).into_iter().find(|way| way.0 > at)?))
                };
                let Some((index, (end, bound))) = arms.iter().enumerate().find_map(first) else {
                    rewritten.push(next.clone());
                    at += 1;
                    continue;
                };
                let result = format!("#{index}{}", shown(&bound));
                rewritten.extend(text(&result.replace('<', "&lt;").replace('>', "&gt;")));
                scanned += &result;
                at = end;
            }
            format!("{} {scanned}", xml(&rewritten))
        };
        (format!("xml::show(rewrite line {{ {written} }}) ++ \" \" ++ join(scan line {{ {written} }}, \"\")"), oracle)
    });
}

#[test]
fn binder_types_hold_just_what_can_be_bound() {
    for_each_world(|world, rng| {
        let (small, subjects) = subjects(world);
        let function = |index| {
            let (subject, earlier) = (random(world, rng, 3, &mut None), random(world, rng, 2, &mut Some(0)));
            let (subject, pattern) =
                (Pattern::Star { body: Box::new(subject), lazy: false }, binding_pattern(world, rng));
            let reaches =
                |value: &&Subject| subject.whole(world, value).is_some() && earlier.whole(world, value).is_none();
            let bound: Vec<Bound> =
                subjects.iter().filter(reaches).filter_map(|value| pattern.whole(world, value)).collect();
            let proofs = pattern.binders().into_iter().map(|binder| {
                let texts: BTreeSet<String> =
                    bound.iter().flat_map(|bound| bound[&binder].texts()).chain(["Never".into()]).collect();
                let wrap = |ty, layer| format!("{}[{ty}]", if layer == '*' { "List" } else { "Option" });
                let ty = pattern.layers(binder).unwrap().chars().rfold(Vec::from_iter(texts).join(" | "), wrap);
                format!("prove typeof(v{binder}) == {ty}\n")
            });
            let [subject, earlier, written] = [&subject, &earlier, &pattern].map(Pattern::source);
            let arms = format!("{earlier} => {{}}, {written} => {{ {} }}, _ => {{}}", proofs.collect::<String>());
            format!("fn f{index}(s: {subject} & {small}) {{ match s {{ {arms} }} }}\n")
        };
        let script = world.declarations() + &(0..PATTERNS_PER_SCRIPT).map(function).collect::<String>();
        assert_succeeded(&relam(&["check", "script.rlm"], "simd", &script, ""), &script);
    });
}

#[test]
fn a_tree_is_a_witness_just_when_it_is_a_smallest_counterexample() {
    let subjects = by_size(5);
    for_each_world(|world, rng| {
        let World::Trees(_) = world else { return };
        let mut pair = || [2, 3].map(|depth| random(world, rng, depth, &mut None));
        let pairs: Vec<[Pattern; 2]> = (0..PATTERNS_PER_SCRIPT).map(|_| pair()).collect();
        let proofs: String = pairs.iter().map(|[a, b]| format!("prove {} <= {}\n", a.source(), b.source())).collect();
        let script = proofs + &world.declarations();
        let said = String::from_utf8(relam(&["check", "--json", "script.rlm"], "simd", &script, "").stdout).unwrap();
        let said: Vec<serde_json::Value> = said.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert!(said.iter().all(|error| error["code"] == "proof-failed"), "{said:?}\n{script}");
        for (line, [part, whole]) in (1..).zip(&pairs) {
            let witness =
                said.iter().find(|error| error["line"] == line).map(|error| error["witness"].as_str().unwrap());
            let strays =
                |subject: &&Subject| part.whole(world, subject).is_some() && whole.whole(world, subject).is_none();
            let mut by_size =
                subjects.iter().map(|all| all.iter().filter(strays).map(|it| xml(it)).collect::<Vec<_>>());
            let right = match by_size.find(|smallest| !smallest.is_empty()) {
                Some(smallest) => smallest.iter().any(|stray| Some(stray.as_str()) == witness),
                None => subjects.iter().flatten().all(|subject| Some(xml(subject).as_str()) != witness),
            };
            assert!(right, "line {line} has the witness {witness:?}\n{script}");
        }
    });
}
