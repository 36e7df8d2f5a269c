//! A growing buffer that texts are copied into, short ones without a call or a loop.

use std::ops::Range;
use std::ptr;

use super::text::{MAX_LEN, PADDING, too_long};
use super::{Value, View};
use crate::formats::number;
use crate::runtime::stop::{Outcome, Stop};

#[derive(Default)]
pub struct Builder {
    bytes: Vec<u8>,
}

impl Builder {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.bytes.truncate(len);
    }

    /// Makes room for `more` bytes, and `PADDING` after them.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) -> Outcome {
        if self.bytes.capacity() - self.len() < more.saturating_add(PADDING) { self.grow(more) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Outcome {
        if self.len().saturating_add(more) > MAX_LEN {
            return Err(too_long());
        }
        let wanted = (self.len() + more).max(self.bytes.capacity().saturating_mul(2)).min(MAX_LEN) + PADDING;
        self.bytes.try_reserve_exact(wanted - self.len()).map_err(|_| Stop::out_of_memory("a text"))
    }

    #[inline]
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Outcome {
        self.reserve(bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    pub fn push_repeated(&mut self, bytes: &[u8], times: usize) -> Outcome {
        self.reserve(bytes.len().saturating_mul(times))?;
        match bytes {
            [byte] => self.bytes.resize(self.len() + times, *byte),
            _ => (0..times).for_each(|_| self.bytes.extend_from_slice(bytes)),
        }
        Ok(())
    }

    #[inline(always)]
    pub fn push_part(&mut self, text: &Value, range: Range<usize>) -> Outcome {
        const SHORT: usize = PADDING / 2;
        assert!(range.start <= range.end && range.end <= text.text_len(), "not within the text");
        let len = range.end - range.start;
        self.reserve(len)?;
        // SAFETY: `PADDING` bytes past the range may be read from any text, and have just been reserved here.
        unsafe {
            let (from, to) = (text.first_byte().add(range.start), self.bytes.as_mut_ptr().add(self.len()));
            ptr::copy_nonoverlapping(from, to, SHORT);
            if len > PADDING {
                ptr::copy_nonoverlapping(from, to, len);
            } else if len > SHORT {
                ptr::copy_nonoverlapping(from.add(SHORT), to.add(SHORT), SHORT);
            }
            self.bytes.set_len(self.len() + len);
        }
        Ok(())
    }

    /// Appends a text, or a number or `Bool` as it is shown.
    #[inline(always)]
    pub fn push(&mut self, value: &Value) -> Outcome {
        if value.is_text() { self.push_part(value, 0..value.text_len()) } else { self.push_shown(value) }
    }

    #[inline(never)]
    fn push_shown(&mut self, value: &Value) -> Outcome {
        match value.view() {
            View::Int(number) => self.push_bytes(itoa::Buffer::new().format(number).as_bytes()),
            View::Float(number) => self.push_bytes(number::show_float(number).as_bytes()),
            View::Bool(truth) => self.push_bytes(if truth { b"true" } else { b"false" }),
            _ => unreachable!("only scalars are shown"),
        }
    }

    /// Removes all from `start` on, as a text of its own.
    #[inline]
    pub fn split_off(&mut self, start: usize) -> Outcome<Value> {
        let text = Value::new_text(&self.bytes[start..]);
        self.truncate(start);
        text
    }
}
