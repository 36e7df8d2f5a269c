//! A small client, with a folder of its own.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub const MAIN: &str = "main.rlm";

pub struct Client {
    server: Child,
    replies: BufReader<ChildStdout>,
    folder: tempfile::TempDir,
    /// The last diagnostics of each file.
    published: BTreeMap<String, Value>,
    pub texts: BTreeMap<String, String>,
    pub capabilities: Value,
    count: u64,
}

impl Client {
    pub fn unstarted() -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_relam"));
        let mut server = command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (replies, folder) = (BufReader::new(server.stdout.take().unwrap()), tempfile::tempdir().unwrap());
        let (published, texts, capabilities) = Default::default();
        Client { server, replies, folder, published, texts, capabilities, count: 0 }
    }

    pub fn able(capabilities: Value) -> Client {
        let mut client = Client::unstarted();
        let reply = client.request("initialize", json!({ "rootUri": client.uri(""), "capabilities": capabilities }));
        client.capabilities = reply["result"]["capabilities"].clone();
        client.notify("initialized", json!({}));
        client
    }

    pub fn new() -> Client {
        Client::able(json!({}))
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path().canonicalize().unwrap().display())
    }

    pub fn save(&mut self, name: &str, text: &str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
        self.texts.insert(name.into(), text.into());
    }

    pub fn send(&mut self, body: &[u8]) {
        let message = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.server.stdin.as_mut().unwrap().write_all(&message).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.replies.read_line(&mut header).unwrap() > 0, "the server ended on {:#?}", self.texts);
        }
        let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        if message["method"] == "textDocument/publishDiagnostics" {
            let params = &message["params"];
            self.published.insert(params["uri"].as_str().unwrap().into(), params["diagnostics"].clone());
        }
        message
    }

    pub fn reply(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive()).find(|message| message.get("id").is_some()).unwrap()
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let request = json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params });
        self.send(request.to_string().as_bytes());
        let reply = self.reply();
        assert_eq!(reply["id"], self.count);
        reply
    }

    /// Opens a document, or gives it another text. A `§` is taken out, and its position given.
    pub fn open(&mut self, name: &str, marked: &str) -> Value {
        let text = marked.replace('§', "");
        let document = json!({ "uri": self.uri(name), "languageId": "relam", "version": self.count, "text": text });
        self.texts.insert(name.into(), text);
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        position_after(marked.split('§').next().unwrap())
    }

    pub fn change(&mut self, name: &str, changes: Value) {
        let document = json!({ "uri": self.uri(name), "version": self.count });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }

    pub fn ask(&mut self, name: &str, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// The result of a request at the `§` of a script.
    pub fn at(&mut self, marked: &str, method: &str) -> Value {
        let position = self.open(MAIN, marked);
        self.ask(MAIN, method, json!({ "position": position }))["result"].take()
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.ask(name, "hover", json!({ "position": position_after("") }));
        self.published[&self.uri(name)].as_array().unwrap().clone()
    }

    /// Each as its code and the text that it is about.
    pub fn faults(&mut self, name: &str) -> Vec<String> {
        let all = self.diagnostics(name);
        all.iter().map(|it| format!("{} {}", it["code"].as_str().unwrap(), self.text_in(name, &it["range"]))).collect()
    }

    pub fn text_in(&self, name: &str, range: &Value) -> &str {
        let text = &self.texts[name];
        &text[offset(text, &range["start"])..offset(text, &range["end"])]
    }

    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.texts[name].clone();
        for edit in edits.as_array().into_iter().flatten().rev() {
            let range = offset(&text, &edit["range"]["start"])..offset(&text, &edit["range"]["end"]);
            text.replace_range(range, edit["newText"].as_str().unwrap());
        }
        text
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

pub fn position_after(text: &str) -> Value {
    let line = text.rsplit('\n').next().unwrap();
    json!({ "line": text.matches('\n').count(), "character": line.encode_utf16().count() })
}

fn offset(text: &str, position: &Value) -> usize {
    let number = |name: &str| position[name].as_u64().unwrap() as usize;
    let start: usize = text.split_inclusive('\n').take(number("line")).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(number("character")).collect();
    start + String::from_utf16(&units).unwrap().len()
}
