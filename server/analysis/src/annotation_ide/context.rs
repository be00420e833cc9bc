//! What may come next at a place, read from the tokens before it, which are seldom a whole term.

use portent_futures::{ClauseKind, DECLARATION_KEYWORDS, MODEL_KEYWORDS, Quantifier, Token, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Item,
    ModelLine,
    Type,
    Process,
    Value,
    /// After a bracket in a process, which may hold a condition.
    ProcessOrValue,
    /// In a property or invariant, outside brackets.
    Property,
    Nothing,
}

pub(super) struct Context<'a> {
    /// The first word of the declaration, clause or line of a model.
    pub keyword: &'a str,
    in_model: bool,
    /// The item itself, and then each open bracket.
    frames: Vec<Frame<'a>>,
    last: Option<&'a Token>,
}

pub(super) struct Frame<'a> {
    /// The name before the bracket, with its qualifier.
    pub callee: Option<String>,
    /// How many arguments without a label come before this one.
    pub position: usize,
    pub label: Option<&'a str>,
    /// The variable of a quantifier.
    pub binds: Option<&'a str>,
    expected: Expected,
    /// What is expected again after the `.` that ends the head of a `sum`.
    after_sum: Option<Expected>,
}

impl<'a> Context<'a> {
    pub fn after(tokens: &'a [Token]) -> Context<'a> {
        let mut context = Context { keyword: "", in_model: false, frames: Vec::new(), last: tokens.last() };
        (0..tokens.len()).for_each(|index| context.read(&tokens[..index], &tokens[index]));
        context
    }

    pub fn expected(&self) -> Expected {
        let names_something = |last: &Token| {
            ["int", "boolean", "process", "model", "property", "invariant"].iter().any(|word| last.is(word))
        };
        match self.frames.last() {
            None if self.in_model => Expected::ModelLine,
            None => Expected::Item,
            Some(_) if self.last.is_some_and(names_something) => Expected::Nothing,
            Some(_)
                if self.last.is_some_and(|last| last.is("shared") || Quantifier::from_name(&last.text).is_some()) =>
            {
                Expected::Type
            }
            Some(frame) => frame.expected,
        }
    }

    /// The innermost open bracket of a call.
    pub fn call(&self) -> Option<&Frame<'a>> {
        self.frames.iter().rev().find(|frame| frame.callee.is_some())
    }

    /// The call, if one of its arguments starts here.
    pub fn starting_argument(&self) -> Option<&Frame<'a>> {
        let starts = self.last.is_some_and(|last| last.is("(") || last.is(",") || last.is(":"));
        self.frames.last().filter(|frame| starts && frame.callee.is_some())
    }

    /// Some words of clauses have a place in certain clauses only.
    pub fn allows(&self, word: &str) -> bool {
        match word {
            "\\result" => self.keyword == "ensures",
            "\\old" => !matches!(self.keyword, "requires" | "future" | "lock_invariant"),
            "Future" if self.keyword == "lock_invariant" => false,
            "Future" | "Perm" => self.keyword != "future" && self.call().is_none(),
            _ => true,
        }
    }

    pub fn quantified(&self) -> impl Iterator<Item = &'a str> {
        self.frames.iter().filter_map(|frame| frame.binds)
    }

    fn read(&mut self, before: &'a [Token], token: &'a Token) {
        let is_keyword = DECLARATION_KEYWORDS.iter().any(|word| token.is(word))
            || ClauseKind::ALL.iter().any(|kind| *kind != ClauseKind::Assert && token.is(kind.name()))
            || (self.in_model && MODEL_KEYWORDS.iter().any(|word| token.is(word)));
        let depth = self.frames.len();
        let Some(frame) = self.frames.last_mut().filter(|_| !(is_keyword && token.starts_line)) else {
            return self.start_item(token);
        };
        let text = if matches!(token.kind, TokenKind::Word | TokenKind::Symbol) { token.text.as_str() } else { "" };
        match (text, before) {
            ("{", _) if self.keyword == "model" => (self.in_model, self.frames) = (true, Vec::new()),
            ("(" | "[" | "{", _) => {
                let callee = path_before(before).filter(|_| text == "(");
                let expected = match (frame.expected, callee.as_deref()) {
                    (Expected::Nothing | Expected::Type, _) => Expected::Type,
                    (_, Some("Future")) => Expected::Process,
                    (Expected::Process | Expected::ProcessOrValue, None) if text == "(" => Expected::ProcessOrValue,
                    _ => Expected::Value,
                };
                self.frames
                    .push(Frame { callee: callee.filter(|_| expected != Expected::Type), ..Frame::new(expected) });
            }
            (")" | "]" | "}", _) if depth > 1 => drop(self.frames.pop()),
            (";", _) if frame.binds.is_none() => self.frames.clear(),
            (",", _) => frame.position += usize::from(frame.label.take().is_none()),
            (":", [.., opener, label]) if opener.is("(") || opener.is(",") => frame.label = Some(&label.text),
            ("=", _) if depth == 1 => {
                frame.expected = if self.keyword == "process" { Expected::Process } else { Expected::Value }
            }
            ("sum", _) if frame.expected != Expected::Value => {
                (frame.after_sum, frame.expected) = (Some(Expected::Process), Expected::Type)
            }
            ("in", _) if frame.expected == Expected::Type => frame.expected = Expected::Value,
            (".", _) => frame.expected = frame.after_sum.take().unwrap_or(frame.expected),
            ("where" | "implies" | "on", _) if frame.expected == Expected::Property => frame.expected = Expected::Value,
            (_, [.., quantifier, _]) if Quantifier::from_name(&quantifier.text).is_some() => frame.binds = Some(text),
            _ => {}
        }
    }

    fn start_item(&mut self, token: &'a Token) {
        self.frames.clear();
        self.in_model &= !token.is("}") && !DECLARATION_KEYWORDS.iter().any(|word| token.is(word));
        self.keyword = &token.text;
        let expected = match self.keyword {
            ";" | "}" => return,
            "function" | "input" => Expected::Type,
            "future" | "run" => Expected::Process,
            "property" | "invariant" => Expected::Property,
            word if ClauseKind::from_name(word).is_some() => Expected::Value,
            _ => Expected::Nothing,
        };
        self.frames.push(Frame::new(expected));
    }
}

impl Frame<'_> {
    fn new(expected: Expected) -> Self {
        Frame { callee: None, position: 0, label: None, binds: None, expected, after_sum: None }
    }
}

/// Where the dotted name that ends `tokens` starts.
pub(super) fn path_start(tokens: &[Token]) -> usize {
    let mut start = tokens.len().saturating_sub(1);
    while let [.., word, dot] = &tokens[..start]
        && word.kind == TokenKind::Word
        && dot.is(".")
        && word.span.end == dot.span.start
        && dot.span.end == tokens[start].span.start
    {
        start -= 2;
    }
    start
}

fn path_before(tokens: &[Token]) -> Option<String> {
    let is_name = |last: &&Token| {
        last.kind == TokenKind::Word && !["future", "run", "requires", "ensures", "in"].contains(&&*last.text)
    };
    tokens.last().filter(is_name)?;
    Some(tokens[path_start(tokens)..].iter().map(|token| token.text.as_str()).collect())
}
