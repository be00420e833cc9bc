//! The background phase: each model is built, explored at some sizes, and then proved for every size if it can be.

mod build;
mod faults;
mod properties;
mod search;
mod single;
mod statics;
mod subject;
mod terms;
mod verdict;

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use portent_all_sizes::{Gap, Outcome};
use portent_explore::{Exploration, Limit};
use portent_futures::{Budget, Interrupt, Span, Undecided};

pub(crate) use build::is_about_size;
use build::{Unbuilt, build};
use search::Search;
pub(crate) use search::SearchCaches;
pub use single::{Export, ExportTarget};
use subject::Subject;
use verdict::{Evidence, Reliance};

use crate::contracts::{Proofs, declared_future};
use crate::meanwhile::meanwhile;
use crate::request::Tracker;
use crate::workers;
use crate::{Diagnostic, ModelVerdict, Report, Request, Snapshot, Status, coverage, wording};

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
            self.tracker.interim(|| self.snapshot.tidy(self.report(&quick, &subjects, jobs.iter().chain(more))));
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
        let needs_proof = |entry| {
            let contract = self.proofs.program().contract(entry);
            contract.is_some_and(|contract| declared_future(&contract.requires).is_some())
                || self.proofs.called_contracts(entry).iter().any(|&called| called != entry)
        };
        let is_free = |subject: &&Subject| {
            self.budget.check().is_ok()
                && workers::contain(subject.span, || subject.entry().is_some_and(needs_proof)) == Ok(false)
        };
        subjects.iter().filter(is_free).collect()
    }

    /// `quick` with the verdicts and findings of the jobs. The other subjects are pending.
    fn report<'j>(&self, quick: &Report, subjects: &[Subject], jobs: impl IntoIterator<Item = &'j Job<'j>>) -> Report {
        let mut report = quick.clone();
        for (verdict, diagnostics) in jobs.into_iter().map(|job| self.judge(job)) {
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
        self.tracker.expect(batch.len());
        let mut jobs = workers::map(self.threads(), batch, |subject| self.start(subject));
        self.explore(&mut jobs, earlier);
        self.pass_guards(&mut jobs);
        jobs
    }

    fn threads(&self) -> usize {
        self.snapshot.engine().threads
    }

    fn start<'s>(&self, subject: &'s Subject<'s>) -> Job<'s>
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
            let built = build(subject, self.proofs, &self.budget.until(Instant::now() + settings.timeout))?;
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
        Job { subject, built: built.unwrap_or_else(|panic| Err(panic.into())) }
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

    fn judge(&self, Job { subject, built }: &Job) -> (ModelVerdict, Vec<Diagnostic>) {
        let was_skipped =
            |exploration: &Arc<Exploration>| exploration.limit == Some(Limit::Interrupted(Interrupt::OutOfTime));
        let (verdict, diagnostics) = match built {
            Ok((_, evidence))
                if !self.request.includes(subject.span) && evidence.explorations.iter().any(was_skipped) =>
            {
                (subject.pending(), Vec::new())
            }
            Ok((search, evidence)) => verdict::judge(subject, &search.model, evidence),
            Err(Unbuilt::Broken) => {
                (subject.unexplored(Status::Unknown, "Not checked: an annotation has an error".to_owned()), Vec::new())
            }
            Err(Unbuilt::Undecided(undecided)) => (
                subject.unexplored(Status::Unknown, format!("Not checked: {}", wording::brief(&undecided.reason))),
                vec![Diagnostic::gap(&format!("`{}` was not checked", subject.name), undecided)],
            ),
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

    /// A fault that usually runs does not stop the attempt, since a failed proof may point at a size that hangs.
    fn wants_all_sizes(&self) -> bool {
        let is_sound =
            |exploration: &Arc<Exploration>| exploration.undecided.is_empty() && faults::is_sound(exploration);
        self.subject.document.settings.all_sizes
            && self.built.as_ref().is_ok_and(|(_, evidence)| {
                evidence.asked.is_none()
                    && evidence.all_sizes.is_none()
                    && evidence.reliance.failed.is_none()
                    && !evidence.reliance.assumptions.iter().any(|own| own.kind.is_bound())
                    && evidence.explorations.iter().all(is_sound)
            })
    }
}
