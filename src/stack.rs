//! A stack deep enough for any script. Passes recurse over trees a thousand deep, and the checker through calls too.

/// Only the pages that are touched take memory.
pub const BYTES: usize = 256 << 20;

/// Stays on this thread, which is quicker than starting one and lets `work` borrow what is not `Send`.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    // `stacker` would panic.
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(BYTES + (1 << 20))
        .map_err(|_| format!("cannot reserve {} MB of address space for the stack", BYTES >> 20))?;
    drop(std::hint::black_box(room));
    Ok(stacker::grow(BYTES, work))
}
