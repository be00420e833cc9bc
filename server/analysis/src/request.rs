//! What a check is asked to do, and what it tells of its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use portent_explore::{Progress, ProgressCallback};
use portent_futures::{Budget, FileId, Span, Undecided};

use crate::workers::contain;
use crate::{ModelVerdict, Report, Settings, Sizes, Trigger};

/// Which models to check, and how. A model is named by its [`crate::ModelVerdict::span`].
#[derive(Clone, Default)]
pub struct Request {
    /// Only these models. Another keeps its verdict if the caches hold one for its present future, and else is `Pending`.
    pub only: Option<Vec<Span>>,
    /// Leaves the models that `only` does not list out of the report.
    pub omits_others: bool,
    /// Replaces the sizes in the settings, for single models.
    pub sizes_of: Vec<(Span, Sizes)>,
    /// Only the contracts and models of these files. It needs `omits_others`.
    pub files: Option<Vec<FileId>>,
    /// No check will follow, so what each job read need not be noted, and there are no interim reports.
    pub is_only_check: bool,
    pub editing: Option<Editing>,
    pub observer: Option<Observer>,
}

/// What an editor adds to a request. Under it the setting `model-check` says which models are due, code that does not
/// parse keeps its last results, and so does a job that is cancelled.
#[derive(Clone)]
pub struct Editing {
    pub cause: Cause,
    /// The file that was edited or opened last.
    pub focus: Option<FileId>,
    /// The models that the user has asked to have checked.
    pub asked: Vec<Span>,
    /// For the models, which the user can cancel alone.
    pub models: Budget,
}

/// Why an editor starts a check. A greater cause checks more models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Typed,
    /// Or opened, closed, changed on disk or configured.
    Saved,
    /// Work whose time ran out is tried again, and syntax errors are reported.
    Asked,
}

/// How much work a model may be given. The result of a greater effort serves for a lesser one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// It is not due, and gets only what the caches hold.
    Cached,
    /// It is deferred if its inference or a search needs much memory.
    Modest,
    Full,
}

/// Called from any thread.
pub type Observer = Arc<dyn Fn(Event<'_>) + Send + Sync>;

pub enum Event<'a> {
    /// `done` of `total` pieces of work are finished, and `doing` has begun: "Ring.main with 4 ranks".
    /// The total grows as more work turns up.
    Working { done: usize, total: usize, doing: &'a str },
    /// How far a long search has come.
    Searching { model: &'a str, progress: Progress },
    /// A model has its final verdict, while other jobs go on. Only a check without interim reports tells this.
    Decided(&'a ModelVerdict),
    /// The report so far. A job that has no result yet has its last one, marked as stale, or else is `Pending`.
    Interim(Report),
}

/// Counts pieces of work for an observer.
pub(crate) struct Tracker {
    observer: Option<Observer>,
    done: AtomicUsize,
    total: AtomicUsize,
}

/// For work that the user did not ask for, and need not hear of.
pub(crate) static UNOBSERVED: Tracker = Tracker::new(None);

impl Request {
    pub(crate) fn includes_file(&self, file: FileId) -> bool {
        self.files.as_ref().is_none_or(|files| files.contains(&file))
    }

    /// Whether the report has the model at all.
    pub(crate) fn lists(&self, model: Span) -> bool {
        !self.omits_others || self.only.as_ref().is_none_or(|only| only.contains(&model))
    }

    pub(crate) fn is_due(&self, model: Span, settings: &Settings) -> bool {
        let is_triggered = |editing: &Editing| match settings.model_check {
            _ if editing.asked.contains(&model) => true,
            Trigger::OnType => true,
            Trigger::OnSave => editing.cause != Cause::Typed,
            Trigger::Manual => false,
        };
        self.only.as_ref().is_none_or(|only| only.contains(&model)) && self.editing.as_ref().is_none_or(is_triggered)
    }

    /// Whether the model is to be checked even if its last result stands.
    pub(crate) fn retries(&self, model: Span) -> bool {
        self.editing.as_ref().is_some_and(|editing| editing.cause == Cause::Asked && editing.asked.contains(&model))
    }

    /// Whether an editor checks the model without having been asked to.
    pub(crate) fn is_unasked(&self, model: Span) -> bool {
        self.editing.as_ref().is_some_and(|editing| !editing.asked.contains(&model))
    }

    pub(crate) fn is_typed(&self) -> bool {
        self.editing.as_ref().is_some_and(|editing| editing.cause == Cause::Typed)
    }

    pub(crate) fn focus(&self) -> Option<FileId> {
        self.editing.as_ref()?.focus
    }

    pub(crate) fn sizes_for(&self, model: Span) -> Option<&Sizes> {
        self.sizes_of.iter().find(|(span, _)| *span == model).map(|(_, sizes)| sizes)
    }
}

impl Tracker {
    pub(crate) const fn new(observer: Option<Observer>) -> Tracker {
        Tracker { observer, done: AtomicUsize::new(0), total: AtomicUsize::new(0) }
    }

    pub(crate) fn expect(&self, pieces: usize) {
        self.total.fetch_add(pieces, Ordering::Relaxed);
    }

    /// Does one piece of work. A panic in it costs only that piece, and is blamed on `span`.
    pub(crate) fn track<R>(
        &self,
        span: Span,
        doing: impl Fn() -> String,
        work: impl FnOnce() -> R,
    ) -> Result<R, Undecided> {
        let started = Instant::now();
        let result = contain(span, || {
            if let Some(observer) = &self.observer {
                let [done, total] = [&self.done, &self.total].map(|count| count.load(Ordering::Relaxed));
                observer(Event::Working { done, total, doing: &doing() });
            }
            work()
        });
        tracing::debug!(elapsed = ?started.elapsed(), panic = result.as_ref().err().map(|panic| &panic.reason), "{}", doing());
        self.done.fetch_add(1, Ordering::Relaxed);
        result
    }

    pub(crate) fn searching(&self, model: &str) -> Option<ProgressCallback> {
        let (observer, model) = (self.observer.clone()?, model.to_owned());
        Some(Arc::new(move |progress| observer(Event::Searching { model: &model, progress })))
    }
}
