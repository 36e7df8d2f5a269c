//! The code with which a host calls a script's functions.
//!
//! Those may need the script's `let`s, so its top level runs first, as far as the last of them. Leaving out a statement
//! before that would be unsound, since a `let` may rely on what an earlier one has ruled out.

use foldhash::HashSet;

use super::survey::Survey;
use super::{Compiler, Destination, Role};
use crate::check::program::{Expr, Program};
use crate::check::walk::{declare, descend};
use crate::runtime::bytecode::{Code, Constant, Op, Slot, Target};

pub struct Exports {
    pub code: Code,
    /// The static slot in which the main routine leaves a list: for each of `Boundary::exports`, its closure or `None`.
    pub functions: Slot,
    /// An op that ends the run.
    pub halt: Target,
}

pub fn compile_exports(program: &Program) -> Exports {
    let ports = program.boundary.exports.iter().map(|(_, port)| port.as_ref());
    let functions =
        Expr::List(ports.map(|port| port.map_or(Expr::None, |port| Expr::Function(port.function))).collect());
    let mut statements = Vec::new();
    flatten(&program.main, &mut statements);
    let alone = Survey::starting_at(&functions, program);
    let is_needed = |statement: &&Expr| {
        let mut declared = HashSet::default();
        descend(statement, &mut |part| {
            declare(program, part, &mut declared);
            true
        });
        declared.into_iter().any(|local| alone.local(local).mentioned)
    };
    let needed = statements.iter().rposition(is_needed).map_or(0, |last| last + 1);
    let main = Expr::Block(statements[..needed].iter().copied().cloned().chain([functions]).collect());

    let survey = Survey::starting_at(&main, program);
    let mut compiler = Compiler::new(program, &survey, Role::Only);
    let (from, functions) = (compiler.temporary(), compiler.constant(Constant::None));
    compiler.compile(&main, Destination::Register(from));
    compiler.emit(Op::SetStatic { index: functions.index() as u32, from });
    let mut code = compiler.finish();
    code.ops.push(Op::Halt);
    code.spans.push(None);
    Exports { halt: code.ops.len() as Target - 1, code, functions }
}

fn flatten<'p>(expr: &'p Expr, statements: &mut Vec<&'p Expr>) {
    match expr {
        Expr::Block(inner) => inner.iter().for_each(|statement| flatten(statement, statements)),
        _ => statements.push(expr),
    }
}
