//! Statements, declarations, blocks and arms.

use super::{Parser, advice, error};
use crate::syntax::tree::Kind;
use crate::syntax::{lexer, skim};

impl Parser<'_> {
    pub fn statements(&mut self) {
        self.items(Kind::Semicolon, "`;` or a new line", Self::statement);
    }

    pub fn arms(&mut self) {
        self.items(Kind::Comma, "`,` or a new line after this arm", Self::arm);
    }

    pub(super) fn block(&mut self) {
        if self.at(Kind::OpenBrace) {
            self.node(Kind::Block, |p| p.bracketed("`}`", Self::statements));
        } else {
            self.node(Kind::Error, |p| p.expected_with("`{`", "a body goes in braces, even if it is one statement"));
        }
    }

    fn arm(&mut self) {
        self.node(Kind::Arm, |p| {
            p.statement_start = p.token;
            p.lines_matter = false;
            p.pattern();
            if p.at(Kind::If) {
                p.introduced(Kind::Guard, Self::expression);
            }
            if p.at(Kind::FatArrow) {
                p.bump_operator();
            } else {
                p.expected_with("`=>`", "an arm is written `pattern => result`");
            }
            p.lines_matter = true;
            p.statement();
            if p.at(Kind::Semicolon) {
                let diagnostic = error(p.span_of(p.token), "`;` cannot end an arm");
                p.fail(diagnostic.help("put `,` between arms, and `{ … }` around a body of several statements"));
            }
        });
    }

    /// A node of the next token and what it introduces.
    fn introduced(&mut self, kind: Kind, rule: fn(&mut Self)) {
        self.node(kind, |p| {
            p.bump();
            rule(p);
        });
    }

    fn statement(&mut self) {
        self.statement_start = self.token;
        let mark = self.mark();
        let kind = match self.peek() {
            Kind::Let => self.binding(Kind::LetStatement, Self::let_pattern),
            Kind::Var => self.binding(Kind::VarStatement, |p| p.name(Kind::LowerName, "variable")),
            Kind::Prove => self.proof(),
            Kind::While | Kind::For => self.repetition(),
            Kind::Fn if self.second().kind.is_word() => self.function_declaration(),
            Kind::LowerName if self.at_declaration() => self.declaration(),
            _ => self.expression_or_assignment(),
        };
        if matches!(kind, Kind::TypeDeclaration | Kind::OutputDeclaration | Kind::InputDeclaration) {
            self.notice_cut_type();
        }
        self.finish(mark, kind);
    }

    fn expression_or_assignment(&mut self) -> Kind {
        self.expression();
        if !self.peek().is_assignment() {
            return Kind::ExprStatement;
        }
        self.bump_operator();
        self.expression();
        Kind::Assignment
    }

    fn binding(&mut self, kind: Kind, target: fn(&mut Self)) -> Kind {
        self.bump();
        target(self);
        self.annotation();
        if self.at(Kind::Assign) {
            self.bump_operator();
        } else if self.at(Kind::Comma) {
            self.expected_with("`=`", "take a tuple apart with `let (a, b) = …`");
        } else {
            self.expected("`=` and a value");
        }
        self.expression();
        kind
    }

    fn let_pattern(&mut self) {
        let next = self.second();
        if self.peek().is_reserved() && matches!(next.kind, Kind::Assign | Kind::Colon) {
            self.name(Kind::LowerName, "variable");
        } else if self.at(Kind::LowerName) && self.spelling(self.token) == "mut" && next.kind == Kind::LowerName {
            self.report(error(self.span_of(self.token), "there is no `let mut`").help("write `var`"));
            self.bump_as(Kind::Skipped);
            self.pattern();
        } else {
            self.pattern();
        }
    }

    fn annotation(&mut self) {
        if self.at(Kind::Colon) {
            self.introduced(Kind::Annotation, Self::type_expression);
        }
    }

    /// The name that a declaration gives, which starts in the case of `case`.
    fn name(&mut self, case: Kind, owner: &str) {
        let (span, found) = (self.span_of(self.token), self.peek());
        if found.is_reserved() {
            let message = format!("`{}` is a reserved word", self.spelling(self.token));
            self.report(error(span, message).help(format!("give the {owner} another name")));
        } else if !found.is_word() {
            return self.missing(&format!("a {owner}'s name"));
        } else if found != case && !(found == Kind::Underscore && owner == "parameter") {
            let case = if case == Kind::UpperName { "an upper" } else { "a lower" };
            let diagnostic = error(span, format!("a {owner}'s name starts with {case}-case letter"));
            self.report(diagnostic.note("values start in lower case, and types in upper case"));
        }
        self.leaf(Kind::Name);
    }

    fn proof(&mut self) -> Kind {
        self.bump();
        self.type_expression();
        if self.at(Kind::Equal) {
            self.bump_operator();
        } else {
            self.expect_operator(Kind::LessOrEqual, "`<=` or `==`");
        }
        self.type_expression();
        Kind::Proof
    }

    fn repetition(&mut self) -> Kind {
        let kind = if self.at(Kind::For) { Kind::ForLoop } else { Kind::WhileLoop };
        self.nested(|p| {
            p.bump();
            if kind == Kind::ForLoop {
                p.pattern();
                if !p.eat(Kind::In) {
                    p.expected_with("`in`", "a loop is written `for x in xs { … }`, or `for (key, value) in m { … }`");
                }
            }
            p.expression();
            p.block();
        });
        kind
    }

    /// Whether the word that is next is a keyword here. Anywhere else it is a name like any other.
    fn at_declaration(&self) -> bool {
        let word = self.spelling(self.token);
        if !matches!(word, "type" | "use" | "pub" | "opaque" | "input" | "output") {
            return false;
        }
        let next = self.second();
        let takes_type = matches!(word, "input" | "output");
        match next.kind {
            _ if next.starts_line => false,
            Kind::LowerName | Kind::UpperName | Kind::Underscore | Kind::Fn | Kind::Let | Kind::Var => true,
            Kind::Quote | Kind::SingleQuoted | Kind::Typeof => takes_type || word == "use",
            _ if !takes_type => false,
            // `output(x)` is a call, but no call is followed by a repetition.
            Kind::OpenParen if next.attached => skim::closer(self.text, next.end).is_some_and(|closer| {
                let after = lexer::token(self.text, closer.end);
                let ends = lexer::token(self.text, after.end);
                matches!(after.kind, Kind::Star | Kind::Plus | Kind::Question)
                    && (ends.starts_line || matches!(ends.kind, Kind::End | Kind::Semicolon))
            }),
            Kind::OpenParen => true,
            Kind::Less => self.opens_element(next),
            Kind::SlashSlash => false,
            Kind::Slash if self.text[next.end..].starts_with(' ') => lexer::regex_end(self.text, next.start).is_ok(),
            _ => self.text[next.start..].starts_with('/'),
        }
    }

    fn declaration(&mut self) -> Kind {
        match self.spelling(self.token) {
            "pub" => {
                self.bump_as(Kind::Pub);
                if self.at(Kind::Fn) {
                    return self.function_declaration();
                } else if matches!(self.spelling(self.token), "type" | "opaque") {
                    return self.declaration();
                }
                self.expected("`fn` or `type` after `pub`");
            }
            "opaque" => {
                self.bump_as(Kind::Opaque);
                if self.at(Kind::LowerName) && self.spelling(self.token) == "type" {
                    return self.type_declaration();
                }
                self.expected_with("`type` after `opaque`", "write `pub opaque type Name = …`");
            }
            "type" => return self.type_declaration(),
            "use" => return self.use_declaration(),
            "output" => {
                self.bump_as(Kind::Output);
                self.type_expression();
                return Kind::OutputDeclaration;
            }
            _ => {
                self.bump_as(Kind::Input);
                self.type_expression();
                return Kind::InputDeclaration;
            }
        }
        Kind::Error
    }

    fn use_declaration(&mut self) -> Kind {
        self.statement_start.kind = Kind::Use;
        self.bump_as(Kind::Use);
        if self.spelling(self.token) == "dtd" {
            self.bump_as(Kind::Dtd);
        }
        match self.peek() {
            Kind::Quote => self.string(false),
            Kind::SingleQuoted => self.single_quoted(),
            _ => self.node(Kind::Error, |p| p.fail_expecting("a file's path in quotes", Some(advice::USE.into()))),
        }
        if self.at(Kind::LowerName) && self.spelling(self.token) == "as" {
            self.bump_as(Kind::As);
        } else {
            self.fail_expecting("`as` and a name for the module", Some(advice::USE.into()));
        }
        self.name(Kind::LowerName, "module");
        Kind::UseDeclaration
    }

    fn type_parameters(&mut self) {
        if self.at_attached(Kind::OpenBracket) {
            self.node(Kind::TypeParameters, |p| {
                p.entries(|p| p.name(Kind::UpperName, "type parameter"));
            });
        } else if self.at_attached(Kind::Less) {
            self.fail_expecting("`[`", Some("type parameters go in square brackets, as in `[X, Y]`".into()));
        }
    }

    fn type_declaration(&mut self) -> Kind {
        self.statement_start.kind = Kind::Type;
        self.bump_as(Kind::Type);
        self.name(Kind::UpperName, "type");
        self.type_parameters();
        self.expect_operator(Kind::Assign, "`=`");
        // One branch a line reads best with a bar before the first too.
        if self.at(Kind::Bar) && self.token.starts_line {
            self.bump();
        }
        self.type_expression();
        Kind::TypeDeclaration
    }

    fn function_declaration(&mut self) -> Kind {
        self.nested(|p| {
            p.bump();
            p.name(Kind::LowerName, "function");
            p.type_parameters();
            p.function();
        });
        Kind::FnDeclaration
    }

    /// What follows `fn` or `fn name`.
    pub(super) fn function(&mut self) {
        self.node(Kind::Parameters, |p| {
            if p.at(Kind::OpenBracket) && p.previous.kind == Kind::Fn {
                return p.expected_with("`(` and the parameters", "only a named function has type parameters");
            } else if !p.at(Kind::OpenParen) {
                return p.expected("`(` and the parameters");
            }
            p.entries(|p| {
                p.node(Kind::Parameter, |p| {
                    if p.at(Kind::OpenParen) {
                        let help = "name the tuple, and take it apart in the body: `fn(pair) { let (a, b) = pair; … }`";
                        return p.node(Kind::Error, |p| p.fail_expecting("a parameter's name", Some(help.into())));
                    }
                    p.name(Kind::LowerName, "parameter");
                    p.annotation();
                });
            });
        });
        if self.at(Kind::Colon) && !self.second().starts_line {
            self.expected_with("`{`", "a result type follows `->`");
        }
        self.result_and_effect();
        self.block();
    }

    pub(super) fn result_and_effect(&mut self) {
        if self.at(Kind::Arrow) {
            self.introduced(Kind::Returns, |p| {
                p.goes_on = true;
                p.type_expression();
            });
        }
        if self.at(Kind::Prints) {
            self.introduced(Kind::Effect, Self::type_expression);
        }
    }
}
