//! Several threads must do exactly what one does.

#[path = "../cli_harness/mod.rs"]
#[expect(dead_code)]
mod cli_harness;
mod generated;
#[cfg(target_os = "linux")]
mod live;

use cli_harness::Folder;
use std::fs::{self, File};
use std::io::Write;

/// All that a run can be seen to do.
#[derive(Debug, PartialEq)]
struct Seen {
    status: Option<i32>,
    stdout: String,
    stderr: String,
    rejects: Option<String>,
}

struct Case<'a> {
    folder: Folder,
    arguments: &'a [&'a str],
    /// Standard error leads where standard output does.
    merged: bool,
    /// If empty, batches are as they are for users.
    batch: String,
}

impl Case<'_> {
    fn run(&self, jobs: usize) -> Seen {
        let path = |name: &str| self.folder.0.path().join(name);
        let (stdout, stderr) = (File::create(path("out")).unwrap(), File::create(path("err")).unwrap());
        let mut command = self.folder.command(self.arguments);
        command.args(["--jobs", &jobs.to_string()]).env("RELAM_BATCH", &self.batch);
        command.stderr(if self.merged { stdout.try_clone().unwrap() } else { stderr }).stdout(stdout);
        let status = command.status().unwrap().code();
        let text = |name| fs::read_to_string(path(name));
        let seen =
            Seen { status, stdout: text("out").unwrap(), stderr: text("err").unwrap(), rejects: text("bad").ok() };
        let _ = fs::remove_file(path("bad"));
        seen
    }

    /// What one thread does, which so many must do too.
    #[track_caller]
    fn agreed(&self, jobs: usize) -> Seen {
        let (one, several) = (self.run(1), self.run(jobs));
        let setting = format!("{} with {jobs} jobs and batches of {:?}", self.arguments.join(" "), self.batch);
        assert!(one == several, "{setting}\none:     {one:.3000?}\nseveral: {several:.3000?}");
        assert!(!matches!(one.status, None | Some(1 | 2 | 101)), "{setting}\n{one:?}");
        one
    }
}

/// The input is the file `in`. Batches of several sizes put each line at the start and at the end of some batch.
#[track_caller]
fn agreed(arguments: &[&str], input: impl AsRef<[u8]>) -> Seen {
    let mut case =
        Case { folder: Folder::with(&[("in", input.as_ref())]), arguments, merged: false, batch: String::new() };
    let [.., last] = [8, 13, 29, 64].map(|batch| {
        case.batch = batch.to_string();
        case.agreed(3)
    });
    last
}

#[track_caller]
fn agreed_script(script: &str, input: impl AsRef<[u8]>) -> Seen {
    let verdict = Folder::with(&[]).command(&["check", "--types", "-e", script]).output().unwrap();
    assert!(String::from_utf8_lossy(&verdict.stdout).contains("runs in parallel"), "{verdict:?}");
    agreed(&["run", "-e", script, "in"], input)
}

fn numbers(count: u32) -> String {
    (1..=count).map(|number| format!("{number}\n")).collect()
}

#[test]
fn a_running_sum_overflows_where_it_would_on_one_thread() {
    let script = r#"var sum = 0; for line in lines[/-?\d+/]() { sum += int(line) }; println("${sum}")"#;
    let zeros = "0\n".repeat(200);
    for start in [i64::MAX, i64::MAX - 5, 1 << 62, (1 << 62) + 1, 3] {
        for (sign, opposite) in [("", "-"), ("-", "")] {
            let step = i64::MAX - start + 2;
            let seen = agreed_script(script, format!("{sign}{start}\n{zeros}{sign}{step}\n{opposite}{step}\n{zeros}"));
            assert!(seen.status == Some(3) && seen.stderr.contains("in:202"), "{seen:?}");
        }
        let step = i64::MAX - start;
        let seen = agreed_script(script, format!("{start}\n{zeros}{step}\n-{step}\n-1\n{zeros}"));
        assert_eq!(seen.stdout, format!("{}\n", start - 1));
    }
}

#[test]
fn a_closure_may_capture_the_line_and_what_is_around_it() {
    let script = r#"for end in [""] {
        for line in lines() { let copy = line; let show = fn(n: Int) { println(if n > 0 { line } else { copy } ++ end) }; show(1) }
    }"#;
    assert_eq!(agreed_script(script, numbers(200)).stdout, numbers(200));
}

