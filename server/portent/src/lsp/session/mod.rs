//! The state of the server. One thread owns it, and applies what the other threads send, in order.

mod documents;
mod handle;
mod real_runs;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use portent_analysis::{Cause, Document, Report, Snapshot, Status, Trigger, Workspace};
use portent_futures::Budget;
use tokio::sync::{Semaphore, watch};
use tower_lsp::lsp_types::request::{CodeLensRefresh, InlayHintRefreshRequest};
use tower_lsp::lsp_types::{ProgressToken, Url};

pub use handle::{CancelOnDrop, Patience, SessionHandle, channel};

use super::check::{Ask, Budgets, Check, Stage};
use super::editor::Editor;
use super::features::diagnostics::Publisher;
use super::features::status;
use super::reproductions::Reproductions;
use super::settings::EditorSettings;
use super::target::{Selection, Target};
use super::view::{Buffer, View, path_among};
use crate::manual;

/// The latest, and those before it that are still ending.
const MAX_CHECKS: usize = 3;

pub struct Session {
    editor: Editor,
    handle: SessionHandle,
    workspace: Workspace,
    buffers: Arc<BTreeMap<PathBuf, Buffer>>,
    settings: EditorSettings,
    selection: Selection,
    reproductions: Reproductions,
    /// They hold until the next edit.
    asks: Vec<Ask>,
    /// The last thing that has happened since the latest check started.
    unsettled: Option<Cause>,
    /// The file that was edited, opened or asked about last. Its jobs go first.
    focus: Option<PathBuf>,
    /// A setting changed that the snapshot's documents do not show.
    is_reconfigured: bool,
    latest: Latest,
    turns: Arc<Semaphore>,
    publisher: Publisher,
    /// The charts that were written for a browser. Dropping one deletes it.
    pub pages: Vec<tempfile::TempPath>,
    /// The pages of the codes, written when the first finding needs them.
    manual: Option<tempfile::TempDir>,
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
    /// Empty until the first check of this snapshot has sent one.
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
            reproductions: Reproductions::default(),
            asks: Vec::new(),
            unsettled: None,
            focus: None,
            is_reconfigured: false,
            latest,
            turns: Arc::new(Semaphore::new(MAX_CHECKS)),
            publisher: Publisher::default(),
            pages: Vec::new(),
            manual: None,
        }
    }

    /// Starts the model check that the user asked for, and gives its budget.
    pub fn ask(&mut self, ask: Ask, progress_token: Option<ProgressToken>) -> Budget {
        self.settle();
        self.asks.retain(|own| (&own.target.uri, &own.target.model) != (&ask.target.uri, &ask.target.model));
        self.focus = ask.target.uri.as_ref().map(|uri| path_among(&self.buffers, uri)).or(self.focus.take());
        self.asks.push(ask);
        self.start_check(Cause::Asked, progress_token);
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

    /// Shows what a check has found, unless a later check has taken its place.
    pub fn deliver(&mut self, number: u64, stage: Stage, report: Arc<Report>) {
        self.settle();
        if number == self.latest.number && self.stage() != Stage::Done {
            self.latest.report = report;
            self.latest.stage.send_replace(stage);
            self.show_results();
        }
    }

    pub fn finish(&mut self, number: u64, report: Arc<Report>) {
        self.deliver(number, Stage::Done, report);
        if number == self.latest.number && self.latest.budgets.models.is_cancelled() {
            self.asks.clear();
        }
    }

    /// Starts the check that the changes so far call for. Saving or closing a file changes no text, and lets the
    /// running check go on.
    fn settle(&mut self) {
        let Some(cause) = self.unsettled.take() else { return };
        let snapshot = self.workspace.snapshot();
        let is_changed = std::mem::take(&mut self.is_reconfigured) || !has_same_texts(&snapshot, &self.latest.snapshot);
        if is_changed {
            self.latest.revision += 1;
            self.reproductions.drop_outdated(&snapshot);
            self.latest.report = Arc::default();
        }
        if is_changed
            || (cause > self.latest.cause && self.has_models_checked_on_save())
            || self.must_reorder(&snapshot)
        {
            self.latest.snapshot = snapshot;
            self.start_check(if is_changed { cause } else { cause.max(self.latest.cause.min(Cause::Saved)) }, None);
        } else if self.stage() > Stage::Started {
            self.show_results();
        }
    }

    /// Whether a file has been opened whose jobs are still waiting or that a deferred program may run, or closed while its
    /// results were held back.
    fn must_reorder(&self, snapshot: &Snapshot) -> bool {
        let Latest { report, budgets, cause, .. } = &self.latest;
        let is_interruptible =
            (self.stage() == Stage::Done || *cause != Cause::Asked) && !budgets.models.is_cancelled();
        let has_deferred = || {
            report.models.iter().any(|own| own.status == Status::Pending && !report.running.contains(&own.span.file))
        };
        let may_wait = |file| self.stage() == Stage::Started || report.is_partial || report.running.contains(&file);
        let mut versions = self.latest.snapshot.documents().iter().zip(snapshot.documents());
        versions.any(|(old, new)| match (old.is_open, new.is_open) {
            (false, true) => is_interruptible && (may_wait(new.id) || has_deferred()),
            (true, false) => new.has_syntax_error(),
            _ => false,
        })
    }

    fn has_models_checked_on_save(&self) -> bool {
        let on_save = |document: &Arc<Document>| document.settings.model_check == Trigger::OnSave;
        self.latest.snapshot.documents().iter().any(on_save)
    }

    fn start_check(&mut self, cause: Cause, progress_token: Option<ProgressToken>) {
        std::mem::take(&mut self.latest.budgets).cancel();
        self.latest.number += 1;
        self.latest.cause = cause;
        self.latest.stage = watch::Sender::new(Stage::Started);
        let check = Check {
            number: self.latest.number,
            snapshot: self.latest.snapshot.clone(),
            cause,
            asks: self.asks.clone(),
            progress_token,
            focus: self.focus.as_ref().and_then(|path| Some(self.latest.snapshot.document_at(path)?.id)),
            budgets: self.latest.budgets.clone(),
            turns: self.turns.clone(),
            editor: self.editor.clone(),
            session: self.handle.clone(),
        };
        self.editor.runtime.spawn(check.run());
        status::send(&self.editor, &self.view());
    }

    fn show_results(&mut self) {
        if self.manual.is_none() && self.editor.can().code_descriptions && !self.latest.report.diagnostics.is_empty() {
            self.manual = manual::write_pages().ok();
        }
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
            report: self.reproductions.applied_to(&self.latest.report),
            selection: self.selection.clone(),
            hides_inlay_hints: self.settings.hides_inlay_hints,
            trace_lenses: self.settings.trace_lenses,
            manual: self.manual.as_ref().and_then(|folder| Url::from_directory_path(folder.path()).ok()),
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
