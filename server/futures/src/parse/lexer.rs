//! Tokens.

use std::ops::Range;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::{FileId, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or keyword, with its backslash if it has one.
    Word,
    Number,
    /// The text is what stands between the quotes, with escapes resolved.
    String,
    Character,
    Symbol,
    /// A character that means nothing here, or a quote that is not closed.
    Invalid,
    #[default]
    End,
}

#[derive(Clone, Debug, Default)]
pub struct Token {
    pub kind: TokenKind,
    pub text: String,
    pub span: Span,
    pub starts_line: bool,
}

impl Token {
    /// Whether it is this word or symbol.
    pub fn is(&self, text: &str) -> bool {
        self.text == text && matches!(self.kind, TokenKind::Word | TokenKind::Symbol)
    }
}

/// Longest first. `>` stands alone, because `seq<seq<int>>` ends in two.
const SYMBOLS: [&str; 14] = ["<=!=>", "<==>", "==>", "->", "<>", "<=", ">=", "==", "!=", "&&", "||", "**", "..", "<<"];
const SINGLE_SYMBOLS: &str = "()[]{}<>+-*/%&|^~!=.,;:?";

/// The tokens of `text[range]`, without comments.
pub(crate) fn tokenize(file: FileId, text: &str, range: Range<usize>) -> Vec<Token> {
    let mut lexer = Lexer { text: text.get(..range.end).unwrap_or_default(), offset: range.start };
    let (mut tokens, mut starts_line) = (Vec::new(), true);
    loop {
        starts_line |= lexer.skip_blanks();
        let start = lexer.offset;
        let Some((kind, text)) = lexer.token() else { return tokens };
        tokens.push(Token { kind, text, span: Span::new(file, start, lexer.offset), starts_line });
        starts_line = false;
    }
}

/// Whether a name in Java, and so in an annotation, may have this character.
pub fn is_word_part(character: char) -> bool {
    use GeneralCategory::{ConnectorPunctuation, CurrencySymbol, NonspacingMark, SpacingMark};
    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || character == '_' || character == '$';
    }
    character.is_alphanumeric()
        || matches!(character.general_category(), ConnectorPunctuation | CurrencySymbol | NonspacingMark | SpacingMark)
}

#[derive(Clone, Copy)]
struct Lexer<'a> {
    text: &'a str,
    offset: usize,
}

impl Lexer<'_> {
    fn token(&mut self) -> Option<(TokenKind, String)> {
        let first = self.peek()?;
        if first.is_ascii_digit() {
            return Some((TokenKind::Number, self.number()));
        }
        if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| self.eat(symbol)) {
            return Some((TokenKind::Symbol, symbol.to_owned()));
        }
        self.next();
        Some(match first {
            '"' => self.quoted('"', TokenKind::String),
            '\'' => self.quoted('\'', TokenKind::Character),
            _ if first == '\\' || is_word_part(first) => {
                let mut word = String::from(first);
                self.take_while(&mut word, is_word_part);
                (TokenKind::Word, word)
            }
            _ if SINGLE_SYMBOLS.contains(first) => (TokenKind::Symbol, first.into()),
            _ => (TokenKind::Invalid, first.into()),
        })
    }

    /// Says whether it passed the end of a line.
    fn skip_blanks(&mut self) -> bool {
        let mut passed_line = false;
        loop {
            let mut ahead = *self;
            if ahead.eat("//") {
                ahead.offset += ahead.rest().find(['\n', '\r']).unwrap_or(ahead.rest().len());
            } else if let Some(length) = ahead.rest().strip_prefix("/*").and_then(|inside| inside.find("*/")) {
                ahead.offset += length + "/**/".len();
            } else {
                match ahead.next() {
                    Some('\n' | '\r') => passed_line = true,
                    Some(blank) if blank.is_whitespace() || blank == '\u{feff}' => {}
                    _ => return passed_line,
                }
            }
            *self = ahead;
        }
    }

    fn number(&mut self) -> String {
        let mut text = String::new();
        self.take_while(&mut text, is_word_part);
        // A dot with no digit after it is `..`, or the `.` that ends a range.
        self.continue_number(&mut text, '.');
        if text.ends_with(['e', 'E']) && !text.starts_with("0x") {
            self.continue_number(&mut text, '-');
            self.continue_number(&mut text, '+');
        }
        text
    }

    fn continue_number(&mut self, text: &mut String, joint: char) {
        let mut ahead = *self;
        if ahead.next() == Some(joint) && ahead.peek().is_some_and(|next| next.is_ascii_digit()) {
            *self = ahead;
            text.push(joint);
            self.take_while(text, is_word_part);
        }
    }

    fn quoted(&mut self, quote: char, kind: TokenKind) -> (TokenKind, String) {
        let mut content = String::new();
        while let Some(character) = self.peek().filter(|next| !matches!(next, '\n' | '\r')) {
            self.next();
            if character == quote {
                return (kind, content);
            }
            content.extend(match character {
                '\\' => self.next().map(|escaped| match escaped {
                    'n' => '\n',
                    'r' => '\r',
                    't' => '\t',
                    '0' => '\0',
                    other => other,
                }),
                plain => Some(plain),
            });
        }
        (TokenKind::Invalid, quote.into())
    }

    fn take_while(&mut self, text: &mut String, test: fn(char) -> bool) {
        while self.peek().is_some_and(test) {
            text.extend(self.next());
        }
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let is_there = self.rest().starts_with(symbol);
        if is_there {
            self.offset += symbol.len();
        }
        is_there
    }

    fn peek(&self) -> Option<char> {
        { *self }.next()
    }

    /// Java reads `\u0041` as `A` everywhere, in comments too.
    fn next(&mut self) -> Option<char> {
        let digits = self.rest().strip_prefix("\\u").and_then(|rest| rest.get(..4));
        if let Some(escaped) = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()).and_then(char::from_u32) {
            self.offset += "\\u0000".len();
            return Some(escaped);
        }
        let character = self.rest().chars().next()?;
        self.offset += character.len_utf8();
        Some(character)
    }

    fn rest(&self) -> &str {
        self.text.get(self.offset..).unwrap_or_default()
    }
}
