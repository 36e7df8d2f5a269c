//! Lines, binders and printing. Texts are read and copied in whole vectors, which their padding allows.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value as Word};

use super::calls::{self, LONGEST_INT};
use super::emit::Emitter;
use super::profile::Piece;
use super::slots::Words;
use crate::check::program::MatcherId;
use crate::machine_code::{MEMORY, block_arguments};
use crate::matcher::{ABSENT, PADDING, Rows};
use crate::runtime::bytecode::{Constant, RowWalk, Slot};
use crate::runtime::input::Reader;
use crate::runtime::machine::Machine;
use crate::runtime::output::Output;
use crate::runtime::value::layout::{HEAD, INT, TAG_BITS, TEXT_BYTES, VecFields};

const VECTOR: usize = 16;
/// A longer constant is copied like any other text.
const LONGEST_CONSTANT: usize = 8 * VECTOR;

/// The fields of the output's buffer, and its boundary and threshold, from the machine.
fn output_fields() -> (VecFields, i32, i32) {
    let [bytes, printed, threshold] = Output::FIELDS.map(|offset| offset_of!(Machine, output) + offset);
    (VecFields::at::<u8>(bytes), printed as i32, threshold as i32)
}

/// How a piece is written.
#[derive(Clone, Copy)]
enum Writing<'e> {
    Constant(&'e [u8]),
    /// So many bytes are copied without asking its length.
    Text(Slot, usize),
    Int(Slot),
}

