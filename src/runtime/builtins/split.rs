//! Cutting a text into pieces, which share its storage.
//!
//! Pieces are mostly too short for a search to pay for its start. So each window of 64 bytes is turned into a
//! mask of separators at once, and the pieces are read off its bits.

use memchr::memmem;

use super::text::is_space;
use crate::matcher::flat;
use crate::runtime::stop::Outcome;
use crate::runtime::value::Value;

const WINDOW: usize = 64;

/// Bit i is set if the text has a byte at `at + i`, and it is wanted.
#[inline(always)]
fn mask(text: &Value, at: usize, wanted: impl Fn(u8) -> bool) -> u64 {
    /// Multiplying by this moves the low bit of each byte of a word into the word's top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = text.window::<WINDOW>(at);
    flags.iter_mut().for_each(|byte| *byte = u8::from(wanted(*byte)));
    // Or else the optimiser merges this step with the next, and does both a byte at a time.
    let flags = std::hint::black_box(flags);
    let bits = flags.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56);
    let past_the_end = u64::MAX.unbounded_shl((text.text_len() - at).min(WINDOW) as u32);
    bits.enumerate().fold(0, |mask, (index, bits)| mask | bits << (8 * index)) & !past_the_end
}

#[inline(always)]
fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

pub fn split(text: &Value, separator: &Value) -> Outcome<Value> {
    let (mut pieces, mut start) = (Value::new_list(0), 0);
    match *separator.bytes() {
        [] => return items(text),
        [only] => {
            for at in (0..text.text_len()).step_by(WINDOW) {
                for bit in set_bits(mask(text, at, |byte| byte == only)) {
                    pieces.push(text.subtext(start..at + bit))?;
                    start = at + bit + 1;
                }
            }
        }
        ref longer => {
            for at in memmem::find_iter(text.bytes(), longer) {
                pieces.push(text.subtext(start..at))?;
                start = at + longer.len();
            }
        }
    }
    pieces.push(text.subtext(start..text.text_len()))?;
    Ok(pieces)
}

pub fn fields(text: &Value) -> Outcome<Value> {
    let mut fields = Value::new_list(0);
    let (mut start, mut carry) = (0, 0);
    for at in (0..=text.text_len()).step_by(WINDOW) {
        let inside = mask(text, at, |byte| !is_space(byte));
        let after_inside = inside << 1 | carry;
        let mut starts = set_bits(inside & !after_inside);
        for end in set_bits(!inside & after_inside) {
            if std::mem::take(&mut carry) == 0 {
                start = at + starts.next().unwrap_or_default();
            }
            fields.push(text.subtext(start..at + end))?;
        }
        start = starts.next().map_or(start, |bit| at + bit);
        carry = inside >> (WINDOW - 1);
    }
    Ok(fields)
}

pub fn items(sequence: &Value) -> Outcome<Value> {
    Value::list_of(flat::items(sequence.bytes()).map(|item| sequence.subtext(item)))
}
