//! What a run of the DFA writes down, and how that becomes the winner's tags.
//!
//! A transition leaves up to two *marks*. A mark is a tag, if every path still alive passes it, and otherwise
//! a *fork*: a note of which history each new history continues, and with what tags. A log without forks is
//! already the answer. One with forks is read backwards from the winner's history.

use indexmap::IndexSet;

use super::Event;
use super::budget::{Budget, OverBudget};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(pub u16);

impl Mark {
    pub const NONE: Mark = Mark(Mark::FORK - 1);
    const FORK: u16 = 1 << 15;

    /// The mark of a tag, if its number is small enough to have one.
    pub fn tag(tag: u32) -> Option<Mark> {
        (tag < u32::from(Mark::NONE.0)).then_some(Mark(tag as u16))
    }
}

/// How a history comes from one before a transition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lineage {
    pub history: u32,
    pub tags: Box<[u32]>,
}

/// The forks of one DFA, each the lineage of every new history.
pub struct Forks {
    known: IndexSet<Box<[Lineage]>, foldhash::fast::RandomState>,
    budget: Budget,
}

impl Forks {
    pub fn new(memory: usize) -> Forks {
        Forks { known: IndexSet::default(), budget: Budget::new(memory) }
    }

    pub fn clear(&mut self) {
        self.known = IndexSet::default();
        self.budget.refund();
    }

    #[inline(always)]
    pub fn of(&self, mark: Mark) -> Option<&[Lineage]> {
        mark.0.checked_sub(Mark::FORK).map(|fork| &self.known[usize::from(fork)][..])
    }

    pub fn mark(&mut self, fork: &[Lineage]) -> Result<Mark, OverBudget> {
        const ALLOCATION: usize = 32;
        let index = match self.known.get_index_of(fork) {
            Some(index) => index,
            None if self.known.len() == usize::from(Mark::FORK) => return Err(OverBudget),
            None => {
                let tags: usize = fork.iter().map(|new| new.tags.len().next_multiple_of(8) * size_of::<u32>()).sum();
                self.budget.spend(2 * ALLOCATION + size_of_val(fork) + tags)?;
                self.known.insert_full(fork.into()).0
            }
        };
        Ok(Mark(Mark::FORK | index as u16))
    }
}

/// The most entries that are added to the log's room at once, or held with forks among them.
const CHUNK: usize = if cfg!(test) { 16 } else { 4096 };

/// Past this many entries, a buffer's memory is given back after the run that needed it.
const KEPT: usize = 4 * CHUNK;

#[derive(Default)]
pub struct Log {
    /// The first `len` are marks with their offsets. The rest is room that may be written without growing.
    pub entries: Vec<Event>,
    pub len: usize,
    /// The bits of all the marks written, which tell whether one was a fork.
    pub bits: u32,
    /// Entries before those, at about two bytes each, and the offset of the last.
    packed: Vec<u8>,
    packed_at: usize,
    /// The answer, when the entries are not.
    resolved: Vec<Event>,
    /// Whether there is more to forget than the entries.
    untidy: bool,
}

impl Log {
    #[inline]
    pub fn clear(&mut self) {
        (self.len, self.bits) = (0, 0);
        if self.untidy {
            self.tidy();
        }
    }

    #[cold]
    fn tidy(&mut self) {
        (self.packed, self.packed_at, self.untidy) = (Vec::new(), 0, false);
        for buffer in [&mut self.entries, &mut self.resolved] {
            buffer.truncate(KEPT);
            buffer.shrink_to(KEPT);
        }
    }

    #[inline]
    pub fn has_forks(&self) -> bool {
        self.bits & u32::from(Mark::FORK) != 0
    }

    #[inline]
    pub fn events(&self) -> &[Event] {
        if self.has_forks() { &self.resolved } else { &self.entries[..self.len] }
    }

