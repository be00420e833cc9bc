//! The workspace at one moment, in the client's terms: URIs, versions, lines and columns.

use std::collections::{BTreeMap, HashMap};
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};
use std::sync::Arc;

use portent_analysis::{Document, Edit, Report, Snapshot};
use portent_futures::{FileId, Span};
use tower_lsp::lsp_types::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, Position, Range, TextDocumentEdit,
    TextDocumentPositionParams, TextEdit, Url, WorkspaceEdit,
};

use super::capabilities::Abilities;
use super::check::Stage;
use super::settings::TraceLenses;
use super::target::Selection;

#[derive(Clone)]
pub struct View {
    pub snapshot: Snapshot,
    /// Counts the changes of any text or setting.
    pub revision: u64,
    pub buffers: Arc<BTreeMap<PathBuf, Buffer>>,
    pub abilities: Abilities,
    pub stage: Stage,
    /// What is known of `snapshot` at `stage`.
    pub report: Arc<Report>,
    pub selection: Selection,
    pub hides_inlay_hints: bool,
    pub trace_lenses: TraceLenses,
    /// The folder with the page of each code, if the client can link to one.
    pub manual: Option<Url>,
}

/// A document that is open in the client.
#[derive(Clone, Debug)]
pub struct Buffer {
    /// As the client spells it.
    pub uri: Url,
    pub version: i32,
    /// A change could not be decoded, so the server's text is not the client's.
    pub is_lost: bool,
}

/// A URI that names no file, such as `untitled:1`, gets a path that no file has.
pub fn path_of(uri: &Url) -> PathBuf {
    let Some(path) = (uri.scheme() == "file").then(|| uri.to_file_path().ok()).flatten() else {
        let folder = format!("{}-{}", uri.scheme(), uri.host_str().unwrap_or("buffer"));
        return Path::new(MAIN_SEPARATOR_STR).join(folder).join(uri.path().trim_start_matches('/'));
    };
    // Clients disagree, even with themselves, on the case of a drive letter.
    match path.to_str().and_then(|path| path.split_once(":\\")) {
        Some((drive, rest)) if cfg!(windows) => format!("{}:\\{rest}", drive.to_ascii_uppercase()).into(),
        _ => path,
    }
}

/// As [`path_of`], but a buffer that was opened through a symbolic link stands for the file that the workspace has.
pub fn path_among(buffers: &BTreeMap<PathBuf, Buffer>, uri: &Url) -> PathBuf {
    let path = path_of(uri);
    let linked = buffers.iter().filter(|_| !buffers.contains_key(&path)).find(|(_, buffer)| buffer.uri == *uri);
    linked.map(|(known, _)| known.clone()).unwrap_or(path)
}

/// Positions out of bounds are clamped, and a range that runs backward is turned round.
pub fn span_in(document: &Document, range: Range, abilities: Abilities) -> Span {
    let offset = |Position { line, character }| {
        document.offset(portent_analysis::Position { line, column: character }, abilities.unit)
    };
    let (start, end) = (offset(range.start), offset(range.end));
    Span { file: document.id, start: start.min(end), end: start.max(end) }
}

impl View {
    pub fn document(&self, uri: &Url) -> Option<&Arc<Document>> {
        let path = path_among(&self.buffers, uri);
        self.snapshot.document_at(&path).filter(|_| !self.buffers.get(&path).is_some_and(|buffer| buffer.is_lost))
    }

    /// Whether the file has models of its own, and all its jobs have ended. Any model may run a file that has none.
    pub fn has_finished(&self, file: FileId) -> bool {
        !self.report.running.contains(&file) && self.report.models.iter().any(|model| model.span.file == file)
    }

    pub fn span(&self, uri: &Url, range: Range) -> Option<Span> {
        Some(span_in(self.document(uri)?, range, self.abilities))
    }

    pub fn cursor(&self, params: &TextDocumentPositionParams) -> Option<(FileId, u32)> {
        let span = self.span(&params.text_document.uri, Range::new(params.position, params.position))?;
        Some((span.file, span.start))
    }

    pub fn uri(&self, path: &Path) -> Option<Url> {
        self.buffers.get(path).map(|buffer| buffer.uri.clone()).or_else(|| Url::from_file_path(path).ok())
    }

    pub fn version(&self, uri: &Url) -> Option<i32> {
        self.buffers.get(&path_among(&self.buffers, uri)).map(|buffer| buffer.version)
    }

    pub fn range(&self, span: Span) -> Option<Range> {
        let document = self.snapshot.document(span.file)?;
        let position = |offset| {
            let position = document.position(offset, self.abilities.unit);
            Position::new(position.line, position.column)
        };
        Some(Range::new(position(span.start), position(span.end)))
    }

    /// With the name that a person reads: `Ring.java:12`.
    pub fn named_place(&self, span: Span) -> Option<(String, Location)> {
        let location = self.location(span)?;
        let file_name = self.snapshot.document(span.file)?.path.file_name()?.to_string_lossy();
        Some((format!("{file_name}:{}", location.range.start.line + 1), location))
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri(&self.snapshot.document(span.file)?.path)?, self.range(span)?))
    }

    /// With versions where the client takes them, so that it refuses edits for a text that has changed since.
    pub fn workspace_edit(&self, edits: &[Edit]) -> Option<WorkspaceEdit> {
        let mut by_file: BTreeMap<Url, Vec<TextEdit>> = BTreeMap::new();
        for edit in edits {
            let Location { uri, range } = self.location(edit.span)?;
            by_file.entry(uri).or_default().push(TextEdit::new(range, edit.text.clone()));
        }
        if !self.abilities.versioned_edits {
            return Some(WorkspaceEdit::new(HashMap::from_iter(by_file)));
        }
        let versioned = by_file.into_iter().map(|(uri, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { version: self.version(&uri), uri },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        let document_changes = Some(DocumentChanges::Edits(versioned.collect()));
        Some(WorkspaceEdit { document_changes, ..WorkspaceEdit::default() })
    }
}
