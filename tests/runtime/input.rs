use std::io::Write;

use crate::harness::{assert_stayed_small, script, start};

const BRACKETS: &str = "for line in lines() { print(`[${line}]`) }";

#[test]
fn line_ends_and_marks() {
    script(BRACKETS).prints("");
    script(BRACKETS).input("\u{feff}").prints("");
    script(BRACKETS).input("\u{feff}a\r\n\r\r\n\n\u{feff}b\rc\r").prints("[a][\r][][\u{feff}b\rc\r]");
    script(BRACKETS).file("a", "1\n2").file("empty", "").file("b", "\u{feff}3\r\n").prints("[1][2][3]");
    script("print(read_all())").file("a", "\u{feff}1\r\n2").file("b", "\u{feff}3\r\n4").prints("1\n2\n3\n4");
}

#[test]
fn lines_cross_blocks() {
    let text: String = (0..900).map(|n| "é".repeat(n) + "\n").chain(["€".repeat(300_000) + "\n"]).collect();
    let windows = text.repeat(2).replace('\n', "\r\n");
    script("for line in lines() { println(line) }").file("a", &windows).prints_once(&text.repeat(2));
    script("println(read_line()); print(read_all())").input(&windows).prints_once(&text.repeat(2));
}

#[test]
fn places() {
    script(
        "while not at_end() { let line = read_line(); print(`${at_end()} ${file_name()}:${line_number()}=${line} `) }",
    )
    .file("a", "x\ny\n")
    .file("empty", "")
    .file("b", "z")
    .prints("false a:1=x false a:2=y true b:1=z ");
    script("print(`${line_number()}${read_line()}${file_name()}`); for line in lines() { print(line); break }; print(read_all())")
        .input("a\nb\nc\n")
        .prints("0a-bc\n");
    script("print(read_line()); print(read_line())")
        .input("a\n")
        .ends(3, "end of the input, after <stdin>:1")
        .prints("a");
}

#[test]
fn invalid_bytes_stop_the_run_at_their_place() {
    script(BRACKETS).input(b"a\n\xc3\xa9b\xffc\nd\n").ends(3, "<stdin>:2:3: invalid UTF-8: byte 0xFF").prints("[a]");
    script(BRACKETS).file("a", "1\n").file("b", b"\xef\xbb\xbfx\xe2\x82").ends(3, "b:1:2: invalid UTF-8").prints("[1]");
    script("print(read_all())").input(b"a\r\nb\n\x80").ends(3, "<stdin>:3:1: invalid UTF-8").prints("");
    script(BRACKETS).input([&[b'a'; 400_000][..], b"\xff"].concat()).ends(3, "<stdin>:1:400001:").prints("");
}

/// Keeps a little of each block in a list, a map, a closure and a deep recursion.
const HOARDER: &str = r#"
    var words: List[List[Str]] = []
    var last: Map[(Str, Int), Str] = Map()
    var joined: fn() -> Str = fn() { "" }
    for line in lines() {
      if line == "" { break }
      if line is "@" word {
        let earlier = joined
        words ++= [split(word, ",")]; last[(word, 0)] = word; joined = fn() { earlier() ++ word }
      }
    }
    fn rest() -> Str {
      for line in lines() { if line is "@" word { return word ++ rest() } }
      ""
    }
    println(words.map(fn(pieces) { pieces.join(",") }).join(""))
    println(items(last).map(fn(entry) { if entry.0.0 == entry.1 { entry.1 } else { "?" } }).join(""))
    println(joined())
    println(rest())
"#;

#[test]
fn kept_words_do_not_keep_the_input() {
    let mut child = start(HOARDER);
    let mut stdin = child.stdin.take().unwrap();
    let filler = ("x".repeat(999) + "\n").repeat(50);
    for end in ["\n", ""] {
        (0..1000).for_each(|n| write!(stdin, "@{n},\n{filler}").unwrap());
        stdin.write_all(end.as_bytes()).unwrap();
    }
    assert_stayed_small(&child);
    drop(stdin);
    let words: String = (0..1000).map(|n| format!("{n},")).collect();
    assert_eq!(String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap(), (words + "\n").repeat(4));
}
