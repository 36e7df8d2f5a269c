//! The part of a DFA that sample subjects visit, with its forks turned into registers.
//!
//! The table logs forks and sorts them out afterwards. Here a *node* is a state together with the tags that each of
//! its histories has passed but not yet written, and their positions are *saved* in registers. Tags are written once
//! every history agrees on them, as in Mohri's determinisation of transducers.
//!
//! Take `key "=" value ";"` again. After the first `=`, one history has `key` closed at saved position 0, and the
//! other has nothing. The edge that ends the match writes the winner's. Doubts that pile up without end would need
//! ever more nodes, so past a limit an edge gives up, and the table runs the subject from its start.

use indexmap::IndexSet;

use super::greedy::Shortcut;
use super::stops::Stops;
use crate::matcher::alphabet::LEAD;
use crate::matcher::dfa::{Dfa, Link, Row, Target};
use crate::matcher::log::Lineage;
use crate::matcher::stride::ByteSet;
use crate::matcher::threads::{Stepper, decode};

/// The most nodes that are explored at first, and how many transitions the DFA may work out for each.
const FIRST_NODES: usize = 400;
const WORK_PER_NODE: usize = 40;
/// In one node.
const MAX_SAVED: usize = 24;
const MAX_PENDING: usize = 400;
/// A DFA with no more nodes than this is compiled whole, whatever the sample visits.
const FEW_NODES: usize = 24;
/// Giving up on a subject this long costs so much that more nodes count as few.
const LONG_SUBJECT: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Position {
    /// Of the character that the edge takes.
    Here,
    End,
    Saved(usize),
}

type Tags = Vec<(u32, Position)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Next {
    /// With the positions that it saves.
    Node(usize, Vec<Position>),
    Arm(u32),
    NoMatch,
    GiveUp,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub writes: Tags,
    pub next: Next,
}

impl Edge {
    pub const GIVE_UP: Edge = Edge { writes: Vec::new(), next: Next::GiveUp };
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    row: Row,
    /// By history.
    pending: Vec<Tags>,
    /// A shortcut led here and dropped some threads, so failing proves nothing.
    is_guess: bool,
}

pub struct Node {
    /// Distinct. The first is for the end of the subject, and perhaps for characters too.
    pub edges: Vec<Edge>,
    /// Indexed by the DFA's columns.
    pub edge_of: Vec<usize>,
    /// Whether it tells characters beyond ASCII apart. If not, they are all in the column `LEAD`.
    pub decodes: bool,
    pub stops: Stops,
    /// How often the sample took each column, and ended here.
    pub taken: Vec<usize>,
    pub ended: usize,
    /// For each visit, the bytes before the first stop.
    pub stays: Vec<usize>,
    /// If so, its one edge starts where the shortcut lands.
    pub takes_shortcut: bool,
}

pub struct Paths {
    keys: IndexSet<Key, foldhash::fast::RandomState>,
    /// Absent for those that are not explored. The first is the start.
    pub nodes: Vec<Option<Node>>,
    pub shortcut: Option<Shortcut>,
    /// How many of the sample's subjects gave up.
    pub given_up: usize,
    /// Its subjects are long, so it should seldom give up.
    pub is_thorough: bool,
    nodes_left: usize,
    last_work: usize,
}

/// Some subjects, each with whether it is whole.
pub type Sample = [(Vec<u8>, bool)];

impl Paths {
    /// `effort` counts the samples before this one: a matcher that has run for longer can wait for more.
    pub fn of(dfa: &mut Dfa, stepper: &mut Stepper, sample: &Sample, effort: u32, shortcut: Option<Shortcut>) -> Paths {
        let start = Key { row: dfa.row(dfa.start), pending: vec![Vec::new()], is_guess: false };
        let nodes_left = FIRST_NODES * if effort == 0 { 1 } else { 8 };
        let (keys, last_work) = ([start].into_iter().collect(), dfa.work + WORK_PER_NODE * nodes_left);
        let is_thorough = sample.iter().map(|(subject, _)| subject.len()).sum::<usize>() > LONG_SUBJECT * sample.len();
        let mut paths = Paths { keys, nodes: vec![None], shortcut, given_up: 0, is_thorough, nodes_left, last_work };
        for (subject, is_whole) in sample {
            let gave_up = paths.walk(dfa, stepper, subject, *is_whole).is_none();
            paths.given_up += usize::from(gave_up);
        }
        paths
    }

    /// Explores the nodes that the sample missed, if they are few. If not, explores those that lead straight back.
    pub fn complete(&mut self, dfa: &mut Dfa, stepper: &mut Stepper) {
        let few = if self.is_thorough { 6 * FEW_NODES } else { FEW_NODES };
        let (mut node, known) = (0, self.nodes.len());
        while node < self.nodes.len() && (self.nodes.len() <= few || node < known) {
            let (count, is_new) = (self.nodes.len(), self.nodes[node].is_none());
            self.explore(dfa, stepper, node);
            if is_new && self.nodes.len() > count.max(few) {
                self.nodes[node] = None;
            }
            node += 1;
        }
    }

    /// Whether a later and larger effort would explore more.
    pub fn is_cut_short(&self) -> bool {
        self.nodes_left == 0
    }

    pub fn row(&self, node: usize) -> Row {
        self.keys[node].row
    }

