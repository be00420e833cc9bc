//! Changes to the text of files, and the quick fixes that consist of them.

use portent_futures::{Code, FileId, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub kind: FixKind,
    /// Disjoint, and in order of place. Inferred annotations may reach into other files.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FixKind {
    /// Mends the finding with this code at this place.
    Mends(Code, Span),
    /// Writes inferred annotations.
    Annotates,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub(crate) fn insert(file: FileId, offset: u32, text: String) -> Edit {
        Edit { span: Span { file, start: offset, end: offset }, text }
    }
}

/// `edits` are those of one file: disjoint, and in order of place.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut result = String::new();
    let mut copied = 0;
    for edit in edits {
        result += &text[copied..edit.span.start as usize];
        result += &edit.text;
        copied = edit.span.end as usize;
    }
    result + &text[copied..]
}
