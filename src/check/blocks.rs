//! Blocks and their statements.

use super::checker::{Checker, Outcome};
use super::describe::literal;
use super::expr::{Typed, Want};
use super::fit::Slot;
use super::patterns::bound_names;
use super::program::Expr;
use super::scope::{Boundary, FrameId, Mutability, TypeName};
use super::types::{Mismatch, Type};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::{self, ExprKind, Name, Pattern, Relation, Statement, StatementKind};

impl<'a> Checker<'a> {
    pub fn block(&mut self, block: &'a ast::Block, want: Want) -> Typed {
        let outer = self.scopes.current;
        let frame = self.open_block(&block.statements);
        let value = self.statements(&block.statements, want, block.span);
        self.close_block(frame);
        self.scopes.current = outer;
        value
    }

    pub fn open_block(&mut self, statements: &'a [Statement]) -> FrameId {
        let frame = self.scopes.enter(Boundary::None);
        self.hoist(statements);
        frame
    }

    /// Makes a block's functions and types known from its start, and the `let`s that they may depend on.
    pub fn hoist(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            let names = match &statement.kind {
                StatementKind::Let { pattern, .. } => bound_names(pattern),
                StatementKind::Var { name, .. } => vec![name],
                StatementKind::Function { public, name, function } => {
                    self.hoist_function(name, *public, function);
                    continue;
                }
                StatementKind::Type { public, name, parameters, body, .. } => {
                    self.hoist_alias(name, *public, parameters, body);
                    continue;
                }
                StatementKind::Use { path, name, .. } => {
                    self.hoist_use(path, name);
                    continue;
                }
                _ => continue,
            };
            for name in names {
                let local = self.scopes.local_at(name.span);
                if matches!(statement.kind, StatementKind::Var { .. }) {
                    self.scopes.variable_mut(local).mutability = Mutability::Inferred;
                }
                self.scopes.bind(&name.text, local, statement.span.end, false);
            }
        }
    }

    /// Checks the functions that nothing used.
    pub fn close_block(&mut self, frame: FrameId) {
        for function in self.scopes.frame(frame).functions.values().copied().collect::<Vec<_>>() {
            let span = self.functions.named[function].name.span;
            self.attempt(span, |checker| checker.summary_of(function, span));
        }
        self.collect_declaration_diagnostics(frame);
    }

    pub fn collect_declaration_diagnostics(&mut self, frame: FrameId) {
        let frame = self.scopes.frame(frame);
        for &function in frame.functions.values() {
            self.diagnostics.append(&mut self.functions.named[function].diagnostics);
        }
        for meaning in frame.types.values() {
            if let TypeName::Alias(alias) = meaning {
                self.diagnostics.append(&mut self.aliases[*alias].diagnostics);
            }
        }
    }

    /// The statements of the block that is open. The value is the last one's, and has its span.
    pub fn statements(&mut self, statements: &'a [Statement], want: Want, span: Span) -> Typed {
        let (mut codes, mut last, mut unreachable) = (Vec::new(), (Type::EMPTY, span), false);
        for (index, statement) in statements.iter().enumerate() {
            // What follows a jump is checked as if it could run, so that its names mean what they seem to.
            unreachable |= std::mem::take(&mut self.flow.unreachable);
            let want = if index + 1 == statements.len() { want } else { Want::Nothing };
            if let StatementKind::Let { pattern, annotation, value } = &statement.kind {
                self.cover_by_binding(value, annotation.as_ref().unwrap_or(pattern), &statements[index + 1..]);
            }
            let value = self.statement(statement, want);
            codes.push(value.code);
            last = (value.ty, value.span);
        }
        self.flow.unreachable |= unreachable;
        let ty = if self.flow.unreachable && !last.0.has_error() { Type::NEVER } else { last.0 };
        Typed { code: Expr::Block(codes), ty, span: last.1 }
    }

    fn statement(&mut self, statement: &'a Statement, want: Want) -> Typed {
        let span = statement.span;
        let code = match &statement.kind {
            StatementKind::Expr(expr @ ast::Expr { kind: ExprKind::If { condition, then, otherwise }, .. }) => {
                let checked = self
                    .attempt(span, |checker| checker.conditional(condition, then, otherwise.as_deref(), want, span));
                let (value, lasting) = checked.unwrap_or_else(|| (Typed::error(span), Vec::new()));
                self.note_expression(expr.span, &value, want);
                self.bring_into_scope(&lasting, span.end);
                return value;
            }
            StatementKind::Expr(expr) => return self.expr(expr, want),
            StatementKind::Let { pattern, annotation, value } => {
                let what = self.quoted(pattern.span).unwrap_or_else(|| "the value".into());
                let value = self.initial_value(value, annotation.as_ref(), what);
                Some(self.destructure(pattern, value, span.end))
            }
            StatementKind::Var { name, annotation, value } => {
                Some(self.variable(name, annotation.as_ref(), value, span))
            }
            StatementKind::Assign { target, op, value } => {
                self.attempt(span, |checker| checker.assign(target, *op, value, span))
            }
            StatementKind::While { condition, body } => {
                self.attempt(span, |checker| checker.while_loop(condition, body, span))
            }
            StatementKind::For { pattern, source, body } => {
                self.attempt(span, |checker| checker.for_loop(pattern, source, body, span))
            }
            StatementKind::Type { name, opaque, .. } => {
                if *opaque {
                    _ = self.require_top_level(name);
                }
                self.attempt(span, |checker| checker.check_alias(name)).and(None)
            }
            StatementKind::Prove { left, relation, right } => {
                self.attempt(span, |checker| checker.prove(left, *relation, right)).and(None)
            }
            StatementKind::Input(written) => self.attempt(span, |checker| checker.claim_input(written, span)).and(None),
            StatementKind::Output(written) => {
                self.attempt(span, |checker| checker.promise_output(written, span)).and(None)
            }
            StatementKind::Use { .. } => None,
            StatementKind::Function { .. } => None,
        };
        Typed { code: code.unwrap_or_default(), ty: Type::EMPTY, span }
    }

    /// The value of a `let` or `var`, which has its annotation's type if there is one.
    fn initial_value(&mut self, value: &'a ast::Expr, annotation: Option<&'a Pattern>, what: String) -> Typed {
        let Some(annotation) = annotation else { return self.value(value) };
        let ty = self.written_type(annotation);
        let value = self.expr(value, Want::Like(&ty));
        let span = value.span;
        let code = self.attempt(span, |checker| checker.fit(value, &ty, Slot::annotated(what, annotation.span)));
        Typed { code: code.unwrap_or_default(), ty, span }
    }

    fn variable(&mut self, name: &Name, annotation: Option<&'a Pattern>, value: &'a ast::Expr, span: Span) -> Expr {
        let mut value = self.initial_value(value, annotation, format!("`{}`", name.text));
        if self.float_variables.contains(&self.scopes.local_at(name.span)) {
            value = self.floated_exactly(value);
        }
        let mutability = annotation.map_or(Mutability::Inferred, |written| Mutability::Annotated(written.span));
        let local = self.declare(name.span, value.ty, mutability);
        self.scopes.bind(&name.text, local, span.end, true);
        Expr::Let(local, Box::new(value.code))
    }

    fn prove(&mut self, left: &'a Pattern, relation: Relation, right: &'a Pattern) -> Outcome<()> {
        let sides =
            [(left, self.written_type(left), "the left side"), (right, self.written_type(right), "the right side")];
        let directions: &[(usize, usize)] = if relation == Relation::Equal { &[(0, 1), (1, 0)] } else { &[(0, 1)] };
        let mut failures = Vec::new();
        for &(part, whole) in directions {
            if let Some(mismatch) = sides[part].1.mismatch(&sides[whole].1, &mut self.sets)? {
                let witness =
                    mismatch.sets.map(|(found, wanted)| self.sets.counterexample(found, wanted)).transpose()?.flatten();
                failures.push((part, whole, witness, mismatch));
            }
        }
        let shortest = failures.into_iter().min_by_key(|failure| failure.2.as_ref().map(|word| word.cost().size));
        let Some((part, whole, witness, Mismatch { sets, within })) = shortest else { return Ok(()) };
        let [part_name, whole_name] =
            [part, whole].map(|side| self.quoted(sides[side].0.span).unwrap_or_else(|| sides[side].2.into()));
        let message = match &witness {
            Some(word) if within.is_empty() => format!("{} is in {part_name} but not in {whole_name}", literal(word)),
            Some(word) => format!(
                "{part_name} is not within {whole_name}: they differ on {} as {}",
                literal(word),
                within.join(" of ")
            ),
            None => format!("{part_name} and {whole_name} are different kinds of type"),
        };
        let mut error = Diagnostic::error(Code::ProofFailed, left.span.to(right.span), message);
        error.witness = witness.map(|word| word.to_string());
        for (written, ty, _) in sides.iter().filter(|side| matches!(side.0.kind, ast::PatternKind::TypeOf(_))) {
            let shown = self.describe(ty);
            error = error.note(format!("{} is {shown}", self.sources.snippet(written.span)));
        }
        let error = error.help(format!("narrow {}, or widen {}", sides[part].2, sides[whole].2));
        let error = self.with_approximation(error, sets.map_or(Term::NEVER, |sets| sets.0));
        self.refuse(error)
    }
}
