//! What an element may have besides its name: attributes, and a content that is a sequence or an opaque value.
//!
//! An opaque type is taken to hold values that are no sequence, and that no type of another kind holds. That is
//! not so once a type variable stands for some type. But an inclusion that holds with the variable's values told
//! apart from all others still holds when they are replaced, and no pattern may test them.

use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexSet;

use super::formula::{Formula, Operation};
use super::items::{Elements, Names, XmlName};
use super::{Algebra, ItemSet, Search, Term, TooComplex};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub(super) u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    /// Sorted by name, each name once.
    pub attributes: Vec<Attribute>,
    /// Whether it may have attributes besides those.
    pub open: bool,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub name: XmlName,
    pub optional: bool,
    /// Within `Str`.
    pub text: Term,
}

/// A set of the values that an element can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Content {
    pub sequences: Term,
    /// Its facts are opaque types.
    pub opaque: Formula,
}

/// A type whose values no pattern may look into.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Opaque {
    /// The caller's number for its constructor. Two of one kind have the same parts.
    pub kind: u32,
    /// How it is written: what stands before each part, and after the last.
    pub spelling: Vec<String>,
    pub parts: Vec<(Content, Variance)>,
}

/// How a part must differ for the whole to be a subtype.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variance {
    Narrower,
    Wider,
    Equal,
}

impl Variance {
    /// That of a part, with variance `inner`, of a whole that has this one.
    pub fn within(self, inner: Variance) -> Variance {
        match (self, inner) {
            (Variance::Equal, _) | (_, Variance::Equal) => Variance::Equal,
            _ if self == inner => Variance::Narrower,
            _ => Variance::Wider,
        }
    }
}

#[derive(Default)]
pub(super) struct Shapes {
    /// `None` until it is defined.
    shapes: Vec<Option<Rc<Shape>>>,
    ids: HashMap<Rc<Shape>, ShapeId>,
    opaque: IndexSet<Rc<Opaque>, foldhash::fast::FixedState>,
}

impl Content {
    pub const NEVER: Content = Content::of(Term::NEVER);
    /// What a wildcard takes.
    pub const WHATEVER: Content = Content { sequences: Term::ANY, opaque: Formula::TRUE };

    pub const fn of(sequences: Term) -> Content {
        Content { sequences, opaque: Formula::FALSE }
    }

    /// Whether it is written as an opaque type, which a pattern cannot test.
    pub fn is_annotation(self) -> bool {
        self.sequences == Term::NEVER && self.opaque != Formula::FALSE
    }
}

impl Shape {
    pub fn new(mut attributes: Vec<Attribute>, open: bool, content: Content) -> Shape {
        let unsaid = if open { Term::STR } else { Term::NEVER };
        attributes.retain(|attribute| !(attribute.optional && attribute.text == unsaid));
        attributes.sort_by(|a, b| a.name.cmp(&b.name));
        Shape { attributes, open, content }
    }

    /// What it allows of an attribute, listed or not.
    pub fn attribute(&self, name: &XmlName) -> Attribute {
        match self.attributes.binary_search_by(|attribute| attribute.name.cmp(name)) {
            Ok(at) => self.attributes[at].clone(),
            Err(_) => {
                Attribute { name: name.clone(), optional: true, text: if self.open { Term::STR } else { Term::NEVER } }
            }
        }
    }

    pub fn with_content(&self, content: Content) -> Shape {
        Shape { attributes: self.attributes.clone(), open: self.open, content }
    }
}

impl Algebra {
    /// The elements with one of some names, and a shape.
    pub fn element(&mut self, names: &Names, shape: Shape) -> ItemSet {
        Elements::new(names, self.having_shape(shape)).into()
    }

    pub(super) fn having_shape(&mut self, shape: Shape) -> Formula {
        if shape.open && shape.attributes.is_empty() && shape.content == Content::WHATEVER {
            return Formula::TRUE;
        }
        if shape.content == Content::NEVER {
            return Formula::FALSE;
        }
        let id = self.shapes.ids.get(&shape).copied().unwrap_or_else(|| {
            let id = self.reserve_shape();
            self.define_shape(id, shape);
            id
        });
        self.fact(id.0)
    }

