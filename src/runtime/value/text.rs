//! Texts: ranges of shared buffers.
//!
//! A buffer knows which part of it is in use. A text that ends where that part ends can grow into the slack
//! beyond, even while it is shared, because no other text can see those bytes; likewise at the front. That
//! is what keeps `++` from recopying. The part in use is always followed by `PADDING` initialised bytes, so
//! that short texts are copied, and all are matched, in whole vectors.
//!
//! Texts are UTF-8, with any elements among the characters as `matcher::flat` lays them out, but memory safety
//! never depends on it.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::hint::select_unpredictable;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::ptr::{self, NonNull};
use std::slice;

use super::{Value, list};
use crate::matcher::Matcher;
pub use crate::matcher::PADDING;
use crate::runtime::stop::{Outcome, Stop};

/// The most bytes in one text.
pub const MAX_LEN: usize = if usize::BITS > 32 { u32::MAX as usize } else { 1 << 30 };

/// Followed by `capacity + PADDING` bytes.
#[repr(C, align(8))]
pub struct Buffer {
    pub(super) owners: Cell<usize>,
    capacity: u32,
    /// Every text lies between these.
    front: Cell<u32>,
    back: Cell<u32>,
    /// A range known to be ASCII, so that indexing a long text does not scan it each time.
    ascii: Cell<(u32, u32)>,
}

fn layout(capacity: usize) -> Layout {
    Layout::from_size_align(size_of::<Buffer>() + capacity + PADDING, align_of::<Buffer>()).expect("within MAX_LEN")
}

#[cold]
pub fn too_long() -> Box<Stop> {
    Stop::limit(format!("a text is longer than the limit of {MAX_LEN} bytes"))
}

/// An empty text at offset `start` of a new buffer.
///
/// # Safety
/// `allocator` behaves as `alloc::alloc`. The caller initialises the padding before the text is used.
#[inline]
unsafe fn allocate(capacity: usize, start: usize, allocator: unsafe fn(Layout) -> *mut u8) -> Outcome<Value> {
    Value::check_len(capacity)?;
    // SAFETY: the layout is not empty.
    let head = NonNull::new(unsafe { allocator(layout(capacity)) }).ok_or_else(|| Stop::out_of_memory("a text"))?;
    let (front, back) = (Cell::new(start as u32), Cell::new(start as u32));
    let buffer = Buffer { owners: Cell::new(1), capacity: capacity as u32, front, back, ascii: Cell::default() };
    // SAFETY: the allocation is large enough and aligned.
    unsafe { head.cast().write(buffer) };
    Ok(Value { head, payload: pack(start, 0) })
}

/// # Safety
/// The buffer has no owner left.
pub unsafe fn free(buffer: *mut Buffer) {
    // SAFETY: this is the layout that it was allocated with.
    unsafe { alloc::dealloc(buffer.cast(), layout((*buffer).capacity as usize)) }
}

#[inline(always)]
fn pack(start: usize, len: usize) -> u64 {
    start as u64 | (len as u64) << 32
}

impl Value {
    /// A shorter text is quicker to copy than to grow.
    pub const WORTH_GROWING: usize = 128;

    #[inline(always)]
    pub fn check_len(len: usize) -> Outcome {
        if len > MAX_LEN { Err(too_long()) } else { Ok(()) }
    }

    #[inline]
    pub fn new_text(bytes: &[u8]) -> Outcome<Value> {
        Value::with_slack(0, [&[], bytes, &[]], 0)
    }

    /// A new text made of `bytes`, as `change` leaves them.
    #[inline]
    pub fn new_text_changed(bytes: &[u8], change: impl FnOnce(&mut [u8])) -> Outcome<Value> {
        let text = Value::new_text(bytes)?;
        // SAFETY: these bytes were just written, and nothing else owns them.
        change(unsafe { slice::from_raw_parts_mut(text.pointer(0), bytes.len()) });
        Ok(text)
    }

