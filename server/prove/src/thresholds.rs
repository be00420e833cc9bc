//! Every limit of the prover, and what happens beyond it.

use portent_futures::Threshold;

/// Statements that one proof executes, with those of callees and unrolled loops. Beyond it, the contract is `unknown`.
pub const MOST_STATEMENTS: usize = 200_000;
/// Depth of calls without contracts. Beyond it, the contract is `unknown`.
pub const DEEPEST_CALL: usize = 400;
/// Depth of a recursion that communicates and has no contract. Beyond it, the contract is `unknown`.
pub const DEEPEST_RECURSION: usize = 8;
/// Statements of one proof. After these, a summary of effects stands for each callee that owes nothing.
pub const MOST_STATEMENTS_IN_DETAIL: Threshold<usize> = Threshold::new(5_000, 5);
/// Rounds of a loop that communicates and has no invariant. A longer loop needs one.
pub const MOST_ROUNDS: i64 = 64;
/// Rounds of a silent loop, or of one whose condition is no constant. A longer loop is not unrolled.
pub const FEW_ROUNDS: Threshold<i64> = Threshold::new(8, 1);
/// Futures that are tried as the invariant of a loop. If none fits, the user must write one.
pub const MOST_GUESSED_INVARIANTS: usize = 3;
/// Unfoldings of a process within itself, to match a callee's future. Beyond it, the match is not proved.
pub const DEEPEST_UNFOLDING: usize = 3;
/// The same, where constants decide the process's conditions.
pub const DEEPEST_CONSTANT_UNFOLDING: usize = 64;
/// Unfoldings of one process with no action between. Beyond it, the contract is `unknown`.
pub const MOST_UNFOLDINGS: usize = 4;
/// The same, where constants decide the process's conditions.
pub const MOST_CONSTANT_UNFOLDINGS: usize = 200;
/// Steps to find the next actions of a future. Beyond it, the contract is `unknown`.
pub const MOST_EXPANSION_STEPS: usize = 50_000;
/// Next actions of a future. With more, the contract is `unknown`.
pub const MOST_HEADS: usize = 1_000;
/// Unfoldings to count a future's collectives. Beyond it, their number is not known.
pub const MOST_COUNTING_UNFOLDINGS: usize = 500;
/// Variables that are tried as the value of a `sum shared`. Further ones are not tried, so the proof may fail.
pub const MOST_CANDIDATES: usize = 8;
/// The same for constants.
pub const MOST_CONSTANTS: usize = 6;
/// The same for the numbers of a choice's branches.
pub const MOST_BRANCHES: usize = 16;
/// The same for combinations of all these.
pub const MOST_SHARED_GUESSES: usize = 128;
/// Ranks in a range of a group. A longer range is untracked.
pub const MOST_LISTED_RANKS: i64 = 64;
/// Fields and variables between a write and the object that it changes. Beyond it, any object may be the one.
pub const LONGEST_PATH: Threshold<usize> = Threshold::new(6, 1);
/// Fields, variables and calls that are followed to find a field's only value. Beyond it, the value is not known.
pub const MOST_SETTLING_STEPS: Threshold<u32> = Threshold::new(400, 4);
/// Elements of an array that are kept one by one. A longer array is one term.
pub const SHORT_ARRAY: i64 = 8;
/// Depth of calls of declared functions. Deeper ones are left to the solver.
pub const DEEPEST_INLINING: usize = 3;
/// Nodes of a term. A larger one gets a name, so that merging paths never doubles anything but names.
pub const LARGEST_TERM: usize = 48;
/// Depth to which a condition is read to see which ranks it lets through. Deeper parts tell nothing.
pub const DEEPEST_CONDITION: usize = 12;
