//! Shows the progress of a model check or a real run, and lets the user cancel it there.

use std::sync::Arc;
use std::time::Duration;

use dashmap::DashMap;
use portent_analysis::Event;
use portent_futures::Budget;
use tokio::sync::watch;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport, notification,
};

use super::editor::Editor;

const BETWEEN_REPORTS: Duration = Duration::from_millis(100);

/// The work behind each progress that is showing. No guard leaves these methods, so none is held across an `.await`.
#[derive(Clone, Default)]
pub struct Cancellations(Arc<DashMap<ProgressToken, Budget>>);

impl Cancellations {
    pub fn cancel(&self, token: &ProgressToken) {
        self.0.get(token).inspect(|budget| budget.cancel());
    }

    fn add(&self, token: ProgressToken, budget: Budget) {
        self.0.insert(token, budget);
    }

    fn remove(&self, token: &ProgressToken) {
        self.0.remove(token);
    }
}

/// It ends when this is dropped.
pub struct Progress(watch::Sender<WorkDoneProgressReport>);

pub enum Token {
    /// The client gave it with its request.
    Given(ProgressToken),
    /// The server must ask for it, and does so only if the work lasts longer than this.
    New(ProgressToken, Duration),
}

impl Progress {
    pub fn start(editor: &Editor, token: Token, budget: Budget) -> Progress {
        Progress::titled("Model check", editor, token, budget)
    }

    pub fn titled(title: &'static str, editor: &Editor, token: Token, budget: Budget) -> Progress {
        let (sender, reports) = watch::channel(WorkDoneProgressReport::default());
        editor.runtime.spawn(show(title, editor.clone(), token, budget, reports));
        Progress(sender)
    }

    pub fn say(&self, message: String) {
        self.0.send_modify(|report| report.message = Some(message));
    }

    pub fn observe(&self, event: &Event<'_>) {
        self.0.send_modify(|report| match event {
            Event::Working { done, total, doing } => {
                report.message = Some((*doing).to_owned());
                report.percentage = report.percentage.max((100 * done).checked_div(*total).map(|share| share as u32));
            }
            Event::Searching { model, progress } => {
                report.message = Some(format!("{model}: {} states", progress.states))
            }
            Event::Decided(_) | Event::Interim(_) => {}
        });
    }
}

async fn show(
    title: &str,
    editor: Editor,
    token: Token,
    budget: Budget,
    mut reports: watch::Receiver<WorkDoneProgressReport>,
) {
    let Some(token) = obtain(&editor, token, &reports).await else { return };
    let send = |progress| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(progress) };
        editor.client.send_notification::<notification::Progress>(params)
    };
    editor.cancellations.add(token.clone(), budget);
    let title = title.to_owned();
    let begin = WorkDoneProgressBegin { title, cancellable: Some(true), message: None, percentage: Some(0) };
    send(WorkDoneProgress::Begin(begin)).await;
    while reports.changed().await.is_ok() {
        let report = reports.borrow_and_update().clone();
        send(WorkDoneProgress::Report(report)).await;
        tokio::time::sleep(BETWEEN_REPORTS).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
    editor.cancellations.remove(&token);
}

async fn obtain(
    editor: &Editor,
    token: Token,
    reports: &watch::Receiver<WorkDoneProgressReport>,
) -> Option<ProgressToken> {
    match token {
        Token::Given(token) => Some(token),
        Token::New(token, delay) => {
            tokio::time::sleep(delay).await;
            let was_brief = !delay.is_zero() && reports.has_changed().is_err();
            if was_brief || !editor.can().progress {
                return None;
            }
            editor.request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() }).await?;
            Some(token)
        }
    }
}
