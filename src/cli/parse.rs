//! `relam parse`.

mod json;
mod spans;

use super::pieces::{Pieces, Printer, Refusal};
use super::{Outcome, engine, re, terminal};
use crate::diagnostic::Sources;
use crate::matcher::mismatch::excerpt;
use crate::parse_tree::{Explainer, Expression, GroupParser, Kept, Outline, Settings, TreeParser};
use crate::regular::{Search, TooComplex};
use crate::runtime::FailureKind;
use clap::{Args, ValueEnum};
use json::Json;
use spans::Spans;
use std::ffi::OsString;
use std::io::{self, Write};

pub const EXAMPLES: &str = r"Examples:
  relam parse '(?<user>[^:]*):x:(?<id>\d+):.*' /etc/passwd
  relam parse '((?<key>\w+)=(?<value>[^&]*)&?)*' queries.txt
  relam parse --search --as spans '\d+' notes.txt

Exit status:
  0  every line parsed
  1  a line did not parse
  2  the regex is wrong, or a file could not be read
  3  an input is not text
  4  a limit was passed";

const MORE_BUDGET: &str = "`--limit budget=N` allows N times as much";

#[derive(Args)]
pub struct Parse {
    /// The regex, with no slashes around it
    regex: OsString,
    /// What to print of each parse
    #[arg(long = "as", value_name = "FORM", default_value = "json")]
    form: Form,
    /// Parse all the input, as it is, and not each line
    #[arg(long)]
    whole: bool,
    /// Parse the leftmost match, wherever it is
    #[arg(long)]
    search: bool,
    /// Make each part as long as it can be, in place of trying choices from the left
    #[arg(long)]
    posix: bool,
    #[command(flatten)]
    pieces: Pieces,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Form {
    /// An object of the named groups, with every repetition
    Json,
    /// The parse tree, drawn
    Tree,
    /// The parse tree's bit-code
    Bits,
    /// Where the match and each group's last match lie, in characters
    Spans,
}

/// A parser that finds no more than its form prints.
enum Writer<'a> {
    Json(GroupParser, Json),
    Spans(GroupParser, Spans),
    Tree(TreeParser, Outline<'a>),
    Bits(TreeParser),
}

impl<'a> Writer<'a> {
    fn new(form: Form, regex: &'a Expression, settings: &Settings) -> Search<Self> {
        Ok(match form {
            Form::Json => {
                let parser = GroupParser::new(regex, Kept::Named, settings)?;
                let json = Json::new(regex, &parser.tags);
                Writer::Json(parser, json)
            }
            Form::Spans => {
                let parser = GroupParser::new(regex, Kept::Numbered, settings)?;
                let spans = Spans::new(regex, &parser.tags, settings.posix);
                Writer::Spans(parser, spans)
            }
            Form::Tree => Writer::Tree(TreeParser::new(regex, settings)?, Outline::new(regex)),
            Form::Bits => Writer::Bits(TreeParser::new(regex, settings)?),
        })
    }

    /// `None` if `block[..len]` does not parse.
    #[inline]
    fn write(
        &mut self,
        regex: &Expression,
        block: &str,
        len: usize,
        out: &mut Printer,
    ) -> Search<Option<io::Result<()>>> {
        let text = &block[..len];
        Ok(match self {
            Writer::Json(parser, json) => parser.parse(regex, block, len)?.map(|events| json.write(block, events, out)),
            Writer::Spans(parser, spans) => {
                parser.parse(regex, block, len)?.map(|events| spans.write(text, events, out))
            }
            Writer::Tree(parser, outline) => parser.parse(block, len)?.map(|parse| outline.write(&parse.tree, out)),
            Writer::Bits(parser) => parser.parse(block, len)?.map(|parse| writeln!(out, "{}", parse.tree.code(regex))),
        })
    }
}

pub fn parse(Parse { regex, form, whole, search, posix, pieces }: Parse, sources: &mut Sources) -> Outcome {
    let regex = re::regex("REGEX", regex, &pieces.limits, sources)?;
    let settings = Settings { posix, search, engine: engine()?, budget: pieces.limits.budget() };
    let mut writer = Writer::new(form, &regex, &settings).map_err(|TooComplex| {
        terminal::complain(FailureKind::Limit, "the regex's automaton is too large for the budget", Some(MORE_BUDGET))
    })?;
    if form == Form::Json && regex.names().iter().all(Option::is_none) && terminal::streams().watched {
        terminal::note("JSON holds the named groups, and there are none; write `(?<name>…)`, or try `--as tree`");
    }
    let (mut explainer, noun) = (Explainer::default(), if whole { "input" } else { "line" });
    let too_costly = |TooComplex| Refusal::Limit(format!("parsing this {noun} passes the budget; {MORE_BUDGET}"));
    let mut take = |block: &str, len: usize, out: &mut Printer| {
        let text = match writer.write(&regex, block, len, out).map_err(too_costly)? {
            Some(written) => return Ok(written?),
            None => &block[..len],
        };
        if search {
            return Err(Refusal::At(0, format!("found no match in {}", excerpt(text, 0))));
        }
        let mismatch = explainer.explain(&regex, settings.budget, text, noun).map_err(too_costly)?;
        Err(Refusal::At(mismatch.at, mismatch.explanation))
    };
    if whole { pieces.whole(|text, out| take(text, text.len(), out)) } else { pieces.each_line_in_block(take) }
}
