//! Counts and checks that need no more of the program's input than the outcomes of a few tests.
//!
//! The search does not guess for the sake of a count or a check. So each such test stands before them as a branch of its
//! own, after which the run knows the outcome.

use portent_futures::{ActionKind, BinaryOp, Expr, Slot, Span};

use super::Slicer;
use super::branches::test;
use crate::analyse::may_meet;
use crate::flow::{Flow, StepKind};
use crate::graph::Site;

/// What a model has of a check.
pub(super) struct Kept {
    pub condition: Expr,
    /// To be decided first.
    pub flags: Vec<Expr>,
    /// Otherwise the check may also fail where `condition` is false.
    pub is_exact: bool,
}

impl Slicer<'_> {
    pub(super) fn decide(&mut self, flags: &[Expr], span: Span, rest: &mut Flow) {
        for flag in flags.iter().rev() {
            rest.steps.push_front(test(self.keep(flag), Flow::of(StepKind::Tau, span), Flow::default(), span, true));
        }
    }

    /// A fault that happens whatever a count is, short of 0, does not depend on that count. A null buffer is one.
    pub(super) fn kept_of(&self, condition: &Expr) -> Option<Kept> {
        let (graph, analysis) = (self.graph, self.analysis);
        if let Some(flags) = analysis.flags_of(graph, condition) {
            return Some(Kept { condition: condition.clone(), flags, is_exact: true });
        }
        let both = |all: Expr, next: &Expr| graph.binary(BinaryOp::And, &all, next);
        let (known, open): (Vec<_>, Vec<_>) =
            condition.conjuncts().into_iter().partition(|own| analysis.is_kept(graph, own));
        let factors =
            open.iter().map(|own| analysis.positive_factors(graph, own)).collect::<Option<Vec<_>>>()?.concat();
        let known = known.into_iter().fold(Expr::bool(true), both);
        let mut flags = analysis.flags_of(graph, &known)?;
        let condition = factors.iter().fold(known, both);
        flags.push(condition.clone());
        Some(Kept { condition, flags, is_exact: factors.len() == open.len() })
    }

    /// The tests to decide before a count or a datatype, if the model is to have it.
    pub(super) fn flags_of_detail(&self, site: &Site, slot: Slot) -> Option<Vec<Expr>> {
        let (graph, analysis) = (self.graph, self.analysis);
        let value = site.action.value(slot).filter(|_| !self.request.is_for_reading())?;
        analysis.flags_of(graph, value).or_else(|| {
            // No message but an empty one fits a receive without room.
            let mut receivers = graph.sites.iter().filter(|other| may_meet(site, other)).peekable();
            let is_unwanted = slot == Slot::Count
                && matches!(site.action.kind, ActionKind::Send(..))
                && receivers.peek().is_some()
                && receivers.all(|other| other.receive_count().and_then(Expr::as_int) == Some(0));
            let is_positive = graph.binary(BinaryOp::Less, &Expr::int(0), value);
            analysis.positive_factors(graph, &is_positive).filter(|_| is_unwanted)
        })
    }
}
