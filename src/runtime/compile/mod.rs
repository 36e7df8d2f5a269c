//! From the core program to bytecode.
//!
//! Each expression is compiled towards a [`Destination`], which is how a tail call is recognised, and how a
//! text that is only printed never becomes a value. A routine is first written with as many registers as it
//! likes. Then `ownership` finds where collections can be moved, and `assemble` packs the registers.

mod assemble;
mod call;
mod control;
mod exports;
mod expression;
mod flow;
mod lines;
mod needless;
mod ownership;
mod pattern;
mod rows;
mod spread;
mod survey;
mod text;

use std::mem;

use foldhash::HashMap;

use super::bytecode::{Code, Constant, Op, Routine, Slot, Target, Turns};
use crate::check::program::{Expr, FunctionId, Local, Program};
use crate::diagnostic::Span;
use crate::regular::Repertoire;
pub use exports::{Exports, compile_exports};
pub use spread::compile_for_workers;
use survey::Survey;

const NONE: Slot = Slot::in_statics(0);
const EMPTY: Slot = Slot::in_statics(1);
const ZERO: Slot = Slot::in_statics(2);
const FALSE: Slot = Slot::in_statics(3);
const TRUE: Slot = Slot::in_statics(4);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Destination {
    Nowhere,
    /// Set by the last op on each path, so the expression may read it too.
    Register(Slot),
    /// The end of the text under construction.
    Text,
    Caller,
}

struct Instruction {
    op: Op,
    span: Option<Span>,
}

#[derive(Clone, Copy, Default)]
struct Register {
    /// Holds a `var`, so its value may change between being named and being used.
    variable: bool,
    /// Never holds a collection, so nothing is gained by moving its value.
    plain: bool,
    /// Holds a list of such values.
    plain_items: bool,
    /// Was set to a binder's text or `None`, so that as an option it needs no unwrapping.
    captured: bool,
    /// Was set to a list of such values.
    captured_items: bool,
}

/// A place that `break`, `continue` or an inlined `return` goes to.
#[derive(Clone, Copy)]
struct Exit {
    target: Target,
    /// How many of `Draft::cleanups` are still in force there.
    cleanups: usize,
}

/// The routine being compiled.
#[derive(Default)]
struct Draft {
    instructions: Vec<Instruction>,
    registers: Vec<Register>,
    parameters: usize,
    labels: Target,
    locals: HashMap<Local, Slot>,
    unpacked: HashMap<Local, [Slot; 2]>,
    /// The exits of `continue` and `break`.
    loops: Vec<[Exit; 2]>,
    inlined: Vec<(Exit, Destination)>,
    /// What the arguments of the functions that are being inlined may hold.
    repertoires: Vec<(Slot, Repertoire)>,
    /// What to do on jumping out of each enclosing text or scan.
    cleanups: Vec<Op>,
    is_main: bool,
}

struct Compiler<'p> {
    program: &'p Program,
    survey: &'p Survey,
    role: Role<'p>,
    code: Code,
    draft: Draft,
    /// Of the innermost operation that has one.
    span: Option<Span>,
    requested: Vec<bool>,
    waiting: Vec<FunctionId>,
}

/// Which thread the code is for.
#[derive(Clone, Copy)]
enum Role<'p> {
    Only,
    /// One that may hand the turns of loops to others.
    Main,
    Worker(&'p Turns),
}

pub fn compile(program: &Program, has_workers: bool) -> Code {
    let survey = &Survey::of(program);
    let mut compiler = Compiler::new(program, survey, if has_workers { Role::Main } else { Role::Only });
    compiler.compile(&program.main, Destination::Nowhere);
    compiler.finish()
}

