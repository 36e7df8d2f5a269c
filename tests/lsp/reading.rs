//! What changes no text: diagnostics, hover, completion and definitions. `§` marks the cursor.

use serde_json::{Value, json};

use crate::client::{Client, MAIN};

const LIBRARY: &str =
    "# Says hello.\npub fn greet(name: Str) { \"hi \" ++ name }\npub type Id = /id\\d/\nfn hidden() { 1 }\n";

#[test]
fn diagnostics_have_their_notes_help_and_related_places() {
    let mut client = Client::new();
    client.open(MAIN, "output (json::String \"\\n\")*\nfor é in lines() { let _ = \"😀\"; println(`\"${é}\"`) }\n");
    assert_eq!(client.faults(MAIN), ["output-mismatch ${é}"]);
    let error = &client.diagnostics(MAIN)[0];
    let message = error["message"].as_str().unwrap();
    assert!(
        message.ends_with("note: `é` has the type Line\nhelp: write ${json::quote(é)} in place of \"${é}\""),
        "{message}"
    );
    let related = &error["relatedInformation"][0];
    assert_eq!(related["message"], "promised here");
    assert_eq!(client.text_in(MAIN, &related["location"]["range"]), "(json::String \"\\n\")*");
    client.open(MAIN, "1 + 1\n");
    assert_eq!(client.diagnostics(MAIN)[0]["severity"], 2);
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri(MAIN) } }));
    assert_eq!(client.faults(MAIN), [""; 0]);
}

#[test]
fn broken_code_is_checked_without_echoes() {
    let mut client = Client::new();
    for (script, expected) in [
        ("let a = 1 +* 2\nlet b: Int = \"x\"\nprintln(a)\n", &["syntax *", "type-mismatch \"x\""][..]),
        ("for l in lines() {\n  println(l l)\n  println(nope)\n}\n", &["syntax l", "unknown-name nope"]),
        ("fn f() -> Int {\n  if true {\n  1\n}\nprintln(f())\n", &["syntax {"]),
        ("output \"a\"\nprint(\"a\"\n", &["syntax ("]),
        ("fn f(a: Int b: Int) { a + b }\nprintln(f(1, 2))\n", &["syntax :"]),
        ("for l in lines() {\n  match l {\n    \"a\" ", &["syntax {", "syntax "]),
        ("for l in lines() {\n  if not (l is /\\d+/) { continue ) }\n  println(int(l))\n}", &["syntax )"]),
        ("use \"none.rlm\" as m\nprintln(m::f())\nprintln(x)\n", &["io \"none.rlm\"", "unknown-name x"]),
    ] {
        client.open(MAIN, script);
        assert_eq!(client.faults(MAIN), expected, "{script}");
    }
}

#[test]
fn modules_are_read_from_their_buffers_and_show_their_errors() {
    let mut client = Client::new();
    client.save("inner.rlm", "pub fn one() -> Int { \"1\" }\n");
    client.save("lib.rlm", "use \"inner.rlm\" as inner\npub fn two() { inner::one() + 1 }\n");
    client.open(MAIN, "use \"new.rlm\" as new\nuse \"lib.rlm\" as lib\nprintln(lib::two() + new::three())\n");
    assert_eq!(client.faults(MAIN), ["io \"new.rlm\"", "type-mismatch \"lib.rlm\""]);
    assert_eq!(client.faults("inner.rlm"), ["type-mismatch \"1\""]);
    client.open("new.rlm", "pub fn three() { 3 }\n");
    client.open("inner.rlm", "pub fn one() -> Int { 1 }\n");
    assert_eq!([client.faults(MAIN), client.faults("inner.rlm")].concat(), [""; 0]);
    client.change("new.rlm", json!([{ "text": "pub fn four() { 4 }\n" }]));
    assert_eq!(client.faults(MAIN), ["unknown-name three"]);
}

#[test]
fn hover_shows_types_and_examples() {
    let mut client = Client::able(json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } }));
    client.save("lib.rlm", LIBRARY);
    let scripts = [
        "if read_line() is §n@/\\d+/ \"x\" { println(n) }",
        "if read_line() is /(?<§word>GET|PUT) .*/ { println(word) }",
        "let l = read_line()\nif l is \"a\" | \"b\" { println(l§) }",
        "var §s = \"\"\nfor l in lines() { s ++= \"ab\" }",
        "let pair = (1, [true]) \nprintln(pair.0 §+ 1.5)",
        "let n = \"a\" §++ \"b\"\nlet broken = (",
        "let §r = (id: 1, tag: Some(\"x\"))",
        "# Doubles.\nfn twice(s: /[ab]/) { println(s); s ++ \"!\" }\nlet _ = §twice(\"a\")",
        "# A sign.\ntype §Sign = \"+\" | \"-\"",
        "type Two[T] = T T\nlet x: §Two[\"a\"] = \"aa\"",
        "let xs = §split(\"a,b\", \",\")",
        "let x: §Line = \"\"",
        "println(json::§quote(\"a\"))",
        "let n: net::§Port = \"80\"",
        "println(§json::encode(1))",
        "use \"lib.rlm\" as lib\nprintln(lib::§greet(\"a\"))",
        "for l in lines() {\n  §let x = 1\n}",
    ];
    let shown = scripts.map(|script| {
        let hover = client.at(script, "hover");
        format!("{script}\n--\n{}\n", hover["contents"]["value"].as_str().unwrap_or("(nothing)"))
    });
    insta::assert_snapshot!(shown.join("========\n"));
    let in_markdown = Client::new().at("let §x = \"`\"", "hover");
    assert_eq!(in_markdown["contents"]["value"], "```relam\nx: \"`\"\n```\n\nExamples: `` \"`\" ``");
}

