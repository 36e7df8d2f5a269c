//! Expressions: the dispatch over their forms, and the forms that only build or take apart data.

use super::blame::Role;
use super::checker::{Checker, Outcome, Stop};
use super::fit::Slot;
use super::program::{Builtin, Expr};
use super::scope::nearest;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::{self, ExprKind, Name, Piece};

/// How an `Int` is written.
pub const INT_TEXT: &str = r"/0|-?[1-9]\d*/";

/// A checked expression.
pub struct Typed {
    pub code: Expr,
    pub ty: Type,
    pub span: Span,
}

/// What becomes of an expression's value. It is passed down to the branches that give the value.
#[derive(Clone, Copy)]
pub enum Want<'t> {
    Value,
    /// A value that will be held against this type, which tells a closure its parameters.
    Like(&'t Type),
    /// A statement's: dropped.
    Nothing,
    /// That of an arm of `relam each`: printed on a line.
    Printed,
}

impl<'t> Want<'t> {
    /// What is wanted of one part of the value.
    pub fn part(self, index: usize) -> Want<'t> {
        match self {
            Want::Like(ty) => ty.parts().get(index).map_or(Want::Value, |part| Want::Like(part)),
            _ => Want::Value,
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Want::Value | Want::Like(_))
    }
}

impl Typed {
    pub fn error(span: Span) -> Typed {
        Typed::codeless(Type::Error, span)
    }

    /// Stands for a value whose code is elsewhere, or not needed.
    pub fn codeless(ty: Type, span: Span) -> Typed {
        Typed { code: Expr::default(), ty, span }
    }

    /// The value in `Some`.
    pub fn present(self) -> Typed {
        Typed { code: Expr::Some(Box::new(self.code)), ty: Type::option(self.ty), span: self.span }
    }

    /// Moves the code out, and keeps the type and span for messages.
    pub fn take(&mut self) -> Typed {
        Typed { code: std::mem::take(&mut self.code), ty: self.ty.clone(), span: self.span }
    }

    /// If one of an operation's operands gives no value, what the operation comes to.
    pub fn stranded(operands: &mut [Typed], span: Span) -> Option<Typed> {
        if operands.iter().any(|operand| operand.ty == Type::Error) {
            return Some(Typed::error(span));
        }
        let never = operands.iter().any(|operand| operand.ty.is_never());
        never.then(|| Typed {
            code: Expr::Block(operands.iter_mut().map(|operand| operand.take().code).collect()),
            ty: Type::NEVER,
            span,
        })
    }
}

pub fn codes(values: impl IntoIterator<Item = Typed>) -> Vec<Expr> {
    values.into_iter().map(|value| value.code).collect()
}

impl<'a> Checker<'a> {
    pub fn value(&mut self, expr: &'a ast::Expr) -> Typed {
        self.expr(expr, Want::Value)
    }

    pub fn expr(&mut self, expr: &'a ast::Expr, want: Want) -> Typed {
        let checked = self.attempt(expr.span, |checker| {
            let value = checker.form(expr, want)?;
            checker.note_expression(expr.span, &value, want);
            match (want, &expr.kind) {
                _ if value.ty.is_too_large() => Err(Stop::TooComplex),
                (_, ExprKind::If { .. } | ExprKind::Match { .. } | ExprKind::Block(_)) => Ok(value),
                (Want::Value | Want::Like(_), _) => Ok(value),
                (Want::Nothing, _) => checker.dropped(value),
                (Want::Printed, kind) => checker.printed(value, matches!(kind, ExprKind::Call { .. })),
            }
        });
        checked.unwrap_or_else(|| Typed::error(expr.span))
    }

