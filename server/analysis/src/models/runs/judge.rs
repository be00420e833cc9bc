//! What a real run comes to: its findings, its verdict, and whether the inferred future allows it.

use std::sync::Arc;
use std::time::Instant;

use portent_explore::{Exploration, Gravity, StepKind};
use portent_futures::{
    Arg, Assumption, AssumptionKind, Assumptions, Budget, Code, Finding, Ident, Interrupt, Model, Network, Process,
    ProcessKind, Related, Span, Undecided,
};
use portent_run::{Conformance, Failure, Outcome, Recording, Run, library_name};

use super::{Runner, places};
use crate::models::evidence::{Evidence, Reliance};
use crate::models::search::Search;
use crate::models::subject::Subject;
use crate::models::{faults, verdict};
use crate::workers::contain;
use crate::{Diagnostic, Report, Status, wording};

/// The report, and whether the run conforms to the inferred future.
pub(super) fn judge(runner: &Runner, subject: &Subject, run: &Run, budget: &Budget) -> (Report, Option<bool>) {
    // Each stage has the whole time, so a run is also checked when its inference runs out of it.
    let allowance = || budget.until(Instant::now() + subject.document.settings.timeout);
    let inferred = runner.inferred(subject, &allowance());
    let mut judge = Judge {
        runner,
        subject,
        run,
        budget: allowance(),
        diagnostics: Vec::new(),
        assumptions: Assumptions::default(),
    };
    let ending = judge.ending(inferred.as_ref());
    let (conforms, remark) = judge.conformance(inferred.as_ref(), &allowance());
    let Judge { diagnostics, assumptions, .. } = judge;
    let (status, summary) = match &run.outcome {
        Outcome::Finished if diagnostics.iter().any(|own| !own.is_gap) => {
            (Status::Failed, format!("{ending}, but it is faulty"))
        }
        _ if diagnostics.iter().any(|own| !own.is_gap) => (Status::Failed, ending),
        _ if !diagnostics.is_empty() => (Status::Unknown, ending),
        _ => (Status::Checked, format!("{ending}; this run cannot hang, whatever MPI buffers")),
    };
    let mut verdict = subject.unexplored(status, summary);
    if status == Status::Checked {
        verdict.assumptions = subject.placed(assumptions);
        verdict.summary = wording::with_assumptions(&verdict.summary, &verdict.assumptions);
        verdict.notes.push("This covers only this input and this number of ranks.".to_owned());
    }
    verdict.sizes.extend((status != Status::Unknown).then(|| run.recording.size()));
    verdict.notes.extend(remark);
    (Report::of_model(verdict, diagnostics.into_iter().map(|own| subject.own(own)).collect()), conforms)
}

struct Judge<'a> {
    runner: &'a Runner<'a>,
    subject: &'a Subject<'a>,
    run: &'a Run,
    budget: Budget,
    diagnostics: Vec<Diagnostic>,
    assumptions: Assumptions,
}