#[test]
fn completion_offers_what_is_in_scope_in_half_typed_code() {
    let mut client = Client::new();
    client.save("lib.rlm", LIBRARY);
    client.save("page.dtd", "<!ELEMENT mime-type (#PCDATA)>");
    for (script, offered, withheld) in [
        ("let early = 1\n§\nlet late = 2\nfn f() { 1 }", "early f println match json", "late"),
        ("for line in lines() {\n  println(li§\n}", "line lines", ""),
        ("for line in lines() {\n  if line is key \"=\" v {\n    println(\"${§", "line key v", ""),
        ("match read_line() {\n  a@/x/ => a\n  b@/y/ => §\n}", "b", "a"),
        ("match read_line() {\n  /(?<digits>\\d+)/ if §\n}", "digits", ""),
        ("let ys = map([1], fn(entry) { en§", "entry", "ys"),
        ("let l = read_line()\nif not (l is n@/\\d+/) { exit(1) }\nprintln(§)", "n", ""),
        ("var outer = 1\nfn f(own: Int) { § }", "own f", "outer"),
        ("type Mine = Str\nlet v = 1\nfn f[X](a: §", "Mine X Str Option json", "v println"),
        ("type Mine = Str\nmatch read_line() {\n  M§\n}", "Mine Line", "println"),
        ("println(json::§", "quote encode Object", "Space println let"),
        ("output json::O§", "Object", "Str"),
        ("use \"lib.rlm\" as lib\nlib::§", "greet Id", "hidden"),
        ("use dtd \"page.dtd\" as page\ntype T = page::§", "MimeType", "Str"),
        ("let r = (name: \"a\", age: 1)\nprintln(r.§", "name age trim", "let r"),
        ("let r = (age: 1)\nfor l in lines() {\n  println(\"${r.§", "age", "r"),
        ("let x = 1 # a §", "", "x let"),
        ("let x = \"a §\"", "", "x let"),
    ] {
        let items = client.at(script, "completion");
        let has = |label: &str| items.as_array().unwrap().iter().any(|item| item["label"] == label);
        assert!(offered.split_whitespace().all(has), "{script}: {items}");
        assert!(!withheld.split_whitespace().any(has), "{script}: {items}");
    }
}

#[test]
fn a_name_leads_to_its_declaration() {
    let mut client = Client::new();
    // `¤` marks the declaration.
    for script in [
        "let x = 1\nlet ¤x = x + 1\nprintln(§x)",
        "let ¤x = 1\nlet x = §x + 1",
        "println(§f())\nfn ¤f() { 1 }",
        "fn f() { §late }\nlet ¤late = 1\nprintln(f())",
        "type ¤T = Str\nfn f(a: §T) { a }",
        "type T = Str\ntype P[¤T] = §T T",
        "if read_line() is /😀(?<¤n>\\d)/ | n@\"x\" { println(\"${§n}\") }",
        "let ¤n = 1\nif read_line() is n@/a/ { println(n) } else { println(§n) }",
        "fn die() { fail(\"no\") }\nlet n = 1\nif not (read_line() is ¤n@/a/) { die() }\nprintln(§n)",
        "for ¤l in nope() {\n  println(§l)\n  let = \n}",
    ] {
        let found = client.at(&script.replace('¤', ""), "definition");
        let declared = crate::client::position_after(&script.split('¤').next().unwrap().replace('§', ""));
        assert_eq!(found["range"]["start"], declared, "{script}");
    }
    client.save("lib.rlm", LIBRARY);
    for (script, name) in [("println(lib::§greet(\"\"))", "greet"), ("type T = lib::I§d", "Id")] {
        let found = client.at(&format!("use \"lib.rlm\" as lib\n{script}"), "definition");
        assert_eq!(found["uri"], client.uri("lib.rlm"));
        assert_eq!(client.text_in("lib.rlm", &found["range"]), name);
    }
    assert_eq!(client.at("use \"li§b.rlm\" as lib", "definition")["uri"], client.uri("lib.rlm"));
    assert_eq!(client.at("§println(1)", "definition"), Value::Null);
    assert_eq!(client.at("var §n = 1\nn += n\nlet n = 2", "references").as_array().unwrap().len(), 3);
}
