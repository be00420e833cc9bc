//! Real runs: compiling a program, starting its ranks, and recording or steering their MPI calls.
//!
//! A [`Build`] is the compiled program, in which each MPI call goes through the recorder in `java/`. Starting it gives a
//! [`Run`]. Its [`Recording`] can be written as a future for the explorer, and compared with the inferred future.
//!
//! Invariant: nothing here reads Java's syntax, or changes a file outside its own scratch folder.

mod build;
mod call;
mod conformance;
mod future;
mod instrument;
mod launch;
mod monitor;
mod recording;
mod settlement;
mod site;
mod steering;
mod thresholds;
mod toolchain;
mod wire;

pub use build::{Build, Locator, Source};
pub use conformance::{Conformance, Misreading};
pub use launch::{Job, Streams};
pub use monitor::{Failure, Outcome, Position, Run};
pub use recording::Recording;
pub use steering::Steering;
pub use toolchain::library_name;
