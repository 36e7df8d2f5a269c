//! The encoding of an XML file, from its first bytes and its declaration.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};

use super::DecodeError;
use super::transcode::HighBytes;
use crate::formats::xml::declaration;

/// How far to look for the end of a declaration.
const LONGEST_DECLARATION: usize = 64 << 10;

/// Whether these first bytes hold all of any declaration.
pub fn is_enough(head: &[u8]) -> bool {
    head.len() >= 4 && (head.contains(&b'>') || head.len() > LONGEST_DECLARATION)
}

pub fn encoding(head: &[u8]) -> Result<(&'static Encoding, HighBytes), DecodeError> {
    let (evident, mark) = match head {
        [b'<', 0, ..] => (Some(UTF_16LE), 0),
        [0, b'<', ..] => (Some(UTF_16BE), 0),
        _ => Encoding::for_bom(head).map_or((None, 0), |(encoding, len)| (Some(encoding), len)),
    };
    let text = evident.unwrap_or(UTF_8).decode_without_bom_handling(&head[mark..]).0;
    // The reader reports a declaration that is malformed.
    let declared = [true, false].into_iter().find_map(|of_document| declaration::read(&text, of_document).ok());
    if declared.is_none() && head.len() > LONGEST_DECLARATION && !text.contains('>') {
        let message = format!("the XML declaration is longer than the limit of {LONGEST_DECLARATION} bytes");
        return Err(DecodeError::Limit(message));
    }
    let Some(label) = declared.and_then(|declared| declared.encoding) else {
        return Ok((evident.unwrap_or(UTF_8), HighBytes::AsEncoded));
    };
    let refusal = |problem: &str| DecodeError::Unreadable(format!("the declared encoding is {label}, {problem}"));
    let (named, high_bytes) = named(&label.to_ascii_lowercase())
        .ok_or_else(|| refusal("which Relam does not know; convert it with `iconv`, and use `--encoding utf-8`"))?;
    let is_wide = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
    match evident {
        None if !is_wide(named) => Ok((named, high_bytes)),
        Some(evident) if evident == named || (is_wide(evident) && is_wide(named)) => Ok((evident, high_bytes)),
        _ => {
            let actual = evident.unwrap_or(UTF_8).name();
            Err(refusal(&format!("but the file starts as {actual} does; `--encoding {actual}` reads it as that")))
        }
    }
}

/// Browsers, whose labels these are, read ASCII and some ISO encodings as Windows code pages. XML does not.
fn named(label: &str) -> Option<(&'static Encoding, HighBytes)> {
    let label = match label {
        "latin-1" => "latin1",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp874" => "windows-874",
        "iso-10646-ucs-2" | "utf16" => "utf-16",
        other => other,
    };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())?;
    let code_page = encoding.name().trim_start_matches("windows-");
    let high_bytes = match label {
        "ascii" | "us-ascii" | "ansi_x3.4-1968" => HighBytes::Invalid,
        _ if [WINDOWS_1252, WINDOWS_1254, WINDOWS_874].contains(&encoding) && !label.ends_with(code_page) => {
            HighBytes::WithControls
        }
        _ => HighBytes::AsEncoded,
    };
    Some((encoding, high_bytes))
}
