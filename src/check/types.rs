//! Types, and the relations between them.

use std::rc::Rc;

use crate::diagnostic::Span;
use crate::regular::{Algebra, Search, Term, Variance};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// An empty one is below every type.
    Sequence(Term),
    Int,
    Float,
    Bool,
    Option(Rc<Type>),
    List(Rc<Type>),
    Map(Rc<Type>, Rc<Type>),
    Tuple(Rc<[Type]>),
    /// The fields' types are in the order of their sorted names, as in the value.
    Record(Rc<Fields>, Rc<[Type]>),
    Function(Rc<Signature>),
    /// A type variable, or an opaque type outside its module, with its arguments, which are invariant.
    Abstract(Rc<Abstract>, Rc<[Type]>),
    /// Stands for what an error has left unknown, and fits everywhere so that it is reported once.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Abstract {
    pub name: String,
    /// Its name where it is declared, which tells it from all others.
    pub declared: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fields {
    pub sorted: Vec<String>,
    /// Indexes into `sorted`, in the order written.
    pub written: Vec<usize>,
}

impl Fields {
    pub fn new(names: &[&str]) -> Self {
        let mut sorted: Vec<String> = names.iter().map(|name| name.to_string()).collect();
        sorted.sort();
        let written = names.iter().map(|&name| sorted.partition_point(|other| other.as_str() < name)).collect();
        Fields { sorted, written }
    }

    pub fn index(&self, name: &str) -> Option<usize> {
        self.sorted.binary_search_by(|other| other.as_str().cmp(name)).ok()
    }

    /// Puts what was written for each field into the order of the value.
    pub fn arrange<T>(&self, written: impl IntoIterator<Item = T>) -> Vec<T> {
        let mut indexed: Vec<(usize, T)> = self.written.iter().copied().zip(written).collect();
        indexed.sort_by_key(|entry| entry.0);
        indexed.into_iter().map(|entry| entry.1).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
    pub prints: Term,
}

/// Why one type is not within another.
pub struct Mismatch {
    /// The sets that differ, unless it is the kinds.
    pub sets: Option<(Term, Term)>,
    /// Where in the type, from the inside out.
    pub within: Vec<String>,
}

/// How `Mismatch::within` starts the name of a part that is invariant.
pub const TYPE_ARGUMENT: &str = "type argument";

/// The most parts that a type may have. Tuples of tuples double at each step.
const LARGEST_TYPE: usize = 5000;

impl Type {
    pub const NEVER: Type = Type::Sequence(Term::NEVER);
    pub const EMPTY: Type = Type::Sequence(Term::EMPTY);
    pub const STR: Type = Type::Sequence(Term::STR);

    pub fn option(inner: Type) -> Type {
        Type::Option(Rc::new(inner))
    }

    pub fn list(entry: Type) -> Type {
        Type::List(Rc::new(entry))
    }

    pub fn map(key: Type, value: Type) -> Type {
        Type::Map(Rc::new(key), Rc::new(value))
    }

    pub fn pair(first: Type, second: Type) -> Type {
        Type::Tuple(Rc::new([first, second]))
    }

    pub fn is_never(&self) -> bool {
        *self == Type::NEVER
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Int | Type::Float)
    }

