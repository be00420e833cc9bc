//! Every limit of slicing, and what happens beyond it.

use portent_futures::Threshold;

/// Rounds of silent loops behind a value that steers communication. A costlier value is guessed.
pub const MOST_WORK: Threshold<f64> = Threshold::new(20_000.0, 4.0);
/// Rounds of silent loops behind a count or a check. A costlier one is left out, and is an assumption.
pub const MOST_OPTIONAL_WORK: Threshold<f64> = Threshold::new(1_000.0, 2.0);
/// Rounds of a communicating loop. In a longer loop, a count or a check that uses the counter is left out, and is an
/// assumption, so that the search can skip rounds.
pub const MOST_COUNTED_ROUNDS: Threshold<f64> = Threshold::new(2_000.0, 2.0);
/// Elements of an array. Those of a longer one are untracked, and a check that needs them is an assumption.
pub const LONGEST_TRACKED_ARRAY: Threshold<f64> = Threshold::new(1024.0, 2.0);
/// The same for an array that a silent loop fills with tracked values.
pub const LONGEST_TABLE: Threshold<f64> = Threshold::new(4096.0, 2.0);
/// Values that untracked tests in a row can give one variable. Beyond it, the variable is guessed.
pub const MOST_OUTCOMES: Threshold<f64> = Threshold::new(16_384.0, 2.0);
/// How many times a silent loop counts towards the limits above when a communicating loop surrounds it.
pub const REPEATS: f64 = 10.0;
/// Changing an array counts as one round for this many of its elements.
pub const ELEMENTS_PER_ROUND: f64 = 64.0;
/// The same for a loop that only assigns elements, and that no communicating loop surrounds.
pub const ELEMENTS_PER_ROUND_IN_PLACE: f64 = 1024.0;
/// A round that builds up an untracked value counts as this many rounds.
pub const UNTRACKED_ROUND: f64 = 500.0;
/// The number of ranks, and the size of an untracked number, for which rounds are estimated.
pub const NOMINAL_SIZE: f64 = 8.0;
/// Passes of that estimate: enough for a value to go through a loop and a message. Later growth is not counted.
pub const N_SWEEPS: usize = 3;
/// Elements of an array that are followed one by one. A longer array is followed as a whole.
pub const LONGEST_SPLIT: Threshold<usize> = Threshold::new(16, 1);
/// Nodes of an expression. A larger one gets a name, so that no chain of assignments grows without bound.
pub const HEAVIEST: Threshold<usize> = Threshold::new(48, 8);
/// Paths that meet in one conditional expression. With more, the value is passed to a process instead.
pub const MOST_CASES: Threshold<usize> = Threshold::new(40, 2);
/// Runs of a loop's body to find what it changes. After these, all that it assigns is taken to change.
pub const MOST_ATTEMPTS: Threshold<usize> = Threshold::new(8, 2);
/// Patterns of constants for which one subroutine is sliced. For a further call, the constants that differ become parameters.
pub const MOST_SPECIALISATIONS: Threshold<usize> = Threshold::new(2, 1);
/// Steps for which the sides of an `if` are compared. Longer sides are taken to differ, and the `if` stays.
pub const MOST_COMPARED_STEPS: Threshold<usize> = Threshold::new(400, 2);
/// Guesses in a row, each of which nests the rest. After these, the rest becomes a process of its own.
pub const MOST_NESTED_GUESSES: Threshold<usize> = Threshold::new(16, 2);
/// Nesting of a term. Below it, what follows is called as a process and not written in place.
pub const DEEPEST_IN_PLACE: Threshold<usize> = Threshold::new(24, 2);
/// Nested cases that are told apart to see that a silent loop or recursion ends. With more, that is an assumption.
pub const MOST_RANKED_BRANCHES: u32 = 8;
/// Inequalities that are kept in each of those cases. Further ones are dropped, so the end may be an assumption.
pub const MOST_INEQUALITIES: usize = 64;
/// Rounds of silent loops that a deep trial runs only to make a check in them. A longer loop has its first and last checked.
pub const MOST_DEEP_CHECK_WORK: f64 = 200_000.0;
/// Checks that a trial makes in place of one nest of silent loops. The others are made only if the loops are run.
pub const MOST_SAMPLES: usize = 96;
/// Ranks of a trial, which is how it knows that a product of ranks cannot overflow. A larger size gets no trial.
pub const LARGEST_TRIAL_SIZE: u32 = 99;
/// Tests on the program's input that are decided for one count or check. With more, it is left out, and is an assumption.
pub const MOST_FLAGS: usize = 4;
/// Formulas that are stated to settle the checks which a model leaves out. Further checks stay assumptions.
pub const MOST_OBLIGATIONS: usize = 48;
/// Facts in one such formula, the nearest first. It is stated without the others.
pub const MOST_FACTS: usize = 120;
/// Steps back along a path condition in which those facts are sought. Earlier ones are not used.
pub const LONGEST_PATH: usize = 2000;
/// Nesting of what a round adds to a variable. A deeper one gives no bound on the variable.
pub const DEEPEST_INCREMENT: u32 = 8;
