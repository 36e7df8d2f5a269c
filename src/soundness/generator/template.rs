//! Expressions and statements, from the templates of `forms.txt`.
//!
//! In a template, `§a` is a name of its own and `«…»` a hole, which holds a kind, or else a word of `Generator::hole`
//! and its operands. Holes are filled from left to right, and what one changes in the scope lasts to the template's end.

use std::sync::LazyLock;

use super::kind::{Kind, Letters};
use super::sets::Set;
use super::{Generator, Place, Variable, marked, weighted};

pub struct Form {
    weight: u32,
    needs: &'static str,
    gives: Kind,
    pub template: &'static str,
}

impl Form {
    pub fn is_rare(&self) -> bool {
        self.needs == "rare"
    }
}

pub static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    let (mut forms, mut gives) = (Vec::new(), Kind::plain("Never"));
    for line in include_str!("forms.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match line.strip_prefix('[') {
            Some(heading) => gives = Kind::parse(&mut heading.trim_end_matches(']').split(' ')),
            None => {
                let (weight, needs, template) = (line[..4].trim().parse().unwrap(), line[4..12].trim(), &line[12..]);
                forms.push(Form { weight, needs, gives: gives.clone(), template });
            }
        }
    }
    forms
});

/// One use of a template.
#[derive(Default)]
struct Filling {
    letters: Letters,
    names: Vec<(&'static str, String)>,
    sets: Vec<(&'static str, Set)>,
    /// The scope and the place that the template began with.
    outer: (Vec<Variable>, Place),
    /// The names of a pattern that comes before its subject.
    hidden: Vec<Variable>,
    /// What stays in scope after it.
    declared: Vec<Variable>,
}

impl Generator {
    pub fn expression(&mut self, kind: &Kind) -> String {
        let is_leaf = self.depth == 0 || self.size_left <= 0;
        let percent_named = if is_leaf && kind.name != "Text" {
            85
        } else if is_leaf {
            65
        } else {
            22
        };
        if self.rng.u32(..100) < percent_named
            && let Some(variable) = self.variable(|variable| variable.kind == *kind)
        {
            return variable.name;
        }
        self.form(kind, is_leaf)
    }

    /// A variable in scope, more likely a recent one.
    fn variable(&mut self, mut suits: impl FnMut(&Variable) -> bool) -> Option<Variable> {
        let suitable: Vec<&Variable> = self.scope.iter().rev().filter(|variable| suits(variable)).collect();
        let recent = suitable.iter().find(|_| self.rng.bool());
        recent.or(suitable.first()).map(|&variable| variable.clone())
    }

    fn form(&mut self, kind: &Kind, is_leaf: bool) -> String {
        let mut letters = Letters::new();
        let suitable: Vec<&Form> = (FORMS.iter())
            .filter(|form| {
                letters.clear();
                self.allows(form.needs, is_leaf) && form.gives.unify(kind, &mut letters)
            })
            .collect();
        self.size_left -= 1;
        loop {
            let form = weighted(&mut self.rng, suitable.iter().map(|form| (form.weight, form))).unwrap();
            let mut filling = Filling { outer: (self.scope.clone(), self.place.clone()), ..Filling::default() };
            form.gives.unify(kind, &mut filling.letters);
            let outer_depth = self.depth;
            self.depth = outer_depth.saturating_sub(1);
            self.gambles_left -= u32::from(form.needs == "gamble");
            self.rare_left -= u32::from(form.needs == "rare");
            let outer_forms = std::mem::take(&mut self.pattern_forms);
            let text = self.filled(form.template, &mut filling);
            let pattern_forms = std::mem::replace(&mut self.pattern_forms, outer_forms);
            ((self.scope, self.place), self.depth) = (filling.outer, outer_depth);
            if let Some(text) = text {
                self.scope.extend(filling.declared);
                return pattern_forms.into_iter().chain([form.template]).fold(text, marked);
            }
            self.gambles_left += u32::from(form.needs == "gamble");
            self.rare_left += u32::from(form.needs == "rare");
        }
    }

    fn allows(&self, needs: &str, is_leaf: bool) -> bool {
        match needs {
            "leaf" => true,
            _ if is_leaf => false,
            "-" => true,
            "prints" => self.place.prints,
            "reads" => self.place.reads,
            "loop" => self.place.in_loop,
            "call" => self.place.result.is_some(),
            "gamble" => self.gambles_left > 0,
            "rare" => self.rare_left > 0,
            _ => panic!("no need {needs}"),
        }
    }

    /// `None` if the template needs a variable or function that there is none of.
    fn filled(&mut self, template: &'static str, filling: &mut Filling) -> Option<String> {
        let (mut text, mut rest) = (String::new(), template);
        while let Some(at) = rest.find(['«', '§']) {
            text += &rest[..at];
            rest = &rest[at..];
            if let Some(inside) = rest.strip_prefix('«') {
                let (hole, after) = inside.split_once('»').unwrap();
                text += &self.hole(hole, filling)?;
                rest = after;
            } else {
                let (name, after) = rest.split_at("§a".len());
                text += &self.name_for(name, filling);
                rest = after;
            }
        }
        Some(text + rest)
    }

    fn name_for(&mut self, written: &'static str, filling: &mut Filling) -> String {
        if let Some((_, name)) = filling.names.iter().find(|(known, _)| *known == written) {
            return name.clone();
        }
        filling.names.push((written, self.fresh_name()));
        self.name_for(written, filling)
    }

    fn hole(&mut self, hole: &'static str, filling: &mut Filling) -> Option<String> {
        let mut words = hole.split(' ').peekable();
        let word = words.next_if(|word| word.len() > 1 && word.starts_with(char::is_lowercase)).unwrap_or("expression");
        let label = words.next_if(|word| word.starts_with('§') || matches!(*word, "loud" | "silent")).unwrap_or("");
        if matches!(word, "name" | "var") {
            return self.existing(word == "var", label, &Kind::parse(&mut words), filling);
        }
        let mut kinds = Vec::new();
        while words.peek().is_some() {
            kinds.push(Kind::parse(&mut words).resolved(&mut filling.letters, &mut self.rng));
        }
        let set = |filling: &Filling| filling.sets.iter().find(|(name, _)| *name == label).unwrap().1.clone();
        Some(match word {
            "expression" => self.expression(&kinds[0]),
            "block" => self.block(&kinds[0]),
            "call" => self.call(&kinds[0])?,
            "statements" => self.statements(),
            "statement" => self.statement(),
            "body" => self.within(Place { in_loop: true, ..self.place.clone() }, Self::statements),
            "condition" => self
                .within(Place { in_loop: false, ..self.place.clone() }, |this| this.expression(&Kind::plain("Bool"))),
            "leave" => self.form(&Kind::plain("Never"), false),
            "result" => self.expression(&self.place.result.clone()?),
            "maybe_guard" => self.maybe_guard(),
            "arms" | "some_arms" => self.arms(&kinds[0], &kinds[1], word == "arms"),
            "sweep" => self.sweep(&kinds[0], &kinds[1]),
            "pattern" => self.pattern(&kinds[0]),
            "search" => self.search(&kinds[0]),
            "whole" => self.whole_pattern(&kinds[0]),
            "type" => kinds[0].widest(),
            "claim" => self.claim(&kinds[0]),
            "set" | "wide" => {
                filling.sets.push((label, if word == "set" { self.set(2) } else { self.wide_set() }));
                set(filling).source
            }
            "sample" => set(filling).sample,
            "near" => self.near(set(filling)),
            "fit" => self.fitting(&set(filling), &Kind::plain("Text")),
            "bind" | "declare" | "declare_var" | "hide" | "reveal" | "keep" | "unbind" | "loop" | "closure" => {
                self.change_scope(word, label, kinds.pop(), filling);
                String::new()
            }
            _ => self.token(word),
        })
    }

    fn change_scope(&mut self, word: &str, label: &'static str, kind: Option<Kind>, filling: &mut Filling) {
        match (word, kind) {
            ("hide", _) => filling.hidden = self.scope.split_off(filling.outer.0.len()),
            ("reveal", _) => self.scope.append(&mut filling.hidden),
            ("keep", _) => filling.declared.append(&mut filling.hidden),
            ("unbind", _) => (self.scope, self.place) = filling.outer.clone(),
            ("loop", _) => self.place.in_loop = true,
            ("closure", result) => {
                self.scope.retain(|variable| !variable.is_var);
                self.place =
                    Place { prints: label == "loud", result, fuel: self.place.fuel.take(), ..Place::default() };
            }
            (_, kind) => {
                let (name, is_var) = (self.name_for(label, filling), word == "declare_var");
                let variables = if word == "bind" { &mut self.scope } else { &mut filling.declared };
                variables.push(Variable { name, kind: kind.unwrap(), is_var });
            }
        }
    }

    /// Names a variable that is in scope. It becomes the most recent, so that what is learnt about it gets used.
    fn existing(&mut self, is_var: bool, label: &'static str, kind: &Kind, filling: &mut Filling) -> Option<String> {
        let letters = &mut filling.letters;
        let variable =
            self.variable(|variable| (variable.is_var || !is_var) && kind.unify(&variable.kind, &mut letters.clone()))?;
        kind.unify(&variable.kind, letters);
        filling.names.push((label, variable.name.clone()));
        filling.outer.0.push(variable.clone());
        self.scope.push(variable.clone());
        Some(variable.name)
    }

    /// Generates in another place, and in a scope of its own.
    pub fn within<T>(&mut self, place: Place, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.scope.len(), std::mem::replace(&mut self.place, place));
        let generated = generate(self);
        self.scope.truncate(outer.0);
        self.place = outer.1;
        generated
    }

    pub fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        self.within(self.place.clone(), generate)
    }

