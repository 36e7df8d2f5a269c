//! How long the language server takes to answer an edit.

use crate::LATENCY_RUNS;
use crate::measure::median;
use serde_json::{Value, json};
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// From `didChange` to `publishDiagnostics`, for edits that each add a statement and so need a whole check.
pub fn median_edit_seconds(relam: &str, script: &Path) -> io::Result<f64> {
    let (uri, text) = ("untitled:script", std::fs::read_to_string(script)?);
    let mut server = Command::new(relam).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, output) = server.stdin.take().zip(server.stdout.take()).expect("both are piped");
    let mut output = BufReader::new(output);
    let mut exchange = |message: Value| {
        let (body, start) = (message.to_string(), Instant::now());
        input.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
        let reply = receive(&mut output)?;
        match reply["params"]["version"] == message["params"]["textDocument"]["version"] {
            true => Ok(start.elapsed().as_secs_f64()),
            false => Err(io::Error::other(format!("the language server said {reply}"))),
        }
    };
    exchange(json!({ "jsonrpc": "2.0", "id": 1, "method": "initialize", "params": { "capabilities": {} } }))?;
    let document = json!({ "uri": uri, "languageId": "relam", "version": 0, "text": text });
    exchange(json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": { "textDocument": document } }))?;
    let times = (0..LATENCY_RUNS).map(|run| {
        let at = json!({ "line": 0, "character": 0 });
        let params = json!({
            "textDocument": { "uri": uri, "version": run + 1 },
            "contentChanges": [{ "range": { "start": at, "end": at }, "text": format!("let added = {run}\n") }],
        });
        exchange(json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params }))
    });
    let times = times.collect::<io::Result<_>>();
    drop(input);
    server.wait()?;
    Ok(median(times?))
}

fn receive(output: &mut impl BufRead) -> io::Result<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") && output.read_line(&mut header)? > 0 {}
    let length = header.trim().strip_prefix("Content-Length: ").and_then(|digits| digits.parse().ok());
    let mut body = vec![0; length.ok_or_else(|| io::Error::other("the language server stopped"))?];
    output.read_exact(&mut body)?;
    Ok(serde_json::from_slice(&body)?)
}
