//! Typed register bytecode. It holds no run-time value, so any number of machines can share it.

use std::sync::Arc;

use super::builtins::{Borrowing, Consuming, Writing};
use super::matching::Plan;
use crate::check::parallel::Independent;
use crate::check::program::{Arithmetic, Comparison, Decoding, Local, MatcherId, Shape, TextMatcher, Update};
use crate::check::reading::{Expected, Stream, Unit};
use crate::diagnostic::Span;

pub struct Code {
    /// The main program starts at the first.
    pub ops: Vec<Op>,
    /// For each op, what in the script to blame if it fails.
    pub spans: Vec<Option<Span>>,
    pub main_frame: usize,
    /// Indexed by `FunctionId`.
    pub routines: Vec<Routine>,
    /// The first value of each static slot.
    pub statics: Vec<Constant>,
    /// The static slots that are variables.
    pub static_locals: foldhash::HashMap<Local, Slot>,
    /// Numbered on from the program's own.
    pub matchers: Vec<TextMatcher>,
    /// Indexed by `MatcherId`.
    pub plans: Vec<Plan>,
    /// Whether some loop reads the run's own inputs as CSV.
    pub reads_csv: bool,
}

impl Code {
    /// Whether the run's inputs are read as XML, and in no other way.
    pub fn reads_only_documents(&self) -> bool {
        let mut reads = self.ops.iter().filter_map(|op| match op {
            Op::ReadDocument { .. } => Some(true),
            Op::StartStream { stream, .. } if matches!(stream.unit, Unit::Element(_)) => Some(true),
            Op::StartStream { path, .. } => {
                (path.is_static() && matches!(self.statics[path.index()], Constant::None)).then_some(false)
            }
            Op::NextLine { .. } | Op::ReadTyped { .. } => Some(false),
            Op::Ask { query: Query::ReadLine | Query::ReadAll, .. } => Some(false),
            _ => None,
        });
        reads.next() == Some(true) && reads.all(|is_document| is_document)
    }
}

/// Its first registers hold its arguments, and then the values that it captures.
#[derive(Clone, Copy, Default)]
pub struct Routine {
    pub entry: u32,
    pub frame: u32,
}

#[derive(Clone, Debug)]
pub enum Constant {
    Text(String),
    Int(i64),
    Float(f64),
    Bool(bool),
    None,
}

/// A register of the current frame, or a static slot: a constant, or a variable that the main program sets once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(u32);

impl Slot {
    /// More than are needed, so that masking them off leaves an offset in bytes.
    const FLAG_BITS: u32 = 4;
    const STATIC: u32 = 1;
    const LAST_USE: u32 = 2;

    #[inline(always)]
    pub fn register(index: usize) -> Slot {
        Slot((index as u32) << Slot::FLAG_BITS)
    }

    pub const fn in_statics(index: usize) -> Slot {
        Slot((index as u32) << Slot::FLAG_BITS | Slot::STATIC)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 >> Slot::FLAG_BITS) as usize
    }

    #[inline(always)]
    pub fn is_static(self) -> bool {
        self.0 & Slot::STATIC != 0
    }

    /// Whether an op that takes this operand may move it, rather than share it.
    #[inline(always)]
    pub fn is_last_use(self) -> bool {
        self.0 & Slot::LAST_USE != 0
    }

    pub fn mark_last_use(&mut self) {
        self.0 |= Slot::LAST_USE;
    }

    pub fn renumber(&mut self, index: usize) {
        self.0 = Slot::register(index).0 | self.0 & Slot::LAST_USE;
    }
}

/// A label's number while a routine is compiled, and an index into `Code::ops` afterwards.
pub type Target = u32;

/// The orderings for which a comparison holds: bits 0, 1 and 2 for less, equal and greater.
#[derive(Clone, Copy, Debug)]
pub struct Orderings(u8);

impl Orderings {
    pub fn of(comparison: Comparison) -> Orderings {
        Orderings(match comparison {
            Comparison::Less => 0b001,
            Comparison::Equal => 0b010,
            Comparison::LessOrEqual => 0b011,
            Comparison::Greater => 0b100,
            Comparison::NotEqual => 0b101,
            Comparison::GreaterOrEqual => 0b110,
        })
    }

