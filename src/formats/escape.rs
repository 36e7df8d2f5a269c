//! Text written inside other formats. Each function hands its result to `write`, a piece at a time.

/// The inside of a JSON string.
pub fn json<E>(text: &[u8], write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    escape(text, |byte| byte < b' ' || byte == b'"' || byte == b'\\', write)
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
