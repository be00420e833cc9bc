//! Whether comparisons of ints imply another: by a split into cases, and Fourier-Motzkin elimination in each.

use portent_futures::BinaryOp::{
    self, Add, And, Divide, Equal, Greater, GreaterEqual, Less, LessEqual, Multiply, NotEqual, Or, Remainder,
    ShiftLeft, ShiftRight, ShiftRightUnsigned, Subtract,
};
use portent_futures::{Builtin, Expr, ExprKind, Linear};

use crate::analyse::{Sign, Signs};
use crate::graph::Graph;
use crate::thresholds::{MOST_INEQUALITIES, MOST_RANKED_BRANCHES};

/// False where it cannot tell. The goal is a comparison of ints.
pub(crate) fn implies(graph: &Graph, signs: &Signs, facts: &[Expr], goal: &Expr) -> bool {
    let goal = goal.rewrite(&mut expand);
    let mut facts: Vec<Expr> = facts.iter().map(|fact| fact.rewrite(&mut expand)).collect();
    goal.walk(&mut |part| facts.extend(definition(part).filter(|_| graph.is_int(part))));
    facts.push(graph.not(&goal));
    is_contradictory(graph, signs, &facts, MOST_RANKED_BRANCHES)
}

fn is_contradictory(graph: &Graph, signs: &Signs, facts: &[Expr], n_splits: u32) -> bool {
    let facts: Vec<&Expr> = facts.iter().flat_map(Expr::conjuncts).collect();
    let inequalities = facts.iter().filter_map(|fact| inequalities(graph, fact)).flatten().collect();
    if facts.iter().any(|fact| fact.as_bool() == Some(false)) || has_no_solution(signs, inequalities) {
        return true;
    }
    let refutes = |facts: Vec<Expr>| n_splits > 0 && is_contradictory(graph, signs, &facts, n_splits - 1);
    if let Some(condition) = facts.iter().rev().find_map(|fact| innermost_condition(fact)) {
        return [(true, condition.clone()), (false, graph.not(condition))].into_iter().all(|(holds, known)| {
            let mut decide = |part: Expr| match &*part.kind {
                ExprKind::Conditional(own, then, otherwise) if own == condition => {
                    if holds { then } else { otherwise }.clone()
                }
                _ => expand(part),
            };
            refutes([known].into_iter().chain(facts.iter().map(|fact| fact.rewrite(&mut decide))).collect())
        });
    }
    let cases = |(position, fact): (usize, &&Expr)| match &*fact.kind {
        ExprKind::Binary(Or, left, right) => Some((position, [left.clone(), right.clone()])),
        ExprKind::Binary(NotEqual, left, right) if graph.is_int(left) => {
            Some((position, [binary(Less, left, right), binary(Greater, left, right)]))
        }
        _ => None,
    };
    facts.iter().enumerate().rev().find_map(cases).is_some_and(|(position, cases)| {
        let others = || facts[..position].iter().chain(&facts[position + 1..]).copied().cloned();
        cases.into_iter().all(|case| refutes(others().chain([case]).collect()))
    })
}

fn innermost_condition(expr: &Expr) -> Option<&Expr> {
    match &*expr.kind {
        ExprKind::Conditional(condition, ..) => innermost_condition(condition).or(Some(condition)),
        _ => expr.children().find_map(innermost_condition),
    }
}

/// Writes the top node with sums and conditionals, if it can be.
fn expand(expr: Expr) -> Expr {
    let choice = |low, high, then: &Expr, otherwise: &Expr| {
        Expr::conditional(binary(Less, low, high), then.clone(), otherwise.clone())
    };
    let zero = Expr::int(0);
    match &*expr.kind {
        ExprKind::Binary(Multiply, left, right) => match (&*left.kind, &*right.kind) {
            (ExprKind::Binary(op @ (Add | Subtract), one, other), _) => {
                Expr::binary(*op, expand(binary(Multiply, one, right)), expand(binary(Multiply, other, right)))
            }
            (_, ExprKind::Binary(op @ (Add | Subtract), one, other)) => {
                Expr::binary(*op, expand(binary(Multiply, left, one)), expand(binary(Multiply, left, other)))
            }
            _ => expr,
        },
        ExprKind::Binary(ShiftLeft, number, distance) if let Some(distance @ 0..31) = distance.as_int() => {
            binary(Multiply, number, &Expr::int(1 << distance))
        }
        ExprKind::Builtin(Builtin::Min, args) if let [one, other] = &args[..] => choice(one, other, one, other),
        ExprKind::Builtin(Builtin::Max, args) if let [one, other] = &args[..] => choice(one, other, other, one),
        ExprKind::Builtin(Builtin::Abs, args) => choice(&args[0], &zero, &binary(Subtract, &zero, &args[0]), &args[0]),
        _ => expr,
    }
}

