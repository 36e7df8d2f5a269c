//! What each op reads and writes, and where it can go next.

use crate::runtime::bytecode::{Callee, Content, Lines, Op, Query, ScanArm, Slot, Spread, Step, Target};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    /// Keeps the value, and so moves it at its last use.
    Take,
    Modify,
    Write,
}

impl Op {
    /// Leaves out static slots.
    pub(super) fn visit_registers(&mut self, mut visit: impl FnMut(&mut Slot, Access)) {
        use Access::{Modify, Read, Take, Write};
        macro_rules! each {
            ($($access:ident $slots:expr),*) => {{
                $($slots.into_iter().filter(|slot| !slot.is_static()).for_each(|slot| visit(slot, $access));)*
            }};
        }
        if let Op::NextLine { lines: Lines::Wanted(_, condition), .. } = self {
            each!(Read[condition]);
        }
        match self {
            Op::Move { to, from } | Op::Wrap { to, from } | Op::IfSome { to, option: from, .. } => {
                each!(Take[from], Write[to])
            }
            Op::SetStatic { from: value, .. } | Op::Return { value } => each!(Take[value]),
            Op::Clear { register: to } | Op::EmptyMap { to } | Op::Mark { to } => each!(Write[to]),
            Op::NextLine { to, spread, .. } | Op::NextRecord { to, spread, .. } => {
                if let Some(Spread { reads, counters, settling, .. }) = spread.as_deref_mut() {
                    each!(Read reads, Modify counters, Read settling);
                }
                each!(Write[to]);
            }
            Op::ReadTyped { to, .. } | Op::ReadDocument { to, .. } => each!(Write[to]),
            Op::StartStream { path, separator, .. } => each!(Read [path, separator]),
            Op::Add { to, left, right }
            | Op::Subtract { to, left, right }
            | Op::Multiply { to, left, right }
            | Op::FloorDivide { to, left, right }
            | Op::Remainder { to, left, right }
            | Op::Float { to, left, right, .. } => {
                each!(Read [left, right], Write [to]);
            }
            Op::Default { to, option, fallback } => each!(Take[option], Read[fallback], Write[to]),
            Op::ConcatLists { to, left, right } => {
                each!(Take [left, right], Write [to]);
            }
            Op::Field { to, tuple: from, .. }
            | Op::ParseInt { to, text: from }
            | Op::Len { to, of: from }
            | Op::Ask { to, name: from, .. }
            | Op::Finish { to, mark: from } => {
                each!(Read[from], Write[to]);
            }
            Op::List { to, items } | Op::Closure { to, captured: items, .. } => each!(Take items, Write [to]),
            Op::Get { to, collection, key, fallback } => each!(Read [collection, key], Read fallback, Write [to]),
            Op::ReadJson { to, text, key, .. } => each!(Read [text, key], Write [to]),
            Op::Push { list, item } => each!(Take[item], Modify[list]),
            Op::Store { root, value, path, .. } => {
                for step in path {
                    match step {
                        Step::Field(_) => {}
                        Step::Index(index) => each!(Read[index]),
                        Step::Key { key, start } => each!(Read [key], Read start),
                    }
                }
                each!(Take[value], Modify[root]);
            }
            Op::Apply { to, arguments, .. } => each!(Read arguments, Write [to]),
            Op::Consume { to, arguments: [first, rest @ ..], .. } => each!(Take [first], Read rest, Write [to]),
            Op::Concat { to, pieces } => each!(Read pieces, Write [to]),
            Op::Element { to, template } => {
                each!(Read template.attributes.iter_mut().map(|(_, value)| value));
                match &mut template.content {
                    Content::Whole(content) => each!(Read[content], Write[to]),
                    Content::Pieces(pieces) => each!(Read pieces, Write [to]),
                }
            }
            Op::PushPassed { list, subject } => each!(Read[subject], Modify[list]),
            Op::Append { text, pieces } => each!(Read pieces, Modify [text]),
            Op::Write { pieces } => each!(Read pieces),
            Op::WriteWith { arguments, .. } => each!(Read arguments),
            Op::Print { mark, pieces, .. } => each!(Read [mark], Read pieces),
            Op::Bind { subject, levels, .. } => each!(Read [subject], Write levels),
            Op::WriteJson { value, .. }
            | Op::WriteRewritten { subject: value, .. }
            | Op::Abandon { mark: value }
            | Op::Match { subject: value, .. }
            | Op::StartScan { subject: value, .. }
            | Op::NextMatch { subject: value, .. }
            | Op::IfTrue { value, .. }
            | Op::IfNone { value, .. } => each!(Read[value]),
            Op::IfEqual { left, right, .. } | Op::IfInts { left, right, .. } | Op::IfOrdered { left, right, .. } => {
                each!(Read [left, right]);
            }
            Op::NextInt { to, cursor, end: source, .. } | Op::NextItem { to, cursor, source, .. } => {
                each!(Read[source], Modify[cursor], Write[to]);
            }
            Op::NextPair { to, cursor, sources, .. } => each!(Read sources, Modify [cursor], Write to),
            Op::NextRow { cursor, subject, walk, .. } => {
                each!(Read[subject], Modify[cursor], Write walk.to.iter_mut().map(|(to, _)| to));
            }
            Op::Call { to, callee, arguments } => each!(Read callee.slot(), Take arguments, Write [to]),
            Op::TailCall { callee, arguments } => each!(Read callee.slot(), Take arguments),
            Op::EndSpread | Op::Poll => {}
            Op::AbandonScan | Op::EndStream | Op::Jump { .. } | Op::Halt | Op::Unreachable | Op::Label(_) => {}
        }
    }

