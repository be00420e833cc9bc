//! What the evidence about one model comes to. Nothing else gives a model its status.

use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::sync::Arc;

use portent_all_sizes::Outcome;
use portent_explore::{Exploration, Gravity, Limit};
use portent_futures::{Assumptions, Interrupt, Model, Related, Severity, Span, Undecided};
use portent_java::{MethodId, Program};
use portent_prove::Proof;

use super::build::Built;
use super::faults::{self, Mistake};
use super::subject::Subject;
use super::{properties, terms};
use crate::{Diagnostic, ModelVerdict, Settings, Sizes, Status, wording};

pub(super) struct Evidence {
    /// The sizes that the user chose, if any.
    pub(super) asked: Option<Sizes>,
    pub(super) reliance: Reliance,
    /// In order of size.
    pub(super) explorations: Vec<Arc<Exploration>>,
    pub(super) all_sizes: Option<Outcome>,
}

/// The state of the contracts and preconditions that make a model stand for its code.
pub(super) struct Reliance {
    has_contracts: bool,
    /// A clause about a contract that is known not to hold, or has an error: "`Ring.pass` does not keep its contract".
    pub(super) failed: Option<String>,
    /// A clause that says what is missing: "the contract of Ring.pass is not proved".
    pub(super) missing: Option<String>,
    unestablished: Vec<Undecided>,
    surprises: Vec<Related>,
    pub(super) assumptions: Assumptions,
}

pub(super) fn judge(subject: &Subject, model: &Model, evidence: &Evidence) -> (ModelVerdict, Vec<Diagnostic>) {
    let stray = evidence.reliance.failed.as_deref();
    let mistakes = faults::mistakes(&evidence.explorations);
    let mut diagnostics: Vec<_> = mistakes.iter().map(|mistake| mistake.diagnostic(&subject.name, stray)).collect();
    for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.finding.severity != Severity::Info) {
        diagnostic.finding.related.extend(evidence.reliance.surprises.iter().cloned());
    }
    let gaps = evidence.gaps(subject, model);
    let (status, summary) = evidence.status(model, &mistakes, &gaps);
    diagnostics.extend(gaps.iter().map(|(consequence, undecided)| Diagnostic::gap(consequence, undecided)));
    let unestablished = evidence.reliance.unestablished.iter();
    diagnostics
        .extend(unestablished.map(|undecided| Diagnostic::gap("This precondition was not established", undecided)));
    let (properties, vacuous) = properties::judge(model, evidence);
    diagnostics.extend(vacuous);
    let explorations = || evidence.explorations.iter();
    let mut assumptions = evidence.reliance.assumptions.clone();
    match evidence.proof() {
        Some(proof) => assumptions.include(&proof.assumptions),
        None => explorations().for_each(|exploration| assumptions.include(&exploration.assumptions)),
    }
    let verdict = ModelVerdict {
        sizes: evidence.sizes_where(Exploration::is_decided),
        fine_sizes: evidence.sizes_where(|exploration| is_accepted(exploration) && faults::is_sound(exploration)),
        states: explorations().map(|exploration| exploration.states).sum(),
        bounds: distinct(assumptions.iter().filter(|own| own.kind.is_bound()).map(|own| own.message.clone())),
        notes: evidence.notes(model, status),
        assumptions,
        properties,
        argument: evidence.argument(status),
        matches: distinct(explorations().flat_map(|exploration| exploration.matches.iter().copied())),
        ..subject.unexplored(status, summary)
    };
    (verdict, diagnostics)
}

fn is_accepted(exploration: &Exploration) -> bool {
    exploration.is_decided() && !exploration.turned_away
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<BTreeSet<_>>().into_iter().collect()
}

impl Reliance {
    pub(super) fn new(
        program: &Program,
        Built { relies_on, unestablished, surprises, assumptions, .. }: &Built,
    ) -> Reliance {
        let is_broken = |method| program.contract(method).is_some_and(|contract| contract.is_broken);
        let first = |test: &dyn Fn(&portent_prove::Status) -> bool| {
            relies_on
                .iter()
                .find(|(method, proof)| test(&proof.status) || is_broken(*method))
                .map(|(method, _)| *method)
        };
        let stray = first(&|status| *status == portent_prove::Status::Failed);
        let failed = stray.map(|method| match program.qualified_name(method) {
            name if is_broken(method) => format!("the contract of `{name}` has an error"),
            name => format!("`{name}` does not keep its contract"),
        });
        let unproved = stray.or_else(|| first(&|status| *status != portent_prove::Status::Proved));
        let unproved = unproved.map(|method| program.qualified_name(method));
        let missing = unproved.map(|name| format!("the contract of {name} is not proved"));
        let missing = missing.or_else(|| unproved_agreement(program, relies_on));
        let missing =
            missing.or_else(|| unestablished.first().map(|_| "its precondition is not established".to_owned()));
        Reliance {
            has_contracts: !relies_on.is_empty(),
            failed,
            missing,
            unestablished: unestablished.clone(),
            surprises: surprises.clone(),
            assumptions: assumptions.clone(),
        }
    }
}

