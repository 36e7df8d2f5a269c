//! A `rewrite` that only puts short constants in place of single ASCII characters, as most escapes do. It needs no
//! state, so the text is copied while it is searched.

use super::scan::Scanner;
use super::stride::ByteSet;
use super::{Engine, PADDING};
use crate::pattern::{Automaton, State, StateId, Tag};

/// The most bytes that replace one.
pub const LONGEST: usize = 15;

/// Each swap takes a pass over the window.
const MOST_SWAPS: usize = 4;
const SWAP_WINDOW: usize = 32;

pub struct Substitution {
    pub(super) changed: ByteSet,
    /// What each byte becomes, with its length last.
    pub(super) entries: [[u8; LONGEST + 1]; 256],
    /// If it only puts one byte for another, a few times: each with the bits that change. Then no byte moves.
    swaps: Option<Vec<[[u8; SWAP_WINDOW]; 2]>>,
    scanner: Scanner,
}

impl Substitution {
    pub const MOST_GROWTH: usize = LONGEST;

    /// `automaton` is that of a `rewrite`, and `arms` are its constants.
    pub fn new(automaton: &Automaton, arms: &[&[u8]], engine: Engine) -> Option<Substitution> {
        let (scanner, arm_of) = (Scanner::of(engine)?, arm_of_each_character(automaton)?);
        let mut entries = [[0; LONGEST + 1]; 256];
        for (byte, entry) in (0..=u8::MAX).zip(&mut entries) {
            let itself = [byte];
            let text = arm_of.get(usize::from(byte)).copied().flatten().map_or(&itself[..], |arm| arms[arm as usize]);
            entry[..LONGEST].get_mut(..text.len())?.copy_from_slice(text);
            entry[LONGEST] = text.len() as u8;
        }
        let changed = ByteSet::of(|byte| arm_of[usize::from(byte)].is_some(), false);
        let swap = |byte: u8| {
            let entry = entries[usize::from(byte)];
            (entry[LONGEST] == 1).then_some([byte, byte ^ entry[0]].map(|it| [it; SWAP_WINDOW]))
        };
        let swaps: Option<Vec<_>> = (0..128).filter(|&byte| changed.contains(byte)).map(swap).collect();
        Some(Substitution { changed, entries, swaps: swaps.filter(|swaps| swaps.len() <= MOST_SWAPS), scanner })
    }

    /// Appends what `bytes[..len]` becomes. It is quickest with padding after those, and with room in `out` for
    /// `LONGEST` times as many and padding too.
    #[inline(always)]
    pub fn apply(&self, bytes: &[u8], len: usize, out: &mut Vec<u8>) {
        if let Some(swaps) = self.swaps.as_ref().filter(|_| len + PADDING <= bytes.len()) {
            return swap_bytes(swaps, bytes, len, out);
        }
        match self.scanner {
            #[cfg(target_arch = "x86_64")]
            Scanner::Avx2(avx2) if avx2.substitute(self, bytes, len, out) => {}
            _ => self.apply_portably(&bytes[..len], out),
        }
    }

    #[inline(never)]
    fn apply_portably(&self, mut text: &[u8], out: &mut Vec<u8>) {
        while let Some(at) = text.iter().position(|&byte| self.changed.contains(byte)) {
            let entry = &self.entries[usize::from(text[at])];
            out.extend_from_slice(&text[..at]);
            out.extend_from_slice(&entry[..usize::from(entry[LONGEST])]);
            text = &text[at + 1..];
        }
        out.extend_from_slice(text);
    }
}

/// The text has its padding. No branch depends on what it holds.
fn swap_bytes(swaps: &[[[u8; SWAP_WINDOW]; 2]], bytes: &[u8], len: usize, out: &mut Vec<u8>) {
    let end = out.len() + len;
    for window in &bytes.as_chunks::<SWAP_WINDOW>().0[..len.div_ceil(SWAP_WINDOW)] {
        let mut swapped = *window;
        for [old, change] in swaps {
            for lane in 0..SWAP_WINDOW {
                swapped[lane] ^= change[lane] & u8::from(window[lane] == old[lane]).wrapping_neg();
            }
        }
        out.extend_from_slice(&swapped);
    }
    out.truncate(end);
}

/// For each ASCII character, the arm that takes it, if every path comes back to the start after one step.
fn arm_of_each_character(automaton: &Automaton) -> Option<[Option<u32>; 128]> {
    let mut winners: [Option<Option<u32>>; 128] = [None; 128];
    let mut waiting = vec![(automaton.start, false)];
    // Paths may meet, and a pattern with many such meetings is not worth following.
    for _ in 0..4 * automaton.states.len() {
        let Some((state, is_in_match)) = waiting.pop() else { return Some(winners.map(Option::flatten)) };
        match automaton.states[state.index()] {
            State::Choice(ref branches) => waiting.extend(branches.iter().rev().map(|&next| (next, is_in_match))),
            State::Tag { next, .. } => waiting.push((next, true)),
            State::Accept { .. } if is_in_match => return None,
            State::Accept { .. } => {}
            State::Step { set, next } => {
                let (arm, chars) = (arm_that_ends(automaton, next)?, automaton.sets[set as usize].chars());
                if arm.is_some() != is_in_match || (is_in_match && chars.ranges().any(|range| !range.1.is_ascii())) {
                    return None;
                }
                for (_, winner) in ('\0'..).zip(&mut winners).filter(|&(c, _)| chars.contains(c)) {
                    winner.get_or_insert(arm);
                }
            }
        }
    }
    None
}

/// If only tags lie between a state and the start: the arm that ends among them, if any does.
fn arm_that_ends(automaton: &Automaton, mut state: StateId) -> Option<Option<u32>> {
    let mut ended = None;
    while state != automaton.start {
        let State::Tag { tag, next } = automaton.states[state.index()] else { return None };
        if let Tag::EndMatch { arm } = automaton.tags[tag as usize] {
            ended = Some(arm);
        }
        state = next;
    }
    Some(ended)
}
