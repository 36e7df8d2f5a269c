//! Patterns as trees whose choices are ordered, with names already resolved.

use crate::regular::{CharSet, ItemSet, Term};
use crate::syntax::regex::Look;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ordered {
    Item(ItemSet),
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
            Ordered::Item(_) | Ordered::Look(_) | Ordered::Longest(_) => self.clone(),
        }
    }

    /// Whether this pattern, or any inside it, passes a test.
    pub fn contains(&self, test: &impl Fn(&Ordered) -> bool) -> bool {
        test(self)
            || match self {
                Ordered::Sequence(parts) | Ordered::Choice(parts) => parts.iter().any(|part| part.contains(test)),
                Ordered::Repeat { body, .. } | Ordered::Bind { body, .. } => body.contains(test),
                Ordered::Item(_) | Ordered::Look(_) | Ordered::Longest(_) => false,
            }
    }

    pub fn binds(&self) -> bool {
        self.contains(&|part| matches!(part, Ordered::Bind { .. }))
    }

    /// Whether it has an anchor or a word boundary, and so depends on what is around it.
    pub fn looks_around(&self) -> bool {
        self.contains(&|part| matches!(part, Ordered::Look(_)))
    }
}
