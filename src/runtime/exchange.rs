//! Values on their way between a script and its host, and the calls of the host's functions.
//!
//! A host's value stays in a table, and the script has a *token* for it: a list that holds its index. Once the table
//! is a token's only owner, the value can be dropped.

use std::any::TypeId;

use super::matching::Matchers;
use super::stop::{Outcome, Stop};
use super::value::{Map, Value};
use crate::check::boundary::{Boundary, Crossing};
use crate::formats::number::exact_float;
use crate::host_value::Value as Outer;
use crate::matcher::mismatch;

/// The table is swept when it has no room left, but not while it is smaller than this.
const LEAST_SWEPT: usize = 16;

/// Both are indexed as in the program's `Boundary`.
pub struct HostSide {
    pub types: Vec<TypeId>,
    /// An `Err` is the cause, in words.
    #[allow(clippy::type_complexity)]
    pub call: Box<dyn Fn(usize, &[Outer]) -> Result<Outer, String>>,
}

pub struct Exchange<'a> {
    boundary: &'a Boundary,
    pub side: Option<HostSide>,
    /// Each with its token.
    held: Vec<Option<(Value, Outer)>>,
    vacant: Vec<usize>,
    next_sweep: usize,
}

/// An `Err` says where in the value it is not of its type, and how.
pub type Tested = Outcome<Result<Value, String>>;

impl<'a> Exchange<'a> {
    pub fn new(boundary: &'a Boundary) -> Self {
        Exchange { boundary, side: None, held: Vec::new(), vacant: Vec::new(), next_sweep: LEAST_SWEPT }
    }

    #[inline(never)]
    pub fn call_host(&mut self, index: usize, arguments: &[Value], matchers: &mut Matchers) -> Outcome<Value> {
        let port = &self.boundary.imports[index];
        let arguments = arguments.iter().zip(&port.parameters).map(|(value, (_, how))| self.outwards(value, how));
        let call = &self.side.as_ref().expect("only a host's loader has its module").call;
        let given = call(index, &arguments.collect::<Vec<_>>())
            .map_err(|cause| Stop::run(format!("the host's function `{}` failed: {cause}", port.name)))?;
        self.inwards(&given, &port.result, matchers)?.map_err(|fault| {
            Stop::run(format!("the result of the host's function `{}` is not of its type: {fault}", port.name))
        })
    }

    pub fn outwards(&self, value: &Value, how: &Crossing) -> Outer {
        match how {
            Crossing::Text(_) => value.str().into(),
            Crossing::Int => value.int().into(),
            Crossing::Float => value.float().into(),
            Crossing::Bool => value.bool().into(),
            Crossing::Option(_) if value.is_none() => Outer::Option(None),
            Crossing::Option(how) => {
                let mut held = value.clone();
                held.unwrap();
                Some(self.outwards(&held, how)).into()
            }
            Crossing::List(how) => Outer::List(value.items().iter().map(|item| self.outwards(item, how)).collect()),
            Crossing::Map(how) => {
                let entry =
                    |(key, value): &(Value, Value)| (self.outwards(key, &how[0]), self.outwards(value, &how[1]));
                Outer::Map(value.map().iter().map(entry).collect())
            }
            Crossing::Tuple(fields) => {
                Outer::Tuple(value.items().iter().zip(fields).map(|(field, how)| self.outwards(field, how)).collect())
            }
            Crossing::Record(fields) => {
                let fields =
                    fields.iter().map(|(name, at, how)| (name.clone(), self.outwards(&value.items()[*at], how)));
                Outer::Record(fields.collect())
            }
            Crossing::Host(_) | Crossing::Variable => {
                self.held[value.items()[0].int() as usize].as_ref().expect("its token is alive").1.clone()
            }
        }
    }

