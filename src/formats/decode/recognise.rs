//! What the first bytes of an input say about it.

use super::{Compression, DecodeError};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use std::io::{self, Read};

const LONGEST_SIGNATURE: usize = 10;
const HEAD_BYTES: usize = 4 << 10;

/// `Read`, with errors that can say more.
pub trait Bytes {
    fn next(&mut self, buffer: &mut [u8]) -> Result<usize, DecodeError>;
}

impl<R: Read> Bytes for R {
    fn next(&mut self, buffer: &mut [u8]) -> Result<usize, DecodeError> {
        loop {
            match self.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map_err(DecodeError::Io),
            }
        }
    }
}

/// A source whose first bytes can be looked at before they are read.
pub struct Peekable<S> {
    pub source: S,
    head: Vec<u8>,
    /// The end was met while looking. A terminal would not repeat it.
    ended: bool,
}

impl<S: Bytes> Peekable<S> {
    pub fn new(source: S) -> Self {
        Peekable { source, head: Vec::new(), ended: false }
    }

    /// Enough for any signature. None holds a line feed, so a short first line on a live pipe is not kept waiting.
    pub fn peek(&mut self) -> Result<&[u8], DecodeError> {
        self.peek_until(|head| head.len() >= LONGEST_SIGNATURE || head.contains(&b'\n'))
    }

    pub fn peek_until(&mut self, is_enough: fn(&[u8]) -> bool) -> Result<&[u8], DecodeError> {
        let mut buffer = [0; HEAD_BYTES];
        while !is_enough(&self.head) && !self.ended {
            let len = self.source.next(&mut buffer)?;
            self.head.extend_from_slice(&buffer[..len]);
            self.ended = len == 0;
        }
        Ok(&self.head)
    }
}

impl<S: Bytes> Bytes for Peekable<S> {
    fn next(&mut self, buffer: &mut [u8]) -> Result<usize, DecodeError> {
        if self.head.is_empty() {
            return if self.ended { Ok(0) } else { self.source.next(buffer) };
        }
        let len = self.head.len().min(buffer.len());
        buffer[..len].copy_from_slice(&self.head[..len]);
        self.head.drain(..len);
        Ok(len)
    }
}

pub fn compression(head: &[u8]) -> Option<Compression> {
    match head {
        [0x1F, 0x8B, ..] => Some(Compression::Gzip),
        // The second is a frame to be skipped, with which pzstd starts.
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Compression::Zstd),
        _ => None,
    }
}

/// A character that the head cuts short does not count.
fn has_invalid_utf8(head: &[u8]) -> bool {
    str::from_utf8(head).is_err_and(|error| error.error_len().is_some())
}

/// Why an input that starts like this cannot be read as text.
pub fn foreign_format(head: &[u8]) -> Option<String> {
    let starts = |signature: &[u8]| head.starts_with(signature);
    let piped =
        |format, command| Some(format!("this is {format}, which Relam does not read; pipe it through `{command}`"));
    let other = |format, advice| Some(format!("this is {format}, not text{advice}"));
    match head {
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', b'S', b'Y', ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => piped("bzip2 data", "bzip2 -dc"),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => piped("xz data", "xz -dc"),
        [0x04, 0x22, 0x4D, 0x18, ..] => piped("lz4 data", "lz4 -dc"),
        [0x1F, 0x9D, ..] => piped("the output of `compress`", "gzip -dc"),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => piped("UTF-32", "iconv -f UTF-32 -t UTF-8"),
        [1..=255, _, 0, 0, 1..=255, _, 0, 0, ..] => piped("binary data or UTF-32", "iconv -f UTF-32LE -t UTF-8"),
        [0, 0, _, 1..=255, 0, 0, _, 1..=255, ..] => piped("binary data or UTF-32", "iconv -f UTF-32BE -t UTF-8"),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            other("a zip archive, or a document such as .xlsx", "; pipe it through `unzip -p`, or save it as CSV")
        }
        [0xD0, 0xCF, 0x11, 0xE0, ..] => other("an Office document such as .xls", "; save it as CSV or text"),
        [b'7', b'z', 0xBC, 0xAF, ..] => piped("a 7z archive", "7z x -so"),
        [b'P', b'A', b'R', b'1', 0x15, ..] => other("a Parquet file", ""),
        _ if starts(b"SQLite format 3\0") => other("an SQLite database", ""),
        _ if starts(b"\x7fELF") => other("a compiled program", ""),
        _ if starts(b"\x89PNG\r") || starts(b"\xff\xd8\xff") => other("an image", ""),
        _ if starts(b"%PDF-") && has_invalid_utf8(head) => other("a PDF document", ""),
        _ if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) && head[99] == 0 => {
            piped("a tar archive", "tar -xO")
        }
        _ => compression(head).and_then(|_| piped("data that was compressed twice", "gzip -dc` or `zstd -dc")),
    }
}

/// The label of the UTF-16 that this seems to be. Much of it is valid UTF-8 too, so it has to be looked for.
pub fn unmarked_utf16(head: &[u8]) -> Option<&'static str> {
    let units = head.as_chunks::<2>().0;
    let is_plain = |byte: u8| matches!(byte, b'\t' | b'\n' | b'\r' | b' '..=b'~');
    // The high bytes of alphabets are control characters, and ideographs are seldom UTF-8.
    let is_odd =
        head.iter().filter(|&&byte| byte < b' ' && !is_plain(byte)).count() * 3 >= head.len() || has_invalid_utf8(head);
    let score = |low: usize| {
        let ascii = || units.iter().filter(|unit| unit[1 - low] == 0 && is_plain(unit[low]));
        let has_lines =
            ascii().filter(|unit| unit[low] == b'\n').count() * 2 > memchr::memchr_iter(b'\n', head).count();
        let count = ascii().count();
        if (count >= 2 && count * 4 >= units.len() * 3) || (is_odd && has_lines) { count } else { 0 }
    };
    match (score(0), score(1)) {
        (0, 0) => None,
        (little, big) => Some(if little >= big { "utf-16le" } else { "utf-16be" }),
    }
}

/// The label of the legacy encoding that best explains the sample.
pub fn likely_encoding(sample: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    detector.guess(None, Utf8Detection::Deny).name().to_ascii_lowercase()
}