    #[inline(always)]
    fn with_slack(before: usize, parts: [&[u8]; 3], after: usize) -> Outcome<Value> {
        let len = parts[0].len() + parts[1].len() + parts[2].len();
        // SAFETY: the parts and then the padding are written, within the capacity asked for.
        unsafe {
            let mut text = allocate(before + len + after, before, alloc::alloc)?;
            let mut end = before;
            for part in parts.into_iter().filter(|part| !part.is_empty()) {
                ptr::copy_nonoverlapping(part.as_ptr(), text.pointer(end), part.len());
                end += part.len();
            }
            text.pointer(end).write_bytes(0, PADDING);
            text.buffer().back.set(end as u32);
            text.payload = pack(before, len);
            Ok(text)
        }
    }

    #[inline(always)]
    fn buffer(&self) -> &Buffer {
        assert!(self.is_text(), "not a text");
        // SAFETY: the tag of a text is 0, so its head is the address of a live buffer.
        unsafe { self.head.cast().as_ref() }
    }

    /// The address of an offset in the buffer.
    #[inline(always)]
    fn pointer(&self, offset: usize) -> *mut u8 {
        assert!(self.is_text(), "not a text");
        self.head.as_ptr().wrapping_add(size_of::<Buffer>() + offset)
    }

    #[inline(always)]
    fn start(&self) -> usize {
        self.payload as u32 as usize
    }

    /// In bytes.
    #[inline(always)]
    pub fn text_len(&self) -> usize {
        (self.payload >> 32) as usize
    }

    /// The first byte. `PADDING` more than the text's length may be read from there.
    #[inline(always)]
    pub(super) fn first_byte(&self) -> *const u8 {
        self.pointer(self.start())
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: a text's range is initialised, and is never written while the text lives.
        unsafe { slice::from_raw_parts(self.first_byte(), self.text_len()) }
    }

    pub fn str(&self) -> &str {
        simdutf8::basic::from_utf8(self.bytes()).expect("texts are UTF-8")
    }

    /// The size of the buffer that this text keeps alive.
    pub(super) fn pinned_bytes(&self) -> usize {
        self.buffer().capacity as usize
    }

    #[inline(always)]
    pub fn subtext(&self, range: Range<usize>) -> Value {
        Value::clone(&self.borrow_subtext(range))
    }

    /// Becomes a part of `text`, as cheaply as `clone_from`.
    #[inline(always)]
    pub fn set_to_subtext(&mut self, text: &Value, range: Range<usize>) {
        self.clone_from(&text.borrow_subtext(range));
    }

    /// The list of the parts in one column of a table of spans, with `None` for each that ends past the text. Does not
    /// branch on which those are.
    #[inline(always)]
    pub fn subtexts(&self, spans: &[[usize; 2]], column: usize, width: usize) -> Outcome<Value> {
        let (buffer, start, len) = (self.buffer(), self.start(), self.text_len());
        assert!(column < width);
        let count = spans.len() / width;
        let (mut list, mut pieces) = (Value::new_list(count), 0);
        let items = list.contents_mut().0;
        let vector = items.values_mut();
        list::reserve(vector, count)?;
        let mut span = spans.as_ptr().wrapping_add(column);
        for room in &mut vector.spare_capacity_mut()[..count] {
            // SAFETY: the table has this many rows, and the column is in each.
            let [from, to] = unsafe { span.read() };
            span = span.wrapping_add(width);
            let (present, from) = (to <= len, from.min(to));
            room.write(Value {
                head: select_unpredictable(present, self.head, Value::NONE.head),
                payload: select_unpredictable(present, pack(start.wrapping_add(from), to - from), 0),
            });
            pieces += usize::from(present);
        }
        buffer.owners.set(buffer.owners.get() + pieces);
        // SAFETY: the vector was empty, and these are the values that have just been written and counted.
        unsafe {
            vector.set_len(count);
            items.note_pieces(self, pieces);
        }
        Ok(list)
    }

