//! Passing a limit is a refusal, with memory and processor time capped. The caps catch a crash or a runaway; they
//! are far above what a refusal takes, and measure nothing.
#![cfg(target_os = "linux")]

use std::process::Command;

/// The status and standard error of a shell command, in which `$RELAM` is the binary and `script.rlm` the script.
fn capped(script: &str, command: &str) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("script.rlm"), script).unwrap();
    let output = Command::new("sh")
        .args(["-c", &format!("ulimit -v 2000000; ulimit -t 200; {command}")])
        .env("RELAM", env!("CARGO_BIN_EXE_relam"))
        .current_dir(&folder)
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into_owned())
}

fn assert_ends(script: &str, command: &str, status: i32, saying: &str) {
    let (ended, said) = capped(script, command);
    assert!(
        ended == Some(status) && said.contains(saying),
        "{command}: {ended:?}\n{}",
        said.chars().take(600).collect::<String>()
    );
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

#[test]
fn scripts_past_a_limit_are_too_complex() {
    for script in [
        format!("println({}1{})", "(".repeat(100_000), ")".repeat(100_000)),
        format!("println(1{})", " + 1".repeat(100_000)),
        format!("type T = /{}a{}/", "(".repeat(10_000), ")".repeat(10_000)),
        "println(read_line() is /(a{1000}){1000}/)".into(),
        "println(read_line() is \"\"{4000000000})".into(),
        numbered(60, |n| format!("type T{n} = T{0} T{0}", n + 1)) + "type T60 = \"a\"\nprove T0 <= \"a\"*",
        numbered(25_000, |n| format!("type T{n} = T{} \"a\"", n + 1)) + "type T25000 = \"a\"",
        numbered(12_000, |n| format!("fn f{n}() {{ f{}() + 1 }}", n + 1)) + "fn f12000() { 0 }",
        "let a0 = 1\n".to_owned() + &numbered(70, |n| format!("let a{} = (a{n}, a{n})", n + 1)),
    ] {
        assert_ends(&script, "$RELAM check script.rlm", 1, "error[too-complex]");
    }
}

#[test]
fn a_larger_budget_admits_a_larger_pattern() {
    let script = "if read_line() is /(a{600}){500}/ { println(1) }";
    assert_ends(script, "$RELAM check script.rlm", 1, "--limit budget");
    assert_ends(script, "$RELAM check --limit budget=3 script.rlm", 0, "");
}

#[test]
fn runs_past_a_limit_end_with_status_4() {
    let run = "$RELAM script.rlm < /dev/null";
    assert_ends("fn down(n: Int) -> Int { 1 + down(n + 1) }\nprintln(down(0))", run, 4, "--limit depth");
    assert_ends("var s = \"a\"\nwhile true { s ++= s }", run, 4, "limit-passed");
    assert_ends("println(len(0..9000000000000))", run, 4, "limit-passed");
    assert_ends("println(pad_left(\"a\", 9000000000000))", run, 4, "limit-passed");
}

#[test]
fn an_endless_line_or_record_is_refused() {
    let endless_line = "tr '\\0' a < /dev/zero | $RELAM --limit line=4M script.rlm";
    let endless_lines = "yes a | $RELAM --limit line=4M script.rlm";
    for (stream, command) in [
        ("lines()", endless_line),
        ("lines[/a*/]()", endless_line),
        ("file_lines(\"/dev/stdin\")", endless_line),
        ("csv::records()", endless_line),
        ("paragraphs()", endless_lines),
        ("records[\"b\"]()", endless_lines),
    ] {
        assert_ends(&format!("for item in {stream} {{ println(len(item)) }}"), command, 4, "--limit line");
    }
}

#[test]
fn the_depth_can_be_lowered_and_raised() {
    let script = "fn down(n: Int) -> Int { if n == 0 { 0 } else { 1 + down(n - 1) } }\neprintln(down(5000))";
    assert_ends(script, "$RELAM --limit depth=1K script.rlm", 4, "limit of 1000");
    assert_ends(script, "$RELAM --limit depth=5K script.rlm", 0, "5000");
    assert_ends(script, "$RELAM --limit speed=1 script.rlm", 2, "budget, depth, line, nesting and expansion");
}
