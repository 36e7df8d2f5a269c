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
    // Without an early exit this is vectorised, and most texts need nothing more.
    if !text.iter().fold(false, |any, &byte| any | is_special(byte)) {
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
