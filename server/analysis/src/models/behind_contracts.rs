//! Call stacks for the steps that a contract stands for. A declared future says which MPI call a step is, but not how
//! the rank came to it.

use std::collections::HashMap;

use portent_explore::{ChoiceKind, Step, StepKind, Trace};
use portent_futures::Span;
use portent_java::{MethodId, Part, Program};

use super::evidence::Evidence;

/// A rank gets the stacks of a run of the `plain` model, which ignores contracts, in which it makes the same calls.
/// Failing that, a stack goes as far up as each method is called from one place only.
pub(super) fn add_stacks(program: &Program, entry: MethodId, trace: &mut Trace, plain: Option<&Evidence>) {
    let explorations = plain.into_iter().flat_map(|own| &own.explorations).filter(|own| own.size == trace.size);
    let runs: Vec<&Trace> = explorations.flat_map(|own| &own.faults).map(|fault| &fault.trace).collect();
    for rank in 0..trace.size {
        let Some(twins) = runs.iter().find_map(|run| twins(trace, run, rank)) else { continue };
        for (position, twin) in twins {
            let step = &mut trace.steps[position];
            if step.callers.is_empty() && step.span == twin.span {
                step.callers.clone_from(&twin.callers);
            }
        }
    }
    let (callers, mut stacks) = (callers_from(program, entry), HashMap::new());
    for step in trace.steps.iter_mut().filter(|step| step.callers.is_empty() && is_call(step)) {
        step.callers = stacks.entry(step.span).or_insert_with(|| only_stack(program, &callers, step.span)).clone();
    }
}

/// For each call of the rank, its position in `trace` and the same call in `run`. `None` unless `run` has them all.
fn twins<'a>(trace: &Trace, run: &'a Trace, rank: u32) -> Option<Vec<(usize, &'a Step)>> {
    let is_open = |step: &Step| {
        let kind = step.choice.as_ref().map(|choice| choice.kind);
        step.rank == rank && matches!(kind, Some(ChoiceKind::Assumption | ChoiceKind::Branch))
    };
    // One model may show a payload that the other does not. Without a guess, the same call still has the same arguments.
    let is_determined = !trace.steps.iter().chain(&run.steps).any(is_open);
    let is_same = |own: &Step, other: &Step| {
        (own.kind, own.peer) == (other.kind, other.peer)
            && (own.action == other.action || (is_determined && own.span == other.span))
    };
    let counts = |step: &Step| step.kind == StepKind::Elided || (step.rank == rank && is_call(step));
    let mut others = run.steps.iter().filter(|step| counts(step));
    // Steps that are left out may not be equally many, so those after them get no twins.
    let own = trace.steps.iter().enumerate().filter(|(_, step)| counts(step)).take_while(|(_, step)| is_call(step));
    own.map(|(position, step)| Some((position, others.next().filter(|other| is_same(step, other))?))).collect()
}

fn is_call(step: &Step) -> bool {
    !matches!(step.kind, StepKind::Local | StepKind::Elided)
}

/// For each method that `entry` may run, its callers, once for each place that calls it.
fn callers_from(program: &Program, entry: MethodId) -> HashMap<MethodId, Vec<MethodId>> {
    let mut callers: HashMap<MethodId, Vec<MethodId>> = HashMap::new();
    for caller in program.may_run(vec![entry]) {
        program.callees(caller).into_iter().for_each(|callee| callers.entry(callee).or_default().push(caller));
    }
    // A run starts there, whoever else calls it.
    callers.remove(&entry);
    callers
}

fn only_stack(program: &Program, callers: &HashMap<MethodId, Vec<MethodId>>, call: Span) -> Vec<Span> {
    let only_call = |span: &Span| {
        let method = program.method_at(span.file, span.start)?;
        let &[caller] = &callers.get(&method)?[..] else { return None };
        let mut found = None;
        Part::Stmt(&program.body(caller)?.block).for_each_expr(|expr| {
            found = found.or(program.invoked(expr).contains(&method).then_some(expr.span));
        });
        found
    };
    std::iter::successors(Some(call), only_call).skip(1).take(callers.len()).collect()
}
