//! Every limit of inference from Java to a skeleton, and what happens beyond it.

use portent_futures::Threshold;

/// Passes over the program while what references point to is learnt. Beyond it, the model is `unknown`.
pub const MOST_PASSES: usize = 60;
/// Statements of the skeleton, with calls written out. Beyond it, the model is `unknown`.
pub const MOST_STATEMENTS: usize = 600_000;
/// Depth of calls, recursion apart. A deeper call is `unknown`.
pub const DEEPEST_CALL: usize = 100;
/// Depth of lambdas that call each other. A deeper call is `unknown`.
pub const DEEPEST_LAMBDA: usize = 8;
/// Stages of one stream. A longer stream, which only a loop or a recursion builds, is `unknown`.
pub const STREAM_DEPTH: Threshold<u32> = Threshold::new(12, 2);
/// Expressions of a silent method, with its calls written out. A summary of effects stands for a larger one.
pub const LARGEST_INLINED: Threshold<usize> = Threshold::new(4_000, 5);
/// Statements of one pass. Beyond it, the program is large: its silent methods are summarised until slicing asks for them.
/// The verdict lists what a summary skips as assumptions, and there are no trials.
pub const MOST_STATEMENTS_INLINED: Threshold<usize> = Threshold::new(30_000, 20);
/// Expressions of a silent method of a large program, with its calls written out. A larger one is inlined only if asked for.
pub const LARGEST_INLINED_UNASKED: Threshold<usize> = Threshold::new(60, 5);
/// Statements of a method that communicates, in a program that is large even with its summaries. One translation of a
/// larger method serves many calls, which then share its objects.
pub const LARGEST_UNSHARED: Threshold<usize> = Threshold::new(300, 0);
/// Translations of such a method for different objects. Calls on further objects share the last.
pub const MOST_TRANSLATIONS: Threshold<usize> = Threshold::new(16, 1);
/// Times that a large program is translated again with the methods that slicing asked for. After these, they stay summaries.
pub const MOST_DEMANDS: usize = 8;
/// Variables that threads share and whose values are followed. A further one is untracked at each read.
pub const MOST_CELLS: Threshold<usize> = Threshold::new(12, 1);
/// Elements of an array for whose change a thread may be waiting. A longer one is followed only if slicing asks for it.
pub const LONGEST_AWAITED_ARRAY: i64 = 8;
/// Statements of one pass. Beyond it, allocation sites whose objects mix are merged into one, which is quicker.
pub const HEAVY_PASS: Threshold<usize> = Threshold::new(12_000, 50);
/// Objects that one place may point to. From this many on, a heavy pass merges their allocation sites.
pub const FEWEST_MERGED_SITES: Threshold<usize> = Threshold::new(3, 2);
/// Items that a library's loop visits. Up to it the loop is written out, and beyond it stays a loop.
pub const MOST_UNROLLED: Threshold<i64> = Threshold::new(4, 0);
/// Fields in a name such as `this.grid.rows`. A written annotation cannot name a value that lies deeper.
pub const DEEPEST_PATH: u32 = 2;
/// Characters of a string literal. Of a longer one, only the length is tracked.
pub const LONGEST_TEXT: Threshold<usize> = Threshold::new(1024, 2);
/// Levels of fields of an object in a message. Deeper fields are untracked for the receiver.
pub const SENT_OBJECT_DEPTH: Threshold<u32> = Threshold::new(3, 1);
/// Objects of one message that are searched for one that is not serialisable. The others are assumed to be.
pub const MOST_SERIALISED_OBJECTS: Threshold<u32> = Threshold::new(64, 1);
/// Requests of a `waitAll` that give back buffers which the model does not watch. Uses of the others' are assumed safe.
pub const MOST_RELEASED: i64 = 64;
/// Levels of records within records that `equals` compares. Beyond it, the result is untracked.
pub const EQUALITY_DEPTH: Threshold<u32> = Threshold::new(3, 1);
/// Comparators within comparators. Beyond it, the order is untracked.
pub const COMPARATOR_DEPTH: Threshold<u32> = Threshold::new(6, 1);
/// Collectors within collectors. Beyond it, the result is untracked.
pub const COLLECTOR_DEPTH: Threshold<u32> = Threshold::new(4, 1);
/// Sublists of sublists that a change is followed through. Beyond it, the underlying list is untracked.
pub const VIEW_DEPTH: Threshold<u32> = Threshold::new(2, 1);
/// Lists that one view may be a view of. With more, a change through it leaves them untracked.
pub const MOST_OWNERS: Threshold<usize> = Threshold::new(3, 1);
/// Variables through which a string is traced to show that it is ASCII. Beyond it, its bytes are untracked.
pub const ASCII_DEPTH: u32 = 2;
/// Inputs of one program that trials give values to. Further ones stay untracked.
pub const MOST_INPUTS: usize = 32;
/// Arguments that a trial gives. A program that needs more turns every trial away.
pub const MOST_ARGUMENTS: usize = 8;
/// Trials of one program. The less ordinary inputs are then not tried.
pub const MOST_TRIALS: usize = 40;
/// Statements of all trials of one program together. A large program gets fewer trials, but at least two.
pub const MOST_TRIAL_STATEMENTS: usize = 60_000;
/// Constants of the program that a trial's inputs go beyond. Larger ones than these are not passed.
pub const MOST_TRIED_LIMITS: usize = 4;
/// The largest such constant. A fault that needs a larger input is not found by a trial.
pub const LARGEST_TRIED_INPUT: i64 = 5_000;
/// The largest constant of which a trial gives a multiple. A fault that needs a multiple of a larger one is not found.
pub const LONGEST_TRIED_PERIOD: i64 = 128;
/// Up to this size, trials use the same amounts of work. Above it, they stop at the first size that fails.
pub const LARGEST_SMALL_TRIAL: u32 = 6;
