//! What changes a text: renaming, quick fixes and formatting. `§` marks the cursor.

use serde_json::{Value, json};

use crate::client::{Client, MAIN, position_after};

fn rename(client: &mut Client, marked: &str, name: &str) -> Result<Value, String> {
    let position = client.open(MAIN, marked);
    let mut reply = client.ask(MAIN, "rename", json!({ "position": position, "newName": name }));
    reply["error"]["message"].as_str().map(String::from).map_or(Ok(reply["result"]["changes"].take()), Err)
}

#[test]
fn renaming_changes_each_use_and_nothing_else() {
    let mut client = Client::new();
    // `¤` stands for the name, where it changes.
    for (script, old, new) in [
        ("let §¤ = \"x\"\nprintln(\"😀 x ${¤}\") # x\nlet x = (x: ¤)\nprintln(x.x)", "x", "text"),
        (
            "match read_line() {\n  /a(?<¤>\\d)/ | \"b\" ¤@/\\d/ | /(?P<¤>c)/ => println(§¤)\n  n => println(n)\n}",
            "n",
            "digit",
        ),
        ("match (1, 2) { (¤, 0) | (0, §¤) => println(¤), _ => \"\" }", "n", "m"),
        ("fn §¤(n: Int) -> Int { if n == 0 { 0 } else { ¤(n - 1) } }\nprintln(3.¤())", "f", "down"),
        ("type ¤ = <a>[¤*]\ntype P[T] = T\nfn f(t: §¤) { t is x@¤ }", "T", "Tree"),
        ("var §¤ = 0\nfor l in lines() { ¤ += 1 }\nprove typeof(¤) <= Int", "n", "sum"),
        ("let §¤ = 1\nprintln(¤)\nprintln(1 +)", "a", "b"),
    ] {
        let changes = rename(&mut client, &script.replace('¤', old), new).expect(script);
        assert_eq!(client.edited(MAIN, &changes[client.uri(MAIN)]), script.replace('¤', new).replace('§', ""));
    }
}

#[test]
fn a_rename_that_would_not_keep_the_meaning_is_refused() {
    let mut client = Client::new();
    let refusals = [
        ("let §a = 1", "1x"),
        ("let §a = 1", ""),
        ("let §a = 1", "match"),
        ("let §a = 1", "Upper"),
        ("type §A = Str", "lower"),
        ("§println(1)", "say"),
        ("println(json::§quote(\"\"))", "q"),
        ("let x: §Str = \"\"", "S"),
        ("let a = 1\nlet §b = 2\nprintln(a + b)", "a"),
        ("let §a = 1\nfor i in 0..2 { println(a) }", "i"),
        ("let §a = \"x\"\nprintln(len(a))", "len"),
        ("type §A = Str\nlet x: Line = \"\"", "Line"),
        ("fn §f() { 1 }\nfn g() { 2 }", "g"),
        ("fn f(§a: Int, b: Int) { 1 }", "b"),
        ("if read_line() is §a@/a/ | b@/b/ { }", "b"),
        ("let key = 1\nif read_line() is §k \"=\" _ { println(k) }", "key"),
        ("let §a = 1\nprintln(a +)", "b"),
    ];
    let shown = refusals.map(|(script, name)| {
        format!("{script:?} to {name:?}\n  {}\n", rename(&mut client, script, name).expect_err(script))
    });
    insta::assert_snapshot!(shown.concat());
    assert_eq!(client.at("let na§me = 1", "prepareRename")["placeholder"], "name");
    assert_eq!(client.at("l§et name = 1", "prepareRename"), Value::Null);
    let position = client.open(MAIN, "§println(1)");
    assert_eq!(client.ask(MAIN, "prepareRename", json!({ "position": position }))["error"]["code"], -32803);
}

