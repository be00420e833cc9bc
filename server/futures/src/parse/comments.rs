//! Finding annotations among a Java file's comments.

use std::ops::Range;

use super::lexer::tokenize;
use super::{Parser, Place, Token, TokenKind, items, jml};
use crate::{Code, FileId, Finding, Parsed, Severity, Signature, Span};

/// Parses the annotations of a Java file. `comments` are the byte ranges of all its comments, in order.
///
/// In a file that does not use MPI, annotations that could all be plain JML are left alone.
pub fn parse_comments(file: FileId, text: &str, comments: &[Range<usize>], uses_mpi: bool) -> Parsed {
    let mut parsed = Parsed { file, ..Parsed::default() };
    let Found { runs, near_misses } = find(file, text, comments);
    if !uses_mpi && !runs.iter().any(|run| jml::has_own_syntax(&run.tokens)) {
        return parsed;
    }
    parsed.findings = near_misses;
    for run in runs {
        parsed.regions.push(run.span);
        Parser::new(run.tokens, &mut parsed, Place::Comment).items();
    }
    parsed.findings.sort_by_key(|finding| finding.span);
    parsed
}

/// The tokens of the annotations in `region`, a stretch of nothing but comments.
pub fn tokens_of_comments(text: &str, region: Span) -> Vec<Token> {
    let (mut tokens, mut offset) = (Vec::new(), region.start as usize);
    while let Some(start) =
        text.get(offset..region.end as usize).and_then(|rest| rest.find('/')).map(|found| offset + found)
    {
        let rest = &text[start..];
        let length = match rest.strip_prefix("/*") {
            Some(inside) => inside.find("*/").map(|end| end + "/**/".len()),
            None => rest.find(['\n', '\r']),
        };
        offset = start + length.unwrap_or(rest.len());
        let comment = Comment::read(region.file, text, start..offset);
        tokens.extend(
            comment.filter(|comment| comment.marker != Marker::None).into_iter().flat_map(|comment| comment.tokens),
        );
    }
    tokens
}

struct Found {
    runs: Vec<Run>,
    near_misses: Vec<Finding>,
}

/// Annotation comments with no code between them. A clause may go on from one to the next.
struct Run {
    tokens: Vec<Token>,
    span: Span,
    open_braces: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Marker {
    /// `//@` or `/*@`
    Exact,
    /// `// @` or `/* @`, as formatters leave them.
    Spaced,
    /// `/** @` or `/// @`
    Documentation,
    None,
}

struct Comment {
    marker: Marker,
    /// Whether a word follows the `@` directly, as in `@Override`.
    is_attached: bool,
    tokens: Vec<Token>,
    span: Span,
}

fn find(file: FileId, text: &str, comments: &[Range<usize>]) -> Found {
    let mut found = Found { runs: Vec::new(), near_misses: Vec::new() };
    let (mut follows_run, mut previous_end) = (false, 0);
    for range in comments {
        follows_run &= text.get(previous_end..range.start).is_some_and(|gap| gap.trim().is_empty());
        previous_end = range.end;
        let may_matter = |body: &str| follows_run || body.contains('@') || body.contains("Future(");
        let comment = text
            .get(range.clone())
            .filter(|body| may_matter(body))
            .and_then(|_| Comment::read(file, text, range.clone()));
        let Some(comment) = comment else { continue };
        let is_open = follows_run && found.runs.last().is_some_and(Run::is_open);
        if !comment.is_annotation(is_open) {
            // After a clause that is cut short, the error on that clause says it all.
            found.near_misses.extend(comment.near_miss(follows_run).filter(|_| !is_open));
            continue;
        }
        if !follows_run {
            found.runs.push(Run { tokens: Vec::new(), span: comment.span, open_braces: 0 });
        }
        follows_run = true;
        if let Some(run) = found.runs.last_mut() {
            run.push(comment);
        }
    }
    found
}

impl Run {
    fn is_open(&self) -> bool {
        self.open_braces > 0
            || self.tokens.last().is_some_and(|last| !last.is(";") && !last.is("}") && !jml::is_jml(&last.text))
    }

