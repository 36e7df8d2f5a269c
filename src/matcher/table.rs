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
    /// The bytes that the DFA may take.
    pub memory: usize,
    /// The bytes in the first sample, and the table look-ups before it.
    pub sample: usize,
    /// The inner loop is interrupted after this many bytes, so that a long subject is sampled too.
    pub window: usize,
}

impl Limits {
    pub const DEFAULT: Limits = Limits { memory: 6 << 20, sample: 4 << 10, window: 32 << 10 };
}

/// A full DFA is begun again when the fallback has read this many bytes for each of its transitions. The input
/// may have moved on to other states, and if not, little is lost.
const FALLBACK_PATIENCE: usize = 32;

pub struct Table {
    dfa: Dfa,
    scanner: Scanner,
    limits: Limits,
    /// Table look-ups left before the next sample. Strides that suit the input use few, and so are left alone.
    pub until_sample: usize,
    sample: Sample,
    samples_taken: u32,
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
            outcome = self.step(stepper, &bytes[..len], cursor, log);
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

    /// Hears that a run went over budget, and that the two-phase parser then read so many bytes.
    pub fn note_fallback(&mut self, stepper: &mut Stepper, bytes: usize) {
        self.fallback_bytes += bytes;
        if self.fallback_bytes > FALLBACK_PATIENCE * self.dfa.work.max(self.limits.sample) {
            *self = Table::new(stepper, self.scanner, self.limits);
        }
    }
}

#[inline(always)]
fn is_over(cursor: &Cursor, len: usize) -> bool {
    cursor.at == len || matches!(cursor.link.target(), Target::Final(_))
}
