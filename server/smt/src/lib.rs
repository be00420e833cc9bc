//! Z3 as a long-lived child process: terms in, verdicts out.
//!
//! Invariant: nothing here knows Java. No failure of Z3 is a panic, or any verdict but [`Verdict::Unknown`].

mod query;
mod solver;

pub use query::{Counterexample, Query, Reason, Variable, Variables, Verdict};
pub use solver::{Options, Solver, find_z3};
