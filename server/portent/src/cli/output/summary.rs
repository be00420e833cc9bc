//! The verdicts, and the line that says what they come to.

use anstyle::Style;
use portent_analysis::{MethodVerdict, ModelVerdict, Report, Status, count, folded, with_assumptions};
use portent_futures::{Assumption, Assumptions, Code, Severity, Span};

use super::text::wrapped;
use crate::cli::Outcome;
use crate::cli::sources::Sources;
use crate::cli::terminal::{BOLD, DIM, GREEN, RED, YELLOW, printable};

/// More proved contracts than this share one line.
const MOST_PROVED_CONTRACTS: usize = 6;
const INDENT: &str = "         ";

pub(super) fn summary(report: &Report, sources: &Sources, outcome: Outcome, verbose: bool) -> String {
    let mut text = String::new();
    let is_plain = |method: &MethodVerdict| method.status == Status::Proved && method.assumptions.is_empty();
    let proved = report.methods.iter().filter(|method| is_plain(method)).count();
    let lists_proved = verbose || proved <= MOST_PROVED_CONTRACTS;
    if !lists_proved {
        text += &format!("{} {}\n", badge(Status::Proved), count(proved, "contract"));
    }
    for method in report.methods.iter().filter(|method| lists_proved || !is_plain(method)) {
        // A `main` may have a verdict on its contract and another on its runs.
        let kept = with_assumptions("The code keeps its contract", &method.assumptions);
        let summary = if method.status == Status::Proved { &kept } else { &method.summary };
        text += &line(method.status, &format!("contract of {}", method.name), method.span, summary, sources);
        text += &assumed(&method.assumptions, method.span, sources, verbose);
    }
    for model in &report.models {
        text += &verdict(model, sources);
        text += &assumed(&model.assumptions, model.span, sources, verbose);
        text += &details(model, sources, verbose);
    }
    let gap = if text.is_empty() { "" } else { "\n" };
    format!("{text}{gap}{}\n", conclusion(report, sources, outcome))
}

pub(in crate::cli) fn verdict(model: &ModelVerdict, sources: &Sources) -> String {
    line(model.status, &model.name, model.span, &model.summary, sources)
}

fn line(status: Status, name: &str, span: Span, summary: &str, sources: &Sources) -> String {
    let (name, place, summary) = (printable(name), printable(&sources.file_and_line(span)), printable(summary));
    format!("{} {BOLD}{name}{BOLD:#} {DIM}({place}){DIM:#}: {summary}\n", badge(status))
}

fn badge(status: Status) -> String {
    let style = match status {
        Status::Proved | Status::Checked => GREEN,
        Status::Failed => RED,
        Status::Unknown | Status::Pending => YELLOW,
    };
    format!("{style}{:>8}{style:#}", status.name())
}

/// A line for each, or for each kind if there are many. A place in the file of the `verdict` is only a line number.
fn assumed(assumptions: &Assumptions, verdict: Span, sources: &Sources, verbose: bool) -> String {
    let place = |assumption: &Assumption| match sources.place(assumption.span) {
        Some(place) if assumption.span.file == verdict.file => format!("line {}", place.line),
        _ => sources.file_and_line(assumption.span),
    };
    let line = |row: Vec<&Assumption>| {
        let more = match row.len() - 1 {
            0 => String::new(),
            more => format!(", and {more} more of this kind (`--verbose` lists them)"),
        };
        let text = format!("{}: assumed that {}{more}", place(row[0]), row[0].message);
        format!("{YELLOW}{}{YELLOW:#}\n", wrapped(&text, INDENT))
    };
    let rows = if verbose { assumptions.iter().map(|own| vec![own]).collect() } else { folded(assumptions) };
    rows.into_iter().map(line).collect()
}

fn details(model: &ModelVerdict, sources: &Sources, verbose: bool) -> String {
    let mut lines: Vec<String> = model.notes.clone();
    let shown = if verbose {
        &model.argument[..]
    } else {
        model.argument.last().filter(|_| model.status == Status::Checked).map_or(&[][..], std::slice::from_ref)
    };
    for phase in shown {
        lines.push(match sources.file_and_line(phase.span) {
            place if place.is_empty() => phase.message.clone(),
            place => format!("{} ({place})", phase.message),
        });
    }
    let mut text: String = lines.iter().map(|line| format!("{DIM}{}{DIM:#}\n", wrapped(line, INDENT))).collect();
    for property in &model.properties {
        text += &format!("{}   property {}: {}\n", badge(property.status), printable(&property.name), property.summary);
    }
    text
}

fn conclusion(report: &Report, sources: &Sources, outcome: Outcome) -> String {
    let say = |style: Style, verdict: &str, rest: &str| {
        let silenced = match report.silenced.len() {
            0 => String::new(),
            silenced => format!(" Comments silence {}.", count(silenced, "finding")),
        };
        let assumed = match report.assumptions().len() {
            assumed @ 1.. if outcome == Outcome::Clean => {
                format!(" This rests on {}, listed above.", count(assumed, "assumption"))
            }
            _ => String::new(),
        };
        format!("{style}{verdict}{style:#}{rest}{assumed}{silenced}")
    };
    match outcome {
        Outcome::Faulty => {
            let counts = [(report.count(Severity::Error), "error"), (report.count(Severity::Warning), "warning")];
            let counts: Vec<_> =
                counts.iter().filter(|(number, _)| *number > 0).map(|&(number, noun)| count(number, noun)).collect();
            let gravest = report.diagnostics.iter().rev().max_by_key(|diagnostic| diagnostic.finding.severity);
            let code = gravest.map_or(Code::Deadlock, |diagnostic| diagnostic.finding.code);
            say(RED, &format!("Found {}.", counts.join(" and ")), &format!(" To learn more: portent explain {code}"))
        }
        Outcome::Undecided
            if !report.assumptions().is_empty() && report.models.iter().all(|own| own.status >= Status::Checked) =>
        {
            say(
                YELLOW,
                "Not fully checked.",
                " Portent found no problem, but assumed or left out what is listed above.",
            )
        }
        Outcome::Undecided | Outcome::CouldNotRun => say(
            YELLOW,
            "No verdict.",
            " Portent found no problem, but could not check everything; the reasons are above.",
        ),
        Outcome::Clean if !report.silenced.is_empty() => {
            say(GREEN, "No other problems found.", "") + " The verdicts above still count what is silenced."
        }
        Outcome::Clean if !report.models.is_empty() => say(GREEN, "No problems found.", ""),
        Outcome::Clean if !report.methods.is_empty() => {
            say(GREEN, "No problems found.", " There is no `main` or `model`, so nothing was checked for hangs.")
        }
        Outcome::Clean => {
            let files = count(sources.snapshot.documents().len(), "file");
            say(BOLD, "Nothing to check:", &format!(" no `main` that uses MPI, no contract and no `model` in {files}."))
        }
    }
}
