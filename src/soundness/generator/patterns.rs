//! Patterns and arms. A pattern puts its names in scope, each with the kind that its place gives it.

use super::kind::Kind;
use super::sets::REPETITIONS;
use super::{Generator, Variable, marked};

impl Generator {
    pub fn arms(&mut self, subject: &Kind, result: &Kind, covers_all: bool) -> String {
        let count = self.rng.u32(1..=2) + u32::from(!covers_all);
        let mut arms: Vec<String> = (0..count)
            .map(|index| {
                let may_be_guarded = covers_all || index + 1 < count;
                self.arm(result, may_be_guarded, |this| this.pattern(subject))
            })
            .collect();
        if covers_all {
            arms.push(self.arm(result, false, |this| this.whole_pattern(subject)));
        }
        arms.join(", ")
    }

    /// The arms of a `rewrite` or `scan`.
    pub fn sweep(&mut self, subject: &Kind, result: &Kind) -> String {
        let arms = (0..self.rng.u32(1..=2)).map(|_| self.arm(result, false, |this| this.search(subject)));
        arms.collect::<Vec<_>>().join(", ")
    }

    fn arm(&mut self, result: &Kind, may_be_guarded: bool, pattern: impl FnOnce(&mut Self) -> String) -> String {
        self.scoped(|this| {
            let known = this.pattern_forms.len();
            let pattern = pattern(this);
            // A pattern's forms count as evaluated when its arm is taken.
            let forms = this.pattern_forms.split_off(known);
            let guard = if may_be_guarded { this.maybe_guard() } else { String::new() };
            let body = match result.name {
                "Statement" => format!("{{ {} }}", this.block(result)),
                _ => this.expression(result),
            };
            format!("{pattern}{guard} => {}", forms.into_iter().fold(body, marked))
        })
    }

    /// A pattern that may not match.
    pub fn pattern(&mut self, kind: &Kind) -> String {
        let parts = &kind.parts;
        let (form, source) = match kind.name {
            "Text" | "Seq" => {
                let (before, middle) = (self.margin(kind), self.sequence_pattern(kind, 2, false));
                return format!("{before} {middle} {}", self.margin(kind)).trim().to_string();
            }
            "Int" => ("number pattern", self.token("small")),
            "Bool" => ("Bool pattern", self.rng.bool().to_string()),
            "Option" if self.rng.u32(..4) == 0 => ("None pattern", "None".into()),
            "Option" => ("Some pattern", format!("Some({})", self.part_pattern(&parts[0]))),
            "Pair" if self.rng.u32(..4) == 0 => {
                let (left, right) = (self.nameless(&parts[0]), self.nameless(&parts[0]));
                let name = self.binder(&parts[1]);
                ("choice of tuples", format!("({left}, {name}) | ({right}, {name})"))
            }
            "Pair" => {
                ("tuple pattern", format!("({}, {})", self.part_pattern(&parts[0]), self.part_pattern(&parts[1])))
            }
            "Record" if self.rng.bool() => ("partial record pattern", format!("(q: {})", self.pattern(&parts[1]))),
            "Record" => (
                "record pattern",
                format!("(p: {}, q: {})", self.part_pattern(&parts[0]), self.part_pattern(&parts[1])),
            ),
            "Boxed" if matches!(parts[0].name, "Text" | "Seq") => {
                ("content pattern", format!("<box>[{}]", self.pattern(&parts[0])))
            }
            _ => return self.whole_pattern(kind),
        };
        self.pattern_forms.push(form);
        source
    }

    fn part_pattern(&mut self, kind: &Kind) -> String {
        if self.rng.bool() { self.pattern(kind) } else { self.whole_pattern(kind) }
    }

    fn nameless(&mut self, kind: &Kind) -> String {
        match kind.name {
            "Text" => self.wide_set().source,
            "Int" | "Bool" => self.pattern(kind),
            "Option" => self.one_of(&["None", "Some(_)"]).into(),
            _ => "_".into(),
        }
    }

    /// A pattern that every value of the kind matches.
    pub fn whole_pattern(&mut self, kind: &Kind) -> String {
        let parts = &kind.parts;
        match kind.name {
            _ if self.rng.u32(..5) == 0 => "_".into(),
            "Text" | "Seq" if self.rng.u32(..3) == 0 => {
                let start = self.optional(|this| this.sequence_pattern(kind, 1, false));
                format!("({start})? {}", self.binder(kind))
            }
            "Pair" if self.rng.bool() => {
                format!("({}, {})", self.whole_pattern(&parts[0]), self.whole_pattern(&parts[1]))
            }
            "Record" if self.rng.bool() => format!("(p: {})", self.whole_pattern(&parts[0])),
            "Boxed" => {
                self.pattern_forms.push("opaque content pattern");
                let annotation = if self.rng.bool() { format!("@{}", parts[0].widest()) } else { String::new() };
                format!("<box>[{}{annotation}]", self.binder(&parts[0]))
            }
            _ => self.binder(kind),
        }
    }

    /// A pattern to look for, which does not end in a wildcard.
    pub fn search(&mut self, kind: &Kind) -> String {
        let depth = self.rng.u32(..=2);
        self.sequence_pattern(kind, depth, true)
    }

    fn margin(&mut self, kind: &Kind) -> String {
        match self.rng.u32(..4) {
            0 => String::new(),
            1 => "_".into(),
            _ => self.binder(kind),
        }
    }

