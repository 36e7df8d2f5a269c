//! How each node takes its bytes, and whether the whole beats the table. Costs are rough cycles, from the sample.

use std::cmp::Reverse;

use super::greedy::Shortcut;
use super::paths::{Edge, Next, Node, Paths, Position, Sample};
use crate::matcher::alphabet::{Alphabet, LEAD};
use crate::matcher::dfa::Dfa;
use crate::matcher::stride::{ByteSet, LANES, RANGES};
use crate::matcher::threads::Stepper;

const MISPREDICTION: usize = 20;
const VECTOR_SKIP: usize = 12;
const BRANCH: usize = 2;
const TABLE_LOOKUP: usize = 6;
const TABLE_STRIDE: usize = 25;
const TABLE_FORK: usize = 20;
const TABLE_RUN: usize = 40;
/// The furthest from its loop's end that a shortcut lands.
const MAX_RANK: usize = 4;

/// The cheapest paths, with a shortcut or without, and whether they beat the table.
pub fn best_paths(dfa: &mut Dfa, stepper: &mut Stepper, sample: &Sample, effort: u32) -> (Paths, bool) {
    let mut best = Paths::of(dfa, stepper, sample, effort, None);
    // The table has no quick way past characters beyond ASCII that it must tell apart.
    let wide = || sample.iter().flat_map(|(subject, _)| subject).filter(|&&byte| byte >= 0xc0).count();
    let decoding = if best.explored().any(|(_, node)| node.decodes) { TABLE_STRIDE * wide() } else { 0 };
    let on_table =
        decoding + TABLE_RUN * sample.len() + best.explored().map(|(_, node)| node.cost_on_table()).sum::<usize>();
    let cost = |paths: &Paths| {
        let natively: usize = paths.explored().map(|(_, node)| node.cost()).sum();
        natively + paths.given_up * (MISPREDICTION + 2 * on_table / sample.len())
    };
    let in_doubt = best.explored().map(|(index, _)| dfa.threads(best.row(index))).filter(|threads| threads.len() > 1);
    let mut leaders: Vec<_> = in_doubt.map(|threads| threads[0].state).collect();
    leaders.sort_unstable();
    leaders.dedup();
    let shortcuts: Vec<_> = leaders.into_iter().filter_map(|it| Shortcut::through(dfa, stepper, it)).take(2).collect();
    for shortcut in shortcuts {
        for rank in 1..=MAX_RANK {
            let paths = Paths::of(dfa, stepper, sample, effort, Some(Shortcut { rank, ..shortcut.clone() }));
            let suffices = paths.given_up == 0;
            if cost(&paths) < cost(&best) {
                best = paths;
            }
            if suffices {
                break;
            }
        }
    }
    best.complete(dfa, stepper);
    let pays = cost(&best) < on_table - on_table / 8;
    (best, pays)
}

impl Node {
    /// How many bytes a turn of its vector skip reads, unless it is quicker to take them singly.
    pub fn skip_width(&self) -> Option<usize> {
        let is_unknown = self.stays.is_empty() && self.stops.bytes.ascii().count_ones() < 64;
        if !(self.stops.filter.is_some() || is_unknown || self.cost_singly() > VECTOR_SKIP * self.stays.len()) {
            return None;
        }
        let is_enough =
            |&width: &usize| 16 * self.stays.iter().filter(|&&stay| stay >= width).count() <= self.stays.len();
        // What reads ahead must stay within the padding.
        Some([16, 32].into_iter().find(is_enough).unwrap_or(if self.stops.reads_ahead() { 32 } else { 64 }))
    }

    /// The loop's branch is predicted where a stay has the usual length.
    fn cost_singly(&self) -> usize {
        let mut lengths = [0; 16];
        self.stays.iter().filter(|&&stay| stay < 16).for_each(|&stay| lengths[stay] += 1);
        let usual = lengths.into_iter().max().unwrap_or(0);
        BRANCH * self.stays.iter().sum::<usize>() + MISPREDICTION * (self.stays.len() - usual)
    }

