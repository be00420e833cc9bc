//! Tries each counterexample of a report on the real library.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use portent_explore::{ChoiceKind, Step, StepKind, Trace};
use portent_futures::{Budget, Interrupt, Library, Span};
use portent_infer::{Reading, Source, Trials};
use portent_java::{Channel, MethodId};
use portent_run::{Conformance, Failure, Job, Outcome, Run, Steering, Streams, library_name};

use super::{Runner, misreading, places, record};
use crate::models::faults::ASSUMED_BRANCH;
use crate::thresholds::{FURTHER_RUNS, IDLE_POLLING_TIME};
use crate::workers::contain;
use crate::{Diagnostic, Launch, ModelVerdict, RealRun, Report, Snapshot, wording};

impl Snapshot {
    /// Adds to each hang or crash of a `main` whether a real run reproduces it. `starting` is told of each model's name.
    pub fn confirm(&self, report: &mut Report, class_path: &[PathBuf], budget: &Budget, starting: &dyn Fn(&str)) {
        for model in &mut report.models {
            let is_own = |own: &&mut Diagnostic| own.model_span == Some(model.span) && own.cause.is_some();
            let findings: Vec<_> = report.diagnostics.iter_mut().filter(is_own).collect();
            if findings.is_empty() || self.main_at(model.span).is_err() {
                continue;
            }
            starting(&model.name);
            let runner = self.runner(&[model.span], class_path, budget);
            for finding in findings {
                let was_certain = finding.finding.certain;
                match runner.as_ref().map_err(String::clone).and_then(|runner| runner.confirm(finding, budget)) {
                    Ok(run) => report.runs.push(run),
                    Err(problem) => {
                        finding.finding.message +=
                            &format!(" It was not tried in a real run. {}", wording::sentence(&problem))
                    }
                }
                if let Ok(runner) = &runner {
                    model.note_real_run(finding, was_certain, runner.library);
                }
            }
        }
    }
}

impl ModelVerdict {
    /// Makes the summary say so, if a real run has reproduced this finding of the model's.
    pub fn note_real_run(&mut self, finding: &Diagnostic, was_certain: bool, library: Library) {
        if finding.confirmed == Some(true) {
            let reproduced = format!("; reproduced on {}", library_name(library));
            if !was_certain {
                self.summary = wording::capitalised(&claim(finding));
            }
            self.summary = self.summary.trim_end_matches(&reproduced).to_owned() + &reproduced;
        }
    }
}

