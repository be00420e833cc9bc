//! What the evidence about one model comes to. Nothing else gives a model its status.

use std::collections::BTreeSet;

use portent_all_sizes::Outcome;
use portent_explore::{Exploration, Gravity, Limit};
use portent_futures::{Assumptions, Interrupt, Model, Related, Span, Undecided};
use portent_java::Program;

use super::build::Unbuilt;
use super::evidence::{Evidence, Reach};
use super::faults::{self, Mistake};
use super::subject::Subject;
use super::{properties, terms, without_contracts};
use crate::{Diagnostic, ModelVerdict, Settings, Status, wording};

/// `plain` is the check of the same `main` with its contracts ignored, if the model relies on any.
pub(super) fn judge(
    program: &Program,
    subject: &Subject,
    model: &Model,
    evidence: &Evidence,
    plain: Option<(&Model, &Evidence)>,
) -> (ModelVerdict, Vec<Diagnostic>) {
    let (mut mistakes, mut assumptions) = (faults::mistakes(evidence), evidence.assumptions());
    if let Some((_, plain)) = plain {
        without_contracts::add_mistakes(&mut mistakes, faults::mistakes(plain), &assumptions);
    }
    let mut gaps = evidence.gaps(subject, model);
    // Where the search could not get past an exception, a trial has said which one it is. A limit, whose gap
    // is at the model's name, has another cause.
    if mistakes.iter().any(Mistake::is_exception) {
        let has_met_limit = evidence.explorations.iter().any(|own| own.limit.is_some());
        gaps.retain(|(_, gap)| has_met_limit && gap.span == subject.span);
    }
    let (status, summary) = evidence.status(model, &mistakes, &gaps);
    if let Some((model, plain)) = plain {
        let (plain_status, _) = plain.status(model, &faults::mistakes(plain), &plain.gaps(subject, model));
        assumptions = without_contracts::assumptions((status, assumptions), (plain_status, plain.assumptions()));
    }
    let mut diagnostics: Vec<_> = mistakes.iter().map(|mistake| mistake.diagnostic(program, &subject.name)).collect();
    // Code that has no verdict may free them, and a leak that a loop repeats is among the mistakes.
    let leaks = plain
        .map_or(evidence, |(_, plain)| plain)
        .reliance
        .leaks
        .iter()
        .filter(|leak| status != Status::Unknown && !mistakes.iter().any(|mistake| mistake.covers(leak)));
    diagnostics.extend(leaks.cloned().map(Diagnostic::from));
    diagnostics.extend(gaps.iter().map(|(consequence, undecided)| Diagnostic::gap(consequence, undecided)));
    diagnostics.extend(evidence.trial_failure.iter().map(|own| Diagnostic::gap("No inputs were tried", own)));
    let unestablished = evidence.reliance.unestablished.iter();
    diagnostics
        .extend(unestablished.map(|undecided| Diagnostic::gap("This precondition was not established", undecided)));
    let (properties, vacuous) = properties::judge(model, evidence);
    diagnostics.extend(vacuous);
    let mut notes = evidence.notes(model, status);
    let alone = plain.iter().map(|(_, plain)| *plain).chain([evidence]).flat_map(|own| &own.alone);
    notes.extend(alone.filter(|_| status >= Status::Checked).find_map(|alone| faults::with_one_rank(alone)));
    let explorations = || evidence.explorations.iter();
    let is_fine = |exploration: &Exploration| {
        is_accepted(exploration) && faults::is_sound(exploration) && !faults::fails_at(&mistakes, exploration.size)
    };
    let bounds = distinct(assumptions.iter().filter(|own| own.kind.is_bound()).map(|own| own.message.clone()));
    let assumptions = if status >= Status::Checked { subject.placed(assumptions) } else { Assumptions::default() };
    let summary = wording::with_assumptions(&summary, &assumptions);
    let verdict = ModelVerdict {
        sizes: evidence.sizes_where(Exploration::is_decided),
        fine_sizes: evidence.sizes_where(is_fine),
        states: explorations().map(|exploration| exploration.states).sum(),
        bounds,
        notes,
        assumptions,
        properties,
        argument: evidence.argument(status),
        matches: distinct(explorations().flat_map(|exploration| exploration.matches.iter().copied())),
        ..subject.unexplored(status, summary)
    };
    (verdict, diagnostics)
}