    /// The result is not counted as an owner, so it must not outlive `self`.
    #[inline(always)]
    fn borrow_subtext(&self, range: Range<usize>) -> ManuallyDrop<Value> {
        assert!(self.is_text() && range.start <= range.end && range.end <= self.text_len(), "not within the text");
        ManuallyDrop::new(Value { head: self.head, payload: pack(self.start() + range.start, range.end - range.start) })
    }

    #[inline(always)]
    pub fn matched_by(&self, matcher: &mut Matcher) -> Option<u32> {
        self.with_padding(|bytes| matcher.run(bytes, self.text_len()))
    }

    /// Shows the text and `PADDING` more bytes to a function that makes no text grow.
    #[inline(always)]
    pub(super) fn with_padding<T>(&self, read: impl FnOnce(&[u8]) -> T) -> T {
        // SAFETY: all of it is initialised, and only growing a text or filling a block would change it.
        read(unsafe { slice::from_raw_parts(self.first_byte(), self.text_len() + PADDING) })
    }

    /// The `N` bytes from `at`, which run on into unspecified ones past the end of the text.
    #[inline(always)]
    pub fn window<const N: usize>(&self, at: usize) -> [u8; N] {
        assert!(N <= PADDING && at <= self.text_len());
        // SAFETY: the padding is initialised.
        unsafe { self.first_byte().add(at).cast::<[u8; N]>().read() }
    }

    /// A text of under 16 bytes as one word, padded with zeros. The lengths of words are unpredictable, so code
    /// that takes them whole is much quicker than a loop.
    #[inline(always)]
    pub fn short_text(&self) -> Option<u128> {
        let len = self.text_len();
        if len < 16 { Some(u128::from_le_bytes(self.window(0)) & !(u128::MAX << (8 * len))) } else { None }
    }

    /// Whether a range of this text's bytes is all ASCII.
    #[inline]
    pub fn is_ascii(&self, range: Range<usize>) -> bool {
        const WORTH_REMEMBERING: usize = 64;
        if self.short_text().is_some_and(|word| word & u128::from_le_bytes([0x80; 16]) == 0) {
            return true;
        }
        let bytes = &self.bytes()[range.clone()];
        if bytes.len() < WORTH_REMEMBERING {
            return bytes.is_ascii();
        }
        let (start, end) = ((self.start() + range.start) as u32, (self.start() + range.end) as u32);
        let known = &self.buffer().ascii;
        let (from, to) = Some(known.get()).filter(|&(from, to)| from <= end && start <= to).unwrap_or((start, start));
        let (before, after) = (from.saturating_sub(start) as usize, end.saturating_sub(to) as usize);
        let ascii = bytes[..before].is_ascii() && bytes[bytes.len() - after..].is_ascii();
        if ascii {
            known.set((from.min(start), to.max(end)));
        }
        ascii
    }

    /// `prefix ++ self ++ suffix`, in amortised time proportional to what is added.
    #[inline]
    pub fn extended(&self, prefix: &[u8], suffix: &[u8]) -> Outcome<Value> {
        let buffer = self.buffer();
        let (start, end) = (self.start(), self.start() + self.text_len());
        let alone = self.is_sole_owner();
        let fits_before = prefix.len() <= start && (alone || start == buffer.front.get() as usize);
        let fits_after = end + suffix.len() <= buffer.capacity as usize && (alone || end == buffer.back.get() as usize);
        if !((prefix.is_empty() || fits_before) && (suffix.is_empty() || fits_after)) {
            return self.copied_with_slack(prefix, suffix);
        }
        if alone {
            let (from, to) = buffer.ascii.get();
            buffer.ascii.set((from.clamp(start as u32, end as u32), to.clamp(start as u32, end as u32)));
        }
        let (new_start, new_end) = (start - prefix.len(), end + suffix.len());
        // SAFETY: these bytes are inside the buffer and outside every text, so nothing borrows them.
        unsafe {
            if !prefix.is_empty() {
                ptr::copy_nonoverlapping(prefix.as_ptr(), self.pointer(new_start), prefix.len());
                buffer.front.set(new_start as u32);
            }
            if !suffix.is_empty() {
                ptr::copy_nonoverlapping(suffix.as_ptr(), self.pointer(end), suffix.len());
                self.pointer(new_end).write_bytes(0, PADDING);
                buffer.back.set(new_end as u32);
            }
        }
        let mut longer = self.clone();
        longer.payload = pack(new_start, new_end - new_start);
        Ok(longer)
    }