    pub fn explored(&self) -> impl Iterator<Item = (usize, &Node)> {
        self.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.as_ref()?)))
    }

    /// Counts what a subject does, unless it gives up.
    fn walk(&mut self, dfa: &mut Dfa, stepper: &mut Stepper, subject: &[u8], is_whole: bool) -> Option<()> {
        let (mut index, mut at) = (0, 0);
        loop {
            self.explore(dfa, stepper, index);
            let node = self.nodes[index].as_mut()?;
            let shortcut = self.shortcut.as_ref().filter(|_| node.takes_shortcut);
            let stay = shortcut.map_or_else(|| node.stops.stay(subject, at), |it| it.landing(subject, at) - at);
            node.stays.push(stay);
            at += stay;
            let mut edge = 0;
            if node.takes_shortcut {
            } else if let Some(&byte) = subject.get(at) {
                let (c, width) = decode(subject, at);
                let column = match byte {
                    ..0x80 => dfa.alphabet.of_byte(byte),
                    _ if node.decodes => dfa.alphabet.of_wide(c),
                    _ => LEAD,
                };
                node.taken[column] += 1;
                (edge, at) = (node.edge_of[column], at + width);
            } else if is_whole {
                node.ended += 1;
            } else {
                return Some(());
            }
            match node.edges[edge].next {
                Next::Node(next, _) => index = next,
                Next::GiveUp => return None,
                Next::Arm(_) | Next::NoMatch => return Some(()),
            }
        }
    }

    #[inline]
    fn explore(&mut self, dfa: &mut Dfa, stepper: &mut Stepper, index: usize) {
        if self.nodes[index].is_none() && self.nodes_left > 0 {
            self.nodes_left = if dfa.work < self.last_work { self.nodes_left - 1 } else { 0 };
            self.nodes[index] = Some(self.node(dfa, stepper, &self.keys[index].clone()));
        }
    }

    fn node(&mut self, dfa: &mut Dfa, stepper: &mut Stepper, key: &Key) -> Node {
        let width = dfa.alphabet.width();
        let mut node = Node {
            edges: Vec::new(),
            edge_of: vec![0; width],
            decodes: false,
            stops: Stops::exactly(ByteSet::new(u128::MAX, true)),
            taken: vec![0; width],
            ended: 0,
            stays: Vec::new(),
            takes_shortcut: false,
        };
        let leader = dfa.threads(key.row).first().map(|thread| thread.state);
        if let Some(shortcut) = self.shortcut.as_ref().filter(|it| !key.is_guess && leader == Some(it.thread)) {
            let edge = self.edge_to(Key { row: shortcut.row, pending: vec![key.pending[0].clone()], is_guess: true });
            return Node { edges: vec![edge], takes_shortcut: true, ..node };
        }

        let mut edges = IndexSet::<_, foldhash::fast::RandomState>::default();
        edges.insert(ending(dfa, key));
        node.decodes = dfa.require(stepper, key.row, LEAD).is_ok_and(|cell| cell.next == Link::DECODE);
        // Most columns of a row share a few cells.
        let mut known = Vec::new();
        for column in if node.decodes { LEAD + 1..width } else { LEAD..dfa.alphabet.first_wide() } {
            let cell = dfa.require(stepper, key.row, column).ok();
            let index = known.iter().position(|&(other, _)| other == cell).unwrap_or_else(|| {
                let edge = cell.map_or(Edge::GIVE_UP, |cell| self.edge(dfa, key, cell.next, &dfa.lineages(cell)));
                known.push((cell, edges.insert_full(edge).0));
                known.len() - 1
            });
            node.edge_of[column] = known[index].1;
        }
        node.edges = edges.into_iter().collect();
        node.stops = Stops::of(dfa, key.row, node.decodes);
        node
    }

    fn edge(&mut self, dfa: &Dfa, from: &Key, link: Link, lineages: &[Lineage]) -> Edge {
        let pending = lineages.iter().map(|lineage| continued(&from.pending, lineage, Position::Here)).collect();
        let key = Key { row: dfa.row(link), pending, is_guess: from.is_guess };
        if matches!(link.target(), Target::Final(_)) { ending(dfa, &key) } else { self.edge_to(key) }
    }

    /// Writes what all the histories agree on, and numbers the positions of the rest in their order.
    fn edge_to(&mut self, mut key: Key) -> Edge {
        let first = &key.pending[0];
        let agreed = |tags: &Tags| tags.iter().zip(first).take_while(|(tag, other)| tag == other).count();
        let writes = first[..key.pending.iter().map(agreed).min().unwrap_or(0)].to_vec();
        let mut saved = IndexSet::<_, foldhash::fast::RandomState>::default();
        for tags in &mut key.pending {
            tags.drain(..writes.len());
            tags.iter_mut().for_each(|(_, position)| *position = Position::Saved(saved.insert_full(*position).0));
        }
        if saved.len() > MAX_SAVED || key.pending.iter().map(Vec::len).sum::<usize>() > MAX_PENDING {
            return Edge::GIVE_UP;
        }
        let index = self.keys.insert_full(key).0;
        self.nodes.resize_with(self.keys.len(), || None);
        Edge { writes, next: Next::Node(index, saved.into_iter().collect()) }
    }
}

fn continued(pending: &[Tags], lineage: &Lineage, at: Position) -> Tags {
    pending[lineage.history as usize].iter().copied().chain(lineage.tags.iter().map(|&tag| (tag, at))).collect()
}

fn ending(dfa: &Dfa, key: &Key) -> Edge {
    match dfa.ending(key.row) {
        Some((arm, last)) => Edge { writes: continued(&key.pending, last, Position::End), next: Next::Arm(*arm) },
        None if key.is_guess => Edge::GIVE_UP,
        None => Edge { writes: Vec::new(), next: Next::NoMatch },
    }
}
