//! Rules for booleans, comparisons and conditionals.

use super::{Simplifier, Sort, is_literal};
use crate::thresholds::MAX_LOOK;
use crate::{BinaryOp, Expr, ExprKind, UnaryOp};

impl Simplifier<'_> {
    pub(super) fn negation(self, operand: &Expr) -> Option<Expr> {
        match &*operand.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => Some(inner.clone()),
            ExprKind::Binary(op, left, right) => {
                // With NaN, neither `a < b` nor `a >= b` holds.
                let is_total = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual)
                    || self.is(Sort::Int, left)
                    || self.is(Sort::Int, right);
                Some(Expr::binary(op.negated().filter(|_| is_total)?, left.clone(), right.clone()))
            }
            _ => None,
        }
    }

    pub(super) fn connective(self, op: BinaryOp, left: &Expr, right: &Expr) -> Option<Expr> {
        if op == BinaryOp::Implies {
            return match (left.as_bool(), right.as_bool()) {
                (Some(true), _) => Some(right.clone()),
                (Some(false), _) | (_, Some(true)) => Some(Expr::bool(true)),
                (_, Some(false)) => Some(self.not(left.clone())),
                _ => (left == right).then(|| Expr::bool(true)),
            };
        }
        let decisive = op == BinaryOp::Or;
        if left.as_bool() == Some(decisive) || right.as_bool() == Some(decisive) {
            return Some(Expr::bool(decisive));
        }
        if left.as_bool().is_some() {
            return Some(right.clone());
        }
        // The right side is reached only when the left is not decisive.
        match self.assuming(right, left, !decisive, MAX_LOOK) {
            Some(rest) if rest.as_bool().is_none() => Some(Expr::binary(op, left.clone(), rest)),
            Some(rest) if rest.as_bool() == Some(decisive) => Some(rest),
            Some(_) => Some(left.clone()),
            None if right.as_bool().is_some() => Some(left.clone()),
            None => self.merge(op, left, right),
        }
    }

    /// `a && b || a && !b` is `a`, which is how the paths through an `if` join again.
    fn merge(self, op: BinaryOp, left: &Expr, right: &Expr) -> Option<Expr> {
        let (ExprKind::Binary(BinaryOp::And, shared, first), ExprKind::Binary(BinaryOp::And, same, second)) =
            (&*left.kind, &*right.kind)
        else {
            return None;
        };
        (op == BinaryOp::Or && shared == same && self.not(first.clone()) == *second).then(|| shared.clone())
    }

    /// What the boolean `expr` comes to where `fact` has the value `holds`, if that is simpler.
    fn assuming(self, expr: &Expr, fact: &Expr, holds: bool, look: u32) -> Option<Expr> {
        if let Some(value) = self.implied(expr, fact, holds, look) {
            return Some(Expr::bool(value));
        }
        let ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) = &*expr.kind else { return None };
        let [new_left, new_right] = [left, right].map(|side| self.assuming(side, fact, holds, look.checked_sub(2)?));
        (new_left.is_some() || new_right.is_some()).then(|| {
            self.binary(*op, new_left.unwrap_or_else(|| left.clone()), new_right.unwrap_or_else(|| right.clone()))
        })
    }

    /// The value of the boolean `expr` where `fact` has the value `holds`.
    fn implied(self, expr: &Expr, fact: &Expr, holds: bool, look: u32) -> Option<bool> {
        if expr == fact {
            return Some(holds);
        }
        let look = look.checked_sub(1)?;
        match (&*expr.kind, &*fact.kind) {
            (ExprKind::Unary(UnaryOp::Not, inner), _) => self.implied(inner, fact, holds, look).map(|value| !value),
            (_, ExprKind::Unary(UnaryOp::Not, inner)) => self.implied(expr, inner, !holds, look),
            (_, ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right))
                if (*op == BinaryOp::And) == holds =>
            {
                self.implied(expr, right, holds, look).or_else(|| self.implied(expr, left, holds, look))
            }
            (ExprKind::Binary(op, subject, bound), ExprKind::Binary(known, same, limit)) if subject == same => {
                if bound == limit && self.negation(fact).as_ref() == Some(expr) {
                    return Some(!holds);
                }
                let known = if holds { Some(*known) } else { known.negated() };
                follows(*op, bound.as_int()?, known.filter(|known| known.is_comparison())?, limit.as_int()?)
            }
            _ => None,
        }
    }

    pub(super) fn comparison(self, op: BinaryOp, left: &Expr, right: &Expr) -> Option<Expr> {
        if let Some(split) =
            self.compare_cases(op, left, right).or_else(|| self.compare_cases(op.mirrored(), right, left))
        {
            return Some(split);
        }
        let sorts = [left, right].map(|side| self.sort(side, MAX_LOOK));
        if !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) {
            return sorts.contains(&Some(Sort::Int)).then(|| self.compare_ints(op, left, right)).flatten();
        }
        let when_equal = op == BinaryOp::Equal;
        match sorts {
            [Some(Sort::Int), Some(Sort::Int)] => self.compare_ints(op, left, right),
            [Some(Sort::Int), Some(Sort::Double)] | [Some(Sort::Double), Some(Sort::Int)] => None,
            [Some(own), Some(other)] if own != other => Some(Expr::bool(!when_equal)),
            [Some(sort), _] if sort != Sort::Double && left == right => Some(Expr::bool(when_equal)),
            [Some(Sort::Boolean), Some(Sort::Boolean)] => {
                let (constant, subject) =
                    [(right, left), (left, right)].into_iter().find(|(side, _)| is_literal(side))?;
                Some(if constant.as_bool()? == when_equal { subject.clone() } else { self.not(subject.clone()) })
            }
            _ => match (&*left.kind, &*right.kind) {
                (ExprKind::World | ExprKind::CommSelf, ExprKind::NoComm) => Some(Expr::bool(!when_equal)),
                _ => None,
            },
        }
    }

    /// `(c ? 1 : 2) == 1` is `c`.
    fn compare_cases(self, op: BinaryOp, cases: &Expr, constant: &Expr) -> Option<Expr> {
        let ExprKind::Conditional(condition, then, otherwise) = &*cases.kind else { return None };
        (is_literal(constant) && has_constant_cases(cases, MAX_LOOK)).then(|| {
            let [then, otherwise] = [then, otherwise].map(|case| self.binary(op, case.clone(), constant.clone()));
            self.conditional(condition.clone(), then, otherwise)
        })
    }

    pub(super) fn choice(self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Option<Expr> {
        if let Some(holds) = condition.as_bool() {
            return Some(if holds { then } else { otherwise }.clone());
        }
        if then == otherwise {
            return Some(then.clone());
        }
        if let ExprKind::Unary(UnaryOp::Not, inner) = &*condition.kind {
            return Some(self.conditional(inner.clone(), otherwise.clone(), then.clone()));
        }
        let decided = |branch: &Expr, holds: bool| {
            let ExprKind::Conditional(inner, first, second) = &*branch.kind else { return None };
            self.implied(inner, condition, holds, MAX_LOOK).map(|value| if value { first } else { second }.clone())
        };
        if let Some(then) = decided(then, true) {
            return Some(self.conditional(condition.clone(), then, otherwise.clone()));
        }
        if let Some(otherwise) = decided(otherwise, false) {
            return Some(self.conditional(condition.clone(), then.clone(), otherwise));
        }
        let (op, guard, rest) = match (then.as_bool(), otherwise.as_bool()) {
            (Some(true), _) => (BinaryOp::Or, condition.clone(), otherwise),
            (_, Some(false)) => (BinaryOp::And, condition.clone(), then),
            (Some(false), _) => (BinaryOp::And, self.not(condition.clone()), otherwise),
            (_, Some(true)) => (BinaryOp::Or, self.not(condition.clone()), then),
            _ => return None,
        };
        self.is(Sort::Boolean, rest).then(|| self.binary(op, guard, rest.clone()))
    }
}

/// Whether it is a conditional whose cases are all literals, but for one at most.
fn has_constant_cases(expr: &Expr, look: u32) -> bool {
    match &*expr.kind {
        ExprKind::Conditional(_, then, otherwise) if look > 0 => {
            is_literal(then)
                || is_literal(otherwise)
                || [then, otherwise].iter().all(|case| has_constant_cases(case, look / 2))
        }
        _ => false,
    }
}

/// The value of `x op bound`, where `x known limit` holds.
fn follows(op: BinaryOp, bound: i64, known: BinaryOp, limit: i64) -> Option<bool> {
    let holds = |op, x: i64, y: i64| crate::eval::binary(op, &x.into(), &y.into()).ok()?.as_bool().ok();
    // Neither comparison changes its value between these points.
    let points = [bound, limit].into_iter().flat_map(|edge| [edge.saturating_sub(1), edge, edge.saturating_add(1)]);
    let mut values = points.filter(|x| holds(known, *x, limit) == Some(true)).map(|x| holds(op, x, bound));
    let first = values.next()??;
    values.all(|value| value == Some(first)).then_some(first)
}