    /// The type of an expression that is never run, so that nothing it would do counts.
    pub fn type_without_running(&mut self, expr: &'a ast::Expr) -> Type {
        self.precision.inspected = true;
        let (flow, activation) = (self.flow.clone(), self.current.clone());
        self.flow.unreachable = false;
        let depth = self.expansions.depth();
        let out_of_reach = std::mem::replace(&mut self.expansions.out_of_reach, depth);
        let (value, _) = self.capture(|checker| checker.value(expr));
        self.expansions.out_of_reach = out_of_reach;
        (self.flow, self.current) = (flow, activation);
        value.ty
    }

    fn dropped(&mut self, value: Typed) -> Outcome<Typed> {
        // To read a line and drop it is how a header is skipped.
        let skips = matches!(
            value.code,
            Expr::Builtin { builtin: Builtin::ReadLine | Builtin::ReadAll | Builtin::ReadTyped { .. }, .. }
        );
        if !skips && !value.ty.is_subtype(&Type::EMPTY, &mut self.sets)? {
            let help = match value.ty {
                Type::List(_) | Type::Map(..) => {
                    "a collection is a value, and no function changes it: assign the result"
                }
                _ => "print it, assign it, or drop it on purpose with `let _ = …`",
            };
            self.report(Diagnostic::warning(Code::UnusedValue, value.span, "this value is not used").help(help));
        }
        Ok(Typed { ty: Type::EMPTY, ..value })
    }

    fn form(&mut self, expr: &'a ast::Expr, want: Want) -> Outcome<Typed> {
        let span = expr.span;
        let typed = |code, ty| Ok(Typed { code, ty, span });
        match &expr.kind {
            ExprKind::Text(pieces) => self.string(pieces, span),
            ExprKind::Int(n) => typed(Expr::Int(*n), Type::Int),
            ExprKind::Float(x) => typed(Expr::Float(*x), Type::Float),
            ExprKind::Bool(truth) => typed(Expr::Bool(*truth), Type::Bool),
            ExprKind::Path(path) => self.name(path, want, span),
            ExprKind::List(entries) => {
                let mut entries: Vec<Typed> = entries.iter().map(|entry| self.part(entry, want.part(0))).collect();
                let entry = self.unify(&mut entries.iter_mut().collect::<Vec<_>>(), "a list's entries")?;
                typed(Expr::List(codes(entries)), Type::list(entry))
            }
            ExprKind::Tuple(fields) => {
                let fields: Vec<Typed> =
                    fields.iter().enumerate().map(|(index, field)| self.part(field, want.part(index))).collect();
                let types = fields.iter().map(|field| field.ty.clone()).collect();
                typed(Expr::Tuple(codes(fields)), Type::Tuple(types))
            }
            ExprKind::Record(fields) => self.record(fields, want, span),
            ExprKind::Field { record: whole, .. } | ExprKind::TupleField { tuple: whole, .. } => {
                let mut whole = self.value(whole);
                if let Some(stranded) = Typed::stranded(std::slice::from_mut(&mut whole), span) {
                    return Ok(stranded);
                }
                let (index, ty) = self.field_of(&whole.ty, expr)?;
                typed(Expr::Field(Box::new(whole.code), index), ty)
            }
            ExprKind::Index { collection, index } => self.index(collection, index, span),
            ExprKind::Call { callee, type_arguments, arguments } => {
                self.call(callee, type_arguments, arguments, want, span)
            }
            ExprKind::Element(element) => self.element(element, want, span),
            ExprKind::Negate(operand) => self.negation(operand, span),
            ExprKind::Not(_) | ExprKind::Is { .. } | ExprKind::Has { .. } => Ok(self.truth_value(expr)),
            ExprKind::Binary { op: ast::BinaryOp::And | ast::BinaryOp::Or, .. } => Ok(self.truth_value(expr)),
            ExprKind::Binary { op, left, right } => self.binary(*op, left, right, span),
            ExprKind::Concat(operands) => self.concatenation(operands, want, span),
            ExprKind::If { condition, then, otherwise } => {
                Ok(self.conditional(condition, then, otherwise.as_deref(), want, span)?.0)
            }
            ExprKind::Match { subject, arms } => self.match_expr(subject, arms, want, span),
            ExprKind::Rewrite { subject, arms } => self.rewrite(subject, arms, span),
            ExprKind::Scan { subject, arms } => self.scan(subject, arms, span),
            ExprKind::Block(block) => Ok(self.block(block, want)),
            ExprKind::Closure(function) => self.closure(function, want, span),
            ExprKind::Break => self.leave_turn(true, span),
            ExprKind::Continue => self.leave_turn(false, span),
            ExprKind::Return(value) => self.return_value(value.as_deref(), span),
            ExprKind::Error => Err(Stop::Reported),
        }
    }

