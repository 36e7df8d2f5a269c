//! Output, input, and ending the run.

use super::{Call, Entry, entry};
use crate::check::blame::Role;
use crate::check::checker::{Checker, Outcome};
use crate::check::effect::{Effect, Way};
use crate::check::expr::Typed;
use crate::check::program::{Builtin, Expr};
use crate::check::types::Type;
use crate::diagnostic::Span;
use crate::regular::Term;

pub const TABLE: &[Entry] = &[
    entry("print(text)", print),
    entry("println(text?)", println),
    entry("eprintln(text?)", eprintln),
    entry("fail(message)", fail),
    entry("exit(code)", exit),
    entry("at_end()", at_end),
    entry("file_name()", |_, call| call.gives(Builtin::FileName, Type::STR)),
    entry("line_number()", |_, call| call.gives(Builtin::LineNumber, Type::Int)),
    entry("arg(name)", |checker, call| setting(checker, call, Builtin::Arg)),
    entry("env(name)", |checker, call| setting(checker, call, Builtin::Env)),
];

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

fn print(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (text, set) = message(checker, &mut call)?;
    Ok(checker.print(text, set, call.span))
}

fn println(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (text, set) = message(checker, &mut call)?;
    Ok(checker.print_line(text, set, call.span))
}

fn eprintln(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (text, _) = message(checker, &mut call)?;
    Ok(Typed {
        code: Expr::builtin(Builtin::PrintError, vec![with_line_end(text)], call.span),
        ty: Type::EMPTY,
        span: call.span,
    })
}

fn fail(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (text, _) = message(checker, &mut call)?;
    checker.perform(Effect::STUCK);
    checker.flow.unreachable = true;
    Ok(Typed { code: Expr::builtin(Builtin::Fail, vec![text], call.span), ty: Type::NEVER, span: call.span })
}

fn exit(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    call.int(checker, 0)?;
    checker.current.conduct.exits.get_or_insert(call.span);
    checker.jump(Way::Exit, call.span);
    call.gives(Builtin::Exit, Type::NEVER)
}

fn at_end(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    checker.current.conduct.reads.get_or_insert(call.span);
    call.gives(Builtin::AtEnd, Type::Bool)
}

/// `arg` or `env`.
fn setting(checker: &mut Checker, call: Call, builtin: Builtin) -> Outcome<Typed> {
    call.text(checker, 0)?;
    call.gives(builtin, Type::option(Type::STR))
}
