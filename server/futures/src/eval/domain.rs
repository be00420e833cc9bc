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
        Domain::with_filter(ty, variable, range).map(|(domain, _)| domain)
    }

    /// The same, with the conjuncts that a value of the domain must still satisfy.
    pub fn with_filter<'e>(ty: &Type, variable: &str, range: &'e Expr) -> Option<(Domain, Vec<&'e Expr>)> {
        let elements = |collection: Expr| Some((Domain::Elements(collection), range.conjuncts()));
        if *ty == Type::Boolean {
            return elements(ExprKind::Seq(vec![Expr::bool(false), Expr::bool(true)]).into());
        }
        let bounds = |own: &Expr, other: &Expr| {
            own.as_var().is_some_and(|name| &**name == variable) && !other.mentions(variable)
        };
        let shifted = |bound: &Expr, op| simplify_node(Expr::binary(op, bound.clone(), Expr::int(1)));
        let (mut low, mut high, mut filter) = (None, None, Vec::new());
        for conjunct in range.conjuncts() {
            let comparison = match &*conjunct.kind {
                ExprKind::Builtin(Builtin::Contains, args) if args.len() == 2 && bounds(&args[1], &args[0]) => {
                    return elements(args[0].clone());
                }
                ExprKind::Binary(op, left, right) if bounds(left, right) => Some((*op, right)),
                ExprKind::Binary(op, left, right) if bounds(right, left) => Some((op.mirrored(), left)),
                _ => None,
            };
            match comparison {
                Some((BinaryOp::Less, bound)) if high.is_none() => high = Some(shifted(bound, BinaryOp::Subtract)),
                Some((BinaryOp::LessEqual, bound)) if high.is_none() => high = Some(bound.clone()),
                Some((BinaryOp::Greater, bound)) if low.is_none() => low = Some(shifted(bound, BinaryOp::Add)),
                Some((BinaryOp::GreaterEqual, bound)) if low.is_none() => low = Some(bound.clone()),
                Some((BinaryOp::Equal, bound)) => return elements(ExprKind::Seq(vec![bound.clone()]).into()),
                _ => filter.push(conjunct),
            }
        }
        Some((Domain::Interval(low?, high?), filter))
    }

    /// An expression for the sequence of its values.
    pub fn as_sequence(&self) -> Expr {
        match self {
            Domain::Interval(low, high) => Expr::builtin(Builtin::Range, [low.clone(), high.clone()]),
            Domain::Elements(collection) => Expr::builtin(Builtin::Sorted, [collection.clone()]),
        }
    }
}