/// What is known of a quotient by a constant, or of a remainder, which is no sum of its operands.
fn definition(part: &Expr) -> Option<Expr> {
    let ExprKind::Binary(op, dividend, right) = &*part.kind else { return None };
    let (divisor, zero) = (right.clone(), &Expr::int(0));
    let (divisor, remainder) = match (op, right.as_int()) {
        (Remainder, _) => (divisor, part.clone()),
        (Divide, Some(1..)) => (divisor, binary(Subtract, dividend, &binary(Multiply, part, right))),
        (ShiftRight | ShiftRightUnsigned, Some(distance @ 0..31)) => {
            let divisor = Expr::int(1 << distance);
            (divisor.clone(), binary(Subtract, dividend, &binary(Multiply, part, &divisor)))
        }
        _ => return None,
    };
    let size = expand(Expr::builtin(Builtin::Abs, [divisor.clone()]));
    let is_small = |rest: &Expr| binary(And, &binary(LessEqual, zero, rest), &binary(Less, rest, &size));
    let if_negative = match op {
        ShiftRight => is_small(&remainder),
        ShiftRightUnsigned => Expr::bool(true),
        _ => is_small(&binary(Subtract, zero, &remainder)),
    };
    let by_sign = Expr::conditional(binary(Less, dividend, zero), if_negative, is_small(&remainder));
    Some(Expr::conditional(binary(Equal, &divisor, zero), Expr::bool(true), by_sign))
}

/// Sums that are not negative where the fact holds.
fn inequalities(graph: &Graph, fact: &Expr) -> Option<Vec<Linear>> {
    let ExprKind::Binary(op, left, right) = &*fact.kind else { return None };
    let excess = |high, low, least| Linear::difference(high, low)?.plus(&Expr::int(least), -1);
    let sums = match op {
        Less | LessEqual => vec![excess(right, left, i64::from(*op == Less))?],
        Greater | GreaterEqual => vec![excess(left, right, i64::from(*op == Greater))?],
        Equal => vec![excess(left, right, 0)?, excess(right, left, 0)?],
        _ => return None,
    };
    sums[0].terms.iter().all(|(term, _)| graph.is_int(term)).then_some(sums)
}

/// Whether the sums cannot all be 0 or more. It eliminates one term after another.
fn has_no_solution(signs: &Signs, mut sums: Vec<Linear>) -> bool {
    while let Some((term, _)) = sums.iter().find_map(|sum| sum.terms.first()).cloned() {
        if let sign @ (Sign::NotNegative | Sign::Positive) = signs.of_expr(&term) {
            sums.push(Linear { terms: vec![(term.clone(), 1)], constant: -i64::from(sign == Sign::Positive) });
        }
        let factor = |sum: &Linear| sum.terms.iter().find(|(own, _)| *own == term).map_or(0, |(_, factor)| *factor);
        let (lower, upper): (Vec<_>, Vec<_>) =
            sums.extract_if(.., |sum| factor(sum) != 0).partition(|sum| factor(sum) > 0);
        let combine = |low: &Linear, high: &Linear| {
            Linear::default().plus(&low.to_expr()?, factor(high).checked_neg()?)?.plus(&high.to_expr()?, factor(low))
        };
        sums.extend(lower.iter().flat_map(|low| upper.iter().filter_map(|high| combine(low, high))));
        sums.truncate(MOST_INEQUALITIES);
    }
    sums.iter().any(|sum| sum.constant < 0)
}

/// Not simplified, so that a term is written the same way in every fact.
fn binary(op: BinaryOp, left: &Expr, right: &Expr) -> Expr {
    Expr::binary(op, left.clone(), right.clone())
}
