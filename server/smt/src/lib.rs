//! Z3 as a long-lived child process: terms in, verdicts out.
//!
//! Invariant: nothing here knows Java. No failure of Z3 is a panic, or any verdict but [`Verdict::Unknown`].

mod child;
mod encode;
mod example;
mod options;
mod query;
mod recursion;
mod refute;
mod session;
mod solver;
mod thresholds;

pub use options::{Options, find_z3};
pub use query::{Counterexample, Query, Reason, Variable, Variables, Verdict};
pub use solver::{ScriptAnswer, Solver};

/// Runs one level of a recursion, on a new stack if this one is nearly full. Chains of named terms have no depth limit.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
