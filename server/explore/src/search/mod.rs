//! The breadth-first search of one size and one input.

mod abstraction;
mod acceleration;
mod commit;
mod cycles;
mod graph;
mod inputs;
mod match_cache;
mod rounds;
mod store;
mod symmetry;
mod witness;
mod worker;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use foldhash::HashSet;
use foldhash::fast::FixedState;
use indexmap::{IndexMap, IndexSet};
use portent_futures::{Assumptions, Code, Value};

use crate::machine::{Concern, Coverage, Machine, Move, Settings};
use crate::program::{Pc, Program};
use crate::{Abstraction, Fault, Gravity, Limit, Options, Progress, Trace};
use acceleration::Accelerator;
use graph::Graph;
pub use inputs::search_all_inputs;
use rounds::LoopBound;
use store::{NodeId, Store};
use symmetry::Symmetry;
use witness::Witness;
use worker::{Selection, Worker};

use crate::thresholds::{HINDSIGHT_STATES, MAX_FUNNEL, RETRACE_STATES};

/// How often a rank goes round its loops between two stored states.
const ROUNDS: u32 = 64;
/// Nodes that are expanded together. It does not depend on the threads, so neither does the result.
const BATCH: u32 = 2048;
/// A smaller batch is not worth starting threads for.
const PARALLEL_BATCH: usize = 256;

/// What searches have found.
#[derive(Default)]
pub struct Findings {
    pub faults: IndexMap<Concern, Fault, FixedState>,
    pub gaps: IndexMap<Pc, Gap, FixedState>,
    /// Those of the search. What the runs themselves left out is in `coverage`.
    pub assumptions: Assumptions,
    pub abstraction: Option<Abstraction>,
    /// One of the assumptions is a narrow [`LoopBound`].
    pub is_narrowed: bool,
    pub limit: Option<Limit>,
    /// A search stopped because of a fault.
    pub is_partial: bool,
    /// Some run finished its work, or goes on with it for ever.
    pub has_worked: bool,
    pub sample: Option<Trace>,
    pub states: u64,
    pub elements: u64,
    pub coverage: Coverage,
}

pub struct Gap {
    pub reason: String,
    /// It is an exception that only guesses about untracked data lead to, and those are taken not to happen.
    pub is_excusable: bool,
}

/// It can be used again for the next input.
pub struct Search<'a> {
    program: &'a Arc<Program>,
    options: &'a Options,
    size: u32,
    inputs: Vec<Value>,
    workers: Vec<Worker<'a>>,
    store: Store,
    graph: Graph,
    /// The first moves of edges.
    steps: IndexSet<Option<Move>, FixedState>,
    plan: Plan,
    attempt: Attempt,
    key: Vec<u32>,
}

/// What an attempt does differently from the one before.
#[derive(Clone)]
struct Plan {
    rounds: u32,
    bound: LoopBound,
    /// The cuts between ranks that are known, if symmetry is used.
    cuts: Option<FixedBitSet>,
    refinements: u32,
    /// The number of states at which to try a coarser search next.
    next_trial: Option<usize>,
    /// The [`Search::weight`] at which such a search gives up.
    most_weight: usize,
}

#[derive(Default)]
struct Attempt {
    /// The first node that has not been expanded.
    next: NodeId,
    /// How many steps earlier attempts took.
    steps_before: u64,
    /// There from the first choice on, if symmetry is used.
    symmetry: Option<Symmetry>,
    accelerator: Accelerator,
    /// A tighter bound would have left a state out.
    is_reducible: bool,
    /// The polls that have been kept in step.
    polls_in_step: HashSet<Pc>,
    witnesses: IndexMap<Concern, Witness, FixedState>,
    /// It has met a certain hang or crash that no other would be preferred to.
    is_decided: bool,
    /// The states, steps and bytes up to which it looks for a better finding, once it has one.
    cutoff: Option<[u64; 3]>,
    /// The last edge of the first run that finished.
    finish: Option<graph::Transition>,
    findings: Findings,
}

/// Why an attempt stops before it has seen everything.
enum Halt {
    Decided,
    Limit(Limit),
    /// The plan has been changed.
    Restart,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Arc<Program>, size: u32, options: &'a Options, threads: usize) -> Search<'a> {
        let settings = Settings { reductions: options.reductions, rounds: ROUNDS, polls_in_step: false };
        let worker = || Worker::new(Machine::new(program, size, settings, &options.budget));
        Search {
            program,
            options,
            size,
            inputs: Vec::new(),
            workers: std::iter::repeat_with(worker).take(threads.max(1)).collect(),
            store: Store::new(size),
            graph: Graph::default(),
            steps: IndexSet::default(),
            plan: Plan::first(program, size, options),
            attempt: Attempt::default(),
            key: Vec::new(),
        }
    }