    /// A shape that is defined later, so that its content can mention it. Until then terms can be built with it,
    /// and a question that needs it fails.
    pub fn reserve_shape(&mut self) -> ShapeId {
        self.budget.store(2);
        self.shapes.shapes.push(None);
        ShapeId(self.shapes.shapes.len() as u32 - 1)
    }

    pub fn define_shape(&mut self, id: ShapeId, shape: Shape) {
        let shape = Rc::new(shape);
        self.shapes.ids.entry(shape.clone()).or_insert(id);
        self.shapes.shapes[id.0 as usize] = Some(shape);
    }

    /// As `element`, for a shape that may not be defined yet.
    pub fn element_with(&mut self, names: &Names, shape: ShapeId) -> ItemSet {
        Elements::new(names, self.fact(shape.0)).into()
    }

    /// The shape that a fact of a formula over elements stands for.
    pub fn shape(&self, fact: u32) -> Search<Rc<Shape>> {
        self.shapes.shapes[fact as usize].clone().ok_or(TooComplex)
    }

    pub fn opaque_content(&mut self, opaque: Opaque) -> Content {
        let fact = self.shapes.opaque.insert_full(Rc::new(opaque)).0;
        Content { sequences: Term::NEVER, opaque: self.fact(fact as u32) }
    }

    pub(super) fn opaque(&self, fact: u32) -> Rc<Opaque> {
        self.shapes.opaque[fact as usize].clone()
    }

    pub fn combine_contents(&mut self, operation: Operation, a: Content, b: Content) -> Content {
        let sequences = match operation {
            Operation::And => self.and(a.sequences, b.sequences),
            Operation::Or => self.or(a.sequences, b.sequences),
            Operation::Minus => self.minus(a.sequences, b.sequences),
        };
        Content { sequences, opaque: self.combine(operation, a.opaque, b.opaque) }
    }

    pub fn is_subcontent(&mut self, part: Content, whole: Content) -> Search<bool> {
        let stray = self.combine(Operation::Minus, part.opaque, whole.opaque);
        Ok(self.opaque_types(stray)?.is_empty() && self.is_subset(part.sequences, whole.sequences)?)
    }

    /// Types that between them hold all the values of a formula over opaque types, if it may have any. `None`
    /// stands for every type.
    pub fn opaque_types(&mut self, formula: Formula) -> Search<Vec<Option<Rc<Opaque>>>> {
        let mut types = Vec::new();
        'clauses: for clause in self.clauses(formula)?.iter() {
            let with = |holds| clause.iter().filter(move |fact| fact.1 == holds).map(|fact| self.opaque(fact.0));
            let (within, outside): (Vec<_>, Vec<_>) = (with(true).collect(), with(false).collect());
            let mut narrowest = within.first();
            for ty in &within {
                for other in &outside {
                    if self.is_opaque_subtype(ty, other)? {
                        continue 'clauses;
                    }
                }
                match narrowest {
                    Some(other) if ty.kind != other.kind => continue 'clauses,
                    Some(other) if self.is_opaque_subtype(ty, other)? => narrowest = Some(ty),
                    _ => {}
                }
            }
            types.push(narrowest.cloned());
        }
        Ok(types)
    }

    fn is_opaque_subtype(&mut self, part: &Opaque, whole: &Opaque) -> Search<bool> {
        if part.kind != whole.kind || part == whole {
            return Ok(part == whole);
        }
        self.spend(1)?;
        for (&(ours, variance), &(theirs, _)) in part.parts.iter().zip(&whole.parts) {
            if (variance != Variance::Wider && !self.is_subcontent(ours, theirs)?)
                || (variance != Variance::Narrower && !self.is_subcontent(theirs, ours)?)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
