//! Patterns as trees whose choices are ordered, with names already resolved.

use super::ignoring_looks;
use super::trees::Part;
use crate::regular::{Algebra, CharSet, ItemSet, Term};
use crate::syntax::regex::Look;

/// What it is worth to find that the end of a pattern cannot fail.
const SHORTCUT_STEPS: u64 = 30_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ordered {
    Item(ItemSet),
    /// One element of `set`, with binders in these parts of it. The content comes last.
    Element {
        set: ItemSet,
        parts: Vec<(Part, Ordered)>,
    },
    Sequence(Vec<Ordered>),
    /// Left first.
    Choice(Vec<Ordered>),
    /// `lists` numbers a repetition whose binders gather lists. Past `min`, an iteration of an unbounded
    /// repetition must consume something.
    Repeat {
        body: Box<Ordered>,
        min: u32,
        max: Option<u32>,
        lazy: bool,
        lists: Option<u32>,
    },
    Bind {
        binder: u32,
        body: Box<Ordered>,
    },
    Look(Look),
    /// A sequence of a type, the longest first.
    Longest(Term),
}

impl Ordered {
    pub fn text(text: &str) -> Self {
        Ordered::Sequence(text.chars().map(|c| Ordered::Item(CharSet::single(c).into())).collect())
    }

    /// `_`: whatever is there, as little as lets the rest match.
    pub fn wildcard() -> Self {
        Ordered::Item(ItemSet::all()).repeated(0, None, true)
    }

    /// `_ P _`, which is what `has` matches.
    pub fn anywhere(self) -> Self {
        Ordered::Sequence(vec![Ordered::wildcard(), self, Ordered::wildcard()])
    }

    /// A repetition that gathers no lists.
    pub fn repeated(self, min: u32, max: Option<u32>, lazy: bool) -> Self {
        Ordered::Repeat { body: Box::new(self), min, max, lazy, lists: None }
    }

    pub fn bound(self, binder: u32) -> Self {
        Ordered::Bind { binder, body: Box::new(self) }
    }

    /// The same pattern with its binders and repeats numbered from these, or with none of them.
    pub fn renumbered(&self, firsts: Option<(u32, u32)>) -> Self {
        let all = |parts: &[Ordered]| parts.iter().map(|part| part.renumbered(firsts)).collect();
        match self {
            Ordered::Sequence(parts) => Ordered::Sequence(all(parts)),
            Ordered::Choice(branches) => Ordered::Choice(all(branches)),
            &Ordered::Repeat { ref body, min, max, lazy, lists } => {
                let lists = lists.zip(firsts).map(|(repeat, (_, first))| first + repeat);
                Ordered::Repeat { body: Box::new(body.renumbered(firsts)), min, max, lazy, lists }
            }
            Ordered::Bind { binder, body } => match firsts {
                Some((first, _)) => body.renumbered(firsts).bound(first + binder),
                None => body.renumbered(None),
            },
            Ordered::Element { set, .. } if firsts.is_none() => Ordered::Item(set.clone()),
            Ordered::Element { set, parts } => {
                let parts = parts.iter().map(|(part, inner)| (part.clone(), inner.renumbered(firsts)));
                Ordered::Element { set: set.clone(), parts: parts.collect() }
            }
            Ordered::Item(_) | Ordered::Look(_) | Ordered::Longest(_) => self.clone(),
        }
    }

    /// Whether this pattern, or any inside it but not inside an element, passes a test.
    pub fn contains(&self, test: &impl Fn(&Ordered) -> bool) -> bool {
        test(self)
            || match self {
                Ordered::Sequence(parts) | Ordered::Choice(parts) => parts.iter().any(|part| part.contains(test)),
                Ordered::Repeat { body, .. } | Ordered::Bind { body, .. } => body.contains(test),
                Ordered::Item(_) | Ordered::Element { .. } | Ordered::Look(_) | Ordered::Longest(_) => false,
            }
    }

    pub fn binds(&self) -> bool {
        self.contains(&|part| matches!(part, Ordered::Bind { .. } | Ordered::Element { .. }))
    }

    /// Whether it has an anchor or a word boundary, and so depends on what is around it.
    pub fn looks_around(&self) -> bool {
        self.contains(&|part| matches!(part, Ordered::Look(_)))
    }

    /// If it is a wildcard, the binders around it.
    pub fn wildcard_binders(&self) -> Option<Vec<u32>> {
        match self {
            Ordered::Bind { binder, body } => Some([vec![*binder], body.wildcard_binders()?].concat()),
            _ => (*self == Ordered::wildcard()).then(Vec::new),
        }
    }

    /// Makes the pattern's last part a wildcard if the subject's type shows that it cannot fail, so that a match
    /// stops before it. That is what keeps `head "," rest@(Item ",")*` from rereading the list at each step.
    pub fn skip_certain_end(&mut self, subject: Term, sets: &mut Algebra) {
        let (mut front, mut last) = (Term::EMPTY, self);
        loop {
            last = match last {
                Ordered::Bind { body, .. } => body,
                Ordered::Sequence(parts) => {
                    let Some((end, before)) = parts.split_last_mut() else { return };
                    let before: Vec<Term> =
                        [front].into_iter().chain(before.iter().map(|part| ignoring_looks(sets, part))).collect();
                    front = sets.sequence(&before);
                    end
                }
                _ => break,
            };
        }
        if matches!(last, Ordered::Item(_)) || *last == Ordered::wildcard() || last.binds() || last.looks_around() {
            return;
        }
        let end = ignoring_looks(sets, last);
        let certain = sets.briefly(SHORTCUT_STEPS, |sets| {
            let rest = sets.drop_prefix(subject, front)?;
            sets.is_subset(rest, end)
        });
        if certain == Ok(true) {
            *last = Ordered::wildcard();
        }
    }
}
