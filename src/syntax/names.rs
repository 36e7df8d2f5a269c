//! The names of tags and attributes, which are the Names of XML 1.0.

pub const NAME_START: [(char, char); 16] = [
    ('a', 'z'),
    ('A', 'Z'),
    ('_', '_'),
    (':', ':'),
    ('\u{C0}', '\u{D6}'),
    ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'),
    ('\u{370}', '\u{37D}'),
    ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'),
    ('\u{2070}', '\u{218F}'),
    ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'),
    ('\u{F900}', '\u{FDCF}'),
    ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];
/// What else a name may have after its first character.
pub const NAME_REST: [(char, char); 5] =
    [('-', '.'), ('0', '9'), ('\u{B7}', '\u{B7}'), ('\u{300}', '\u{36F}'), ('\u{203F}', '\u{2040}')];

const fn is_within(ranges: &[(char, char)], c: char) -> bool {
    let mut index = 0;
    while index < ranges.len() && (c < ranges[index].0 || c > ranges[index].1) {
        index += 1;
    }
    index < ranges.len()
}

pub const fn is_name_start(c: char) -> bool {
    is_within(&NAME_START, c)
}

pub const fn is_name_char(c: char) -> bool {
    is_name_start(c) || is_within(&NAME_REST, c)
}

/// The length of what is meant as a name at the start of `text`, whether or not XML allows it.
pub fn name_length(text: &str) -> usize {
    let length = text.find(|c: char| !is_name_char(c) && !c.is_alphanumeric()).unwrap_or(text.len());
    // In `<a..>` the dots allow further attributes.
    match text[..length].strip_suffix("..") {
        Some(name) if text[length..].trim_start().starts_with('>') => name.len(),
        _ => length,
    }
}
