//! Loops, and the types that variables reach by going round them.

use super::blame::Role;
use super::checker::{Checker, Outcome};
use super::conditions::{Condition, Side};
use super::effect::{Effect, Way};
use super::expr::{Typed, Want};
use super::flow::Flow;
use super::program::{Expr, Local, Source};
use super::scope::Boundary;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::{self, BinaryOp, ExprKind};

/// Passes in which a growing type is kept exact. After them it keeps only its characters.
pub const EXACT_PASSES: usize = 3;
/// A type that still grows after this many passes is taken to grow for ever.
pub const MOST_PASSES: usize = 40;

/// The flows that leave a turn of the innermost loop early.
#[derive(Clone, Default)]
pub struct Jumps {
    breaks: Vec<Flow>,
    continues: Vec<Flow>,
}

impl<'a> Checker<'a> {
    /// Checks one turn of something that repeats, again and again until the flow at its start covers the flow at
    /// its end. That is then the current flow.
    pub fn until_stable<T>(&mut self, span: Span, mut turn: impl FnMut(&mut Self) -> T) -> Outcome<T> {
        let (moment, mut start) = (self.scopes.now(), self.flow.clone());
        for (local, ty) in self.flow.clone().entries() {
            let Some(known) = self.loop_types.get(&(span, local)) else { continue };
            let wider = if ty.is_subtype(known, &mut self.sets)? {
                Some(known.clone())
            } else {
                ty.join(known, &mut self.sets)
            };
            start.set(local, wider.unwrap_or_else(|| ty.clone()));
        }
        let activation = self.current.clone();
        for pass in 0.. {
            (self.flow, self.current) = (start.clone(), activation.clone());
            let (result, diagnostics) = self.apart(&mut turn);
            let end = std::mem::replace(&mut self.flow, start.clone());
            let grown = self.grown_variables(&start, &end, moment)?;
            if grown.is_empty() || self.is_out_of_budget() || grown.iter().any(|(_, ty)| ty.has_error()) {
                grown.into_iter().for_each(|(local, ty)| self.flow.set(local, ty));
                self.diagnostics.extend(diagnostics);
                return Ok(result);
            }
            for (local, ty) in grown {
                if pass >= MOST_PASSES || ty.is_too_large() {
                    self.flow.set(local, Type::Error);
                    let name = self.scopes.variable(local).span;
                    return self.endless_type(name, &format!("var {}: T = …", self.sources.snippet(name)));
                }
                let before = start.get(local).unwrap_or(&ty);
                let coarsely =
                    (pass >= EXACT_PASSES).then(|| self.mark_for(self.scopes.variable(local).span, Role::Widened));
                let wider = before.widened(&ty, coarsely, &mut self.sets)?;
                self.loop_types.insert((span, local), wider.clone());
                start.set(local, wider);
            }
        }
        unreachable!("the passes are counted")
    }

    pub fn endless_type<T>(&mut self, name: Span, annotation: &str) -> Outcome<T> {
        let message = format!("the type of `{}` grows each time round, and never settles", self.sources.snippet(name));
        self.refuse(
            Diagnostic::error(Code::TypeMismatch, name, message).help(format!("give it an annotation: `{annotation}`")),
        )
    }

    /// The variables that can end a turn with a value that they could not start it with, and their joined types.
    fn grown_variables(&mut self, start: &Flow, end: &Flow, moment: u64) -> Outcome<Vec<(Local, Type)>> {
        let mut grown = Vec::new();
        for (local, before) in start.entries() {
            if end.unreachable || !self.scopes.assigned_since(local, moment) || before.has_error() {
                continue;
            }
            let declared = &self.scopes.variable(local).ty;
            let after = end.get(local).unwrap_or(declared);
            if after.has_error() || !after.is_subtype(before, &mut self.sets)? {
                let joined = end.get(local).and_then(|after| before.join(after, &mut self.sets));
                grown.push((local, joined.unwrap_or_else(|| declared.clone())));
            }
        }
        Ok(grown)
    }

    /// A loop's body. Afterwards the flow is the one that goes round again; the others are those that break.
    pub fn loop_body(&mut self, check: impl FnOnce(&mut Self) -> Expr) -> (Expr, Effect, Vec<Flow>) {
        let outer = self.current.jumps.replace(Jumps::default());
        let (code, effect) = self.capture(check);
        let jumps = std::mem::replace(&mut self.current.jumps, outer).unwrap_or_default();
        self.flow = jumps.continues.into_iter().fold(self.flow.clone(), |flow, other| self.either(flow, other));
        (code, effect.catching(Way::Continue, &mut self.sets), jumps.breaks)
    }

