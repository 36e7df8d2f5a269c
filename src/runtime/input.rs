//! The inputs as one stream of lines, each a slice of the block that it was read into.

mod ahead;
mod documents;
mod layout;
mod lines;
mod records;
mod rejects;
mod streams;
mod table;

use std::io::{self, Read};
use std::mem;
use std::ops::Range;
use std::sync::Arc;
use std::vec;

use super::builtins::count_characters;
use super::host::{Failure, FailureKind, Input, InputPlace, Limits, shown_name};
use super::output::Output;
use super::stop::{Outcome, Stop};
use super::value::{Block, Value};
use crate::formats::dtd::Dtd;
use crate::formats::{DecodeError, Decoder, Decoding};
use ahead::Ahead;
pub use ahead::Front;
use documents::Document;
pub use documents::Validation;
pub use layout::Layout;
use lines::Listed;
pub use records::Context;
pub use rejects::{Rejected, Rejects};
pub use streams::Walks;

const BLOCK_BYTES: usize = 128 << 10;
const MIN_READ_BYTES: usize = 4 << 10;
const MAX_SPARE_BLOCKS: usize = 3;

/// What becomes of the `\r` of a `\r\n`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Returns {
    /// The decoder drops it.
    Dropped,
    /// It stays in the block, so that a line can be set aside as it was, and goes when the line is cut out.
    Kept,
    /// The same, for quoted cells to keep. A `\r` alone may end a row too.
    KeptForCsv,
}

impl Returns {
    pub fn needed(csv: bool, rejects: Option<&Rejects>) -> Returns {
        match (csv, rejects) {
            (true, _) => Returns::KeptForCsv,
            (false, Some(_)) => Returns::Kept,
            (false, None) => Returns::Dropped,
        }
    }
}

pub struct Reader<'a> {
    waiting: vec::IntoIter<Input<'a>>,
    /// Absent between inputs.
    decoder: Option<Decoder<Box<dyn Read + 'a>>>,
    /// What is unread in it all comes from one input.
    block: Block,
    unread: usize,
    /// Where the last line feed in the block ends, or 0.
    whole_lines_end: usize,
    listed: Listed,
    /// The most that one read asks for.
    read_bytes: usize,
    /// What has been read for other threads, and comes before the rest of `decoder`.
    ahead: Ahead<'a>,
    /// Earlier blocks, to be used again once no text points into them.
    spares: Vec<Block>,
    /// The input that the block holds, and how many of its lines have been read.
    name: Value,
    line: u64,
    /// The same for the last input before it that had any.
    earlier: Option<(Value, u64)>,
    exhausted: bool,
    /// How many inputs have been opened.
    opened: usize,
    returns: Returns,
    /// The block holds the `\r` of each `\r\n`, and lines must not.
    drops_returns: bool,
    limits: Limits,
    /// The input that `xml::each` is part of the way through.
    document: Option<Box<Document<'a>>>,
    /// No input will be read as lines, so none need be opened to see whether it has any.
    pub only_documents: bool,
    /// Those whose entities a document may use.
    pub dtds: Vec<Arc<Dtd>>,
    /// Bytes read, less any that the machine has subtracted.
    pub volume: isize,
    /// All that have come within the script's reach.
    pub bytes_taken: u64,
}

impl<'a> Reader<'a> {
    pub fn new(inputs: Vec<Input<'a>>, returns: Returns, limits: Limits) -> Outcome<Self> {
        Ok(Reader {
            name: Value::new_text(inputs.first().map_or("-", |input| &input.name).as_bytes())?,
            waiting: inputs.into_iter(),
            decoder: None,
            block: Block::new(0)?,
            unread: 0,
            whole_lines_end: 0,
            listed: Listed::default(),
            read_bytes: BLOCK_BYTES,
            ahead: Ahead::default(),
            spares: Vec::new(),
            line: 0,
            earlier: None,
            exhausted: false,
            opened: 0,
            returns,
            drops_returns: false,
            limits,
            document: None,
            only_documents: false,
            dtds: Vec::new(),
            volume: 0,
            bytes_taken: 0,
        })
    }

    pub fn read_at_most(&mut self, bytes: usize) {
        self.read_bytes = bytes.clamp(Decoder::<&[u8]>::MIN_BUFFER, BLOCK_BYTES);
    }

    /// The input and number of the line last read.
    pub fn position(&self) -> (&Value, u64) {
        match (&self.document, &self.earlier) {
            (Some(document), _) => (&document.name, document.line()),
            (_, Some((name, line))) if self.line == 0 => (name, *line),
            _ => (&self.name, self.line),
        }
    }

