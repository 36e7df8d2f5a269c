//! Output, input, and ending the run.

use super::Call;
use crate::check::blame::Role;
use crate::check::checker::{Checker, Outcome};
use crate::check::effect::{Effect, Way};
use crate::check::expr::Typed;
use crate::check::program::{Builtin, Expr};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;

impl Checker<'_> {
    fn print(&mut self, text: Expr, set: Term, span: Span) -> Typed {
        let printed = self.mark(set, span, Role::Print);
        self.perform(Effect::printing(printed));
        Typed { code: Expr::builtin(Builtin::Print, vec![text], span), ty: Type::EMPTY, span }
    }

    pub fn print_line(&mut self, text: Expr, set: Term, span: Span) -> Typed {
        let line_end = self.sets.text("\n");
        let line = self.sets.concat(set, line_end);
        self.print(with_line_end(text), line, span)
    }
}

fn with_line_end(text: Expr) -> Expr {
    let mut pieces = if let Expr::Concat(pieces) = text { pieces } else { vec![text] };
    match pieces.last_mut() {
        Some(Expr::Text(last)) => last.push('\n'),
        _ => pieces.push(Expr::Text("\n".into())),
    }
    Expr::concat(pieces)
}

/// The argument as text, or `""` if it is left out.
fn message(checker: &mut Checker, call: &mut Call) -> Outcome<(Expr, Term)> {
    match call.arguments.pop() {
        Some(value) => checker.shown(value, &call.what(0)),
        None => Ok((Expr::Text(String::new()), Term::EMPTY)),
    }
}

pub fn print(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (text, set) = message(checker, &mut call)?;
    Ok(checker.print(text, set, call.span))
}

pub fn println(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (text, set) = message(checker, &mut call)?;
    Ok(checker.print_line(text, set, call.span))
}

pub fn eprintln(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (text, _) = message(checker, &mut call)?;
    Ok(Typed {
        code: Expr::builtin(Builtin::PrintError, vec![with_line_end(text)], call.span),
        ty: Type::EMPTY,
        span: call.span,
    })
}

pub fn fail(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (text, _) = message(checker, &mut call)?;
    checker.perform(Effect::STUCK);
    checker.flow.unreachable = true;
    Ok(Typed { code: Expr::builtin(Builtin::Fail, vec![text], call.span), ty: Type::NEVER, span: call.span })
}

pub fn exit(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    call.int(checker, 0)?;
    checker.current.conduct.exits.get_or_insert(call.span);
    checker.jump(Way::Exit, call.span);
    call.gives(Builtin::Exit, Type::NEVER)
}

pub fn reading(checker: &mut Checker, call: Call, builtin: Builtin, ty: Type) -> Outcome<Typed> {
    checker.current.conduct.reads.get_or_insert(call.span);
    call.gives(builtin, ty)
}

pub fn read_line(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let line = Type::Sequence(checker.line());
    reading(checker, call, Builtin::ReadLine, line)
}

/// `arg` or `env`.
pub fn setting(checker: &mut Checker, call: Call, builtin: Builtin) -> Outcome<Typed> {
    call.text(checker, 0)?;
    call.gives(builtin, Type::option(Type::STR))
}

pub fn stream_outside_for(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let usage = call.entry.usage;
    let error =
        Diagnostic::error(Code::Misplaced, call.span, format!("`{usage}` is a stream, which only `for` can walk"));
    checker.refuse(error.help(format!("write `for item in {usage} {{ … }}`; to keep the items, add each to a list")))
}
