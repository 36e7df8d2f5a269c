//! Output effects: what a piece of a script prints, for each way that it can be left.

use super::checker::Checker;
use crate::regular::{Algebra, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// By reaching its end.
    Normal,
    Break,
    Continue,
    Return,
    Exit,
    /// Not a way out, but all that has been printed by the end of any one `print`. A run can fail or hang
    /// anywhere, and this is what it then leaves behind. Without it `fn f() { print("b"); f() }` would seem silent.
    SoFar,
}

const WAYS: [Way; 6] = [Way::Normal, Way::Break, Way::Continue, Way::Return, Way::Exit, Way::SoFar];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effect([Term; WAYS.len()]);

impl Effect {
    /// Never ends, and prints nothing.
    pub const STUCK: Effect = Effect([Term::NEVER; WAYS.len()]);
    pub const SILENT: Effect = Effect::STUCK.with(Way::Normal, Term::EMPTY);

    pub const fn with(mut self, way: Way, printed: Term) -> Effect {
        self.0[way as usize] = printed;
        self
    }

    pub fn printing(text: Term) -> Effect {
        if text == Term::EMPTY { Effect::SILENT } else { Effect::STUCK.with(Way::Normal, text).with(Way::SoFar, text) }
    }

    pub fn on(self, way: Way) -> Term {
        self.0[way as usize]
    }

    /// What a body has printed once it is over, by its end or by `exit`.
    pub fn finished(self, sets: &mut Algebra) -> Term {
        sets.or(self.on(Way::Normal), self.on(Way::Exit))
    }

    pub fn map(self, mut change: impl FnMut(Way, Term) -> Term) -> Effect {
        Effect(WAYS.map(|way| change(way, self.on(way))))
    }

    pub fn then(self, next: Effect, sets: &mut Algebra) -> Effect {
        self.map(|way, own| {
            let through = sets.concat(self.on(Way::Normal), next.on(way));
            if way == Way::Normal { through } else { sets.or(own, through) }
        })
    }

    pub fn or(self, other: Effect, sets: &mut Algebra) -> Effect {
        self.map(|way, own| sets.or(own, other.on(way)))
    }

    pub fn any_of(effects: &[Effect], sets: &mut Algebra) -> Effect {
        Effect::STUCK.map(|way, _| sets.union(effects.iter().map(|effect| effect.on(way))))
    }

    /// Any number of times.
    pub fn repeated(self, sets: &mut Algebra) -> Effect {
        let turns = Effect::STUCK.with(Way::Normal, sets.star(self.on(Way::Normal)));
        turns.then(self.with(Way::Normal, Term::EMPTY), sets)
    }

    /// With one way out turned into reaching the end.
    pub fn catching(self, way: Way, sets: &mut Algebra) -> Effect {
        let normal = sets.or(self.on(Way::Normal), self.on(way));
        // Jumps leave marks, which would hide that nothing is printed.
        let silent = self.on(Way::SoFar) == Term::NEVER && normal != Term::NEVER;
        self.with(way, Term::NEVER).with(Way::Normal, if silent { Term::EMPTY } else { normal })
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
        let start = self.effects.len();
        let result = check(self);
        // From the right, so that the ways out share what follows them and stay linear in size.
        let effect =
            self.effects.drain(start..).rev().fold(Effect::SILENT, |rest, first| first.then(rest, &mut self.sets));
        (result, effect)
    }
}