    /// Leaves a little slack at an end that did not grow too, in case growth alternates between the two.
    #[inline(never)]
    fn copied_with_slack(&self, prefix: &[u8], suffix: &[u8]) -> Outcome<Value> {
        let len = prefix.len() + self.text_len() + suffix.len();
        let most = MAX_LEN.saturating_sub(len) / 2;
        let slack = |added: &[u8]| most.min(if added.is_empty() { len / 8 } else { len / 2 + 32 });
        Value::with_slack(slack(prefix), [prefix, self.bytes(), suffix], slack(suffix))
    }
}

/// A buffer that is filled from the front while texts are cut from the part already filled.
pub struct Block {
    /// The part filled. Its buffer counts as all in use, so that no text grows into the rest.
    filled: Value,
}

impl Block {
    pub const MAX_CAPACITY: usize = MAX_LEN;
    /// The offset of `text`, for native code.
    pub const TEXT: usize = std::mem::offset_of!(Block, filled);

    pub fn new(capacity: usize) -> Outcome<Block> {
        // SAFETY: all of it is initialised.
        let filled = unsafe { allocate(capacity, 0, alloc::alloc_zeroed)? };
        filled.buffer().back.set(capacity as u32);
        Ok(Block { filled })
    }

    pub fn capacity(&self) -> usize {
        self.filled.pinned_bytes()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.filled.text_len()
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        self.filled.bytes()
    }

    /// All that is filled.
    #[inline(always)]
    pub fn text(&self) -> &Value {
        &self.filled
    }

    pub fn unfilled(&mut self) -> &mut [u8] {
        // SAFETY: it is initialised, and no text covers it. Reading it as padding takes a raw pointer, or the
        // borrow in `with_padding`, which no caller that fills a block overlaps with this one.
        unsafe { slice::from_raw_parts_mut(self.filled.pointer(self.len()), self.capacity() - self.len()) }
    }

    /// Counts the first `added` bytes of `unfilled` as filled.
    pub fn advance(&mut self, added: usize) {
        assert!(added <= self.capacity() - self.len());
        self.filled.payload = pack(0, self.len() + added);
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.unfilled()[..bytes.len()].copy_from_slice(bytes);
        self.advance(bytes.len());
    }

    /// Empties the block, unless a text still points into it.
    pub fn try_clear(&mut self) -> bool {
        let unused = self.filled.is_sole_owner();
        if unused {
            self.filled.payload = pack(0, 0);
            self.filled.buffer().ascii.take();
        }
        unused
    }
}

/// A block that no text points into, so that another thread can have it.
pub struct Parcel(Block);

// SAFETY: the block is its buffer's only owner, and gives out no text until it has left the parcel.
unsafe impl Send for Parcel {}

impl Parcel {
    /// Copies the block only if some text still points into it.
    pub fn new(block: Block) -> Outcome<Parcel> {
        if block.filled.is_sole_owner() {
            return Ok(Parcel(block));
        }
        let mut copy = Block::new(block.capacity())?;
        copy.push(block.bytes());
        Ok(Parcel(copy))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The block, with no more than `len` bytes filled. `advance` brings back the rest.
    pub fn open(mut self, len: usize) -> Block {
        self.0.filled.payload = pack(0, len.min(self.0.len()));
        self.0
    }
}
