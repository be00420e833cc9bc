//! Finds the counter of a loop.

use portent_futures::{BinaryOp, Expr, ExprKind};

use crate::algebra::is_inner;
use crate::graph::{Counter, Graph, Node, Origin, Symbol};
use crate::skeleton::Label;

/// `first` is the first symbol of the loop with this label and body.
pub(super) fn find(graph: &Graph, label: Label, body: &[Node], first: Symbol) -> Option<Counter> {
    continuation_tests(graph, label, body).into_iter().find_map(|(test, comparison)| {
        let ExprKind::Binary(op, left, right) = &*comparison.kind else { return None };
        compared(graph, *op, left, right, first, test)
            .or_else(|| compared(graph, op.mirrored(), right, left, first, test))
    })
}

/// The conditions that must all hold for the loop with this label and body to go on, each with its position there.
pub(crate) fn continuation_tests(graph: &Graph, label: Label, body: &[Node]) -> Vec<(usize, Expr)> {
    let leaves = |side: &[Node]| matches!(side.last(), Some(Node::Jump(target, _)) if *target == label);
    let mut tests = Vec::new();
    for (position, node) in body.iter().enumerate() {
        let goes_on = match node {
            Node::If(branch) if leaves(&branch.otherwise) && !leaves(&branch.then) => branch.condition.clone(),
            Node::If(branch) if leaves(&branch.then) && !leaves(&branch.otherwise) => graph.not(&branch.condition),
            _ => continue,
        };
        tests.extend(goes_on.conjuncts().into_iter().map(|conjunct| (position, conjunct.clone())));
    }
    tests
}

/// A counter that is multiplied by an even number overflows to 0 within 64 rounds, and stays there. Terms do not
/// overflow, so it is sent there as soon as it has stepped over a positive bound that it had to hit.
pub(super) fn overflow_to_zero(graph: &mut Graph, counter: &Counter) {
    let (own, next) = (counter.symbol.expr(), graph[counter.symbol].values[1].clone());
    let is_even = match &*next.kind {
        ExprKind::Binary(BinaryOp::Multiply, ..) => {
            next.children().any(|factor| factor.as_int().is_some_and(|n| n % 2 == 0))
        }
        kind => matches!(kind, ExprKind::Binary(BinaryOp::ShiftLeft, ..)),
    };
    if counter.must_hit_bound && counter.step.is_none() && is_even {
        let [is_positive, is_passed] = [(&Expr::int(0), &counter.bound), (&counter.bound, &own)]
            .map(|(low, high)| graph.binary(BinaryOp::Less, low, high));
        let has_missed = graph.binary(BinaryOp::And, &is_positive, &is_passed);
        graph[counter.symbol].values[1] = graph.conditional(&has_missed, Expr::int(0), next);
    }
}

fn compared(graph: &Graph, op: BinaryOp, subject: &Expr, limit: &Expr, first: Symbol, test: usize) -> Option<Counter> {
    let (symbol, limit) = match &*subject.kind {
        ExprKind::Binary(BinaryOp::Add, counter, shift) => {
            (Symbol::of(counter)?, graph.binary(BinaryOp::Subtract, limit, shift))
        }
        ExprKind::Binary(BinaryOp::Subtract, counter, shift) => {
            (Symbol::of(counter)?, graph.binary(BinaryOp::Add, limit, shift))
        }
        _ => (Symbol::of(subject)?, limit.clone()),
    };
    let (Origin::Carried, [start, next]) = (&graph[symbol].origin, graph[symbol].values.as_slice()) else {
        return None;
    };
    if symbol < first || is_inner(&limit, first) {
        return None;
    }
    let is_int = graph[symbol].ty == portent_futures::Type::Int;
    let bound = match op {
        BinaryOp::LessEqual if is_int => graph.binary(BinaryOp::Add, &limit, &Expr::int(1)),
        BinaryOp::GreaterEqual if is_int => graph.binary(BinaryOp::Subtract, &limit, &Expr::int(1)),
        BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual | BinaryOp::NotEqual => limit,
        _ => return None,
    };
    let own = symbol.expr();
    let step = match &*next.kind {
        ExprKind::Binary(BinaryOp::Add, left, right) if *left == own => Some(right.clone()),
        ExprKind::Binary(BinaryOp::Multiply, left, right) if *right == own && left.as_int()? > 1 => None,
        ExprKind::Binary(BinaryOp::Multiply | BinaryOp::Divide, left, right) if *left == own && right.as_int()? > 1 => {
            None
        }
        ExprKind::Binary(BinaryOp::ShiftLeft | BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned, left, right)
            if *left == own && right.as_int()? > 0 =>
        {
            None
        }
        _ => Some(graph.binary(BinaryOp::Subtract, next, &own)),
    };
    let is_steady = step.as_ref().is_none_or(|step| !is_inner(step, first));
    let must_hit_bound = op == BinaryOp::NotEqual;
    is_steady.then(|| Counter { symbol, first: start.clone(), bound, step, test, must_hit_bound })
}
