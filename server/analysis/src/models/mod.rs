//! The job for one model: it is built, goes through the stages, and is judged.

mod behind_contracts;
mod blame;
mod build;
mod evidence;
mod faults;
mod further;
mod own_words;
mod properties;
mod runs;
mod search;
mod single;
mod stages;
mod statics;
mod subject;
mod terms;
mod trials;
mod verdict;
mod without_contracts;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use portent_explore::{Exploration, Limit};
use portent_futures::{Budget, Interrupt, Undecided};
use portent_infer::Contracts;
use portent_java::MethodId;

use build::{Unbuilt, build_within};
use evidence::{Evidence, Reliance};
pub use runs::{RunOptions, Runner};
use search::Search;
pub use single::{Export, ExportTarget};
use stages::{Pace, STAGES, Work, is_faulty};
use subject::Origin;
pub(crate) use subject::Subject;

use crate::contracts::Proofs;
use crate::request::{Effort, Tracker};
use crate::thresholds::{MODEST_SEARCH_MEGABYTES, MODEST_STATEMENTS};
use crate::workers::lock;
use crate::{Report, Sizes, Status, wording};

const DEFERRED: &str = "Not checked yet, as it needs much memory: open its file, or run the model check";

pub(crate) struct ModelJob<'a> {
    pub(crate) subject: Subject<'a>,
    context: Context<'a>,
    has_contracts: bool,
    /// A `main` that relies on contracts has a second, which ignores them.
    readings: Vec<(Contracts, OnceLock<Result<Reading<'a>, Unbuilt>>)>,
    is_deferred: AtomicBool,
}

pub(crate) struct Context<'a> {
    pub(crate) proofs: &'a Proofs<'a>,
    pub(crate) tracker: &'a Tracker,
    pub(crate) budget: &'a Budget,
    /// They replace those of the settings.
    pub(crate) sizes: Option<Sizes>,
    pub(crate) effort: Effort,
}

/// One model of the subject, and what is known of it.
struct Reading<'a> {
    search: Search<'a>,
    evidence: Mutex<Evidence>,
    relies_on: Vec<MethodId>,
}

#[derive(Clone, Copy)]
pub(crate) struct Piece {
    /// 0 builds the model, and the others are those of [`STAGES`].
    pub(crate) stage: usize,
    pub(crate) size: u32,
    pub(crate) needs_solver: bool,
    /// The time that it had when it was last given up.
    pub(crate) last_share: Option<Duration>,
    reading: usize,
}

impl Piece {
    pub(crate) fn given_up(self, last_share: Option<Duration>) -> Piece {
        Piece { last_share, ..self }
    }

    /// Whether the verdict so far should be shown first.
    pub(crate) fn may_be_slow(&self) -> bool {
        self.stage > 0 && STAGES[self.stage - 1].pace != Pace::Quick
    }
}

