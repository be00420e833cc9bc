//! Threads for analysis, and the containment of their panics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use portent_futures::{Span, Undecided};

/// The stack that a thread needs to call a [`crate::Snapshot`]. Only the pages that are touched cost memory.
pub const STACK_BYTES: usize = 64 << 20;

/// Maps `items` on up to `threads` threads, this one included. They are begun in order.
pub(crate) fn map<T: Sync, R: Send>(threads: usize, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let results = Mutex::new(Vec::with_capacity(items.len()));
    let drain = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { return };
            let result = work(item);
            lock(&results).push((index, result));
        }
    };
    thread::scope(|scope| {
        (1..threads.min(items.len())).for_each(|_| spawn(scope, drain));
        drain();
    });
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// If the system has no room for another thread, those that exist must do its share.
pub(crate) fn spawn<'scope>(scope: &'scope thread::Scope<'scope, '_>, work: impl FnOnce() + Send + 'scope) {
    drop(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work));
}

/// Turns a panic into a reason for `unknown` at `span`.
pub(crate) fn contain<R>(span: Span, work: impl FnOnce() -> R) -> Result<R, Undecided> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Undecided { span, reason: format!("Portent hit a bug of its own here ({})", message.unwrap_or("a panic")) }
    })
}

/// No lock is held across analysis, so a panic leaves nothing behind one half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_a_panic_costs_one_item() {
        let items: Vec<u32> = (0..20).collect();
        let results =
            map(4, &items, |&item| contain(Span::NONE, || if item == 7 { panic!("seven") } else { item * 2 }));
        assert!(results[7].as_ref().is_err_and(|undecided| undecided.reason.contains("seven")));
        let others: Vec<u32> = results.into_iter().flatten().collect();
        assert_eq!(others, (0..20).filter(|&item| item != 7).map(|item| item * 2).collect::<Vec<_>>());
    }
}
