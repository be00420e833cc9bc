//! Reading the comments that silence a code at one place: `// portent-ignore: deadlock -- why`.

use std::ops::Range;

use portent_futures::{Code, Finding, Severity, Span};
use portent_java::{Token, TokenKind, scan};

use crate::silences::{Directive, Silences};
use crate::{ColumnUnit, Document, Language};

const MARKER: &str = "portent-ignore";
const USAGE: &str = "Write `// portent-ignore: CODE -- reason`; `portent explain` lists the codes.";

/// Where the comments and the statements of a file stand.
struct Layout<'a> {
    document: &'a Document,
    comments: Vec<Token<'a>>,
    /// In order.
    statements: Vec<Range<usize>>,
}

impl Silences {
    pub(crate) fn of(document: &Document) -> &Silences {
        document.silences_cell().get_or_init(|| Silences::read(document))
    }

    fn read(document: &Document) -> Silences {
        let mut silences = Silences::default();
        if !["portent", "Portent", "PORTENT"].iter().any(|name| document.text.contains(name)) {
            return silences;
        }
        let layout = Layout::new(document);
        for (index, comment) in layout.comments.iter().enumerate() {
            for (start, _) in comment.text.to_ascii_lowercase().match_indices("portent") {
                let start = comment.start + start;
                let line = layout.line_at(start);
                let (before, directive) = (&document.text[line.start..start], start..line.end.min(comment.range().end));
                let span = Span::new(document.id, directive.start, directive.end);
                let text = document.text[directive].trim_end_matches("*/");
                let is_opening = before.trim_end().ends_with(['/', '*']);
                if let Some(codes) = text.strip_prefix(MARKER).filter(|_| is_opening) {
                    let stands_alone = before.trim_matches([' ', '\t', '/', '*']).is_empty();
                    let places = if stands_alone { layout.below(index, line) } else { vec![layout.widened(line)] };
                    silences.add(span, codes, places);
                } else if (is_opening || before.trim_end().ends_with('@')) && is_meant_as_directive(text) {
                    silences.complain(span, "This comment silences nothing as it is written.");
                }
            }
        }
        silences
    }

    fn add(&mut self, span: Span, text: &str, places: Vec<Range<usize>>) {
        let codes = text.split_once("--").map_or(text, |(codes, _)| codes);
        let names: Vec<&str> = codes.split([':', ',', ' ', '\t']).filter(|name| !name.is_empty()).collect();
        if names.is_empty() {
            self.complain(span, "This comment names no code, so it silences nothing.");
        } else if let Some(name) = names.iter().find(|name| Code::from_name(name).is_none()) {
            self.complain(span, &format!("There is no code `{name}` to silence."));
        }
        self.directives.push(Directive {
            span,
            codes: names.into_iter().filter_map(Code::from_name).collect(),
            places,
        });
    }

    fn complain(&mut self, span: Span, problem: &str) {
        self.mistakes.push(Finding::new(Severity::Warning, Code::Syntax, span, format!("{problem} {USAGE}")));
    }
}

/// `Portent-Ignore: deadlock` or `portent: disable deadlock`, but no sentence about Portent.
fn is_meant_as_directive(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    let rest = lower["portent".len()..].trim_start_matches([' ', ':', '-', '_']);
    let after_verb = ["ignore", "disable", "suppress", "allow"].iter().find_map(|verb| rest.strip_prefix(verb));
    after_verb.is_some_and(|codes| {
        let mut words = codes.split([':', ',', ' ', '\t', '=', '(', ')', '[', ']']).filter(|word| !word.is_empty());
        codes.starts_with(':') || words.next().is_none_or(|word| Code::from_name(word).is_some())
    })
}

impl<'a> Layout<'a> {
    fn new(document: &'a Document) -> Layout<'a> {
        let (comments, code): (Vec<_>, Vec<_>) =
            scan(&document.text, 0..document.text.len()).partition(|token| token.kind == TokenKind::Comment);
        let statements = match document.language {
            Language::Java => statements(&code),
            // One declaration may fill a page.
            Language::Future => code.into_iter().map(Token::range).collect(),
        };
        Layout { document, comments, statements }
    }

    fn line_at(&self, offset: usize) -> Range<usize> {
        self.document.line(self.document.position(offset as u32, ColumnUnit::Utf8).line)
    }

    /// What a directive covers that has `line` to itself, in the comment at `index`.
    fn below(&self, index: usize, line: Range<usize>) -> Vec<Range<usize>> {
        let (text, own) = (&*self.document.text, self.comments[index].range());
        if text[own.clone()].starts_with("/*@") && own.end > line.end {
            let number = self.document.position(line.start as u32, ColumnUnit::Utf8).line;
            return vec![self.document.line(number + 1)];
        }
        let mut later = scan(text, own.end..text.len());
        let code = later.find(|token| token.kind != TokenKind::Comment).map(|token| token.start);
        let mut between =
            self.comments[index + 1..].iter().take_while(|comment| code.is_none_or(|code| comment.start < code));
        let is_annotation = |comment: &&Token| comment.text[2..].trim_start().starts_with('@');
        let annotation = between.find(is_annotation).map(|comment| self.line_at(comment.start));
        annotation.into_iter().chain(code.map(|code| self.widened(self.line_at(code)))).collect()
    }

    /// The line, with the rest of the statements that it holds a part of.
    fn widened(&self, line: Range<usize>) -> Range<usize> {
        let first = self.statements.partition_point(|statement| statement.end <= line.start);
        let held = self.statements[first..].iter().take_while(|statement| statement.start < line.end);
        held.fold(line.clone(), |whole, statement| whole.start.min(statement.start)..whole.end.max(statement.end))
    }
}

/// The stretches of code between each `;` and each brace of a block.
fn statements(code: &[Token]) -> Vec<Range<usize>> {
    // For each open bracket, whether it is the brace of a block.
    let mut open: Vec<bool> = Vec::new();
    let (mut statements, mut start, mut previous) = (Vec::new(), None, "");
    for token in code {
        let word = token.text;
        let is_end = match word {
            "(" | "{" => {
                let is_array =
                    matches!(previous, "]" | "=" | "," | "(") || (previous == "{" && open.last() == Some(&false));
                open.push(word == "{" && !is_array);
                open.last() == Some(&true)
            }
            ")" | "}" => open.pop() == Some(true),
            ";" => open.last() != Some(&false),
            _ => false,
        };
        let first = *start.get_or_insert(token.start);
        if is_end {
            statements.push(first..token.range().end);
            start = None;
        }
        previous = word;
    }
    statements
}
