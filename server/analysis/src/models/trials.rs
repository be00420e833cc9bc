//! Runs the trials of a `main`. They only add certain faults, and never make a verdict cleaner.

use std::sync::Arc;

use portent_explore::{Exploration, Fault, Gravity};
use portent_futures::Code;
use portent_infer::{Depth, LARGEST_SMALL_TRIAL, LARGEST_TRIAL_SIZE, Plan, Reason, Trials};
use portent_java::{MethodId, Program};

use super::evidence::{Evidence, Reach, Trial, Tried};
use super::search::Search;
use crate::Launch;
use crate::thresholds::{
    DEEP_TRIAL_SIZES, DEEP_TRIAL_STATES, ELEMENTS_PER_STATE, FURTHER_TRIAL_SIZES, MOST_STUCK_TRIALS,
    STATES_OF_ALL_TRIALS, TRIAL_STATES,
};

/// Those at which the program may well run to its end.
pub(super) fn sizes(search: &Search, evidence: &Evidence) -> Vec<u32> {
    let is_doomed = |own: &Exploration| own.faults.iter().any(|fault| fault.is_certain() && is_fatal(fault));
    let mut sizes = evidence.sizes_where(|own| !is_doomed(own));
    if evidence.asked.is_none() && sizes.len() == evidence.explorations.len() {
        sizes.extend(FURTHER_TRIAL_SIZES.into_iter().filter(|&size| search.admits(size)));
    }
    sizes.sort_unstable();
    sizes.dedup();
    sizes.retain(|&size| size <= LARGEST_TRIAL_SIZE);
    sizes
}

/// A hang that needs sends to block is usually not met, so the run goes on to whatever lies beyond it.
fn is_fatal(fault: &Fault) -> bool {
    fault.gravity >= Gravity::Crash && fault.code != Code::BufferingDeadlock
}

/// `whole` is the search of the model for all inputs.
pub(super) fn try_inputs(program: &Program, main: MethodId, whole: &Search, sizes: &[u32]) -> Tried {
    let budget = whole.extra_budget();
    let Ok(mut trials) = Trials::of(program, main, &budget) else { return Tried::default() };
    let (plans, is_cut) = (trials.plans(sizes), |spent, allowed| spent >= allowed || budget.check().is_err());
    let mut reach = if plans.is_empty() { Reach::Whole } else { Reach::Nothing };
    let (mut done, mut states_left, mut is_deep_done) = (Vec::new(), STATES_OF_ALL_TRIALS, false);
    let (mut failing_size, mut n_stuck) = (u32::MAX, 0);
    for mut plan in plans {
        // Once a run has failed, only a smaller one is worth showing.
        plan.sizes.retain(|&size| size < failing_size);
        if plan.sizes.is_empty() {
            continue;
        }
        let Ok(model) = trials.model(&plan, Depth::Shallow, &budget) else { break };
        let (fingerprint, search) = (model.fingerprint(), whole.of_trial(model, &budget));
        // Where the trial has nothing to add to the model for all inputs, it only has to find out whether it is admitted.
        let sizes = if fingerprint == whole.model.fingerprint() { &plan.sizes[..1] } else { &plan.sizes };
        let (mut explorations, spent) = explore(&search, &plan, &trials, sizes, TRIAL_STATES.min(states_left));
        states_left = states_left.saturating_sub(spent);
        n_stuck = if explorations.iter().all(|own| own.is_decided()) { 0 } else { n_stuck + 1 };
        if reach == Reach::Nothing && !(explorations.is_empty() && is_cut(spent, TRIAL_STATES)) {
            reach = Reach::Whole;
        }
        let admitted = explorations.iter().filter(|own| !own.turned_away).map(|own| own.size);
        let admitted: Vec<_> = admitted.take(DEEP_TRIAL_SIZES).collect();
        // The first inputs that the program accepts are followed through its long loops too.
        if !admitted.is_empty()
            && explorations.iter().all(|own| own.faults.is_empty())
            && !std::mem::replace(&mut is_deep_done, true)
            && let Ok(model) = trials.model(&plan, Depth::Deep, &budget)
            && model.fingerprint() != fingerprint
        {
            let (deep, spent) = explore(&whole.of_trial(model, &budget), &plan, &trials, &admitted, DEEP_TRIAL_STATES);
            if deep.iter().any(|own| !own.faults.is_empty()) {
                explorations = deep;
            } else if deep.is_empty() && is_cut(spent, DEEP_TRIAL_STATES) {
                reach = Reach::Shallow;
            }
        }
        failing_size =
            explorations.iter().find(|own| own.faults.iter().any(is_fatal)).map_or(failing_size, |own| own.size);
        done.push(Trial { launch: Arc::new(Launch::of(program, main, plan)), explorations });
        if states_left == 0 || n_stuck == MOST_STUCK_TRIALS {
            break;
        }
    }
    Tried { trials: done, reach }
}

/// Goes through the sizes until `most` states are used up, and says how many it used.
fn explore(search: &Search, plan: &Plan, trials: &Trials, sizes: &[u32], most: u64) -> (Vec<Arc<Exploration>>, u64) {
    let counts = |fault: &Fault| {
        let mildest = if plan.reason == Reason::Tiny { Gravity::Hang } else { Gravity::Sloppy };
        let is_of_input = match fault.code {
            Code::Livelock => trials.has_endless_input,
            Code::Exception => trials.blames_file(plan, fault.span),
            _ => false,
        };
        fault.is_certain() && fault.gravity >= mildest && !is_of_input
    };
    let (mut explorations, mut states) = (Vec::new(), most);
    for &size in sizes {
        let mut exploration = search.within(size, states);
        // A run that ended at a fault which does not count says nothing of this size.
        let is_open = exploration.limit.is_some() || exploration.faults.iter().any(|own| is_fatal(own) && !counts(own));
        exploration.faults.retain(counts);
        states = states.saturating_sub(exploration.states + exploration.elements / ELEMENTS_PER_STATE);
        let is_last =
            states == 0 || exploration.limit.is_some() || size > LARGEST_SMALL_TRIAL && !exploration.faults.is_empty();
        explorations.extend((!is_open || !exploration.faults.is_empty()).then(|| Arc::new(exploration)));
        if is_last {
            break;
        }
    }
    (explorations, most - states)
}
