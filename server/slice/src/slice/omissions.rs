//! The assumptions that stand in the verdict for what slicing leaves out.

use std::collections::BTreeSet;

use portent_futures::{Assumption, AssumptionKind, Expr, Span};

use super::Slicer;
use crate::algebra::for_each_symbol;
use crate::graph::{Check, Node, Origin, Symbol, walk};
use crate::termination;

impl Slicer<'_> {
    /// Leaves out a check that needs `value`, which is not cheap. The verdict says so, and why.
    pub(super) fn omit(&mut self, mut assumption: Assumption, value: &Expr) {
        assumption.message += &match self.guess_behind(value) {
            Some(what) => format!(" (this depends on {what})"),
            None => " (this would take too long to check)".to_owned(),
        };
        self.slice.assumptions.record(assumption);
    }

    pub(super) fn omit_check(&mut self, check: &Check) {
        if let Some(assumption) = check.if_skipped.clone().filter(|_| !self.analysis.signs.refute(&check.condition)) {
            self.omit(assumption, &check.condition);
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
        let (mut seen, mut pending) = (self.used.clone(), Vec::from_iter(self.used.iter().copied()));
        while let Some(symbol) = pending.pop() {
            let (definition, is_shared) = (&self.graph[symbol], self.analysis.is_shared(symbol));
            let applies = |own: &&Assumption| is_shared || own.kind != AssumptionKind::RanksAgree;
            if let Some(own) = definition.assumption.as_deref().filter(applies) {
                self.slice.assumptions.record(own.clone());
            }
            if is_shared {
                let mut inputs = definition.controls.clone();
                definition.values.iter().for_each(|value| for_each_symbol(value, |input| inputs.push(input)));
                pending.extend(inputs.into_iter().filter(|&input| seen.insert(input)));
            }
        }
    }

    /// The nearest untracked value that `value` is computed from, here or on a rank that sent it, in the user's words.
    fn guess_behind(&self, value: &Expr) -> Option<&str> {
        let (mut queue, mut seen) = (Vec::<Symbol>::new(), BTreeSet::new());
        for_each_symbol(value, |symbol| queue.push(symbol));
        let mut next = 0;
        while let Some(&symbol) = queue.get(next) {
            next += 1;
            if !seen.insert(symbol) || !self.analysis.is_untracked(&symbol.expr()) {
                continue;
            }
            let definition = &self.graph[symbol];
            if let Origin::Guess(guess) = &definition.origin {
                return Some(&guess.what);
            }
            let sources = self.analysis.matching.sources(self.graph, symbol);
            for input in definition.values.iter().chain(sources.iter().flatten()) {
                for_each_symbol(input, |symbol| queue.push(symbol));
            }
            queue.extend(&definition.controls);
        }
        None
    }
}

pub(super) fn free_buffer(span: Span) -> Assumption {
    Assumption::new(AssumptionKind::FreeBuffer, span, "no pending request uses the elements that this code does")
}