    /// Adds to `findings`, drawing traces only for the faults that are new to it.
    pub fn run(&mut self, inputs: Vec<Value>, findings: &mut Findings) {
        self.inputs = inputs;
        self.plan = Plan::first(self.program, self.size, self.options);
        self.attempts(self.options.max_states);
        self.draw_traces(findings);
        let mut found = std::mem::take(&mut self.attempt.findings);
        if found.faults.values().any(|fault| fault.trace.loop_start.is_some()) {
            // The same again, stopping at every round, shows one round of the loop instead of many.
            self.plan.rounds = 1;
            self.attempts(RETRACE_STATES + 4 * found.states);
            self.draw_traces(findings);
            for (concern, fault) in std::mem::take(&mut self.attempt.findings.faults) {
                found.faults.entry(concern).and_modify(|known| known.trace = fault.trace);
            }
        }
        found.elements = self.workers.iter_mut().map(|own| std::mem::take(&mut own.machine.data.elements)).sum();
        findings.merge(found);
    }

    pub fn coverage(&self) -> impl Iterator<Item = &Coverage> {
        self.workers.iter().map(|worker| &worker.machine.coverage)
    }

    fn attempts(&mut self, max_states: u64) {
        self.attempt.findings = Findings::default();
        self.attempt.findings.limit = loop {
            self.reset();
            match self.search(max_states) {
                Ok(()) => break None,
                Err(Halt::Decided) => {
                    self.attempt.findings.is_partial = true;
                    break None;
                }
                Err(Halt::Limit(limit)) => break Some(limit).filter(|_| !self.attempt.is_decided),
                Err(Halt::Restart) => {}
            }
        };
        self.attempt.findings.states += self.graph.nodes.len() as u64;
    }

    fn reset(&mut self) {
        let tracks_ranks = self.plan.cuts.is_some();
        self.store.reset(tracks_ranks);
        self.graph.reset();
        let findings = Findings { faults: std::mem::take(&mut self.attempt.findings.faults), ..Findings::default() };
        self.attempt = Attempt { steps_before: self.steps_taken(), findings, ..Attempt::default() };
        for worker in &mut self.workers {
            worker.unload();
            worker.match_cache.clear();
            worker.machine.settings.rounds = self.plan.rounds;
            worker.machine.settings.polls_in_step = self.plan.bound == LoopBound::Lockstep;
            let observer = &mut worker.machine.data.observer;
            observer.tracks_ranks = tracks_ranks;
            observer.cuts.grow(if tracks_ranks { self.size as usize } else { 0 });
        }
    }

    fn search(&mut self, max_states: u64) -> Result<(), Halt> {
        self.workers[0].expand_start(&self.store, &self.inputs);
        self.attempt.next = 1;
        self.commit()?;
        loop {
            while (self.attempt.next as usize) < self.graph.nodes.len() {
                self.check_limits(max_states)?;
                if self.is_covered_by_abstraction() {
                    return Ok(());
                }
                self.expand_batch()?;
            }
            if self.attempt.is_decided || !self.graph.may_cycle || self.examine_cycles()? {
                return Ok(());
            }
        }
    }

    fn expand_batch(&mut self) -> Result<(), Halt> {
        let batch = self.attempt.next..(self.graph.nodes.len() as NodeId).min(self.attempt.next + BATCH);
        self.attempt.next = batch.end;
        if self.attempt.symmetry.is_none() {
            self.workers[0].machine.data.observer.cuts.clear();
        }
        if self.options.reductions.acceleration && batch.len() <= MAX_FUNNEL {
            batch.clone().try_for_each(|node| self.accelerate(node))?;
        }
        let mut jobs = Vec::with_capacity(batch.len());
        for node in batch.filter(|&node| self.graph.node(node).edges.is_none()) {
            let vector = self.attempt.symmetry.is_some().then(|| self.store.vector(node).to_vec());
            let symmetry = self.attempt.symmetry.as_mut().zip(vector);
            jobs.push((node, symmetry.and_then(|(symmetry, vector)| symmetry.twins(&mut self.store, &vector))));
        }
        let (store, width) = (&self.store, jobs.len());
        let room = self.options.max_memory.saturating_sub(store.bytes() + self.graph.bytes());
        let work = |worker: &mut Worker, jobs: &[(NodeId, Option<Vec<u32>>)]| {
            worker.most_bytes = room;
            jobs.iter().for_each(|(node, twins)| {
                worker.expand(store, *node, Selection::Persistent { twins: twins.as_deref(), width })
            });
        };
        match &mut self.workers[..] {
            [first, others @ ..] if jobs.len() >= PARALLEL_BATCH && !others.is_empty() => std::thread::scope(|scope| {
                let (own, rest) = jobs.split_at(jobs.len() / (others.len() + 1));
                let shares = rest.chunks(rest.len().div_ceil(others.len()));
                for (worker, share) in others.iter_mut().zip(shares) {
                    scope.spawn(move || work(worker, share));
                }
                work(first, own);
            }),
            workers => work(&mut workers[0], &jobs),
        }
        self.commit()
    }

