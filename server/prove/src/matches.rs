//! Carrying what proofs learnt about declared actions over to a model.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use portent_futures::{
    Action, Arg, Datatype, Expr, ExprKind, Model, Process, ProcessDefinition, ProcessKind, Slot, Span,
};

use crate::{Match, Proof};

/// The model with each declared action pointing at its Java calls, and with the datatype and count that those agree on.
/// `proofs` must be those of all contracts that the model relies on.
pub fn with_matches(model: &Model, proofs: &[&Proof]) -> Model {
    let mut by_action: BTreeMap<Span, Vec<&Match>> = BTreeMap::new();
    for found in proofs.iter().flat_map(|proof| &proof.matches) {
        by_action.entry(found.action).or_default().push(found);
    }
    let enrich = |process: &Process| process.rewrite(&mut |node| with_doubles(enriched(node, &by_action)));
    let mut definitions = model.reached_definitions();
    for definition in definitions.processes.values_mut() {
        *definition = Arc::new(ProcessDefinition { body: enrich(&definition.body), ..(**definition).clone() });
    }
    Model { definitions: Arc::new(definitions), run: enrich(&model.run), ..model.clone() }
}

fn enriched(process: Process, by_action: &BTreeMap<Span, Vec<&Match>>) -> Process {
    let Some(action) = process.as_action().filter(|action| action.calls.is_empty()) else { return process };
    let calls = java_calls(process.span, by_action);
    let Some(first) = calls.first() else { return process };
    let mut action = action.clone();
    for (slot, value) in &first.details {
        let is_agreed = calls.iter().all(|call| call.details.iter().any(|(own, same)| own == slot && same == value));
        if is_agreed && action.arg(*slot).is_none_or(|arg| *arg == Arg::Ignore) {
            action.args.retain(|(own, _)| own != slot);
            action.args.push((*slot, Arg::Value(value.clone())));
        }
    }
    action.calls = calls.iter().map(|found| found.call).collect::<BTreeSet<_>>().into_iter().collect();
    Process::new(ProcessKind::Action(action), process.span)
}

/// A future does not say that a payload is a double, and the explorer takes one that is compared with an int for an int.
fn with_doubles(process: Process) -> Process {
    let ProcessKind::Sequence(items) = &*process.kind else { return process };
    let is_floating = |ty: &Expr| matches!(*ty.kind, ExprKind::Datatype(Datatype::Double | Datatype::Float));
    let actions = items.iter().filter_map(Process::as_action);
    let floating = actions.filter(|own| own.value(Slot::RecvType).or(own.value(Slot::Type)).is_some_and(is_floating));
    let payloads = floating.flat_map(Action::binders).filter(|(slot, _)| matches!(slot, Slot::Value | Slot::Result));
    let doubles: Vec<_> = payloads.map(|(_, binder)| &binder.name).collect();
    let is_double = |side: &Expr| side.as_var().is_some_and(|name| doubles.contains(&name));
    let mut widen = |expr: Expr| match &*expr.kind {
        ExprKind::Binary(op, ..) if op.is_comparison() && expr.children().any(is_double) => {
            expr.map_children(|side| side.as_int().map_or(side.clone(), |own| Expr::double(own as f64)))
        }
        _ => expr,
    };
    if doubles.is_empty() { process } else { process.rewrite_exprs(&mut |expr| expr.rewrite(&mut widen)) }
}

/// Follows delegations from contract to contract.
fn java_calls<'m>(action: Span, by_action: &BTreeMap<Span, Vec<&'m Match>>) -> Vec<&'m Match> {
    let (mut calls, mut seen, mut pending) = (Vec::new(), BTreeSet::from([action]), vec![action]);
    while let Some(action) = pending.pop() {
        for found in by_action.get(&action).into_iter().flatten() {
            if !found.is_delegated {
                calls.push(*found);
            } else if seen.insert(found.call) {
                pending.push(found.call);
            }
        }
    }
    calls
}
