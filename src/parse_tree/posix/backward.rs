//! The backward pass, as a DFA that is built as the text asks, and the log that hands its decisions to the forward one.
//!
//! A DFA that fills its memory is emptied, and the log with it. Only the state in which that stretch of the text began
//! is kept, from which the stretch is read a second time when the forward pass reaches it.

use super::Part;
use super::step::{GOES_ON, NULLABLE, Position, Stepper};
use crate::parse_tree::{Expression, Node, Settings};
use crate::regular::{Algebra, CharSet, Search, TooComplex};
use crate::syntax::regex::Look;
use foldhash::HashMap;
use indexmap::IndexSet;

const DFA_BYTES: usize = if cfg!(test) { 2 << 10 } else { 32 << 20 };
/// For the states that stretches began in, on the usual budget.
const CHECKPOINT_BYTES: usize = 256 << 20;

/// The letter of what lies past either end of the text.
const EDGE: u32 = 0;
/// The state at the end of the text, which every DFA has.
const AT_END: u32 = 0;

/// Characters that the regex cannot tell apart are one letter.
struct Alphabet {
    ascii: [u32; 128],
    /// The first character of each range, in order, and the range's letter.
    ranges: Vec<(char, u32)>,
    examples: Vec<Option<char>>,
    /// For each letter, the first that is the same to every anchor and word boundary.
    sides: Vec<u32>,
}

impl Alphabet {
    fn new(regex: &Expression, algebra: &mut Algebra) -> Search<Self> {
        let (mut tested, mut classes) = (IndexSet::new(), IndexSet::new());
        for node in regex.nodes() {
            match node {
                Node::Class(class) => classes.insert(class),
                Node::Look(Look::Word { word, .. }) => tested.insert(word.clone()),
                Node::Look(Look::LineStart | Look::LineEnd) => tested.insert(CharSet::single('\n')),
                _ => false,
            };
        }
        let sets: Vec<_> = classes.into_iter().chain(&tested).map(|set| algebra.set_id(set.clone().into())).collect();
        let mut alphabet = Alphabet { ascii: [0; 128], ranges: Vec::new(), examples: vec![None], sides: vec![EDGE] };
        let mut sides = HashMap::default();
        for &(region, _) in algebra.question(|algebra| algebra.partition(&sets))?.iter() {
            let (chars, letter) = (algebra.set(region).chars(), alphabet.examples.len() as u32);
            let Some((example, _)) = chars.ranges().next() else { continue };
            alphabet.ranges.extend(chars.ranges().map(|(first, _)| (first, letter)));
            alphabet.examples.push(Some(example));
            let side: Vec<bool> = tested.iter().map(|set| set.contains(example)).collect();
            alphabet.sides.push(*sides.entry(side).or_insert(letter));
        }
        alphabet.ranges.sort_unstable();
        alphabet.ascii = std::array::from_fn(|byte| alphabet.look_up(char::from(byte as u8)));
        Ok(alphabet)
    }

    fn look_up(&self, c: char) -> u32 {
        self.ranges[self.ranges.partition_point(|range| range.0 <= c) - 1].1
    }

    /// The letter before a position, and the position before that letter.
    #[inline]
    fn before(&self, text: &str, at: usize) -> (u32, Option<usize>) {
        let Some(c) = text[..at].chars().next_back() else { return (EDGE, None) };
        (self.ascii.get(c as usize).copied().unwrap_or_else(|| self.look_up(c)), Some(at - c.len_utf8()))
    }
}

#[derive(Clone, Copy)]
struct Transition {
    next: u32,
    /// Where its decisions start in `Backward::decisions`.
    decisions: u32,
    starts_match: bool,
    /// No thread is left.
    dies: bool,
}

pub struct Backward {
    nodes: Vec<Node>,
    alphabet: Alphabet,
    search: bool,
    most_checkpoint_bytes: usize,
    stepper: Stepper,
    /// Each is the side of the letter after a position, and then its threads.
    states: IndexSet<Box<[u32]>, foldhash::fast::RandomState>,
    /// A row for each state, by the letter before the position.
    table: Vec<Option<Transition>>,
    decisions: Vec<u8>,
    bytes: usize,
    /// The decisions of the current stretch, the earliest position last.
    log: Vec<u32>,
    /// Where each forgotten stretch began, and in which state.
    checkpoints: Vec<(usize, Box<[u32]>)>,
}

