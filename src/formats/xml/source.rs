//! A document's text a block at a time, with only legal characters and with line feeds for line ends.

use std::io::Read;

use super::chars::first_illegal;
use super::escape::Unwritable;
use crate::formats::{DecodeError, Decoder, Decoding};

const BLOCK_BYTES: usize = 64 << 10;

pub struct Source<'a> {
    decoder: Decoder<Box<dyn Read + 'a>>,
    block: Vec<u8>,
    /// What comes directly after the text so far.
    illegal: Option<char>,
}

impl<'a> Source<'a> {
    pub fn new(bytes: Box<dyn Read + 'a>, decoding: Decoding) -> Self {
        Source { decoder: Decoder::for_xml(bytes, decoding), block: vec![0; BLOCK_BYTES], illegal: None }
    }

    /// Adds to `text`, and says whether there was more.
    pub fn read(&mut self, text: &mut String) -> Result<bool, DecodeError> {
        if let Some(illegal) = self.illegal {
            return Err(DecodeError::Invalid(Unwritable(illegal).to_string()));
        }
        let len = self.decoder.read(&mut self.block)?;
        let mut rest = simdutf8::basic::from_utf8(&self.block[..len]).expect("a decoder gives whole characters");
        if let Some((at, illegal)) = first_illegal(rest) {
            (rest, self.illegal) = (&rest[..at], Some(illegal));
        }
        // A decoder never splits `\r\n`.
        while let Some(at) = memchr::memchr(b'\r', rest.as_bytes()) {
            text.push_str(&rest[..at]);
            rest = &rest[at + 1..];
            if !rest.starts_with('\n') {
                text.push('\n');
            }
        }
        text.push_str(rest);
        Ok(len > 0)
    }
}
