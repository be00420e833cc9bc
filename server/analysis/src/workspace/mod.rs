//! The files that are analysed together.

mod library_copies;
mod links;
mod project;
mod walk;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use portent_futures::FileId;

use self::library_copies::LibraryCopies;
use self::project::Projects;
use crate::engine::Engine;
use crate::files::{Document, Language, disk, normalise};
use crate::settings::exclusions;
use crate::{Configuration, Snapshot};

type Documents = BTreeMap<PathBuf, Arc<Document>>;

/// No method parses or analyses anything. Only those that say so read the disk.
pub struct Workspace {
    roots: BTreeSet<PathBuf>,
    projects: Projects,
    /// The open files, and those that the roots hold.
    documents: Documents,
    /// The other files that these import.
    imported: Documents,
    ids: HashMap<PathBuf, FileId>,
    errors: BTreeMap<PathBuf, LoadError>,
    /// The files that are part of an MPI library, each with the folder of that library's package `mpi`.
    library_files: BTreeMap<PathBuf, PathBuf>,
    engine: Arc<Engine>,
    latest: Option<Snapshot>,
}

/// A path that could not be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError {
    pub path: PathBuf,
    /// Does not repeat the path.
    pub message: String,
    /// It concerns a root or the settings, not just one of a folder's files.
    pub is_fatal: bool,
    /// Of a mistake in the settings, from 0.
    pub line: Option<u32>,
}

impl Default for Workspace {
    fn default() -> Workspace {
        Workspace::new(Configuration::default())
    }
}

impl Workspace {
    /// `overrides` win over any `portent.toml`.
    pub fn new(overrides: Configuration) -> Workspace {
        Workspace {
            roots: BTreeSet::new(),
            engine: Arc::new(Engine::new(&overrides)),
            projects: Projects::new(overrides),
            documents: Documents::new(),
            imported: Documents::new(),
            ids: HashMap::new(),
            errors: BTreeMap::new(),
            library_files: BTreeMap::new(),
            latest: None,
        }
    }

    /// Replaces the overrides, and reads the roots again if that changes them.
    pub fn configure(&mut self, overrides: Configuration) {
        let old = &self.projects.overrides;
        if *old == overrides {
            return;
        }
        if (&old.z3, old.threads) != (&overrides.z3, overrides.threads) {
            self.engine = Arc::new(Engine::new(&overrides));
        }
        self.reload(overrides);
    }

    /// Reads a file, or the Java and `.future` files of a folder that are not ignored, excluded, build output or part of
    /// an MPI library.
    pub fn add_root(&mut self, path: &Path) {
        let path = normalise(path);
        self.roots.insert(path.clone());
        self.rescan(&path);
    }

    /// Forgets the files that only this root brought in. Open ones stay.
    pub fn remove_root(&mut self, path: &Path) {
        let path = normalise(path);
        self.roots.remove(&path);
        self.rescan(&path);
    }

    /// Reads a path again that was created, changed or deleted on disk: a source file, a folder, a `portent.toml` or
    /// an ignore file. Open files keep their buffers.
    pub fn refresh(&mut self, path: &Path) {
        let path = normalise(path);
        let name = path.file_name().unwrap_or_default();
        if name == project::FILE_NAME || walk::IGNORE_FILES.iter().any(|ignore_file| name == *ignore_file) {
            self.refresh_all();
        } else if self.may_hold_sources(&path) {
            self.rescan(&path);
        }
    }

    /// Reads every root and every `portent.toml` again. Open files keep their buffers.
    pub fn refresh_all(&mut self) {
        self.reload(self.projects.overrides.clone());
    }

    /// The path by which a root holds this file, which symbolic links may make another. It reads the disk.
    pub fn known_path(&self, path: &Path) -> PathBuf {
        let path = normalise(path);
        if self.documents.contains_key(&path) {
            return path;
        }
        let is_closed = |other: &PathBuf| self.documents.get(other).is_some_and(|document| !document.is_open);
        let known = links::spellings(&path, &self.roots).into_iter().find(is_closed);
        known.unwrap_or(path)
    }

