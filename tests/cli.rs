//! The `relam` command, as a shell sees it.

mod cli_harness;

use cli_harness::{Ended, Folder, printed_by};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

const COPY: &str = "for line in lines() { println(line) }";

impl Folder {
    fn run(&self, arguments: &[&str], stdin: &str) -> Ended {
        self.finish(&mut self.command(arguments), stdin.as_bytes())
    }
}

fn relam(arguments: &[&str], stdin: &str) -> Ended {
    Folder::with(&[]).run(arguments, stdin)
}

impl Ended {
    #[track_caller]
    fn prints(&self, stdout: &str) {
        assert_eq!((self.status, self.stdout.as_str(), self.stderr.as_str()), (0, stdout, ""));
    }

    #[track_caller]
    fn fails(&self, status: i32, stdout: &str, said: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (status, stdout), "{}", self.stderr);
        assert!(said.iter().all(|part| self.stderr.contains(part)), "{}", self.stderr);
        assert!(!self.stderr.contains('\u{1b}'), "{:?}", self.stderr);
    }
}

#[test]
fn a_script_is_given_in_any_of_its_ways() {
    let folder = Folder::with(&[("copy.rlm", COPY.as_bytes()), ("copy", COPY.as_bytes()), ("a", b"a"), ("-b", b"b\n")]);
    folder.run(&["run", "copy.rlm"], "in\n").prints("in\n");
    folder.run(&["copy.rlm", "a"], "in\n").prints("a\n");
    folder.run(&["copy", "a", "--jobs", "2", "-", "--", "-b"], "in\n").prints("a\nin\nb\n");
    folder.run(&["run", "-e", COPY, "a", "./-b"], "").prints("a\nb\n");
    folder.run(&["-e", COPY], "in").prints("in\n");
    folder.run(&["run", "-", "a"], COPY).prints("a\n");
}

