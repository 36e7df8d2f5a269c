//! Built-ins on numbers, and on anything that has an order.

use super::Call;
use crate::check::notes::Type;
use crate::formats::number::show_fixed;
use crate::reference::ending::{FailureKind, Outcome, failure};
use crate::reference::operators::{arithmetic, narrowed, overflow};
use crate::reference::value::Value;
use crate::syntax::ast::BinaryOp;

pub fn to_int(text: &str) -> Option<Value> {
    text.parse().ok().map(Value::Int)
}

pub fn to_float(text: &str) -> Option<Value> {
    text.parse().ok().filter(|x: &f64| x.is_finite()).map(Value::Float)
}

pub fn apply(call: &Call) -> Outcome {
    match call.parts() {
        ("int" | "round", [whole @ Value::Int(_)]) => Ok(whole.clone()),
        ("int", [number @ Value::Float(x)]) => narrowed(x.trunc() as i128, || number.to_string()),
        ("round", [number]) => narrowed(number.number()?.round() as i128, || number.to_string()),
        ("int", [text]) => to_int(&text.string()?).ok_or_else(|| overflow(&text.to_string(), "an Int")),
        ("float", [text @ Value::Sequence(_)]) => {
            to_float(&text.string()?).ok_or_else(|| overflow(&text.to_string(), "a Float"))
        }
        ("float", [number]) => number.number().map(Value::Float),
        ("to_int", [text]) => Ok(Value::option(to_int(&text.string()?))),
        ("to_float", [text]) => Ok(Value::option(to_float(&text.string()?))),
        ("fixed", [number, places]) => fixed(number, places.int()?),
        ("abs", [Value::Float(x)]) => Ok(Value::Float(x.abs())),
        ("abs", [number]) => narrowed(i128::from(number.int()?).abs(), || call.written()),
        ("sum", [list]) if call.argument_types.first() == Some(&Some(Type::list(Type::Float))) => {
            list.entries()?.iter().try_fold(Value::Float(0.0), |sum, entry| arithmetic(BinaryOp::Add, &sum, entry))
        }
        ("sum", [list]) => {
            narrowed(list.entries()?.iter().map(|entry| entry.int().map(i128::from)).sum::<Outcome<_>>()?, || {
                call.written()
            })
        }
        (name @ ("min" | "max"), [list]) => extreme(name, list.entries()?).map(Value::option),
        (name, [Value::Int(n), other @ Value::Float(_)] | [other @ Value::Float(_), Value::Int(n)]) => {
            extreme(name, &[Value::Float(*n as f64), other.clone()])?.ok_or_else(|| call.is_unknown())
        }
        (name, both) => extreme(name, both)?.ok_or_else(|| call.is_unknown()),
    }
}

fn fixed(number: &Value, places: i64) -> Outcome {
    let Ok(places @ 0..=1000) = usize::try_from(places) else {
        return Err(failure(FailureKind::Operand, format!("fixed takes from 0 to 1000 places, not {places}")));
    };
    Ok(Value::text(&match number {
        Value::Int(n) if places == 0 => n.to_string(),
        Value::Int(n) => format!("{n}.{}", "0".repeat(places)),
        _ => show_fixed(number.number()?, places),
    }))
}

/// `min` or `max`.
fn extreme(name: &str, values: &[Value]) -> Outcome<Option<Value>> {
    let Some(mut best) = values.first() else { return Ok(None) };
    for value in values {
        let order = value.compare(best)?;
        if if name == "min" { order.is_lt() } else { order.is_gt() } {
            best = value;
        }
    }
    Ok(Some(best.clone()))
}