    /// A value that goes into a larger one, where an `Int` may stand for a `Float`.
    pub fn part(&mut self, expr: &'a ast::Expr, want: Want) -> Typed {
        let value = self.expr(expr, want);
        if matches!(want, Want::Like(Type::Float)) { self.floated(value) } else { value }
    }

    pub fn literal_text(&mut self, text: &str, span: Span) -> Typed {
        Typed { code: Expr::Text(text.into()), ty: Type::Sequence(self.sets.text(text)), span }
    }

    fn string(&mut self, pieces: &'a [Piece], span: Span) -> Outcome<Typed> {
        let checked: Vec<Outcome<(Expr, Term)>> = pieces
            .iter()
            .map(|piece| match piece {
                Piece::Literal(text) => Ok((Expr::Text(text.clone()), self.sets.text(text))),
                Piece::Hole(inner, hole) => {
                    let value = self.value(inner);
                    let (code, set) = self.shown(value, "what is written into a string")?;
                    Ok((code, self.mark(set, *hole, Role::Hole(inner.span))))
                }
            })
            .collect();
        let (codes, sets): (Vec<Expr>, Vec<Term>) = checked.into_iter().collect::<Outcome<_>>()?;
        Ok(Typed { code: Expr::concat(codes), ty: Type::Sequence(self.sets.sequence(&sets)), span })
    }

    /// Text as it is, and a number or `Bool` as text.
    pub fn shown(&mut self, value: Typed, what: &str) -> Outcome<(Expr, Term)> {
        let set = match value.ty {
            Type::Int => self.built_in_set(INT_TEXT),
            Type::Float => self.built_in_set(r"/-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/"),
            Type::Bool => self.built_in_set("/true|false/"),
            Type::Sequence(_) => return self.text_set(&value, what).map(|set| (value.code, set)),
            _ => return self.wrong_kind(&value, what, "text, a number or a Bool", &Type::STR),
        };
        Ok((self.showing(value.code, value.span), set))
    }

    fn record(&mut self, fields: &'a [(Name, ast::Expr)], want: Want, span: Span) -> Outcome<Typed> {
        let names = self.field_names(fields)?;
        let values = fields.iter().zip(&names.written).map(|((_, value), &index)| self.part(value, want.part(index)));
        let mut values: Vec<Typed> = values.collect();
        // Fields are evaluated as written, and stored by name.
        let mut steps = Vec::new();
        if !names.written.is_sorted() {
            for value in &mut values {
                let local = self.scopes.temporary();
                steps.push(Expr::Let(local, Box::new(std::mem::replace(&mut value.code, Expr::Local(local)))));
            }
        }
        let values = names.arrange(values);
        let ty = Type::Record(names, values.iter().map(|value| value.ty.clone()).collect());
        steps.push(Expr::Tuple(codes(values)));
        Ok(Typed { code: Expr::Block(steps), ty, span })
    }

