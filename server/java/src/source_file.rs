//! One version of one file, parsed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use portent_futures::FileId;

/// Parsing needs no other file, so files may be parsed on several threads.
#[derive(Debug)]
pub struct SourceFile {
    id: FileId,
    path: PathBuf,
    text: Arc<str>,
}

impl SourceFile {
    /// A path that ends in `.future` holds declarations; any other holds Java.
    pub fn new(id: FileId, path: impl Into<PathBuf>, text: impl Into<Arc<str>>) -> SourceFile {
        SourceFile { id, path: path.into(), text: text.into() }
    }

    /// The same file with another text, reparsed incrementally.
    #[must_use]
    pub fn edited(&self, text: impl Into<Arc<str>>) -> SourceFile {
        SourceFile::new(self.id, &self.path, text)
    }

    pub fn id(&self) -> FileId {
        self.id
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn is_future(&self) -> bool {
        self.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("future"))
    }
}
