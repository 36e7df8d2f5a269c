//! The busiest ops that native code does not do itself, as functions that it calls without entering the interpreter.

use super::calls::STOPPED;
use crate::check::program::{Arithmetic, Update};
use crate::runtime::builtins::number;
use crate::runtime::bytecode::{Op, Step};
use crate::runtime::frame::Frame;
use crate::runtime::machine::Machine;
use crate::runtime::operations;
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::Value;

/// Takes the op's number and the op, and gives the number of the next.
type Function = extern "sysv64" fn(&mut Machine, usize, &Op) -> u64;

#[cold]
fn stop(machine: &mut Machine, stop: Box<Stop>, number: usize) -> u64 {
    machine.native.stop = Some(machine.locate(stop, number));
    STOPPED
}

/// A body may set `next`, which starts as the op that follows.
macro_rules! functions {
    ($op:expr, |$machine:ident, $frame:ident, $next:ident| $($pattern:pat $(if $guard:expr)? => $body:expr,)*) => {
        match *$op {$(
            #[allow(unused_variables, unused_mut)]
            $pattern $(if $guard)? => {
                extern "sysv64" fn perform($machine: &mut Machine, number: usize, op: &Op) -> u64 {
                    let $pattern = *op else { unreachable!("it was chosen for this op") };
                    let mut $frame = Frame::new(&mut $machine.stack[$machine.base..], &$machine.statics);
                    let mut $next = number as u32 + 1;
                    #[allow(clippy::redundant_closure_call)]
                    let outcome: Outcome = (|| $body)();
                    outcome.map_or_else(|error| stop($machine, error, number), |()| $next.into())
                }
                Some(perform)
            }
        )* _ => None }
    };
}

#[allow(clippy::unit_arg)]
pub fn function_for(op: &Op) -> Option<Function> {
    functions!(op, |machine, frame, next|
        Op::List { to, ref items } if items.is_empty() => Ok(frame.set(to, Value::new_list(0))),
        Op::Poll => machine.part.poll(),
        Op::Push { list, item } => {
            let item = frame.take(item);
            frame.register(list).push(item)
        },
        Op::Store { update: Update::Int(Arithmetic::Add), root, value, ref path } if matches!(**path, [Step::Key { .. }]) => {
            let (amount, [Step::Key { key, .. }]) = (frame.get(value).int(), &**path) else { unreachable!("as above") };
            let (map, key) = frame.register_and_other(root, *key);
            if let Some(count) = map.map_mut().get_mut(key)
                && let Ok(sum) = number::on_ints(Arithmetic::Add, count.int(), amount)
            {
                return Ok(count.set_int(sum));
            }
            operations::store(frame.reborrow(), root, path, Update::Int(Arithmetic::Add), amount.into(), &mut machine.packer)
        },
        Op::Store { update, root, value, ref path } => {
            let value = frame.take(value);
            operations::store(frame.reborrow(), root, path, update, value, &mut machine.packer)
        },
        Op::Apply { to, arguments: [first, second, third], function } => {
            function(frame.get(first), frame.get(second), frame.get(third)).map(|result| frame.set(to, result))
        },
        Op::Concat { to, ref pieces } => {
            operations::concat(frame.reborrow(), pieces, &mut machine.output.builder).map(|text| frame.set(to, text))
        },
        Op::WriteWith { arguments: [first, second, third], function } => {
            function(&mut machine.output.builder, frame.get(first), frame.get(second), frame.get(third))
        },
        Op::WriteRewritten { subject, matcher, ref arms } => {
            machine.matchers.rewrite(matcher, frame.get(subject), arms, &machine.statics, &mut machine.output.builder)
        },
        Op::Bind { scanning, subject, matcher, arm, ref levels } => {
            let subject = frame.get(subject).clone();
            machine.matchers.bind((matcher, arm), scanning, levels, &subject, frame.reborrow())
        },
        Op::StartScan { subject, matcher } => Ok(machine.matchers.start_scan(matcher, frame.get(subject))),
        Op::NextMatch { rewriting, subject, matcher, done, ref arms } => {
            let out = rewriting.then_some(&mut machine.output.builder);
            let arm = machine.matchers.next_match(matcher, frame.get(subject), arms, &machine.statics, out);
            arm.map(|arm| next = arm.unwrap_or(done))
        },
    )
}
