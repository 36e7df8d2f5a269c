//! Random scripts, as source text.
//!
//! The generator knows the kind of each value and not its set, so most of what it writes is accepted whatever the sets
//! are. A few *gambles* in some scripts are accepted only if the checker can prove something.

mod functions;
mod kind;
mod patterns;
mod sets;
mod template;

use fastrand::Rng;

use super::script::{Script, marked};
use functions::Function;
use kind::Kind;
pub use sets::ALPHABET;
use sets::Set;
pub use template::FORMS;

/// Declarations that a script gets if it mentions them.
const PRELUDE: &[(&str, &str)] = &[
    ("m::", r#"use "m.rlm" as m"#),
    ("Separated[", "type Separated[T, S] = T (S T)*"),
    ("Tree", "type Tree = <a ..>[Str] | <b>[(Char | Tree)*]"),
    ("Cargo", "type Cargo = (Char | <n>[Int] | <t>[Str] | <l k=Str>[List[Str]])*"),
    ("same(", "fn same[X](x: X) { x }"),
    ("first(", "fn first[X](xs: List[X]) -> Option[X] { for x in xs { return Some(x) }; None }"),
    ("apply(", "fn apply[X, Y](xs: List[X], f: fn(X) -> Y) { var ys = []; for x in xs { ys ++= [f(x)] }; ys }"),
    ("compose(", "fn compose[X, Y, Z](f: fn(X) -> Y, g: fn(Y) -> Z) { fn(x: X) { g(f(x)) } }"),
    ("fold[", "fn fold[X, A](xs: List[X], a: A, f: fn(A, X) -> A) -> A { var r = a; for x in xs { r = f(r, x) }; r }"),
];

/// The file `m.rlm`.
pub const MODULE: &str = r#"
pub opaque type Id = /a\w*/
pub opaque type Stack[X] = List[X]
let start = "a" ++ "1"
pub fn first() -> Id { start }
pub fn parse(text: Str) -> Option[Id] { if text has id@Id { Some(id) } else { None } }
pub fn text(id: Id) { "${id}," }
pub fn stack[X](x: X) -> Stack[X] { [x] }
pub fn push[X](stack: Stack[X], x: X) -> Stack[X] { stack ++ [x] }
pub fn size[X](stack: Stack[X]) { len(stack) }
"#;

#[derive(Clone)]
struct Variable {
    name: String,
    kind: Kind,
    is_var: bool,
}

/// What the code at some point may do.
#[derive(Clone, Default)]
struct Place {
    prints: bool,
    /// It may exit, too.
    reads: bool,
    in_loop: bool,
    /// Of the function around it.
    result: Option<Kind>,
    /// The first argument for a named function, if one may be called.
    fuel: Option<&'static str>,
}

#[derive(Default)]
struct Generator {
    rng: Rng,
    scope: Vec<Variable>,
    place: Place,
    functions: Vec<Function>,
    named_sets: Vec<Set>,
    /// The forms in the patterns that have been written and not yet marked.
    pattern_forms: Vec<&'static str>,
    names_used: u32,
    /// How much deeper forms may nest, and how many more the current statement may have.
    depth: u32,
    size_left: i32,
    gambles_left: u32,
    rare_left: u32,
}

pub fn generate(seed: u64) -> Script {
    // Neighbouring seeds would start alike.
    let mut this = Generator { rng: Rng::with_seed(seed).fork(), ..Generator::default() };
    let gambles = this.one_of(&[0, 0, 1, 1, 2]);
    (this.gambles_left, this.rare_left) = (gambles, u32::from(this.rng.u32(..24) == 0));
    let mut claims = Vec::new();
    for keyword in ["output", "input"] {
        if this.rng.u32(..8) == 0 && this.gamble() {
            claims.push(format!("{keyword} {}", this.stream_set()));
        }
    }
    let claims_input = claims.iter().any(|claim| claim.starts_with("input"));
    let lines = [claims, this.top_level(claims_input)].concat().join("\n");
    let mut script = Script { marked: lines, has_gamble: this.gambles_left < gambles };
    let source = script.source();
    for (_, declaration) in PRELUDE.iter().filter(|(mention, _)| source.contains(mention)) {
        script.marked.insert_str(0, &format!("{declaration}\n"));
    }
    script
}

impl Generator {
    fn top_level(&mut self, claims_input: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for name in ["A", "B"].into_iter().take(self.one_of(&[0, 0, 1, 2])) {
            let set = self.set(2);
            lines.push(format!("type {name} = {}", set.source));
            self.named_sets.push(Set { source: name.into(), ..set });
        }
        lines.push(format!("let text = {}", self.unknown_text(claims_input)));
        self.scope.push(Variable { name: "text".into(), kind: Kind::plain("Text"), is_var: false });
        self.functions = (0..self.one_of(&[0, 0, 0, 1, 1, 2, 3])).map(|index| self.signature(index)).collect();
        let functions = self.functions.clone();
        lines.extend(functions.iter().map(|function| self.definition(function)));

        self.place = Place { prints: true, reads: true, fuel: Some(self.one_of(&["1", "2", "3"])), ..Place::default() };
        if self.rng.u32(..3) > 0 {
            let kind = Kind::random("x", &mut self.rng);
            let annotation = if self.rng.u32(..3) == 0 { format!(": {}", kind.widest()) } else { String::new() };
            lines.push(format!("var kept{annotation} = {}", self.expression(&kind)));
            self.scope.push(Variable { name: "kept".into(), kind, is_var: true });
        }
        if let Some(function) = functions.first() {
            (self.depth, self.size_left) = (2, 4);
            lines.push(self.first_call(function));
        }
        for _ in 0..self.rng.usize(2..=4).saturating_sub(functions.len()).max(1) {
            (self.depth, self.size_left) = (self.rng.u32(2..=4), 10);
            lines.push(self.statement());
        }
        // What is left in the variables is held against their types too.
        let mut vars: Vec<&str> = self.scope.iter().filter(|v| v.is_var).map(|variable| &*variable.name).collect();
        vars.sort();
        vars.dedup();
        lines.extend((!vars.is_empty()).then(|| format!("let _ = ({}, 0)", vars.join(", "))));
        lines
    }

    /// A text that differs from run to run. A typed read would break nearly every claim about the input.
    fn unknown_text(&mut self, claims_input: bool) -> String {
        let Set { source, sample } = if self.rng.bool() { self.set(2) } else { self.wide_set() };
        match self.rng.u32(..if claims_input { 8 } else { 12 }) {
            0..=2 => r#"arg("a") ?? "ab""#.into(),
            3..=5 => format!(r#"match arg("a") {{ Some(_ found@{source} _) => found, _ => {sample} }}"#),
            6 | 7 => "read_line()".into(),
            8..=10 => format!(r#"read_line[{source} | "a"]()"#),
            _ => format!("read_all[{source}]()"),
        }
    }

    /// A type for all of the input or output.
    fn stream_set(&mut self) -> String {
        let (line, other) = (self.wide_set().source, self.set(1).source);
        match self.rng.u32(..6) {
            0 | 1 => line,
            2 => format!(r#"(({line} & Line) "\n"){}"#, self.one_of(&["*", "+", "{2}", "{3,}"])),
            3 => format!(r#"{other} "\n" (Line "\n"){}"#, self.one_of(&["*", "+", "?"])),
            4 => format!(r#"({other} "\n")+"#),
            _ => self.one_of(&["Str", r#"(Line "\n")*"#, r#"(Line "\n")+ Line"#]).into(),
        }
    }

    /// Whether the script may have one more gamble, which it then has.
    fn gamble(&mut self) -> bool {
        self.gambles_left.checked_sub(1).map(|left| self.gambles_left = left).is_some()
    }

    fn fresh_name(&mut self) -> String {
        self.names_used += 1;
        format!("v{}", self.names_used)
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }
}

fn weighted<T>(rng: &mut Rng, mut choices: impl Iterator<Item = (u32, T)> + Clone) -> Option<T> {
    let mut left = rng.u32(..choices.clone().map(|(weight, _)| weight).sum::<u32>().max(1));
    choices.find(|(weight, _)| left.checked_sub(*weight).map(|less| left = less).is_none()).map(|(_, choice)| choice)
}
