//! A shortcut through a greedy loop.
//!
//! In `/.*/ " " last`, every space starts a thread that the next one replaces. The loop's own thread outranks all the
//! others, and would rather stay than leave. So if it can succeed from some later place, the winner passes through that
//! place, and all before it may be skipped. The shortcut lands a few ways out before the loop's end. If the match
//! fails from there, nothing is proved, and the table runs the subject.

use crate::matcher::alphabet::LEAD;
use crate::matcher::dfa::{Dfa, Row, Target, Thread};
use crate::matcher::stride::ByteSet;
use crate::matcher::threads::Stepper;
use crate::pattern::StateId;

#[derive(Clone)]
pub struct Shortcut {
    pub thread: StateId,
    /// The state with that thread alone.
    pub row: Row,
    /// The bytes at which the thread does not put staying first.
    pub ends: ByteSet,
    /// Those at which it stays, but may also leave. Both sets are of ASCII.
    pub exits: ByteSet,
    /// It lands on the exit that is this many from the last, which is 1.
    pub rank: usize,
}

impl Shortcut {
    /// To the last exit, if the thread is such a loop.
    pub fn through(dfa: &mut Dfa, stepper: &mut Stepper, thread: StateId) -> Option<Shortcut> {
        let alone = Thread { state: thread, history: 0 };
        let link = dfa.state_of(stepper, &[alone]).ok().filter(|link| !matches!(link.target(), Target::Final(_)))?;
        let row = dfa.row(link);
        dfa.require(stepper, row, LEAD).ok().filter(|_| dfa.idles(row, 0xc2))?;
        let mut stays = vec![false; dfa.alphabet.first_wide()];
        for (column, stays) in stays.iter_mut().enumerate().skip(LEAD) {
            let cell = dfa.require(stepper, row, column).ok()?;
            *stays = dfa.threads(dfa.row(cell.next)).first() == Some(&alone) && dfa.lineages(cell)[0].tags.is_empty();
        }
        let stays = |byte| stays[dfa.alphabet.of_byte(byte)];
        let exits = ByteSet::of(|byte| stays(byte) && !dfa.idles(row, byte), false);
        (exits.ascii() != 0).then(|| Shortcut {
            thread,
            row,
            ends: ByteSet::of(|byte| !stays(byte), false),
            exits,
            rank: 1,
        })
    }

    pub fn landing(&self, subject: &[u8], from: usize) -> usize {
        let end = (from..subject.len()).find(|&at| self.ends.contains(subject[at])).unwrap_or(subject.len());
        (from..end).rev().filter(|&at| self.exits.contains(subject[at])).nth(self.rank - 1).unwrap_or(from)
    }
}
