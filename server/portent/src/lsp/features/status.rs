//! `portent/status`: whether what the client shows is complete and current.

use portent_analysis::Status;
use portent_futures::Severity;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;

use crate::lsp::check::Stage;
use crate::lsp::editor::Editor;
use crate::lsp::view::View;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct StatusParams {
    state: State,
    revision: u64,
    /// The contracts and models that have, or wait for, a verdict.
    verdicts: usize,
    unknown: usize,
    /// Errors and warnings.
    problems: usize,
    /// Since the server started, and not counting answers from a cache.
    jobs_run: usize,
    methods_proved: usize,
    models_explored: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
enum State {
    Running,
    /// Nothing is running, and a contract or model has no verdict for the present text.
    Stale,
    Done,
}

enum StatusNotification {}

impl Notification for StatusNotification {
    type Params = StatusParams;
    const METHOD: &str = "portent/status";
}

pub fn send(editor: &Editor, view: &View) {
    if !view.abilities.status {
        return;
    }
    let (report, work) = (&view.report, view.snapshot.counters());
    let statuses =
        || report.methods.iter().map(|method| method.status).chain(report.models.iter().map(|model| model.status));
    let is_stale = !report.is_complete() || view.buffers.values().any(|buffer| buffer.is_lost);
    editor.notify::<StatusNotification>(StatusParams {
        state: match view.stage {
            Stage::Done if is_stale => State::Stale,
            Stage::Done => State::Done,
            _ => State::Running,
        },
        revision: view.revision,
        verdicts: statuses().count(),
        unknown: statuses().filter(|&status| status == Status::Unknown).count(),
        problems: report.count(Severity::Error) + report.count(Severity::Warning),
        jobs_run: work.jobs,
        methods_proved: work.proofs,
        models_explored: work.explorations,
    });
}
