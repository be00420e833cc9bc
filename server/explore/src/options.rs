//! What the caller of [`crate::explore`] may choose.

use std::sync::Arc;

use portent_futures::Budget;

#[derive(Clone)]
pub struct Options {
    pub budget: Budget,
    /// The most states that one search may store.
    pub max_states: u64,
    /// The most MPI calls that it may execute. Passing this counts as reaching the limit on states.
    pub max_steps: u64,
    /// The most bytes that stored states and pending messages may take.
    pub max_memory: usize,
    /// How many threads one size may use. Results do not depend on it.
    pub threads: usize,
    pub reductions: Reductions,
    /// The number of states at which an [`crate::Abstraction`] is first tried.
    pub first_trial_states: usize,
    /// Whether to record [`crate::Exploration::sample`].
    pub sample_run: bool,
    /// Called now and then, from any thread.
    pub progress: Option<ProgressCallback>,
}

pub type ProgressCallback = Arc<dyn Fn(Progress) + Send + Sync>;

/// How far the search of one size has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub size: u32,
    pub states: u64,
    pub steps: u64,
    pub inputs_done: u64,
    pub inputs: u64,
}

/// Ways to visit fewer states. None of them changes whether a model is faulty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reductions {
    /// Take steps that commute with all others without branching, and delay real choices until nothing else can move.
    pub partial_order: bool,
    /// Leave variables that are never read again out of states.
    pub dead_variables: bool,
    /// Identify states that differ by a permutation of interchangeable ranks.
    pub symmetry: bool,
    /// Skip the identical rounds of a counted loop, and try a large search without its counters.
    pub acceleration: bool,
}

impl Reductions {
    pub const ALL: Reductions =
        Reductions { partial_order: true, dead_variables: true, symmetry: true, acceleration: true };
    /// The search that the others are tested against.
    pub const NONE: Reductions =
        Reductions { partial_order: false, dead_variables: false, symmetry: false, acceleration: false };
}

impl Default for Options {
    fn default() -> Options {
        Options {
            budget: Budget::default(),
            max_states: 20_000_000,
            max_steps: u64::MAX,
            max_memory: 1 << 30,
            threads: 1,
            reductions: Reductions::ALL,
            first_trial_states: crate::thresholds::FIRST_TRIAL_STATES.get(),
            sample_run: false,
            progress: None,
        }
    }
}
