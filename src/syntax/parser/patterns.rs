//! Patterns and types, which share one grammar.

use super::elements::Place;
use super::{Parser, advice, error};
use crate::syntax::lexer;
use crate::syntax::tree::Kind;

impl Parser<'_> {
    pub(super) fn type_expression(&mut self) {
        if self.at_atom() { self.pattern() } else { self.no_atom("a type") }
    }

    pub(super) fn pattern(&mut self) {
        let mark = self.mark();
        self.combination();
        if self.at(Kind::Bar) {
            while self.at(Kind::Bar) {
                self.bump_operator();
                self.combination();
            }
            self.finish(mark, Kind::Choice);
        }
    }

    fn combination(&mut self) {
        let mark = self.mark();
        self.sequence();
        loop {
            let kind = match self.peek() {
                Kind::Ampersand => Kind::Intersection,
                Kind::Minus => Kind::Difference,
                _ => return,
            };
            self.bump_operator();
            self.sequence();
            self.finish(mark, kind);
        }
    }

    fn sequence(&mut self) {
        let mark = self.mark();
        self.nested(Self::part);
        let mut parts = 1;
        while self.at_atom() && !self.at(Kind::Minus) {
            self.nested(Self::part);
            parts += 1;
        }
        if parts > 1 {
            self.finish(mark, Kind::Sequence);
        }
    }

    /// An atom with its repetition, and any binders before it.
    pub(super) fn part(&mut self) {
        let mark = self.mark();
        if self.at(Kind::LowerName) && self.second().kind == Kind::At {
            self.leaf(Kind::Name);
            self.bump();
            self.nested(Self::part);
            return self.finish(mark, Kind::Bind);
        }
        self.atom();
        if let Some((kind, end)) = self.repetition_ahead() {
            self.bump_to(kind, end);
            if let Some((Kind::Question, end)) = self.repetition_ahead() {
                self.bump_to(Kind::Question, end);
            }
            if let Some((_, end)) = self.repetition_ahead() {
                let diagnostic = error(self.span(self.token.start, end), "repetitions do not stack");
                self.fail(diagnostic.help("put the inner one in brackets, as in `(\"a\"+)*`"));
            }
            self.finish(mark, Kind::Repeat);
        }
    }

    /// Goes by characters, since `??`, `+=` and their like are single tokens elsewhere.
    fn repetition_ahead(&self) -> Option<(Kind, usize)> {
        if !self.token.attached || self.at(Kind::Stop) {
            return None;
        }
        let start = self.token.start;
        match self.rest().bytes().next()? {
            b'*' => Some((Kind::Star, start + 1)),
            b'+' => Some((Kind::Plus, start + 1)),
            b'?' => Some((Kind::Question, start + 1)),
            _ => Some((Kind::Count, lexer::count_end(self.text, start)?)),
        }
    }

    fn at_atom(&self) -> bool {
        match self.peek() {
            Kind::Quote | Kind::SingleQuoted | Kind::LowerName | Kind::UpperName | Kind::Underscore => true,
            Kind::Int | Kind::Float | Kind::True | Kind::False | Kind::OpenParen | Kind::Fn | Kind::Typeof => true,
            Kind::Minus => matches!(self.second().kind, Kind::Int | Kind::Float),
            Kind::Less => self.opens_element(self.token) && self.previous.kind != Kind::Less,
            Kind::LineBreak | Kind::Stop => false,
            _ => self.rest().starts_with('/'),
        }
    }

    fn no_atom(&mut self, what: &str) {
        self.node(Kind::Error, |p| match p.peek() {
            Kind::OpenBracket => p.fail_expecting(what, Some("a class goes in a regex, as in `/[a-z]/`".into())),
            Kind::OpenBrace if p.statement_start.start == p.token.start => {
                p.fail_expecting(what, Some("an arm is written `pattern => result`, as in `line => len(line)`".into()));
            }
            Kind::Else => p.fail_expecting(what, Some("`_` matches anything".into())),
            _ if p.previous.kind == Kind::Bar => p.expected_with(what, "an empty branch is written `\"\"`"),
            _ => p.expected(what),
        });
    }

    fn atom(&mut self) {
        if !self.at_atom() {
            return self.no_atom("a pattern");
        }
        match self.peek() {
            Kind::Quote => self.string(false),
            Kind::SingleQuoted => self.single_quoted(),
            Kind::Underscore => self.leaf(Kind::Wildcard),
            Kind::Int | Kind::Float | Kind::True | Kind::False | Kind::Minus => self.node(Kind::Literal, |p| {
                p.eat(Kind::Minus);
                p.bump();
            }),
            Kind::LowerName if self.second().kind != Kind::ColonColon => self.node(Kind::Bind, |p| p.leaf(Kind::Name)),
            Kind::UpperName if self.spelling(self.token) == "Some" => self.node(Kind::SomePattern, |p| {
                p.bump();
                p.argument("`Some`", Self::pattern);
            }),
            Kind::LowerName | Kind::UpperName => self.node(Kind::Named, Self::named),
            Kind::OpenParen => self.parenthesised(Self::pattern),
            Kind::Typeof => self.node(Kind::TypeOf, |p| {
                p.bump();
                p.argument("`typeof`", Self::expression);
            }),
            Kind::Fn => self.node(Kind::FnType, Self::function_type),
            Kind::Less => self.element(Place::Pattern),
            _ => self.node(Kind::RegexLiteral, Self::regex),
        }
    }

    fn argument(&mut self, owner: &str, rule: fn(&mut Self)) {
        if !self.at_attached(Kind::OpenParen) {
            return self.expected(&format!("`(` directly after {owner}"));
        }
        self.bracketed("`)`", |p| {
            rule(p);
            p.eat(Kind::Comma);
        });
    }

    fn named(&mut self) {
        self.path();
        let generic = matches!(self.spelling(self.previous), "List" | "Map" | "Option");
        if self.at_attached(Kind::OpenBracket) {
            self.type_arguments();
        } else if self.at_attached(Kind::Less) && generic {
            self.fail_expecting("`[`", Some("type arguments go in square brackets, as in `List[Str]`".into()));
        } else if self.at_attached(Kind::At) {
            let diagnostic = error(self.span_of(self.previous), "a binder's name starts with a lower-case letter");
            self.fail(diagnostic.help("the name comes first, as in `year@Digits`"));
        }
    }

    pub(super) fn type_arguments(&mut self) {
        self.node(Kind::TypeArguments, |p| {
            if p.second().kind == Kind::CloseBracket {
                p.bracketed("`]`", Self::type_expression);
            } else {
                p.entries(Self::type_expression);
            }
        });
    }

    fn function_type(&mut self) {
        self.bump();
        if !self.at(Kind::OpenParen) {
            return self.expected("`(` and the parameters' types");
        }
        self.node(Kind::Parameters, |p| {
            p.entries(Self::type_expression);
        });
        if !self.at(Kind::Arrow) {
            self.expected_with("`->` and a result type", "a function that returns nothing has the result `\"\"`");
        }
        self.result_and_effect();
    }

    fn regex(&mut self) {
        let start = self.token.start;
        let end_of_line = |p: &Self| lexer::line_end(p.text, start);
        let diagnostic = match lexer::regex_end(self.text, start) {
            _ if self.at_foreign_comment() => {
                error(self.span_of(self.token), "`//` does not start a comment").help(advice::COMMENT)
            }
            Ok(end) => return self.bump_to(Kind::Regex, end),
            Err(opener) if opener == start => error(self.span(start, start + 1), "this regex is never closed")
                .help("end it with `/`; only with the flag `x` may it hold line breaks"),
            Err(opener) => error(self.span(opener, opener + 1), "this `[` is never closed")
                .help("end the class with `]`, or write `\\[` for the character, inside a class too"),
        };
        self.bump_to(Kind::Skipped, end_of_line(self));
        self.recovery.brackets_unsure = true;
        self.fail(diagnostic);
    }

    /// `//` is the empty regex, unless prose follows it.
    fn at_foreign_comment(&self) -> bool {
        self.at(Kind::SlashSlash) && {
            let next = self.second();
            matches!(next.kind, Kind::LowerName | Kind::UpperName) && !next.attached && !next.starts_line
        }
    }
}