    pub fn statement(&mut self) -> String {
        if self.depth > 0 && self.size_left > 0 {
            return self.form(&Kind::plain("Statement"), false);
        }
        // With no room for more, a statement should still have some effect.
        let text = self.expression(&Kind::plain("Text"));
        match self.variable(|variable| variable.is_var && variable.kind.name == "Text") {
            Some(variable) if self.rng.bool() => format!("{} {} {text}", variable.name, self.one_of(&["=", "++="])),
            _ if self.place.prints => format!("print({text})"),
            _ => format!("let _ = {text}"),
        }
    }

    fn statements(&mut self) -> String {
        self.scoped(|this| (0..this.rng.u32(1..=2)).map(|_| this.statement()).collect::<Vec<_>>().join("; "))
    }

    /// What goes between a block's braces.
    pub fn block(&mut self, kind: &Kind) -> String {
        if kind.name == "Statement" {
            return self.statements();
        }
        self.scoped(|this| {
            let statements: String = (0..this.rng.u32(1..=2)).map(|_| this.statement() + "; ").collect();
            statements + &this.expression(kind)
        })
    }

    pub fn maybe_guard(&mut self) -> String {
        if self.rng.u32(..4) > 0 {
            return String::new();
        }
        format!(" if {}", marked(self.expression(&Kind::plain("Bool")), "guard"))
    }

    /// An expression of a kind, whose value is surely in a set.
    pub fn fitting(&mut self, set: &Set, kind: &Kind) -> String {
        if self.rng.bool() {
            return format!("({})", set.sample);
        }
        let (name, subject) = (self.fresh_name(), self.expression(kind));
        format!("(match {subject} {{ _ {name}@{} _ => {name}, _ => {} }})", set.source, set.sample)
    }
}
