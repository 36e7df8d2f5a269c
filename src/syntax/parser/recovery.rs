//! Reporting errors and finding where to go on, so that one slip gives one error.
//!
//! A slip whose meaning is plain (`&&`) is reported, and parsing goes on as if it were right. Any other
//! stops the parser until the closer of the bracket around it, or else the next statement or arm.

use super::{Parser, error};
use crate::diagnostic::Diagnostic;
use crate::syntax::lexer::Token;
use crate::syntax::tree::Kind;
use crate::syntax::{MAX_ERRORS, skim};

#[derive(Default)]
pub struct Recovery {
    pub stopped: bool,
    /// Stopped for good.
    pub abandoned: bool,
    pub failures: usize,
    /// Whether the innermost statement or arm has failed, so that more failures in it are likely echoes.
    item_failed: bool,
    /// The offset of the token at which the parser last stopped.
    stopped_at: Option<usize>,
    /// Whether the last error is about a token on a later line, so that an unclosed bracket explains it better.
    ran_on: bool,
    /// Whether something left open may have swallowed a bracket, so that unpaired ones prove nothing.
    pub brackets_unsure: bool,
    /// The last search for a closer: where it started, and what it found.
    search: Option<(usize, Option<Token>)>,
    /// Each `{` whose `}` starts a line, with that `}`.
    braces: Vec<(Token, Token)>,
}

fn closer_of(opener: Kind) -> (Kind, char) {
    match opener {
        Kind::OpenParen => (Kind::CloseParen, ')'),
        Kind::OpenBracket => (Kind::CloseBracket, ']'),
        _ => (Kind::CloseBrace, '}'),
    }
}

