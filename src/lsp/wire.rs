//! JSON-RPC messages, each after a header with its length. A body that makes no sense is answered, and ends nothing.

use std::io::{self, BufRead, Read, Write};

use serde_json::{Value, json};

const LONGEST_HEADER: u64 = 64 << 10;
const LONGEST_BODY: u64 = 256 << 20;

pub enum Message {
    Request { id: Value, method: String, params: Value },
    Notification { method: String, params: Value },
    Response,
    Malformed { id: Value, refusal: Refusal },
}

/// Why a request has no result.
pub struct Refusal {
    code: Fault,
    pub message: String,
}

#[derive(Clone, Copy)]
pub enum Fault {
    NotJson = -32700,
    InvalidRequest = -32600,
    UnknownMethod = -32601,
    InvalidParams = -32602,
    NotInitialized = -32002,
    Failed = -32803,
}

impl Fault {
    pub fn because(self, message: impl Into<String>) -> Refusal {
        Refusal { code: self, message: message.into() }
    }
}

pub type Answer<T = Value> = Result<T, Refusal>;

/// The next message, unless the input has ended.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let Some(length) = read_header(input)? else { return Ok(None) };
    let (mut rest, mut body) = (input.take(length), Vec::new());
    if length > LONGEST_BODY {
        io::copy(&mut rest, &mut io::sink())?;
        let refusal = Fault::InvalidRequest.because(format!("a message may have {} MB", LONGEST_BODY >> 20));
        return Ok(Some(Message::Malformed { id: Value::Null, refusal }));
    }
    let is_whole = rest.read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then(|| decode(&String::from_utf8_lossy(&body))))
}

/// The length of the next body. What comes before a `Content-Length` is passed over, which finds the next message
/// after one whose header was wrong.
fn read_header(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse().ok();
        } else if line.trim().is_empty() && length.is_some() {
            return Ok(length);
        }
    }
}

fn decode(body: &str) -> Message {
    let parsed = serde_json::from_str(body).or_else(|_| serde_json::from_str(&without_lone_surrogates(body)));
    let mut fields = match parsed {
        Ok(Value::Object(fields)) => fields,
        Ok(_) => serde_json::Map::new(),
        Err(error) => {
            let refusal = Fault::NotJson.because(format!("the message is not JSON: {error}"));
            return Message::Malformed { id: Value::Null, refusal };
        }
    };
    let params = fields.remove("params").unwrap_or_default();
    match (fields.remove("id"), fields.remove("method")) {
        (Some(id), Some(Value::String(method))) => Message::Request { id, method, params },
        (None, Some(Value::String(method))) => Message::Notification { method, params },
        (_, None) if fields.contains_key("result") || fields.contains_key("error") => Message::Response,
        (id, _) => Message::Malformed {
            id: id.unwrap_or_default(),
            refusal: Fault::InvalidRequest.because("a message is an object whose `method` is a string"),
        },
    }
}

/// An editor's buffer may hold half of a UTF-16 pair. U+FFFD takes its place, and is as long.
fn without_lone_surrogates(body: &str) -> String {
    let unit = |at: usize| u16::from_str_radix(body.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let (mut mended, mut at) = (body.to_owned(), 0);
    while let Some(offset) = body.as_bytes().get(at..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        at += offset;
        match (unit(at), unit(at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => at += 6,
            (Some(0xD800..=0xDFFF), _) => mended.replace_range(at..at + 6, "\\uFFFD"),
            _ => {}
        }
        at += 2;
    }
    mended
}

pub fn respond(output: &mut dyn Write, id: Value, answer: Answer) -> io::Result<()> {
    let message = match answer {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": id, "result": result }),
        Err(Refusal { code, message }) => {
            json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } })
        }
    };
    write(output, &message)
}

pub fn notify(output: &mut dyn Write, method: &str, params: Value) -> io::Result<()> {
    write(output, &json!({ "jsonrpc": "2.0", "method": method, "params": params }))
}

pub fn request(output: &mut dyn Write, id: &str, method: &str, params: Value) -> io::Result<()> {
    write(output, &json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }))
}

fn write(output: &mut dyn Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

/// The string at a path such as `/textDocument/uri`.
pub fn string<'v>(params: &'v Value, path: &str) -> Answer<&'v str> {
    let missing = || Fault::InvalidParams.because(format!("`{}` must be a string", path[1..].replace('/', ".")));
    params.pointer(path).and_then(Value::as_str).ok_or_else(missing)
}

/// The entries of an array. Anything else has none.
pub fn entries(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}
