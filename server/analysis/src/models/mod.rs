//! The background phase: each model is built, explored at some sizes, and then proved for every size if it can be.

mod build;
mod evidence;
mod faults;
mod properties;
mod search;
mod single;
mod statics;
mod subject;
mod terms;
mod verdict;
mod without_contracts;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Instant;

use portent_all_sizes::{Gap, Outcome};
use portent_explore::{Exploration, Limit};
use portent_futures::{Budget, Interrupt, Span, Undecided};
use portent_infer::Contracts;

use build::{Unbuilt, build};
use evidence::{Evidence, Reliance};
use search::Search;
pub use single::{Export, ExportTarget};
use subject::{Origin, Subject};

use crate::contracts::{Proofs, declared_future};
use crate::meanwhile::meanwhile;
use crate::request::Tracker;
use crate::tidy::tidy;
use crate::workers;
use crate::{Diagnostic, ModelVerdict, Report, Request, Snapshot, coverage, wording};

/// One check of a snapshot's models.
pub(crate) struct Run<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) proofs: &'a Proofs<'a>,
    pub(crate) request: &'a Request,
    pub(crate) tracker: &'a Tracker,
    pub(crate) budget: &'a Budget,
}

/// A model on its way to a verdict.
struct Job<'a> {
    subject: &'a Subject<'a>,
    /// A `main` that relies on contracts has a second job, which ignores them.
    contracts: Contracts,
    built: Result<(Search<'a>, Evidence), Unbuilt>,
}

/// At a proof for every size, with the explorations of the sizes that it pointed at.
type Attempt = (Outcome, Vec<Arc<Exploration>>);

impl<'a> Run<'a> {
    /// The proofs of the contracts, and the verdicts of the models. A solver that is slow holds up only what needs it.
    pub(crate) fn complete(&self) -> Report {
        let subjects = self.subjects();
        let prove = || self.proofs.report(self.tracker, self.budget);
        let (mut quick, early) = match self.proofs.program().contracted_methods() {
            [] => (prove(), None),
            _ => meanwhile(self.budget, prove, || self.search(&self.needing_no_proof(&subjects), &[])),
        };
        if !self.request.omits_others {
            quick.diagnostics.extend(coverage::uncovered(self.snapshot));
        }
        let interim = |jobs: &[Job], more: &[Job]| {
            self.tracker.interim(|| tidy(self.snapshot, self.report(&quick, &subjects, jobs.iter().chain(more))));
        };
        let mut jobs = early.unwrap_or_default();
        let searched: HashSet<Span> = jobs.iter().map(|job| job.subject.span).collect();
        let waiting = subjects.iter().filter(|subject| !searched.contains(&subject.span));
        let (open, closed): (Vec<_>, Vec<_>) = waiting.partition(|subject| subject.document.is_open);
        jobs.extend(self.search(&open, &jobs));

        let mut others = None;
        if !closed.is_empty() && jobs.iter().any(Job::wants_all_sizes) {
            interim(&jobs, &[]);
            let search_closed = || {
                let others = self.search(&closed, &jobs);
                interim(&jobs, &others);
                others
            };
            let attempts;
            (attempts, others) = meanwhile(self.budget, || self.prove_all_sizes(&jobs), search_closed);
            record(&mut jobs, attempts);
        }
        if others.is_none() && !closed.is_empty() && !jobs.is_empty() {
            interim(&jobs, &[]);
        }
        jobs.extend(others.unwrap_or_else(|| self.search(&closed, &jobs)));

        if jobs.iter().any(Job::wants_all_sizes) {
            interim(&jobs, &[]);
            let attempts = self.prove_all_sizes(&jobs);
            record(&mut jobs, attempts);
        }
        self.report(&quick, &subjects, &jobs)
    }

