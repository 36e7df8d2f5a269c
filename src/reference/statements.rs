//! Blocks, loops and assignment.

use std::rc::Rc;

use super::ending::{FailureKind, Outcome, Stop, failure, stuck};
use super::machine::Machine;
use super::operators::{arithmetic, position};
use super::steps::Rule;
use super::value::Value;
use crate::check::notes::{Resolved, Type};
use crate::diagnostic::Span;
use crate::syntax::ast::{AssignOp, BinaryOp, Block, Expr, ExprKind, Pattern, Statement, StatementKind};

/// One step from a variable to a place inside it.
enum Access<'a> {
    Field(&'a str),
    Position(usize),
    Index(Value),
}

impl<'a> Machine<'a> {
    pub fn block(&mut self, block: &'a Block, tail: bool) -> Outcome {
        self.hoist(block);
        let mut last = None;
        for (index, statement) in block.statements.iter().enumerate() {
            last = match &statement.kind {
                StatementKind::Expr(expr) => Some(self.evaluate(expr, tail && index + 1 == block.statements.len())?),
                _ => self.statement(statement).map(|()| None).map_err(|stop| stop.at(statement.span))?,
            };
        }
        Ok(last.unwrap_or_else(Value::empty))
    }

    #[inline(never)]
    fn statement(&mut self, statement: &'a Statement) -> Outcome<()> {
        match &statement.kind {
            StatementKind::Let { pattern, value, .. } => {
                let value = self.value(value)?;
                self.destructure(pattern, &value, Rule::Let)
            }
            StatementKind::Var { name, value, .. } => {
                let value = self.value(value)?;
                self.step(Rule::Var, name.span, |_| format!("{} = {value}", name.text));
                self.bind(name, value)
            }
            StatementKind::Assign { target, op, value } => self.assign(target, *op, value),
            StatementKind::While { condition, body } => {
                while self.condition(condition, Rule::While)? && self.turn(body)? {}
                Ok(())
            }
            StatementKind::For { pattern, source, body } => self.for_loop(pattern, source, body),
            // The rest declare things, and do nothing.
            _ => Ok(()),
        }
    }

