//! Counts of what was tried, to show how much the test covers.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Default)]
pub struct Tally {
    events: BTreeMap<String, u64>,
    /// For each form, the accepted scripts that have it, and those in which a run evaluated it.
    forms: BTreeMap<String, (u64, u64)>,
}

impl Tally {
    pub fn count(&mut self, event: impl Into<String>) {
        *self.events.entry(event.into()).or_default() += 1;
    }

    pub fn of(&self, event: &str) -> u64 {
        self.events.get(event).copied().unwrap_or(0)
    }

    pub fn add(&mut self, other: Tally) {
        other.events.into_iter().for_each(|(event, count)| *self.events.entry(event).or_default() += count);
        other.forms.into_iter().for_each(|(form, counts)| self.count_form(&form, counts));
    }

    pub fn count_form(&mut self, form: &str, (written, evaluated): (u64, u64)) {
        let counts = self.forms.entry(form.into()).or_default();
        *counts = (counts.0 + written, counts.1 + evaluated);
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut forms: Vec<_> = self.forms.iter().collect();
        forms.sort_by_key(|(_, (_, evaluated))| std::cmp::Reverse(evaluated));
        writeln!(out, "evaluated   written  form")?;
        forms.iter().try_for_each(|(form, (written, evaluated))| writeln!(out, "{evaluated:9} {written:9}  {form}"))?;
        self.events.iter().try_for_each(|(event, count)| writeln!(out, "{count:9}  {event}"))
    }
}
