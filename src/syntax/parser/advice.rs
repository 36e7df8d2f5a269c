//! Ways out for what people bring from awk, Perl, Python and JavaScript.

use super::Parser;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::lexer;
use crate::syntax::tree::Kind;

pub const COMMENT: &str = "a comment starts with `#`";
pub const USE: &str = "write `use \"lib/dates.rlm\" as dates`; standard modules such as `json` need no `use`";
const END_TAG: &str = "there are no end tags: write `<b>[\"text\"]`";
const SEARCH: &str = "search with `text has /regex/`, or match the whole with `text is /regex/`";
const COUNTING: &str = "count with `for i in 0..n { … }`, and walk a list with `for x in xs { … }`";

impl Parser<'_> {
    /// Help for a next token that does not belong here.
    pub(super) fn advice(&self) -> Option<String> {
        let line = &self.text[self.statement_start.start.min(self.token.start)..self.token.start];
        if self.token.kind.is_word() && line.rsplit('\n').next().is_some_and(|line| line.contains(" // ")) {
            return Some(format!("`//` divides; {COMMENT}"));
        }
        self.advice_on_statement().or_else(|| self.advice_on_token().map(str::to_owned))
    }

    /// After a declaration that ends in a type: warns if the next line is indented as if to continue it.
    pub(super) fn notice_cut_type(&mut self) {
        let indentation = |at: usize| {
            let line = &self.text[self.text[..at].rfind('\n').map_or(0, |end| end + 1)..];
            line.len() - line.trim_start_matches([' ', '\t']).len()
        };
        let could_continue = matches!(self.token.kind, Kind::Quote | Kind::OpenParen | Kind::Slash | Kind::UpperName)
            || self.second().kind == Kind::ColonColon;
        let is_indented = || indentation(self.token.start) > indentation(self.statement_start.start);
        if self.at(Kind::LineBreak) && could_continue && is_indented() {
            let end = self.span(self.previous.end, self.previous.end);
            let warning = Diagnostic::warning(Code::LikelyMistake, end, "the type ends here, at the line break");
            self.warnings.push(warning.help("to write a type over several lines, put it in `( )`"));
        }
    }

    /// For a statement that opens with another language's keyword.
    fn advice_on_statement(&self) -> Option<String> {
        let word = self.spelling(self.statement_start);
        if word == "for" && matches!(self.token.kind, Kind::Assign | Kind::Var | Kind::Let | Kind::Semicolon) {
            return Some(COUNTING.to_owned());
        }
        if self.previous.start != self.statement_start.start || self.at(Kind::LineBreak) {
            return None;
        }
        let help = match word {
            "print" | "println" | "eprintln" | "exit" | "fail" => {
                return Some(format!("arguments go in brackets, directly after the name: `{word}(…)`"));
            }
            "printf" | "echo" | "puts" | "say" => "print with `println(\"text ${value}\")`",
            "def" | "function" | "func" | "sub" => "define a function with `fn name(x: Str) { … }`",
            "const" | "my" | "our" | "local" | "val" => "declare a name with `let`, or with `var` if it changes",
            "foreach" => COUNTING,
            "unless" | "until" => "write `if not …` or `while not …`",
            "switch" | "case" => "choose with `match value { pattern => result, … }`",
            "import" | "from" | "require" => USE,
            "BEGIN" | "END" => {
                "put this code before or after `for line in lines() { … }`; `relam each` has --begin and --end"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    fn advice_on_token(&self) -> Option<&'static str> {
        let after_word = self.spelling(self.previous);
        if self.at(Kind::LineBreak) {
            return match self.token.kind {
                Kind::OpenBrace => Some("put the `{` on this line"),
                Kind::And | Kind::Or => Some("to continue a line, end it with the operator"),
                _ => None,
            };
        }
        Some(match self.spelling(self.token) {
            "=~" | "~" => SEARCH,
            "!~" => "write `not (text has /regex/)`",
            "<" if self.rest().starts_with("</") => END_TAG,
            "<" if self.rest().starts_with("<!--") => COMMENT,
            "<" if self.token.starts_line && self.rest().starts_with("< ") => {
                "to continue a line, end it with the operator; an element's tag follows its `<` with no space"
            }
            "<" => "an element is written `<tag>[content]`, and its tag starts with a letter or `_`",
            "===" => "compare with `==`",
            "!==" => "compare with `!=`",
            "&&" => "write `and` between conditions, and `&` between types",
            "||" => "write `or` between conditions, and `|` between patterns",
            "*=" | "/=" | "%=" => "write it out, as in `x = x * 2`; only `+=`, `-=` and `++=` are short forms",
            ".=" => "append with `++=`",
            "**" | "^" => "there is no power operator; anchors go inside a regex, `/^…$/`",
            "/*" | "//" => COMMENT,
            "\\" => "a line goes on after an operator, or inside `( )`; classes such as `\\d` go in a regex, `/\\d/`",
            "'" | "‘" | "’" | "“" | "”" => "write a string with plain double quotes, \"…\", or with backticks",
            "$0" | "$_" => "name the line, as in `for line in lines() { … }`",
            "$" => "`${…}` belongs inside a string",
            dollar if dollar.starts_with('$') && dollar[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                "name the parts in a pattern, as in `user \":\" rest`, or index `fields(line)` from 0"
            }
            dollar if dollar.starts_with('$') => "names have no `$`; inside a string, write `${name}`",
            "=" => "compare with `==`; `=` assigns, and only as a statement",
            "->" => "an arm is written `pattern => result`",
            "=>" if self.previous.kind == Kind::CloseParen => "a closure is written `fn(x) { … }`",
            "?" if !self.token.attached => {
                "choose with `if c { a } else { b }`; a pattern's `?` follows it with no space"
            }
            ":" if self.second().starts_line || self.second().kind == Kind::End => "a block goes in braces, `{ … }`",
            ":" if self.previous.kind == Kind::Quote => {
                "a record is `(name: value)`, with backticks round a name that is not a word; a map starts as `Map()`"
            }
            "in" => "test with `contains(…)`, or search text with `has`",
            "eq" | "ne" => "text is compared with `==` and `!=` too",
            "*" | "+" if !self.token.attached && self.previous.kind != Kind::End && self.token.starts_line => {
                "to continue a line, end it with the operator"
            }
            "*" | "+" if !self.token.attached => "a repetition follows its pattern with no space, as in `\"a\"*`",
            "{" if lexer::count_end(self.text, self.token.start).is_some() => {
                "a count follows its pattern with no space, as in `Digit{4}`"
            }
            "(" | "[" if !self.token.attached && matches!(self.previous.kind, Kind::LowerName | Kind::UpperName) => {
                "calls, indexes and type arguments follow a name with no space, as in `f(x)`"
            }
            "." if self.second().kind == Kind::Int => "a float has digits on both sides of its point, as in `0.5`",
            _ if self.previous.kind == Kind::PlusPlus && self.previous.attached => {
                "`++` joins text; count with `n += 1`"
            }
            _ if after_word == "lambda" => "a closure is written `fn(x) { … }`",
            _ if matches!(after_word, "f" | "r") && self.at_attached(Kind::Quote) => {
                "a string takes no prefix; any string may hold `${value}`"
            }
            _ => return None,
        })
    }

    /// Help for a next token that cannot start an expression.
    pub(super) fn advice_on_operand(&self) -> Option<String> {
        let help = match self.peek() {
            Kind::Slash if self.spelling(self.previous) == "(" || self.previous.kind == Kind::Comma => {
                "a regex is a pattern, not a value: use it after `is` or `has`, or in an arm of `match`, `rewrite` or `scan`"
            }
            Kind::Slash if self.previous.kind == Kind::Less && self.token.attached => END_TAG,
            Kind::Slash => SEARCH,
            Kind::Underscore => "`_` belongs in a pattern",
            Kind::Typeof => "`typeof` belongs in a type, as in `prove typeof(x) <= Str`",
            Kind::Else => "`else` follows the `}` of an `if`",
            Kind::At => "names have no `@`",
            Kind::PlusPlus | Kind::Plus | Kind::Star | Kind::And | Kind::Or | Kind::QuestionQuestion => {
                return self.token.starts_line.then(|| "to continue a line, end it with the operator".to_owned());
            }
            _ => return self.advice(),
        };
        Some(help.to_owned())
    }
}
