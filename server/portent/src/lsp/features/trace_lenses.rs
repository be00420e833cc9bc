//! A counterexample as numbered lenses on its calls and on their callers, one lens a line.

use std::collections::BTreeMap;

use portent_analysis::explore::{Step, StepKind, Trace};
use portent_analysis::{ColumnUnit, Document, Status};
use portent_futures::{FileId, Span};
use tower_lsp::lsp_types::Command;

use super::commands;
use crate::chart::{action_name, clipped};
use crate::lsp::settings::TraceLenses;
use crate::lsp::target::{Counterexample, Target};
use crate::lsp::view::View;

const MAX_STEPS_NAMED: usize = 2;
const MAX_ACTION: usize = 40;

pub fn in_file(view: &View, file: FileId) -> Vec<(Span, Command)> {
    let Some(document) = view.snapshot.document(file) else { return Vec::new() };
    let failed = view
        .report
        .models
        .iter()
        .filter(|model| model.status == Status::Failed || view.selection.precedence(view, model) != usize::MAX);
    let mut shown: Vec<_> = failed.filter_map(|model| view.selection.shown(view, model)).collect();
    let is_chosen = |own: &Counterexample| view.selection.precedence(view, own.model) != usize::MAX;
    shown.retain(|own| view.trace_lenses == TraceLenses::Always || is_chosen(own));
    // Where two models fail on one line, it goes to the one that the user chose, or else to the file's own.
    shown.sort_by_key(|own| (view.selection.precedence(view, own.model), own.model.span.file != file));
    let mut lenses = BTreeMap::new();
    for counterexample in shown {
        let trace = counterexample.trace;
        for (line, (span, steps)) in steps_by_line(document, trace) {
            lenses.entry(line).or_insert_with(|| {
                let named = most_telling(trace, &steps);
                let target = Target { step: Some(named[0]), ..counterexample.target(view) };
                let age = if counterexample.model.is_stale { "Before your edit: " } else { "" };
                let title = format!("{age}{}", title(trace, &named, steps.len()));
                let command = target.command(commands::SHOW_COUNTEREXAMPLE, title);
                (span, command)
            });
        }
    }
    lenses.into_values().collect()
}

/// Each line with its first call, and the steps that pass through it.
fn steps_by_line(document: &Document, trace: &Trace) -> BTreeMap<u32, (Span, Vec<usize>)> {
    let mut by_line = BTreeMap::new();
    for (index, step) in trace.steps.iter().enumerate().filter(|(_, step)| step.kind != StepKind::Elided) {
        for call in step.stack().filter(|call| call.file == document.id) {
            let line = document.position(call.start, ColumnUnit::Utf8).line;
            let (_, steps) = by_line.entry(line).or_insert_with(|| (call, Vec::new()));
            if steps.last() != Some(&index) {
                steps.push(index);
            }
        }
    }
    by_line
}

/// Those that explain the fault, or else the first. Never none.
fn most_telling(trace: &Trace, steps: &[usize]) -> Vec<usize> {
    let explains = |&&index: &&usize| trace.steps[index].explains_fault();
    let explaining: Vec<usize> = steps.iter().filter(explains).take(MAX_STEPS_NAMED).copied().collect();
    if explaining.is_empty() { steps[..steps.len().min(MAX_STEPS_NAMED)].to_vec() } else { explaining }
}

fn title(trace: &Trace, named: &[usize], n_steps: usize) -> String {
    let mut parts: Vec<String> =
        named.iter().map(|&index| format!("{}. {}", index + 1, describe(&trace.steps[index]))).collect();
    if n_steps > named.len() {
        parts.push(format!("{} more", n_steps - named.len()));
    }
    parts.join(" · ")
}

fn describe(step: &Step) -> String {
    let action = match (step.kind, step.peer) {
        (StepKind::Send, Some(peer)) => format!("{} to {peer}", action_name(step)),
        (StepKind::Receive, Some(peer)) => format!("{} from {peer}", action_name(step)),
        _ => clipped(&step.action, MAX_ACTION),
    };
    let blocked = if step.blocked { " blocked" } else { "" };
    let fatal = if step.dooms() { " (fatal choice)" } else { "" };
    format!("rank {}{blocked}: {action}{fatal}", step.rank)
}
