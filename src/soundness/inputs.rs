//! Inputs for a script, drawn from a set by walking its automaton.

use fastrand::Rng;

use super::generator::ALPHABET;
use crate::regular::{Algebra, CharSet, Term};

/// Past this many characters, a walk takes the shortest way to an end.
const LONG: usize = 24;

const DOCUMENTS: &[&str] =
    &["<b>a<a k=\"1\">é &quot;</a><b/> </b>", "<c l=''><a>ab</a>\n<b k='a b'><a/>1</b></c>\n", "<a>a1</a>"];
const TABLES: &[&str] = &["p,q\na,b\n\"a\"\"\",\"b\n1\"\n", "q,p\r\né,ab\r\n,a"];

/// A set of texts, as a deterministic automaton.
pub struct Texts {
    moves: Vec<Vec<(CharSet, usize)>>,
    /// From each state, how many characters it takes to end.
    distances: Vec<Option<usize>>,
}

impl Texts {
    pub fn new(sets: &mut Algebra, term: Term) -> Option<Texts> {
        let graph = sets.minimal_automaton(term).ok()?;
        let chars = |label| sets.label_set(label).map_or(CharSet::empty(), |set| sets.set(set).chars().clone());
        let from = |state| graph.from(state).iter().map(|&(label, to)| (chars(label), to as usize)).collect();
        let moves: Vec<Vec<_>> = graph.states().map(from).collect();
        let mut distances: Vec<_> = graph.states().map(|state| graph.accepts(state).then_some(0)).collect();
        for distance in 0..moves.len() {
            for (state, moves) in moves.iter().enumerate() {
                if moves.iter().any(|(_, to)| distances[*to] == Some(distance)) {
                    distances[state].get_or_insert(distance + 1);
                }
            }
        }
        Some(Texts { moves, distances })
    }

    fn after(&self, state: usize, c: char) -> Option<usize> {
        let (_, to) = self.moves.get(state)?.iter().find(|(chars, _)| chars.contains(c))?;
        self.distances[*to].map(|_| *to)
    }

    pub fn contains(&self, text: &str) -> bool {
        let last = text.chars().try_fold(0, |state, c| self.after(state, c));
        last.is_some_and(|state| self.distances.get(state) == Some(&Some(0)))
    }

    pub fn draw(&self, rng: &mut Rng) -> Option<String> {
        let (mut text, mut state, length) = (String::new(), 0, rng.usize(1..LONG));
        loop {
            let distance = (*self.distances.get(state)?)?;
            let in_haste = text.len() >= length;
            let leads_on = |to: usize| self.distances[to].is_some_and(|next| !in_haste || next < distance);
            let moves: Vec<_> = self.moves[state].iter().filter(|(_, to)| leads_on(*to)).collect();
            let Some((chars, _)) = rng.choice(moves) else { return Some(text) };
            let usual = (0..8).map(|_| letter(rng)).find(|&c| self.after(state, c).is_some_and(leads_on));
            let c = usual.filter(|_| rng.u32(..40) > 0).or(chars.example())?;
            text.push(c);
            state = self.after(state, c)?;
        }
    }
}

fn letter(rng: &mut Rng) -> char {
    match rng.u32(..100) {
        0 => rng.choice(['\r', '\t', 'É', 'A', '0', '-', '\u{feff}']).unwrap(),
        1..=14 => '\n',
        _ => ALPHABET[rng.usize(..ALPHABET.len())],
    }
}

pub fn any_text(longest: usize, rng: &mut Rng) -> String {
    (0..rng.usize(..=longest)).map(|_| letter(rng)).collect()
}

/// Members of the sets, and some near them, which need not be members.
pub fn draw(source: &str, sets: &[Texts], rng: &mut Rng) -> Vec<String> {
    let mut member = |index: usize| {
        let set = sets.get(index % sets.len().max(1));
        set.and_then(|set| set.draw(rng)).unwrap_or_else(|| any_text(LONG, rng))
    };
    let mut inputs =
        vec![member(0), member(1), member(0).replace('\n', "\r\n"), member(1).trim_end_matches('\n').into()];
    inputs.push(if rng.bool() { String::new() } else { any_text(LONG, rng) });
    for (reads, samples) in [(&["xml::read", "xml::each"], DOCUMENTS), (&["csv::rows", "csv::records"], TABLES)] {
        if reads.iter().any(|read| source.contains(read)) {
            inputs.extend(samples.iter().map(|sample| sample.to_string()));
        }
    }
    inputs
}
