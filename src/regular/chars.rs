//! Sets of Unicode characters, as intervals.

const LAST: u32 = char::MAX as u32;
const SURROGATES: (u32, u32) = (0xD800, 0xDFFF);

/// Sorted inclusive ranges that neither touch nor hold a surrogate, so that equal sets compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CharSet(Vec<(u32, u32)>);

impl CharSet {
    pub fn empty() -> Self {
        CharSet(Vec::new())
    }

    pub fn all() -> Self {
        Self::range('\0', char::MAX)
    }

    pub fn single(c: char) -> Self {
        CharSet(vec![(c.into(), c.into())])
    }

    pub fn range(first: char, last: char) -> Self {
        Self::from_ranges([(first, last)])
    }

    /// The characters of a text.
    pub fn of(text: &str) -> Self {
        Self::from_ranges(text.chars().map(|c| (c, c)))
    }

    /// The union of inclusive ranges, given in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        Self::normalise(ranges.into_iter().map(|(first, last)| (first.into(), last.into())).collect())
    }

    fn normalise(mut ranges: Vec<(u32, u32)>) -> Self {
        ranges.sort_unstable();
        let mut merged: Vec<(u32, u32)> = Vec::with_capacity(ranges.len());
        for (first, last) in ranges {
            let below = (first, last.min(SURROGATES.0 - 1));
            let above = (first.max(SURROGATES.1 + 1), last);
            for (first, last) in [below, above].into_iter().filter(|(first, last)| first <= last) {
                match merged.iter_mut().rev().take(2).find(|known| known.0 <= first && first <= known.1 + 1) {
                    Some(known) => known.1 = known.1.max(last),
                    None => merged.push((first, last)),
                }
            }
        }
        CharSet(merged)
    }

    /// The inclusive ranges, in order. None spans the surrogates.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = (char, char)> + '_ {
        let char_at = |code| char::from_u32(code).expect("a set holds no surrogate");
        self.0.iter().map(move |&(first, last)| (char_at(first), char_at(last)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|(first, last)| (last - first + 1) as usize).sum()
    }

    /// The only member, if there is just one.
    pub fn only(&self) -> Option<char> {
        match self.0[..] {
            [(first, last)] if first == last => char::from_u32(first),
            _ => None,
        }
    }

    pub fn contains(&self, c: char) -> bool {
        let at = self.0.partition_point(|range| range.1 < c.into());
        self.0.get(at).is_some_and(|range| range.0 <= c.into())
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::normalise([&self.0[..], &other.0[..]].concat())
    }

    pub fn intersect(&self, other: &Self) -> Self {
        let (mut left, mut right, mut shared) = (0, 0, Vec::new());
        while let (Some(a), Some(b)) = (self.0.get(left), other.0.get(right)) {
            if a.0.max(b.0) <= a.1.min(b.1) {
                shared.push((a.0.max(b.0), a.1.min(b.1)));
            }
            if a.1 < b.1 { left += 1 } else { right += 1 }
        }
        CharSet(shared)
    }

    pub fn complement(&self) -> Self {
        let mut gaps = Vec::with_capacity(self.0.len() + 1);
        let mut next = 0;
        for &(first, last) in &self.0 {
            if next < first {
                gaps.push((next, first - 1));
            }
            next = last + 1;
        }
        gaps.push((next, LAST));
        Self::normalise(gaps)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.intersect(&other.complement())
    }
}
