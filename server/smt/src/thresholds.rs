//! Every limit on the use of Z3, and what happens beyond it.

/// Bytes of one answer. After a longer one Z3 counts as failed, and the question as open.
pub const LONGEST_ANSWER: u64 = 1 << 22;
/// Failures of Z3 in a row. After these, questions stay open for a while without its being asked.
pub const MOST_FAILURES: usize = 3;
/// Unfoldings of a recursive function within itself. Deeper calls are uninterpreted, so less can be proved.
pub const FUEL: usize = 2;
/// Dimensions of a grid. With more, its functions are uninterpreted.
pub const MOST_DIMENSIONS: u32 = 8;
/// Elements that are compared one by one. Longer sequences are compared by a quantifier.
pub const LONGEST_LISTED: u32 = 64;
/// Characters of a term. A longer one gets a name.
pub const LONGEST_INLINE_TERM: usize = 48;
/// Elements of a sequence in a counterexample. A longer one is not shown.
pub const LONGEST_SEQUENCE: u8 = 8;
/// Ranks at which a counterexample is looked for by evaluation. Larger sizes are left to Z3.
pub const LARGEST_SIZE: i64 = 1 << 16;
