//! The reader's interface, and the window of text that it scans.
//!
//! A scan that meets the end of the window gives `Halt::Short` and has changed nothing, so it is simply tried again
//! with more text. Text, comments and CDATA sections go a window at a time, and so may be of any length.

use std::cell::Cell;
use std::io::Read;
use std::sync::Arc;

use super::entities::{Allowance, MAX_MARKUP_BYTES, too_long};
use super::leaves::KnownNames;
use super::path::Path;
use super::source::Source;
use super::tags::Attributes;
use super::{Error, Fault, Halt, Limits, Position};
use crate::formats::Decoding;
use crate::formats::dtd::Dtd;

/// Markup longer than this is not scanned again until there is twice as much, which keeps the time linear.
const SHORT_MARKUP_BYTES: usize = 4 << 10;

/// What was read. Its details are the reader's until the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// See `name` and `attributes`. `<a/>` is a start and an end.
    Start,
    /// See `name`.
    End,
    /// See `text`. One run of text may come in any number of chunks, and none comes from outside the root.
    Text(Origin),
    /// A comment, a processing instruction or the start of an entity, within the root.
    Aside,
    /// The input has ended, and was well-formed.
    Finished,
}

/// How a chunk of text was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// As itself, in the document or in an entity. Such a chunk is never empty.
    Literal,
    /// As a character reference, or as `&amp;` or one of its like.
    Reference,
    Cdata,
}

/// What the next scan starts with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Declaration,
    /// Before or after the root.
    Outside,
    Content,
    /// The start of `<a/>` was the last event.
    EmptyTag,
    /// An end was the last event, and its element is still on the path.
    Closed,
    Comment,
    Instruction,
    Cdata,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Seen {
    Nothing,
    Doctype,
    Root,
}

/// A text that is set aside while an entity that it refers to is read.
pub(super) struct Suspended {
    pub text: String,
    pub at: usize,
    pub entity: Arc<str>,
    /// Of elements, at the reference.
    pub depth: usize,
}

