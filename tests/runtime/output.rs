use std::io::{self, BufRead, BufReader, Read, Write};

use crate::harness::{relam, script, start};

#[test]
fn a_hole_prints_before_the_text_around_it() {
    script(
        "fn noisy(s: Str) -> Str { print(`<${s}>`); s }; print(`0`); print(`a${noisy(`b${noisy(`c`)}`)}d`); print(`1`)",
    )
    .prints("0<c><bc>abcd1");
    script("fn down(n: Int) -> Str { if n > 0 { print(`${n}(${down(n - 1)})`) }; `.` }; print(`a${down(2)}`)")
        .prints("1(.)2(.)a.");
    script("print(`a`); print(`b${read_line()}c`)").input("-").prints("ab-c");
    script("print(rewrite read_line() { c@/./ => { print(c); upper(c) } })")
        .input("ab".repeat(50_000))
        .prints(&("ab".repeat(50_000) + &"AB".repeat(50_000)));
}

#[test]
fn a_print_whose_hole_leaves_prints_nothing() {
    script("for n in 0..4 { print(`<${if n == 1 { continue } else if n == 3 { break } else { n }}>`) }; print(`.`)")
        .prints("<0><2>.");
    script("fn f(n: Int) -> Int { print(`<${if n > 0 { return f(n - 1) } else { n }}>`); 7 }; print(`a${f(2)}`)")
        .prints("<0>a7");
    script("print(`a`); print(`b${if at_end() { exit(0) } else { `` }}`)").prints("a");
}

#[test]
fn output_appears_before_the_run_waits_for_input() {
    let mut child = start("for line in lines() { println(upper(line)); eprintln(line) }");
    let mut stdin = child.stdin.take().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut stderr = BufReader::new(child.stderr.take().unwrap()).lines();
    for (sent, line) in [("a\nb", "a"), ("c\r\n", "bc")] {
        stdin.write_all(sent.as_bytes()).unwrap();
        assert_eq!(stdout.next().unwrap().unwrap(), line.to_uppercase());
        assert_eq!(stderr.next().unwrap().unwrap(), line);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = start("while true { println(`y`) }");
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_is_reported() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = relam().args(["-e", "print(`a`)"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the output"));
}

#[test]
#[cfg(unix)]
fn messages_keep_their_order_among_the_output() {
    let source = "for n in 0..20000 { println(`${n}`); eprintln(`-${n}`) }";
    let (mut reader, writer) = io::pipe().unwrap();
    let mut child = relam().args(["-e", source]).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    let mut both = String::new();
    reader.read_to_string(&mut both).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(both == (0..20000).map(|n| format!("{n}\n-{n}\n")).collect::<String>());

    let apart = start(source).wait_with_output().unwrap();
    assert!(apart.stdout == (0..20000).flat_map(|n| format!("{n}\n").into_bytes()).collect::<Vec<_>>());
    assert!(apart.stderr == (0..20000).flat_map(|n| format!("-{n}\n").into_bytes()).collect::<Vec<_>>());
}
