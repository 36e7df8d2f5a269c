//! `relam trace`: its steps as a user reads them, and that it does what `relam run` does.

#[allow(dead_code)]
mod cli_harness;

use std::fs;
use std::path::Path;

use cli_harness::{Ended, Folder};

fn traced(folder: &Folder, arguments: &[&str], stdin: &str) -> Ended {
    let [ran, traced] = [&["run"][..], &["trace", "--verify"]]
        .map(|command| folder.finish(&mut folder.command(&[command, arguments].concat()), stdin.as_bytes()));
    let last_steps = &traced.stderr[traced.stderr.floor_char_boundary(traced.stderr.len().saturating_sub(1500))..];
    assert_eq!((traced.status, &traced.stdout), (ran.status, &ran.stdout), "{arguments:?}\n{last_steps}");
    assert!(ran.status != 1 && !last_steps.contains("a bug in Relam"), "{arguments:?}\n{last_steps}");
    traced
}

/// The scripts of a file, which are separated by blank lines, each with the input in its `# < ` lines.
fn scripts(file: &str) -> impl Iterator<Item = (&str, String)> {
    file.split("\n\n").map(|script| {
        let input = script.lines().filter_map(|line| line.strip_prefix("# < ")).map(|line| format!("{line}\n"));
        (script.trim_end(), input.collect())
    })
}

#[test]
fn steps_read_well() {
    let folder = Folder::with(&[("shout.rlm", b"let mark = \"!\"\npub fn shout(text: Str) { upper(text) ++ mark }\n")]);
    let transcripts = scripts(include_str!("trace/shown.rlm")).map(|(script, input)| {
        let ended = traced(&folder, &["-e", script], &input);
        format!("{}\n{script}\n\n{}status {}\n", "=".repeat(100), ended.stderr, ended.status)
    });
    insta::assert_snapshot!(transcripts.collect::<String>());
}

#[test]
fn the_corners_of_the_language_run_alike() {
    let folder = Folder::with(&[]);
    for (script, input) in scripts(include_str!("trace/corners.rlm")) {
        assert_ne!(traced(&folder, &["-e", script], &input).stdout, "", "{script}");
    }
}

#[test]
fn the_examples_run_alike() {
    let (examples, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"), Folder::with(&[]));
    let files: Vec<_> = fs::read_dir(examples).unwrap().map(|entry| entry.unwrap().path()).collect();
    for script in files.iter().filter(|path| path.extension().is_some_and(|extension| extension == "rlm")) {
        let stem = script.file_stem().unwrap().to_str().unwrap();
        let is_input = |path: &&std::path::PathBuf| {
            *path != script && path.file_name().unwrap().to_str().unwrap().replace('.', "_").starts_with(stem)
        };
        let arguments = [script].into_iter().chain(files.iter().filter(is_input)).map(|path| path.to_str().unwrap());
        assert_eq!(traced(&folder, &arguments.collect::<Vec<_>>(), "").status, 0, "{stem}");
    }
}

#[test]
fn inputs_are_read_as_a_run_reads_them() {
    let folder = Folder::with(&[("a", b"\xe6\r\nb"), ("b", b"c\r\n")]);
    let script = r#"for line in lines() { println("${arg("x") ?? ""} ${file_name()}:${line_number()} ${len(line)}") }"#;
    let with = |flags: &[&str]| traced(&folder, &[flags, &["-e", script, "a", "b"]].concat(), "");
    assert_eq!(with(&["--encoding", "latin1", "--arg", "x=1"]).stdout, "1 a:1 1\n1 a:2 1\n1 b:1 1\n");
    assert_eq!(with(&["--lossy", "--raw"]).stdout, " a:1 2\n a:2 1\n b:1 2\n");
    assert_eq!((with(&[]).status, with(&["missing"]).status), (3, 2));
}

#[test]
fn tail_calls_take_no_space_and_the_rest_is_limited() {
    let folder = Folder::with(&[]);
    let looped = "fn down(n: Int) -> Int { if n == 0 { return 7 }; return down(n - 1) }; print(down(20000))";
    assert_eq!(traced(&folder, &["-e", looped], "").stdout, "7");
    let nested = format!("fn down() -> Int {{ {}down(){} }}; print(down())", "-(".repeat(400), ")".repeat(400));
    for (script, limit) in [
        ("fn down() -> Int { 1 + down() }; print(down())", "calls nest deeper than the limit of 10000"),
        (&nested, "nest deeper than a trace has room for"),
        ("var t: Any = <a>[]; while true { t = <a>[t] }", "a value nests deeper than the limit of 10000"),
        ("var f = fn() { 1 }; while true { let g = f; f = fn() { g() } }", "a value nests deeper"),
        (r#"print(pad_left("", 20000000))"#, "more than the 10000000 characters"),
    ] {
        let ended = folder.finish(&mut folder.command(&["trace", "--verify", "-e", script]), b"");
        assert!(ended.status == 4 && ended.stderr.contains(limit), "{script}");
    }
}
