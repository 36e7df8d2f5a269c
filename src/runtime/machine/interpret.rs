//! The interpreter.

use super::{Caller, Machine};
use crate::check::program::Arithmetic;
use crate::runtime::builtins::{self, json, json_decode, number};
use crate::runtime::bytecode::{Callee, Lines, Op, Routine, Slot};
use crate::runtime::columns;
use crate::runtime::frame::Frame;
use crate::runtime::operations;
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::{Map, Value};

/// Allowed beyond the limit on nested calls, for the calls that lead up to a recursion.
const SPARE_DEPTH: usize = 100;

impl<'a, 'h: 'a> Machine<'a, 'h> {
    pub(super) fn run_on_fuel(&mut self) -> Outcome {
        self.interpret::<false>()
    }

    #[inline(always)]
    pub fn step(&mut self) -> Outcome {
        self.interpret::<true>()
    }

    /// Takes one op, or else goes on until the fuel is used up.
    #[inline(never)]
    fn interpret<const ONE: bool>(&mut self) -> Outcome {
        let (ops, routines) = (&self.code.ops[..], &self.code.routines[..]);
        let mut stack_len = self.stack.len();
        let (mut next, mut base, mut size) = (self.next, self.base, self.size);
        macro_rules! attempt {
            ($outcome:expr) => {
                match $outcome {
                    Ok(value) => value,
                    Err(stop) => return Err(self.locate(stop, next - 1)),
                }
            };
        }
        // Borrows only the fields that a frame needs, which a method could not.
        macro_rules! current_frame {
            () => {
                Frame::new(&mut self.stack[base..], &self.statics)
            };
        }
        macro_rules! jump_if {
            ($condition:expr, $target:expr) => {
                if $condition {
                    next = $target as usize;
                } else {
                    // Keeps this a branch. A conditional move would make every later op wait for the test.
                    std::hint::black_box(());
                }
            };
        }
        let mut frame = current_frame!();
        // In the ops that loops are made of. The amount is in proportion to the work of a usual turn.
        macro_rules! burn {
            ($amount:expr) => {
                if !ONE {
                    self.fuel = self.fuel.saturating_sub($amount);
                    if self.fuel == 0 {
                        next -= 1;
                        break;
                    }
                }
            };
        }
        macro_rules! on_ints {
            ($operation:ident, $to:expr, $left:expr, $right:expr) => {{
                let (left, right) = (frame.get($left).int(), frame.get($right).int());
                frame.set($to, attempt!(number::on_ints(Arithmetic::$operation, left, right)));
            }};
        }
        // Most matches are followed by this op, and testing for it is cheaper than going round the loop.
        macro_rules! bind_if_next {
            () => {
                if let Op::Bind { scanning, subject, matcher, arm, ref levels } = ops[next] {
                    next += 1;
                    let subject = frame.get(subject).clone();
                    attempt!(self.matchers.bind((matcher, arm), scanning, levels, &subject, frame.reborrow()));
                }
            };
        }
        // Likewise, a loop over options mostly starts by testing one.
        macro_rules! test_if_next {
            () => {
                if !ONE && let Op::IfNone { when, target, value } = ops[next] {
                    next += 1;
                    jump_if!(frame.get(value).is_none() == when, target);
                }
            };
        }
        // Puts a call's operands just past this frame. Gives the routine, and how many they are.
        macro_rules! pass {
            ($callee:expr, $arguments:expr) => {{
                let routine = routines[match $callee {
                    Callee::Known(function) => function,
                    Callee::Value(closure) => frame.get(closure).closure().0,
                } as usize];
                if base + size + routine.frame as usize > stack_len {
                    stack_len = attempt!(self.grow_stack(routine));
                    frame = current_frame!();
                }
                (routine, pass(&mut frame, size, $callee, $arguments))
            }};
        }
        loop {
            let op = &ops[next];
            next += 1;
            match *op {
                Op::Move { to, from } => frame.transfer(to, from),
                Op::SetStatic { index, from } => {
                    self.statics[index as usize] = frame.take(from);
                    frame = current_frame!();
                }
                Op::Clear { register } => {
                    frame.set(register, Value::NONE);
                    while !ONE && let Op::Clear { register } = ops[next] {
                        next += 1;
                        frame.set(register, Value::NONE);
                    }
                }

                Op::Add { to, left, right } => on_ints!(Add, to, left, right),
                Op::Subtract { to, left, right } => on_ints!(Subtract, to, left, right),
                Op::Multiply { to, left, right } => on_ints!(Multiply, to, left, right),
                Op::FloorDivide { to, left, right } => on_ints!(FloorDivide, to, left, right),
                Op::Remainder { to, left, right } => on_ints!(Remainder, to, left, right),
                Op::Float { operation, to, left, right } => {
                    let (left, right) = (frame.get(left).float(), frame.get(right).float());
                    frame.set(to, attempt!(number::on_floats(operation, left, right)));
                }
                Op::Wrap { to, from } => {
                    frame.transfer(to, from);
                    frame.register(to).wrap();
                }
                Op::Default { to, option, fallback } => {
                    let present = !frame.get(option).is_none();
                    frame.transfer(to, if present { option } else { fallback });
                    if present {
                        frame.register(to).unwrap();
                    }
                }
                Op::Field { to, tuple, index } => {
                    frame.share_item(to, tuple, index as usize);
                }
                Op::List { to, ref items } if items.is_empty() => frame.set(to, Value::new_list(0)),
                Op::List { to, ref items } => {
                    let list = attempt!(operations::list(frame.reborrow(), items));
                    frame.set(to, list);
                }
                Op::Push { list, item } => {
                    let item = frame.take(item);
                    attempt!(frame.register(list).push(item));
                }
                Op::ConcatLists { to, left, right } => {
                    let (mut list, more) = (frame.take(left), frame.take(right));
                    attempt!(list.append(more));
                    frame.set(to, list);
                }
                Op::EmptyMap { to } => frame.set(to, Map::default()),
                Op::Closure { to, function, ref captured } => {
                    let closure = operations::closure(frame.reborrow(), function, captured);
                    frame.set(to, closure);
                }
                Op::Store { update, root, value, ref path } => {
                    let value = frame.take(value);
                    attempt!(operations::store(frame.reborrow(), root, path, update, value, &mut self.packer));
                }
                Op::Apply { to, arguments: [first, second, third], function } => {
                    let result = attempt!(function(frame.get(first), frame.get(second), frame.get(third)));
                    frame.set(to, result);
                }
                Op::Consume { to, arguments: [first, second, third], function } => {
                    let first = frame.take(first);
                    let result = attempt!(function(first, frame.get(second), frame.get(third)));
                    frame.set(to, result);
                }
                Op::ParseInt { to, text } => {
                    let text = frame.get(text);
                    frame.set(to, attempt!(number::parse_int(text).ok_or_else(|| number::too_big(text, "an Int"))));
                    if !ONE && let Op::Add { to, left, right } = ops[next] {
                        next += 1;
                        on_ints!(Add, to, left, right);
                    }
                }
                Op::Len { to, of } => frame.set(to, builtins::len(frame.get(of))),
                Op::Get { to, collection, key, fallback } => {
                    let found = operations::get(&mut frame, to, collection, key);
                    match fallback {
                        Some(_) if found => {}
                        Some(fallback) => frame.transfer(to, fallback),
                        None if found => frame.register(to).wrap(),
                        None => frame.set(to, Value::NONE),
                    }
                }
                Op::ReadJson { to, text, key, ref how } => {
                    let (text, key) = (frame.get(text), frame.get(key));
                    let value = attempt!(json_decode::decode(text, key, how, &mut self.matchers, &mut self.packer));
                    frame.set(to, value);
                }
                Op::Ask { query, to, name } => {
                    let name = frame.get(name).clone();
                    let answer = attempt!(self.answer(query, &name));
                    frame = current_frame!();
                    frame.set(to, answer);
                }
                Op::ReadTyped { all, to, ref expected } => {
                    let text = attempt!(self.read_typed(all, expected));
                    frame = current_frame!();
                    frame.set(to, text);
                }
                Op::StartStream { path, separator, ref stream } => {
                    attempt!(self.walks.start(stream, frame.get(path), frame.get(separator), &self.input));
                }
                Op::EndStream => self.walks.end(),
                Op::EndSpread => self.part.end_spread(),
                Op::Poll => attempt!(self.part.poll()),
                Op::ReadDocument { to, matcher } => {
                    let root = attempt!(self.read_document(matcher));
                    frame = current_frame!();
                    frame.set(to, root);
                }

                Op::Concat { to, ref pieces } => {
                    let text = attempt!(operations::concat(frame.reborrow(), pieces, &mut self.output.builder));
                    frame.set(to, text);
                }
                Op::Append { text, ref pieces } => {
                    let longer = attempt!(operations::append(frame.reborrow(), text, pieces, &mut self.output.builder));
                    frame.set(text, longer);
                }
                Op::Element { to, ref template } => {
                    let element = attempt!(operations::element(frame.reborrow(), template, &mut self.output.builder));
                    frame.set(to, element);
                }
                Op::Mark { to } => frame.set(to, self.output.mark()),
                Op::Write { ref pieces } => attempt!(operations::write(&frame, pieces, &mut self.output.builder)),
                Op::WriteWith { arguments: [first, second, third], function } => {
                    attempt!(function(&mut self.output.builder, frame.get(first), frame.get(second), frame.get(third)));
                }
                Op::WriteJson { value, ref shape } => {
                    attempt!(json::write(&mut self.output.builder, frame.get(value), shape))
                }
                Op::WriteRewritten { subject, matcher, ref arms } => {
                    let out = &mut self.output.builder;
                    attempt!(self.matchers.rewrite(matcher, frame.get(subject), arms, &self.statics, out));
                }
                Op::Finish { to, mark } => {
                    let text = attempt!(self.output.finish(frame.get(mark).int() as usize));
                    frame.set(to, text);
                }
                Op::Abandon { mark } => self.output.abandon(frame.get(mark).int() as usize),
                Op::Print { error, mark, ref pieces } => {
                    attempt!(operations::write(&frame, pieces, &mut self.output.builder));
                    let mark = frame.get(mark).int() as usize;
                    attempt!(if error { self.output.print_error(mark) } else { self.output.print(mark) });
                }

                Op::Match { subject, matcher, otherwise, ref arms } => {
                    let arm = self.matchers.run(matcher, frame.get(subject));
                    next = *arm.and_then(|arm| arms.get(arm as usize)).unwrap_or(&otherwise) as usize;
                    if !ONE {
                        bind_if_next!();
                    }
                }
                Op::Bind { .. } => {
                    next -= 1;
                    bind_if_next!();
                }
                Op::StartScan { subject, matcher } => self.matchers.start_scan(matcher, frame.get(subject)),
                Op::NextMatch { rewriting, subject, matcher, done, ref arms } => {
                    burn!(4);
                    let out = rewriting.then_some(&mut self.output.builder);
                    let arm = attempt!(self.matchers.next_match(matcher, frame.get(subject), arms, &self.statics, out));
                    next = arm.unwrap_or(done) as usize;
                    bind_if_next!();
                }
                Op::AbandonScan => self.matchers.end_scan(),
                Op::PushPassed { list, subject } => {
                    let subject = frame.get(subject).clone();
                    attempt!(self.matchers.push_passed(frame.register(list), &subject));
                }

                Op::Jump { target } => next = target as usize,
                Op::IfTrue { when, target, value } => jump_if!(frame.get(value).bool() == when, target),
                Op::IfNone { when, target, value } => jump_if!(frame.get(value).is_none() == when, target),
                Op::IfSome { when, target, to, option } => {
                    jump_if!(frame.get(option).is_none() != when, target);
                    frame.transfer(to, option);
                    frame.register(to).unwrap();
                }
                Op::IfEqual { when, target, left, right } => {
                    jump_if!((frame.get(left) == frame.get(right)) == when, target)
                }
                Op::IfInts { when, orderings, target, left, right } => {
                    burn!(1);
                    jump_if!(orderings.include(frame.get(left).int().cmp(&frame.get(right).int())) == when, target);
                }
                Op::IfOrdered { when, orderings, target, left, right } => {
                    jump_if!(orderings.include(frame.get(left).compare(frame.get(right))) == when, target);
                }
                Op::NextLine { when, target, to, lines, ref spread } => {
                    burn!(16);
                    let mut more = self.input.listed_line(frame.register(to))
                        || match lines {
                            Lines::Many => self.input.buffered_lines(frame.register(to)),
                            Lines::Wanted(search, condition) if frame.get(condition).int() == 0 => {
                                self.input.wanted_line(frame.register(to), |lines| self.matchers.find(search, lines))
                            }
                            _ => self.input.buffered_line(frame.register(to)),
                        };
                    if !more {
                        if let Some(spread) = spread {
                            attempt!(self.spread(spread, base));
                        }
                        let line = attempt!(self.next_line());
                        frame = current_frame!();
                        more = line.map(|line| frame.set(to, line)).is_some();
                    }
                    jump_if!(more == when, target);
                }
                Op::NextRecord { when, target, to, ref spread } => {
                    burn!(16);
                    if let Some(spread) = spread.as_ref().filter(|_| !self.input.has_whole_line()) {
                        attempt!(self.spread(spread, base));
                    }
                    let record = attempt!(self.next_record());
                    frame = current_frame!();
                    jump_if!(record.map(|record| frame.set(to, record)).is_some() == when, target);
                }
                Op::NextInt { when, target, to, cursor, end } => {
                    burn!(1);
                    let number = frame.register(cursor).int();
                    let more = number < frame.get(end).int();
                    frame.set(cursor, number.wrapping_add(1));
                    frame.set(to, number);
                    jump_if!(more == when, target);
                }
                Op::NextItem { when, target, to, cursor, source } => {
                    burn!(1);
                    let at = frame.register(cursor).int() as usize;
                    let after = operations::next_item(&mut frame, to, source, at);
                    jump_if!(after.map(|after| frame.set(cursor, after)).is_some() == when, target);
                    test_if_next!();
                }
                Op::NextPair { when, target, to, cursor, sources } => {
                    burn!(1);
                    let at = frame.register(cursor).int() as usize;
                    let after = operations::next_pair(&mut frame, to, sources, at);
                    jump_if!(after.map(|after| frame.set(cursor, after)).is_some() == when, target);
                    test_if_next!();
                }
                Op::NextRow { when, target, cursor, subject, ref walk } => {
                    burn!(1);
                    let (at, subject) = (frame.register(cursor).int() as usize, frame.get(subject).clone());
                    let rows = self.matchers.rows(walk.matcher).expect("it has run");
                    let after = columns::next_row(rows, walk, &subject, at, frame.reborrow());
                    jump_if!(after.map(|after| frame.set(cursor, after)).is_some() == when, target);
                    test_if_next!();
                }

                Op::Call { to, callee, ref arguments } => {
                    let (routine, _) = pass!(callee, arguments);
                    if self.callers.len() == self.callers.capacity() {
                        attempt!(self.grow_callers());
                    }
                    self.callers.push(Caller { resume: next as u32, frame: size as u32, to });
                    base += size;
                    frame = current_frame!();
                    (next, size) = (routine.entry as usize, routine.frame as usize);
                }
                Op::TailCall { callee, ref arguments } => {
                    let (routine, passed) = pass!(callee, arguments);
                    for index in 0..passed {
                        let argument = frame.register(Slot::register(size + index)).take();
                        frame.set(Slot::register(index), argument);
                    }
                    (passed..size).for_each(|index| frame.set(Slot::register(index), Value::NONE));
                    (next, size) = (routine.entry as usize, routine.frame as usize);
                }
                Op::Return { value } => {
                    let value = frame.take(value);
                    (0..size).for_each(|index| frame.set(Slot::register(index), Value::NONE));
                    let caller = self.callers.pop().expect("the main program does not return");
                    (next, size) = (caller.resume as usize, caller.frame as usize);
                    base -= size;
                    frame = current_frame!();
                    frame.set(caller.to, value);
                }
                Op::Halt => return Err(Box::new(Stop::Exit(0))),
                Op::Unreachable | Op::Label(_) => unreachable!("some arm always applies"),
            }
            if ONE {
                break;
            }
        }
        (self.next, self.base, self.size) = (next, base, size);
        Ok(())
    }

    #[cold]
    fn grow_stack(&mut self, routine: Routine) -> Outcome<usize> {
        const STEP: usize = 1024;
        let more = STEP + routine.frame as usize;
        self.stack.try_reserve(more).map_err(|_| Stop::out_of_memory("nested calls"))?;
        self.stack.resize(self.stack.len() + more, Value::NONE);
        Ok(self.stack.len())
    }

    #[cold]
    fn grow_callers(&mut self) -> Outcome {
        let (depth, most) = (self.callers.len(), self.most_callers);
        match (most + SPARE_DEPTH).saturating_sub(depth).min(depth + 64) {
            0 => {
                Err(Stop::limit(format!("calls nest deeper than the limit of {most}, which `--limit depth=N` raises")))
            }
            more => self.callers.try_reserve_exact(more).map_err(|_| Stop::out_of_memory("nested calls")),
        }
    }
}

/// Puts the arguments, and what a closure captured, just past a frame of `size` registers. Gives their number.
#[inline(always)]
fn pass(frame: &mut Frame, size: usize, callee: Callee, arguments: &[Slot]) -> usize {
    let mut passed = arguments.len();
    if let Callee::Value(closure) = callee {
        for captured in frame.get(closure).clone().closure().1 {
            frame.set(Slot::register(size + passed), captured.clone());
            passed += 1;
        }
    }
    for (index, &argument) in arguments.iter().enumerate() {
        let value = frame.take(argument);
        frame.set(Slot::register(size + index), value);
    }
    passed
}
