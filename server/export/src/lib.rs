//! Exports of a model at one size, to mCRL2 and to Promela.
//!
//! A model is first lowered to a [`program::Program`] of a few operations on ints, which each back end writes out beside
//! its own statement of MPI's network.
//!
//! Invariant: nothing here knows Java or shares code with the explorer, so the exports are an independent check on it.

mod lower;
mod mcrl2;
mod program;
mod promela;
mod thresholds;

use portent_futures::{Model, Undecided};
pub use thresholds::MAX_SIZE;

/// `F^N || Network || Bcast || Barrier`, with the formulas to check in comments at its end.
pub fn mcrl2(model: &Model, size: u32) -> Result<String, Undecided> {
    lower::lower(model, size).map(|program| mcrl2::write(&program))
}

pub fn promela(model: &Model, size: u32) -> Result<String, Undecided> {
    lower::lower(model, size).map(|program| promela::write(&program))
}
