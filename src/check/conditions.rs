//! Conditions, which narrow and bind on each side, and the `if` that uses them.

use super::calls::Meaning;
use super::checker::{Checker, Outcome};
use super::effect::{Effect, Ways};
use super::expr::{Typed, Want};
use super::fit::Slot;
use super::flow::Flow;
use super::program::{Builtin, Expr, Local};
use super::scope::Boundary;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::{self, BinaryOp, ExprKind, Piece};

/// Variables that a pattern has set, by name.
pub type Bindings = Vec<(String, Local)>;

/// What holds where a condition came out one way.
#[derive(Clone)]
pub struct Side {
    pub flow: Flow,
    pub bindings: Bindings,
}

impl Side {
    pub fn plain(flow: Flow) -> Side {
        Side { flow, bindings: Vec::new() }
    }
}

pub struct Condition {
    pub code: Expr,
    pub holds: Side,
    pub fails: Side,
    /// What has been learned of the input where it holds, and where it fails.
    pub learned: [Term; 2],
}

impl Condition {
    fn swapped(self) -> Condition {
        Condition { code: self.code, holds: self.fails, fails: self.holds, learned: [self.learned[1], self.learned[0]] }
    }
}

/// One checked branch of an `if` or `match`.
pub struct Branch {
    pub value: Typed,
    pub effect: Effect,
    /// At its start and at its end.
    pub flows: (Flow, Flow),
    /// Whether it never reaches its end, even if its start is reached.
    pub leaves: bool,
}

impl<'a> Checker<'a> {
    pub fn bring_into_scope(&mut self, bindings: &Bindings, from: u32) {
        bindings.iter().for_each(|(name, local)| self.scopes.bind(name, *local, from, true));
    }

    /// Runs a check on one side of a condition.
    pub fn on_side<T>(&mut self, side: &Side, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scopes.current;
        self.flow = side.flow.clone();
        if !side.bindings.is_empty() {
            self.scopes.enter(Boundary::None);
            self.bring_into_scope(&side.bindings, 0);
        }
        let result = check(self);
        self.scopes.current = outer;
        result
    }

    pub fn branch(&mut self, side: &Side, check: impl FnOnce(&mut Self) -> Typed) -> Branch {
        let (mut value, effect) = self.on_side(side, |checker| {
            checker.flow.unreachable = false;
            checker.capture(check)
        });
        self.mark_value(&mut value);
        let leaves = self.flow.unreachable;
        self.flow.unreachable |= side.flow.unreachable;
        Branch { value, effect, flows: (side.flow.clone(), self.flow.clone()), leaves }
    }

    /// The type of what several branches give.
    pub fn type_of_branches(&mut self, branches: &mut [Branch], want: Want, what: &str) -> Outcome<Type> {
        if !want.is_value() {
            return Ok(Type::EMPTY);
        }
        self.unify(&mut branches.iter_mut().map(|branch| &mut branch.value).collect::<Vec<_>>(), what)
    }

    pub fn condition(&mut self, expr: &'a ast::Expr) -> Condition {
        let checked = self.attempt(expr.span, |checker| match &expr.kind {
            ExprKind::Not(inner) => {
                let inner = checker.condition(inner);
                Ok(Condition { code: Expr::Not(Box::new(inner.code)), ..inner }.swapped())
            }
            ExprKind::Binary { op: op @ (BinaryOp::And | BinaryOp::Or), left, right } => {
                Ok(checker.connective(*op, left, right))
            }
            ExprKind::Is { subject, pattern } => Ok(checker.test(subject, pattern, false)),
            ExprKind::Has { subject, pattern } => Ok(checker.test(subject, pattern, true)),
            _ => {
                let value = checker.value(expr);
                let code = checker.fit(value, &Type::Bool, Slot::new("a condition"))?;
                let tests_end = matches!(code, Expr::Builtin { builtin: Builtin::AtEnd, .. });
                let learned = [true, false].map(|truth| if tests_end { checker.at_end_is(truth) } else { Term::EMPTY });
                let mut condition = Condition { learned, ..checker.opaque_condition(code) };
                checker.narrow_by_comparison(expr, &mut condition);
                Ok(condition)
            }
        });
        checked.unwrap_or_else(|| self.opaque_condition(Expr::default()))
    }

    /// `name == "text"` narrows as `name is "text"` does.
    fn narrow_by_comparison(&mut self, expr: &ast::Expr, condition: &mut Condition) {
        let ExprKind::Binary { op: op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right } = &expr.kind else {
            return;
        };
        let ((ExprKind::Path(path), ExprKind::Text(pieces)) | (ExprKind::Text(pieces), ExprKind::Path(path))) =
            (&left.kind, &right.kind)
        else {
            return;
        };
        let text = match &pieces[..] {
            [] => Term::EMPTY,
            [Piece::Literal(text)] => self.sets.text(text),
            _ => return,
        };
        let Ok(Meaning::Variable(local)) = self.apart(|checker| checker.meaning(path)).0 else { return };
        let Type::Sequence(set) = self.type_of_variable(local) else { return };
        let Condition { holds, fails, .. } = condition;
        let (same, other) = if *op == BinaryOp::Equal { (holds, fails) } else { (fails, holds) };
        for (side, narrowed) in [(same, self.sets.and(set, text)), (other, self.sets.minus(set, text))] {
            let is_empty = self.sets.is_empty(narrowed) == Ok(true);
            side.flow.set(local, if is_empty { Type::NEVER } else { Type::Sequence(narrowed) });
        }
    }

