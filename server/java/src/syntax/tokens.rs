//! Java's tokens, found without the grammar, which is of no help once it has lost its way.

use std::ops::Range;

use portent_futures::is_word_part;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub start: usize,
    pub text: &'a str,
    pub kind: TokenKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A word, or one other character.
    Code,
    Literal,
    Comment,
    /// A literal or comment that is not closed. A literal other than a text block ends with its line.
    Unclosed,
}

/// Without comments and Java's white space.
pub(super) fn tokens(text: &str, within: Range<usize>) -> impl Iterator<Item = Token<'_>> {
    scan(text, within).filter(|token| token.kind != TokenKind::Comment)
}

/// Without Java's white space. It also tells comments from strings in the futures language.
pub fn scan(text: &str, within: Range<usize>) -> impl Iterator<Item = Token<'_>> {
    let mut offset = within.start;
    std::iter::from_fn(move || {
        let rest = text.get(offset..within.end)?.trim_ascii_start();
        let (start, first) = (within.end - rest.len(), rest.chars().next()?);
        let (length, kind) = match first {
            '/' if rest.starts_with("//") => (rest.find(['\n', '\r']).unwrap_or(rest.len()), TokenKind::Comment),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(end) => (end + 4, TokenKind::Comment),
                None => (rest.len(), TokenKind::Unclosed),
            },
            '"' if rest.starts_with("\"\"\"") => literal(rest, "\"\"\""),
            '"' | '\'' => literal(rest, &rest[..1]),
            _ if is_word_part(first) => (rest.find(|own| !is_word_part(own)).unwrap_or(rest.len()), TokenKind::Code),
            _ => (first.len_utf8(), TokenKind::Code),
        };
        offset = start + length;
        Some(Token { start, text: &rest[..length], kind })
    })
}

impl Token<'_> {
    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// The character, if Java has no use for it outside literals and comments.
    pub(super) fn stray(self) -> Option<char> {
        let is_stray = |first: &char| !is_word_part(*first) && (!first.is_ascii_graphic() || "#`\\".contains(*first));
        self.text.chars().next().filter(is_stray)
    }
}

fn literal(text: &str, quote: &str) -> (usize, TokenKind) {
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((index, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '\n' | '\r' if quote.len() == 1 => return (index, TokenKind::Unclosed),
            _ if text[index..].starts_with(quote) => return (index + quote.len(), TokenKind::Literal),
            _ => {}
        }
    }
    (text.len(), TokenKind::Unclosed)
}
