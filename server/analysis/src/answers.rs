//! What an editor shows beside the findings.

use portent_futures::{Code, Related, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub span: Span,
    pub sections: Vec<HoverSection>,
}

/// Text is plain, with code between backticks, as in findings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HoverSection {
    Text(String),
    /// `code` is in the futures language.
    Future {
        title: String,
        code: String,
    },
    /// A list whose items link to their places, where they have one.
    Places {
        title: String,
        places: Vec<Related>,
    },
}

/// The future that remains before a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub statement: Span,
    /// One short line.
    pub label: String,
    pub full: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub kind: FixKind,
    /// Disjoint, and in order of place.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FixKind {
    /// Mends the finding with this code at this place.
    Mends(Code, Span),
    /// Writes inferred annotations.
    Annotates,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}
