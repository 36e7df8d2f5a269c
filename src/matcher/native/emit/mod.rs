//! Paths as one Cranelift function, with a block for each node.
//!
//! Every block starts at a position no greater than the subject's length, and reads at most `PADDING` bytes from
//! there. That, and the test for room before events are written, is what makes the function safe to call.

mod strides;
mod switch;
mod tags;
mod vectors;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;

use super::call::{Compiled, GAVE_UP, NO_MATCH};
use super::paths::{Edge, Next, Paths};
use crate::machine_code::{Executable, MEMORY, block_arguments};
use crate::matcher::Places;
use crate::matcher::alphabet::Alphabet;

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
        let start = Registers { at: code.ins().iconst(I64, 0), log: has_log(places).then_some(out), saved: Vec::new() };
        let (blocks, tables) = (vec![None; paths.nodes.len()], &mut tables);
        let (waiting, exits, columns) = Default::default();
        let mut emitter = Emitter {
            code,
            paths,
            alphabet,
            subject,
            len,
            places,
            by_tag,
            out,
            limit,
            blocks,
            waiting,
            exits,
            tables,
            columns,
        };
        emitter.begin_tags();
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
        self.require_that(registers.at, IntCC::UnsignedLessThan, self.len, ended);
        self.switch(node, &paths.cases(node, self.alphabet, width.is_some()), &registers);
        self.follow_from(ended, &node.edges[0], &registers, |_, at| at);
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

    fn follow_from(
        &mut self,
        block: Block,
        edge: &Edge,
        registers: &Registers,
        after: impl FnOnce(&mut Self, Value) -> Value,
    ) {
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
}
