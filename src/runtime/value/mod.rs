//! Run-time values: two words each, reference counted, and copied on write.
//!
//! The low bits of the first word say what a value is. If they are even, the rest points to an allocation
//! that starts with its count of owners, so that copying and dropping need not ask which kind it is. A Rust
//! enum would be half as big again, and would branch on the kind for both.
//!
//! An option costs nothing: `Some(x)` is `x`, unless `x` is `None` under n `Some`s, which is `Nothing(n)`.
//! Tuples and records are lists. Asking a value for the wrong kind is a bug in the checker, and panics.
#![allow(unsafe_code)]

mod builder;
mod evacuate;
#[cfg(all(feature = "native", target_arch = "x86_64"))]
pub mod layout;
mod list;
mod map;
mod opaque;
mod order;
mod text;
mod vector;

use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::num::NonZero;
use std::ptr::NonNull;

pub use builder::Builder;
pub use evacuate::{Packer, evacuate};
pub use map::Map;
pub use text::{Block, Parcel};
use vector::{Items, Vector, recycle, spare_vector};

const TAG_BITS: usize = 7;
const TEXT: usize = 0;
const LIST: usize = 2;
const MAP: usize = 4;
const CLOSURE: usize = 6;
const INT: usize = 1;
const FLOAT: usize = 3;
const BOOL: usize = 5;
const NOTHING: usize = 7;

pub struct Value {
    head: NonNull<u8>,
    /// A scalar's bits, a text's range in its buffer, where a list starts in its vector, or a closure's function.
    payload: u64,
}

