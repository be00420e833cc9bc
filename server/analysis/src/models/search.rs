//! The work on one model: exploring sizes and proving all of them, each through a cache.

use std::hash::Hash;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use portent_all_sizes::{Gap, Outcome};
use portent_explore::{Compiled, Exploration, Gravity, Limit, MAX_SIZE, Options, ProgressCallback};
use portent_futures::terms::symbol_type;
use portent_futures::{Assumption, Budget, Expr, MapSpans, Model, Obligation, Printer, Span};
use portent_smt::{Query, Reason, Solver};

use super::further::{Quota, explore_further};
use super::terms;
use crate::engine::{Allowance, Engine, Question, Results};
use crate::thresholds::{EXTRA_TIME, GUARD_RUN, LARGEST_GUARDED_SIZE, ONE_RANK_STATES};
use crate::workers::{contain, lock};
use crate::{Settings, Sizes};

const DEFAULT_SIZES: (u32, u32) = (2, 6);

pub(super) struct Search<'a> {
    pub(super) model: Model,
    compiled: Compiled,
    question: Question,
    pub(super) settings: &'a Settings,
    allowance: Allowance,
    engine: &'a Engine,
    budget: Budget,
    /// By finished explorations. The time limit does not run while the model waits its turn.
    spent: Mutex<Duration>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        model: Model,
        settings: &'a Settings,
        asked: Option<&Sizes>,
        engine: &'a Engine,
        budget: Budget,
    ) -> Search<'a> {
        let printer = Printer::new(120);
        tracing::trace!(target: "model", "\n{}\n{}", printer.definitions(&model.definitions), printer.model(&model));
        let compiled = portent_explore::compile(&model);
        let reductions = settings.reductions;
        let question = Question {
            fingerprint: compiled.fingerprint(),
            max_states: settings.max_states,
            max_memory: settings.max_memory,
            reductions: [
                reductions.partial_order,
                reductions.dead_variables,
                reductions.symmetry,
                reductions.acceleration,
            ],
        };
        let allowance = engine.allowance(settings.timeout, asked);
        Search { model, compiled, question, settings, allowance, engine, budget, spent: Mutex::default() }
    }

    /// The sizes that were asked for, or else the model's own or the default ones, less those that `requires` excludes.
    pub(super) fn sizes(&self, asked: Option<&Sizes>) -> Vec<u32> {
        let (first, last) = self.model.sizes.unwrap_or(DEFAULT_SIZES);
        let sizes =
            asked.map_or_else(|| (first.max(1)..=last.min(MAX_SIZE)).collect(), |asked| asked.as_slice().to_vec());
        sizes.into_iter().filter(|&size| self.admits(size)).collect()
    }

    pub(super) fn admits(&self, size: u32) -> bool {
        self.compiled.admits(size)
    }

    /// `None` if it was given up at `pause`. `most_bytes` lowers the settings' limit on memory.
    pub(super) fn explore(
        &self,
        size: u32,
        threads: usize,
        progress: Option<ProgressCallback>,
        pause: Option<Instant>,
        most_bytes: Option<usize>,
    ) -> Option<Arc<Exploration>> {
        let started = Instant::now();
        let budget = self.budget.until(started + self.settings.timeout.saturating_sub(*lock(&self.spent)));
        let max_memory = most_bytes.unwrap_or(self.settings.max_memory);
        let exploration =
            self.cached(size, &Options { threads, progress, max_memory, ..self.options(budget) }, pause)?;
        *lock(&self.spent) += started.elapsed();
        Some(exploration)
    }

    /// The search of another model with the same settings.
    pub(super) fn of_trial(&self, model: Model, budget: &Budget) -> Search<'a> {
        Search::new(model, self.settings, None, self.engine, budget.clone())
    }

    /// A search that gives up after this many states.
    pub(super) fn within(&self, size: u32, max_states: u64) -> Exploration {
        let options = self.options(self.budget.clone());
        // An abstract search finds no fault, and can only show that there is none.
        self.run(
            size,
            &Options { max_states: options.max_states.min(max_states), first_trial_states: usize::MAX, ..options },
        )
    }

    /// A short search with one rank, if that is none of the sizes that were `done`.
    pub(super) fn alone(&self, done: &[u32]) -> Option<Arc<Exploration>> {
        let options = self.options(self.extra_budget());
        let max_states = options.max_states.min(ONE_RANK_STATES);
        (self.admits(1) && !done.contains(&1)).then(|| self.cached(1, &Options { max_states, ..options }, None))?
    }

    /// Not cached: the run is recorded only on request.
    pub(super) fn sample(&self, size: u32) -> Exploration {
        let budget = self.budget.until(Instant::now() + self.settings.timeout);
        self.run(size, &Options { sample_run: true, ..self.options(budget) })
    }

    /// The smallest size that neither `requires` nor the program's own guard turns away, apart from those `tried`.
    pub(super) fn smallest_admitted(&self, tried: &[u32]) -> Option<u32> {
        let cache = &self.engine.searches.admitted;
        if let Some(known) = cache.get(&(self.question, tried.to_vec()), &self.allowance) {
            return known;
        }
        let options = self.options(self.extra_budget());
        let named = terms::named_sizes(&self.model);
        let is_likely = |size: u32| size.is_power_of_two() || size.isqrt().pow(2) == size || named.contains(&size);
        let beyond = named.iter().copied().filter(|&size| size > LARGEST_GUARDED_SIZE);
        let permitted = (2..=LARGEST_GUARDED_SIZE)
            .chain(beyond)
            .chain([1])
            .filter(|size| !tried.contains(size) && self.admits(*size));
        let mut admitted = None;
        for (_, size) in permitted.enumerate().filter(|&(position, size)| position < GUARD_RUN || is_likely(size)) {
            if options.budget.check().is_err() {
                break;
            }
            // A program that refuses a size stops at once, so a search that needs more states has been let in.
            let probe = self.run(size, &Options { max_states: 1000, ..options.clone() });
            if !probe.turned_away && options.budget.check().is_ok() {
                admitted = Some(size);
                break;
            }
        }
        self.remember(cache, (self.question, tried.to_vec()), admitted, options.budget.check().is_err());
        admitted
    }

    pub(super) fn prove_all_sizes(&self) -> Outcome {
        let cache = &self.engine.searches.all_sizes;
        let places = terms::places(&self.model);
        let key = (self.model.fingerprint(), places.len());
        if let Some(known) = cache.get(&key, &self.allowance) {
            let (old, outcome) = &*known;
            let moved =
                |span| old.iter().position(|&place| place == span).map_or(self.model.name.span, |index| places[index]);
            return with_spans(outcome.clone(), moved);
        }
        let budget = self.extra_budget();
        if let Err(interrupt) = budget.check() {
            return Outcome::Interrupted(interrupt);
        }
        self.engine.count(|counters| &mut counters.all_sizes_proofs);
        let (mut outcome, has_stalled) = self
            .engine
            .with_solver(|solver| (portent_all_sizes::prove(&self.model, solver, &budget), solver.take_stall()));
        let is_cut_short = matches!(outcome, Outcome::Interrupted(_));
        if has_stalled && is_cut_short {
            outcome = Outcome::Unproved(Gap {
                span: Span::NONE,
                reason: Reason::TimedOut.to_string(),
                advice: None,
                sizes: Vec::new(),
            });
        }
        self.remember(cache, key, Arc::new((places, outcome.clone())), is_cut_short);
        outcome
    }

    /// The assumptions all of whose obligations are proved. Those of one assumption stand together.
    pub(super) fn settle<'o>(&self, obligations: &'o [Obligation]) -> Vec<&'o Assumption> {
        let groups = || obligations.chunk_by(|one, next| one.assumption == next.assumption);
        let formulas =
            |group: &[Obligation]| group.iter().map(|own| (own.premises.clone(), own.goal.clone())).collect();
        let (cache, key) = (&self.engine.searches.settled, groups().map(formulas).collect());
        let proved = cache.get(&key, &self.allowance).unwrap_or_else(|| {
            let (budget, mut is_cut_short) = (self.extra_budget(), false);
            let mut is_proved = |solver: &mut Solver, Obligation { premises, goal, .. }: &Obligation| {
                let names = premises.iter().chain([goal]).flat_map(Expr::free_variables);
                let variables = &names.filter_map(|name| Some((name.clone(), symbol_type(&name)?))).collect();
                let definitions = &self.model.definitions;
                let query = Query { definitions, variables, assumptions: premises, goal, show: &[] };
                let answer = solver.try_to_prove(query, &budget);
                is_cut_short |= answer.as_ref().map_or(true, |own| own.as_ref().is_err_and(Reason::is_transient));
                answer == Ok(Ok(true))
            };
            let proved: Vec<bool> = self
                .engine
                .with_solver(|solver| groups().map(|group| group.iter().all(|own| is_proved(solver, own))).collect());
            self.remember(cache, key, proved.clone(), is_cut_short);
            proved
        });
        groups().zip(proved).filter(|(_, is_proved)| *is_proved).map(|(group, _)| &group[0].assumption).collect()
    }

    /// Explores the sizes that a failed proof points at, up to the first with a fault. Those that take too long are left out.
    pub(super) fn follow_up(&self, sizes: impl Iterator<Item = u32>) -> Vec<Arc<Exploration>> {
        let options = self.options(self.extra_budget());
        let mut sizes: Vec<u32> = sizes.filter(|&size| (2..=MAX_SIZE).contains(&size) && self.admits(size)).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let mut explorations = Vec::new();
        for size in sizes {
            let Some(exploration) = self.cached(size, &options, None) else { continue };
            let is_faulty = exploration.faults.iter().any(|fault| fault.gravity > Gravity::Remark);
            if is_faulty || exploration.is_decided() {
                explorations.push(exploration);
            }
            if is_faulty {
                break;
            }
        }
        explorations
    }

    /// The sizes beyond the `known` ones that are cheap to decide.
    pub(super) fn further(&self, known: &[Arc<Exploration>]) -> Vec<Arc<Exploration>> {
        let cache = &self.engine.searches.further;
        let key = (self.question, known.iter().map(|own| own.size).collect());
        if let Some((old, found)) = cache.get(&key, &self.allowance) {
            return found.iter().map(|own| Arc::new(own.relocated(&old, &self.compiled))).collect();
        }
        let options = self.options(self.extra_budget());
        let explore = |size, Quota { steps, states }| {
            let limited = Options { max_steps: steps, max_states: states.min(options.max_states), ..options.clone() };
            (self.admits(size) && options.budget.check().is_ok()).then(|| self.run(size, &limited))
        };
        let found: Vec<_> = explore_further(known, explore).into_iter().map(Arc::new).collect();
        self.remember(cache, key, (self.compiled.clone(), found.clone()), options.budget.check().is_err());
        found
    }

    /// `None` if it has found no fault by `pause`, and could have gone on.
    fn cached(&self, size: u32, options: &Options, pause: Option<Instant>) -> Option<Arc<Exploration>> {
        let cache = &self.engine.searches.explorations;
        let key = (Question { max_states: options.max_states, ..self.question }, size);
        if let Some((old, exploration)) = cache.get(&key, &self.allowance) {
            return Some(Arc::new(exploration.relocated(&old, &self.compiled)));
        }
        let exploration = Arc::new(if let Err(interrupt) = options.budget.check() {
            Exploration { size, limit: Some(Limit::Interrupted(interrupt)), ..Exploration::default() }
        } else {
            self.engine.count(|counters| &mut counters.explorations);
            let budget = pause.map_or_else(|| options.budget.clone(), |pause| options.budget.until(pause));
            match contain(self.model.name.span, || self.run(size, &Options { budget, ..options.clone() })) {
                Ok(exploration) => exploration,
                Err(panic) => {
                    return Some(Arc::new(Exploration { size, undecided: vec![panic], ..Exploration::default() }));
                }
            }
        });
        let is_cut_short = matches!(exploration.limit, Some(Limit::Interrupted(_)));
        let is_faulty = exploration.faults.iter().any(|fault| fault.gravity > Gravity::Remark);
        if is_cut_short && !is_faulty && pause.is_some() && options.budget.check().is_ok() {
            return None;
        }
        if exploration.limit != Some(Limit::Memory) || options.max_memory == self.question.max_memory {
            self.remember(cache, key, (self.compiled.clone(), exploration.clone()), is_cut_short);
        }
        Some(exploration)
    }

    /// A result that was cut short is kept only if the model's own time ran out, and not that of the whole check.
    fn remember<K: Hash + Eq + Clone, V: Clone>(&self, cache: &Results<K, V>, key: K, value: V, is_cut_short: bool) {
        if !is_cut_short || self.budget.check().is_ok() {
            cache.insert(key, is_cut_short.then_some(&self.allowance), value);
        }
    }

    fn run(&self, size: u32, options: &Options) -> Exploration {
        let mut exploration = portent_explore::explore(&self.compiled, size, options);
        // `System.exit` is no refusal once messages have been delivered, or in a program that has no other end.
        let is_usual_end =
            || !exploration.matches.is_empty() || (exploration.steps > 0 && !terms::finalizes(&self.model));
        exploration.is_cut_off = exploration.turned_away && is_usual_end();
        exploration.turned_away &= !exploration.is_cut_off;
        exploration
    }

    fn options(&self, budget: Budget) -> Options {
        let Settings { max_states, max_memory, reductions, .. } = *self.settings;
        Options { budget, max_states, max_memory, reductions, ..Options::default() }
    }

    /// Half of a generous time limit, and never more than a tight one.
    pub(super) fn extra_budget(&self) -> Budget {
        let timeout = self.settings.timeout;
        self.budget.until(Instant::now() + (timeout / 2).max(EXTRA_TIME).min(timeout))
    }
}

fn with_spans(mut outcome: Outcome, relocate: impl Fn(Span) -> Span) -> Outcome {
    match &mut outcome {
        Outcome::Proved(proof) => {
            proof.phases.iter_mut().for_each(|phase| phase.span = relocate(phase.span));
            proof.assumptions.map_spans(&mut |span| relocate(span));
        }
        Outcome::Unproved(gap) => gap.span = relocate(gap.span),
        Outcome::Interrupted(_) => {}
    }
    outcome
}
