//! The sequence chart of a run: one drawing for the editor's view, the SVG file and `check --report`.
//!
//! A trace's steps get rows (`schedule`) and its ranks get lanes (`lanes`). What is visible of them (`layout`) is
//! shortened (`folding`), drawn (`svg`), and set in a page that steps through it with CSS alone (`page`).

mod details;
mod folding;
mod labels;
mod lanes;
mod layout;
mod page;
mod schedule;
mod states;
mod svg;
#[cfg(all(test, feature = "lsp"))]
mod tests;
mod verdicts;

use portent_analysis::explore::{Step, Trace};
use portent_analysis::{ModelVerdict, Report, Snapshot, count};
use portent_futures::{Finding, Related, Span};

use labels::Labels;
use layout::Layout;
use svg::Drawing;

/// A trace, and what to say above it. The message is plain, with code between backticks.
pub struct Run<'a> {
    pub title: String,
    pub message: String,
    pub trace: &'a Trace,
    /// The name of its model.
    pub model: Span,
    /// The finding's code, or "sample run".
    pub kind: &'static str,
    /// The finding's place, if it has one.
    pub place: Span,
    pub related: &'a [Related],
}

/// The parts from which an editor makes its own page.
#[cfg(feature = "lsp")]
pub struct View {
    pub style: String,
    /// Each step is a radio button whose value is its index in the trace.
    pub body: String,
    /// A file of its own, in light colours.
    pub svg: String,
    /// The steps that `body` shows.
    pub steps: Vec<usize>,
}

impl<'a> Run<'a> {
    pub fn counterexample(model: &ModelVerdict, finding: &'a Finding, trace: &'a Trace) -> Run<'a> {
        let title = format!("{}: {} with {}", model.name, finding.code, count(trace.size as usize, "rank"));
        Run {
            title,
            message: finding.message.clone(),
            trace,
            model: model.span,
            kind: finding.code.name(),
            place: finding.span,
            related: &finding.related,
        }
    }

    pub fn sample(model: &ModelVerdict, trace: &'a Trace) -> Run<'a> {
        let title = format!("{}: a sample run with {}", model.name, count(trace.size as usize, "rank"));
        Run {
            title,
            message: format!("{}.", model.summary),
            trace,
            model: model.span,
            kind: "sample run",
            place: Span::NONE,
            related: &[],
        }
    }
}

/// One page that needs no script and no other file. It starts with the verdicts of `report`, and what they took on trust.
pub fn report_page(snapshot: &Snapshot, runs: &[Run<'_>], report: &Report) -> String {
    let charts: Vec<Chart<'_>> = runs.iter().map(|run| Chart::new(snapshot, run)).collect();
    page::document(snapshot, &charts, report).into_string()
}

#[cfg(feature = "lsp")]
pub fn view(snapshot: &Snapshot, run: &Run<'_>) -> View {
    let charts = [Chart::new(snapshot, run)];
    let drawing = &charts[0].drawing;
    View {
        style: page::style(&charts),
        body: page::body(snapshot, &charts, None).into_string(),
        svg: drawing.standalone(&run.title).into_string(),
        steps: drawing.boxes.iter().map(|&(step, _)| step).collect(),
    }
}

/// The name of a step's action: `recv` for `recv(1, 0)`.
pub fn action_name(step: &Step) -> &str {
    step.action.split('(').next().unwrap_or_default()
}

/// `text`, with an ellipsis in place of what does not fit in `n_characters`.
pub fn clipped(text: &str, n_characters: usize) -> String {
    if text.chars().count() <= n_characters {
        return text.to_owned();
    }
    text.chars().take(n_characters.saturating_sub(1)).chain(['…']).collect()
}

struct Chart<'a> {
    run: &'a Run<'a>,
    drawing: Drawing,
    labels: Labels<'a>,
    /// Those that have a lane of their own.
    ranks: Vec<u32>,
}

impl<'a> Chart<'a> {
    fn new(snapshot: &'a Snapshot, run: &'a Run<'a>) -> Chart<'a> {
        let (layout, labels) = (Layout::new(run.trace), Labels(snapshot));
        let ranks = (0..run.trace.size).filter(|&rank| layout.lanes.shows(rank)).collect();
        Chart { run, drawing: Drawing::new(run.trace, &layout, labels), labels, ranks }
    }
}
