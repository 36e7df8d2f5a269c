//! The names of one file: where each is declared, and where it stands.

use crate::diagnostic::Span;
use crate::syntax::ast::Name;

/// Names in different spaces never hide one another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    Type,
    Module,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    /// A `let`, a parameter, or a name in a pattern.
    Constant,
    Variable,
    Function,
    Type,
    TypeParameter,
    Module,
    Dtd,
}

impl Sort {
    pub fn space(self) -> Space {
        match self {
            Sort::Constant | Sort::Variable | Sort::Function => Space::Value,
            Sort::Type | Sort::TypeParameter => Space::Type,
            Sort::Module | Sort::Dtd => Space::Module,
        }
    }
}

pub struct Declaration {
    pub name: String,
    pub span: Span,
    pub sort: Sort,
    pub public: bool,
    /// The statement of a type or a `use`, that of a function up to its body, and else the name.
    pub heading: Span,
    /// A type's body, or a function's result, where that is written.
    pub written: Option<Span>,
    /// What a `use` names.
    pub path: Option<Name>,
}

/// The numbers are those of declarations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Referent {
    Own(usize),
    /// Something in the module that this `use` names, or else in a standard one.
    Member(Option<usize>),
    /// Something built in, or unknown.
    Outside,
}

pub struct Occurrence {
    pub span: Span,
    pub space: Space,
    pub referent: Referent,
    /// The module's name before a member's.
    pub prefix: Option<Span>,
}

#[derive(Default)]
pub struct Names {
    pub declarations: Vec<Declaration>,
    /// In source order, the declarations' own among them.
    pub occurrences: Vec<Occurrence>,
    /// The functions and types of the top level.
    pub members: Vec<usize>,
    /// What is in scope at the probe, innermost first.
    pub visible: Vec<usize>,
}

impl Names {
    fn index_at(&self, offset: usize) -> Option<usize> {
        let index = self.occurrences.partition_point(|it| it.span.start as usize <= offset).checked_sub(1)?;
        (offset <= self.occurrences[index].span.end as usize).then_some(index)
    }

    /// The name that a cursor is in, or just after.
    pub fn at(&self, offset: usize) -> Option<&Occurrence> {
        self.index_at(offset).map(|index| &self.occurrences[index])
    }

    pub fn places_of(&self, declaration: usize) -> impl Iterator<Item = Span> {
        self.occurrences.iter().filter(move |it| it.referent == Referent::Own(declaration)).map(|it| it.span)
    }

    /// Takes the checker's word for what a use means.
    pub fn correct(&mut self, used: Span, declared: Span) {
        if let Some((used, declared)) = self.index_at(used.start as usize).zip(self.index_at(declared.start as usize)) {
            self.occurrences[used].referent = self.occurrences[declared].referent;
        }
    }
}