    pub fn roots(&self) -> &BTreeSet<PathBuf> {
        &self.roots
    }

    /// The files and settings that cannot be read at present.
    pub fn errors(&self) -> Vec<LoadError> {
        self.projects.errors.iter().chain(self.errors.values()).cloned().collect()
    }

    /// For each copy of an MPI library that was skipped, the folder of its package `mpi`, and how many files it has.
    pub fn library_copies(&self) -> BTreeMap<&Path, usize> {
        let mut copies = BTreeMap::new();
        for (_, library) in self.library_files.iter().filter(|(file, _)| !self.documents.contains_key(*file)) {
            *copies.entry(library.as_path()).or_default() += 1;
        }
        copies
    }

    /// Lets an editor's buffer stand for the file, which need not exist. It may read the file's `portent.toml`.
    pub fn open(&mut self, path: &Path, language: Language, text: &str) -> FileId {
        let path = normalise(path);
        self.errors.remove(&path);
        let document = self.version(&path, language, text, true);
        // An edit that leaves the imports alone leaves the set of files as it is.
        let keeps_files = self.documents.get(&path).is_some_and(|old| old.imports() == document.imports());
        let latest = self.latest.as_ref().filter(|_| keeps_files).map(|own| own.with_document(document.clone()));
        let id = self.store(document);
        self.latest = latest;
        id
    }

    /// Replaces bytes of an open file. A range out of bounds is clamped.
    pub fn edit(&mut self, path: &Path, range: Range<usize>, text: &str) {
        if let Some(old) = self.document(path).cloned() {
            let start = old.boundary(range.start);
            let end = old.boundary(range.end).max(start);
            self.open(&old.path, old.language, &[&old.text[..start], text, &old.text[end..]].concat());
        }
    }

    /// Goes back to the file on disk, which it reads, or forgets a file that no root holds.
    pub fn close(&mut self, path: &Path) {
        if let Some(old) = self.document(path).cloned() {
            let closed = self.version(&old.path, old.language, &old.text, false);
            self.store(closed);
            self.rescan(&old.path);
        }
    }

    pub fn document(&self, path: &Path) -> Option<&Arc<Document>> {
        let path = normalise(path);
        self.documents.get(&path).or_else(|| self.imported.get(&path))
    }

    /// Cheap, though it reads newly imported files. Snapshots with no change between them share all their work.
    pub fn snapshot(&mut self) -> Snapshot {
        if let Some(latest) = &self.latest {
            return latest.clone();
        }
        self.follow_imports();
        let mut documents: Vec<_> = self.documents.values().chain(self.imported.values()).cloned().collect();
        if !self.imported.is_empty() {
            documents.sort_by(|left, right| left.path.cmp(&right.path));
        }
        self.latest.insert(Snapshot::new(documents, self.engine.clone())).clone()
    }

    fn may_hold_sources(&self, path: &Path) -> bool {
        let known = || self.documents.keys().chain(self.imported.keys()).chain(self.errors.keys());
        Language::of(path).is_some() || path.is_dir() || known().any(|known| known.starts_with(path))
    }

    fn reload(&mut self, overrides: Configuration) {
        (self.projects, self.latest) = (Projects::new(overrides), None);
        let open: Vec<_> = self.documents.values().filter(|document| document.is_open).cloned().collect();
        for document in open {
            self.open(&document.path, document.language, &document.text);
        }
        self.rescan(Path::new(""));
    }

