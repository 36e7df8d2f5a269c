//! `relam re derive`.

use super::{regex, within_budget};
use crate::cli::limits::Limits;
use crate::cli::{Outcome, terminal};
use crate::diagnostic::Sources;
use crate::runtime::FailureKind;
use crate::syntax::parse_regex;
use clap::Args;
use std::ffi::OsString;

#[derive(Args)]
pub struct Derive {
    /// The regex, with no slashes around it
    regex: OsString,
    /// The start of a text. If nothing may follow it, the answer is [^\s\S], which matches no text
    text: String,
    #[command(flatten)]
    limits: Limits,
}

pub fn derive(Derive { regex: written, text, limits }: Derive, sources: &mut Sources) -> Outcome {
    let regex = regex("REGEX", written, &limits, sources)?;
    let derivative = within_budget("writing this derivative as a regex", &limits, |algebra| {
        let term = regex.term(algebra)?;
        let rest = algebra.derivative(term, &text)?;
        algebra.as_regex(rest)
    })?;
    let file = sources.add("the derivative", derivative.as_str());
    if let Err(error) = parse_regex(file, &derivative) {
        let message = format!("this derivative is more than a regex can say: {}", error.message);
        return Err(terminal::complain(FailureKind::Limit, &message, None));
    }
    terminal::print(&(derivative + "\n")).map(|()| 0)
}
