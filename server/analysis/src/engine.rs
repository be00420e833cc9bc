//! What the snapshots of one workspace share: caches, solvers and counters.

use std::hash::Hash;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use portent_all_sizes::Outcome;
use portent_explore::{Compiled, Exploration};
use portent_futures::{Expr, Span};
use portent_java::Program;
use portent_prove::{Dependencies, Proof};
use portent_smt::Solver;

use crate::cache::Cache;
use crate::files::Needs;
use crate::ledger::Ledger;
use crate::workers::lock;
use crate::{Configuration, Sizes};

pub(crate) struct Engine {
    pub(crate) threads: usize,
    pub(crate) proofs: Results<u128, (Arc<Dependencies>, Arc<Proof>)>,
    pub(crate) searches: SearchCaches,
    /// The last program that was built, whose work the next one reuses.
    pub(crate) program: Mutex<Option<Arc<Program>>>,
    /// Likewise for the part of the workspace that an edited file needs.
    pub(crate) partial_program: Mutex<Option<Arc<Program>>>,
    /// The files that each file needs, from which that part is made.
    pub(crate) needs: Mutex<Needs>,
    /// The results of the last check.
    pub(crate) ledger: Mutex<Arc<Ledger>>,
    /// It is alive while a check works on the files that no edit has touched.
    turn: Mutex<Weak<()>>,
    /// How often the user has asked for a check.
    n_retries: AtomicUsize,
    solver_options: portent_smt::Options,
    idle_solvers: Mutex<Vec<Solver>>,
    counters: Mutex<Counters>,
}

/// Work that was done rather than found in a cache, since the workspace was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub parses: usize,
    /// Files whose words were read to find the files that they need.
    pub scans: usize,
    /// Programs that were linked, of the whole workspace or of a part.
    pub links: usize,
    /// The contracts and models whose last result no longer stood.
    pub jobs: usize,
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
            proofs: Results::default(),
            searches: SearchCaches::default(),
            program: Mutex::default(),
            partial_program: Mutex::default(),
            needs: Mutex::default(),
            ledger: Mutex::default(),
            turn: Mutex::default(),
            n_retries: AtomicUsize::new(0),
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

    /// `None` while another check has the turn. Dropping it passes it on.
    pub(crate) fn take_turn(&self) -> Option<Arc<()>> {
        let mut holder = lock(&self.turn);
        (holder.strong_count() == 0).then(|| Arc::new(())).inspect(|turn| *holder = Arc::downgrade(turn))
    }

    pub(crate) fn allowance(&self, timeout: Duration, sizes: Option<&Sizes>) -> Allowance {
        let sizes = sizes.map(|sizes| sizes.as_slice().to_vec());
        Allowance { timeout, sizes, n_retries: self.n_retries.load(Ordering::Relaxed) }
    }

    /// Work whose time ran out may have been unlucky, on a busy machine.
    pub(crate) fn forget_time_outs(&self) {
        self.n_retries.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn count(&self, counter: impl FnOnce(&mut Counters) -> &mut usize) {
        *counter(&mut lock(&self.counters)) += 1;
    }

    pub(crate) fn counters(&self) -> Counters {
        Counters { cached: self.proofs.0.len() + self.searches.len(), ..*lock(&self.counters) }
    }
}

#[derive(Default)]
pub(crate) struct SearchCaches {
    pub(crate) explorations: Results<(Question, u32), (Compiled, Arc<Exploration>)>,
    pub(crate) admitted: Results<(Question, Vec<u32>), Option<u32>>,
    /// By the sizes that came before.
    pub(crate) further: Results<(Question, Vec<u32>), FurtherSizes>,
    /// For each assumption of a model, whether its obligations are proved.
    pub(crate) settled: Results<Vec<Formulas>, Vec<bool>>,
    /// By fingerprint and number of places.
    pub(crate) all_sizes: Results<(u128, usize), Arc<PlacedOutcome>>,
}

/// With the model that they were explored for.
pub(crate) type FurtherSizes = (Compiled, Vec<Arc<Exploration>>);

/// The premises and the goal of each.
pub(crate) type Formulas = Vec<(Vec<Expr>, Expr)>;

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

/// The time that some work had, and the sizes that shared it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Allowance {
    timeout: Duration,
    sizes: Option<Vec<u32>>,
    n_retries: usize,
}

/// A cache in which a result whose time ran out holds only for the same allowance.
pub(crate) struct Results<K, V>(Cache<(K, Option<Allowance>), V>);

impl<K, V> Default for Results<K, V> {
    fn default() -> Self {
        Results(Cache::default())
    }
}

impl<K: Hash + Eq + Clone, V: Clone> Results<K, V> {
    pub(crate) fn get(&self, key: &K, allowance: &Allowance) -> Option<V> {
        self.0.get(&(key.clone(), None)).or_else(|| self.0.get(&(key.clone(), Some(allowance.clone()))))
    }

    pub(crate) fn insert(&self, key: K, spent: Option<&Allowance>, value: V) {
        self.0.insert((key, spent.cloned()), value);
    }

    pub(crate) fn reserve(&self, live: usize) {
        self.0.reserve(live);
    }
}

impl SearchCaches {
    pub(crate) fn len(&self) -> usize {
        self.explorations.0.len()
            + self.admitted.0.len()
            + self.further.0.len()
            + self.settled.0.len()
            + self.all_sizes.0.len()
    }

    pub(crate) fn reserve(&self, models: usize, pieces: usize) {
        self.explorations.reserve(pieces);
        self.admitted.reserve(models);
        self.further.reserve(models);
        self.settled.reserve(models);
        self.all_sizes.reserve(models);
    }
}
