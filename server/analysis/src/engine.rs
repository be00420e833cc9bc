//! What the snapshots of one workspace share: caches, solvers and counters.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use portent_java::Program;
use portent_smt::Solver;

use crate::Configuration;
use crate::contracts::ProofCache;
use crate::models::SearchCaches;
use crate::workers::lock;

pub(crate) struct Engine {
    pub(crate) threads: usize,
    pub(crate) proofs: ProofCache,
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
            proofs: ProofCache::default(),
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