/// A `main` whose contracts give no model still fails if its code certainly does.
pub(super) fn judge_unbuilt(
    program: &Program,
    subject: &Subject,
    unbuilt: &Unbuilt,
    plain: Option<&Evidence>,
) -> (ModelVerdict, Vec<Diagnostic>) {
    let mistakes: Vec<_> = plain.into_iter().flat_map(faults::mistakes).filter(Mistake::is_certain).collect();
    let mut diagnostics: Vec<_> = mistakes.iter().map(|mistake| mistake.diagnostic(program, &subject.name)).collect();
    let reason = match unbuilt {
        Unbuilt::Broken => "an annotation has an error".to_owned(),
        Unbuilt::Undecided(undecided) => {
            diagnostics.push(Diagnostic::gap(&format!("`{}` was not checked", subject.name), undecided));
            wording::brief(&undecided.reason)
        }
    };
    let verdict = match faults::summary(&mistakes) {
        Some(summary) => subject.unexplored(Status::Failed, wording::capitalised(&summary)),
        None => subject.unexplored(Status::Unknown, format!("Not checked: {reason}")),
    };
    (verdict, diagnostics)
}

fn is_accepted(exploration: &Exploration) -> bool {
    exploration.is_decided() && !exploration.turned_away
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<BTreeSet<_>>().into_iter().collect()
}

impl Evidence {
    fn status(&self, model: &Model, mistakes: &[Mistake], gaps: &[(String, Undecided)]) -> (Status, String) {
        let accepted = self.sizes_where(is_accepted);
        let checked = wording::ranks(&if accepted.is_empty() {
            self.sizes_where(Exploration::is_decided)
        } else {
            accepted.clone()
        });
        match (faults::summary(mistakes), &self.reliance.missing, gaps.first()) {
            (Some(summary), ..) => (Status::Failed, wording::capitalised(&summary)),
            (None, Some(missing), _) => (Status::Unknown, format!("No verdict: {missing}")),
            (None, None, _) if self.proof().is_some() => {
                let limit =
                    if model.requires.is_empty() { "" } else { ", at every size that its precondition permits" };
                (Status::Proved, format!("Deadlock-free from 2 ranks up{limit}"))
            }
            (None, None, None) => (Status::Checked, format!("Checked for {checked}")),
            (None, None, Some((_, gap))) if accepted.is_empty() => {
                (Status::Unknown, format!("No verdict: {}", wording::brief(&gap.reason)))
            }
            (None, None, Some(_)) => {
                let open = self.sizes_where(|exploration| !exploration.is_decided());
                (Status::Unknown, format!("Checked for {checked}; no verdict for {}", wording::sizes(&open)))
            }
        }
    }

    /// Each reason why a size has no verdict, after what follows from it.
    fn gaps(&self, subject: &Subject, model: &Model) -> Vec<(String, Undecided)> {
        let name = &subject.name;
        if self.proof().is_some() && model.properties.is_empty() {
            return Vec::new();
        }
        let at_name = |reason: String| Undecided { span: subject.span, reason };
        if self.explorations.is_empty() {
            let sizes = self
                .asked
                .as_ref()
                .map_or("every size that was tried".to_owned(), |asked| wording::ranks(asked.as_slice()));
            return vec![(format!("`{name}` was not checked"), at_name(format!("its `requires` excludes {sizes}")))];
        }
        if self.asked.is_none() && self.is_shut_out(model) && self.proof().is_none() {
            let reason = "it stops before it communicates at every size that was tried; name the right one with `--size` or `requires \\size == N`";
            return vec![(format!("`{name}` was not checked"), at_name(reason.to_owned()))];
        }
        let mut gaps: Vec<(String, Undecided)> = Vec::new();
        let open = || self.explorations.iter().filter(|exploration| !exploration.is_decided());
        let consequence = |sizes: Vec<u32>| {
            let which = if sizes.len() == self.explorations.len() && sizes.len() > 1 {
                String::new()
            } else {
                format!(" with {}", wording::ranks(&sizes))
            };
            format!("`{name}` has no verdict{which}")
        };
        for undecided in open().flat_map(|exploration| &exploration.undecided) {
            if gaps.iter().all(|(_, known)| known.span != undecided.span) {
                let sizes = self
                    .sizes_where(|exploration| exploration.undecided.iter().any(|other| other.span == undecided.span));
                gaps.push((consequence(sizes), undecided.clone()));
            }
        }
        if let Some((first, limit)) = open().find_map(|exploration| Some((exploration, exploration.limit?))) {
            let sizes = self.sizes_where(|exploration| exploration.limit.is_some() && !exploration.is_decided());
            gaps.push((consequence(sizes), at_name(describe_limit(first, limit, &subject.document.settings))));
        }
        gaps
    }

