//! Loops whose matcher finds the line ends must do what they would a line at a time.

use crate::harness::{relam, script};
use std::fs;

/// Several blocks of mostly dull lines, of every length. The last lacks its line feed.
fn input(seed: u64, line_end: &str) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let rare = ["error", "terror", "errors 12", "", " ", "<é>", "1.234,5", "Ошибка", "\r", "\t "];
    let line = |number: usize| {
        let rarity = [2, 40, 3_000][number / 2_500 % 3];
        let words = if number.is_multiple_of(3_001) { 9_000 } else { random.usize(..14) };
        let word = |_| if random.u32(..rarity) == 0 { rare[random.usize(..rare.len())] } else { "word " };
        (0..words).map(word).collect::<String>()
    };
    (1..9_000).map(line).collect::<Vec<_>>().join(line_end) + "error"
}

/// Runs a loop with this body beside one that starts by asking for the line's number, which rules the fusing out.
fn agrees_with_a_plain_loop(body: &str) {
    let whole = |first| {
        format!("var n = 0\nfor line in lines() {{\n{first}\n{body}\n}}\nprintln(\"${{line_number()}} ${{n}}\")")
    };
    let folder = tempfile::tempdir().unwrap();
    for (line_end, flag) in [("\n", "--jobs=1"), ("\r\n", "--jobs=2"), ("\r\n", "--rejects=bad")] {
        let text = input(body.len() as u64, line_end);
        fs::write(folder.path().join("in"), &text).unwrap();
        let plain = whole("if line_number() < 0 { n += 1 }");
        let plain = relam().args(["--jobs=1", "-e", &plain, "in", "in"]).current_dir(&folder).output().unwrap();
        assert!(plain.status.success() && plain.stdout.len() > 100, "{body}: {plain:?}");
        let fused = script(whole("")).argument(flag).file("in", text).argument("in");
        let expected = String::from_utf8(plain.stdout).unwrap();
        if line_end == "\n" { fused.prints(&expected) } else { fused.prints_once(&expected) }
    }
}

#[test]
fn a_search_passes_only_lines_that_do_nothing() {
    for body in [
        r#"if line has "error" { println("${line_number()} ${line}") }"#,
        r#"if line has /\berror\b|^$/ { println("${line_number()}") }"#,
        r#"if line is "error" rest and rest != "" { println(rest) }"#,
        r#"match line { "word" _ => {}, _ "Ош" rest => println(rest), _ /\d/ => n += 1, _ => {} }"#,
        r#"match line { _ "<" _ => { n = 1 - n; println(line) }, _ => { if n > 0 { println("${len(line)}") } } }"#,
        r#"if not (line has /\d,\d/) { continue }; if not at_end() { println(read_line()) }"#,
    ] {
        agrees_with_a_plain_loop(body);
    }
}

#[test]
fn a_rewrite_of_many_lines_keeps_to_each_line() {
    for body in [
        r#"println(html::escape(line))"#,
        r#"println(rewrite line { /\s+$/ => "", /^\w/ => "^", /\s+/ => "\n" })"#,
        r#"println(rewrite line { x@/\d+/ "," y@/[^ ]*/ => "${y}:${x}", "e" => if n == 0 { n = 1; "1" } else { "e" } })"#,
        r#"println(rewrite line { "error" => line })"#,
        r#"println(rewrite line { "error" => "${line_number()}" })"#,
    ] {
        agrees_with_a_plain_loop(body);
    }
}

#[test]
fn a_rewrite_that_fails_names_its_line_and_keeps_those_before() {
    let before = "1\n".repeat(5_000);
    script(r#"for line in lines() { println(rewrite line { n@/\d+/ => "${int(n)}" }) }"#)
        .input(format!("{before}99999999999999999999\n2\n"))
        .ends(3, "<stdin>:5001")
        .prints(&before);
}
