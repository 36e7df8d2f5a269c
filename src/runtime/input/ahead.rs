//! Reading ahead of the script, so that other threads have batches to work on.
//!
//! Each read goes into a block of its own, after a copy of the unfinished line before it. The block is laid out, and
//! the read is sized, as if the script had asked for it. So moving on to it leaves the reader just as one thread would
//! have it, and a fault or a replaced byte counts only from then.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::mem;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::{BLOCK_BYTES, Layout, MIN_READ_BYTES, Reader};
use crate::formats::DecodeError;
use crate::runtime::parallel::board::{Board, Briefing, Effects, Origin, Returned, Task};
use crate::runtime::stop::Outcome;
use crate::runtime::value::{Block, Parcel, Value};

/// A read whose block is on the board.
struct Batch {
    /// Where in the block the unfinished line starts, and what this read added.
    start: usize,
    added: Range<usize>,
    /// Where the last whole line ends, if there is one.
    lines_end: Option<usize>,
    /// Counted only if the loop asks for line numbers.
    line_feeds: u64,
    /// By `--lossy`.
    replaced: u64,
}

#[derive(Default)]
pub struct Ahead<'a> {
    board: Option<Arc<Board>>,
    batches: VecDeque<Batch>,
    /// The read after those, if it met the input's end or a fault, and the bytes that it replaced.
    ending: Option<(Result<(), DecodeError>, u64)>,
    /// The unfinished line of the last batch, and where in its block that ends.
    tail: Vec<u8>,
    filled: usize,
    /// The oldest batch, once it is back.
    front: Option<Block>,
    origin: Option<Arc<Origin>>,
    is_ready: Option<Rc<dyn Fn() -> bool + 'a>>,
    replaced: Option<Arc<AtomicU64>>,
    /// How many more reads of the source need not ask whether it is ready. Absent unless reading ahead.
    sure_reads: Rc<Cell<Option<u32>>>,
}

/// Refuses to wait while reading ahead, since what is printed for earlier lines would wait too.
struct Impatient<'a> {
    source: Box<dyn Read + 'a>,
    is_ready: Rc<dyn Fn() -> bool + 'a>,
    sure_reads: Rc<Cell<Option<u32>>>,
}

impl Read for Impatient<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.sure_reads.get() {
            Some(0) if !(self.is_ready)() => return Err(ErrorKind::WouldBlock.into()),
            sure => self.sure_reads.set(sure.map(|_| 0)),
        }
        self.source.read(buffer)
    }
}

impl<'a> Ahead<'a> {
    pub fn start_input(&mut self, is_ready: Rc<dyn Fn() -> bool + 'a>, replaced: Option<Arc<AtomicU64>>) {
        (self.is_ready, self.replaced, self.origin) = (Some(is_ready), replaced, None);
    }

    pub fn wrap(&self, source: Box<dyn Read + 'a>) -> Box<dyn Read + 'a> {
        let Some(is_ready) = self.is_ready.clone() else { return source };
        Box::new(Impatient { source, is_ready, sure_reads: self.sure_reads.clone() })
    }

    pub fn is_empty(&self) -> bool {
        self.batches.is_empty() && self.ending.is_none()
    }

    fn replaced_so_far(&self) -> u64 {
        self.replaced.as_ref().map_or(0, |replaced| replaced.load(Ordering::Relaxed))
    }

    fn set_replaced(&self, count: u64) {
        self.replaced.iter().for_each(|replaced| replaced.store(count, Ordering::Relaxed));
    }

    fn take_back(&mut self, patience: Duration, even_if_open: bool) -> Returned {
        let (Some(board), None) = (&self.board, &self.front) else { return Returned::Untouched };
        let (block, returned) = board.take_back(patience, even_if_open);
        self.front = Some(block.open(usize::MAX));
        returned
    }
}

/// What has become of the next batch.
pub enum Front {
    /// There is none, or it is for the main thread to run.
    Unrun,
    /// It ends no line.
    Empty,
    Run(Box<Effects>),
    /// A worker's time went on it in vain.
    Wasted,
}

impl Reader<'_> {
    pub fn batches_ahead(&self) -> usize {
        self.ahead.batches.len()
    }

