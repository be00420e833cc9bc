//! Every limit on the work for one model or one quick fix that is no setting, and what happens beyond it.

use std::time::Duration;

/// Sizes in a row that are tried against a program's own guard. After these, only squares, powers of two and the
/// numbers that the guard names are.
pub const GUARD_RUN: usize = 128;
/// The largest such square or power. If no size is admitted, the model is `unknown`.
pub const LARGEST_GUARDED_SIZE: u32 = 4096;
/// Work for all the further sizes of a model that is only `checked`, in MPI calls. A stored state counts as two calls for
/// each rank. The size that passes it, and all larger ones, are not listed as checked.
pub const FURTHER_WORK: u64 = 200_000;
/// Every further size up to this one is tried. Beyond it, only some are.
pub const LAST_SIZE_IN_A_ROW: u32 = 16;
/// The primes and powers of two that are tried beyond that. Other sizes are not.
pub const SAMPLED_SIZES: [u32; 4] = [17, 31, 32, 64];
/// Sizes beyond that row which are tried because the program's own guard admits them. Later ones are not.
pub const NEXT_GUARDED_SIZES: u32 = 2;
/// They are sought up to this multiple of the end of the row, or of the largest size so far. Larger ones are not tried.
pub const GUARD_REACH: u32 = 4;
/// The least time for each of: finding an admitted size, the proof for every size, the sizes that it suggests, and the
/// further sizes. When it is over, the verdict stays what the bounded check made it.
pub const EXTRA_TIME: Duration = Duration::from_secs(10);
/// Time to prepare the offer to annotate a method. A slower method is left to `portent infer`.
pub const OFFER_TIME: Duration = Duration::from_secs(5);
/// Time to try a quick fix. One whose trial takes longer is not offered.
pub const TRIAL_TIME: Duration = Duration::from_secs(5);
/// Results of older versions that a cache keeps, so that undoing an edit finds them. Older ones are computed again.
pub const SPARE_CACHE_ENTRIES: usize = 16;
/// States of the search with one rank, which only adds a note. Beyond it, there is no note.
pub const ONE_RANK_STATES: u64 = 1_000;
/// How long every thread may wait for a solver before one more takes the work that needs none.
pub const SOLVER_PATIENCE: Duration = Duration::from_secs(2);
/// The least share of `--timeout` that inferring a model, or searching one size, gets while other models wait. Work that
/// needs more than its share starts again when theirs is done. In an editor, it is the share of a large workspace's
/// closed files.
pub const LEAST_SHARE: Duration = Duration::from_millis(250);
/// Statements of one translation, for a program of a large workspace that runs no code of an open file. Beyond it, an
/// editor leaves the program unchecked until such a file is opened or the user asks.
pub const MODEST_STATEMENTS: usize = 30_000;
/// The same for the megabytes of one search.
pub const MODEST_SEARCH_MEGABYTES: usize = 24;
/// How long the first report of a check waits for the edited file. After that it has the older results, marked as stale.
pub const FIRST_REPORT_TIME: Duration = Duration::from_secs(1);
/// How often the results for files that are not open are reported.
pub const TICK: Duration = Duration::from_millis(250);
/// A proof that the solver gave up on after this long counts as a time-out. A quicker failure is tried again.
pub const SLOW_FAILURE: Duration = Duration::from_secs(1);
/// Time for the run from which a hover says which ranks make a call. Beyond it, the hover does not say.
pub const HOVER_RUN_TIME: Duration = Duration::from_millis(500);
/// After an edit, the files that it does not affect wait this long for the next one. In a large workspace they are also
/// left out of the reports until then.
pub const TYPING_PAUSE: Duration = Duration::from_millis(150);
/// Sizes beyond the default ones at which trials are made. An exception that needs another size is not found.
pub const FURTHER_TRIAL_SIZES: [u32; 8] = [7, 8, 9, 10, 11, 12, 13, 16];
/// States of one trial, at all its sizes together. Beyond it, the trial ends and has found nothing.
pub const TRIAL_STATES: u64 = 2_000;
/// The same for all the trials of one program. Beyond it, further inputs are not tried.
pub const STATES_OF_ALL_TRIALS: u64 = 8_000;
/// The same for the one trial that runs long silent loops. A rank stores a state every 64 rounds.
pub const DEEP_TRIAL_STATES: u64 = 12_000;
/// Sizes at which that trial is made. It leaves out the larger ones.
pub const DEEP_TRIAL_SIZES: usize = 2;
/// Files of a workspace that an editor always reads whole. In a larger one, the edited file is checked with only the
/// files that it needs, if these are at most half of all.
pub const SMALL_WORKSPACE: usize = 16;
/// Trials in a row that come to code which is not modelled. After these, further inputs are not tried.
pub const MOST_STUCK_TRIALS: usize = 3;
/// Elements of arrays that count as one state of a trial, when the search has copied them.
pub const ELEMENTS_PER_STATE: u64 = 3_000;
/// The same for one unit of the work on further sizes.
pub const ELEMENTS_PER_CALL: u64 = 100;
/// How long a real run must have polled with no message moving, when its time runs out, to reproduce a certain hang.
pub const IDLE_POLLING_TIME: Duration = Duration::from_secs(2);
/// Real runs with other inputs or random numbers, after which a finding says that it was not reproduced.
pub const FURTHER_RUNS: usize = 3;
