//! Counts of collectives that are wrong whatever the untracked number in them is, short of 0.

use portent_futures::{ActionKind, BinaryOp, Code, Collective, Datatype, Expr, ExprKind, Report, Slot};

use super::Slicer;
use super::branches::test;
use crate::flow::{Flow, StepKind};
use crate::graph::{Origin, Site, Symbol};

impl Slicer<'_> {
    pub(super) fn check_untracked_counts(&mut self, site: &Site, rest: &mut Flow) {
        let ActionKind::Collective(kind, _) = site.action.kind else { return };
        if self.request.is_for_reading() || !site.is_on_world() {
            return;
        }
        let slip = self.count_of_one_rank(site, kind).or_else(|| self.count_of_all_blocks(site, kind));
        let Some((condition, message)) = slip.filter(|(condition, _)| self.analysis.is_cheap(condition)) else {
            return;
        };
        let values = vec![ExprKind::Rank.into()];
        let report = Report { code: Code::CollectiveMismatch, message, values, related: Vec::new(), fatal: true };
        let report = Flow::of(StepKind::Report(report), site.span).called_from(&site.callers);
        rest.steps.push_front(test(self.keep(&condition), report, Flow::default(), site.span, true));
    }

    /// One rank has read the count, and the others still have 0 for it.
    fn count_of_one_rank(&self, site: &Site, kind: Collective) -> Option<(Expr, String)> {
        use Collective::{Allgather, Allreduce, Alltoall, Bcast, Gather, Reduce, Scatter};
        let count = match kind {
            Scatter => site.receive_count()?,
            Bcast | Reduce | Allreduce | Gather | Allgather | Alltoall => site.action.value(Slot::Count)?,
            _ => return None,
        };
        let mut readers = Vec::new();
        let elsewhere = count.rewrite(&mut |part| match self.split_by_rank(&part) {
            Some((reader, own, others)) if self.analysis.is_untracked(own) => {
                readers.push(reader);
                others.clone()
            }
            _ => self.graph.simplify(part),
        });
        let reader = *readers.first()?;
        let is_slip = is_zero(&elsewhere) && readers.iter().all(|other| *other == reader);
        (is_slip && self.analysis.is_shared(site.context)).then(|| {
            let is_other = self.graph.binary(BinaryOp::NotEqual, &ExprKind::Rank.into(), &Expr::int(reader));
            let exists = self.graph.binary(BinaryOp::Greater, &ExprKind::Size.into(), &Expr::int(reader));
            let message = format!(
                "Rank {{0}} calls `{kind}` with a count of 0, as only rank {reader} has set the number that it comes \
                 from. The counts of a collective must match exactly, so broadcast that number first."
            );
            (self.graph.binary(BinaryOp::And, &is_other, &exists), message)
        })
    }

    /// For a value that one rank has and the others lack: that rank, its value, and theirs.
    fn split_by_rank<'e>(&'e self, value: &'e Expr) -> Option<(i64, &'e Expr, &'e Expr)> {
        let (condition, then, otherwise) = match (&*value.kind, Symbol::of(value).map(|symbol| &self.graph[symbol])) {
            (ExprKind::Conditional(condition, then, otherwise), _) => (condition, then, otherwise),
            (_, Some(merged)) if matches!(merged.origin, Origin::Merged) => {
                let ([then, otherwise], [guard]) = (&merged.values[..], &merged.controls[..]) else { return None };
                (self.graph[*guard].values.first()?, then, otherwise)
            }
            _ => return None,
        };
        let ExprKind::Binary(op, subject, rank) = &*condition.kind else { return None };
        let rank = rank.as_int().filter(|rank| *rank >= 0 && *subject.kind == ExprKind::Rank)?;
        match op {
            BinaryOp::Equal => Some((rank, then, otherwise)),
            BinaryOp::NotEqual => Some((rank, otherwise, then)),
            _ => None,
        }
    }

    /// One count is that of a rank's block, and the other that of all blocks together.
    fn count_of_all_blocks(&self, site: &Site, kind: Collective) -> Option<(Expr, String)> {
        use Collective::{Allgather, Alltoall, Gather, Scatter};
        let value = |slot| site.action.value(slot);
        let (sent, received, size) = (value(Slot::Count)?, value(Slot::RecvCount)?, ExprKind::Size.into());
        let is_plain = matches!(*value(Slot::Type)?.kind, ExprKind::Datatype(own) if own != Datatype::Derived);
        let is_open = is_plain && value(Slot::Type) == site.receive_type() && self.analysis.is_untracked(sent);
        if !is_open || !matches!(kind, Scatter | Gather | Allgather | Alltoall) {
            return None;
        }
        let is_total = |total: &Expr, block: &Expr| {
            self.graph.binary(BinaryOp::Divide, total, &size) == *block
                || [[block, &size], [&size, block]]
                    .iter()
                    .any(|[left, right]| self.graph.binary(BinaryOp::Multiply, left, right) == *total)
        };
        let (too_large, other) = match (is_total(sent, received), is_total(received, sent)) {
            (true, _) => ("send", "receive"),
            (_, true) => ("receive", "send"),
            _ => return None,
        };
        let has_others = self.graph.binary(BinaryOp::Greater, &size, &Expr::int(1));
        let is_root = value(Slot::Root).map(|root| self.graph.binary(BinaryOp::Equal, &ExprKind::Rank.into(), root));
        let message = format!(
            "Rank {{0}} calls `{kind}` with a {too_large} count that is `size` times its {other} count, so the call \
             fails or garbles the data. Both counts are what one rank gives or gets, so pass the {other} count twice."
        );
        Some((self.graph.binary(BinaryOp::And, &is_root.unwrap_or(Expr::bool(true)), &has_others), message))
    }
}

fn is_zero(count: &Expr) -> bool {
    match &*count.kind {
        ExprKind::Binary(BinaryOp::Multiply, left, right) => is_zero(left) || is_zero(right),
        ExprKind::Binary(BinaryOp::Divide, dividend, _) => is_zero(dividend),
        _ => count.as_int() == Some(0),
    }
}
