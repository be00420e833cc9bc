//! The report as a compiler would print it.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use portent_analysis::{ColumnUnit, Diagnostic, Document, Report};
use portent_futures::{FileId, Finding, Severity, Span};

use super::{summary, trace};
use crate::cli::Outcome;
use crate::cli::sources::Sources;
use crate::cli::terminal::printable;

/// Prose is wrapped to this many columns.
const WIDTH: usize = 100;
/// A longer span is shown by its first line.
const MOST_MARKED_LINES: u32 = 3;

pub(in crate::cli) fn text(report: &Report, sources: &Sources, outcome: Outcome, verbose: bool) -> String {
    let mut text = String::new();
    for diagnostic in &report.diagnostics {
        text += &excerpt(diagnostic, sources);
        text += "\n\n";
        if let Some(trace) =
            diagnostic.trace.as_deref().filter(|_| verbose || diagnostic.finding.severity > Severity::Info)
        {
            text += &trace::by_rank(trace, diagnostic.finding.span.file, sources, verbose);
        }
    }
    text + &summary::summary(report, sources, outcome, verbose)
}

fn excerpt(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let finding = &diagnostic.finding;
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
    };
    let (title, rest) = split_first_sentence(&finding.message);
    let mut files = vec![finding.span.file];
    for related in &finding.related {
        if !files.contains(&related.span.file) {
            files.push(related.span.file);
        }
    }
    let note = |text: &str| Level::NOTE.no_name().message(wrapped(text, ""));
    let unplaced = finding.related.iter().filter(|related| sources.document(related.span).is_none());
    let group = Group::with_title(level.primary_title(title).id(finding.code.name()))
        .elements(files.into_iter().filter_map(|file| snippet(finding, file, sources)))
        .elements((!rest.is_empty()).then(|| note(rest)))
        .elements(unplaced.map(|related| note(&related.message)));
    Renderer::styled().render(&[group])
}

/// Paths and names are never broken.
pub(super) fn wrapped(prose: &str, indent: &str) -> String {
    let options = textwrap::Options::new(WIDTH + indent.len()).initial_indent(indent).subsequent_indent(indent);
    textwrap::fill(&printable(prose), options.break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation))
}

/// A full stop between backticks is the futures language's sequence, and ends nothing.
fn split_first_sentence(message: &str) -> (&str, &str) {
    let is_prose = |&(index, _): &(usize, &str)| message[..index].matches('`').count().is_multiple_of(2);
    message
        .match_indices(". ")
        .find(is_prose)
        .map_or((message, ""), |(index, _)| (&message[..=index], &message[index + 2..]))
}

fn snippet<'a>(
    finding: &'a Finding,
    file: FileId,
    sources: &Sources,
) -> Option<Snippet<'a, annotate_snippets::Annotation<'a>>> {
    let document = sources.snapshot.document(file)?;
    let related = finding.related.iter().map(|related| (related.span, Some(related.message.as_str())));
    let marks = [(finding.span, None)].into_iter().chain(related).filter(|(span, _)| span.file == file);
    let marks: Vec<_> = marks.map(|(span, label)| (marked(document, span), label)).collect();
    let line_of = |offset: usize| document.position(offset as u32, ColumnUnit::Utf8).line;
    let first = line_of(marks.iter().map(|(range, _)| range.start).min()?);
    let start = document.line(first).start;
    let end = marks.iter().map(|(range, _)| range.end.max(document.line(line_of(range.end)).end)).max()?;
    let annotations = marks.into_iter().map(|(range, label)| {
        let kind = if label.is_none() { AnnotationKind::Primary } else { AnnotationKind::Context };
        kind.span(range.start - start..range.end - start).label(label)
    });
    let snippet = Snippet::source(with_line_feeds(&document.text[start..end])).line_start(first as usize + 1);
    Some(snippet.path(printable(&sources.name(&document.path))).annotations(annotations))
}

fn marked(document: &Document, span: Span) -> Range<usize> {
    let [start, end] = [span.start, span.end].map(|offset| document.position(offset, ColumnUnit::Utf8));
    let offset = |position| document.offset(position, ColumnUnit::Utf8) as usize;
    let is_long = end.line >= start.line + MOST_MARKED_LINES;
    offset(start)..if is_long { document.line(start.line).end } else { offset(end).max(offset(start)) }
}

/// The renderer does not take a lone CR for a line end. Offsets stay as they are.
fn with_line_feeds(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}
