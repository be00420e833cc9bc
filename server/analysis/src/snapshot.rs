//! The workspace at one moment.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use portent_explore::Trace;
use portent_futures::{Code, FileId, Span, Undecided};
use portent_infer::InferredFutures;
use portent_java::{MethodId, Program};
use portent_prove::Proof;
use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::thresholds::SMALL_WORKSPACE;
use crate::workers::{self, contain, lock};
use crate::{Counters, Document, Edit, Settings, files};

/// Cheap to clone. Methods that take a [`portent_futures::Budget`] block, and need a stack of [`crate::STACK_BYTES`]. They do not
/// panic, and may run at the same time. Once the budget is cancelled they soon return what they know.
#[derive(Clone)]
pub struct Snapshot(Arc<State>);

struct State {
    documents: Vec<Arc<Document>>,
    positions: Arc<FxHashMap<FileId, usize>>,
    engine: Arc<Engine>,
    /// It has only some files of the workspace.
    is_partial: bool,
    /// With the files that could not be parsed at all.
    program: OnceLock<(Arc<Program>, Vec<Undecided>)>,
    memo: Memo,
}

/// Results that hold for this snapshot only, kept so that hovers need no work.
#[derive(Default)]
pub(crate) struct Memo {
    pub(crate) proofs: Mutex<HashMap<MethodId, Arc<Proof>>>,
    pub(crate) inferred: Mutex<HashMap<MethodId, Option<Arc<InferredFutures>>>>,
    pub(crate) offers: Mutex<HashMap<MethodId, Vec<Edit>>>,
    /// A run of each model, by its name's place.
    pub(crate) samples: Mutex<HashMap<Span, Option<Arc<Trace>>>>,
    /// The program that this snapshot's replaced. Freeing it takes long, so that waits for the edited file's results.
    replaced: Mutex<Option<Arc<Program>>>,
    /// Whether a quick fix passed its trial.
    pub(crate) trials: Mutex<HashMap<Trial, bool>>,
}

/// A finding's code and place, and the edits that are to mend it.
type Trial = (Code, Span, Vec<Edit>);

impl Snapshot {
    /// In order of path.
    pub fn documents(&self) -> &[Arc<Document>] {
        &self.0.documents
    }

    pub fn document(&self, file: FileId) -> Option<&Arc<Document>> {
        self.0.positions.get(&file).map(|&position| &self.0.documents[position])
    }

    pub fn document_at(&self, path: &Path) -> Option<&Arc<Document>> {
        let position =
            self.0.documents.binary_search_by(|document| document.path.as_path().cmp(&crate::normalise(path)));
        position.ok().map(|position| &self.0.documents[position])
    }

    /// How much work the snapshots of this workspace have done, rather than found in a cache.
    pub fn counters(&self) -> Counters {
        self.engine().counters()
    }

    pub(crate) fn new(documents: Vec<Arc<Document>>, engine: Arc<Engine>) -> Snapshot {
        Snapshot::of(documents, engine, false)
    }

    pub(crate) fn is_open(&self, file: FileId) -> bool {
        self.document(file).is_some_and(|document| document.is_open)
    }

    /// Whether an editor should keep the work for an edit apart from that for the other files.
    pub(crate) fn is_large(&self) -> bool {
        self.documents().len() > SMALL_WORKSPACE
    }

    /// With only the files that the jobs of `files` may read. `None` if that would save little.
    pub(crate) fn part_for(&self, files: impl Iterator<Item = FileId>) -> Option<Snapshot> {
        let documents = self.is_large().then(|| self.documents())?;
        let seeds = files.filter_map(|file| self.0.positions.get(&file).copied()).collect();
        let mut needs = lock(&self.engine().needs);
        needs.update(documents, self.engine().threads);
        let needed = needs.of(seeds, documents.len() / 2, || self.engine().count(|counters| &mut counters.scans))?;
        Some(Snapshot::of(needed.into_iter().map(|own| documents[own].clone()).collect(), self.0.engine.clone(), true))
    }

    fn of(documents: Vec<Arc<Document>>, engine: Arc<Engine>, is_partial: bool) -> Snapshot {
        let positions = documents.iter().enumerate().map(|(position, document)| (document.id, position)).collect();
        let (positions, (program, memo)) = (Arc::new(positions), Default::default());
        Snapshot(Arc::new(State { documents, positions, engine, is_partial, program, memo }))
    }

    /// The workspace as it would be with another version of one file.
    pub(crate) fn with_document(&self, document: Arc<Document>) -> Snapshot {
        let (mut documents, positions) = (self.0.documents.clone(), self.0.positions.clone());
        if let Some(&position) = positions.get(&document.id) {
            documents[position] = document;
        }
        let (engine, (program, memo)) = (self.0.engine.clone(), Default::default());
        Snapshot(Arc::new(State { documents, positions, engine, is_partial: self.0.is_partial, program, memo }))
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0.program.get_or_init(|| self.link()).0
    }

    pub(crate) fn unparsed(&self) -> &[Undecided] {
        &self.0.program.get_or_init(|| self.link()).1
    }

    pub(crate) fn free_replaced(&self) {
        lock(&self.memo().replaced).take();
    }

    pub(crate) fn engine(&self) -> &Engine {
        &self.0.engine
    }

    pub(crate) fn memo(&self) -> &Memo {
        &self.0.memo
    }

    pub(crate) fn settings(&self, file: FileId) -> Arc<Settings> {
        self.document(file).map(|document| document.settings.clone()).unwrap_or_default()
    }

    /// Whether `span` is in an open file, and a syntax error there, or outside every method, keeps it from being read.
    pub(crate) fn is_being_typed(&self, span: Span) -> bool {
        let open = self.document(span.file).filter(|document| document.is_open && document.is_parsed());
        open.is_some_and(|document| document.source().error_in(span).is_some())
    }

    /// Sorts by path rather than by id, which depends on the order in which files were opened.
    pub(crate) fn order(&self, span: Span) -> (Option<usize>, u32, u32) {
        (self.0.positions.get(&span.file).copied(), span.start, span.end)
    }

    /// Parses those of the wanted files that need it, and gives the reason for each that could not be parsed at all.
    /// It asks again just before each file, so a caller can give up on the way.
    pub(crate) fn parse(&self, is_wanted: impl Fn(&Document) -> bool + Sync) -> Vec<Undecided> {
        let is_due = |document: &Document| !document.is_parsed() && is_wanted(document);
        let stale: Vec<_> = self.documents().iter().filter(|document| is_due(document)).collect();
        let parsed = workers::map(self.engine().threads, &stale, |document| {
            if !is_due(document) {
                return None;
            }
            self.engine().count(|counters| &mut counters.parses);
            contain(Span::new(document.id, 0, 0), || document.source()).err()
        });
        parsed.into_iter().flatten().collect()
    }

    fn link(&self) -> (Arc<Program>, Vec<Undecided>) {
        let (engine, unparsed) = (self.engine(), self.parse(|_| true));
        engine.count(|counters| &mut counters.links);
        let sources = self
            .documents()
            .iter()
            .filter(|document| document.is_parsed())
            .map(|document| document.source().clone())
            .collect();
        // Taken, so that a program on which `updated` panics is not tried for ever.
        let mut latest = lock(if self.0.is_partial { &engine.partial_program } else { &engine.program });
        let previous = latest.take();
        let program = Arc::new(match &previous {
            Some(previous) => previous.updated(sources),
            None => Program::new(sources).with_neighbours(files::classes_in),
        });
        *latest = Some(program.clone());
        *lock(&self.memo().replaced) = previous;
        (program, unparsed)
    }
}
