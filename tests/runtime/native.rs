//! Ops that are compiled for their common case, and then meet the others.

use crate::harness::{relam, script};

/// Prints an expression of `x` for each item, each twice, so that native code has been made for the first.
#[track_caller]
fn maps(items: &str, expression: &str, expected: &str) {
    let twice: String = expected.split(',').map(|text| format!("{text}\n{text}\n")).collect();
    script(format!("for x in {items} {{ for _turn in 0..2 {{ println(\"${{{expression}}}\") }} }}")).prints(&twice);
}

#[test]
fn arithmetic_rounds_down_whatever_the_signs() {
    maps(
        "[(7, 2), (-7, 2), (7, -2), (0, 5)]",
        "\"${x.0 // x.1} ${x.0 % x.1} ${x.0 * x.1 - 1}\"",
        "3 1 13,-4 1 -15,-4 -1 -15,0 0 -1",
    );
    maps("[1.5, -0.25]", "(x * 2.0 + 1.0 - x) / 2.0", "1.25,0.375");
    maps(
        "[1, 2, 3]",
        "\"${x < 2} ${x <= 2} ${x == 2} ${x != 2} ${x >= 2} ${x > 2}\"",
        "true true false true false false,false true true false true false,false false false true true true",
    );
}

#[test]
fn numbers_of_every_length_are_read_and_written() {
    let numbers = ["7", "12345678", "123456789", "-5", "9223372036854775807", "-9223372036854775808"];
    maps(&format!("{numbers:?}"), "int(x)", &numbers.join(","));
    maps(r#"["1", "007", "+3"]"#, "int(x)", "1,7,3");
}

#[test]
fn options_inside_options_stay_apart() {
    let items = "[Some(Some(1)), Some(None), None]";
    maps(items, "match x { Some(Some(n)) => n, Some(None) => 2, None => 3 }", "1,2,3");
    maps(items, "(x ?? Some(5)) ?? 6", "1,6,5");
    maps("[0, 1, 2, -2]", "match [Some(4), None][x] { Some(Some(n)) => n, Some(None) => 2, None => 3 }", "4,2,3,4");
}

#[test]
fn texts_longer_than_those_seen_are_written_whole() {
    let texts = [0, 1, 16, 17, 33, 64, 65, 200, 70_000].map(|len| "x".repeat(len));
    let expected = texts.each_ref().map(|text| format!("<{text}> {}", text == "x"));
    let padded = r#"pad_left("", x, "x")"#;
    maps(
        "[0, 1, 16, 17, 33, 64, 65, 200, 70000]",
        &format!(r#""<${{{padded}}}> ${{{padded} == "x"}}""#),
        &expected.join(","),
    );
}

#[test]
fn a_failure_in_native_code_names_its_place() {
    for (step, message) in
        [("n = n * 1000", "overflow: 1000000000000000000 * 1000"), ("n = 9 // (6 - turn)", "division by zero")]
    {
        script(format!("var n = 1\nfor turn in 0..9 {{\n  {step}\n  print(\".\")\n}}"))
            .ends(3, message)
            .prints("......");
    }
    script("var m: Map[Str, Int] = Map()\nfor line in lines() { m[line] += 4000000000000000000 }")
        .input("a\nb\na\nb\na\n")
        .ends(3, "<stdin>:5: overflow")
        .prints("");
}

#[test]
fn the_flag_for_tables_changes_no_result() {
    let source = r#"var sum = 0
        for n in 0..400000 { if "${n} x" is a@/\d+/ " " _ { sum += int(a) % 7 } }
        println("${sum}")"#;
    for engine in ["auto", "table"] {
        let output = relam().args(["--engine", engine, "-e", source]).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), format!("{}\n", (0..400_000).map(|n| n % 7).sum::<u64>()));
    }
}

#[test]
fn a_list_grows_apart_from_its_copies_and_keeps_its_texts_alive() {
    let source = r#"
        var kept: List[List[Str]] = []
        for turn in 0..6 {
          var words: List[Str] = []
          var lengths: List[Int] = []
          for word in split("${turn}a,b${turn},c,d,e,f,g,h,i,j", ",") {
            words ++= [if turn % 3 == 2 and word == "c" { "${turn}!" } else { word }]
            lengths ++= [len(word) + int("${turn}0")]
            if turn % 2 == 1 and word == "d" { kept ++= [words] }
          }
          println("${words.join("")} ${lengths[0] ?? 0} ${lengths[9] ?? 0}")
        }
        for words in kept { println(words.join("")) }"#;
    script(source).prints(
        "0ab0cdefghij 2 1\n1ab1cdefghij 12 11\n2ab22!defghij 22 21\n3ab3cdefghij 32 31\n4ab4cdefghij 42 41\n\
         5ab55!defghij 52 51\n1ab1cd\n3ab3cd\n5ab55!d\n",
    );
}
