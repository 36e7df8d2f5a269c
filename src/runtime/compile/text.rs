//! Building and printing texts, and building elements.

use super::{Compiler, Destination, EMPTY, Instruction, ZERO};
use crate::check::program::{Builtin, Expr};
use crate::runtime::builtins::{Implementation, implementation};
use crate::runtime::bytecode::{Constant, Content, Op, Slot, Template};

/// Neighbouring literals are joined up to the length that is copied in one go.
const MAX_JOINED_BYTES: usize = 32;

/// The parts of a concatenation. A scalar stands for itself, since whatever writes a piece can show it.
fn flatten<'e>(expr: &'e Expr, parts: &mut Vec<&'e Expr>) {
    match expr {
        Expr::Concat(inner) => inner.iter().for_each(|part| flatten(part, parts)),
        Expr::Builtin { builtin: Builtin::Show, arguments, .. } => parts.push(&arguments[0]),
        _ => parts.push(expr),
    }
}

/// Whether writing the expression straight to a text might save making its value.
fn can_write_itself(expr: &Expr) -> bool {
    match expr {
        Expr::Builtin { builtin: Builtin::ToJson(_), .. } => true,
        Expr::Builtin { builtin, .. } => matches!(implementation(builtin), Some(Implementation::Writing(_))),
        Expr::Default(_, fallback) => can_write_itself(fallback),
        Expr::Concat(_)
        | Expr::Call { .. }
        | Expr::If { .. }
        | Expr::Match { .. }
        | Expr::Rewrite { .. }
        | Expr::Block(_) => true,
        _ => false,
    }
}

pub fn constant_text(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Text(text) => Some(text.clone()),
        Expr::Concat(parts) => parts.iter().map(constant_text).collect(),
        Expr::Block(only) if only.len() <= 1 => only.iter().map(constant_text).collect(),
        _ => None,
    }
}

impl Compiler<'_> {
    pub(super) fn pieces(&mut self, expr: &Expr) -> Box<[Slot]> {
        let mut parts = Vec::new();
        flatten(expr, &mut parts);
        self.operands(parts)
    }

    pub(super) fn concat(&mut self, expr: &Expr, destination: Destination) {
        if destination == Destination::Text {
            let mut parts = Vec::new();
            flatten(expr, &mut parts);
            for run in parts.chunk_by(|left, right| !can_write_itself(left) && !can_write_itself(right)) {
                match run {
                    [only] => self.compile(only, destination),
                    // Working these out first lets one op write them all.
                    _ => self.operands(run.iter().copied()).into_iter().for_each(|piece| self.write(piece)),
                }
            }
        } else {
            let pieces = self.pieces(expr);
            self.produce(destination, |to| Op::Concat { to, pieces });
        }
    }

    pub(super) fn element(
        &mut self,
        name: &str,
        attributes: &[(String, Expr)],
        content: &Expr,
        destination: Destination,
    ) {
        let mut parts: Vec<&Expr> = attributes.iter().map(|(_, value)| value).collect();
        let is_joined = matches!(content, Expr::Concat(_));
        if is_joined {
            flatten(content, &mut parts)
        } else {
            parts.push(content)
        }
        let slots = self.operands(parts);
        let (values, pieces) = slots.split_at(attributes.len());
        let template = Box::new(Template {
            name: name.to_owned(),
            attributes: attributes.iter().zip(values).map(|((name, _), &value)| (name.clone(), value)).collect(),
            content: if is_joined { Content::Pieces(pieces.into()) } else { Content::Whole(pieces[0]) },
        });
        self.through_register(destination, |compiler, to| {
            compiler.mark_plain(to);
            compiler.emit(Op::Element { to, template });
        });
    }

    pub(super) fn write(&mut self, piece: Slot) {
        const MAX_PIECES: usize = 64;
        if piece == EMPTY {
            return;
        }
        let mut pieces = self.retract_write(MAX_PIECES);
        match pieces.last().and_then(|&last| self.joined(last, piece)) {
            Some(joined) => *pieces.last_mut().expect("just seen") = joined,
            None => pieces.push(piece),
        }
        self.emit(Op::Write { pieces: pieces.into() });
    }

    /// The pieces of the last op, if it is a `Write` of fewer than `limit`, which is then removed.
    fn retract_write(&mut self, limit: usize) -> Vec<Slot> {
        let is_write = |last: &mut Instruction| matches!(&last.op, Op::Write { pieces } if pieces.len() < limit);
        match self.draft.instructions.pop_if(is_write) {
            Some(Instruction { op: Op::Write { pieces }, .. }) => pieces.into(),
            _ => Vec::new(),
        }
    }

    fn joined(&mut self, left: Slot, right: Slot) -> Option<Slot> {
        let literal = |slot: Slot| match slot.is_static().then(|| &self.code.statics[slot.index()]) {
            Some(Constant::Text(text)) => Some(text.as_str()),
            _ => None,
        };
        let (left, right) = (literal(left)?, literal(right)?);
        let joined = (left.len() + right.len() <= MAX_JOINED_BYTES).then(|| [left, right].concat())?;
        Some(self.constant(Constant::Text(joined)))
    }

    /// Has `write` build a new text, and gives its mark.
    fn build(&mut self, write: impl FnOnce(&mut Self)) -> Slot {
        let mut mark = ZERO;
        if !(self.draft.is_main && self.draft.cleanups.iter().all(|op| matches!(op, Op::EndStream | Op::EndSpread))) {
            mark = self.temporary();
            self.emit(Op::Mark { to: mark });
        }
        self.draft.cleanups.push(Op::Abandon { mark });
        write(self);
        self.draft.cleanups.pop();
        mark
    }

    /// Has `write` write a text, and sends it on.
    pub(super) fn through_text(&mut self, destination: Destination, write: impl FnOnce(&mut Self)) {
        if destination == Destination::Text {
            return write(self);
        }
        let mark = self.build(write);
        self.produce(destination, |to| Op::Finish { to, mark });
    }

    pub(super) fn print(&mut self, text: &Expr, error: bool) {
        let start = self.draft.instructions.len();
        let mark = self.build(|compiler| compiler.compile(text, Destination::Text));
        let pieces = if self.draft.instructions.len() > start { self.retract_write(usize::MAX) } else { Vec::new() };
        self.emit(Op::Print { error, mark, pieces: pieces.into() });
    }
}
