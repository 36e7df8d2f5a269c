//! Expressions, by precedence climbing.

use super::elements::Place;
use super::{Parser, error};
use crate::syntax::lexer::{self, TextEnd, Token};
use crate::syntax::skim;
use crate::syntax::tree::Kind;

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Or,
    And,
    Not,
    Comparison,
    Range,
    Concat,
    Sum,
    Product,
    Default,
}

fn level(operator: Kind) -> Option<Level> {
    Some(match operator {
        Kind::Or | Kind::BarBar => Level::Or,
        Kind::And | Kind::AndAnd => Level::And,
        Kind::Equal | Kind::NotEqual | Kind::Is | Kind::Has => Level::Comparison,
        Kind::Less | Kind::LessOrEqual | Kind::Greater | Kind::GreaterOrEqual => Level::Comparison,
        Kind::DotDot => Level::Range,
        Kind::PlusPlus => Level::Concat,
        Kind::Plus | Kind::Minus => Level::Sum,
        Kind::Star | Kind::Slash | Kind::SlashSlash | Kind::Percent => Level::Product,
        Kind::QuestionQuestion => Level::Default,
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) {
        self.tighter_than(Level::Any);
    }

    fn tighter_than(&mut self, floor: Level) {
        let mark = self.mark();
        self.nested(Self::operand);
        let mut last = Level::Any;
        while let Some(level) = level(self.peek()).filter(|&level| level > floor) {
            if self.at_unjoined_element() {
                let diagnostic = error(self.span_of(self.token), "nothing joins this element to what is before it");
                self.fail(diagnostic.help("put `++` between them, or `,` in an element's content"));
                return self.finish(mark, Kind::Error);
            }
            if level == Level::Comparison && last == level {
                let diagnostic = error(self.span_of(self.token), "comparisons do not chain");
                self.fail(diagnostic.help("join them with `and`, as in `a < b and b < c`"));
                return self.finish(mark, Kind::Error);
            }
            let kind = self.operation(level);
            self.finish(mark, kind);
            last = level;
        }
    }

    /// An operator and its right side.
    fn operation(&mut self, level: Level) -> Kind {
        let operator = self.peek();
        match operator {
            Kind::AndAnd => self.respell(Kind::And, "and"),
            Kind::BarBar => self.respell(Kind::Or, "or"),
            _ => {}
        }
        self.bump_operator();
        match operator {
            Kind::Is | Kind::Has => {
                if self.at(Kind::Not) {
                    self.fail_expecting("a pattern", Some("write `not (text is pattern)`".into()));
                }
                self.pattern();
                return Kind::Test;
            }
            Kind::PlusPlus => {
                self.tighter_than(level);
                while self.at(Kind::PlusPlus) {
                    self.bump_operator();
                    self.tighter_than(level);
                }
                return Kind::Concat;
            }
            Kind::QuestionQuestion => self.nested(|p| p.tighter_than(Level::Product)),
            _ => self.tighter_than(level),
        }
        Kind::Binary
    }

    /// Reports the next token as another language's spelling of `kind`, and reads it as that.
    fn respell(&mut self, kind: Kind, right: &str) {
        let message = format!("`{}` is not an operator", self.spelling(self.token));
        self.report(error(self.span_of(self.token), message).help(format!("write `{right}`")));
        self.token.kind = kind;
    }

    fn operand(&mut self) {
        if self.at(Kind::Bang) {
            self.respell(Kind::Not, "not");
        }
        let floor = match self.peek() {
            Kind::Not => Level::Not,
            Kind::Minus => Level::Default,
            _ => return self.postfixed(),
        };
        self.node(Kind::Prefix, |p| {
            p.bump();
            p.tighter_than(floor);
        });
    }

    /// An atom with its calls, fields and indexes.
    pub(super) fn postfixed(&mut self) {
        let mark = self.mark();
        self.primary();
        loop {
            let kind = if self.at_call() {
                self.call();
                Kind::Call
            } else if self.at_attached(Kind::OpenBracket) {
                self.index();
                Kind::Index
            } else if self.at(Kind::Dot) {
                self.member()
            } else {
                return;
            };
            self.finish(mark, kind);
        }
    }

    fn at_call(&self) -> bool {
        self.at_attached(Kind::OpenParen)
            || self.at_attached(Kind::OpenBracket) && skim::holds_types(self.text, self.token.end)
    }

    fn call(&mut self) {
        if self.at(Kind::OpenBracket) {
            self.type_arguments();
        }
        if !self.at_attached(Kind::OpenParen) {
            return self.expected("`(` directly after the type arguments");
        }
        self.node(Kind::Arguments, |p| {
            p.entries(Self::expression);
        });
    }

    fn index(&mut self) {
        let opener = self.token;
        self.bracketed("`]`", |p| {
            p.expression();
            if p.at(Kind::Colon) {
                p.expected_with("`]`", "take a part with `slice(…)`");
            }
        });
        if self.at_attached(Kind::OpenParen) {
            let span = self.span(opener.start, self.previous.end);
            let diagnostic = error(span, "`[…]` directly before `(` holds type arguments, and this is not a type");
            self.fail(diagnostic.help("types start in upper case; an index gives an `Option`, which cannot be called"));
        }
    }

    /// A `.` and the field or call after it.
    fn member(&mut self) -> Kind {
        let after_number = self.previous.kind == Kind::Int;
        self.bump();
        if !self.token.attached || !(self.peek().is_word() || self.at(Kind::Int) || self.rest().starts_with('`')) {
            let help = match after_number {
                true => "a float has digits on both sides of its point, as in `1.0`",
                false => "join text with `++`; to continue a chain of calls, start the next line with the `.`",
            };
            self.fail(error(self.span_of(self.previous), "expected a field or function directly after `.`").help(help));
            return Kind::Error;
        }
        if self.at(Kind::Int) {
            self.bump();
            return Kind::FieldAccess;
        }
        let next = self.second();
        let calls = self.peek().is_word()
            && match next.kind {
                Kind::OpenParen => next.attached,
                Kind::OpenBracket => next.attached && skim::holds_types(self.text, next.end),
                kind => kind == Kind::ColonColon,
            };
        if !calls {
            self.field_name();
            return Kind::FieldAccess;
        }
        self.path();
        if self.at_call() {
            self.call()
        } else {
            self.expected("`(` and the arguments")
        }
        Kind::MethodCall
    }

    fn primary(&mut self) {
        match self.peek() {
            Kind::Quote => self.string(true),
            Kind::SingleQuoted => self.single_quoted(),
            Kind::Int | Kind::Float | Kind::True | Kind::False => self.leaf(Kind::Literal),
            Kind::LowerName | Kind::UpperName => self.node(Kind::PathExpr, Self::path),
            Kind::OpenParen => self.parenthesised(Self::expression),
            Kind::OpenBracket => self.node(Kind::List, |p| {
                p.entries(Self::expression);
            }),
            Kind::OpenBrace => self.node(Kind::BlockExpr, Self::block),
            Kind::If => self.conditional(),
            Kind::Match | Kind::Rewrite | Kind::Scan => self.node(Kind::MatchExpr, Self::matching),
            Kind::Fn => self.node(Kind::Closure, |p| {
                p.bump();
                p.function();
            }),
            Kind::Break | Kind::Continue => self.leaf(Kind::Jump),
            Kind::Return => self.node(Kind::Jump, |p| {
                p.bump();
                let next = p.peek();
                if !next.is_closer() && !matches!(next, Kind::LineBreak | Kind::End | Kind::Semicolon | Kind::Comma) {
                    p.expression();
                }
            }),
            Kind::Less if self.opens_element(self.token) => self.element(Place::Expression),
            Kind::Stop => self.missing("an expression"),
            _ => self.node(Kind::Error, |p| p.fail_expecting("an expression", p.advice_on_operand())),
        }
    }

    pub(super) fn single_quoted(&mut self) {
        let spelling = self.spelling(self.token);
        let inside = &spelling[1..spelling.len() - 1];
        let help = match inside.len() {
            0..40 if !inside.contains('"') => format!("write \"{inside}\""),
            _ => "write it between double quotes, or between backticks if it holds `\"`".to_owned(),
        };
        self.report(error(self.span_of(self.token), "a string cannot be in single quotes").help(help));
        self.leaf(Kind::Error);
    }

    fn conditional(&mut self) {
        self.node(Kind::IfExpr, |p| {
            p.bump();
            p.expression();
            p.block();
            if p.at_misspelt_else_if() {
                let message = format!("`{}` is not a keyword", p.spelling(p.token));
                p.report(error(p.span_of(p.token), message).help("write `else if`"));
                p.nested(Self::conditional);
            } else if p.eat(Kind::Else) {
                if p.at(Kind::If) { p.nested(Self::conditional) } else { p.node(Kind::BlockExpr, Self::block) }
            }
        });
    }

    fn at_misspelt_else_if(&self) -> bool {
        if self.at(Kind::Stop) || !matches!(self.spelling(self.token), "elif" | "elsif" | "elseif") {
            return false;
        }
        // At the start of a line it may be a variable.
        let next = self.second();
        let operand_follows = matches!(next.kind, Kind::LowerName | Kind::Not | Kind::OpenParen);
        !self.token.starts_line || operand_follows && !next.attached && !next.starts_line
    }

    fn matching(&mut self) {
        self.bump();
        self.expression();
        if self.at(Kind::OpenBrace) {
            self.node(Kind::Arms, |p| p.bracketed("`}`", Self::arms));
        } else {
            self.node(Kind::Arms, |p| p.missing("`{` and the arms"));
        }
    }

    /// A string literal. Only in an expression does it take `holes`.
    pub(super) fn string(&mut self, holes: bool) {
        let (mark, opener) = (self.mark(), self.token);
        let quote = self.text.as_bytes()[opener.start];
        if !holes && let (at, TextEnd::Hole) = lexer::string_text(self.text, opener.end, quote) {
            let diagnostic = error(self.span(at, at + 2), "`${` cannot be used in a type, pattern or field name");
            self.fail(diagnostic.help("bind the text and compare it in a guard, or write `\\${` for the characters"));
            return self.finish(mark, Kind::Error);
        }
        self.take(Kind::Quote, opener.end);
        while !self.at(Kind::Stop) {
            let (end, ending) = lexer::string_text(self.text, self.consumed, quote);
            self.take(Kind::StringText, end);
            if ending == TextEnd::Hole {
                self.token = Token { kind: Kind::HoleOpen, start: end, end: end + 2, ..opener };
                self.node(Kind::Hole, |p| p.bracketed("`}`", Self::expression));
                continue;
            }
            self.take(Kind::Quote, end + usize::from(ending == TextEnd::Quote));
            self.token = opener;
            self.look();
            if ending == TextEnd::Unclosed {
                self.unclosed_string(opener);
            }
            break;
        }
        self.finish(mark, Kind::Text);
    }

    fn unclosed_string(&mut self, opener: Token) {
        let help = match self.spelling(opener) {
            _ if self.open.last().is_some_and(|open| open.kind == Kind::HoleOpen) => {
                "it starts inside a `${`: close that with `}`, or write `\\${` for the characters themselves"
            }
            "`" => "end it with a backtick",
            _ => "end it with `\"` on the same line; a string between backticks may hold line breaks",
        };
        self.recovery.brackets_unsure = true;
        self.fail(error(self.span_of(opener), "this string is never closed").help(help));
    }
}
