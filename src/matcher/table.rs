//! The table engine: runs the inner loop, and does what that cannot. It builds missing transitions, grows the
//! log, and now and then samples the input to choose strides, so a small input pays for little but what it uses.

use super::budget::OverBudget;
use super::dfa::{Dfa, Link, Target};
use super::log::Log;
use super::scan::{Cursor, Scanner};
use super::stride::RUN_MARKS;
use super::threads::{Stepper, decode};
use super::tune::{Sample, tune};

#[derive(Clone, Copy)]
pub struct Limits {
    /// The bytes that the DFA's states may take. Its forks may take half as many again.
    pub memory: usize,
    /// The bytes in the first sample, and the table look-ups before it.
    pub sample: usize,
    /// The inner loop is interrupted after this many bytes, so that a long subject is sampled too.
    pub window: usize,
}

impl Limits {
    pub const DEFAULT: Limits = Limits { memory: 6 << 20, sample: 4 << 10, window: 32 << 10 };
}

/// A DFA that is full is flushed and built again if it has read this many bytes for each of its transitions.
/// With fewer, building them costs more than the two-phase parser would, and that takes over the run.
const BYTES_WORTH_A_TRANSITION: usize = 3;

pub struct Table {
    pub dfa: Dfa,
    scanner: Scanner,
    limits: Limits,
    /// Table look-ups left before the next sample. Strides that suit the input use few, and so are left alone.
    pub until_sample: usize,
    sample: Sample,
    samples_taken: u32,
    /// The bytes that the DFA has read in the runs that it finished, and how many it had when last flushed.
    pub bytes_read: u64,
    flushed_at: u64,
    fallback_bytes: usize,
}

impl Table {
    pub fn new(stepper: &mut Stepper, scanner: Scanner, limits: Limits) -> Table {
        Table {
            dfa: Dfa::new(stepper, limits.memory),
            scanner,
            limits,
            until_sample: limits.sample,
            sample: Sample::default(),
            samples_taken: 0,
            bytes_read: 0,
            flushed_at: 0,
            fallback_bytes: 0,
        }
    }

    #[inline]
    pub fn run(
        &mut self,
        stepper: &mut Stepper,
        bytes: &[u8],
        len: usize,
        log: &mut Log,
    ) -> Result<Option<u32>, OverBudget> {
        let mut cursor = Cursor { link: self.dfa.start, at: 0, lookups: 0 };
        self.scan(bytes, len, &mut cursor, log);
        if !is_over(&cursor, len) {
            self.carry_on(stepper, bytes, len, &mut cursor, log)?;
        }
        self.bytes_read += cursor.at as u64;
        let Some((arm, last)) = self.dfa.ending(self.dfa.row(cursor.link)) else { return Ok(None) };
        log.finish(&self.dfa.forks, last, len);
        Ok(Some(*arm))
    }

    /// Runs the inner loop, unless a sample is being taken.
    #[inline(always)]
    fn scan(&mut self, bytes: &[u8], len: usize, cursor: &mut Cursor, log: &mut Log) {
        if self.until_sample > 0 {
            self.scanner.scan(&self.dfa, bytes, len.min(cursor.at + self.limits.window), cursor, log);
            self.until_sample = self.until_sample.saturating_sub(std::mem::take(&mut cursor.lookups));
        }
    }

    #[inline(never)]
    fn carry_on(
        &mut self,
        stepper: &mut Stepper,
        bytes: &[u8],
        len: usize,
        cursor: &mut Cursor,
        log: &mut Log,
    ) -> Result<(), OverBudget> {
        let mut outcome = Ok(());
        while outcome.is_ok() && !is_over(cursor, len) {
            outcome = self.step(stepper, &bytes[..len], cursor, log).or_else(|_| self.flush(stepper, cursor, log));
            log.reserve(RUN_MARKS);
            self.scan(bytes, len, cursor, log);
        }
        if self.until_sample == 0 {
            self.sample.end_subject(self.dfa.row(cursor.link));
        }
        outcome
    }

    /// Takes one byte, whatever that needs.
    fn step(
        &mut self,
        stepper: &mut Stepper,
        subject: &[u8],
        cursor: &mut Cursor,
        log: &mut Log,
    ) -> Result<(), OverBudget> {
        let (row, byte) = (self.dfa.row(cursor.link), subject[cursor.at]);
        let mut cell = self.dfa.require(stepper, row, self.dfa.alphabet.of_byte(byte))?;
        if cell.next == Link::DECODE {
            cell = self.dfa.require(stepper, row, self.dfa.alphabet.of_wide(decode(subject, cursor.at).0))?;
        }
        cell.marks().for_each(|mark| log.write(mark, cursor.at));
        (cursor.link, cursor.at) = (cell.next, cursor.at + 1);

        if self.until_sample == 0 {
            self.sample.push(row, byte);
            if self.sample.len() >= self.limits.sample << self.samples_taken.min(2) {
                tune(&mut self.dfa, stepper, &std::mem::take(&mut self.sample));
                self.samples_taken = self.samples_taken.saturating_add(1);
                self.until_sample = self.limits.sample << (2 * self.samples_taken.min(6));
            }
        }
        Ok(())
    }

    /// Makes room in a full DFA in the middle of a run, if it has been worth its making.
    #[cold]
    fn flush(&mut self, stepper: &mut Stepper, cursor: &mut Cursor, log: &Log) -> Result<(), OverBudget> {
        let now = self.bytes_read + cursor.at as u64;
        if now.saturating_sub(self.flushed_at) <= (BYTES_WORTH_A_TRANSITION * self.dfa.work) as u64 {
            return Err(OverBudget);
        }
        cursor.link = self.dfa.flush(stepper, self.dfa.row(cursor.link));
        if !log.has_forks() {
            self.dfa.forks.clear();
        }
        (self.flushed_at, self.until_sample) = (now, self.limits.sample);
        (self.sample, self.samples_taken) = (Sample::default(), 0);
        Ok(())
    }

    /// Hears that the two-phase parser took over a run and read so many bytes. When it has cost many times what
    /// the DFA did, the DFA is begun again, since the input may have moved on to other states.
    pub fn note_fallback(&mut self, stepper: &mut Stepper, bytes: usize) {
        self.fallback_bytes += bytes;
        if self.fallback_bytes > 10 * BYTES_WORTH_A_TRANSITION * self.dfa.work.max(self.limits.sample) {
            *self = Table::new(stepper, self.scanner, self.limits);
        }
    }
}

#[inline(always)]
fn is_over(cursor: &Cursor, len: usize) -> bool {
    cursor.at == len || matches!(cursor.link.target(), Target::Final(_))
}
