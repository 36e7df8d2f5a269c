//! Values as a script would write them, cut short where they are long.

use std::fmt;

use super::value::{Item, Value};
use crate::check::notes::Type;
use crate::check::session::field_name;
use crate::formats::number::show_float;
use crate::regular::quote;

/// About how many characters of one value are shown in a step or a message, and at length.
const WIDTH: usize = 48;
const FULL_WIDTH: usize = 2000;

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut sketch = Sketch { shown: String::new(), width: WIDTH };
        sketch.value(self, None);
        out.write_str(&sketch.shown)
    }
}

/// With the fields of records in the order that their type has them.
pub fn at_length(value: &Value, ty: &Type) -> String {
    let mut sketch = Sketch { shown: String::new(), width: FULL_WIDTH };
    sketch.value(value, Some(ty));
    sketch.shown
}

struct Sketch {
    shown: String,
    width: usize,
}

impl Sketch {
    fn room(&self) -> usize {
        self.width.saturating_sub(self.shown.chars().count())
    }

    fn value(&mut self, value: &Value, ty: Option<&Type>) {
        let parts = ty.filter(|ty| !matches!(ty, Type::Abstract(..))).map(Type::parts).unwrap_or_default();
        let part = |index: usize| parts.get(index).copied();
        match value {
            Value::Sequence(items) if items.is_empty() => self.shown += "\"\"",
            Value::Sequence(items) => self.sequence(items, " ++ "),
            Value::Int(n) => self.shown += &n.to_string(),
            Value::Float(x) => {
                let digits = show_float(*x);
                self.shown += &if digits.contains(['.', 'e']) { digits } else { digits + ".0" };
            }
            Value::Bool(truth) => self.shown += &truth.to_string(),
            Value::Option(None) => self.shown += "None",
            Value::Option(Some(held)) => {
                self.all(["Some(", ", ", ")"], [held], |sketch, held| sketch.value(held, part(0)))
            }
            Value::List(entries) => {
                self.all(["[", ", ", "]"], entries.iter(), |sketch, entry| sketch.value(entry, part(0)))
            }
            Value::Tuple(fields) => self.all(["(", ", ", ")"], fields.iter().enumerate(), |sketch, (index, field)| {
                sketch.value(field, part(index))
            }),
            Value::Record(fields) => {
                let order = match ty {
                    Some(Type::Record(names, _)) if names.written.len() == fields.len() => names.written.clone(),
                    _ => (0..fields.len()).collect(),
                };
                self.all(["(", ", ", ")"], order, |sketch, index| {
                    sketch.shown += &format!("{}: ", field_name(&fields[index].0));
                    sketch.value(&fields[index].1, part(index));
                });
            }
            Value::Map(map) => self.all(["Map(", ", ", ")"], map.iter(), |sketch, (key, value)| {
                sketch.value(key, part(0));
                sketch.shown += ": ";
                sketch.value(value, part(1));
            }),
            Value::Function(_) => self.shown += "fn(…)",
        }
    }

    fn all<T>(&mut self, marks: [&str; 3], parts: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        let [open, between, close] = marks;
        self.shown += open;
        for (index, part) in parts.into_iter().enumerate() {
            self.shown += if index > 0 { between } else { "" };
            if self.room() == 0 {
                self.shown += "…";
                break;
            }
            write(self, part);
        }
        self.shown += close;
    }

    fn sequence(&mut self, items: &[Item], between: &str) {
        let runs = items.chunk_by(|a, b| a.char().is_some() && b.char().is_some());
        self.all(["", between, ""], runs, |sketch, run| {
            let Item::Element(element) = &run[0] else { return sketch.text(run.iter().filter_map(Item::char)) };
            sketch.shown += &format!("<{}", element.name);
            sketch.all(["", "", ">["], &element.attributes, |sketch, (name, value)| {
                sketch.shown += &format!(" {name}=");
                sketch.text(value.chars());
            });
            match &element.content {
                Value::Sequence(items) => sketch.sequence(items, ", "),
                opaque => sketch.value(opaque, None),
            }
            sketch.shown += "]";
        });
    }

    /// The mark of what is left out stands after the quotes, where it cannot be taken for text.
    fn text(&mut self, mut chars: impl Iterator<Item = char>) {
        self.shown += &quote(&chars.by_ref().take(self.room().max(8)).collect::<String>());
        self.shown += if chars.next().is_some() { "…" } else { "" };
    }
}

pub fn joined(values: &[Value], between: &str) -> String {
    const MOST: usize = 12;
    let shown = values.iter().take(MOST).map(Value::to_string);
    shown.chain((values.len() > MOST).then(|| "…".into())).collect::<Vec<_>>().join(between)
}
