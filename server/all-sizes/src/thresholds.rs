//! Every limit of the proof for every size. Beyond any of them the proof may fail, and the model then stays `checked`.

/// Steps to flatten a future. Beyond it, the proof gives up.
pub const MOST_STEPS: usize = 400_000;
/// Depth of a future's calls. Beyond it, the proof gives up.
pub const DEEPEST_FUTURE: usize = 1_000;
/// Loops within loops. With more, the proof gives up.
pub const MOST_NESTED_LOOPS: usize = 5;
/// The last round of a loop that may be written out. A longer loop needs a rule for loops.
pub const MOST_UNROLLED: i64 = 9;
/// Elements of a sequence of numbers. Those of a longer one are not known.
pub const LONGEST_LITERAL: usize = 64;
/// Terms of one proof. With more, the proof gives up.
pub const MOST_TERMS: usize = 1_000_000;
/// Nesting of a term. Beyond it, the proof gives up.
pub const DEEPEST_TERM: u16 = 250;
/// Questions to Z3, a measure that does not depend on the machine. After these, the proof gives up.
pub const MOST_QUERIES: usize = 800;
/// Further questions that each call or loop of the future earns.
pub const QUERIES_PER_ITEM: usize = 6;
/// Questions that Z3 gives up on. After these, the proof does too.
pub const MOST_UNANSWERED: usize = 2;
/// Cases into which a count of ranks is split. Beyond it, the count stays symbolic.
pub const MOST_CASES: usize = 200;
/// Values that are tried as a witness. Further ones are not tried.
pub const MOST_WITNESSES: usize = 12;
/// Rounds in which facts and instances lead to further ones. Later ones are not derived.
pub const LEMMA_ROUNDS: usize = 4;
/// Terms that get a lemma for each pair. With more, those lemmas are left out.
pub const MOST_PAIRED: usize = 16;
/// Instances of quantified facts. Further ones are left out.
pub const MOST_INSTANCES: usize = 400;
/// Orderings between calls that a ranking must satisfy. With more, the rule does not apply.
pub const MOST_EDGES: usize = 150;
/// Collectives that a request stays pending across. With more, the rule does not apply.
pub const MOST_SPANNED: usize = 3;
/// Calls and loops that are looked at to find the next phase. Later ones are not tried with it.
pub const WINDOW: usize = 40;
/// Loops that are tried as the next phase. Later ones are not.
pub const MOST_LOOPS_TRIED: usize = 4;
/// Free choices that may together end a loop. Further ones are not counted on.
pub const MOST_CHOICES: usize = 3;
/// Checks on received values that are tried as an induction from rank to rank. Further ones are not.
pub const MOST_CLAIMS: usize = 8;
/// Failed conditions from which sizes to explore are drawn. Further ones suggest none.
pub const MOST_FORMULAS: usize = 3;
/// Sizes that a failed proof suggests. Further ones are not explored.
pub const MOST_SIZES: usize = 4;
/// Ranks of a suggested size. A larger one is too large to explore, and is not suggested.
pub const LARGEST_SIZE: i64 = 20_000;