    /// Goes on after a loop whose turns each have the effect `turn`. `last` is that of a turn that does not start.
    pub fn after_loop(&mut self, turn: Effect, last: Effect, breaks: Vec<Flow>) {
        let effect = turn.repeated(&mut self.sets).then(last, &mut self.sets).catching(Way::Break, &mut self.sets);
        self.perform(effect);
        self.flow = breaks.into_iter().fold(self.flow.clone(), |flow, other| self.either(flow, other));
    }

    pub fn while_loop(&mut self, condition: &'a ast::Expr, body: &'a ast::Block, span: Span) -> Outcome<Expr> {
        let (test, test_effect, (body, effect, breaks)) = self.until_stable(span, |checker| {
            let outer = checker.current.jumps.take();
            let (test, test_effect) = checker.capture(|checker| checker.condition(condition));
            checker.current.jumps = outer;
            let body = checker
                .on_side(&test.holds, |checker| checker.loop_body(|checker| checker.block(body, Want::Nothing).code));
            (test, test_effect, body)
        })?;
        let Condition { code, fails: Side { flow, .. }, .. } = test;
        let endless = matches!(condition.kind, ExprKind::Bool(true));
        self.flow = flow;
        self.flow.unreachable |= endless;
        let turn = test_effect.then(effect, &mut self.sets);
        self.after_loop(turn, if endless { Effect::STUCK } else { test_effect }, breaks);
        Ok(Expr::While { condition: Box::new(code), body: Box::new(body) })
    }

    pub fn for_loop(
        &mut self,
        pattern: &'a ast::Pattern,
        source: &'a ast::Expr,
        body: &'a ast::Block,
        span: Span,
    ) -> Outcome<Expr> {
        let walked = self.attempt(source.span, |checker| checker.walked(source));
        let (source, ty) = walked.unwrap_or((Source::Lines, Type::Error));
        let mut item = self.scopes.temporary();
        let (body, effect, breaks) = self.until_stable(span, |checker| {
            let outer = checker.scopes.current;
            checker.scopes.enter(Boundary::None);
            let checked = checker.loop_body(|checker| {
                let value = Typed { code: Expr::Local(item), ty: ty.clone(), span: pattern.span };
                let binding = checker.destructure(pattern, value, 0);
                let body = checker.block(body, Want::Nothing).code;
                // A bare name can be the loop's own variable.
                let Expr::Let(name, _) = binding else { return Expr::Block(vec![binding, body]) };
                item = name;
                body
            });
            checker.scopes.current = outer;
            checked
        })?;
        self.after_loop(effect, Effect::SILENT, breaks);
        Ok(Expr::For { item, source, body: Box::new(body) })
    }

    /// What a `for` walks, and the type of each item.
    fn walked(&mut self, source: &'a ast::Expr) -> Outcome<(Source, Type)> {
        if let Some(stream) = self.stream(source)? {
            return Ok(stream);
        }
        if let ExprKind::Binary { op: BinaryOp::Range, left, right } = &source.kind {
            let ends = [self.value(left), self.value(right)];
            let [from, to] = self.range_ends(ends)?.map(Box::new);
            return Ok((Source::Range(from, to), Type::Int));
        }
        let mut source = self.value(source);
        let code = Box::new(source.take().code);
        Ok(match &source.ty {
            Type::List(entry) => (Source::List(code), (**entry).clone()),
            Type::Map(key, value) => (Source::Map(code), Type::pair((**key).clone(), (**value).clone())),
            Type::Sequence(set) => (Source::Text(code), Type::Sequence(self.one_item_of(*set)?)),
            _ => {
                return self.wrong_kind(
                    &source,
                    "what `for` walks",
                    "a list, map, range, stream or text",
                    &Type::list(Type::Error),
                );
            }
        })
    }

    pub fn one_item_of(&mut self, set: Term) -> Outcome<Term> {
        let items = self.sets.items_in(set)?;
        Ok(self.sets.item(items))
    }

    /// `break` or `continue`.
    pub fn leave_turn(&mut self, breaks: bool, span: Span) -> Outcome<Typed> {
        let (word, way, code) =
            if breaks { ("break", Way::Break, Expr::Break) } else { ("continue", Way::Continue, Expr::Continue) };
        let Some(jumps) = &mut self.current.jumps else {
            let error = Diagnostic::error(Code::Misplaced, span, format!("`{word}` is not in the body of a loop"));
            return self.refuse(error.help("`return` leaves a function, and `exit(0)` ends the script"));
        };
        let flows = if breaks { &mut jumps.breaks } else { &mut jumps.continues };
        flows.push(self.flow.clone());
        self.jump(way, span);
        Ok(Typed { code, ty: Type::NEVER, span })
    }

    pub fn jump(&mut self, way: Way, span: Span) {
        let here = self.mark(Term::EMPTY, span, Role::Jump);
        self.perform(Effect::STUCK.with(way, here));
        self.flow.unreachable = true;
    }
}
