//! One check of a snapshot, as jobs: each contract and each model is one.
//!
//! A job whose result in the ledger still stands does nothing. The others share the threads, a task at a time, and
//! write to the ledger, from which every report is made.

mod bulletin;
mod queue;
mod reads;
mod scope;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use portent_futures::{Budget, FileId, Span};
use portent_java::MethodId;
use rustc_hash::FxHashSet;

use self::bulletin::Bulletin;
use self::queue::{Queue, Turn};
use self::scope::{Part, Scopes};
use crate::contracts::Proofs;
use crate::ledger::{Entry, JobId, JobKind, Ledger, Reads, Terms};
use crate::models::{Context, ModelJob, Piece, Subject};
use crate::request::{Effort, Tracker, UNOBSERVED};
use crate::thresholds::{LEAST_SHARE, SOLVER_PATIENCE};
use crate::workers::contain;
use crate::{Cause, Diagnostic, Document, Report, Request, Snapshot, coverage, memory_cap};

/// The last tier.
const REST: u8 = 3;
/// How often a check that waits to turn to the rest looks again. Its thread helps with other work in between.
const POLL: Duration = Duration::from_millis(2);

/// The order of tasks within a tier. A model's later stages follow.
const LISTING: usize = 0;
const PROVING: usize = 1;
const BUILDING: usize = 2;
/// The pieces that used up their share of the time come after every stage.
const RETRYING: usize = usize::MAX;

