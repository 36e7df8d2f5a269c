//! Tokens, one at a time from any offset.
//!
//! Only the parser knows whether `/` divides or opens a regex, so a `/` or a quote is a token of one
//! character, and the parser asks here for the rest of the literal.

use super::tree::Kind;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    /// Whether it follows the previous token with nothing between.
    pub attached: bool,
    pub starts_line: bool,
}

/// The first token at or after `from`.
pub fn token(text: &str, from: usize) -> Token {
    let mut start = from;
    while let Some((_, end)) = trivia(text, start) {
        start = end;
    }
    let (kind, length) = classify(&text[..start], &text[start..]);
    Token { kind, start, end: start + length, attached: start == from, starts_line: text[from..start].contains('\n') }
}

/// The space or comment at `at`, and its end.
pub fn trivia(text: &str, at: usize) -> Option<(Kind, usize)> {
    let rest = &text[at..];
    match rest.chars().next()? {
        '#' => Some((Kind::Comment, line_end(text, at))),
        '\u{feff}' if at == 0 => Some((Kind::Space, '\u{feff}'.len_utf8())),
        c if c.is_ascii_whitespace() => Some((Kind::Space, at + run(rest, |c| c.is_ascii_whitespace()))),
        _ => None,
    }
}

/// Where the `\n` or `\r\n` that ends the line at `at` starts.
pub fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + text[at..at + length].trim_end_matches('\r').len())
}

fn run(text: &str, member: impl Fn(char) -> bool) -> usize {
    text.find(|c| !member(c)).unwrap_or(text.len())
}

fn in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn classify(before: &str, rest: &str) -> (Kind, usize) {
    let Some(first) = rest.chars().next() else { return (Kind::End, 0) };
    match first {
        '0'..='9' => number(rest, before.ends_with('.') && !before.ends_with("..")),
        '_' | 'a'..='z' | 'A'..='Z' => word(rest),
        '\'' => match rest[1..].find(['\'', '\n']) {
            Some(length) if rest[1 + length..].starts_with('\'') => (Kind::SingleQuoted, length + 2),
            _ => (Kind::Foreign, 1),
        },
        '$' => (Kind::Foreign, 1 + run(&rest[1..], in_word)),
        _ if first.is_alphabetic() => word(rest),
        _ => symbol(rest.as_bytes()).unwrap_or((Kind::Foreign, first.len_utf8())),
    }
}

/// Letters that touch a number belong to it, so that `0xFF` is one bad number.
fn number(text: &str, after_dot: bool) -> (Kind, usize) {
    let digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let mut end = run(text, in_word);
    if after_dot {
        return (Kind::Int, end);
    }
    let mut kind = Kind::Int;
    if text[end..].starts_with('.') && digit_at(end + 1) {
        kind = Kind::Float;
        end += 1 + run(&text[end + 1..], in_word);
    }
    if text[..end].ends_with(['e', 'E']) && text[end..].starts_with(['+', '-']) && digit_at(end + 1) {
        end += 1 + run(&text[end + 1..], in_word);
    }
    (kind, end)
}

fn word(text: &str) -> (Kind, usize) {
    let word = &text[..run(text, in_word)];
    let kind = match word {
        "_" => Kind::Underscore,
        "let" => Kind::Let,
        "var" => Kind::Var,
        "if" => Kind::If,
        "else" => Kind::Else,
        "while" => Kind::While,
        "for" => Kind::For,
        "in" => Kind::In,
        "break" => Kind::Break,
        "continue" => Kind::Continue,
        "return" => Kind::Return,
        "match" => Kind::Match,
        "is" => Kind::Is,
        "has" => Kind::Has,
        "rewrite" => Kind::Rewrite,
        "scan" => Kind::Scan,
        "fn" => Kind::Fn,
        "prints" => Kind::Prints,
        "and" => Kind::And,
        "or" => Kind::Or,
        "not" => Kind::Not,
        "true" => Kind::True,
        "false" => Kind::False,
        "prove" => Kind::Prove,
        "typeof" => Kind::Typeof,
        _ if word.starts_with(char::is_uppercase) => Kind::UpperName,
        _ => Kind::LowerName,
    };
    (kind, word.len())
}

