//! Quick fixes, and the commands that belong to a place.

use portent_analysis::{Diagnostic, Fix, FixKind};
use portent_futures::{Budget, Span};
use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionTriggerKind, Command,
};

use super::{commands, diagnostics, real_runs};
use crate::lsp::target::{Counterexample, Target};
use crate::lsp::view::View;

pub fn answer(view: &View, params: &CodeActionParams, budget: &Budget) -> Vec<CodeActionOrCommand> {
    let Some(range) = view.span(&params.text_document.uri, params.range) else { return Vec::new() };
    let here: Vec<&Diagnostic> = view.report.diagnostics.iter().filter(|own| own.finding.span.touches(range)).collect();
    // An editor asks at each move of the cursor, and would light a bulb on every line.
    let is_asked = params.context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
    let mut fixes = Vec::new();
    if view.abilities.action_literals {
        fixes = view.snapshot.fixes(range, &view.report, budget);
        fixes.extend(view.snapshot.annotation_offer(range, is_asked, budget));
    }
    let mut actions: Vec<CodeAction> = fixes.iter().filter_map(|fix| from_fix(view, fix)).collect();
    actions.extend(here.iter().filter_map(|diagnostic| show_counterexample(view, diagnostic)));
    // A project's settings can have an editor run all actions of some kind at each save, so this one has no kind.
    if params.context.only.is_none() {
        actions.extend(here.iter().filter_map(|diagnostic| real_runs::offer(view, diagnostic)).map(from_command));
    }
    if is_asked || !here.is_empty() || view.report.models.iter().any(|model| model.span.touches(range)) {
        actions.extend(model_checks(view, params, range));
    }
    let is_wanted = |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        params.context.only.as_ref().is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
    };
    let convert = |action: CodeAction| match view.abilities.action_literals {
        true => Some(action.into()),
        false => action.command.map(CodeActionOrCommand::Command),
    };
    actions.into_iter().filter(is_wanted).filter_map(convert).collect()
}

fn from_fix(view: &View, fix: &Fix) -> Option<CodeAction> {
    let (kind, diagnostics) = match fix.kind {
        FixKind::Mends(code, span) => {
            let mended =
                view.report.diagnostics.iter().filter(|own| (own.finding.code, own.finding.span) == (code, span));
            let converted = mended.filter_map(|diagnostic| Some(diagnostics::convert(view, diagnostic)?.1));
            (CodeActionKind::QUICKFIX, Some(converted.collect()))
        }
        FixKind::Annotates => (CodeActionKind::REFACTOR_REWRITE, None),
    };
    let edit = Some(view.workspace_edit(&fix.edits)?);
    Some(CodeAction { title: fix.title.replace('`', ""), kind: Some(kind), diagnostics, edit, ..CodeAction::default() })
}

fn show_counterexample(view: &View, diagnostic: &Diagnostic) -> Option<CodeAction> {
    let counterexample = Counterexample::of(view, diagnostic).filter(|_| !diagnostic.is_stale)?;
    let title = format!("Show counterexample: {}", diagnostic.finding.code);
    Some(CodeAction {
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostics::convert(view, diagnostic)?.1]),
        ..from_command(counterexample.target(view).command(commands::SHOW_COUNTEREXAMPLE, title))
    })
}

/// Of the model at `range`, or else of those that its file has or is run by.
fn model_checks(view: &View, params: &CodeActionParams, range: Span) -> Vec<CodeAction> {
    let of_file = Target { uri: Some(params.text_document.uri.clone()), ..Target::default() };
    let target = match view.report.models.iter().find(|model| model.extent.touches(range)) {
        Some(model) => Target::of(view, model),
        None if of_file.models(view).next().is_some() => of_file,
        None => return Vec::new(),
    };
    let run = target.command(commands::RUN_MODEL_CHECK, "Run model check");
    let ask = Target { ask_sizes: true, ..target }.command(commands::RUN_MODEL_CHECK, "Check other sizes…");
    vec![from_command(run), from_command(ask)]
}

fn from_command(command: Command) -> CodeAction {
    CodeAction { title: command.title.clone(), command: Some(command), ..CodeAction::default() }
}
