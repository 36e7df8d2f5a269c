//! Tests of many bytes at once, in Cranelift's vectors, which have sixteen.

use cranelift_codegen::ir::InstructionData::UnaryConst;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I16X8, I32, I64};
use cranelift_codegen::ir::{Endianness, Inst, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::FunctionBuilder;

use crate::machine_code::MEMORY;
use crate::matcher::native::stops::{Blocks, Stops};
use crate::matcher::stride::ByteSet;

pub const WIDTH: usize = 16;

/// Loaded once in a block.
fn constant(code: &mut FunctionBuilder, bytes: [u8; WIDTH]) -> Value {
    let wanted = code.func.dfg.constants.insert(bytes[..].into());
    let loads_it = |&inst: &Inst| matches!(code.func.dfg.insts[inst], UnaryConst { constant_handle, .. } if constant_handle == wanted);
    match code.current_block().and_then(|block| code.func.layout.block_insts(block).find(loads_it)) {
        Some(inst) => code.func.dfg.first_result(inst),
        None => code.ins().vconst(I8X16, wanted),
    }
}

fn load(code: &mut FunctionBuilder, address: Value, offset: usize) -> Value {
    code.ins().load(I8X16, MEMORY, address, offset as i32)
}

/// Lane by lane, whether the byte is in a range of ASCII.
fn within(code: &mut FunctionBuilder, bytes: Value, ranges: [(u8, u8); WIDTH]) -> Value {
    if ranges.iter().all(|(first, last)| first == last) {
        let only = constant(code, ranges.map(|range| range.0));
        return code.ins().icmp(IntCC::Equal, bytes, only);
    }
    // Moves the range to the top of the signed bytes, which leaves one comparison.
    let shift = constant(code, ranges.map(|(_, last)| 0x7f - last));
    let below = constant(code, ranges.map(|(first, last)| 0x7e_u8.wrapping_sub(last - first)));
    let shifted = code.ins().iadd(bytes, shift);
    code.ins().icmp(IntCC::SignedGreaterThan, shifted, below)
}

/// Lane by lane, whether the byte is among these ASCII ones, by the shortest of three methods.
fn among(code: &mut FunctionBuilder, bytes: Value, ascii: u128) -> Value {
    const NIBBLE_STEPS: usize = 8;
    let set = ByteSet::new(ascii, false);
    let ranges = set.ranges();
    let steps: usize = ranges.iter().map(|(first, last)| if first == last { 2 } else { 3 }).sum();
    if steps > 3 && set.unlike.iter().all(|highs| highs.count_ones() <= 1) {
        // The low half of a byte names the only member that it could be. A shuffle gives zero beyond ASCII.
        let member = |low: usize| if set.unlike[low] == 0 { 0x80 } else { set.unlike[low].ilog2() << 4 | low as u32 };
        let named = look_up(code, std::array::from_fn(|low| member(low) as u8), bytes);
        return code.ins().icmp(IntCC::Equal, named, bytes);
    }
    if steps <= NIBBLE_STEPS {
        let tests: Vec<_> = ranges.into_iter().map(|range| within(code, bytes, [range; WIDTH])).collect();
        return any(code, tests);
    }
    let (highs, high) = (look_up(code, set.unlike, bytes), high_halves(code, bytes, 7));
    let bit = look_up(code, std::array::from_fn(|high| 1 << (high % 8)), high);
    let shared = code.ins().band(highs, bit);
    code.ins().icmp(IntCC::Equal, shared, bit)
}

fn any(code: &mut FunctionBuilder, tests: Vec<Value>) -> Value {
    tests.into_iter().reduce(|one, other| code.ins().bor(one, other)).unwrap_or_else(|| constant(code, [0; WIDTH]))
}

fn members(code: &mut FunctionBuilder, bytes: Value, set: ByteSet) -> Value {
    if !set.contains(0x80) {
        return among(code, bytes, set.ascii());
    }
    let others = among(code, bytes, !set.ascii());
    code.ins().bnot(others)
}

/// A bit for each of `width` bytes, from a test of each vector of them by its offset.
fn mask(code: &mut FunctionBuilder, width: usize, test: impl Fn(&mut FunctionBuilder, usize) -> Value) -> Value {
    let part = |offset| {
        let lanes = test(code, offset);
        let bits = code.ins().vhigh_bits(I64, lanes);
        if offset == 0 { bits } else { code.ins().ishl_imm_u(bits, offset as i64) }
    };
    let mut parts: Vec<Value> = (0..width).step_by(WIDTH).map(part).collect();
    while parts.len() > 1 {
        parts = parts.chunks(2).map(|pair| code.ins().bor(pair[0], pair[1])).collect();
    }
    parts[0]
}

/// The high half of each byte, less the bits that are not kept.
fn high_halves(code: &mut FunctionBuilder, bytes: Value, kept: u8) -> Value {
    let little = MemFlagsData::new().with_endianness(Endianness::Little);
    let (pairs, four) = (code.ins().bitcast(I16X8, little, bytes), code.ins().iconst(I32, 4));
    let shifted = code.ins().ushr(pairs, four);
    let (shifted, kept) = (code.ins().bitcast(I8X16, little, shifted), constant(code, [kept; WIDTH]));
    code.ins().band(shifted, kept)
}

fn look_up(code: &mut FunctionBuilder, table: [u8; WIDTH], indexes: Value) -> Value {
    let table = constant(code, table);
    code.ins().x86_pshufb(table, indexes)
}

/// Lane by lane, whether a character of one of the blocks starts there.
fn starts_in(code: &mut FunctionBuilder, firsts: Value, seconds: Value, blocks: &Blocks) -> Value {
    let fifteen = constant(code, [15; WIDTH]);
    let (lows, highs) = (code.ins().band(firsts, fifteen), high_halves(code, firsts, 15));
    let [short, long] = [(blocks.short, 12), (blocks.long, 14)].map(|(table, first_high)| {
        let half = |high| {
            if high == first_high {
                0x0f
            } else if high == first_high + 1 {
                0xf0
            } else {
                0
            }
        };
        let (bits, halves) = (look_up(code, table, lows), look_up(code, std::array::from_fn(half), highs));
        code.ins().band(bits, halves)
    });
    let (bits, quarters) = (code.ins().bor(short, long), high_halves(code, seconds, 3));
    let wanted = look_up(code, std::array::from_fn(|quarter| 0x11 << (quarter % 4)), quarters);
    let (shared, zero) = (code.ins().band(bits, wanted), constant(code, [0; WIDTH]));
    code.ins().icmp(IntCC::NotEqual, shared, zero)
}

/// A bit for each of the 16, 32 or 64 bytes at an address, set if it is a stop.
pub fn stops(code: &mut FunctionBuilder, address: Value, width: usize, stops: &Stops) -> Value {
    let (ascii, beyond) = (stops.bytes.ascii(), stops.bytes.contains(0x80));
    if !stops.reads_ahead() {
        let bits = mask(code, width, |code, offset| {
            let bytes = load(code, address, offset);
            among(code, bytes, if beyond { !ascii } else { ascii })
        });
        return if beyond { code.ins().bxor_imm_u(bits, (u64::MAX >> (64 - width)) as i64) } else { bits };
    }
    let firm = ascii & stops.filter.as_ref().map_or(u128::MAX, |filter| filter.firm.ascii());
    let firm = ByteSet::new(firm, beyond && stops.blocks.is_none());
    mask(code, width, |code, offset| {
        let (bytes, mut tests) = (load(code, address, offset), Vec::new());
        if let Some(filter) = &stops.filter {
            let starts = among(code, bytes, ascii & !firm.ascii());
            tests.push(filter.probes.iter().fold(starts, |likely, probe| {
                let ahead = load(code, address, offset + probe.offset);
                let passes = members(code, ahead, probe.bytes);
                code.ins().band(likely, passes)
            }));
        }
        if let Some(blocks) = &stops.blocks {
            let seconds = load(code, address, offset + 1);
            tests.push(starts_in(code, bytes, seconds, blocks));
        }
        tests.extend((!firm.ranges().is_empty()).then(|| members(code, bytes, firm)));
        any(code, tests)
    })
}

/// Whether any of up to a vector of bytes is outside the ranges of its lane.
pub fn any_outside(code: &mut FunctionBuilder, address: Value, offset: usize, lanes: &[&[(u8, u8)]]) -> Value {
    if lanes.len() <= 8 && lanes.iter().all(|ranges| matches!(ranges, [(first, last)] if first == last)) {
        let wanted = lanes.iter().rev().fold(0, |word, ranges| word << 8 | i64::from(ranges[0].0));
        let word = code.ins().load(I64, MEMORY, address, offset as i32);
        let different = code.ins().bxor_imm_u(word, wanted);
        return code.ins().ishl_imm_u(different, 64 - 8 * lanes.len() as i64);
    }
    let bytes = load(code, address, offset);
    let nth = |n: usize| std::array::from_fn(|lane| lanes.get(lane).map_or((0, 0), |ranges| ranges[n % ranges.len()]));
    let most = lanes.iter().map(|ranges| ranges.len()).max().unwrap_or(1);
    let first = within(code, bytes, nth(0));
    let accepted = (1..most).fold(first, |accepted, n| {
        let more = within(code, bytes, nth(n));
        code.ins().bor(accepted, more)
    });
    let (mut bits, wanted) = (code.ins().vhigh_bits(I32, accepted), (1 << lanes.len()) - 1);
    if lanes.len() < WIDTH {
        bits = code.ins().band_imm_u(bits, wanted);
    }
    code.ins().icmp_imm_u(IntCC::NotEqual, bits, wanted)
}
