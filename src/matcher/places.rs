//! The tags of a match in the forms that binders need, which native code writes without making events first.

use super::Event;

/// The place of an optional tag that was not passed.
pub const ABSENT: usize = usize::MAX;

/// Where the winning path last passed each tag, and perhaps the rows of one repetition.
pub struct Places {
    /// A tag that was not passed keeps what it had, unless it is optional.
    pub(super) by_tag: Box<[usize]>,
    pub(super) optional: Box<[u32]>,
    pub(super) rows: Option<(Columns, Rows)>,
}

impl Places {
    /// `tags` is more than the number of any tag.
    pub fn new(tags: usize, optional: Box<[u32]>, columns: Option<Columns>) -> Places {
        assert!(optional.iter().all(|&tag| (tag as usize) < tags));
        Places { by_tag: vec![0; tags].into(), optional, rows: columns.map(|columns| (columns, Rows::default())) }
    }

    /// They do not move while these places live.
    #[inline(always)]
    pub fn by_tag(&self) -> &[usize] {
        &self.by_tag
    }

    #[inline(always)]
    pub fn rows(&self) -> Option<&Rows> {
        self.rows.as_ref().map(|(_, rows)| rows)
    }

    #[inline]
    pub(super) fn set(&mut self, events: &[Event]) {
        self.optional.iter().for_each(|&tag| self.by_tag[tag as usize] = ABSENT);
        events.iter().for_each(|event| self.by_tag[event.tag as usize] = event.at);
        if let Some((columns, rows)) = &mut self.rows {
            rows.fill(columns, events);
        }
    }
}

/// The binders under one repetition, by their tags.
#[derive(Clone, Debug)]
pub struct Columns {
    pub end_iteration: u32,
    /// The tags that open and close each, and whether an iteration may lack it.
    pub binders: Vec<([u32; 2], bool)>,
    /// Indexed by tag.
    steps: Box<[Step]>,
}

/// In halves of a span.
#[derive(Clone, Copy, Debug)]
struct Step {
    /// Where in its row a tag's place goes. Any other tag writes the start of the next row, which is harmless.
    half: u32,
    advance: u32,
}

impl Columns {
    /// `tags` is more than the number of any tag.
    pub fn new(end_iteration: u32, tags: usize) -> Columns {
        Columns { end_iteration, binders: Vec::new(), steps: vec![Step { half: 0, advance: 0 }; tags].into() }
    }

    pub fn add(&mut self, tags: [u32; 2], is_optional: bool) {
        self.binders.push((tags, is_optional));
        let width = 2 * self.binders.len() as u32;
        self.steps.fill(Step { half: width, advance: 0 });
        for (half, &tag) in (0..).zip(self.binders.iter().flat_map(|(tags, _)| tags)) {
            self.steps[tag as usize].half = half;
        }
        self.steps[self.end_iteration as usize].advance = width;
    }

    /// Where in a row, in halves of a span, a tag's place goes, if it has one.
    pub fn half_of(&self, tag: u32) -> Option<usize> {
        self.steps.get(tag as usize).map(|step| step.half as usize).filter(|&half| half < 2 * self.binders.len())
    }
}

/// For each iteration, where each binder starts and ends. One that is absent ends at `ABSENT`.
#[derive(Default)]
pub struct Rows {
    /// The first `len` are those of the match, and the rest is room.
    pub(super) spans: Vec<[usize; 2]>,
    pub(super) len: usize,
}

impl Rows {
    /// The offsets of `spans` and `len`, for native code.
    pub const FIELDS: [usize; 2] = [std::mem::offset_of!(Rows, spans), std::mem::offset_of!(Rows, len)];

    #[inline(always)]
    pub fn spans(&self) -> &[[usize; 2]] {
        &self.spans[..self.len]
    }

    /// In one pass, with no branch that depends on the events.
    pub fn fill(&mut self, columns: &Columns, events: &[Event]) {
        let iterations = events.iter().filter(|event| event.tag == columns.end_iteration).count();
        self.len = iterations * columns.binders.len();
        self.spans.clear();
        self.spans.resize(self.len + columns.binders.len() + 1, [0, ABSENT]);
        let (halves, mut row) = (self.spans.as_flattened_mut(), 0);
        for event in events {
            let Step { half, advance } = columns.steps[event.tag as usize];
            halves[row + half as usize] = event.at;
            row += advance as usize;
        }
    }
}
