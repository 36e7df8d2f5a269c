//! Regexes as types, and the terms that coerce one to another: all that the synthesis and the checker share.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use crate::regular::CharSet;
use crate::syntax::regex::Look;

/// Equal shapes are one `Type`. The parts of a type are numbered below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Class(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Anchor(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Zero,
    One,
    /// Never empty.
    Class(Class),
    /// An anchor or a word boundary. No axiom makes one or moves text past one, so it stays where it held.
    Anchor(Anchor),
    Sum(Type, Type),
    Product(Type, Type),
    Star(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub u32);

/// Those written with `=` have an inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axiom {
    /// `E + (F + G) = (E + F) + G`
    #[cfg_attr(not(test), expect(dead_code, reason = "one of the paper's axioms, which synthesis has no need of"))]
    Shuffle,
    /// `E + F = F + E`
    Retag,
    /// `0 + F = F`
    UntagL,
    /// `E + E ≤ E`
    Untag,
    /// `E ≤ E + F`
    TagL,
    /// `E × (F × G) = (E × F) × G`
    Assoc,
    /// `E × 1 = 1 × E`
    Swap,
    /// `1 × E = E`
    Proj,
    /// `E × 0 = 0`
    AbortR,
    /// `0 × E = 0`
    AbortL,
    /// `E × (F + G) = E × F + E × G`
    DistL,
    /// `(E + F) × G = E × G + F × G`
    DistR,
    /// `1 + E × E* = E*`
    Wrap,
    /// `E = E`
    Id,
    /// `C ≤ D`, for a class within another. This and those below are not the paper's.
    Widen,
    /// `C = D + E`, for a class in two parts that do not overlap.
    Split,
    /// `(1 + E)* ≤ E*`. No `fix` can do this, as it would have to recurse past iterations that consume nothing.
    Skip,
    /// An anchor `≤ 1`.
    Forget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Axiom(Axiom),
    Inverse(Axiom),
    Sum(Term, Term),
    Product(Term, Term),
    Then(Term, Term),
    Star(Term),
    /// `fix f. body`. Within the body, `f` is this very term, so terms form a graph.
    Fix(Term),
}

/// A rule, with the type that it claims. Only the checker makes the claim good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub rule: Rule,
    pub from: Type,
    pub to: Type,
}

#[derive(Clone)]
pub struct Terms {
    shapes: IndexSet<Shape, RandomState>,
    classes: IndexSet<CharSet, RandomState>,
    anchors: IndexSet<Look, RandomState>,
    pub nodes: Vec<Node>,
}

impl Type {
    pub const ZERO: Type = Type(0);
    pub const ONE: Type = Type(1);
}

impl Rule {
    pub fn parts(self) -> impl DoubleEndedIterator<Item = Term> {
        let parts = match self {
            Rule::Axiom(_) | Rule::Inverse(_) => [None, None],
            Rule::Star(c) | Rule::Fix(c) => [Some(c), None],
            Rule::Sum(c, d) | Rule::Product(c, d) | Rule::Then(c, d) => [Some(c), Some(d)],
        };
        parts.into_iter().flatten()
    }
}

impl Default for Terms {
    fn default() -> Self {
        let shapes = [Shape::Zero, Shape::One].into_iter().collect();
        Terms { shapes, classes: IndexSet::default(), anchors: IndexSet::default(), nodes: Vec::new() }
    }
}

impl Terms {
    pub fn node(&self, term: Term) -> Node {
        self.nodes[term.0 as usize]
    }

    pub fn shape(&self, ty: Type) -> Shape {
        self.shapes[ty.0 as usize]
    }

    /// Every type so far, in order.
    pub fn shapes(&self) -> impl ExactSizeIterator<Item = Shape> {
        self.shapes.iter().copied()
    }

    pub fn chars(&self, class: Class) -> &CharSet {
        &self.classes[class.0 as usize]
    }

    pub fn look(&self, anchor: Anchor) -> &Look {
        &self.anchors[anchor.0 as usize]
    }

    pub fn class(&mut self, chars: CharSet) -> Type {
        if chars.is_empty() {
            return Type::ZERO;
        }
        let class = Class(self.classes.insert_full(chars).0 as u32);
        self.intern(Shape::Class(class))
    }

    pub fn anchor(&mut self, look: Look) -> Type {
        let anchor = Anchor(self.anchors.insert_full(look).0 as u32);
        self.intern(Shape::Anchor(anchor))
    }

    pub fn sum(&mut self, left: Type, right: Type) -> Type {
        self.intern(Shape::Sum(left, right))
    }

    pub fn product(&mut self, first: Type, second: Type) -> Type {
        self.intern(Shape::Product(first, second))
    }

    pub fn star(&mut self, body: Type) -> Type {
        self.intern(Shape::Star(body))
    }

    fn intern(&mut self, shape: Shape) -> Type {
        Type(self.shapes.insert_full(shape).0 as u32)
    }
}
