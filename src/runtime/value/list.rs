//! Lists: the tail of a shared vector.
//!
//! The unused slots before a list let it lose items at the front, even while shared, and gain them there,
//! both in amortised constant time. So recursion down a list and `[x] ++ rest` are linear.
#![deny(unsafe_code)]

use std::ops::Range;

use super::Value;
use crate::runtime::stop::{Outcome, Stop};

/// The most items in one list or map.
pub const MAX_ITEMS: usize = 1 << 28;

#[inline(always)]
pub fn reserve(vector: &mut Vec<Value>, more: usize) -> Outcome {
    if vector.capacity() - vector.len() < more { grow(vector, more) } else { Ok(()) }
}

#[cold]
fn grow(vector: &mut Vec<Value>, more: usize) -> Outcome {
    if vector.len().saturating_add(more) > MAX_ITEMS {
        return Err(Stop::limit(format!("a list has more than the limit of {MAX_ITEMS} items")));
    }
    vector.try_reserve(more).map_err(|_| Stop::out_of_memory("a list"))
}

impl Value {
    #[inline]
    pub fn list_of(items: impl IntoIterator<Item = Value>) -> Outcome<Value> {
        let items = items.into_iter();
        let expected = items.size_hint().0;
        let mut list = Value::new_list(expected);
        let vector = list.vector_mut().0;
        reserve(vector, expected)?;
        for item in items {
            reserve(vector, 1)?;
            vector.push(item);
        }
        Ok(list)
    }

    #[inline]
    pub fn pair(first: Value, second: Value) -> Value {
        let mut pair = Value::new_list(2);
        pair.vector_mut().0.extend([first, second]);
        pair
    }

    #[inline(always)]
    pub fn items(&self) -> &[Value] {
        &self.vector()[self.payload as usize..]
    }

    #[inline(always)]
    pub fn items_mut(&mut self) -> &mut [Value] {
        let (vector, start) = self.vector_mut();
        &mut vector[*start as usize..]
    }

    #[inline(always)]
    pub fn push(&mut self, item: Value) -> Outcome {
        let vector = self.vector_mut().0;
        reserve(vector, 1)?;
        vector.push(item);
        Ok(())
    }

    /// Adds the items of `other` at the back, by copying whichever list costs less.
    pub fn append(&mut self, mut other: Value) -> Outcome {
        if other.is_sole_owner() && other.items().len() > 2 * self.items().len() + 4 {
            other.prepend(self.items())?;
            *self = other;
        } else if !other.items().is_empty() {
            let vector = self.vector_mut().0;
            reserve(vector, other.items().len())?;
            vector.extend_from_slice(other.items());
        }
        Ok(())
    }

    fn prepend(&mut self, items: &[Value]) -> Outcome {
        let (vector, start) = self.vector_mut();
        if (*start as usize) < items.len() {
            let slack = items.len() + vector.len().min(MAX_ITEMS.saturating_sub(vector.len() + items.len())) / 2;
            reserve(vector, slack)?;
            vector.splice(0..0, std::iter::repeat_n(Value::NONE, slack));
            *start += slack as u64;
        }
        *start -= items.len() as u64;
        vector[*start as usize..][..items.len()].clone_from_slice(items);
        Ok(())
    }

    pub fn sublist(mut self, range: Range<usize>) -> Outcome<Value> {
        let mostly_unused = range.len() * 3 < self.vector().len();
        let loses_back = range.end < self.items().len();
        if mostly_unused || (loses_back && !self.is_sole_owner()) {
            return Value::list_of(self.items()[range].iter().cloned());
        }
        if loses_back {
            let (vector, start) = self.vector_mut();
            vector.truncate(*start as usize + range.end);
        }
        self.payload += range.start as u64;
        Ok(self)
    }
}
