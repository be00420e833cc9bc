//! The page around the charts.
//!
//! Each step is a radio button that lies over its box, followed by its details. So the arrow keys, the focus and
//! screen readers work without a script.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use portent_analysis::{ColumnUnit, Report, Snapshot};

use super::states::States;
use super::svg::HEAD_HEIGHT;
use super::{Chart, Run, details, verdicts};

const MAX_WAITS_TOLD: usize = 3;

pub(super) fn document(snapshot: &Snapshot, charts: &[Chart<'_>], report: &Report) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Portent report" }
                style { (PreEscaped(style(charts))) }
            }
            body { (body(snapshot, charts, Some(report))) }
        }
    }
}

/// Each with its place and the text of its line, since the page travels without the source.
fn assumptions(snapshot: &Snapshot, report: &Report) -> Markup {
    let methods = report.methods.iter().map(|method| (&method.name, &method.summary, &method.assumptions));
    let models = report.models.iter().map(|model| (&model.name, &model.summary, &model.assumptions));
    html! {
        @for (name, summary, assumptions) in models.chain(methods).filter(|(.., all)| !all.is_empty()) {
            article .assumptions {
                h1 { (name) ": " (summary) }
                ul {
                    @for own in assumptions.iter() {
                        li {
                            "Portent assumed that " (prose(&own.message)) "."
                            @if let Some(document) = snapshot.document(own.span.file) {
                                @let line = document.position(own.span.start, ColumnUnit::Utf8).line;
                                br; (document.path.file_name().unwrap_or_default().display()) ":" (line + 1) " "
                                code { (document.text[document.line(line)].trim()) }
                            }
                        }
                    }
                }
            }
        }
    }
}

/// It holds numbers only, and nothing of the user's.
pub(super) fn style(charts: &[Chart<'_>]) -> String {
    let mut rules = vec![include_str!("style.css").to_owned()];
    for (number, Chart { drawing, .. }) in charts.iter().enumerate() {
        rules.push(format!("#chart-{number}{{--width:{}px}}", drawing.width));
        let across = |length: f64| 100.0 * length / drawing.width;
        let down = |length: f64| 100.0 * length / drawing.height;
        rules.extend(drawing.boxes.iter().map(|&(step, rectangle)| {
            let (left, width) = (across(rectangle.x), across(rectangle.width));
            let (top, height) = (down(rectangle.y), down(rectangle.height));
            format!("#{}{{left:{left:.3}%;top:{top:.3}%;width:{width:.3}%;height:{height:.3}%}}", step_id(number, step))
        }));
    }
    rules.join("\n")
}

/// Without a report it is for an editor, which has the verdicts and the source beside it.
pub(super) fn body(snapshot: &Snapshot, charts: &[Chart<'_>], report: Option<&Report>) -> Markup {
    html! {
        main {
            @if let Some(report) = report {
                (verdicts::table(snapshot, charts, report))
                (assumptions(snapshot, report))
            }
            @for (number, chart) in charts.iter().enumerate() { (article(snapshot, number, chart, report.is_some())) }
            @if charts.is_empty() { p { "There is no run to show." } }
        }
    }
}

fn article(snapshot: &Snapshot, number: usize, chart: &Chart<'_>, has_excerpt: bool) -> Markup {
    let Chart { run, drawing, .. } = chart;
    let steps: Vec<usize> = drawing.boxes.iter().map(|&(step, _)| step).collect();
    let states = States::new(run.trace, &chart.ranks, &steps);
    let selected = steps.iter().find(|&&step| run.trace.steps[step].dooms());
    let selected = selected.or(steps.iter().find(|&&step| run.trace.steps[step].faulty)).or(steps.first());
    html! {
        article id={ "run-" (number) } {
            h1 { (run.title) }
            p { (prose(&run.message)) }
            @if has_excerpt { (verdicts::excerpt(snapshot, run.place)) }
            (story(snapshot, number, run, &steps))
            .chart id={ "chart-" (number) } {
                (drawing.frame("heads", HEAD_HEIGHT, &drawing.heads))
                .steps role="radiogroup" aria-label={ "Steps of " (run.title) } {
                    div aria-hidden="true" { (drawing.frame("lanes", drawing.height, &drawing.body)) }
                    @for &step in &steps {
                        @let id = step_id(number, step);
                        input type="radio" name="step" id=(id) value=(step) checked[number == 0 && selected == Some(&step)]
                            aria-label=(details::heading(run.trace, step)) aria-describedby={ (id) "-details" }
                            title=(run.trace.steps[step].action);
                        section .details id={ (id) "-details" } { (details::render(snapshot, chart, &states, step)) }
                    }
                }
            }
        }
    }
}

/// The inputs, the fatal choice, who waits for whom, and the other places that the finding points at.
fn story(snapshot: &Snapshot, number: usize, &Run { trace, related, .. }: &Run<'_>, shown: &[usize]) -> Markup {
    let link = |step: usize| {
        let words = html! { "step " (step + 1) };
        if shown.contains(&step) {
            html! { label for=(step_id(number, step)) { (words) } }
        } else {
            words
        }
    };
    html! {
        ul .story {
            @for input in &trace.inputs { li { "Input " code { (input.name) " = " (input.value) } } }
            @for (index, step) in trace.steps.iter().enumerate() {
                @if let Some(choice) = step.choice.as_ref().filter(|choice| choice.dooms) {
                    li .choice { "Fatal choice at " (link(index)) ", on rank " (step.rank) ": " (prose(&choice.description)) }
                }
            }
            @for edge in trace.wait_for.iter().take(MAX_WAITS_TOLD) {
                li .fault { "Rank " (edge.rank) " waits for rank " (edge.waits_for) " at " (link(edge.step)) }
            }
            @if trace.wait_for.len() > MAX_WAITS_TOLD {
                li .fault { "and so on, through " (trace.wait_for.len()) " ranks" }
            }
            @for own in related {
                @if let Some((place, _)) = details::source_line(snapshot, own.span) {
                    li { (place) ": " (prose(&own.message)) }
                }
            }
        }
    }
}

/// Plain text, with code between backticks.
pub(super) fn prose(text: &str) -> Markup {
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

fn step_id(chart: usize, step: usize) -> String {
    format!("step-{chart}-{step}")
}
