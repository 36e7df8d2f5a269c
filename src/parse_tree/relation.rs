//! Inclusion, equality and disjointness of two sets of texts, each refuted by a shortest text.

use crate::regular::{Algebra, Search, Term, TooComplex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Subset,
    Equal,
    Disjoint,
}

/// Which of the two sets hold a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    First,
    Second,
    Both,
}

#[derive(Debug)]
pub struct Witness {
    pub text: String,
    pub holder: Holder,
}

impl Relation {
    /// A shortest text that shows the relation not to hold, or `None` if it does.
    pub fn refute(self, algebra: &mut Algebra, first: Term, second: Term) -> Search<Option<Witness>> {
        match self {
            Relation::Subset => outside(algebra, first, second, Holder::First),
            Relation::Disjoint => {
                let shared = algebra.and(first, second);
                outside(algebra, shared, Term::NEVER, Holder::Both)
            }
            Relation::Equal => difference(algebra, first, second),
        }
    }
}

fn outside(algebra: &mut Algebra, part: Term, whole: Term, holder: Holder) -> Search<Option<Witness>> {
    Ok(algebra.counterexample(part, whole)?.map(|word| Witness { text: word.to_string(), holder }))
}

fn difference(algebra: &mut Algebra, first: Term, second: Term) -> Search<Option<Witness>> {
    let ways = [(first, second, Holder::First), (second, first, Holder::Second)];
    let length = |witness: &Witness| witness.text.chars().count() as u32;
    let (found, (part, whole, holder)) = match ways.map(|(part, whole, holder)| outside(algebra, part, whole, holder)) {
        [Ok(a), Ok(b)] => return Ok(a.into_iter().chain(b).min_by_key(length)),
        [Ok(Some(found)), Err(_)] => (found, ways[1]),
        [Err(_), Ok(Some(found))] => (found, ways[0]),
        _ => return Err(TooComplex),
    };
    // One way was too hard, but now only its shorter texts matter.
    let Some(most) = length(&found).checked_sub(1) else { return Ok(Some(found)) };
    let short = algebra.repeat(Term::CHAR, 0, Some(most));
    let part = algebra.and(part, short);
    Ok(outside(algebra, part, whole, holder)?.or(Some(found)))
}
