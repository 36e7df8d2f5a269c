//! `relam repl`, with its entries piped in.

#[allow(dead_code)]
mod cli_harness;

use cli_harness::{Ended, Folder};
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn session(folder: &Folder, arguments: &[&str], entries: &[u8]) -> Ended {
    folder.finish(folder.command(&["repl"]).args(arguments), entries)
}

/// In a transcript, `>> ` and `.. ` start what is typed, and `error` or `warning` the first line of a diagnostic.
fn assert_transcript_in(folder: &Folder, arguments: &[&str], transcript: &str) {
    let is_typed = |line: &&str| line.starts_with(">> ") || line.starts_with(".. ");
    let is_diagnostic = |line: &&str| line.starts_with("error") || line.starts_with("warning");
    let (typed, replies): (Vec<_>, Vec<_>) = transcript.trim().lines().map(str::trim_start).partition(is_typed);
    let entries: String = typed.iter().map(|line| format!("{}\n", &line[3..])).collect();
    let ended = session(folder, arguments, entries.as_bytes());
    let diagnostics = ended.stderr.lines().filter(is_diagnostic).collect();
    assert_eq!(
        (diagnostics, ended.stdout.lines().collect()),
        replies.into_iter().partition::<Vec<_>, _>(is_diagnostic)
    );
}

fn assert_transcript(transcript: &str) {
    assert_transcript_in(&Folder::with(&[]), &[], transcript);
}

#[test]
fn values_and_declarations_are_shown_with_their_types() {
    assert_transcript(
        r#"
        >> 1 + 2
        3 : Int
        >> ""
        "" : ""
        >> let (n, r) = (2.0, [(z: true, a: None)])
        let n: Float = 2.0
        let r: List[(z: Bool, a: Option[Never])] = [(z: true, a: None)]
        >> (`a b`: 1)
        (`a b`: 1) : (`a b`: Int)
        >> type Digit = /\d/
        >> fn twice(d: Digit) -> Digit{2} { d ++ d }
        fn twice(d: Digit) -> Digit{2}
        >> println(twice("4"))
        44
        >> print("no line end"); n
        no line end
        2.0 : Float
        >> # only a comment
        >> :type fail("not run")
        Never
        >> :nothing
        error: the commands are `:type EXPR`, `:reset`, `:help` and `:quit`
        >> :reset
        >> n
        error[unknown-name]: unknown name `n`
        >> :quit
        >> 1
        "#,
    );
}

#[test]
fn a_name_can_be_declared_again_and_earlier_code_keeps_its_meaning() {
    assert_transcript(
        r#"
        >> type T = Int; let k = 1; fn f(x: T) -> T { x + k }
        let k: Int = 1
        fn f(x: T) -> T
        >> fn g() { f(1) }
        fn g() -> Int
        >> type T = Bool; let k = k > 0; fn f(x: T) -> T { x and k }
        let k: Bool = true
        fn f(x: T) -> T
        >> (g(), f(false))
        (2, false) : (Int, Bool)
        "#,
    );
}

#[test]
fn a_refused_or_failing_entry_changes_nothing() {
    assert_transcript(
        r#"
        >> var xs = []; var n = 1; println("once")
        once
        var xs: List[Never] = []
        var n: Int = 1
        >> xs ++= ["a"]; n = 2; println("never"); missing
        error[unknown-name]: unknown name `missing`
        >> xs ++= [true]; n = 0.5; let m = 1; fail("stop")
        error[run-failed]: stop
        >> m
        error[unknown-name]: unknown name `m`
        >> xs ++= [n]
        var xs: List[Int] = [1]
        >> type Twice[X] = X X
        >> let unchecked: Twice[Int] = 1
        error[opaque-in-sequence]: Int is opaque, and cannot be part of a sequence
        error[opaque-in-sequence]: Int is opaque, and cannot be part of a sequence
        >> output "a"
        error[misplaced]: `output` is about a whole script, and cannot be an entry
        "#,
    );
}

#[test]
fn a_variable_becomes_a_float_from_then_on() {
    assert_transcript(
        r#"
        >> var total = 1; let before = total
        var total: Int = 1
        let before: Int = 1
        >> for x in [0.5, 1.0] { total += x }
        >> (before, total)
        (1, 2.5) : (Int, Float)
        >> total = 3
        var total: Float = 3.0
        "#,
    );
}

