//! `--limit NAME=N`: the limits that may be changed.

use clap::Args;

use crate::formats::xml;
use crate::runtime;

#[derive(Clone, Copy, PartialEq)]
enum Name {
    Budget,
    Depth,
    Line,
    Nesting,
    Expansion,
}

/// Each name, with its usual value and its greatest.
const LIMITS: [(&str, Name, u64, u64); 5] = [
    ("budget", Name::Budget, 1, 1000),
    ("depth", Name::Depth, runtime::Limits::USUAL.call_depth as u64, 1_000_000_000),
    ("line", Name::Line, runtime::Limits::USUAL.line_bytes as u64, (4 << 30) - (1 << 20)),
    ("nesting", Name::Nesting, xml::Limits::USUAL.depth as u64, 1_000_000_000),
    ("expansion", Name::Expansion, xml::Limits::USUAL.expansion, 1 << 40),
];

#[derive(Args, Clone)]
pub struct Limits {
    /// Change a limit: `budget` (times the checker's usual work), `depth` (nested calls), `line` (bytes),
    /// `nesting` (XML elements) or `expansion` (bytes from XML entities). N may end in K, M or G
    #[arg(long = "limit", value_name = "NAME=N", value_parser = change)]
    changes: Vec<(Name, u64)>,
}

impl Limits {
    fn get(&self, name: Name) -> u64 {
        let usual = LIMITS.iter().map(|&(_, name, usual, _)| (name, usual));
        usual.chain(self.changes.iter().copied()).rfind(|limit| limit.0 == name).map_or(0, |limit| limit.1)
    }

    pub fn budget(&self) -> u32 {
        self.get(Name::Budget) as u32
    }

    pub fn for_running(&self) -> runtime::Limits {
        let size = |name| usize::try_from(self.get(name)).unwrap_or(usize::MAX);
        runtime::Limits { call_depth: size(Name::Depth), line_bytes: size(Name::Line), xml: self.for_xml() }
    }

    pub fn for_xml(&self) -> xml::Limits {
        xml::Limits { depth: self.get(Name::Nesting) as usize, expansion: self.get(Name::Expansion) }
    }
}

fn change(argument: &str) -> Result<(Name, u64), String> {
    let (given, amount) =
        argument.split_once('=').ok_or("expected a name, `=` and a number, as in `--limit line=2G`")?;
    let known = LIMITS.iter().find(|limit| limit.0 == given);
    let &(_, name, _, greatest) =
        known.ok_or("the limits that can be changed are budget, depth, line, nesting and expansion")?;
    let step: u64 = if matches!(name, Name::Line | Name::Expansion) { 1024 } else { 1000 };
    let with_unit =
        (1..).zip(["K", "M", "G"]).find_map(|(power, unit)| Some((amount.strip_suffix(unit)?, step.pow(power))));
    let (digits, unit) = with_unit.unwrap_or((amount, 1));
    let value = digits.parse::<u64>().ok().and_then(|count| count.checked_mul(unit));
    let value = value.filter(|value| (1..=greatest).contains(value));
    Ok((name, value.ok_or_else(|| format!("`{given}` must be a whole number from 1 to {greatest}"))?))
}
