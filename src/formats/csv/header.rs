//! Which column is which, and what separates them.

/// The character that a first line such as `sep=;` names.
pub fn declared_separator(line: &[u8]) -> Option<u8> {
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    let (word, [separator, rest @ ..]) = line.split_at_checked(4)? else { return None };
    let is_padding = |byte: &u8| byte == separator || b"\"\r\n ".contains(byte);
    let is_usable = separator.is_ascii() && !b"\"\r\n".contains(separator);
    (word.eq_ignore_ascii_case(b"sep=") && is_usable && rest.iter().all(is_padding)).then_some(*separator)
}

pub fn separator_name(separator: u8) -> String {
    format!("\"{}\"", char::from(separator).escape_default())
}

/// For each field, the columns whose headings name it.
pub type Mapping = Vec<Vec<usize>>;

/// Case, spacing and punctuation do not count, except that a heading and a field spelled alike go only together.
pub fn map_columns(fields: &[&str], headings: &[String]) -> Mapping {
    let key = |name: &str| name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    let keys: Vec<String> = headings.iter().map(|heading| key(heading)).collect();
    let columns_of = |field: &&str| {
        let exact: Vec<usize> = (0..headings.len()).filter(|&column| headings[column].trim() == *field).collect();
        let wanted: String = key(field);
        let is_like = |&column: &usize| keys[column] == wanted && !fields.contains(&headings[column].trim());
        if exact.is_empty() && !wanted.is_empty() { (0..headings.len()).filter(is_like).collect() } else { exact }
    };
    fields.iter().map(columns_of).collect()
}

/// How well a separator explains some rows. More is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Votes {
    /// The rows that it splits.
    pub split: usize,
    /// The most of those that have one width.
    alike: usize,
}

impl Votes {
    pub fn of(widths: &[usize]) -> Votes {
        let split = widths.iter().filter(|&&width| width > 1);
        let alike = split.clone().map(|width| widths.iter().filter(|&other| other == width).count()).max();
        Votes { split: split.count(), alike: alike.unwrap_or(0) }
    }
}
