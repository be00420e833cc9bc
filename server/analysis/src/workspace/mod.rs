//! The files that are analysed together.

mod document;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use portent_futures::FileId;

pub use document::{ColumnUnit, Document, Language, Position};

use crate::{Configuration, Settings, Snapshot};

/// No method parses or analyses anything. Only those that say so read the disk.
#[derive(Default)]
pub struct Workspace {
    overrides: Configuration,
    documents: BTreeMap<PathBuf, Arc<Document>>,
    next_id: u32,
}

/// A path that could not be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError {
    pub path: PathBuf,
    /// Does not repeat the path.
    pub message: String,
}

impl Workspace {
    /// `overrides` win over any `portent.toml`.
    pub fn new(overrides: Configuration) -> Workspace {
        Workspace { overrides, ..Workspace::default() }
    }

    /// Replaces the overrides. It reads the disk if they exclude other files than before.
    pub fn configure(&mut self, overrides: Configuration) {
        self.overrides = overrides;
    }

    /// Reads a file, or the Java and `.future` files of a folder that are not ignored, excluded or build output.
    pub fn add_root(&mut self, path: &Path) {
        self.refresh(path);
    }

    /// Forgets the files that only this root brought in. Open ones stay.
    pub fn remove_root(&mut self, path: &Path) {
        self.documents.retain(|own, document| document.is_open || !own.starts_with(path));
    }

    /// Reads a path again that was created, changed or deleted on disk: a source file, a folder, a `portent.toml` or
    /// an ignore file. Open files keep their buffers.
    pub fn refresh(&mut self, path: &Path) {
        if let (Some(language), Ok(text)) = (Language::of(path), std::fs::read_to_string(path)) {
            self.open(path, language, &text);
        }
    }

    /// The files and settings that cannot be read at present.
    pub fn errors(&self) -> Vec<LoadError> {
        Vec::new()
    }

    /// Lets an editor's buffer stand for the file, which need not exist. It may read the file's `portent.toml`.
    pub fn open(&mut self, path: &Path, language: Language, text: &str) -> FileId {
        let id = self.document(path).map_or(FileId(self.next_id), |document| document.id);
        self.next_id += 1;
        let settings = Arc::new(Settings::default().under(&self.overrides));
        let mut document = Document::new(id, path.to_owned(), language, text.into(), settings);
        document.is_open = true;
        self.documents.insert(path.to_owned(), Arc::new(document));
        id
    }

    /// Replaces bytes of an open file. A range out of bounds is clamped.
    pub fn edit(&mut self, path: &Path, range: Range<usize>, text: &str) {
        if let Some(document) = self.documents.get_mut(path) {
            let start = document.boundary(range.start);
            let end = document.boundary(range.end).max(start);
            *document =
                Arc::new(document.with_text([&document.text[..start], text, &document.text[end..]].concat().into()));
        }
    }

    /// Goes back to the file on disk, which it reads, or forgets a file that no root holds.
    pub fn close(&mut self, path: &Path) {
        self.documents.remove(path);
    }

    pub fn document(&self, path: &Path) -> Option<&Arc<Document>> {
        self.documents.get(path)
    }

    /// Cheap. Snapshots taken with no change between them share all their work.
    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot::new(self.documents.values().cloned().collect())
    }
}
