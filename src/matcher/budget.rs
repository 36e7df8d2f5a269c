//! The memory that DFAs may take: a cap for each, and one for the process, since a script has many.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Every budget may have this much, whatever the others have taken.
const GUARANTEED: usize = 16 << 10;

/// What is left for all the budgets of the process, beyond their guarantees.
static SHARED: AtomicUsize = AtomicUsize::new(10 << 20);

#[derive(Debug)]
pub struct OverBudget;

pub struct Budget {
    cap: usize,
    spent: usize,
}

impl Budget {
    pub fn new(cap: usize) -> Budget {
        Budget { cap, spent: 0 }
    }

    pub fn spend(&mut self, bytes: usize) -> Result<(), OverBudget> {
        let spent = self.spent + bytes;
        if spent > self.cap {
            return Err(OverBudget);
        }
        let borrowed = spent.saturating_sub(GUARANTEED.max(self.spent));
        SHARED.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(borrowed)).map_err(|_| OverBudget)?;
        self.spent = spent;
        Ok(())
    }

    /// Gives back all that was spent.
    pub fn refund(&mut self) {
        SHARED.fetch_add(std::mem::take(&mut self.spent).saturating_sub(GUARANTEED), Relaxed);
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        self.refund();
    }
}
