//! Taking many bytes at once: skips, runs and the shortcut.

use cranelift_codegen::ir::condcodes::IntCC::*;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, Registers, vectors};
use crate::machine_code::block_arguments;
use crate::matcher::native::paths::{Next, Position};
use crate::matcher::native::plan::Run;
use crate::matcher::native::stops::Stops;

impl Emitter<'_, '_> {
    /// The first stop, or else some position from the subject's length on.
    pub(super) fn skip(&mut self, from: Value, width: usize, stops: &Stops) -> Value {
        let (again, found) = (self.block_with(1), self.code.create_block());
        self.jump(again, [from]);
        let at = self.arrive(again);
        let address = self.code.ins().iadd(self.subject, at);
        let mask = vectors::stops(self.code, address, width, stops);
        let distance = self.code.ins().ctz(mask);
        let (stop, next) = (self.code.ins().iadd(at, distance), self.code.ins().iadd_imm_u(at, width as i64));
        // One test for a stop and for the end, or stops in the padding would make it unpredictable.
        let nearer = self.code.ins().umin(stop, self.len);
        let goes_on = self.code.ins().icmp(UnsignedGreaterThanOrEqual, nearer, next);
        self.code.ins().brif(goes_on, again, &block_arguments([next]), found, &[]);
        self.code.switch_to_block(found);
        stop
    }

    /// As `Shortcut::landing`.
    pub(super) fn shortcut(&mut self, from: Value) -> Value {
        const WIDTH: usize = 64;
        let shortcut = self.paths.shortcut.as_ref().expect("a node takes it");
        let mut end = self.len;
        if shortcut.ends.ascii() != 0 {
            let stop = self.skip(from, WIDTH, &Stops::exactly(shortcut.ends));
            end = self.code.ins().umin(stop, self.len);
        }
        let landed = self.block_with(1);
        for _ in 0..shortcut.rank {
            let [again, within, found] = [1, 0, 0].map(|parameters| self.block_with(parameters));
            self.jump(again, [end]);
            let before = self.arrive(again);
            let left = self.code.ins().isub(before, from);
            self.code.ins().brif(left, within, &[], landed, &block_arguments([from]));
            self.code.switch_to_block(within);
            let width = self.code.ins().iconst(I64, WIDTH as i64);
            let taken = self.code.ins().umin(left, width);
            let (start, unused) = (self.code.ins().isub(before, taken), self.code.ins().isub(width, taken));
            let address = self.code.ins().iadd(self.subject, start);
            let exits = vectors::stops(self.code, address, WIDTH, &Stops::exactly(shortcut.exits));
            let exits = self.code.ins().ishl(exits, unused);
            self.code.ins().brif(exits, found, &[], again, &block_arguments([start]));
            self.code.switch_to_block(found);
            let (distance, last) = (self.code.ins().clz(exits), self.code.ins().iadd_imm_s(before, -1));
            end = self.code.ins().isub(last, distance);
        }
        self.jump(landed, [end]);
        self.arrive(landed)
    }

    pub(super) fn run(&mut self, run: &Run, mut registers: Registers) {
        let (start, missed) = (registers.clone(), self.block_for(run.otherwise, 1));
        let end = self.code.ins().iadd_imm_u(start.at, run.lanes.len() as i64);
        self.require_that(end, UnsignedLessThanOrEqual, self.len, missed);
        let address = self.code.ins().iadd(self.subject, start.at);
        let lanes: Vec<_> = run.lanes.iter().map(|lane| &lane.0[..]).collect();
        for (offset, lanes) in (0..).step_by(vectors::WIDTH).zip(lanes.chunks(vectors::WIDTH)) {
            let differs = vectors::any_outside(self.code, address, offset, lanes);
            self.leave_if(differs, missed);
        }
        let mut last = 0;
        for (offset, (_, edge)) in (0..).zip(&run.lanes) {
            let Next::Node(next, saved) = &edge.next else { unreachable!("a lane leads to a node") };
            if edge.writes.iter().map(|write| &write.1).chain(saved).any(|&it| it == Position::Here) {
                registers.at = self.code.ins().iadd_imm_u(start.at, offset);
            }
            self.pass(edge, &mut registers);
            last = *next;
        }
        self.enter(last, Registers { at: end, ..registers });
        self.follow_from(missed, run.otherwise, &start, |_, at| at);
    }
}
