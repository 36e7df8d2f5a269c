//! Values, each held as what it is.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexMap;

use super::ending::{FailureKind, Outcome, Stop, failure, stuck};
use crate::check::notes::{Notes, Type};
use crate::diagnostic::Span;

/// How deep elements and functions may hold one another, so that a walk over a value can recurse.
pub const MOST_NESTING: usize = 10_000;

#[derive(Clone)]
pub enum Value {
    Sequence(Rc<Vec<Item>>),
    Int(i64),
    Float(f64),
    Bool(bool),
    Option(Option<Rc<Value>>),
    List(Rc<Vec<Value>>),
    Map(Rc<IndexMap<Value, Value>>),
    Tuple(Rc<Vec<Value>>),
    /// Sorted by name.
    Record(Rc<Vec<(String, Value)>>),
    Function(Rc<Function>),
}

#[derive(Clone, PartialEq)]
pub enum Item {
    Char(char),
    Element(Rc<Element>),
}

pub struct Element {
    pub name: String,
    pub attributes: IndexMap<String, String>,
    pub content: Value,
    bulk: Bulk,
    /// What `members` has found out about it.
    pub shapes: RefCell<HashMap<(u32, bool), bool>>,
}

/// Variables, by the place that declares each.
pub type Variables = HashMap<Span, Value>;

pub struct Function {
    pub code: Code,
    pub captured: Variables,
    /// The expression that made it, if it is a value, and that expression's type.
    pub made_at: Option<Span>,
    pub ty: Option<Type>,
    nesting: usize,
}

pub enum Code {
    /// The place of a function's name, or of a whole closure.
    Written(Span),
    Builtin(String, Span),
}

#[derive(Clone, Copy, Default)]
pub struct Bulk {
    /// Characters, elements and entries, each as often as it occurs.
    pub size: usize,
    nesting: usize,
}

impl Bulk {
    fn of_all(parts: impl Iterator<Item = Bulk>) -> Bulk {
        parts.fold(Bulk::default(), |all, part| Bulk {
            size: all.size.saturating_add(part.size.max(1)),
            nesting: all.nesting.max(part.nesting),
        })
    }

    fn nested(self) -> Outcome<Bulk> {
        if self.nesting >= MOST_NESTING {
            let message = format!("a value nests deeper than the limit of {MOST_NESTING} that a trace has");
            return Err(failure(FailureKind::SizeLimit, message));
        }
        Ok(Bulk { size: self.size.saturating_add(1), nesting: self.nesting + 1 })
    }
}

impl Item {
    pub fn element(name: String, attributes: IndexMap<String, String>, content: Value) -> Outcome<Item> {
        let mut bulk = content.bulk().nested()?;
        bulk.size = bulk.size.saturating_add(attributes.values().map(String::len).sum());
        Ok(Item::Element(Rc::new(Element { name, attributes, content, bulk, shapes: RefCell::default() })))
    }

    pub fn char(&self) -> Option<char> {
        if let Item::Char(c) = self { Some(*c) } else { None }
    }
}

impl Function {
    pub fn new(code: Code, captured: Variables, made_at: Option<Span>, notes: &Notes) -> Outcome<Rc<Function>> {
        let ty = made_at.and_then(|span| notes.expressions.get(&span)).map(|expression| expression.ty.clone());
        // Only a value can end up inside another.
        let nesting = if ty.is_some() { Bulk::of_all(captured.values().map(Value::bulk)).nested()?.nesting } else { 0 };
        Ok(Rc::new(Function { code, captured, made_at, ty, nesting }))
    }
}

impl Value {
    pub const NONE: Value = Value::Option(None);

    /// `""`, the value of a statement.
    pub fn empty() -> Value {
        Value::sequence(Vec::new())
    }

    pub fn sequence(items: impl Into<Vec<Item>>) -> Value {
        Value::Sequence(Rc::new(items.into()))
    }

    pub fn text(text: &str) -> Value {
        Value::sequence(text.chars().map(Item::Char).collect::<Vec<_>>())
    }

    pub fn option(held: Option<Value>) -> Value {
        Value::Option(held.map(Rc::new))
    }

    pub fn list(entries: impl IntoIterator<Item = Value>) -> Value {
        Value::List(Rc::new(entries.into_iter().collect()))
    }

    pub fn pair(first: &Value, second: &Value) -> Value {
        Value::Tuple(Rc::new(vec![first.clone(), second.clone()]))
    }

    pub fn record(mut fields: Vec<(String, Value)>) -> Value {
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        Value::Record(Rc::new(fields))
    }

    pub fn is_not(&self, wanted: &str) -> Stop {
        stuck(format!("{self} is not {wanted}"))
    }

    pub fn items(&self) -> Outcome<&[Item]> {
        if let Value::Sequence(items) = self { Ok(items) } else { Err(self.is_not("a sequence")) }
    }

    pub fn string(&self) -> Outcome<String> {
        self.items()?.iter().map(Item::char).collect::<Option<_>>().ok_or_else(|| self.is_not("text"))
    }

