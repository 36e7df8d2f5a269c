//! Expressions that compute or store a value.

use super::{Compiler, Destination, EMPTY};
use crate::check::program::{Access, Arithmetic, Builtin, Expr, Place, Update};
use crate::check::walk::operands_of;
use crate::runtime::builtins::{self, Implementation};
use crate::runtime::bytecode::{Op, Query, Slot, Step};

/// A longer list is built an item at a time, so that its items are not all live at once.
const MAX_ITEMS_AT_ONCE: usize = 32;

impl Compiler<'_> {
    pub(super) fn compile(&mut self, expr: &Expr, destination: Destination) {
        let outer_span = self.span;
        if let Expr::Call { span, .. }
        | Expr::CallValue { span, .. }
        | Expr::Builtin { span, .. }
        | Expr::Element { span, .. }
        | Expr::Assign { span, .. } = expr
            // A host's function is blamed where the script calls it.
            && !(outer_span.is_some() && matches!(expr, Expr::Builtin { builtin: Builtin::Host(_), .. }))
        {
            self.span = Some(*span);
        }
        match expr {
            Expr::Text(_) | Expr::Int(_) | Expr::Float(_) | Expr::Bool(_) | Expr::None | Expr::Local(_) => {
                let value = self.operand(expr);
                self.deliver(value, destination);
            }
            Expr::Some(inner) => {
                let from = self.operand(inner);
                self.produce(destination, |to| Op::Wrap { to, from });
            }
            Expr::List(items) | Expr::Tuple(items) => self.list(items, destination),
            Expr::EmptyMap => self.produce(destination, |to| Op::EmptyMap { to }),
            Expr::Field(tuple, index) => match self.unpacked(tuple) {
                Some(fields) => self.deliver(fields[*index], destination),
                None => {
                    let tuple = self.operand(tuple);
                    self.produce(destination, |to| Op::Field { to, tuple, index: *index as u32 });
                }
            },
            Expr::Concat(_) => self.concat(expr, destination),
            Expr::Element { name, attributes, content, .. } => self.element(name, attributes, content, destination),
            Expr::Function(function) => self.closure(*function, destination),
            Expr::Call { function, arguments, repertoires, .. } => {
                self.call(*function, arguments, repertoires, destination)
            }
            Expr::CallValue { callee, arguments, .. } => self.call_value(callee, arguments, destination),
            Expr::Builtin { builtin: Builtin::Show, .. } => self.concat(expr, destination),
            Expr::And(..)
            | Expr::Or(..)
            | Expr::Not(_)
            | Expr::Is { .. }
            | Expr::Builtin { builtin: Builtin::Compare(_) | Builtin::CompareInt(_), .. } => {
                self.choose(expr, &Expr::Bool(true), &Expr::Bool(false), destination);
            }
            Expr::Builtin { builtin, arguments, .. } => self.builtin(builtin, arguments, destination),
            Expr::Default(option, fallback) => self.default(option, fallback, destination),
            Expr::If { condition, then, otherwise } => self.choose(condition, then, otherwise, destination),
            Expr::Match { subject, arms } => self.match_arms(subject, arms, destination),
            Expr::Rewrite { subject, matcher, arms } => self.rewrite(subject, *matcher, arms, destination),
            Expr::Scan { subject, matcher, arms } => self.scan(subject, *matcher, arms, destination),
            Expr::Block(statements) => match self.all_but_last(statements) {
                Some(last) => self.compile(last, destination),
                None => self.deliver(EMPTY, destination),
            },
            Expr::Let(local, value) => {
                let value = self.operand(value);
                self.bind(*local, value);
                self.deliver(EMPTY, destination);
            }
            Expr::Assign { place, update, value, .. } => {
                self.assign(place, *update, value);
                self.deliver(EMPTY, destination);
            }
            Expr::While { condition, body } => {
                self.repeat(body, |compiler, end| {
                    compiler.poll();
                    compiler.branch(condition, false, end);
                });
                self.deliver(EMPTY, destination);
            }
            Expr::For { item, source, body, .. } => {
                self.for_each(*item, source, body);
                self.deliver(EMPTY, destination);
            }
            Expr::Continue | Expr::Break => {
                let exits = self.draft.loops.last().expect("the checker saw a loop");
                self.leave(exits[usize::from(matches!(expr, Expr::Break))]);
            }
            Expr::Return(value) => self.return_early(value),
        }
        self.span = outer_span;
    }

    pub(super) fn all_but_last<'e>(&mut self, statements: &'e [Expr]) -> Option<&'e Expr> {
        let (last, others) = statements.split_last()?;
        others.iter().for_each(|statement| self.compile(statement, Destination::Nowhere));
        Some(last)
    }

    fn list(&mut self, items: &[Expr], destination: Destination) {
        let (first, rest) = items.split_at(items.len().min(MAX_ITEMS_AT_ONCE));
        let items = self.operands(first);
        if rest.is_empty() {
            return self.produce(destination, |to| Op::List { to, items });
        }
        let list = self.temporary();
        self.emit(Op::List { to: list, items });
        rest.iter().for_each(|item| self.push(list, item));
        self.deliver(list, destination);
    }

    pub(super) fn push(&mut self, list: Slot, item: &Expr) {
        let item = self.operand(item);
        self.emit(Op::Push { list, item });
    }

    fn default(&mut self, option: &Expr, fallback: &Expr, destination: Destination) {
        let is_ready =
            matches!(fallback, Expr::Text(_) | Expr::Int(_) | Expr::Float(_) | Expr::Bool(_) | Expr::Local(_));
        if is_ready && let Expr::Builtin { builtin: Builtin::ListGet | Builtin::MapGet, arguments, .. } = option {
            let ([collection, key], fallback) = (self.fixed_operands(arguments), self.operand(fallback));
            return self.get(collection, key, Some(fallback), destination);
        }
        let option = self.operand(option);
        if is_ready {
            let fallback = self.operand(fallback);
            return self.produce(destination, |to| Op::Default { to, option, fallback });
        }
        let (absent, end, to) = (self.label(), self.label(), self.temporary());
        self.emit(Op::IfSome { when: false, target: absent, to, option });
        self.deliver(to, destination);
        self.jump(end);
        self.place(absent);
        self.compile(fallback, destination);
        self.place(end);
    }

    fn get(&mut self, collection: Slot, key: Slot, fallback: Option<Slot>, destination: Destination) {
        self.through_register(destination, |compiler, to| {
            compiler.mark_item_of(collection, to);
            compiler.emit(Op::Get { to, collection, key, fallback });
        });
    }

    fn builtin(&mut self, builtin: &Builtin, arguments: &[Expr], destination: Destination) {
        if let Builtin::Print | Builtin::PrintError = builtin {
            self.print(&arguments[0], *builtin == Builtin::PrintError);
            return self.deliver(EMPTY, destination);
        }
        let arguments = self.fixed_operands(arguments);
        let [left, right, _] = arguments;
        let ask = |query| move |to| Op::Ask { query, to, name: left };
        match builtin {
            Builtin::Int(operation) => self.produce(destination, |to| on_ints(*operation, to, left, right)),
            &Builtin::Float(operation) => self.produce(destination, |to| Op::Float { operation, to, left, right }),
            Builtin::ConcatLists => self.produce(destination, |to| Op::ConcatLists { to, left, right }),
            Builtin::ListGet | Builtin::MapGet => self.get(left, right, None, destination),
            Builtin::ParseInt => self.produce(destination, |to| Op::ParseInt { to, text: left }),
            Builtin::Len => self.through_register(destination, |compiler, to| {
                compiler.mark_plain(to);
                compiler.emit(Op::Len { to, of: left });
            }),
            Builtin::ReadLine => self.produce(destination, ask(Query::ReadLine)),
            Builtin::ReadAll => self.produce(destination, ask(Query::ReadAll)),
            Builtin::ReadTyped { all, expected } => {
                self.produce(destination, |to| Op::ReadTyped { all: *all, to, expected: Box::new(expected.clone()) });
            }
            &Builtin::ReadDocument(matcher) => self.produce(destination, |to| Op::ReadDocument { to, matcher }),
            Builtin::AtEnd => self.produce(destination, ask(Query::AtEnd)),
            Builtin::FileName => self.produce(destination, ask(Query::FileName)),
            Builtin::LineNumber => self.produce(destination, ask(Query::LineNumber)),
            Builtin::SetAside => self.produce(destination, ask(Query::SetAside)),
            Builtin::Arg => self.produce(destination, ask(Query::Arg)),
            Builtin::Env => self.produce(destination, ask(Query::Env)),
            &Builtin::Host(index) => self.produce(destination, ask(Query::Host(index))),
            Builtin::FromJson(how) => {
                self.produce(destination, |to| Op::ReadJson { to, text: left, key: right, how: Box::new(how.clone()) });
            }
            Builtin::ToJson(shape) => {
                let shape = Box::new(shape.clone());
                self.through_text(destination, |compiler| compiler.emit(Op::WriteJson { value: left, shape }));
            }
            _ => match builtins::implementation(builtin).expect("all others have instructions of their own") {
                Implementation::Plain(function) => self.through_register(destination, |compiler, to| {
                    compiler.mark_plain(to);
                    compiler.emit(Op::Apply { to, arguments, function });
                }),
                Implementation::Borrowing(function) => self.through_register(destination, |compiler, to| {
                    compiler.draft.registers[to.index()].plain_items |=
                        matches!(builtin, Builtin::Split | Builtin::Fields);
                    compiler.emit(Op::Apply { to, arguments, function });
                }),
                Implementation::Consuming(function) => {
                    self.produce(destination, |to| Op::Consume { to, arguments, function });
                }
                Implementation::Writing(function) => {
                    self.through_text(destination, |compiler| compiler.emit(Op::WriteWith { arguments, function }));
                }
            },
        }
    }

    fn assign(&mut self, place: &Place, update: Update, value: &Expr) {
        match self.as_worker_counts(place, value) {
            Some((place, value)) => self.assign_place(&place, update, &value),
            None => self.assign_place(place, update, value),
        }
    }

    fn assign_place(&mut self, place: &Place, update: Update, value: &Expr) {
        let root = self.register_of(place.root);
        if place.path.is_empty() {
            return self.assign_variable(root, update, value);
        }
        let mut operands = self.operands(place.path.iter().flat_map(operands_of).chain([value])).into_iter();
        let mut next = || operands.next().expect("one for each expression");
        let step = |access: &Access| match access {
            Access::Field(index) => Step::Field(*index),
            Access::ListIndex(_) => Step::Index(next()),
            Access::MapKey { start, .. } => Step::Key { key: next(), start: start.as_ref().map(|_| next()) },
        };
        let path = place.path.iter().map(step).collect();
        self.emit(Op::Store { update, root, value: next(), path });
    }

    fn assign_variable(&mut self, to: Slot, update: Update, value: &Expr) {
        let op = match (update, value) {
            (Update::Set, _) => return self.compile(value, Destination::Register(to)),
            (Update::AppendList, Expr::List(items)) if items.len() == 1 => return self.push(to, &items[0]),
            (Update::AppendList, _) => Op::ConcatLists { to, left: to, right: self.operand(value) },
            (Update::AppendText, _) => Op::Append { text: to, pieces: self.pieces(value) },
            (Update::Int(operation), _) => on_ints(operation, to, to, self.operand(value)),
            (Update::Float(operation), _) => Op::Float { operation, to, left: to, right: self.operand(value) },
        };
        self.emit(op);
    }
}

fn on_ints(operation: Arithmetic, to: Slot, left: Slot, right: Slot) -> Op {
    match operation {
        Arithmetic::Add => Op::Add { to, left, right },
        Arithmetic::Subtract => Op::Subtract { to, left, right },
        Arithmetic::Multiply => Op::Multiply { to, left, right },
        Arithmetic::Divide | Arithmetic::FloorDivide => Op::FloorDivide { to, left, right },
        Arithmetic::Remainder => Op::Remainder { to, left, right },
    }
}
