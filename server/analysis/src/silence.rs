//! Comments that silence a code at one place: `// portent-ignore: deadlock -- why`.

use std::ops::Range;

use portent_futures::{Code, Finding, Severity, Span};

use crate::workspace::tokens::{self, TokenKind};
use crate::{ColumnUnit, Document};

const MARKER: &str = "portent-ignore";

#[derive(Clone, Debug, Default)]
pub(crate) struct Silences {
    /// Each code, with the bytes in which its finding must start.
    places: Vec<(Code, Range<usize>)>,
    /// Comments that name no code, or one that does not exist.
    pub(crate) mistakes: Vec<Finding>,
}

impl Silences {
    pub(crate) fn of(document: &Document) -> Silences {
        let mut silences = Silences::default();
        if !document.text.contains(MARKER) {
            return silences;
        }
        let tokens: Vec<_> = tokens::scan(&document.text).collect();
        let line_of = |offset: usize| document.position(offset as u32, ColumnUnit::Utf8).line;
        for (index, comment) in tokens.iter().enumerate().filter(|(_, token)| token.kind == TokenKind::Comment) {
            for (marker, _) in document.text[comment.range.clone()].match_indices(MARKER) {
                let marker = comment.range.start + marker;
                let own_line = line_of(marker);
                let before = &document.text[document.line(own_line).start..marker];
                if !before.trim_end().ends_with(['/', '*']) {
                    continue;
                }
                let stands_alone = before.trim_matches([' ', '\t', '/', '*']).is_empty();
                let is_inside =
                    line_of(comment.range.end) > own_line && document.text[comment.range.clone()].starts_with("/*@");
                let next = tokens[index + 1..].iter().find(|token| {
                    !document.text[token.range.clone()].contains(MARKER) || token.kind != TokenKind::Comment
                });
                let line = match next {
                    _ if !stands_alone => own_line,
                    Some(next) if !is_inside => line_of(next.range.start),
                    _ => own_line + 1,
                };
                silences.add(document, marker..document.line(own_line).end.min(comment.range.end), document.line(line));
            }
        }
        silences
    }

    pub(crate) fn covers(&self, finding: &Finding) -> bool {
        let start = finding.span.start as usize;
        self.places.iter().any(|(code, line)| *code == finding.code && (line.start..=line.end).contains(&start))
    }

    fn add(&mut self, document: &Document, directive: Range<usize>, line: Range<usize>) {
        let span = Span::new(document.id, directive.start, directive.end);
        let text = document.text[directive].trim_start_matches(MARKER).trim_end_matches("*/");
        let codes = text.split_once("--").map_or(text, |(codes, _)| codes);
        let names: Vec<&str> = codes.split([':', ',', ' ', '\t']).filter(|name| !name.is_empty()).collect();
        let usage = format!("Write `{MARKER}: CODE -- reason`; `portent explain` lists the codes.");
        let mut complain = |problem: &str| {
            self.mistakes.push(Finding::new(Severity::Warning, Code::Syntax, span, format!("{problem} {usage}")))
        };
        if names.is_empty() {
            complain("This comment names no code, so it silences nothing.");
        } else if let Some(name) = names.iter().find(|name| Code::from_name(name).is_none()) {
            complain(&format!("There is no code `{name}` to silence."));
        }
        self.places.extend(names.into_iter().filter_map(Code::from_name).map(|code| (code, line.clone())));
    }
}
