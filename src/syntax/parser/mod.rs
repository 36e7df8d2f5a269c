//! Recursive descent over tokens that are lexed on demand.
//!
//! Rules look at the next token through `peek`, which shows two things that are not tokens: `LineBreak`
//! where a line break ends what is being read, and `Stop` from an error until the next point of recovery.
//! So no rule handles errors: on `Stop` each one ends, leaving an `Error` node for every part it lacks.

mod advice;
mod elements;
mod expressions;
mod patterns;
mod recovery;
mod statements;

use super::MAX_DEPTH;
use super::lexer::{self, Token};
use super::tree::{Kind, Node};
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use recovery::Recovery;
use rowan::{GreenNode, GreenToken, NodeOrToken};

pub struct Parser<'a> {
    file: FileId,
    text: &'a str,
    /// How much of the text is in `built`.
    consumed: usize,
    token: Token,
    previous: Token,
    /// The first token of the statement being read.
    statement_start: Token,
    /// Whether a line break ends something here. Directly inside `( )` and `[ ]` it does not.
    lines_matter: bool,
    /// Whether the line goes on to `token` in any case, as after an operator.
    goes_on: bool,
    /// The opening brackets around this place.
    open: Vec<Token>,
    depth: usize,
    /// Finished parts that have no parent yet, each with its height. rowan's own builder knows no heights.
    built: Vec<(NodeOrToken<GreenNode, GreenToken>, usize)>,
    errors: Vec<Diagnostic>,
    /// Apart from the errors, whose number is capped, so that they never take an error's place.
    warnings: Vec<Diagnostic>,
    recovery: Recovery,
}

/// Where a node starts.
#[derive(Clone, Copy)]
struct Mark {
    index: usize,
    failures: usize,
}

impl<'a> Parser<'a> {
    pub fn new(file: FileId, text: &'a str) -> Self {
        let token = lexer::token(text, 0);
        Parser {
            file,
            text,
            consumed: 0,
            token,
            previous: Token { kind: Kind::End, start: 0, end: 0, ..token },
            statement_start: token,
            lines_matter: true,
            goes_on: false,
            open: Vec::new(),
            depth: 0,
            built: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            recovery: Recovery::default(),
        }
    }

    /// The tree, its errors and its warnings.
    pub fn into_tree(mut self) -> (Node, Vec<Diagnostic>, Vec<Diagnostic>) {
        if self.recovery.abandoned {
            let whole = GreenToken::new(Kind::Skipped.into(), self.text);
            self.built = vec![(GreenNode::new(Kind::Error.into(), [whole.into()]).into(), 0)];
        } else {
            self.take_trivia();
        }
        let root = GreenNode::new(Kind::Root.into(), self.built.into_iter().map(|(part, _)| part));
        (Node::new_root(root), self.errors, self.warnings)
    }

    fn peek(&self) -> Kind {
        let Token { kind, starts_line, .. } = self.token;
        if self.recovery.stopped {
            Kind::Stop
        } else if starts_line && self.lines_matter && !self.goes_on && !kind.joins_lines() && kind != Kind::End {
            Kind::LineBreak
        } else {
            kind
        }
    }

    fn at(&self, kind: Kind) -> bool {
        self.peek() == kind
    }

    fn at_attached(&self, kind: Kind) -> bool {
        self.token.attached && self.at(kind)
    }

    /// The token after the next.
    fn second(&self) -> Token {
        lexer::token(self.text, self.token.end)
    }

    fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    /// The text from the next token on.
    fn rest(&self) -> &'a str {
        &self.text[self.token.start..]
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    fn span_of(&self, token: Token) -> Span {
        self.span(token.start, token.end)
    }

    /// Adds the text up to `end` to the tree, without looking past it.
    fn take(&mut self, kind: Kind, end: usize) {
        if self.consumed < end {
            self.built.push((GreenToken::new(kind.into(), &self.text[self.consumed..end]).into(), 0));
            self.consumed = end;
        }
    }

    fn take_trivia(&mut self) {
        while self.consumed < self.token.start
            && let Some((kind, end)) = lexer::trivia(self.text, self.consumed)
        {
            self.take(kind, end);
        }
    }

    /// Finds the token after what has been taken.
    fn look(&mut self) {
        self.previous = Token { end: self.consumed, ..self.token };
        self.token = lexer::token(self.text, self.consumed);
        self.goes_on = false;
    }

    /// Takes the text from the next token up to `end` as one token.
    fn bump_to(&mut self, kind: Kind, end: usize) {
        self.take_trivia();
        self.take(kind, end);
        self.look();
    }

    fn bump_as(&mut self, kind: Kind) {
        self.bump_to(kind, self.token.end);
    }

    fn bump(&mut self) {
        self.bump_as(self.token.kind);
    }

