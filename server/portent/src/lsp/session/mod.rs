//! The state of the server. One thread owns it, and applies what the other threads send, in order.

mod documents;
mod handle;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use portent_analysis::{Document, Report, Snapshot, Trigger, Workspace};
use portent_futures::Budget;
use tokio::sync::watch;
use tower_lsp::lsp_types::ProgressToken;
use tower_lsp::lsp_types::request::{CodeLensRefresh, InlayHintRefreshRequest};

pub use handle::{CancelOnDrop, Patience, SessionHandle, channel};

use super::check::{Ask, Budgets, Cause, Check, Stage, Turns};
use super::editor::Editor;
use super::features::diagnostics::Publisher;
use super::features::status;
use super::settings::EditorSettings;
use super::target::{Selection, Target};
use super::view::{Buffer, View};

pub struct Session {
    editor: Editor,
    handle: SessionHandle,
    workspace: Workspace,
    buffers: Arc<BTreeMap<PathBuf, Buffer>>,
    settings: EditorSettings,
    selection: Selection,
    /// They hold until the next edit.
    asks: Vec<Ask>,
    /// The last thing that has happened since the latest check started.
    unsettled: Option<Cause>,
    /// A setting changed that the snapshot's documents do not show.
    is_reconfigured: bool,
    latest: Latest,
    turns: Arc<Turns>,
    publisher: Publisher,
    /// The charts that were written for a browser. Dropping one deletes it.
    pub pages: Vec<tempfile::TempPath>,
}

/// The latest check, and what it has found.
struct Latest {
    number: u64,
    revision: u64,
    snapshot: Snapshot,
    cause: Cause,
    budgets: Budgets,
    /// Replaced with each check, which wakes those who wait for the one before.
    stage: watch::Sender<Stage>,
    /// While the stage is `Started`, it is of an older snapshot.
    report: Arc<Report>,
}

impl Session {
    fn new(editor: Editor, handle: SessionHandle) -> Session {
        let mut workspace = Workspace::default();
        let latest = Latest {
            number: 0,
            revision: 0,
            snapshot: workspace.snapshot(),
            cause: Cause::Saved,
            budgets: Budgets::default(),
            stage: watch::Sender::new(Stage::Done),
            report: Arc::default(),
        };
        Session {
            editor,
            handle,
            workspace,
            buffers: Arc::default(),
            settings: EditorSettings::default(),
            selection: Selection::default(),
            asks: Vec::new(),
            unsettled: None,
            is_reconfigured: false,
            latest,
            turns: Arc::default(),
            publisher: Publisher::default(),
            pages: Vec::new(),
        }
    }

    /// Starts the model check that the user asked for, and gives its budget.
    pub fn ask(&mut self, ask: Ask, progress_token: Option<ProgressToken>) -> Budget {
        self.settle();
        self.asks.retain(|own| (&own.target.uri, &own.target.model) != (&ask.target.uri, &ask.target.model));
        self.asks.push(ask);
        self.start_check(Cause::Asked, self.stage().min(Stage::Contracts), progress_token);
        self.latest.budgets.models.clone()
    }

    pub fn cancel_model_check(&mut self) {
        self.settle();
        self.latest.budgets.models.cancel();
    }

    pub fn select(&mut self, counterexample: Target) {
        self.selection.choose(counterexample);
        self.refresh_lenses();
    }

    /// Shows what a check has found, unless a later check or stage has taken its place.
    pub fn deliver(&mut self, number: u64, stage: Stage, report: Arc<Report>) {
        self.settle();
        if number == self.latest.number
            && (stage > self.stage() || (stage, self.stage()) == (Stage::Interim, Stage::Interim))
        {
            self.latest.report = report;
            self.latest.stage.send_replace(stage);
            self.show_results();
        }
    }

    /// Shows a part of what a check will find, unless it has shown something already.
    pub fn deliver_first(&mut self, number: u64, report: Arc<Report>) {
        if self.stage() == Stage::Started {
            self.deliver(number, Stage::Interim, report);
        }
    }

