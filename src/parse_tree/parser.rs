//! Parsing a text under either policy: for its whole tree, or for just where its groups are.

use super::greedy::Greedy;
use super::posix::Posix;
use super::{Event, Expression, Kept, Mark, Node, Tree};
use crate::matcher::mismatch::{Mismatch, locate};
use crate::matcher::{self, Engine, Matcher};
use crate::pattern::{Automaton, Tag, compile};
use crate::regular::{Algebra, Search};
use indexmap::IndexSet;

const LONG_TEXT_BYTES: usize = 256 << 10;

#[derive(Clone, Copy)]
pub struct Settings {
    pub posix: bool,
    /// Take the leftmost match in the text, not the text as a whole.
    pub search: bool,
    pub engine: Engine,
    /// Multiplies the work and memory allowed.
    pub budget: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { posix: false, search: false, engine: Engine::Auto, budget: 1 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    /// The byte of the text at which the tree's own text starts.
    pub start: usize,
    pub tree: Tree,
}

pub enum TreeParser {
    Greedy(Box<Greedy>),
    Posix(Box<Posix>),
}

impl TreeParser {
    pub fn new(regex: &Expression, settings: &Settings) -> Search<Self> {
        Ok(match settings.posix {
            true => TreeParser::Posix(Box::new(Posix::new(regex, settings)?)),
            false => TreeParser::Greedy(Box::new(Greedy::new(regex, regex.root(), settings)?)),
        })
    }

    /// Parses `block[..len]`. What follows that makes the matcher faster, and never affects the answer.
    pub fn parse(&mut self, block: &str, len: usize) -> Search<Option<Parse>> {
        match self {
            TreeParser::Greedy(greedy) => Ok(greedy.parse(block, len)),
            TreeParser::Posix(posix) => posix.parse(&block[..len]),
        }
    }
}

/// Finds the groups of the tree that a [`TreeParser`] would give. A group's binder is its number.
pub struct GroupParser {
    pub tags: Vec<Tag>,
    /// Absent under POSIX.
    matcher: Option<Matcher>,
    /// A text longer than this goes by its tree, where the matcher would store too many tags that nobody reads.
    longest_matched: usize,
    /// Built when it is first needed.
    trees: Option<TreeParser>,
    settings: Settings,
    /// For each node, its tags on entering and leaving. The whole match's come last.
    node_tags: Vec<[Option<u32>; 2]>,
    only_last: bool,
    events: Vec<matcher::Event>,
}

impl GroupParser {
    pub fn new(regex: &Expression, kept: Kept, settings: &Settings) -> Search<Self> {
        let (mut tags, mut matcher, mut trees) = (IndexSet::new(), None, None);
        if settings.posix {
            trees = Some(TreeParser::new(regex, settings)?);
        } else {
            let pattern = if settings.search { regex.ordered(kept).anywhere() } else { regex.ordered(kept) };
            let automaton = compile(&mut Algebra::with_budget(settings.budget), &[pattern])?;
            matcher = Some(Matcher::new(&automaton, settings.engine));
            tags.extend(automaton.tags);
        }
        let marks =
            regex.nodes().iter().map(|node| if let Node::Group { mark, .. } = *node { Some(mark) } else { None });
        let node_tags = marks.chain([Some(Mark::Capture(0))]).map(|mark| {
            let pair = match mark.filter(|&mark| regex.keeps(kept, mark)) {
                Some(Mark::Capture(binder)) => [Some(Tag::Open { binder }), Some(Tag::Close { binder })],
                Some(Mark::Repetition(repeat)) => [Some(Tag::BeginRepeat { repeat }), None],
                Some(Mark::Iteration(repeat)) => [None, Some(Tag::EndIteration { repeat })],
                None => [None, None],
            };
            pair.map(|tag| Some(tags.insert_full(tag?).0 as u32))
        });
        let (node_tags, only_last) = (node_tags.collect(), kept == Kept::Numbered);
        Ok(GroupParser {
            tags: tags.into_iter().collect(),
            matcher,
            longest_matched: if only_last && loops_over_group(regex) { LONG_TEXT_BYTES } else { usize::MAX },
            trees,
            settings: *settings,
            node_tags,
            only_last,
            events: Vec::new(),
        })
    }

    /// The tags that the parse of `block[..len]` passes, in order. With `Kept::Numbered`, all but the last passing of
    /// each may be left out.
    #[inline]
    pub fn parse(&mut self, regex: &Expression, block: &str, len: usize) -> Search<Option<&[matcher::Event]>> {
        if self.matcher.is_none() || len > self.longest_matched {
            return self.parse_by_tree(regex, block, len);
        }
        Ok(self.matcher.as_mut().and_then(|matcher| matcher.run(block.as_bytes(), len).map(|_| matcher.events())))
    }

    fn parse_by_tree(&mut self, regex: &Expression, block: &str, len: usize) -> Search<Option<&[matcher::Event]>> {
        let trees = self.trees.take().map_or_else(|| TreeParser::new(regex, &self.settings), Ok)?;
        let Some(Parse { start: mut at, tree }) = self.trees.insert(trees).parse(block, len)? else { return Ok(None) };
        let (events, tags) = (&mut self.events, self.tags.len());
        let most_events = if self.only_last { 16 * tags } else { usize::MAX };
        events.clear();
        let mut pass = |node: usize, side: usize, at| {
            events.extend(self.node_tags[node][side].map(|tag| matcher::Event { tag, at }));
            if events.len() > most_events {
                keep_last_of_each(events, tags);
            }
        };
        pass(regex.nodes().len(), 0, at);
        tree.walk(regex, |event| match event {
            Event::Enter(node) => pass(node.index(), 0, at),
            Event::Leave(node) => pass(node.index(), 1, at),
            Event::Char(_, member) => at += member.len_utf8(),
            Event::Bit(..) => {}
        });
        pass(regex.nodes().len(), 1, at);
        Ok(Some(&self.events[..]))
    }
}

fn keep_last_of_each(events: &mut Vec<matcher::Event>, tags: usize) {
    let mut seen = vec![false; tags];
    events.reverse();
    events.retain(|event| !std::mem::replace(&mut seen[event.tag as usize], true));
    events.reverse();
}

fn loops_over_group(regex: &Expression) -> bool {
    let mut has_group: Vec<bool> = Vec::new();
    for node in regex.nodes() {
        has_group.push(match *node {
            Node::Star { body, .. } if has_group[body.index()] => return true,
            Node::Choice(a, b) | Node::Concat(a, b) => has_group[a.index()] || has_group[b.index()],
            _ => matches!(node, Node::Group { .. }),
        });
    }
    false
}

/// Says where texts that do not parse go wrong. It builds nothing until one does.
#[derive(Default)]
pub struct Explainer {
    automaton: Option<Automaton>,
}

impl Explainer {
    /// `whole` is what to call the text.
    pub fn explain(&mut self, regex: &Expression, budget: u32, text: &str, whole: &str) -> Search<Mismatch> {
        let automaton = match self.automaton.take() {
            Some(automaton) => automaton,
            None => compile(&mut Algebra::with_budget(budget), &[regex.ordered(Kept::Nothing)])?,
        };
        Ok(locate(self.automaton.insert(automaton), text, whole))
    }
}
