//! An editor's features inside annotations and `.future` files. Outside them, every answer is empty.

mod completion;
mod context;
mod hover;
mod navigation;
mod rename;
mod signature_help;
mod symbols;
mod vocabulary;

use std::ops::Range;

use portent_futures::{FileId, Span, Token, TokenKind, tokens_of_comments, tokens_of_file};

use crate::workers::contain;
use crate::{Language, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    /// A signature or a type.
    pub detail: String,
    /// Plain, with code between backticks.
    pub documentation: String,
    /// The part of a word that has been typed.
    pub replace: Span,
    /// What to insert in place of the label, with `${1:name}` for each place to fill in.
    pub snippet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Keyword,
    Action,
    Process,
    Function,
    Variable,
    Constant,
    /// The label of a named argument.
    Argument,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignatureHelp {
    pub label: String,
    /// Bytes of the label.
    pub parameters: Vec<Range<usize>>,
    pub active: Option<usize>,
    pub documentation: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub detail: String,
    pub kind: SymbolKind,
    /// Of the name.
    pub span: Span,
    pub extent: Span,
    pub children: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Process,
    Function,
    Model,
    Input,
    Property,
}

impl Snapshot {
    /// The tokens of the annotations around `place`, if it is in one.
    fn annotation_tokens(&self, place: Span) -> Option<Vec<Token>> {
        let document = self.document(place.file)?;
        if document.language == Language::Future {
            return Some(tokens_of_file(place.file, &document.text));
        }
        let source = self.program().file(place.file)?;
        // A comment with half a keyword in it is no annotation yet.
        let is_marked =
            |comment: &&Span| ["//@", "/*@"].iter().any(|marker| document.text[comment.range()].starts_with(marker));
        let marked = source.comments().iter().filter(is_marked).filter(|_| source.mentions_mpi());
        let region = source.annotations().regions.iter().chain(marked).find(|region| region.contains(place))?;
        let is_after_end = place.start == region.end && document.text[region.range()].ends_with("*/");
        (place.start > region.start + 2 && !is_after_end).then(|| tokens_of_comments(&document.text, *region))
    }

    fn text_of(&self, span: Span) -> &str {
        self.document(span.file).and_then(|document| document.text.get(span.range())).unwrap_or_default()
    }
}

/// Runs `work` on the place, and answers nothing if it panics.
fn answer<T: Default>(file: FileId, offset: u32, work: impl FnOnce(Span) -> T) -> T {
    let cursor = Span { file, start: offset, end: offset };
    contain(cursor, || work(cursor)).unwrap_or_default()
}

/// The position of the word that the cursor is in or beside.
fn word_at(tokens: &[Token], cursor: Span) -> Option<usize> {
    tokens.iter().position(|token| token.kind == TokenKind::Word && token.span.contains(cursor))
}