    pub fn inwards(&mut self, given: &Outer, how: &Crossing, matchers: &mut Matchers) -> Tested {
        macro_rules! part {
            ($given:expr, $how:expr, $($place:tt)*) => {
                match self.inwards($given, $how, matchers)? {
                    Ok(value) => value,
                    Err(fault) => return Ok(Err(format!("in {}, {fault}", format_args!($($place)*)))),
                }
            };
        }
        Ok(Ok(match (how, given) {
            (Crossing::Text(matcher), Outer::Text(text)) => {
                let value = Value::new_text(text.as_bytes())?;
                if let Some(matcher) = matcher.filter(|&matcher| matchers.run(matcher, &value).is_none()) {
                    let found = mismatch::locate(matchers.automaton(matcher), text, "text");
                    return Ok(Err(format!("at byte {}, {}", found.at, found.explanation)));
                }
                value
            }
            (Crossing::Int, &Outer::Int(number)) => number.into(),
            (Crossing::Float, &Outer::Int(number)) => return Ok(exact_float(number).map(Value::from)),
            (Crossing::Float, &Outer::Float(number)) if number.is_finite() => number.into(),
            (Crossing::Float, Outer::Float(number)) => return Ok(Err(format!("a Float cannot be {number}"))),
            (Crossing::Bool, &Outer::Bool(truth)) => truth.into(),
            (Crossing::Option(_), Outer::Option(None)) => Value::NONE,
            (Crossing::Option(how), Outer::Option(Some(held))) => Some(part!(held, how, "the option")).into(),
            (Crossing::List(how), Outer::List(items)) => {
                let mut list = Value::new_list(items.len());
                for (index, item) in items.iter().enumerate() {
                    list.push(part!(item, how, "entry {index}"))?;
                }
                list
            }
            (Crossing::Map(how), Outer::Map(entries)) => {
                let mut map = Map::default();
                for (index, (key, value)) in entries.iter().enumerate() {
                    map.insert(part!(key, &how[0], "key {index}"), part!(value, &how[1], "value {index}"))?;
                }
                map.into()
            }
            (Crossing::Tuple(hows), Outer::Tuple(fields)) if hows.len() == fields.len() => {
                let mut tuple = Value::new_list(fields.len());
                for (index, (field, how)) in fields.iter().zip(hows).enumerate() {
                    tuple.push(part!(field, how, "field {index}"))?;
                }
                tuple
            }
            (Crossing::Record(hows), Outer::Record(fields)) => {
                if let Some((name, _)) = fields.iter().find(|(name, _)| hows.iter().all(|how| how.0 != *name)) {
                    return Ok(Err(format!("the record's type has no field `{name}`")));
                }
                let mut record = Value::list_of(hows.iter().map(|_| Value::NONE))?;
                for (name, at, how) in hows {
                    let Some((_, field)) = fields.iter().rfind(|field| field.0 == *name) else {
                        return Ok(Err(format!("the field `{name}` is missing")));
                    };
                    record.items_mut()[*at] = part!(field, how, "field `{name}`");
                }
                record
            }
            (&Crossing::Host(index), Outer::Host(host))
                if self.side.as_ref().is_some_and(|side| side.types[index] == host.as_any().type_id()) =>
            {
                self.token_for(given.clone())?
            }
            (Crossing::Variable, _) => self.token_for(given.clone())?,
            _ => return Ok(Err(format!("expected {}, found {}", self.kind(how), given.kind()))),
        }))
    }

    fn kind(&self, how: &Crossing) -> String {
        let example = match how {
            Crossing::Host(index) => return format!("the host's type `{}`", self.boundary.host_types[*index].0),
            Crossing::Text(_) | Crossing::Variable => "".into(),
            Crossing::Int => Outer::Int(0),
            Crossing::Float => Outer::Float(0.0),
            Crossing::Bool => Outer::Bool(false),
            Crossing::Option(_) => Outer::Option(None),
            Crossing::List(_) => Outer::List(Vec::new()),
            Crossing::Map(_) => Outer::Map(Vec::new()),
            Crossing::Tuple(fields) => Outer::Tuple(vec![Outer::Int(0); fields.len()]),
            Crossing::Record(_) => Outer::Record(Vec::new()),
        };
        example.kind()
    }

    fn token_for(&mut self, value: Outer) -> Outcome<Value> {
        // An element holds a copy of a token's bytes, which is no owner.
        if self.vacant.is_empty() && self.held.len() >= self.next_sweep && !self.boundary.hides_values {
            for (index, entry) in self.held.iter_mut().enumerate() {
                self.vacant.extend(entry.take_if(|(token, _)| token.is_sole_owner()).map(|_| index));
            }
            self.next_sweep = 2 * (self.held.len() - self.vacant.len());
        }
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.held.push(None);
            self.held.len() - 1
        });
        let token = Value::list_of([index.into()])?;
        self.held[index] = Some((token.clone(), value));
        Ok(token)
    }
}
