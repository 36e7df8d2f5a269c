//! The names of tags and attributes, which are the Names of XML 1.0.

pub fn starts_name(c: char) -> bool {
    matches!(u32::from(c),
        0x3A | 0x41..=0x5A | 0x5F | 0x61..=0x7A | 0xC0..=0xD6 | 0xD8..=0xF6 | 0xF8..=0x2FF | 0x370..=0x37D
        | 0x37F..=0x1FFF | 0x200C..=0x200D | 0x2070..=0x218F | 0x2C00..=0x2FEF | 0x3001..=0xD7FF
        | 0xF900..=0xFDCF | 0xFDF0..=0xFFFD | 0x10000..=0xEFFFF)
}

pub fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

/// The length of what is meant as a name at the start of `text`, whether or not XML allows it.
pub fn name_length(text: &str) -> usize {
    let length = text.find(|c: char| !continues_name(c) && !c.is_alphanumeric()).unwrap_or(text.len());
    // In `<a..>` the dots allow further attributes.
    match text[..length].strip_suffix("..") {
        Some(name) if text[length..].trim_start().starts_with('>') => name.len(),
        _ => length,
    }
}