    /// The line that the script is working on, if there is one.
    pub fn place(&self) -> Option<InputPlace> {
        let (name, line) = self.position();
        (line > 0 && (!self.exhausted || self.document.is_some())).then(|| InputPlace {
            file: name.str().to_owned(),
            line,
            column: None,
        })
    }

    fn rest(&self) -> &[u8] {
        &self.block.bytes()[self.unread..]
    }

    /// Where the line ends whose line feed is at this offset in what is unread.
    #[inline(always)]
    fn without_return(&self, end: usize) -> usize {
        if self.drops_returns && self.rest()[..end].ends_with(b"\r") { end - 1 } else { end }
    }

    #[inline(always)]
    fn pass_line(&mut self, len: usize, terminator: usize) -> Range<usize> {
        let (start, kept) = (self.unread, if terminator > 0 { self.without_return(len) } else { len });
        self.unread += len + terminator;
        self.line += 1;
        start..start + kept
    }

    fn cut_line(&mut self, len: usize, terminator: usize) -> Value {
        let range = self.pass_line(len, terminator);
        self.block.text().subtext(range)
    }

    pub fn next_line(&mut self, output: &mut Output) -> Outcome<Option<Value>> {
        if self.at_end(output)? {
            self.exhausted = true;
            return Ok(None);
        }
        let mut searched = 0;
        loop {
            if let Some(found) = memchr::memchr(b'\n', &self.rest()[searched..]) {
                self.within_limit(self.without_return(searched + found))?;
                return Ok(Some(self.cut_line(searched + found, 1)));
            }
            searched = self.rest().len();
            if !self.fill(output)? {
                return Ok(Some(self.cut_line(searched, 0)));
            }
        }
    }

    pub fn is_all_read(&mut self, output: &mut Output) -> Outcome<bool> {
        Ok(self.document.is_none() && if self.only_documents { self.waiting.len() == 0 } else { self.at_end(output)? })
    }

    fn open_next(&mut self, output: &mut Output) -> Outcome<Option<(Box<dyn Read + 'a>, Decoding)>> {
        let Some(input) = self.waiting.next() else { return Ok(None) };
        let name = mem::replace(&mut self.name, Value::new_text(input.name.as_bytes())?);
        if self.line > 0 {
            self.earlier = Some((name, mem::take(&mut self.line)));
        }
        // Opening a named pipe waits for its writer.
        output.flush()?;
        self.opened += 1;
        self.ahead.start_input(input.is_ready, input.decoding.replaced.clone());
        Ok(Some(((input.open)().map_err(|error| self.unreadable(&error))?, input.decoding)))
    }

    /// Whether there are no more lines.
    fn at_end(&mut self, output: &mut Output) -> Outcome<bool> {
        while self.rest().is_empty() && !self.fill(output)? {
            let Some((source, decoding)) = self.open_next(output)? else { return Ok(true) };
            self.drops_returns = self.returns != Returns::Dropped && !decoding.raw;
            let decoder = self.decoder.insert(Decoder::new(self.ahead.wrap(source), decoding));
            if self.returns != Returns::Dropped {
                decoder.keep_returns(self.returns == Returns::KeptForCsv);
            }
        }
        Ok(false)
    }

    /// Lines do not run across inputs here either: one that lacks its line feed gets one, unless it is the last.
    /// `starts` is told each input's offset in the text, its name, and its first line there.
    pub fn read_all(&mut self, output: &mut Output, mut starts: impl FnMut(usize, &Value, u64)) -> Outcome<Value> {
        let mut all = Value::new_text(b"")?;
        while !self.at_end(output)? {
            while self.fill_up_to(usize::MAX, output)? {}
            let text = self.without_returns(self.peek(0, self.rest().len()))?;
            let joint = all.bytes().last().is_some_and(|&last| last != b'\n');
            starts(all.text_len() + usize::from(joint), &self.name, self.line + 1);
            self.unread = self.block.len();
            let unterminated = !text.bytes().ends_with(b"\n");
            self.line += memchr::memchr_iter(b'\n', text.bytes()).count() as u64 + u64::from(unterminated);
            all = match all.bytes().last() {
                None => text,
                Some(b'\n') => all.extended(b"", text.bytes())?,
                Some(_) => all.extended(b"", b"\n")?.extended(b"", text.bytes())?,
            };
        }
        self.exhausted = true;
        Ok(all)
    }

    /// Adds to what is unread, unless the current input has ended.
    fn fill(&mut self, output: &mut Output) -> Outcome<bool> {
        self.within_limit(self.rest().strip_suffix(b"\r").unwrap_or(self.rest()).len())?;
        self.fill_up_to(self.limits.line_bytes, output)
    }

