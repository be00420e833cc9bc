//! One comment: its marker, its lines without their margins, and whether it is an annotation.

use std::ops::Range;

use super::shapes;
use crate::parse::lexer::tokenize;
use crate::parse::{Token, items, jml};
use crate::{FileId, Signature, Span};

const JAVADOC_TAGS: [&str; 13] = [
    "author",
    "date",
    "deprecated",
    "exception",
    "note",
    "param",
    "return",
    "returns",
    "see",
    "since",
    "throws",
    "todo",
    "version",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marker {
    /// `//@` or `/*@`
    Exact,
    /// `// @` or `/* @`, as formatters leave them.
    Spaced,
    /// `/** @` or `/// @`
    Documentation,
    None,
}

pub(super) struct Comment<'a> {
    /// Of the whole file.
    pub text: &'a str,
    pub marker: Marker,
    /// What follows the marker.
    pub content: Range<usize>,
    pub span: Span,
}

impl<'a> Comment<'a> {
    pub(super) fn read(file: FileId, text: &'a str, range: Range<usize>) -> Option<Comment<'a>> {
        let whole = text.get(range.clone())?;
        let body = match whole.strip_prefix("/*") {
            Some(inside) => inside.strip_suffix("*/").unwrap_or(inside),
            None => whole.strip_prefix("//")?,
        };
        let undecorated = body.trim_start_matches(|first: char| first.is_whitespace() || first == '*' || first == '/');
        let decoration = &body[..body.len() - undecorated.len()];
        let content = without_at_signs(undecorated);
        let marker = match content.len() < undecorated.len() {
            _ if decoration.trim_start_matches('/').contains('/') => Marker::None,
            false => Marker::None,
            true if decoration.is_empty() => Marker::Exact,
            true if decoration.starts_with(['*', '/']) => Marker::Documentation,
            true => Marker::Spaced,
        };
        // The `//` of `// //@ requires ...` is kept, and hides what was commented out on purpose.
        let content = if marker == Marker::None { body.trim_start_matches(['*', '/']) } else { content };
        let start = range.start + "//".len() + body.len() - content.len();
        let content = start..start + content.trim_end().trim_end_matches('@').len();
        Some(Comment { text, marker, content, span: Span::new(file, range.start, range.end) })
    }

    /// Its content, a line at a time and without margins.
    pub(super) fn lines(&self) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let mut offset = self.content.start;
        self.text[self.content.clone()].split(['\n', '\r']).enumerate().map(move |(number, line)| {
            let kept = if number > 0 { without_margin(line) } else { line };
            let end = offset + line.len();
            offset = end + 1;
            end - kept.len()..end
        })
    }

    pub(super) fn tokens(&self) -> Vec<Token> {
        self.lines().flat_map(|line| tokenize(self.span.file, self.text, line)).collect()
    }

    /// Its tokens, if it is an annotation or is meant as one. It `continues` an annotation that is not finished.
    pub(super) fn as_annotation(&self, continues: bool) -> Option<Vec<Token>> {
        let is_marked = matches!(self.marker, Marker::Exact | Marker::Spaced);
        is_marked.then(|| self.tokens()).filter(|tokens| self.is_annotation(tokens, continues))
    }

    fn is_annotation(&self, tokens: &[Token], continues: bool) -> bool {
        let Some(first) = tokens.first() else { return self.marker == Marker::Exact };
        let is_attached = self.text[self.content.clone()].starts_with(char::is_alphabetic);
        let is_ended = shapes::ends_item(tokens);
        let is_call = tokens.get(1).is_some_and(|second| second.is("("));
        let is_tag = JAVADOC_TAGS.iter().any(|tag| first.text.eq_ignore_ascii_case(tag));
        let is_clause_like = || !is_tag && shapes::is_clause_but_for_keyword(tokens);
        let is_misspelt = || items::meant_keyword(&first.text).is_some();
        let is_near = || is_ended && (is_misspelt() || (is_call && Signature::named(&first.text).is_some()));
        if is_attached && first.text.starts_with(char::is_uppercase) && !is_ended {
            // Java's own annotations look like this.
            return (continues && is_call) || (is_misspelt() && !is_call && is_clause_like());
        }
        if continues || items::is_keyword(first) || is_near() {
            return true;
        }
        if self.marker == Marker::Spaced {
            return is_ended && ((!is_attached && jml::is_jml(&first.text)) || is_clause_like());
        }
        let is_statement = !is_tag && tokens.last().is_some_and(|last| last.is(";"));
        (!is_attached && (is_statement || is_misspelt()))
            || (jml::is_jml(&first.text) && (!is_attached || is_ended))
            || jml::has_own_syntax(tokens)
            || is_clause_like()
    }
}

/// Java reads a Unicode escape as its character, in comments too.
fn without_at_signs(mut text: &str) -> &str {
    loop {
        let escaped = || text.strip_prefix("\\u")?.trim_start_matches('u').strip_prefix("0040");
        match text.strip_prefix('@').or_else(escaped) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

/// `**` at the start of a line is the separating conjunction.
fn without_margin(line: &str) -> &str {
    let line = line.trim_start();
    let line = if line.starts_with("**") { line } else { line.strip_prefix('*').unwrap_or(line) };
    without_at_signs(line.trim_start())
}
