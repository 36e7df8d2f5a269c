//! A growing buffer that texts are copied into, short ones without a call or a loop.

use std::ops::Range;
use std::ptr;

use super::text::{MAX_LEN, PADDING, too_long};
use super::{Value, View};
use crate::formats::number;
use crate::matcher::Substitution;
use crate::runtime::stop::{Outcome, Stop};

#[derive(Default)]
pub struct Builder {
    bytes: Vec<u8>,
}

/// # Safety
/// `len + PADDING` bytes can be read at `from` and written at `to`, and the two do not overlap.
#[inline(always)]
unsafe fn copy_padded(from: *const u8, to: *mut u8, len: usize) {
    const SHORT: usize = PADDING / 2;
    // SAFETY: no copy goes past the padding.
    unsafe {
        ptr::copy_nonoverlapping(from, to, SHORT);
        if len > PADDING {
            ptr::copy_nonoverlapping(from, to, len);
        } else if len > SHORT {
            ptr::copy_nonoverlapping(from.add(SHORT), to.add(SHORT), SHORT);
        }
    }
}

impl Builder {
    /// The offset of its `Vec`, for native code.
    pub const BYTES: usize = std::mem::offset_of!(Builder, bytes);

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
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

    /// For code that knows nothing of values. It may only add bytes.
    #[inline(always)]
    pub fn push_with<T>(&mut self, write: impl FnOnce(&mut Vec<u8>) -> T) -> Outcome<T> {
        let result = write(&mut self.bytes);
        Value::check_len(self.len()).map(|()| result)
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
        assert!(range.start <= range.end && range.end <= text.text_len(), "not within the text");
        let len = range.end - range.start;
        self.reserve(len)?;
        let end = self.len();
        // SAFETY: the range is in the text, and there is room for it and the padding.
        unsafe {
            copy_padded(text.first_byte().add(range.start), self.bytes.as_mut_ptr().add(end), len);
            self.bytes.set_len(end + len);
        }
        Ok(())
    }

    /// Goes a stretch at a time, so that the room for the worst case stays small.
    #[inline(always)]
    pub fn push_substituted(&mut self, text: &Value, substitution: &Substitution) -> Outcome {
        const STRETCH: usize = 4 << 10;
        let mut done = 0;
        while done < text.text_len() {
            let len = STRETCH.min(text.text_len() - done);
            self.reserve(len * Substitution::MOST_GROWTH)?;
            text.with_padding(|bytes| substitution.apply(&bytes[done..], len, &mut self.bytes));
            done += len;
        }
        Ok(())
    }

    /// As `push` of each, but keeping the length in a processor register from one text to the next.
    #[inline(always)]
    pub fn push_all<'v>(&mut self, values: impl Iterator<Item = &'v Value>) -> Outcome {
        let (mut start, mut end, mut capacity) = (self.bytes.as_mut_ptr(), self.len(), self.bytes.capacity());
        for value in values {
            if value.is_text() && end + value.text_len() + PADDING <= capacity {
                // SAFETY: there is room for the text and the padding.
                unsafe { copy_padded(value.first_byte(), start.add(end), value.text_len()) };
                end += value.text_len();
            } else {
                // SAFETY: all up to `end` has been written.
                unsafe { self.bytes.set_len(end) };
                self.push_slowly(value)?;
                (start, end, capacity) = (self.bytes.as_mut_ptr(), self.len(), self.bytes.capacity());
            }
        }
        // SAFETY: as above.
        unsafe { self.bytes.set_len(end) };
        Ok(())
    }

    /// Appends a text, or a number or `Bool` as it is shown.
    #[inline(always)]
    pub fn push(&mut self, value: &Value) -> Outcome {
        if value.is_text() { self.push_part(value, 0..value.text_len()) } else { self.push_slowly(value) }
    }

    #[inline(never)]
    fn push_slowly(&mut self, value: &Value) -> Outcome {
        if value.is_int() {
            return self.push_int(value.int());
        }
        match value.view() {
            View::Text(bytes) => self.push_bytes(bytes),
            View::Float(number) => self.push_bytes(number::show_float(number).as_bytes()),
            View::Bool(truth) => self.push_bytes(if truth { b"true" } else { b"false" }),
            _ => unreachable!("only scalars are shown"),
        }
    }

    #[inline(always)]
    fn push_int(&mut self, number: i64) -> Outcome {
        self.reserve(0)?;
        let end = self.len();
        match number::show_short_int(number) {
            Some((digits, len)) => {
                self.bytes.extend_from_slice(&digits);
                self.truncate(end + len);
            }
            None => self.bytes.extend_from_slice(itoa::Buffer::new().format(number).as_bytes()),
        }
        Ok(())
    }

    /// Removes all from `start` on, as a text of its own.
    #[inline]
    pub fn split_off(&mut self, start: usize) -> Outcome<Value> {
        let text = Value::new_text(&self.bytes[start..]);
        self.truncate(start);
        text
    }
}
