//! Choosing strides and leaps from a sample of the input.
//!
//! The automaton cannot say whether a field is two bytes long or two hundred, or which way out of a state is
//! the usual one, and a stride that takes a byte or two is slower than the table. The sample decides only how
//! fast a run goes: each stride does just what the DFA's own transitions would.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::alphabet::LEAD;
use super::dfa::{Cell, Dfa, Row, Successor, Target};
use super::leap::Leaps;
use super::stride::{ByteSet, Filter, MAX_PROBE, Probe, RANGES, Run, Skip, Stride, ascii_where};
use super::threads::Stepper;
use crate::pattern::StateId;

/// Stands in the sample for the end of a subject. UTF-8 has no such byte.
pub const END: u8 = 0xff;
/// A state seen less often than this keeps whatever stride it has.
const MIN_VISITS: usize = 4;
/// A run is fitted to at most this many places in the sample.
const MAX_EXAMPLES: usize = 128;
/// A stride, with the branch that it often mispredicts, costs about as much as this many look-ups in the table.
const STRIDE_COST: usize = 8;
/// A false start costs about as much as filtering this many bytes.
const FALSE_START_COST: usize = 256;

/// Bytes of input, and the state in which each was read.
#[derive(Default)]
pub struct Sample {
    rows: Vec<Row>,
    bytes: Vec<u8>,
}

impl Sample {
    pub fn push(&mut self, row: Row, byte: u8) {
        self.rows.push(row);
        self.bytes.push(byte);
    }

    pub fn end_subject(&mut self, row: Row) {
        if self.bytes.last().is_some_and(|&last| last != END) {
            self.push(row, END);
        }
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }
}

pub fn tune(dfa: &mut Dfa, stepper: &mut Stepper, sample: &Sample) {
    let bytes = &sample.bytes[..];
    let mut visits: BTreeMap<Row, Vec<usize>> = BTreeMap::new();
    let mut at = 0;
    for stay in sample.rows.chunk_by(PartialEq::eq) {
        visits.entry(stay[0]).or_default().extend(at..at + stay.len());
        at += stay.len();
    }
    // A state that only ends subjects may be final, and must stay so.
    visits.retain(|_, places| places.len() >= MIN_VISITS && places.iter().any(|&at| bytes[at] != END));

    let skips: Vec<_> = visits.iter().map(|(&row, places)| choose_skip(dfa, stepper, row, bytes, places)).collect();
    let skipping = visits.keys().zip(&skips).filter_map(|(&row, skip)| skip.as_ref().map(|_| row)).collect();
    let choose = |((row, mut places), skip): ((Row, Vec<usize>), Option<Skip>)| {
        let visits = places.len();
        places.retain(|&at| bytes[at] == END || skip.as_ref().is_none_or(|skip| skip.stops_at(bytes, at)));
        let tries = places.len();
        let examples: Vec<_> = places.into_iter().step_by(tries.div_ceil(MAX_EXAMPLES).max(1)).collect();
        let (run, taken) = choose_run(dfa, row, bytes, &examples, &skipping);
        let gain = visits - tries + taken * tries / examples.len().max(1);
        (row, (gain >= STRIDE_COST * tries).then_some(Stride { skip, run }))
    };
    let choices = visits.into_iter().zip(skips).map(choose).collect();
    dfa.set_strides(choices);
    dfa.leaps = Leaps::fitted(dfa, &sample.rows, bytes).map(Box::new);
}

fn choose_skip(dfa: &mut Dfa, stepper: &mut Stepper, row: Row, bytes: &[u8], visits: &[usize]) -> Option<Skip> {
    let exits: Vec<usize> =
        visits.iter().copied().filter(|&at| bytes[at] == END || !dfa.idles(row, bytes[at])).collect();
    if 2 * (visits.len() - exits.len()) < exits.len() {
        return None;
    }
    for column in (0..128).map(|byte| dfa.alphabet.of_byte(byte)).chain([LEAD]).collect::<BTreeSet<_>>() {
        // A cell for which there is no budget stays missing, and so stops the skip.
        let _ = dfa.require(stepper, row, column);
    }
    let (stops, stops_beyond) = (ascii_where(|byte| !dfa.idles(row, byte)), !dfa.idles(row, 0xc2));

    let starts: Vec<usize> = exits.into_iter().filter(|&at| bytes[at].is_ascii()).collect();
    let is_worthwhile = |avoided: usize| 2 * avoided > starts.len() && avoided * FALSE_START_COST > visits.len();
    let filter = is_worthwhile(starts.len()).then(|| {
        let (soft, added) = soft_stops(dfa, stepper, row, stops);
        let mut passed: Vec<usize> = starts.iter().copied().filter(|&at| soft >> bytes[at] & 1 == 1).collect();
        let soft_starts = passed.len();
        let mut probes = necessary_probes(stepper, added);
        let mut take_best = || {
            let passes = |probe: &Probe| passed.iter().filter(|&&at| probe.passes(bytes, at)).count();
            let best = (0..probes.len()).min_by_key(|&index| (passes(&probes[index]), Reverse(index)))?;
            let probe = probes.remove(best);
            passed.retain(|&at| probe.passes(bytes, at));
            Some(probe)
        };
        let first = take_best()?;
        let probes = [first, take_best().unwrap_or(first)];
        is_worthwhile(soft_starts - passed.len())
            .then(|| Filter { firm: ByteSet::new(stops & !soft, stops_beyond), probes })
    });
    Some(Skip::new(ByteSet::new(stops, stops_beyond), filter.flatten()))
}

