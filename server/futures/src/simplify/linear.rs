//! Sums of multiples of terms, and what the bounds of those terms say about them.

use super::{Simplifier, Sort};
use crate::thresholds::{MAX_LOOK, MAX_SUM_NODES};
use crate::{BinaryOp, Builtin, Expr, ExprKind, UnaryOp};

/// `constant + factor * term + ...`, with the terms in the order of their first use.
#[derive(Clone, Default)]
pub struct Linear {
    pub terms: Vec<(Expr, i64)>,
    pub constant: i64,
}

impl Linear {
    /// `None` when it is too long, or a coefficient overflows.
    pub fn of(expr: &Expr) -> Option<Linear> {
        Linear::default().plus(expr, 1)
    }

    pub fn difference(left: &Expr, right: &Expr) -> Option<Linear> {
        Linear::of(left)?.plus(right, -1)
    }

    pub fn plus(mut self, expr: &Expr, factor: i64) -> Option<Linear> {
        self.add(expr, factor, &mut { MAX_SUM_NODES })?;
        self.terms.retain(|(_, factor)| *factor != 0);
        Some(self)
    }

    fn add(&mut self, expr: &Expr, factor: i64, nodes_left: &mut u32) -> Option<()> {
        *nodes_left = nodes_left.checked_sub(1)?;
        match &*expr.kind {
            ExprKind::Int(value) => self.constant = self.constant.checked_add(value.checked_mul(factor)?)?,
            ExprKind::Unary(UnaryOp::Negate, operand) => self.add(operand, factor.checked_neg()?, nodes_left)?,
            ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), left, right) => {
                self.add(left, factor, nodes_left)?;
                self.add(right, if *op == BinaryOp::Add { factor } else { factor.checked_neg()? }, nodes_left)?;
            }
            ExprKind::Binary(BinaryOp::Multiply, left, right) if left.as_int().or(right.as_int()).is_some() => {
                let (scale, scaled) = if left.as_int().is_some() { (left, right) } else { (right, left) };
                self.add(scaled, factor.checked_mul(scale.as_int()?)?, nodes_left)?;
            }
            _ => match self.terms.iter_mut().find(|(term, _)| term == expr) {
                Some((_, own)) => *own = own.checked_add(factor)?,
                None => self.terms.push((expr.clone(), factor)),
            },
        }
        Some(())
    }

    /// As people write it: added terms, subtracted terms, then the constant.
    pub fn to_expr(&self) -> Option<Expr> {
        let scaled = |term: &Expr, factor: i64| match factor {
            1 => term.clone(),
            _ => Expr::binary(BinaryOp::Multiply, Expr::int(factor), term.clone()),
        };
        let added = self.terms.iter().filter(|(_, factor)| *factor > 0).map(|(term, factor)| scaled(term, *factor));
        let mut sum = added.reduce(|sum, term| Expr::binary(BinaryOp::Add, sum, term));
        let mut constant = self.constant;
        if sum.is_none() && constant != 0 {
            sum = Some(Expr::int(std::mem::take(&mut constant)));
        }
        for (term, factor) in self.terms.iter().filter(|(_, factor)| *factor < 0) {
            sum = Some(match sum {
                Some(sum) => Expr::binary(BinaryOp::Subtract, sum, scaled(term, factor.checked_neg()?)),
                None if *factor == -1 => Expr::unary(UnaryOp::Negate, term.clone()),
                None => scaled(term, *factor),
            });
        }
        let sum = sum.unwrap_or_else(|| Expr::int(0));
        Some(match constant {
            0 => sum,
            1.. => Expr::binary(BinaryOp::Add, sum, Expr::int(constant)),
            _ => Expr::binary(BinaryOp::Subtract, sum, Expr::int(constant.checked_neg()?)),
        })
    }
}