    pub fn int(&self) -> Outcome<i64> {
        if let Value::Int(n) = self { Ok(*n) } else { Err(self.is_not("an Int")) }
    }

    pub fn number(&self) -> Outcome<f64> {
        if let Value::Float(x) = self { Ok(*x) } else { Ok(self.int()? as f64) }
    }

    pub fn truth(&self) -> Outcome<bool> {
        if let Value::Bool(truth) = self { Ok(*truth) } else { Err(self.is_not("a Bool")) }
    }

    pub fn held(&self) -> Outcome<Option<&Value>> {
        if let Value::Option(held) = self { Ok(held.as_deref()) } else { Err(self.is_not("an option")) }
    }

    pub fn entries(&self) -> Outcome<&[Value]> {
        if let Value::List(entries) = self { Ok(entries) } else { Err(self.is_not("a list")) }
    }

    pub fn field(&self, name: &str) -> Outcome<&Value> {
        let Value::Record(fields) = self else { return Err(self.is_not("a record")) };
        let found = fields.iter().find(|field| field.0 == name);
        found.map(|field| &field.1).ok_or_else(|| self.is_not(&format!("a record with the field `{name}`")))
    }

    /// What `for` walks: a list's entries, a map's pairs or a sequence's items.
    pub fn walked(&self) -> Outcome<Vec<Value>> {
        Ok(match self {
            Value::Map(map) => map.iter().map(|(key, value)| Value::pair(key, value)).collect(),
            Value::Sequence(items) => items.chunks(1).map(Value::sequence).collect(),
            _ => self.entries()?.to_vec(),
        })
    }

    /// How many things are directly inside.
    pub fn len(&self) -> usize {
        match self {
            Value::Sequence(items) => items.len(),
            Value::List(entries) => entries.len(),
            Value::Map(map) => map.len(),
            _ => 1,
        }
    }

    pub fn bulk(&self) -> Bulk {
        match self {
            Value::Sequence(items) => Bulk::of_all(items.iter().map(|item| match item {
                Item::Char(_) => Bulk::default(),
                Item::Element(element) => element.bulk,
            })),
            Value::Option(held) => Bulk::of_all(held.iter().map(|held| held.bulk())),
            Value::List(parts) | Value::Tuple(parts) => Bulk::of_all(parts.iter().map(Value::bulk)),
            Value::Map(map) => Bulk::of_all(map.keys().chain(map.values()).map(Value::bulk)),
            Value::Record(fields) => Bulk::of_all(fields.iter().map(|field| field.1.bulk())),
            Value::Function(function) => Bulk { size: 1, nesting: function.nesting },
            Value::Int(_) | Value::Float(_) | Value::Bool(_) => Bulk::default(),
        }
    }

    /// The order of `<`.
    pub fn compare(&self, other: &Value) -> Outcome<Ordering> {
        Ok(match (self, other) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Float(a), Value::Float(b)) => a.partial_cmp(b).ok_or_else(|| stuck("a Float is NaN"))?,
            // Rounding keeps any order but equality, and then both are whole.
            (&Value::Int(a), &Value::Float(b)) => {
                Value::Float(a as f64).compare(other)?.then(i128::from(a).cmp(&(b as i128)))
            }
            (Value::Float(_), Value::Int(_)) => other.compare(self)?.reverse(),
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::Sequence(_), _) => self.string()?.cmp(&other.string()?),
            (Value::Option(Some(a)), Value::Option(Some(b))) => a.compare(b)?,
            (Value::Option(a), Value::Option(b)) => a.is_some().cmp(&b.is_some()),
            (Value::List(a), Value::List(b)) | (Value::Tuple(a), Value::Tuple(b)) => {
                let mut orders = a.iter().zip(b.iter()).map(|(a, b)| a.compare(b));
                orders.find(|order| !matches!(order, Ok(Ordering::Equal))).unwrap_or(Ok(a.len().cmp(&b.len())))?
            }
            _ => return Err(stuck(format!("{self} and {other} have no order"))),
        })
    }
}

/// Neither a map's order counts, nor that of attributes.
impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Sequence(a), Value::Sequence(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Option(a), Value::Option(b)) => a == b,
            (Value::List(a), Value::List(b)) | (Value::Tuple(a), Value::Tuple(b)) => a == b,
            (Value::Map(a), Value::Map(b)) => a == b,
            (Value::Record(a), Value::Record(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl PartialEq for Element {
    fn eq(&self, other: &Element) -> bool {
        self.name == other.name && self.attributes == other.attributes && self.content == other.content
    }
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Value::Sequence(items) => items.iter().for_each(|item| item.char().hash(state)),
            Value::Int(n) => n.hash(state),
            // The sum makes one zero of the two.
            Value::Float(x) => (x + 0.0).to_bits().hash(state),
            Value::Bool(truth) => truth.hash(state),
            Value::Option(held) => held.hash(state),
            Value::List(parts) | Value::Tuple(parts) => parts.hash(state),
            Value::Record(fields) => fields.hash(state),
            Value::Map(_) | Value::Function(_) => {}
        }
    }
}