#[derive(Clone, Copy)]
pub enum View<'a> {
    Int(i64),
    Float(f64),
    Bool(bool),
    Nothing(u64),
    Text(&'a [u8]),
    List(&'a [Value]),
    Map(&'a Map),
    Closure,
}

#[repr(C, align(8))]
struct Shared<T> {
    owners: Cell<usize>,
    contents: T,
}

impl Value {
    pub const NONE: Value = Value::scalar(NOTHING, 0);

    const fn scalar(tag: usize, payload: u64) -> Value {
        Value { head: NonNull::without_provenance(NonZero::new(tag).unwrap()), payload }
    }

    #[inline(always)]
    fn boxed<T>(tag: usize, shared: Box<Shared<T>>, payload: u64) -> Value {
        Value { head: NonNull::from(Box::leak(shared)).cast().map_addr(|address| address | tag), payload }
    }

    #[inline(always)]
    fn tag(&self) -> usize {
        self.head.addr().get() & TAG_BITS
    }

    #[inline(always)]
    fn allocation<T>(&self) -> *mut T {
        self.head.as_ptr().map_addr(|address| address & !TAG_BITS).cast()
    }

    #[inline(always)]
    fn owners(&self) -> Option<&Cell<usize>> {
        // SAFETY: an even tag means a live allocation, whose first field is the count.
        (self.tag() & 1 == 0).then(|| unsafe { &*self.allocation() })
    }

    #[inline(always)]
    pub fn is_sole_owner(&self) -> bool {
        self.owners().is_some_and(|owners| owners.get() == 1)
    }

    /// Moves the value out, leaving one that owns nothing.
    #[inline(always)]
    pub fn take(&mut self) -> Value {
        mem::replace(self, Value::NONE)
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        match self.tag() {
            TEXT => View::Text(self.bytes()),
            LIST => View::List(self.items()),
            MAP => View::Map(self.map()),
            CLOSURE => View::Closure,
            INT => View::Int(self.int()),
            FLOAT => View::Float(self.float()),
            BOOL => View::Bool(self.bool()),
            _ => View::Nothing(self.payload),
        }
    }

    #[inline(always)]
    pub fn int(&self) -> i64 {
        self.payload as i64
    }

    /// Quicker than an assignment, for what is an `Int` already.
    #[inline(always)]
    pub fn set_int(&mut self, number: i64) {
        assert!(self.is_int(), "not an Int");
        self.payload = number as u64;
    }

    #[inline(always)]
    pub fn float(&self) -> f64 {
        f64::from_bits(self.payload)
    }

    #[inline(always)]
    pub fn bool(&self) -> bool {
        self.payload != 0
    }

    #[inline(always)]
    pub fn is_text(&self) -> bool {
        self.tag() == TEXT
    }

    #[inline(always)]
    pub fn is_int(&self) -> bool {
        self.tag() == INT
    }

    #[inline(always)]
    pub fn is_list(&self) -> bool {
        self.tag() == LIST
    }

    #[inline(always)]
    pub fn is_none(&self) -> bool {
        self.tag() == NOTHING && self.payload == 0
    }

    /// Becomes `Some(self)`.
    #[inline(always)]
    pub fn wrap(&mut self) {
        if self.tag() == NOTHING {
            self.payload += 1;
        }
    }

    /// A `Some` becomes what it holds.
    #[inline(always)]
    pub fn unwrap(&mut self) {
        if self.tag() == NOTHING {
            self.payload = self.payload.saturating_sub(1);
        }
    }

    /// An empty list that expects `len` items, or an unknown number if that is 0.
    #[inline]
    pub fn new_list(len: usize) -> Value {
        Value::boxed(LIST, spare_vector(len), 0)
    }

    pub fn new_closure(function: u32, captured: impl ExactSizeIterator<Item = Value>) -> Value {
        let mut vector = spare_vector(captured.len().max(1));
        vector.contents.values_mut().extend(captured);
        Value::boxed(CLOSURE, vector, function.into())
    }

    /// The function, and the values that it captured.
    #[inline(always)]
    pub fn closure(&self) -> (u32, &[Value]) {
        (self.payload as u32, self.vector())
    }

    #[inline(always)]
    fn vector(&self) -> &Vec<Value> {
        assert!(matches!(self.tag(), LIST | CLOSURE), "not a list");
        // SAFETY: the tag says what the allocation is. It changes only through a sole owner's `&mut`.
        unsafe { (*self.allocation::<Shared<Items>>()).contents.values() }
    }

    /// The vector behind a list, and where in it the list starts. Copies the list first if it is shared.
    #[inline(always)]
    fn vector_mut(&mut self) -> (&mut Vec<Value>, &mut u64) {
        let (items, start) = self.contents_mut();
        (items.values_mut(), start)
    }

    #[inline(always)]
    fn contents_mut(&mut self) -> (&mut Items, &mut u64) {
        assert!(self.tag() == LIST, "not a list");
        if !self.is_sole_owner() {
            self.unshare_list();
        }
        // SAFETY: this is a list, and has no other owner.
        (unsafe { &mut (*self.allocation::<Shared<Items>>()).contents }, &mut self.payload)
    }

    #[inline(never)]
    fn unshare_list(&mut self) {
        let mut copy = spare_vector(self.items().len());
        copy.contents.values_mut().extend_from_slice(self.items());
        *self = Value::boxed(LIST, copy, 0);
    }

    #[inline(always)]
    pub fn map(&self) -> &Map {
        assert!(self.tag() == MAP, "not a map");
        // SAFETY: as in `vector`.
        unsafe { &(*self.allocation::<Shared<Map>>()).contents }
    }

    /// Copies the map first if it is shared.
    #[inline(always)]
    pub fn map_mut(&mut self) -> &mut Map {
        if !(self.tag() == MAP && self.is_sole_owner()) {
            *self = self.map().clone().into();
        }
        // SAFETY: this is a map, and has no other owner.
        unsafe { &mut (*self.allocation::<Shared<Map>>()).contents }
    }

    /// Shows `visit` every value directly inside this one, whoever else owns them.
    ///
    /// # Safety
    /// Nothing else may borrow from this value's allocation meanwhile.
    unsafe fn visit_children(&mut self, visit: impl FnMut(&mut Value)) {
        // SAFETY: the tag says what the allocation is, and the caller vouches that the borrow is the only one.
        unsafe {
            match self.tag() {
                LIST | CLOSURE => {
                    (*self.allocation::<Shared<Items>>()).contents.values_mut().iter_mut().for_each(visit)
                }
                MAP => (*self.allocation::<Shared<Map>>()).contents.keys_and_values_mut().for_each(visit),
                _ => {}
            }
        }
    }

    fn is_container(&self) -> bool {
        matches!(self.tag(), LIST | MAP | CLOSURE)
    }
}

impl From<i64> for Value {
    #[inline(always)]
    fn from(number: i64) -> Value {
        Value::scalar(INT, number as u64)
    }
}

impl From<usize> for Value {
    #[inline(always)]
    fn from(number: usize) -> Value {
        Value::scalar(INT, number as u64)
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(number: f64) -> Value {
        Value::scalar(FLOAT, number.to_bits())
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Value {
        Value::scalar(BOOL, truth.into())
    }
}

impl From<Map> for Value {
    fn from(map: Map) -> Value {
        Value::boxed(MAP, Box::new(Shared { owners: Cell::new(1), contents: map }), 0)
    }
}

impl From<Option<Value>> for Value {
    #[inline(always)]
    fn from(option: Option<Value>) -> Value {
        let Some(mut value) = option else { return Value::NONE };
        value.wrap();
        value
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        if let Some(owners) = self.owners() {
            owners.set(owners.get() + 1);
        }
        Value { head: self.head, payload: self.payload }
    }

    /// A register mostly goes from one text to another in the same block, which changes no count.
    #[inline(always)]
    fn clone_from(&mut self, source: &Value) {
        if self.head == source.head {
            self.payload = source.payload;
        } else {
            drop(mem::replace(self, source.clone()));
        }
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        match self.owners() {
            // SAFETY: this was the last owner, and is not used again.
            Some(owners) if owners.get() == 1 => unsafe { destroy(self.head) },
            Some(owners) => owners.set(owners.get() - 1),
            None => {}
        }
    }
}

/// Frees an allocation and all that only it owns, however deeply that nests.
///
/// # Safety
/// `head` is that of a value which is its allocation's last owner, and which is not used again.
#[inline(never)]
unsafe fn destroy(head: NonNull<u8>) {
    let value = ManuallyDrop::new(Value { head, payload: 0 });
    if value.is_list() {
        let vector = value.allocation::<Shared<Items>>();
        // SAFETY: it came from a box of this type, and has no other owner.
        unsafe {
            if (*vector).contents.release_pieces() {
                return recycle(Box::from_raw(vector));
            }
        }
    }
    // SAFETY: the caller vouches for it.
    unsafe { destroy_deeply(head) }
}

/// # Safety
/// As for `destroy`.
#[inline(never)]
unsafe fn destroy_deeply(head: NonNull<u8>) {
    let mut postponed = Vec::new();
    let mut next = Some(Value { head, payload: 0 });
    while let Some(value) = next {
        // SAFETY: the caller vouches for the first, and only sole owners are postponed.
        unsafe { free(value, 0, &mut postponed) };
        next = postponed.pop();
    }
}

/// # Safety
/// `value` is its allocation's only owner.
unsafe fn free(value: Value, depth: u32, postponed: &mut Vec<Value>) {
    const MAX_RECURSION: u32 = 16;
    let value = ManuallyDrop::new(value);
    let mut release = |child: Value| match child.is_container() && child.is_sole_owner() {
        // SAFETY: just tested.
        true if depth < MAX_RECURSION => unsafe { free(child, depth + 1, postponed) },
        true => postponed.push(child),
        false => drop(child),
    };
    match value.tag() {
        // SAFETY: the buffer has no other owner.
        TEXT => unsafe { text::free(value.allocation()) },
        MAP => {
            // SAFETY: it came from a box of this type, and has no other owner.
            let mut map = unsafe { Box::from_raw(value.allocation::<Shared<Map>>()) };
            map.contents.keys_and_values_mut().for_each(|child| release(child.take()));
        }
        _ => {
            // SAFETY: as for a map.
            let mut vector: Vector = unsafe { Box::from_raw(value.allocation()) };
            if !vector.contents.release_pieces() {
                vector.contents.values_mut().drain(..).for_each(release);
            }
            recycle(vector);
        }
    }
}
