//! Typed reads, groups of lines, named files, `--rejects` and `--type`.

use std::fs;
use std::io::Write;

use crate::harness::{assert_stayed_small, relam, script, start};

const NUMBERS: &str = r"for n in lines[/\d+/]() { println(n) }";

#[test]
fn a_line_outside_its_type_is_located() {
    let message =
        r#":3:3: the line "33é" is not of type /\d+/: found "é", expected one of [0-9] or the end of the line"#;
    script(NUMBERS).input("1\r\n22\n33é\n4\n").ends(3, message).prints("1\n22\n");
    script("type Pair = /é+/ \"=\" /[ab]/\nfor _ in lines[Pair]() {}")
        .file("a", "é=a")
        .file("b", "éé=")
        .ends(3, r#"b:1:4: the line "éé=" is not of type Pair: found the end of the line, expected one of [ab]"#)
        .prints("");
    script(r#"for _ in lines[("ab" | "ac" | "d") - ("a" Str)]() {}"#).input("ab").ends(3, ":1:1:").prints("");
}

#[test]
fn single_reads_are_held_to_their_types() {
    let sum = r#"read_line["id"](); println("${int(read_line[/\d+/]()) + 1}"); print(read_all[/(x+\n)*/]())"#;
    script(sum).input("id\n1\nx\nxx\n").prints("2\nx\nxx\n");
    script(sum).input("ix\n").ends(3, ":1:2:").prints("");
    script(sum).file("a", "id\n1\nx").file("b", "x\nxy\n").ends(3, "b:2:2: the input is not").prints("2\n");
    script(sum).file("a", "id\n1\nx\ny").ends(3, "a:4:1:").prints("2\n");
    script(sum).input("id\n").ends(3, "at the end of the input").prints("");
}

#[test]
fn types_that_cannot_be_read_are_refused() {
    script("for _ in lines[Int]() {}").ends(1, "not a type of text").prints_once("");
    script(r"for _ in lines[/a\n/]() {}").ends(1, "a line does not hold").prints_once("");
}

#[test]
fn paragraphs_end_at_blank_lines_and_with_their_file() {
    let show = r#"for p in paragraphs() { prove typeof(p) <= /.+(\n.+)*/; println("[${p}]") }"#;
    script(show).file("a", "\n \na\r\n b\n\t\n\nc").file("b", "d\n\n").prints("[a\n b]\n[c]\n[d]\n");
}

#[test]
fn records_start_at_lines_of_a_type() {
    let show = r#"for r in records[/\d.*/]() { prove typeof(r) <= /.*(\n([^\d\n].*)?)*/; println("[${r}]") }"#;
    script(show).file("a", "x\n1\n a\n\n2\n3\n b").file("b", "y\n").prints("[x]\n[1\n a\n]\n[2]\n[3\n b]\n[y]\n");
    let long = format!("1{}", "\n at".repeat(100_000));
    script(show).input(format!("{long}\n2\n")).prints(&format!("[{long}]\n[2]\n"));
    script(show).input(long).argument("--limit=line=1K").ends(4, ":1: this record is longer").prints("");
    for source in [NUMBERS, "for n in lines() { println(n) }"] {
        let limited = script(source).input("1\n12345678\r\n123456789\n").argument("--limit=line=8");
        limited.ends(4, ":3: this line is longer").prints_once("1\n12345678\n");
    }
    script("for _ in records[\"a\"]() { break }\nprintln(read_line())").input("a\nb\na\n").prints("a\n");
}

#[test]
fn named_files_nest_and_are_left_by_any_jump() {
    let nested = r#"
        fn first(path: Str) -> Str { for line in file_lines(path) { return line }; "" }
        for name in lines() {
          for a in file_lines(name) { for b in file_lines(name) { if b == "2" { break }; print(a ++ b ++ first(name)) } }
          break
        }"#;
    script(nested).file("list", "n\n").file("n", "\u{feff}1\r\n2\r\n3").prints("111211311");
    script(r"for _ in file_lines[/\d/](`n`) {}").file("n", "1\nx").ends(3, "n:2:1:").prints("");
    script("for _ in file_lines(`n`) { fail(`no`) }").file("n", "1").ends(3, "n:1: no").prints("");
    script("for _ in file_lines(`absent`) {}").ends(2, "cannot read absent").prints("");
}

#[test]
fn rejects_are_kept_as_they_were_read() {
    let folder = tempfile::tempdir().unwrap();
    let run = |source: &str, input: &str, rejects: &str| {
        fs::write(folder.path().join("in"), input).unwrap();
        let ended = relam().current_dir(&folder).args(["-e", source, "--rejects", rejects, "in"]).output().unwrap();
        let texts = [ended.stdout, ended.stderr, fs::read(folder.path().join(rejects)).unwrap()];
        (ended.status.code().unwrap(), texts.map(|bytes| String::from_utf8(bytes).unwrap()))
    };
    assert_eq!(run(NUMBERS, "1\r\nx\r\n2\ny", "bad").1, ["1\n2\n", "2 lines set aside in bad\n", "x\r\ny\n"]);
    let rows = r#"for r in csv::rows[(n: Int)]() { println("${r.n}") }"#;
    let kept = "sep=|\na|n\r\n\"x\r\ny\"|z\r\n1\nq\"|2\n";
    assert_eq!(run(rows, &format!("{kept}a|3"), "bad").1, ["3\n", "3 rows set aside in bad\n", kept]);
    let (status, [.., left]) = run("for _ in file_lines(`bad`) {}", "", "bad");
    assert_eq!((status, left.as_str()), (2, kept));
    assert_eq!(run(rows, "n\n\"1\n2\n", "bad").0, 3);
    assert_eq!(run(NUMBERS, "1\n", "bad").1, ["1\n", "", ""]);
    let (status, [.., left]) = run(NUMBERS, "x\n", "./in");
    assert_eq!((status, left.as_str()), (2, "x\n"));
    assert_eq!(run("println(read_line()); print(read_all())", "a\r\nb\r\r\nc\r", "bad").1[0], "a\nb\r\nc\r");
}

#[test]
fn a_given_type_replaces_the_default_before_checking() {
    let ids = "type Id = /\\d+/\noutput (/[\\d\\/]+/ \"\\n\")*\nfor id in lines[Id]() { println(id) }";
    script(ids).input("1/2\n").argument(r"--type=Id=\d/[/\d]").prints_once("1/2\n");
    script(ids).argument(r"--type=Id=\w+").ends(1, "output-mismatch").prints_once("");
    script(ids).argument(r"--type=Id=(a").ends(2, "--type:1:12").prints_once("");
    script(ids).argument(r"--type=id=a").ends(2, "capital").prints_once("");
}

#[test]
fn streams_take_constant_memory() {
    for stream in ["paragraphs()", "records[`a,b`]()", "csv::records()"] {
        let mut child = start(&format!("for _ in {stream} {{}}"));
        let mut stdin = child.stdin.take().unwrap();
        let piece = format!("a,b\n{},c\n\n", "x".repeat(5000));
        (0..8000).for_each(|_| stdin.write_all(piece.as_bytes()).unwrap());
        assert_stayed_small(&child);
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}