impl<'a> ModelJob<'a> {
    pub(crate) fn new(subject: Subject<'a>, context: Context<'a>) -> ModelJob<'a> {
        let has_contracts = subject.entry().is_some_and(|entry| context.proofs.has_contracts(entry));
        let second = (has_contracts && matches!(subject.origin, Origin::Main(_))).then_some(Contracts::Ignored);
        let readings = [Contracts::Used].into_iter().chain(second).map(|own| (own, OnceLock::new())).collect();
        ModelJob { subject, context, has_contracts, readings, is_deferred: AtomicBool::new(false) }
    }

    /// Whether it needs more than a modest effort, and so ends without a verdict unless it has found a fault.
    pub(crate) fn is_deferred(&self) -> bool {
        self.is_deferred.load(Ordering::Relaxed)
    }

    /// That for which its result stands. A modest effort that reached no limit gives the result of a full one.
    pub(crate) fn effort(&self) -> Effort {
        if self.context.effort == Effort::Modest && !self.is_deferred() { Effort::Full } else { self.context.effort }
    }

    /// Those of the first stage from `first` on that has any.
    pub(crate) fn pieces_from(&self, first: usize) -> Vec<Piece> {
        let mut stages = (first..=STAGES.len()).filter(|_| !self.is_deferred()).map(|stage| self.pieces(stage));
        let pieces = stages.find(|pieces| !pieces.is_empty()).unwrap_or_default();
        self.context.tracker.expect(pieces.len());
        pieces
    }

    /// False if the piece was given up at `pause`, and has to be done again. Only inference and the search of the first
    /// sizes can be.
    pub(crate) fn work(
        &self,
        Piece { stage, size, reading, .. }: Piece,
        threads: usize,
        pause: Option<Instant>,
    ) -> bool {
        if stage == 0 {
            let (contracts, built) = &self.readings[reading];
            // A proof that is cut short would be remembered so.
            let pause = pause.filter(|_| !self.has_contracts);
            let outcome = self.build(*contracts, pause);
            if matches!(&outcome, Err(Unbuilt::Undecided(own)) if own.reason == portent_infer::OVER_LIMIT) {
                self.is_deferred.store(true, Ordering::Relaxed);
                return true;
            }
            if outcome.is_err() && pause.is_some_and(|pause| Instant::now() >= pause) {
                return false;
            }
            built.get_or_init(|| outcome);
        } else if let Some(Reading { search, evidence, .. }) = self.reading(reading) {
            let work = Work {
                program: self.context.proofs.program(),
                subject: &self.subject,
                search,
                evidence,
                tracker: self.context.tracker,
                threads,
                pause: pause.filter(|_| stage == 1),
                is_given_up: Cell::new(false),
                most_bytes: Some(MODEST_SEARCH_MEGABYTES << 20)
                    .filter(|&most| self.context.effort == Effort::Modest && most < search.settings.max_memory),
                is_deferred: &self.is_deferred,
            };
            (STAGES[stage - 1].work)(&work, size);
            return !work.is_given_up.get();
        }
        true
    }

    /// The methods whose proofs make the model stand for its code.
    pub(crate) fn relies_on(&self) -> Vec<MethodId> {
        self.reading(0).map(|reading| reading.relies_on.clone()).unwrap_or_default()
    }

    /// The verdict so far, with its findings.
    pub(crate) fn judge(&self) -> Report {
        let (program, subject) = (self.context.proofs.program(), &self.subject);
        let [own, plain] = [0, 1].map(|index| self.reading(index).map(|own| (&own.search.model, lock(&own.evidence))));
        let [own, plain] =
            [&own, &plain].map(|reading| reading.as_ref().map(|(model, evidence)| (*model, &**evidence)));
        let is_cut_short = |own: &Arc<Exploration>| own.limit == Some(Limit::Interrupted(Interrupt::OutOfTime));
        let was_skipped = self.context.effort == Effort::Cached
            && own.iter().chain(&plain).any(|(_, evidence)| evidence.explorations.iter().any(is_cut_short));
        let has_fault = own.is_some_and(|(_, evidence)| evidence.explorations.iter().any(|own| is_faulty(own)));
        let (verdict, mut diagnostics) = match (own, self.readings[0].1.get()) {
            _ if self.is_deferred() && !has_fault => (subject.unexplored(Status::Pending, DEFERRED.into()), Vec::new()),
            (Some((model, evidence)), _) if !was_skipped => verdict::judge(program, subject, model, evidence, plain),
            (_, Some(Err(unbuilt))) if !was_skipped => {
                verdict::judge_unbuilt(program, subject, unbuilt, plain.map(|(_, evidence)| evidence))
            }
            _ => (subject.pending(), Vec::new()),
        };
        if let Some(entry) = subject.entry().filter(|_| self.has_contracts) {
            for trace in diagnostics.iter_mut().filter_map(|diagnostic| diagnostic.trace.as_mut()) {
                behind_contracts::add_stacks(program, entry, Arc::make_mut(trace), plain.map(|(_, evidence)| evidence));
            }
        }
        Report::of_model(verdict, diagnostics.into_iter().map(|diagnostic| subject.own(diagnostic)).collect())
    }

    fn reading(&self, index: usize) -> Option<&Reading<'a>> {
        self.readings.get(index)?.1.get()?.as_ref().ok()
    }

    fn pieces(&self, stage: usize) -> Vec<Piece> {
        let of_reading = |reading| {
            let (sizes, needs_solver) = match (stage.checked_sub(1).map(|index| &STAGES[index]), self.reading(reading))
            {
                (None, _) => (vec![0], self.has_contracts),
                (Some(stage), Some(own)) => {
                    ((stage.pieces)(&own.search, &lock(&own.evidence)), stage.pace == Pace::NeedsSolver)
                }
                (Some(_), None) => (Vec::new(), false),
            };
            sizes.into_iter().map(move |size| Piece { stage, size, needs_solver, last_share: None, reading })
        };
        (0..self.readings.len()).flat_map(of_reading).collect()
    }

    fn build(&self, contracts: Contracts, pause: Option<Instant>) -> Result<Reading<'a>, Unbuilt> {
        let (subject, Context { proofs, tracker, budget, sizes, effort }) = (&self.subject, &self.context);
        let (settings, is_due) = (&*subject.document.settings, *effort > Effort::Cached);
        let most_statements = (*effort == Effort::Modest).then_some(MODEST_STATEMENTS);
        let work = || {
            let out_of_time = |interrupt| Undecided {
                span: subject.span,
                reason: wording::interruption(interrupt, settings.timeout),
            };
            budget.check().map_err(out_of_time)?;
            let deadline = Instant::now() + settings.timeout;
            let own_budget = budget.until(pause.unwrap_or(deadline).min(deadline));
            let built = build_within(subject, proofs, contracts, most_statements, &own_budget)?;
            // A spent budget lets through only what the caches hold.
            let budget = if is_due { Budget::clone(budget) } else { budget.until(Instant::now()) };
            let asked = sizes.as_ref().or(settings.sizes.as_ref());
            let mut evidence = Evidence::new(asked.cloned(), Reliance::new(proofs.program(), &built));
            // Trials ignore contracts, so they go with the reading that does.
            let is_plainest = self.readings.last().is_some_and(|(own, _)| *own == contracts);
            evidence.tried_main =
                subject.entry().filter(|_| is_plainest && is_due && matches!(subject.origin, Origin::Main(_)));
            let evidence = Mutex::new(evidence);
            let relies_on = built.relies_on.iter().map(|(method, _)| *method).collect();
            Ok(Reading {
                search: Search::new(built.model, settings, asked, proofs.engine(), budget),
                evidence,
                relies_on,
            })
        };
        let built = tracker.track(subject.span, || format!("the future of {}", subject.name), work);
        built.unwrap_or_else(|panic| Err(panic.into()))
    }
}