impl Judge<'_> {
    /// Records the findings, and gives the words for how the run ended.
    fn ending(&mut self, inferred: Option<&Model>) -> String {
        let (run, snapshot, at) = (self.run, self.runner.snapshot, self.subject.span);
        let setting =
            format!("with {} on {}", wording::ranks(&[run.recording.size()]), library_name(self.runner.library));
        let thrown = if let Outcome::Threw(failure) = &run.outcome { Some(failure) } else { None };
        if let Some(failure) =
            run.failed_call.as_ref().filter(|own| thrown.is_none_or(|last| own.stack.first() != last.stack.first()))
        {
            let problem = format!("gets {} from this call, and goes on after a `catch`", places::exception(failure));
            self.fail(failure, &format!("failed {setting}"), &problem);
        }
        match &run.outcome {
            Outcome::Finished if run.failed_call.is_some() => {}
            Outcome::Finished => self.check_recording(inferred, &setting),
            Outcome::Hung => {
                self.show_hang();
                return format!("Hung {setting}");
            }
            Outcome::Threw(failure) => {
                self.fail(failure, &format!("failed {setting}"), &format!("throws {}", places::exception(failure)));
                return format!("Threw an exception {setting}");
            }
            Outcome::Exited(exit) => {
                let problem = format!("ends the job with the status {}", exit.text);
                if run.has_communicated() {
                    self.fail(exit, &format!("failed {setting}"), &problem);
                } else {
                    let reason = format!(
                        "rank {} {problem} before any message is passed; check the arguments, and the number of ranks (`-n`)",
                        exit.rank
                    );
                    self.gap(exit.stack[0], reason);
                }
                return format!("Exited with the status {} {setting}", exit.text);
            }
            Outcome::Died(status) => {
                self.gap(at, format!("the job ended with {status}, when {}", snapshot.whereabouts(&run.positions, at)));
                return format!("Ended abnormally {setting}");
            }
            Outcome::Stopped(interrupt) => {
                let cause = if *interrupt == Interrupt::OutOfTime {
                    "its time (`--timeout`) ran out"
                } else {
                    "it was stopped"
                };
                let blind =
                    run.gap.as_ref().map(|gap| format!(". Portent could not watch for a hang, as {}", gap.reason));
                self.gap(
                    at,
                    format!("{cause}, when {}{}", snapshot.whereabouts(&run.positions, at), blind.unwrap_or_default()),
                );
                return format!("Stopped {setting}");
            }
        }
        format!("Finished {setting}")
    }

    fn gap(&mut self, span: Span, reason: String) {
        let consequence = format!("The run of `{}` has no verdict", self.subject.name);
        self.diagnostics.push(Diagnostic::gap(&consequence, &Undecided { span, reason }));
    }

    fn name(&self) -> Ident {
        Ident { name: self.subject.name.as_str().into(), span: self.subject.span }
    }

    /// The findings of `check` on a model of the run, of the faults that `is_wanted`, and the search behind them.
    fn explore(&self, model: Model, is_wanted: impl Fn(Gravity) -> bool) -> (Vec<Diagnostic>, Arc<Exploration>) {
        let (snapshot, size) = (self.runner.snapshot, self.run.recording.size());
        let search = Search::new(model, &self.subject.document.settings, None, snapshot.engine(), self.budget.clone());
        let mut exploration = contain(self.subject.span, || search.within(size, u64::MAX))
            .unwrap_or_else(|panic| Exploration { size, undecided: vec![panic], ..Exploration::default() });
        exploration.faults.retain(|fault| is_wanted(fault.gravity));
        let (exploration, mut evidence) = (Arc::new(exploration), Evidence::new(None, Reliance::default()));
        evidence.explorations.push(exploration.clone());
        let mistakes = faults::mistakes(&evidence);
        (mistakes.iter().map(|own| own.diagnostic(snapshot.program(), &self.subject.name)).collect(), exploration)
    }

    /// The whole recording gives the trace that leads to the hang. Where it cannot, the calls that still wait do.
    fn show_hang(&mut self) {
        let (run, is_hang) = (self.run, |gravity| gravity == Gravity::Hang);
        let unsettled = run.recording.unsettled();
        let is_where_it_hung = |own: &Diagnostic| {
            let mut blocked = own.trace.iter().flat_map(|trace| &trace.steps).filter(|step| step.blocked);
            blocked.all(|step| unsettled.contains(&(step.rank, step.span)))
        };
        let is_whole = run.second_thread.is_none() && run.failed_call.is_none();
        let found = is_whole.then(|| self.explore(run.recording.future(self.name(), &[], None), is_hang).0);
        let waiting = run.recording.waiting_future(self.name());
        let found = found.filter(|own| own.first().is_some_and(is_where_it_hung)).into_iter();
        let others = [Network::Mpi, Network::Synchronous]
            .into_iter()
            .map(|network| self.explore(Model { network, ..waiting.clone() }, is_hang).0);
        let mut hang = found.chain(others).flatten().next().unwrap_or_else(|| {
            let places = self.runner.snapshot.whereabouts(&run.positions, self.subject.span);
            Finding::error(Code::Deadlock, self.subject.span, format!("`{}` hangs: {places}", self.subject.name)).into()
        });
        hang.finding.message += &format!(" The run on {} hung here.", library_name(self.runner.library));
        self.diagnostics.push(hang);
    }

    /// `problem` follows "Rank 2".
    fn fail(&mut self, failure: &Failure, verb: &str, problem: &str) {
        let span = failure.stack.first().copied().filter(|span| !span.is_none()).unwrap_or(self.subject.span);
        let message = format!("`{}` {verb}. Rank {} {problem}.", self.subject.name, failure.rank);
        let mut finding = Finding::error(Code::Exception, span, message);
        let callers: Vec<Span> = failure.stack.iter().skip(1).copied().collect();
        let is_new = |(position, caller): &(usize, &Span)| !failure.stack[..=*position].contains(caller);
        finding.related.extend(
            callers
                .iter()
                .enumerate()
                .filter(is_new)
                .map(|(_, &span)| Related { span, message: "called from here".to_owned() }),
        );
        // The explorer draws the trace, as the way to a step that fails.
        let report = portent_futures::Report {
            code: Code::Exception,
            message: String::new(),
            values: Vec::new(),
            related: Vec::new(),
            fatal: true,
        };
        let last = Process { callers: Some(Arc::new(callers)), ..Process::new(ProcessKind::Report(report), span) };
        let model = Model {
            network: Network::Buffered,
            ..self.run.recording.future(self.name(), &[], Some((failure.rank, last)))
        };
        let is_last = self.run.failed_call.as_ref().is_none_or(
            |_| matches!(&self.run.outcome, Outcome::Threw(own) if own.stack.first() == failure.stack.first()),
        );
        let found = (is_last && self.run.second_thread.is_none())
            .then(|| self.explore(model, |gravity| gravity == Gravity::Crash).0);
        match found.into_iter().flatten().next() {
            // The explorer knows why the library threw.
            Some(mut misuse) if misuse.finding.code != Code::Exception && self.run.failed_call.is_some() => {
                misuse.finding.message += &format!(" In the run, rank {} {problem}.", failure.rank);
                self.diagnostics.push(misuse);
            }
            found => {
                let trace = found.filter(|own| own.finding.code == Code::Exception).and_then(|own| own.trace);
                self.diagnostics.push(Diagnostic { size: Some(self.run.recording.size()), trace, ..finding.into() });
            }
        }
    }

    /// Model checks a run that finished.
    fn check_recording(&mut self, inferred: Option<&Model>, setting: &str) {
        let run = self.run;
        if let Some(gap) = &run.gap {
            return self.gap(gap.span, gap.reason.clone());
        } else if let Some(span) = run.second_thread {
            return self.gap(span, "a second thread of a rank makes this call, and a recording does not say in which orders the threads can run; `portent check` tries them all".to_owned());
        }
        let pieces: Vec<&Recording> = run.pieces.iter().chain([&run.recording]).collect();
        for piece in &pieces {
            let (free, fixed): (Vec<_>, Vec<_>) = piece
                .wildcards()
                .into_iter()
                .partition(|&call| inferred.is_some_and(|model| steers_nothing(model, call)));
            for span in fixed {
                let message = "this wildcard takes the senders in the order of this run, as another order may change what the program does";
                self.assumptions.record(Assumption::new(AssumptionKind::BoundedSearch, span, message));
            }
            let (found, exploration) =
                self.explore(piece.future(self.name(), &free, None), |gravity| gravity > Gravity::Remark);
            self.assumptions.include(&exploration.assumptions);
            for mut diagnostic in found {
                self.reword_as_finished(&mut diagnostic, setting);
                let is_same = |own: &Diagnostic| {
                    (own.finding.code, own.finding.span) == (diagnostic.finding.code, diagnostic.finding.span)
                };
                if !self.diagnostics.iter().any(is_same) {
                    self.diagnostics.push(diagnostic);
                }
            }
            if !exploration.is_decided() {
                let limit = exploration
                    .limit
                    .map(|limit| verdict::describe_limit(&exploration, limit, &self.subject.document.settings));
                let Undecided { span, reason } = exploration
                    .undecided
                    .first()
                    .cloned()
                    .unwrap_or(Undecided { span: Span::NONE, reason: limit.unwrap_or_default() });
                return self.gap(span, format!("in the check of its recording, {reason}"));
            }
        }
        if !run.pieces.is_empty() {
            let checked = pieces.iter().map(|piece| piece.n_calls()).sum::<usize>().min(run.n_calls);
            let [all, checked] = [run.n_calls, checked].map(|count| wording::thousands(count as u64));
            let message = format!(
                "what holds of {checked} of its {all} calls, checked in {} pieces, holds of the whole run",
                pieces.len()
            );
            self.assumptions.record(Assumption::new(AssumptionKind::BoundedSearch, Span::NONE, message));
        }
    }

    fn reword_as_finished(&self, diagnostic: &mut Diagnostic, setting: &str) {
        let (Some(cause), Some(trace)) = (&diagnostic.cause, &diagnostic.trace) else { return };
        let line = |span| self.runner.snapshot.line_of(span, diagnostic.finding.span);
        let blocked = |kinds: &[StepKind]| trace.steps.iter().find(|step| step.blocked && kinds.contains(&step.kind));
        let risk = match (
            diagnostic.finding.code,
            blocked(&[StepKind::Send, StepKind::SendReceive, StepKind::Wait]),
            blocked(&[StepKind::Collective]),
        ) {
            (Code::BufferingDeadlock, Some(send), _) => format!("would hang if {} did not buffer", line(send.span)),
            (Code::BufferingDeadlock, _, Some(call)) => {
                format!("would hang if {} waited for all ranks", line(call.span))
            }
            _ if diagnostic.is_hang() => "can hang in another run with the same input".to_owned(),
            _ => "can fail in another run with the same input".to_owned(),
        };
        diagnostic.finding.message = format!("`{}` finished {setting}, but {risk}. {cause}", self.subject.name);
    }

    /// Whether the run conforms, and a note on that.
    fn conformance(&mut self, inferred: Option<&Model>, budget: &Budget) -> (Option<bool>, Option<String>) {
        let compare = |model| contain(self.subject.span, || self.run.conformance(model, budget)).ok();
        match inferred.and_then(compare) {
            None => {
                (None, Some("No future was inferred to compare its calls with; `portent check` says why.".to_owned()))
            }
            Some(Conformance::Undecided(Undecided { span, reason })) => {
                let line = || format!(" beyond {}", self.runner.snapshot.line_of(span, self.subject.span));
                let place = if span.is_none() { String::new() } else { line() };
                (None, Some(format!("Its calls could not be compared with the inferred future{place}: {reason}.")))
            }
            Some(Conformance::Conforms { is_whole: true }) => (Some(true), None),
            Some(Conformance::Conforms { is_whole: false }) => {
                (Some(true), Some("Only its first calls were compared with the inferred future.".to_owned()))
            }
            Some(Conformance::Misread(own)) => {
                let reason = super::misreading(&own);
                let consequence = format!("Portent misread `{}`", self.subject.name);
                self.diagnostics.push(Diagnostic::gap(&consequence, &Undecided { span: own.span, reason }));
                (Some(false), None)
            }
        }
    }
}

/// Whether inference has shown that nothing which this receive gets decides a later call.
fn steers_nothing(model: &Model, call: Span) -> bool {
    let (mut is_there, mut may_steer) = (false, false);
    let is_received = |(slot, arg): &(portent_futures::Slot, Arg)| {
        matches!(arg, Arg::Bind(_)) && *slot != portent_futures::Slot::Request
    };
    let (mut is_immediate, mut wait_binds) = (false, false);
    for process in model.definitions.processes.values().map(|own| &own.body).chain([&model.run]) {
        process.walk(&mut |part| match &*part.kind {
            ProcessKind::Action(action) if action.calls.contains(&call) => {
                (is_there, is_immediate) = (true, action.kind.makes_request());
                may_steer |= action.args.iter().any(is_received);
            }
            // What an immediate receive gets comes from a wait.
            ProcessKind::Action(action) if StepKind::of(action.kind) == StepKind::Wait => {
                wait_binds |= action.args.iter().any(is_received)
            }
            kind => may_steer |= matches!(kind, ProcessKind::Unknown(_) | ProcessKind::Sum(_)),
        });
    }
    is_there && !may_steer && !(is_immediate && wait_binds)
}
