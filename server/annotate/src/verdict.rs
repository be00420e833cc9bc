//! A written future says less than the inferred model, and must not turn a clean program into a suspect one.

use std::sync::Arc;

use portent_explore::{Gravity, Options, compile, explore};
use portent_futures::{Action, ActionKind, Budget, Model, Process, ProcessKind};
use portent_java::{MethodId, Program};

use crate::plan::Plan;
use crate::thresholds::MOST_STATES;

const SIZES: [u32; 3] = [2, 3, 4];

/// Whether the model has no fault and no gap at small sizes, as far as a short search shows.
pub(crate) fn is_clean(model: &Model, budget: &Budget) -> bool {
    let (compiled, options) =
        (compile(model), Options { budget: budget.clone(), max_states: MOST_STATES, ..Options::default() });
    SIZES.into_iter().map(|size| explore(&compiled, size, &options)).all(|exploration| {
        exploration.undecided.is_empty() && exploration.faults.iter().all(|fault| fault.gravity == Gravity::Remark)
    })
}

/// The model that `main` has once the plan is written.
pub(crate) fn as_planned(program: &Program, plan: &Plan, main: MethodId, inferred: &Model) -> Model {
    let mut definitions = (**program.definitions()).clone();
    definitions
        .processes
        .extend(plan.processes.iter().map(|(_, process)| (process.name.name.clone(), process.clone())));
    let finalize = ProcessKind::Action(Action::new(ActionKind::Finalize)).into();
    let run = Process::sequence([plan.futures[&main].clone(), finalize]);
    Model { definitions: Arc::new(definitions), run, ..inferred.clone() }
}
