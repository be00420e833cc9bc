//! Values that are not tracked. They travel as [`UNTRACKED`], and a run that looks at one ends as `undecided`.

use portent_futures::terms::{all, conditional, differ, not, or};
use portent_futures::{BinaryOp, Code, Expr, ExprKind, Span};

use super::{Lowered, Lowering, refuse};
use crate::program::{Fault, Sort, Step, UNTRACKED};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    #[default]
    Tracked,
    /// Depends on what was sent.
    Doubtful,
    /// An int with no range, or an opaque value, on some path at least.
    Untracked,
}

impl Lowering<'_> {
    /// An expression whose value steers the run.
    pub fn inspected(&mut self, expr: &Expr, sort: Sort) -> Lowered<Expr> {
        let lowered = self.scalar(expr, sort)?;
        self.require_tracked(&lowered, expr.span)?;
        Ok(lowered)
    }

    pub fn require_tracked(&mut self, lowered: &Expr, span: Span) -> Lowered<()> {
        if self.trust(lowered) == Trust::Untracked {
            return refuse(
                span,
                "a choice that depends on untracked data (`opaque`, or a `sum` or input with no range)",
            );
        }
        self.emit(Step::Check(self.is_tracked(lowered), Fault::Finding(Code::Undecided)));
        Ok(())
    }

    /// An int that is only passed on.
    pub fn carried(&mut self, expr: &Expr) -> Lowered<(Expr, Trust)> {
        let lowered = self.scalar(expr, Sort::Int)?;
        let trust = self.trust(&lowered);
        let is_bare = lowered.as_var().is_some();
        Ok((
            if is_bare { lowered } else { conditional(&self.is_tracked(&lowered), &lowered, &Expr::var(UNTRACKED)) },
            trust,
        ))
    }

    fn trust(&self, lowered: &Expr) -> Trust {
        let of = |name: &str| {
            if name == UNTRACKED { Trust::Untracked } else { self.frame.trust.get(name).copied().unwrap_or_default() }
        };
        lowered.free_variables().iter().map(|name| of(name)).max().unwrap_or_default()
    }

    /// Whether evaluating it, with short circuits, looks at tracked values only.
    fn is_tracked(&self, lowered: &Expr) -> Expr {
        if self.trust(lowered) == Trust::Tracked {
            return Expr::bool(true);
        }
        let unless = |skipped: &Expr, part: &Expr| or(skipped, &self.is_tracked(part));
        match &*lowered.kind {
            ExprKind::Var(name) if &**name == UNTRACKED => Expr::bool(false),
            ExprKind::Var(_) => differ(lowered, &Expr::var(UNTRACKED)),
            ExprKind::Binary(BinaryOp::And, left, right) => all([self.is_tracked(left), unless(&not(left), right)]),
            ExprKind::Binary(BinaryOp::Or, left, right) => all([self.is_tracked(left), unless(left, right)]),
            ExprKind::Conditional(condition, then, otherwise) => {
                all([self.is_tracked(condition), unless(&not(condition), then), unless(condition, otherwise)])
            }
            _ => all(lowered.children().map(|part| self.is_tracked(part))),
        }
    }
}
