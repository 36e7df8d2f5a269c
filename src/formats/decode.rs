//! Bytes to text, a block at a time and in place.

use std::io::{self, Read};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Debug)]
pub enum DecodeError {
    Io(io::Error),
    /// These bytes, which come directly after all the text so far, are not UTF-8.
    Invalid(Vec<u8>),
}

/// Yields valid UTF-8 in whole characters, without a leading byte-order mark or the `\r` of each `\r\n`.
pub struct Decoder<R> {
    source: R,
    /// The start of a character, or a `\r`: what the bytes still to come will settle.
    held: Vec<u8>,
    invalid: Option<Vec<u8>>,
    started: bool,
    ended: bool,
}

impl<R: Read> Decoder<R> {
    /// The smallest buffer that `read` can be given.
    pub const MIN_BUFFER: usize = 8;

    pub fn new(source: R) -> Self {
        Decoder { source, held: Vec::new(), invalid: None, started: false, ended: false }
    }

    /// Puts text at the start of `buffer`, and gives its length, which is 0 only at the end. Waits for no
    /// more than it must.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, DecodeError> {
        assert!(buffer.len() >= Self::MIN_BUFFER);
        loop {
            if let Some(bytes) = &self.invalid {
                return Err(DecodeError::Invalid(bytes.clone()));
            }
            if self.ended {
                return Ok(0);
            }
            let held = self.held.len();
            buffer[..held].copy_from_slice(&self.held);
            let added = match self.source.read(&mut buffer[held..]) {
                Ok(added) => added,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(DecodeError::Io(error)),
            };
            self.ended = added == 0;
            let settled = self.settle(&buffer[..held + added]);
            let len = self.tidy(&mut buffer[..settled]);
            if len > 0 {
                return Ok(len);
            }
        }
    }

    /// How many of the bytes are certainly text. Holds back the rest.
    fn settle(&mut self, bytes: &[u8]) -> usize {
        let settled = match simdutf8::compat::from_utf8(bytes) {
            Ok(_) => bytes.len() - usize::from(!self.ended && bytes.ends_with(b"\r")),
            Err(error) => {
                let rest = &bytes[error.valid_up_to()..];
                if let Some(len) = error.error_len().or(self.ended.then_some(rest.len())) {
                    self.invalid = Some(rest[..len].to_vec());
                    return error.valid_up_to();
                }
                error.valid_up_to()
            }
        };
        self.held.clear();
        self.held.extend_from_slice(&bytes[settled..]);
        settled
    }

    /// Drops the mark and carriage returns, and gives the length left.
    fn tidy(&mut self, text: &mut [u8]) -> usize {
        let mut from = if !self.started && text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        self.started |= !text.is_empty();
        let (mut len, mut searched) = (0, from);
        while let Some(found) = memchr::memchr(b'\r', &text[searched..]) {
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

#[cfg(test)]
mod tests {
    use super::*;

    struct Trickle<'a>(&'a [u8], fastrand::Rng);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let most = self.1.usize(1..=buffer.len());
            self.0.read(&mut buffer[..most])
        }
    }

    #[test]
    fn the_text_does_not_depend_on_where_reads_end() {
        let good = ["a", "\r", "\n", "\r\n", "é", "€", "😀", "\u{feff}"].map(str::as_bytes);
        let bad: [&[u8]; 3] = [b"\xff", b"\xe2\x82", b"\xc3"];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let pick = |_| if random.u8(..20) == 0 { bad[random.usize(..3)] } else { good[random.usize(..8)] };
            let bytes: Vec<u8> = (0..8).flat_map(pick).copied().collect();
            let first = bytes.utf8_chunks().next().unwrap();
            let expected = first.valid().strip_prefix('\u{feff}').unwrap_or(first.valid()).replace("\r\n", "\n");

            let mut decoder = Decoder::new(Trickle(&bytes, random.fork()));
            let (mut text, mut buffer) = (String::new(), [0; 8]);
            let invalid = loop {
                match decoder.read(&mut buffer) {
                    Ok(0) => break Vec::new(),
                    Ok(len) => text += str::from_utf8(&buffer[..len]).unwrap(),
                    Err(DecodeError::Invalid(bytes)) => break bytes,
                    Err(DecodeError::Io(error)) => panic!("{error}"),
                }
            };
            assert_eq!((text, &invalid[..]), (expected, first.invalid()), "{bytes:?}");
        }
    }
}
