//! Choices of the platform of which a model holds only a few outcomes. A verdict on such a model states that bound.

use portent_futures::{Expr, ExprKind, Model, Process, ProcessKind};

pub(crate) struct Sample {
    /// What the model calls the guess.
    pub what: &'static str,
    bound: &'static str,
}

pub(crate) const PLACEMENT: Sample = Sample {
    what: "whether all ranks share a node",
    bound: "`splitType` finding all ranks on one node, two on each, or one on each",
};

pub(crate) const ORDER: Sample = Sample {
    what: "the order of a hash table",
    bound: "a hash table whose order is not known being in one order or its reverse",
};

/// The bounds, as phrases, of the samples that steer the model's communication. With any, it cannot be proved.
pub fn sampling_bounds(model: &Model) -> Vec<String> {
    let bodies = || model.definitions.processes.values().map(|process| &process.body).chain([&model.run]);
    let is_used = |sample: &Sample| bodies().any(|body| body.any(&mut |process| guesses(process, sample.what)));
    [PLACEMENT, ORDER].into_iter().filter(is_used).map(|sample| sample.bound.to_owned()).collect()
}

fn guesses(process: &Process, what: &str) -> bool {
    let is_it = |part: &Expr| matches!(&*part.kind, ExprKind::Opaque(name, _) if **name == *what);
    matches!(&*process.kind, ProcessKind::Sum(sum) if sum.untracked.as_deref() == Some(what))
        || process.exprs().into_iter().any(|expr| expr.any(is_it))
}
