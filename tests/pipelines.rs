//! `relam check --pipe`.

#[allow(dead_code)]
mod cli_harness;

use cli_harness::Folder;

/// The witness with which some scripts are refused as a pipeline, if they are.
fn witness(flags: &[&str], scripts: &[&str]) -> Option<String> {
    let names: Vec<String> = (0..scripts.len()).map(|stage| format!("{stage}.rlm")).collect();
    let files: Vec<(&str, &[u8])> =
        names.iter().zip(scripts).map(|(name, script)| (&**name, script.as_bytes())).collect();
    let folder = Folder::with(&files);
    let ended = folder.finish(folder.command(&["check", "--json", "--pipe"]).args(flags).args(&names), b"");
    let Some(error) = ended.stdout.lines().next() else {
        assert_eq!(ended.status, 0, "{ended:?}");
        return None;
    };
    let error: serde_json::Value = serde_json::from_str(error).unwrap();
    assert_eq!((ended.status, error["code"].as_str()), (1, Some("input-mismatch")), "{error}");
    error["witness"].as_str().map(String::from)
}

const NUMBERS: &str = r"for n in lines[/\d+/]() { println(n) }";
const ONE_NUMBER: &str = r"println(read_line[/\d+/]())";

#[test]
fn a_last_line_needs_no_line_end() {
    assert_eq!(witness(&[], &[r#"print("1\n2")"#, NUMBERS]), None);
}

#[test]
fn a_reader_may_need_more_than_is_printed() {
    assert_eq!(witness(&[], &[NUMBERS, ONE_NUMBER]).as_deref(), Some(""));
    assert_eq!(witness(&[], &[ONE_NUMBER, NUMBERS]), None);
}

#[test]
fn a_script_that_never_ends_is_held_to_what_it_has_printed() {
    let endless = |line| format!(r#"while true {{ print("{line}"); println("") }}"#);
    assert_eq!(witness(&[], &[&endless("x"), NUMBERS]).as_deref(), Some("x\n"));
    assert_eq!(witness(&[], &[&endless("1"), ONE_NUMBER]), None);
}

#[test]
fn an_exit_ends_the_output() {
    let early = r#"if at_end() { exit(0) }; println("1")"#;
    assert_eq!(witness(&[], &[early, ONE_NUMBER]).as_deref(), Some(""));
}

#[test]
fn carriage_returns_are_dropped_unless_raw() {
    let scripts = [r#"print("1\r\n")"#, NUMBERS];
    assert_eq!(witness(&[], &scripts), None);
    assert_eq!(witness(&["--raw"], &scripts).as_deref(), Some("1\r\n"));
}

#[test]
fn every_joint_is_checked() {
    let labelled = r#"for n in lines() { println("n") }"#;
    assert_eq!(witness(&[], &[NUMBERS, NUMBERS, labelled]), None);
    assert_eq!(witness(&[], &[NUMBERS, labelled, NUMBERS]).as_deref(), Some("n\n"));
}

#[test]
fn one_script_is_no_pipeline() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.finish(&mut folder.command(&["check", "--pipe", "-e", "1"]), b"").status, 2);
}
