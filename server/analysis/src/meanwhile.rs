//! Other work in the time that a slow solver takes.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use portent_futures::Budget;

use crate::STACK_BYTES;

const PATIENCE: Duration = Duration::from_secs(2);

/// Does `work`. Only if that takes long, or a good part of the budget, `other` is done while it goes on.
pub(crate) fn meanwhile<R: Send, O>(
    budget: &Budget,
    work: impl Fn() -> R + Sync,
    other: impl FnOnce() -> O,
) -> (R, Option<O>) {
    let left = budget.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let patience = left.map_or(PATIENCE, |left| PATIENCE.min(left / 4));
    let (working, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
            let _working = working;
            work()
        });
        let Ok(worker) = worker else { return (work(), None) };
        let other = (finished.recv_timeout(patience) == Err(RecvTimeoutError::Timeout)).then(other);
        (worker.join().unwrap_or_else(|panic| resume_unwind(panic)), other)
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn work_that_is_stuck_holds_nothing_else_up() {
        let (spent, both) = (Budget::default().until(Instant::now()), Barrier::new(2));
        assert!(meanwhile(&spent, || both.wait().is_leader(), || both.wait()).1.is_some());
    }
}
