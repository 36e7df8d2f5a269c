//! Writing a coercion as a list of short definitions.
//!
//! A part is named if it is recursive, if it is used twice and is not tiny, or if its line would be too long. So the
//! text is linear in the graph of terms, where nesting every `fix` in place could be exponential.

use std::collections::VecDeque;
use std::fmt;

use foldhash::HashMap;

use super::Coercion;
use super::term::{Axiom, Class, Node, Rule, Shape, Term, Terms, Type};
use crate::regular::class_as_regex;

/// Widths in characters: of a definition, of a part that is written out each time, and of a type before it is cut.
const LINE: usize = 96;
const TINY: usize = 28;
const TYPE: usize = 48;
/// What a name, or an operator with its brackets, is taken to need.
const NAME: usize = 3;
const OPERATOR: usize = 4;
/// From this many on, `id × id × …` is written with a count.
const RUN: u32 = 3;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Then,
    Sum,
    Product,
    Atom,
}

#[derive(Clone, Copy, Default)]
struct Layout {
    uses: u32,
    is_open: bool,
    is_recursive: bool,
    is_named: bool,
    width: usize,
}

struct Printer<'a> {
    terms: &'a Terms,
    layouts: Vec<Layout>,
    /// For each term, how many times it begins with `id ×`, and what comes after those.
    runs: Vec<(u32, Term)>,
    names: HashMap<Term, String>,
    unwritten: VecDeque<Term>,
    classes: HashMap<Class, String>,
    /// The classes that are too long to write where they are used.
    long_classes: Vec<Class>,
}

impl fmt::Display for Coercion {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut printer = Printer {
            terms: &self.terms,
            layouts: vec![Layout::default(); self.terms.nodes.len()],
            runs: runs(&self.terms),
            names: HashMap::default(),
            unwritten: VecDeque::new(),
            classes: HashMap::default(),
            long_classes: Vec::new(),
        };
        let root = printer.body(self.root);
        printer.lay_out(root);
        printer.names.insert(root, "coerce".into());
        printer.unwritten.push_back(root);
        while let Some(term) = printer.unwritten.pop_front() {
            let (name, Node { from, to, .. }) = (printer.names[&term].clone(), self.terms.node(term));
            writeln!(out, "{name} : {} ≤ {}", printer.outline(from), printer.outline(to))?;
            let fix = if printer.layouts[term.0 as usize].is_recursive { format!("fix {name}. ") } else { "".into() };
            writeln!(out, "{:1$} = {fix}{2}", "", name.len(), printer.written_out(term, Level::Then))?;
        }
        for (class, number) in printer.long_classes.iter().zip(1..) {
            writeln!(out, "C{number} = {}", printer.classes[class])?;
        }
        Ok(())
    }
}

fn runs(terms: &Terms) -> Vec<(u32, Term)> {
    let mut runs: Vec<(u32, Term)> = Vec::with_capacity(terms.nodes.len());
    for (node, at) in terms.nodes.iter().zip(0..) {
        runs.push(match node.rule {
            Rule::Product(c, d) if terms.node(c).rule == Rule::Axiom(Axiom::Id) => {
                let (count, rest) = runs[d.0 as usize];
                (count + 1, rest)
            }
            _ => (0, Term(at)),
        });
    }
    runs
}

