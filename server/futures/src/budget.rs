//! Cancellation and limits, shared by every long computation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// When a computation must give up. Clones share one cancel flag.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    cancelled: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
}

/// Why a computation stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    Cancelled,
    OutOfTime,
}

impl Budget {
    /// The same cancel flag, with the earlier of the two deadlines.
    pub fn until(&self, deadline: Instant) -> Budget {
        let deadline = self.deadline.map_or(deadline, |own| own.min(deadline));
        Budget { cancelled: self.cancelled.clone(), deadline: Some(deadline) }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Reads the clock, so a hot loop calls it every few thousand steps only.
    pub fn check(&self) -> Result<(), Interrupt> {
        if self.is_cancelled() {
            Err(Interrupt::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Interrupt::OutOfTime)
        } else {
            Ok(())
        }
    }
}
