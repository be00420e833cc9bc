//! Hoare triples and permissions: does each method do what its contract says, at every rank and size?
//!
//! Invariant: whatever is skipped, bounded or left open by the solver makes the status `Unknown`, or else is among the
//! proof's assumptions.

mod dependencies;
mod execute;
mod facts;
mod future;
mod heap;
mod library;
mod location;
mod logic;
mod matches;
mod operators;
mod proof;
mod prover;
mod thresholds;

pub use matches::with_matches;
pub use proof::{Dependencies, Fix, Match, Proof, Remaining, Status};
pub use prover::Prover;