    fn binder(&mut self, kind: &Kind) -> String {
        let name = self.fresh_name();
        self.scope.push(Variable { name: name.clone(), kind: kind.clone(), is_var: false });
        name
    }

    /// Changes the kinds of the names that a part of a pattern binds.
    fn rebinding(&mut self, part: impl FnOnce(&mut Self) -> String, change: fn(Kind) -> Kind) -> String {
        let known = self.scope.len();
        let source = part(self);
        self.scope[known..].iter_mut().for_each(|variable| variable.kind = change(variable.kind.clone()));
        source
    }

    fn optional(&mut self, part: impl FnOnce(&mut Self) -> String) -> String {
        self.rebinding(part, |kind| if kind.name == "Option" { kind } else { kind.inside("Option") })
    }

    /// An atom. If `closed`, it does not end in a wildcard.
    fn sequence_pattern(&mut self, kind: &Kind, depth: u32, closed: bool) -> String {
        if kind.name == "Seq" && self.rng.u32(..5) < 2 {
            return self.element_pattern(depth);
        }
        let inner = |this: &mut Self| this.sequence_pattern(kind, depth - 1, closed);
        let bound = self.scope.len();
        let (form, source) = match self.rng.u32(..if depth == 0 { 16 } else { 40 }) {
            0..=3 => ("literal pattern", self.token("letter")),
            4 if !closed => ("wildcard", "_".into()),
            5 if !closed => ("bare name", self.binder(kind)),
            4..=7 => ("regex", format!("/{}/", self.regex(2).0)),
            8 | 9 => ("named regex group", self.regex_with_group()),
            10 => {
                let (regex, look) = (self.regex(1).0, self.one_of(&["^", "$", r"\b", r"\B", "(?m:^)", "(?m:$)"]));
                (
                    "anchor",
                    if self.rng.bool() {
                        format!("(/{look}{regex}/ \"\"?)")
                    } else {
                        format!("(\"\"? /{regex}{look}/)")
                    },
                )
            }
            11 | 12 if kind.name == "Seq" => ("tree type", self.tree_set(1).source),
            11 | 12 => ("type", self.set(1).source),
            13 => (
                "`&` or `-`",
                format!("({} {} {})", self.set(1).source, self.one_of(&["&", "-"]), self.wide_set().source),
            ),
            14 => {
                let name = self.one_of(&["DropPrefix", "DropSuffix"]);
                ("quotient", format!("{name}[{}, {}]", self.set(1).source, self.token("class")))
            }
            15 => ("wide type", self.wide_set().source),
            16..=23 => {
                let source = inner(self);
                ("binder", format!("({}@{source})", self.binder(kind)))
            }
            24..=28 => ("sequence", format!("({} {})", self.sequence_pattern(kind, depth - 1, false), inner(self))),
            29..=31 => ("choice", format!("({} | {})", self.optional(inner), self.optional(inner))),
            32 => {
                let (left, right) = (self.set(1).source, self.set(1).source);
                let name = self.binder(&Kind::plain("Text"));
                ("name on both sides", format!("({name}@{left} | {} {name}@{right})", self.token("class")))
            }
            _ => {
                let (repetition, lazy) = (self.one_of(REPETITIONS).0, self.one_of(&["", "", "?"]));
                let body = match repetition {
                    "?" => self.optional(inner),
                    _ => self.rebinding(inner, |kind| kind.inside("List")),
                };
                self.pattern_forms.extend((self.scope.len() > bound).then_some("binder under repetition"));
                (
                    if lazy.is_empty() { "greedy repetition" } else { "lazy repetition" },
                    format!("({body}{repetition}{lazy})"),
                )
            }
        };
        self.pattern_forms.push(form);
        source
    }

    fn regex_with_group(&mut self) -> String {
        let (text, group, after) = (Kind::plain("Text"), self.regex(2).0, self.regex(1).0);
        match self.rng.u32(..4) {
            0 => format!("/(?<{}>{group})*{after}/", self.binder(&text.inside("List"))),
            1 => format!("/(?<{}>{group})|{after}/", self.binder(&text.inside("Option"))),
            2 => format!("/(?<{}>{group}){after}/", self.binder(&text)),
            _ => format!("/(?<{}>{group})/{}", self.binder(&text), self.one_of(&["", "i", "s", "m"])),
        }
    }

    fn element_pattern(&mut self, depth: u32) -> String {
        let (text, sequence) = (Kind::plain("Text"), Kind::plain("Seq"));
        let tags = self.one_of(&["a", "b", "a|b", "b|c", "_", "_"]);
        let attribute = match self.rng.u32(..8) {
            0 => format!(" k={}", self.binder(&text)),
            1 => format!(" k={}", self.sequence_pattern(&text, 1, false)),
            2 => format!(" l?={}", self.optional(|this| this.binder(&text))),
            3 => format!(" k?={}", self.optional(|this| this.sequence_pattern(&text, 1, false))),
            _ => String::new(),
        };
        self.pattern_forms.push(if attribute.is_empty() { "element pattern" } else { "attribute pattern" });
        let content = match depth {
            _ if self.rng.bool() => self.margin(&sequence),
            0 => self.binder(&sequence),
            _ => format!("{} {}", self.sequence_pattern(&sequence, depth - 1, false), self.margin(&sequence)),
        };
        format!("<{tags}{attribute}{}>[{content}]", self.one_of(&["", " ..", " .."]))
    }
}
