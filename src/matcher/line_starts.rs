//! Where the next lines start, found many at a time.
//!
//! A search for one line's end mispredicts how long it will take, and the next line cannot start until it is over.
//! This lists the line feeds of a stretch of text with no branch that depends on where they are.

use super::Engine;
use super::scan::Scanner;

const WINDOW: usize = 64;
/// The bytes that are searched at once.
const STRETCH: usize = 64 * WINDOW;

pub struct LineStarts {
    scanner: Scanner,
    found: Vec<u32>,
}

impl Default for LineStarts {
    fn default() -> Self {
        LineStarts { scanner: Scanner::of(Engine::Auto).unwrap_or(Scanner::Portable), found: Vec::new() }
    }
}

impl LineStarts {
    /// Replaces `starts` with `from` and the offsets after the next few line feeds: at least one, if there is any.
    pub fn find(&mut self, text: &[u8], mut from: usize, starts: &mut Vec<u32>) {
        starts.clear();
        starts.push(from as u32);
        while starts.len() == 1 && from < text.len() {
            let mut rest = &text[from..text.len().min(from + STRETCH)];
            let end = from + rest.len();
            match self.scanner {
                Scanner::Portable => {}
                #[cfg(target_arch = "x86_64")]
                Scanner::Avx2(avx2) => {
                    self.found.resize(self.found.len().max(rest.len() + 2), 0);
                    let windows;
                    (windows, rest) = rest.as_chunks::<WINDOW>();
                    let count = avx2.line_ends(windows, from as u32 + 1, &mut self.found);
                    starts.extend_from_slice(&self.found[..count]);
                }
            }
            starts.extend(memchr::memchr_iter(b'\n', rest).map(|at| (end - rest.len() + at + 1) as u32));
            from = end;
        }
    }
}
