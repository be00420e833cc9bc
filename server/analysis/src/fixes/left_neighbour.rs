//! `(rank - 1) % size` is -1 at rank 0, because Java's `%` keeps the sign.

use portent_futures::{BinaryOp, Code, Finding};
use portent_java::{Expr, ExprKind, Part, Stmt, StmtKind};
use portent_mpi::Role;

use super::call_site::CallSite;
use super::{Edit, Mend};

pub(super) fn mend(finding: &Finding, site: &CallSite) -> Option<Mend> {
    // In Open MPI a source of -1 is a wildcard, so the mistake may show as a hang or a race.
    if !matches!(finding.code, Code::InvalidRank | Code::FutureMismatch | Code::Deadlock | Code::MessageRace) {
        return None;
    }
    let peers = [Role::Source, Role::Dest].into_iter().filter_map(|role| site.call.arg(role));
    peers.flat_map(|peer| values(peer, site)).find_map(|value| wrapped(value, site))
}

/// The peer itself, and what is stored in it if it is a variable.
fn values<'a>(peer: &'a Expr, site: &CallSite<'a>) -> Vec<&'a Expr> {
    let is_peer = |target: &Expr| match (&target.kind, &peer.kind) {
        (ExprKind::Local(one), ExprKind::Local(other)) => one == other,
        (ExprKind::Field(_, one), ExprKind::Field(_, other)) => one == other,
        _ => false,
    };
    let mut values = vec![peer];
    Part::Stmt(&site.body.block).walk(&mut |part| {
        match part {
            Part::Stmt(Stmt { kind: StmtKind::Declare(local, Some(value)), .. }) if matches!(peer.kind, ExprKind::Local(own) if own == *local) => values.push(value),
            Part::Expr(Expr { kind: ExprKind::Assign { target, op: None, value, .. }, .. }) if is_peer(target) => values.push(value),
            _ => {}
        }
        true
    });
    values
}

fn wrapped(value: &Expr, site: &CallSite) -> Option<Mend> {
    let ExprKind::Binary(BinaryOp::Remainder, difference, modulus) = &value.kind else { return None };
    let ExprKind::Binary(BinaryOp::Subtract, from, step) = &difference.kind else { return None };
    let is_simple = |expr: &Expr| {
        matches!(expr.kind, ExprKind::Int(_) | ExprKind::Local(_) | ExprKind::Field(..) | ExprKind::Mpi(_))
    };
    if ![from, step, modulus].into_iter().all(|operand| is_simple(operand)) {
        return None;
    }
    let [from, step_text, modulus] = [from, step, modulus].map(|operand| site.text(operand.span));
    let title = format!("Wrap round: ({from} - {step_text} + {modulus}) % {modulus}");
    Some((title, vec![Edit::insert(difference.span.file, difference.span.end, format!(" + {modulus}"))]))
}
