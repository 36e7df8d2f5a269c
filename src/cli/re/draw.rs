//! `relam re draw`.

use super::{regex, within_budget};
use crate::cli::limits::Limits;
use crate::cli::{Outcome, terminal};
use crate::diagnostic::Sources;
use crate::parse_tree::Picture;
use crate::runtime::FailureKind;
use clap::{Args, ValueEnum};
use std::ffi::OsString;

#[derive(Args)]
pub struct Draw {
    /// The regex, with no slashes around it
    regex: OsString,
    /// Draw the minimal DFA, and not the Thompson NFA
    #[arg(long)]
    dfa: bool,
    /// What to print
    #[arg(long = "as", value_name = "FORMAT", default_value = "svg")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// A picture, which a web browser shows
    Svg,
    /// The source of one, for Graphviz
    Dot,
}

pub fn draw(Draw { regex: text, dfa, format, limits }: Draw, sources: &mut Sources) -> Outcome {
    let regex = regex("REGEX", text, &limits, sources)?;
    let (most_states, most_arrows) = if format == Format::Svg { (300, 600) } else { (10_000, 100_000) };
    let picture = match dfa {
        true => within_budget("building this DFA", &limits, |algebra| {
            let term = regex.term(algebra)?;
            Picture::minimal(algebra, term, most_states)
        })?,
        false => Picture::thompson(&regex, most_states),
    };
    let Some(picture) = picture.filter(|picture| picture.arrow_count() <= most_arrows) else {
        let message = format!(
            "this {} is too large to draw: the limit is {most_states} states and {most_arrows} arrows",
            if dfa { "DFA" } else { "NFA" }
        );
        let help = (format == Format::Svg).then_some("`--as dot` allows a larger one, for Graphviz to lay out");
        return Err(terminal::complain(FailureKind::Limit, &message, help));
    };
    terminal::print(&if format == Format::Svg { picture.svg() } else { picture.dot() }).map(|()| 0)
}
