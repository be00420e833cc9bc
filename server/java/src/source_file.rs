//! One version of one file, parsed.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use portent_futures::{self as futures, FileId, Parsed, Span, Undecided};

use crate::annotations::{Placement, placement};
use crate::encoding;
use crate::outline::{Outline, outline};
use crate::syntax::{self, Reusable, Syntax};
use crate::thresholds::MAX_FILE_BYTES;

/// Parsing needs no other file, so files may be parsed on several threads.
#[derive(Debug)]
pub struct SourceFile {
    id: FileId,
    path: PathBuf,
    text: Arc<str>,
    is_future: bool,
    pub(crate) syntax: Syntax,
    pub(crate) outline: Outline,
    annotations: Parsed,
    /// One for each clause.
    placements: Vec<Placement>,
    /// Tree-sitter's trees are large, so only a file that has been edited keeps one.
    reusable: Option<Reusable>,
}

impl SourceFile {
    /// A path that ends in `.future` holds declarations; any other holds Java.
    pub fn new(id: FileId, path: impl Into<PathBuf>, text: impl Into<Arc<str>>) -> SourceFile {
        let path = path.into();
        let is_future = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("future"));
        SourceFile { reusable: None, ..SourceFile::parse(id, path, text.into(), is_future, None) }
    }

    /// Declarations, whatever the path: an editor's buffer that has no name yet.
    pub fn future(id: FileId, path: impl Into<PathBuf>, text: impl Into<Arc<str>>) -> SourceFile {
        SourceFile::parse(id, path.into(), text.into(), true, None)
    }

    /// The same file with another text, reparsed incrementally.
    #[must_use]
    pub fn edited(&self, text: impl Into<Arc<str>>) -> SourceFile {
        SourceFile::parse(self.id, self.path.clone(), text.into(), self.is_future, self.reusable.as_ref())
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

    /// `app.net`, or nothing.
    pub fn package(&self) -> &str {
        &self.outline.package
    }

    pub fn is_future(&self) -> bool {
        self.is_future
    }

    /// Whether its code names the `mpi` package or the class `MPI`.
    pub fn mentions_mpi(&self) -> bool {
        self.outline.mentions_mpi
    }

    /// Whether the two versions can be read, and differ only in comments, layout and the bodies of methods.
    pub fn has_shape_of(&self, other: &SourceFile) -> bool {
        self.outline.shape == other.outline.shape && self.outline.damage.is_none()
    }

    /// Every Java comment, in order.
    pub fn comments(&self) -> &[Span] {
        &self.syntax.comments
    }

    /// As they are written, not yet linked.
    pub fn annotations(&self) -> &Parsed {
        &self.annotations
    }

    /// The file that `import "relative";` means here.
    pub fn imported_path(&self, relative: &str) -> PathBuf {
        let mut path = self.path.parent().map(Path::to_owned).unwrap_or_default();
        for component in Path::new(relative).components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if path.file_name().is_some() => drop(path.pop()),
                _ => path.push(component),
            }
        }
        path
    }

    /// The clauses that start in the range.
    pub(crate) fn clauses_in(&self, range: Range<u32>) -> impl Iterator<Item = (&futures::Clause, Placement)> {
        let first = self.annotations.clauses.partition_point(|clause| clause.span.start < range.start);
        let later = self.annotations.clauses[first..].iter().zip(self.placements[first..].iter().copied());
        later.take_while(move |(clause, _)| clause.span.start < range.end)
    }

    /// The error that keeps the code at `span` from being trusted.
    pub fn error_in(&self, span: Span) -> Option<&Undecided> {
        let flaws = &self.syntax.flaws;
        let next = flaws.get(flaws.partition_point(|flaw| flaw.at.start < span.start));
        self.outline.damage.as_ref().or(next.filter(|flaw| flaw.at.start < span.end).map(|flaw| &flaw.cause))
    }

    fn parse(id: FileId, path: PathBuf, text: Arc<str>, is_future: bool, previous: Option<&Reusable>) -> SourceFile {
        let (syntax, reusable) = if text.len() > MAX_FILE_BYTES {
            (Syntax::refused(id, encoding::too_large()), None)
        } else if is_future {
            (Syntax::empty(id), None)
        } else {
            syntax::parse(id, &text, previous)
        };
        let mut outline = outline(&syntax, &path.file_stem().unwrap_or_default().to_string_lossy());
        outline.mentions_mpi |= outline.damage.is_some() && (text.contains("mpi.") || text.contains("MPI."));
        let annotations = if is_future && text.len() <= MAX_FILE_BYTES {
            futures::parse_file(id, &text)
        } else {
            let comments: Vec<_> = syntax.comments.iter().map(|comment| comment.range()).collect();
            futures::parse_comments(id, &text, &comments, outline.mentions_mpi)
        };
        let placements = annotations.clauses.iter().map(|clause| placement(&syntax, clause)).collect();
        SourceFile { id, path, text, is_future, syntax, outline, annotations, placements, reusable }
    }
}
