//! Checking a snapshot: its contracts, and then its models.

use portent_futures::{Budget, Span};

use crate::contracts::Proofs;
use crate::request::Tracker;
use crate::silences::Silences;
use crate::tidy::{assumed_gaps, tidy};
use crate::workers::contain;
use crate::{Diagnostic, ModelVerdict, Report, Request, Snapshot, Status, models};

impl Snapshot {
    /// The quick phase: findings in annotations, and proofs of contracts. Every model is `Pending`.
    pub fn check_contracts(&self, budget: &Budget) -> Report {
        self.report(|| Report { models: self.models(), ..Proofs::new(self).report(&Tracker::default(), budget) })
    }

    /// Both phases. What [`Snapshot::check_contracts`] did is not done again.
    pub fn check(&self, request: &Request, budget: &Budget) -> Report {
        self.report(|| {
            let (proofs, tracker) = (Proofs::new(self), Tracker::new(request.observer.clone()));
            let mut report =
                models::Run { snapshot: self, proofs: &proofs, request, tracker: &tracker, budget }.complete();
            let is_pending = |model: &ModelVerdict| model.status == Status::Pending;
            if !request.omits_others && budget.check().is_ok() && !report.models.iter().any(is_pending) {
                // A comment that accepts an assumption is not idle, even while `strict` is off.
                let found = [report.diagnostics.clone(), assumed_gaps(&report, |_| true)].concat();
                let idle = self.documents().iter().flat_map(|document| Silences::of(document).idle(&found));
                report.diagnostics.extend(idle.collect::<Vec<_>>());
            }
            report
        })
    }

    /// What needs no solver, for the time in which the contracts wait for one. It lists no methods, and the models that
    /// rely on contracts are `Pending`.
    pub fn check_without_proofs(&self, request: &Request, budget: &Budget) -> Report {
        self.report(|| {
            let (proofs, tracker) = (&Proofs::new(self), &Tracker::default());
            models::Run { snapshot: self, proofs, request, tracker, budget }.without_proofs()
        })
    }

    /// Every model, as `Pending`.
    pub fn models(&self) -> Vec<ModelVerdict> {
        contain(Span::NONE, || self.subjects().iter().map(|subject| subject.pending()).collect()).unwrap_or_default()
    }

    fn report(&self, work: impl FnOnce() -> Report) -> Report {
        let start = self.documents().first().map_or(Span::NONE, |document| Span::new(document.id, 0, 0));
        contain(start, || tidy(self, work())).unwrap_or_else(|panic| Report {
            diagnostics: vec![Diagnostic::gap("Nothing was checked", &panic)],
            ..Report::default()
        })
    }
}
