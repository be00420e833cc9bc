//! What a check is asked to do, and what it tells of its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use portent_explore::{Progress, ProgressCallback};
use portent_futures::{Span, Undecided};

use crate::workers::contain;
use crate::{Report, Sizes};

/// Which models to check, and how. A model is named by its [`crate::ModelVerdict::span`].
#[derive(Clone, Default)]
pub struct Request {
    /// Only these models. Another keeps its verdict if the caches hold one for its present future, and else is `Pending`.
    pub only: Option<Vec<Span>>,
    /// Leaves the models that `only` does not list out of the report.
    pub omits_others: bool,
    /// Replaces the sizes in the settings, for single models.
    pub sizes_of: Vec<(Span, Sizes)>,
    pub observer: Option<Observer>,
}

/// Called from any thread.
pub type Observer = Arc<dyn Fn(Event<'_>) + Send + Sync>;

pub enum Event<'a> {
    /// `done` of `total` pieces of work are finished, and `doing` has begun: "Ring.main with 4 ranks".
    /// The total grows as more work turns up.
    Working { done: usize, total: usize, doing: &'a str },
    /// How far a long search has come.
    Searching { model: &'a str, progress: Progress },
    /// The report so far. The models of open files come first, and bounded checks before proofs for every size.
    Interim(&'a Report),
}

/// Counts pieces of work for an observer.
#[derive(Default)]
pub(crate) struct Tracker {
    observer: Option<Observer>,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl Request {
    pub(crate) fn includes(&self, model: Span) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(&model))
    }

    pub(crate) fn sizes_for(&self, model: Span) -> Option<&Sizes> {
        self.sizes_of.iter().find(|(span, _)| *span == model).map(|(_, sizes)| sizes)
    }
}

impl Tracker {
    pub(crate) fn new(observer: Option<Observer>) -> Tracker {
        Tracker { observer, ..Tracker::default() }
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

    pub(crate) fn interim(&self, report: impl FnOnce() -> Report) {
        if let Some(observer) = &self.observer {
            observer(Event::Interim(&report()));
        }
    }
}
