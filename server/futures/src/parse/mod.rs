//! The parser. Broken text still yields terms, with holes, and one finding for each broken declaration or clause.

mod action;
mod clause;
mod comments;
mod expr;
mod items;
mod jml;
mod lexer;
mod model;
mod process;

use std::collections::HashMap;

pub use comments::{parse_comments, tokens_of_comments};
pub(crate) use expr::WORDS;
pub use items::DECLARATION_KEYWORDS;
pub use lexer::{Token, TokenKind, is_word_part};
pub use model::MODEL_KEYWORDS;
use process::PROCESS_KEYWORDS;

use crate::thresholds::MAX_NESTING;
use crate::{Code, Conjunct, FileId, Finding, Ident, Parsed, Signature, Span};

/// Parses a `.future` file.
pub fn parse_file(file: FileId, text: &str) -> Parsed {
    let mut parsed = Parsed { file, regions: vec![Span::new(file, 0, text.len())], ..Parsed::default() };
    let tokens = tokens_of_file(file, text);
    parsed.findings = comments::annotations_in_file(file, text, &tokens);
    Parser::new(tokens, parsed, Place::File).into_parsed()
}

pub fn tokens_of_file(file: FileId, text: &str) -> Vec<Token> {
    lexer::tokenize(file, text, 0..text.len())
}

/// Whether a variable, process or function cannot be given this name.
pub fn is_reserved(name: &str) -> bool {
    is_reserved_for_variables(name)
        || name == "F"
        || PROCESS_KEYWORDS.contains(&name)
        || Signature::named(name).is_some_and(|action| !action.may_be_hidden())
}

/// Whether a variable cannot be given this name. Java's own keywords aside, few are taken.
pub fn is_reserved_for_variables(name: &str) -> bool {
    matches!(name, "_" | "any" | "true" | "false") || name.starts_with('\\')
}

/// Whether the text is one word that could name something.
pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_word_part)
}

pub(crate) fn parse_lone<T>(text: &str, parse: impl FnOnce(&mut Parser) -> T) -> Result<T, Vec<Finding>> {
    let mut parser = Parser::new(tokens_of_file(FileId(0), text), Parsed::default(), Place::File);
    let term = parse(&mut parser);
    if !parser.at_end() {
        parser.expected("the end");
    }
    if parser.parsed.findings.is_empty() { Ok(term) } else { Err(parser.parsed.findings) }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    File,
    Comment,
}

#[derive(Default)]
pub(crate) struct Parser {
    tokens: Vec<Token>,
    end: Token,
    /// For each `(`, the position of its `)`.
    closers: HashMap<usize, usize>,
    position: usize,
    parsed: Parsed,
    place: Place,
    /// After an error the parser sees only the end of the text, until it recovers at the next declaration or clause.
    failed: bool,
    depth: u32,
    /// The heights of the expressions made so far, by address. A chain of operators is high without nesting the parser.
    heights: HashMap<usize, u32>,
    /// The `Future`s and `Perm`s of the clause being read; `None` outside a clause.
    resources: Option<Vec<Conjunct>>,
    /// Whether a `.` outside brackets ends the expression being read.
    in_range: bool,
}

impl Parser {
    fn new(tokens: Vec<Token>, parsed: Parsed, place: Place) -> Parser {
        let (mut closers, mut open) = (HashMap::new(), Vec::new());
        for (position, token) in tokens.iter().enumerate() {
            if token.is("(") {
                open.push(position);
            } else if token.is(")") {
                closers.extend(open.pop().map(|opener| (opener, position)));
            }
        }
        let last = tokens.last().map_or(0, |token| token.span.end as usize);
        let end = Token { span: Span::new(parsed.file, last, last), starts_line: true, ..Token::default() };
        Parser { tokens, end, closers, parsed, place, ..Parser::default() }
    }

    fn into_parsed(mut self) -> Parsed {
        self.items();
        self.parsed
    }

