//! One background check of one snapshot.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use portent_analysis::{Cause, Editing, Event, Observer, Request, Sizes, Snapshot};
use portent_futures::{Budget, FileId};
use tokio::sync::Semaphore;
use tower_lsp::lsp_types::{MessageType, ProgressToken};

use super::editor::Editor;
use super::progress::{Progress, Token};
use super::session::SessionHandle;
use super::target::Target;

/// While the user types, a model check that is over in this time shows nothing but its result.
const UNNOTICED: Duration = Duration::from_millis(200);

/// How far a check has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Started,
    /// It has sent a report, in which some jobs have not ended.
    Interim,
    Done,
}

/// A "Run model check" of the user's.
#[derive(Clone)]
pub struct Ask {
    pub target: Target,
    pub sizes: Option<Sizes>,
}

/// The user can cancel the models alone.
#[derive(Clone, Default)]
pub struct Budgets {
    pub contracts: Budget,
    pub models: Budget,
}

pub struct Check {
    pub number: u64,
    pub snapshot: Snapshot,
    pub cause: Cause,
    pub focus: Option<FileId>,
    /// The latest last.
    pub asks: Vec<Ask>,
    pub progress_token: Option<ProgressToken>,
    pub budgets: Budgets,
    /// A cancelled check may take a moment to end. Only a few run at once, or a burst of edits would take all workers.
    pub turns: Arc<Semaphore>,
    pub editor: Editor,
    pub session: SessionHandle,
}

impl Budgets {
    pub fn cancel(&self) {
        self.contracts.cancel();
        self.models.cancel();
    }
}

impl Check {
    pub async fn run(self) {
        let (number, session, editor, turns) =
            (self.number, self.session.clone(), self.editor.clone(), self.turns.clone());
        let _turn = turns.acquire().await;
        if self.budgets.contracts.is_cancelled() {
            return;
        }
        let check = move || Arc::new(self.snapshot.check(&self.request(), &self.budgets.contracts));
        let report = tokio::task::spawn_blocking(check).await.inspect_err(|error| {
            editor.show(MessageType::ERROR, &format!("the check stopped at a bug in Portent: {error}"));
        });
        session.update(move |session| session.finish(number, report.unwrap_or_default()));
    }

    fn request(&self) -> Request {
        let (mut asked, mut sizes_of) = (Vec::new(), Vec::new());
        for model in if self.asks.is_empty() { Vec::new() } else { self.snapshot.models() } {
            if let Some(ask) = self.asks.iter().rfind(|ask| ask.target.covers(&self.snapshot, &model)) {
                asked.push(model.span);
                sizes_of.extend(ask.sizes.clone().map(|sizes| (model.span, sizes)));
            }
        }
        let editing = Editing { cause: self.cause, focus: self.focus, asked, models: self.budgets.models.clone() };
        Request { sizes_of, editing: Some(editing), observer: Some(self.observer()), ..Request::default() }
    }

    /// It shows progress only once a job has work to do.
    fn observer(&self) -> Observer {
        let (number, session, editor) = (self.number, self.session.clone(), self.editor.clone());
        let (given, budget, progress) = (self.progress_token.clone(), self.budgets.models.clone(), OnceLock::new());
        let delay = if self.cause == Cause::Typed { UNNOTICED } else { Duration::ZERO };
        let new = move || Token::New(ProgressToken::String(format!("portent-check-{number}")), delay);
        Arc::new(move |event| match event {
            Event::Interim(report) => {
                session.update(move |session| session.deliver(number, Stage::Interim, Arc::new(report)));
            }
            _ => progress
                .get_or_init(|| Progress::start(&editor, given.clone().map_or_else(new, Token::Given), budget.clone()))
                .observe(&event),
        })
    }
}
