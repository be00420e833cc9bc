//! Every limit on the text and the values of futures, and what happens beyond it.

/// Nesting of terms, which keeps every pass over them within the stack. Deeper text is a `syntax` error.
pub const MAX_NESTING: u32 = 200;
/// Errors in one file. After these, one more says that the rest is not read.
pub const MAX_ERRORS: usize = 100;
/// Bytes of a plain comment in which a clause is looked for. A longer clause gets no warning.
pub const LONGEST_CLAUSE: usize = 2_000;
/// Plain comments of a file that are parsed to see whether they are clauses. Later ones are not.
pub const MOST_TRIALS: usize = 256;
/// Nodes of a future once each `sum` is moved to the receive that binds it. A larger one is an error.
pub const MAX_SUNK_NODES: usize = 50_000;
/// Elements of one collection. Evaluating a larger one fails, which makes a model `unknown`.
pub const MAX_ELEMENTS: usize = 1 << 20;
/// The same for the dimensions of a grid.
pub const MAX_DIMENSIONS: usize = 64;
/// Depth of an evaluation. Beyond it, the expression has no known value.
pub const MAX_EVALUATION_DEPTH: u32 = 400;
/// The same for its steps.
pub const MAX_EVALUATION_STEPS: u32 = 2_000_000;
/// Nodes of a sum. A longer one is not simplified.
pub const MAX_SUM_NODES: u32 = 96;
/// Elements of a constant collection. A larger one stays a call, such as `fill(2000, 0)`.
pub const MAX_LITERAL: usize = 64;
/// Depth to which a term is read for its type or bounds. Deeper parts tell nothing.
pub const MAX_LOOK: u32 = 6;
