//! Cranelift's functions, compiled for this processor and mapped as executable memory.

use std::sync::OnceLock;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, Function, InstBuilder, JumpTableData, MemFlagsData, Signature, Value,
};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use memmap2::{Mmap, MmapMut};

/// For every load and store: it is in bounds, and need not be aligned.
pub const MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();

/// That of an `extern "sysv64"` function which takes so many words and gives one.
pub fn signature(words: usize) -> Signature {
    let word = AbiParam::new(I64);
    Signature { params: vec![word; words], returns: vec![word], call_conv: CallConv::SystemV }
}

pub fn block_arguments(values: impl IntoIterator<Item = Value>) -> Vec<BlockArg> {
    values.into_iter().map(BlockArg::Value).collect()
}

/// Jumps to the block with this number, or else to the last.
pub fn jump_by_number(code: &mut FunctionBuilder, number: Value, blocks: &[Block]) {
    let calls: Vec<_> = blocks.iter().map(|&block| code.func.dfg.block_call(block, &[])).collect();
    let table = code.create_jump_table(JumpTableData::new(calls[calls.len() - 1], &calls[..calls.len() - 1]));
    let number = code.ins().ireduce(I32, number);
    code.ins().br_table(number, table);
}

/// Absent on a processor without the vector and bit instructions that the code is planned around.
fn processor() -> Option<&'static OwnedTargetIsa> {
    static PROCESSOR: OnceLock<Option<OwnedTargetIsa>> = OnceLock::new();
    let describe = || {
        (is_x86_feature_detected!("sse4.2") && is_x86_feature_detected!("bmi1")).then_some(())?;
        let mut flags = settings::builder();
        // The code is written as it should come out, and the optimiser would add half to the wait for it.
        flags.set("opt_level", "none").ok()?;
        flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
        flags.set("unwind_info", "false").ok()?;
        cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
    };
    PROCESSOR.get_or_init(describe).as_ref()
}

/// One function, whose signature is a [`signature`].
pub struct Executable(Mmap);

impl Executable {
    /// `write` starts in the entry block, is given the arguments, and says whether to go ahead. There is no code
    /// where the processor or the system's policy rules it out.
    pub fn compile<const WORDS: usize>(
        write: impl FnOnce(&mut FunctionBuilder, [Value; WORDS]) -> bool,
    ) -> Option<Executable> {
        let processor = processor()?;
        let (mut function, mut scratch) = (Function::new(), FunctionBuilderContext::new());
        function.signature = signature(WORDS);
        let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let arguments = std::array::from_fn(|index| builder.block_params(entry)[index]);
        write(&mut builder, arguments).then_some(())?;
        builder.seal_all_blocks();
        builder.finalize(processor.frontend_config());

        let mut context = Context::for_function(function);
        let compiled = context.compile(&**processor, &mut ControlPlane::default()).map_err(|error| error.inner);
        debug_assert!(compiled.is_ok(), "{:?}", compiled.err());
        let code = compiled.ok().filter(|code| code.buffer.relocs().is_empty())?;
        let mut memory = MmapMut::map_anon(code.code_buffer().len()).ok()?;
        memory.copy_from_slice(code.code_buffer());
        memory.make_exec().ok().map(Executable)
    }

    pub fn entry(&self) -> *const u8 {
        self.0.as_ptr()
    }
}
