//! The assumptions that stand in the verdict for what slicing leaves out.

use portent_futures::{Assumption, AssumptionKind, Expr, reachable};

use super::Slicer;
use crate::algebra::symbols_in;
use crate::graph::{Check, Node, Symbol, walk};
use crate::obligations::Doubt;
use crate::termination;

impl Slicer<'_> {
    /// Leaves out a check that needs `value`, which is not cheap.
    pub(super) fn omit(&mut self, assumption: Assumption, value: &Expr) {
        self.slice.assumptions.record(self.analysis.with_cause(self.graph, assumption, value));
    }

    /// As [`Slicer::omit`], for a check that arithmetic may yet settle.
    pub(super) fn omit_in_doubt(&mut self, (assumption, doubt): (Assumption, Option<Doubt>), value: &Expr) {
        match doubt {
            Some(doubt) => self.slice.doubts.push((self.analysis.with_cause(self.graph, assumption, value), doubt)),
            None => self.omit(assumption, value),
        }
    }

    pub(super) fn omit_check(&mut self, check: &Check) {
        if let Some(skipped) = if_skipped(check).filter(|_| !self.analysis.signs.refute(&check.condition)) {
            self.omit_in_doubt(skipped, &check.condition);
        }
    }

    /// Leaves out a silent loop or recursion, with all those inside it.
    pub(super) fn omit_rounds(&mut self, node: &Node) {
        walk(std::slice::from_ref(node), &mut |inner| {
            if let Some(assumption) = termination::assumption(self.graph, self.analysis, inner) {
                self.slice.assumptions.record(assumption);
            }
        });
    }

    /// Records what the front end took on trust of the values that the slice uses. Ranks agree on a value only if they
    /// agree on all that it is computed from, so the assumptions of those values count too.
    pub(super) fn record_assumed_values(&mut self) {
        let (graph, analysis) = (self.graph, self.analysis);
        let inputs = |&symbol: &Symbol| match analysis.is_shared(symbol) {
            true => [&graph[symbol].controls[..], &symbols_in(&graph[symbol].values)].concat(),
            false => Vec::new(),
        };
        for symbol in reachable(self.used.clone(), inputs) {
            let applies = |own: &&Assumption| analysis.is_shared(symbol) || own.kind != AssumptionKind::RanksAgree;
            if let Some(own) = graph[symbol].assumption.as_deref().filter(applies) {
                self.slice.assumptions.record(own.clone());
            }
        }
    }
}

pub(super) fn if_skipped(check: &Check) -> Option<(Assumption, Option<Doubt>)> {
    Some((check.if_skipped.clone()?, Some(Doubt::Fails(check.path, check.condition.clone()))))
}
