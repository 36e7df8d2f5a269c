//! Any text gives a tree with the same text, in bounded stack and about linear time.

use super::parse;
use crate::diagnostic::{Code, Diagnostic, Sources, render};
use crate::syntax::tree::Kind;
use crate::syntax::{MAX_ERRORS, Parsed, parse_arms, parse_script};
use std::fmt::Debug;

const SAMPLE: &str = r#"type Pair[X] = X "," X{1,2}? | /(?<n>\d+)[/]/i - ""
output (json::Object "\n")*
pub fn f(s: Str, g: fn(Int) -> "" prints "a") -> (a: Int, `b c`: List[Str]) {
  prove typeof(s) <= Str # why
  var n: Int = -1
  for (k, v) in lines[_]() { n += xs[-1] ?? t.0.1 // 2.5 }
  while not s has x@"é"* and n < 3 { if a { break } else if b { return } else { g(fn(x) { x }) } }
  match s { Some(3) if ok => `${s.trim()}\u{e9}`, None => n = 1
    _ => rewrite s { "a" => [1, 2] ++ (a: 0..n).a } }
}
"#;

const TREES: &str = r#"use "a.rlm" as a; use dtd `b.dtd` as b
pub opaque type P[X] = <h1|`é` id=/p\d+/ xml:lang?=Str* ..>[(<_>[X] | <br>[])*]
fn f[X](p: P[X]) { match p {
  <h1 id=("p" n) x=y@_..>[c] _ => "${m[<a b=g(n).0
    c?=`${<i>[]}`>[c, <b>[1]]]}"
} }
"#;

const FRAGMENTS: &str = "( ) [ ] { } \" ` ${ \\ / // ' # , ; : :: . .. @ | & - + * ? ?? = => -> < <a> <a <_ > >[ </ /> b= ?= ! $ \n \r\n \r \t \0 \
    \u{feff} é 日 É 0 1.5 1e {2} x X _ Some let var if else elif for in while match is fn prints type pub output input use \
    opaque dtd as prove typeof return not (?< (?i) \\p \\u{ [^ [: \\x";

fn assert_sound<T: Debug>(text: &str, parsed: Parsed<T>, sources: &Sources) {
    assert_eq!(parsed.tree.text(), text);
    assert!(parsed.diagnostics.len() <= MAX_ERRORS);
    if !parsed.diagnostics.iter().any(Diagnostic::is_error) {
        let damaged =
            parsed.tree.descendants_with_tokens().any(|part| matches!(part.kind(), Kind::Error | Kind::Skipped));
        assert!(!damaged && !format!("{:?}", parsed.value).contains("Error"), "no error for {text:?}");
    }
    for diagnostic in &parsed.diagnostics {
        assert!(text.get(diagnostic.span.start as usize..diagnostic.span.end as usize).is_some(), "{text:?}");
    }
    if let Some(first) = parsed.diagnostics.first() {
        assert!(render(first, sources, false).starts_with(if first.is_error() { "error[" } else { "warning[" }));
    }
}

fn try_text(text: &str) {
    let mut sources = Sources::default();
    let file = sources.add("t.rlm", text);
    assert_sound(text, parse_script(file, text), &sources);
    assert_sound(text, parse_arms(file, text), &sources);
}

#[test]
fn random_texts() {
    let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10_000 {
        let mut text = random.choice(["", "", "output /", "s is ", "\"${"]).unwrap().to_owned();
        for _ in 0..random.usize(..10) {
            text += random.choice(&fragments).unwrap();
            text += random.choice(["", " "]).unwrap();
        }
        try_text(&(text + random.choice(["", "/"]).unwrap()));
    }
}

#[test]
fn mutated_scripts() {
    let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(2);
    for script in [SAMPLE, TREES, include_str!("../../../std/json.rlm"), include_str!("../../../std/net.rlm")] {
        assert_eq!(parse(script).diagnostics, []);
        for _ in 0..1000 {
            let mut text = script.to_owned();
            for _ in 0..random.usize(1..4) {
                let start = text.floor_char_boundary(random.usize(..=text.len()));
                let end = text.floor_char_boundary(start + random.choice([0, 0, 1, 1, 5, 2000]).unwrap());
                text.replace_range(start..end, if random.bool() { "" } else { random.choice(&fragments).unwrap() });
            }
            try_text(&text);
        }
    }
}

fn codes(text: String) -> Vec<Code> {
    let work = move || parse(&text).diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
    std::thread::Builder::new().stack_size(32 << 20).spawn(work).unwrap().join().unwrap()
}

#[test]
fn depth_is_bounded() {
    for (start, before, middle, after) in [
        ("", "(", "a", ")"),
        ("", "[", "a", "]"),
        ("", "{", "a", "}"),
        ("", "f(", "a", ")"),
        ("", "\"${", "a", "}\""),
        ("", "not ", "a", ""),
        ("", "- ", "a", ""),
        ("", "return ", "a", ""),
        ("", "", "a", " + a"),
        ("", "", "a", " ?? a"),
        ("", "", "a", ".f()"),
        ("", "", "a", "[0]"),
        ("", "if a {} else ", "{}", ""),
        ("", "while a {", "", "}"),
        ("", "fn f() {", "", "}"),
        ("", "match a { _ => ", "a", "}"),
        ("", "<a>[", "a", "]"),
        ("", "<a b=", "a", ">[]"),
        ("output ", "<a>[", "A", "]"),
        ("output ", "<a b=", "A", ">[]"),
        ("output ", "(", "A", ")"),
        ("output ", "A[", "A", "]"),
        ("output ", "x@", "A", ""),
        ("output ", "", "A", " - A"),
        ("output ", "fn() -> ", "A", ""),
    ] {
        let nest = |depth| format!("{start}{}{middle}{}", before.repeat(depth), after.repeat(depth));
        assert_eq!(codes(nest(990)), [], "{}", nest(2));
        for depth in [1001, 100_000] {
            assert_eq!(codes(nest(depth)), [Code::TooComplex], "{}", nest(2));
        }
    }
    assert_eq!(codes(format!("output /{}a{}/", "(".repeat(100_000), ")".repeat(100_000))), [Code::TooComplex]);
}

#[test]
fn flat_things_are_unbounded() {
    for (start, part, end) in [
        ("", "f(1)\n", ""),
        ("", "m[\"#\"];", ""),
        ("match a {", "\"a\" => 1,", "}"),
        ("output A", " | /a/", ""),
        ("output A", " A", ""),
        ("a", " ++ a", ""),
        ("[", "1,", "]"),
        ("<a>[", "<b c=d>[],", "]"),
        ("output <a", "|b", ">[]"),
        ("\"", "${a}\\n", "\""),
    ] {
        assert_eq!(codes(format!("{start}{}{end}", part.repeat(50_000))), [], "{part}");
    }
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for part in ["f(a;", "s is /[", "'a'\n", ")", "$ /[", "\"\\q\";", "a && ", "<a b ", "<a>b</a>\n"] {
        assert!((1..=MAX_ERRORS).contains(&codes(part.repeat(20_000)).len()), "{part}");
    }
}

#[test]
fn a_flood_of_warnings_hides_no_error() {
    let warned = "type A = \"a\"\n  \"b\"\n".repeat(100);
    assert_eq!(codes(warned.clone()), [Code::LikelyMistake; MAX_ERRORS]);
    for fault in ["let = 1", "f(", "\"\\q\""] {
        assert_eq!(codes(format!("{warned}{fault}")).last(), Some(&Code::Syntax), "{fault}");
    }
}
