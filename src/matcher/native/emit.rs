//! Paths as one Cranelift function, with a block for each node.
//!
//! Every block starts at a position no greater than the subject's length, and reads at most `PADDING` bytes from
//! there. That, and the test for room before events are written, is what makes the function safe to call.

use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::condcodes::IntCC::{self, *};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;

use super::call::{Compiled, FULL, GAVE_UP, NO_MATCH};
use super::paths::{Edge, Next, Node, Paths, Position};
use super::plan::{Action, Case, Run};
use super::stops::Stops;
use super::vectors;
use crate::machine_code::{Executable, MEMORY, block_arguments, jump_by_number};
use crate::matcher::alphabet::Alphabet;
use crate::matcher::{ABSENT, Columns, Event, Places};

/// With more cases than this, the unlikely ones go through a jump table.
const MAX_TESTS: usize = 8;
/// Characters from here on are left to the table.
const DECODED: u32 = 0x2_0000;

/// What the code knows at some point.
#[derive(Clone)]
struct Registers {
    at: Value,
    /// Where the next event or this row goes, if the matcher has either.
    log: Option<Value>,
    saved: Vec<Value>,
}

struct Emitter<'e, 'f> {
    code: &'e mut FunctionBuilder<'f>,
    paths: &'e Paths,
    alphabet: &'e Alphabet,
    subject: Value,
    len: Value,
    places: Option<&'e Places>,
    /// The addresses of the places by tag, and of the start and end of the room for events or rows.
    by_tag: Value,
    out: Value,
    limit: Value,
    blocks: Vec<Option<Block>>,
    waiting: Vec<usize>,
    /// The blocks that only return something.
    exits: Vec<(u32, Block)>,
    tables: &'e mut Vec<Box<[u8]>>,
    /// The address of each character's column, once there is such a table.
    columns: Option<i64>,
}

pub fn compile(paths: &Paths, alphabet: &Alphabet, places: Option<&Places>) -> Option<Compiled> {
    paths.nodes[0].as_ref()?;
    let mut writes = paths.explored().flat_map(|(_, node)| &node.edges).flat_map(|edge| &edge.writes);
    assert!(places.is_none_or(|places| writes.all(|&(tag, _)| (tag as usize) < places.by_tag.len())));
    let mut tables = Vec::new();
    let code = Executable::compile(|code, [subject, len, by_tag, out, limit]| {
        for &tag in places.iter().flat_map(|places| &places.optional) {
            let absent = code.ins().iconst(I64, ABSENT as i64);
            code.ins().store(MEMORY, absent, by_tag, place_of(tag));
        }
        let start = Registers { at: code.ins().iconst(I64, 0), log: has_log(places).then_some(out), saved: Vec::new() };
        let (blocks, tables) = (vec![None; paths.nodes.len()], &mut tables);
        let (waiting, exits, columns) = Default::default();
        let mut emitter =
            Emitter { code, paths, alphabet, subject, len, places, by_tag, out, limit, blocks, waiting, exits, tables, columns };
        if let Some((columns, _)) = places.and_then(|places| places.rows.as_ref()) {
            emitter.begin_row(columns, out);
        }
        emitter.enter(0, start);
        while let Some(index) = emitter.waiting.pop() {
            emitter.node(index);
        }
        for (outcome, block) in std::mem::take(&mut emitter.exits) {
            emitter.code.switch_to_block(block);
            emitter.finish(outcome, None);
        }
        true
    })?;
    Some(Compiled::new(code, tables, places))
}

fn has_log(places: Option<&Places>) -> bool {
    places.is_none_or(|places| places.rows.is_some())
}

fn place_of(tag: u32) -> i32 {
    (tag as usize * size_of::<usize>()) as i32
}

