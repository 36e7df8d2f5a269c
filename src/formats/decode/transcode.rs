//! Other encodings to UTF-8, and the replacing of invalid bytes.

use super::{DecodeError, Decoding, invalid_bytes};
use encoding_rs::{DecoderResult, Encoding};
use std::sync::atomic::Ordering;

const CHUNK_BYTES: usize = 32 << 10;
/// An invalid sequence may have begun in the chunk before, by at most this much.
const LOOK_BACK: usize = 8;

pub struct Transcoder {
    decoder: encoding_rs::Decoder,
    /// The end of the last chunk, then the current one.
    bytes: Vec<u8>,
    text: String,
    taken: usize,
    invalid: Option<String>,
    ended: bool,
}

impl Transcoder {
    pub fn new(encoding: &'static Encoding) -> Self {
        Transcoder {
            decoder: encoding.new_decoder_without_bom_handling(),
            bytes: vec![0; LOOK_BACK + CHUNK_BYTES],
            text: String::new(),
            taken: 0,
            invalid: None,
            ended: false,
        }
    }

    /// Puts UTF-8 in `buffer`, calling `source` for bytes only when it has none left.
    pub fn read(
        &mut self,
        buffer: &mut [u8],
        decoding: &Decoding,
        mut source: impl FnMut(&mut [u8]) -> Result<usize, DecodeError>,
    ) -> Result<usize, DecodeError> {
        while self.taken == self.text.len() {
            if let Some(message) = &self.invalid {
                return Err(DecodeError::Invalid(message.clone()));
            }
            if self.ended {
                return Ok(0);
            }
            let len = source(&mut self.bytes[LOOK_BACK..])?;
            self.ended = len == 0;
            self.convert(LOOK_BACK + len, decoding);
            self.bytes.copy_within(len..len + LOOK_BACK, 0);
        }
        let len = buffer.len().min(self.text.len() - self.taken);
        buffer[..len].copy_from_slice(&self.text.as_bytes()[self.taken..][..len]);
        self.taken += len;
        Ok(len)
    }

    fn convert(&mut self, end: usize, decoding: &Decoding) {
        self.text.clear();
        self.taken = 0;
        let mut at = LOOK_BACK;
        loop {
            self.text.reserve(end - at + LOOK_BACK);
            let (result, read) =
                self.decoder.decode_to_string_without_replacement(&self.bytes[at..end], &mut self.text, self.ended);
            at += read;
            match (result, &decoding.replaced) {
                (DecoderResult::InputEmpty, _) => return,
                (DecoderResult::OutputFull, _) => {}
                (DecoderResult::Malformed(len, _), Some(replaced)) => {
                    replaced.fetch_add(len.into(), Ordering::Relaxed);
                    self.text.push(char::REPLACEMENT_CHARACTER);
                }
                (DecoderResult::Malformed(len, after), None) => {
                    let bytes = &self.bytes[at - usize::from(len + after)..][..len.into()];
                    let fault = invalid_bytes(self.decoder.encoding(), bytes);
                    self.invalid = Some(format!("{fault}; `--lossy` replaces invalid bytes"));
                    return;
                }
            }
        }
    }
}
