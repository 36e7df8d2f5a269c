//! Whether a pattern means the same when the script runs, where types are erased and opaque values cannot be tested.
//!
//! The subject's type is carried through the pattern from the left, and into each element that the pattern could
//! look at. Wherever the two meet, a sequence test must face only sequences, and an opaque type must hold already.

use foldhash::HashSet;

use super::trees::Part;
use super::{Ordered, ignoring_looks};
use crate::regular::{Algebra, Content, Meeting, Search, Term};

pub enum Breach {
    /// The pattern tests a content that may be opaque.
    Inspects(Meeting),
    /// The pattern names an opaque type that the content need not have.
    Differs(Meeting),
}

pub fn breach(algebra: &mut Algebra, pattern: &Ordered, subject: Term) -> Search<Option<Breach>> {
    algebra.question(|algebra| {
        let (mut pending, mut seen) = (Vec::new(), HashSet::default());
        propagate(algebra, pattern, subject, &mut pending)?;
        pending.reverse();
        while let Some(meeting) = pending.pop() {
            let Meeting { offered, asked, .. } = meeting;
            if asked == Content::WHATEVER || !seen.insert((offered, asked)) {
                continue;
            }
            if asked.is_annotation() {
                if !algebra.is_subcontent(offered, asked)? {
                    return Ok(Some(Breach::Differs(meeting)));
                }
            } else if !algebra.opaque_types(offered.opaque)?.is_empty() {
                return Ok(Some(Breach::Inspects(meeting)));
            } else if matters(algebra, offered.sequences, asked.sequences)? {
                pending.extend(algebra.meetings(offered.sequences, asked.sequences)?);
            }
        }
        Ok(None)
    })
}

fn matters(algebra: &mut Algebra, offered: Term, asked: Term) -> Search<bool> {
    Ok(algebra.mentions_opaque(offered)? || algebra.mentions_opaque(asked)?)
}

/// `rest` is all that the subject can be from where the pattern starts.
fn propagate(algebra: &mut Algebra, pattern: &Ordered, mut rest: Term, found: &mut Vec<Meeting>) -> Search<()> {
    let tests_elements = |part: &Ordered| match part {
        Ordered::Item(set) => set.has_elements() && *set != crate::regular::ItemSet::all(),
        &Ordered::Longest(term) => !algebra.is_plainly_text(term),
        _ => matches!(part, Ordered::Element { .. }),
    };
    if algebra.is_plainly_text(rest) || !pattern.contains(&tests_elements) {
        return Ok(());
    }
    match pattern {
        Ordered::Item(set) | Ordered::Element { set, .. } => {
            let first = algebra.first_items(rest)?;
            for meeting in algebra.item_meetings(&first, set)? {
                let content = meeting.offered.sequences;
                found.push(meeting);
                // The shape alone may have lost a test that decides only what is bound.
                if let Ordered::Element { parts, .. } = pattern
                    && let Some((Part::Content, inner)) = parts.last()
                {
                    propagate(algebra, inner, content, found)?;
                }
            }
        }
        &Ordered::Longest(term) if matters(algebra, rest, term)? => found.extend(algebra.meetings(rest, term)?),
        Ordered::Sequence(parts) => {
            for part in parts {
                propagate(algebra, part, rest, found)?;
                let taken = ignoring_looks(algebra, part);
                rest = algebra.drop_prefix(rest, taken)?;
            }
        }
        Ordered::Choice(branches) => branches.iter().try_for_each(|branch| propagate(algebra, branch, rest, found))?,
        Ordered::Repeat { body, max, .. } => {
            let once = ignoring_looks(algebra, body);
            let earlier = algebra.repeat(once, 0, max.map(|max| max.saturating_sub(1)));
            rest = algebra.drop_prefix(rest, earlier)?;
            propagate(algebra, body, rest, found)?;
        }
        Ordered::Bind { body, .. } => propagate(algebra, body, rest, found)?,
        Ordered::Longest(_) | Ordered::Look(_) => {}
    }
    Ok(())
}
