//! The values of strings, numbers and counts.

use super::{Lowering, leaves};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::tree::{Kind, Leaf, Node};

pub enum Scalar {
    Int(i64),
    Float(f64),
    Bool(bool),
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Lowering {
    /// A string with no holes.
    pub(super) fn plain_string(&mut self, node: &Node) -> Option<String> {
        leaves(node).filter(|leaf| leaf.kind() == Kind::StringText).map(|text| self.unescape(&text)).collect()
    }

    pub(super) fn unescape(&mut self, leaf: &Leaf) -> Option<String> {
        let mut value = String::with_capacity(leaf.text().len());
        let mut rest = leaf.text();
        while let Some(at) = rest.find(['\\', '\r']) {
            value.push_str(&rest[..at]);
            rest = &rest[at..];
            match escape(rest) {
                Ok((c, length)) => {
                    value.push(c);
                    rest = &rest[length..];
                }
                Err((length, message, help)) => {
                    let start = u32::from(leaf.text_range().end()) - rest.len() as u32;
                    return self.error(Span { file: self.file, start, end: start + length as u32 }, message, help);
                }
            }
        }
        Some(value + rest)
    }

    pub(super) fn scalar(&mut self, literal: &Node, negative: bool) -> Option<Scalar> {
        let leaf = leaves(literal).last()?;
        let (digits, span) = (leaf.text(), self.range(leaf.text_range()));
        let signed = if negative { format!("-{digits}") } else { digits.to_owned() };
        match leaf.kind() {
            Kind::True | Kind::False => Some(Scalar::Bool(leaf.kind() == Kind::True)),
            Kind::Int if is_digits(digits) => signed.parse().ok().map(Scalar::Int).or_else(|| {
                let help = format!("an `Int` is from {} to {}; add `.0` for a `Float`", i64::MIN, i64::MAX);
                self.error(span, "this number is too large for an `Int`", help)
            }),
            Kind::Float if let Ok(value) = signed.parse::<f64>() => match value.is_finite() {
                true => Some(Scalar::Float(value)),
                false => self.error(span, "this number is too large for a `Float`", "the largest is about 1.8e308"),
            },
            _ => self.error(
                span,
                "this is not a number",
                "numbers are decimal, and written like `1000`, `0.5` or `1.0e9`",
            ),
        }
    }

    /// The number in `tuple.0`.
    pub(super) fn position(&mut self, leaf: &Leaf) -> Option<usize> {
        leaf.text().parse().ok().or_else(|| {
            self.error(self.range(leaf.text_range()), "no tuple has this field", "fields are `.0`, `.1` and so on")
        })
    }

    /// How often a repetition repeats, at least and at most.
    pub(super) fn bounds(&mut self, operator: &Leaf) -> Option<(u32, Option<u32>)> {
        match operator.kind() {
            Kind::Star => return Some((0, None)),
            Kind::Plus => return Some((1, None)),
            Kind::Question => return Some((0, Some(1))),
            _ => {}
        }
        let span = self.range(operator.text_range());
        let inside = operator.text().trim_matches(['{', '}']);
        let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
        let (min, max) = (min.trim(), Some(max.trim()).filter(|max| !max.is_empty()));
        if !is_digits(min) || !max.is_none_or(is_digits) {
            return self.error(span, "this is not a count", "write `{4}`, `{2,}` or `{0,4}`");
        }
        match (min.parse(), max.map(str::parse).transpose()) {
            (Ok(min), Ok(Some(max))) if min > max => {
                self.error(span, "this count's minimum is above its maximum", format!("write `{{{max},{min}}}`"))
            }
            (Ok(min), Ok(max)) => Some((min, max)),
            _ => {
                let diagnostic = Diagnostic::error(Code::TooComplex, span, "this count is too large");
                self.diagnostics.push(diagnostic.help("repeat with `*` or `+`, and test the length with `len`"));
                None
            }
        }
    }
}

/// The character that the backslash or carriage return at the start of `text` stands for, and its length in
/// the source; or that length, a message and help.
fn escape(text: &str) -> Result<(char, usize), (usize, String, &'static str)> {
    let help = match text.as_bytes() {
        [b'\r', b'\n', ..] => return Ok(('\n', 2)),
        [b'\r', ..] => return Ok(('\r', 1)),
        [_, b'n', ..] => return Ok(('\n', 2)),
        [_, b't', ..] => return Ok(('\t', 2)),
        [_, b'r', ..] => return Ok(('\r', 2)),
        [_, b'0', ..] => return Ok(('\0', 2)),
        [_, c @ (b'\\' | b'"' | b'$' | b'`'), ..] => return Ok((char::from(*c), 2)),
        [_, b'u', ..] => return unicode_escape(text),
        [_] | [_, b'\n' | b'\r', ..] => {
            return Err((1, "a backslash cannot end a line".into(), "write `\\\\` for a backslash"));
        }
        [_, b'd' | b'w' | b's' | b'D' | b'W' | b'S' | b'.', ..] => {
            "a string is plain text: write a regex between slashes, as in `/\\d+/`, or `\\\\` for a backslash"
        }
        [_, b'x' | b'e' | b'a' | b'b' | b'f' | b'v', ..] => "write a character by its code, as in `\\u{1b}`",
        [_, b'1'..=b'9', ..] => "name the part in the pattern, as in `word@/\\w+/`, and write `${word}`",
        [_, b'\'' | b'/' | b'{' | b'}', ..] => "this character needs no backslash",
        _ => "the escapes are \\n \\t \\r \\0 \\\\ \\\" \\` \\$ and \\u{…}",
    };
    let length = text.ceil_char_boundary(2);
    Err((length, format!("unknown escape `{}`", &text[..length]), help))
}

fn unicode_escape(text: &str) -> Result<(char, usize), (usize, String, &'static str)> {
    let digits = text.strip_prefix("\\u{").and_then(|rest| rest.split_once('}')).map(|(digits, _)| digits);
    let Some(digits) = digits.filter(|digits| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_hexdigit()))
    else {
        return Err((2, "expected a hexadecimal code in braces after `\\u`".into(), "write it as in `\\u{e9}`"));
    };
    let length = digits.len() + "\\u{}".len();
    match u32::from_str_radix(digits, 16).ok().and_then(char::from_u32) {
        Some(c) => Ok((c, length)),
        None => Err((length, "no character has this code".into(), "codes go up to 10FFFF, without D800 to DFFF")),
    }
}