#[test]
fn work_past_a_break_is_cancelled() {
    let endless = ["while true { }", "for i in 0..9000000000000000000 { }", "spin(0)"];
    for (endless, leave) in endless.into_iter().zip(["break", "exit(0)", r#"fail("no")"#]) {
        let script = format!(
            r#"fn spin(n: Int) -> "" {{ spin(n) }}
            for line in lines[/\d+/]() {{ if line == "90" {{ {leave} }}; if int(line) > 90 {{ {endless} }}; println(line) }}"#
        );
        assert_eq!(agreed_script(&script, numbers(400)).stdout, numbers(89));
    }
}

#[test]
fn what_was_read_ahead_is_there_for_later_reads() {
    let first = r#"for line in lines() { if line == "50" { break } }"#;
    for rest in [
        "print(read_all())",
        "for p in paragraphs() { println(p) }",
        "while not at_end() { println(read_line()) }",
        "for line in lines() { println(line) }",
        "for row in csv::records() { println(join(row, \"|\")) }",
    ] {
        assert_eq!(agreed_script(&format!("{first}; {rest}"), numbers(300)).stdout, numbers(300)[numbers(50).len()..]);
    }
}

#[test]
fn a_loop_that_is_entered_again_sees_the_variables_as_they_are_then() {
    let script = r#"
        fn upto(last: Str, f: fn(Str) -> Str) -> Int {
          var n = 0
          for line in lines() { if line == last { return n }; n += 1; println(f(line)) }
          n
        }
        var ends: Map[Str, Int] = Map(); ends["70"] = 1; ends["140"] = 2
        for entry in ends { for line in lines() { if line == entry.0 { break }; println("${entry.1}") } }
        for last in ["210", "280", "none"] { println("${upto(last, fn(line) { last ++ line })}") }"#;
    assert!(agreed_script(script, numbers(350)).stdout.ends_with("none350\n70\n"));
}

#[test]
fn limits_are_passed_at_the_same_place() {
    let deep = r#"fn down(n: Int) -> Int { if n == 0 { 0 } else { 1 + down(n - 1) } }
        fn from(n: Int) -> Int { if n > 0 { return 1 + from(n - 1) }; for line in lines[/\d+/]() { println("${down(int(line))}") }; 0 }
        from(50)"#;
    assert_eq!(agreed(&["run", "-e", deep, "in", "--limit", "depth=100"], numbers(300)).status, Some(4));
    let input = numbers(100) + &"x".repeat(101) + "\n" + &numbers(100);
    let seen = agreed(&["each", "line => line", "in", "--limit", "line=100"], input);
    assert_eq!((seen.status, seen.stdout), (Some(4), numbers(100)));
}

#[test]
fn bad_bytes_count_only_once_the_script_reaches_them() {
    let input = [numbers(100).as_bytes(), b"caf\xe9\n".repeat(40).as_slice()].concat();
    let stop_at = |last| format!(r#"for line in lines() {{ println(line); if line == "{last}" {{ break }} }}"#);
    assert_eq!(agreed_script(&stop_at("95"), &input).status, Some(0));
    assert!(agreed_script(&stop_at("none"), &input).stderr.contains("in:101:4"));
    let input = [numbers(1500).as_bytes(), b"caf\xe9\n".repeat(40_000).as_slice()].concat();
    let arguments = &["run", "-e", &stop_at("1499"), "in", "--lossy"];
    Case { folder: Folder::with(&[("in", &input)]), arguments, merged: false, batch: "4000".into() }.agreed(4);
}

#[test]
fn each_gives_its_hint_only_if_no_line_matched() {
    let lines = "a1\n".repeat(1200);
    assert!(agreed(&["each", r"n@/\d/ => n", "in"], &lines).stderr.contains("no line matched"));
    let seen = agreed(&["each", r"n@/\d/ => n", "in"], format!("{lines}7\n{lines}8\n"));
    assert_eq!((&*seen.stdout, &*seen.stderr), ("7\n8\n", ""));
    let seen = agreed(&["each", r"n@/\d/ => n", "in", "--rejects", "bad"], "1\r\nx\r\n".repeat(100));
    assert_eq!(seen.rejects, Some("x\r\n".repeat(100)));
}

#[test]
fn csv_rows_may_span_batches() {
    let script = r#"for row in csv::rows[(n: Int, note: Str)]() { println("${line_number()} ${row.n} ${row.note}") }"#;
    let row = |n: usize| match n % 23 {
        0 => format!("\"two\n{n};lines\";{n}\r\n"),
        7 => format!("bad;x{n}\n"),
        9 => format!("return;{n}\r"),
        _ => format!("plain;{n}\n"),
    };
    let input = format!("note;n\n{}", (1..300).map(row).collect::<String>());
    assert_eq!(agreed_script(script, &input).status, Some(3));
    let seen = agreed(&["run", "-e", script, "in", "in", "--rejects", "bad"], &input);
    assert!(seen.stdout.contains("23 two\n23;lines") && seen.rejects.unwrap().starts_with("note;n\nbad;x7\nbad;x30\n"));
}

#[test]
fn batches_of_the_usual_size_agree_too() {
    let long = "é".repeat(200_000);
    let input =
        [numbers(150_000), format!("{long}\n"), numbers(150_000).replace('\n', "\r\n"), "no end".into()].concat();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(input.as_bytes()).unwrap();
    let script = r#"var lengths: Map[Int, Int] = Map()
        for line in lines() {
          lengths[len(line)] += 1
          if line is _ "777" { println("${file_name()}:${line_number()}:${line}") }
          if line is "1000" _ _ { println(pad_left(line, 40000, " ")) }
        }
        println(json::encode(lengths))"#;
    let folder = Folder::with(&[("in", input.as_bytes()), ("packed", &packed.finish().unwrap())]);
    let seen = Case { folder, arguments: &["run", "-e", script, "in", "packed"], merged: false, batch: String::new() }
        .agreed(4);
    assert!(seen.stdout.contains("packed:299778:149777\n"));
}