#[test]
fn functions_and_elements_outlive_their_entries() {
    let folder = Folder::with(&[("m.rlm", b"pub fn adder(n: Int) -> fn(Int) -> Int { fn(x) { x + n } }")]);
    assert_transcript_in(
        &folder,
        &[],
        r#"
        >> let quote: fn(Str) -> Str = json::quote
        let quote: fn(Str) -> Str = fn(…)
        >> let e: <a>[Str] | <b>[Str] = <a>["x"]; e is <a>["x"]
        let e: <a|b>[Str] = <a>["x"]
        true : Bool
        >> use "m.rlm" as m; let held = <f>[m::adder(2)]
        let held: <f>[fn(Int) -> Int] = <f>[fn(…)]
        >> let inner = { fn double(n: Int) -> Int { n * 2 }; [double] }
        let inner: List[fn(Int) -> Int] = [fn(…)]
        >> let <f>[add] = held; println(quote(html::escape("<"))); map(inner, fn(f) { f(add(1)) })
        "&lt;"
        let add: fn(Int) -> Int = fn(…)
        [6] : List[Int]
        >> (e is <a>["y"], e is <b>[Str], e is <a>[Char])
        (false, false, true) : (Bool, Bool, Bool)
        "#,
    );
}

#[test]
fn an_unfinished_entry_goes_on() {
    assert_transcript(
        r#"
        >> 1 +
        .. 2
        3 : Int
        >> type T = "a" |
        .. "b"
        >> len(`a
        .. b`)
        3 : Int
        >> "ab" is /a
        .. b/x
        true : Bool
        >> if false {
        ..   let = 1
        ..   println("never")
        .. }
        error[syntax]: expected a pattern, found `=`
        >> println("open)
        error[syntax]: this string is never closed
        >> let x
        error[syntax]: expected `=` and a value, found the end of the script
        >> 4
        4 : Int
        >> [1,
        error[syntax]: this `[` is never closed
        "#,
    );
}

#[test]
fn each_entry_reads_the_inputs_from_their_start() {
    let transcript = r#"
        >> let first = read_line()
        let first: Line = "a"
        >> for line in lines() { println(first ++ line) }
        aa
        ab
        >> arg("k")
        Some("v") : Option[Str]
        "#;
    let folder = Folder::with(&[("in.txt", b"a\nb\n")]);
    assert_transcript_in(&folder, &["--arg", "k=v", "in.txt"], transcript);
    assert_transcript(">> read_all()\n\"\" : Str\n>> 1\n1 : Int");
    assert_eq!(session(&folder, &["-"], b"").status, 2);
}

#[test]
fn the_status_is_the_worst_of_any_entry_unless_one_exits() {
    let folder = Folder::with(&[]);
    let entries: [&[u8]; 5] = [b"1\r\n2", b"x\n1\n", b"\"\xFF\"\n", b"1 // 0\nx\n", b"x\nexit(7)\n1 // 0\n"];
    assert_eq!(entries.map(|entries| session(&folder, &[], entries).status), [0, 1, 1, 3, 7]);
}

#[test]
fn files_are_not_read_again_until_an_entry_asks() {
    let module = |n: u8| {
        format!("let n = {n}\npub opaque type Id = Int\npub fn id() -> Id {{ n }}\npub fn get(id: Id) -> Int {{ id }}")
    };
    let folder = Folder::with(&[("m.rlm", module(1).as_bytes()), ("data", b"old\n")]);
    let mut child = folder.command(&["repl"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut replies) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    // The second entry answers even if the first does not.
    let mut ask = |entry: &str| {
        writeln!(stdin, "{entry}\nprintln()").unwrap();
        replies.by_ref().map(Result::unwrap).take_while(|line| !line.is_empty()).collect::<String>()
    };
    ask(r#"use "m.rlm" as m; var seen: Str = ""; for line in file_lines("data") { seen = line }"#);
    assert_eq!(ask(r#"use "m.rlm" as same; same::get(m::id())"#), "1 : Int");
    fs::write(folder.0.path().join("m.rlm"), module(2)).unwrap();
    fs::remove_file(folder.0.path().join("data")).unwrap();
    assert_eq!(ask("(seen, m::get(m::id()))"), r#"("old", 1) : (Str, Int)"#);
    assert_eq!(ask(r#"use "m.rlm" as m; (m::get(m::id()), same::get(same::id()))"#), "(2, 1) : (Int, Int)");
    assert_eq!(ask("m::get(m::id())"), "2 : Int");
    drop(stdin);
    assert!(child.wait().unwrap().success());
}
