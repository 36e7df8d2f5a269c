//! Bytes to text, a block at a time: unpack, transcode, validate, then drop the mark and carriage returns.
//!
//! Plain UTF-8 skips the first two steps, and is read straight into the caller's buffer.

mod declared;
mod recognise;
mod transcode;
mod unpack;

use encoding_rs::{Encoding, UTF_8};
use recognise::{Bytes, Peekable};
use std::io::{self, Read};
use std::mem;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use transcode::{HighBytes, Transcoder};
use unpack::Unpacker;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// With this much text and no line feed, carriage returns are taken to be the line ends.
const LONGEST_LINE_WITH_RETURNS: usize = 1 << 20;

/// How the user asked for an input to be read.
#[derive(Clone, Debug, Default)]
pub struct Decoding {
    /// For inputs that have no byte-order mark.
    pub encoding: Option<&'static Encoding>,
    /// Keep the mark and each `\r`.
    pub raw: bool,
    /// If present, invalid bytes are replaced, and counted here.
    pub replaced: Option<Arc<AtomicU64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
}

/// How an input's text is held in its bytes.
#[derive(Clone, Copy, Debug)]
pub struct Storage {
    pub compression: Option<Compression>,
    pub encoding: &'static Encoding,
    pub marked: bool,
}

impl Default for Storage {
    fn default() -> Self {
        Storage { compression: None, encoding: UTF_8, marked: false }
    }
}

#[derive(Debug)]
pub enum DecodeError {
    Io(io::Error),
    /// The bytes directly after all the text so far are not text.
    Invalid(String),
    /// A fault of the input as a whole, which has no column.
    Unreadable(String),
    Limit(String),
}

/// Yields valid UTF-8 in whole characters, without a leading byte-order mark or the `\r` of each `\r\n`.
pub struct Decoder<R> {
    source: Peekable<Unpacker<R>>,
    decoding: Decoding,
    /// Absent until the first bytes have been seen.
    storage: Option<Storage>,
    transcoder: Option<Box<Transcoder>>,
    /// The start of a character, or a `\r`: what the bytes still to come will settle.
    held: Vec<u8>,
    invalid: Option<String>,
    /// Absent once a line feed has been seen.
    first_line: Option<FirstLine>,
    at_line_start: bool,
    /// A byte-order mark would no longer be the first thing in its file.
    started: bool,
    ended: bool,
    keeps_returns: bool,
    /// The input may declare its own encoding.
    is_xml: bool,
}

#[derive(Default)]
struct FirstLine {
    len: usize,
    has_return: bool,
}

impl<R: Read> Decoder<R> {
    /// The smallest buffer that `read` can be given.
    pub const MIN_BUFFER: usize = 8;

    pub fn new(source: R, decoding: Decoding) -> Self {
        Decoder {
            source: Peekable::new(Unpacker::new(source)),
            first_line: (!decoding.raw).then(FirstLine::default),
            decoding,
            storage: None,
            transcoder: None,
            held: Vec::new(),
            invalid: None,
            at_line_start: true,
            started: false,
            ended: false,
            keeps_returns: false,
            is_xml: false,
        }
    }

    /// Heeds the encoding that the input declares, unless the user stated one, and leaves each `\r`.
    pub fn for_xml(source: R, decoding: Decoding) -> Self {
        let mut decoder = Decoder { is_xml: true, ..Decoder::new(source, Decoding { raw: false, ..decoding }) };
        decoder.keep_returns(true);
        decoder
    }

    /// Leaves each `\r` for the caller, who may take one that stands `alone` as a line end.
    pub fn keep_returns(&mut self, alone: bool) {
        self.keeps_returns = true;
        self.first_line.take_if(|_| alone);
    }

    /// Looks at the first bytes, if that has not been done.
    pub fn storage(&mut self) -> Result<Storage, DecodeError> {
        if let Some(storage) = self.storage {
            return Ok(storage);
        }
        self.source.source.start()?;
        let head = if self.is_xml { self.source.peek_until(declared::is_enough)? } else { self.source.peek()? };
        if let Some(message) = recognise::foreign_format(head) {
            return Err(DecodeError::Unreadable(message));
        }
        let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
        let (stated, high_bytes) = if self.is_xml && self.decoding.encoding.is_none() {
            declared::encoding(head).map(|(encoding, high_bytes)| (Some(encoding), high_bytes))?
        } else {
            (marked.or(self.decoding.encoding), HighBytes::AsEncoded)
        };
        if let (None, Some(label)) = (stated, recognise::unmarked_utf16(head)) {
            return Err(DecodeError::Unreadable(format!(
                "this looks like UTF-16 without a byte-order mark; read it with `--encoding {label}`, \
                 or with `--encoding utf-8` if its NUL bytes are meant"
            )));
        }
        let encoding = stated.unwrap_or(UTF_8);
        if encoding != UTF_8 || self.decoding.replaced.is_some() {
            self.transcoder = Some(Box::new(Transcoder::new(encoding, high_bytes)));
        }
        self.source.source.began_member = false;
        let compression = self.source.source.compression;
        Ok(*self.storage.insert(Storage { compression, encoding, marked: marked.is_some() }))
    }

