//! Assignment to a variable, or to a place inside one.

use super::checker::{Checker, Outcome, Stop};
use super::expr::{Typed, Want};
use super::fit::Slot;
use super::notes::Fate;
use super::program::{Access, Arithmetic, Builtin, Expr, Local, Place, Update};
use super::scope::Mutability;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::formats::number::exact_float;
use crate::syntax::ast::{self, AssignOp, ExprKind};

/// The way from a variable to a place in it.
struct Route<'a> {
    root: Local,
    root_span: Span,
    /// The expression up to each field or index, from the variable outwards.
    steps: Vec<&'a ast::Expr>,
    indexes: Vec<Typed>,
}

struct Change {
    op: AssignOp,
    value: Typed,
    indexes: std::vec::IntoIter<Typed>,
    path: Vec<Access>,
    update: Update,
}

impl<'a> Checker<'a> {
    pub fn assign(&mut self, target: &'a ast::Expr, op: AssignOp, value: &'a ast::Expr, span: Span) -> Outcome<Expr> {
        let Route { root, root_span, steps, indexes: mut operands } = self.route(target)?;
        let like = steps.iter().try_fold(self.scopes.variable(root).ty.clone(), |ty, step| inner_type(&ty, step));
        let became_float = steps.is_empty() && op != AssignOp::Append && self.float_variables.contains(&root);
        let value = self.expr(value, like.as_ref().filter(|_| !became_float).map_or(Want::Value, Want::Like));
        operands.push(if became_float { self.floated_exactly(value) } else { value });
        self.scopes.note_assignment(root);
        for operand in operands.iter_mut().filter(|_| !steps.is_empty()) {
            self.mark_value(operand);
        }
        if let Some(stranded) = Typed::stranded(&mut operands, span) {
            return Ok(stranded.code);
        }
        let value = operands.pop().expect("it was pushed above");
        let mut change = Change { op, value, indexes: operands.into_iter(), path: Vec::new(), update: Update::Set };
        // A plain `=` replaces whatever is there, so only its kind matters, which narrowing may have hidden.
        let replaces = op == AssignOp::Set && steps.is_empty();
        let old = if replaces { self.scopes.variable(root).ty.clone() } else { self.type_of_variable(root) };
        let ty = self.changed(&old, root_span, &steps, &mut change)?;
        self.store(root, Typed::codeless(ty, if replaces { change.value.span } else { span }))?;
        let place = Place { root, path: change.path };
        Ok(Expr::Assign { place, update: change.update, value: Box::new(change.value.code), span })
    }

    /// An `Int` for a variable that has turned out to be a `Float`, which nobody asked to have rounded.
    pub fn floated_exactly(&mut self, value: Typed) -> Typed {
        self.note_conversion(&value, Fate::FloatedExactly);
        match value.code {
            Expr::Int(int) => {
                if let Err(message) = exact_float(int) {
                    self.report(Diagnostic::error(Code::TypeMismatch, value.span, message));
                }
                value.floated()
            }
            _ if value.ty != Type::Int => value,
            code => Typed {
                code: Expr::builtin(Builtin::IntToExactFloat, vec![code], value.span),
                ty: Type::Float,
                span: value.span,
            },
        }
    }

