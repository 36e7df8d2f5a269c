//! Writing text and attribute values so that they read back the same.

use std::fmt;

use crate::matcher::short;

/// A character that XML has no way to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unwritable(pub char);

impl fmt::Display for Unwritable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "XML cannot hold the character U+{:04X}", u32::from(self.0))
    }
}

/// Marks the control characters but those in `plain`, the bytes in `marked`, and the first byte of U+FFFE and U+FFFF.
const fn stops(marked: &[u8], plain: &[u8]) -> [bool; 256] {
    let (mut table, mut index) = ([false; 256], 0);
    while index < 32 {
        table[index] = true;
        if index < marked.len() {
            table[marked[index] as usize] = true;
        }
        index += 1;
    }
    index = 0;
    while index < plain.len() {
        table[plain[index] as usize] = false;
        index += 1;
    }
    table[0xEF] = true;
    table
}

const IN_TEXT: [bool; 256] = stops(b"&<>", b"\t\n");
const IN_ATTRIBUTE: [bool; 256] = stops(b"&<>\"", b"");

/// Whether content is sure to be written as it is. It is not if it holds an element.
#[inline(always)]
pub fn is_plain(text: &[u8]) -> bool {
    !short::any(text, |byte| (byte < b' ') | (byte == b'&') | (byte == b'<') | (byte == b'>') | (byte >= 0xEF))
}

/// Appends UTF-8 `text` as content. After an error, `out` holds a part of it.
#[inline]
pub fn text(text: &[u8], out: &mut Vec<u8>) -> Result<(), Unwritable> {
    escape(text, &IN_TEXT, out)
}

/// The same for a value that goes between double quotes.
#[inline]
pub fn attribute(value: &[u8], out: &mut Vec<u8>) -> Result<(), Unwritable> {
    escape(value, &IN_ATTRIBUTE, out)
}

#[inline]
fn escape(mut rest: &[u8], stops: &[bool; 256], out: &mut Vec<u8>) -> Result<(), Unwritable> {
    while let Some(at) = rest.iter().position(|&byte| stops[usize::from(byte)]) {
        out.extend_from_slice(&rest[..at]);
        out.extend_from_slice(match rest[at..] {
            [b'&', ..] => b"&amp;",
            [b'<', ..] => b"&lt;",
            [b'>', ..] => b"&gt;",
            [b'"', ..] => b"&quot;",
            [b'\t', ..] => b"&#9;",
            [b'\n', ..] => b"&#10;",
            [b'\r', ..] => b"&#13;",
            [0xEF, 0xBF, 0xBE, ..] => return Err(Unwritable('\u{FFFE}')),
            [0xEF, 0xBF, 0xBF, ..] => return Err(Unwritable('\u{FFFF}')),
            [0xEF, ..] => b"\xEF",
            _ => return Err(Unwritable(rest[at].into())),
        });
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
    Ok(())
}
