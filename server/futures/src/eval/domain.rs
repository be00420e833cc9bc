//! The finite set of values that a quantifier must try.

use crate::{BinaryOp, Builtin, Expr, ExprKind, Type, simplify_node};

/// Values that include all those in a quantifier's range. The range itself must still be tested on each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Both ends included.
    Interval(Expr, Expr),
    /// The elements of a sequence or set, or the keys of a map.
    Elements(Expr),
}

impl Domain {
    /// Reads the bounds of `variable` off the conjuncts of `range`.
    pub fn of(ty: &Type, variable: &str, range: &Expr) -> Option<Domain> {
        if *ty == Type::Boolean {
            return Some(Domain::Elements(ExprKind::Seq(vec![Expr::bool(false), Expr::bool(true)]).into()));
        }
        let bounds = |own: &Expr, other: &Expr| {
            own.as_var().is_some_and(|name| &**name == variable) && !other.mentions(variable)
        };
        let shifted = |bound: &Expr, op| simplify_node(Expr::binary(op, bound.clone(), Expr::int(1)));
        let (mut low, mut high) = (None, None);
        for conjunct in range.conjuncts() {
            let (op, bound) = match &*conjunct.kind {
                ExprKind::Builtin(Builtin::Contains, args) if args.len() == 2 && bounds(&args[1], &args[0]) => {
                    return Some(Domain::Elements(args[0].clone()));
                }
                ExprKind::Binary(op, left, right) if bounds(left, right) => (*op, right),
                ExprKind::Binary(op, left, right) if bounds(right, left) => (op.mirrored(), left),
                _ => continue,
            };
            match op {
                BinaryOp::Less => high = high.or(Some(shifted(bound, BinaryOp::Subtract))),
                BinaryOp::LessEqual => high = high.or(Some(bound.clone())),
                BinaryOp::Greater => low = low.or(Some(shifted(bound, BinaryOp::Add))),
                BinaryOp::GreaterEqual => low = low.or(Some(bound.clone())),
                BinaryOp::Equal => return Some(Domain::Elements(ExprKind::Seq(vec![bound.clone()]).into())),
                _ => {}
            }
        }
        Some(Domain::Interval(low?, high?))
    }

    /// An expression for the sequence of its values.
    pub fn as_sequence(&self) -> Expr {
        match self {
            Domain::Interval(low, high) => Expr::builtin(Builtin::Range, [low.clone(), high.clone()]),
            Domain::Elements(collection) => Expr::builtin(Builtin::Sorted, [collection.clone()]),
        }
    }
}
