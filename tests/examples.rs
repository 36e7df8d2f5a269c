//! Runs the scripts in examples/. What `NAME.rlm` should print is in examples/expected/NAME.out.

use serde_json::{Value, json};
use std::fs;
use std::path::Path;
use std::process::Command;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");

/// Standard output and standard error of a run that succeeds.
fn run(script: &Path, folder: &Path, input: Option<&str>) -> (String, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_relam")).arg(script).args(input).current_dir(folder).output().unwrap();
    let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{}: {errors}", script.display());
    (printed, errors)
}

fn input_of(name: &str) -> Option<&'static str> {
    match name {
        "access_log" => Some("access.log"),
        "address_book" => Some("address_book.xml"),
        "escape_stream" => Some("escape_stream.txt"),
        "verify_input" => Some("verify_input.txt"),
        _ => None,
    }
}

#[test]
fn each_example_prints_what_is_expected() {
    let folder = Path::new(EXAMPLES);
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let scripts: Vec<_> = files.filter(|path| path.extension().is_some_and(|extension| extension == "rlm")).collect();
    assert_eq!(scripts.len(), fs::read_dir(folder.join("expected")).unwrap().count());
    for script in scripts {
        let name = script.file_stem().unwrap().to_str().unwrap();
        let expected = fs::read_to_string(folder.join(format!("expected/{name}.out"))).unwrap();
        assert_eq!(run(&script, folder, input_of(name)), (expected, String::new()), "{name}");
    }
}

/// A function's header, without what follows its parameters.
fn without_annotations(line: &str) -> String {
    let mut depth = 0;
    let after = line.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ')' && depth == 0
    });
    match after.zip(line.find(" { ").or(line.strip_suffix(" {").map(str::len))) {
        Some((after, body)) if line.starts_with("fn ") && after < body => {
            format!("{}){}\n", &line[..after], &line[body..])
        }
        _ => format!("{line}\n"),
    }
}

#[test]
fn the_examples_need_no_result_or_effect_annotation() {
    let scratch = tempfile::tempdir().unwrap();
    for name in ["booleans", "escape_stream", "list_filter", "lists", "numbers", "verify_input", "generic_trees"] {
        let annotated = fs::read_to_string(format!("{EXAMPLES}/{name}.rlm")).unwrap();
        let bare: String = annotated.lines().map(without_annotations).collect();
        assert!(!bare.lines().any(|line| line.starts_with("fn ") && line.contains(" prints ")), "{bare}");
        let script = scratch.path().join("bare.rlm");
        fs::write(&script, bare).unwrap();
        let expected = fs::read_to_string(format!("{EXAMPLES}/expected/{name}.out")).unwrap();
        assert_eq!(run(&script, Path::new(EXAMPLES), input_of(name)), (expected, String::new()), "{name}");
    }
}

/// The records that access_log.rlm makes of some lines, and what it reports.
fn convert(lines: &[&str]) -> (Vec<Value>, String) {
    let scratch = tempfile::tempdir().unwrap();
    fs::write(scratch.path().join("web.log"), lines.join("\n")).unwrap();
    let (printed, errors) = run(&Path::new(EXAMPLES).join("access_log.rlm"), scratch.path(), Some("web.log"));
    (printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect(), errors)
}

#[test]
fn the_access_log_keeps_unusual_fields() {
    let (records, errors) = convert(&[
        r#"host.example - two words [03/Mar/2025:09:14:02 -0500] "GET /a b HTTP/1.0" 200 0"#,
        r#"::1 - - [03/Mar/2025:09:14:02 +0000] "-" 408 - "" "\x22a\x5C\x22 \\n\t\xff""#,
    ]);
    let common_format = json!({
        "ip": "host.example", "ident": null, "user": "two words", "time": "03/Mar/2025:09:14:02 -0500",
        "method": "GET", "path": "/a b", "protocol": "HTTP/1.0",
        "status": 200, "bytes": 0, "referer": null, "agent": null,
    });
    let no_request = json!({
        "ip": "::1", "ident": null, "user": null, "time": "03/Mar/2025:09:14:02 +0000",
        "method": null, "path": null, "protocol": null, "request": null,
        "status": 408, "bytes": null, "referer": "", "agent": "\"a\\\" \\n\t\\xff",
    });
    assert_eq!((records, errors.as_str()), (vec![common_format, no_request], ""));
}

#[test]
fn the_access_log_reports_other_lines_and_goes_on() {
    let good = r#"192.0.2.1 - - [03/Mar/2025:09:14:02 +0000] "GET / HTTP/1.1" 200 1 "-" "-""#;
    let (records, errors) = convert(&[good, "192.0.2.1 - - [03/Mar", good]);
    assert_eq!((records.len(), errors.as_str()), (2, "web.log:2: not a log line: 192.0.2.1 - - [03/Mar\n"));
}
