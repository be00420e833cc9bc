//! A new wait blocks, so it may turn a sloppy program into one that hangs. It is tried before it is offered.

use std::sync::Arc;
use std::time::Instant;

use portent_futures::{Budget, Code};

use super::{Edit, apply_edits};
use crate::thresholds::TRIAL_TIME;
use crate::workers::lock;
use crate::{Diagnostic, ModelVerdict, Report, Request, Sizes, Snapshot};

impl Snapshot {
    /// Whether the model of `diagnostic` has no hang now, and gets one from `edits`, which are in one file and in order.
    pub(super) fn starts_to_hang(
        &self,
        edits: &[Edit],
        diagnostic: &Diagnostic,
        report: &Report,
        budget: &Budget,
    ) -> bool {
        let Some(model) = report.models.iter().find(|model| Some(model.span) == diagnostic.model_span) else {
            return false;
        };
        if hangs(report, model) {
            return false;
        }
        let key = (model.span, edits.to_vec());
        if let Some(known) = lock(&self.memo().trials).get(&key) {
            return *known;
        }
        let starts_to = self.hangs_after(edits, model, &budget.until(Instant::now() + TRIAL_TIME)) == Some(true);
        if budget.check().is_ok() {
            lock(&self.memo().trials).insert(key, starts_to);
        }
        starts_to
    }

    fn hangs_after(&self, edits: &[Edit], model: &ModelVerdict, budget: &Budget) -> Option<bool> {
        let document = self.document(edits.first()?.span.file)?;
        let edited = self.with_document(Arc::new(document.with_text(&apply_edits(&document.text, edits))));
        let moved =
            edited.models().into_iter().find(|own| own.name == model.name && own.span.file == model.span.file)?;
        let request = Request {
            only: Some(vec![moved.span]),
            omits_others: true,
            sizes_of: vec![(moved.span, Sizes::new(model.sizes.clone())?)],
            ..Request::default()
        };
        Some(hangs(&edited.check(&request, budget), &moved))
    }
}

fn hangs(report: &Report, model: &ModelVerdict) -> bool {
    let is_hang = |code| matches!(code, Code::Deadlock | Code::BufferingDeadlock | Code::CollectiveMismatch);
    report.findings_of(model).any(|diagnostic| is_hang(diagnostic.finding.code))
}
