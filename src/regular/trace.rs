//! Which marked part of a term each stretch of a word came from.

use std::ops::Range;

use foldhash::HashSet;

use super::term::Node;
use super::{Algebra, Item, Mark, Search, SetId, Term};

/// A marked part of a term, and the stretch of the word that it gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub mark: Mark,
    pub set: Term,
    pub range: Range<usize>,
}

/// A term that must give the word from a position on, and the visit that led here.
type Visit = (Term, usize, Option<usize>);

impl Algebra {
    /// The marked parts in one parse of a word, each after those inside it. Marks within an intersection or a
    /// difference are not seen.
    pub fn trace(&mut self, term: Term, word: &[Item]) -> Search<Vec<Origin>> {
        self.question(|algebra| {
            let (mut visits, mut seen): (Vec<Visit>, _) = (vec![(term, 0, None)], HashSet::default());
            let end = algebra.intern(Node::MarkEnd);
            let mut index = 0;
            while let Some(&(term, at, _)) = visits.get(index) {
                if term == Term::EMPTY && at == word.len() {
                    return Ok(algebra.origins(&visits, index));
                }
                let (head, rest) = algebra.head_and_rest(term);
                let (mut same, mut moves) = (Vec::new(), Vec::new());
                match *algebra.node(head) {
                    Node::Marked(_, body) => same.push(algebra.sequence(&[body, end, rest])),
                    _ => algebra.unfold(term, &mut same, &mut moves)?,
                }
                let after = word.get(at).map_or(Ok(Vec::new()), |item| algebra.targets_on(&moves, item))?;
                let next = same.into_iter().map(|term| (term, at)).chain(after.into_iter().map(|term| (term, at + 1)));
                visits.extend(next.filter(|&place| seen.insert(place)).map(|(term, at)| (term, at, Some(index))));
                index += 1;
            }
            Ok(Vec::new())
        })
    }

    fn targets_on(&mut self, moves: &[(SetId, Term)], item: &Item) -> Search<Vec<Term>> {
        let mut targets = Vec::new();
        for &(set, target) in moves {
            targets.extend(self.holds_item(set, item)?.then_some(target));
        }
        Ok(targets)
    }

    fn origins(&self, visits: &[Visit], last: usize) -> Vec<Origin> {
        let path: Vec<usize> = std::iter::successors(Some(last), |&index| visits[index].2).collect();
        let (mut open, mut origins) = (Vec::new(), Vec::new());
        for &(term, at, _) in path.iter().rev().map(|&index| &visits[index]) {
            match *self.node(self.head_and_rest(term).0) {
                Node::Marked(mark, set) => open.push((mark, set, at)),
                Node::MarkEnd => {
                    origins.extend(open.pop().map(|(mark, set, from)| Origin { mark, set, range: from..at }))
                }
                _ => {}
            }
        }
        origins
    }

    /// How much of a word can be read before no sequence of the term starts that way.
    pub fn viable_length(&mut self, term: Term, word: &[Item]) -> Search<usize> {
        self.question(|algebra| {
            let mut rest = term;
            for (at, item) in word.iter().enumerate() {
                let steps = algebra.step(rest)?;
                let targets = algebra.targets_on(&steps, item)?;
                rest = algebra.union(targets);
                if algebra.is_empty(rest)? {
                    return Ok(at);
                }
            }
            Ok(word.len())
        })
    }
}
