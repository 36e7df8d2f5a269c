//! Numbers for the names of elements, which are looked up at every element.

use foldhash::HashMap;

use crate::pattern::trees::Trees;

/// An element's name, numbered among those that the tests mention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Name(pub u32);

impl Name {
    /// Any name that no test mentions.
    const OTHER: Name = Name(0);
}

const RECENT_BITS: u32 = 7;

/// A short name's length, and words from its two ends that between them cover it.
type Print = [u64; 3];

pub struct Names<'t> {
    /// Indexed by `Name`.
    spellings: Vec<Option<&'t str>>,
    numbers: HashMap<&'t [u8], Name>,
    /// Found without a call to compare bytes, which would cost more than the rest of taking an element.
    recent: Box<[(Print, Name); 1 << RECENT_BITS]>,
}

#[inline(always)]
fn print(name: &[u8]) -> Option<Print> {
    fn ends<const N: usize>(name: &[u8], word: impl Fn([u8; N]) -> u64) -> Option<Print> {
        Some([name.len() as u64, word(*name.first_chunk()?), word(*name.last_chunk()?)])
    }
    match name.len() {
        17.. => None,
        8.. => ends(name, u64::from_le_bytes),
        4.. => ends(name, |bytes| u32::from_le_bytes(bytes).into()),
        2.. => ends(name, |bytes| u16::from_le_bytes(bytes).into()),
        _ => ends(name, |[byte]| byte.into()),
    }
}

impl<'t> Names<'t> {
    pub fn new(trees: &'t Trees) -> Self {
        let (mut spellings, mut numbers) = (vec![None], HashMap::default());
        for (name, _) in trees.sequences.iter().flat_map(|test| &test.elements).flat_map(|test| &test.named) {
            numbers.entry(name.as_bytes()).or_insert_with(|| {
                spellings.push(Some(&**name));
                Name(spellings.len() as u32 - 1)
            });
        }
        Names { spellings, numbers, recent: Box::new([([0; 3], Name::OTHER); _]) }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.spellings.len()
    }

    pub fn spelling(&self, name: Name) -> Option<&'t str> {
        self.spellings[name.0 as usize]
    }

    #[inline(always)]
    pub fn number(&mut self, name: &[u8]) -> Name {
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        let Some(print @ [len, first, last]) = print(name) else { return self.look_up(name) };
        let slot = ((first ^ last.rotate_left(29) ^ len).wrapping_mul(SPREAD) >> (u64::BITS - RECENT_BITS)) as usize;
        let [known_len, known_first, known_last] = self.recent[slot].0;
        if (known_len ^ len) | (known_first ^ first) | (known_last ^ last) != 0 {
            self.recent[slot] = (print, self.look_up(name));
        }
        self.recent[slot].1
    }

    #[inline(never)]
    fn look_up(&self, name: &[u8]) -> Name {
        self.numbers.get(name).copied().unwrap_or(Name::OTHER)
    }
}
