//! Runs that are looked at while they wait on a pipe.

use super::{Folder, numbers};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

const COPY: &str = "for line in lines() { println(line) }";

fn start(folder: &Folder, arguments: &[&str]) -> Child {
    let mut command = folder.command(arguments);
    command.env_remove("RELAM_BATCH").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

fn status(child: &Child, field: &str) -> usize {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    status.split_whitespace().skip_while(|word| *word != field).nth(1).unwrap().parse().unwrap()
}

/// How many threads a run has once it has printed a file's lines, and waits for standard input.
fn threads(jobs: &str, lines: u32) -> usize {
    let (text, mut printed) = (numbers(lines), String::new());
    let folder = Folder::with(&[("in", text.as_bytes())]);
    let mut child = start(&folder, &["run", "-e", COPY, "--jobs", jobs, "in", "-"]);
    child.stdout.as_mut().unwrap().take(text.len() as u64).read_to_string(&mut printed).unwrap();
    let threads = status(&child, "Threads:");
    assert!(child.wait().unwrap().success() && printed == text);
    threads
}

#[test]
fn only_a_large_input_starts_threads_and_no_more_than_asked() {
    let alone = threads("1", 10);
    assert_eq!([threads("1", 600_000), threads("8", 10_000), threads("2", 600_000)], [alone, alone, alone + 1]);
}

#[test]
fn all_that_has_arrived_is_printed_before_a_wait() {
    let folder = Folder::with(&[]);
    let mut child = start(&folder, &["run", "-e", COPY, "--jobs", "3"]);
    let (mut stdin, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    // The second ends in half a character, for which the decoder would read again.
    for (count, after) in [(300_000, &b""[..]), (300_000, b"\xc3"), (1, b"")] {
        let text = if count == 1 { b"\xa9\n".to_vec() } else { [numbers(count).as_bytes(), after].concat() };
        let last = std::thread::scope(|scope| {
            scope.spawn(|| stdin.write_all(&text).unwrap());
            lines.nth(count as usize - 1).unwrap().unwrap()
        });
        assert_eq!(last, if count == 1 { "é" } else { "300000" });
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn memory_stays_bounded_when_the_output_is_read_slowly() {
    let folder = Folder::with(&[("in", format!("{}\n", "x".repeat(99)).repeat(400_000).as_bytes())]);
    for (jobs, width) in [("2", 200), ("64", 200), ("64", 100_000)] {
        let script = format!(r#"for line in lines() {{ println(pad_left(line, {width}, " ")) }}"#);
        let mut child = start(&folder, &["run", "-e", &script, "--jobs", jobs, "in"]);
        let mut stdout = child.stdout.take().unwrap();
        std::io::copy(&mut stdout.by_ref().take(if width == 200 { 20 << 20 } else { 400 << 20 }), &mut std::io::sink())
            .unwrap();
        std::thread::sleep(std::time::Duration::from_millis(200));
        let peak = status(&child, "VmHWM:");
        drop(stdout);
        assert!(child.wait().unwrap().success() && peak < 64_000, "{peak} kB with {jobs} jobs");
    }
}
