//! Proofs of deadlock freedom for every number of ranks.
//!
//! Invariant: nothing here knows Java, and no bounded check is extrapolated.

mod outcome;

pub use outcome::{Gap, Outcome, Phase, Proof};
