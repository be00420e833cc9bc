//! The workspace at one moment, and the questions that it answers.

use std::path::Path;
use std::sync::Arc;

use portent_explore::{Progress, Trace};
use portent_futures::{Budget, FileId, Span};

use crate::{Document, Fix, Hover, InlayHint, Report, Sizes};

/// Cheap to clone. Methods that take a [`Budget`] block, and need a stack of [`crate::STACK_BYTES`]. They do not
/// panic, and may run at the same time. Once the budget is cancelled they soon return what they know.
#[derive(Clone)]
pub struct Snapshot {
    documents: Arc<[Arc<Document>]>,
}

/// Which models to check, and how.
#[derive(Clone, Default)]
pub struct Request {
    /// Only the models whose [`crate::ModelVerdict::span`] is listed; the others are `Pending`.
    pub only: Option<Vec<Span>>,
    /// Replaces the sizes in the settings.
    pub sizes: Option<Sizes>,
    pub observer: Option<Observer>,
}

/// Called from any thread.
pub type Observer = Arc<dyn Fn(Event<'_>) + Send + Sync>;

pub enum Event<'a> {
    /// `done` of `total` pieces of work are finished, and `doing` has begun: "Ring.main with 4 ranks".
    Working { done: usize, total: usize, doing: &'a str },
    /// How far a long search has come.
    Searching { model: &'a str, progress: Progress },
    /// The report so far, sent between the bounded checks and the proofs for every size.
    Interim(&'a Report),
}

impl Snapshot {
    pub(crate) fn new(documents: Vec<Arc<Document>>) -> Snapshot {
        Snapshot { documents: documents.into() }
    }

    /// In order of path.
    pub fn documents(&self) -> &[Arc<Document>] {
        &self.documents
    }

    pub fn document(&self, file: FileId) -> Option<&Arc<Document>> {
        self.documents.iter().find(|document| document.id == file)
    }

    pub fn document_at(&self, path: &Path) -> Option<&Arc<Document>> {
        self.documents.iter().find(|document| document.path == path)
    }

    /// The quick phase: findings in annotations, and proofs of contracts. Every model is `Pending`.
    pub fn check_contracts(&self, _budget: &Budget) -> Report {
        Report::default()
    }

    /// Both phases. What [`Snapshot::check_contracts`] did is not done again.
    pub fn check(&self, _request: &Request, budget: &Budget) -> Report {
        self.check_contracts(budget)
    }

    /// One run of the model whose name is at `model`: at `size`, or else at a small size that shows its pattern.
    pub fn sample_run(&self, _model: Span, _size: Option<u32>, _budget: &Budget) -> Result<Trace, String> {
        Err("there is no model here".to_owned())
    }

    /// `report` is the latest of this snapshot, or an empty one. It never waits for a model check.
    pub fn hover(&self, _file: FileId, _offset: u32, _report: &Report, _budget: &Budget) -> Option<Hover> {
        None
    }

    pub fn inlay_hints(&self, _range: Span, _budget: &Budget) -> Vec<InlayHint> {
        Vec::new()
    }

    /// Fixes for the findings of `report` that touch `range`, and the offer to annotate the method there.
    pub fn fixes(&self, _range: Span, _report: &Report, _budget: &Budget) -> Vec<Fix> {
        Vec::new()
    }
}
