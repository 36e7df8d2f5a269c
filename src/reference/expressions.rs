//! Expressions, by value and from left to right.

use std::rc::Rc;

use indexmap::IndexMap;

use super::ending::{FailureKind, Outcome, Stop, failure, stuck};
use super::machine::Machine;
use super::operators::{concatenated, negated, position, shown};
use super::show::joined;
use super::steps::Rule;
use super::value::{Item, Value};
use super::verify::ITEMS_PER_STEP;
use crate::check::notes::Fate;
use crate::diagnostic::Span;
use crate::formats::number::exact_float;
use crate::syntax::ast::{Block, Element, Expr, ExprKind, Name, Piece};

impl<'a> Machine<'a> {
    pub fn value(&mut self, expr: &'a Expr) -> Outcome {
        self.evaluate(expr, false)
    }

    pub fn values(&mut self, exprs: &'a [Expr]) -> Outcome<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// With `tail`, its value is that of the function around it.
    pub fn evaluate(&mut self, expr: &'a Expr, tail: bool) -> Outcome {
        #[cfg(test)]
        self.settings.evaluated.borrow_mut().insert(expr.span);
        let fate = self.notes.expressions.get(&expr.span).map_or(Fate::Kept, |noted| noted.then);
        let allowed = self.meter.spend(1).and_then(|()| self.meter.require_stack());
        match allowed.and_then(|()| self.form(expr, tail && fate == Fate::Kept)) {
            Ok(value) => self.admit(value, expr, fate),
            Err(Stop::Tail(mut call)) if self.settings.verify => {
                call.gives_value_of(expr.span);
                Err(Stop::Tail(call))
            }
            stopped => stopped,
        }
        .map_err(|stop| stop.at(expr.span))
    }

    /// Holds an expression's value to the limits and to its type, and then converts or drops it.
    #[inline(never)]
    fn admit(&mut self, value: Value, expr: &Expr, fate: Fate) -> Outcome {
        if !matches!(expr.kind, ExprKind::Path(_)) {
            let size = value.bulk().size;
            self.meter.allow(size)?;
            self.meter.spend(size / ITEMS_PER_STEP)?;
        }
        if let Some(ty) = self.static_type(expr.span) {
            self.verify_value(&value, ty, expr.span)?;
        }
        Ok(match fate {
            Fate::Kept => value,
            Fate::Dropped => Value::empty(),
            Fate::Floated => Value::Float(value.int()? as f64),
            Fate::FloatedExactly => {
                Value::Float(exact_float(value.int()?).map_err(|message| failure(FailureKind::Arithmetic, message))?)
            }
        })
    }

    fn form(&mut self, expr: &'a Expr, tail: bool) -> Outcome {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Text(pieces) => self.string(pieces, span),
            &ExprKind::Int(n) => Ok(Value::Int(n)),
            &ExprKind::Float(x) => Ok(Value::Float(x)),
            &ExprKind::Bool(truth) => Ok(Value::Bool(truth)),
            ExprKind::Path(path) => self.name(path, span),
            ExprKind::List(entries) => self.values(entries).map(Value::list),
            ExprKind::Tuple(fields) => self.values(fields).map(|fields| Value::Tuple(Rc::new(fields))),
            ExprKind::Record(fields) => self.record(fields),
            ExprKind::Element(element) => self.element(element),
            ExprKind::Field { record, name } => self.value(record)?.field(&name.text).cloned(),
            ExprKind::TupleField { tuple, index } => match self.value(tuple)? {
                Value::Tuple(fields) if *index < fields.len() => Ok(fields[*index].clone()),
                other => Err(other.is_not("a tuple with this field")),
            },
            ExprKind::Index { collection, index } => self.index(collection, index, span),
            ExprKind::Call { callee, type_arguments, arguments } => {
                self.call(callee, type_arguments, arguments, span, tail)
            }
            ExprKind::Negate(operand) => self.unary("-", operand, span, negated),
            ExprKind::Not(operand) => self.unary("not ", operand, span, |value| Ok(Value::Bool(!value.truth()?))),
            ExprKind::Binary { op, left, right } => self.binary(*op, left, right, span, tail),
            ExprKind::Concat(operands) => {
                let operands = self.values(operands)?;
                self.concatenate(&operands, span)
            }
            ExprKind::Is { subject, pattern } => self.test(subject, pattern, false, span),
            ExprKind::Has { subject, pattern } => self.test(subject, pattern, true, span),
            ExprKind::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise.as_deref(), tail)
            }
            ExprKind::Match { subject, arms } => {
                let body = self.choose(subject, arms, span)?;
                self.evaluate(body, tail)
            }
            ExprKind::Rewrite { subject, arms } => self.sweep(subject, arms, true, span),
            ExprKind::Scan { subject, arms } => self.sweep(subject, arms, false, span),
            ExprKind::Block(block) => self.block(block, tail),
            ExprKind::Closure(function) => self.closure(function, span),
            ExprKind::Break | ExprKind::Continue => {
                self.step(Rule::Jump, span, |quote| quote(span));
                Err(if matches!(expr.kind, ExprKind::Break) { Stop::Break } else { Stop::Continue })
            }
            ExprKind::Return(None) => Err(Stop::Return(Value::empty())),
            ExprKind::Return(Some(value)) => Err(match self.evaluate(value, true) {
                Ok(value) => Stop::Return(value),
                Err(Stop::Tail(mut call)) => {
                    call.returned = true;
                    Stop::Tail(call)
                }
                Err(stop) => stop,
            }),
            ExprKind::Error => Err(stuck("this was not parsed")),
        }
    }

    #[inline(never)]
    fn string(&mut self, pieces: &'a [Piece], span: Span) -> Outcome {
        let texts = pieces.iter().map(|piece| match piece {
            Piece::Literal(text) => Ok(Value::text(text)),
            Piece::Hole(inner, _) => Ok(Value::text(&shown(&self.value(inner)?)?)),
        });
        let mut texts = texts.collect::<Outcome<Vec<_>>>()?;
        if texts.len() > 1 { self.concatenate(&texts, span) } else { Ok(texts.pop().unwrap_or_else(Value::empty)) }
    }

    #[inline(never)]
    fn concatenate(&mut self, operands: &[Value], span: Span) -> Outcome {
        self.meter.allow(operands.iter().map(Value::len).sum())?;
        let result = concatenated(operands)?;
        self.step(Rule::Cat, span, |_| format!("{} → {result}", joined(operands, " ++ ")));
        Ok(result)
    }

    #[inline(never)]
    fn record(&mut self, fields: &'a [(Name, Expr)]) -> Outcome {
        let fields = fields.iter().map(|(name, value)| Ok((name.text.clone(), self.value(value)?)));
        fields.collect::<Outcome<_>>().map(Value::record)
    }

    #[inline(never)]
    fn element(&mut self, element: &'a Element) -> Outcome {
        let mut attributes = IndexMap::new();
        for attribute in &element.attributes {
            let value = self.value(&attribute.value)?;
            if let Some(value) = if attribute.optional { value.held()? } else { Some(&value) } {
                attributes.insert(attribute.name.text.clone(), value.string()?);
            }
        }
        let content = match &self.values(&element.content)?[..] {
            [only] => only.clone(),
            parts => concatenated(parts)?,
        };
        Ok(Value::sequence([Item::element(element.name.text.clone(), attributes, content)?]))
    }

    #[inline(never)]
    fn index(&mut self, collection: &'a Expr, index: &'a Expr, span: Span) -> Outcome {
        let (whole, index) = (self.value(collection)?, self.value(index)?);
        let entry = match &whole {
            Value::Map(map) => map.get(&index),
            list => list.entries()?.get(position(index.int()?, list.len()).unwrap_or(usize::MAX)),
        };
        let entry = Value::option(entry.cloned());
        self.step(Rule::Operator, span, |_| format!("{whole}[{index}] → {entry}"));
        Ok(entry)
    }

    #[inline(never)]
    fn unary(&mut self, symbol: &str, operand: &'a Expr, span: Span, operation: fn(&Value) -> Outcome) -> Outcome {
        let operand = self.value(operand)?;
        let result = operation(&operand)?;
        self.step(Rule::Operator, span, |_| format!("{symbol}{operand} → {result}"));
        Ok(result)
    }

    fn conditional(
        &mut self,
        condition: &'a Expr,
        then: &'a Block,
        otherwise: Option<&'a Expr>,
        tail: bool,
    ) -> Outcome {
        match (self.condition(condition, Rule::If)?, otherwise) {
            (true, _) => self.block(then, tail),
            (false, Some(otherwise)) => self.evaluate(otherwise, tail),
            (false, None) => Ok(Value::empty()),
        }
    }

    #[inline(never)]
    pub fn condition(&mut self, condition: &'a Expr, rule: Rule) -> Outcome<bool> {
        let holds = self.value(condition)?.truth()?;
        self.step(rule, condition.span, |quote| format!("{} → {holds}", quote(condition.span)));
        Ok(holds)
    }
}