    fn notes(&self, model: &Model, status: Status) -> Vec<String> {
        let mut notes = Vec::new();
        let refused = self.sizes_where(|exploration| exploration.turned_away);
        if !terms::communicates(model) {
            notes
                .extend((status >= Status::Checked).then(|| "It makes no call that involves another rank.".to_owned()));
        } else if !refused.is_empty() {
            notes.push(format!("With {}, it ends without passing a message.", wording::ranks(&refused)));
        }

        if status >= Status::Checked && self.trials_reached(Reach::Shallow) {
            notes.push(
                "On sample inputs, its long loops were checked for exceptions only in their first and last rounds."
                    .to_owned(),
            );
        }

        let is_clean = |exploration: &Exploration| {
            is_accepted(exploration) && exploration.faults.iter().all(|fault| fault.gravity == Gravity::Remark)
        };
        let clean = self.sizes_where(is_clean);
        if status == Status::Unknown && self.reliance.missing.is_some() && !clean.is_empty() {
            notes.push(format!("The future itself is fine with {}.", wording::ranks(&clean)));
        }
        notes
    }

    fn argument(&self, status: Status) -> Vec<Related> {
        let missing = |span, reason: &str| {
            vec![Related { span, message: wording::sentence(&format!("Not proved for every size: {reason}")) }]
        };
        match (&self.all_sizes, status) {
            (Some(Outcome::Proved(proof)), Status::Proved) => {
                let line = |phase: &portent_all_sizes::Phase| Related {
                    span: phase.span,
                    message: format!("{}{}", "↳ ".repeat(phase.depth), phase.argument),
                };
                proof.phases.iter().map(line).collect()
            }
            (Some(Outcome::Unproved(gap)), Status::Checked) => {
                let advice = gap.advice.as_ref().map_or(String::new(), |advice| format!(" {advice}"));
                missing(
                    gap.span,
                    &format!(
                        "{}. The program may well be right, as no size that was checked has a fault.{advice}",
                        gap.reason
                    ),
                )
            }
            (Some(Outcome::Interrupted(Interrupt::Cancelled)), Status::Checked) => {
                missing(Span::NONE, "the check was cancelled")
            }
            (Some(Outcome::Interrupted(Interrupt::OutOfTime)), Status::Checked) => {
                missing(Span::NONE, "the time for it ran out; a larger `timeout` gives it more")
            }
            _ => Vec::new(),
        }
    }
}

pub(super) fn describe_limit(exploration: &Exploration, limit: Limit, settings: &Settings) -> String {
    let cause = match limit {
        Limit::Interrupted(interrupt) => wording::interruption(interrupt, settings.timeout),
        Limit::States => {
            format!("the limit on states (`max-states`, {}) was reached", wording::thousands(settings.max_states))
        }
        Limit::Memory => format!("the limit on memory (`max-memory`, {} MB) was reached", settings.max_memory >> 20),
    };
    if exploration.steps == 0 {
        return cause;
    }
    let [states, calls] = [exploration.states, exploration.steps].map(wording::thousands);
    format!(
        "{cause}; the search with {} had got to {states} states and {calls} MPI calls",
        wording::ranks(&[exploration.size])
    )
}