/// The stops that leave a state's threads as they are and only add others, and all that they add.
fn soft_stops(dfa: &Dfa, stepper: &mut Stepper, row: Row, stops: u128) -> (u128, Vec<StateId>) {
    let before = dfa.threads(row);
    let known: BTreeSet<StateId> = before.iter().map(|thread| thread.state).collect();
    let mut columns: BTreeSet<usize> =
        (0..128).filter(|byte| stops >> byte & 1 == 1).map(|byte| dfa.alphabet.of_byte(byte)).collect();
    let mut all_added = Vec::new();
    columns.retain(|&column| {
        let Successor { threads, lineages } = dfa.successor(stepper, row, column);
        let (kept, added): (Vec<_>, Vec<_>) = threads.into_iter().partition(|thread| known.contains(&thread.state));
        let is_soft = kept.len() == before.len()
            && before.iter().zip(&kept).all(|(old, new)| {
                let lineage = &lineages[new.history as usize];
                old.state == new.state && lineage.history == old.history && lineage.tags.is_empty()
            });
        if is_soft {
            all_added.extend(added.iter().map(|thread| thread.state));
        }
        is_soft
    });
    (ascii_where(|byte| columns.contains(&dfa.alphabet.of_byte(byte))), all_added)
}

/// What must follow an ASCII byte, for any of the threads that it added to succeed.
fn necessary_probes(stepper: &mut Stepper, mut threads: Vec<StateId>) -> Vec<Probe> {
    let mut probes = Vec::new();
    for offset in 1..=MAX_PROBE {
        let fan = stepper.fan_out(&threads);
        if fan.can_end {
            break;
        }
        probes.push(Probe { offset, bytes: ByteSet::new(fan.ascii, fan.takes_wide) });
        if fan.takes_wide {
            // The offsets of later characters are unknown.
            break;
        }
        threads = fan.next;
    }
    probes
}

/// The run that most of the examples follow, and the number of their bytes that it takes.
fn choose_run(dfa: &Dfa, from: Row, bytes: &[u8], examples: &[usize], skipping: &BTreeSet<Row>) -> (Run, usize) {
    let (mut run, mut row, mut taken) = (Run::empty(from), from, 0);
    let mut examples = examples.to_vec();
    loop {
        // The end of a subject is mispredicted with or without a run, so it does not count against one.
        examples.retain(|&at| bytes.get(at).is_some_and(|&byte| byte != END));
        let Some((cell, ranges)) = likeliest_lane(dfa, row, examples.iter().map(|&at| bytes[at])) else { break };
        let tried = examples.len();
        examples.retain(|&at| ranges.iter().any(|&(first, last)| (first..=last).contains(&bytes[at])));
        if examples.len() < 2 || 5 * examples.len() < 4 * tried || !run.has_room(cell.marks().count()) {
            break;
        }
        row = dfa.row(cell.next);
        run.push(&ranges, cell.marks(), cell.next, row);
        taken += examples.len();
        examples.iter_mut().for_each(|at| *at += 1);
        if skipping.contains(&row) || matches!(cell.next.target(), Target::Final(_)) {
            break;
        }
    }
    (run, taken)
}

/// The transition that most of these bytes take, if there is one, and its most used ranges of ASCII.
fn likeliest_lane(dfa: &Dfa, row: Row, bytes: impl Iterator<Item = u8>) -> Option<(Cell, Vec<(u8, u8)>)> {
    let cell_of = |byte| *dfa.cell(row, dfa.alphabet.of_byte(byte));
    let mut counts = [0; 128];
    // Boyer and Moore's majority vote.
    let (mut leader, mut lead) = (None, 0);
    for byte in bytes.filter(u8::is_ascii) {
        counts[usize::from(byte)] += 1;
        if lead == 0 {
            leader = Some(cell_of(byte));
        }
        lead += if leader == Some(cell_of(byte)) { 1 } else { -1 };
    }
    let leader = leader.filter(|cell| cell.next.leads_somewhere())?;
    let mut ranges = ByteSet::of(|byte| cell_of(byte) == leader, false).ranges();
    ranges
        .sort_by_key(|&(first, last)| Reverse((counts[first.into()..=last.into()].iter().sum::<u32>(), last - first)));
    ranges.truncate(RANGES);
    Some((leader, ranges))
}
