//! Script texts, and places in them.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn holds(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// Every script text that one check has seen, the standard modules included.
#[derive(Default)]
pub struct Sources {
    files: Vec<(String, String)>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push((name.into(), text.into()));
        FileId(self.files.len() as u32 - 1)
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].0
    }

    pub fn named(&self, name: &str) -> Option<FileId> {
        // A check that starts again reads the standard modules again.
        self.files.iter().rposition(|file| file.0 == name).map(|index| FileId(index as u32))
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].1
    }

    pub fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(span.start as usize..span.end as usize).unwrap_or("")
    }

    /// The line and column where a span starts, both from 1. Columns count characters.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let before = &self.text(span.file)[..self.range(span).start];
        let line_start = self.line_start(span.file, before.len());
        (memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1, before[line_start..].chars().count() + 1)
    }

    /// The nearest range of whole characters, whatever the span. A byte-order mark is in none.
    pub(super) fn range(&self, span: Span) -> Range<usize> {
        let text = self.text(span.file);
        let start = text.floor_char_boundary(span.start as usize).max(self.line_start(span.file, 0));
        start..text.ceil_char_boundary(span.end as usize).max(start)
    }

    pub(super) fn line_start(&self, file: FileId, offset: usize) -> usize {
        let text = self.text(file);
        let after_mark = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
        text[..offset].rfind('\n').map_or(after_mark, |at| at + 1)
    }
}
