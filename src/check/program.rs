//! The core program: what the checker hands to the runtime, with names resolved and types erased.
//!
//! Everything is an expression, evaluated left to right; a statement's value is `""`. Each operation is
//! given only operands of the kinds it names. An expression that never yields (`Break`, a call of `Fail`)
//! may stand anywhere, in the middle of another too. Records are tuples, their fields sorted by name.

use std::sync::Arc;

use super::boundary::Boundary;
use super::reading::{Expected, Stream};
use crate::diagnostic::Span;
use crate::formats::dtd::Dtd;
use crate::pattern::Automaton;
use crate::pattern::trees::Trees;
use crate::regular::Repertoire;

/// A variable, numbered through the whole program. It belongs to the one function that declares it, as a
/// parameter, by `Let` or in a pattern. Any other function that mentions it, or that calls or mentions a
/// function that does, captures its value: such a variable is never assigned, and is set by then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MatcherId(pub u32);

/// `functions` and `matchers` may hold entries that `main` never reaches.
#[derive(Debug)]
pub struct Program {
    pub main: Expr,
    pub functions: Vec<Function>,
    pub matchers: Vec<TextMatcher>,
    /// Those that the script uses.
    pub dtds: Vec<Arc<Dtd>>,
    /// Scalars that the checker added, which a loop over the input changes only a few times, and mostly at its start.
    pub settling: Vec<Local>,
    pub boundary: Boundary,
    /// Every `Local` is below this.
    pub local_count: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub parameters: Vec<Local>,
    pub body: Expr,
}

/// The arms of a `match`, `rewrite` or `scan` over a sequence, as one automaton.
#[derive(Clone, Debug)]
pub struct TextMatcher {
    pub automaton: Automaton,
    /// Present if the subject may hold elements.
    pub trees: Option<Trees>,
    /// Indexed by the `binder` of a tag.
    pub binders: Vec<Binder>,
    /// Indexed by the `repeat` of a tag: the binders that it holds, each with the level whose list it fills.
    pub repeats: Vec<Vec<(u32, usize)>>,
}

/// A binder under n repetitions has n + 1 levels: lists, from the outermost, and last the text.
///
/// Every level starts absent. `Open` to `Close` sets the last. `BeginRepeat` sets a level to the empty
/// list, and `EndIteration` moves the next level into that list, leaving it absent again. The binder's
/// value is the first level.
#[derive(Clone, Debug)]
pub struct Binder {
    pub arm: u32,
    pub local: Local,
    /// For each level, whether it is an `Option`. One that is not is always set by the time it is read.
    pub optional: Vec<bool>,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Text(String),
    Int(i64),
    Float(f64),
    Bool(bool),
    None,
    Some(Box<Expr>),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    EmptyMap,
    Local(Local),
    /// A function or closure as a value.
    Function(FunctionId),
    Field(Box<Expr>, usize),
    /// Texts joined, by `++` or in a string literal.
    Concat(Vec<Expr>),
    /// The attributes are evaluated first, in order. Each is an optional text, and `None` leaves it out. The
    /// content is a sequence, or an opaque value.
    Element {
        name: String,
        attributes: Vec<(String, Expr)>,
        content: Box<Expr>,
        span: Span,
    },
    Call {
        function: FunctionId,
        arguments: Vec<Expr>,
        /// For each argument, what it may hold if it is a sequence.
        repertoires: Vec<Repertoire>,
        span: Span,
    },
    CallValue {
        callee: Box<Expr>,
        arguments: Vec<Expr>,
        span: Span,
    },
    Builtin {
        builtin: Builtin,
        arguments: Vec<Expr>,
        span: Span,
    },
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    /// What an option holds, or else the second operand, which is evaluated only then.
    Default(Box<Expr>, Box<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// A `Bool`. Where it is true, the pattern's variables are set.
    Is {
        subject: Box<Expr>,
        pattern: Pattern,
    },
    /// Some arm always applies, to the value that the subject had before any guard ran.
    Match {
        subject: Box<Expr>,
        arms: Vec<Arm>,
    },
    /// The subject with each match replaced by its arm's text. An arm may leave by `Break` or `Return`.
    Rewrite {
        subject: Box<Expr>,
        matcher: MatcherId,
        arms: Vec<Expr>,
    },
    /// The list of each match's arm's value.
    Scan {
        subject: Box<Expr>,
        matcher: MatcherId,
        arms: Vec<Expr>,
    },
    /// The value of the last, or `""`.
    Block(Vec<Expr>),
    Let(Local, Box<Expr>),
    /// Evaluates the place's keys from the outside in, then `value`, and only then reads the place.
    Assign {
        place: Place,
        update: Update,
        value: Box<Expr>,
        span: Span,
    },
    /// `Break` and `Continue` are never in the condition, unless inside a loop of its own.
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    /// The source is evaluated once; the loop does not see later changes to it.
    For {
        item: Local,
        source: Source,
        body: Box<Expr>,
        span: Span,
    },
    Break,
    Continue,
    /// Only in a function.
    Return(Box<Expr>),
}

impl Expr {
    pub fn builtin(builtin: Builtin, arguments: Vec<Expr>, span: Span) -> Expr {
        Expr::Builtin { builtin, arguments, span }
    }

