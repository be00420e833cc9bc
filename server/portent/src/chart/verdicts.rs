//! The table of verdicts with which a report opens, and excerpts of the source, since the page travels without it.

use std::path::Path;

use maud::{Markup, html};
use portent_analysis::{ColumnUnit, Diagnostic, Report, Snapshot, Status, count};
use portent_futures::{Severity, Span};

use super::page::prose;
use super::{Chart, clipped};

/// The lines that an excerpt has on each side of its own.
const CONTEXT: u32 = 2;
const MAX_LINE: usize = 160;

/// The worst first. Each row links to its charts.
pub(super) fn table(snapshot: &Snapshot, charts: &[Chart<'_>], report: &Report) -> Markup {
    let models = report.models.iter().map(|own| (own.status, own.span, own.name.clone(), &own.summary, Some(own)));
    let methods =
        report.methods.iter().map(|own| (own.status, own.span, format!("{} (contract)", own.name), &own.summary, None));
    let mut rows: Vec<_> = models.chain(methods).collect();
    rows.sort_by_key(|(status, ..)| *status);
    let tally = rows.chunk_by(|row, next| row.0 == next.0).map(|same| format!("{} {}", same.len(), same[0].0));
    let matters = |own: &&Diagnostic| own.is_gap || own.finding.severity > Severity::Info;
    let others: Vec<_> = report.diagnostics.iter().filter(|own| own.model.is_none()).filter(matters).collect();
    let root = common_folder(snapshot);
    let finding =
        |own: &Diagnostic| html! { (place(snapshot, root, own.finding.span)) ": " (prose(&own.finding.message)) };
    html! {
        @if !rows.is_empty() || !others.is_empty() {
            article .verdicts {
                h1 { (count(rows.len(), "verdict")) @if !rows.is_empty() { ": " } (tally.collect::<Vec<_>>().join(", ")) }
                table {
                    thead { tr { th { "Status" } th { "Program" } th { "File" } th { "Verdict" } th { "Charts" } } }
                    @for (status, span, name, summary, model) in &rows {
                        tr {
                            td .fault[*status == Status::Failed] .choice[*status == Status::Unknown] { (status.name()) }
                            td { code { (name) } }
                            td { (place(snapshot, root, *span)) }
                            td {
                                (prose(summary))
                                @for own in model.iter().flat_map(|model| report.findings_of(model)).filter(matters) {
                                    @if own.trace.is_none() { div .faint { (finding(own)) } }
                                }
                            }
                            td {
                                @for (number, chart) in charts.iter().enumerate() {
                                    @if model.is_some() && chart.run.model == *span {
                                        div { a href={ "#run-" (number) } { (chart.run.kind) } }
                                    }
                                }
                            }
                        }
                    }
                }
                @if !others.is_empty() { ul { @for own in &others { li { (finding(own)) } } } }
            }
        }
    }
}

/// The line of `span`, marked, among its neighbours.
pub(super) fn excerpt(snapshot: &Snapshot, span: Span) -> Markup {
    let Some(document) = snapshot.document(span.file) else { return html! {} };
    let [line, last] = [span.start, u32::MAX].map(|offset| document.position(offset, ColumnUnit::Utf8).line);
    html! {
        figure {
            figcaption { (place(snapshot, common_folder(snapshot), span)) }
            pre {
                @for number in line.saturating_sub(CONTEXT)..=last.min(line + CONTEXT) {
                    @let text = format!("{:>5}  {}\n", number + 1, clipped(&document.text[document.line(number)], MAX_LINE));
                    @if number == line { mark { (text) } } @else { (text) }
                }
            }
        }
    }
}

/// Students' files share names, so it has the folders below `root`. A page may be passed on, so it has none above.
fn place(snapshot: &Snapshot, root: &Path, span: Span) -> String {
    let Some(document) = snapshot.document(span.file) else { return String::new() };
    let path = document.path.strip_prefix(root).unwrap_or(&document.path);
    format!("{}:{}", path.display(), document.position(span.start, ColumnUnit::Utf8).line + 1)
}

fn common_folder(snapshot: &Snapshot) -> &Path {
    let documents = snapshot.documents();
    let shared = documents
        .first()
        .zip(documents.last())
        .and_then(|(first, last)| first.path.ancestors().skip(1).find(|folder| last.path.starts_with(folder)));
    shared.unwrap_or(Path::new(""))
}
