//! Just enough of Java's and the futures language's tokens to tell comments from strings, without parsing.

use std::ops::Range;

pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) range: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Comment,
    Literal,
    Word,
    Symbol,
}

pub(crate) fn scan(text: &str) -> impl Iterator<Item = Token> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let rest = text[offset..].trim_start();
        let start = text.len() - rest.len();
        let (kind, length) = first_token(rest)?;
        offset = start + length;
        Some(Token { kind, range: start..offset })
    })
}

fn first_token(text: &str) -> Option<(TokenKind, usize)> {
    let is_word = |character: char| character.is_alphanumeric() || matches!(character, '_' | '$');
    let first = text.chars().next()?;
    Some(match first {
        '/' if text.starts_with("//") => (TokenKind::Comment, text.find(['\r', '\n']).unwrap_or(text.len())),
        '/' if text.starts_with("/*") => (TokenKind::Comment, text[2..].find("*/").map_or(text.len(), |end| end + 4)),
        '"' if text.starts_with("\"\"\"") => (TokenKind::Literal, literal_length(text, "\"\"\"")),
        '"' | '\'' => (TokenKind::Literal, literal_length(text, &text[..1])),
        _ if is_word(first) => (TokenKind::Word, text.find(|character| !is_word(character)).unwrap_or(text.len())),
        _ => (TokenKind::Symbol, first.len_utf8()),
    })
}

fn literal_length(text: &str, quote: &str) -> usize {
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((index, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '\r' | '\n' if quote.len() == 1 => return index,
            _ if text[index..].starts_with(quote) => return index + quote.len(),
            _ => {}
        }
    }
    text.len()
}
