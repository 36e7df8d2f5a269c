//! A stack deep enough for any script. Passes recurse over trees a thousand deep, and the checker through calls too.

/// Only the pages that are touched take memory.
pub const BYTES: usize = 256 << 20;

/// Stays on this thread, which is quicker than starting one and lets `work` borrow what is not `Send`.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    switched(work).ok_or_else(|| format!("cannot reserve {} MB of address space for the stack", BYTES >> 20))
}

/// `stacker` reads the process's memory map here, which is a twentieth of a one-liner's time.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn switched<T>(work: impl FnOnce() -> T) -> Option<T> {
    Some(corosensei::on_stack(corosensei::stack::DefaultStack::new(BYTES).ok()?, work))
}

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
fn switched<T>(work: impl FnOnce() -> T) -> Option<T> {
    // `stacker` would panic.
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(BYTES + (1 << 20)).ok()?;
    drop(std::hint::black_box(room));
    Some(stacker::grow(BYTES, work))
}