impl<'p> Compiler<'p> {
    fn new(program: &'p Program, survey: &'p Survey, role: Role<'p>) -> Self {
        let statics = vec![
            Constant::None,
            Constant::Text(String::new()),
            Constant::Int(0),
            Constant::Bool(false),
            Constant::Bool(true),
        ];
        let code = Code {
            ops: Vec::new(),
            spans: Vec::new(),
            main_frame: 0,
            routines: vec![Routine::default(); program.functions.len()],
            statics,
            static_locals: HashMap::default(),
            reads_csv: false,
            matchers: Vec::new(),
            plans: program.matchers.iter().map(|matcher| pattern::plan(matcher, survey)).collect(),
        };
        Compiler {
            program,
            survey,
            role,
            code,
            draft: Draft { is_main: true, ..Draft::default() },
            span: None,
            requested: vec![false; program.functions.len()],
            waiting: Vec::new(),
        }
    }

    /// Ends the main routine, and compiles those that it leads to.
    fn finish(mut self) -> Code {
        self.emit(Op::Halt);
        self.code.main_frame = self.finish_routine().frame as usize;
        while let Some(id) = self.waiting.pop() {
            let function = &self.program.functions[id.0 as usize];
            for &parameter in function.parameters.iter().chain(&self.survey.function(id).captured) {
                self.register_of(parameter);
                self.draft.parameters += 1;
            }
            self.poll();
            self.compile(&function.body, Destination::Caller);
            self.code.routines[id.0 as usize] = self.finish_routine();
        }
        self.code
    }

    fn finish_routine(&mut self) -> Routine {
        let mut draft = mem::take(&mut self.draft);
        rows::walk_rows_in_place(&mut draft, &self.code.plans);
        ownership::release_at_last_use(&mut draft, &self.code.statics);
        assemble::assemble(draft, &mut self.code)
    }

    fn emit(&mut self, op: Op) {
        self.draft.instructions.push(Instruction { op, span: self.span });
    }

    fn label(&mut self) -> Target {
        self.draft.labels += 1;
        self.draft.labels - 1
    }

    fn place(&mut self, label: Target) {
        self.emit(Op::Label(label));
    }

    fn jump(&mut self, target: Target) {
        self.emit(Op::Jump { target });
    }

    fn temporary(&mut self) -> Slot {
        self.draft.registers.push(Register::default());
        Slot::register(self.draft.registers.len() - 1)
    }

    fn mark_plain(&mut self, register: Slot) {
        self.draft.registers[register.index()].plain = true;
    }

    fn mark_item_of(&mut self, collection: Slot, item: Slot) {
        if !collection.is_static() && self.draft.registers[collection.index()].plain_items {
            self.mark_plain(item);
        }
    }

    /// Notes what is known of a register that a loop sets to each item of a collection.
    fn mark_each_of(&mut self, collection: Slot, item: Slot) {
        self.mark_item_of(collection, item);
        self.draft.registers[item.index()].captured = self.fixed_register(collection).captured_items;
    }

    fn is_captured(&self, slot: Slot) -> bool {
        self.fixed_register(slot).captured
    }

    /// What is known of a slot, if it is a register that is never assigned.
    fn fixed_register(&self, slot: Slot) -> Register {
        if slot.is_static() || self.is_variable(slot) {
            Register::default()
        } else {
            self.draft.registers[slot.index()]
        }
    }

    fn is_variable(&self, slot: Slot) -> bool {
        !slot.is_static() && self.draft.registers[slot.index()].variable
    }

    fn constant(&mut self, constant: Constant) -> Slot {
        self.code.statics.push(constant);
        Slot::in_statics(self.code.statics.len() - 1)
    }

    /// The register of a variable that this routine sets.
    fn register_of(&mut self, local: Local) -> Slot {
        if let Some(&register) = self.draft.locals.get(&local) {
            return register;
        }
        let register = self.temporary();
        self.draft.registers[register.index()].variable = self.survey.local(local).assigned;
        self.draft.locals.insert(local, register);
        register
    }

    fn slot_of(&mut self, local: Local) -> Slot {
        if self.survey.local(local).is_static && !self.draft.locals.contains_key(&local) {
            self.static_slot_of(local)
        } else {
            self.register_of(local)
        }
    }

    fn static_slot_of(&mut self, local: Local) -> Slot {
        let slot = self.code.static_locals.get(&local).copied().unwrap_or_else(|| self.constant(Constant::None));
        self.code.static_locals.insert(local, slot);
        slot
    }

