//! Text written inside other formats. A function that takes `write` hands it the result a piece at a time.

use std::convert::Infallible;

/// The inside of a JSON string.
pub fn json<E>(text: &[u8], write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    escape(text, is_special_in_json, write)
}

/// Appends `block[..len]` as [`json`] writes it. Whole chunks are copied and tested, and the excess is cut off, so that a
/// short text costs no call.
#[inline(always)]
pub fn json_onto(out: &mut Vec<u8>, block: &[u8], len: usize) {
    const CHUNK: usize = 16;
    /// A window on this selects a chunk's first lanes.
    const WANTED: [[u8; CHUNK]; 2] = [[0xFF; CHUNK], [0; CHUNK]];
    let start = out.len();
    if let Some(padded) = block.get(..len.next_multiple_of(CHUNK)) {
        let (mut found, mut left) = ([0; CHUNK], len);
        for &chunk in padded.as_chunks::<CHUNK>().0 {
            let wanted = &WANTED.as_flattened()[CHUNK.saturating_sub(left)..][..CHUNK];
            for lane in 0..CHUNK {
                found[lane] |= wanted[lane] & if is_special_in_json(chunk[lane]) { 0xFF } else { 0 };
            }
            left = left.wrapping_sub(CHUNK);
            out.extend_from_slice(&chunk);
        }
        // Folded over the top bits, this is one instruction; a comparison of arrays is not.
        if found.iter().fold(true, |none, &lane| none & (lane < 0x80)) {
            return out.truncate(start + len);
        }
        out.truncate(start);
    }
    append_json(out, &block[..len]);
}

/// What [`json`] writes, all at once.
pub fn json_text(text: &str) -> String {
    let mut inside = Vec::new();
    append_json(&mut inside, text.as_bytes());
    String::from_utf8_lossy(&inside).into_owned()
}

#[inline(never)]
fn append_json(out: &mut Vec<u8>, text: &[u8]) {
    let Ok(()) = json::<Infallible>(text, |piece| {
        out.extend_from_slice(piece);
        Ok(())
    });
}

#[inline(always)]
fn is_special_in_json(byte: u8) -> bool {
    (byte < b' ') | (byte == b'"') | (byte == b'\\')
}

/// One cell of tab-separated values.
pub fn cell<E>(text: &[u8], write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    escape(text, |byte| matches!(byte, b'\\' | b'\t' | b'\n' | b'\r'), write)
}

#[inline]
fn escape<E>(
    mut text: &[u8],
    is_special: impl Fn(u8) -> bool,
    mut write: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let is_plain = match text.len() {
        16.. => none_in_chunks::<16>(text, &is_special),
        8.. => none_in_chunks::<8>(text, &is_special),
        _ => !text.iter().any(|&byte| is_special(byte)),
    };
    if is_plain {
        return write(text);
    }
    while let Some(at) = text.iter().position(|&byte| is_special(byte)) {
        write(&text[..at])?;
        match text[at] {
            b'\x08' => write(b"\\b"),
            b'\t' => write(b"\\t"),
            b'\n' => write(b"\\n"),
            b'\x0c' => write(b"\\f"),
            b'\r' => write(b"\\r"),
            control @ ..b' ' => write(format!("\\u{control:04x}").as_bytes()),
            other => write(&[b'\\', other]),
        }?;
        text = &text[at + 1..];
    }
    write(text)
}

/// Each chunk is tested in vector instructions. The last overlaps the one before it, so that no single bytes are left.
#[inline(always)]
fn none_in_chunks<const N: usize>(text: &[u8], is_special: impl Fn(u8) -> bool) -> bool {
    let Some(last) = text.last_chunk::<N>() else { return false };
    let mut found = last.map(&is_special);
    for chunk in text.as_chunks::<N>().0 {
        for (found, &byte) in found.iter_mut().zip(chunk) {
            *found |= is_special(byte);
        }
    }
    found == [false; N]
}

#[cfg(test)]
mod tests {
    #[test]
    fn appended_json_is_that_of_serde_whatever_follows_the_text() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut block = vec![b'a'; random.usize(1..70)];
            for _ in 0..random.usize(..3) {
                let at = random.usize(..block.len());
                block[at] = random.choice(*b"\"\\\n\x00\x1f \x7f").unwrap();
            }
            let (len, mut out) = (random.usize(..=block.len()), vec![b'"']);
            super::json_onto(&mut out, &block, len);
            out.push(b'"');
            assert_eq!(out, serde_json::to_vec(str::from_utf8(&block[..len]).unwrap()).unwrap(), "{block:?}");
        }
    }
}