    /// Makes the closed files at or below `within` agree with the disk.
    fn rescan(&mut self, within: &Path) {
        self.latest = None;
        self.errors.retain(|path, _| !path.starts_with(within));
        self.imported.retain(|path, _| !path.starts_with(within));
        self.library_files.retain(|path, _| !path.starts_with(within));
        let roots = self.roots.iter().filter(|root| root.starts_with(within) || within.starts_with(root));
        let mut found = BTreeSet::new();
        for root in roots.cloned().collect::<Vec<_>>() {
            match self.sources(&root, within) {
                Ok(sources) => found.extend(sources),
                Err(message) => self.note(LoadError::fatal(&root, message)),
            }
        }
        let kept = self.documents.keys().filter(|path| !path.starts_with(within));
        let repeats = links::repeats(&found, kept, &self.roots);
        found.retain(|path| !repeats.contains(path));
        self.documents.retain(|path, document| document.is_open || !path.starts_with(within) || found.contains(path));
        found.retain(|path| !self.documents.get(path).is_some_and(|document| document.is_open));
        for path in found {
            match self.read(&path) {
                Ok(document) => drop(self.store(document)),
                Err(message) => {
                    self.documents.remove(&path);
                    self.note(LoadError { is_fatal: self.roots.contains(&path), path, message, line: None });
                }
            }
        }
    }

    fn sources(&mut self, root: &Path, within: &Path) -> Result<Vec<PathBuf>, String> {
        if !std::fs::metadata(root).map_err(|error| disk::describe(&error))?.is_dir() {
            return Ok(vec![root.to_owned()]);
        }
        let excluded = exclusions(root, &self.projects.overrides.exclude)?;
        let (mut sources, mut copies) = (Vec::new(), LibraryCopies::below(root));
        for found in walk::sources(root, within) {
            let path = found.as_ref().unwrap_or_else(|error| &error.path);
            if project::excludes(&excluded, path) || self.projects.exclude(root, path) {
                continue;
            }
            match found {
                Ok(path) => match copies.holding(&path) {
                    Some(library) => drop(self.library_files.insert(path, library)),
                    None => sources.push(path),
                },
                Err(error) => self.note(error),
            }
        }
        Ok(sources)
    }

    /// A file that cannot be read is left out, and reported at its `import` by the linker.
    fn follow_imports(&mut self) {
        let mut wanted: Vec<PathBuf> =
            self.documents.values().flat_map(|document| document.imports()).cloned().collect();
        let mut imported = Documents::new();
        while let Some(path) = wanted.pop() {
            if self.documents.contains_key(&path) || imported.contains_key(&path) {
                continue;
            }
            if let Some(document) = self.imported.remove(&path).or_else(|| self.read(&path).ok()) {
                wanted.extend_from_slice(document.imports());
                imported.insert(path, document);
            }
        }
        self.imported = imported;
    }

    fn read(&mut self, path: &Path) -> Result<Arc<Document>, String> {
        let language = Language::of(path).ok_or("it is neither a .java nor a .future file")?;
        let (text, _) = disk::read(path)?;
        Ok(self.version(path, language, &text, false))
    }

    /// A document that keeps what it can of the one that it replaces.
    fn version(&mut self, path: &Path, language: Language, text: &str, is_open: bool) -> Arc<Document> {
        let unused = FileId(self.ids.len() as u32);
        let id = *self.ids.entry(path.to_owned()).or_insert(unused);
        let mut document =
            Document::new(id, path.to_owned(), language, text.into(), self.projects.of(path).settings.clone());
        document.is_open = is_open;
        if let Some(previous) = self.documents.get(path) {
            document.succeed(previous);
        }
        Arc::new(document)
    }

    fn store(&mut self, document: Arc<Document>) -> FileId {
        self.latest = None;
        let id = document.id;
        self.documents.insert(document.path.clone(), document);
        id
    }

    fn note(&mut self, error: LoadError) {
        self.errors.insert(error.path.clone(), error);
    }
}

impl LoadError {
    fn fatal(path: &Path, message: String) -> LoadError {
        LoadError { path: path.to_owned(), message, is_fatal: true, line: None }
    }

    fn skipped(path: &Path, message: String) -> LoadError {
        LoadError { path: path.to_owned(), message, is_fatal: false, line: None }
    }
}