fn symbol(bytes: &[u8]) -> Option<(Kind, usize)> {
    Some(match bytes {
        [b'+', b'+', b'=', ..] => (Kind::AppendAssign, 3),
        [b'=' | b'!', b'=', b'=', ..] => (Kind::Foreign, 3),
        [b'=' | b'!', b'~', ..] | [b'*' | b'/' | b'%' | b'.', b'=', ..] | [b'*' | b'/', b'*', ..] => (Kind::Foreign, 2),
        [b'+', b'+', ..] => (Kind::PlusPlus, 2),
        [b'+', b'=', ..] => (Kind::PlusAssign, 2),
        [b'-', b'=', ..] => (Kind::MinusAssign, 2),
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'=', b'>', ..] => (Kind::FatArrow, 2),
        [b'=', b'=', ..] => (Kind::Equal, 2),
        [b'!', b'=', ..] => (Kind::NotEqual, 2),
        [b'<', b'=', ..] => (Kind::LessOrEqual, 2),
        [b'>', b'=', ..] => (Kind::GreaterOrEqual, 2),
        [b':', b':', ..] => (Kind::ColonColon, 2),
        [b'.', b'.', ..] => (Kind::DotDot, 2),
        [b'/', b'/', ..] => (Kind::SlashSlash, 2),
        [b'?', b'?', ..] => (Kind::QuestionQuestion, 2),
        [b'&', b'&', ..] => (Kind::AndAnd, 2),
        [b'|', b'|', ..] => (Kind::BarBar, 2),
        _ => (single_symbol(*bytes.first()?)?, 1),
    })
}

fn single_symbol(byte: u8) -> Option<Kind> {
    Some(match byte {
        b'"' | b'`' => Kind::Quote,
        b'(' => Kind::OpenParen,
        b')' => Kind::CloseParen,
        b'[' => Kind::OpenBracket,
        b']' => Kind::CloseBracket,
        b'{' => Kind::OpenBrace,
        b'}' => Kind::CloseBrace,
        b',' => Kind::Comma,
        b';' => Kind::Semicolon,
        b':' => Kind::Colon,
        b'.' => Kind::Dot,
        b'@' => Kind::At,
        b'?' => Kind::Question,
        b'|' => Kind::Bar,
        b'&' => Kind::Ampersand,
        b'=' => Kind::Assign,
        b'<' => Kind::Less,
        b'>' => Kind::Greater,
        b'+' => Kind::Plus,
        b'-' => Kind::Minus,
        b'*' => Kind::Star,
        b'/' => Kind::Slash,
        b'%' => Kind::Percent,
        b'!' => Kind::Bang,
        _ => return None,
    })
}

/// What ends a stretch of plain text in a string.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TextEnd {
    Quote,
    Hole,
    Unclosed,
}

/// Where the plain text at `from` ends, in a string opened by `quote`.
pub fn string_text(text: &str, from: usize, quote: u8) -> (usize, TextEnd) {
    let mut at = from;
    loop {
        match text.as_bytes()[at..] {
            [] => return (at, TextEnd::Unclosed),
            [b'\n', ..] | [b'\r', b'\n', ..] if quote == b'"' => return (at, TextEnd::Unclosed),
            [byte, ..] if byte == quote => return (at, TextEnd::Quote),
            [b'$', b'{', ..] => return (at, TextEnd::Hole),
            [b'\\', b'\\' | b'"' | b'`' | b'$', ..] => at += 2,
            _ => at += 1,
        }
    }
}

/// The end of the regex literal at `start`, flags included, or else the offset of the `/` or `[` that is
/// left open. Only under the flag `x` may it hold line breaks.
pub fn regex_end(text: &str, start: usize) -> Result<usize, usize> {
    let bytes = text.as_bytes();
    let mut classes = Vec::new();
    let mut open_at_line_end = None;
    let mut at = start + 1;
    loop {
        let innermost = classes.last().copied().unwrap_or(start);
        at += match bytes[at..] {
            [] => return Err(open_at_line_end.unwrap_or(innermost)),
            [b'\n', ..] => {
                open_at_line_end.get_or_insert(innermost);
                1
            }
            [b'\\', next, ..] if next != b'\n' => 2,
            [b'[', ref rest @ ..] => {
                classes.push(at);
                // A `]` that comes first in a class is a member.
                match rest {
                    [b'^', b']', ..] => 3,
                    [b']', ..] => 2,
                    _ => 1,
                }
            }
            [b']', ..] => {
                classes.pop();
                1
            }
            [b'/', ..] if classes.is_empty() => break,
            _ => 1,
        };
    }
    let flags = &text[at + 1..][..run(&text[at + 1..], in_word)];
    match open_at_line_end {
        Some(opener) if !(flags.contains('x') && flags.chars().all(|flag| "imsxu".contains(flag))) => Err(opener),
        _ => Ok(at + 1 + flags.len()),
    }
}

/// The end of the `{m}`, `{m,}`, `{,n}` or `{m,n}` at `start`, if there is one.
pub fn count_end(text: &str, start: usize) -> Option<usize> {
    let rest = text[start..].strip_prefix('{')?;
    let inside = &rest[..run(rest, |c| c.is_ascii_digit() || c == ',' || c == ' ')];
    let closed = rest[inside.len()..].starts_with('}') && inside.contains(|c: char| c.is_ascii_digit());
    closed.then_some(start + inside.len() + 2)
}
