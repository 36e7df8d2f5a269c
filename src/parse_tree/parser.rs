//! Parsing a text under either policy: for its whole tree, or for just where its groups are.

use super::greedy::Greedy;
use super::posix::Posix;
use super::{Event, Expression, Kept, Mark, Node, Tree};
use crate::matcher::mismatch::{Mismatch, locate};
use crate::matcher::{self, Engine, Matcher};
use crate::pattern::{Automaton, Tag, compile};
use crate::regular::{Algebra, Search};
use indexmap::IndexSet;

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
    finder: Finder,
}

enum Finder {
    Greedy(Box<Matcher>),
    Posix {
        parser: Box<Posix>,
        /// For each node, its tags on entering and leaving. The whole match's come last.
        node_tags: Vec<[Option<u32>; 2]>,
        events: Vec<matcher::Event>,
    },
}

impl GroupParser {
    pub fn new(regex: &Expression, kept: Kept, settings: &Settings) -> Search<Self> {
        if !settings.posix {
            let pattern = if settings.search { regex.ordered(kept).anywhere() } else { regex.ordered(kept) };
            let automaton = compile(&mut Algebra::with_budget(settings.budget), &[pattern])?;
            let finder = Finder::Greedy(Box::new(Matcher::new(&automaton, settings.engine)));
            return Ok(GroupParser { tags: automaton.tags, finder });
        }
        let marks =
            regex.nodes().iter().map(|node| if let Node::Group { mark, .. } = *node { Some(mark) } else { None });
        let mut tags = IndexSet::new();
        let node_tags = marks.chain([Some(Mark::Capture(0))]).map(|mark| {
            let pair = match mark.filter(|&mark| regex.keeps(kept, mark)) {
                Some(Mark::Capture(binder)) => [Some(Tag::Open { binder }), Some(Tag::Close { binder })],
                Some(Mark::Repetition(repeat)) => [Some(Tag::BeginRepeat { repeat }), None],
                Some(Mark::Iteration(repeat)) => [None, Some(Tag::EndIteration { repeat })],
                None => [None, None],
            };
            pair.map(|tag| Some(tags.insert_full(tag?).0 as u32))
        });
        let (node_tags, parser) = (node_tags.collect(), Box::new(Posix::new(regex, settings)?));
        let finder = Finder::Posix { parser, node_tags, events: Vec::new() };
        Ok(GroupParser { tags: tags.into_iter().collect(), finder })
    }

    /// The tags that the parse of `block[..len]` passes, in order.
    #[inline]
    pub fn parse(&mut self, regex: &Expression, block: &str, len: usize) -> Search<Option<&[matcher::Event]>> {
        match &mut self.finder {
            Finder::Greedy(matcher) => Ok(matcher.run(block.as_bytes(), len).map(|_| matcher.events())),
            Finder::Posix { parser, node_tags, events } => Ok(parser.parse(&block[..len])?.map(|parse| {
                events.clear();
                read_tags(regex, &parse, node_tags, events);
                &events[..]
            })),
        }
    }
}

fn read_tags(regex: &Expression, parse: &Parse, node_tags: &[[Option<u32>; 2]], events: &mut Vec<matcher::Event>) {
    let mut pass = |tag: Option<u32>, at| events.extend(tag.map(|tag| matcher::Event { tag, at }));
    let ([open, close], mut at) = (node_tags[regex.nodes().len()], parse.start);
    pass(open, at);
    parse.tree.walk(regex, |event| match event {
        Event::Enter(node) => pass(node_tags[node.index()][0], at),
        Event::Leave(node) => pass(node_tags[node.index()][1], at),
        Event::Char(_, member) => at += member.len_utf8(),
        Event::Bit(..) => {}
    });
    pass(close, at);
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
