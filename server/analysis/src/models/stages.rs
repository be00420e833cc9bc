//! What is done with a model once it is built.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use portent_all_sizes::{Gap, Outcome};
use portent_explore::{Exploration, Gravity, Limit};
use portent_futures::Undecided;
use portent_java::Program;

use super::evidence::Evidence;
use super::search::Search;
use super::subject::Subject;
use super::{faults, trials};
use crate::request::Tracker;
use crate::wording;
use crate::workers::lock;

/// In order. A stage starts when every piece of the one before has ended.
pub(super) const STAGES: &[Stage] = &[
    Stage { pieces: small_sizes, work: explore_size, pace: Pace::Quick },
    Stage { pieces: if_shut_out, work: pass_guard, pace: Pace::Quick },
    Stage { pieces: if_clean, work: try_one_rank, pace: Pace::Quick },
    Stage { pieces: if_triable, work: run_trials, pace: Pace::Slow },
    Stage { pieces: if_in_doubt, work: settle_doubts, pace: Pace::NeedsSolver },
    Stage { pieces: if_provable, work: prove_all_sizes, pace: Pace::NeedsSolver },
    Stage { pieces: if_only_checked, work: explore_further_sizes, pace: Pace::Slow },
];

pub(super) struct Stage {
    /// A number for each piece of work, which is its size if it has one. Pieces may run at the same time, the lower
    /// numbers of all models first, so that one slow model cannot use up the time of the others.
    pub(super) pieces: fn(&Search, &Evidence) -> Vec<u32>,
    pub(super) work: fn(&Work, u32),
    pub(super) pace: Pace,
}

/// Before a stage that is not quick, the verdict so far is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    Quick,
    Slow,
    NeedsSolver,
}

/// What a piece works with. It holds the lock on the evidence only to read it or add to it.
pub(super) struct Work<'a> {
    pub(super) program: &'a Program,
    pub(super) subject: &'a Subject<'a>,
    pub(super) search: &'a Search<'a>,
    pub(super) evidence: &'a Mutex<Evidence>,
    pub(super) tracker: &'a Tracker,
    pub(super) threads: usize,
    /// When a search is to make way for other models.
    pub(super) pause: Option<Instant>,
    pub(super) is_given_up: Cell<bool>,
    /// The memory for a search, if that is less than the settings allow.
    pub(super) most_bytes: Option<usize>,
    /// Set when a search needs more than that.
    pub(super) is_deferred: &'a AtomicBool,
}

fn small_sizes(search: &Search, evidence: &Evidence) -> Vec<u32> {
    search.sizes(evidence.asked.as_ref())
}

fn explore_size(work: &Work, size: u32) {
    let Work { subject, search, tracker, threads, pause, most_bytes, .. } = *work;
    let doing = || format!("{} with {}", subject.name, wording::ranks(&[size]));
    let explored =
        work.track(doing, || search.explore(size, threads, tracker.searching(&subject.name), pause, most_bytes));
    let explored = explored
        .unwrap_or_else(|panic| Some(Arc::new(Exploration { size, undecided: vec![panic], ..Exploration::default() })));
    work.is_given_up.set(explored.is_none());
    let lacks_memory = most_bytes.is_some() && explored.as_ref().is_some_and(|own| own.limit == Some(Limit::Memory));
    work.is_deferred.fetch_or(lacks_memory, Ordering::Relaxed);
    work.add(explored.filter(|own| !lacks_memory || is_faulty(own)));
}

fn if_shut_out(search: &Search, evidence: &Evidence) -> Vec<u32> {
    once_if(evidence.asked.is_none() && evidence.is_shut_out(&search.model))
}

/// Adds the smallest admitted size to a model that turned all of its sizes away.
fn pass_guard(work: &Work, _: u32) {
    let (doing, tried) = (|| format!("the sizes that {} accepts", work.subject.name), work.sizes());
    if let Ok(Some(size)) = work.track(doing, || work.search.smallest_admitted(&tried)) {
        work.tracker.expect(1);
        explore_size(work, size);
    }
}

fn if_clean(_: &Search, evidence: &Evidence) -> Vec<u32> {
    once_if(may_be_clean(evidence))
}

/// A verdict speaks of 2 ranks or more, but people do start programs with one.
fn try_one_rank(work: &Work, _: u32) {
    let (doing, done) = (|| format!("{} with 1 rank", work.subject.name), work.sizes());
    let alone = work.track(doing, || work.search.alone(&done));
    lock(work.evidence).alone = alone.unwrap_or_default();
}

fn if_triable(search: &Search, evidence: &Evidence) -> Vec<u32> {
    once_if(evidence.tried_main.is_some() && !trials::sizes(search, evidence).is_empty())
}

