use crate::harness::{fails, relam, script, shows};

#[test]
fn arithmetic_rounds_down() {
    shows(&[
        ("1 + 2 * 3 - 10", "-3"),
        ("7 // 2", "3"),
        ("-7 // 2", "-4"),
        ("7 // -2", "-4"),
        ("-8 // 2", "-4"),
        ("-7 % 3", "2"),
        ("7 % -3", "-2"),
        ("-6 % 3", "0"),
        ("(-9223372036854775807 - 1) % -1", "0"),
        ("7 / 2", "3.5"),
        ("1 + 0.5", "1.5"),
        ("-7.5 // 2.0", "-4"),
        ("-7.5 % 2.0", "0.5"),
        ("1.0 // 0.1", "9"),
        ("abs(-3)", "3"),
        ("abs(-0.25)", "0.25"),
        ("round(2.5)", "3"),
        ("round(-2.5)", "-3"),
        ("round(0.49999999999999994)", "0"),
        ("min(2, 1)", "1"),
        (r#"max("a", "b")"#, "b"),
        ("min([3, 1, 2]) ?? 0", "1"),
        ("max([3, 1, 4]) ?? 0", "4"),
        ("max(0..0) ?? -1", "-1"),
        ("sum(1..101)", "5050"),
        ("sum([0.5, 0.25])", "0.75"),
    ]);
}

#[test]
fn arithmetic_stops_where_it_has_no_answer() {
    fails(
        3,
        &[
            ("9223372036854775807 + 1", "overflow: 9223372036854775807 + 1"),
            ("-9223372036854775807 - 2", "overflow: -9223372036854775807 - 2"),
            ("4294967296 * 4294967296", "overflow: 4294967296 * 4294967296"),
            ("(-9223372036854775807 - 1) // -1", "overflow"),
            ("-(-9223372036854775807 - 1)", "overflow"),
            ("abs(-9223372036854775807 - 1)", "overflow"),
            ("sum([9223372036854775807, 1])", "overflow"),
            ("1 // 0", "division by zero: 1 // 0"),
            ("1 % 0", "division by zero: 1 % 0"),
            ("0 / 0", "division by zero"),
            (r#"float("1e308") * 10.0"#, "overflow: 1e308 * 10"),
            (r#"int("9223372036854775808")"#, r#"overflow: "9223372036854775808""#),
            (r#"float("1e999")"#, "overflow"),
            (r#"round(float("1e19"))"#, "overflow"),
            ("fixed(1.5, -1)", "not -1"),
        ],
    );
}

#[test]
fn numbers_to_and_from_text() {
    shows(&[
        ("2.0", "2"),
        ("-0.0", "0"),
        ("0.1 + 0.2", "0.30000000000000004"),
        (r#"float("1e21")"#, "1e21"),
        (r#"float("1e20")"#, "100000000000000000000"),
        (r#"float("-15e-8")"#, "-1.5e-7"),
        (r#"int("+007")"#, "7"),
        (r#"int("-9223372036854775808")"#, "-9223372036854775808"),
        (r#"int("0000000000000000000000012")"#, "12"),
        (r#"[" 1", "", "-", "1x", "+-1", "1.0", "99999999999999999999"].map(fn(s) { to_int(s) ?? 0 }).sum()"#, "0"),
        (r#"["nan", "inf", ".", "e5", "1e", "1e999", " 1"].map(fn(s) { to_float(s) ?? 0.0 }).sum()"#, "0"),
        (r#"[".5", "1.", "+2E1"].map(fn(s) { to_float(s) ?? 0.0 }).sum()"#, "21.5"),
        ("fixed(3.14159, 2)", "3.14"),
        ("fixed(-0.001, 2)", "0.00"),
        ("fixed(-1.7, 0)", "-2"),
        ("fixed(9007199254740993, 1)", "9007199254740993.0"),
        ("fixed(5, 0)", "5"),
    ]);
}

#[test]
fn comparison() {
    shows(&[
        ("9007199254740993 > 9007199254740992.0", "true"),
        ("2 == 2.0", "true"),
        ("-1 > -1.5", "true"),
        (r#""Z" < "a" and "a" < "ab" and "z" < "é""#, "true"),
        (r#"slice("abcd", 0, 2) == slice("abxy", 0, 2)"#, "true"),
        (r#""0123456789abcdefg" != "0123456789abcdefh""#, "true"),
        (r#"(1, "b") <= (1, "a")"#, "false"),
        ("[1, 2] < [1, 2, 0]", "true"),
        ("[1][5] < [1][0]", "true"),
        ("false < true", "true"),
    ]);
}

#[test]
fn text() {
    shows(&[
        (r#"len("añ€😀")"#, "4"),
        (r#"len(pad_left("é", 500, "x"))"#, "500"),
        (r#"split(",a,,b,", ",").join("|")"#, "|a||b|"),
        (r#"len(split("", ","))"#, "1"),
        (r#"split("aaaaa", "aa").join("|")"#, "||a"),
        (r#"split("añ€", "").join("|")"#, "a|ñ|€"),
        (r#"fields(" a\t\u{b}b\u{a0}c\n").join("|")"#, "a|b\u{a0}c"),
        (r#"len(fields(" "))"#, "0"),
        (r#"trim("\t a b\r\n")"#, "a b"),
        (r#"trim("  ")"#, ""),
        (r#"lower("AbC") ++ lower("abc") ++ lower("ΟΔΟΣ")"#, "abcabcοδος"),
        (r#"items("@AZ[`az{").map(fn(c) { lower(c) ++ upper(c) }).join("")"#, "@@aAzZ[[``aAzZ{{"),
        (r#"lower("0123456789abcdefG")"#, "0123456789abcdefg"),
        (r#"upper("aB") ++ upper("straße")"#, "ABSTRASSE"),
        (r#"slice("héllo", 1, 3)"#, "él"),
        (r#"slice("héllo", -4)"#, "éllo"),
        (r#"slice("héllo", -99, -1)"#, "héll"),
        (r#"slice("héllo", -4, 2)"#, "é"),
        (r#"slice("hello", 4, 2) ++ slice("hello", 9) ++ slice("éé", 3)"#, ""),
        (r#"slice(pad_left("é!", 200, "x"), 198, 199)"#, "é"),
        (r#"slice(pad_left("ab", 200, "é"), 197)"#, "éab"),
        (r#"pad_left("é", 3) ++ pad_right("a", 3, "€") ++ pad_left("abc", -1)"#, "  éa€€abc"),
        (r#"contains("abc", "bc") and contains("", "") and not contains("abc", "d")"#, "true"),
        (r#"replace("aaa.a", "aa", "é")"#, "éa.a"),
        (r#"replace("ab", "", "x")"#, "ab"),
        (r#"reverse("añ€😀")"#, "😀€ña"),
        (r#"take("héllo", 2) ++ take("ab", -1) ++ take("!", 9)"#, "hé!"),
        (r#"items("añ").join("|")"#, "a|ñ"),
    ]);
}

#[test]
fn splitting_agrees_with_rust_across_windows() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut input, mut expected) = (String::new(), String::new());
    for len in (0..200).chain([64, 128].repeat(50)) {
        let rarity = random.usize(2..80);
        let line: String =
            (0..len).map(|_| if random.usize(..rarity) == 0 { ' ' } else { random.lowercase() }).collect();
        expected += &format!("{} {}\n", line.replace(' ', "|"), line.split_whitespace().collect::<Vec<_>>().join("|"));
        input += &(line + "\n");
    }
    script(r#"for line in lines() { println(split(line, " ").join("|") ++ " " ++ fields(line).join("|")) }"#)
        .input(input)
        .prints(&expected);
}

#[test]
fn lists() {
    shows(&[
        ("[1, 2, 3][-1] ?? 0", "3"),
        ("([1][1] ?? 0) + ([1][-2] ?? 0)", "0"),
        (r#"sort(["b", "é", "B", "a"]).join("")"#, "Babé"),
        (r#"sort_by(["bb", "c", "aa", "a"], fn(s) { len(s) }).join(" ")"#, "c a bb aa"),
        (r#"reverse(["a", "b"] ++ ["c"]).join("")"#, "cba"),
        (r#"take(["a", "b", "c"], 2).join("")"#, "ab"),
        (r#"slice(["a", "b", "c", "d"], 1, -1).join("")"#, "bc"),
        (r#"len(slice([1, 2], 5)) + len(take([1], -1)) + len(3..1)"#, "0"),
        (r#"zip(1..9, ["a", "b"]).map(fn(p) { "${p.0}${p.1}" }).join(",")"#, "1a,2b"),
        ("filter(0..10, fn(n) { n % 3 == 0 }).sum()", "18"),
        (r#"contains([(1, "a")], (1, "a")) and not contains([1], 2)"#, "true"),
    ]);
}

#[test]
fn values_too_big_to_hold_pass_a_limit() {
    fails(
        4,
        &[
            (r#"pad_left("", 9000000000000)"#, "a text is longer than the limit"),
            (r#"pad_right("", 9223372036854775807, "€")"#, "a text is longer than the limit"),
            ("len(0..9000000000000)", "a list has more than the limit"),
        ],
    );
}

#[test]
fn arguments_and_the_environment() {
    script(r#"print((arg("a") ?? "none") ++ (arg("b") ?? "none"))"#).argument("--arg=a=x=y").prints("x=ynone");
    let source = r#"print((env("RELAM_SET") ?? "none") ++ (env("") ?? "none") ++ (env("a=\0") ?? "none"))"#;
    assert_eq!(relam().args(["-e", source]).env("RELAM_SET", "é").output().unwrap().stdout, "énonenone".as_bytes());
}

#[test]
fn each_writes_json_and_cells() {
    let each = |arms: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_relam"));
        let output = command.args(["each", arms, "Cargo.toml"]).output().unwrap();
        String::from_utf8(output.stdout).unwrap() + str::from_utf8(&output.stderr).unwrap()
    };
    assert_eq!(each(r#""[package]" => ("a\t\\\n\r\"", 1.5, true)"#), "a\\t\\\\\\n\\r\"\t1.5\ttrue\n");
    assert_eq!(
        each(
            r#""[package]" => { var m: Map[Int, Bool] = Map(); m[3] = true; (z: "\"\u{1}\né", a: [[1][0], [1][1]], m: m, t: (0.5, "")) }"#
        ),
        concat!(r#"{"z":"\"\u0001\né","a":[1,null],"m":{"3":true},"t":[0.5,""]}"#, "\n"),
    );
}
