//! The future that remains at each statement of a method, whether declared or inferred.

use std::sync::Arc;

use portent_futures::{Budget, Definition, Name, Printer, Process, ProcessKind, Span, parse_file};
use portent_infer::InferredFutures;
use portent_java::MethodId;
use portent_prove::Proof;

use crate::Snapshot;
use crate::contracts::{Proofs, declared_future};
use crate::workers::lock;

pub(super) enum Futures {
    Declared(Arc<Proof>),
    Inferred(Arc<InferredFutures>),
}

impl Snapshot {
    /// Whether the method communicates, and does not declare how.
    pub(crate) fn lacks_future(&self, method: MethodId, budget: &Budget) -> bool {
        matches!(self.futures(method, budget), Some(Futures::Inferred(_)))
    }

    /// `None` for a method that does not communicate, or whose future cannot be inferred.
    pub(super) fn futures(&self, method: MethodId, budget: &Budget) -> Option<Futures> {
        let program = self.program();
        if program.contract(method).is_some_and(|contract| declared_future(&contract.requires).is_some()) {
            return Some(Futures::Declared(Proofs::new(self).of(method, budget)));
        }
        if let Some(known) = lock(&self.memo().inferred).get(&method) {
            return known.clone().map(Futures::Inferred);
        }
        let inferred = program
            .may_communicate(method)
            .then(|| portent_infer::infer_futures(program, method, budget).ok())
            .flatten();
        let inferred = inferred.filter(has_action).map(Arc::new);
        if budget.check().is_ok() {
            lock(&self.memo().inferred).insert(method, inferred.clone());
        }
        inferred.map(Futures::Inferred)
    }
}

/// Java that merely calls a missing class has a future too, but it is none of our business.
fn has_action(inferred: &InferredFutures) -> bool {
    let is_foreign = |name| !inferred.definitions.processes.contains_key(name);
    let mut bodies =
        inferred.definitions.processes.values().map(|definition| &definition.body).chain([&inferred.future]);
    bodies.any(|body| {
        body.any(&mut |node| match &*node.kind {
            ProcessKind::Call(callee, _) => is_foreign(&callee.name),
            kind => matches!(kind, ProcessKind::Action(_)),
        })
    })
}

impl Futures {
    /// In the order of the text.
    pub(super) fn statements(&self) -> Vec<Span> {
        match self {
            Futures::Declared(proof) => proof.remaining.iter().map(|remaining| remaining.statement).collect(),
            Futures::Inferred(inferred) => inferred.remaining.iter().map(|(statement, _)| *statement).collect(),
        }
    }

    /// What remains before the statement at `index`, ending in `F`.
    pub(super) fn before(&self, index: usize) -> String {
        match self {
            Futures::Declared(proof) => proof.remaining[index].future.clone(),
            Futures::Inferred(inferred) => Printer::ONE_LINE.before_rest(&inferred.remaining[index].1),
        }
    }
}

/// The processes that an inferred future calls, the user's own among them.
pub(super) fn called(inferred: &InferredFutures) -> Vec<Name> {
    let bodies = inferred.definitions.processes.values().map(|definition| &definition.body);
    bodies.chain([&inferred.future]).flat_map(Process::references).collect()
}

/// A remaining future that the prover has printed, without the caller's `F`. `None` if it was printed only in part.
pub(super) fn read_back(text: &str) -> Option<Process> {
    let cases: Option<Vec<_>> =
        text.split("\n+ ").map(|case| Some(format!("({}skip)", case.strip_suffix('F')?))).collect();
    let parsed = parse_file(Span::NONE.file, &format!("process Remaining() = {};", cases?.join(" + ")));
    match &parsed.declarations.first().filter(|own| !own.is_broken)?.definition {
        Definition::Process(definition) => Some(definition.body.clone()),
        Definition::Function(_) => None,
    }
}
