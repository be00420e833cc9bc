//! Proofs of deadlock freedom for every number of ranks.
//! docs/internals/all-sizes.md states each rule and why it is sound.
//!
//! Invariant: nothing here knows Java, and no bounded check is extrapolated. Whatever is guessed is then verified, so
//! a wrong guess costs a proof and never gives a false one.

mod advice;
mod flatten;
mod logic;
mod outcome;
mod program;
mod rules;
mod suspects;
mod thresholds;

use portent_futures::{Budget, Model};
use portent_smt::Solver;

use logic::{Failure, Reasoner};
pub use outcome::{Gap, Outcome, Phase, Proof};

/// Enough for the deepest process and term that are accepted, in a debug build. A thread that has most of that left
/// needs no second stack, which a cap on memory may not allow.
const STACK_BYTES: usize = 64 << 20;
const LEAST_STACK_BYTES: usize = 60 << 20;

/// Tries to prove the model for every size from 2 that its `requires` clauses permit.
pub fn prove(model: &Model, solver: &mut Solver, budget: &Budget) -> Outcome {
    stacker::maybe_grow(LEAST_STACK_BYTES, STACK_BYTES, || {
        logic::with_fresh_terms(|| attempt(model, &mut Reasoner::new(solver, budget)))
    })
}

fn attempt(model: &Model, reasoner: &mut Reasoner) -> Outcome {
    let (failure, program) = match flatten::flatten(model, reasoner) {
        Ok(program) => match rules::prove(model, &program, reasoner) {
            Ok(proof) => {
                // Running out of time here costs only the suggestion.
                let sizes = suspects::of_properties(&program, &proof.properties, reasoner).unwrap_or_default();
                return Outcome::Proved(Proof { sizes, ..proof });
            }
            Err(failure) => (failure, Some(program)),
        },
        Err(failure) => (failure, None),
    };
    let (span, reason, formulas) = match failure {
        Failure::Interrupted(interrupt) => return Outcome::Interrupted(interrupt),
        Failure::Abandoned(reason) => (model.name.span, reason, Vec::new()),
        Failure::Unproved(unproved) => (unproved.span, unproved.reason, unproved.suspects),
    };
    let span = if span.is_none() { model.name.span } else { span };
    let advice = program.as_ref().and_then(|program| advice::advice(program, &formulas, reasoner));
    match suspects::sizes(model, program.as_ref(), &formulas, reasoner) {
        Ok(sizes) => Outcome::Unproved(Gap { span, reason, advice, sizes }),
        Err(interrupt) => Outcome::Interrupted(interrupt),
    }
}