    /// Takes a token after which the line goes on.
    fn bump_operator(&mut self) {
        self.bump();
        self.goes_on = true;
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn expect_operator(&mut self, kind: Kind, what: &str) {
        if self.at(kind) { self.bump_operator() } else { self.expected(what) }
    }

    fn mark(&mut self) -> Mark {
        self.take_trivia();
        Mark { index: self.built.len(), failures: self.recovery.failures }
    }

    /// Makes a node of all that was built since `mark`.
    fn finish(&mut self, mark: Mark, kind: Kind) {
        let kind = if kind.fails_whole() && mark.failures < self.recovery.failures { Kind::Error } else { kind };
        let below = self.built[mark.index..].iter().map(|(_, height)| *height).max().unwrap_or(0);
        let height = below + usize::from(kind.nests());
        if height > MAX_DEPTH {
            self.too_deep(self.previous);
        }
        let node = GreenNode::new(kind.into(), self.built.drain(mark.index..).map(|(part, _)| part));
        self.built.push((node.into(), height));
    }

    fn node(&mut self, kind: Kind, parts: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        parts(self);
        self.finish(mark, kind);
    }

    /// A node of just the next token.
    fn leaf(&mut self, kind: Kind) {
        self.node(kind, Self::bump);
    }

    /// Every cycle among the rules passes through here, which bounds the parser's own stack.
    fn nested(&mut self, rule: impl FnOnce(&mut Self)) {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            self.too_deep(self.token);
        }
        rule(self);
        self.depth -= 1;
    }

    fn too_deep(&mut self, token: Token) {
        let message = format!("this nests more than {MAX_DEPTH} levels deep");
        self.abandon(
            Diagnostic::error(Code::TooComplex, self.span_of(token), message)
                .note("brackets count as levels, and so does each link of a chain such as `a + b + c` or `else if`")
                .help("name some of the parts with `let`, `fn` or `type`"),
        );
    }

    /// Reads the opening bracket that is next, what is inside, and its closer, before which `expected` may stand.
    fn bracketed(&mut self, expected: &str, inside: impl FnOnce(&mut Self)) {
        let opener = self.token;
        self.bump();
        self.open.push(opener);
        let outer = std::mem::replace(&mut self.lines_matter, opener.kind == Kind::OpenBrace);
        inside(self);
        let closed = self.reach_closer(opener, expected);
        self.lines_matter = outer;
        self.open.pop();
        if closed {
            self.take_trivia();
            self.take(self.token.kind, self.token.end);
            // What follows a hole is text, not a token.
            if opener.kind != Kind::HoleOpen {
                self.look();
            }
        }
    }

    /// Reads entries between the `( )` or `[ ]` that is next, with commas between and perhaps after. Counts them.
    fn entries(&mut self, mut entry: impl FnMut(&mut Self)) -> usize {
        let mut count = 0;
        let expected = if self.at(Kind::OpenParen) { "`,` or `)`" } else { "`,` or `]`" };
        self.bracketed(expected, |p| {
            while !p.peek().is_closer() {
                entry(p);
                count += 1;
                if !p.eat(Kind::Comma) {
                    break;
                }
            }
        });
        count
    }

    /// `(x)`, `(x, y)` or `(name: x)`, of expressions or of patterns.
    fn parenthesised(&mut self, part: fn(&mut Self)) {
        let (mark, opener) = (self.mark(), self.token);
        if super::skim::at_field(self.text, opener.end) {
            self.entries(|p| p.field(part));
            return self.finish(mark, Kind::Record);
        }
        let mut comma_follows = false;
        let count = self.entries(|p| {
            part(p);
            comma_follows = p.at(Kind::Comma);
        });
        let span = self.span(opener.start, self.previous.end);
        let kind = match count {
            0 => {
                self.report(error(span, "these brackets are empty").help("the empty value is `\"\"`"));
                Kind::Error
            }
            1 if comma_follows && self.previous.kind == Kind::CloseParen && !self.previous.starts_line => {
                self.report(error(span, "a tuple needs at least two fields").help("add a field, or drop the comma"));
                Kind::Error
            }
            1 => Kind::Group,
            _ => Kind::Tuple,
        };
        self.finish(mark, kind);
    }

    fn field(&mut self, value: fn(&mut Self)) {
        self.node(Kind::Field, |p| {
            if !super::skim::at_field(p.text, p.token.start) {
                return p.expected_with("a field's name and `:`", "name every field of a record, or none for a tuple");
            }
            p.field_name();
            p.bump();
            value(p);
        });
    }

    /// Any word, or a backtick string.
    fn field_name(&mut self) {
        if self.at(Kind::Quote) { self.string(false) } else { self.leaf(Kind::Name) }
    }

    /// `name` or `module::name`.
    fn path(&mut self) {
        self.node(Kind::Path, |p| {
            p.leaf(Kind::Name);
            if p.eat(Kind::ColonColon) {
                if p.peek().is_word() { p.leaf(Kind::Name) } else { p.expected("a name after `::`") }
            }
        });
    }
}

fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, message)
}
