//! `relam re subset`, `equal`, `disjoint` and `ambiguous`.

use super::{regex, within_budget};
use crate::cli::limits::Limits;
use crate::cli::{Outcome, REFUSED, terminal};
use crate::diagnostic::Sources;
use crate::parse_tree::{Holder, Outline, Relation, Witness, two_parses};
use crate::regular::quote;
use clap::Args;
use std::ffi::OsString;
use std::io::Write;

#[derive(Args)]
pub struct Pair {
    /// A regex, with no slashes around it. It must match the whole of a text
    a: OsString,
    /// Another
    b: OsString,
    #[command(flatten)]
    manner: Manner,
}

#[derive(Args)]
pub struct Ambiguous {
    /// The regex, with no slashes around it
    regex: OsString,
    #[command(flatten)]
    manner: Manner,
}

#[derive(Args)]
struct Manner {
    /// Print just {"answer":…,"witness":…}
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

impl Manner {
    fn reply(&self, answer: bool, witness: Option<&str>, in_words: impl FnOnce() -> String) -> Outcome {
        terminal::print(&match self.json {
            true => format!("{{\"answer\":{answer},\"witness\":{}}}\n", serde_json::Value::from(witness)),
            false => format!("{}: {}\n", if answer { "yes" } else { "no" }, in_words()),
        })?;
        Ok(if answer { 0 } else { REFUSED })
    }
}

pub fn relate(relation: Relation, Pair { a, b, manner }: Pair, sources: &mut Sources) -> Outcome {
    let limits = &manner.limits;
    let (a, b) = (regex("A", a, limits, sources), regex("B", b, limits, sources));
    let (a, b) = (a?, b?);
    let witness = within_budget("comparing these regexes", limits, |algebra| {
        let (a, b) = (a.term(algebra)?, b.term(algebra)?);
        relation.refute(algebra, a, b)
    })?;
    manner.reply(witness.is_none(), witness.as_ref().map(|witness| &*witness.text), || match (&witness, relation) {
        (Some(Witness { text, holder: Holder::First }), _) => format!("A matches {}, and B does not", quote(text)),
        (Some(Witness { text, holder: Holder::Second }), _) => format!("B matches {}, and A does not", quote(text)),
        (Some(Witness { text, holder: Holder::Both }), _) => format!("both match {}", quote(text)),
        (None, Relation::Subset) => "B matches every text that A does".into(),
        (None, Relation::Equal) => "A and B match the same texts".into(),
        (None, Relation::Disjoint) => "no text matches both".into(),
    })
}

pub fn ambiguous(Ambiguous { regex: text, manner }: Ambiguous, sources: &mut Sources) -> Outcome {
    let regex = regex("REGEX", text, &manner.limits, sources)?;
    let trees = within_budget("looking for two parses", &manner.limits, |algebra| two_parses(algebra, &regex))?;
    manner.reply(trees.is_some(), trees.as_ref().map(|trees| &*trees[0].text), || {
        let Some(trees) = &trees else { return "no text has two parses".into() };
        let (outline, mut shown) = (Outline::new(&regex), Vec::new());
        for tree in trees {
            // Writing to memory cannot fail.
            _ = writeln!(shown, "\nbit-code {}", tree.code(&regex)).and_then(|()| outline.write(tree, &mut shown));
        }
        format!("{} has two parses\n{}", quote(&trees[0].text), String::from_utf8_lossy(&shown).trim_end())
    })
}
