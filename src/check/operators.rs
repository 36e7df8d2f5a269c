//! Arithmetic, comparison, `++`, `..` and `??`.

use super::blame::Role;
use super::checker::{Checker, Outcome};
use super::expr::{Typed, Want, codes};
use super::fit::{Slot, conversion_advice};
use super::program::{Arithmetic, Builtin, Comparison, Expr, OnTrees};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, BinaryOp};

impl<'a> Checker<'a> {
    pub fn negation(&mut self, operand: &'a ast::Expr, span: Span) -> Outcome<Typed> {
        let operand = self.value(operand);
        let builtin = match operand.ty {
            Type::Int => Builtin::NegateInt,
            Type::Float => Builtin::NegateFloat,
            _ if operand.ty.is_never() => return Ok(operand),
            _ => return self.wrong_kind(&operand, "the operand of `-`", "a number", &Type::Int),
        };
        Ok(Typed { code: Expr::builtin(builtin, vec![operand.code], span), ty: operand.ty, span })
    }

    pub fn binary(&mut self, op: BinaryOp, left: &'a ast::Expr, right: &'a ast::Expr, span: Span) -> Outcome<Typed> {
        if op == BinaryOp::Default {
            return self.default(left, right, span);
        }
        let mut operands = [self.value(left), self.value(right)];
        if let Some(stranded) = Typed::stranded(&mut operands, span) {
            return Ok(stranded);
        }
        match op {
            BinaryOp::Add => self.arithmetic(Arithmetic::Add, operands, span),
            BinaryOp::Subtract => self.arithmetic(Arithmetic::Subtract, operands, span),
            BinaryOp::Multiply => self.arithmetic(Arithmetic::Multiply, operands, span),
            BinaryOp::Divide => self.arithmetic(Arithmetic::Divide, operands, span),
            BinaryOp::FloorDivide => self.arithmetic(Arithmetic::FloorDivide, operands, span),
            BinaryOp::Remainder => self.arithmetic(Arithmetic::Remainder, operands, span),
            BinaryOp::Equal => self.comparison(Comparison::Equal, operands, span),
            BinaryOp::NotEqual => self.comparison(Comparison::NotEqual, operands, span),
            BinaryOp::Less => self.comparison(Comparison::Less, operands, span),
            BinaryOp::LessOrEqual => self.comparison(Comparison::LessOrEqual, operands, span),
            BinaryOp::Greater => self.comparison(Comparison::Greater, operands, span),
            BinaryOp::GreaterOrEqual => self.comparison(Comparison::GreaterOrEqual, operands, span),
            BinaryOp::Range => {
                let ends = self.range_ends(operands)?;
                Ok(Typed { code: Expr::builtin(Builtin::Range, ends.into(), span), ty: Type::list(Type::Int), span })
            }
            BinaryOp::And | BinaryOp::Or | BinaryOp::Default => unreachable!("these do not evaluate both sides"),
        }
    }

    pub fn range_ends(&mut self, ends: [Typed; 2]) -> Outcome<[Expr; 2]> {
        let [from, to] = ends.map(|end| self.fit(end, &Type::Int, Slot::new("an end of a range")));
        Ok([from?, to?])
    }

    /// Whether arithmetic on these is on floats. Refuses what is not a number.
    pub fn is_float_arithmetic(&mut self, op: Arithmetic, operands: [&Typed; 2]) -> Outcome<bool> {
        if op == Arithmetic::Add
            && operands.iter().all(|operand| matches!(operand.ty, Type::Sequence(_) | Type::List(_)))
        {
            let error =
                Diagnostic::error(Code::TypeMismatch, operands[0].span.to(operands[1].span), "`+` only adds numbers");
            return self.refuse(error.help("`++` joins texts or lists; `int` and `float` read numbers from text"));
        }
        if let Some(wrong) = operands.iter().find(|operand| !operand.ty.is_number()) {
            return self.wrong_kind(wrong, "an operand of arithmetic", "a number", &Type::Int);
        }
        Ok(op == Arithmetic::Divide || operands.iter().any(|operand| operand.ty == Type::Float))
    }

    fn arithmetic(&mut self, op: Arithmetic, operands: [Typed; 2], span: Span) -> Outcome<Typed> {
        let (builtin, ty, operands) = match self.is_float_arithmetic(op, operands.each_ref())? {
            true => (Builtin::Float(op), Type::Float, operands.map(Typed::floated)),
            false => (Builtin::Int(op), Type::Int, operands),
        };
        Ok(Typed { code: Expr::builtin(builtin, codes(operands), span), ty, span })
    }

