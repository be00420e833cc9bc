//! When a running check tells its observer what it has found so far.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Instant;

use portent_futures::FileId;
use rustc_hash::FxHashMap;

use crate::ledger::{Entry, JobId, JobKind, Ledger};
use crate::thresholds::{FIRST_REPORT_TIME, TYPING_PAUSE};
use crate::tidy::tidy;
use crate::workers::lock;
use crate::{Event, Report, Request, Snapshot};

/// A result for an open file is told at once, and the others together at the next tick. Nothing is told before the
/// edited file has its own results, unless these are slow. While the user types in a large workspace, a report has only
/// what concerns the open files.
pub(super) struct Bulletin<'a> {
    snapshot: &'a Snapshot,
    ledger: &'a Ledger,
    request: &'a Request,
    started: Instant,
    state: Mutex<State>,
    /// Held while a report is made and told, so that none overtakes a later one.
    telling: Mutex<()>,
}

#[derive(Default)]
struct State {
    /// How many jobs of each file have not ended.
    n_running: FxHashMap<FileId, usize>,
    /// The jobs of the edited file that the first report waits for.
    awaited: BTreeSet<JobId>,
    has_news: bool,
    is_partial: bool,
}

impl<'a> Bulletin<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, ledger: &'a Ledger, request: &'a Request) -> Bulletin<'a> {
        let is_partial = request.is_typed() && snapshot.is_large();
        let state = Mutex::new(State { has_news: true, is_partial, ..State::default() });
        Bulletin { snapshot, ledger, request, started: Instant::now(), state, telling: Mutex::default() }
    }

    /// Contracts are quick, so a file that has some does not wait for its models.
    pub(super) fn begin(&self, jobs: impl Iterator<Item = JobId> + Clone) {
        let has_contracts = jobs.clone().any(|id| id.kind == JobKind::Contract);
        let mut state = lock(&self.state);
        for id in jobs {
            *state.n_running.entry(id.span.file).or_default() += 1;
            if self.request.focus() == Some(id.span.file) && !(has_contracts && id.kind == JobKind::Model) {
                state.awaited.insert(id);
            }
        }
    }

    pub(super) fn note_change(&self) {
        lock(&self.state).has_news = true;
    }

    pub(super) fn end(&self, id: JobId) {
        let mut state = lock(&self.state);
        let n_left = state.n_running.entry(id.span.file).or_insert(1);
        *n_left -= 1;
        let is_last = *n_left == 0;
        // A request about an open file may be waiting to hear that the file is done.
        state.has_news |= is_last && self.snapshot.is_open(id.span.file);
        let is_early =
            id.kind == JobKind::Model && self.request.is_only_check && state.n_running.values().any(|&n| n > 0);
        drop(state);
        if let Some(observer) = self.request.observer.as_ref().filter(|_| is_early)
            && let Some(entry) = self.ledger.get(id)
        {
            entry.found.models.iter().for_each(|model| observer(Event::Decided(model)));
        }
        if is_last || id.kind == JobKind::Model || self.request.focus() == Some(id.span.file) {
            self.show(id);
        }
    }

    /// The job has a result, which it may still improve.
    pub(super) fn show(&self, id: JobId) {
        let mut state = lock(&self.state);
        state.awaited.remove(&id);
        let is_ready = state.awaited.is_empty();
        drop(state);
        if is_ready && self.snapshot.is_open(id.span.file) {
            self.tell();
        }
    }

    pub(super) fn tick(&self) {
        let mut state = lock(&self.state);
        state.has_news |= !self.is_typing() && std::mem::take(&mut state.is_partial);
        drop(state);
        if self.is_ready() {
            self.tell();
        }
    }

    /// Whether the edited file has its results, or has been waited for long enough.
    pub(super) fn is_ready(&self) -> bool {
        lock(&self.state).awaited.is_empty() || self.started.elapsed() > FIRST_REPORT_TIME
    }

    /// Whether the next edit may still be on its way.
    pub(super) fn is_typing(&self) -> bool {
        self.request.is_typed() && self.started.elapsed() < TYPING_PAUSE
    }

    /// Not yet in order.
    pub(super) fn report(&self, is_partial: bool) -> Report {
        let running = lock(&self.state).n_running.iter().filter(|(_, n)| **n > 0).map(|(file, _)| *file).collect();
        let mut report = Report { running, is_partial, ..Report::default() };
        let open: Vec<FileId> = self.snapshot.documents().iter().filter(|own| own.is_open).map(|own| own.id).collect();
        let is_near = |id: JobId, entry: &Entry| open.iter().any(|&file| id.span.file == file || entry.concerns(file));
        let mut entries = self.ledger.entries(|id, entry| !is_partial || is_near(id, entry));
        entries.sort_by_cached_key(|(id, _)| (id.kind, self.snapshot.order(id.span)));
        for (_, entry) in entries {
            report.diagnostics.extend_from_slice(&entry.found.diagnostics);
            report.methods.extend_from_slice(&entry.found.methods);
            report.models.extend_from_slice(&entry.found.models);
        }
        report
    }

    fn tell(&self) {
        let Some(observer) = self.request.observer.as_ref().filter(|_| !self.request.is_only_check) else { return };
        let _telling = lock(&self.telling);
        let mut state = lock(&self.state);
        let (has_news, is_partial) = (std::mem::take(&mut state.has_news), state.is_partial);
        drop(state);
        if has_news {
            observer(Event::Interim(tidy(self.snapshot, self.report(is_partial))));
        }
    }
}