/// Each contract shows that the ranks which run it agree on a `sum shared`, but not that they agree with another's.
fn unproved_agreement(program: &Program, relies_on: &[(MethodId, Arc<Proof>)]) -> Option<String> {
    let mut deciders = BTreeMap::new();
    let mut choices =
        relies_on.iter().flat_map(|(method, proof)| proof.shared_choices.iter().map(|&sum| (sum, *method)));
    let (sum, second) = choices.find(|&(sum, method)| *deciders.entry(sum).or_insert(method) != method)?;
    let [first, second] = [deciders[&sum], second].map(|method| program.qualified_name(method));
    Some(format!("that {first} and {second} agree on `sum shared {}` is not proved", program.text(sum)))
}

impl Evidence {
    pub(super) fn new(asked: Option<Sizes>, reliance: Reliance) -> Evidence {
        Evidence { asked, reliance, explorations: Vec::new(), all_sizes: None }
    }

    pub(super) fn sizes(&self) -> Vec<u32> {
        self.sizes_where(|_| true)
    }

    /// Whether the model has communication, but none of it ran, as every size was turned away.
    pub(super) fn is_shut_out(&self, model: &Model) -> bool {
        self.explorations.is_empty()
            || (self.explorations.iter().all(|exploration| exploration.turned_away) && terms::communicates(model))
    }

    pub(super) fn proof(&self) -> Option<&portent_all_sizes::Proof> {
        if let Some(Outcome::Proved(proof)) = &self.all_sizes { Some(proof) } else { None }
    }

    fn sizes_where(&self, test: impl Fn(&Exploration) -> bool) -> Vec<u32> {
        self.explorations.iter().filter(|exploration| test(exploration)).map(|exploration| exploration.size).collect()
    }

    fn status(&self, model: &Model, mistakes: &[Mistake], gaps: &[(String, Undecided)]) -> (Status, String) {
        let accepted = self.sizes_where(is_accepted);
        let checked = wording::ranks(&if accepted.is_empty() {
            self.sizes_where(Exploration::is_decided)
        } else {
            accepted.clone()
        });
        match (faults::summary(mistakes), &self.reliance.missing, gaps.first()) {
            (Some(summary), ..) if self.reliance.failed.is_some() => {
                (Status::Failed, format!("In its future: {summary}"))
            }
            (Some(summary), ..) => (Status::Failed, wording::capitalised(&summary)),
            (None, Some(missing), _) => (Status::Unknown, format!("No verdict: {missing}")),
            (None, None, _) if self.proof().is_some() => {
                let limit = if model.requires.is_empty() { "" } else { " that its precondition permits" };
                (Status::Proved, format!("Deadlock-free for every size{limit}"))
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

        let is_clean = |exploration: &Exploration| {
            is_accepted(exploration) && exploration.faults.iter().all(|fault| fault.gravity == Gravity::Remark)
        };
        let clean = self.sizes_where(is_clean);
        if status == Status::Unknown && self.reliance.missing.is_some() && !clean.is_empty() {
            notes.push(format!("The future itself is fine with {}.", wording::ranks(&clean)));
        }
        let unchecked = distinct(self.explorations.iter().flat_map(|exploration| &exploration.unchecked)).len();
        for (count, noun) in [(unchecked, "receive"), (terms::n_unchecked_collectives(model), "collective")] {
            if count > 0 && self.reliance.has_contracts && status >= Status::Checked {
                notes.push(format!(
                    "The type or count of {} is unchecked: add `type:` and `count:` to the future.",
                    wording::count(count, noun)
                ));
            }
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
            (Some(Outcome::Unproved(gap)), Status::Checked) => missing(gap.span, &gap.reason),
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

fn describe_limit(exploration: &Exploration, limit: Limit, settings: &Settings) -> String {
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
