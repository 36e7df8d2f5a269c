//! `lower` and `upper`, whose type is the image of their argument's, character by character.

use super::Call;
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::program::Builtin;
use crate::check::types::Type;
use crate::regular::{Algebra, CharSet, Term};

/// Every character that has another case is in one of these, which saves trying a million that do not.
const CASED: [(char, char); 9] = [
    ('A', '\u{587}'),
    ('\u{10a0}', '\u{10ff}'),
    ('\u{13a0}', '\u{13ff}'),
    ('\u{1c80}', '\u{2d2f}'),
    ('\u{a640}', '\u{abbf}'),
    ('\u{fb00}', '\u{ff5a}'),
    ('\u{10400}', '\u{118df}'),
    ('\u{16e40}', '\u{16eff}'),
    ('\u{1e900}', '\u{1e95f}'),
];

fn image(sets: &mut Algebra, chars: &CharSet, upper: bool) -> Term {
    let cased = chars.intersect(&CharSet::from_ranges(CASED));
    let (mut changed, mut singles, mut longer) = (Vec::new(), Vec::new(), Vec::new());
    let mut converted = String::new();
    for c in cased.ranges().flat_map(|(first, last)| first..=last) {
        converted.clear();
        if upper {
            converted.extend(c.to_uppercase())
        } else {
            converted.extend(c.to_lowercase())
        }
        match converted.parse::<char>() {
            Ok(same) if same == c => continue,
            Ok(other) => singles.push((other, other)),
            Err(_) => longer.push(sets.text(&converted)),
        }
        changed.push((c, c));
    }
    // At the end of a word, capital sigma has a small form of its own.
    singles.extend((!upper && chars.contains('Σ')).then_some(('ς', 'ς')));
    longer.push(sets.class(chars.minus(&CharSet::from_ranges(changed)).union(&CharSet::from_ranges(singles))));
    sets.union(longer)
}

pub fn convert(checker: &mut Checker, call: Call, builtin: Builtin) -> Outcome<Typed> {
    let text = call.text(checker, 0)?;
    let converted = checker.sets.map_chars(text, |sets, chars| image(sets, chars, builtin == Builtin::Upper))?;
    call.gives_changed(checker, builtin, Type::Sequence(converted))
}

#[test]
fn no_other_character_has_a_case() {
    let others = CharSet::from_ranges(CASED).complement();
    let cased = others
        .ranges()
        .flat_map(|(first, last)| first..=last)
        .find(|&c| c.to_lowercase().chain(c.to_uppercase()).ne([c, c]));
    assert_eq!(cased, None);
}
