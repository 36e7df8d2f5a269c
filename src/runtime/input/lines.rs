//! The quick ways to the whole lines that the block already holds.

use std::mem::offset_of;

use super::Reader;
use crate::matcher::LineStarts;
use crate::runtime::value::{Block, Value};

/// About the most that is taken as one subject. Native code that gives up on one has lost no more than this.
const MANY_BYTES: usize = 8 << 10;
const SEARCHED_BYTES: usize = 32 << 10;
/// A search pays for matching its line twice if it passes over this many others.
const LINES_WORTH_A_SEARCH: u64 = 4;
/// The lists of lines that are made before the first search, and at most between two.
const FIRST_REST: u32 = 16;
const LONGEST_REST: u32 = 2048;

/// Where the next few lines start.
pub struct Listed {
    finder: LineStarts,
    /// Offsets in the block. The last is that of a line that is not listed.
    starts: Vec<u32>,
    /// The index of the start after the next line's, and so never 0.
    next: usize,
    /// How many more lists are made before a search is tried, and how well searches have done of late.
    rest: u32,
    longest_rest: u32,
    credit: u64,
}

impl Default for Listed {
    fn default() -> Self {
        let finder = LineStarts::default();
        Listed { finder, starts: Vec::new(), next: 1, rest: FIRST_REST, longest_rest: FIRST_REST, credit: 0 }
    }
}

impl Listed {
    /// The block is another now.
    pub fn forget(&mut self) {
        self.starts.clear();
    }

    /// Hears how many lines a search passed over. Searches stop for ever longer while they pass few.
    fn judge(&mut self, passed: u64) {
        const MOST_CREDIT: u64 = 64 * LINES_WORTH_A_SEARCH;
        match (self.credit + passed).min(MOST_CREDIT).checked_sub(LINES_WORTH_A_SEARCH) {
            Some(credit) if credit == MOST_CREDIT - LINES_WORTH_A_SEARCH => {
                (self.credit, self.longest_rest) = (credit, 1)
            }
            Some(credit) => self.credit = credit,
            None => {
                self.longest_rest = (4 * self.longest_rest).min(LONGEST_REST);
                (self.credit, self.rest) = (0, self.longest_rest);
            }
        }
    }
}

impl Reader<'_> {
    /// What `listed_line` uses, for native code: the starts, the next, the first unread byte, the line's number, and
    /// the block's text.
    pub const FIELDS: [usize; 5] = [
        offset_of!(Reader, listed.starts),
        offset_of!(Reader, listed.next),
        offset_of!(Reader, unread),
        offset_of!(Reader, line),
        offset_of!(Reader, block) + Block::TEXT,
    ];

    /// Puts the next line in `line`, if it is listed.
    #[inline(always)]
    pub fn listed_line(&mut self, line: &mut Value) -> bool {
        let Some(&[start, after]) = self.listed.starts.get(self.listed.next - 1..=self.listed.next) else {
            return false;
        };
        if start as usize != self.unread {
            return false;
        }
        (self.unread, self.line, self.listed.next) = (after as usize, self.line + 1, self.listed.next + 1);
        line.set_to_subtext(self.block.text(), start as usize..after as usize - 1);
        true
    }

    /// Puts the next line in `line`, if all of it has arrived, and lists some after it.
    pub fn buffered_line(&mut self, line: &mut Value) -> bool {
        if self.drops_returns {
            return self.one_buffered_line(line);
        }
        // Something else may have read a few lines.
        let Listed { finder, starts, next, rest, .. } = &mut self.listed;
        *next = starts.partition_point(|&start| start as usize <= self.unread).max(1);
        if *next >= starts.len() || starts[*next - 1] as usize != self.unread {
            finder.find(&self.block.bytes()[..self.whole_lines_end.max(self.unread)], self.unread, starts);
            (*next, *rest) = (1, rest.saturating_sub(1));
        }
        self.listed_line(line)
    }

    fn one_buffered_line(&mut self, line: &mut Value) -> bool {
        let range = memchr::memchr(b'\n', self.rest()).map(|len| self.pass_line(len, 1));
        range.map(|range| line.set_to_subtext(self.block.text(), range)).is_some()
    }

    /// The length of about so many bytes of whole lines, with their line feeds. At least one line, if there is any.
    fn whole_lines(&self, about: usize) -> Option<usize> {
        let lines = self.block.bytes().get(self.unread..self.whole_lines_end)?;
        let from = lines.len().checked_sub(1)?.min(about);
        memchr::memchr(b'\n', &lines[from..]).map(|at| from + at + 1)
    }

    fn pass_lines(&mut self, len: usize) -> u64 {
        let count = memchr::memchr_iter(b'\n', &self.rest()[..len]).count() as u64;
        self.pass(len, count);
        count
    }

    /// As `buffered_line`, but gives many lines as one text, with line feeds between them.
    pub fn buffered_lines(&mut self, lines: &mut Value) -> bool {
        let Some(len) = self.whole_lines(MANY_BYTES).filter(|_| !self.drops_returns) else {
            return self.one_buffered_line(lines);
        };
        lines.set_to_subtext(self.block.text(), self.unread..self.unread + len - 1);
        self.pass_lines(len);
        true
    }

    /// As `buffered_line`, but may first pass over lines that are not wanted. Given whole lines, `search` says where
    /// the first that may be wanted ends.
    pub fn wanted_line(&mut self, line: &mut Value, mut search: impl FnMut(&Value) -> Option<usize>) -> bool {
        while self.listed.rest == 0
            && !self.drops_returns
            && let Some(len) = self.whole_lines(SEARCHED_BYTES)
        {
            let found = search(&self.peek(0, len));
            let start = found.map_or(len, |end| memchr::memrchr(b'\n', &self.rest()[..end]).map_or(0, |at| at + 1));
            let passed = self.pass_lines(start);
            if found.is_some() {
                self.listed.judge(passed);
                self.listed.forget();
                return self.one_buffered_line(line);
            }
            self.listed.judge(passed + LINES_WORTH_A_SEARCH);
        }
        self.buffered_line(line)
    }
}
