//! The built-in members of `json`, against serde_json on generated and mutated texts.

mod cli_harness;

use cli_harness::{Folder, printed_by};
use fastrand::Rng;
use serde_json::{Value, json};

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn enclosed(random: &mut Rng, [open, close]: [&str; 2], mut entry: impl FnMut(&mut Rng) -> String) -> String {
    let space = |random: &mut Rng| pick(random, &["", "", "", " ", "\t", "\r "]);
    let entries: Vec<_> =
        (0..random.usize(..4)).map(|_| [space(random), &entry(random), space(random)].concat()).collect();
    [open, space(random), &entries.join(","), close].concat()
}

fn string(random: &mut Rng) -> String {
    let pieces =
        ["a", "é", "😀", "long enough", "\u{7f}", r#"\""#, r"\\", r"\/", r"\b", r"\u001F", r"\ud83d\uDE00", "}"];
    format!("\"{}\"", (0..random.usize(..4)).map(|_| pick(random, &pieces)).collect::<String>())
}

fn object(random: &mut Rng, depth: usize) -> String {
    enclosed(random, ["{", "}"], |random| {
        let key = pick(random, &[r#""k":"#, r#""\u006b" : "#, r#""a": "#, r#""kk":"#, r#""":"#]);
        key.to_owned() + &any(random, depth - 1)
    })
}

fn any(random: &mut Rng, depth: usize) -> String {
    match random.usize(..if depth == 0 { 2 } else { 5 }) {
        0 => string(random),
        1 => pick(random, &["true", "false", "null", "0", "-12", "1.50", "2E+1", "123456789012345678901234"]).into(),
        2 => enclosed(random, ["[", "]"], |random| any(random, depth - 1)),
        _ => object(random, depth),
    }
}

/// Every other text has a character put in, dropped or changed.
fn mutated(seed: u64, generate: impl Fn(&mut Rng) -> String) -> Vec<String> {
    let (mut random, alphabet) = (Rng::with_seed(seed), Vec::from_iter("\"\\[]{},:01-+.eu \u{c}\u{1}tx".chars()));
    let sample = |_| {
        let mut text: Vec<char> = generate(&mut random).chars().collect();
        if random.bool() {
            let start = random.usize(..=text.len());
            let end = text.len().min(start + random.usize(..2));
            text.splice(start..end, random.choice(&alphabet).copied().filter(|_| random.bool()));
        }
        text.into_iter().collect()
    };
    (0..3000).map(sample).collect()
}

/// What an expression in `line` shows for each text. Each result is checked, as it is made, against its static type.
fn results(expression: &str, texts: &[impl AsRef<str>]) -> Vec<String> {
    let script = format!(
        "fn forget(text: Str) -> Str {{ text }}
        for line in lines() {{
          let result = {expression}
          println(if forget(result) is typeof(result) {{ result }} else {{ \"outside its type\" }})
        }}"
    );
    let printed = printed_by(&script, &texts.iter().map(|text| format!("{}\n", text.as_ref())).collect::<String>());
    assert!(!printed.contains("outside its type"), "{expression}");
    assert_eq!(printed.lines().count(), texts.len());
    printed.lines().map(String::from).collect()
}

fn decoded(ty: &str, texts: &[impl AsRef<str>]) -> Vec<String> {
    results(&format!("match json::decode[{ty}](line) {{ Some(v) => json::encode(v), None => \"-\" }}"), texts)
}

#[track_caller]
fn assert_decodes(ty: &str, table: &[(&str, &str)]) {
    let (texts, expected): (Vec<&str>, Vec<&str>) = table.iter().copied().unzip();
    assert_eq!(decoded(ty, &texts), expected, "{ty}");
}

fn parsed(text: &str) -> Option<Value> {
    serde_json::from_str(text).ok()
}

#[test]
fn skipped_parts_are_validated_as_serde_json_does() {
    let mut texts = mutated(1, |random| format!(r#"{{"x":{},"n":1}}"#, any(random, 6)));
    // The grammar allows huge numbers and lone surrogates, which serde_json cannot hold.
    let beyond = |error: String| ["out of range", "surrogate", "hex escape"].iter().any(|why| error.contains(why));
    texts.retain(|text| !serde_json::from_str::<Value>(text).is_err_and(|error| beyond(error.to_string())));
    let found = decoded("(absent: Option[Int])", &texts);
    for (text, found) in texts.iter().zip(&found) {
        assert_eq!(found != "-", parsed(text).is_some_and(|value| value.is_object()), "{text}");
    }
    assert!((500..2000).contains(&found.iter().filter(|found| *found == "-").count()));
}

#[test]
fn strings_are_read_and_written_as_serde_json_does() {
    let mut texts = mutated(2, |random| enclosed(random, ["[", "]"], string));
    texts.push(json!([String::from_iter('\0'..='\u{ff}')]).to_string());
    for (text, found) in texts.iter().zip(decoded("List[Str]", &texts)) {
        let expected = serde_json::from_str::<Vec<String>>(text).map_or("-".into(), |list| json!(list).to_string());
        assert_eq!(found, expected, "{text}");
    }
    let script = "let all = read_all(); println(json::encode(all) == json::quote(all))";
    assert_eq!(printed_by(script, &String::from_iter('\0'..='\u{ff}')), "true\n");
}

#[test]
fn an_int_is_never_rounded() {
    let whole = [("-0", "0"), ("1.0", "1"), ("12e2", "1200"), ("-1500e-2", "-15"), ("0.0e99999999999999999999", "0")];
    assert_decodes("Int", &whole);
    let (least, most) = ("-9223372036854775808", "9223372036854775807");
    assert_decodes("Int", &[(least, least), ("9.223372036854775807e18", most), ("-0.05e2", "-5")]);
    let others =
        ["9223372036854775808", "1.5", "1e19", "1e-400", "1.0000000000000000001", "01", "+1", "\"1\"", "1 2", ""];
    assert_decodes("Int", &others.map(|text| (text, "-")));
    assert_decodes("Float", &[(" 1.50 ", "1.5"), ("3", "3"), ("1e999", "-"), ("1.", "-"), ("NaN", "-")]);
}

#[test]
fn values_must_fit_their_types() {
    assert_decodes(
        r"(id: /u\d+/, at: (Int, Bool), note: Option[Str])",
        &[
            (r#"{"at":[1,true],"\u0069d":"\u00751"}"#, r#"{"id":"u1","at":[1,true],"note":null}"#),
            (r#"{"id":"u1","id":"u2","at":[1,false],"note":"","\ud800":0}"#, r#"{"id":"u2","at":[1,false],"note":""}"#),
            (r#"{"id":"x","id":"u2","at":[1,false]}"#, "-"),
            (r#"{"id":"u1","at":[1,true],"note":"\ud800"}"#, "-"),
            (r#"{"id":"u1","at":[1,true],"note":1}"#, "-"),
            (r#"{"id":"u1","at":[1]}"#, "-"),
            (r#"{"id":"u1","at":[1,true,2]}"#, "-"),
            (r#"{"id":null,"at":[1,true]}"#, "-"),
            (r#"{"id":"u1"}"#, "-"),
        ],
    );
    assert_decodes(
        "Map[/[a-z]/, List[Option[Int]]]",
        &[(r#"{"b":[],"a":[1,null],"b":[2]}"#, r#"{"b":[2],"a":[1,null]}"#), ("{}", "{}"), (r#"{"A":[]}"#, "-")],
    );
    let got = results("json::encode(json::get[Option[Int]](line, \"k\") ?? Some(-1))", &["{}", r#"{"k":2}"#, "[]"]);
    assert_eq!(got, ["null", "2", "-1"]);
}

#[test]
fn skipped_parts_may_be_of_any_depth() {
    let deep = |close: &str| format!(r#"{{"x":{}0{},"n":1}}"#, r#"[[{"a":"#.repeat(100_000), close.repeat(100_000));
    assert_eq!(decoded("(n: Int)", &[deep("}]]"), deep("]}]"), deep("")]), [r#"{"n":1}"#, "-", "-"]);
}

#[test]
fn edits_agree_with_serde_json_at_every_depth() {
    for (depth, ty) in [(1, "Flat"), (4, "json::Object")] {
        let mut random = Rng::with_seed(3);
        let texts: Vec<String> = (0..500).map(|_| object(&mut random, depth)).collect();
        let ty = ty.replace("Flat", r#"(json::Object & ("{" (json::String | /[^"\[{]/)*))"#);
        let edited = |edit: &str| results(&format!("if line is {ty} {{ {edit} }} else {{ fail(line) }}"), &texts);
        let (set, removed) = (edited(r#"json::set(line, "k", [line_number()])"#), edited(r#"json::remove(line, "k")"#));
        let got = edited(r#"json::get_raw(line, "k") ?? """#);
        for (index, text) in texts.iter().enumerate() {
            let mut expected = parsed(text).unwrap();
            assert_eq!(parsed(&got[index]), expected.as_object_mut().unwrap().remove("k"), "{text}");
            assert_eq!(parsed(&removed[index]).as_ref(), Some(&expected), "{text}");
            assert!(!got[index].is_empty() || removed[index] == *text);
            expected["k"] = json!([index + 1]);
            assert_eq!(parsed(&set[index]), Some(expected), "{text}");
        }
    }
}

#[test]
fn edits_keep_the_other_bytes() {
    let edited = |edit: &str| {
        let texts = [r#"{ "a" : 1.50 , "k": [ ] ,"z":1e999 }"#, r#"{ "k":0, "a":-0 }"#, "{ }"];
        results(&format!("if line is json::Object {{ {edit} }} else {{ fail(line) }}"), &texts).join("|")
    };
    assert_eq!(edited(r#"json::remove(line, "k")"#), r#"{ "a" : 1.50 ,"z":1e999 }|{ "a":-0 }|{ }"#);
    assert_eq!(
        edited(r#"json::set_raw(line, "k", "1.0")"#),
        r#"{ "a" : 1.50 , "k": 1.0 ,"z":1e999 }|{ "k":1.0, "a":-0 }|{"k":1.0 }"#
    );
    assert_eq!(printed_by(r#"print(json::set(`{"a":1 }`, "\"", "\n"))"#, ""), r#"{"a":1,"\"":"\n" }"#);
}

#[test]
fn the_type_of_encode_follows_its_argument() {
    let script = r#"
        fn all(word: /[a-z]+/, text: Str, tabs: /\t+/, counts: Map[Int, Option[Bool]]) {
          prove typeof(json::encode((w: word, n: 1))) == /\{"w":"[a-z]+","n":(0|-?[1-9]\d*)\}/
          prove typeof(json::encode(tabs)) == /"(\\t)+"/
          prove typeof(json::encode((a: [[(text, 1.5)]], b: counts))) <= json::Object
          prove typeof(json::encode((((((1, 1), 1), 1), 1), 1))) & json::Value == Never
        }
        fn said(n: Int) -> Int prints /\d/ { print("0"); n }
        var n = 1
        var counts = Map()
        counts[7] = Some(true)
        println(json::encode((z: n, a: { n += 1; n }, m: (said(n), "\"", counts))))"#;
    assert_eq!(printed_by(script, ""), "0{\"z\":1,\"a\":2,\"m\":[2,\"\\\"\",{\"7\":true}]}\n");
}

#[test]
fn misuse_is_explained() {
    let script = r#"let line = read_line()
json::set(1, "a", 1)
json::set("{}", "a", [[[[1]]]])
json::set_raw("{}", "a", line)
json::decode[Map[Int, Str]](line)
json::decode[List[fn(Int) -> Int]](line)
json::encode([fn(n: Int) { n }])
json::decode(line)
"#;
    let folder = Folder::with(&[("misuse.rlm", script.as_bytes())]);
    insta::assert_snapshot!(folder.finish(&mut folder.command(&["check", "misuse.rlm"]), b"").stderr);
}
