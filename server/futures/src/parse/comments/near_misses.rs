//! Text in our language that stands in an ordinary comment, where it would be passed over in silence.

use std::ops::Range;

use super::comment::Marker;
use super::{Entry, Stretch, comments_in, shapes};
use crate::parse::lexer::{is_word_part, tokenize};
use crate::parse::{Token, TokenKind, items};
use crate::thresholds::{LONGEST_CLAUSE, MOST_TRIALS};
use crate::{Code, FileId, Finding, Severity, Span};

pub(super) fn in_stretch(stretch: &Stretch) -> Vec<Finding> {
    let mut findings = lost_items(&stretch.entries);
    for item in stretch.entries.chunk_by(|_, next| next.is_inside_item) {
        findings.extend(lost_lines(stretch, item));
    }
    findings
}

/// Annotations in a `.future` file, where `//@` starts a comment like any other. `tokens` are those of the file.
pub(in crate::parse) fn annotations_in_file(file: FileId, text: &str, tokens: &[Token]) -> Vec<Finding> {
    let starts = [0].into_iter().chain(tokens.iter().map(|token| token.span.end as usize));
    let ends = tokens.iter().map(|token| token.span.start as usize).chain([text.len()]);
    let first_in = |(start, end)| {
        let mut comments = comments_in(text, Span::new(file, start, end));
        let is_item = |tokens: Vec<Token>| shapes::ends_item(&tokens) || tokens.first().is_some_and(items::is_keyword);
        comments.find(|comment| comment.as_annotation(false).is_some_and(is_item))
    };
    let message = "in a `.future` file this is a comment, so it is not checked; write it without `//@` or `/*@`";
    let annotations = starts.zip(ends).filter_map(first_in);
    annotations.map(|comment| Finding::new(Severity::Warning, Code::Syntax, comment.span, message)).collect()
}

/// Clauses and declarations that start in an ordinary comment, or in a remark inside an annotation.
fn lost_items(entries: &[Entry]) -> Vec<Finding> {
    let lines: Vec<(&Entry, Range<usize>)> =
        entries.iter().flat_map(|entry| entry.comment.lines().map(move |line| (entry, line))).collect();
    let mut findings = Vec::new();
    for (index, (entry, line)) in lines.iter().enumerate() {
        let (file, text) = (entry.comment.span.file, entry.comment.text);
        let starts = match (entry.is_annotation, entry.is_inside_item) {
            (true, _) => remark(text, line).map_or(Vec::new(), |remark| after_at_signs(text, remark).collect()),
            (false, false) => first_word(text, line).into_iter().chain(after_at_signs(text, line.clone())).collect(),
            // After a clause that is cut short, the error on that clause says it all.
            (false, true) => continue,
        };
        for start in starts.into_iter().filter(|&start| starts_with_keyword(&text[start..line.end])) {
            let limit = text.floor_char_boundary(start + LONGEST_CLAUSE);
            let goes_on = |later: &&Range<usize>| {
                let words = text[(*later).clone()].trim_start();
                later.start < limit && (words.starts_with("assert(") || !starts_with_keyword(words))
            };
            let rest = [line].into_iter().chain(lines[index + 1..].iter().map(|(_, line)| line).take_while(goes_on));
            let tokens: Vec<Token> =
                rest.flat_map(|line| tokenize(file, text, line.start.max(start)..line.end.min(limit))).collect();
            let is_next = !entry.is_annotation && index > 0 && lines[index - 1].0.is_annotation;
            if let Some(keyword) = tokens.first().filter(|_| shapes::starts_item(&tokens, is_next)) {
                let message = format!(
                    "this `{}` is in an ordinary comment, so it is not checked; start it with `//@`",
                    keyword.text
                );
                findings.push(Finding::new(Severity::Warning, Code::Syntax, keyword.span, message));
                break;
            }
        }
    }
    findings
}

/// Ordinary comments in the middle of an item, which reads well both without them and with them.
fn lost_lines(stretch: &Stretch, item: &[Entry]) -> Vec<Finding> {
    let is_doubtful = |entry: &Entry| !entry.is_annotation && entry.is_inside_item;
    if !item.iter().any(is_doubtful) {
        return Vec::new();
    }
    let last_end = item[item.len() - 1].comment.span.end;
    let (start, end) = (item[0].position, stretch.tokens.partition_point(|token| token.span.start < last_end));
    if !shapes::parses(&stretch.tokens[start..end]) {
        return Vec::new();
    }
    let (mut findings, mut trials) = (Vec::new(), 0);
    for group in item.chunk_by(|one, next| is_doubtful(one) == is_doubtful(next)).filter(|group| is_doubtful(&group[0]))
    {
        let (before, after) = stretch.tokens[start..end].split_at(group[0].position - start);
        let mut lost = Vec::new();
        for entry in group.iter().take_while(|entry| entry.comment.marker == Marker::None) {
            lost.extend(entry.comment.tokens());
            if trials == MOST_TRIALS || !lost.iter().any(|token| token.kind == TokenKind::Symbol) {
                continue;
            }
            trials += 1;
            if shapes::parses(&[before, &lost, after].concat()) {
                let message = "this reads as a part of the annotation around it, but is an ordinary comment; \
                               start each line with `//@`, or with `// //@` to leave it out";
                findings.push(Finding::error(Code::Syntax, group[0].comment.span.to(entry.comment.span), message));
                break;
            }
        }
    }
    findings
}

/// What follows a `//` in a line of an annotation. A formatter may have joined the next line to it.
fn remark(text: &str, line: &Range<usize>) -> Option<Range<usize>> {
    text[line.clone()].find("//").map(|slashes| line.start + slashes..line.end)
}

/// It may follow a sign that was meant as the marker, as in `//# requires`.
fn first_word(text: &str, line: &Range<usize>) -> Option<usize> {
    let rest = text[line.clone()].trim_start();
    let rest = rest.strip_prefix(['#', '!', '$', '%', '&', '＠']).unwrap_or(rest).trim_start();
    (!rest.is_empty()).then_some(line.end - rest.len())
}

/// The words after each `@` that stands alone or opens a tag. One after `//` or `/*` was commented out on purpose.
fn after_at_signs(text: &str, line: Range<usize>) -> impl Iterator<Item = usize> {
    let own = &text[line.clone()];
    let is_commented_out = own.contains("/*@") || own.trim_start().starts_with("//@");
    own.match_indices('@').filter(move |_| !is_commented_out).filter_map(move |(index, _)| {
        let (before, after) = (&own[..index], own[index + 1..].trim_start());
        (before.ends_with(char::is_whitespace) && !before.trim_end().ends_with("//")).then_some(line.end - after.len())
    })
}

fn starts_with_keyword(text: &str) -> bool {
    items::keywords().any(|keyword| text.strip_prefix(keyword).is_some_and(|rest| !rest.starts_with(is_word_part)))
}
