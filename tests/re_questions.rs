//! `relam re subset`, `equal`, `disjoint`, `ambiguous`, `sample`, `derive` and `draw`, as a user meets them.

#[allow(dead_code)]
mod cli_harness;

use cli_harness::{Ended, Folder, printed_by};

fn re(arguments: &[&str]) -> Ended {
    let folder = Folder::with(&[]);
    folder.finish(folder.command(&["re"]).args(arguments), b"")
}

#[track_caller]
fn assert_ends(arguments: &[&str], status: i32, stdout: &str) {
    let ended = re(arguments);
    assert_eq!((ended.status, &*ended.stdout), (status, stdout), "{}", ended.stderr);
}

#[test]
fn answers_come_with_a_status_and_a_witness() {
    assert_ends(&["subset", "[ab]*a[ab]{40}", "[abc]*a[abc]{40}"], 0, "yes: B matches every text that A does\n");
    assert_ends(&["subset", "a*", "a+", "--json"], 1, "{\"answer\":false,\"witness\":\"\"}\n");
    assert_ends(&["equal", "a|ccc", "a|bb"], 1, "no: B matches \"bb\", and A does not\n");
    assert_ends(&["equal", r"^\bx\b$", "x", "--json"], 0, "{\"answer\":true,\"witness\":null}\n");
    assert_ends(&["disjoint", r"\s", "[^ ]"], 1, "no: both match \"\\n\"\n");
    assert_ends(&["disjoint", "--", r"-\b-", ".*"], 0, "yes: no text matches both\n");
    assert_ends(&["ambiguous", "(a?)*", "--json"], 0, "{\"answer\":true,\"witness\":\"\"}\n");
    assert_ends(&["ambiguous", r"\pL*\pN*"], 1, "no: no text has two parses\n");
    assert_ends(&["ambiguous", "[a-m]|[m-z]", "--json"], 0, "{\"answer\":true,\"witness\":\"m\"}\n");
}

#[test]
fn samples_end_with_their_language_and_are_safe_to_show() {
    assert_ends(&["sample", "b|a?"], 0, "\na\nb\n");
    assert_ends(&["sample", r"a\bb"], 1, "");
    assert_ends(&["sample", r"[\x1b\n~]\u{202e}?", "-n", "4"], 0, "~\n\"\\n\"\n\"\\u{1b}\"\n\"~\\u{202e}\"\n");
    assert_ends(&["sample", r#"\n|""#, "--json"], 0, "\"\\\"\"\n\"\\n\"\n");
    assert_ends(&["sample", "[ab]*a[ab]{40}", "-n", "1"], 0, &("a".repeat(41) + "\n"));
    assert_ends(&["sample", r"[\x00-\x08]+|okay", "--seed", "9", "-n", "1"], 0, "okay\n");
}

#[test]
fn a_seed_always_gives_the_same_texts() {
    let arguments = ["sample", r"\w+@\w+\.(com|org)", "--seed", "1", "-n", "3"];
    assert_ends(&arguments, 0, "K1M6OC7kPT@hdI.org\nPSoSu@t.org\ne7r@h.org\n");
}

#[test]
fn derivatives_keep_the_spelling_that_they_can() {
    assert_ends(&["derive", r"^\d{4}-\d\d$", "20"], 0, "\\d{2}-\\d{2}\n");
    assert_ends(&["derive", "ab", "ab"], 0, "()\n");
    assert_ends(&["derive", r"a\bb", "a"], 0, "[^\\s\\S]\n");
    assert_ends(&["derive", r"\b.{1,300}", "a"], 0, "[^\\n]{0,299}\n");
}

#[test]
fn labels_are_escaped_in_both_formats() {
    let regex = r#"<&"\\\x00\u{ffff}\]\]>"#;
    for automaton in [&["draw", regex][..], &["draw", regex, "--dfa"]] {
        let script = "for label in xml::each[<text ..>[Str]]() { println(xml::text(label)) }";
        let texts = printed_by(script, &re(automaton).stdout);
        let labels: Vec<&str> = texts.lines().take(9).collect();
        assert_eq!(labels, ["<", "&", "\"", r"\\", r"\x00", r"\u{ffff}", r"\]", r"\]", ">"]);
    }
    let dot = re(&["draw", regex, "--as", "dot"]).stdout;
    assert!(dot.contains(r#"2 -> 3 [label="\""]"#) && dot.contains(r#"3 -> 4 [label="\\\\"]"#), "{dot}");
}

#[test]
fn refusals_say_what_to_do() {
    let refusals: [&[&str]; 7] = [
        &["subset", "(a", "[b"],
        &["ambiguous", "a(?=b)"],
        &["derive", "a{2,1}", "a"],
        &["sample", "(a{1000}){1000}"],
        &["draw", "a{300}"],
        &["draw", "--dfa", "a{10000}", "--as", "dot"],
        &["derive", r"\b.{1,2000}", "a"],
    ];
    let report = |arguments: &[&str]| {
        let Ended { status, stdout, stderr } = re(arguments);
        format!("$ relam re {}\n{stdout}{stderr}status {status}\n\n", arguments.join(" "))
    };
    insta::assert_snapshot!(refusals.map(report).concat());
}