impl Printer<'_> {
    /// A `fix` is written where a cycle closes, so one that nothing calls back is only its body.
    fn body(&self, mut term: Term) -> Term {
        while let Rule::Fix(body) = self.terms.node(term).rule {
            term = body;
        }
        term
    }

    fn parts(&self, term: Term) -> Vec<Term> {
        match self.runs[term.0 as usize] {
            (RUN.., rest) => vec![self.body(rest)],
            _ => self.terms.node(term).rule.parts().map(|part| self.body(part)).collect(),
        }
    }

    fn layout(&mut self, term: Term) -> &mut Layout {
        &mut self.layouts[term.0 as usize]
    }

    fn lay_out(&mut self, root: Term) {
        let (mut pending, mut parts_first) = (vec![(root, false)], Vec::new());
        while let Some((term, is_done)) = pending.pop() {
            let layout = self.layout(term);
            if is_done {
                layout.is_open = false;
                parts_first.push(term);
                continue;
            }
            layout.is_recursive |= layout.is_open;
            layout.is_named = layout.is_recursive;
            layout.uses += 1;
            if layout.uses == 1 {
                layout.is_open = true;
                pending.push((term, true));
                pending.extend(self.parts(term).into_iter().rev().map(|part| (part, false)));
            }
        }
        for term in parts_first {
            let width = self.fit(term);
            let layout = self.layout(term);
            layout.width = width;
            layout.is_named |= layout.uses > 1 && width > TINY;
        }
    }

    /// The width of a term, once enough of its parts are named for it to fit a line.
    fn fit(&mut self, term: Term) -> usize {
        let parts = self.parts(term);
        if parts.is_empty() {
            return self.written_out(term, Level::Atom).chars().count();
        }
        let own = if self.runs[term.0 as usize].0 < RUN { OPERATOR } else { 3 * OPERATOR };
        loop {
            let width = |part: &Term| match self.layouts[part.0 as usize] {
                Layout { is_named: true, .. } => NAME,
                Layout { width, .. } => width,
            };
            let whole = own + parts.iter().map(width).sum::<usize>();
            match parts.iter().copied().max_by_key(width) {
                Some(widest) if whole > LINE => self.layout(widest).is_named = true,
                _ => return whole,
            }
        }
    }

    fn mention(&mut self, term: Term, around: Level) -> String {
        let term = self.body(term);
        let Layout { is_named, is_recursive, .. } = *self.layout(term);
        if !is_named {
            return self.written_out(term, around);
        }
        let number = self.names.len();
        let name = self.names.entry(term).or_insert_with(|| {
            self.unwritten.push_back(term);
            format!("{}{number}", if is_recursive { 'f' } else { 'c' })
        });
        name.clone()
    }

    fn written_out(&mut self, term: Term, around: Level) -> String {
        let node = self.terms.node(term);
        let (level, c, left, sign, d) = match node.rule {
            Rule::Axiom(axiom) => return self.axiom(axiom, node.to),
            Rule::Inverse(Axiom::Split) => return "join".into(),
            Rule::Inverse(axiom) => return self.axiom(axiom, node.from) + "⁻¹",
            Rule::Fix(body) => return self.mention(body, around),
            Rule::Star(c) => return self.mention(c, Level::Atom) + "*",
            Rule::Then(c, d) => (Level::Then, c, Level::Then, "; ", d),
            Rule::Sum(c, d) => (Level::Sum, c, Level::Product, " + ", d),
            Rule::Product(c, _) if let (count @ RUN.., rest) = self.runs[term.0 as usize] => {
                (Level::Product, c, Level::Atom, &*format!("{{{count}}} × "), rest)
            }
            Rule::Product(c, d) => (Level::Product, c, Level::Atom, " × ", d),
        };
        let text = format!("{}{sign}{}", self.mention(c, left), self.mention(d, level));
        if level < around { format!("({text})") } else { text }
    }

    fn axiom(&mut self, axiom: Axiom, to: Type) -> String {
        let name = format!("{axiom:?}");
        let name = name[..1].to_lowercase() + &name[1..];
        let argument = match (axiom, self.terms.shape(to)) {
            (Axiom::Split, Shape::Sum(left, _)) => self.terms.shape(left),
            (Axiom::Widen, class) => class,
            _ => return name,
        };
        let Shape::Class(class) = argument else { unreachable!("the term was checked") };
        if self.class(class).chars().count() <= TINY {
            return format!("{name}({})", self.class(class));
        }
        let known = self.long_classes.iter().position(|&known| known == class);
        if known.is_none() {
            self.long_classes.push(class);
        }
        format!("{name}(C{})", known.map_or(self.long_classes.len(), |at| at + 1))
    }

    fn class(&mut self, class: Class) -> &str {
        self.classes.entry(class).or_insert_with(|| class_as_regex(self.terms.chars(class)))
    }

    /// The start of a type, as a regex.
    fn outline(&mut self, ty: Type) -> String {
        let mut text = String::new();
        self.outline_into(&mut text, ty, Level::Sum);
        text.char_indices().nth(TYPE).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
    }

    fn outline_into(&mut self, text: &mut String, ty: Type, around: Level) {
        // A character is at most four bytes.
        if text.len() > 4 * TYPE {
            return;
        }
        let (level, first, left, sign, second) = match self.terms.shape(ty) {
            Shape::Zero => return text.push_str(r"[^\s\S]"),
            Shape::One => return text.push_str("()"),
            Shape::Class(class) => return text.extend(self.class(class).chars().take(TYPE + 1)),
            Shape::Anchor(anchor) => return text.push_str(self.terms.look(anchor).spelling()),
            Shape::Sum(left, Type::ONE) => (Level::Product, left, Level::Atom, "?", None),
            Shape::Star(body) => (Level::Product, body, Level::Atom, "*", None),
            Shape::Sum(left, right) => (Level::Sum, left, Level::Product, "|", Some(right)),
            Shape::Product(first, second) => {
                let is_product = matches!(self.terms.shape(first), Shape::Product(..));
                (Level::Product, first, if is_product { Level::Atom } else { Level::Product }, "", Some(second))
            }
        };
        text.extend((level < around).then_some('('));
        self.outline_into(text, first, left);
        text.push_str(sign);
        second.into_iter().for_each(|second| self.outline_into(text, second, level));
        text.extend((level < around).then_some(')'));
    }
}
