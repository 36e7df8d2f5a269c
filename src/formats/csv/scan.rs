//! Finds the cells of one row, without copying them. A scan that runs out of bytes goes on where it stopped, so a
//! row costs its length however it arrives.

use std::ops::Range;

/// Offsets count from the start of the row, and leave out the quotes around the cell.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub start: usize,
    pub end: usize,
    pub quoted: bool,
    /// It holds a `""`, so its text is not a slice of the row.
    pub escaped: bool,
}

impl Cell {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn unescape(self, row: &[u8], text: &mut Vec<u8>) {
        text.clear();
        let mut rest = &row[self.range()];
        while let Some(quote) = memchr::memchr(b'"', rest).filter(|_| self.escaped) {
            text.extend_from_slice(&rest[..=quote]);
            rest = &rest[quote + 2..];
        }
        text.extend_from_slice(rest);
    }
}

#[derive(Clone, Copy)]
pub enum Fault {
    /// A quote in a cell that does not start with one.
    Stray {
        at: usize,
    },
    /// More of the cell follows the quote that closes it.
    AfterQuote {
        opened: usize,
        closed: usize,
    },
    Unclosed {
        opened: usize,
    },
}

#[derive(Default)]
pub struct Row {
    pub cells: Vec<Cell>,
    /// The first one. The row still has an end, so that it can be set aside whole.
    pub fault: Option<Fault>,
    /// How much has been scanned: in the end, the row with its line end.
    pub len: usize,
    /// The line feeds inside quotes.
    pub breaks: u64,
    cell: Cell,
    in_quotes: bool,
}

impl Row {
    #[inline(always)]
    pub fn reset(&mut self) {
        self.cells.clear();
        (self.fault, self.len, self.breaks, self.cell, self.in_quotes) = (None, 0, 0, Cell::default(), false);
    }

    /// Where the quote is that the scan has stopped inside.
    pub fn open_quote(&self) -> Option<usize> {
        self.in_quotes.then(|| self.cell.start - 1)
    }

    /// Whether the row is complete. If not, call again with the same bytes and more, or with `ended`.
    #[inline]
    pub fn scan(&mut self, bytes: &[u8], separator: u8, ended: bool) -> bool {
        loop {
            if self.in_quotes && !self.close_quote(bytes, ended) {
                return false;
            }
            let at = find(bytes, self.len, [separator, b'"', b'\n', b'\r']);
            self.len = at;
            let line_end = match bytes.get(at) {
                Some(&byte) if byte == separator => {
                    self.end_cell(bytes, at);
                    self.len = at + 1;
                    self.cell = Cell { start: at + 1, ..Cell::default() };
                    continue;
                }
                Some(b'"') => {
                    self.meet_quote(bytes, at);
                    continue;
                }
                Some(b'\n') => 1,
                Some(_) if ended || at + 1 < bytes.len() => 1 + usize::from(bytes.get(at + 1) == Some(&b'\n')),
                None if ended => 0,
                _ => return false,
            };
            self.end_cell(bytes, at);
            self.len = at + line_end;
            return true;
        }
    }

    fn meet_quote(&mut self, bytes: &[u8], at: usize) {
        self.len = at + 1;
        if self.cell.quoted {
            self.fault_after_quote();
        } else if bytes[self.cell.start..at].iter().rev().all(|&byte| byte == b' ') {
            (self.cell.start, self.cell.quoted, self.in_quotes) = (at + 1, true, true);
        } else {
            self.fault.get_or_insert(Fault::Stray { at });
        }
    }

    fn close_quote(&mut self, bytes: &[u8], ended: bool) -> bool {
        loop {
            let at = find(bytes, self.len, [b'"', b'\n']);
            self.len = at;
            match (bytes.get(at), bytes.get(at + 1)) {
                (Some(b'\n'), _) => (self.len, self.breaks) = (at + 1, self.breaks + 1),
                (Some(_), Some(b'"')) => (self.len, self.cell.escaped) = (at + 2, true),
                (_, None) if !ended => return false,
                (closing, _) => {
                    if closing.is_none() {
                        self.fault = Some(Fault::Unclosed { opened: self.cell.start - 1 });
                    }
                    (self.len, self.cell.end, self.in_quotes) = (bytes.len().min(at + 1), at, false);
                    return true;
                }
            }
        }
    }

    #[inline(always)]
    fn end_cell(&mut self, bytes: &[u8], at: usize) {
        if !self.cell.quoted {
            self.cell.end = at;
        } else if bytes[self.cell.end..at].iter().skip(1).any(|&byte| byte != b' ') {
            self.fault_after_quote();
        }
        self.cells.push(self.cell);
    }

    fn fault_after_quote(&mut self) {
        self.fault.get_or_insert(Fault::AfterQuote { opened: self.cell.start - 1, closed: self.cell.end });
    }

    /// Whether it holds only separators and white space.
    #[inline]
    pub fn is_empty(&self, bytes: &[u8]) -> bool {
        self.cells.iter().all(|cell| !cell.quoted && bytes[cell.range()].iter().all(u8::is_ascii_whitespace))
    }
}

/// The first of these bytes at or after `at`, or else the end. Cells are too short to repay a call of `memchr`.
#[inline(always)]
fn find<const N: usize>(bytes: &[u8], mut at: usize, wanted: [u8; N]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    while let Some(&chunk) = bytes[at..].first_chunk() {
        // A borrow can set a false bit, but only above a true one.
        let zeros = wanted.iter().fold(0, |zeros, &byte| {
            let difference = u64::from_le_bytes(chunk) ^ (ONES * u64::from(byte));
            zeros | (difference.wrapping_sub(ONES) & !difference)
        }) & (ONES << 7);
        if zeros != 0 {
            return at + zeros.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    bytes[at..].iter().position(|byte| wanted.contains(byte)).map_or(bytes.len(), |found| at + found)
}