    /// A place for an answer found some other way.
    pub fn bypass(&mut self) -> &mut Vec<Event> {
        (self.bits, self.untidy) = (Mark::FORK.into(), true);
        &mut self.resolved
    }

    /// Makes room for `count` more entries.
    #[inline]
    pub fn reserve(&mut self, count: usize) {
        if self.entries.len() - self.len < count {
            self.grow(count);
        }
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        if self.len >= CHUNK {
            self.untidy = true;
            if self.has_forks() {
                self.pack();
            }
        }
        let wanted = self.len + count + self.len.min(CHUNK);
        self.entries.resize(wanted.max(self.entries.len()), Event { tag: 0, at: 0 });
    }

    /// Unless the room would then be for more than `most` entries.
    #[cold]
    pub fn double_room(&mut self, most: usize) -> bool {
        let wanted = 2 * self.entries.len().max(8);
        if wanted <= most {
            self.entries.resize(wanted, Event { tag: 0, at: 0 });
            self.untidy |= wanted > KEPT;
        }
        wanted <= most
    }

    fn pack(&mut self) {
        for entry in &self.entries[..std::mem::take(&mut self.len)] {
            push_number(&mut self.packed, (entry.tag as u16).rotate_left(1).into());
            push_number(&mut self.packed, entry.at - self.packed_at);
            self.packed_at = entry.at;
        }
    }

    pub fn write(&mut self, mark: Mark, at: usize) {
        self.reserve(1);
        self.entries[self.len] = Event { tag: mark.0.into(), at };
        self.len += 1;
        self.bits |= u32::from(mark.0);
    }

    /// Turns the log into the tags of the path that ends at `end` as `last` says.
    #[inline]
    pub fn finish(&mut self, forks: &Forks, last: &Lineage, end: usize) {
        if self.has_forks() {
            return self.resolve(forks, last, end);
        }
        for &tag in &last.tags {
            self.reserve(1);
            self.entries[self.len] = Event { tag, at: end };
            self.len += 1;
        }
    }

    fn resolve(&mut self, forks: &Forks, last: &Lineage, end: usize) {
        let events = &mut self.resolved;
        events.clear();
        let mut history = follow(last, end, events);
        for entry in self.entries[..self.len].iter().rev() {
            history = undo(forks, history, Mark(entry.tag as u16), entry.at, events);
        }
        while !self.packed.is_empty() {
            let distance = pop_number(&mut self.packed);
            let mark = Mark((pop_number(&mut self.packed) as u16).rotate_right(1));
            history = undo(forks, history, mark, self.packed_at, events);
            self.packed_at -= distance;
        }
        events.reverse();
        self.untidy |= events.len() > KEPT;
    }
}

/// Reports the tags that a mark gave to a history, last first, and gives the history before it.
#[inline(always)]
fn undo(forks: &Forks, history: u32, mark: Mark, at: usize, events: &mut Vec<Event>) -> u32 {
    match forks.of(mark) {
        Some(fork) => follow(&fork[history as usize], at, events),
        None => {
            events.push(Event { tag: mark.0.into(), at });
            history
        }
    }
}

#[inline(always)]
fn follow(lineage: &Lineage, at: usize, events: &mut Vec<Event>) -> u32 {
    for &tag in lineage.tags.iter().rev() {
        events.push(Event { tag, at });
    }
    lineage.history
}

/// Writes seven bits a byte, highest first, and flags the first byte so that it can be read backwards.
fn push_number(bytes: &mut Vec<u8>, number: usize) {
    let top = (number | 1).ilog2() / 7;
    bytes.extend((0..=top).rev().map(|group| (number >> (7 * group)) as u8 & 0x7f | u8::from(group == top) << 7));
}

fn pop_number(bytes: &mut Vec<u8>) -> usize {
    let (mut number, mut shift) = (0, 0);
    while let Some(byte) = bytes.pop() {
        number |= usize::from(byte & 0x7f) << shift;
        shift += 7;
        if byte >= 0x80 {
            break;
        }
    }
    number
}