    /// Declares a variable with the value now in `from`, by renaming that slot where neither can change.
    fn bind(&mut self, local: Local, from: Slot) {
        let facts = self.survey.local(local);
        if facts.assigned || facts.declarations > 1 || self.is_variable(from) {
            let to = self.register_of(local);
            self.emit(Op::Move { to, from });
        } else {
            self.draft.locals.insert(local, from);
        }
        self.publish(local);
    }

    /// Lets other routines see a variable that has just been set, if they need to.
    fn publish(&mut self, local: Local) {
        if self.survey.local(local).is_static {
            let (from, index) = (self.slot_of(local), self.static_slot_of(local).index() as u32);
            self.emit(Op::SetStatic { index, from });
        }
    }

    /// A slot that holds the expression's value until the next assignment.
    fn operand(&mut self, expr: &Expr) -> Slot {
        match expr {
            Expr::Text(text) if text.is_empty() => EMPTY,
            Expr::Text(text) => self.constant(Constant::Text(text.clone())),
            Expr::Int(number) => self.constant(Constant::Int(*number)),
            Expr::Float(number) => self.constant(Constant::Float(*number)),
            Expr::Bool(truth) => [FALSE, TRUE][usize::from(*truth)],
            Expr::None => NONE,
            Expr::Local(local) => self.slot_of(*local),
            Expr::Block(only) if only.len() == 1 => self.operand(&only[0]),
            _ => {
                let register = self.temporary();
                self.compile(expr, Destination::Register(register));
                register
            }
        }
    }

    /// A slot that holds the expression's value whatever is assigned later.
    fn stable_operand(&mut self, expr: &Expr) -> Slot {
        let from = self.operand(expr);
        if self.is_variable(from) { self.copy(from) } else { from }
    }

    fn copy(&mut self, from: Slot) -> Slot {
        let to = self.temporary();
        self.emit(Op::Move { to, from });
        to
    }

    /// Evaluates from left to right.
    fn operands<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Box<[Slot]> {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let endangered = exprs.iter().skip(1).rposition(|expr| survey::may_assign(expr)).map_or(0, |at| at + 1);
        let evaluate = |(at, expr)| if at < endangered { self.stable_operand(expr) } else { self.operand(expr) };
        exprs.into_iter().enumerate().map(evaluate).collect()
    }

    /// Evaluates up to `N` operands. The rest are `None`.
    fn fixed_operands<const N: usize>(&mut self, exprs: &[Expr]) -> [Slot; N] {
        let slots = self.operands(exprs);
        std::array::from_fn(|index| slots.get(index).copied().unwrap_or(NONE))
    }

    fn deliver(&mut self, from: Slot, destination: Destination) {
        match destination {
            Destination::Nowhere => {}
            Destination::Register(to) => self.emit(Op::Move { to, from }),
            Destination::Text => self.write(from),
            Destination::Caller => {
                self.clean_up(0);
                self.emit(Op::Return { value: from });
            }
        }
    }

    /// Has `produce` put a value in a register, and sends it on from there.
    fn through_register(&mut self, destination: Destination, produce: impl FnOnce(&mut Self, Slot)) {
        if let Destination::Register(to) = destination {
            return produce(self, to);
        }
        let to = self.temporary();
        produce(self, to);
        self.deliver(to, destination);
    }

    fn produce(&mut self, destination: Destination, op: impl FnOnce(Slot) -> Op) {
        self.through_register(destination, |compiler, to| compiler.emit(op(to)));
    }

    fn exit(&mut self) -> Exit {
        Exit { target: self.label(), cleanups: self.draft.cleanups.len() }
    }

    fn leave(&mut self, exit: Exit) {
        self.clean_up(exit.cleanups);
        self.jump(exit.target);
    }

    fn clean_up(&mut self, remaining: usize) {
        for index in (remaining..self.draft.cleanups.len()).rev() {
            self.emit(self.draft.cleanups[index].clone());
        }
    }
}
