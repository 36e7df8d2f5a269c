//! Effects: what a piece of a script prints and what it reads, for each way that it can be left.

use super::checker::Checker;
use crate::regular::{Algebra, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Way {
    /// By reaching its end.
    Normal,
    Break,
    Continue,
    Return,
    Exit,
    /// Not a way out. Of output, all that has been printed by the end of any one `print`: a run can fail or hang
    /// anywhere, and this is what it then leaves behind. Without it `fn f() { print("b"); f() }` would seem silent.
    /// Of input, all that has been read by the end of a read that fails.
    SoFar,
}

const WAYS: [Way; 6] = [Way::Normal, Way::Break, Way::Continue, Way::Return, Way::Exit, Way::SoFar];

/// A set of texts for each way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ways([Term; WAYS.len()]);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effect {
    pub output: Ways,
    /// See `input` for what its sets hold.
    pub input: Ways,
}

impl Ways {
    pub const STUCK: Ways = Ways([Term::NEVER; WAYS.len()]);
    pub const NOTHING: Ways = Ways::STUCK.with(Way::Normal, Term::EMPTY);

    pub const fn with(mut self, way: Way, texts: Term) -> Ways {
        self.0[way as usize] = texts;
        self
    }

    pub fn on(self, way: Way) -> Term {
        self.0[way as usize]
    }

    pub fn map(self, mut change: impl FnMut(Way, Term) -> Term) -> Ways {
        Ways(WAYS.map(|way| change(way, self.on(way))))
    }

    pub fn then(self, next: Ways, sets: &mut Algebra) -> Ways {
        if self == Ways::NOTHING || next == Ways::NOTHING {
            return if next == Ways::NOTHING { self } else { next };
        }
        self.map(|way, own| {
            let through = sets.concat(self.on(Way::Normal), next.on(way));
            if way == Way::Normal { through } else { sets.or(own, through) }
        })
    }

    fn repeated(self, sets: &mut Algebra) -> Ways {
        let turns = Ways::STUCK.with(Way::Normal, sets.star(self.on(Way::Normal)));
        turns.then(self.with(Way::Normal, Term::EMPTY), sets)
    }

    fn catching(self, way: Way, sets: &mut Algebra) -> Ways {
        self.with(way, Term::NEVER).with(Way::Normal, sets.or(self.on(Way::Normal), self.on(way)))
    }
}

impl Effect {
    /// Never ends, and prints and reads nothing.
    pub const STUCK: Effect = Effect { output: Ways::STUCK, input: Ways::STUCK };
    pub const SILENT: Effect = Effect { output: Ways::NOTHING, input: Ways::NOTHING };

    pub fn printing(text: Term) -> Effect {
        let so_far = if text == Term::EMPTY { Term::NEVER } else { text };
        Effect { output: Ways::STUCK.with(Way::Normal, text).with(Way::SoFar, so_far), ..Effect::SILENT }
    }

    pub fn reading(taken: Term, failing: Term) -> Effect {
        Effect { input: Ways::STUCK.with(Way::Normal, taken).with(Way::SoFar, failing), ..Effect::SILENT }
    }

    /// A jump. `here` is the empty text, with a mark.
    pub fn leaving(way: Way, here: Term) -> Effect {
        Effect { output: Ways::STUCK.with(way, here), input: Ways::STUCK.with(way, Term::EMPTY) }
    }

    fn each(self, mut change: impl FnMut(Ways) -> Ways) -> Effect {
        Effect { output: change(self.output), input: change(self.input) }
    }

    pub fn never_ending(self) -> Effect {
        self.each(|ways| ways.with(Way::Normal, Term::NEVER))
    }

    /// What it has printed when it is left in a way.
    pub fn on(self, way: Way) -> Term {
        self.output.on(way)
    }

    /// What a body has printed once it is over, by its end or by `exit`.
    pub fn finished(self, sets: &mut Algebra) -> Term {
        sets.or(self.on(Way::Normal), self.on(Way::Exit))
    }

    pub fn then(self, next: Effect, sets: &mut Algebra) -> Effect {
        Effect { output: self.output.then(next.output, sets), input: self.input.then(next.input, sets) }
    }

    pub fn or(self, other: Effect, sets: &mut Algebra) -> Effect {
        let mut either = |a: Ways, b: Ways| a.map(|way, own| sets.or(own, b.on(way)));
        Effect { output: either(self.output, other.output), input: either(self.input, other.input) }
    }

    pub fn any_of(effects: &[Effect], sets: &mut Algebra) -> Effect {
        let mut any =
            |side: fn(&Effect) -> Ways| Ways::STUCK.map(|way, _| sets.union(effects.iter().map(|it| side(it).on(way))));
        Effect { output: any(|effect| effect.output), input: any(|effect| effect.input) }
    }

    /// Any number of times.
    pub fn repeated(self, sets: &mut Algebra) -> Effect {
        self.each(|ways| ways.repeated(sets))
    }

    /// With one way out turned into reaching the end.
    pub fn catching(self, way: Way, sets: &mut Algebra) -> Effect {
        let mut caught = self.each(|ways| ways.catching(way, sets));
        // Jumps leave marks, which would hide that nothing is printed.
        if self.on(Way::SoFar) == Term::NEVER && caught.on(Way::Normal) != Term::NEVER {
            caught.output = caught.output.with(Way::Normal, Term::EMPTY);
        }
        caught
    }

    /// One set that holds every finished output, and in which every unfinished one is a prefix.
    pub fn as_one_set(self, sets: &mut Algebra) -> Term {
        let finished = self.finished(sets);
        match sets.stray_prefix(self.on(Way::SoFar), finished) {
            Ok(None) if finished == Term::NEVER => Term::EMPTY,
            Ok(None) => finished,
            _ => sets.or(finished, self.on(Way::SoFar)),
        }
    }
}

impl Checker<'_> {
    pub fn perform(&mut self, effect: Effect) {
        if effect != Effect::SILENT {
            self.effects.push(effect);
        }
    }

    /// Performs the effect of something that may be skipped.
    pub fn perhaps_perform(&mut self, effect: Effect) {
        let sometimes = effect.or(Effect::SILENT, &mut self.sets);
        self.perform(sometimes);
    }

    /// Runs a check, and hands over its effect instead of performing it.
    pub fn capture<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Effect) {
        let (start, last_read) = (self.effects.len(), self.input.last_read.take());
        let result = check(self);
        self.input.last_read = last_read;
        // From the right, so that the ways out share what follows them and stay linear in size.
        let effect =
            self.effects.drain(start..).rev().fold(Effect::SILENT, |rest, first| first.then(rest, &mut self.sets));
        (result, effect)
    }
}