impl Simplifier<'_> {
    pub(super) fn is_at_most(self, left: &Expr, right: &Expr) -> bool {
        self.is_below(left, 0, right, &mut (4 * MAX_LOOK))
    }

    pub(super) fn is_less(self, left: &Expr, right: &Expr) -> bool {
        self.is_below(left, 1, right, &mut (4 * MAX_LOOK))
    }

    pub(super) fn differ(self, left: &Expr, right: &Expr) -> bool {
        self.is_less(left, right) || self.is_less(right, left)
    }

    pub(super) fn is_natural(self, expr: &Expr) -> bool {
        self.is_at_most(&Expr::int(0), expr)
    }

    /// Whether `left + gap <= right` for certain, given that both are ints.
    fn is_below(self, left: &Expr, gap: i64, right: &Expr, fuel: &mut u32) -> bool {
        let margin = Linear::difference(right, left).and_then(|margin| margin.plus(&Expr::int(gap), -1));
        margin.is_some_and(|margin| self.is_never_negative(margin, fuel))
    }

    /// Replaces one term after another by a bound on it. `\size` goes last, since other bounds mention it.
    fn is_never_negative(self, mut sum: Linear, fuel: &mut u32) -> bool {
        if sum.terms.is_empty() || *fuel == 0 {
            return sum.terms.is_empty() && sum.constant >= 0;
        }
        *fuel -= 1;
        let next = sum.terms.iter().position(|(term, _)| *term.kind != ExprKind::Size).unwrap_or(0);
        let (term, factor) = sum.terms.remove(next);
        let wants_lower = factor > 0;
        let (bounds, needs_all) = match &*term.kind {
            ExprKind::Conditional(_, then, otherwise) => (vec![then.clone(), otherwise.clone()], true),
            ExprKind::Builtin(Builtin::Min, args) => (args.clone(), wants_lower),
            ExprKind::Builtin(Builtin::Max, args) => (args.clone(), !wants_lower),
            _ => (self.bounds(&term, wants_lower, fuel), false),
        };
        let holds = |bound: &Expr| sum.clone().plus(bound, factor).is_some_and(|sum| self.is_never_negative(sum, fuel));
        if needs_all { bounds.iter().all(holds) } else { bounds.iter().any(holds) }
    }

    /// Lower or upper bounds of a term, each of which holds.
    fn bounds(self, term: &Expr, wants_lower: bool, fuel: &mut u32) -> Vec<Expr> {
        let zero = Expr::int(0);
        let mut at_least = |floor: i64, expr: &Expr| self.is_below(&zero, floor, expr, fuel);
        let below = |limit: &Expr| Expr::binary(BinaryOp::Subtract, limit.clone(), Expr::int(1));
        let (lower, upper) = match &*term.kind {
            ExprKind::Rank => (0, vec![below(&ExprKind::Size.into())]),
            ExprKind::Size => (1, vec![]),
            ExprKind::Builtin(Builtin::Mod, args) => {
                (0, args.get(1).filter(|modulus| !wants_lower && at_least(0, modulus)).map(below).into_iter().collect())
            }
            ExprKind::Builtin(Builtin::Length | Builtin::SizeOf | Builtin::BitCount, _) => (0, vec![]),
            ExprKind::Builtin(Builtin::Abs, _) if self.is(Sort::Int, term) => (0, vec![]),
            ExprKind::Builtin(Builtin::IndexOf | Builtin::RankIn | Builtin::GridRank, _) => (-1, vec![]),
            ExprKind::Binary(BinaryOp::Remainder, _, right) if !wants_lower && at_least(0, right) => {
                (0, vec![below(right)])
            }
            ExprKind::Binary(BinaryOp::Remainder, left, _) if wants_lower && at_least(0, left) => (0, vec![]),
            ExprKind::Binary(BinaryOp::Divide | BinaryOp::ShiftRight, left, right)
                if at_least(0, right) && at_least(0, left) =>
            {
                (0, vec![left.clone()])
            }
            ExprKind::Binary(BinaryOp::Multiply, left, right) if at_least(0, left) && at_least(0, right) => (0, vec![]),
            ExprKind::Binary(BinaryOp::BitAnd, _, mask) if at_least(0, mask) => (0, vec![mask.clone()]),
            _ => return Vec::new(),
        };
        if wants_lower { vec![Expr::int(lower)] } else { upper }
    }
}
