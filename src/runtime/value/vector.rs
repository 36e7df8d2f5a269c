//! The storage of lists and closures, which is quick to let go of and is used again.

use std::cell::{Cell, RefCell};
use std::hint::select_unpredictable;
use std::mem::{ManuallyDrop, offset_of};
use std::ptr::NonNull;

use super::{Shared, Value};

pub(super) type Vector = Box<Shared<Items>>;

pub(super) struct Items {
    values: Vec<Value>,
    /// If it is known that the values own nothing but pieces of one text: its head, and then how many they are.
    pieces_of: Option<NonNull<u8>>,
    piece_count: usize,
}

impl Items {
    /// The offsets of the fields, for native code.
    pub const VALUES: usize = offset_of!(Items, values);
    pub const PIECES: [usize; 2] = [offset_of!(Items, pieces_of), offset_of!(Items, piece_count)];

    #[inline(always)]
    pub fn values(&self) -> &Vec<Value> {
        &self.values
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut Vec<Value> {
        self.pieces_of = None;
        &mut self.values
    }

    /// # Safety
    /// `count` of the values are pieces of `text`, and the rest are scalars.
    #[inline(always)]
    pub unsafe fn note_pieces(&mut self, text: &Value, count: usize) {
        // With no piece among them, nothing keeps the text alive.
        (self.pieces_of, self.piece_count) =
            (Some(select_unpredictable(count > 0, text.head, Value::NONE.head)), count);
    }

    /// Empties it at one stroke, if it holds only scalars and pieces of a text that lives on.
    #[inline(always)]
    pub fn release_pieces(&mut self) -> bool {
        let known = self.pieces_of.take().map(|head| (head, self.piece_count));
        let Some((head, pieces)) = known.or_else(|| self.count_pieces()) else { return false };
        match ManuallyDrop::new(Value { head, payload: 0 }).owners() {
            Some(owners) if owners.get() <= pieces => return false,
            Some(owners) => owners.set(owners.get() - pieces),
            None => {}
        }
        // SAFETY: shortening is always safe, and what the values owned has just been given up.
        unsafe { self.values.set_len(0) };
        true
    }

    /// The one allocation that the values own, and how many own it. A scalar's head stands for none.
    #[inline(always)]
    fn count_pieces(&self) -> Option<(NonNull<u8>, usize)> {
        // Scalars' tags are odd, and below every allocation's address.
        let (mut highest, mut lowest, mut scalars) = (Value::NONE.head, usize::MAX, 0);
        for value in &self.values {
            let scalar = value.head.addr().get() & 1;
            highest = select_unpredictable(value.head > highest, value.head, highest);
            lowest = lowest.min(value.head.addr().get() | scalar.wrapping_neg());
            scalars += scalar;
        }
        (lowest >= highest.addr().get()).then_some((highest, self.values.len() - scalars))
    }
}

const TUPLE_CAPACITY: usize = 4;
const MAX_SPARE_CAPACITY: usize = 64;
const MAX_SPARES: usize = 64;

thread_local! {
    /// Emptied vectors, of tuple size and larger, so that a line's lists and tuples cost no allocation.
    static SPARES: RefCell<[Vec<Vector>; 2]> = const { RefCell::new([Vec::new(), Vec::new()]) };
}

/// `None` while the thread is ending. Unlike `with`, `try_with` is inlined.
#[inline(always)]
fn with_spares<T>(change: impl FnOnce(&mut [Vec<Vector>; 2]) -> T) -> Option<T> {
    SPARES.try_with(|spares| change(&mut spares.borrow_mut())).ok()
}

#[inline]
pub(super) fn spare_vector(len: usize) -> Vector {
    let spare = with_spares(|[small, large]| match len {
        1..=TUPLE_CAPACITY => small.pop(),
        _ => large.pop().or_else(|| small.pop()),
    });
    spare.flatten().unwrap_or_else(|| {
        let values = Vec::with_capacity(len.min(MAX_SPARE_CAPACITY));
        Box::new(Shared { owners: Cell::new(1), contents: Items { values, pieces_of: None, piece_count: 0 } })
    })
}

#[inline]
pub(super) fn recycle(vector: Vector) {
    let capacity = vector.contents.values.capacity();
    with_spares(|spares| {
        let spares = &mut spares[usize::from(capacity > TUPLE_CAPACITY)];
        if capacity <= MAX_SPARE_CAPACITY && spares.len() < MAX_SPARES {
            spares.push(vector);
        }
    });
}