impl<'e> Emitter<'e, '_, '_, '_> {
    /// The address and length of a slot's text.
    pub fn text(&mut self, slot: Slot) -> (Word, Word) {
        let text = self.words(slot);
        let tag = self.code.ins().band_imm_u(text.head, TAG_BITS);
        self.hand_over_if(tag);
        self.extent(text)
    }

    fn start_of(&mut self, text: Words) -> Word {
        let start = self.code.ins().ireduce(I32, text.payload);
        self.code.ins().uextend(I64, start)
    }

    fn extent(&mut self, text: Words) -> (Word, Word) {
        let start = self.start_of(text);
        let first = self.code.ins().iadd(text.head, start);
        (self.code.ins().iadd_imm_s(first, i64::from(TEXT_BYTES)), self.code.ins().ushr_imm_u(text.payload, 32))
    }

    fn text_payload(&mut self, start: Word, len: Word) -> Word {
        let high = self.code.ins().ishl_imm_u(len, 32);
        self.code.ins().bor(high, start)
    }

    /// Whether two slots are equal, if one is a short constant text.
    pub fn is_constant_text(&mut self, left: Slot, right: Slot) -> Option<Word> {
        let (other, wanted) = match (self.constant_in(left), self.constant_in(right)) {
            (_, Some(Constant::Text(text))) if text.len() <= PADDING => (left, text),
            (Some(Constant::Text(text)), _) if text.len() <= PADDING => (right, text),
            _ => return None,
        };
        let (first, len) = self.text(other);
        let mut differences = self.code.ins().bxor_imm_u(len, wanted.len() as i64);
        for (offset, bytes) in (0..).step_by(8).zip(wanted.as_bytes().chunks(8)) {
            let word = self.load(first, offset);
            let different = self.code.ins().bxor_imm_u(word, word_of(bytes));
            let different = self.code.ins().ishl_imm_u(different, 64 - 8 * bytes.len() as i64);
            differences = self.code.ins().bor(differences, different);
        }
        Some(self.code.ins().icmp_imm_u(IntCC::Equal, differences, 0))
    }

    /// As `Reader::listed_line`.
    pub fn next_line(&mut self, to: Slot, found: Block) {
        let [starts, next, unread, line, text] = Reader::FIELDS.map(|offset| offset_of!(Machine, input) + offset);
        let starts = VecFields::at::<u32>(starts);
        let (index, count) = (self.load(self.this, next as i32), self.load(self.this, starts.len));
        self.hand_over_when(index, IntCC::UnsignedGreaterThanOrEqual, count);
        let (first, offset) = (self.load(self.this, starts.pointer), self.code.ins().ishl_imm_u(index, 2));
        let address = self.code.ins().iadd(first, offset);
        let [start, after] = [-4, 0].map(|offset| self.code.ins().uload32(MEMORY, address, offset));
        let expected = self.load(self.this, unread as i32);
        self.hand_over_when(start, IntCC::NotEqual, expected);
        self.store(after, self.this, unread as i32);
        let number = self.load(self.this, line as i32);
        for (before, field) in [(index, next), (number, line)] {
            let more = self.code.ins().iadd_imm_u(before, 1);
            self.store(more, self.this, field as i32);
        }
        let len = self.code.ins().isub(after, start);
        let len = self.code.ins().iadd_imm_s(len, -1);
        let line = Words { head: self.load(self.this, text as i32 + HEAD), payload: self.text_payload(start, len) };
        self.share(to, line);
        self.code.ins().jump(found, &[]);
    }

    /// For a matcher that keeps places. Those of an arm that has matched are within its subject, and in order.
    pub fn bind(&mut self, subject: Slot, matcher: MatcherId, arm: u32, levels: &[Slot]) -> Option<()> {
        let places = self.machine.matchers.places(matcher)?.by_tag().as_ptr().expose_provenance();
        let plan = &self.machine.code.plans[matcher.0 as usize];
        let mut columns = plan.columns[arm as usize].iter().flat_map(|columns| &columns.levels);
        columns.all(|&level| levels[level as usize].is_static()).then_some(())?;
        let mut binders = plan.texts[arm as usize].clone();
        // A binder may have the subject's own register, which keeps the buffer alive until the last.
        binders.sort_by_key(|&(level, _)| levels[level as usize].index() == subject.index());
        let (whole, places) = (self.words(subject), self.constant(places as i64));
        for (level, capture) in binders {
            let span = [capture.open, capture.close].map(|tag| self.load(places, 8 * tag as i32));
            let (to, part) = (levels[level as usize], self.part(whole, span, capture.optional));
            match capture.optional && (subject.is_static() || to.index() != subject.index()) {
                true => self.share_optional_part(to, whole, part),
                false => self.share(to, part),
            }
        }
        Some(())
    }

    fn part(&mut self, whole: Words, [open, close]: [Word; 2], is_optional: bool) -> Words {
        let offset = self.start_of(whole);
        let (start, len) = (self.code.ins().iadd(offset, open), self.code.ins().isub(close, open));
        let mut part = Words { head: whole.head, payload: self.text_payload(start, len) };
        if is_optional {
            let (is_absent, none) = (self.code.ins().icmp_imm_s(IntCC::Equal, close, ABSENT as i64), self.none());
            part.head = self.code.ins().select(is_absent, none.head, part.head);
            part.payload = self.code.ins().select(is_absent, none.payload, part.payload);
        }
        part
    }

    /// The rows belong to a boxed matcher, which stays where it is once it is built.
    pub fn next_row(&mut self, walk: &RowWalk, cursor: Slot, subject: Slot, [yes, no]: [Block; 2]) -> Option<()> {
        const SPAN_BYTES: i32 = size_of::<[usize; 2]>() as i32;
        let rows = std::ptr::from_ref(self.machine.matchers.rows(walk.matcher)?).expose_provenance();
        let binders = &self.machine.code.plans[walk.matcher.0 as usize].columns.iter().flatten().next()?.tags.binders;
        let ([spans, len], rows, at) = (Rows::FIELDS, self.constant(rows as i64), self.payload(cursor));
        let (len, after) = (self.load(rows, len as i32), self.code.ins().iadd_imm_u(at, i64::from(walk.width)));
        let is_over = self.code.ins().icmp(IntCC::UnsignedGreaterThan, after, len);
        self.branch_off(is_over, no);
        self.set_payload(cursor, after);
        let first = self.load(rows, VecFields::at::<[usize; 2]>(spans).pointer);
        let offset = self.code.ins().ishl_imm_u(at, i64::from(SPAN_BYTES.ilog2()));
        let (row, whole) = (self.code.ins().iadd(first, offset), self.words(subject));
        for &(to, column) in &walk.to {
            let span = [0, SPAN_BYTES / 2].map(|half| self.load(row, column as i32 * SPAN_BYTES + half));
            let is_optional = binders[column as usize].1;
            let part = self.part(whole, span, is_optional);
            if is_optional { self.share_optional_part(to, whole, part) } else { self.share(to, part) }
        }
        self.code.ins().jump(yes, &[]);
        Some(())
    }

    pub fn mark(&mut self, to: Slot) {
        let (buffer, printed, _) = output_fields();
        let (len, printed) = (self.load(self.this, buffer.len), self.load(self.this, printed));
        let mark = self.code.ins().isub(len, printed);
        self.set_scalar(to, INT, mark);
    }

    fn writing(&self, slot: Slot, seen: Piece, runs: u32) -> Option<Writing<'e>> {
        Some(match self.constant_in(slot) {
            Some(Constant::Text(text)) if text.len() <= LONGEST_CONSTANT => Writing::Constant(text.as_bytes()),
            _ if seen.ints == runs => Writing::Int(slot),
            _ if seen.texts == runs => {
                Writing::Text(slot, VECTOR << seen.longer.iter().filter(|&&it| it > runs / 32).count())
            }
            _ => return None,
        })
    }

    /// Also prints all since a mark, if there is one. One test for room covers all the pieces.
    pub fn write(&mut self, pieces: &[Slot], mark: Option<Slot>) -> Option<()> {
        let seen = &self.machine.native.seen[self.op];
        let writings = pieces.iter().zip(&seen.pieces).map(|(&slot, &piece)| self.writing(slot, piece, seen.runs));
        let writings: Vec<Writing> = writings.collect::<Option<_>>()?;
        let (buffer, printed, threshold) = output_fields();
        let len = self.load(self.this, buffer.len);
        let (mut most, mut fixed, mut wrong) = (len, PADDING, mark.map(|mark| self.payload(mark)));
        for &writing in &writings {
            let is_wrong = match writing {
                Writing::Constant(bytes) => {
                    fixed += bytes.len();
                    continue;
                }
                Writing::Text(slot, _) => {
                    let Words { head, payload } = self.words(slot);
                    let len = self.code.ins().ushr_imm_u(payload, 32);
                    most = self.code.ins().iadd(most, len);
                    self.code.ins().band_imm_u(head, TAG_BITS)
                }
                Writing::Int(slot) => {
                    fixed += LONGEST_INT;
                    let head = self.head(slot);
                    self.code.ins().bxor_imm_u(head, INT)
                }
            };
            wrong = Some(wrong.map_or(is_wrong, |wrong| self.code.ins().bor(wrong, is_wrong)));
        }
        wrong.into_iter().for_each(|wrong| self.hand_over_if(wrong));
        let most = self.code.ins().iadd_imm_u(most, fixed as i64);
        for bound in [buffer.capacity].into_iter().chain(mark.map(|_| threshold)) {
            let bound = self.load(self.this, bound);
            self.hand_over_when(most, IntCC::UnsignedGreaterThan, bound);
        }

        let first = self.load(self.this, buffer.pointer);
        let out = self.code.ins().iadd(first, len);
        let end = writings.into_iter().fold(out, |out, writing| self.write_piece(out, writing));
        let len = self.code.ins().isub(end, first);
        [buffer.len].into_iter().chain(mark.map(|_| printed)).for_each(|field| self.store(len, self.this, field));
        Some(())
    }

    /// Gives the address after it.
    fn write_piece(&mut self, out: Word, writing: Writing) -> Word {
        match writing {
            Writing::Constant(bytes) => {
                for (offset, chunk) in (0..).step_by(VECTOR).zip(bytes.chunks(VECTOR)) {
                    let word = if chunk.len() <= 8 {
                        self.constant(word_of(chunk))
                    } else {
                        let padded: Vec<u8> = chunk.iter().copied().chain([0; VECTOR]).take(VECTOR).collect();
                        let constant = self.code.func.dfg.constants.insert(padded.into());
                        self.code.ins().vconst(I8X16, constant)
                    };
                    self.store(word, out, offset);
                }
                self.code.ins().iadd_imm_u(out, bytes.len() as i64)
            }
            Writing::Int(slot) => {
                let number = self.payload(slot);
                self.call(calls::write_int as *const (), &[out, number])
            }
            Writing::Text(slot, width) => {
                let text = self.words(slot);
                let (from, len) = self.extent(text);
                let (again, done, zero) = (self.code.create_block(), self.code.create_block(), self.constant(0));
                let copied = self.code.append_block_param(again, I64);
                self.code.ins().jump(again, &block_arguments([zero]));
                self.code.switch_to_block(again);
                let (source, target) = (self.code.ins().iadd(from, copied), self.code.ins().iadd(out, copied));
                for offset in (0..width as i32).step_by(VECTOR) {
                    let bytes = self.code.ins().load(I8X16, MEMORY, source, offset);
                    self.store(bytes, target, offset);
                }
                let more = self.code.ins().iadd_imm_u(copied, width as i64);
                let goes_on = self.code.ins().icmp(IntCC::UnsignedLessThan, more, len);
                self.code.ins().brif(goes_on, again, &block_arguments([more]), done, &[]);
                self.code.switch_to_block(done);
                self.code.ins().iadd(out, len)
            }
        }
    }
}

/// Up to eight bytes as a load would give them.
fn word_of(bytes: &[u8]) -> i64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | i64::from(byte))
}