    fn comparison(&mut self, op: Comparison, operands: [Typed; 2], span: Span) -> Outcome<Typed> {
        let [mut left, mut right] = operands;
        if matches!(op, Comparison::Equal | Comparison::NotEqual) {
            // So that `fields[0] == "GET"` means what it says.
            match [&left, &right].map(|side| matches!(side.ty, Type::Option(_))) {
                [true, false] => right = right.present(),
                [false, true] => left = left.present(),
                _ => {}
            }
        }
        let builtin =
            if left.ty == Type::Int && right.ty == Type::Int { Builtin::CompareInt(op) } else { Builtin::Compare(op) };
        if !(left.ty.is_number() && right.ty.is_number()) {
            if left.ty.join(&right.ty, &mut self.sets).is_none() {
                // Point at the side that needs converting or unwrapping.
                let left_is_odd = matches!(left.ty, Type::Option(_)) || right.ty.is_number();
                let (odd, other) = if left_is_odd { (&left, &right) } else { (&right, &left) };
                let wanted = format!("{}, as the other side is", self.describe_kind(&other.ty));
                return self.wrong_kind(odd, "what is compared", &wanted, &other.ty);
            }
            right.code = self.comparable(right.take(), &left.ty, "what is compared")?;
            if !matches!(op, Comparison::Equal | Comparison::NotEqual) {
                self.require_order(&left.ty, left.span)?;
                self.require_order(&right.ty, right.span)?;
            } else if self.may_hold_elements(&left.ty)? && self.may_hold_elements(&right.ty)? {
                let equal = Expr::builtin(Builtin::Trees(OnTrees::Equal), codes([left, right]), span);
                let code = if op == Comparison::Equal { equal } else { Expr::Not(Box::new(equal)) };
                return Ok(Typed { code, ty: Type::Bool, span });
            }
        }
        Ok(Typed { code: Expr::builtin(builtin, codes([left, right]), span), ty: Type::Bool, span })
    }

    pub fn require_order(&mut self, ty: &Type, span: Span) -> Outcome<()> {
        if ty.is_ordered() {
            let help = "order by a text: `xml::text(value)` is the text in them, and `xml::show(value)` their XML";
            return self.refuse_elements(ty, span, "have no order", help);
        }
        let message = format!("{} has no order", self.describe_kind(ty));
        let help = "order by a field, or by a tuple of them, as in `sort_by(rows, fn(row) { row.name })`";
        self.refuse(self.advised(Diagnostic::error(Code::TypeMismatch, span, message).help(help), ty))
    }

    fn default(&mut self, option: &'a ast::Expr, fallback: &'a ast::Expr, span: Span) -> Outcome<Typed> {
        let option = self.value(option);
        let held = match &option.ty {
            Type::Option(held) => (**held).clone(),
            ty if ty.is_never() || *ty == Type::Error => ty.clone(),
            ty => {
                let message =
                    format!("the left side of `??` must be an Option, but this is {}", self.describe_kind(ty));
                let help =
                    "it always has a value, so drop the default; `??` binds more tightly than arithmetic and `++`";
                return self.refuse(Diagnostic::error(Code::TypeMismatch, option.span, message).help(help));
            }
        };
        let skipped = self.flow.clone();
        let (fallback, effect) = self.capture(|checker| checker.part(fallback, Want::Like(&held)));
        self.perhaps_perform(effect);
        self.flow = self.either(skipped, self.flow.clone());
        let Some(ty) = held.join(&fallback.ty, &mut self.sets) else {
            let wanted = format!("{}, as the option holds", self.describe_kind(&held));
            return self.wrong_kind(&fallback, "the default", &wanted, &held);
        };
        Ok(Typed { code: Expr::Default(Box::new(option.code), Box::new(fallback.code)), ty, span })
    }

    pub fn concatenation(&mut self, operands: &'a [ast::Expr], want: Want, span: Span) -> Outcome<Typed> {
        let want = if matches!(want, Want::Like(Type::List(_))) { want } else { Want::Value };
        let mut operands: Vec<Typed> = operands.iter().map(|operand| self.expr(operand, want)).collect();
        if let Some(stranded) = Typed::stranded(&mut operands, span) {
            return Ok(stranded);
        }
        let ty = self.concatenated(&mut operands.iter_mut().collect::<Vec<_>>())?;
        let code = match ty {
            Type::List(_) => joined_lists(codes(operands), span),
            _ => Expr::concat(codes(operands)),
        };
        Ok(Typed { code, ty, span })
    }

    /// The type of `++` on operands that all give a value.
    pub fn concatenated(&mut self, operands: &mut [&mut Typed]) -> Outcome<Type> {
        if let Type::List(_) = operands[0].ty {
            if let Some(wrong) = operands.iter().find(|operand| !matches!(operand.ty, Type::List(_))) {
                let message =
                    format!("only a list can be joined to a list, but this is {}", self.describe_kind(&wrong.ty));
                return self.refuse(
                    Diagnostic::error(Code::TypeMismatch, wrong.span, message)
                        .help("to add one entry, put it in brackets: `[…]`"),
                );
            }
            return self.unify(operands, "the lists that `++` joins");
        }
        let mut sets = Vec::new();
        for operand in operands {
            let Type::Sequence(set) = operand.ty else {
                let message = format!("`++` joins texts here, but this is {}", self.describe_kind(&operand.ty));
                let help = conversion_advice(&operand.ty, &Type::STR).map(String::from);
                let error = Diagnostic { help, ..Diagnostic::error(Code::OpaqueInSequence, operand.span, message) };
                return self.refuse(self.advised(error, &operand.ty));
            };
            sets.push(self.mark(set, operand.span, Role::Value));
        }
        Ok(Type::Sequence(self.sets.sequence(&sets)))
    }
}

/// Balanced, so that a long chain makes no deep tree.
fn joined_lists(mut lists: Vec<Expr>, span: Span) -> Expr {
    if lists.len() == 1 {
        return lists.remove(0);
    }
    let second_half = lists.split_off(lists.len().div_ceil(2));
    Expr::builtin(Builtin::ConcatLists, vec![joined_lists(lists, span), joined_lists(second_half, span)], span)
}