    #[inline(always)]
    pub fn include(self, ordering: std::cmp::Ordering) -> bool {
        self.0 >> (ordering as i8 + 1) & 1 != 0
    }
}

/// An op reads all its operands before it sets `to`. One with `when` jumps if its test gives that answer.
///
/// `pieces` are texts, or scalars to be shown. The `Write` ops add to the text under construction, which began
/// at a `mark`; see `output`.
#[derive(Clone, Debug)]
#[repr(u8)]
#[rustfmt::skip]
pub enum Op {
    Move { to: Slot, from: Slot },
    SetStatic { index: u32, from: Slot },
    /// Lets go of a collection that is dead, so that its other owner can change it in place.
    Clear { register: Slot },

    Add { to: Slot, left: Slot, right: Slot },
    Subtract { to: Slot, left: Slot, right: Slot },
    Multiply { to: Slot, left: Slot, right: Slot },
    FloorDivide { to: Slot, left: Slot, right: Slot },
    Remainder { to: Slot, left: Slot, right: Slot },
    Float { operation: Arithmetic, to: Slot, left: Slot, right: Slot },
    Wrap { to: Slot, from: Slot },
    Default { to: Slot, option: Slot, fallback: Slot },
    Field { to: Slot, tuple: Slot, index: u32 },
    List { to: Slot, items: Box<[Slot]> },
    Push { list: Slot, item: Slot },
    ConcatLists { to: Slot, left: Slot, right: Slot },
    EmptyMap { to: Slot },
    Closure { to: Slot, function: u32, captured: Box<[Slot]> },
    Store { update: Update, root: Slot, value: Slot, path: Box<[Step]> },
    Apply { to: Slot, arguments: [Slot; 3], function: Borrowing },
    Consume { to: Slot, arguments: [Slot; 3], function: Consuming },
    /// The commonest built-ins, which are spared the call.
    ParseInt { to: Slot, text: Slot },
    Len { to: Slot, of: Slot },
    /// The entry of a list or map, as an option unless `fallback` stands in for a missing one.
    Get { to: Slot, collection: Slot, key: Slot, fallback: Option<Slot> },
    ReadJson { to: Slot, text: Slot, key: Slot, how: Box<Decoding> },
    Ask { query: Query, to: Slot, name: Slot },
    ReadTyped { all: bool, to: Slot, expected: Box<Expected> },
    /// Makes a stream the one that `NextRecord` walks, until the matching `EndStream`.
    StartStream { path: Slot, separator: Slot, stream: Box<Stream> },
    EndStream,
    /// Leaves a loop that has a `Spread`.
    EndSpread,
    /// Only in a worker's code, wherever it may go on for long: stops if its work is no longer wanted.
    Poll,
    ReadDocument { to: Slot, matcher: MatcherId },

    Concat { to: Slot, pieces: Box<[Slot]> },
    Append { text: Slot, pieces: Box<[Slot]> },
    Element { to: Slot, template: Box<Template> },
    Mark { to: Slot },
    Write { pieces: Box<[Slot]> },
    WriteWith { arguments: [Slot; 3], function: Writing },
    WriteJson { value: Slot, shape: Box<Shape> },
    /// A whole `rewrite` whose arms are all constant.
    WriteRewritten { subject: Slot, matcher: MatcherId, arms: Box<[Slot]> },
    Finish { to: Slot, mark: Slot },
    Abandon { mark: Slot },
    /// Writes the pieces, and prints all since the mark.
    Print { error: bool, mark: Slot, pieces: Box<[Slot]> },

    Match { subject: Slot, matcher: MatcherId, otherwise: Target, arms: Box<[Target]> },
    /// Sets an arm's binders from the match just made, by `Match` or by `NextMatch` if `scanning`.
    Bind { scanning: bool, subject: Slot, matcher: MatcherId, arm: u32, levels: Box<[Slot]> },
    StartScan { subject: Slot, matcher: MatcherId },
    /// Goes to the next match's arm, or ends the scan. If `rewriting`, writes the text between matches.
    NextMatch { rewriting: bool, subject: Slot, matcher: MatcherId, done: Target, arms: Box<[ScanArm]> },
    AbandonScan,
    /// Adds to a list the part of the subject that the last `NextMatch` passed over.
    PushPassed { list: Slot, subject: Slot },

