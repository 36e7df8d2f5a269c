//! Arithmetic that stops the run where it has no exact or finite answer.

use super::json::describe;
use crate::check::program::Arithmetic;
use crate::formats::number::{self, show_fixed, show_float};
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::{Builder, Value, View};

const MAX_PLACES: usize = 1000;

#[inline(always)]
pub fn on_ints(operation: Arithmetic, left: i64, right: i64) -> Outcome<i64> {
    let rounds_up = |remainder: i64| remainder != 0 && (remainder ^ right) < 0;
    let result = match operation {
        Arithmetic::Add => left.checked_add(right),
        Arithmetic::Subtract => left.checked_sub(right),
        Arithmetic::Multiply => left.checked_mul(right),
        Arithmetic::Divide | Arithmetic::FloorDivide => {
            left.checked_div(right).map(|quotient| quotient - i64::from(rounds_up(left % right)))
        }
        Arithmetic::Remainder => (right != 0)
            .then(|| left.wrapping_rem(right))
            .map(|remainder| if rounds_up(remainder) { remainder + right } else { remainder }),
    };
    result.ok_or_else(|| no_result(operation, left.into(), right.into()))
}

#[inline(always)]
pub fn on_floats(operation: Arithmetic, left: f64, right: f64) -> Outcome<f64> {
    let result = match operation {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left * right,
        Arithmetic::Divide => left / right,
        // `(left / right).floor()` can round up to a whole number first, and then disagree with `%`.
        Arithmetic::FloorDivide => ((left - float_remainder(left, right)) / right).round(),
        Arithmetic::Remainder => float_remainder(left, right),
    };
    if result.is_finite() { Ok(result) } else { Err(no_result(operation, left.into(), right.into())) }
}

fn float_remainder(left: f64, right: f64) -> f64 {
    let remainder = left % right;
    if remainder != 0.0 && (remainder < 0.0) != (right < 0.0) { remainder + right } else { remainder }
}

#[cold]
#[inline(never)]
fn no_result(operation: Arithmetic, left: Value, right: Value) -> Box<Stop> {
    let symbol = match operation {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        Arithmetic::Multiply => "*",
        Arithmetic::Divide => "/",
        Arithmetic::FloorDivide => "//",
        Arithmetic::Remainder => "%",
    };
    let sum = format!("{} {symbol} {}", describe(&left), describe(&right));
    match right.view() {
        View::Int(0) | View::Float(0.0) => Stop::run(format!("division by zero: {sum}")),
        View::Int(_) => overflow(&sum, "an Int"),
        _ => overflow(&sum, "a Float"),
    }
}

fn overflow(what: &str, target: &str) -> Box<Stop> {
    Stop::run(format!("overflow: {what} does not fit in {target}"))
}

#[cold]
pub fn too_big(text: &Value, target: &str) -> Box<Stop> {
    overflow(&describe(text), target)
}

pub fn negate(number: i64) -> Outcome<Value> {
    number.checked_neg().map(Value::from).ok_or_else(|| overflow(&format!("-({number})"), "an Int"))
}

pub fn abs(number: &Value) -> Outcome<Value> {
    match number.view() {
        View::Int(int) => int.checked_abs().map(Value::from).ok_or_else(|| overflow(&format!("abs({int})"), "an Int")),
        _ => Ok(number.float().abs().into()),
    }
}

#[inline(always)]
pub fn parse_int(text: &Value) -> Option<Value> {
    match number::parse_short_int(text.window(0), text.text_len()) {
        Some(short) => Some(short.into()),
        None => number::parse_int(text.bytes()).map(Value::from),
    }
}

pub fn parse_float(text: &Value) -> Option<Value> {
    number::parse_float(text.bytes()).map(Value::from)
}

pub fn whole_to_int(whole: f64) -> Outcome<Value> {
    i64::try_from(whole as i128).map(Value::from).map_err(|_| overflow(&show_float(whole), "an Int"))
}

pub fn fixed(out: &mut Builder, number: &Value, places: i64) -> Outcome {
    let Some(places) = usize::try_from(places).ok().filter(|&places| places <= MAX_PLACES) else {
        return Err(Stop::run(format!("fixed takes from 0 to {MAX_PLACES} places, not {places}")));
    };
    if let View::Float(number) = number.view() {
        return out.push_bytes(show_fixed(number, places).as_bytes());
    }
    out.push(number)?;
    out.push_repeated(b".", places.min(1))?;
    out.push_repeated(b"0", places)
}

pub fn sum_ints(numbers: &[Value]) -> Outcome<Value> {
    let sum: i128 = numbers.iter().map(|number| i128::from(number.int())).sum();
    i64::try_from(sum).map(Value::from).map_err(|_| overflow(&format!("the sum {sum}"), "an Int"))
}

pub fn sum_floats(numbers: &[Value]) -> Outcome<Value> {
    numbers.iter().try_fold(0.0, |sum, number| on_floats(Arithmetic::Add, sum, number.float())).map(Value::from)
}
