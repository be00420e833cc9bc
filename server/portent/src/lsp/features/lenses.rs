//! A verdict above each contract, model and property, and the counterexamples' steps above their calls.

use portent_analysis::{ModelVerdict, Status};
use portent_futures::{FileId, Span};
use tower_lsp::lsp_types::{CodeLens, CodeLensParams, Command};

use super::{assumptions, commands, real_runs, trace_lenses};
use crate::lsp::check::Stage;
use crate::lsp::target::{Target, counterexamples};
use crate::lsp::view::View;

pub fn answer(view: &View, params: &CodeLensParams) -> Vec<CodeLens> {
    let Some(file) = view.document(&params.text_document.uri).map(|document| document.id) else { return Vec::new() };
    let all =
        verdicts(view, file).into_iter().chain(trace_lenses::in_file(view, file)).chain(real_runs::lenses(view, file));
    let lens = |(span, command): (Span, Command)| {
        Some(CodeLens { range: view.range(Span { end: span.start, ..span })?, command: Some(command), data: None })
    };
    all.filter_map(lens).collect()
}

fn verdicts(view: &View, file: FileId) -> Vec<(Span, Command)> {
    let mut lenses = Vec::new();
    for method in view.report.methods.iter().filter(|method| method.span.file == file) {
        lenses.push((method.span, label(method.status, method.is_stale, &method.summary)));
        lenses.extend(
            assumptions::lens(view, method.span, &method.name, &method.assumptions).map(|own| (method.span, own)),
        );
    }
    for model in view.report.models.iter().filter(|model| model.span.file == file) {
        lenses.extend(of_model(view, model).into_iter().map(|command| (model.span, command)));
        let decided = model.properties.iter().filter(|property| property.status != Status::Pending);
        lenses
            .extend(decided.map(|property| (property.span, label(property.status, model.is_stale, &property.summary))));
    }
    lenses
}

fn of_model(view: &View, model: &ModelVerdict) -> Vec<Command> {
    let target = Target::of(view, model);
    let verdict = match (model.status, view.stage) {
        (Status::Pending, Stage::Done) => target.command(commands::RUN_MODEL_CHECK, "Not checked: run model check"),
        (Status::Pending, _) => target.command(commands::CANCEL_MODEL_CHECK, "Checking… (cancel)"),
        (status, _) => Target { ask_sizes: true, ..target.clone() }
            .command(commands::RUN_MODEL_CHECK, titled(status, model.is_stale, &model.summary)),
    };
    let mut lenses = vec![verdict];
    if let Some(shown) = view.selection.shown(view, model) {
        lenses.push(shown.target(view).command(commands::SHOW_COUNTEREXAMPLE, "Show counterexample"));
        let all = counterexamples(view, model);
        let count = all.len();
        if count > 1 {
            let next = all[(shown.index + 1) % count].target(view);
            let title = format!("{} of {count}: {} (next)", shown.index + 1, shown.finding.code);
            lenses.push(next.command(commands::SELECT_COUNTEREXAMPLE, title));
        }
    }
    if model.status >= Status::Checked {
        lenses.extend(assumptions::lens(view, model.span, &model.name, &model.assumptions));
        lenses.push(target.command(commands::SHOW_SAMPLE_RUN, "Show a sample run"));
    }
    lenses
}

/// A lens without a command is only text.
fn label(status: Status, is_stale: bool, summary: &str) -> Command {
    Command::new(titled(status, is_stale, summary), String::new(), None)
}

fn titled(status: Status, is_stale: bool, summary: &str) -> String {
    let mark = match status {
        _ if is_stale => "Before your edit:",
        Status::Proved | Status::Checked => "✓",
        Status::Failed => "✗",
        Status::Unknown | Status::Pending => "?",
    };
    format!("{mark} {}", summary.replace('`', ""))
}
