//! `--limit NAME=N`: the limits that may be changed.

use clap::Args;

#[derive(Clone, Copy, PartialEq)]
enum Name {
    Budget,
    Depth,
    Line,
}

/// Each name, with its usual value and its greatest.
const LIMITS: [(&str, Name, u64, u64); 3] = [
    ("budget", Name::Budget, 1, 1000),
    ("depth", Name::Depth, 10_000_000, 1_000_000_000),
    ("line", Name::Line, 512 << 20, (4 << 30) - (1 << 20)),
];

#[derive(Args, Clone)]
pub struct Limits {
    /// Change a limit: `budget` (times the checker's usual work), `depth` (nested calls) or `line` (bytes).
    /// N may end in K, M or G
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

    pub fn for_running(&self) -> crate::runtime::Limits {
        let size = |name| usize::try_from(self.get(name)).unwrap_or(usize::MAX);
        crate::runtime::Limits { call_depth: size(Name::Depth), line_bytes: size(Name::Line) }
    }
}

fn change(argument: &str) -> Result<(Name, u64), String> {
    let (given, amount) =
        argument.split_once('=').ok_or("expected a name, `=` and a number, as in `--limit line=2G`")?;
    let known = LIMITS.iter().find(|limit| limit.0 == given);
    let &(_, name, _, greatest) = known.ok_or("the limits that can be changed are budget, depth and line")?;
    let step: u64 = if name == Name::Line { 1024 } else { 1000 };
    let with_unit =
        (1..).zip(["K", "M", "G"]).find_map(|(power, unit)| Some((amount.strip_suffix(unit)?, step.pow(power))));
    let (digits, unit) = with_unit.unwrap_or((amount, 1));
    let value = digits.parse::<u64>().ok().and_then(|count| count.checked_mul(unit));
    let value = value.filter(|value| (1..=greatest).contains(value));
    Ok((name, value.ok_or_else(|| format!("`{given}` must be a whole number from 1 to {greatest}"))?))
}