pub struct Reader<'a> {
    source: Source<'a>,
    pub(super) limits: Limits,
    /// The window on the document, or the text of the innermost entity.
    pub(super) text: String,
    pub(super) at: usize,
    /// Where the last event starts in `text`.
    pub(super) start: usize,
    pub(super) suspended: Vec<Suspended>,
    /// Where the reference to the outermost entity starts in the window.
    pub(super) reference: usize,
    pub(super) spare_texts: Vec<String>,
    /// The window reaches the end of the document.
    pub(super) ended: bool,
    /// What stopped the source, to be reported once the text before it has been scanned.
    failure: Option<Fault>,
    /// The bytes before the window, and the position after them.
    dropped: u64,
    window_position: Position,
    /// An offset in the window and its position, from which to count on.
    counted: Cell<(usize, Position)>,
    pub(super) mode: Mode,
    pub(super) seen: Seen,
    pub(super) path: Path,
    pub(super) known_names: KnownNames,
    pub(super) attributes: Attributes,
    /// Where the last chunk of text ends, or else it is `character`.
    pub(super) chunk_end: Option<usize>,
    pub(super) character: String,
    pub(super) subset: Dtd,
    pub(super) given: Vec<Arc<Dtd>>,
    pub(super) normalising: Option<Arc<Dtd>>,
    pub(super) allowance: Allowance,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: Box<dyn Read + 'a>, decoding: Decoding, limits: Limits) -> Self {
        Reader {
            source: Source::new(bytes, decoding),
            limits,
            text: String::new(),
            at: 0,
            start: 0,
            suspended: Vec::new(),
            reference: 0,
            spare_texts: Vec::new(),
            ended: false,
            failure: None,
            dropped: 0,
            window_position: Position::START,
            counted: Cell::new((0, Position::START)),
            mode: Mode::Declaration,
            seen: Seen::Nothing,
            path: Path::default(),
            known_names: KnownNames::new(),
            attributes: Attributes::default(),
            chunk_end: None,
            character: String::new(),
            subset: Dtd::default(),
            given: Vec::new(),
            normalising: None,
            allowance: Allowance::new(limits.expansion),
        }
    }

    /// Lets the document refer to the general entities of a DTD that the user named.
    pub fn know_entities(&mut self, dtd: Arc<Dtd>) {
        self.given.push(dtd);
    }

    /// Has the spaces trimmed from the values of the attributes that this DTD declares to be tokens.
    pub fn normalise_by(&mut self, dtd: Arc<Dtd>) {
        self.normalising = Some(dtd);
    }

    /// The next event. There is none after an error.
    #[inline]
    pub fn next(&mut self) -> Result<Event, Box<Error>> {
        self.next_with(|| {})
    }

    /// The same, calling `before_waiting` each time that the source is about to be read.
    #[inline]
    pub fn next_with(&mut self, mut before_waiting: impl FnMut()) -> Result<Event, Box<Error>> {
        loop {
            match self.scan() {
                Ok(event) => return Ok(event),
                Err(halt) => self.recover(halt, &mut before_waiting)?,
            }
        }
    }

    /// The name of the element that starts or ends, or that holds the text.
    #[inline(always)]
    pub fn name(&self) -> &str {
        self.path.name()
    }

    /// The names and values of the last start tag: those written, in order, then the internal subset's defaults.
    #[inline(always)]
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = (&str, &str)> + Clone {
        self.attributes.iter()
    }

    #[inline(always)]
    pub fn text(&self) -> &str {
        self.chunk_end.map_or(&self.character, |end| &self.text[self.start..end])
    }

    /// How many elements are open, with the one that starts or ends.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.path.depth()
    }

    /// Those elements, as in `/book/person[2]/name`. Empty outside the root.
    pub fn path(&self) -> String {
        self.path.show()
    }

    /// Where the last event starts, or the reference to the entity that it is in. Asking at every event takes linear
    /// time in all.
    pub fn position(&self) -> Position {
        self.locate(self.start)
    }

    /// The position of a byte of `text()`.
    pub fn position_in_text(&self, offset: usize) -> Position {
        self.locate(self.chunk_end.map_or(self.start, |end| end.min(self.start + offset)))
    }

    /// The position of one of `attributes()`, while the start is the last event.
    pub fn attribute_position(&self, index: usize) -> Position {
        self.locate(self.attributes.offset(index).unwrap_or(self.start))
    }

    /// What the document's DOCTYPE declares.
    pub fn subset(&self) -> &Dtd {
        &self.subset
    }

    fn locate(&self, at: usize) -> Position {
        let (window, at) = self.suspended.first().map_or((&self.text, at), |outer| (&outer.text, self.reference));
        let at = window.floor_char_boundary(at);
        let (from, position) =
            Some(self.counted.get()).filter(|from| from.0 <= at).unwrap_or((0, self.window_position));
        self.counted.set((at, position.after(&window[from..at])));
        self.counted.get().1
    }

    /// Reads more if that is what the scan needs.
    #[inline(never)]
    fn recover(&mut self, halt: Halt, before_waiting: &mut dyn FnMut()) -> Result<(), Box<Error>> {
        let Fault { kind, message, at } = match (halt, self.suspended.last()) {
            (Halt::Fault(fault), Some(outer)) => {
                Fault { message: format!("{} (in the text of `&{};`)", fault.message, outer.entity), ..*fault }
            }
            (halt, Some(outer)) => halt.into_fault(&format!("the text of `&{};`", outer.entity), 0),
            (Halt::Short(within), None) if self.text.len() - self.at > MAX_MARKUP_BYTES => {
                too_long(within, self.at).into_fault("", 0)
            }
            (Halt::Short(_), None) if !self.ended => match self.failure.clone() {
                Some(fault) => fault,
                None => {
                    before_waiting();
                    self.slide();
                    return Ok(());
                }
            },
            (halt, None) => halt.into_fault("the document", self.text.len()),
        };
        Err(Box::new(Error { kind, message, position: self.locate(at), path: self.path() }))
    }

    /// Drops what has been scanned from the window, and adds to it.
    fn slide(&mut self) {
        self.window_position = self.locate(self.at);
        self.counted.set((0, self.window_position));
        self.dropped += self.at as u64;
        self.text.drain(..self.at);
        (self.at, self.start, self.chunk_end) = (0, 0, None);
        let kept = self.text.len();
        let wanted = if kept < SHORT_MARKUP_BYTES { kept } else { MAX_MARKUP_BYTES.min(2 * kept) };
        while self.text.len() <= wanted && !self.ended && self.failure.is_none() {
            match self.source.read(&mut self.text) {
                Ok(more) => self.ended = !more,
                Err(error) => self.failure = Some(Fault::undecodable(error, self.text.len())),
            }
        }
    }

    /// Brings the allowance up to date with what has been scanned.
    pub(super) fn earn(&mut self) {
        if self.suspended.is_empty() {
            self.allowance.read = self.dropped + self.at as u64;
        }
    }

    /// Nothing will be added to `text`.
    pub(super) fn is_whole(&self) -> bool {
        self.ended || !self.suspended.is_empty()
    }
}
