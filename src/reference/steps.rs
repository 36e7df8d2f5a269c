//! Writing the steps of a run, one to a line.

use super::machine::Machine;
use super::matching::Bindings;
use crate::diagnostic::{Span, printable};

/// Calls deeper than this are not indented further, and show their depth instead.
const MOST_INDENT: usize = 12;
/// The characters of source that a step quotes.
const MOST_QUOTED: usize = 56;

/// The first four are lambda-re's rules. Its R-Ctx is the order in which the steps come.
#[derive(Clone, Copy)]
pub enum Rule {
    App,
    Cat,
    Print,
    Match,
    Arm(usize),
    Return,
    Rewrite,
    Scan,
    Let,
    Var,
    Assign,
    If,
    While,
    For,
    Jump,
    Operator,
    Builtin,
}

impl Rule {
    fn name(self) -> String {
        match self {
            Rule::App => "R-App",
            Rule::Cat => "R-Cat",
            Rule::Print => "R-Print",
            Rule::Match => "R-Match",
            Rule::Arm(number) => return format!("  arm {number}"),
            Rule::Return => "return",
            Rule::Rewrite => "rewrite",
            Rule::Scan => "scan",
            Rule::Let => "let",
            Rule::Var => "var",
            Rule::Assign => "assign",
            Rule::If => "if",
            Rule::While => "while",
            Rule::For => "for",
            Rule::Jump => "jump",
            Rule::Operator => "compute",
            Rule::Builtin => "built-in",
        }
        .into()
    }
}

/// What a pattern has bound, as the end of a sentence.
pub fn with(bindings: &Bindings) -> String {
    let all: Vec<String> = bindings.iter().map(|(name, value)| format!("{} = {value}", name.text)).collect();
    if all.is_empty() { String::new() } else { format!(", with {}", all.join(", ")) }
}

fn on_one_line(source: &str) -> String {
    let lines: Vec<&str> = source.lines().take(MOST_QUOTED).map(str::trim).collect();
    let line = lines.join(" ");
    match line.char_indices().nth(MOST_QUOTED) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

impl Machine<'_> {
    /// `describe` is given a way to quote the source, and is called only if the step is shown.
    pub fn step(&mut self, rule: Rule, span: Span, describe: impl FnOnce(&dyn Fn(Span) -> String) -> String) {
        let Some(sources) = self.host.traced.filter(|_| !self.is_standard(span)) else { return };
        let (line, column) = sources.position(span);
        let mut place = format!("{line}:{column}");
        if self.notes.files.last().is_some_and(|script| script.span.file != span.file) {
            place = format!("{}:{place}", sources.name(span.file));
        }
        let mut indent = "│ ".repeat(self.indent.min(MOST_INDENT));
        if self.indent > MOST_INDENT {
            indent += &format!("[{}] ", self.indent);
        }
        let what = describe(&|span| on_one_line(sources.snippet(span)));
        self.print_error(&(printable(&format!("{place:<7} {indent}{:<8} {what}", rule.name())) + "\n"));
    }
}