    /// What can be said without a solver: findings in annotations, and bounded checks of the models without contracts.
    pub(crate) fn without_proofs(&self) -> Report {
        let subjects = self.subjects();
        let diagnostics = self.proofs.program().findings().iter().cloned().map(Diagnostic::from).collect();
        let jobs = self.search(&self.needing_no_proof(&subjects), &[]);
        self.report(&Report { diagnostics, ..Report::default() }, &subjects, &jobs)
    }

    fn subjects(&self) -> Vec<Subject<'a>> {
        let mut subjects = self.snapshot.subjects();
        subjects.retain(|subject| !self.request.omits_others || self.request.includes(subject.span));
        subjects
    }

    fn needing_no_proof<'s>(&self, subjects: &'s [Subject<'s>]) -> Vec<&'s Subject<'s>> {
        subjects.iter().filter(|subject| self.budget.check().is_ok() && !self.has_contracts(subject)).collect()
    }

    /// Whether the method that it runs declares a future, or may call one that has a contract.
    fn has_contracts(&self, subject: &Subject) -> bool {
        let program = self.proofs.program();
        let has_some = |entry| {
            program.contract(entry).is_some_and(|own| own.is_broken || declared_future(&own.requires).is_some())
                || self.proofs.called_contracts(entry).iter().any(|&called| called != entry)
        };
        !program.contracted_methods().is_empty()
            && workers::contain(subject.span, || subject.entry().is_some_and(has_some)) != Ok(false)
    }

    /// `quick` with the verdicts and findings of the jobs. The other subjects are pending.
    fn report<'j>(&self, quick: &Report, subjects: &[Subject], jobs: impl IntoIterator<Item = &'j Job<'j>>) -> Report {
        let mut report = quick.clone();
        let (own, plain): (Vec<_>, Vec<_>) = jobs.into_iter().partition(|job| job.contracts == Contracts::Used);
        let plain: HashMap<Span, &Job> = plain.into_iter().map(|job| (job.subject.span, job)).collect();
        for (verdict, diagnostics) in own.into_iter().map(|job| self.judge(job, plain.get(&job.subject.span).copied()))
        {
            report.models.push(verdict);
            report.diagnostics.extend(diagnostics);
        }
        let judged: HashSet<Span> = report.models.iter().map(|verdict| verdict.span).collect();
        report.models.extend(subjects.iter().filter(|subject| !judged.contains(&subject.span)).map(Subject::pending));
        report
    }

    /// Builds the models, and explores each at its sizes. The caches are to keep the `earlier` ones too.
    fn search<'s>(&self, batch: &[&'s Subject<'s>], earlier: &[Job]) -> Vec<Job<'s>>
    where
        'a: 's,
    {
        let mut starts: Vec<_> = batch.iter().map(|&subject| (subject, Contracts::Used)).collect();
        let is_annotated_main =
            |subject: &&&Subject| matches!(subject.origin, Origin::Main(_)) && self.has_contracts(subject);
        starts.extend(batch.iter().filter(is_annotated_main).map(|&subject| (subject, Contracts::Ignored)));
        self.tracker.expect(starts.len());
        let mut jobs = workers::map(self.threads(), &starts, |&(subject, contracts)| self.start(subject, contracts));
        self.explore(&mut jobs, earlier);
        self.pass_guards(&mut jobs);
        self.try_one_rank(&mut jobs);
        jobs
    }

    fn threads(&self) -> usize {
        self.snapshot.engine().threads
    }

    fn start<'s>(&self, subject: &'s Subject<'s>, contracts: Contracts) -> Job<'s>
    where
        'a: 's,
    {
        let settings = &*subject.document.settings;
        let work = || {
            let out_of_time = |interrupt| Undecided {
                span: subject.span,
                reason: wording::interruption(interrupt, settings.timeout),
            };
            self.budget.check().map_err(out_of_time)?;
            let built = build(subject, self.proofs, contracts, &self.budget.until(Instant::now() + settings.timeout))?;
            // A spent budget lets through only what the caches hold.
            let budget = if self.request.includes(subject.span) {
                self.budget.clone()
            } else {
                self.budget.until(Instant::now())
            };
            let asked = self.request.sizes_for(subject.span).or(settings.sizes.as_ref()).cloned();
            let evidence = Evidence::new(asked, Reliance::new(self.proofs.program(), &built));
            Ok((Search::new(built.model, settings, self.snapshot.engine(), budget), evidence))
        };
        let built = self.tracker.track(subject.span, || format!("the future of {}", subject.name), work);
        Job { subject, contracts, built: built.unwrap_or_else(|panic| Err(panic.into())) }
    }

    /// The cores are spread over models and sizes.
    fn explore(&self, jobs: &mut [Job], earlier: &[Job]) {
        let mut pieces = Vec::new();
        for (index, job) in jobs.iter().enumerate() {
            if let Ok((search, evidence)) = &job.built {
                pieces.extend(
                    search.sizes(evidence.asked.as_ref()).into_iter().map(|size| (index, job.subject, search, size)),
                );
            }
        }
        let explored: usize = earlier.iter().flat_map(|job| &job.built).map(|(_, done)| done.explorations.len()).sum();
        self.snapshot.engine().searches.reserve(earlier.len() + jobs.len(), explored + pieces.len());
        // The small sizes of all models come first, so that one slow model cannot use up the time of the others.
        pieces.sort_by_key(|&(index, _, _, size)| (size, index));
        self.tracker.expect(pieces.len());
        let last = pieces.last().map(|&(index, _, _, size)| (index, size));
        let explored = workers::map(self.threads(), &pieces, |&(index, subject, search, size)| {
            // Nothing waits behind the last piece, which is also the largest.
            let threads = if last == Some((index, size)) { self.threads() } else { 1 };
            (index, self.explore_size(subject, search, size, threads))
        });
        for (index, exploration) in explored {
            jobs[index].add([exploration]);
        }
    }

    fn explore_size(&self, subject: &Subject, search: &Search, size: u32, threads: usize) -> Arc<Exploration> {
        let doing = || format!("{} with {}", subject.name, wording::ranks(&[size]));
        let explored = self
            .tracker
            .track(subject.span, doing, || search.explore(size, threads, self.tracker.searching(&subject.name)));
        explored
            .unwrap_or_else(|panic| Arc::new(Exploration { size, undecided: vec![panic], ..Exploration::default() }))
    }

    /// Adds the smallest admitted size to each model that turned all of its sizes away.
    fn pass_guards(&self, jobs: &mut [Job]) {
        let found = self.for_some(jobs, Job::is_shut_out, |subject, search, evidence| {
            let doing = || format!("the sizes that {} accepts", subject.name);
            let size =
                self.tracker.track(subject.span, doing, || search.smallest_admitted(&evidence.sizes())).ok()??;
            self.tracker.expect(1);
            Some(self.explore_size(subject, search, size, 1))
        });
        for (index, exploration) in found {
            jobs[index].add(exploration);
        }
    }

    /// A verdict speaks of 2 ranks or more, but people do start programs with one.
    fn try_one_rank(&self, jobs: &mut [Job]) {
        let found = self.for_some(jobs, Job::may_be_clean, |subject, search, evidence| {
            let doing = || format!("{} with 1 rank", subject.name);
            self.tracker.track(subject.span, doing, || search.alone(&evidence.sizes())).ok()?
        });
        for (index, alone) in found {
            jobs[index].built.iter_mut().for_each(|(_, evidence)| evidence.alone = alone.clone());
        }
    }

    fn prove_all_sizes(&self, jobs: &[Job]) -> Vec<(usize, Attempt)> {
        self.for_some(jobs, Job::wants_all_sizes, |subject, search, evidence| {
            let work = || {
                let outcome = search.prove_all_sizes();
                let suggested = outcome.suspected_sizes();
                let done = evidence.sizes();
                let explorations = search.follow_up(suggested.iter().copied().filter(|size| !done.contains(size)));
                (outcome, explorations)
            };
            self.tracker.track(subject.span, || format!("{} for every size", subject.name), work).unwrap_or_else(
                |Undecided { span, reason }| (Outcome::Unproved(Gap { span, reason, sizes: Vec::new() }), Vec::new()),
            )
        })
    }

    /// Does a piece of work for each built job that is `wanted`, and gives the results with the jobs' positions.
    fn for_some<'s, R: Send>(
        &self,
        jobs: &[Job<'s>],
        wanted: impl Fn(&Job<'s>) -> bool,
        work: impl Fn(&Subject, &Search, &Evidence) -> R + Sync,
    ) -> Vec<(usize, R)> {
        let chosen = jobs.iter().enumerate().filter(|(_, job)| wanted(job));
        let chosen: Vec<_> =
            chosen.filter_map(|(index, job)| Some((index, job.subject, job.built.as_ref().ok()?))).collect();
        self.tracker.expect(chosen.len());
        workers::map(self.threads(), &chosen, |&(index, subject, (search, evidence))| {
            (index, work(subject, search, evidence))
        })
    }

    fn judge(&self, Job { subject, built, .. }: &Job, plain: Option<&Job>) -> (ModelVerdict, Vec<Diagnostic>) {
        let plain = plain.and_then(|job| job.built.as_ref().ok()).map(|(search, evidence)| (&search.model, evidence));
        let was_skipped = |evidence: &Evidence| {
            let is_cut_short = |own: &Arc<Exploration>| own.limit == Some(Limit::Interrupted(Interrupt::OutOfTime));
            !self.request.includes(subject.span) && evidence.explorations.iter().any(is_cut_short)
        };
        let (verdict, diagnostics) = match built {
            _ if plain.is_some_and(|(_, evidence)| was_skipped(evidence)) => (subject.pending(), Vec::new()),
            Ok((_, evidence)) if was_skipped(evidence) => (subject.pending(), Vec::new()),
            Ok((search, evidence)) => verdict::judge(subject, &search.model, evidence, plain),
            Err(unbuilt) => verdict::judge_unbuilt(subject, unbuilt, plain.map(|(_, evidence)| evidence)),
        };
        (verdict, diagnostics.into_iter().map(|diagnostic| subject.own(diagnostic)).collect())
    }
}