impl Backward {
    pub fn new(regex: &Expression, settings: &Settings) -> Search<Self> {
        let mut algebra = Algebra::with_budget(settings.budget);
        let mut backward = Backward {
            nodes: regex.nodes().to_vec(),
            alphabet: Alphabet::new(regex, &mut algebra)?,
            search: settings.search,
            most_checkpoint_bytes: algebra.scaled(CHECKPOINT_BYTES),
            stepper: Stepper::default(),
            states: IndexSet::default(),
            table: Vec::new(),
            decisions: Vec::new(),
            bytes: 0,
            log: Vec::new(),
            checkpoints: Vec::new(),
        };
        backward.restart(Box::new([EDGE]));
        Ok(backward)
    }

    /// Reads all of a text, and gives where its leftmost match starts.
    pub fn run(&mut self, parts: &[Part], text: &str) -> Search<Option<usize>> {
        self.log.clear();
        self.checkpoints.clear();
        let (mut position, mut state, mut stretch) = (Some(text.len()), AT_END, (text.len(), AT_END));
        let (mut start, mut needed, mut checkpoint_bytes) = (None, 0, 0);
        while let Some(at) = position {
            if self.bytes > DFA_BYTES {
                let began_in = self.states[stretch.1 as usize].clone();
                checkpoint_bytes += size_of_val(&*began_in);
                if checkpoint_bytes > self.most_checkpoint_bytes {
                    return Err(TooComplex);
                }
                self.checkpoints.push((stretch.0, began_in));
                state = self.restart(self.states[state as usize].clone());
                (stretch, needed) = ((at, state), 0);
            }
            let transition = self.advance(parts, text, at, state, &mut position);
            if transition.starts_match && (self.search || at == 0) {
                (start, needed) = (Some(at), self.log.len());
            }
            if transition.dies && !self.search {
                break;
            }
            state = transition.next;
        }
        self.log.truncate(needed);
        Ok(start)
    }

    /// The decisions at each position of the match in turn, a byte for each part.
    #[inline]
    pub fn decisions(&mut self, parts: &[Part], text: &str, at: usize) -> &[u8] {
        if self.log.is_empty() {
            self.read_again(parts, text, at);
        }
        let start = self.log.pop().expect("every position is in a stretch");
        &self.decisions[start as usize..][..parts.len()]
    }

    #[cold]
    fn read_again(&mut self, parts: &[Part], text: &str, down_to: usize) {
        let stretch = std::iter::from_fn(|| self.checkpoints.pop()).find(|&(began, _)| began >= down_to);
        let Some((began, state)) = stretch else { return };
        let (mut position, mut state) = (Some(began), self.restart(state));
        while let Some(at) = position.filter(|&at| at >= down_to) {
            state = self.advance(parts, text, at, state, &mut position).next;
        }
    }

    #[inline]
    fn advance(
        &mut self,
        parts: &[Part],
        text: &str,
        at: usize,
        state: u32,
        earlier: &mut Option<usize>,
    ) -> Transition {
        let letter;
        (letter, *earlier) = self.alphabet.before(text, at);
        let slot = state as usize * self.alphabet.examples.len() + letter as usize;
        let transition = self.table[slot].unwrap_or_else(|| {
            let transition = self.build(parts, state, letter);
            *self.table[slot].insert(transition)
        });
        self.log.push(transition.decisions);
        transition
    }

    #[cold]
    fn build(&mut self, parts: &[Part], state: u32, letter: u32) -> Transition {
        let (state, examples) = (&self.states[state as usize], &self.alphabet.examples);
        let position = Position {
            before: examples[letter as usize],
            after: examples[state[0] as usize],
            may_end: self.search || state[0] == EDGE,
            threads: &state[1..],
        };
        let (start, mut next) = (self.decisions.len(), Vec::with_capacity(2 * state.len()));
        next.push(self.alphabet.sides[letter as usize]);
        self.decisions.resize(start + parts.len(), 0);
        self.bytes += parts.len();
        self.stepper.step(parts, &self.nodes, &position, &mut self.decisions[start..], &mut next);
        let ways = if position.may_end { GOES_ON | NULLABLE } else { GOES_ON };
        let (starts_match, dies) = (self.decisions[start] & ways != 0, next.len() == 1);
        Transition { next: self.number(next.into()), decisions: start as u32, starts_match, dies }
    }

    fn number(&mut self, state: Box<[u32]>) -> u32 {
        const ENTRY_BYTES: usize = 48;
        let (bytes, width) = (size_of_val(&*state), self.alphabet.examples.len());
        let (number, new) = self.states.insert_full(state);
        if new {
            self.table.resize(self.table.len() + width, None);
            self.bytes += ENTRY_BYTES + bytes + width * size_of::<Transition>();
        }
        number as u32
    }

    /// Forgets all but this state.
    fn restart(&mut self, state: Box<[u32]>) -> u32 {
        self.states.clear();
        self.table.clear();
        self.decisions.clear();
        self.log.clear();
        self.number(Box::new([EDGE]));
        let number = self.number(state);
        self.bytes = 0;
        number
    }
}