impl Runner<'_> {
    /// Runs the counterexample of a hang or a crash, and says in the finding how that went.
    pub fn confirm(&self, finding: &mut Diagnostic, budget: &Budget) -> Result<RealRun, String> {
        self.confirm_within(finding, None, budget)
    }

    /// As `confirm`. Each run gets `time_limit`, or else the `timeout` of its file's settings.
    pub fn confirm_within(
        &self,
        finding: &mut Diagnostic,
        time_limit: Option<Duration>,
        budget: &Budget,
    ) -> Result<RealRun, String> {
        let (model, trace) = finding.model_span.zip(finding.trace.clone()).ok_or("it has no counterexample")?;
        let (subject, main) = self.snapshot.main_at(model)?;
        let timeout = time_limit.unwrap_or(subject.document.settings.timeout);
        let attempt = |launch: Option<Arc<Launch>>| {
            let steering = Steering::along(&trace, finding.finding.code);
            let mut job = Job { size: trace.size, streams: Streams::Hidden(String::new()), steering, ..self.job(main) };
            launch.iter().try_for_each(|launch| give_inputs(launch, &mut job))?;
            let run = self.start(&job, Some(timeout), budget)?;
            Ok::<_, String>((self.obstacle(finding, &trace, &run), launch, job, run))
        };
        let first = attempt(finding.launch.clone())?;
        let may_differ =
            first.0.is_some() && finding.launch.is_none() && !matches!(first.3.outcome, Outcome::Stopped(_));
        let others = may_differ.then(|| self.other_inputs(main, finding, budget)).into_iter().flatten();
        let (obstacle, launch, job, run) = others.flat_map(attempt).find(|own| own.0.is_none()).unwrap_or(first);
        if budget.is_cancelled() {
            return Err(wording::interruption(Interrupt::Cancelled, timeout));
        }
        let inputs =
            launch.as_ref().filter(|_| finding.launch.is_none()).map(|own| format!(", by `{}`", own.command(job.size)));
        let library = library_name(self.library);
        finding.launch = launch;
        finding.confirmed = Some(obstacle.is_none());
        if let (None, false, Some(cause)) = (&obstacle, finding.finding.certain, &finding.cause) {
            finding.finding.message = format!("`{}` {}. {cause}", subject.name, claim(finding));
            finding.finding.related.retain(|related| related.message != ASSUMED_BRANCH);
            finding.finding.certain = true;
        }
        finding.finding.message += &match obstacle {
            None => format!(" This was reproduced on {library}{}.", inputs.unwrap_or_default()),
            Some(obstacle) => format!(" This was not reproduced on {library}: {obstacle}."),
        };
        let budget = budget.until(Instant::now() + timeout);
        let conforms = match self.inferred(&subject, &budget).map(|model| run.conformance(&model, &budget)) {
            Some(Conformance::Conforms { .. }) => Some(true),
            Some(Conformance::Misread(own)) => {
                let line = self.snapshot.line_of(own.span, finding.finding.span);
                finding.finding.message += &format!(" Portent misread the program at {line}: {}.", misreading(&own));
                Some(false)
            }
            _ => None,
        };
        Ok(RealRun { conforms, ..record(&subject, &job, &run) })
    }

    /// For a finding that names no inputs: those of the first trials. With none, another run may still draw other numbers.
    fn other_inputs(&self, main: MethodId, finding: &Diagnostic, budget: &Budget) -> Vec<Option<Arc<Launch>>> {
        let program = self.snapshot.program();
        let plans = contain(finding.finding.span, || {
            Some(Trials::of(program, main, budget).ok()?.plans(finding.size.as_slice()))
        });
        let plans = plans.ok().flatten().into_iter().flatten().filter(|plan| !plan.given.is_empty());
        let again = std::iter::repeat(None).take_while(|_| !finding.finding.certain);
        plans.map(|plan| Some(Arc::new(Launch::of(program, main, plan)))).chain(again).take(FURTHER_RUNS).collect()
    }

    /// What the run did instead, if it did not show the finding.
    fn obstacle(&self, finding: &Diagnostic, trace: &Trace, run: &Run) -> Option<String> {
        let (snapshot, at) = (self.snapshot, finding.finding.span);
        let line = |span| snapshot.line_of(span, at);
        let places: Vec<Span> = finding.places().chain(finding.finding.related.iter().map(|own| own.span)).collect();
        let faulty = trace.steps.iter().filter(|step| step.faulty);
        let faulty = faulty.flat_map(|step| [Some(step), step.matched_send.map(|send| &trace.steps[send])]).flatten();
        let places: Vec<Span> = places.into_iter().chain(faulty.map(|step| step.span)).collect();
        // The library raises the error of an immediate call where the request is completed.
        let is_expected = |failure: &Failure| {
            let is_at_wait = |span| trace.steps.iter().any(|step| step.kind == StepKind::Wait && step.span == span);
            failure
                .stack
                .first()
                .is_some_and(|&span| is_at_wait(span) || places.iter().any(|place| place.touches(span)))
        };
        let thrown = if let Outcome::Threw(own) | Outcome::Exited(own) = &run.outcome { Some(own) } else { None };
        let shows_at_a_call = !finding.is_hang() || trace.steps.iter().any(|step| step.faulty);
        if shows_at_a_call && thrown.into_iter().chain(&run.failed_call).any(is_expected) {
            return None;
        }
        let whereabouts = snapshot.whereabouts(&run.positions, at);
        let at_line =
            |failure: &Failure| failure.stack.first().map(|&span| format!(" at {}", line(span))).unwrap_or_default();
        Some(match &run.outcome {
            Outcome::Hung if finding.is_hang() && is_blocked_as(trace, run) => return None,
            Outcome::Hung => format!("the run hung when {whereabouts}"),
            // Nothing in a run shows that a poll will never succeed, but the search has.
            Outcome::Stopped(Interrupt::OutOfTime)
                if finding.finding.certain && run.idle > IDLE_POLLING_TIME && is_polling_as(trace, run) =>
            {
                return None;
            }
            Outcome::Stopped(_) => {
                format!("the run was still going when its time (`timeout`) ran out, and {whereabouts}")
            }
            Outcome::Threw(failure) => {
                format!("rank {} threw {}{}", failure.rank, places::exception(failure), at_line(failure))
            }
            Outcome::Exited(exit) => {
                format!("rank {} exited with the status {}{}", exit.rank, exit.text, at_line(exit))
            }
            Outcome::Died(status) => format!("the job ended with {status}"),
            Outcome::Finished if !finding.finding.certain => {
                "the run finished, as its data took another way".to_owned()
            }
            Outcome::Finished => {
                "the run finished, as the library made another choice or let the mistake pass".to_owned()
            }
        })
    }
}

