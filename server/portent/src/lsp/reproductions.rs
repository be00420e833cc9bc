//! What real runs have shown of findings. Each result holds until a file of its program changes.

use std::sync::Arc;

use portent_analysis::{Diagnostic, Document, Report, Snapshot};
use portent_futures::{Budget, Library};

#[derive(Default)]
pub struct Reproductions {
    results: Vec<Reproduction>,
    /// That of the latest run. Only one runs at a time.
    budget: Budget,
    started: u64,
}

pub struct Reproduction {
    /// The program, as it was run.
    pub files: Vec<Arc<Document>>,
    pub library: Library,
    pub before: Diagnostic,
    pub after: Diagnostic,
}

impl Reproductions {
    /// Ends the run before, and gives the number and the budget of the next.
    pub fn start(&mut self) -> (u64, Budget) {
        std::mem::take(&mut self.budget).cancel();
        self.started += 1;
        (self.started, self.budget.clone())
    }

    pub fn add(&mut self, new: Reproduction) {
        self.results.retain(|old| !old.is_of(&new.before));
        self.results.push(new);
    }

    pub fn drop_outdated(&mut self, snapshot: &Snapshot) {
        let is_unchanged = |old: &Arc<Document>| snapshot.document(old.id).is_some_and(|new| new.text == old.text);
        self.results.retain(|result| result.files.iter().all(is_unchanged));
    }

    /// The report, in which each finding that was tried says how that went.
    pub fn applied_to(&self, report: &Arc<Report>) -> Arc<Report> {
        let mut report = report.clone();
        for result in &self.results {
            result.apply(Arc::make_mut(&mut report));
        }
        report
    }
}

impl Drop for Reproductions {
    fn drop(&mut self) {
        self.budget.cancel();
    }
}

impl Reproduction {
    fn is_of(&self, diagnostic: &Diagnostic) -> bool {
        let key = |own: &Diagnostic| (own.model_span, own.size, own.finding.code, own.finding.span, own.cause.clone());
        !diagnostic.is_stale && key(diagnostic) == key(&self.before)
    }

    fn apply(&self, report: &mut Report) {
        let Some(found) = report.diagnostics.iter_mut().chain(&mut report.repeats).find(|own| self.is_of(own)) else {
            return;
        };
        // A later check may have added sizes to the message.
        match self.after.finding.message.strip_prefix(&self.before.finding.message) {
            Some(addition) => found.finding.message += addition,
            None => found.finding = self.after.finding.clone(),
        }
        (found.confirmed, found.launch) = (self.after.confirmed, self.after.launch.clone());
        if let Some(model) = report.models.iter_mut().find(|model| Some(model.span) == found.model_span) {
            model.note_real_run(found, self.before.finding.certain, self.library);
        }
    }
}
