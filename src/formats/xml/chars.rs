//! The characters, white space and names of XML 1.0, fifth edition.

use super::{Halt, Scan};
use crate::matcher::short;
pub use crate::syntax::names::{is_name_char, is_name_start};

const MAX_NAME_BYTES: usize = 10_000;

pub fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start) && text.chars().all(is_name_char)
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

pub fn is_legal(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

const IN_ASCII_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = is_name_char(byte as char);
        byte += 1;
    }
    table
};

/// The first character that XML cannot hold, and its offset.
pub fn first_illegal(text: &str) -> Option<(usize, char)> {
    const STRIDE: usize = 128;
    // U+FFFE and U+FFFF start with 0xEF.
    let is_suspect = |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t') & (byte != b'\r') | (byte == 0xEF);
    // A fold has no early exit, so it is vectorised.
    let has_suspect = |bytes: &[u8; STRIDE]| bytes.iter().fold(0, |any, &byte| any | u8::from(is_suspect(byte))) != 0;
    let (strides, rest) = text.as_bytes().as_chunks::<STRIDE>();
    let suspected = strides.iter().enumerate().filter(|(_, bytes)| has_suspect(bytes));
    suspected
        .map(|(index, bytes)| (index, &bytes[..]))
        .chain([(strides.len(), rest)])
        .flat_map(|(index, bytes)| (index * STRIDE..).zip(bytes))
        .filter(|&(_, &byte)| is_suspect(byte))
        .find_map(|(at, _)| text[at..].chars().next().filter(|&c| !is_legal(c)).map(|c| (at, c)))
}

#[inline(always)]
pub fn skip_spaces(text: &str, mut at: usize) -> usize {
    while text.as_bytes().get(at).is_some_and(|&byte| is_space(byte)) {
        at += 1;
    }
    at
}

/// The same, quicker over a line feed and the spaces after it.
#[inline(always)]
pub fn skip_indentation(text: &str, at: usize) -> usize {
    const USUAL: u64 = u64::from_le_bytes(*b"\n       ");
    let word = text.as_bytes()[at..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
    skip_spaces(text, at + (word ^ USUAL).trailing_zeros() as usize / 8)
}

/// The end of the name characters at `start`.
#[inline(always)]
pub fn token_end(text: &str, start: usize) -> usize {
    let (bytes, mut end) = (text.as_bytes(), start);
    while let Some(&byte) = bytes.get(end) {
        if !IN_ASCII_NAME[usize::from(byte)] {
            return if byte.is_ascii() { end } else { wide_token_end(text, end) };
        }
        end += 1;
    }
    end
}

fn wide_token_end(text: &str, start: usize) -> usize {
    text[start..].find(|c| !is_name_char(c)).map_or(text.len(), |len| start + len)
}

/// The end of the name at `start`, which is before the end of the text.
#[inline(always)]
pub fn name_end(text: &str, start: usize, within: &'static str) -> Scan<usize> {
    let end = token_end(text, start);
    if end < text.len() && end - start <= MAX_NAME_BYTES && text.as_bytes()[start].is_ascii_alphabetic() {
        return Ok(end);
    }
    check_name(text, start, end, within)?;
    if end == text.len() { Err(Halt::Short(within)) } else { Ok(end) }
}

pub fn check_name(text: &str, start: usize, end: usize, within: &'static str) -> Scan<()> {
    if !text[start..].starts_with(is_name_start) {
        Err(Halt::expected(text, start, "a name", within))
    } else if end - start > MAX_NAME_BYTES {
        Err(Halt::limit(start, format!("this name is longer than the limit of {MAX_NAME_BYTES} bytes")))
    } else {
        Ok(())
    }
}

/// `==`, without a call for the short names that most are.
#[inline(always)]
pub fn is_same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && match a.len() {
            1..4 => a[0] == b[0] && a[a.len() / 2] == b[a.len() / 2] && a.last() == b.last(),
            4..8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
            8..16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
            _ => a == b,
        }
}

/// The offset of the next `<`, `&` or `]`, or else the length. Most text is too short to repay a call of `memchr3`.
#[inline(always)]
pub fn text_end(bytes: &[u8], mut at: usize) -> usize {
    for _ in 0..2 {
        let Some(chunk) = bytes[at..].first_chunk() else { break };
        let len = short::position(chunk, |byte| (byte == b'<') | (byte == b'&') | (byte == b']'));
        if len < chunk.len() {
            return at + len;
        }
        at += chunk.len();
    }
    memchr::memchr3(b'<', b'&', b']', &bytes[at..]).map_or(bytes.len(), |len| at + len)
}

/// Whether `word` is at `at`.
pub fn looking_at(text: &str, at: usize, word: &str, within: &'static str) -> Scan<bool> {
    let rest = &text.as_bytes()[at..];
    if rest.len() < word.len() && word.as_bytes().starts_with(rest) {
        return Err(Halt::Short(within));
    }
    Ok(rest.starts_with(word.as_bytes()))
}

/// Passes `=` and an opening quote, and gives the quote and the offset after it.
#[inline(always)]
pub fn value_start(text: &str, after_name: usize, within: &'static str) -> Scan<(u8, usize)> {
    let equals = skip_spaces(text, after_name);
    if text.as_bytes().get(equals) != Some(&b'=') {
        return Err(Halt::expected(text, equals, "`=` and a value", within));
    }
    let at = skip_spaces(text, equals + 1);
    match text.as_bytes().get(at) {
        Some(&quote @ (b'"' | b'\'')) => Ok((quote, at + 1)),
        _ => Err(Halt::expected(text, at, "a value in quotes", within)),
    }
}

/// Trims the spaces of `text[start..]` and leaves one between words, as the value of a tokenised attribute needs.
pub fn collapse_spaces(text: &mut String, start: usize) {
    let value = &text[start..];
    if value.starts_with(' ') || value.ends_with(' ') || value.contains("  ") {
        let collapsed = value.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        text.replace_range(start.., &collapsed);
    }
}