    /// Whether the loop goes on.
    fn turn(&mut self, body: &'a Block) -> Outcome<bool> {
        self.meter.spend(1)?;
        match self.block(body, false) {
            Ok(_) | Err(Stop::Continue) => Ok(true),
            Err(Stop::Break) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    fn for_loop(&mut self, pattern: &'a Pattern, source: &'a Expr, body: &'a Block) -> Outcome<()> {
        let mut stream = self.stream(source).map_err(|stop| stop.at(source.span))?;
        let mut values: Box<dyn Iterator<Item = Value>> = match &source.kind {
            _ if stream.is_some() => Box::new(std::iter::empty()),
            ExprKind::Binary { op: BinaryOp::Range, left, right } => {
                Box::new((self.value(left)?.int()?..self.value(right)?.int()?).map(Value::Int))
            }
            _ => Box::new(self.value(source)?.walked()?.into_iter()),
        };
        loop {
            let next = match &mut stream {
                Some(stream) => self.next_of(stream).map_err(|stop| stop.at(source.span))?,
                None => values.next(),
            };
            let Some(value) = next else { return Ok(()) };
            self.destructure(pattern, &value, Rule::For)?;
            if !self.turn(body)? {
                return Ok(());
            }
        }
    }

    /// The variable that a target is in, and the way from there.
    fn route(&mut self, target: &'a Expr) -> Outcome<(Span, &'a Expr, Vec<Access<'a>>)> {
        let whole = match &target.kind {
            ExprKind::Field { record: whole, .. }
            | ExprKind::TupleField { tuple: whole, .. }
            | ExprKind::Index { collection: whole, .. } => whole,
            ExprKind::Path(path) => match self.notes.names.get(&path.name.span) {
                Some(&Resolved::Variable(place)) => return Ok((place, target, Vec::new())),
                _ => return Err(stuck("this is not a variable")),
            },
            _ => return Err(stuck("this cannot be assigned")),
        };
        let (place, root, mut route) = self.route(whole)?;
        route.extend(match &target.kind {
            ExprKind::Field { name, .. } => Some(Access::Field(&name.text)),
            ExprKind::TupleField { index, .. } => Some(Access::Position(*index)),
            ExprKind::Index { index, .. } => Some(Access::Index(self.value(index)?)),
            _ => None,
        });
        Ok((place, root, route))
    }

    fn assign(&mut self, target: &'a Expr, op: AssignOp, value: &'a Expr) -> Outcome<()> {
        let (place, root, route) = self.route(target)?;
        let (value, ty) = (self.value(value)?, self.static_type(root.span));
        let whole = self.variables.get_mut(&place).ok_or_else(|| stuck("this variable has no value"))?;
        let slot = reach(whole, ty, &route, op, &value)?;
        match (op, &mut *slot) {
            (AssignOp::Set, _) => *slot = value.clone(),
            (AssignOp::Add, _) => *slot = arithmetic(BinaryOp::Add, slot, &value)?,
            (AssignOp::Subtract, _) => *slot = arithmetic(BinaryOp::Subtract, slot, &value)?,
            (AssignOp::Append, Value::Sequence(items)) => Rc::make_mut(items).extend_from_slice(value.items()?),
            (AssignOp::Append, Value::List(entries)) => Rc::make_mut(entries).extend_from_slice(value.entries()?),
            (AssignOp::Append, other) => return Err(other.is_not("a sequence or a list")),
        }
        let new = slot.clone();
        self.meter.allow(new.len().max(whole.len()))?;
        self.step(Rule::Assign, target.span, |quote| {
            let accesses = route.iter().map(|access| match access {
                Access::Field(name) => format!(".{name}"),
                Access::Position(index) => format!(".{index}"),
                Access::Index(index) => format!("[{index}]"),
            });
            let target = quote(root.span) + &accesses.collect::<String>();
            match op {
                AssignOp::Set => format!("{target} = {value}"),
                AssignOp::Add => format!("{target} += {value} → {new}"),
                AssignOp::Subtract => format!("{target} -= {value} → {new}"),
                AssignOp::Append => format!("{target} ++= {value} → {new}"),
            }
        });
        Ok(())
    }
}

/// The place at the end of a route from `whole`, which is of type `ty`. New keys are added on the way.
fn reach<'v>(
    whole: &'v mut Value,
    ty: Option<&Type>,
    route: &[Access],
    op: AssignOp,
    value: &Value,
) -> Outcome<&'v mut Value> {
    let Some((access, rest)) = route.split_first() else { return Ok(whole) };
    let part = |index: usize| ty.and_then(|ty| ty.parts().get(index).copied());
    let (inner, ty) = match (whole, access) {
        (Value::Record(fields), Access::Field(name)) => {
            let index = fields.iter().position(|field| field.0 == *name).unwrap_or(usize::MAX);
            (Rc::make_mut(fields).get_mut(index).map(|field| &mut field.1), part(index))
        }
        (Value::Tuple(fields), &Access::Position(index)) => (Rc::make_mut(fields).get_mut(index), part(index)),
        (Value::List(entries), Access::Index(index)) => {
            let message = || format!("the index {index} is outside a list of length {}", entries.len());
            let at = position(index.int()?, entries.len()).ok_or_else(|| failure(FailureKind::Operand, message()))?;
            (Rc::make_mut(entries).get_mut(at), part(0))
        }
        (Value::Map(map), Access::Index(key)) => {
            if !map.contains_key(key) {
                let start = match (rest.first(), part(1).filter(|ty| !ty.is_never())) {
                    (None, _) if op == AssignOp::Set => Some(value.clone()),
                    (None, _) => Some(zero_like(value)),
                    (Some(Access::Index(_)), None) => Some(Value::Map(Rc::default())),
                    (_, values) => values.and_then(zero_of),
                };
                let start = start.ok_or_else(|| failure(FailureKind::Operand, format!("the map has no key {key}")))?;
                Rc::make_mut(map).insert(key.clone(), start);
            }
            (Rc::make_mut(map).get_mut(key), part(1))
        }
        _ => (None, None),
    };
    reach(inner.ok_or_else(|| stuck("the variable has no such place"))?, ty, rest, op, value)
}

fn zero_like(value: &Value) -> Value {
    match value {
        Value::Int(_) => Value::Int(0),
        Value::Float(_) => Value::Float(0.0),
        Value::List(_) => Value::list([]),
        _ => Value::empty(),
    }
}

fn zero_of(ty: &Type) -> Option<Value> {
    let fields = |types: &[Type]| types.iter().map(zero_of).collect::<Option<Vec<_>>>();
    Some(match ty {
        Type::Int => Value::Int(0),
        Type::Float => Value::Float(0.0),
        Type::Bool => Value::Bool(false),
        Type::Sequence(_) => Value::empty(),
        Type::Option(_) => Value::NONE,
        Type::List(_) => Value::list([]),
        Type::Map(..) => Value::Map(Rc::default()),
        Type::Tuple(types) => Value::Tuple(Rc::new(fields(types)?)),
        Type::Record(names, types) => Value::record(names.sorted.iter().cloned().zip(fields(types)?).collect()),
        _ => return None,
    })
}
