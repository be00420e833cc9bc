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

use std::sync::Arc;
use std::time::Instant;

use portent_all_sizes::{Gap, Outcome};
use portent_explore::{Exploration, Limit};
use portent_futures::{Budget, Interrupt, Undecided};

pub(crate) use build::is_about_size;
use build::{Unbuilt, build};
use search::Search;
pub(crate) use search::SearchCaches;
pub use single::{Export, ExportTarget};
use subject::Subject;
use verdict::{Evidence, Reliance};

use crate::contracts::Proofs;
use crate::request::Tracker;
use crate::workers;
use crate::{Diagnostic, ModelVerdict, Report, Request, Snapshot, Status, wording};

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

impl<'a> Run<'a> {
    /// `quick` with the verdicts and findings of the models.
    pub(crate) fn complete(&self, quick: &Report) -> Report {
        let mut subjects = self.snapshot.subjects();
        subjects.retain(|subject| !self.request.omits_others || self.request.includes(subject.span));
        subjects.sort_by_key(|subject| !subject.document.is_open);
        let mut jobs = Vec::new();
        let report = |jobs: &[Job]| {
            let mut report = quick.clone();
            for (verdict, diagnostics) in jobs.iter().map(|job| self.judge(job)) {
                report.models.push(verdict);
                report.diagnostics.extend(diagnostics);
            }
            report.models.extend(subjects[jobs.len()..].iter().map(Subject::pending));
            report
        };
        for batch in subjects.chunk_by(|one, other| one.document.is_open == other.document.is_open) {
            let first = jobs.len();
            if first > 0 {
                self.tracker.interim(|| self.snapshot.tidy(report(&jobs)));
            }
            self.tracker.expect(batch.len());
            let batch: Vec<&Subject> = batch.iter().collect();
            jobs.extend(workers::map(self.threads(), &batch, |subject| self.start(subject)));
            self.explore(&mut jobs, first);
            self.pass_guards(&mut jobs[first..]);
            if jobs[first..].iter().any(Job::wants_all_sizes) {
                self.tracker.interim(|| self.snapshot.tidy(report(&jobs)));
                self.prove_all_sizes(&mut jobs[first..]);
            }
        }
        report(&jobs)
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

    /// Explores the jobs from `first` on, with the cores spread over models and sizes.
    fn explore(&self, jobs: &mut [Job], first: usize) {
        let mut pieces = Vec::new();
        for (index, job) in jobs.iter().enumerate() {
            if let Ok((search, evidence)) = &job.built {
                pieces.extend(
                    search.sizes(evidence.asked.as_ref()).into_iter().map(|size| (index, job.subject, search, size)),
                );
            }
        }
        self.snapshot.engine().searches.reserve(jobs.len(), pieces.len());
        pieces.retain(|(index, ..)| *index >= first);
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

    fn prove_all_sizes(&self, jobs: &mut [Job]) {
        let found = self.for_some(jobs, Job::wants_all_sizes, |subject, search, evidence| {
            let work = || {
                let outcome = search.prove_all_sizes();
                let suggested = if let Outcome::Unproved(gap) = &outcome { &gap.sizes[..] } else { &[] };
                let done = evidence.sizes();
                let explorations = search.follow_up(suggested.iter().copied().filter(|size| !done.contains(size)));
                (outcome, explorations)
            };
            self.tracker.track(subject.span, || format!("{} for every size", subject.name), work).unwrap_or_else(
                |Undecided { span, reason }| (Outcome::Unproved(Gap { span, reason, sizes: Vec::new() }), Vec::new()),
            )
        });
        for (index, (outcome, explorations)) in found {
            jobs[index].add(explorations);
            if let Ok((_, evidence)) = &mut jobs[index].built {
                evidence.all_sizes = Some(outcome);
            }
        }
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
                    && evidence.reliance.failed.is_none()
                    && evidence.explorations.iter().all(is_sound)
            })
    }
}