fn run_trials(work: &Work, _: u32) {
    let (main, sizes) = {
        let evidence = lock(work.evidence);
        (evidence.tried_main, trials::sizes(work.search, &evidence))
    };
    let doing = || format!("{} on sample inputs", work.subject.name);
    match work.track(doing, || Some(trials::try_inputs(work.program, main?, work.search, &sizes))) {
        Ok(tried) => lock(work.evidence).tried = tried,
        Err(panic) => lock(work.evidence).trial_failure = Some(panic),
    }
}

/// Only a clean verdict lists its assumptions.
fn if_in_doubt(_: &Search, evidence: &Evidence) -> Vec<u32> {
    once_if(!evidence.reliance.obligations.is_empty() && !evidence.explorations.iter().any(|own| is_faulty(own)))
}

/// Drops each assumption whose obligations are proved.
fn settle_doubts(work: &Work, _: u32) {
    let obligations = lock(work.evidence).reliance.obligations.clone();
    let settled = work.track(|| format!("the counts of {}", work.subject.name), || work.search.settle(&obligations));
    let assumptions = &mut lock(work.evidence).reliance.assumptions;
    settled.into_iter().flatten().for_each(|assumption| assumptions.remove(assumption));
}

/// A fault that usually runs does not stop the attempt, since a failed proof may point at a size that hangs.
fn if_provable(search: &Search, evidence: &Evidence) -> Vec<u32> {
    let is_bounded = evidence.reliance.assumptions.iter().any(|own| own.kind.is_bound());
    once_if(search.settings.all_sizes && may_be_clean(evidence) && !is_bounded)
}

/// Also explores the sizes that a failed proof points at.
fn prove_all_sizes(work: &Work, _: u32) {
    let (doing, done) = (|| format!("{} for every size", work.subject.name), work.sizes());
    let attempt = work.track(doing, || {
        let outcome = work.search.prove_all_sizes();
        work.add(work.search.follow_up(outcome.suspected_sizes().iter().copied().filter(|size| !done.contains(size))));
        outcome
    });
    let unproved =
        |Undecided { span, reason }| Outcome::Unproved(Gap { span, reason, advice: None, sizes: Vec::new() });
    lock(work.evidence).all_sizes = Some(attempt.unwrap_or_else(unproved));
}

/// A model block that names its sizes gets no others. An uncertain fault must not hide a certain one at a larger size.
fn if_only_checked(search: &Search, evidence: &Evidence) -> Vec<u32> {
    let is_clean = |own: &Arc<Exploration>| {
        own.is_decided() && own.faults.iter().all(|fault| fault.gravity == Gravity::Remark || !fault.is_certain())
    };
    let is_checked = evidence.proof().is_none()
        && evidence.reliance.missing.is_none()
        && evidence.explorations.iter().all(is_clean)
        && !evidence.is_shut_out(&search.model);
    once_if(is_checked && evidence.asked.is_none() && search.model.sizes.is_none())
}

/// A panic costs only these sizes, like any other reason to give one up.
fn explore_further_sizes(work: &Work, _: u32) {
    let (doing, known) =
        (|| format!("{} with more ranks", work.subject.name), lock(work.evidence).explorations.clone());
    work.add(work.track(doing, || work.search.further(&known)).unwrap_or_default());
}

/// At the default sizes, nothing worse has been found than a fault that usually runs.
fn may_be_clean(evidence: &Evidence) -> bool {
    let is_sound = |own: &Arc<Exploration>| own.undecided.is_empty() && faults::is_sound(own);
    let tried = evidence.trials().flat_map(|trial| &trial.explorations);
    evidence.asked.is_none()
        && evidence.reliance.failed.is_none()
        && evidence.explorations.iter().all(is_sound)
        && tried.into_iter().all(|own| faults::is_sound(own))
}

pub(super) fn is_faulty(exploration: &Exploration) -> bool {
    exploration.faults.iter().any(|fault| fault.gravity > Gravity::Remark)
}

fn once_if(is_wanted: bool) -> Vec<u32> {
    if is_wanted { vec![0] } else { Vec::new() }
}

impl Work<'_> {
    fn track<R>(&self, doing: impl Fn() -> String, work: impl FnOnce() -> R) -> Result<R, Undecided> {
        self.tracker.track(self.subject.span, doing, work)
    }

    fn sizes(&self) -> Vec<u32> {
        lock(self.evidence).sizes()
    }

    fn add(&self, explorations: impl IntoIterator<Item = Arc<Exploration>>) {
        let known = &mut lock(self.evidence).explorations;
        for exploration in explorations {
            known.insert(known.partition_point(|earlier| earlier.size < exploration.size), exploration);
        }
    }
}
