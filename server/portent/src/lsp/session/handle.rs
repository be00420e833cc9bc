//! The session's thread, and how the others reach it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use portent_analysis::STACK_BYTES;
use portent_futures::Budget;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{MessageType, Url};

use super::Session;
use crate::lsp::check::Stage;
use crate::lsp::editor::Editor;
use crate::lsp::view::View;

pub enum Message {
    Update(Box<dyn FnOnce(&mut Session) + Send>),
    End,
}

#[derive(Clone)]
pub struct SessionHandle(mpsc::Sender<Message>);

/// How long a request waits for the jobs of its file, or else for all, before it answers from what is known. Unless it
/// has no patience, it waits for the check's first report, so that it never answers with nothing for a moment.
#[derive(Clone, Copy)]
pub enum Patience {
    None,
    /// For a client that is told when to ask again. Until it has an answer it shows the previous one.
    Moment,
    While,
    UntilDone,
}

/// Cancelling a request only drops its future; this passes that on to the work behind it.
pub struct CancelOnDrop(pub Budget);

const MOMENT: Duration = Duration::from_millis(500);
const WHILE: Duration = Duration::from_secs(1);

pub fn channel() -> (SessionHandle, mpsc::Receiver<Message>) {
    let (sender, inbox) = mpsc::channel();
    (SessionHandle(sender), inbox)
}

impl Session {
    /// The result is ready once the session has ended and is dropped.
    pub fn spawn(
        editor: Editor,
        handle: SessionHandle,
        inbox: mpsc::Receiver<Message>,
    ) -> std::io::Result<oneshot::Receiver<()>> {
        let (on_end, ended) = oneshot::channel();
        std::thread::Builder::new().name("session".to_owned()).stack_size(STACK_BYTES).spawn(move || {
            Session::new(editor, handle).serve(&inbox);
            on_end.send(())
        })?;
        Ok(ended)
    }

    fn serve(mut self, inbox: &mpsc::Receiver<Message>) {
        loop {
            // A burst of changes starts one check.
            let message = inbox.try_recv().or_else(|_| {
                self.guarded(Session::settle);
                inbox.recv()
            });
            let Ok(Message::Update(update)) = message else { return };
            self.guarded(update);
        }
    }

    fn guarded(&mut self, update: impl FnOnce(&mut Session)) {
        if catch_unwind(AssertUnwindSafe(|| update(self))).is_err() {
            self.editor
                .show(MessageType::ERROR, "a bug lost a change, so results may be wrong until the server restarts");
        }
    }
}

impl SessionHandle {
    pub fn update(&self, update: impl FnOnce(&mut Session) + Send + 'static) {
        self.0.send(Message::Update(Box::new(update))).ok();
    }

    pub fn end(&self) {
        self.0.send(Message::End).ok();
    }

    pub async fn query<T: Send + 'static>(&self, query: impl FnOnce(&mut Session) -> T + Send + 'static) -> Result<T> {
        let (sender, answer) = oneshot::channel();
        self.update(|session| drop(sender.send(query(session))));
        answer.await.map_err(|_| Error::internal_error())
    }

    /// A view in which the document at `uri` is as it was when this was called.
    pub async fn view(&self, uri: Option<&Url>, patience: Patience) -> Result<View> {
        let started = Instant::now();
        let mut first_version = None;
        loop {
            let (view, mut stage) = self
                .query(|session| {
                    session.settle();
                    (session.view(), session.latest.stage.subscribe())
                })
                .await?;
            let version = uri.and_then(|uri| view.version(uri));
            if *first_version.get_or_insert(version) != version {
                return Err(Error::content_modified());
            }
            let document = uri.and_then(|uri| view.document(uri));
            let (file, is_open) = (document.map(|own| own.id), document.is_some_and(|own| own.is_open));
            let limit = match (patience, view.stage) {
                (Patience::None, _) | (_, Stage::Done) => return Ok(view),
                (_, Stage::Started) => Duration::MAX,
                _ if view.report.is_partial && !is_open => Duration::MAX,
                _ if file.is_some_and(|file| view.has_finished(file)) => return Ok(view),
                (Patience::UntilDone, _) => Duration::MAX,
                (Patience::While, _) => WHILE,
                (Patience::Moment, _) => MOMENT,
            };
            if tokio::time::timeout(limit.saturating_sub(started.elapsed()), stage.changed()).await.is_err() {
                return Ok(view);
            }
        }
    }

    /// Runs `answer` on a worker.
    pub async fn answer<T: Send + 'static>(
        &self,
        uri: Option<&Url>,
        patience: Patience,
        answer: impl FnOnce(&View, &Budget) -> T + Send + 'static,
    ) -> Result<T> {
        let view = self.view(uri, patience).await?;
        let guard = CancelOnDrop(Budget::default());
        let budget = guard.0.clone();
        let outcome = tokio::task::spawn_blocking(move || answer(&view, &budget)).await;
        outcome
            .map_err(|error| Error { message: format!("a bug in Portent: {error}").into(), ..Error::internal_error() })
    }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
