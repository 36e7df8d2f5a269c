//! How values lie in memory, for native code, and the two things that it asks of their owners' counts.

use std::mem::{self, ManuallyDrop, offset_of};
use std::num::NonZero;
use std::ptr::NonNull;

use super::text::Buffer;
use super::vector::Items;
use super::{Shared, Value};

pub const SIZE: i32 = size_of::<Value>() as i32;
pub const HEAD: i32 = offset_of!(Value, head) as i32;
pub const PAYLOAD: i32 = offset_of!(Value, payload) as i32;

/// A scalar's head is its tag alone.
pub const TAG_BITS: i64 = super::TAG_BITS as i64;
pub const LIST: i64 = super::LIST as i64;
pub const INT: i64 = super::INT as i64;
pub const FLOAT: i64 = super::FLOAT as i64;
pub const BOOL: i64 = super::BOOL as i64;
pub const NOTHING: i64 = super::NOTHING as i64;

/// From a text's head to its buffer's count of owners.
pub const OWNERS: i32 = offset_of!(Buffer, owners) as i32;
/// From a text's head to its buffer's first byte. The low half of its payload is its start, and the high its length.
pub const TEXT_BYTES: i32 = size_of::<Buffer>() as i32;

/// From a list's head, tag and all, to its count of owners and to its items.
pub const LIST_OWNERS: i32 = offset_of!(Shared<Items>, owners) as i32 - LIST as i32;
const ITEMS: usize = offset_of!(Shared<Items>, contents) - super::LIST;
/// Likewise to the head of the one text that its items are known to be pieces of, or else zero, and to their number.
pub const PIECES: [i32; 2] = [(ITEMS + Items::PIECES[0]) as i32, (ITEMS + Items::PIECES[1]) as i32];

/// The offsets of a `Vec`'s three words.
#[derive(Clone, Copy)]
pub struct VecFields {
    pub pointer: i32,
    pub len: i32,
    pub capacity: i32,
}

impl VecFields {
    /// Of a `Vec<T>` at an offset. Their order is the compiler's choice, so this looks at one.
    pub fn at<T>(offset: usize) -> VecFields {
        const { assert!(size_of::<Vec<T>>() == size_of::<[usize; 3]>()) };
        let example = Vec::<T>::with_capacity(3);
        // SAFETY: it is that large, and with three fields of a word each it has no padding.
        let words: [usize; 3] = unsafe { mem::transmute_copy(&example) };
        let find = |word| offset + size_of::<usize>() * words.iter().position(|&it| it == word).expect("it has one");
        let [pointer, len, capacity] = [example.as_ptr().addr(), 0, example.capacity()].map(|it| find(it) as i32);
        VecFields { pointer, len, capacity }
    }

    /// From a list's head, tag and all. The list starts at the index in its payload.
    pub fn of_list() -> VecFields {
        VecFields::at::<Value>(ITEMS + Items::VALUES)
    }
}

/// # Safety
/// The words are those of a live value.
unsafe fn from_words(head: usize, payload: u64) -> ManuallyDrop<Value> {
    // SAFETY: no head is zero.
    let head = NonNull::with_exposed_provenance(unsafe { NonZero::new_unchecked(head) });
    ManuallyDrop::new(Value { head, payload })
}

/// Makes a register one more owner of a value.
///
/// # Safety
/// The words are those of a live value, or of a part of a live text.
pub unsafe extern "sysv64" fn assign(register: &mut Value, head: usize, payload: u64) {
    // SAFETY: the caller vouches for it.
    let value = unsafe { from_words(head, payload) };
    drop(mem::replace(register, Value::clone(&value)));
}

/// # Safety
/// The head is that of a value which the caller owned, and has forgotten.
pub unsafe extern "sysv64" fn release(head: usize) {
    // SAFETY: the caller vouches for it, and dropping does not read the payload.
    drop(ManuallyDrop::into_inner(unsafe { from_words(head, 0) }));
}
