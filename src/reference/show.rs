//! Values as a script would write them, cut short where they are long.

use std::fmt;

use super::value::{Item, Value};
use crate::formats::number::show_float;
use crate::regular::quote;

/// About how many characters of one value are shown.
const WIDTH: usize = 48;

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut sketch = Sketch(String::new());
        sketch.value(self);
        out.write_str(&sketch.0)
    }
}

struct Sketch(String);

impl Sketch {
    fn room(&self) -> usize {
        WIDTH.saturating_sub(self.0.chars().count())
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Sequence(items) if items.is_empty() => self.0 += "\"\"",
            Value::Sequence(items) => self.sequence(items, " ++ "),
            Value::Int(n) => self.0 += &n.to_string(),
            Value::Float(x) => {
                let digits = show_float(*x);
                self.0 += &if digits.contains(['.', 'e']) { digits } else { digits + ".0" };
            }
            Value::Bool(truth) => self.0 += &truth.to_string(),
            Value::Option(None) => self.0 += "None",
            Value::Option(Some(held)) => self.all(["Some(", ", ", ")"], [&**held], Self::value),
            Value::List(entries) => self.all(["[", ", ", "]"], entries.iter(), Self::value),
            Value::Tuple(fields) => self.all(["(", ", ", ")"], fields.iter(), Self::value),
            Value::Record(fields) => self.all(["(", ", ", ")"], fields.iter(), |sketch, (name, value)| {
                sketch.0 += &format!("{name}: ");
                sketch.value(value);
            }),
            Value::Map(map) => self.all(["Map(", ", ", ")"], map.iter(), |sketch, (key, value)| {
                sketch.value(key);
                sketch.0 += ": ";
                sketch.value(value);
            }),
            Value::Function(_) => self.0 += "fn(…)",
        }
    }

    fn all<T>(&mut self, marks: [&str; 3], parts: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        let [open, between, close] = marks;
        self.0 += open;
        for (index, part) in parts.into_iter().enumerate() {
            self.0 += if index > 0 { between } else { "" };
            if self.room() == 0 {
                self.0 += "…";
                break;
            }
            write(self, part);
        }
        self.0 += close;
    }

    fn sequence(&mut self, items: &[Item], between: &str) {
        let runs = items.chunk_by(|a, b| a.char().is_some() && b.char().is_some());
        self.all(["", between, ""], runs, |sketch, run| {
            let Item::Element(element) = &run[0] else { return sketch.text(run.iter().filter_map(Item::char)) };
            sketch.0 += &format!("<{}", element.name);
            sketch.all(["", "", ">["], &element.attributes, |sketch, (name, value)| {
                sketch.0 += &format!(" {name}=");
                sketch.text(value.chars());
            });
            match &element.content {
                Value::Sequence(items) => sketch.sequence(items, ", "),
                opaque => sketch.value(opaque),
            }
            sketch.0 += "]";
        });
    }

    /// The mark of what is left out stands after the quotes, where it cannot be taken for text.
    fn text(&mut self, mut chars: impl Iterator<Item = char>) {
        self.0 += &quote(&chars.by_ref().take(self.room().max(8)).collect::<String>());
        self.0 += if chars.next().is_some() { "…" } else { "" };
    }
}

pub fn joined(values: &[Value], between: &str) -> String {
    const MOST: usize = 12;
    let shown = values.iter().take(MOST).map(Value::to_string);
    shown.chain((values.len() > MOST).then(|| "…".into())).collect::<Vec<_>>().join(between)
}
