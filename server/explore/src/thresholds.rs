//! Every limit of the model checker that decides what it looks at, and what happens beyond it.

use portent_futures::Threshold;

/// Ranks. A larger size is `unknown`.
pub const MAX_SIZE: u32 = 1 << 16;
/// Function calls and rounds of quantifiers in one expression. Beyond it, the run is `unknown`.
pub const MAX_EVALUATION_WORK: u32 = 50_000_000;
/// Depth of function calls. Beyond it, the run is `unknown`.
pub const MAX_FUNCTION_DEPTH: u32 = 20_000;
/// Nesting of an expression. A run that evaluates a deeper one is `unknown`.
pub const MAX_EXPRESSION_DEPTH: u32 = 300;
/// Nesting of a value. A run that builds a deeper one is `unknown`.
pub const MAX_NESTING: u32 = 64;
/// Depth of process calls that have yet to return. Beyond it, the run is `unknown`.
pub const MAX_PROCESS_DEPTH: usize = 1 << 16;
/// Instructions that are tried to see whether a guard rejects a branch. Beyond it, the branch is offered.
pub const MAX_LOOKAHEAD: u32 = 1 << 16;
/// Values of a `sum`. With more, it stands for one untracked value in its range.
pub const MAX_BRANCHES: Threshold<i64> = Threshold::new(256, 2);
/// Complete requests at a `waitsome`. With more, only each alone and all together are tried, which is an assumption.
pub const MAX_SUBSETS_OF: Threshold<usize> = Threshold::new(8, 1);
/// Elements of an unpredicted message that get an untracked value each. A longer message is one such value.
pub const MAX_SEPARATE_ELEMENTS: i64 = 16;
/// Elements of a filled array, or four for each rank if that is more. A longer array is untracked.
pub const MAX_FILL: Threshold<i64> = Threshold::new(4096, 2);
/// Elements of a slice of untracked data that keep their identity. Those of a longer slice are new values, but
/// for what is known of this many at its start.
pub const MAX_SPELT_OUT: i64 = 16;
/// Operations through which an untracked number keeps its relation to its source. Beyond it, the relation is lost.
pub const MAX_VIEWS: Threshold<usize> = Threshold::new(4, 1);
/// Terms of an untracked number that are looked at to relate it to others. A test on a larger one is guessed on its own.
pub const MAX_RELATED_TERMS: usize = 48;
/// Values of an untracked number, on each side of 0, that are tried against a guess at something computed from it. If the
/// guess does not come out one way for all the others, it says nothing about the number.
pub const MAX_SIFTED: i128 = 512;
/// Steps from the values that ranks still hold. The outcome of a test further away is forgotten, and guessed again.
pub const MAX_DISTANCE: u32 = 8;
/// States of a search with loops up to untracked bounds. Beyond it, fewer rounds are followed, which is an assumption.
pub const AFFORDABLE_STATES: Threshold<usize> = Threshold::new(2000, 20);
/// States of a search that polls, once its loops are bounded as tightly as they can be. Beyond it, the ranks poll in
/// step, which is an assumption.
pub const AFFORDABLE_POLLING_STATES: Threshold<usize> = Threshold::new(150_000, 40);
/// The same for a program whose code has no end, so that further states would only show more of its rounds.
pub const AFFORDABLE_ENDLESS_STATES: Threshold<usize> = Threshold::new(8000, 40);
/// Rounds of such a loop beyond the number of ranks. Further rounds are not followed, which is an assumption.
pub const LEAST_EXTRA: usize = 2;
/// Decisions of a run that are looked at to count those rounds. Older ones do not count.
pub const MAX_HISTORY: usize = 4096;
/// Constants that a counter is compared with. Such a loop is not followed up to a larger one.
pub const MAX_THRESHOLD: i64 = 100;
/// The same for a constant by which a counter is divided.
pub const MAX_MODULUS: i64 = 1000;
/// States of a search. At this many, and each time they have grown fourfold, an abstract search is tried in its place.
pub const FIRST_TRIAL_STATES: Threshold<usize> = Threshold::new(625, 2);
/// Bytes of facts about untracked data that count as one such state.
pub const FACT_BYTES_PER_STATE: usize = 4096;
/// Beyond this many states, none is tried any more.
pub const LAST_TRIAL_STATES: usize = 250_000;
/// Such trials. After these, an abstract search may stand for the exact one even if it needs an assumption.
pub const TRIALS_WITHOUT_ASSUMPTION: u32 = 2;
/// The latest guesses that an abstract search keeps, tried in turn. If neither will do, the exact search goes on.
pub const GUESSES_KEPT: [u32; 2] = [1, 4];
/// Values of a variable, beyond one for each rank. With more, the coarser search takes it for a counter.
pub const SPARE_VALUES: usize = 4;
/// Coarser searches that are tried, each with another counter kept. After these, the exact search goes on.
pub const MAX_TRIALS: usize = 4;
/// Restarts with finer classes of ranks. After these, the search does without symmetry.
pub const MAX_REFINEMENTS: u32 = 4;
/// States that are visited after a fault, to tell which choice doomed the run. Beyond it, the search ends.
pub const HINDSIGHT_STATES: u64 = 500;
/// States of the search for a shorter loop to show. Beyond it, the longer trace is shown.
pub const RETRACE_STATES: u64 = 6000;
/// Passes over the graph to tell whether a fault is certain. After these, it is reported as uncertain.
pub const MAX_PASSES: usize = 64;
/// Calls of a trial run that would let the search skip choices. Beyond it, the choices are searched.
pub const MAX_DRAIN_WORK: u64 = 1 << 18;
/// Calls of the trial runs, for all states at one depth, that would let buffering wait. Beyond it, buffering is searched.
pub const MAX_RELEASE_WORK: u64 = 1 << 12;
/// Ranks that are tried as the start of a persistent set. After these, the best set so far is used.
pub const MAX_SEEDS: usize = 3;
/// States at one depth. A wider search does not look for rounds to skip.
pub const MAX_FUNNEL: usize = 8;
/// Length of a path. A shorter one that has never paused is not searched for rounds to skip.
pub const MIN_DEPTH: u64 = 24;
/// Earlier states that are compared to find a repeating round. Older ones are not, so no round is skipped.
pub const MAX_ANCESTORS: usize = 2048;
/// Periods that are tried. If none repeats, no round is skipped.
pub const MAX_CANDIDATES: usize = 3;
/// Steps of a period. A longer one is not skipped.
pub const MAX_PERIOD: u64 = 4096;
/// States of ranks that one run of a period holds. With more, it is not skipped.
pub const MAX_PERIOD_RANKS: usize = 1 << 17;
/// Values that one run of a period records. With more, it is not skipped.
pub const MAX_LOG: usize = 1 << 22;
/// Periods that can be skipped. Fewer are not worth a gap in the trace, and are run.
pub const MIN_PERIODS: u64 = 3;
/// Colours that are tried for a split whose colour is untracked. That there are no more groups is an assumption.
pub const GUESSED_COLOURS: i64 = 3;