    fn cost(&self) -> usize {
        let (visits, bytes) = (self.stays.len(), self.stays.iter().sum::<usize>());
        if self.takes_shortcut {
            return (MISPREDICTION + 2 * VECTOR_SKIP) * visits + bytes / 8;
        }
        let staying = if self.skip_width().is_some() { VECTOR_SKIP * visits + bytes / 8 } else { self.cost_singly() };
        staying + BRANCH * visits + MISPREDICTION * self.surprises()
    }

    /// A stride is no better at surprises than native code, but a look-up does not mind them.
    fn cost_on_table(&self) -> usize {
        let (visits, bytes) = (self.stays.len(), self.stays.iter().sum::<usize>());
        let striding = TABLE_STRIDE * visits + MISPREDICTION * self.surprises() + bytes / 8;
        let logging = |edge: &Edge| match &edge.next {
            Next::Node(_, saved) if saved.contains(&Position::Here) => TABLE_FORK,
            _ => TABLE_LOOKUP * edge.writes.len(),
        };
        let logging: usize =
            self.counts().into_iter().zip(&self.edges).map(|(count, edge)| count * logging(edge)).sum();
        striding.min(TABLE_LOOKUP * (visits + bytes)) + logging + MISPREDICTION * self.ended
    }

    fn surprises(&self) -> usize {
        let counts = self.counts();
        counts.iter().sum::<usize>() - counts.into_iter().max().unwrap_or(0)
    }

    /// How often each edge was taken.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.edges.len()];
        counts[0] = self.ended;
        self.edge_of.iter().zip(&self.taken).for_each(|(&edge, taken)| counts[edge] += taken);
        counts
    }

    /// The ASCII bytes of each edge.
    fn bytes(&self, alphabet: &Alphabet) -> Vec<u128> {
        let mut bytes = vec![0; self.edges.len()];
        (0..128).for_each(|byte| bytes[self.edge_of[alphabet.of_byte(byte)]] |= 1 << byte);
        bytes
    }

    fn wide_taken(&self, alphabet: &Alphabet) -> usize {
        self.taken[LEAD] + self.taken[alphabet.first_wide()..].iter().sum::<usize>()
    }
}

