//! Where the next lines end, found many at a time.
//!
//! A search for one line's end mispredicts how long it will take, and the next line cannot start until it is over.
//! This lists the line feeds of a stretch of text with no branch that depends on where they are.

use super::Engine;
use super::scan::Scanner;

const WINDOW: usize = 64;
/// The bytes that are searched at once.
const STRETCH: usize = 64 * WINDOW;

pub struct LineEnds {
    scanner: Scanner,
    ends: Box<[u32]>,
}

impl Default for LineEnds {
    fn default() -> Self {
        LineEnds { scanner: Scanner::of(Engine::Auto).unwrap_or(Scanner::Portable), ends: Box::default() }
    }
}

impl LineEnds {
    /// The offsets of the first few line feeds in `text[from..]`, and of none only if it has none.
    pub fn find(&mut self, text: &[u8], mut from: usize) -> &[u32] {
        if self.ends.is_empty() {
            self.ends = vec![0; STRETCH + 2].into();
        }
        let mut count = 0;
        while count == 0 && from < text.len() {
            let stretch = &text[from..text.len().min(from + STRETCH)];
            let mut rest = stretch;
            #[cfg(target_arch = "x86_64")]
            if let Scanner::Avx2(avx2) = self.scanner {
                let windows;
                (windows, rest) = stretch.as_chunks::<WINDOW>();
                count = avx2.line_ends(windows, from as u32, &mut self.ends);
            }
            from += stretch.len();
            for at in memchr::memchr_iter(b'\n', rest) {
                self.ends[count] = (from - rest.len() + at) as u32;
                count += 1;
            }
        }
        &self.ends[..count]
    }
}