    /// A condition that tells nothing about any variable.
    pub fn opaque_condition(&self, code: Expr) -> Condition {
        let side = || Side::plain(self.flow.clone());
        Condition { code, holds: side(), fails: side(), learned: [Term::EMPTY; 2] }
    }

    /// `a or b` is `not (not a and not b)`.
    fn connective(&mut self, op: BinaryOp, left: &'a ast::Expr, right: &'a ast::Expr) -> Condition {
        let as_and = |condition: Condition| if op == BinaryOp::And { condition } else { condition.swapped() };
        let left = as_and(self.condition(left));
        let (right, mut effect) =
            self.on_side(&left.holds, |checker| checker.capture(|checker| as_and(checker.condition(right))));
        let learned = if effect.input == Ways::NOTHING {
            let [both, only_left] = right.learned.map(|more| self.sets.concat(left.learned[0], more));
            [both, self.sets.or(left.learned[1], only_left)]
        } else {
            effect = Effect::reading(left.learned[0], Term::NEVER).then(effect, &mut self.sets);
            [right.learned[0], Term::EMPTY]
        };
        self.perhaps_perform(effect);
        let join = if op == BinaryOp::And { Expr::And } else { Expr::Or };
        as_and(Condition {
            code: join(Box::new(left.code), Box::new(right.code)),
            holds: Side { flow: right.holds.flow, bindings: followed_by(left.holds.bindings, right.holds.bindings) },
            fails: Side::plain(self.either(left.fails.flow, right.fails.flow)),
            learned,
        })
    }

    /// A condition whose `Bool` is all that is used.
    pub fn truth_value(&mut self, expr: &'a ast::Expr) -> Typed {
        let fork = self.fork();
        let Condition { code, holds, fails, .. } = self.condition(expr);
        self.rejoin(fork, [holds, fails].map(|side| (side.flow.clone(), side.flow)).into());
        Typed { code, ty: Type::Bool, span: expr.span }
    }

    /// The effects of two branches, each after the texts of the last read that its side's flow allows.
    fn following_read(&mut self, effects: [Effect; 2], sides: [&Side; 2], span: Span) -> [Effect; 2] {
        let variable = self.variable_read().filter(|_| effects.iter().any(|effect| effect.input != Ways::NOTHING));
        let texts = sides.map(|side| variable.and_then(|local| side.flow.get(local)).cloned());
        let [Some(Type::Sequence(yes)), Some(Type::Sequence(no))] = texts else { return effects };
        let Some(read) = self.read_matched(span, variable) else { return effects };
        [self.split_read(read, yes, effects[0]), self.split_read(read, no, effects[1])]
    }

    /// An `if`, and the bindings that still hold after it because the other branch leaves.
    pub fn conditional(
        &mut self,
        condition: &'a ast::Expr,
        then: &'a ast::Block,
        otherwise: Option<&'a ast::Expr>,
        want: Want,
        span: Span,
    ) -> Outcome<(Typed, Bindings)> {
        let fork = self.fork();
        let Condition { code, holds, fails, learned } = self.condition(condition);
        let mut branches = [
            self.branch(&holds, |checker| checker.block(then, want)),
            self.branch(&fails, |checker| match otherwise {
                Some(otherwise) => checker.expr(otherwise, want),
                None => Typed::codeless(Type::EMPTY, span),
            }),
        ];
        let sides =
            [0, 1].map(|at| Effect::reading(learned[at], Term::NEVER).then(branches[at].effect, &mut self.sets));
        let [yes, no] = self.following_read(sides, [&holds, &fails], span);
        let effect = yes.or(no, &mut self.sets);
        self.perform(effect);
        self.rejoin(fork, branches.iter().map(|branch| branch.flows.clone()).collect());
        let sides = [(holds, branches[1].leaves), (fails, branches[0].leaves)];
        let lasting =
            sides.into_iter().filter(|(_, other_leaves)| *other_leaves).flat_map(|(side, _)| side.bindings).collect();
        if want.is_value() && otherwise.is_none() && !matches!(branches[0].value.ty, Type::Sequence(_) | Type::Error) {
            let message =
                format!("this `if` gives {} on one side, and has no `else`", self.describe_kind(&branches[0].value.ty));
            let error =
                Diagnostic::error(Code::TypeMismatch, span, message).note("without `else`, the other side gives \"\"");
            return self.refuse(error.help("add an `else` with a value of the same kind"));
        }
        let ty = self.type_of_branches(&mut branches, want, "the branches of an `if`")?;
        let [then, otherwise] = branches.map(|branch| Box::new(branch.value.code));
        Ok((Typed { code: Expr::If { condition: Box::new(code), then, otherwise }, ty, span }, lasting))
    }
}

/// Both lots of bindings, a later one hiding an earlier one of the same name.
pub fn followed_by(mut earlier: Bindings, later: Bindings) -> Bindings {
    earlier.retain(|(name, _)| later.iter().all(|(other, _)| other != name));
    earlier.extend(later);
    earlier
}