/// What some first bytes of characters lead to.
pub struct Case<'p> {
    pub bytes: ByteSet,
    pub action: Action<'p>,
    pub count: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action<'p> {
    /// The character has one byte, or its length does not matter.
    Take(&'p Edge),
    TakeWide(&'p Edge),
    Decode,
}

/// Edges that are taken together, if each lane of a vector is in its ranges.
pub struct Run<'p> {
    pub lanes: Vec<(Vec<(u8, u8)>, &'p Edge)>,
    pub otherwise: &'p Edge,
}

static GIVE_UP: Edge = Edge::GIVE_UP;

impl Paths {
    /// An edge to a node that is not explored gives up.
    pub fn resolved<'p>(&self, edge: &'p Edge) -> &'p Edge {
        if matches!(edge.next, Next::Node(next, _) if self.nodes[next].is_none()) { &GIVE_UP } else { edge }
    }

    /// The likeliest first. After a skip, only the bytes that stop it have cases.
    pub fn cases<'p>(&'p self, node: &'p Node, alphabet: &Alphabet, has_skipped: bool) -> Vec<Case<'p>> {
        let mut cases: Vec<Case> = Vec::new();
        let mut add = |action, ascii: u128, beyond: bool, count| match cases.iter_mut().find(|it| it.action == action) {
            Some(case) => {
                case.bytes = ByteSet::new(case.bytes.ascii() | ascii, case.bytes.contains(0x80) || beyond);
                case.count += count;
            }
            None if ascii == 0 && !beyond => {}
            None => cases.push(Case { bytes: ByteSet::new(ascii, beyond), action, count }),
        };
        let possible = if has_skipped { node.stops.bytes } else { ByteSet::new(u128::MAX, true) };
        let mut counts = vec![0; node.edges.len()];
        (LEAD + 1..alphabet.first_wide()).for_each(|column| counts[node.edge_of[column]] += node.taken[column]);
        for ((edge, bytes), count) in node.edges.iter().zip(node.bytes(alphabet)).zip(counts) {
            let idled = if has_skipped || bytes & !node.stops.bytes.ascii() == 0 { 0 } else { node.stays.iter().sum() };
            add(Action::Take(self.resolved(edge)), bytes & possible.ascii(), false, count + idled);
        }
        let wide = match self.resolved(&node.edges[node.edge_of[LEAD]]) {
            _ if node.decodes => Action::Decode,
            edge @ Edge { next: Next::Node(..), .. } => Action::TakeWide(edge),
            edge => Action::Take(edge),
        };
        add(wide, 0, possible.contains(0x80), node.wide_taken(alphabet));
        cases.sort_by_key(|case| (Reverse(case.count), case.bytes.ranges().len()));
        cases
    }

    /// The run from a node, for as long as the sample went one way.
    pub fn run_from(&self, mut index: usize, alphabet: &Alphabet) -> Option<Run<'_>> {
        let mut run = Run { lanes: Vec::new(), otherwise: &GIVE_UP };
        let (mut any_missed, mut any_wrote) = (false, false);
        while let Some(Lane { ranges, edge, next, otherwise, missed }) = self.lane(index, alphabet) {
            // A mismatch does not say which lanes before it were taken, so its outcome must not depend on them.
            let is_exact = !(any_wrote && matches!(otherwise.next, Next::Arm(_)))
                && (run.lanes.is_empty() || otherwise == run.otherwise);
            let otherwise = if is_exact { otherwise } else { &GIVE_UP };
            any_missed |= missed;
            if run.lanes.len() == LANES || ((any_missed || self.is_thorough) && otherwise.next == Next::GiveUp) {
                break;
            }
            run.lanes.push((ranges, edge));
            (run.otherwise, index) = (otherwise, next);
            any_wrote |= !edge.writes.is_empty();
        }
        (run.lanes.len() > 1).then_some(run)
    }

    fn lane(&self, index: usize, alphabet: &Alphabet) -> Option<Lane<'_>> {
        let node = self.nodes[index].as_ref().filter(|node| !node.takes_shortcut && node.stops.filter.is_none())?;
        let counts = node.counts();
        let mut onward =
            (0..counts.len()).filter(|&it| counts[it] > 0 && matches!(node.edges[it].next, Next::Node(..)));
        let (Some(main), None) = (onward.next(), onward.next()) else { return None };
        let edge @ &Edge { next: Next::Node(next, _), .. } = self.resolved(&node.edges[main]) else { return None };
        let ranges = ByteSet::new(node.bytes(alphabet)[main], false).ranges();
        if ranges.len() > RANGES || node.wide_taken(alphabet) > 0 || node.stays.iter().any(|&stay| stay > 0) {
            return None;
        }
        // Exact if all else does what the end of the subject does, and that depends on no register.
        let is_exact = node.edges.len() == 2
            && node.edge_of[alphabet.first_wide()..].iter().chain([&node.edge_of[LEAD]]).all(|&edge| edge == 0)
            && node.edges[0].writes.iter().all(|write| write.1 == Position::End);
        let missed = counts.iter().sum::<usize>() > counts[main];
        Some(Lane { ranges, edge, next, otherwise: if is_exact { &node.edges[0] } else { &GIVE_UP }, missed })
    }
}

struct Lane<'p> {
    ranges: Vec<(u8, u8)>,
    edge: &'p Edge,
    next: usize,
    otherwise: &'p Edge,
    /// Whether the sample ever went otherwise.
    missed: bool,
}
