//! Other encodings to UTF-8, and the replacing of invalid bytes.

use super::{DecodeError, Decoding, invalid_bytes};
use encoding_rs::{DecoderResult, Encoding};
use std::sync::atomic::Ordering;

const CHUNK_BYTES: usize = 32 << 10;
/// An invalid sequence may have begun in the chunk before, by at most this much.
const LOOK_BACK: usize = 8;

/// How an encoding of single bytes differs from the Windows code page that stands in for it.
#[derive(Clone, Copy)]
pub enum HighBytes {
    AsEncoded,
    /// 0x80 to 0x9F are control characters.
    WithControls,
    /// It is ASCII.
    Invalid,
}

pub struct Transcoder {
    high_bytes: HighBytes,
    decoder: encoding_rs::Decoder,
    /// The end of the last chunk, then the current one.
    bytes: Vec<u8>,
    text: String,
    taken: usize,
    invalid: Option<String>,
    ended: bool,
}

impl Transcoder {
    pub fn new(encoding: &'static Encoding, high_bytes: HighBytes) -> Self {
        Transcoder {
            high_bytes,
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
            let differing = match self.high_bytes {
                HighBytes::AsEncoded => None,
                HighBytes::WithControls => self.bytes[at..end].iter().position(|byte| (0x80..0xA0).contains(byte)),
                HighBytes::Invalid => self.bytes[at..end].iter().position(|byte| !byte.is_ascii()),
            };
            let bytes = &self.bytes[at..differing.map_or(end, |len| at + len)];
            let (mut result, read) =
                self.decoder.decode_to_string_without_replacement(bytes, &mut self.text, self.ended);
            at += read;
            if result == DecoderResult::InputEmpty && differing.is_some() {
                at += 1;
                if let HighBytes::WithControls = self.high_bytes {
                    self.text.push(self.bytes[at - 1].into());
                    continue;
                }
                result = DecoderResult::Malformed(1, 0);
            }
            match (result, &decoding.replaced) {
                (DecoderResult::InputEmpty, _) => return,
                (DecoderResult::OutputFull, _) => {}
                (DecoderResult::Malformed(len, _), Some(replaced)) => {
                    replaced.fetch_add(len.into(), Ordering::Relaxed);
                    self.text.push(char::REPLACEMENT_CHARACTER);
                }
                (DecoderResult::Malformed(len, after), None) => {
                    let bytes = &self.bytes[at - usize::from(len + after)..][..len.into()];
                    let is_ascii = matches!(self.high_bytes, HighBytes::Invalid);
                    let fault = invalid_bytes(if is_ascii { "ASCII" } else { self.decoder.encoding().name() }, bytes);
                    self.invalid = Some(format!("{fault}; `--lossy` replaces invalid bytes"));
                    return;
                }
            }
        }
    }
}
