//! Values as a program that embeds a script sees them.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

/// An argument or a result, on its way between a script and its host.
///
/// One that enters a script is first tested against its declared type, regular expressions included.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A text. `""` is also what a function with nothing to give gives.
    Text(String),
    /// An `Int`. It may also be given where a `Float` is wanted, if that holds it exactly.
    Int(i64),
    /// A `Float`, which is finite.
    Float(f64),
    /// A `Bool`.
    Bool(bool),
    /// `Some(x)` or `None`.
    Option(Option<Box<Value>>),
    /// A list.
    List(Vec<Value>),
    /// A map's entries, in order. Of two with one key, the later counts.
    Map(Vec<(Value, Value)>),
    /// A tuple's fields.
    Tuple(Vec<Value>),
    /// A record's fields, by name. They may be given in any order.
    Record(Vec<(String, Value)>),
    /// A value of one of the host's own types.
    Host(HostValue),
}

/// A Rust value that a script can hold and pass on, but not look into. Clones share it, and only they are equal.
#[derive(Clone)]
pub struct HostValue {
    value: Arc<dyn Any + Send + Sync>,
    type_name: &'static str,
}

impl Value {
    /// Wraps a value of a type that [`Compiler::host_type`](crate::Compiler::host_type) names.
    pub fn host<T: Any + Send + Sync>(value: T) -> Value {
        Value::Host(HostValue { value: Arc::new(value), type_name: std::any::type_name::<T>() })
    }

    /// What [`Value::host`] wrapped, if that is a `T`.
    pub fn as_host<T: Any>(&self) -> Option<&T> {
        if let Value::Host(host) = self { host.value.downcast_ref() } else { None }
    }

    /// The text, if it is one.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The `Int`, if it is one.
    pub fn as_int(&self) -> Option<i64> {
        if let Value::Int(number) = *self { Some(number) } else { None }
    }

    /// The `Float`, if it is one.
    pub fn as_float(&self) -> Option<f64> {
        if let Value::Float(number) = *self { Some(number) } else { None }
    }

    /// The `Bool`, if it is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = *self { Some(truth) } else { None }
    }

    /// Its kind, in words.
    pub(crate) fn kind(&self) -> String {
        let kind = match self {
            Value::Text(_) => "a text",
            Value::Int(_) => "an Int",
            Value::Float(_) => "a Float",
            Value::Bool(_) => "a Bool",
            Value::Option(_) => "an option",
            Value::List(_) => "a list",
            Value::Map(_) => "a map",
            Value::Tuple(fields) => return format!("a tuple of {}", fields.len()),
            Value::Record(_) => "a record",
            Value::Host(host) => return format!("a Rust `{}`", host.type_name),
        };
        kind.to_owned()
    }
}

impl HostValue {
    pub(crate) fn as_any(&self) -> &dyn Any {
        &*self.value
    }
}

impl PartialEq for HostValue {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.value, &other.value)
    }
}

impl fmt::Debug for HostValue {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.type_name)
    }
}

macro_rules! conversions {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

conversions!(&str => Text, String => Text, i64 => Int, f64 => Float, bool => Bool);

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Value {
        Value::Option(option.map(|value| Box::new(value.into())))
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}
