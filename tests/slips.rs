//! Easy mistakes that would lose or misread data: each works, or says what to do.

mod cli_harness;

use cli_harness::{Ended, Folder, printed_by};

/// Runs with a file `f`, which is standard input too, and gives what the file `read` then holds.
fn relam(arguments: &[&str], text: &str, read: &str) -> (Ended, String) {
    let folder = Folder::with(&[("f", text.as_bytes())]);
    let ended = folder.finish(&mut folder.command(arguments), text.as_bytes());
    (ended, std::fs::read_to_string(folder.0.path().join(read)).unwrap())
}

#[track_caller]
fn assert_says(arguments: &[&str], text: &str, status: i32, message: &str) {
    let (ended, after) = relam(arguments, text, "f");
    assert!(ended.status == status && ended.stderr.contains(message), "{ended:?}");
    assert_eq!(after, text);
}

#[test]
fn a_title_that_names_a_field_is_not_the_header() {
    let both = "for r in csv::rows[(sales: Str, year: Option[Int])]() { print(r.sales) }";
    let one = "for r in csv::rows[(sales: Str)]() { print(r.sales) }";
    for title in ["Sales,,\n", "Sales\n\n", "SALES,,\nby region,,\n,,\n"] {
        let text = format!("{title}Region,Sales,Year\nN,10,2024\n");
        assert_eq!([printed_by(both, &text), printed_by(one, &text)], ["10", "10"]);
    }
    assert_eq!(printed_by(both, "sales\n1\nsales\n2\n"), "1sales2");
    assert_eq!(printed_by(one, ",sales\n0,sales\n"), "sales");
    assert_says(&["-e", both], "Sales,EU,\nRegion,Sales,Year\n", 3, ":1: the header could be this row or line 2");
}

#[test]
fn an_exact_heading_wins() {
    assert_eq!(printed_by("for r in csv::rows[(id: Str)]() { print(r.id) }", "_id,id\n1,2\n"), "2");
    let price = "for r in csv::rows[(`Price (€)`: Str)]() { print(r.`Price (€)`) }";
    assert_eq!(printed_by(price, "Price ($),Price (€)\n1,2\n"), "2");
}