#[test]
fn a_public_name_is_renamed_in_every_file_that_uses_it() {
    let mut client = Client::new();
    client.save("lib.rlm", "pub fn f() { 1 }\npub fn g() { f() }\n");
    client.save("closed.rlm", "use \"lib.rlm\" as other\nfn f() { other::f() }\n");
    let script = "use \"lib.rlm\" as lib\nprintln(lib::§f())";
    let changes = rename(&mut client, script, "one").unwrap();
    let after = |name| client.edited(name, &changes[client.uri(name)]);
    assert_eq!(after("lib.rlm"), "pub fn one() { 1 }\npub fn g() { one() }\n");
    assert_eq!(after("closed.rlm"), "use \"lib.rlm\" as other\nfn f() { other::one() }\n");
    assert_eq!(after(MAIN), "use \"lib.rlm\" as lib\nprintln(lib::one())");
    assert!(rename(&mut client, script, "g").is_err());
    assert!(rename(&mut client, "use \"lib.rlm\" as §lib\nprintln(json::quote(\"\"))", "json").is_err());
}

#[test]
fn a_quick_fix_removes_its_error() {
    let mut client = Client::new();
    let scripts = [
        "fn f(m: \"GET\" | \"PUT\" | \"$\\n\") {\n  match m {\n    \"GET\" => 1, # one\n  }\n}\n",
        "match read_line() { /\\d+/ => println(1) }",
        "match read_line() {\r\n\t\"a\" => { }\r\n}\r\n",
        "let n = (match arg(\"a\") { Some(\"x\") => 1 })",
        "match (at_end(), (a: 1, b: at_end())) { (true, (b: true)) => \"\" }",
        "match at_end() {}",
        "output (json::Object \"\\n\")*\nfor l in lines() { println(\"{\\\"a\\\": \\\"${l}\\\"}\") }",
        "output (json::Object \"\\n\")*\nfor l in lines() { println(`{\"a\": ${l}}`) }",
        "output (json::Object \"\\n\")*\nfor l in lines() { println(`{\"a\": \"${len(l)} in ${l}!\"}`) }",
        "output (json::Object \"\\n\")*\nfor l in lines() { println(`{\"a\": \"${json::quote(l)}\"}`) }",
        "output \"<p>\" html::Text \"</p>\"\nprint(\"<p>${read_line()}</p>\")",
        "output `<a href=\"` html::Url `\">`\nprint(`<a href=\"${html::escape(read_line())}\">`)",
        "fn q(s: Str) -> \"SELECT \" sql::String { \"SELECT '${s}'\" }",
        "output sql::String\nprint(\"${json::quote(read_line())}\")",
        "output json::Number\nprint(\"${read_line[/\\d+/]()}\")",
    ];
    let fixed = scripts.map(|script| {
        client.open(MAIN, script);
        let diagnostics = client.diagnostics(MAIN);
        let params = json!({ "range": diagnostics[0]["range"], "context": { "diagnostics": diagnostics } });
        let action = client.ask(MAIN, "codeAction", params)["result"][0].take();
        let text = client.edited(MAIN, &action["edit"]["changes"][client.uri(MAIN)]);
        client.open(MAIN, &text);
        assert_eq!(client.faults(MAIN), [""; 0], "{text}");
        format!("# {}\n{}\n", action["title"].as_str().unwrap(), text.replace('\r', "␍").trim_end())
    });
    insta::assert_snapshot!(fixed.join("\n"));
    // `int` would print -0.5 as 0.5.
    client.open(MAIN, "output json::Number\nprint(\"${read_line[/-?\\d+/]()}.5\")");
    let signed = json!({ "range": client.diagnostics(MAIN)[0]["range"] });
    assert_eq!(client.ask(MAIN, "codeAction", signed)["result"], json!([]));
    client.open(MAIN, "let a = 1\nmatch at_end() {}");
    let elsewhere = json!({ "range": { "start": position_after(""), "end": position_after("let") } });
    assert_eq!(client.ask(MAIN, "codeAction", elsewhere)["result"], json!([]));
}

#[test]
fn formatting_gives_the_standard_layout() {
    let mut client = Client::new();
    let edits = client.at("let a = 1\nlet b   =a+1\nprintln(\"😀\")\n", "formatting");
    assert_eq!(client.edited(MAIN, &edits), "let a = 1\nlet b = a + 1\nprintln(\"😀\")\n");
    assert_eq!(client.at("let a = 1\n", "formatting"), json!([]));
    assert_eq!(client.at("let a   = (", "formatting"), Value::Null);
}