fn record(jobs: &mut [Job], attempts: Vec<(usize, Attempt)>) {
    for (index, (outcome, explorations)) in attempts {
        jobs[index].add(explorations);
        if let Ok((_, evidence)) = &mut jobs[index].built {
            evidence.all_sizes = Some(outcome);
        }
    }
}

impl Job<'_> {
    fn add(&mut self, explorations: impl IntoIterator<Item = Arc<Exploration>>) {
        if let Ok((_, evidence)) = &mut self.built {
            for exploration in explorations {
                let position = evidence.explorations.partition_point(|earlier| earlier.size < exploration.size);
                evidence.explorations.insert(position, exploration);
            }
        }
    }

    fn is_shut_out(&self) -> bool {
        self.built
            .as_ref()
            .is_ok_and(|(search, evidence)| evidence.asked.is_none() && evidence.is_shut_out(&search.model))
    }

    /// At the default sizes, nothing worse has been found than a fault that usually runs.
    fn may_be_clean(&self) -> bool {
        let is_sound = |own: &Arc<Exploration>| own.undecided.is_empty() && faults::is_sound(own);
        self.built.as_ref().is_ok_and(|(_, evidence)| {
            evidence.asked.is_none() && evidence.reliance.failed.is_none() && evidence.explorations.iter().all(is_sound)
        })
    }

    /// A fault that usually runs does not stop the attempt, since a failed proof may point at a size that hangs.
    fn wants_all_sizes(&self) -> bool {
        let is_open = |evidence: &Evidence| {
            evidence.all_sizes.is_none() && !evidence.reliance.assumptions.iter().any(|own| own.kind.is_bound())
        };
        self.subject.document.settings.all_sizes
            && self.may_be_clean()
            && self.built.as_ref().is_ok_and(|(_, evidence)| is_open(evidence))
    }
}