    /// The types directly inside. A function's are its parameters and then its result.
    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Option(inner) | Type::List(inner) => vec![inner],
            Type::Map(key, value) => vec![key, value],
            Type::Tuple(fields) | Type::Record(_, fields) => fields.iter().collect(),
            Type::Abstract(_, arguments) => arguments.iter().collect(),
            Type::Function(signature) => signature.parameters.iter().chain([&signature.result]).collect(),
            Type::Sequence(_) | Type::Int | Type::Float | Type::Bool | Type::Error => Vec::new(),
        }
    }

    /// The same kind of type around other parts.
    pub fn with_parts(&self, mut parts: Vec<Type>) -> Type {
        match self {
            Type::Option(_) => Type::option(parts.remove(0)),
            Type::List(_) => Type::list(parts.remove(0)),
            Type::Map(..) => Type::map(parts.remove(0), parts.remove(0)),
            Type::Tuple(_) => Type::Tuple(parts.into()),
            Type::Record(fields, _) => Type::Record(fields.clone(), parts.into()),
            Type::Abstract(name, _) => Type::Abstract(name.clone(), parts.into()),
            Type::Function(signature) => {
                let result = parts.pop().expect("a function has a result");
                Type::Function(Rc::new(Signature { parameters: parts, result, prints: signature.prints }))
            }
            Type::Sequence(_) | Type::Int | Type::Float | Type::Bool | Type::Error => self.clone(),
        }
    }

    pub fn same_kind(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Record(a, _), Type::Record(b, _)) => a.sorted == b.sorted,
            (Type::Abstract(a, _), Type::Abstract(b, _)) => a.declared == b.declared,
            _ => {
                std::mem::discriminant(self) == std::mem::discriminant(other)
                    && self.parts().len() == other.parts().len()
            }
        }
    }

    /// Whether a part is one that the holder is given, so that subtyping runs the other way.
    fn is_parameter(&self, part: usize) -> bool {
        matches!(self, Type::Function(signature) if part < signature.parameters.len())
    }

    pub fn variance(&self, part: usize) -> Variance {
        match self {
            Type::Abstract(..) => Variance::Equal,
            _ if self.is_parameter(part) => Variance::Wider,
            _ => Variance::Narrower,
        }
    }

    fn part_name(&self, part: usize) -> String {
        match self {
            Type::Option(_) => "what the option holds".into(),
            Type::Map(..) => ["a key", "a value"][part].into(),
            Type::Tuple(_) => format!("field {part}"),
            Type::Record(fields, _) => format!("field `{}`", fields.sorted[part]),
            Type::Function(_) if self.is_parameter(part) => format!("what it is given as argument {}", part + 1),
            Type::Function(_) => "the result".into(),
            Type::Abstract(name, _) => format!("{TYPE_ARGUMENT} {} of `{}`", part + 1, name.name),
            _ => "an entry".into(),
        }
    }

    pub fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.contains(test))
    }

    pub fn has_error(&self) -> bool {
        self.contains(&|part| *part == Type::Error)
    }

    pub fn is_too_large(&self) -> bool {
        let (mut pending, mut count) = (self.parts(), 0);
        while let Some(part) = pending.pop().filter(|_| count <= LARGEST_TYPE) {
            pending.extend(part.parts());
            count += 1;
        }
        count > LARGEST_TYPE
    }

    pub fn has_equality(&self) -> bool {
        !self.contains(&|part| matches!(part, Type::Abstract(..) | Type::Function(_)))
    }

    /// Whether `<` applies. A record's fields have no order to go by.
    pub fn is_ordered(&self) -> bool {
        !self
            .contains(&|part| matches!(part, Type::Abstract(..) | Type::Function(_) | Type::Map(..) | Type::Record(..)))
    }

    pub fn can_be_key(&self) -> bool {
        !self.contains(&|part| matches!(part, Type::Abstract(..) | Type::Function(_) | Type::Map(..)))
    }

    fn is_uninhabited(&self, sets: &mut Algebra) -> Search<bool> {
        match self {
            Type::Sequence(term) => sets.is_empty(*term),
            Type::Tuple(fields) | Type::Record(_, fields) => {
                fields.iter().try_fold(false, |empty, field| Ok(empty || field.is_uninhabited(sets)?))
            }
            _ => Ok(false),
        }
    }

    /// Why this is not a subtype of `wanted`, if it is not.
    pub fn mismatch(&self, wanted: &Type, sets: &mut Algebra) -> Search<Option<Mismatch>> {
        let differ = |found, wanted, within| Some(Mismatch { sets: Some((found, wanted)), within });
        match (self, wanted) {
            (Type::Error, _) | (_, Type::Error) => return Ok(None),
            (&Type::Sequence(a), &Type::Sequence(b)) => {
                return Ok(if sets.is_subset(a, b)? { None } else { differ(a, b, Vec::new()) });
            }
            _ if self.is_uninhabited(sets)? => return Ok(None),
            _ if !self.same_kind(wanted) => return Ok(Some(Mismatch { sets: None, within: Vec::new() })),
            (Type::Function(a), Type::Function(b)) if !sets.is_subset(a.prints, b.prints)? => {
                return Ok(differ(a.prints, b.prints, vec!["what it prints".into()]));
            }
            _ => {}
        }
        for (index, (ours, theirs)) in self.parts().into_iter().zip(wanted.parts()).enumerate() {
            let (part, whole) = if self.is_parameter(index) { (theirs, ours) } else { (ours, theirs) };
            let found = match part.mismatch(whole, sets)? {
                None if matches!(self, Type::Abstract(..)) && part != whole => whole.mismatch(part, sets)?,
                found => found,
            };
            if let Some(mut mismatch) = found {
                mismatch.within.push(self.part_name(index));
                return Ok(Some(mismatch));
            }
        }
        Ok(None)
    }

    pub fn is_subtype(&self, wanted: &Type, sets: &mut Algebra) -> Search<bool> {
        Ok(self == wanted || self.mismatch(wanted, sets)?.is_none())
    }

    /// The least type above both, if they are of one kind.
    pub fn join(&self, other: &Type, sets: &mut Algebra) -> Option<Type> {
        self.bound(other, true, sets)
    }

    pub fn meet(&self, other: &Type, sets: &mut Algebra) -> Option<Type> {
        self.bound(other, false, sets)
    }

    /// As in lambda-re, the join of two functions takes the meet of their parameters, and the other way about.
    fn bound(&self, other: &Type, upper: bool, sets: &mut Algebra) -> Option<Type> {
        let combine = |sets: &mut Algebra, a, b| if upper { sets.or(a, b) } else { sets.and(a, b) };
        match (self, other) {
            _ if self == other => return Some(self.clone()),
            (Type::Error, _) | (_, Type::Error) => return Some(Type::Error),
            (&Type::Sequence(a), &Type::Sequence(b)) => return Some(Type::Sequence(combine(sets, a, b))),
            (&Type::Sequence(empty), rest) | (rest, &Type::Sequence(empty)) if sets.is_empty(empty) == Ok(true) => {
                return Some(if upper { rest.clone() } else { Type::NEVER });
            }
            _ if !self.same_kind(other) => return None,
            (Type::Abstract(..), _) => return (self.is_subtype(other, sets) == Ok(true)).then(|| self.clone()),
            _ => {}
        }
        let pairs = self.parts().into_iter().zip(other.parts()).enumerate();
        let parts = pairs.map(|(index, (a, b))| a.bound(b, upper != self.is_parameter(index), sets));
        let mut bound = self.with_parts(parts.collect::<Option<_>>()?);
        if let (Type::Function(signature), Type::Function(other)) = (&mut bound, other) {
            Rc::make_mut(signature).prints = combine(sets, signature.prints, other.prints);
        }
        Some(bound)
    }
}

/// Any sequence of the items that occur in a set.
pub fn any_arrangement(term: Term, sets: &mut Algebra) -> Search<Term> {
    let items = sets.items_in(term)?;
    let item = sets.item(items);
    Ok(sets.star(item))
}
