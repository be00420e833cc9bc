//! Facts that can be read off a model's text.

use std::collections::BTreeSet;

use portent_explore::MAX_SIZE;
use portent_futures::{ActionKind, Expr, ExprKind, Model, Process, Span};

/// Whether any of its actions involves another rank.
pub(super) fn communicates(model: &Model) -> bool {
    let is_local = |kind| {
        matches!(
            kind,
            ActionKind::Finalize
                | ActionKind::Abort
                | ActionKind::Reads
                | ActionKind::Writes
                | ActionKind::Renews
                | ActionKind::TakeCell
                | ActionKind::PutCell
                | ActionKind::Returns
                | ActionKind::Attach
                | ActionKind::Detach
        )
    };
    nodes(model).into_iter().filter_map(Process::as_action).any(|action| !is_local(action.kind))
}

pub(super) fn finalizes(model: &Model) -> bool {
    nodes(model).into_iter().filter_map(Process::as_action).any(|action| action.kind == ActionKind::Finalize)
}

/// The sizes next to the numbers that its conditions on the size name.
pub(super) fn named_sizes(model: &Model) -> BTreeSet<u32> {
    let mut sizes = BTreeSet::new();
    let exprs = nodes(model).into_iter().flat_map(Process::exprs).chain(&model.requires);
    for expr in exprs.filter(|expr| expr.any(|part| *part.kind == ExprKind::Size)) {
        expr.walk(&mut |part: &Expr| {
            let number =
                part.as_int().and_then(|number| u32::try_from(number).ok()).filter(|&number| number <= MAX_SIZE);
            sizes.extend(number.into_iter().flat_map(|number| [number, MAX_SIZE.min(number + 1)]));
        });
    }
    sizes
}

/// Its spans, in an order that models with one fingerprint share.
pub(super) fn places(model: &Model) -> Vec<Span> {
    let mut places = vec![model.name.span];
    places.extend(model.invariants.iter().flat_map(|invariant| [invariant.span, invariant.name.span]));
    places.extend(model.properties.iter().flat_map(|property| [property.span, property.name.span]));
    for node in nodes(model) {
        places.push(node.span);
        places.extend(node.as_action().into_iter().flat_map(|action| &action.calls));
    }
    places
}

fn nodes(model: &Model) -> Vec<&Process> {
    let mut nodes = Vec::new();
    let bodies = model.definitions.processes.values().map(|definition| &definition.body);
    for process in std::iter::once(&model.run).chain(bodies) {
        process.walk(&mut |node| nodes.push(node));
    }
    nodes
}