    fn route(&mut self, target: &'a ast::Expr) -> Outcome<Route<'a>> {
        let (whole, index) = match &target.kind {
            ExprKind::Field { record: whole, .. } | ExprKind::TupleField { tuple: whole, .. } => (whole, None),
            ExprKind::Index { collection, index } => (collection, Some(index)),
            _ => {
                return Ok(Route {
                    root: self.assignable(target)?,
                    root_span: target.span,
                    steps: Vec::new(),
                    indexes: Vec::new(),
                });
            }
        };
        let mut route = self.route(whole)?;
        route.steps.push(target);
        route.indexes.extend(index.map(|index| self.value(index)));
        Ok(route)
    }

    fn assignable(&mut self, target: &'a ast::Expr) -> Outcome<Local> {
        if let ExprKind::Path(ast::Path { module: None, name }) = &target.kind
            && self.scopes.find_value(&name.text, name.span).is_none()
        {
            let error = self.unknown_value(name).help(format!("declare it first: `var {} = …`", name.text));
            return self.refuse(error);
        }
        let value = self.value(target);
        let error = |message: String| Diagnostic::error(Code::Misplaced, target.span, message);
        match self.variable_of(target, &value) {
            Some(local) if self.scopes.variable(local).mutability != Mutability::Fixed => Ok(local),
            Some(local) => {
                let name = self.sources.snippet(target.span).to_string();
                let error = error(format!("`{name}` is not a `var`, so it cannot be assigned"));
                let help = format!("declare it with `var`, or make a copy that can change: `var {name} = {name}`");
                self.refuse(error.related(self.scopes.variable(local).span, "bound here").help(help))
            }
            None if value.ty == Type::Error => Err(Stop::Reported),
            None => {
                self.refuse(error("this cannot be assigned".into()).help("assign a `var`, or a field or entry of one"))
            }
        }
    }

    /// The type of a value after the change at the end of `steps` within it.
    fn changed(&mut self, whole: &Type, span: Span, steps: &[&ast::Expr], change: &mut Change) -> Outcome<Type> {
        let Some((step, rest)) = steps.split_first() else { return self.updated(whole, span, change) };
        let mut parts: Vec<Type> = whole.parts().into_iter().cloned().collect();
        let index = if let ExprKind::Index { .. } = step.kind { change.indexes.next() } else { None };
        match (index, whole) {
            (_, Type::Error) => return Err(Stop::Reported),
            // There is no such value, so the run stops at the step before.
            (index, _) if whole.is_never() => {
                change.path.push(index.map_or(Access::Field(0), |index| Access::ListIndex(index.code)));
                self.changed(whole, step.span, rest, change)?;
            }
            (None, _) => {
                let (index, field) = self.field_of(whole, step)?;
                change.path.push(Access::Field(index));
                parts[index] = self.changed(&field, step.span, rest, change)?;
            }
            (Some(index), Type::List(entry)) => {
                change.path.push(Access::ListIndex(self.fit(index, &Type::Int, Slot::new("a list's index"))?));
                let new = self.changed(entry, step.span, rest, change)?;
                parts[0] = self.among(entry, new, change.value.span, "an entry of this list")?;
            }
            (Some(key), Type::Map(keys, values)) => {
                let key = if **keys == Type::Float { self.floated(key) } else { key };
                self.require_key(&key.ty, key.span)?;
                parts[0] = self.among(keys, key.ty, key.span, "a key of this map")?;
                if values.is_never() && rest.first().is_some_and(|step| !matches!(step.kind, ExprKind::Index { .. })) {
                    let message = "it is not known which fields this map's values have";
                    let help =
                        "say so where it is declared, as in `var m: Map[Line, (count: Int, sum: Float)] = Map()`";
                    return self.refuse(Diagnostic::error(Code::TypeMismatch, rest[0].span, message).help(help));
                }
                let start = starting_value(values, rest, change);
                if start.is_none() && values.is_never() && rest.is_empty() && change.op != AssignOp::Set {
                    return self.wrong_kind(&change.value, "what is added", "a number, text or a list", &Type::Error);
                }
                let held = start.as_ref().and_then(|(_, ty)| values.join(ty, &mut self.sets));
                change
                    .path
                    .push(Access::MapKey { key: key.code, start: held.as_ref().and(start).map(|start| start.0) });
                let new = self.changed(held.as_ref().unwrap_or(values), step.span, rest, change)?;
                parts[1] = self.among(values, new, change.value.span, "a value of this map")?;
            }
            (Some(index), _) => return self.not_indexable(whole, &index, span),
        }
        Ok(whole.with_parts(parts))
    }

    /// The type of a collection's entries once one more may be `new`.
    fn among(&mut self, others: &Type, new: Type, span: Span, what: &str) -> Outcome<Type> {
        if let Some(joined) = others.join(&new, &mut self.sets) {
            return Ok(joined);
        }
        let wanted = self.describe_kind(others);
        self.wrong_kind(&Typed::codeless(new, span), what, &wanted, others)
    }

    fn updated(&mut self, old: &Type, span: Span, change: &mut Change) -> Outcome<Type> {
        let mut old = Typed::codeless(old.clone(), span);
        if old.ty == Type::Float && change.op != AssignOp::Append {
            change.value = self.floated(change.value.take());
        }
        let op = match change.op {
            AssignOp::Set => return Ok(change.value.ty.clone()),
            _ if old.ty.is_never() || old.ty == Type::Error => return Ok(old.ty),
            AssignOp::Append => {
                let ty = self.concatenated(&mut [&mut old, &mut change.value])?;
                change.update = if let Type::List(_) = ty { Update::AppendList } else { Update::AppendText };
                return Ok(ty);
            }
            AssignOp::Add => Arithmetic::Add,
            AssignOp::Subtract => Arithmetic::Subtract,
        };
        // A place keeps its kind, so a `Float` added to an `Int` is refused when the sum is stored.
        let float = self.is_float_arithmetic(op, [&old, &change.value])?;
        change.update = if float { Update::Float(op) } else { Update::Int(op) };
        Ok(if float { Type::Float } else { Type::Int })
    }

    /// Gives a variable the type of its new value.
    fn store(&mut self, root: Local, value: Typed) -> Outcome<()> {
        let variable = self.scopes.variable(root);
        let (declared, what) = (variable.ty.clone(), format!("`{}`", self.sources.snippet(variable.span)));
        if let Mutability::Annotated(annotation) = variable.mutability {
            self.flow.forget(root);
            return self.fit(value, &declared, Slot::annotated(what, annotation)).map(drop);
        }
        if declared == Type::Int && value.ty == Type::Float {
            self.float_variables.insert(root);
        }
        let all = self.among(&declared, value.ty.clone(), value.span, &what)?;
        if all.is_too_large() {
            return Err(Stop::TooComplex);
        }
        if !all.has_error() {
            self.scopes.variable_mut(root).ty = all;
        }
        self.flow.set(root, value.ty);
        Ok(())
    }
}

/// The type of what `access` reaches in a value of type `whole`, if that is plain.
fn inner_type(whole: &Type, access: &ast::Expr) -> Option<Type> {
    match (&access.kind, whole) {
        (ExprKind::Field { name, .. }, Type::Record(fields, types)) => Some(types[fields.index(&name.text)?].clone()),
        (ExprKind::TupleField { index, .. }, Type::Tuple(types)) => types.get(*index).cloned(),
        (ExprKind::Index { .. }, Type::List(entry) | Type::Map(_, entry)) => Some((**entry).clone()),
        _ => None,
    }
}

/// What a new key of a map holds before it is changed, and its type: zero, or empty.
fn starting_value(values: &Type, rest: &[&ast::Expr], change: &Change) -> Option<(Expr, Type)> {
    match rest.first().map(|step| &step.kind) {
        None if change.op == AssignOp::Set => None,
        None if values.is_never() => zero(&change.value.ty),
        Some(ExprKind::Index { .. }) if values.is_never() => zero(&Type::map(Type::NEVER, Type::NEVER)),
        _ => zero(values),
    }
}

fn zero(like: &Type) -> Option<(Expr, Type)> {
    Some(match like {
        Type::Int => (Expr::Int(0), Type::Int),
        Type::Float => (Expr::Float(0.0), Type::Float),
        Type::Bool => (Expr::Bool(false), Type::Bool),
        Type::Sequence(_) => (Expr::Text(String::new()), Type::EMPTY),
        Type::Option(_) => (Expr::None, Type::option(Type::NEVER)),
        Type::List(_) => (Expr::List(Vec::new()), Type::list(Type::NEVER)),
        Type::Map(..) => (Expr::EmptyMap, Type::map(Type::NEVER, Type::NEVER)),
        Type::Tuple(fields) | Type::Record(_, fields) => {
            let (codes, types) = fields.iter().map(zero).collect::<Option<(Vec<Expr>, Vec<Type>)>>()?;
            (Expr::Tuple(codes), like.with_parts(types))
        }
        Type::Function(_) | Type::Abstract(..) | Type::Error => return None,
    })
}