/// What one run shows: "can hang with 3 ranks and the argument 7".
fn claim(finding: &Diagnostic) -> String {
    let verb = if finding.is_hang() { "can hang" } else { "can fail" };
    let inputs = finding.launch.as_ref().map(|launch| launch.clause()).unwrap_or_default();
    format!("{verb} with {}{inputs}", wording::ranks(finding.size.as_slice()))
}

fn blocked(trace: &Trace) -> impl Iterator<Item = &Step> {
    // A send that the trace buffers blocks first, if it comes too late in a long trace to be steered.
    let is_buffered = |step: &Step| step.choice.as_ref().is_some_and(|choice| choice.kind == ChoiceKind::Buffering);
    trace.steps.iter().filter(move |step| step.blocked || step.faulty || is_buffered(step))
}

/// Whether the run hung on a call that the trace blames. Any hang leaves other ranks waiting in `finalize`.
fn is_blocked_as(trace: &Trace, run: &Run) -> bool {
    let is_only_finalize = blocked(trace).all(|step| step.kind == StepKind::Finalize);
    let mut blamed = blocked(trace).filter(|step| is_only_finalize || step.kind != StepKind::Finalize);
    let unsettled = run.recording.unsettled();
    blamed.any(|step| unsettled.iter().any(|(_, span)| *span == step.span))
}

fn is_polling_as(trace: &Trace, run: &Run) -> bool {
    let repeated = trace.loop_start.map_or(&[][..], |start| &trace.steps[start..]);
    let mut polls = run.positions.iter().filter(|real| real.is_polling);
    polls.any(|real| blocked(trace).chain(repeated).any(|step| (step.rank, step.span) == (real.rank, real.span)))
}

fn give_inputs(launch: &Launch, job: &mut Job) -> Result<(), String> {
    let mut typed = String::new();
    for given in &launch.given {
        let text = given.text.clone();
        match &given.source {
            Source::NArguments => {}
            Source::Argument(_) => job.arguments.push(text),
            Source::Property(name) => job.properties.push((name.clone(), text)),
            Source::Environment(name) => job.environment.push((name.clone(), text)),
            Source::Read { channel: Channel::Keyboard, part: Reading::Only, .. } => typed += &(text + "\n"),
            Source::Read { .. } => {
                return Err("it needs an input of a certain form, which Portent does not write".to_owned());
            }
        }
    }
    job.streams = Streams::Hidden(typed);
    Ok(())
}
