//! Built-ins on text. They work on UTF-8 bytes, and decode only what is not ASCII.

use memchr::memmem;

use crate::formats::escape;
use crate::runtime::stop::Outcome;
use crate::runtime::value::{Builder, Value};

#[inline(always)]
fn starts_character(byte: u8) -> bool {
    byte as i8 >= -0x40
}

#[inline(always)]
pub fn is_space(byte: u8) -> bool {
    (byte == b' ') | (byte.wrapping_sub(b'\t') < 5)
}

pub fn count_characters(bytes: &[u8]) -> usize {
    // Sums that fit in a byte are vectorised best.
    let count = |chunk: &[u8]| chunk.iter().fold(0, |count, &byte| count + u8::from(starts_character(byte)));
    bytes.chunks(192).map(|chunk| usize::from(count(chunk))).sum()
}

#[inline]
pub fn len(text: &Value) -> usize {
    if text.is_ascii(0..text.text_len()) { text.text_len() } else { count_characters(text.bytes()) }
}

/// The byte offset of a character, counted from the end if negative, and clamped. Looks at no more of the text
/// than lies between it and that end.
#[inline]
pub fn offset(text: &Value, index: i64) -> usize {
    let bytes = text.bytes();
    let distance = usize::try_from(index.unsigned_abs()).unwrap_or(usize::MAX);
    let mut starts = (0..bytes.len()).filter(|&at| starts_character(bytes[at]));
    match (index >= 0, bytes.len().checked_sub(distance)) {
        (true, None) => bytes.len(),
        (true, Some(_)) if text.is_ascii(0..distance) => distance,
        (true, Some(_)) => offset_from_start(bytes, distance),
        (false, None) => 0,
        (false, Some(start)) if text.is_ascii(start..bytes.len()) => start,
        (false, Some(_)) => starts.nth_back(distance - 1).unwrap_or(0),
    }
}

fn offset_from_start(bytes: &[u8], mut characters: usize) -> usize {
    // The next n bytes start at most n characters, so they can be counted in bulk and passed.
    let mut at = 0;
    while characters > 0 && at < bytes.len() {
        let end = bytes.len().min(at + characters);
        characters -= count_characters(&bytes[at..end]);
        at = end;
    }
    (at..bytes.len()).find(|&at| starts_character(bytes[at])).unwrap_or(bytes.len())
}

pub fn trim(text: &Value) -> Value {
    let bytes = text.bytes();
    let end = bytes.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1);
    text.subtext(bytes[..end].iter().position(|&byte| !is_space(byte)).unwrap_or(0)..end)
}

pub fn lower(text: &Value) -> Outcome<Value> {
    change_case(text, b'A', <[u8]>::make_ascii_lowercase, str::to_lowercase)
}

pub fn upper(text: &Value) -> Outcome<Value> {
    change_case(text, b'a', <[u8]>::make_ascii_uppercase, str::to_uppercase)
}

/// The 26 letters from `first_letter` are the ASCII ones that change.
#[inline(always)]
fn change_case(
    text: &Value,
    first_letter: u8,
    change_ascii: impl FnOnce(&mut [u8]),
    change: impl FnOnce(&str) -> String,
) -> Outcome<Value> {
    let each = |byte: u8| u128::from_le_bytes([byte; 16]);
    let changes = match text.short_text() {
        Some(word) => {
            // Sets the top bit of each ASCII byte that is at least `bound`.
            let from = |bound: u8| word.wrapping_add(each(0x80 - bound));
            (word | from(first_letter) & !from(first_letter + 26)) & each(0x80) != 0
        }
        None => text.bytes().iter().any(|byte| !byte.is_ascii() || byte.wrapping_sub(first_letter) < 26),
    };
    match text.bytes() {
        _ if !changes => Ok(text.clone()),
        bytes if bytes.is_ascii() => Value::new_text_changed(bytes, change_ascii),
        _ => Value::new_text(change(text.str()).as_bytes()),
    }
}

pub fn reverse(text: &Value) -> Outcome<Value> {
    Value::new_text_changed(text.bytes(), |bytes| {
        bytes.chunk_by_mut(|_, &next| !starts_character(next)).for_each(<[u8]>::reverse);
        bytes.reverse();
    })
}

pub fn join(out: &mut Builder, texts: &[Value], separator: &Value) -> Outcome {
    let Some((first, rest)) = texts.split_first() else { return Ok(()) };
    out.push(first)?;
    rest.iter().try_for_each(|text| out.push_all([separator, text].into_iter()))
}

/// Writes the fill that `text` lacks.
pub fn pad(out: &mut Builder, text: &Value, width: i64, fill: &Value) -> Outcome {
    let width = usize::try_from(width.max(0)).unwrap_or(usize::MAX);
    out.push_repeated(fill.bytes(), width.saturating_sub(len(text)))
}

pub fn replace(out: &mut Builder, text: &Value, old: &Value, new: &Value) -> Outcome {
    let mut copied = 0;
    if old.text_len() > 0 {
        for at in memmem::find_iter(text.bytes(), old.bytes()) {
            out.push_part(text, copied..at)?;
            out.push(new)?;
            copied = at + old.text_len();
        }
    }
    out.push_part(text, copied..text.text_len())
}

pub fn escape_cell(out: &mut Builder, text: &Value) -> Outcome {
    escape::cell(text.bytes(), |piece| out.push_bytes(piece))
}
