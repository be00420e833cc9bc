//! The latest result of each job. It outlives snapshots: a check starts from the ledger of the one before.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use portent_futures::{FileId, MapSpans, Span};

use crate::changes::Changes;
use crate::request::Effort;
use crate::workers::lock;
use crate::{Diagnostic, Document, Report, Settings, Sizes};

#[derive(Default)]
pub(crate) struct Ledger {
    /// The texts that its places are in.
    documents: Vec<Arc<Document>>,
    entries: Mutex<BTreeMap<JobId, Arc<Entry>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct JobId {
    /// The name of the method or model, or the start of the file.
    pub(crate) span: Span,
    pub(crate) kind: JobKind,
}

/// Where two jobs find the same mistake, the report has it from the kind that comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum JobKind {
    /// The mistakes in one file's annotations.
    Annotations,
    Contract,
    /// The loop invariants of one file that no contract's proof reads.
    Invariants,
    /// The code of the workspace that no other job covers.
    Coverage,
    Model,
}

#[derive(Clone, Default)]
pub(crate) struct Entry {
    /// The job's share of the report.
    pub(crate) found: Report,
    pub(crate) reads: Option<Reads>,
    /// What the job was asked, if it came to its end and has not become stale.
    pub(crate) answers: Option<Terms>,
}

/// What a job read. Its result stands until some of that changes.
#[derive(Clone)]
pub(crate) struct Reads {
    /// For a model, the files in which its names were looked up. If these become others, a name means something else.
    pub(crate) named: Option<Vec<FileId>>,
    /// The files whose declarations and annotations it read, ascending.
    pub(crate) files: Vec<FileId>,
    /// The methods whose bodies it read.
    pub(crate) code: Vec<Span>,
    /// The names of the methods whose proofs it used, each with the key of its proof.
    pub(crate) proofs: Vec<(Span, u128)>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Terms {
    pub(crate) settings: Arc<Settings>,
    pub(crate) sizes: Option<Sizes>,
    pub(crate) effort: Effort,
}

impl JobId {
    pub(crate) const COVERAGE: JobId = JobId { span: Span::NONE, kind: JobKind::Coverage };

    pub(crate) fn of_file(file: FileId, kind: JobKind) -> JobId {
        JobId { span: Span::new(file, 0, 0), kind }
    }
}

impl Ledger {
    /// For newer texts. Each result moves with its text, and becomes stale if its job read what changed.
    pub(crate) fn carried_to(&self, documents: &[Arc<Document>]) -> Ledger {
        let changes = &Changes::new(&self.documents, documents);
        let entries = lock(&self.entries).clone();
        let carried = entries.into_iter().filter_map(|(id, entry)| {
            let span = changes.moved(id.span);
            let is_met = changes.files().any(|file| id.span.file == file || entry.concerns(file));
            let entry = if is_met { Arc::new(entry.moved(changes)) } else { entry };
            (span.is_none() == id.span.is_none()).then_some((JobId { span, ..id }, entry))
        });
        Ledger { documents: documents.to_vec(), entries: Mutex::new(carried.collect()) }
    }

    pub(crate) fn get(&self, id: JobId) -> Option<Arc<Entry>> {
        lock(&self.entries).get(&id).cloned()
    }

    pub(crate) fn set(&self, id: JobId, entry: Entry) {
        lock(&self.entries).insert(id, Arc::new(entry));
    }

    pub(crate) fn remove(&self, id: JobId) {
        lock(&self.entries).remove(&id);
    }

    pub(crate) fn mark_stale(&self, id: JobId) {
        if let Some(entry) = lock(&self.entries).get_mut(&id) {
            Arc::make_mut(entry).mark_stale();
        }
    }

    pub(crate) fn jobs_in(&self, file: FileId) -> Vec<JobId> {
        let entries = lock(&self.entries);
        let later = entries.range(JobId::of_file(file, JobKind::Annotations)..).map(|(id, _)| *id);
        later.take_while(|id| id.span.file == file).collect()
    }

    pub(crate) fn entries(&self, is_wanted: impl Fn(JobId, &Entry) -> bool) -> Vec<(JobId, Arc<Entry>)> {
        let entries = lock(&self.entries);
        entries.iter().filter(|(id, entry)| is_wanted(**id, entry)).map(|(id, entry)| (*id, entry.clone())).collect()
    }
}

impl Entry {
    /// Whether its job read the file or, if that was not noted, names a place in it.
    pub(crate) fn concerns(&self, file: FileId) -> bool {
        let names_it = |Diagnostic { finding, .. }: &Diagnostic| {
            finding.span.file == file || finding.related.iter().any(|related| related.span.file == file)
        };
        match &self.reads {
            Some(reads) => reads.files.binary_search(&file).is_ok(),
            None => self.found.diagnostics.iter().any(names_it),
        }
    }

    /// Whether an edit has outdated its verdict. That of a job which was only cut short is not.
    pub(crate) fn is_stale(&self) -> bool {
        self.answers.is_none()
            && (self.found.methods.iter().any(|own| own.is_stale) || self.found.models.iter().any(|own| own.is_stale))
    }

    fn moved(&self, changes: &Changes) -> Entry {
        let mut moved = self.clone();
        let mut is_altered = self.reads.iter().flat_map(|reads| &reads.files).any(|&file| changes.redeclares(file));
        let mut follow = |span| {
            is_altered |= changes.alters(span);
            changes.moved(span)
        };
        if let Some(reads) = &mut moved.reads {
            reads.code.map_spans(&mut follow);
            reads.proofs.iter_mut().for_each(|(name, _)| *name = follow(*name));
        }
        moved.found.map_spans(&mut follow);
        moved.found.diagnostics.retain(|diagnostic| !diagnostic.finding.span.is_none());
        if is_altered {
            moved.mark_stale();
        }
        moved
    }

    fn mark_stale(&mut self) {
        self.answers = None;
        self.found.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.is_stale = true);
        self.found.methods.iter_mut().for_each(|method| method.is_stale = true);
        self.found.models.iter_mut().for_each(|model| model.is_stale = true);
    }
}