    fn peek(&self) -> &Token {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> &Token {
        self.tokens.get(self.position + distance).filter(|_| !self.failed).unwrap_or(&self.end)
    }

    fn at(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    fn at_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.at(text))
    }

    fn at_end(&self) -> bool {
        self.peek().kind == TokenKind::End
    }

    /// Whether nothing stands between the token at `distance` and the one before it.
    fn is_attached(&self, distance: usize) -> bool {
        let before = (self.position + distance).checked_sub(1).and_then(|before| self.tokens.get(before));
        before.is_some_and(|before| before.span.end == self.ahead(distance).span.start)
    }

    fn advance(&mut self) -> Token {
        let token = self.peek().clone();
        self.position += usize::from(token.kind != TokenKind::End);
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.at(text);
        self.position += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, text: &str) {
        if !self.eat(text) {
            self.expected(&format!("`{text}`"));
        }
    }

    /// The span of the next token, even after a failure.
    fn here(&self) -> Span {
        self.tokens.get(self.position).unwrap_or(&self.end).span
    }

    fn previous(&self) -> Span {
        self.position.checked_sub(1).map_or(self.here(), |previous| self.tokens[previous].span)
    }

    /// From `start` to the last token that was read.
    fn since(&self, start: Span) -> Span {
        Span { end: self.previous().end.max(start.start), ..start }
    }

    /// A name that is being declared.
    fn new_name(&mut self, what: &str, is_taken: fn(&str) -> bool) -> Ident {
        if self.peek().kind != TokenKind::Word {
            self.expected(what);
            return Ident::new("", self.since(self.here()));
        }
        let Token { text, span, .. } = self.advance();
        if is_taken(&text) {
            self.fail(span, format!("`{text}` already means something in annotations, so it cannot be {what}"));
        }
        Ident::new(text, span)
    }

    fn new_variable(&mut self) -> Ident {
        self.new_name("the name of a variable", is_reserved_for_variables)
    }

    fn string(&mut self, what: &str) -> String {
        if self.peek().kind != TokenKind::String {
            self.expected(&format!("{what} in double quotes"));
        }
        self.advance().text
    }

    /// Items between commas, up to and including `closer`.
    fn list<T>(&mut self, closer: &str, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let in_range = std::mem::take(&mut self.in_range);
        let mut items = Vec::new();
        let mut has_more = !self.at(closer) && !self.failed;
        while has_more {
            items.push(item(self));
            has_more = self.eat(",");
        }
        if !self.eat(closer) {
            self.expected(&format!("`,` or `{closer}`"));
        }
        self.in_range = in_range;
        items
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            self.too_deep(self.here());
        }
        let term = parse(self);
        self.depth -= 1;
        term
    }

    fn too_deep(&mut self, span: Span) {
        self.fail(
            span,
            format!("this is nested more than {MAX_NESTING} levels deep; give a part of it a name of its own"),
        );
    }

    fn expected(&mut self, what: &str) {
        let found = self.peek();
        if found.kind == TokenKind::End || self.at_item_on_new_line() {
            let advice = match self.place {
                Place::Comment => "; if a formatter wrapped it, start each line with `//@`, or use `/*@ ... @*/`",
                Place::File => "",
            };
            return self.fail(self.previous(), format!("this is cut short: expected {what} after it{advice}"));
        }
        let message = match found.kind {
            TokenKind::Invalid if found.text.starts_with(['"', '\'']) => "this quote is not closed".to_owned(),
            TokenKind::String => format!("expected {what}, found a string"),
            _ => format!("expected {what}, found `{}`", found.text),
        };
        self.fail(found.span, message);
    }

    fn fail(&mut self, span: Span, message: impl Into<String>) {
        if !std::mem::replace(&mut self.failed, true) {
            self.parsed.findings.push(Finding::error(Code::Syntax, span, message));
        }
    }
}