    /// The index and type of the field that `access` takes from a value of type `whole`.
    pub fn field_of(&mut self, whole: &Type, access: &ast::Expr) -> Outcome<(usize, Type)> {
        let (index, name, span) = match (&access.kind, whole) {
            (ExprKind::Field { name, .. }, Type::Record(fields, _)) => {
                (fields.index(&name.text), name.text.clone(), name.span)
            }
            (ExprKind::Field { name, .. }, _) => (None, name.text.clone(), name.span),
            (&ExprKind::TupleField { index, .. }, _) => {
                (matches!(whole, Type::Tuple(_)).then_some(index), index.to_string(), access.span)
            }
            _ => unreachable!("only a field is asked for"),
        };
        if let Some(found) = index.and_then(|index| Some((index, (*whole.parts().get(index)?).clone()))) {
            return Ok(found);
        }
        let help = match whole {
            Type::Record(fields, _) => match nearest(&name, fields.sorted.iter().map(String::as_str)) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!("its fields are {}", fields.sorted.join(", ")),
            },
            Type::Tuple(fields) => format!("its fields are numbered from 0 to {}", fields.len() - 1),
            Type::Option(_) => "it may be `None`: take it apart with `is Some(x)` first".into(),
            Type::List(_) if name.parse::<usize>().is_ok() => format!("a list's entry is `[{name}]`"),
            _ if let Some(help) = self.attribute_advice(whole, &name) => help,
            _ => format!("to call a function, add brackets: `.{name}()`"),
        };
        let kind = if let Type::Record(..) = whole { "this record".into() } else { self.describe_kind(whole) };
        let error = Diagnostic::error(Code::TypeMismatch, span, format!("{kind} has no field `{name}`")).help(help);
        self.refuse(if let Type::Abstract(..) = whole { self.advised(error, whole) } else { error })
    }

    fn index(&mut self, collection: &'a ast::Expr, index: &'a ast::Expr, span: Span) -> Outcome<Typed> {
        let mut operands = [self.value(collection), self.value(index)];
        if let Some(stranded) = Typed::stranded(&mut operands, span) {
            return Ok(stranded);
        }
        let [collection, index] = operands;
        let (builtin, index, entry) = match &collection.ty {
            Type::List(entry) => (Builtin::ListGet, self.fit(index, &Type::Int, Slot::new("a list's index"))?, entry),
            Type::Map(key, value) => (Builtin::MapGet, self.comparable(index, key, "a key of this map")?, value),
            _ => return self.not_indexable(&collection.ty, &index, collection.span),
        };
        let ty = Type::Option(entry.clone());
        Ok(Typed { code: Expr::builtin(builtin, vec![collection.code, index], span), ty, span })
    }

    pub fn not_indexable<T>(&mut self, ty: &Type, index: &Typed, span: Span) -> Outcome<T> {
        let name = if let Expr::Text(name) = &index.code { name } else { "name" };
        let of_attribute = matches!(index.ty, Type::Sequence(_)).then(|| self.attribute_advice(ty, name)).flatten();
        let help = match ty {
            _ if let Some(help) = &of_attribute => help,
            Type::Sequence(_) => "`slice(text, from, to)` takes characters by position",
            Type::Option(_) => "it may be `None`: give a default with `?? …`, or take it apart with `is Some(x)`",
            Type::Tuple(_) => "a tuple's fields are `.0`, `.1` and so on",
            _ => "only a list or a map has entries",
        };
        let message = format!("{} cannot be indexed", self.describe_kind(ty));
        let error = Diagnostic::error(Code::TypeMismatch, span, message).help(help);
        self.refuse(if let Type::Abstract(..) = ty { self.advised(error, ty) } else { error })
    }

    /// A value to look for among others, which need only be of their kind.
    pub fn comparable(&mut self, value: Typed, others: &Type, what: &str) -> Outcome<Expr> {
        let value = if *others == Type::Float { self.floated(value) } else { value };
        match value.ty.join(others, &mut self.sets) {
            Some(joined) if joined.has_equality() => {
                self.require_comparable_contents(&joined, value.span).map(|()| value.code)
            }
            Some(_) => self.wrong_kind(
                &value,
                what,
                "free of functions and opaque values, which cannot be compared",
                &Type::Error,
            ),
            None => {
                let wanted = self.describe_kind(others);
                self.wrong_kind(&value, what, &wanted, others)
            }
        }
    }
}
