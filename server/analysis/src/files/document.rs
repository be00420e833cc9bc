//! One version of one file, and its lines and columns.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use portent_futures::{FileId, Span};
use portent_java::SourceFile;

use super::disk::{self, normalise};
use super::heading::Heading;
use crate::Settings;
use crate::silences::Silences;

#[derive(Debug)]
pub struct Document {
    pub id: FileId,
    /// Absolute, without `.` or `..`.
    pub path: PathBuf,
    pub language: Language,
    /// Decoded, without a byte-order mark, and with its own line ends.
    pub text: Arc<str>,
    /// Whether `text` is an editor's buffer.
    pub is_open: bool,
    pub settings: Arc<Settings>,
    /// The last parse of an older text, to start from.
    earlier: Option<Arc<SourceFile>>,
    derived: Arc<Derived>,
}

/// What follows from the text alone, worked out when it is first needed.
#[derive(Debug, Default)]
struct Derived {
    line_starts: OnceLock<Vec<u32>>,
    heading: OnceLock<Heading>,
    imports: OnceLock<Vec<PathBuf>>,
    silences: OnceLock<Silences>,
    source: OnceLock<Arc<SourceFile>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Java,
    Future,
}

/// Both count from 0. A line ends at LF, CRLF or a lone CR, as in Java and LSP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    Character,
}

impl Language {
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "java" => Some(Language::Java),
            "future" => Some(Language::Future),
            _ => None,
        }
    }
}

impl ColumnUnit {
    fn width(self, character: char) -> u32 {
        match self {
            ColumnUnit::Utf8 => character.len_utf8() as u32,
            ColumnUnit::Utf16 => character.len_utf16() as u32,
            ColumnUnit::Character => 1,
        }
    }
}

impl Document {
    pub(crate) fn new(
        id: FileId,
        path: PathBuf,
        language: Language,
        text: Arc<str>,
        settings: Arc<Settings>,
    ) -> Document {
        Document { id, path, language, text, is_open: false, settings, earlier: None, derived: Arc::default() }
    }

    /// Takes over the work on the version that this one replaces.
    pub(crate) fn succeed(&mut self, previous: &Document) {
        if self.language != previous.language {
            return;
        }
        self.earlier = previous.derived.source.get().or(previous.earlier.as_ref()).cloned();
        if self.text == previous.text {
            self.text = previous.text.clone();
            self.derived = previous.derived.clone();
        }
    }

    /// A later version.
    pub(crate) fn with_text(&self, text: &str) -> Document {
        let mut next = Document::new(self.id, self.path.clone(), self.language, text.into(), self.settings.clone());
        next.succeed(self);
        next
    }

    /// Writes `text` over the file on disk, in its encoding, if that still holds this document's text.
    pub fn save(&self, text: &str) -> Result<(), String> {
        disk::rewrite(&self.path, &self.text, text)
    }

    /// An editor may know the file by another path, through a symbolic link.
    pub fn is_at(&self, path: &Path) -> bool {
        let is_linked = || path.canonicalize().is_ok_and(|real| self.path.canonicalize().is_ok_and(|own| own == real));
        self.path == path || (self.path.file_name() == path.file_name() && is_linked())
    }

    /// It says no until the file has been parsed.
    pub fn has_syntax_error(&self) -> bool {
        self.is_parsed() && self.source().error_in(Span::new(self.id, 0, self.text.len() + 1)).is_some()
    }

    pub(crate) fn is_parsed(&self) -> bool {
        self.derived.source.get().is_some()
    }

    /// Whether an older text of it has been parsed.
    pub(crate) fn was_parsed(&self) -> bool {
        self.earlier.is_some()
    }

    pub(super) fn heading(&self) -> &Heading {
        self.derived.heading.get_or_init(|| Heading::read(&self.path, &self.text))
    }

    pub(crate) fn source(&self) -> &Arc<SourceFile> {
        self.derived.source.get_or_init(|| {
            Arc::new(match (&self.earlier, self.language) {
                (Some(earlier), _) => earlier.edited(self.text.clone()),
                (None, Language::Future) => SourceFile::future(self.id, &self.path, self.text.clone()),
                (None, Language::Java) => SourceFile::new(self.id, &self.path, self.text.clone()),
            })
        })
    }

    /// Where its silencing comments are kept once they have been read.
    pub(crate) fn silences_cell(&self) -> &OnceLock<Silences> {
        &self.derived.silences
    }

    /// The files that `import "name.future";` may name. They are needed before anything is parsed.
    pub(crate) fn imports(&self) -> &[PathBuf] {
        self.derived.imports.get_or_init(|| {
            let quoted = self.text.split("import").skip(1).filter_map(|rest| {
                let rest =
                    rest.trim_start_matches(|character: char| character.is_whitespace() || "/*@".contains(character));
                Some(rest.strip_prefix('"')?.split_once('"')?.0)
            });
            let paths = quoted.map(|name| normalise(&self.path.with_file_name("").join(name)));
            paths.filter(|path| Language::of(path) == Some(Language::Future)).collect()
        })
    }

    pub fn position(&self, offset: u32, unit: ColumnUnit) -> Position {
        let offset = self.boundary(offset as usize);
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start as usize <= offset) - 1;
        let column = self.text[starts[line] as usize..offset].chars().map(|character| unit.width(character)).sum();
        Position { line: line as u32, column }
    }

    /// A position beyond its line or the text means their end, and one inside a character means its start.
    pub fn offset(&self, position: Position, unit: ColumnUnit) -> u32 {
        let line = self.line(position.line);
        let mut column = 0;
        let found = self.text[line.clone()].char_indices().find(|&(_, character)| {
            column += unit.width(character);
            column > position.column
        });
        found.map_or(line.end, |(index, _)| line.start + index) as u32
    }

    /// The bytes of a line, without its line end.
    pub fn line(&self, line: u32) -> Range<usize> {
        let start_of = |line: usize| self.line_starts().get(line).map_or(self.text.len(), |&start| start as usize);
        let (start, next) = (start_of(line as usize), start_of(line as usize + 1));
        start..start + self.text[start..next].trim_end_matches(['\r', '\n']).len()
    }

    /// The nearest character boundary at or before `offset`.
    pub(crate) fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.text.len())).rev().find(|&index| self.text.is_char_boundary(index)).unwrap_or(0)
    }

    fn line_starts(&self) -> &[u32] {
        self.derived.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |&index: &usize| {
                bytes[index] == b'\n' || (bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n'))
            };
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|index| index as u32 + 1)).collect()
        })
    }
}
