//! Declarations, and recovery from one declaration or clause to the next.

use super::{Parser, Place, Token, TokenKind, is_reserved, is_reserved_for_variables, jml};
use crate::thresholds::MAX_ERRORS;
use crate::{ClauseKind, Declaration, Definition, Function, Import, Parameter, ProcessDefinition, Signature, Span};

/// The words that start something other than a clause.
pub const DECLARATION_KEYWORDS: [&str; 4] = ["process", "function", "model", "import"];

/// The words that start a declaration or a clause.
pub(super) fn keywords() -> impl Iterator<Item = &'static str> {
    DECLARATION_KEYWORDS.into_iter().chain(ClauseKind::ALL.iter().map(|kind| kind.name()))
}

pub(super) fn is_keyword(token: &Token) -> bool {
    keywords().any(|keyword| token.is(keyword))
}

/// The keyword that a word is a misspelling of.
pub(super) fn meant_keyword(word: &str) -> Option<&'static str> {
    match word {
        "loop" => Some(ClauseKind::LoopInvariant.name()),
        "lock" => Some(ClauseKind::LockInvariant.name()),
        "proc" => Some("process"),
        _ => crate::spelling::closest(word, keywords()),
    }
}

impl Parser {
    pub(super) fn items(&mut self) {
        let mut errors = 0;
        while !self.at_end() {
            let first = self.position;
            let is_skipped = self.eat(";") || (self.place == Place::Comment && self.skip_foreign());
            if !is_skipped {
                self.item();
            }
            if self.failed {
                errors += 1;
                self.recover(first, |parser| parser.at_item_on_new_line());
            }
            if errors >= MAX_ERRORS && !self.at_end() {
                return self.fail(self.here(), format!("after {MAX_ERRORS} errors, the rest is not read"));
            }
        }
    }

    /// Whether the next token is most likely the start of a new declaration or clause, rather than a name.
    pub(super) fn at_item_on_new_line(&self) -> bool {
        let is_process = self.at("assert") && self.ahead(1).is("(");
        let next = self.peek();
        let is_opener = || is_keyword(next) || jml::starts_clause(&next.text);
        next.starts_line && next.kind == TokenKind::Word && is_opener() && !is_process
    }

    /// Skips the rest of the broken item that starts at `first`: up to its `;`, or to where `stops`.
    pub(super) fn recover(&mut self, first: usize, stops: impl Fn(&Self) -> bool) {
        self.failed = false;
        self.resources = None;
        let failed_at = self.position;
        self.position = first;
        // The `;`s of a quantifier end nothing.
        let mut inner_semicolons = 0;
        loop {
            let token = self.advance();
            if crate::Quantifier::from_name(&token.text).is_some() {
                inner_semicolons += 2;
            }
            let ends_item = token.is(";") && inner_semicolons == 0;
            inner_semicolons -= usize::from(token.is(";") && !ends_item);
            if self.at_end() || (self.position >= failed_at && (ends_item || stops(self))) {
                return;
            }
        }
    }

    fn item(&mut self) {
        let keyword = self.advance();
        let start = keyword.span;
        match (keyword.text.as_str(), ClauseKind::from_name(&keyword.text)) {
            _ if !is_keyword(&keyword) => self.not_an_item(&keyword),
            (_, Some(kind)) if self.place == Place::Comment => {
                let clause = self.clause(kind, start);
                self.parsed.clauses.push(clause);
            }
            (_, Some(kind)) => {
                self.fail(start, format!("`{kind}` belongs in a Java comment; a `.future` file holds declarations"))
            }
            ("model", _) => self.model(start),
            ("import", _) => {
                let import = Import { span: self.here(), path: self.string("the path of a `.future` file") };
                if !self.failed {
                    self.parsed.imports.push(import);
                }
                self.expect(";");
            }
            (word, _) => {
                let definition = if word == "process" { self.process_definition(start) } else { self.function(start) };
                if !definition.name().name.is_empty() {
                    self.parsed.declarations.push(Declaration { definition, is_broken: self.failed });
                }
            }
        }
    }

    /// Reports it, and leaves a broken clause where one may have been meant, so that no weaker contract is proved.
    fn not_an_item(&mut self, token: &Token) {
        let word = &token.text;
        let lacks_keyword = self.place == Place::Comment && self.at("(") && word == "Future";
        let meant = meant_keyword(word).filter(|_| !lacks_keyword);
        let is_action = Signature::named(word).is_some();
        let message = match (meant, self.place) {
            _ if lacks_keyword => "`Future(...)` needs a keyword before it, such as `requires`".to_owned(),
            (Some(meant), _) => format!("`{word}` starts no annotation; did you mean `{meant}`?"),
            (_, Place::File) => format!("expected `process`, `function`, `model` or `import`, found `{word}`"),
            _ if is_action => format!("a contract starts with a keyword: `future {word}(...);`"),
            _ => format!("expected a declaration or a clause, such as `process` or `requires`, found `{word}`"),
        };
        self.fail(token.span, message);
        let is_contract = meant.is_none() && (word == "Future" || is_action);
        let kind = meant.and_then(ClauseKind::from_name).or(is_contract.then_some(ClauseKind::Requires));
        if let (Some(kind), Place::Comment) = (kind, self.place) {
            self.parsed.clauses.push(crate::Clause { kind, conjuncts: Vec::new(), span: token.span, is_broken: true });
        }
    }

    fn process_definition(&mut self, start: Span) -> Definition {
        let name = self.new_name("the name of a process", is_reserved);
        let parameters = self.parameters();
        let body = self.process();
        self.expect(";");
        Definition::Process(ProcessDefinition { name, parameters, body, span: self.since(start) })
    }

    fn function(&mut self, start: Span) -> Definition {
        let result = self.ty();
        let is_taken = |name: &str| is_reserved_for_variables(name) || matches!(name, "opaque" | "Future" | "Perm");
        let name = self.new_name("the name of a function", is_taken);
        let parameters = self.parameters();
        let body = self.expr();
        self.expect(";");
        Definition::Function(Function { name, parameters, result, body, span: self.since(start) })
    }

    /// The parameters, and the `=` after them.
    fn parameters(&mut self) -> Vec<Parameter> {
        self.expect("(");
        let parameters = self.list(")", |parser| {
            let ty = parser.ty();
            Parameter { name: parser.new_variable(), ty }
        });
        self.expect("=");
        parameters
    }
}