#[test]
fn each_takes_its_flags() {
    relam(&["each", r#"a ":" b => (b, a)"#], "x:y\nz\n").prints("y\tx\n");
    relam(&["each", "--keep", r#""a" => "b""#], "a\nz\n").prints("b\nz\n");
    let sum = ["each", "--begin", "var sum = 0", r#"n@/\d+/ => sum += int(n)"#, "--end", r#"println("${sum}")"#];
    relam(&sum, "1\nx\n2\n").prints("3\n");
    relam(&["each", "--end", "f(", "a => a"], "").fails(1, "", &["error[syntax]", "--end:1:2"]);
}

#[test]
fn arguments_and_the_environment_reach_the_script() {
    let script = r#"println("${arg("a") ?? "-"} ${arg("b") ?? "-"} ${env("RELAM_TEST") ?? "-"}")"#;
    let folder = Folder::with(&[]);
    let mut command = folder.command(&["run", "--arg", "a=0", "--arg", "a=x=é", "-e", script]);
    folder.finish(command.env("RELAM_TEST", "set"), b"").prints("x=é - set\n");
}

#[test]
fn bad_usage_is_status_2() {
    for (arguments, said) in [
        (&[][..], "Usage"),
        (&["run"], "FILE"),
        (&["check"], "FILE"),
        (&["chek", "a.rlm"], "'check'"),
        (&["run", "--jobs", "0", "-e", ""], "at least 1"),
        (&["run", "--arg", "name", "-e", ""], "who=world"),
        (&["run", "--frob", "a.rlm"], "--frob"),
        (&["absent.rlm"], "cannot read absent.rlm"),
        (&["a => a"], "relam each"),
    ] {
        relam(arguments, "").fails(2, "", &[said]);
    }
}

#[test]
fn unreadable_inputs_are_found_before_anything_is_printed() {
    let folder = Folder::with(&[("a", b"a\n")]);
    folder.run(&["-e", COPY, "a", "absent", "."], "").fails(2, "", &["cannot read absent", "cannot read .:"]);
}

#[test]
fn a_refused_script_is_status_1_and_prints_nothing() {
    relam(&["-e", "println(\"a\")\nlet x = 'b'\nf(1 2)"], "").fails(1, "", &["-e:2:9", "-e:3:5"]);
    relam(&["-e", r#"println("a"); let x: "b" = "c""#], "").fails(1, "", &["error[type-mismatch]"]);
    relam(&["-e", &"(".repeat(5000)], "").fails(1, "", &["error[too-complex]"]);
}

#[test]
fn the_deepest_script_runs() {
    relam(&["-e", &format!("println(\"${{0{}}}\")", " + 1".repeat(990))], "").prints("990\n");
}

#[test]
fn a_script_that_is_not_utf8_is_located() {
    let folder = Folder::with(&[("latin.rlm", b"# ok\nprintln(\"caf\xe9\")"), ("wide.rlm", b"\xff\xfea\0")]);
    folder.run(&["latin.rlm"], "").fails(1, "", &["latin.rlm:2:13", "0xE9"]);
    folder.run(&["check", "wide.rlm"], "").fails(1, "", &["UTF-16"]);
}

#[test]
fn check_reports_on_every_file_and_runs_none() {
    let folder = Folder::with(&[("good.rlm", b"let n = 1; println(\"${n}\")"), ("bad.rlm", b"\nprove \"a\"? <= \"\"")]);
    folder.run(&["check", "good.rlm"], "").prints("");
    folder.run(&["check", "bad.rlm", "good.rlm"], "").fails(1, "", &["error[proof-failed]", "bad.rlm:2:"]);
    folder.run(&["check", "absent.rlm", "bad.rlm"], "").fails(2, "", &["absent.rlm", "proof-failed"]);
    assert!(folder.run(&["check", "--types", "good.rlm"], "").stdout.contains("n: Int"));

    let ended = folder.run(&["check", "--json", "-e", "f(", "bad.rlm", "good.rlm"], "");
    assert_eq!((ended.status, ended.stderr.as_str()), (1, ""));
    let lines: Vec<serde_json::Value> = ended.stdout.lines().map(|line| line.parse().unwrap()).collect();
    let [syntax, proof] = &lines[..] else { panic!("{lines:?}") };
    let unclosed = serde_json::json!({
        "severity": "error", "code": "syntax", "file": "-e", "line": 1, "column": 2, "message": "this `(` is never closed"
    });
    assert_eq!(*syntax, unclosed);
    assert!(proof["file"] == "bad.rlm" && proof["line"] == 2 && proof["witness"] == "a", "{proof}");
}

#[test]
fn a_warning_does_not_stop_the_run() {
    relam(&["-e", r#"match "a" { _ => print("1"), "b" => print("2") }"#], "").fails(
        0,
        "1",
        &["warning[unreachable-arm]"],
    );
}

#[test]
fn a_failure_names_the_script_and_the_input() {
    let script = b"for line in lines() {\n  if line is /\\d+/ { println(\"${6 // int(line)}\") }\n}\n";
    let ended = Folder::with(&[("s.rlm", script), ("in.txt", b"2\n0\n1\n")]).run(&["s.rlm", "in.txt"], "");
    ended.fails(3, "3\n", &[]);
    insta::assert_snapshot!(ended.stderr);
    relam(&["-e", r#"fail("no\u{1b}[2J")"#], "").fails(3, "", &["no\\u{1b}[2J"]);
    relam(&["-e", r#"print("a"); exit(7)"#], "").fails(7, "a", &[]);
}

#[test]
fn a_mark_and_crlf_are_dropped() {
    assert_eq!(printed_by("\u{feff}print(`<\r\n`)\r\nprint(read_all())\r\n", "\u{feff}a\r\nb\rc\r\n"), "<\na\nb\rc\n");
}

#[test]
fn invalid_utf8_stops_the_run_after_earlier_output() {
    let folder = Folder::with(&[("in.txt", b"one\ntwo\n\xc3\xa9x\xff\nfour\n")]);
    folder.run(&["-e", COPY, "in.txt"], "").fails(3, "one\ntwo\n", &["in.txt:3:3", "UTF-8"]);
}

#[test]
fn output_appears_while_the_input_stays_open() {
    let folder = Folder::with(&[]);
    let mut child = folder.command(&["-e", COPY]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || BufReader::new(stdout).lines().try_for_each(|line| sender.send(line.unwrap())));
    for line in ["a", "second"] {
        writeln!(stdin, "{line}").unwrap();
        // The limit only keeps a failure from hanging.
        assert_eq!(lines.recv_timeout(Duration::from_secs(60)).as_deref(), Ok(line));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[]);
    let mut command = folder.command(&["-e", r#"for n in 0..100000000 { println("y") }; fail("went on")"#]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn output_and_messages_on_one_pipe_keep_their_order() {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let folder = Folder::with(&[]);
    let mut command = folder.command(&["-e", r#"for n in 0..500 { println("a"); eprintln("b") }"#]);
    assert!(command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
    drop(command);
    let mut both = String::new();
    reader.read_to_string(&mut both).unwrap();
    assert_eq!(both, "a\nb\n".repeat(500));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let folder = Folder::with(&[]);
    for arguments in [&["-e", r#"print("a")"#][..], &["check", "--json", "-e", "("]] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        folder.finish(folder.command(arguments).stdout(full), b"").fails(2, "", &["cannot write"]);
    }
}

#[test]
fn the_version_is_the_package_s() {
    relam(&["--version"], "").prints(concat!("relam ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn a_script_named_like_a_later_command_still_runs() {
    for word in ["fmt", "repl", "lsp", "explain", "completions", "man"] {
        let folder = Folder::with(&[(word, COPY.as_bytes()), ("a", b"a\n")]);
        folder.run(&[word, "a"], "").fails(0, "a\n", &[&format!("write `relam ./{word}` to mean the file")]);
        folder.run(&[&format!("./{word}"), "a"], "").prints("a\n");
    }
    Folder::with(&[("check", COPY.as_bytes())]).run(&["check", "check"], "in\n").prints("");
}

#[test]
fn a_folder_or_an_empty_file_hides_no_command() {
    for file in ["man", "man/relam.1"] {
        let ended = Folder::with(&[(file, b"")]).run(&["man"], "");
        assert!(ended.stdout.contains(".TH RELAM") && ended.stderr.is_empty(), "{ended:?}");
    }
}

#[test]
fn no_file_stands_in_for_a_command_whose_output_is_obeyed() {
    let script = &br#"println("from the file")"#[..];
    let folder = Folder::with(&[("completions", script), ("bash", b""), ("lsp", script)]);
    for arguments in [
        &["completions", "bash"][..],
        #[cfg(feature = "server")]
        &["lsp"],
        #[cfg(feature = "server")]
        &["lsp", "--limit", "budget=2"],
    ] {
        let ended = folder.run(arguments, "");
        assert!(!ended.stdout.contains("from the file") && ended.stderr.contains("running the command"), "{ended:?}");
    }
}