    /// Posts one more batch, unless that might mean waiting, or a line is too long for one.
    pub fn read_ahead(
        &mut self,
        board: &Arc<Board>,
        briefing: &Arc<Briefing>,
        layout: Option<&Layout>,
    ) -> Outcome<bool> {
        if self.decoder.is_none() || self.document.is_some() || self.ahead.ending.is_some() {
            return Ok(false);
        }
        if self.ahead.batches.is_empty() {
            let is_usual = self.block.capacity() == BLOCK_BYTES || self.block.unfilled().len() < MIN_READ_BYTES;
            if !is_usual || self.rest().len() > BLOCK_BYTES / 2 {
                return Ok(false);
            }
            self.ahead.tail = self.rest().to_vec();
            self.ahead.filled = self.block.len();
        }
        let kept = self.ahead.tail.len();
        let is_ready = || self.ahead.is_ready.as_ref().is_some_and(|is_ready| is_ready());
        if kept > BLOCK_BYTES / 2 || kept + self.read_bytes > self.limits.line_bytes || !is_ready() {
            return Ok(false);
        }
        let start = if self.ahead.filled + MIN_READ_BYTES > BLOCK_BYTES { 0 } else { self.ahead.filled - kept };
        let mut block = self.empty_block(BLOCK_BYTES)?;
        block.advance(start);
        block.push(&self.ahead.tail);
        let Some((added, replaced)) = self.read_early(&mut block) else { return Ok(false) };

        let (bytes, ahead) = (block.bytes(), &mut self.ahead);
        let lines_end = memchr::memrchr(b'\n', &bytes[added.clone()]).map(|at| added.start + at + 1);
        ahead.tail.clear();
        ahead.tail.extend_from_slice(&bytes[lines_end.unwrap_or(start)..]);
        ahead.filled = added.end;
        let is_numbered = briefing.turns.proof.asks_line_number;
        let origin = ahead.origin.take().filter(|origin| origin.layout.is_some() == layout.is_some());
        let origin = ahead.origin.insert(origin.unwrap_or_else(|| {
            Arc::new(Origin {
                name: self.name.str().to_owned(),
                drops_returns: self.drops_returns,
                layout: layout.cloned(),
            })
        }));
        let task = lines_end.map(|end| Task {
            briefing: briefing.clone(),
            origin: origin.clone(),
            lines: start..end,
            lines_before: is_numbered.then(|| self.line + ahead.batches.iter().map(|it| it.line_feeds).sum::<u64>()),
        });
        let line_feeds = if is_numbered { memchr::memchr_iter(b'\n', &bytes[added.clone()]).count() as u64 } else { 0 };
        ahead.board.get_or_insert_with(|| board.clone()).post(Parcel::new(block)?, task);
        ahead.batches.push_back(Batch { start, added, lines_end, line_feeds, replaced });
        Ok(true)
    }

    /// What a read added to the block, if anything, and how many bytes it replaced.
    fn read_early(&mut self, block: &mut Block) -> Option<(Range<usize>, u64)> {
        let (decoder, ahead) = (self.decoder.as_mut()?, &mut self.ahead);
        let (before, space) = (ahead.replaced_so_far(), block.unfilled());
        let most = space.len().min(self.read_bytes);
        ahead.sure_reads.set(Some(1));
        let read = decoder.read(&mut space[..most]);
        ahead.sure_reads.set(None);
        let replaced = ahead.replaced_so_far() - before;
        match read {
            Err(DecodeError::Io(error)) if error.kind() == ErrorKind::WouldBlock => None,
            Ok(0) | Err(_) => {
                ahead.set_replaced(before);
                ahead.ending = Some((read.map(drop), replaced));
                None
            }
            Ok(added) => {
                ahead.set_replaced(before);
                block.advance(added);
                Some((block.len() - added..block.len(), replaced))
            }
        }
    }

    /// A worker's effects count only if it started where the script now is.
    pub fn front(&mut self, patience: Duration, even_if_open: bool) -> Front {
        let Some(batch) = self.ahead.batches.front() else { return Front::Unrun };
        let is_aligned = batch.added.start - batch.start == self.rest().len();
        if batch.lines_end.is_none() {
            return if is_aligned { Front::Empty } else { Front::Unrun };
        }
        match self.ahead.take_back(if is_aligned { patience } else { Duration::ZERO }, even_if_open) {
            Returned::Untouched => Front::Unrun,
            Returned::Done(effects) if is_aligned && effects.lines_before.is_none_or(|line| line == self.line) => {
                Front::Run(effects)
            }
            _ => Front::Wasted,
        }
    }

    /// Moves past the whole lines of the next batch, which are so many.
    pub fn pass_batch(&mut self, lines: u64) -> Outcome {
        self.fill_from_ahead(self.limits.line_bytes)?;
        self.pass(self.whole_lines_end.saturating_sub(self.unread), lines);
        Ok(())
    }

    /// As `fill`, when something has been read ahead.
    pub(super) fn fill_from_ahead(&mut self, limit: usize) -> Outcome<bool> {
        let before = self.ahead.replaced_so_far();
        let Some(batch) = self.ahead.batches.pop_front() else {
            let (ending, replaced) = self.ahead.ending.take().expect("something has been read");
            self.ahead.set_replaced(before + replaced);
            self.decoder = None;
            return ending.map(|()| false).map_err(|error| self.undecodable(error));
        };
        self.ahead.set_replaced(before + batch.replaced);
        self.ahead.take_back(Duration::ZERO, true);
        let block = self.ahead.front.take().expect("it is back");
        let kept = self.rest().len();
        if kept <= batch.added.start - batch.start {
            self.replace_block(block, batch.added.start - kept);
        } else {
            // More than a line is unread, and it must stay in one piece.
            let added = &block.bytes()[batch.added.clone()];
            if self.block.unfilled().len() < added.len() {
                self.change_block(limit, added.len())?;
            }
            self.block.push(added);
        }
        self.note_added(batch.added.len());
        Ok(true)
    }

    /// Makes a worker's reader give these lines and no more. Returns how much of the block is hidden meanwhile.
    pub fn lend(&mut self, block: Parcel, task: &Task, name: &Value) -> usize {
        let hidden = block.len() - task.lines.end;
        (self.block, self.unread, self.whole_lines_end) =
            (block.open(task.lines.end), task.lines.start, task.lines.end);
        (self.line, self.drops_returns) = (task.lines_before.unwrap_or(0), task.origin.drops_returns);
        self.listed.forget();
        self.name.clone_from(name);
        self.exhausted = false;
        hidden
    }

    /// The block that was lent, and the number of its last line if the reader was asked for more after that.
    pub fn give_back(&mut self, empty: Block) -> (Block, Option<u64>) {
        (self.unread, self.whole_lines_end) = (0, 0);
        self.listed.forget();
        (mem::replace(&mut self.block, empty), self.exhausted.then_some(self.line))
    }
}
