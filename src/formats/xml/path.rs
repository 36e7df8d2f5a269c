//! The open elements, and how many elder siblings of the same name each has.

use std::fmt::Write;
use std::ops::Range;

use super::chars::is_same;

/// An element counts its children under so many names, each so long at most, which bounds its memory.
const COUNTED_NAMES: usize = 32;
const COUNTED_NAME_BYTES: usize = 100;
/// A longer path is shown without its middle.
const SHOWN_STEPS: usize = 16;

#[derive(Default)]
pub struct Path {
    names: String,
    /// The kinds of child of the document, then those of each open element in turn.
    kinds: Vec<Kind>,
    open: Vec<Open>,
}

struct Kind {
    name: Range<usize>,
    /// 0 for a name that is not counted, which is forgotten when its element closes.
    count: u64,
}

struct Open {
    kind: usize,
    /// Where the kinds of its children start.
    children: usize,
}

impl Path {
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The name of the innermost element.
    #[inline(always)]
    pub fn name(&self) -> &str {
        self.open.last().map_or("", |open| &self.names[self.kinds[open.kind].name.clone()])
    }

    #[inline(always)]
    pub fn push(&mut self, name: &str) {
        let first = self.open.last().map_or(0, |open| open.children);
        let has_name = |kind: &Kind| is_same(&self.names.as_bytes()[kind.name.clone()], name.as_bytes());
        let kind = match self.kinds[first..].iter().position(has_name) {
            Some(index) => {
                self.kinds[first + index].count += 1;
                first + index
            }
            None => {
                let is_counted = self.kinds.len() - first < COUNTED_NAMES && name.len() <= COUNTED_NAME_BYTES;
                let start = self.names.len();
                self.names.push_str(name);
                self.kinds.push(Kind { name: start..self.names.len(), count: is_counted.into() });
                self.kinds.len() - 1
            }
        };
        self.open.push(Open { kind, children: self.kinds.len() });
    }

    #[inline(always)]
    pub fn pop(&mut self) {
        let Some(open) = self.open.pop() else { return };
        let kept = open.children - usize::from(self.kinds[open.kind].count == 0);
        if let Some(first_dropped) = self.kinds.get(kept) {
            self.names.truncate(first_dropped.name.start);
            self.kinds.truncate(kept);
        }
    }

    pub fn show(&self) -> String {
        let hidden = SHOWN_STEPS / 2..self.open.len().saturating_sub(SHOWN_STEPS / 2);
        let mut shown = String::new();
        for (depth, open) in self.open.iter().enumerate() {
            let Kind { name, count } = &self.kinds[open.kind];
            let name = &self.names[name.clone()];
            let _ = match count {
                _ if hidden.contains(&depth) => shown.write_str(if depth == hidden.start { "/…" } else { "" }),
                0 | 1 => write!(shown, "/{name}"),
                _ => write!(shown, "/{name}[{count}]"),
            };
        }
        shown
    }
}