#[test]
fn rows_take_a_separator() {
    let script = r#"print(csv::row(["1,5", "a;b", `"`], ";") ++ csv::safe_row(["|=", "=1"], "|"))"#;
    assert_eq!(printed_by(script, ""), r#"1,5;"a;b";"""""|="|'=1"#);
}

#[test]
fn in_place_does_not_empty_a_file_that_nothing_matches() {
    for arms in [r#""a" => "a=3""#, r#""z" => "z""#, r#"l if l == "" => l"#] {
        assert_says(&["each", "--in-place", arms, "f"], "a=1\n", 3, "`--keep`");
    }
    assert_says(&["each", "--in-place", r#""a" => "b""#, "f"], "", 0, "");
    assert_eq!(relam(&["each", "--in-place", r#""a" => "c""#, "f"], "b\na\nb\n", "f").1, "c\n");
}

#[test]
fn in_place_keeps_the_line_breaks_of_cells() {
    let copy = "for cells in csv::records() { println(csv::row(cells)) }";
    for text in ["a,b\r\n1,\"x\ny\"\r\n", "a,b\n1,\"x\r\ny\"\n", "\"a\n\"\"\r\n\",b\r\n1,2"] {
        assert_says(&["--in-place", "-e", copy, "f"], text, 0, "");
        assert_says(&["--in-place", "--raw", "-e", copy, "f"], text, 0, "");
    }
    assert_says(&["--in-place", "-e", copy, "f"], "a,b\r\n1,2\n", 3, "`--output FILE`");
}

#[test]
fn each_sets_aside_what_no_arm_takes() {
    let (ended, bad) = relam(&["each", "--rejects", "bad", r"n@/\d+/ if n != `2` => n"], "1\nx\r\n2\ny", "bad");
    assert_eq!([&*ended.stdout, &ended.stderr, &bad], ["1\n", "3 lines set aside in bad\n", "x\r\n2\ny\n"]);
    assert_eq!(relam(&["each", "--keep", "--rejects", "bad", "`1` => 2"], "x\n", "bad").1, "");
}

#[test]
fn any_json_object_can_be_edited() {
    let edited = |edit: &str, text| printed_by(&format!(r#"print({edit} ?? "none")"#), text);
    let remove = r#"json::remove(read_all(), "pw")"#;
    assert_eq!(edited(remove, " {\"pw\":1,\n\"a\":[[[[[]]]]]} "), " {\"a\":[[[[[]]]]]} ");
    for text in ["", "[]", "{\"pw\":1", "{} x"] {
        assert_eq!(edited(remove, text), "none");
    }
    assert_eq!(edited(r#"json::set(read_all(), "k", [[[[1]]]])"#, " { } "), r#" {"k":[[[[1]]]] } "#);
    assert_eq!(edited(r#"json::set_raw(read_all(), "k", "[")"#, "{}"), "none");
}

#[test]
fn the_common_log_is_read() {
    let script = r#"for l in lines() { if log::common(l) is Some(r) { print("${r.path} ${r.bytes};") } }"#;
    let line = r#"h - - [29/Feb/2024:10:05:03 -0130] "GET /a HTTP/1.0" 200 12"#;
    assert_eq!(printed_by(script, &format!("{line}\n{line}x\n{line} \"-\" \"curl\"\n")), "/a 12;/a 12;");
}

#[test]
fn messages_name_the_way_out() {
    let records = ["-e", "for _ in records[time::Date]() {}"];
    assert_says(&records, "2024-01-02 a\n2024-01-03 b\n", 0, "no line of <stdin> starts a record");
    for text in ["", "2024-01-02\nb\n", "a\n2024-01-02\n"] {
        assert_eq!(relam(&records, text, "f").0.stderr, "");
    }
    assert_says(&["-e", "for _ in lines[json::Object]() {}"], "{\"a\":[[[[]]]]}", 3, "at most four deep");
    assert_says(&["-e", "for _ in csv::records() {}"], "5\" disk\t1\n", 3, r#"`split(line, "\t")`"#);
    assert_says(&["-e", "var t = int(`9007199254740993`); t += 0.5"], "", 3, "cannot hold 9007199254740993");
    assert_says(&["each", "-i", "l => l", "f"], "", 2, "`--in-place`");
    assert_says(&["each", "-F,", "l => l"], "", 2, "`split`");
    assert_says(&["each", "/ERROR/ => line"], "", 1, "`line if line has /ERROR/ => line`");
}

#[test]
fn an_arm_that_only_keeps_state_is_said_to_delete_its_line() {
    let each = |arms| ["each", "--in-place", "--keep", "--begin", r#"var s = """#, arms, "f"];
    assert_says(&each(r#""[" n "]" => s = n"#), "x\n", 0, "--in-place deletes the lines that it takes");
    let (ended, after) = relam(&each(r#"l@("[" n "]") => { s = n; l }"#), "[a]\nx\n", "f");
    assert_eq!((ended.stderr.as_str(), after.as_str()), ("", "[a]\nx\n"));
}

#[test]
fn a_new_users_first_guesses_are_told_the_way_on() {
    for (script, help) in [
        (r#"var m = Map(); m["a"].n += 1"#, "var m: Map[Line, (count: Int"),
        ("output \"<ul>\"\n  (\"<li>\" html::Text)*", "put it in `( )`"),
        ("output \"a\"\n  \"b\"\nprint(\"ab\")", "the type ends here, at the line break"),
        ("if true\n  and false { }", "end it with the operator"),
        (r#"for r in csv::rows[("Price (€)": Str)]() { }"#, "backticks round a name"),
        ("let f = fn((a, b)) { a }", "let (a, b) = pair"),
        (r#"eprint("a")"#, "`eprintln` writes to standard error"),
    ] {
        assert_says(&["check", "-e", script], "", 1, help);
    }
    assert_eq!(printed_by("fn f() {\n  type A = \"a\"\n  \"b\"\n}\nprint(f())", ""), "b");
}

#[test]
fn a_feeds_date_may_end_in_gmt() {
    let script = r#"for l in lines() { println(time::parse(l, "%d %b %Y %T %z") ?? "none") }"#;
    let dates = ["GMT", "UT", "utc", "+0000", "EST"].map(|zone| format!("4 Mar 2025 10:00:00 {zone}\n")).concat();
    assert_eq!(printed_by(script, &dates), "2025-03-04T10:00:00Z\n".repeat(3) + "2025-03-04T10:00:00+00:00\nnone\n");
}

#[test]
fn no_other_formats_escape_is_advised() {
    for (promise, row) in [(r#""| " /[^|\n]*/ " |""#, "| ${l} |"), (r#"/[^\t\n]*/ "\t1""#, r"${l}\t1")] {
        let script = format!(r#"output ({promise} "\n")*; for l in lines() {{ println("{row}") }}"#);
        let (ended, _) = relam(&["check", "-e", &script], "", "f");
        assert!(ended.stderr.contains("output-mismatch") && !ended.stderr.contains("::"), "{ended:?}");
    }
}
