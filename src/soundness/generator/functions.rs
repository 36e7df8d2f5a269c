//! Named functions. Any may call any other, and all end, since each call passes on less of its first parameter.

use super::kind::{Kind, Letters};
use super::sets::Set;
use super::{Generator, Place, Variable, marked};

#[derive(Clone)]
pub struct Function {
    name: String,
    /// Those after the fuel, each perhaps with a narrower type than its kind's.
    parameters: Vec<(Kind, Option<Set>)>,
    result: Kind,
    is_generic: bool,
    prints: bool,
    reads: bool,
}

impl Generator {
    pub fn signature(&mut self, index: usize) -> Function {
        let is_generic = self.rng.u32(..8) == 0;
        let mut parameters: Vec<_> = (0..self.rng.u32(..=2)).map(|_| self.parameter()).collect();
        let mut result = if self.rng.bool() { Kind::plain("Text") } else { Kind::random("x", &mut self.rng) };
        if is_generic {
            let generic = Kind::plain("Generic");
            let around = self.one_of(&["List", "Option", "Boxed"]);
            parameters = vec![(generic.clone(), None), (generic.clone().inside(around), None)];
            result = if self.rng.bool() { generic } else { generic.inside(self.one_of(&["List", "Option", "Boxed"])) };
        }
        let (prints, reads) = (self.rng.u32(..3) > 0, self.rng.u32(..3) == 0);
        Function { name: format!("f{index}"), parameters, result, is_generic, prints, reads }
    }

    fn parameter(&mut self) -> (Kind, Option<Set>) {
        let kind = Kind::random("x", &mut self.rng);
        let set = match kind.name {
            "Text" if self.rng.bool() => Some(self.set(2)),
            "Seq" if self.rng.bool() => Some(self.tree_set(2)),
            _ => None,
        };
        (kind, set)
    }

    pub fn definition(&mut self, function: &Function) -> String {
        let (prints, reads, result) = (function.prints, function.reads, &function.result);
        let place = Place { prints, reads, result: Some(result.clone()), ..Place::default() };
        self.within(place, |this| {
            let mut parameters = String::from("fuel: Int");
            for (kind, set) in &function.parameters {
                let name = this.fresh_name();
                parameters += &format!(", {name}: {}", set.clone().map_or_else(|| kind.widest(), |set| set.source));
                this.scope.push(Variable { name, kind: kind.clone(), is_var: false });
            }
            let promises = this.promises(function);
            (this.depth, this.size_left) = (1, 2);
            let base = if this.rng.u32(..4) == 0 { this.block(result) } else { this.expression(result) };
            (this.depth, this.size_left, this.place.fuel) = (3, 8, Some("fuel - 1"));
            let step = this.step(result);
            let generic = if function.is_generic { "[X]" } else { "" };
            let body = format!("if fuel <= 0 {{ {base} }} else {{ {step} }}");
            let body = marked(body, if function.is_generic { "generic function" } else { "named function" });
            format!("fn {}{generic}({parameters}){promises} {{ {body} }}", function.name)
        })
    }

    fn promises(&mut self, function: &Function) -> String {
        let result = match self.rng.u32(..8) {
            0 | 1 if self.gamble() => format!(" -> {}", self.claim(&function.result)),
            2 => format!(" -> {}", function.result.widest()),
            _ => String::new(),
        };
        let claims = function.prints && self.rng.u32(..4) == 0 && self.gamble();
        if claims { format!("{result} prints {}", self.wide_set().source) } else { result }
    }

    /// The body where there is fuel. Left to chance, few would recurse in the ways that inference tells apart.
    fn step(&mut self, result: &Kind) -> String {
        let is_sequence = matches!(result.name, "Text" | "Seq");
        let Some(call) = self.call(result).filter(|_| self.rng.u32(..4) > 0) else { return self.block(result) };
        let part = |this: &mut Self| {
            this.depth = this.rng.u32(..=1);
            this.expression(result)
        };
        let say = |this: &mut Self| this.scoped(Self::statement);
        let (name, outer_depth) = (self.fresh_name(), self.depth);
        let (form, source) = match self.rng.u32(..if is_sequence { 10 } else { 4 }) {
            0 => ("tail recursion", format!("{}; {call}", say(self))),
            1 => ("recursion, then a statement", format!("let {name} = {call}; {}; {name}", say(self))),
            2 => ("recursion between statements", format!("{}; let {name} = {call}; {}; {name}", say(self), say(self))),
            3 | 4 => ("recursion matched again", format!("match {call} {{ {} }}", self.arms(result, result, true))),
            5 => ("recursion rewritten", format!("rewrite {call} {{ {} }}", self.sweep(result, result))),
            6 => ("left recursion", format!("{call} ++ {}", part(self))),
            7 => ("right recursion", format!("{} ++ {call}", part(self))),
            8 if result.name == "Seq" => ("recursion in an element", format!("<a>[{call}] ++ {}", part(self))),
            8 => ("double recursion", format!("{call} ++ {} ++ {}", part(self), self.call(result).unwrap())),
            _ => ("nested recursion", format!("{} ++ {call} ++ {}", part(self), part(self))),
        };
        self.depth = outer_depth;
        marked(source, form)
    }

    /// A call that gives a kind, if any function that may be called here does.
    pub fn call(&mut self, kind: &Kind) -> Option<String> {
        let mut suitable = self.functions.clone();
        suitable.retain(|function| {
            (self.place.prints || !function.prints)
                && (self.place.reads || !function.reads)
                && function.result.instantiable().unify(kind, &mut Letters::new())
        });
        let function = self.rng.choice(suitable)?;
        let (mut letters, mut arguments) = (Letters::new(), self.place.fuel?.to_string());
        function.result.instantiable().unify(kind, &mut letters);
        let outer_depth = self.depth;
        self.depth = outer_depth.saturating_sub(1).min(1);
        for (kind, set) in &function.parameters {
            let kind = kind.instantiable().resolved(&mut letters, &mut self.rng);
            arguments += ", ";
            arguments += &match set {
                Some(set) if self.rng.u32(..4) > 0 || !self.gamble() => self.fitting(set, &kind),
                _ => self.expression(&kind),
            };
        }
        self.depth = outer_depth;
        let types = letters.first().filter(|_| self.rng.bool()).map(|(_, kind)| format!("[{}]", kind.widest()));
        Some(format!("{}{}({arguments})", function.name, types.unwrap_or_default()))
    }

    /// A statement that calls a function, so that it surely runs.
    pub fn first_call(&mut self, function: &Function) -> String {
        let kind = function.result.instantiable().resolved(&mut Letters::new(), &mut self.rng);
        let (call, name) = (self.call(&kind).expect("the top level may call any function"), self.fresh_name());
        self.scope.push(Variable { name: name.clone(), kind, is_var: false });
        format!("let {name} = {call}")
    }
}
