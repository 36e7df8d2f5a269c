//! How a sequence with elements lies in a string of bytes.
//!
//! Characters are UTF-8, so a sequence without elements is simply a text, and sequences join by joining their
//! bytes. An element starts with a byte that UTF-8 never has:
//!
//! ```text
//! 0xFF  size: u32  head size: u32  name  (attribute's name  value)*  content
//! ```
//!
//! The head is all before the content, and each name and value in it follows its length. The content is a sequence
//! again, or `OPAQUE` and bytes that only the runtime reads. Nothing depends on where an element lies, so any run
//! of items, any content and any attribute's value is a value as it stands. A tree of pointers would instead need
//! a second form of every operation on texts.

use std::ops::Range;

use super::short::{self, Chunk, ShortName};

pub const ELEMENT: u8 = 0xFF;
pub const OPAQUE: u8 = 0xFE;

const SIZE: usize = 1;
const HEAD_SIZE: usize = 5;
const NAME: usize = 9;
/// A length below this is one byte. Any other is this byte and a `u32`.
const LONG: u8 = u8::MAX;

/// Room for a head that has only a short name.
type ShortHead = [u8; NAME + 1 + size_of::<Chunk>()];

#[inline(always)]
fn number(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(bytes[at..at + 4].try_into().expect("four bytes")) as usize
}

/// Where the name or value lies whose length is at `at`.
#[inline(always)]
fn field(bytes: &[u8], at: usize) -> Range<usize> {
    match bytes[at] {
        LONG => at + 5..at + 5 + number(bytes, at + 1),
        len => at + 1..at + 1 + usize::from(len),
    }
}

#[inline(always)]
fn write_field(out: &mut Vec<u8>, field: &[u8]) {
    match u8::try_from(field.len()) {
        Ok(len) if len < LONG => out.push(len),
        _ => {
            out.push(LONG);
            out.extend_from_slice(&(field.len() as u32).to_le_bytes());
        }
    }
    out.extend_from_slice(field);
}

/// Starts an element, which must then be given its size.
#[inline(always)]
pub fn write_head<'a>(out: &mut Vec<u8>, name: &[u8], attributes: impl Iterator<Item = (&'a [u8], &'a [u8])>) {
    let start = out.len();
    out.extend_from_slice(&[ELEMENT; NAME]);
    write_field(out, name);
    for (name, value) in attributes {
        write_field(out, name);
        write_field(out, value);
    }
    let size = (out.len() - start) as u32;
    out[start + HEAD_SIZE..start + NAME].copy_from_slice(&size.to_le_bytes());
    set_size(&mut out[start..], size);
}

/// An element with a short name, no attributes and only characters in it, which lie in some source.
pub struct Leaf<'a> {
    pub name: ShortName,
    pub name_len: usize,
    pub source: &'a [u8],
    pub text: Range<usize>,
}

impl Leaf<'_> {
    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>) {
        let (start, head_size) = (out.len(), NAME + 1 + self.name_len);
        out.extend_from_slice(&[ELEMENT; size_of::<ShortHead>()]);
        let head: &mut ShortHead = out.last_chunk_mut().expect("just added");
        set_size(head, (head_size + self.text.end - self.text.start) as u32);
        head[HEAD_SIZE..NAME].copy_from_slice(&(head_size as u32).to_le_bytes());
        head[NAME] = self.name_len as u8;
        head[NAME + 1..].copy_from_slice(&self.name.0.to_le_bytes());
        out.truncate(start + head_size);
        short::append(out, self.source, self.text.clone());
    }
}

/// The size is that of the head and the content together.
#[inline(always)]
pub fn set_size(head: &mut [u8], size: u32) {
    head[SIZE..HEAD_SIZE].copy_from_slice(&size.to_le_bytes());
}

/// An element within a sequence. Its ranges are offsets in that sequence.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub sequence: &'a [u8],
    pub start: usize,
}

impl<'a> Element<'a> {
    #[inline(always)]
    pub fn at(sequence: &'a [u8], start: usize) -> Self {
        Element { sequence, start }
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        self.start + number(self.sequence, self.start + SIZE)
    }

    #[inline(always)]
    pub fn content(self) -> Range<usize> {
        self.start + number(self.sequence, self.start + HEAD_SIZE)..self.end()
    }

    #[inline(always)]
    pub fn name_range(self) -> Range<usize> {
        field(self.sequence, self.start + NAME)
    }

