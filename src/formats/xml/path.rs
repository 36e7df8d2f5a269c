//! The open elements, and how many elder siblings of the same name each has.

use std::fmt::Write;
use std::ops::Range;

use crate::matcher::short::ShortName;

/// An element counts its children under so many names, each so long at most, which bounds its memory.
const COUNTED_NAMES: usize = 32;
const COUNTED_NAME_BYTES: usize = 100;
/// A longer path is shown without its middle.
const SHOWN_STEPS: usize = 16;

#[derive(Default)]
pub struct Path {
    /// Those of the open elements, and the long ones among `kinds`.
    names: String,
    /// The kinds of child of the document, then those of each open element in turn.
    kinds: Vec<Kind>,
    open: Vec<Open>,
}

struct Kind {
    /// Empty if the name is long.
    short: ShortName,
    long: Range<usize>,
    count: u64,
}

struct Open {
    name: Range<usize>,
    /// Its place among the siblings of its name, or 0 if they are not counted.
    number: u64,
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
        self.open.last().map_or("", |open| &self.names[open.name.clone()])
    }

    #[inline(always)]
    pub fn push(&mut self, name: &str, short: Option<ShortName>) {
        let number = match short {
            Some(short) => self.pass(short),
            None => self.pass_long(name),
        };
        let start = self.names.len();
        self.names.push_str(name);
        self.open.push(Open { name: start..self.names.len(), number, children: self.kinds.len() });
    }

    /// Counts one more child of the innermost element, and gives its number.
    #[inline(always)]
    pub fn pass(&mut self, short: ShortName) -> u64 {
        self.count(|kind, _| kind.short == short, |_| Kind { short, long: 0..0, count: 1 })
    }

    #[inline(never)]
    fn pass_long(&mut self, name: &str) -> u64 {
        if name.len() > COUNTED_NAME_BYTES {
            return 0;
        }
        let new = |names: &mut String| {
            names.push_str(name);
            Kind { short: ShortName::default(), long: names.len() - name.len()..names.len(), count: 1 }
        };
        self.count(|kind, names| kind.long.len() == name.len() && names[kind.long.clone()] == *name, new)
    }

    #[inline(always)]
    fn count(&mut self, is_it: impl Fn(&Kind, &str) -> bool, new: impl FnOnce(&mut String) -> Kind) -> u64 {
        let siblings = &mut self.kinds[self.open.last().map_or(0, |open| open.children)..];
        for kind in siblings.iter_mut() {
            if is_it(kind, &self.names) {
                kind.count += 1;
                return kind.count;
            }
        }
        if siblings.len() >= COUNTED_NAMES {
            return 0;
        }
        self.kinds.push(new(&mut self.names));
        1
    }

    #[inline(always)]
    pub fn pop(&mut self) {
        let Some(open) = self.open.pop() else { return };
        self.names.truncate(open.name.start);
        self.kinds.truncate(open.children);
    }

    pub fn show(&self) -> String {
        let hidden = SHOWN_STEPS / 2..self.open.len().saturating_sub(SHOWN_STEPS / 2);
        let mut shown = String::new();
        for (depth, Open { name, number, .. }) in self.open.iter().enumerate() {
            let name = &self.names[name.clone()];
            let _ = match number {
                _ if hidden.contains(&depth) => shown.write_str(if depth == hidden.start { "/…" } else { "" }),
                0 | 1 => write!(shown, "/{name}"),
                _ => write!(shown, "/{name}[{number}]"),
            };
        }
        shown
    }
}
