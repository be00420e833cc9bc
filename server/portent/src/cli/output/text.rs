//! The report as a compiler would print it.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use portent_analysis::{ColumnUnit, Diagnostic, Document, Report, list};
use portent_futures::{FileId, Finding, Severity, Span};

use super::{summary, trace};
use crate::cli::Outcome;
use crate::cli::sources::Sources;
use crate::cli::terminal::printable;

/// Prose is wrapped to this many columns.
const WIDTH: usize = 100;
/// A longer span is shown by its first line.
const MOST_MARKED_LINES: u32 = 3;
/// Faults of one kind that are at most this many lines apart share a trace.
const NEIGHBOURING_LINES: u32 = 3;
/// Longer lists of models or methods are cut.
const MOST_NAMES: usize = 4;

pub(in crate::cli) fn text(report: &Report, sources: &Sources, outcome: Outcome, verbose: bool) -> String {
    let (unused, shown): (Vec<_>, Vec<_>) =
        report.diagnostics.iter().partition(|diagnostic| diagnostic.unused_method.is_some() && !verbose);
    let mut text = String::new();
    for (position, diagnostic) in shown.iter().enumerate() {
        text += &excerpt(diagnostic, sources);
        text += "\n\n";
        let Some(trace) =
            diagnostic.trace.as_deref().filter(|_| verbose || diagnostic.finding.severity > Severity::Info)
        else {
            continue;
        };
        match shown[..position].iter().find(|earlier| !verbose && is_repeat(earlier, diagnostic, sources)) {
            Some(earlier) => {
                let place = sources.file_and_line(earlier.finding.span);
                text +=
                    &paragraph(&format!("This is like the fault at {place}. `--verbose` shows its own trace."), "  ");
            }
            None => text += &trace::by_rank(trace, diagnostic.finding.span.file, sources, verbose),
        }
        text += &other_models(diagnostic, report);
    }
    text + &unused_methods(&unused) + &summary::summary(report, sources, outcome, verbose)
}

/// Whether one model meets the same kind of fault at the same call, or on a neighbouring line.
fn is_repeat(earlier: &Diagnostic, later: &Diagnostic, sources: &Sources) -> bool {
    let kind = |own: &Diagnostic| (own.finding.code, own.finding.severity, own.model_span, own.trace.is_some());
    let are_neighbours = || match [earlier, later].map(|own| sources.place(own.finding.span)) {
        [Some(first), Some(second)] => {
            first.file == second.file && first.line.abs_diff(second.line) <= NEIGHBOURING_LINES
        }
        _ => false,
    };
    kind(earlier) == kind(later) && ((earlier.call.is_some() && earlier.call == later.call) || are_neighbours())
}

fn other_models(diagnostic: &Diagnostic, report: &Report) -> String {
    let fault = |own: &Diagnostic| (own.finding.code, own.finding.span);
    let is_other = |own: &&Diagnostic| fault(own) == fault(diagnostic) && own.model_span != diagnostic.model_span;
    let models = report.repeats.iter().filter(is_other).filter_map(|own| own.model.as_ref());
    some_of(models).map(|names| paragraph(&format!("It also happens in {names}."), "  ")).unwrap_or_default()
}

fn unused_methods(remarks: &[&Diagnostic]) -> String {
    let Some(names) = some_of(remarks.iter().filter_map(|own| own.unused_method.as_ref())) else {
        return String::new();
    };
    paragraph(
        &format!("Some MPI calls in {names} were not checked, as no `main` reaches them. `--verbose` shows them."),
        "",
    )
}

/// "`a`, `b`, `c` and 4 more". `None` if there are none.
fn some_of<'a>(names: impl Iterator<Item = &'a String>) -> Option<String> {
    let mut names: Vec<_> = names.map(|name| format!("`{name}`")).collect();
    names.dedup();
    if names.len() > MOST_NAMES + 1 {
        let n_more = names.split_off(MOST_NAMES).len();
        names.push(format!("{n_more} more"));
    }
    (!names.is_empty()).then(|| list(&names))
}

fn paragraph(prose: &str, indent: &str) -> String {
    wrapped(prose, indent) + "\n\n"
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