impl Parser<'_> {
    /// Reports a slip that the parser can read past.
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.recovery.stopped && self.errors.len() < MAX_ERRORS {
            self.errors.push(diagnostic);
        }
    }

    pub(super) fn fail(&mut self, diagnostic: Diagnostic) {
        if self.recovery.stopped {
            return;
        }
        if !self.recovery.item_failed && self.recovery.stopped_at != Some(self.token.start) {
            self.report(diagnostic);
        }
        self.stop();
    }

    fn stop(&mut self) {
        let recovery = &mut self.recovery;
        recovery.stopped = true;
        recovery.stopped_at = Some(self.token.start);
        recovery.item_failed = true;
        recovery.ran_on = false;
        recovery.failures += 1;
        recovery.abandoned |= recovery.failures >= MAX_ERRORS;
    }

    pub(super) fn abandon(&mut self, diagnostic: Diagnostic) {
        if !self.recovery.abandoned {
            self.errors.push(diagnostic);
            self.recovery.abandoned = true;
            self.stop();
        }
    }

    pub(super) fn expected(&mut self, what: &str) {
        if !self.recovery.stopped {
            let help = self.advice();
            self.fail_expecting(what, help);
        }
    }

    /// As `expected`, with help for when the token is no known slip.
    pub(super) fn expected_with(&mut self, what: &str, help: &str) {
        if !self.recovery.stopped {
            let help = self.advice().unwrap_or_else(|| help.to_owned());
            self.fail_expecting(what, Some(help));
        }
    }

    pub(super) fn fail_expecting(&mut self, what: &str, help: Option<String>) {
        let ended = matches!(self.peek(), Kind::LineBreak | Kind::End);
        let span = if ended { self.span(self.previous.end, self.previous.end) } else { self.span_of(self.token) };
        let reported = self.errors.len();
        self.fail(Diagnostic { help, ..error(span, format!("expected {what}, found {}", self.found())) });
        self.recovery.ran_on = reported < self.errors.len() && (ended || self.token.starts_line);
    }

    fn found(&self) -> String {
        let spelling = self.spelling(self.token);
        match (self.peek(), spelling.chars().next()) {
            (Kind::LineBreak, _) => "the end of the line".into(),
            (_, None) => "the end of the script".into(),
            (Kind::Quote | Kind::SingleQuoted, _) => "a string".into(),
            (Kind::Foreign, Some(c)) if !c.is_ascii_graphic() => format!("the character U+{:04X}", u32::from(c)),
            (kind, _) if kind.is_reserved() => format!("the keyword `{spelling}`"),
            _ => format!("`{}`", &spelling[..spelling.floor_char_boundary(40)]),
        }
    }

    /// Fails, leaving a node in place of the part that is missing.
    pub(super) fn missing(&mut self, what: &str) {
        self.node(Kind::Error, |p| p.expected(what));
    }

    /// Whether the next token ends the innermost bracket, rightly or by closing one around it.
    pub(super) fn at_closer(&self) -> bool {
        self.token.kind == Kind::End || self.closes_something(self.token.kind)
    }

    fn closes_something(&self, kind: Kind) -> bool {
        kind.is_closer() && self.open.iter().rev().any(|opener| closer_of(opener.kind).0 == kind)
    }

    /// Moves to the closer of `opener`, reporting what is in the way. False if there is none.
    pub(super) fn reach_closer(&mut self, opener: Token, expected: &str) -> bool {
        let (closer, _) = closer_of(opener.kind);
        self.goes_on = true;
        if self.at(closer) {
            if opener.kind == Kind::OpenBrace && self.token.starts_line {
                self.recovery.braces.push((opener, self.token));
            }
            return true;
        }
        if self.recovery.abandoned {
            return false;
        }
        let from = self.token.start;
        let found = match self.recovery.search {
            Some((start, found)) if start == from => found,
            _ => skim::closer(self.text, from),
        };
        self.recovery.search = Some((from, found));
        // A `}` on a later line is more likely a block's than a hole's.
        let too_far =
            |found: &Token| opener.kind == Kind::HoleOpen && self.text[opener.end..found.start].contains('\n');
        let Some(found) = found.filter(|found| found.kind == closer && !too_far(found)) else {
            self.unclosed(opener);
            return false;
        };
        self.expected(expected);
        self.resume_at(found.start);
        !self.recovery.abandoned
    }

    fn unclosed(&mut self, opener: Token) {
        if std::mem::take(&mut self.recovery.ran_on) && self.recovery.stopped {
            self.errors.pop();
            self.recovery.stopped = false;
        }
        let unsure = std::mem::replace(&mut self.recovery.brackets_unsure, true);
        if self.recovery.stopped {
            return;
        }
        let at_end = self.token.kind == Kind::End;
        if !(unsure && opener.kind == Kind::OpenBrace) {
            let opener = if at_end && opener.kind == Kind::OpenBrace { self.likely_unclosed(opener) } else { opener };
            let (spelling, closer) = (self.spelling(opener), closer_of(opener.kind).1);
            let mut diagnostic = error(self.span_of(opener), format!("this `{spelling}` is never closed"));
            if !at_end {
                diagnostic = diagnostic.related(self.span_of(self.token), format!("expected `{closer}` before this"));
            }
            self.report(diagnostic.help(match opener.kind {
                Kind::HoleOpen => "add `}`, or write `\\${` for the characters themselves".to_owned(),
                _ => format!("add the matching `{closer}`"),
            }));
        }
        self.stop();
    }

    /// When an inner `}` is missing, it is the outermost `{` that finds none. Indentation shows which was meant.
    fn likely_unclosed(&self, outermost: Token) -> Token {
        let indentation = |token: Token| {
            let line = &self.text[self.text[..token.start].rfind('\n').map_or(0, |at| at + 1)..];
            line.len() - line.trim_start_matches([' ', '\t']).len()
        };
        let mut inner = self.recovery.braces.iter().filter(|(opener, _)| opener.start > outermost.start);
        inner.find(|&&(opener, closer)| indentation(closer) < indentation(opener)).map_or(outermost, |pair| pair.0)
    }

    pub(super) fn resume_at(&mut self, end: usize) {
        if self.token.start < end {
            self.bump_to(Kind::Skipped, end);
        }
        self.recovery.stopped = self.recovery.abandoned;
    }

    /// Reads statements or arms, each ended by `separator` or a line break, up to a closer.
    pub(super) fn items(&mut self, separator: Kind, expected: &str, item: fn(&mut Self)) {
        let outer = (self.statement_start, self.recovery.item_failed);
        while !self.recovery.stopped && !self.at_closer() {
            self.recovery.item_failed = false;
            self.goes_on = true;
            if separator == Kind::Semicolon && self.eat(separator) {
                continue;
            }
            let (mark, start) = (self.mark(), self.token.start);
            if self.token.kind.is_closer() {
                self.stray_closer();
            } else {
                item(self);
            }
            if self.recovery.stopped {
                self.skip_item(separator, start);
            } else if !self.at(separator) && !self.at(Kind::LineBreak) && !self.at_closer() {
                let declares =
                    matches!(self.statement_start.kind, Kind::Let | Kind::Var | Kind::Fn | Kind::Type | Kind::Use);
                if self.token.kind.is_closer() {
                    self.stray_closer()
                } else {
                    self.expected(expected)
                }
                self.skip_item(separator, start);
                // An expression with more after it was probably misread, but a declared name is still wanted.
                if separator == Kind::Comma || !declares {
                    self.finish(mark, Kind::Error);
                }
            }
            if self.token.kind == separator && !self.recovery.stopped {
                self.bump();
            }
        }
        (self.statement_start, self.recovery.item_failed) = outer;
    }

    fn stray_closer(&mut self) {
        if self.recovery.brackets_unsure {
            return self.stop();
        }
        let message = format!("this `{}` closes nothing", self.spelling(self.token));
        self.fail(error(self.span_of(self.token), message).help("remove it, or add the bracket that opens it"));
    }

    /// Skips the rest of the statement or arm that began at `start`.
    fn skip_item(&mut self, separator: Kind, start: usize) {
        if self.recovery.abandoned {
            return;
        }
        let (mut end, mut depth, mut goes_on) = (self.token.start, 0_usize, false);
        for token in skim::tokens(self.text, self.token.start) {
            let first = token.start == self.token.start;
            let starts_line = if first { self.token.starts_line } else { token.starts_line };
            let next_line = starts_line && !goes_on && !token.kind.joins_lines() && token.kind != Kind::OpenBrace;
            let ends = next_line || token.kind == separator || self.closes_something(token.kind);
            if depth == 0 && ends && token.start > start {
                break;
            }
            depth = (depth + usize::from(token.kind.is_opener())).saturating_sub(usize::from(token.kind.is_closer()));
            goes_on = token.kind.is_assignment() || matches!(token.kind, Kind::FatArrow | Kind::And | Kind::Or);
            end = token.end;
        }
        self.resume_at(end);
    }
}
