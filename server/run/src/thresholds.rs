//! The limits on what is kept of a real run.

/// Calls of a run that are kept together. Beyond it, the completed ones are model checked as a piece of their own.
pub const CALLS_PER_PIECE: usize = 20_000;
/// Pieces of a long run that are model checked, besides the last. Further ones are listed as an assumption.
pub const MOST_PIECES: usize = 4;
/// Calls of a run that are compared with the inferred future. A note says so if there are more.
pub const MOST_COMPARED_CALLS: usize = 50_000;
/// Steps of the inferred future that may be tried for each recorded call. Beyond it, `conforms` is left out.
pub const STEPS_PER_COMPARED_CALL: u32 = 200_000;
/// Ways to be at one place of the inferred future. Beyond it, the variables in which they differ become untracked.
pub const MOST_ALTERNATIVES: usize = 16;
/// Calls of each rank that are recorded with their callers. A later call gets them only if it blocks.
pub const CALLS_WITH_STACK: i32 = 1_000;
/// Milliseconds for which all ranks must be blocked, with nothing that can match, before the run counts as hung.
pub const QUIET_MILLISECONDS: u64 = 300;