enum Task<'a> {
    /// Queues these tasks once the check may turn to the rest of the workspace.
    Admit(Vec<(JobId, Task<'a>)>),
    /// Finds the jobs of a file.
    List(&'a Arc<Document>),
    Contract(MethodId),
    Invariants,
    Coverage,
    /// Decides whether the model needs to be checked.
    Start(Subject<'a>),
    /// With the number of pieces of its stage that have not ended.
    Piece(Arc<ModelJob<'a>>, Piece, Arc<AtomicUsize>),
}

struct Run<'a> {
    snapshot: &'a Snapshot,
    scopes: &'a Scopes<'a>,
    request: &'a Request,
    tracker: &'a Tracker,
    budget: &'a Budget,
    ledger: &'a Ledger,
    /// The files that had a stale result at the start.
    affected: FxHashSet<FileId>,
    queue: Queue<(JobId, Task<'a>)>,
    bulletin: Bulletin<'a>,
    /// The models that have been listed, and the pieces of work on them, for which the caches need room.
    n_models: AtomicUsize,
    n_pieces: AtomicUsize,
    /// Set while this check is the one that works on the rest.
    rest_turn: OnceLock<Arc<()>>,
}

/// Brings the ledger up to date, and gives its report, not yet in order.
pub(crate) fn run(snapshot: &Snapshot, ledger: &Ledger, request: &Request, budget: &Budget) -> Report {
    let tracker = &Tracker::new(request.observer.clone());
    let affected = ledger.entries(|_, entry| entry.is_stale()).into_iter().map(|(id, _)| id.span.file).collect();
    let part = Part::new(snapshot, request, &affected);
    let scopes = &Scopes::new(snapshot, part.as_ref());
    let bulletin = Bulletin::new(snapshot, ledger, request);
    let (queue, [n_models, n_pieces]) = (Queue::new(), Default::default());
    let run = Run {
        snapshot,
        scopes,
        request,
        tracker,
        budget,
        ledger,
        affected,
        queue,
        bulletin,
        n_models,
        n_pieces,
        rest_turn: OnceLock::new(),
    };
    let documents = snapshot.documents().iter().filter(|document| request.includes_file(document.id));
    let listings = documents.map(|own| (JobId::of_file(own.id, JobKind::Annotations), Task::List(own)));
    let coverage = (!request.omits_others).then_some((JobId::COVERAGE, Task::Coverage));
    let (first, rest): (Vec<_>, Vec<_>) =
        listings.chain(coverage).partition(|(id, _)| request.editing.is_none() || run.tier(id.span.file) < REST);
    run.add(first);
    run.bulletin.begin(rest.iter().map(|(id, _)| *id));
    run.enqueue((!rest.is_empty()).then_some((JobId::COVERAGE, Task::Admit(rest))));
    let left = budget.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let patience = left.map_or(SOLVER_PATIENCE, |left| SOLVER_PATIENCE.min(left / 4));
    run.queue.run(snapshot.engine().threads, patience, |(id, task)| run.perform(id, task), || run.bulletin.tick());
    // Nobody reads the report of a check that an edit has replaced.
    if request.editing.is_some() && budget.is_cancelled() { Report::default() } else { run.bulletin.report(false) }
}

impl<'a> Run<'a> {
    fn add(&self, jobs: Vec<(JobId, Task<'a>)>) {
        self.bulletin.begin(jobs.iter().map(|(id, _)| *id));
        self.enqueue(jobs);
    }

    fn enqueue(&self, tasks: impl IntoIterator<Item = (JobId, Task<'a>)>) {
        self.queue.add(tasks.into_iter().map(|(id, task)| (self.turn(id, &task), (id, task))).collect::<Vec<_>>());
    }

    /// The edited file goes first, then the open files, then those that the edit affects, and then the rest.
    fn tier(&self, file: FileId) -> u8 {
        let tiers = [self.request.focus() == Some(file), self.snapshot.is_open(file), self.affected.contains(&file)];
        tiers.into_iter().position(|is_in| is_in).map_or(REST, |tier| tier as u8)
    }

    /// Reading a large library cannot be cancelled. So the rest waits for a pause in the typing, and for an older check
    /// that is still at it, or else each keystroke would leave one more thread behind. It also leaves the cores to
    /// the edited file until that has its first result.
    fn admit(&self, rest: Vec<(JobId, Task<'a>)>) {
        let is_early =
            rest.len() > 1 && (self.bulletin.is_typing() || (self.snapshot.is_large() && !self.bulletin.is_ready()));
        if let Some(turn) = (!is_early).then(|| self.snapshot.engine().take_turn()).flatten() {
            self.rest_turn.get_or_init(|| turn);
            // Linking would parse the files too, but could not stop at an edit.
            self.snapshot.parse(|_| !self.budget.is_cancelled());
            if self.snapshot.is_large() && !self.budget.is_cancelled() {
                self.scopes.free_replaced();
                memory_cap::release_freed();
            }
            self.enqueue(rest);
        } else {
            self.queue.await_task(POLL);
            self.enqueue([(JobId::COVERAGE, Task::Admit(rest))]);
        }
    }

    fn turn(&self, id: JobId, task: &Task) -> Turn {
        let (order, needs_solver) = match task {
            Task::Admit(_) | Task::List(_) => ((LISTING, 0), false),
            // The solver works on the outdated proofs while the others are confirmed.
            Task::Contract(_) if self.ledger.get(id).is_some_and(|entry| entry.is_stale()) => ((PROVING, 0), true),
            Task::Contract(_) | Task::Invariants => ((PROVING, 1), true),
            Task::Start(_) => ((BUILDING, 0), false),
            Task::Coverage => ((BUILDING, u32::MAX), false),
            Task::Piece(_, Piece { last_share: Some(share), .. }, _) => ((RETRYING, share.as_millis() as u32), false),
            Task::Piece(_, piece, _) => ((BUILDING + piece.stage, piece.size), piece.needs_solver),
        };
        let most_at_once = match task {
            _ if !self.is_in_background(id) => None,
            // Work that takes long also takes much memory.
            Task::Piece(_, Piece { last_share: Some(_), .. }, _) => Some(1),
            // These read the call graph, which an edit cannot interrupt, so they leave a core for it.
            Task::List(_) | Task::Start(_) | Task::Coverage => Some((self.snapshot.engine().threads - 1).max(1)),
            _ => None,
        };
        Turn { tier: self.tier(id.span.file), order, job: id.span, needs_solver, most_at_once }
    }

    fn is_in_background(&self, id: JobId) -> bool {
        self.request.editing.is_some() && self.snapshot.is_large() && self.tier(id.span.file) == REST
    }

    fn perform(&self, id: JobId, task: Task<'a>) {
        if self.is_abandoned(id) {
            return;
        }
        let has_ended = contain(id.span, || {
            match task {
                Task::Admit(rest) => {
                    self.admit(rest);
                    return false;
                }
                Task::List(document) => self.list(id, document),
                Task::Contract(method) => self.prove(id, method),
                Task::Invariants => {
                    let diagnostics = self.proofs(id).stray_invariants(id.span.file, self.budget);
                    self.note(id, diagnostics);
                }
                Task::Coverage => self.cover(id),
                Task::Start(subject) => return self.start(id, subject),
                Task::Piece(job, piece, n_left) => {
                    // A piece that nothing waits behind may use every core.
                    let threads = if self.queue.is_empty() { self.snapshot.engine().threads } else { 1 };
                    let share = self.share_of(id, piece);
                    if !job.work(piece, threads, share.map(|share| Instant::now() + share)) {
                        self.tracker.expect(1);
                        self.enqueue([(id, Task::Piece(job, piece.given_up(share), n_left))]);
                        return false;
                    }
                    if piece.last_share.is_some() && self.is_in_background(id) && !self.is_abandoned(id) {
                        memory_cap::release_freed();
                    }
                    return n_left.fetch_sub(1, Ordering::AcqRel) == 1 && self.advance(id, &job, piece.stage + 1);
                }
            }
            true
        });
        let has_ended = has_ended.unwrap_or_else(|mut panic| {
            if let Some(first) = self.snapshot.documents().first().filter(|_| panic.span.is_none()) {
                panic.span = Span::new(first.id, 0, 0);
            }
            self.note(id, vec![Diagnostic::gap("This was not checked", &panic)]);
            true
        });
        if has_ended && !self.is_abandoned(id) {
            self.bulletin.end(id);
        }
    }

    /// How long the piece may take for now, if other jobs are waiting and the whole check has a deadline. Each try gets
    /// at least twice the time of the last, so all that are given up cost less than the one that ends.
    ///
    /// An editor has no deadline. There, a piece in the background gets one short try, so that a few slow programs do not
    /// keep the verdicts of all the others back.
    fn share_of(&self, id: JobId, piece: Piece) -> Option<Duration> {
        if self.is_in_background(id) {
            return (piece.last_share.is_none() && self.queue.n_rivals(id.span) > 0).then_some(LEAST_SHARE);
        }
        let left = self.budget.deadline?.saturating_duration_since(Instant::now());
        let n_rivals = self.queue.n_rivals(id.span);
        let fair = left.mul_f64((self.snapshot.engine().threads as f64 / (n_rivals + 1) as f64).min(1.0));
        Some(fair.max(piece.last_share.map_or(LEAST_SHARE, |last| 2 * last))).filter(|&share| share < left)
    }

    fn list(&self, id: JobId, document: &'a Arc<Document>) {
        let (file, earlier, proofs) = (document.id, self.ledger.jobs_in(document.id), self.proofs(id));
        let has_verdict = |id: &JobId| matches!(id.kind, JobKind::Contract | JobKind::Model);
        // An error outside every method hides which jobs there are.
        if self.keeps_results() && self.snapshot.is_being_typed(id.span) && earlier.iter().any(has_verdict) {
            return earlier.into_iter().for_each(|id| self.ledger.mark_stale(id));
        }
        let mut jobs = Vec::new();
        for method in proofs.contracts_in(file) {
            let span = proofs.program().method(method).name_span;
            jobs.push((JobId { span, kind: JobKind::Contract }, Task::Contract(method)));
        }
        for subject in proofs.snapshot().subjects_in(file).into_iter().filter(|own| self.request.lists(own.span)) {
            let id = JobId { span: subject.span, kind: JobKind::Model };
            self.n_models.fetch_add(1, Ordering::Relaxed);
            if !earlier.contains(&id) {
                self.record(id, Entry { found: Report::of_model(subject.pending(), Vec::new()), ..Entry::default() });
            }
            jobs.push((id, Task::Start(subject)));
        }
        let is_held = self.is_held(file);
        if !is_held && proofs.has_invariants(file) {
            jobs.push((JobId::of_file(file, JobKind::Invariants), Task::Invariants));
        }
        let listed: BTreeSet<JobId> = jobs.iter().map(|(id, _)| *id).collect();
        for old in earlier.into_iter().filter(|old| !listed.contains(old)) {
            if is_held && !has_verdict(&old) {
                self.ledger.mark_stale(old)
            } else {
                self.ledger.remove(old)
            }
            self.bulletin.note_change();
        }
        let findings = proofs.program().findings().iter().filter(|own| own.span.file == file && !is_held);
        let diagnostics: Vec<_> = findings.cloned().map(Diagnostic::from).collect();
        if !diagnostics.is_empty() {
            self.note(id, diagnostics);
        }
        self.add(jobs);
    }

    fn prove(&self, id: JobId, method: MethodId) {
        if self.has_result(id) {
            return;
        }
        self.snapshot.engine().count(|counters| &mut counters.jobs);
        let found = self.proofs(id).judge(method, self.tracker, self.budget);
        self.conclude(id, found, || Reads::of_contract(self.proofs(id), method), Some(Effort::Full));
    }

    fn cover(&self, id: JobId) {
        // Code that does not parse calls nothing, which would leave its helpers uncovered.
        if self.request.focus().is_some_and(|file| self.is_held(file)) && self.ledger.get(id).is_some() {
            return;
        }
        let gaps = self.snapshot.program().gaps().iter().chain(self.snapshot.unparsed());
        let mut diagnostics: Vec<_> = gaps.map(|gap| Diagnostic::gap("This was not checked", gap)).collect();
        diagnostics.extend(coverage::uncovered(self.snapshot));
        diagnostics.retain(|diagnostic| !self.is_held(diagnostic.finding.span.file));
        self.note(id, diagnostics);
    }

    /// Whether the job has ended.
    fn start(&self, id: JobId, subject: Subject<'a>) -> bool {
        if !self.request.retries(id.span) && self.has_result(id) {
            return true;
        }
        self.snapshot.engine().count(|counters| &mut counters.jobs);
        let Terms { sizes, effort, .. } = self.terms(id);
        let tracker = if effort > Effort::Cached { self.tracker } else { &UNOBSERVED };
        let context = Context { proofs: self.proofs(id), tracker, budget: self.budget_of(id), sizes, effort };
        self.advance(id, &Arc::new(ModelJob::new(subject, context)), 0)
    }

    /// Queues the first stage from `stage` on that has work. If none has, the job has ended, and this says so.
    fn advance(&self, id: JobId, job: &Arc<ModelJob<'a>>, stage: usize) -> bool {
        let pieces = job.pieces_from(stage);
        let has_ended = pieces.is_empty();
        if pieces.first().is_none_or(Piece::may_be_slow) {
            let reads = || Reads::of_model(self.proofs(id), job.subject.entry(), job.subject.extent, &job.relies_on());
            self.conclude(id, job.judge(), reads, has_ended.then(|| job.effort()));
            // Only now is it known whether the program runs the code of an open file.
            if job.is_deferred() && self.effort(id) == Effort::Full {
                return self.start(id, job.subject.clone());
            }
            if !has_ended && !self.is_abandoned(id) {
                self.bulletin.show(id);
            }
        }
        let n_pieces = self.n_pieces.fetch_add(pieces.len(), Ordering::Relaxed) + pieces.len();
        self.snapshot.engine().searches.reserve(self.n_models.load(Ordering::Relaxed), n_pieces);
        let n_left = Arc::new(AtomicUsize::new(pieces.len()));
        self.enqueue(pieces.into_iter().map(|piece| (id, Task::Piece(job.clone(), piece, n_left.clone()))));
        has_ended
    }

    /// Whether the ledger has what the job is to show: a result that stands, or the last from before a syntax error.
    fn has_result(&self, id: JobId) -> bool {
        let Some(entry) = self.ledger.get(id) else { return false };
        let Some(reads) = &entry.reads else { return false };
        let terms = self.terms(id);
        let is_enough = |own: &Terms| *own == Terms { effort: terms.effort.max(own.effort), ..terms };
        if entry.answers.as_ref().is_some_and(is_enough) && reads.is_confirmed(self.proofs(id), id.span.file) {
            return true;
        }
        let is_held = self.keeps_results() && reads.is_being_typed(self.snapshot);
        // A result that was cut short by an edit elsewhere is still for the present text.
        if is_held || entry.answers.is_some() {
            self.ledger.mark_stale(id);
            self.bulletin.note_change();
        }
        is_held
    }

    /// `ended` is the effort for which the result stands, if the job has ended.
    fn conclude(&self, id: JobId, mut found: Report, reads: impl FnOnce() -> Reads, ended: Option<Effort>) {
        let reads = (!self.request.is_only_check && !self.is_abandoned(id)).then(reads);
        let is_held = self.keeps_results() && reads.as_ref().is_some_and(|reads| reads.is_being_typed(self.snapshot));
        found.diagnostics.retain(|diagnostic| !(is_held && diagnostic.is_gap));
        let ended = ended.filter(|_| !is_held && self.budget_of(id).check().is_ok());
        let answers = ended.map(|effort| Terms { effort, ..self.terms(id) });
        self.record(id, Entry { found, reads, answers });
    }

    /// For the jobs that are cheap, or have a cache of their own, and so run in every check.
    fn note(&self, id: JobId, diagnostics: Vec<Diagnostic>) {
        self.record(id, Entry { found: Report { diagnostics, ..Report::default() }, ..Entry::default() });
    }

    fn record(&self, id: JobId, entry: Entry) {
        if !self.is_abandoned(id) {
            self.ledger.set(id, entry);
            self.bulletin.note_change();
        }
    }

    fn proofs(&self, id: JobId) -> &'a Proofs<'a> {
        self.scopes.of(id.span.file)
    }

    fn terms(&self, id: JobId) -> Terms {
        let sizes = self.request.sizes_for(id.span).filter(|_| id.kind == JobKind::Model).cloned();
        Terms { sizes, effort: self.effort(id), settings: self.snapshot.settings(id.span.file) }
    }

    /// In a large workspace, an editor spends much memory only on the programs that the user is working on.
    fn effort(&self, id: JobId) -> Effort {
        let is_open = |code: &Span| self.snapshot.is_open(code.file);
        let read_open_code = |entry: Arc<Entry>| entry.reads.as_ref().is_some_and(|own| own.code.iter().any(is_open));
        let is_worked_on = || is_open(&id.span) || self.ledger.get(id).is_some_and(read_open_code);
        match id.kind {
            JobKind::Model if !self.request.is_due(id.span, &self.snapshot.settings(id.span.file)) => Effort::Cached,
            JobKind::Model if self.snapshot.is_large() && self.request.is_unasked(id.span) && !is_worked_on() => {
                Effort::Modest
            }
            _ => Effort::Full,
        }
    }

    fn budget_of(&self, id: JobId) -> &'a Budget {
        let editing = self.request.editing.as_ref().filter(|_| id.kind == JobKind::Model);
        editing.map_or(self.budget, |editing| &editing.models)
    }

    /// An editor keeps what it shows when a check is cancelled. The command line prints how far each job came.
    fn is_abandoned(&self, id: JobId) -> bool {
        self.request.editing.is_some() && self.budget_of(id).is_cancelled()
    }

    /// Whether code that does not parse keeps its last results, and its syntax errors are left to Java's own tools.
    fn keeps_results(&self) -> bool {
        self.request.editing.as_ref().is_some_and(|editing| editing.cause != Cause::Asked)
    }

    fn is_held(&self, file: FileId) -> bool {
        self.keeps_results() && self.snapshot.document(file).is_some_and(|own| own.is_open && own.has_syntax_error())
    }
}
