//! Every limit on the work for one model or one quick fix that is no setting, and what happens beyond it.

use std::time::Duration;

/// Sizes in a row that are tried against a program's own guard. After these, only squares, powers of two and the
/// numbers that the guard names are.
pub const GUARD_RUN: usize = 128;
/// The largest such square or power. If no size is admitted, the model is `unknown`.
pub const LARGEST_GUARDED_SIZE: u32 = 4096;
/// The least time for each of: finding an admitted size, the proof for every size, and the sizes that it suggests. When
/// it is over, the verdict stays what the bounded check made it.
pub const EXTRA_TIME: Duration = Duration::from_secs(10);
/// Time to prepare the offer to annotate a method. A slower method is left to `portent infer`.
pub const OFFER_TIME: Duration = Duration::from_secs(5);
/// Time to check a quick fix before it is offered. A slower one is offered untried.
pub const TRIAL_TIME: Duration = Duration::from_secs(1);
/// Results of older versions that a cache keeps, so that undoing an edit finds them. Older ones are computed again.
pub const SPARE_CACHE_ENTRIES: usize = 16;
/// States of the search with one rank, which only adds a note. Beyond it, there is no note.
pub const ONE_RANK_STATES: u64 = 1_000;
