//! Rules for numbers.

use super::linear::Linear;
use super::{Simplifier, Sort};
use crate::{BinaryOp, Builtin, Expr, ExprKind};

impl Simplifier<'_> {
    /// Collects like terms. Doubles are left alone, because their sums depend on the order.
    pub(super) fn sum(self, expr: &Expr) -> Option<Expr> {
        if !self.is(Sort::Int, expr) {
            return None;
        }
        Linear::of(expr)?.to_expr().filter(|collected| collected != expr)
    }

    pub(super) fn division_or_bits(self, op: BinaryOp, left: &Expr, right: &Expr) -> Option<Expr> {
        use BinaryOp::{BitAnd, BitOr, BitXor, Divide, Remainder, ShiftLeft, ShiftRight, ShiftRightUnsigned};
        match (op, left.as_int(), right.as_int()) {
            (Divide, _, Some(1)) | (BitOr | BitXor | ShiftLeft | ShiftRight | ShiftRightUnsigned, _, Some(0)) => {
                Some(left.clone())
            }
            (BitOr | BitXor, Some(0), _) => Some(right.clone()),
            (Remainder, _, Some(1)) | (BitAnd, _, Some(0)) | (BitAnd, Some(0), _) => Some(Expr::int(0)),
            (Divide | Remainder, ..) if self.is(Sort::Int, left) || self.is(Sort::Int, right) => {
                self.division(op, left, right)
            }
            (BitAnd, ..) if self.is(Sort::Boolean, right) => self.connective(BinaryOp::And, left, right),
            (BitOr, ..) if self.is(Sort::Boolean, right) => self.connective(BinaryOp::Or, left, right),
            _ => None,
        }
    }

    fn division(self, op: BinaryOp, dividend: &Expr, divisor: &Expr) -> Option<Expr> {
        let pick = |quotient: Expr, remainder: Expr| Some(if op == BinaryOp::Divide { quotient } else { remainder });
        if dividend == divisor {
            return pick(Expr::int(1), Expr::int(0));
        }
        if self.is_natural(dividend) && self.is_less(dividend, divisor) {
            return pick(Expr::int(0), dividend.clone());
        }
        pick(exact_quotient(dividend, divisor)?, Expr::int(0))
    }

    pub(super) fn numeric(self, builtin: Builtin, args: &[Expr]) -> Option<Expr> {
        match (builtin, args) {
            (Builtin::Min | Builtin::Max, [left, right]) if left == right => Some(left.clone()),
            (Builtin::Min | Builtin::Max, [left, right]) if args.iter().any(|arg| self.is(Sort::Int, arg)) => {
                let (smaller, larger) =
                    [(left, right), (right, left)].into_iter().find(|(low, high)| self.is_at_most(low, high))?;
                Some(if builtin == Builtin::Min { smaller } else { larger }.clone())
            }
            (Builtin::Abs, [operand]) if self.is(Sort::Int, operand) && self.is_natural(operand) => {
                Some(operand.clone())
            }
            (Builtin::Mod, [dividend, modulus]) => self.division(BinaryOp::Remainder, dividend, modulus),
            (Builtin::FloorDiv, [dividend, divisor]) => self.division(BinaryOp::Divide, dividend, divisor),
            (Builtin::Wrap, [operand, bits]) => {
                let bits = bits.as_int().filter(|bits| (1..64).contains(bits))?;
                let limit = 1_i64 << (bits - 1);
                // A size is a Java int, so what is bounded by it fits in 32 bits.
                let is_small = self.is_less(operand, &Expr::int(limit))
                    || bits >= 32 && self.is_at_most(operand, &ExprKind::Size.into());
                (is_small && self.is_at_most(&Expr::int(-limit), operand)).then(|| operand.clone())
            }
            (Builtin::ToInt, [operand]) if self.is(Sort::Int, operand) => Some(operand.clone()),
            (Builtin::ToDouble, [operand]) if self.is(Sort::Double, operand) => Some(operand.clone()),
            (Builtin::RankIn | Builtin::SizeOf, [comm]) => match (builtin, &*comm.kind) {
                (Builtin::RankIn, ExprKind::World) => Some(ExprKind::Rank.into()),
                (Builtin::SizeOf, ExprKind::World) => Some(ExprKind::Size.into()),
                (_, ExprKind::CommSelf) => Some(Expr::int((builtin == Builtin::SizeOf).into())),
                (Builtin::RankIn, ExprKind::NoComm) => Some(Expr::int(-1)),
                _ => None,
            },
            (Builtin::RemoteMembers, [comm])
                if matches!(*comm.kind, ExprKind::World | ExprKind::CommSelf | ExprKind::NoComm) =>
            {
                Some(ExprKind::Seq(Vec::new()).into())
            }
            (Builtin::Members, [comm]) if *comm.kind == ExprKind::World => {
                let last = Expr::binary(BinaryOp::Subtract, ExprKind::Size.into(), Expr::int(1));
                Some(Expr::builtin(Builtin::Range, [Expr::int(0), last]))
            }
            _ => None,
        }
    }

    /// Decides a comparison of ints, or cancels what its sides share.
    pub(super) fn compare_ints(self, op: BinaryOp, left: &Expr, right: &Expr) -> Option<Expr> {
        let is_certain = |op| match op {
            BinaryOp::Less => self.is_less(left, right),
            BinaryOp::LessEqual => self.is_at_most(left, right),
            BinaryOp::Greater => self.is_less(right, left),
            BinaryOp::GreaterEqual => self.is_at_most(right, left),
            BinaryOp::Equal => self.is_at_most(left, right) && self.is_at_most(right, left),
            _ => self.differ(left, right),
        };
        if let Some(holds) = [op, op.negated()?].into_iter().position(is_certain) {
            return Some(Expr::bool(holds == 0));
        }
        let (own, other, difference) = (Linear::of(left)?, Linear::of(right)?, Linear::difference(left, right)?);
        let terms_cancel = difference.terms.len() < own.terms.len() + other.terms.len();
        let constants_merge =
            own.constant != 0 && !own.terms.is_empty() && (other.constant != 0 || other.terms.is_empty());
        if !terms_cancel && !constants_merge {
            return None;
        }
        let (mut gains, mut losses) = (Linear::default(), Linear::default());
        for (term, factor) in difference.terms {
            if factor > 0 { gains.terms.push((term, factor)) } else { losses.terms.push((term, factor.checked_neg()?)) }
        }
        if gains.terms.is_empty() {
            return Some(Expr::binary(op.mirrored(), losses.to_expr()?, Expr::int(difference.constant)));
        }
        losses.constant = difference.constant.checked_neg()?;
        Some(Expr::binary(op, gains.to_expr()?, losses.to_expr()?))
    }
}

/// `dividend / divisor`, where nothing remains.
fn exact_quotient(dividend: &Expr, divisor: &Expr) -> Option<Expr> {
    if let ExprKind::Binary(BinaryOp::Multiply, left, right) = &*dividend.kind
        && (left == divisor || right == divisor)
    {
        return Some(if left == divisor { right } else { left }.clone());
    }
    let (mut sum, divisor) = (Linear::of(dividend)?, divisor.as_int().filter(|divisor| *divisor > 0)?);
    for factor in sum.terms.iter_mut().map(|(_, factor)| factor).chain([&mut sum.constant]) {
        *factor = (*factor % divisor == 0).then_some(*factor / divisor)?;
    }
    sum.to_expr()
}
