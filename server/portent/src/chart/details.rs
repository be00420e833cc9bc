//! What is shown of the selected step: its source line and its callers, every rank's state, its own rank's future, and the network.

use maud::{Markup, html};
use portent_analysis::explore::{Inspection, PendingMessage, Trace};
use portent_analysis::{ColumnUnit, Snapshot};
use portent_futures::Span;

use super::page::prose;
use super::states::{MAX_VALUE, States};
use super::{Chart, clipped};

const MAX_MESSAGES: usize = 8;
const MAX_FUTURE: usize = 2000;

pub(super) fn heading(trace: &Trace, index: usize) -> String {
    let step = &trace.steps[index];
    let thread = if step.thread == 0 { String::new() } else { format!(", thread {}", step.thread) };
    let blocked = if step.blocked { ", blocked for ever" } else { "" };
    format!("Step {} of {}: rank {}{thread}{blocked}", index + 1, trace.steps.len(), step.rank)
}

pub(super) fn render(snapshot: &Snapshot, chart: &Chart<'_>, states: &States, index: usize) -> Markup {
    let (trace, unknown) = (chart.run.trace, Inspection::default());
    let (step, inspection) = (&trace.steps[index], states.at(index).unwrap_or(&unknown));
    html! {
        h2 .fault[step.blocked || step.faulty] { (heading(trace, index)) }
        dl {
            dt { "Call" }
            dd {
                code { (step.action) }
                @if let Some(send) = step.matched_send { " meets the send of step " (send + 1) }
            }
            @if let Some((place, line)) = source_line(snapshot, step.span) { dt { (place) } dd { code { (line) } } }
            @for (place, line) in step.callers.iter().filter_map(|&call| source_line(snapshot, call)) {
                dt { "from " (place) } dd { code { (line) } }
            }
            @if let Some(choice) = &step.choice {
                dt .choice { @if choice.dooms { "Fatal choice" } @else { "Choice" } }
                dd { (prose(&choice.description)) }
            }
            dt { "Ranks" }
            dd { (states.table(chart, index)) }
            dt { "Remaining future" }
            dd { pre { (clipped(&inspection.future, MAX_FUTURE)) } }
            dt { "Pending messages" }
            dd { (pending_messages(&inspection.pending)) }
        }
    }
}

fn pending_messages(messages: &[PendingMessage]) -> Markup {
    html! {
        @for message in messages.iter().take(MAX_MESSAGES) {
            div {
                "rank " (message.source) " → rank " (message.dest) ", tag " code { (message.tag) }
                @if message.value != "_" { ", value " code { (clipped(&message.value, MAX_VALUE)) } }
            }
        }
        @if messages.len() > MAX_MESSAGES { div { "and " (messages.len() - MAX_MESSAGES) " more" } }
        @if messages.is_empty() { "none" }
    }
}

/// `Ring.java:12`, and the text of that line. A page may be passed on, so it names no folder.
pub(super) fn source_line(snapshot: &Snapshot, span: Span) -> Option<(String, String)> {
    let document = snapshot.document(span.file)?;
    let line = document.position(span.start, ColumnUnit::Utf8).line;
    let place = format!("{}:{}", document.path.file_name()?.to_string_lossy(), line + 1);
    Some((place, clipped(document.text[document.line(line)].trim(), MAX_VALUE)))
}
