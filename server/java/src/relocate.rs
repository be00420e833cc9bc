//! Moves a lowered body to where its unchanged text now stands.

use portent_futures::Span;

use crate::visit::PartMut;
use crate::{Body, ExprKind, StmtKind};

/// Each span of the body lies in one of `before`, and goes to the same place in its partner in `after`.
pub(crate) fn moved(body: &Body, before: &[Span], after: &[Span]) -> Body {
    let mut body = body.clone();
    if before == after {
        return body;
    }
    let shift = |span: &mut Span| {
        if let Some((from, to)) = before.iter().zip(after).find(|(from, _)| from.contains(*span)) {
            (span.start, span.end) = (span.start - from.start + to.start, span.end - from.start + to.start);
        }
    };
    for local in &mut body.locals {
        shift(&mut local.span);
        shift(&mut local.scope);
    }
    PartMut::Stmt(&mut body.block).walk(&mut |part| match part {
        PartMut::Stmt(statement) => {
            shift(&mut statement.span);
            match &mut statement.kind {
                StmtKind::Assert(clause) | StmtKind::Assume(clause) => shift(&mut clause.span),
                StmtKind::Loop(repeat) => repeat.invariants.iter_mut().for_each(|clause| shift(&mut clause.span)),
                StmtKind::Unsupported(undecided) => shift(&mut undecided.span),
                _ => {}
            }
        }
        PartMut::Expr(expression) => {
            shift(&mut expression.span);
            if let ExprKind::Unsupported(undecided) = &mut expression.kind {
                shift(&mut undecided.span);
            }
        }
    });
    body
}
