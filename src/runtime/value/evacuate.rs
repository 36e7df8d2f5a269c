//! Keeps small texts from pinning big buffers.
//!
//! A script that keeps one word from each block of its input would otherwise keep all of the input. Copying
//! a text whenever it is stored would tax the lists that live for one line, and would miss closures and deep
//! recursion. So instead, now and then, every live value is visited, and the texts of buffers that are mostly
//! dead are moved out of them. No script can tell, since each is replaced by an equal one.

use foldhash::{HashMap, HashSet};

use super::{Block, Value};
use crate::runtime::stop::Outcome;

const CHUNK_BYTES: usize = 4096;

/// A smaller buffer is not worth leaving, and a longer text is not worth packing.
const SMALL_BYTES: usize = 512;

/// Copies small texts that will live long side by side, where they need no header or padding of their own.
#[derive(Default)]
pub struct Packer {
    chunk: Option<Block>,
}

impl Packer {
    pub fn copy(&mut self, bytes: &[u8]) -> Outcome<Value> {
        if bytes.len() > SMALL_BYTES {
            return Value::new_text(bytes);
        }
        let chunk = match &mut self.chunk {
            Some(chunk) if chunk.capacity() - chunk.len() >= bytes.len() => chunk,
            full => full.insert(Block::new(CHUNK_BYTES)?),
        };
        chunk.push(bytes);
        Ok(chunk.text().subtext(chunk.len() - bytes.len()..chunk.len()))
    }

    /// Keys are read at every look-up, so short ones are worth keeping together from the start.
    pub(super) fn for_key(&mut self, key: &Value) -> Outcome<Value> {
        if key.is_text() && key.text_len() <= SMALL_BYTES { self.copy(key.bytes()) } else { Ok(key.clone()) }
    }
}

/// Returns how many values are live, which is what the work was proportional to.
///
/// `roots` must hold every list, map and closure that is in use: none may be borrowed from meanwhile.
pub fn evacuate(mut roots: [&mut [Value]; 2], packer: &mut Packer) -> Outcome<usize> {
    // For each large buffer, how many more live bytes would make it worth keeping.
    let mut shortfalls: HashMap<usize, usize> = HashMap::default();
    let live = visit_texts(&mut roots, |text| {
        if text.pinned_bytes() > SMALL_BYTES {
            let shortfall = shortfalls.entry(text.head.addr().get()).or_insert(text.pinned_bytes() / 3);
            *shortfall = shortfall.saturating_sub(text.text_len());
        }
    });
    shortfalls.retain(|_, shortfall| *shortfall > 0);
    let mut outcome = Ok(live);
    if !shortfalls.is_empty() {
        visit_texts(&mut roots, |text| {
            if shortfalls.contains_key(&text.head.addr().get()) {
                match packer.copy(text.bytes()) {
                    Ok(copy) => *text = copy,
                    Err(stop) => outcome = Err(stop),
                }
            }
        });
    }
    outcome
}

/// Visits each place that holds a text once, and counts the values that it passes.
fn visit_texts(roots: &mut [&mut [Value]; 2], mut visit: impl FnMut(&mut Value)) -> usize {
    let mut seen = HashSet::default();
    let mut count = 0;
    let mut reach = |value: &mut Value, waiting: &mut Vec<Value>| {
        count += 1;
        if value.is_text() {
            visit(value);
        } else if value.is_container() && (value.is_sole_owner() || seen.insert(value.head)) {
            waiting.push(value.clone());
        }
    };
    let mut waiting = Vec::new();
    for root in roots.iter_mut().flat_map(|roots| roots.iter_mut()) {
        reach(root, &mut waiting);
        while let Some(mut container) = waiting.pop() {
            // SAFETY: every owner of the container is under the roots, which are borrowed exclusively, and no
            // value holds itself.
            unsafe { container.visit_children(|child| reach(child, &mut waiting)) };
        }
    }
    count
}
