//! What the snapshots of one workspace share: caches, solvers and counters.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use portent_all_sizes::Outcome;
use portent_explore::{Compiled, Exploration};
use portent_futures::Span;
use portent_java::Program;
use portent_prove::{Dependencies, Proof};
use portent_smt::Solver;

use crate::Configuration;
use crate::cache::Cache;
use crate::workers::lock;

pub(crate) struct Engine {
    pub(crate) threads: usize,
    pub(crate) proofs: Cache<u128, Arc<(Dependencies, Proof)>>,
    pub(crate) searches: SearchCaches,
    /// The last program that was built, whose work the next one reuses.
    pub(crate) program: Mutex<Option<Arc<Program>>>,
    solver_options: portent_smt::Options,
    idle_solvers: Mutex<Vec<Solver>>,
    counters: Mutex<Counters>,
}

/// Work that was done rather than found in a cache, since the workspace was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub parses: usize,
    pub proofs: usize,
    /// One for each model and size.
    pub explorations: usize,
    pub all_sizes_proofs: usize,
    /// How many results the caches hold now.
    pub cached: usize,
}

impl Engine {
    pub(crate) fn new(configuration: &Configuration) -> Engine {
        let threads = configuration.threads.or_else(|| std::thread::available_parallelism().ok());
        let mut solver_options = portent_smt::Options::default();
        solver_options.executable = configuration.z3.clone().or(solver_options.executable);
        Engine {
            threads: threads.map_or(1, NonZeroUsize::get),
            proofs: Cache::default(),
            searches: SearchCaches::default(),
            program: Mutex::default(),
            solver_options,
            idle_solvers: Mutex::default(),
            counters: Mutex::default(),
        }
    }

    /// Never waits for a solver that is in use. One whose user panics is dropped, which ends its Z3.
    pub(crate) fn with_solver<R>(&self, work: impl FnOnce(&mut Solver) -> R) -> R {
        let idle = lock(&self.idle_solvers).pop();
        let mut solver = idle.unwrap_or_else(|| Solver::new(self.solver_options.clone()));
        let result = work(&mut solver);
        let mut idle = lock(&self.idle_solvers);
        if idle.len() < self.threads {
            idle.push(solver);
        }
        result
    }

    pub(crate) fn count(&self, counter: impl FnOnce(&mut Counters) -> &mut usize) {
        *counter(&mut lock(&self.counters)) += 1;
    }

    pub(crate) fn counters(&self) -> Counters {
        Counters { cached: self.proofs.len() + self.searches.len(), ..*lock(&self.counters) }
    }
}

#[derive(Default)]
pub(crate) struct SearchCaches {
    pub(crate) explorations: Cache<(Question, u32), (Compiled, Arc<Exploration>)>,
    pub(crate) admitted: Cache<(Question, Vec<u32>), Option<u32>>,
    /// By fingerprint and number of places.
    pub(crate) all_sizes: Cache<(u128, usize), Arc<PlacedOutcome>>,
}

/// With the places of the model that it was found for.
pub(crate) type PlacedOutcome = (Vec<Span>, Outcome);

/// All that decides an exploration, but for its size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Question {
    pub(crate) fingerprint: u128,
    pub(crate) max_states: u64,
    pub(crate) max_memory: usize,
    pub(crate) reductions: [bool; 4],
}

impl SearchCaches {
    pub(crate) fn len(&self) -> usize {
        self.explorations.len() + self.admitted.len() + self.all_sizes.len()
    }

    pub(crate) fn reserve(&self, models: usize, explorations: usize) {
        self.explorations.reserve(explorations + 3 * models);
        self.admitted.reserve(models);
        self.all_sizes.reserve(models);
    }
}
