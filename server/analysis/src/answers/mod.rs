//! What an editor shows beside the findings.

mod constants;
mod hover;
mod inlay_hints;
mod outline;
mod remaining;
mod steps;

use portent_futures::{Related, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub span: Span,
    pub sections: Vec<HoverSection>,
}

/// Text is plain, with code between backticks, as in findings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HoverSection {
    Text(String),
    /// `code` has the actions of the futures language, one a line.
    Future {
        title: String,
        code: String,
    },
    /// A sentence that links to a place.
    Link(Related),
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