    /// Puts text at the start of `buffer`, and gives its length, which is 0 only at the end. Waits for no
    /// more than it must.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, DecodeError> {
        assert!(buffer.len() >= Self::MIN_BUFFER);
        let encoding = self.storage()?.encoding;
        loop {
            if let Some(message) = &self.invalid {
                return Err(DecodeError::Invalid(message.clone()));
            }
            if self.ended {
                return Ok(0);
            }
            let held = self.held.len();
            buffer[..held].copy_from_slice(&self.held);
            let added = self.read_utf8(&mut buffer[held..], encoding)?;
            self.ended = added == 0;
            let settled = self.settle(&buffer[..held + added]);
            self.refuse_bare_returns(&buffer[..settled])?;
            let len = if self.decoding.raw { settled } else { self.tidy(&mut buffer[..settled]) };
            if len > 0 {
                self.at_line_start = buffer[len - 1] == b'\n';
                return Ok(len);
            }
        }
    }

    /// Compressed files that were joined may each have a mark, so a member that starts a line starts afresh.
    fn read_utf8(&mut self, buffer: &mut [u8], encoding: &'static Encoding) -> Result<usize, DecodeError> {
        let between_lines = self.at_line_start && self.held.is_empty();
        let mut unpack = |bytes: &mut [u8]| {
            let len = self.source.next(bytes)?;
            if mem::take(&mut self.source.source.began_member) && between_lines {
                self.started = false;
                if let Some((other, _)) = Encoding::for_bom(&bytes[..len]).filter(|(other, _)| *other != encoding) {
                    let message = format!("the encoding changes here from {} to {}", encoding.name(), other.name());
                    return Err(DecodeError::Unreadable(message));
                }
            }
            Ok(len)
        };
        match &mut self.transcoder {
            Some(transcoder) => transcoder.read(buffer, &self.decoding, unpack),
            None => unpack(buffer),
        }
    }

    /// How many of the bytes are certainly text. Holds back the rest.
    fn settle(&mut self, bytes: &[u8]) -> usize {
        let settled = match simdutf8::compat::from_utf8(bytes) {
            Ok(_) => bytes.len() - usize::from(!self.ended && bytes.ends_with(b"\r")),
            Err(error) => {
                let rest = &bytes[error.valid_up_to()..];
                if let Some(len) = error.error_len().or(self.ended.then_some(rest.len())) {
                    self.invalid = Some(format!("{}; {}", invalid_bytes("UTF-8", &rest[..len]), self.advice(bytes)));
                    return error.valid_up_to();
                }
                error.valid_up_to()
            }
        };
        self.held.clear();
        self.held.extend_from_slice(&bytes[settled..]);
        settled
    }

    #[cold]
    fn advice(&self, sample: &[u8]) -> String {
        // Legacy text is valid UTF-8 only here and there, by chance.
        let wide: usize =
            sample.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
        if wide >= 2 * sample.utf8_chunks().count() || self.storage.is_some_and(|storage| storage.marked) {
            return "the rest looks like UTF-8, so try `--lossy`, which replaces invalid bytes".to_owned();
        }
        let label = recognise::likely_encoding(sample);
        format!("the likely encoding is {label}: try `--encoding {label}`, or `--lossy` to replace invalid bytes")
    }

    /// A file whose lines end in `\r` alone would otherwise pass for one long line.
    fn refuse_bare_returns(&mut self, text: &[u8]) -> Result<(), DecodeError> {
        let Some(line) = &mut self.first_line else { return Ok(()) };
        if memchr::memchr(b'\n', text).is_some() {
            self.first_line = None;
            return Ok(());
        }
        line.len += text.len();
        line.has_return |= memchr::memchr(b'\r', text).is_some();
        if line.has_return && (self.ended || line.len > LONGEST_LINE_WITH_RETURNS) {
            let message = "the lines end in a carriage return (CR) alone; \
                           convert them with `tr '\\r' '\\n'`, or read them as one line with `--raw`";
            return Err(DecodeError::Unreadable(message.to_owned()));
        }
        Ok(())
    }

    /// Drops the mark and carriage returns, and gives the length left.
    fn tidy(&mut self, text: &mut [u8]) -> usize {
        let mut from = if !self.started && text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        self.started |= !text.is_empty();
        let (mut len, mut searched) = (0, from);
        while !self.keeps_returns
            && let Some(found) = memchr::memchr(b'\r', &text[searched..])
        {
            searched += found + 1;
            if text.get(searched) == Some(&b'\n') {
                text.copy_within(from..searched - 1, len);
                len += searched - 1 - from;
                from = searched;
            }
        }
        if from > len {
            text.copy_within(from.., len);
        }
        len + text.len() - from
    }
}

fn invalid_bytes(encoding: &str, bytes: &[u8]) -> String {
    let shown: Vec<String> = bytes.iter().map(|byte| format!("0x{byte:02X}")).collect();
    let noun = if bytes.len() == 1 { "byte" } else { "bytes" };
    format!("invalid {encoding}: {noun} {}", shown.join(" "))
}

#[cfg(test)]
mod tests;