    /// Whether all its registers hold texts or scalars.
    pub(super) fn is_plain(&self) -> bool {
        matches!(
            self,
            Op::Add { .. }
                | Op::Subtract { .. }
                | Op::Multiply { .. }
                | Op::FloorDivide { .. }
                | Op::Remainder { .. }
                | Op::Float { .. }
                | Op::Ask { query: Query::ReadLine | Query::ReadAll | Query::FileName | Query::Arg | Query::Env, .. }
                | Op::Ask { query: Query::AtEnd | Query::LineNumber | Query::SetAside, .. }
                | Op::ReadTyped { .. }
                | Op::ReadDocument { .. }
                | Op::ParseInt { .. }
                | Op::Concat { .. }
                | Op::Append { .. }
                | Op::Mark { .. }
                | Op::Write { .. }
                | Op::WriteRewritten { .. }
                | Op::Finish { .. }
                | Op::Print { .. }
                | Op::Match { .. }
                | Op::StartScan { .. }
                | Op::IfTrue { .. }
                | Op::IfInts { .. }
                | Op::NextInt { .. }
                | Op::NextRow { .. }
        )
    }

    /// For an op that either jumps or goes on: when it jumps, and where.
    pub fn condition(&mut self) -> Option<(&mut bool, &mut Target)> {
        match self {
            Op::IfTrue { when, target, .. }
            | Op::IfNone { when, target, .. }
            | Op::IfEqual { when, target, .. }
            | Op::IfInts { when, target, .. }
            | Op::IfOrdered { when, target, .. }
            | Op::NextLine { when, target, .. }
            | Op::NextRecord { when, target, .. }
            | Op::NextInt { when, target, .. }
            | Op::NextItem { when, target, .. }
            | Op::NextPair { when, target, .. }
            | Op::NextRow { when, target, .. }
            | Op::IfSome { when, target, .. } => Some((when, target)),
            _ => None,
        }
    }

    pub fn targets(&mut self) -> Vec<&mut Target> {
        match self {
            Op::Jump { target } => vec![target],
            Op::Match { otherwise, arms, .. } => arms.iter_mut().chain([otherwise]).collect(),
            Op::NextMatch { done, arms, .. } => arms.iter_mut().filter_map(ScanArm::target).chain([done]).collect(),
            other => other.condition().map(|(_, target)| target).into_iter().collect(),
        }
    }

    pub fn falls_through(&self) -> bool {
        !(self.leaves_frame() || matches!(self, Op::Jump { .. } | Op::Match { .. } | Op::NextMatch { .. }))
    }

    pub(super) fn leaves_frame(&self) -> bool {
        matches!(self, Op::TailCall { .. } | Op::Return { .. } | Op::Halt | Op::Unreachable)
    }
}

impl Callee {
    fn slot(&mut self) -> Option<&mut Slot> {
        match self {
            Callee::Known(_) => None,
            Callee::Value(slot) => Some(slot),
        }
    }
}

impl ScanArm {
    fn target(&mut self) -> Option<&mut Target> {
        match self {
            ScanArm::Constant(_) => None,
            ScanArm::Code(target) => Some(target),
        }
    }
}
