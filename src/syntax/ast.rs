//! The typed view of a syntax tree, which is what the checker reads.
//!
//! Whatever failed to parse is an `Error` node, already reported. Brackets that only group leave no node.

use super::regex::Regex;
use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `name` or `module::name`.
#[derive(Clone, Debug)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
}

/// A whole file, or what stands between braces.
#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Let {
        pattern: Pattern,
        annotation: Option<Pattern>,
        value: Expr,
    },
    Var {
        name: Name,
        annotation: Option<Pattern>,
        value: Expr,
    },
    /// The target is any expression; the checker says whether it can be assigned.
    Assign {
        target: Expr,
        op: AssignOp,
        value: Expr,
    },
    Function {
        public: bool,
        name: Name,
        function: Function,
    },
    Type {
        public: bool,
        opaque: bool,
        name: Name,
        parameters: Vec<Name>,
        body: Pattern,
    },
    /// `use "path" as name`, or `use dtd "path" as name`.
    Use {
        /// The string's text and span.
        path: Name,
        name: Name,
        dtd: bool,
    },
    Input(Pattern),
    Output(Pattern),
    Prove {
        left: Pattern,
        relation: Relation,
        right: Pattern,
    },
    While {
        condition: Expr,
        body: Block,
    },
    For {
        pattern: Pattern,
        source: Expr,
        body: Block,
    },
    Expr(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssignOp {
    Set,
    Add,
    Subtract,
    Append,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Subtype,
    Equal,
}

/// A named function or a closure.
#[derive(Clone, Debug)]
pub struct Function {
    /// A closure has none.
    pub type_parameters: Vec<Name>,
    pub parameters: Vec<Parameter>,
    pub result: Option<Pattern>,
    pub prints: Option<Pattern>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    pub annotation: Option<Pattern>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A string literal. `""` has no pieces.
    Text(Vec<Piece>),
    /// A `-` before a number is part of it, so that the least `Int` can be written.
    Int(i64),
    Float(f64),
    Bool(bool),
    /// Any name, `Some`, `None` and `Map` included.
    Path(Path),
    List(Vec<Expr>),
    /// Two or more fields.
    Tuple(Vec<Expr>),
    Record(Vec<(Name, Expr)>),
    Element(Box<Element>),
    Field {
        record: Box<Expr>,
        name: Name,
    },
    TupleField {
        tuple: Box<Expr>,
        index: usize,
    },
    Index {
        collection: Box<Expr>,
        index: Box<Expr>,
    },
    /// `x.f(a)` is here as `f(x, a)`, and so is `x.m::f(a)`.
    Call {
        callee: Box<Expr>,
        type_arguments: Vec<Pattern>,
        arguments: Vec<Expr>,
    },
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary {
        op: BinaryOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `a ++ b ++ c`, flat however long it is.
    Concat(Vec<Expr>),
    Is {
        subject: Box<Expr>,
        pattern: Box<Pattern>,
    },
    Has {
        subject: Box<Expr>,
        pattern: Box<Pattern>,
    },
    /// `otherwise` is a block or another `if`.
    If {
        condition: Box<Expr>,
        then: Block,
        otherwise: Option<Box<Expr>>,
    },
    Match {
        subject: Box<Expr>,
        arms: Vec<Arm>,
    },
    Rewrite {
        subject: Box<Expr>,
        arms: Vec<Arm>,
    },
    Scan {
        subject: Box<Expr>,
        arms: Vec<Arm>,
    },
    Block(Block),
    Closure(Box<Function>),
    Break,
    Continue,
    Return(Option<Box<Expr>>),
    Error,
}

/// `<tag a="x" b?=option>[e, e]`.
#[derive(Clone, Debug)]
pub struct Element {
    pub name: Name,
    pub attributes: Vec<Attribute<Expr>>,
    pub content: Vec<Expr>,
}

/// `<h1|h2 a=P b?=P ..>[P]`.
#[derive(Clone, Debug)]
pub struct ElementPattern {
    /// Empty for `_`.
    pub names: Vec<Name>,
    pub attributes: Vec<Attribute<Pattern>>,
    /// Whether `..` allows further attributes.
    pub open: bool,
    /// `[]` holds `""`.
    pub content: Pattern,
}

/// Its name is an XML Name, as a tag is, and no other attribute of the element has it.
#[derive(Clone, Debug)]
pub struct Attribute<T> {
    pub name: Name,
    pub optional: bool,
    pub value: T,
}

#[derive(Clone, Debug)]
pub enum Piece {
    /// With its escapes undone.
    Literal(String),
    /// The span covers `${` to `}`.
    Hole(Expr, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Range,
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    /// `??`, which groups to the right.
    Default,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    /// A body that is a statement is a block of that one statement.
    pub body: Expr,
}

/// A pattern or a type: they share a syntax, and the checker says which forms each place allows.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Text(String),
    Regex(Regex),
    /// `Name`, `module::Name` or `Name[A, B]`.
    Named {
        path: Path,
        arguments: Vec<Pattern>,
    },
    Wildcard,
    /// `name@inner`, or a bare `name`.
    Bind {
        name: Name,
        inner: Option<Box<Pattern>>,
    },
    /// Two or more parts.
    Sequence(Vec<Pattern>),
    /// Two or more branches.
    Choice(Vec<Pattern>),
    Intersection(Box<Pattern>, Box<Pattern>),
    Difference(Box<Pattern>, Box<Pattern>),
    /// `min <= max` always.
    Repeat {
        body: Box<Pattern>,
        min: u32,
        max: Option<u32>,
        lazy: bool,
    },
    Some(Box<Pattern>),
    None,
    Tuple(Vec<Pattern>),
    Record(Vec<(Name, Pattern)>),
    Element(Box<ElementPattern>),
    Int(i64),
    Float(f64),
    Bool(bool),
    Function {
        parameters: Vec<Pattern>,
        result: Box<Pattern>,
        prints: Option<Box<Pattern>>,
    },
    TypeOf(Box<Expr>),
    Error,
}