    Jump { target: Target },
    IfTrue { when: bool, target: Target, value: Slot },
    IfNone { when: bool, target: Target, value: Slot },
    /// Also sets `to` to what a `Some` holds.
    IfSome { when: bool, target: Target, to: Slot, option: Slot },
    IfEqual { when: bool, target: Target, left: Slot, right: Slot },
    IfInts { when: bool, orderings: Orderings, target: Target, left: Slot, right: Slot },
    IfOrdered { when: bool, orderings: Orderings, target: Target, left: Slot, right: Slot },
    /// These six test whether there is a next item.
    NextLine { when: bool, target: Target, to: Slot, lines: Lines, spread: Option<Box<Spread>> },
    NextRecord { when: bool, target: Target, to: Slot, spread: Option<Box<Spread>> },
    NextInt { when: bool, target: Target, to: Slot, cursor: Slot, end: Slot },
    NextItem { when: bool, target: Target, to: Slot, cursor: Slot, source: Slot },
    /// The next entry of a map, or the next items of two lists, without making a tuple of them.
    NextPair { when: bool, target: Target, to: [Slot; 2], cursor: Slot, sources: [Slot; 2] },
    /// The next captures of a repetition, from the matcher that last ran on the subject.
    NextRow { when: bool, target: Target, cursor: Slot, subject: Slot, walk: Box<RowWalk> },

    Call { to: Slot, callee: Callee, arguments: Box<[Slot]> },
    TailCall { callee: Callee, arguments: Box<[Slot]> },
    Return { value: Slot },
    Halt,
    /// Follows the last arm of a `match`.
    Unreachable,
    /// Only while a routine is compiled.
    Label(Target),
}

#[derive(Clone, Debug)]
pub struct RowWalk {
    pub matcher: MatcherId,
    /// The spans in a row. The cursor counts spans.
    pub width: u32,
    /// Each register, and its column.
    pub to: Box<[(Slot, u32)]>,
}

/// Which lines a turn of a loop is given.
#[derive(Clone, Copy, Debug)]
pub enum Lines {
    Each,
    /// One or more, with line feeds between them.
    Many,
    /// One, but those before it may be left out if this matcher, given them all, does not stop at them. That
    /// holds only while the slot's `Int` is 0.
    Wanted(MatcherId, Slot),
}

/// How the turns of a loop over the input can be spread over threads.
#[derive(Clone, Debug)]
pub struct Spread {
    pub turns: Arc<Turns>,
    /// Where the main thread has each of `Turns::reads`, `Independent::counters` and `Independent::settling`.
    pub reads: Box<[Slot]>,
    pub counters: Box<[Slot]>,
    pub settling: Box<[Slot]>,
}

#[derive(Debug)]
pub struct Turns {
    /// Tells which loop it is.
    pub item: Local,
    pub proof: Independent,
    /// The outer variables that a turn or its functions read, without the static ones.
    pub reads: Vec<Local>,
}

/// A program that is just one such loop. It takes and gives values through static slots.
pub struct WorkerCode {
    pub code: Code,
    /// For `Turns::reads`, the settling variables, and then each of `statics`.
    pub given: Vec<Slot>,
    pub statics: Vec<Local>,
    /// For the counters, and then the settling variables.
    pub results: Vec<Slot>,
}

#[derive(Clone, Debug)]
pub struct Template {
    pub name: String,
    /// Each is an optional text.
    pub attributes: Box<[(String, Slot)]>,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub enum Content {
    /// A sequence, or an opaque value.
    Whole(Slot),
    Pieces(Box<[Slot]>),
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Known(u32),
    Value(Slot),
}

#[derive(Clone, Copy, Debug)]
pub enum ScanArm {
    Constant(Slot),
    Code(Target),
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Field(usize),
    Index(Slot),
    Key { key: Slot, start: Option<Slot> },
}

#[derive(Clone, Copy, Debug)]
pub enum Query {
    ReadLine,
    ReadAll,
    AtEnd,
    FileName,
    LineNumber,
    SetAside,
    Arg,
    Env,
    Host(u32),
}
