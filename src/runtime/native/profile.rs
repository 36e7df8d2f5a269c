//! What the ops that were taken one at a time were seen to do.

use crate::runtime::bytecode::Op;
use crate::runtime::frame::Frame;

/// One piece that an op writes or pushes.
#[derive(Clone, Copy, Default)]
pub struct Piece {
    pub texts: u32,
    pub ints: u32,
    /// How many of the texts had more than 16 bytes, and more than 32.
    pub longer: [u32; 2],
}

#[derive(Clone, Default)]
pub struct Seen {
    pub runs: u32,
    /// How often its collection was a list.
    pub lists: u32,
    pub pieces: Vec<Piece>,
}

impl Seen {
    pub fn observe(&mut self, op: &Op, frame: &Frame) {
        self.runs += 1;
        if let &(Op::Get { collection, .. }
        | Op::Len { of: collection, .. }
        | Op::NextItem { source: collection, .. }
        | Op::NextPair { sources: [collection, _], .. }) = op
        {
            self.lists += u32::from(frame.get(collection).is_list());
        }
        let pieces = match op {
            Op::Write { pieces } | Op::Print { pieces, .. } => pieces,
            Op::Push { item, .. } => std::slice::from_ref(item),
            _ => return,
        };
        self.pieces.resize(pieces.len(), Piece::default());
        for (seen, &piece) in self.pieces.iter_mut().zip(pieces) {
            let value = frame.get(piece);
            seen.ints += u32::from(value.is_int());
            if value.is_text() {
                seen.texts += 1;
                seen.longer[0] += u32::from(value.text_len() > 16);
                seen.longer[1] += u32::from(value.text_len() > 32);
            }
        }
    }
}