    /// Reads little beyond `limit` unread bytes, so that a line longer than that is never seen whole.
    fn fill_up_to(&mut self, limit: usize, output: &mut Output) -> Outcome<bool> {
        if !self.ahead.is_empty() {
            output.flush()?;
            return self.fill_from_ahead(limit);
        }
        let Some(mut decoder) = self.decoder.take() else { return Ok(false) };
        if self.block.unfilled().len() < MIN_READ_BYTES {
            self.change_block(limit, MIN_READ_BYTES)?;
        }
        output.flush()?;
        let allowed = limit.saturating_sub(self.rest().len()).clamp(Decoder::<&[u8]>::MIN_BUFFER, self.read_bytes);
        let space = self.block.unfilled();
        let most = space.len().min(allowed);
        let added = decoder.read(&mut space[..most]).map_err(|error| self.undecodable(error))?;
        self.block.advance(added);
        self.note_added(added);
        self.decoder = (added > 0).then_some(decoder);
        Ok(added > 0)
    }

    fn note_added(&mut self, added: usize) {
        self.volume += added as isize;
        self.bytes_taken += added as u64;
        let start = self.block.len() - added;
        if let Some(at) = memchr::memrchr(b'\n', &self.block.bytes()[start..]) {
            self.whole_lines_end = start + at + 1;
        }
    }

    /// Whether a line feed is unread.
    #[inline(always)]
    pub fn has_whole_line(&self) -> bool {
        self.unread < self.whole_lines_end
    }

    /// Moves what is unread to a block with room for as much again within the limit, and at least `room`.
    fn change_block(&mut self, limit: usize, room: usize) -> Outcome {
        let kept = self.rest().len();
        let capacity = kept
            .saturating_mul(2)
            .min(limit.saturating_add(MIN_READ_BYTES))
            .min(Block::MAX_CAPACITY)
            .max(kept + room)
            .max(BLOCK_BYTES);
        let mut block = self.empty_block(capacity)?;
        block.push(self.rest());
        let whole_lines_end = self.whole_lines_end.saturating_sub(self.unread);
        self.replace_block(block, 0);
        self.whole_lines_end = whole_lines_end;
        Ok(())
    }

    fn empty_block(&mut self, capacity: usize) -> Outcome<Block> {
        match self.spares.iter_mut().position(|spare| spare.capacity() == capacity && spare.try_clear()) {
            Some(index) => Ok(self.spares.remove(index)),
            None => Block::new(capacity),
        }
    }

    fn replace_block(&mut self, block: Block, unread: usize) {
        (self.unread, self.whole_lines_end) = (unread, 0);
        self.listed.forget();
        let old = mem::replace(&mut self.block, block);
        if old.capacity() == BLOCK_BYTES {
            self.spares.insert(0, old);
            self.spares.truncate(MAX_SPARE_BLOCKS);
        }
    }

    /// The failure of reading a line when there is none.
    pub fn ended_early(&self) -> Box<Stop> {
        Stop::run(match self.position() {
            (_, 0) => "read_line is at the end of the input, which is empty".to_owned(),
            (name, line) => format!("read_line is at the end of the input, after {}:{line}", shown_name(name.str())),
        })
    }

    #[inline(always)]
    fn within_limit(&self, len: usize) -> Outcome {
        if len > self.limits.line_bytes { Err(self.too_long()) } else { Ok(()) }
    }

    #[cold]
    fn too_long(&self) -> Box<Stop> {
        let noun = if self.rest()[..self.limits.line_bytes].contains(&b'\n') { "record" } else { "line" };
        let message = format!(
            "this {noun} is longer than the limit of {} bytes, which `--limit line=N` raises",
            self.limits.line_bytes
        );
        let place = Some(InputPlace { file: self.name.str().to_owned(), line: self.line + 1, column: None });
        Box::new(Stop::Failure(Failure { kind: FailureKind::Limit, message, span: None, place }))
    }

    fn unreadable(&self, error: &io::Error) -> Box<Stop> {
        Stop::failure(FailureKind::Io, format!("cannot read {}: {error}", shown_name(self.name.str())))
    }

    fn undecodable(&self, error: DecodeError) -> Box<Stop> {
        let before = self.rest();
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
        let column = count_characters(&before[line_start..]) as u64 + 1;
        let (kind, message, column) = match error {
            DecodeError::Io(error) => return self.unreadable(&error),
            DecodeError::Invalid(message) => (FailureKind::Run, message, Some(column)),
            DecodeError::Unreadable(message) => (FailureKind::Run, message, None),
            DecodeError::Limit(message) => (FailureKind::Limit, message, None),
        };
        let line = self.line + 1 + memchr::memchr_iter(b'\n', before).count() as u64;
        let place = InputPlace { file: self.name.str().to_owned(), line, column };
        Box::new(Stop::Failure(Failure { kind, message, span: None, place: Some(place) }))
    }
}
