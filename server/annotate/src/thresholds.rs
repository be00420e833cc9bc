//! Every limit on writing annotations, and what happens beyond it.

/// Characters of a future in a contract. A longer one is declared as a process.
pub const LONGEST_INLINE_FUTURE: usize = 72;
/// States of the search that compares a written future with the inferred one. What it has not met by then is not
/// compared.
pub const MOST_STATES: u64 = 50_000;
/// Operators and operands of a repeated expression that is declared as a function. A smaller one is written out.
pub const SMALLEST_NAMED_EXPRESSION: usize = 5;
/// Constants of one program that are varied to find them in sums, each at the cost of one more inference. A further one
/// loses its name where it is added to a number.
pub const MOST_VARIED_CONSTANTS: usize = 12;
