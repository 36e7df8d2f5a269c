//! `--as spans`: where the match and each group's last match lie.

use crate::cli::pieces::Printer;
use crate::matcher::Event;
use crate::parse_tree::{Expression, Group, Kept};
use crate::pattern::Tag;
use std::io::{self, Write};

pub struct Spans {
    tags: Vec<Tag>,
    /// For each group, the last one that is forgotten when it starts again: itself, or the last inside it.
    forgets: Vec<usize>,
    spans: Vec<Option<[usize; 2]>>,
}

impl Spans {
    pub fn new(regex: &Expression, tags: &[Tag], posix: bool) -> Self {
        let mut forgets: Vec<usize> = (0..=regex.names().len()).collect();
        if posix {
            reach_inside(&regex.groups(Kept::Numbered), &mut forgets);
        }
        Spans { tags: tags.to_vec(), spans: vec![None; forgets.len()], forgets }
    }

    pub fn write(&mut self, text: &str, events: &[Event], out: &mut Printer) -> io::Result<()> {
        self.spans.fill(None);
        let (mut bytes, mut chars) = (0, 0);
        for event in events {
            (bytes, chars) = (event.at, chars + text[bytes..event.at].chars().count());
            match self.tags[event.tag as usize] {
                Tag::Open { binder } => {
                    let group = binder as usize;
                    self.spans[group..=self.forgets[group]].fill(None);
                    self.spans[group] = Some([chars, chars]);
                }
                Tag::Close { binder } => self.spans[binder as usize].iter_mut().for_each(|span| span[1] = chars),
                _ => {}
            }
        }
        let [mut first, mut second] = [itoa::Buffer::new(); 2];
        for (group, span) in self.spans.iter().enumerate() {
            out.write_all(if group == 0 { b"[" } else { b"," })?;
            match *span {
                Some([start, end]) => ["[", first.format(start), ",", second.format(end), "]"]
                    .iter()
                    .try_for_each(|piece| out.write_all(piece.as_bytes()))?,
                None => out.write_all(b"null")?,
            }
        }
        out.write_all(b"]\n")
    }
}

fn reach_inside(groups: &[Group], forgets: &mut [usize]) {
    for group in groups {
        reach_inside(&group.inner, forgets);
        if let Some(last) = group.inner.last() {
            forgets[group.number as usize] = forgets[last.number as usize];
        }
    }
}
