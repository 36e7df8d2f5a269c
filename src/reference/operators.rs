//! Arithmetic, comparison and the other operators.

use super::ending::{FailureKind, Outcome, Stop, failure, stuck};
use super::machine::Machine;
use super::steps::Rule;
use super::value::Value;
use crate::diagnostic::Span;
use crate::formats::number::show_float;
use crate::syntax::ast::{BinaryOp, Expr};

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Or => "or",
        BinaryOp::And => "and",
        BinaryOp::Equal => "==",
        BinaryOp::NotEqual => "!=",
        BinaryOp::Less => "<",
        BinaryOp::LessOrEqual => "<=",
        BinaryOp::Greater => ">",
        BinaryOp::GreaterOrEqual => ">=",
        BinaryOp::Range => "..",
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::FloorDivide => "//",
        BinaryOp::Remainder => "%",
        BinaryOp::Default => "??",
    }
}

impl<'a> Machine<'a> {
    #[inline(never)]
    pub fn binary(&mut self, op: BinaryOp, left: &'a Expr, right: &'a Expr, span: Span, tail: bool) -> Outcome {
        let left = self.value(left)?;
        let settled = match op {
            BinaryOp::And | BinaryOp::Or => (left.truth()? == (op == BinaryOp::Or)).then_some(&left),
            BinaryOp::Default => left.held()?,
            _ => {
                let right = self.value(right)?;
                return self.operate(op, &left, &right, span);
            }
        };
        let result = settled.cloned();
        self.step(Rule::Operator, span, |_| match &result {
            Some(result) => format!("{left} {} … → {result}", symbol(op)),
            None => format!("{left} {} … goes on to its right side", symbol(op)),
        });
        result.map_or_else(|| self.evaluate(right, tail), Ok)
    }

    #[inline(never)]
    fn operate(&mut self, op: BinaryOp, left: &Value, right: &Value, span: Span) -> Outcome {
        let result = match op {
            BinaryOp::Equal => Value::Bool(are_equal(left, right)?),
            BinaryOp::NotEqual => Value::Bool(!are_equal(left, right)?),
            BinaryOp::Less => Value::Bool(left.compare(right)?.is_lt()),
            BinaryOp::LessOrEqual => Value::Bool(left.compare(right)?.is_le()),
            BinaryOp::Greater => Value::Bool(left.compare(right)?.is_gt()),
            BinaryOp::GreaterOrEqual => Value::Bool(left.compare(right)?.is_ge()),
            BinaryOp::Range => {
                let range = left.int()?..right.int()?;
                self.meter.allow(range.size_hint().0)?;
                Value::list(range.map(Value::Int))
            }
            _ => arithmetic(op, left, right)?,
        };
        self.step(Rule::Operator, span, |_| format!("{left} {} {right} → {result}", symbol(op)));
        Ok(result)
    }
}

fn are_equal(left: &Value, right: &Value) -> Outcome<bool> {
    Ok(match (left, right) {
        (Value::Option(_), Value::Option(_)) => left == right,
        (Value::Option(held), plain) | (plain, Value::Option(held)) => held.as_deref() == Some(plain),
        (Value::Int(_) | Value::Float(_), _) => left.compare(right)?.is_eq(),
        _ => left == right,
    })
}

pub fn overflow(what: &str, target: &str) -> Stop {
    failure(FailureKind::Arithmetic, format!("overflow: {what} does not fit in {target}"))
}

pub fn narrowed(wide: i128, what: impl FnOnce() -> String) -> Outcome {
    i64::try_from(wide).map(Value::Int).map_err(|_| overflow(&what(), "an Int"))
}

pub fn arithmetic(op: BinaryOp, left: &Value, right: &Value) -> Outcome {
    let written = || format!("{left} {} {right}", symbol(op));
    if matches!(op, BinaryOp::Divide | BinaryOp::FloorDivide | BinaryOp::Remainder) && right.number()? == 0.0 {
        return Err(failure(FailureKind::Arithmetic, format!("division by zero: {}", written())));
    }
    if let (&Value::Int(a), &Value::Int(b), false) = (left, right, op == BinaryOp::Divide) {
        let (a, b) = (i128::from(a), i128::from(b));
        let floor = || (a * b.signum()).div_euclid(b.abs());
        let wide = match op {
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply => a * b,
            BinaryOp::FloorDivide => floor(),
            _ => a - b * floor(),
        };
        return narrowed(wide, written);
    }
    let (a, b) = (left.number()?, right.number()?);
    // It has the sign of the divisor.
    let remainder = if a % b != 0.0 && (a % b).signum() != b.signum() { a % b + b } else { a % b };
    let result = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => a / b,
        BinaryOp::FloorDivide => ((a - remainder) / b).round(),
        _ => remainder,
    };
    if result.is_finite() { Ok(Value::Float(result)) } else { Err(overflow(&written(), "a Float")) }
}

pub fn negated(number: &Value) -> Outcome {
    match *number {
        Value::Float(x) => Ok(Value::Float(-x)),
        _ => narrowed(-i128::from(number.int()?), || format!("-({number})")),
    }
}

/// `++`, of sequences or of lists.
pub fn concatenated(operands: &[Value]) -> Outcome {
    if let Some(Value::List(_)) = operands.first() {
        return Ok(Value::list(operands.iter().map(Value::entries).collect::<Outcome<Vec<_>>>()?.concat()));
    }
    Ok(Value::sequence(operands.iter().map(Value::items).collect::<Outcome<Vec<_>>>()?.concat()))
}

/// What `${…}` inserts.
pub fn shown(value: &Value) -> Outcome<String> {
    match value {
        Value::Int(n) => Ok(n.to_string()),
        Value::Float(x) => Ok(show_float(*x)),
        Value::Bool(truth) => Ok(truth.to_string()),
        Value::Sequence(_) => value.string(),
        _ => Err(stuck(format!("{value} cannot be written into a string"))),
    }
}

/// The entry that an index means, where -1 is the last.
pub fn position(index: i64, len: usize) -> Option<usize> {
    usize::try_from(if index < 0 { index + len as i64 } else { index }).ok().filter(|&at| at < len)
}
