//! The sequence chart of a run: one drawing for the editor's view, the SVG file and `check --report`.
//!
//! A trace's steps get rows (`schedule`) and its ranks get lanes (`lanes`). What is visible of them (`layout`) is
//! shortened (`folding`), drawn (`svg`), and set in a page that steps through it with CSS alone (`page`).

mod details;
mod folding;
mod lanes;
mod layout;
mod page;
mod schedule;
mod svg;
#[cfg(test)]
mod tests;

use portent_analysis::explore::{Step, Trace};
use portent_analysis::{ModelVerdict, Report, Snapshot, count};
use portent_futures::Finding;

use layout::Layout;
use svg::Drawing;

/// A trace, and what to say above it. The message is plain, with code between backticks.
pub struct Run<'a> {
    pub title: String,
    pub message: String,
    pub trace: &'a Trace,
}

/// The parts from which an editor makes its own page.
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
    pub fn counterexample(model: &str, finding: &Finding, trace: &'a Trace) -> Run<'a> {
        let title = format!("{model}: {} with {}", finding.code, count(trace.size as usize, "rank"));
        Run { title, message: finding.message.clone(), trace }
    }

    pub fn sample(model: &ModelVerdict, trace: &'a Trace) -> Run<'a> {
        let title = format!("{}: a sample run with {}", model.name, count(trace.size as usize, "rank"));
        Run { title, message: format!("{}.", model.summary), trace }
    }
}

/// One page that needs no script and no other file. It starts with what the clean verdicts of `report` took on trust.
pub fn report_page(snapshot: &Snapshot, runs: &[Run<'_>], report: &Report) -> String {
    let charts: Vec<Chart<'_>> = runs.iter().map(Chart::new).collect();
    page::document(snapshot, &charts, report).into_string()
}

pub fn view(snapshot: &Snapshot, run: &Run<'_>) -> View {
    let charts = [Chart::new(run)];
    let drawing = &charts[0].drawing;
    View {
        style: page::style(&charts),
        body: page::body(snapshot, &charts, &Report::default()).into_string(),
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
}

impl<'a> Chart<'a> {
    fn new(run: &'a Run<'a>) -> Chart<'a> {
        Chart { run, drawing: Drawing::new(run.trace, &Layout::new(run.trace)) }
    }
}
