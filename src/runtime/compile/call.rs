//! Calls, closures and inlining. What a function captures is passed to it after its arguments.

use super::{Compiler, Destination};
use crate::check::program::{Expr, FunctionId};
use crate::regular::Repertoire;
use crate::runtime::bytecode::{Callee, Op, Slot};

impl Compiler<'_> {
    /// Makes sure that the function will be compiled, and gives the slots of what it captures.
    fn request(&mut self, function: FunctionId) -> Box<[Slot]> {
        if !std::mem::replace(&mut self.requested[function.0 as usize], true) {
            self.waiting.push(function);
        }
        self.survey.function(function).captured.iter().map(|&local| self.slot_of(local)).collect()
    }

    pub(super) fn closure(&mut self, function: FunctionId, destination: Destination) {
        let captured = self.request(function);
        self.produce(destination, |to| Op::Closure { to, function: function.0, captured });
    }

    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: &[Expr],
        typed: &[Repertoire],
        destination: Destination,
    ) {
        let known: Vec<_> = arguments.iter().zip(typed).map(|(it, &typed)| self.repertoire(it).and(typed)).collect();
        let (arguments, outer) = (self.operands(arguments), self.draft.repertoires.len());
        self.draft.repertoires.extend(arguments.iter().copied().zip(known));
        let facts = self.survey.function(function);
        if !facts.inlined {
            let arguments = [arguments, self.request(function)].concat();
            self.emit_call(Callee::Known(function.0), arguments.into(), destination);
        } else if facts.returns_early && destination == Destination::Text {
            // A `return` from the middle of a text would leave the start of it written.
            self.through_register(destination, |compiler, to| {
                compiler.inline(function, &arguments, Destination::Register(to));
            });
        } else {
            self.inline(function, &arguments, destination);
        }
        self.draft.repertoires.truncate(outer);
    }

    pub(super) fn call_value(&mut self, callee: &Expr, arguments: &[Expr], destination: Destination) {
        let operands = self.operands([callee].into_iter().chain(arguments));
        self.emit_call(Callee::Value(operands[0]), operands[1..].into(), destination);
    }

    fn emit_call(&mut self, callee: Callee, arguments: Box<[Slot]>, destination: Destination) {
        if destination == Destination::Caller {
            self.clean_up(0);
            self.emit(Op::TailCall { callee, arguments });
        } else {
            self.produce(destination, |to| Op::Call { to, callee, arguments });
        }
    }

    fn inline(&mut self, id: FunctionId, arguments: &[Slot], destination: Destination) {
        let function = &self.program.functions[id.0 as usize];
        for (&parameter, &argument) in function.parameters.iter().zip(arguments) {
            if self.survey.local(parameter).assigned {
                self.bind(parameter, argument);
            } else {
                // Even a `var` will do, since a function cannot assign its caller's.
                self.draft.locals.insert(parameter, argument);
            }
        }
        let end = self.exit();
        self.draft.inlined.push((end, destination));
        self.compile(&function.body, destination);
        self.draft.inlined.pop();
        let facts = self.survey.function(id);
        if facts.returns_early {
            self.place(end.target);
        }
        for local in &facts.declared {
            self.draft.locals.remove(local);
        }
    }

    pub(super) fn return_early(&mut self, value: &Expr) {
        match self.draft.inlined.last().copied() {
            None | Some((_, Destination::Caller)) => self.compile(value, Destination::Caller),
            Some((end, destination)) => {
                self.compile(value, destination);
                self.leave(end);
            }
        }
    }
}
