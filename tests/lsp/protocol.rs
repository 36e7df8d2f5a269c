//! The session itself, and all that a client can get wrong.

use serde_json::{Value, json};

use crate::client::{Client, MAIN, position_after};

const FEATURES: [&str; 8] =
    ["hover", "completion", "definition", "references", "prepareRename", "rename", "codeAction", "formatting"];

#[test]
fn a_session_has_a_start_and_an_end() {
    let mut early = Client::unstarted();
    assert_eq!(early.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(early.exit(), Some(1));
    let mut client = Client::new();
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.ask(MAIN, "hover", json!({}))["error"]["code"], -32600);
    assert_eq!(client.exit(), Some(0));
}

#[test]
fn columns_count_what_the_client_prefers() {
    for (offered, chosen, column) in
        [(json!(null), "utf-16", 13), (json!(["utf-8", "utf-16"]), "utf-8", 16), (json!(["x", "utf-32"]), "utf-32", 12)]
    {
        let mut client = Client::able(json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(client.capabilities["positionEncoding"], chosen);
        client.open(MAIN, "# a\r\n\rprint(\"é😀\"++x)");
        let range = client.diagnostics(MAIN)[0]["range"].clone();
        assert_eq!(range["start"], json!({ "line": 2, "character": column }));
        client.change(MAIN, json!([{ "range": range, "text": "\"\"" }]));
        assert_eq!(client.diagnostics(MAIN), [Value::Null; 0]);
    }
}

#[test]
fn a_malformed_message_is_answered_and_ends_nothing() {
    let mut client = Client::new();
    let deep = "[".repeat(100_000);
    for (body, code) in [(&b"{"[..], -32700), (b"\xFF", -32700), (deep.as_bytes(), -32700), (b"[]", -32600)] {
        client.send(body);
        assert_eq!(client.reply()["error"]["code"], code);
    }
    assert_eq!(client.request("no/such", Value::Null)["error"]["code"], -32601);
    client.open(MAIN, "let a = 1");
    let far = json!({ "line": u64::MAX, "character": u64::MAX });
    for feature in FEATURES {
        assert_eq!(client.request(&format!("textDocument/{feature}"), json!(7))["error"]["code"], -32602);
        assert_eq!(client.ask("closed.rlm", feature, json!({})).get("result"), Some(&Value::Null));
        for position in [json!({ "line": -1, "character": 0.5 }), far.clone(), json!("x")] {
            let reply =
                client.ask(MAIN, feature, json!({ "position": position, "range": { "start": far, "end": position } }));
            assert!(reply.get("result").is_some() || reply["error"]["code"] == -32602, "{reply}");
        }
    }
    client.change(MAIN, json!([{ "text": "nope" }, { "range": 3 }]));
    client.change("closed.rlm", json!([{ "text": "" }]));
    assert_eq!(client.faults(MAIN), [""; 0]);
    let open = json!({ "method": "textDocument/didOpen", "params": { "textDocument": { "uri": client.uri(MAIN), "text": "print(\"HALF\" ++ x)" } } });
    client.send(open.to_string().replace("HALF", "\\ud83d").as_bytes());
    assert_eq!(client.diagnostics(MAIN)[0]["range"]["start"]["character"], 13);
}

#[test]
fn an_edit_cuts_a_slow_check_short() {
    let mut client = Client::new();
    client.open(MAIN, &"prove /[ab]*a[ab]{30}/ - /[ab]*b[ab]{29}/ == /[ab]*aa[ab]{29}/\n".repeat(50));
    assert!(client.ask(MAIN, "completion", json!({ "position": position_after("") }))["result"].is_array());
    client.change(
        MAIN,
        json!([{ "range": { "start": position_after(""), "end": position_after("") }, "text": "let\n" }]),
    );
    assert_eq!(client.receive()["params"]["diagnostics"][0]["code"], "syntax");
    client.change(MAIN, json!([{ "text": "nope" }]));
    let first = client.receive();
    assert_eq!(first["params"]["diagnostics"][0]["code"], "unknown-name", "{first}");
}

#[test]
fn random_edits_are_survived_and_followed_exactly() {
    let pieces = [
        "(",
        ")",
        "{",
        "}",
        "[",
        "]",
        "\"",
        "`",
        "${",
        "/",
        "\\",
        "\n",
        "\r\n",
        " ",
        "::",
        ".",
        ",",
        "=>",
        "=",
        "@",
        "|",
        "<",
        ">",
        "#",
        "😀",
        "\0",
        "\u{feff}",
        "fn ",
        "let ",
        "type ",
        "pub opaque ",
        "match ",
        " is ",
        "use \"lib.rlm\" as ",
        "x",
        "_",
        "X",
    ];
    let folders =
        ["examples", "std", "src/check/tests/scripts"].map(|name| format!("{}/{name}", env!("CARGO_MANIFEST_DIR")));
    let mut paths: Vec<_> =
        folders.iter().flat_map(|it| std::fs::read_dir(it).unwrap()).map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "rlm"));
    paths.sort();
    let seed = std::env::var("RELAM_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut client, mut random) = (Client::new(), fastrand::Rng::with_seed(seed));
    client.save("lib.rlm", "pub opaque type X = Str\npub fn x() -> X { \"\" }\n");
    for path in paths {
        let whole = std::fs::read_to_string(path).unwrap();
        let lines: Vec<&str> = whole.split_inclusive('\n').collect();
        let mut text: String =
            lines[random.usize(..=lines.len().saturating_sub(25))..].iter().take(25).copied().collect();
        client.open(MAIN, &text);
        for _ in 0..10 {
            let mut place = |text: &str, from: usize, reach: usize| {
                let at = text.floor_char_boundary(from + random.usize(..=reach));
                at + usize::from(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
            };
            let start = place(&text, 0, text.len());
            let end = place(&text, start, 6).max(start);
            let range = json!({ "start": position_after(&text[..start]), "end": position_after(&text[..end]) });
            let piece = if random.bool() { "" } else { random.choice(pieces).unwrap() };
            text.replace_range(start..end, piece);
            client.texts.insert(MAIN.into(), text.clone());
            client.change(MAIN, json!([{ "range": range, "text": piece }]));
            for feature in FEATURES {
                let anywhere = json!({ "line": random.u32(..28), "character": random.u32(..50) });
                let position = if random.bool() { anywhere } else { range["start"].clone() };
                let reply = client.ask(MAIN, feature, json!({ "position": position, "range": range, "newName": "x" }));
                assert!(reply.get("result").is_some() || reply["error"]["code"] == -32803, "{reply}");
            }
        }
        let followed = client.diagnostics(MAIN);
        client.open(MAIN, &text);
        assert_eq!(client.diagnostics(MAIN), followed, "{text}");
    }
}

#[test]
fn a_client_that_can_watch_files_is_asked_to() {
    let mut client = Client::able(json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }));
    let request = client.receive();
    assert_eq!(request["params"]["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    client.send(json!({ "jsonrpc": "2.0", "id": request["id"], "result": null }).to_string().as_bytes());
    client.open(MAIN, "use \"new.rlm\" as new");
    assert_eq!(client.faults(MAIN), ["io \"new.rlm\""]);
    client.save("new.rlm", "");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.faults(MAIN), [""; 0]);
}
