//! Loops, and the types that variables reach by going round them.

use super::blame::{Inferred, Role};
use super::checker::{Checker, Outcome};
use super::conditions::{Condition, Side};
use super::effect::{Effect, Way};
use super::expr::{Typed, Want};
use super::flow::Flow;
use super::program::{Expr, Local, Source};
use super::scope::Boundary;
use super::types::Type;
use super::unknowns::{Guess, MOST_PASSES, Passes, Unknown};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::{self, BinaryOp, ExprKind};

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
        let (initial, activation, mut passes) = (start.clone(), self.current.clone(), Passes::default());
        self.rounds += 1;
        let round = self.rounds;
        let unknown = |checker: &Self, local| Unknown {
            round,
            name: checker.scopes.variable(local).span,
            inferred: Inferred::Variable,
        };
        let mut assigned: Vec<(Local, Type)> = Vec::new();
        loop {
            (self.flow, self.current) = (start.clone(), activation.clone());
            for (local, ty) in &assigned {
                let marked = self.as_unknown(unknown(self, *local), ty);
                self.flow.set(*local, marked);
            }
            let (result, diagnostics) = self.apart(&mut turn);
            let end = std::mem::replace(&mut self.flow, start.clone());
            let (mut locals, mut guesses, mut grown) = (Vec::new(), Vec::new(), Vec::new());
            for (local, assumed) in start.entries().filter(|_| !end.unreachable) {
                if self.scopes.assigned_since(local, moment) && !assumed.has_error() {
                    let found = self.after_turn(local, assumed, &initial, &end);
                    if found.has_error() || !self.assumption_holds(&found, assumed, &mut passes)? {
                        grown.push((local, found.clone()));
                    }
                    locals.push(local);
                    guesses.push(Guess { unknown: unknown(self, local), assumed: assumed.clone(), found });
                }
            }
            if grown.is_empty() || self.is_out_of_budget() || grown.iter().any(|(_, ty)| ty.has_error()) {
                grown.into_iter().for_each(|(local, ty)| self.flow.set(local, ty));
                self.diagnostics.extend(diagnostics);
                return Ok(result);
            }
            if let Some(&(local, _)) =
                grown.iter().find(|(_, ty)| passes.total >= MOST_PASSES + locals.len() || ty.is_too_large())
            {
                self.flow.set(local, Type::Error);
                let name = self.scopes.variable(local).span;
                return self.endless_type(name, &format!("var {}: T = …", self.sources.snippet(name)));
            }
            assigned = locals.into_iter().zip(self.next_assumptions(&guesses, &mut passes)?).collect();
            for (local, ty) in &assigned {
                self.loop_types.insert((span, *local), ty.clone());
                start.set(*local, ty.clone());
            }
        }
    }

    /// All that a variable can be at the start of a turn, if it was as assumed at the start of the one before.
    fn after_turn(&mut self, local: Local, assumed: &Type, initial: &Flow, end: &Flow) -> Type {
        let joined =
            initial.get(local).zip(end.get(local)).and_then(|(first, later)| first.join(later, &mut self.sets));
        let joined = joined.and_then(|joined| joined.join(&assumed.with_sets(&mut |_, _| Term::NEVER), &mut self.sets));
        joined.unwrap_or_else(|| self.scopes.variable(local).ty.clone())
    }

    pub fn endless_type<T>(&mut self, name: Span, annotation: &str) -> Outcome<T> {
        let message = format!("the type of `{}` grows each time round, and never settles", self.sources.snippet(name));
        self.refuse(
            Diagnostic::error(Code::TypeMismatch, name, message).help(format!("give it an annotation: `{annotation}`")),
        )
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
        let Condition { code, fails: Side { flow, .. }, learned, .. } = test;
        let [goes_on, stops] =
            learned.map(|learned| test_effect.then(Effect::reading(learned, Term::NEVER), &mut self.sets));
        let endless = matches!(condition.kind, ExprKind::Bool(true));
        self.flow = flow;
        self.flow.unreachable |= endless;
        let turn = goes_on.then(effect, &mut self.sets);
        self.after_loop(turn, if endless { Effect::STUCK } else { stops }, breaks);
        Ok(Expr::While { condition: Box::new(code), body: Box::new(body) })
    }

    pub fn for_loop(
        &mut self,
        pattern: &'a ast::Pattern,
        source: &'a ast::Expr,
        body: &'a ast::Block,
        span: Span,
    ) -> Outcome<Expr> {
        self.cover_by_binding(source, pattern, &body.statements);
        let (head, walked) = (source.span, self.attempt(source.span, |checker| checker.walked(source)));
        let (source, ty) = walked.unwrap_or((Source::Lines, Type::Error));
        let taking = self.taking(&source, &ty);
        let mut item = self.scopes.temporary();
        let (body, effect, breaks) = self.until_stable(span, |checker| {
            let outer = checker.scopes.current;
            checker.scopes.enter(Boundary::None);
            let checked = checker.loop_body(|checker| {
                let value = Typed { code: Expr::Local(item), ty: ty.clone(), span: pattern.span };
                checker.perform_turn(taking, head);
                let binding = checker.destructure(pattern, value, 0);
                if let Expr::Let(name, _) = binding {
                    checker.name_read(head, name);
                }
                let body = checker.block(body, Want::Nothing).code;
                // A bare name can be the loop's own variable.
                let Expr::Let(name, _) = binding else { return Expr::Block(vec![binding, body]) };
                item = name;
                body
            });
            checker.scopes.current = outer;
            checked
        })?;
        let last = self.end_of(taking, head);
        self.after_loop(effect, last, breaks);
        Ok(Expr::For { item, source, body: Box::new(body), span })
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
        let here = self.mark_even_if_empty(Term::EMPTY, span, Role::Jump);
        self.perform(Effect::leaving(way, here));
        self.flow.unreachable = true;
    }
}