    /// Takes back the results of an older text, if this check has none yet to put in their place.
    pub fn withdraw(&mut self, number: u64) {
        if number == self.latest.number && self.stage() == Stage::Started {
            self.publisher.withdraw(&self.editor);
            self.refresh_lenses();
        }
    }

    /// Without a report the check was cut short, and what it had found stays.
    pub fn finish(&mut self, number: u64, report: Option<Arc<Report>>) {
        self.settle();
        if number == self.latest.number {
            if report.is_none() {
                self.asks.clear();
            }
            let report = report.unwrap_or_else(|| self.view().report);
            self.deliver(number, Stage::Done, report);
        }
    }

    /// Starts the check that the changes so far call for. Opening or saving a file changes no text, and lets the
    /// running check go on.
    fn settle(&mut self) {
        let Some(cause) = self.unsettled.take() else { return };
        let snapshot = self.workspace.snapshot();
        if std::mem::take(&mut self.is_reconfigured) || !has_same_texts(&snapshot, &self.latest.snapshot) {
            self.latest.snapshot = snapshot;
            self.latest.revision += 1;
            self.start_check(cause, Stage::Started, None);
        } else if cause > self.latest.cause && self.has_models_checked_on_save() {
            self.start_check(cause, self.stage().min(Stage::Contracts), None);
        } else if self.stage() > Stage::Started {
            self.show_results();
        }
    }

    fn has_models_checked_on_save(&self) -> bool {
        let on_save = |document: &Arc<Document>| document.settings.model_check == Trigger::OnSave;
        self.latest.snapshot.documents().iter().any(on_save)
    }

    fn start_check(&mut self, cause: Cause, stage: Stage, progress_token: Option<ProgressToken>) {
        std::mem::take(&mut self.latest.budgets).cancel();
        self.latest.number += 1;
        self.latest.cause = cause;
        self.latest.stage = watch::Sender::new(stage);
        let check = Check {
            number: self.latest.number,
            snapshot: self.latest.snapshot.clone(),
            cause,
            asks: self.asks.clone(),
            progress_token,
            previous: self.latest.report.clone(),
            budgets: self.latest.budgets.clone(),
            turns: self.turns.clone(),
            editor: self.editor.clone(),
            session: self.handle.clone(),
        };
        self.editor.runtime.spawn(check.run());
        status::send(&self.editor, &self.view());
    }

    fn show_results(&mut self) {
        let view = self.view();
        self.publisher.publish(&self.editor, &view, &self.workspace.errors());
        status::send(&self.editor, &view);
        self.refresh_lenses();
        if view.stage == Stage::Done && !view.hides_inlay_hints {
            self.refresh_hints();
        }
    }

    fn refresh_lenses(&self) {
        if self.editor.can().refresh_lenses {
            self.editor.tell::<CodeLensRefresh>(());
        }
    }

    fn refresh_hints(&self) {
        if self.editor.can().refresh_hints {
            self.editor.tell::<InlayHintRefreshRequest>(());
        }
    }

    fn stage(&self) -> Stage {
        *self.latest.stage.borrow()
    }

    /// Only of a settled session.
    fn view(&self) -> View {
        View {
            snapshot: self.latest.snapshot.clone(),
            revision: self.latest.revision,
            buffers: self.buffers.clone(),
            abilities: self.editor.can(),
            stage: self.stage(),
            report: if self.stage() == Stage::Started { Arc::default() } else { self.latest.report.clone() },
            selection: self.selection.clone(),
            hides_inlay_hints: self.settings.hides_inlay_hints,
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.latest.budgets.cancel();
    }
}

fn has_same_texts(one: &Snapshot, other: &Snapshot) -> bool {
    let is_same = |(one, other): (&Arc<Document>, &Arc<Document>)| {
        Arc::ptr_eq(one, other) || (one.id, &one.text, &one.settings) == (other.id, &other.text, &other.settings)
    };
    one.documents().len() == other.documents().len() && one.documents().iter().zip(other.documents()).all(is_same)
}
