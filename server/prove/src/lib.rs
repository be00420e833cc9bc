//! Hoare triples and permissions: does each method do what its contract says, at every rank and size?
//!
//! Invariant: whatever is skipped, bounded or left open by the solver makes the status `Unknown`, never `Proved`.

mod matches;
mod proof;
mod prover;

pub use matches::with_matches;
pub use proof::{Dependencies, Fix, Match, Proof, Remaining, Status};
pub use prover::Prover;