    /// A call of which nothing more is known.
    pub fn call(function: FunctionId, arguments: Vec<Expr>, span: Span) -> Expr {
        Expr::Call { function, repertoires: vec![Repertoire::ALL; arguments.len()], arguments, span }
    }

    /// The texts joined, with no `Concat` where one text will do.
    pub fn concat(mut texts: Vec<Expr>) -> Expr {
        match texts.len() {
            0 => Expr::Text(String::new()),
            1 => texts.remove(0),
            _ => Expr::Concat(texts),
        }
    }

    /// An `if` with no `else`.
    pub fn when(condition: Expr, then: Expr) -> Expr {
        Expr::If { condition: Box::new(condition), then: Box::new(then), otherwise: Box::default() }
    }

    /// An assignment to a whole variable.
    pub fn assign(root: Local, update: Update, value: Expr, span: Span) -> Expr {
        Expr::Assign { place: Place { root, path: Vec::new() }, update, value: Box::new(value), span }
    }
}

impl Default for Expr {
    fn default() -> Self {
        Expr::Block(Vec::new())
    }
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Anything,
    Bind(Local, Box<Pattern>),
    /// Holds when the matcher's answer is this arm. Neighbouring arms of a `Match` share a matcher, in
    /// order from its arm 0, so that it runs once for them all; only the last of them can have a guard.
    /// Anywhere else a matcher has one arm.
    Text {
        matcher: MatcherId,
        arm: u32,
    },
    Int(i64),
    Float(f64),
    Bool(bool),
    None,
    Some(Box<Pattern>),
    Tuple(Vec<Pattern>),
    /// The first branch that holds, after which its expression runs to set the variables they share.
    Choice(Vec<(Pattern, Expr)>),
}

#[derive(Clone, Debug)]
pub enum Source {
    /// The lines of the input that nothing has read yet.
    Lines,
    /// Any other stream. Its operands are a path and a separator, each `None` if it is not given.
    Stream(Box<Stream>, Vec<Expr>),
    /// From the first `Int` up to, and without, the second.
    Range(Box<Expr>, Box<Expr>),
    List(Box<Expr>),
    /// Its `(key, value)` tuples.
    Map(Box<Expr>),
    /// Its items, each as a sequence.
    Text(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Place {
    pub root: Local,
    pub path: Vec<Access>,
}

#[derive(Clone, Debug)]
pub enum Access {
    Field(usize),
    /// Negative counts from the end. Out of range stops the run.
    ListIndex(Expr),
    /// A new key starts from `start`, a constant. Without one, a new key can only be the last step of a
    /// `Set`, and otherwise stops the run.
    MapKey {
        key: Expr,
        start: Option<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    Set,
    Int(Arithmetic),
    Float(Arithmetic),
    AppendText,
    AppendList,
}

/// Overflow, division by zero, NaN and infinity stop the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Only on floats.
    Divide,
    /// Rounds down.
    FloorDivide,
    /// Has the sign of the divisor.
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A type with its sets erased: enough to write a value as JSON.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A number or a `Bool`.
    Scalar,
    Text,
    /// Text that needs no escapes.
    PlainText,
    Option(Box<Shape>),
    List(Box<Shape>),
    /// Its keys are texts or scalars, written as JSON strings.
    Map(Box<Shape>),
    /// A tuple or record: for each field what is written before it and its index, and then the closing bracket.
    Fields(Vec<(String, usize, Shape)>, &'static str),
}

/// How to read JSON as a value of some type. A text must pass its matcher, if it has one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decoding {
    /// Any JSON value, as it is written.
    Raw,
    Text(Option<MatcherId>),
    Int,
    Float,
    Bool,
    Option(Box<Decoding>),
    List(Box<Decoding>),
    Map(Option<MatcherId>, Box<Decoding>),
    Tuple(Vec<Decoding>),
    /// In the order of the value.
    Record(Vec<(String, Decoding)>),
}

/// Positions and lengths in text count characters. White space is `[ \t\n\v\f\r]`, as `\s` is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Builtin {
    Int(Arithmetic),
    Float(Arithmetic),
    NegateInt,
    NegateFloat,
    CompareInt(Comparison),
    /// Two values of one shape with no function inside, or an `Int` and a `Float`, compared exactly. Text
    /// goes by code point, `false` and `None` first, tuples and lists field by field. Maps are only tested
    /// for equality, whatever their order.
    Compare(Comparison),
    /// `(from, to)`: the list of `Int`s without `to`.
    Range,

    /// One text, to standard output. `println` is a `Print` of a `Concat`.
    Print,
    /// One text, to standard error.
    PrintError,
    /// `(message)`: stops the run with status 3.
    Fail,
    /// `(code)`: ends the run. A code outside 0 to 255 is a failure.
    Exit,

    /// Fails at the end of the input.
    ReadLine,
    /// All that is unread, with its line ends.
    ReadAll,
    /// One of those two, which fails on text that is not as expected.
    ReadTyped {
        all: bool,
        expected: Expected,
    },
    /// The next input as XML, which fails unless this matcher takes its root.
    ReadDocument(MatcherId),
    AtEnd,
    /// Of the line last read; `-` for standard input.
    FileName,
    /// Of the line last read, within its file; 0 before the first.
    LineNumber,
    /// `(line)`: writes the line last read to the file of rejects.
    SetAside,
    /// `(name)`: an optional text.
    Arg,
    /// `(name)`: an optional text.
    Env,
    /// `(arguments)`, as a list: what the host's function with this index in `Boundary::imports` gives.
    Host(u32),

    /// An `Int`, `Float` or `Bool` as text. A float has the shortest digits that read back the same, is a
    /// JSON number, has no `.0`, and is `0` for either zero.
    Show,
    /// One JSON text, with no white space added. `None` is `null` and a tuple is an array.
    ToJson(Shape),
    /// `(text)`, or `(text, key)` for one member of an object: an option.
    FromJson(Decoding),
    /// `(object, json?)`: whether the first text is a JSON object, and the second JSON, of any depth.
    CanEditJson,
    /// `(object, key, json)`: with every member of that key changed, or else one added at the end.
    SetJsonMember,
    /// `(object, key)`: without any member of that key.
    RemoveJsonMember,
    /// A text with `\`, tab, line feed and carriage return written `\\`, `\t`, `\n` and `\r`.
    EscapeCell,
    /// Every byte of a text, as `%XX`.
    PercentEncode,
    /// An optional text: `None` for a stray `%`, or bytes that are not UTF-8.
    PercentDecode,
    /// Of a run of `\uXXXX`, an optional text: `None` for half a surrogate pair.
    Utf16Decode,

    /// Of a text, list or map.
    Len,
    /// `(text, separator)`: at least one piece, unless the separator is empty, which gives the characters.
    Split,
    /// The runs of what is not white space.
    Fields,
    /// `(list, separator)`.
    Join,
    Trim,
    /// As `str::to_lowercase`.
    Lower,
    /// As `str::to_uppercase`.
    Upper,
    /// `(text or list, from)` or `(text or list, from, to)`. Negative counts from the end; both are clamped.
    Slice,
    /// `(text, width, fill)`, the fill being one character.
    PadLeft,
    PadRight,
    /// `(text, part)`, `(list, entry)` or `(map, key)`.
    Contains,
    /// `(text, old, new)`: every occurrence, from the left. An empty `old` changes nothing.
    Replace,

    /// Of a text in `/[+-]?\d+/`. Overflow stops the run.
    ParseInt,
    /// Of a text in `/[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?/`. Infinity stops the run.
    ParseFloat,
    /// Of any text: `None` wherever `ParseInt` would not do.
    TryInt,
    /// Of any text: `None` wherever `ParseFloat` would not do.
    TryFloat,
    IntToFloat,
    /// Fails where it would round.
    IntToExactFloat,
    /// A `Float` to an `Int`, towards zero.
    Truncate,
    /// A `Float` to the nearest `Int`, halves away from zero.
    Round,
    /// `(Int or Float, places)`: in `/-?(0|[1-9]\d*)/`, with a point and exactly `places` digits unless that
    /// is 0, and no sign on zero. Places outside 0 to 1000 stop the run.
    Fixed,
    /// Of an `Int` or a `Float`.
    Abs,
    /// Of two values that `Compare` orders.
    Min,
    Max,
    /// Of a list: an option.
    Least,
    Greatest,
    SumInts,
    SumFloats,

    /// `(list, index)`: an option. Negative counts from the end.
    ListGet,
    /// `(map, key)`: an option. Keys are anything that `Compare` orders.
    MapGet,
    /// Two lists.
    ConcatLists,
    /// Stable, in the order of `Compare`.
    Sort,
    /// `(list, keys)`, equally long: the list in the stable order of the keys.
    SortByKeys,
    /// Of a list or a text.
    Reverse,
    /// `(list or text, count)`: the first `count`, clamped to between none and all.
    Take,
    /// Two lists: pairs, as many as the shorter has.
    Zip,
    /// A map's `(key, value)` tuples, or a sequence's items.
    Items,
    Keys,
    Values,
    /// `(map, key)`: the map without the key, in the same order.
    Remove,

    Trees(OnTrees),
}

/// The built-ins for sequences that may hold elements. Of the others, only `Items` may be given one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnTrees {
    /// These five are as for text, with an element as one item.
    Len,
    Slice,
    Take,
    Reverse,
    Join,
    /// Two values with no function inside. The order of attributes does not count.
    Equal,
    /// `(list, entry)`.
    Contains,
    /// The list of a sequence's elements and whole runs of characters.
    Runs,
    /// Of one of those.
    IsElement,
    /// These four are of one element.
    Content,
    /// `(element, content)`.
    WithContent,
    Name,
    /// A map, in their order.
    Attributes,
    /// `(element, name, value?)`. An attribute that is there keeps its place, and with no value it is removed.
    WithAttribute,
    /// `(element, name)`.
    Rename,
    /// These two are of a sequence with nothing opaque inside: all its characters, and it as XML.
    Text,
    Show,
}
