//! `relam parse` and `relam re unparse`.

#[expect(dead_code, reason = "no script is run here")]
mod cli_harness;

use cli_harness::{ENGINES, Ended, Folder};
use flate2::write::GzEncoder;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn relam(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Ended {
    let folder = Folder::with(&[]);
    folder.finish(&mut folder.command(arguments), stdin.as_ref())
}

fn printed(arguments: &[&str], stdin: &str) -> String {
    let ended = relam(arguments, stdin);
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""), "{arguments:?}");
    ended.stdout
}

#[test]
fn json_follows_the_groups_and_repetitions() {
    let folder = Folder::with(&[]);
    for (regex, text, json) in [
        ("a(b)", "ab", "{}"),
        ("(?<a>a)?(?<b>b)?", "b", r#"{"a":null,"b":"b"}"#),
        ("(?<a>a)*(?<b>b){1}(?<c>c){0}", "b", r#"{"a":[],"b":["b"],"c":[]}"#),
        ("((?<a>a)|(?<b>b))+", "aab", r#"{"a":["a","a",null],"b":[null,null,"b"]}"#),
        ("((?<n>[0-9])*,)*", "12,,3,", r#"{"n":[["1","2"],[],["3"]]}"#),
        ("((?<n>[0-9])+|x)*", "12x", r#"{"n":[["1","2"],null]}"#),
        ("(?<o>x(?<i>y)?)(?<p>(?<q>z))?", "x", r#"{"o":{"i":null},"p":null}"#),
        ("(?<row>(?<cell>[a-z])*;){2,3}", "ab;;", r#"{"row":[{"cell":["a","b"]},{"cell":[]}]}"#),
        ("(?<e>a?){2}", "a", r#"{"e":["a",""]}"#),
        ("(?<é>.*)", "\"\\\t\u{1b}é", r#"{"é":"\"\\\t\u001bé"}"#),
    ] {
        for (engine, flags) in ENGINES.map(|engine| (engine, &[][..])).into_iter().chain([("", &["--posix"][..])]) {
            let mut command = folder.command(&[&["parse", regex], flags].concat());
            let ended = folder.finish(command.env("RELAM_ENGINE", engine), text.as_bytes());
            assert_eq!((ended.status, ended.stdout.trim_end()), (0, json), "/{regex}/ {engine} {flags:?}");
        }
    }
}

#[test]
fn json_escapes_a_quote_wherever_it_stands() {
    let lines = (0..20).flat_map(|before| (0..20).map(move |after| "a".repeat(before) + "\"" + &"b".repeat(after)));
    let lines: Vec<String> = lines.collect();
    let json: String = lines.iter().map(|line| format!("{{\"t\":{line:?}}}\n")).collect();
    assert_eq!(printed(&["parse", "(?<t>.*)"], &lines.join("\n")), json);
}

#[test]
fn spans_count_characters_and_follow_the_policy() {
    let spans = |regex, flags: &[&str], text| printed(&[&["parse", "--as", "spans", regex], flags].concat(), text);
    assert_eq!(spans(r"(é+)(x)?(\d)", &["--search"], "üéé7z"), "[[1,4],[1,3],null,[3,4]]\n");
    assert_eq!(spans("((a)|b)*", &[], "ab"), "[[0,2],[1,2],[0,1]]\n");
    assert_eq!(spans("((a)|b)*", &["--posix"], "ab"), "[[0,2],[1,2],null]\n");
    assert_eq!(spans("a|ab", &["--search"], "xab"), "[[1,2]]\n");
    assert_eq!(spans("a|ab", &["--search", "--posix"], "xab"), "[[1,3]]\n");
}

#[test]
fn spans_of_a_long_line_are_those_of_its_last_iterations() {
    let text = format!("x{}{}", "ab".repeat(100), "b".repeat(300_000));
    let spans = |policy| printed(&["parse", "--as", "spans", policy, "(x)((a)|b)*"], &text);
    assert_eq!(spans("--raw"), "[[0,300201],[0,1],[300200,300201],[199,200]]\n");
    assert_eq!(spans("--posix"), "[[0,300201],[0,1],[300200,300201],null]\n");
}

#[test]
fn inputs_are_read_as_usual_and_whole_ones_as_they_are() {
    let mut packer = GzEncoder::new(Vec::new(), Default::default());
    packer.write_all(b"c\r\n\nd").unwrap();
    let folder = Folder::with(&[("marked", b"\xff\xfea\0\n\0"), ("packed", &packer.finish().unwrap())]);
    let run = |arguments: &[&str]| folder.finish(&mut folder.command(arguments), b"b\n");
    let lines = run(&["parse", "(?<t>.*)", "marked", "-", "packed"]).stdout;
    assert_eq!(lines, ["a", "b", "c", "", "d"].map(|text| format!("{{\"t\":\"{text}\"}}\n")).concat());
    assert_eq!(run(&["parse", "--whole", "(?s)(?<t>.*)", "-", "packed"]).stdout, "{\"t\":\"b\\nc\\r\\n\\nd\"}\n");
    assert!(run(&["parse", "--whole", "[^d]*", "-", "packed"]).stderr.contains("packed:3:1: found \"d\""));
}

#[test]
fn lines_run_across_blocks_and_come_back_from_their_codes() {
    let text: String = (0..150).map(|line| "aé,".repeat(line * line % 700) + "\n").collect();
    for policy in ["--raw", "--posix"] {
        let codes = printed(&["parse", "--as", "bits", policy, "([aé]+,)*"], &text);
        assert!(printed(&["re", "unparse", "([aé]+,)*"], &codes) == text);
    }
    let code = printed(&["parse", "--as", "bits", "--whole", r"(\w*\s)*"], "a\r\nb\n");
    assert_eq!(printed(&["re", "unparse", "--whole", r"(\w*\s)*"], &code), "a\r\nb\n");
}

#[test]
fn a_line_is_answered_before_the_next_comes_and_a_closed_pipe_ends_the_run() {
    let folder = Folder::with(&[]);
    let mut command = folder.command(&["parse", "(?<n>.)"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut answer) = (child.stdin.take().unwrap(), String::new());
    stdin.write_all(b"1\n").unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut answer).unwrap();
    assert_eq!(answer, "{\"n\":\"1\"}\n");
    while stdin.write_all(b"2\n").is_ok() {}
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]));
}

fn transcript(runs: &[(&[&str], &[u8])]) -> String {
    let show = |&(arguments, stdin): &(&[&str], &[u8])| {
        let Ended { status, stdout, stderr } = relam(arguments, stdin);
        format!("$ relam {}\n{stdout}{stderr}status {status}\n\n", arguments.join(" "))
    };
    runs.iter().map(show).collect()
}

#[test]
fn trees_are_drawn() {
    insta::assert_snapshot!(transcript(&[
        (&["parse", "--as", "tree", r"(?<pair>\((?<key>[a-z]+):(\d|NULL)\))*"], b"(ab:1)(c:NULL)\n\n"),
        (&["parse", "--as", "tree", "a*a*(?:b|c|d)?xy"], b"aadxy"),
        (&["parse", "--as", "tree", "--whole", "(?s)(.)*"], "\u{1b}\n\u{202e}\u{9b}".as_bytes()),
    ]));
}

#[test]
fn faults_are_explained() {
    insta::assert_snapshot!(transcript(&[
        (&["parse", r"(?<n>\d+)"], b"12\n3x4\n\n5\n"),
        (&["parse", "--posix", r"é\d\b-"], "é1\u{1b}\n".as_bytes()),
        (&["parse", "--search", r"\d"], b"none\n"),
        (&["parse", "--whole", "a"], b"a\n"),
        (&["parse", "[a&&b]"], b"a\n"),
        (&["parse", ".*"], b"a\nb\xff\n"),
        (&["parse", "--limit", "line=3", ".*"], b"abc\nabcd\n"),
        (&["parse", "a(b"], b""),
        (&["parse", r"(a)\1"], b""),
        (&["parse", "a(?=b)"], b""),
        (&["parse", "(?<x>a)|(?<x>b)"], b""),
        (&["parse", "(a{2000}){2000}"], b""),
        (&["parse", "(a{600}){600}"], b""),
        (&["re", "unparse", "[a-e]*"], b"00001\n0000\n11\n01111\n0 1\n1\n"),
    ]));
}