    fn steps_taken(&self) -> u64 {
        self.coverage().map(|coverage| coverage.steps).sum()
    }

    fn check_limits(&mut self, max_states: u64) -> Result<(), Halt> {
        let (states, steps) = (self.graph.nodes.len(), self.steps_taken());
        let bytes = self.store.bytes() + self.graph.bytes();
        let used = [states as u64, steps, bytes as u64];
        if let Some(progress) = &self.options.progress {
            progress(Progress { size: self.size, states: used[0], steps, inputs_done: 0, inputs: 1 });
        }
        if self.attempt.is_decided {
            let cutoff = self.attempt.cutoff.get_or_insert([u64::MAX; 3]);
            let hindsight = [used[0] + HINDSIGHT_STATES, steps + 100 * HINDSIGHT_STATES, used[2] + (8 << 20)];
            cutoff.iter_mut().zip(hindsight).for_each(|(cutoff, limit)| *cutoff = limit.min(*cutoff));
        } else if self.attempt.cutoff.is_none()
            && self.attempt.witnesses.keys().any(|concern| concern.gravity >= Gravity::Crash)
        {
            self.attempt.cutoff = Some([2 * used[0] + 20_000, steps + 2_000_000, 2 * used[2] + (32 << 20)]);
        }
        if states > self.plan.bound.affordable_states(self.program)
            && self.attempt.is_reducible
            && self.attempt.cutoff.is_none()
            && let Some(tighter) = self.plan.bound.tighter()
        {
            // The tighter bound may leave out the runs that showed these faults.
            self.attempt.witnesses.retain(|concern, _| concern.gravity > Gravity::Remark);
            self.draw_traces(&Findings::default());
            self.plan.bound = tighter;
            return Err(Halt::Restart);
        }
        match self.attempt.cutoff {
            Some(cutoff) if used.iter().zip(cutoff).any(|(used, cutoff)| *used > cutoff) => Err(Halt::Decided),
            _ if used[0] > max_states || steps > self.options.max_steps => Err(Halt::Limit(Limit::States)),
            _ if self.weight() > self.plan.most_weight => Err(Halt::Limit(Limit::States)),
            _ if bytes > self.options.max_memory => Err(Halt::Limit(Limit::Memory)),
            _ => self.options.budget.check().map_err(|interrupt| Halt::Limit(Limit::Interrupted(interrupt))),
        }
    }
}

impl Plan {
    fn first(program: &Program, size: u32, options: &Options) -> Plan {
        let uses_symmetry = options.reductions.symmetry && program.features.wildcards && size > 2;
        let cuts = uses_symmetry.then(|| FixedBitSet::with_capacity(size as usize));
        let next_trial = options.reductions.acceleration.then_some(options.first_trial_states);
        let bound = LoopBound::generous(size, program.features.horizon);
        Plan { rounds: ROUNDS, bound, cuts, refinements: 0, next_trial, most_weight: usize::MAX }
    }
}

impl Findings {
    /// `later` comes from inputs after these.
    pub fn merge(&mut self, later: Findings) {
        for (concern, fault) in later.faults {
            if self.faults.get(&concern).is_none_or(|known| !known.is_certain() && fault.is_certain()) {
                self.faults.insert(concern, fault);
            }
        }
        later.gaps.into_iter().for_each(|(site, gap)| self.add_gap(site, gap));
        self.assumptions.include(&later.assumptions);
        self.abstraction = self.abstraction.or(later.abstraction);
        self.limit = self.limit.or(later.limit);
        self.is_partial |= later.is_partial;
        self.is_narrowed |= later.is_narrowed;
        self.has_worked |= later.has_worked;
        self.sample = self.sample.take().or(later.sample);
        self.states += later.states;
        self.elements += later.elements;
        self.coverage.merge(&later.coverage);
    }

    /// Whether bounds left runs out, and none of the others ended. That may be all that a search sees of a livelock.
    pub fn is_endless_within_bounds(&self) -> bool {
        !self.has_worked && self.assumptions.iter().any(|own| own.kind.is_bound())
    }

    fn add_gap(&mut self, site: Pc, gap: Gap) {
        let is_excusable = gap.is_excusable;
        self.gaps.entry(site).or_insert(gap).is_excusable &= is_excusable;
    }

    /// Whether no other input could give a finding that is preferred to one of these.
    fn is_final(&self) -> bool {
        self.limit.is_some() || self.faults.iter().any(|(concern, fault)| fault.is_certain() && is_decisive(*concern))
    }
}

/// Whether a certain fault of this kind ends the search. A hang that needs sends to block gives way to one that does not.
fn is_decisive(concern: Concern) -> bool {
    concern.gravity >= Gravity::Crash && concern.code != Code::BufferingDeadlock
}
