//! What has been found out about one model, and what makes the model stand for its code.

use std::collections::BTreeMap;
use std::sync::Arc;

use portent_all_sizes::Outcome;
use portent_explore::Exploration;
use portent_futures::{Assumption, AssumptionKind, Assumptions, Model, Obligation, Related, Span, Undecided};
use portent_java::{MethodId, Program};
use portent_prove::Proof;

use super::build::Built;
use super::terms;
use crate::{Launch, Sizes};

pub(super) struct Evidence {
    /// The sizes that the user chose, if any.
    pub(super) asked: Option<Sizes>,
    pub(super) reliance: Reliance,
    /// In order of size.
    pub(super) explorations: Vec<Arc<Exploration>>,
    /// The `main` whose trials belong here.
    pub(super) tried_main: Option<MethodId>,
    /// `None` until they have run.
    pub(super) tried: Option<Tried>,
    /// The panic that ended them, if one did.
    pub(super) trial_failure: Option<Undecided>,
    pub(super) all_sizes: Option<Outcome>,
    /// A short search with one rank, which no verdict covers unless the user asks for that size.
    pub(super) alone: Option<Arc<Exploration>>,
}

#[derive(Default)]
pub(super) struct Tried {
    pub(super) trials: Vec<Trial>,
    pub(super) reach: Reach,
}

/// How far the trials got within their budget.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Reach {
    /// No run was followed to its end.
    #[default]
    Nothing,
    /// Long loops were checked only in their first and last rounds.
    Shallow,
    Whole,
}

/// What one set of inputs led to.
pub(super) struct Trial {
    pub(super) launch: Arc<Launch>,
    /// In order of size, with only the faults that count.
    pub(super) explorations: Vec<Arc<Exploration>>,
}

/// The state of the contracts and preconditions that make a model stand for its code.
#[derive(Default)]
pub(super) struct Reliance {
    /// A clause about a contract that is known not to hold, or has an error: "`Ring.pass` does not keep its contract".
    pub(super) failed: Option<String>,
    /// A clause that says what is missing: "the contract of Ring.pass is not proved".
    pub(super) missing: Option<String>,
    pub(super) unestablished: Vec<Undecided>,
    pub(super) surprises: Vec<Related>,
    pub(super) leaks: Vec<portent_futures::Finding>,
    pub(super) assumptions: Assumptions,
    pub(super) obligations: Vec<Obligation>,
}

impl Reliance {
    pub(super) fn new(
        program: &Program,
        Built { relies_on, unestablished, surprises, leaks, assumptions, obligations, .. }: &Built,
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
            failed,
            missing,
            unestablished: unestablished.clone(),
            surprises: surprises.clone(),
            leaks: leaks.clone(),
            assumptions: assumptions.clone(),
            obligations: obligations.clone(),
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
        Evidence {
            asked,
            reliance,
            explorations: Vec::new(),
            tried_main: None,
            tried: None,
            trial_failure: None,
            all_sizes: None,
            alone: None,
        }
    }

    pub(super) fn trials(&self) -> impl Iterator<Item = &Trial> {
        self.tried.iter().flat_map(|tried| &tried.trials)
    }

    pub(super) fn trials_reached(&self, reach: Reach) -> bool {
        self.tried.as_ref().is_some_and(|tried| tried.reach == reach)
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

    pub(super) fn sizes_where(&self, test: impl Fn(&Exploration) -> bool) -> Vec<u32> {
        self.explorations.iter().filter(|exploration| test(exploration)).map(|exploration| exploration.size).collect()
    }

    /// What a clean result rests on. A proof for every size needs neither the bounds of the searches nor their word
    /// that loops end.
    pub(super) fn assumptions(&self) -> Assumptions {
        let mut assumptions = self.reliance.assumptions.clone();
        let searched = self.explorations.iter().flat_map(|exploration| exploration.assumptions.iter());
        searched
            .filter(|own| self.proof().is_none() || !(own.kind.is_bound() || own.kind == AssumptionKind::LoopEnds))
            .for_each(|own| assumptions.record(own.clone()));
        if self.explorations.iter().any(|own| own.is_cut_off)
            && self.explorations.iter().all(|own| own.is_cut_off || own.turned_away)
        {
            let message = "the job is meant to be stopped before `MPI.Finalize()`, as it is in every run";
            assumptions.record(Assumption::new(AssumptionKind::NoException, Span::NONE, message));
        }
        if self.trials_reached(Reach::Nothing) {
            let message = "no rank meets a bad index, a `null` or a division by 0, as the program is too large or too \
                           long to be tried on sample inputs";
            assumptions.record(Assumption::new(AssumptionKind::NoException, Span::NONE, message));
        }
        self.proof().into_iter().for_each(|proof| assumptions.include(&proof.assumptions));
        assumptions
    }
}
