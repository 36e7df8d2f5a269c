//! Searching, copying and comparing byte strings that are mostly too short to repay a call of `memchr` or `memcpy`.
//!
//! A test of a byte that is made of comparisons, `&` and `|` is applied to a whole vector at a time.

use std::ops::Range;

pub type Chunk = [u8; 16];

/// The place of the first byte that passes a test, or else the length.
#[inline(always)]
pub fn position(chunk: &Chunk, test: impl Fn(u8) -> bool) -> usize {
    let mut passed = [0; _];
    for (passed, &byte) in passed.iter_mut().zip(chunk) {
        *passed = u8::from(test(byte)).wrapping_neg();
    }
    u128::from_le_bytes(passed).trailing_zeros() as usize / 8
}

/// The same for one byte, with less delay when it is in the first half.
#[inline(always)]
pub fn position_of(byte: u8, chunk: &Chunk) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let in_half = |half: [u8; 8]| {
        let difference = u64::from_le_bytes(half) ^ (ONES * u64::from(byte));
        (difference.wrapping_sub(ONES) & !difference & (ONES << 7)).trailing_zeros() as usize / 8
    };
    let halves = chunk.as_chunks().0;
    match in_half(halves[0]) {
        8 => 8 + in_half(halves[1]),
        place => place,
    }
}

#[inline(always)]
pub fn any(bytes: &[u8], test: impl Fn(u8) -> bool) -> bool {
    // A fold has no early exit, so it is vectorised.
    let among = |chunk: &[u8]| chunk.iter().fold(false, |found, &byte| found | test(byte));
    if let Some(last) = bytes.last_chunk::<16>() {
        bytes.as_chunks::<16>().0.iter().any(|chunk| among(chunk)) || among(last)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk::<8>(), bytes.last_chunk::<8>()) {
        among(first) | among(last)
    } else {
        bytes.iter().any(|&byte| test(byte))
    }
}

/// Appends a part of `source`, by copying a fixed amount and dropping the excess.
#[inline(always)]
pub fn append(out: &mut Vec<u8>, source: &[u8], part: Range<usize>) {
    let (len, end) = (part.end - part.start, out.len());
    match source[part.start..].first_chunk::<32>() {
        Some(chunk) if len <= chunk.len() => {
            out.extend_from_slice(chunk);
            out.truncate(end + len);
        }
        _ => out.extend_from_slice(&source[part]),
    }
}

/// A name that fits in a chunk, as one number. It is filled up with zeros, which no name has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ShortName(pub u128);

impl ShortName {
    /// The first `len` bytes, if there are so many.
    #[inline(always)]
    pub fn starting(chunk: &Chunk, len: usize) -> Option<ShortName> {
        const MASKS: [u128; size_of::<Chunk>() + 1] = {
            let (mut masks, mut len) = ([0; _], 1);
            while len < masks.len() {
                masks[len] = masks[len - 1] << 8 | 0xFF;
                len += 1;
            }
            masks
        };
        Some(ShortName(u128::from_le_bytes(*chunk) & MASKS.get(len)?))
    }

    /// Its place, together with a number, in a table of `1 << bits` slots.
    #[inline(always)]
    pub fn slot(self, number: u32, bits: u32) -> usize {
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        let folded = (self.0 as u64 ^ (self.0 >> 64) as u64).rotate_left(11) ^ u64::from(number);
        (folded.wrapping_mul(SPREAD) >> (u64::BITS - bits)) as usize
    }

    #[inline(always)]
    pub fn within(source: &[u8], name: Range<usize>) -> Option<ShortName> {
        let len = name.end - name.start;
        if let Some(chunk) = source[name.start..].first_chunk() {
            return ShortName::starting(chunk, len);
        }
        let mut chunk = Chunk::default();
        chunk.get_mut(..len)?.copy_from_slice(&source[name]);
        ShortName::starting(&chunk, len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_place_of_every_length_is_seen_and_copied() {
        let source: Vec<u8> = (1..=80).collect();
        for (start, end) in (0..=80).flat_map(|end| (0..=end).map(move |start| (start, end))) {
            let part = &source[start..end];
            let found: Vec<u8> = (0..=80).filter(|&wanted| any(part, |byte| byte == wanted)).collect();
            let mut copy = Vec::new();
            append(&mut copy, &source, start..end);
            assert_eq!([found, copy], [part; 2]);
            let spelled = ShortName::within(&source, start..end).map(|name| name.0.to_le_bytes().to_vec());
            assert_eq!(spelled, (part.len() <= 16).then(|| [part, &[0; 16][part.len()..]].concat()));
        }
        for place in 0..=16 {
            assert_eq!(position(source.first_chunk().unwrap(), |byte| byte > place), usize::from(place));
            assert_eq!(position_of(place + 1, source.first_chunk().unwrap()), usize::from(place));
        }
    }
}
