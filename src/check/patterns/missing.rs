//! Patterns for the values that a `match` leaves.

use indexmap::IndexSet;

use super::space::Space;
use super::structure::Literal;
use crate::check::describe::field_name;
use crate::check::types::Type;
use crate::regular::{Algebra, Term, quote};

/// More arms than this are one `_`.
const MOST_ARMS: usize = 8;
const LONGEST_TEXT: usize = 60;
/// What it is worth to find one more text of a set.
const LISTING_STEPS: u64 = 20_000;

impl Space {
    /// Patterns that together take all these values, and perhaps others.
    pub fn patterns(spaces: &[Space], ty: &Type, sets: &mut Algebra) -> Vec<String> {
        let mut patterns = IndexSet::new();
        for space in spaces.iter().take(MOST_ARMS + 1).flat_map(|space| space.cases(sets)).collect::<Vec<_>>() {
            match space {
                Space::Set(set) if let Some(texts) = few_texts(set, sets) => patterns.extend(texts),
                _ => _ = patterns.insert(space.pattern(ty, sets)),
            }
        }
        let is_listed = spaces.len() <= MOST_ARMS && (1..=MOST_ARMS).contains(&patterns.len());
        if is_listed && !patterns.contains("_") { patterns.into_iter().collect() } else { vec!["_".into()] }
    }

    fn pattern(&self, ty: &Type, sets: &mut Algebra) -> String {
        match self {
            Space::Set(set) => few_texts(*set, sets).map_or("_".into(), |texts| texts.join(" | ")),
            Space::Just(Literal::Int(n)) => n.to_string(),
            Space::Just(Literal::Bool(truth)) => truth.to_string(),
            Space::Whole(_) | Space::NumbersExcept(_) | Space::Just(Literal::Float(_)) => "_".into(),
            Space::None => "None".into(),
            Space::Some(held) => format!("Some({})", held.pattern(ty.parts()[0], sets)),
            Space::Fields(fields) => {
                let mut parts: Vec<String> =
                    fields.iter().zip(ty.parts()).map(|(it, ty)| it.pattern(ty, sets)).collect();
                if let Type::Record(names, _) = ty {
                    let named = |&at: &usize| format!("{}: {}", field_name(&names.sorted[at]), parts[at]);
                    parts = names.written.iter().map(named).collect();
                }
                format!("({})", parts.join(", "))
            }
        }
    }
}

/// The members of a set as string literals, if it has only a few, and they are short texts.
fn few_texts(mut set: Term, sets: &mut Algebra) -> Option<Vec<String>> {
    let mut texts = Vec::new();
    while let Some(word) = sets.briefly(LISTING_STEPS, |sets| sets.example(set)).ok()? {
        if !word.is_text() || word.0.len() > LONGEST_TEXT || texts.len() == MOST_ARMS {
            return None;
        }
        texts.push(quote(&word.to_string()));
        let found = sets.word(&word.0);
        set = sets.minus(set, found);
    }
    (!texts.is_empty()).then_some(texts)
}
