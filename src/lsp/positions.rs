//! Between offsets in a text and the protocol's lines and columns.

use std::ops::Range;

use serde_json::{Value, json};

use super::wire::{Answer, Fault};
use crate::diagnostic::Span;

/// What a column counts.
#[derive(Clone, Copy, Default)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn named(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|encoding| encoding.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    fn width(self, c: char) -> usize {
        match self {
            Encoding::Utf8 => c.len_utf8(),
            Encoding::Utf16 => c.len_utf16(),
            Encoding::Utf32 => 1,
        }
    }
}

/// A text, and where its lines start. To the protocol, a lone `\r` ends a line too.
pub struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
    encoding: Encoding,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str, encoding: Encoding) -> Self {
        let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).filter(|&at| !text[at..].starts_with("\r\n"));
        Lines { text, starts: [0].into_iter().chain(ends.map(|at| at + 1)).collect(), encoding }
    }

    /// A position past the end of its line, or of the text, is that end.
    pub fn offset(&self, position: &Value) -> Answer<usize> {
        let number = |name: &str| position[name].as_u64().map(|number| usize::try_from(number).unwrap_or(usize::MAX));
        let Some((line, column)) = number("line").zip(number("character")) else {
            return Err(Fault::InvalidParams.because("a position has a `line` and a `character`, both from 0"));
        };
        let Some(&start) = self.starts.get(line) else { return Ok(self.text.len()) };
        let mut passed = 0;
        let stop = self.text[start..].find(|c| {
            passed += self.encoding.width(c);
            passed > column || c == '\n' || c == '\r'
        });
        Ok(stop.map_or(self.text.len(), |length| start + length))
    }

    pub fn offsets(&self, range: &Value) -> Answer<Range<usize>> {
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Ok(start.min(end)..start.max(end))
    }

    fn position(&self, offset: usize) -> Value {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column: usize = self.text[self.starts[line]..offset].chars().map(|c| self.encoding.width(c)).sum();
        json!({ "line": line, "character": column })
    }

    pub fn between(&self, start: usize, end: usize) -> Value {
        json!({ "start": self.position(start), "end": self.position(end) })
    }

    pub fn range(&self, span: Span) -> Value {
        self.between(span.start as usize, span.end as usize)
    }

    pub fn edits(&self, edits: &[(Span, String)]) -> Value {
        edits.iter().map(|(span, text)| json!({ "range": self.range(*span), "newText": text })).collect()
    }
}

/// The text after edits that are in order and do not overlap.
pub fn edited(text: &str, edits: &[(Span, String)]) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for (span, new) in edits {
        result.extend([text.get(copied..span.start as usize).unwrap_or(""), new]);
        copied = span.end as usize;
    }
    result + text.get(copied..).unwrap_or("")
}
