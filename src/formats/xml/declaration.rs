//! `<?xml …?>` at the start of a document or a DTD file, and the start of any other `<?…?>`.

use super::chars::{is_space, looking_at, name_end, skip_spaces, value_start};
use super::{Halt, Scan};

const WITHIN: &str = "the XML declaration";

#[derive(Default)]
pub struct Declaration<'t> {
    pub encoding: Option<&'t str>,
    pub standalone: bool,
    /// 0 if there is no declaration.
    pub len: usize,
}

/// That of a document must have a version, and that of a DTD file an encoding.
pub fn read(text: &str, of_document: bool) -> Scan<Declaration<'_>> {
    if !looking_at(text, 0, "<?xml", "a tag")? || !is_space(*text.as_bytes().get(5).ok_or(Halt::Short(WITHIN))?) {
        return Ok(Declaration::default());
    }
    let mut at = 5;
    let mut field = |name: &str, required: bool, is_valid: fn(&str) -> bool, wanted: &str| {
        let start = skip_spaces(text, at);
        if !looking_at(text, start, name, WITHIN)? {
            return if required { Err(Halt::expected(text, start, &format!("`{name}`"), WITHIN)) } else { Ok(None) };
        }
        if start == at {
            return Err(Halt::expected(text, at, "white space", WITHIN));
        }
        let (quote, start) = value_start(text, start + name.len(), WITHIN)?;
        let end = start + text[start..].find(['"', '\'', '>']).ok_or(Halt::Short(WITHIN))?;
        if text.as_bytes()[end] != quote || !is_valid(&text[start..end]) {
            return Err(Halt::malformed(start, format!("`{name}` must be {wanted} in quotes")));
        }
        at = end + 1;
        Ok(Some(&text[start..end]))
    };
    field("version", of_document, is_version, "1.0")?;
    let encoding = field("encoding", !of_document, is_encoding_name, "the name of an encoding")?;
    let standalone = of_document
        && field("standalone", false, |value| matches!(value, "yes" | "no"), "`yes` or `no`")? == Some("yes");
    let end = skip_spaces(text, at);
    if !looking_at(text, end, "?>", WITHIN)? {
        return Err(Halt::expected(text, end, "`?>`", WITHIN));
    }
    Ok(Declaration { encoding, standalone, len: end + 2 })
}

/// XML 1.0 has any `1.x` read as 1.0.
fn is_version(value: &str) -> bool {
    value.strip_prefix("1.").is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_encoding_name(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic())
        && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

/// The end of the target of the processing instruction whose `<?` is at `at`.
pub fn target_end(text: &str, at: usize) -> Scan<usize> {
    const WITHIN: &str = "a processing instruction";
    let end = name_end(text, at + 2, WITHIN)?;
    if text[at + 2..end].eq_ignore_ascii_case("xml") {
        let message = "`<?xml` may only be the first thing in a file, in lower case and followed by its version";
        return Err(Halt::malformed(at, message));
    }
    if !is_space(text.as_bytes()[end]) && !looking_at(text, end, "?>", WITHIN)? {
        return Err(Halt::expected(text, end, "white space or `?>`", WITHIN));
    }
    Ok(end)
}

/// The end of a comment whose body starts at `at`.
pub fn comment_end(text: &str, at: usize) -> Scan<usize> {
    let dashes = memchr::memmem::find(&text.as_bytes()[at..], b"--").map_or(text.len(), |found| at + found);
    match text.as_bytes().get(dashes + 2) {
        None => Err(Halt::Short("a comment")),
        Some(b'>') => Ok(dashes + 3),
        Some(_) => Err(Halt::malformed(dashes, "a comment may not hold `--`")),
    }
}

/// The end of a processing instruction whose target ends at `at`.
pub fn instruction_end(text: &str, at: usize) -> Scan<usize> {
    let found = memchr::memmem::find(&text.as_bytes()[at..], b"?>");
    found.map(|found| at + found + 2).ok_or(Halt::Short("a processing instruction"))
}
