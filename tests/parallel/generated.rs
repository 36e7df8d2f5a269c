//! Random loops over random input.

use super::{Case, Folder};
use fastrand::Rng;

const BEFORE: &str = r#"
let names = ["zero", "one", "two"]
var table: Map[Str, Str] = Map()
table["a"] = "A"
let suffix = arg("s") ?? "!"
let shout = fn(text: Str) { upper(text) ++ suffix }
fn noisy(text: Str) -> Str { print("<"); eprintln("saw ${text}"); text }
fn depth(n: Int) -> Int { if n <= 0 { 0 } else { 1 + depth(n - 1) } }
var total = 7
var pair = (name: "p", low: 0, high: 0)
var slots = [0, 0, 0, 0]
var words: Map[Str, Int] = Map()
words["b"] = 1
let words_before = words
var stats: Map[(Str, Int), (count: Int, note: Str, sum: Int)] = Map()
var nested: Map[Int, Map[Str, Int]] = Map()
"#;

const AFTER: &str = r#"
println(json::encode((total, pair, slots, words, words_before, items(stats), nested, line_number(), file_name())))
print(read_all())
"#;

/// Each may use `line`, `word` and `n`.
const USUAL: &[&str] = &[
    "println(line)",
    r#"print("${n},")"#,
    r#"eprintln("at ${file_name()}:${line_number()}")"#,
    r#"println("[${noisy(word)}]")"#,
    r#"println(shout(word) ++ (table[word] ?? "") ++ (names[n % 4] ?? "many"))"#,
    r#"println(rewrite line { d@/\d/ => "${int(d) + depth(n % 5)}" })"#,
    r#"var all = ""; for c in word { all = c ++ all }; println(all)"#,
    "total += n",
    "total -= len(line)",
    "pair.low -= 1; pair.high += n",
    "slots[n % 4] += 1",
    "words[word] += n % 3",
    "for part in fields(line) { words[part] += 1 }",
    "stats[(word, n % 2)].count += 1",
    "stats[(word, 0)].sum += n",
    "nested[n % 7][word] -= 2",
    "continue",
];

const RARE: &[&str] = &[
    "break",
    "exit(5)",
    "exit(0)",
    r#"fail("at ${line}")"#,
    r#"println("${1 // (n - n)}")"#,
    "slots[n] += 1",
    "slots[-1] += 5",
    "total += 4611686018427387904",
    "words[word] -= 9223372036854775807",
];

fn script(rng: &mut Rng) -> String {
    let statements = (0..rng.usize(1..6)).map(|_| match rng.u32(..8) {
        0 => format!("if n == {} {{ {} }}", rng.u32(..100), rng.choice(RARE).unwrap()),
        _ => format!("if n % {} == 0 {{ {} }}", rng.u32(1..4), rng.choice(USUAL).unwrap()),
    });
    let body = statements.collect::<Vec<_>>().join("\n");
    let source = rng.choice(["lines()", r"lines[/\w* \d+/]()"]).unwrap();
    format!(
        "{BEFORE}for line in {source} {{ if line is word \" \" digits@/\\d+/ {{ let n = int(digits)\n{body} }} }}{AFTER}"
    )
}

fn input(rng: &mut Rng) -> String {
    let (end, bad_in) = (rng.choice(["\n", "\r\n"]).unwrap(), rng.choice([10, 200, 100_000]).unwrap());
    let mut text: String = (0..rng.usize(..200))
        .map(|_| match rng.u32(..bad_in) {
            0 => format!("{}{end}", "€".repeat(rng.usize(..20))),
            _ => format!(
                "{} {}{end}",
                (0..rng.usize(..3)).map(|_| rng.char('a'..='d')).collect::<String>(),
                rng.u32(..100)
            ),
        })
        .collect();
    if rng.u32(..4) == 0 {
        text += "last 1";
    }
    text
}

#[test]
fn several_threads_do_what_one_does() {
    let count = std::env::var("RELAM_SCRIPTS").map_or(120, |count| count.parse().unwrap());
    for seed in 0..count {
        let rng = &mut Rng::with_seed(seed);
        let (script, first, second) = (script(rng), input(rng), input(rng));
        let folder = Folder::with(&[("first", first.as_bytes()), ("second", second.as_bytes())]);
        let verdict = folder.finish(&mut folder.command(&["check", "--types", "-e", &script]), b"");
        assert!(verdict.stdout.contains("runs in parallel"), "{script}\n{verdict:?}");
        let mut arguments = vec!["run", "-e", &script, "first", "second", "--arg", "s=?"];
        arguments.extend(rng.choice([&[][..], &["--rejects", "bad"], &["--raw"]]).unwrap());
        let batch = rng.usize(8..100).to_string();
        Case { folder, arguments: &arguments, merged: rng.bool(), batch }.agreed(rng.usize(2..6));
    }
}
