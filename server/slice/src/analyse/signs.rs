//! Which numbers are never negative, and which are always positive. Java's overflow is not considered.

use portent_futures::{BinaryOp, Builtin, Expr, ExprKind, Slot};

use super::Users;
use crate::graph::{Graph, Origin, Symbol};

/// What is known of a number, or of each element of a sequence; the weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sign {
    Any,
    NotNegative,
    Positive,
}

pub(crate) struct Signs(Vec<Sign>);

impl Signs {
    /// The greatest fixed point, so that a counter that starts at 0 and only grows is not negative.
    pub(super) fn of(graph: &Graph, users: &Users) -> Signs {
        let mut signs = Signs(vec![Sign::Positive; graph.definitions.len()]);
        let mut pending: Vec<Symbol> = graph.symbols().collect();
        pending.reverse();
        while let Some(symbol) = pending.pop() {
            let sign = match &graph[symbol].origin {
                Origin::Control => continue,
                Origin::Guess(guess) => guess.range.as_ref().map_or(Sign::Any, |(low, _)| signs.of_expr(low)),
                Origin::Bound(_, Slot::Length) => Sign::NotNegative,
                Origin::Input | Origin::Bound(..) => Sign::Any,
                _ => signs.weakest(&graph[symbol].values),
            };
            if sign < signs.0[symbol.index()] {
                signs.0[symbol.index()] = sign;
                pending.extend(&users.0[symbol.index()]);
            }
        }
        signs
    }

    pub fn of_expr(&self, expr: &Expr) -> Sign {
        let of_number = |number: f64| match number {
            0.0 => Sign::NotNegative,
            0.0.. => Sign::Positive,
            _ => Sign::Any,
        };
        match &*expr.kind {
            ExprKind::Int(number) => of_number(*number as f64),
            ExprKind::Double(bits) => of_number(f64::from_bits(*bits)),
            ExprKind::Size | ExprKind::Builtin(Builtin::SizeOf, _) => Sign::Positive,
            ExprKind::Rank | ExprKind::Builtin(Builtin::Length | Builtin::Mod | Builtin::Abs, _) => Sign::NotNegative,
            ExprKind::Var(_) => Symbol::of(expr).map_or(Sign::Any, |symbol| self.0[symbol.index()]),
            ExprKind::Conditional(_, then, otherwise) => self.weakest([then, otherwise]),
            ExprKind::Seq(items) | ExprKind::Builtin(Builtin::Min, items) => self.weakest(items),
            ExprKind::Builtin(Builtin::Max, items) => {
                items.iter().map(|item| self.of_expr(item)).fold(Sign::Any, Ord::max)
            }
            ExprKind::Builtin(Builtin::Fill, args) => self.weakest(&args[1..]),
            ExprKind::Builtin(Builtin::Update, args) => self.weakest([&args[0], &args[2]]),
            ExprKind::Index(items, _) => self.of_expr(items),
            ExprKind::Binary(op, left, right) => match (op, self.of_expr(left), self.of_expr(right)) {
                (BinaryOp::Remainder | BinaryOp::ShiftRight, left, _) => left.min(Sign::NotNegative),
                (_, Sign::Any, _) | (_, _, Sign::Any) => Sign::Any,
                (BinaryOp::Add, left, right) => left.max(right),
                (BinaryOp::Multiply, left, right) => left.min(right),
                (BinaryOp::ShiftLeft, left, _) => left,
                (BinaryOp::Divide | BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor, ..) => Sign::NotNegative,
                _ => Sign::Any,
            },
            _ => Sign::Any,
        }
    }

    /// Whether the signs alone show that a condition is false, as they do for `length / size < 0`.
    pub fn refute(&self, condition: &Expr) -> bool {
        match &*condition.kind {
            ExprKind::Binary(BinaryOp::Or, left, right) => self.refute(left) && self.refute(right),
            ExprKind::Binary(BinaryOp::And, left, right) => self.refute(left) || self.refute(right),
            ExprKind::Binary(op, left, right) => match (op, right.as_int()) {
                (BinaryOp::Less, Some(..=0)) | (BinaryOp::LessEqual | BinaryOp::Equal, Some(..0)) => {
                    self.of_expr(left) >= Sign::NotNegative
                }
                (BinaryOp::Less, Some(1)) | (BinaryOp::LessEqual | BinaryOp::Equal, Some(0)) => {
                    self.of_expr(left) == Sign::Positive
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn weakest<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Sign {
        exprs.into_iter().map(|expr| self.of_expr(expr)).fold(Sign::Positive, Ord::min)
    }
}