impl<'e> Emitter<'e, '_> {
    fn block_with(&mut self, parameters: usize) -> Block {
        let block = self.code.create_block();
        (0..parameters).for_each(|_| _ = self.code.append_block_param(block, I64));
        block
    }

    fn jump(&mut self, block: Block, values: impl IntoIterator<Item = Value>) {
        self.code.ins().jump(block, &block_arguments(values));
    }

    /// Starts a block that has one parameter, and gives that.
    fn arrive(&mut self, block: Block) -> Value {
        self.code.switch_to_block(block);
        self.code.block_params(block)[0]
    }

    /// Goes on if the word is zero. Cranelift lays a branch's second target next, so that is always the likely one.
    fn leave_if(&mut self, condition: Value, elsewhere: Block) {
        let next = self.code.create_block();
        self.code.ins().brif(condition, elsewhere, &[], next, &[]);
        self.code.switch_to_block(next);
    }

    fn require_that(&mut self, left: Value, comparison: IntCC, right: Value, otherwise: Block) {
        let fails = self.code.ins().icmp(comparison.complement(), left, right);
        self.leave_if(fails, otherwise);
    }

    /// Keeps a table for as long as the code lives, and gives its address.
    fn keep(&mut self, table: Box<[u8]>) -> i64 {
        self.tables.push(table);
        self.tables[self.tables.len() - 1].as_ptr().expose_provenance() as i64
    }

    fn look_up(&mut self, table: i64, index: Value) -> Value {
        let address = self.code.ins().iadd_imm_u(index, table);
        self.code.ins().uload8(I64, MEMORY, address, 0)
    }

    fn byte(&mut self, at: Value, offset: i32) -> Value {
        let address = self.code.ins().iadd(self.subject, at);
        self.code.ins().uload8(I64, MEMORY, address, offset)
    }

    fn enter(&mut self, node: usize, Registers { at, log, saved }: Registers) {
        let values: Vec<Value> = [at].into_iter().chain(log).chain(saved).collect();
        let block = self.blocks[node].unwrap_or_else(|| {
            self.waiting.push(node);
            self.block_with(values.len())
        });
        self.blocks[node] = Some(block);
        self.jump(block, values);
    }

    fn exit(&mut self, outcome: u32) -> Block {
        if let Some(&(_, block)) = self.exits.iter().find(|exit| exit.0 == outcome) {
            return block;
        }
        let block = self.code.create_block();
        if outcome != NO_MATCH {
            self.code.set_cold_block(block);
        }
        self.exits.push((outcome, block));
        block
    }

    /// Returns the outcome, below the bytes of the events or rows.
    fn finish(&mut self, outcome: u32, log: Option<Value>) {
        let mut result = self.code.ins().iconst(I64, i64::from(outcome));
        if let Some(log) = log {
            let written = self.code.ins().isub(log, self.out);
            let shifted = self.code.ins().ishl_imm_u(written, 32);
            result = self.code.ins().bor(shifted, result);
        }
        self.code.ins().return_(&[result]);
    }

    fn node(&mut self, index: usize) {
        let (paths, block) = (self.paths, self.blocks[index].expect("it has been entered"));
        let node = paths.nodes[index].as_ref().expect("only explored nodes are entered");
        self.code.switch_to_block(block);
        let (fixed, saved) = self.code.block_params(block).split_at(1 + usize::from(has_log(self.places)));
        let mut registers = Registers { at: fixed[0], log: fixed.get(1).copied(), saved: saved.to_vec() };
        if node.takes_shortcut {
            registers.at = self.shortcut(registers.at);
            return self.follow(paths.resolved(&node.edges[0]), registers, |_, at| at);
        }
        if let Some(run) = paths.run_from(index, self.alphabet) {
            return self.run(&run, registers);
        }
        let width = node.skip_width();
        if let Some(width) = width {
            registers.at = self.skip(registers.at, width, &node.stops);
        }
        let ended = self.block_for(&node.edges[0], node.ended);
        self.require_that(registers.at, UnsignedLessThan, self.len, ended);
        self.switch(node, &paths.cases(node, self.alphabet, width.is_some()), &registers);
        self.follow_from(ended, &node.edges[0], &registers, |_, at| at);
    }

    /// The first stop, or else some position from the subject's length on.
    fn skip(&mut self, from: Value, width: usize, stops: &Stops) -> Value {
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
    fn shortcut(&mut self, from: Value) -> Value {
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

    fn run(&mut self, run: &Run, mut registers: Registers) {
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

    fn switch(&mut self, node: &'e Node, cases: &[Case], registers: &Registers) {
        if cases.is_empty() {
            let impossible = self.exit(GAVE_UP);
            return self.jump(impossible, []);
        }
        let block_for = |case: &Case| match case.action {
            Action::Take(edge) | Action::TakeWide(edge) => self.block_for(edge, case.count),
            Action::Decode => self.new_block(case.count),
        };
        let blocks: Vec<Block> = cases.iter().map(block_for).collect();
        let byte = self.byte(registers.at, 0);
        self.choose(byte, cases, &blocks);
        for (case, block) in cases.iter().zip(blocks) {
            match case.action {
                Action::Take(edge) => self.follow_from(block, edge, registers, |it, at| it.code.ins().iadd_imm_u(at, 1)),
                Action::TakeWide(edge) => self.follow_from(block, edge, registers, |it, at| it.after_wide(at, byte)),
                Action::Decode => {
                    self.code.switch_to_block(block);
                    self.decode(node, byte, registers);
                }
            }
        }
    }

    /// Jumps to the block of the byte's case.
    fn choose(&mut self, byte: Value, cases: &[Case], blocks: &[Block]) {
        let total: usize = cases.iter().map(|case| case.count).sum();
        let likely = cases.iter().take_while(|case| 4 * case.count > total).count();
        let tested = if cases.len() > MAX_TESTS { likely } else { cases.len() - 1 };
        let mut number = None;
        let mut number_of_case = |this: &mut Self| {
            let case_of = |byte| cases.iter().position(|case| case.bytes.contains(byte)).unwrap_or(0) as u8;
            *number.get_or_insert_with(|| {
                let table = this.keep((0..=u8::MAX).map(case_of).collect());
                this.look_up(table, byte)
            })
        };
        for (index, (case, &block)) in (0..).zip(cases.iter().zip(blocks)).take(tested) {
            let differs = match case.bytes.ranges()[..] {
                [(first, last)] if first == last => self.code.ins().icmp_imm_u(NotEqual, byte, i64::from(first)),
                [(first, last)] => {
                    let offset = self.code.ins().iadd_imm_s(byte, -i64::from(first));
                    self.code.ins().icmp_imm_u(UnsignedGreaterThan, offset, i64::from(last - first))
                }
                _ => {
                    let number = number_of_case(self);
                    self.code.ins().icmp_imm_u(NotEqual, number, index)
                }
            };
            if index as usize + 2 == cases.len() {
                self.code.ins().brif(differs, blocks[blocks.len() - 1], &[], block, &[]);
                return;
            }
            let next = self.new_block(cases[index as usize + 1].count);
            self.code.ins().brif(differs, next, &[], block, &[]);
            self.code.switch_to_block(next);
        }
        if let [only] = *blocks {
            return self.jump(only, []);
        }
        let number = number_of_case(self);
        jump_by_number(self.code, number, blocks);
    }

    /// The position after a character beyond ASCII.
    fn after_wide(&mut self, at: Value, first_byte: Value) -> Value {
        /// The lengths, by the high half of the first byte.
        const LENGTHS: i64 = 0x4322_1111_0000_0000;
        let high = self.code.ins().ushr_imm_u(first_byte, 4);
        let (shift, lengths) = (self.code.ins().ishl_imm_u(high, 2), self.code.ins().iconst(I64, LENGTHS));
        let length = self.code.ins().ushr(lengths, shift);
        let length = self.code.ins().band_imm_u(length, 7);
        let after = self.code.ins().iadd(at, length);
        self.code.ins().umin(after, self.len)
    }

    /// Takes a character beyond ASCII by its column.
    fn decode(&mut self, node: &'e Node, first_byte: Value, registers: &Registers) {
        let gave_up = self.exit(GAVE_UP);
        let Some(columns) = self.columns.or_else(|| Some(self.keep(self.alphabet.wide_columns(DECODED)?))) else {
            return self.jump(gave_up, []);
        };
        self.columns = Some(columns);
        let (decoded, mut bits) = (self.block_with(2), first_byte);
        for (length, above, kept) in [(2, 0xe0, 0x7ff), (3, 0xf0, 0xffff), (4, 0xf1, 0x1f_ffff)] {
            let (byte, shifted) = (self.byte(registers.at, length - 1), self.code.ins().ishl_imm_u(bits, 6));
            let low = self.code.ins().band_imm_u(byte, 0x3f);
            bits = self.code.ins().bor(shifted, low);
            let c = self.code.ins().band_imm_u(bits, kept);
            let after = self.code.ins().iadd_imm_u(registers.at, i64::from(length));
            let is_whole = match length {
                4 => self.code.ins().icmp_imm_u(UnsignedLessThan, c, i64::from(DECODED)),
                _ => self.code.ins().icmp_imm_u(UnsignedLessThan, first_byte, above),
            };
            let longer = if length == 4 { gave_up } else { self.code.create_block() };
            self.code.ins().brif(is_whole, decoded, &block_arguments([c, after]), longer, &[]);
            if length < 4 {
                self.code.switch_to_block(longer);
            }
        }
        let (c, after) = (self.arrive(decoded), self.code.block_params(decoded)[1]);
        self.require_that(after, UnsignedLessThanOrEqual, self.len, gave_up);

        let mut counts = vec![None; node.edges.len()];
        for column in self.alphabet.first_wide()..self.alphabet.width() {
            *counts[node.edge_of[column]].get_or_insert(0) += node.taken[column];
        }
        let mut edges: Vec<(usize, usize)> = (0..).zip(counts).filter_map(|(edge, count)| Some((edge, count?))).collect();
        edges.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let rank = |edge: &usize| edges.iter().position(|other| other.0 == *edge).unwrap_or(0) as u8;
        let ranks = self.keep(node.edge_of.iter().map(rank).collect());
        let column = self.look_up(columns, c);
        let rank = self.look_up(ranks, column);
        let edges: Vec<_> = edges.iter().map(|&(edge, count)| (self.paths.resolved(&node.edges[edge]), count)).collect();
        let blocks: Vec<Block> = edges.iter().map(|&(edge, count)| self.block_for(edge, count)).collect();
        let others = self.code.create_block();
        self.code.ins().brif(rank, others, &[], blocks[0], &[]);
        self.code.switch_to_block(others);
        jump_by_number(self.code, rank, &blocks);
        edges.iter().zip(blocks).for_each(|(&(edge, _), block)| self.follow_from(block, edge, registers, |_, _| after));
    }

    fn new_block(&mut self, count: usize) -> Block {
        let block = self.code.create_block();
        if count == 0 {
            self.code.set_cold_block(block);
        }
        block
    }

    /// Where an edge starts that the sample took so often. `follow_from` fills it.
    fn block_for(&mut self, edge: &Edge, count: usize) -> Block {
        match edge.next {
            Next::NoMatch => self.exit(NO_MATCH),
            Next::GiveUp => self.exit(GAVE_UP),
            Next::Arm(_) | Next::Node(..) => self.new_block(count),
        }
    }

    fn follow_from(&mut self, block: Block, edge: &Edge, registers: &Registers, after: impl FnOnce(&mut Self, Value) -> Value) {
        if let Next::Arm(_) | Next::Node(..) = edge.next {
            self.code.switch_to_block(block);
            self.follow(edge, registers.clone(), after);
        }
    }

    /// `after` gives the position after the edge's character.
    fn follow(&mut self, edge: &Edge, mut registers: Registers, after: impl FnOnce(&mut Self, Value) -> Value) {
        self.pass(edge, &mut registers);
        match edge.next {
            Next::Node(next, _) => {
                let at = after(self, registers.at);
                self.enter(next, Registers { at, ..registers });
            }
            Next::Arm(arm) => self.finish(arm, registers.log),
            Next::NoMatch => self.finish(NO_MATCH, None),
            Next::GiveUp => self.finish(GAVE_UP, None),
        }
    }

    /// Writes an edge's tags, and saves its positions.
    fn pass(&mut self, edge: &Edge, registers: &mut Registers) {
        let len = self.len;
        let value = |position| match position {
            Position::Here => registers.at,
            Position::End => len,
            Position::Saved(index) => registers.saved[index],
        };
        let writes: Vec<_> = edge.writes.iter().map(|&(tag, position)| (tag, value(position))).collect();
        let saved = if let Next::Node(_, saved) = &edge.next { saved.iter().copied().map(value).collect() } else { Vec::new() };
        registers.saved = saved;
        let Some(places) = self.places else {
            return registers.log = registers.log.map(|log| self.write_events(&writes, log));
        };
        for (tag, at) in writes {
            match (&places.rows, registers.log) {
                (Some((columns, _)), Some(row)) if tag == columns.end_iteration => {
                    let next = self.code.ins().iadd_imm_u(row, row_bytes(columns));
                    self.begin_row(columns, next);
                    registers.log = Some(next);
                }
                (Some((columns, _)), Some(row)) if let Some(half) = columns.half_of(tag) => {
                    self.code.ins().store(MEMORY, at, row, place_of(half as u32));
                }
                _ => _ = self.code.ins().store(MEMORY, at, self.by_tag, place_of(tag)),
            }
        }
    }

    /// Gives the end of so many bytes of the room, and goes on only if they are there.
    fn require_room(&mut self, from: Value, bytes: i64) -> Value {
        let (end, full) = (self.code.ins().iadd_imm_u(from, bytes), self.exit(FULL));
        self.require_that(end, UnsignedLessThanOrEqual, self.limit, full);
        end
    }

    /// Gives where the next event goes.
    fn write_events(&mut self, events: &[(u32, Value)], first: Value) -> Value {
        if events.is_empty() {
            return first;
        }
        let end = self.require_room(first, (events.len() * size_of::<Event>()) as i64);
        for (offset, &(tag, at)) in (0..).step_by(size_of::<Event>()).zip(events) {
            let tag = self.code.ins().iconst(I32, i64::from(tag));
            self.code.ins().store(MEMORY, tag, first, offset + std::mem::offset_of!(Event, tag) as i32);
            self.code.ins().store(MEMORY, at, first, offset + std::mem::offset_of!(Event, at) as i32);
        }
        end
    }

    fn begin_row(&mut self, columns: &Columns, row: Value) {
        self.require_room(row, row_bytes(columns));
        for (column, _) in (0..).zip(&columns.binders).filter(|(_, (_, is_optional))| *is_optional) {
            let absent = self.code.ins().iconst(I64, ABSENT as i64);
            self.code.ins().store(MEMORY, absent, row, place_of(2 * column + 1));
        }
    }
}

fn row_bytes(columns: &Columns) -> i64 {
    (columns.binders.len() * size_of::<[usize; 2]>()) as i64
}
