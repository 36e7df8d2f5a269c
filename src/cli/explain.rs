//! `relam explain`, which prints a section of the manual's page on errors.

use super::{Outcome, terminal};
use clap::builder::{PossibleValue, PossibleValuesParser};

/// A section's heading is its code, and its first line sums it up.
const PAGE: &str = include_str!("../../docs/errors.md");

pub const EXAMPLES: &str = "Examples:
  relam explain non-exhaustive
  relam explain";

#[derive(clap::Args)]
pub struct Explain {
    /// What stands in the brackets of `error[…]` or `warning[…]`. Without it, every code is listed
    #[arg(value_parser = codes(), hide_possible_values = true)]
    code: Option<String>,
}

struct Section {
    code: &'static str,
    body: &'static str,
}

impl Section {
    fn summary(&self) -> &'static str {
        self.body.lines().next().unwrap_or_default()
    }

    /// With its blocks indented in place of fenced, and a file's name above its text.
    fn for_terminal(&self) -> String {
        let (mut shown, mut in_block) = (format!("{}: ", self.code), false);
        for line in self.body.lines() {
            if let Some(heading) = line.strip_prefix("```") {
                in_block = !in_block;
                shown.extend(heading.split_once(' ').map(|(_, file)| format!("  {file}:\n")));
            } else {
                let indent = if in_block && !line.is_empty() { "    " } else { "" };
                shown.extend([indent, line, "\n"]);
            }
        }
        shown
    }
}

fn sections() -> impl Iterator<Item = Section> {
    let sections = PAGE.split("\n## ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.map(|(code, body)| Section { code: code.trim(), body: body.trim() })
}

/// Given these, clap suggests the nearest to a slip, and shells complete them.
fn codes() -> PossibleValuesParser {
    PossibleValuesParser::new(sections().map(|section| PossibleValue::new(section.code)))
}

pub fn explain(Explain { code }: Explain) -> Outcome {
    let text: String = match code {
        Some(code) => sections().filter(|section| section.code == code).map(|it| it.for_terminal()).collect(),
        None => {
            let width = sections().map(|section| section.code.len()).max().unwrap_or(0);
            sections().map(|section| format!("{:width$}  {}\n", section.code, section.summary())).collect()
        }
    };
    terminal::print(&text).map(|()| 0)
}
