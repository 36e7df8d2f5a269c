//! A deterministic tree automaton, built a transition at a time.
//!
//! A *node* stands for all the tests that are under way on one sequence. An element is taken in two halves. First
//! the node and the name give a *question*: the shapes that some thread cares about. Those whose attributes fit
//! start a node for the content. Where that ends, its *verdict* is the shapes that the element has, and the
//! question and the verdict give the edge.

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::glances::Glances;
use super::grammar::{Grammar, Item};
use super::names::Name;
use crate::matcher::alphabet::CONTINUATION;
use crate::matcher::budget::Budget;
use crate::matcher::flat::Element;
use crate::matcher::log::{Forks, Lineage, Mark};
use crate::matcher::threads::{Origin, Trails, decode};
use crate::pattern::StateId;

pub type NodeId = u32;

/// Every test has failed.
pub const DEAD: NodeId = 0;
const UNKNOWN: u32 = u32::MAX;
/// Roughly what an entry of a hash table costs, beside its own bytes.
const OVERHEAD: usize = 64;

/// One test under way.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Track {
    /// Absent if it is not of an element's content.
    pub shape: Option<u32>,
    pub sequence: u32,
    /// With none, it has passed whatever follows. One that has failed is left out of its node.
    pub threads: Box<[StateId]>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Key {
    /// Whether the winning path is wanted. There is then one track, and its threads are ranked.
    pub ranked: bool,
    pub tracks: Box<[Track]>,
}

pub struct Node {
    /// Nothing that follows can change the result.
    pub decided: bool,
    pub takes_text: bool,
    /// Where any characters, one or more, are known to lead with no mark. `DEAD` if there is no such place.
    pub after_text: NodeId,
    /// Every character does the same.
    uniform: bool,
    /// Some test passes if the sequence ends here.
    pub can_end: bool,
    pub verdict: u32,
    /// If ranked: the arm and the path that win if the sequence ends here.
    pub ending: Option<(u32, Lineage)>,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub next: NodeId,
    pub mark: Mark,
}

impl Edge {
    pub const UNKNOWN: Edge = Edge { next: UNKNOWN, mark: Mark::NONE };
}

pub struct Question {
    name: Name,
    asker: NodeId,
    pub shapes: Box<[u32]>,
    /// Some element of this name might be taken.
    pub possible: bool,
    /// One that has none of the shapes is not.
    pub needs_shape: bool,
    /// The node for the content of an element that has no attributes and nothing opaque.
    bare: NodeId,
    /// The last verdict, and its edge.
    last: (u32, Edge),
}

pub struct Table<'t> {
    pub grammar: Grammar<'t>,
    pub keys: IndexSet<Key, RandomState>,
    pub nodes: Vec<Node>,
    /// For each node, an edge for each column of the alphabet.
    edges: Vec<Edge>,
    /// For each node, an index into `questions` for each name.
    asked: Vec<u32>,
    pub questions: Vec<Question>,
    answers: HashMap<(u32, u32), Edge>,
    pub glances: Glances,
    pub verdicts: IndexSet<Box<[u32]>, RandomState>,
    /// The node for a content, by the shapes that the element may still have.
    openings: HashMap<Box<[u32]>, NodeId>,
    /// The node at the start of each sequence, unranked and ranked.
    starts: Vec<NodeId>,
    /// Outlives `flush`, since a log refers to it.
    pub forks: Forks,
    /// Some edge lacks its mark.
    pub out_of_forks: bool,
    budget: Budget,
    /// What has been added since the budget ran out.
    pub excess: usize,
    fitting: Vec<u32>,
}

impl<'t> Table<'t> {
    pub fn new(grammar: Grammar<'t>, memory: usize) -> Self {
        let mut table = Table {
            starts: vec![UNKNOWN; 2 * grammar.trees.sequences.len()],
            grammar,
            keys: IndexSet::default(),
            nodes: Vec::new(),
            edges: Vec::new(),
            asked: Vec::new(),
            questions: Vec::new(),
            answers: HashMap::default(),
            glances: Glances::new(),
            verdicts: IndexSet::default(),
            openings: HashMap::default(),
            forks: Forks::new(memory / 4),
            out_of_forks: false,
            budget: Budget::new(memory),
            excess: 0,
            fitting: Vec::new(),
        };
        table.node(Key::default());
        table
    }

