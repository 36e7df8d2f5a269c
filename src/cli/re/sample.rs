//! `relam re sample`.

use super::{regex, within_budget};
use crate::cli::limits::Limits;
use crate::cli::{Outcome, REFUSED, terminal};
use crate::diagnostic::Sources;
use crate::parse_tree::Sampler;
use crate::regular::{is_visible, quote};
use clap::Args;
use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::num::NonZeroU64;

#[derive(Args)]
pub struct Sample {
    /// The regex, with no slashes around it
    regex: OsString,
    /// How many texts to print, if there are so many
    #[arg(short = 'n', long, value_name = "N", default_value = "10")]
    count: NonZeroU64,
    /// Choose at random, and not the shortest first. The same seed gives the same texts
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Print each text as a JSON string
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

pub fn sample(Sample { regex: text, count, seed, json, limits }: Sample, sources: &mut Sources) -> Outcome {
    let regex = regex("REGEX", text, &limits, sources)?;
    let written = within_budget("finding these texts", &limits, |algebra| {
        let term = regex.term(algebra)?;
        let mut sampler = Sampler::new(algebra, term, seed)?;
        let (mut out, mut printed) = (BufWriter::new(io::stdout()), 0);
        while printed < count.get()
            && let Some(text) = sampler.next(algebra)?
        {
            if let Err(error) = writeln!(out, "{}", shown(text, json)) {
                return Ok(Err(error));
            }
            printed += 1;
        }
        Ok(out.flush().map(|()| printed))
    })?;
    if let Ok(0) = written {
        terminal::note("the regex matches no text");
        return Ok(REFUSED);
    }
    terminal::written(written.map(drop)).map(|()| 0)
}

fn shown(text: String, json: bool) -> String {
    match json {
        true => serde_json::Value::from(text).to_string(),
        false if text.chars().all(is_visible) => text,
        false => quote(&text),
    }
}
