//! Checking a snapshot.

use std::sync::Arc;

use portent_futures::{Budget, Span};

use crate::ledger::Ledger;
use crate::silences::Silences;
use crate::tidy::{assumed_gaps, tidy};
use crate::workers::{contain, lock};
use crate::{Cause, Diagnostic, ModelVerdict, Report, Request, Snapshot, jobs};

impl Snapshot {
    /// Proves the contracts and checks the models. A result of an earlier check stands if nothing that it read changed.
    pub fn check(&self, request: &Request, budget: &Budget) -> Report {
        let work = || {
            if request.editing.as_ref().is_some_and(|editing| editing.cause == Cause::Asked) {
                self.engine().forget_time_outs();
                lock(&self.memo().proofs).clear();
            }
            let mut report = jobs::run(self, &self.ledger(request, budget), request, budget);
            if !request.omits_others && budget.check().is_ok() && report.is_complete() {
                // A comment that accepts an assumption is not idle, even while `strict` is off.
                let silences = || self.documents().iter().map(|document| Silences::of(document));
                let has_comments =
                    |file| self.document(file).is_some_and(|own| !Silences::of(own).directives.is_empty());
                let is_needed = silences().any(|own| !own.directives.is_empty());
                let assumed = assumed_gaps(&report, |_| is_needed);
                let found = report.diagnostics.iter().chain(&assumed);
                let found: Vec<_> = found.filter(|own| own.places().any(|place| has_comments(place.file))).collect();
                let idle = silences().flat_map(|own| own.idle(&found));
                report.diagnostics.extend(idle.collect::<Vec<_>>());
            }
            self.free_replaced();
            tidy(self, report)
        };
        let start = self.documents().first().map_or(Span::NONE, |document| Span::new(document.id, 0, 0));
        contain(start, work).unwrap_or_else(|panic| Report {
            diagnostics: vec![Diagnostic::gap("Nothing was checked", &panic)],
            ..Report::default()
        })
    }

    /// Every model, as `Pending`.
    pub fn models(&self) -> Vec<ModelVerdict> {
        contain(Span::NONE, || self.subjects().iter().map(|subject| subject.pending()).collect()).unwrap_or_default()
    }

    /// The results of the last check, moved to this snapshot. The next check will start from them.
    fn ledger(&self, request: &Request, budget: &Budget) -> Arc<Ledger> {
        if request.is_only_check || request.omits_others {
            return Arc::default();
        }
        // To tell what an edit changes, its file must be parsed.
        self.parse(|document| document.is_open || document.was_parsed());
        let mut latest = lock(&self.engine().ledger);
        let ledger = Arc::new(latest.carried_to(self.documents()));
        if !budget.is_cancelled() {
            *latest = ledger.clone();
        }
        ledger
    }
}
