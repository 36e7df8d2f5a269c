//! examples/spark/relam_spark.py against a plain run, with the stand-in for Spark in tests/spark/.
#![cfg(unix)]

#[allow(dead_code)]
mod cli_harness;

use cli_harness::{Ended, Folder};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const COPY: &[u8] = b"for line in lines() { println(line) }";

/// `None` where there is no Python.
fn spread(folder: &Folder, arguments: &[&str]) -> Option<Ended> {
    Command::new("python3").arg("--version").output().ok()?;
    let mut command = Command::new("python3");
    command.args(["-B", &format!("{ROOT}/examples/spark/relam_spark.py"), "--relam", env!("CARGO_BIN_EXE_relam")]);
    command.args(arguments).env("PYTHONPATH", format!("{ROOT}/tests/spark")).env("WHERE", "here");
    Some(folder.finish(command.current_dir(folder.0.path()), b""))
}

fn plain(folder: &Folder, arguments: &[&str]) -> Ended {
    folder.finish(folder.command(&["run"]).args(arguments).env("WHERE", "here"), b"")
}

#[test]
fn a_script_that_is_not_line_independent_is_refused_with_the_reason() {
    for (script, said) in [
        ("for line in lines() { println(line_number()) }", "it asks where in the input it is at 1:31"),
        ("var n = 0; for line in lines() { n += 1 }", "`n` counts across lines at 1:34"),
        ("println(1); for line in lines() { println(line) }", "it prints outside the loop at 1:1"),
        ("println(1)", "it has no loop over the input's lines"),
    ] {
        let folder = Folder::with(&[("s.rlm", script.as_bytes()), ("in", b"a\n")]);
        let Some(ended) = spread(&folder, &["s.rlm", "in"]) else { return };
        assert_eq!((ended.status, ended.stdout.as_str()), (1, ""));
        assert_eq!(ended.stderr, format!("error: s.rlm is not line-independent: {said}\n"));
    }
}

#[test]
fn what_cannot_be_run_in_parts_is_refused() {
    for (script, input, status, said) in [
        (&b"println(x)"[..], &b"a\n"[..], 1, "error[unknown-name]"),
        (COPY, b"one\ntwo\ncaf\xe9\n", 3, "invalid UTF-8 at offset 11"),
        (COPY, b"one\rtwo\r", 3, "carriage return (CR) alone"),
        (COPY, b"\x1f\x8b\x08\0", 2, "compressed or in UTF-16"),
        (COPY, b"\xff\xfea\0\n\0", 2, "compressed or in UTF-16"),
        (COPY, b"a\0b\0\n\0", 3, "looks like UTF-16"),
    ] {
        let folder = Folder::with(&[("s.rlm", script), ("in", input)]);
        let Some(ended) = spread(&folder, &["s.rlm", "in", "--part-bytes=1"]) else { return };
        assert!(ended.status == status && ended.stdout.is_empty() && ended.stderr.contains(said), "{ended:?}");
    }
}

#[test]
fn the_parts_print_what_a_plain_run_does() {
    let script = r#"use "lib/m.rlm" as m
        type Quiet = "none"
        for line in lines() {
          trim(line)
          if line is Quiet { eprintln("quiet") } else { print(m::show(line) ++ (arg("a") ?? "") ++ (env("WHERE") ?? "")) }
          if line is "" { print("\r\n\n") }
        }"#;
    let folder = Folder::with(&[
        ("it's $a/s.rlm", script.as_bytes()),
        ("it's $a/lib/m.rlm", b"pub fn show(s: Str) { json::quote(s) }"),
        ("z, [1]*.gz", "\u{feff}\u{feff}a\r\nb\rc\n\n\n\u{feff}d\r\r\nBZh91AY&SY\nq\nå\u{2028}\0\r".as_bytes()),
        ("empty", b""),
        ("_a", b"last"),
    ]);
    let arguments = ["it's $a/s.rlm", "z, [1]*.gz", "empty", "_a", "_a", "--arg", "a=' \"$x\\", "--type", "Quiet=q"];
    let expected = plain(&folder, &arguments);
    assert!(expected.status == 0 && expected.stderr.contains("warning[unused-value]"), "{expected:?}");
    for size in ["--part-bytes=1", "--part-bytes=12", "--part-bytes=1000"] {
        let Some(ended) = spread(&folder, &[&arguments[..], &[size]].concat()) else { return };
        assert_eq!((ended.status, &ended.stdout, &ended.stderr), (0, &expected.stdout, &expected.stderr), "{size}");
    }
}

#[test]
fn the_first_failure_ends_the_output_and_gives_the_status() {
    let folder = Folder::with(&[("s.rlm", br"for n in lines[/\d/]() { println(n) }"), ("in", b"1\n2\n3\nx\n5\ny\n")]);
    let Some(ended) = spread(&folder, &["s.rlm", "in", "--part-bytes=4"]) else { return };
    assert_eq!((ended.status, ended.stdout.as_str()), (3, "1\n2\n3\n"));
    assert!(ended.stderr.contains("<stdin>:2:1") && ended.stderr.ends_with("in from offset 4\n"), "{ended:?}");
}

#[test]
fn the_sample_script_is_accepted() {
    let (script, log) = (format!("{ROOT}/examples/spark/failures.rlm"), format!("{ROOT}/examples/access.log"));
    let folder = Folder::with(&[]);
    let Some(ended) = spread(&folder, &[&script, &log, "--part-bytes=1"]) else { return };
    assert_eq!(ended.stdout, "{\"client\":\"203.0.113.9\",\"time\":\"2025-03-03T09:15:41+00:00\",\"status\":400}\n");
}