    fn push(&mut self, comment: Comment) {
        for token in &comment.tokens {
            let opens = token.is("{") || token.is("(");
            let closes = token.is("}") || token.is(")");
            self.open_braces = (self.open_braces + usize::from(opens)).saturating_sub(closes.into());
        }
        self.span = self.span.to(comment.span);
        self.tokens.extend(comment.tokens);
    }
}

impl Comment {
    fn read(file: FileId, text: &str, range: Range<usize>) -> Option<Comment> {
        let whole = text.get(range.clone())?;
        let (is_block, body) = match whole.strip_prefix("/*") {
            Some(inside) => (true, inside.strip_suffix("*/").unwrap_or(inside)),
            None => (false, whole.strip_prefix("//")?),
        };
        let undecorated = body.trim_start_matches(|first: char| first.is_whitespace() || first == '*' || first == '/');
        let marker = match undecorated.starts_with('@') {
            false => Marker::None,
            true if body.starts_with('@') => Marker::Exact,
            true if body.starts_with(['*', '/']) => Marker::Documentation,
            // `// //@ requires ...` was commented out on purpose.
            true if body[..body.len() - undecorated.len()].contains('/') => return None,
            true => Marker::Spaced,
        };
        let content = undecorated.trim_start_matches('@');
        let mut offset = range.start + "//".len() + body.len() - content.len();
        let mut tokens = Vec::new();
        for (number, line) in content.trim_end().trim_end_matches('@').split(['\n', '\r']).enumerate() {
            let kept = if is_block && number > 0 { without_margin(line) } else { line };
            tokens.extend(tokenize(file, text, offset + line.len() - kept.len()..offset + line.len()));
            offset += line.len() + 1;
        }
        let is_attached = content.starts_with(char::is_alphabetic);
        Some(Comment { marker, is_attached, tokens, span: Span::new(file, range.start, range.end) })
    }

    fn is_annotation(&self, continues: bool) -> bool {
        let Some(first) = self.tokens.first() else { return self.marker == Marker::Exact };
        let is_java_annotation = self.is_attached && first.text.starts_with(char::is_uppercase) && !self.ends_clause();
        let is_call = self.tokens.get(1).is_some_and(|second| second.is("("));
        let is_near = self.ends_clause()
            && (items::meant_keyword(&first.text).is_some() || (is_call && Signature::named(&first.text).is_some()));
        match self.marker {
            Marker::None | Marker::Documentation => false,
            _ if is_java_annotation => continues && is_call,
            _ if continues || items::is_keyword(first) => true,
            Marker::Spaced => is_near || (!self.is_attached && self.ends_clause() && jml::is_jml(&first.text)),
            Marker::Exact => {
                let is_misspelt = !self.is_attached && items::meant_keyword(&first.text).is_some();
                is_near
                    || is_misspelt
                    || (jml::is_jml(&first.text) && (!self.is_attached || self.ends_clause()))
                    || jml::has_own_syntax(&self.tokens)
            }
        }
    }

    fn near_miss(&self, follows_annotation: bool) -> Option<Finding> {
        let first = self.tokens.first().filter(|first| items::is_keyword(first) && self.ends_clause())?;
        let is_java = first.is("import") || first.is("assert");
        let is_likely = match self.marker {
            Marker::Documentation => jml::has_own_syntax(&self.tokens),
            _ => (follows_annotation && !is_java) || self.tokens.iter().any(|token| token.is("Future")),
        };
        let message =
            format!("this `{}` is in an ordinary comment, so it is not checked; start it with `//@`", first.text);
        is_likely.then(|| Finding::new(Severity::Warning, Code::Syntax, first.span, message))
    }

    fn ends_clause(&self) -> bool {
        self.tokens
            .last()
            .is_some_and(|last| last.kind == TokenKind::Symbol && (last.is(";") || last.is("{") || last.is("}")))
    }
}

/// `**` at the start of a line is the separating conjunction.
fn without_margin(line: &str) -> &str {
    let line = line.trim_start();
    let line = if line.starts_with("**") { line } else { line.strip_prefix('*').unwrap_or(line) };
    line.trim_start().trim_start_matches('@')
}