    /// Forgets everything but these nodes, which get new numbers.
    pub fn flush<'k>(&mut self, kept: impl Iterator<Item = &'k mut NodeId>) {
        let old = std::mem::take(&mut self.keys);
        self.nodes.clear();
        self.edges.clear();
        self.asked.clear();
        self.questions.clear();
        self.answers.clear();
        self.glances.forget(old.len());
        self.verdicts.clear();
        self.openings.clear();
        self.starts.fill(UNKNOWN);
        self.budget.refund();
        self.node(Key::default());
        let mut renumbered = vec![None; old.len()];
        for node in kept {
            *node = *renumbered[*node as usize].get_or_insert_with(|| self.node(old[*node as usize].clone()));
        }
        self.excess = 0;
    }

    fn spend(&mut self, bytes: usize) {
        if self.budget.spend(bytes + OVERHEAD).is_err() {
            self.excess += bytes + OVERHEAD;
        }
    }

    pub fn node(&mut self, key: Key) -> NodeId {
        if let Some(known) = self.keys.get_index_of(&key) {
            return known as NodeId;
        }
        let node = self.describe(&key);
        let (columns, names) = (self.grammar.alphabet.width(), self.grammar.names.count());
        let tracks: usize = key.tracks.iter().map(|track| OVERHEAD + size_of_val(&*track.threads)).sum();
        self.spend(size_of::<Node>() + tracks + columns * size_of::<Edge>() + names * size_of::<u32>());
        self.edges.resize(self.edges.len() + columns, Edge::UNKNOWN);
        self.asked.resize(self.asked.len() + names, UNKNOWN);
        self.nodes.push(node);
        self.keys.insert_full(key).0 as NodeId
    }

    fn describe(&mut self, key: &Key) -> Node {
        let (mut decided, mut takes_text, mut uniform) = (true, false, true);
        let (mut passed, mut ending, mut trails) = (Vec::new(), None, Trails::default());
        for Track { shape, sequence, threads } in &key.tracks {
            if threads.is_empty() {
                takes_text = true;
                passed.push(*shape);
                continue;
            }
            let stepper = self.grammar.stepper(*sequence);
            decided &= key.ranked && stepper.is_settled(threads);
            for (set, _) in stepper.steps(threads) {
                let chars = &stepper.graph.sets[set as usize].chars;
                takes_text |= !chars.is_empty();
                uniform &= chars.is_empty() || chars.complement().is_empty();
            }
            if let Some((arm, origin)) = stepper.finish(threads, &mut trails) {
                passed.push(*shape);
                ending = key.ranked.then(|| (arm, lineage(origin, &trails)));
            }
        }
        let verdict = self.verdicts.insert_full(passed.iter().flatten().copied().collect()).0 as u32;
        Node { decided, takes_text, after_text: DEAD, uniform, can_end: !passed.is_empty(), verdict, ending }
    }

    /// A track whose threads need no order, unless it has failed.
    fn unranked(&mut self, shape: Option<u32>, sequence: u32, mut threads: Vec<StateId>) -> Option<Track> {
        threads.first()?;
        let sure = &self.grammar.stepper(sequence).graph.sure;
        if threads.iter().any(|thread| sure[thread.index()]) {
            threads.clear();
        }
        threads.sort_unstable();
        Some(Track { shape, sequence, threads: threads.into() })
    }

    fn start_track(&mut self, shape: Option<u32>, sequence: u32) -> Option<Track> {
        self.unranked(shape, sequence, vec![self.grammar.trees.sequences[sequence as usize].automaton.start])
    }

    pub fn ranked(&mut self, sequence: u32, threads: &[StateId]) -> NodeId {
        self.node(Key { ranked: true, tracks: [Track { shape: None, sequence, threads: threads.into() }].into() })
    }

    #[inline(always)]
    pub fn start(&mut self, sequence: u32, ranked: bool) -> NodeId {
        let cell = 2 * sequence as usize + usize::from(ranked);
        if self.starts[cell] == UNKNOWN {
            self.starts[cell] = self.find_start(sequence, ranked);
        }
        self.starts[cell]
    }

    #[cold]
    fn find_start(&mut self, sequence: u32, ranked: bool) -> NodeId {
        if ranked {
            return self.ranked(sequence, &[self.grammar.trees.sequences[sequence as usize].automaton.start]);
        }
        let tracks = self.start_track(None, sequence).into_iter().collect();
        self.node(Key { ranked, tracks })
    }

    #[cold]
    fn follow(&mut self, from: NodeId, item: Item) -> Edge {
        let key = self.keys[from as usize].clone();
        let (mut tracks, mut origins, mut trails) = (Vec::new(), Vec::new(), Trails::default());
        for track in key.tracks {
            if track.threads.is_empty() {
                tracks.push(track);
                continue;
            }
            let (offer, mut after) = (self.grammar.offer(track.sequence, item), Vec::new());
            self.grammar.stepper(track.sequence).step(&track.threads, offer, &mut after, &mut origins, &mut trails);
            if key.ranked && !after.is_empty() {
                return Edge { next: self.ranked(track.sequence, &after), mark: self.mark(&origins, &trails) };
            }
            tracks.extend(self.unranked(track.shape, track.sequence, after));
        }
        Edge { next: self.node(Key { ranked: false, tracks: tracks.into() }), mark: Mark::NONE }
    }

    /// Each thread is a history of its own, so only an edge that keeps them in their places needs no fork.
    fn mark(&mut self, origins: &[Origin], trails: &Trails) -> Mark {
        let fork: Vec<Lineage> = origins.iter().map(|&origin| lineage(origin, trails)).collect();
        let alike = (0..).zip(&fork).all(|(place, new)| new.history == place && new.tags == fork[0].tags);
        let direct = match *fork[0].tags {
            [] if alike => Some(Mark::NONE),
            [tag] if alike => Mark::tag(tag),
            _ => None,
        };
        let mark = direct.or_else(|| self.forks.mark(&fork).ok());
        self.out_of_forks |= mark.is_none();
        mark.unwrap_or(Mark::NONE)
    }

    #[inline(always)]
    pub fn known_edge(&self, from: NodeId, column: usize) -> Option<Edge> {
        Some(self.edges[from as usize * self.grammar.alphabet.width() + column]).filter(|edge| edge.next != UNKNOWN)
    }

    #[cold]
    pub fn add_edge(&mut self, from: NodeId, column: usize) -> Edge {
        let item = Item::Char(self.grammar.alphabet.example(column));
        let edge = self.follow(from, item);
        self.edges[from as usize * self.grammar.alphabet.width() + column] = edge;
        if edge.mark == Mark::NONE && self.nodes[from as usize].uniform && self.nodes[edge.next as usize].uniform {
            let again = self.follow(edge.next, item);
            if again.next == edge.next && again.mark == Mark::NONE {
                self.nodes[from as usize].after_text = edge.next;
            }
        }
        edge
    }

    /// Where a content ends, if it is known without stepping through it.
    #[inline(always)]
    pub fn end_at_a_glance(&self, start: NodeId, content: &[u8], is_text: impl FnOnce() -> bool) -> Option<NodeId> {
        match self.nodes[start as usize] {
            Node { decided: true, .. } => Some(start),
            _ if content.is_empty() => Some(start),
            Node { after_text, .. } => (after_text != DEAD && is_text()).then_some(after_text),
        }
    }

    /// Where a text ends, if all its edges are known.
    pub fn end_by_known_edges(&self, mut node: NodeId, text: &[u8]) -> Option<NodeId> {
        let mut at = 0;
        while at < text.len() {
            if let Some(end) = self.end_at_a_glance(node, &text[at..], || true) {
                return Some(end);
            }
            let (column, width) = self.column(text, at);
            (node, at) = (self.known_edge(node, column)?.next, at + width);
        }
        Some(node)
    }

    /// The column of the character at `at`, and its width in bytes.
    #[inline(always)]
    pub fn column(&self, text: &[u8], at: usize) -> (usize, usize) {
        if text[at].is_ascii() {
            return (self.grammar.alphabet.of_byte(text[at]), 1);
        }
        let (c, width) = decode(text, at);
        (self.grammar.alphabet.of_any_wide(c), width)
    }

    /// The edge that takes an opaque content whole.
    pub fn opaque_edge(&mut self, from: NodeId) -> Edge {
        // No character has this column.
        let cell = from as usize * self.grammar.alphabet.width() + CONTINUATION;
        if self.edges[cell].next == UNKNOWN {
            self.edges[cell] = self.follow(from, Item::Opaque);
        }
        self.edges[cell]
    }

    #[inline(always)]
    pub fn question(&mut self, asker: NodeId, name: Name) -> u32 {
        let cell = asker as usize * self.grammar.names.count() + name.0 as usize;
        if self.asked[cell] == UNKNOWN {
            self.asked[cell] = self.add_question(asker, name);
        }
        self.asked[cell]
    }

    #[cold]
    fn add_question(&mut self, asker: NodeId, name: Name) -> u32 {
        let mut ways = Vec::new();
        for Track { sequence, threads, .. } in &self.keys[asker as usize].tracks {
            ways.extend(if threads.is_empty() { vec![&[][..]] } else { self.grammar.ways(*sequence, threads, name) });
        }
        let mut shapes: Vec<u32> = ways.iter().copied().flatten().map(|entry| entry.0).collect();
        shapes.sort_unstable();
        shapes.dedup();
        self.spend(size_of::<Question>() + size_of_val(&*shapes));
        self.questions.push(Question {
            name,
            asker,
            shapes: shapes.into(),
            possible: !ways.is_empty(),
            needs_shape: ways.iter().all(|way| way.iter().any(|entry| entry.1)),
            bare: UNKNOWN,
            last: (UNKNOWN, Edge::UNKNOWN),
        });
        self.questions.len() as u32 - 1
    }

    /// The node at the start of an element's content.
    #[inline(always)]
    pub fn opening(&mut self, question: u32, element: Element) -> NodeId {
        let is_bare = !element.has_attributes() && !element.holds_opaque();
        if is_bare && let Some(known) = self.bare_opening(question) {
            return known;
        }
        let node = self.find_opening(question, element);
        if is_bare {
            self.questions[question as usize].bare = node;
        }
        node
    }

    /// The same for an element with no attributes and nothing opaque, if one has been met.
    #[inline(always)]
    pub fn bare_opening(&self, question: u32) -> Option<NodeId> {
        Some(self.questions[question as usize].bare).filter(|&node| node != UNKNOWN)
    }

    #[inline(never)]
    fn find_opening(&mut self, question: u32, element: Element) -> NodeId {
        let (shapes, opaque) = (&self.grammar.trees.shapes, element.holds_opaque());
        self.fitting.clear();
        self.fitting.extend(self.questions[question as usize].shapes.iter().filter(|&&shape| {
            !(opaque && shapes[shape as usize].content.is_some())
                && self.grammar.attribute_fault(shape, element).is_none()
        }));
        if let Some(&known) = self.openings.get(&self.fitting[..]) {
            return known;
        }
        let fitting: Box<[u32]> = self.fitting[..].into();
        let start = |&shape: &u32| match shapes[shape as usize].content {
            Some(sequence) => self.start_track(Some(shape), sequence),
            None => Some(Track { shape: Some(shape), sequence: 0, threads: Box::default() }),
        };
        let tracks = fitting.iter().filter_map(start).collect();
        let node = self.node(Key { ranked: false, tracks });
        self.spend(size_of_val(&*fitting));
        self.openings.insert(fitting, node);
        node
    }

    /// The edge that takes an element whose content ends at a node.
    #[inline(always)]
    pub fn answer(&mut self, question: u32, end: NodeId) -> Edge {
        let verdict = self.nodes[end as usize].verdict;
        if self.questions[question as usize].last.0 != verdict {
            self.questions[question as usize].last = (verdict, self.find_answer(question, verdict));
        }
        self.questions[question as usize].last.1
    }

    #[inline(never)]
    fn find_answer(&mut self, question: u32, verdict: u32) -> Edge {
        if let Some(&known) = self.answers.get(&(question, verdict)) {
            return known;
        }
        let (Question { asker, name, .. }, shapes) =
            (&self.questions[question as usize], &self.verdicts[verdict as usize]);
        let edge = self.follow(*asker, Item::Element(*name, &shapes.clone()));
        self.spend(0);
        self.answers.insert((question, verdict), edge);
        edge
    }
}

fn lineage(origin: Origin, trails: &Trails) -> Lineage {
    let mut tags: Box<[u32]> = trails.backwards(origin.trail).collect();
    tags.reverse();
    Lineage { history: origin.source, tags }
}
