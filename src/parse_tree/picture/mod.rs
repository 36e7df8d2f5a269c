//! Automata as pictures: SVG by a layout of our own, and DOT.

mod layers;
mod placement;
mod svg;
#[cfg(test)]
mod tests;

use std::fmt::Write;

use super::nfa::{Nfa, State};
use super::{Expression, Node, NodeId};
use crate::regular::{Algebra, CharSet, Search, Term, class_as_regex};

/// The characters of a label that are drawn. All of it is in a tooltip.
const LONGEST_CAPTION: usize = 32;

/// An automaton in which every state is reached from the start, which is state 0.
pub struct Picture {
    accepting: Vec<bool>,
    arrows: Vec<Arrow>,
}

struct Arrow {
    from: usize,
    to: usize,
    label: String,
    reads: bool,
}

impl Arrow {
    fn caption(&self) -> String {
        match self.label.char_indices().nth(LONGEST_CAPTION) {
            Some((cut, _)) => format!("{}…", &self.label[..cut]),
            None => self.label.clone(),
        }
    }

    fn colour(&self) -> &'static str {
        if self.reads { "black" } else { "#1d5fc4" }
    }
}

impl Picture {
    /// The Thompson NFA, unless it has more than `most_states`.
    pub fn thompson(regex: &Expression, most_states: usize) -> Option<Self> {
        let nfa = Some(Nfa::new(regex)).filter(|nfa| nfa.states.len() <= most_states)?;
        let exits = |state: usize| match nfa.states[state] {
            State::Step { class, next } => vec![(next, spelling(regex, class), true)],
            State::Look { look, next } => vec![(next, spelling(regex, look), false)],
            State::Fork { zero, one, .. } => vec![(zero, "ε/0".into(), false), (one, "ε/1".into(), false)],
            State::Accept => Vec::new(),
        };
        let arrows = (0..nfa.states.len()).flat_map(|from| {
            exits(from).into_iter().map(move |(to, label, reads)| Arrow { from, to: to as usize, label, reads })
        });
        let accepting = nfa.states.iter().map(|&state| state == State::Accept).collect();
        Some(Picture { accepting, arrows: arrows.collect() }.renumbered(nfa.start as usize))
    }

    /// The minimal DFA without its dead state, unless it has more than `most_states`.
    pub fn minimal(algebra: &mut Algebra, term: Term, most_states: usize) -> Search<Option<Self>> {
        let graph = algebra.minimal_automaton(term)?;
        if graph.len() > most_states {
            return Ok(None);
        }
        let mut arrows = Vec::new();
        for from in graph.states() {
            arrows.extend(graph.from(from).iter().filter_map(|&(label, to)| {
                let label = label_of(algebra.set(algebra.label_set(label)?).chars());
                Some(Arrow { from: from as usize, to: to as usize, label, reads: true })
            }));
        }
        Ok(Some(Picture { accepting: graph.states().map(|state| graph.accepts(state)).collect(), arrows }))
    }

    pub fn arrow_count(&self) -> usize {
        self.arrows.len()
    }

    pub fn svg(&self) -> String {
        svg::write(self)
    }

    pub fn dot(&self) -> String {
        let quoted = |text: &str| format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""));
        let mut out = String::from("digraph {\n  rankdir=LR\n  node [shape=circle]\n  start [shape=point]\n");
        for state in (0..self.accepting.len()).filter(|&state| self.accepting[state]) {
            _ = writeln!(out, "  {state} [shape=doublecircle]");
        }
        out += "  start -> 0\n";
        for arrow in &self.arrows {
            let caption = arrow.caption();
            _ = write!(out, "  {} -> {} [label={}", arrow.from, arrow.to, quoted(&caption));
            if caption != arrow.label {
                _ = write!(out, ", tooltip={}", quoted(&arrow.label));
            }
            out += if arrow.reads { "]\n" } else { ", color=blue, fontcolor=blue]\n" };
        }
        out + "}\n"
    }

    /// With the states numbered from `start` as they stand in the regex.
    fn renumbered(mut self, start: usize) -> Self {
        let order = self.depth_first_from(start);
        let mut numbers = vec![0; order.len()];
        order.iter().enumerate().for_each(|(number, &state)| numbers[state] = number);
        self.arrows.iter_mut().for_each(|arrow| (arrow.from, arrow.to) = (numbers[arrow.from], numbers[arrow.to]));
        self.arrows.sort_by_key(|arrow| arrow.from);
        Picture { accepting: order.iter().map(|&state| self.accepting[state]).collect(), arrows: self.arrows }
    }

    fn targets(&self) -> Vec<Vec<usize>> {
        let mut targets = vec![Vec::new(); self.accepting.len()];
        self.arrows.iter().for_each(|arrow| targets[arrow.from].push(arrow.to));
        targets
    }

    /// The states in an order that only the arrows which close a cycle go against.
    fn depth_first_from(&self, start: usize) -> Vec<usize> {
        let (mut untried, mut seen) = (self.targets(), vec![false; self.accepting.len()]);
        let (mut path, mut finished) = (vec![start], Vec::new());
        while let Some(&state) = path.last() {
            seen[state] = true;
            match untried[state].pop() {
                Some(next) => path.extend((!seen[next]).then_some(next)),
                None => finished.extend(path.pop()),
            }
        }
        finished.reverse();
        finished
    }

    fn breadth_first(&self) -> Vec<usize> {
        let (targets, mut order) = (self.targets(), indexmap::IndexSet::from([0]));
        for at in 0..targets.len() {
            order.extend(&targets[order[at]]);
        }
        order.into_iter().collect()
    }
}

fn label_of(class: &CharSet) -> String {
    match class.only() {
        Some(' ') => "[ ]".into(),
        Some('/') => "/".into(),
        _ => class_as_regex(class),
    }
}

fn spelling(regex: &Expression, leaf: NodeId) -> String {
    match regex.node(leaf) {
        Node::Class(class) => return label_of(class),
        Node::Look(look) => look.spelling(),
        _ => "",
    }
    .into()
}