    #[inline(always)]
    pub fn name(self) -> &'a [u8] {
        &self.sequence[self.name_range()]
    }

    #[inline(always)]
    pub fn has_attributes(self) -> bool {
        self.name_range().end < self.content().start
    }

    /// Its name and its content, if the name is short and there are no attributes. Near the end, it may not tell.
    #[inline(always)]
    pub fn plain_parts(self) -> Option<(ShortName, Range<usize>)> {
        let head: &ShortHead = self.sequence[self.start..].first_chunk()?;
        let (len, head_size) = (usize::from(head[NAME]), number(head, HEAD_SIZE));
        let name = ShortName::starting(head.last_chunk()?, len)?;
        (head_size == NAME + 1 + len).then(|| (name, self.start + head_size..self.start + number(head, SIZE)))
    }

    #[inline(always)]
    pub fn holds_opaque(self) -> bool {
        is_opaque(&self.sequence[self.content()])
    }

    /// Each name, and where its value lies, in the order written.
    #[inline]
    pub fn attributes(self) -> impl Iterator<Item = (&'a [u8], Range<usize>)> {
        let (mut at, end) = (self.name_range().end, self.content().start);
        std::iter::from_fn(move || {
            let name = (at < end).then(|| field(self.sequence, at))?;
            let value = field(self.sequence, name.end);
            at = value.end;
            Some((&self.sequence[name], value))
        })
    }

    pub fn attribute(self, name: &str) -> Option<Range<usize>> {
        self.attributes().find(|attribute| attribute.0 == name.as_bytes()).map(|attribute| attribute.1)
    }
}

#[inline(always)]
pub fn is_opaque(content: &[u8]) -> bool {
    content.first() == Some(&OPAQUE)
}

/// Whether a content is all characters.
#[inline(always)]
pub fn is_text(content: &[u8]) -> bool {
    !short::any(content, |byte| byte >= OPAQUE)
}

/// Where the item that starts at `at` ends.
#[inline(always)]
pub fn item_end(sequence: &[u8], at: usize) -> usize {
    match sequence[at] {
        ELEMENT => Element::at(sequence, at).end(),
        first => at + (first.leading_ones() as usize).max(1),
    }
}

/// Where the characters from `at` end: at the next element, or with the sequence.
#[inline(always)]
pub fn text_end(sequence: &[u8], at: usize) -> usize {
    memchr::memchr(ELEMENT, &sequence[at..]).map_or(sequence.len(), |len| at + len)
}

fn pieces(sequence: &[u8], end_of: impl Fn(&[u8], usize) -> usize) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let piece = (at < sequence.len()).then(|| at..end_of(sequence, at))?;
        at = piece.end;
        Some(piece)
    })
}

pub fn items(sequence: &[u8]) -> impl Iterator<Item = Range<usize>> {
    pieces(sequence, item_end)
}

/// Each element, and each whole run of characters.
pub fn runs(sequence: &[u8]) -> impl Iterator<Item = Range<usize>> {
    pieces(
        sequence,
        |sequence, at| if sequence[at] == ELEMENT { item_end(sequence, at) } else { text_end(sequence, at) },
    )
}

pub enum Token<'a> {
    Open(Element<'a>),
    /// A whole run of characters.
    Text(Range<usize>),
    Opaque(Range<usize>),
    Close(Element<'a>),
}

/// Everything in a sequence, in document order.
pub struct Tokens<'a> {
    sequence: &'a [u8],
    at: usize,
    /// Where the innermost open element ends, or else the sequence.
    end: usize,
    /// Where each open element starts. The innermost two are kept apart, so that a shallow walk allocates nothing.
    outer: Vec<usize>,
    inner: [Option<usize>; 2],
}

impl<'a> Tokens<'a> {
    pub fn of(sequence: &'a [u8]) -> Self {
        Tokens { sequence, at: 0, end: sequence.len(), outer: Vec::new(), inner: [None; 2] }
    }

    /// Goes past the element that is next, with no tokens, if it has no attributes and its content passes a test.
    /// Gives where its name and its content lie.
    #[inline(always)]
    pub fn pass_if(&mut self, test: impl FnOnce(&[u8]) -> bool) -> Option<[Range<usize>; 2]> {
        let head: &[u8; NAME + 1] = self.sequence[self.at..self.end].first_chunk().filter(|head| head[0] == ELEMENT)?;
        let name = self.at + head.len()..self.at + head.len() + usize::from(head[NAME]);
        let content = self.at + number(head, HEAD_SIZE)..self.at + number(head, SIZE);
        if head[NAME] == LONG || name.end != content.start || !test(&self.sequence[content.clone()]) {
            return None;
        }
        self.at = content.end;
        Some([name, content])
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Token<'a>> {
        let (sequence, start) = (self.sequence, self.at);
        if start == self.end {
            let [parent, closed] = self.inner;
            self.inner = [self.outer.pop(), parent];
            self.end = parent.map_or(sequence.len(), |parent| Element::at(sequence, parent).end());
            return Some(Token::Close(Element::at(sequence, closed?)));
        }
        Some(match sequence[start] {
            ELEMENT => {
                let element = Element::at(sequence, start);
                self.outer.extend(self.inner[0]);
                self.inner = [self.inner[1], Some(start)];
                Range { start: self.at, end: self.end } = element.content();
                Token::Open(element)
            }
            OPAQUE => {
                self.at = self.end;
                Token::Opaque(start..self.at)
            }
            _ => {
                self.at = text_end(&sequence[..self.end], start);
                Token::Text(start..self.at)
            }
        })
    }
}
