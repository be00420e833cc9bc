//! Expressions over symbols: questions about them, and the rules that turn short arrays into scalars.

use portent_futures::{BinaryOp, Builtin, Expr, ExprKind, Simplifier, Type};

use crate::graph::{Graph, Symbol};
use crate::thresholds::{HEAVIEST, LARGEST_TRIAL_SIZE, LONGEST_SPLIT};

impl Graph {
    /// Simplifies the top node of an expression whose children are simple already.
    pub fn simplify(&self, expr: Expr) -> Expr {
        if expr.children().next().is_none() {
            return expr;
        }
        let expr = Simplifier::new(&|name| self.type_of(name)).node(expr);
        self.split(&expr).or_else(|| either_way(&expr)).unwrap_or(expr)
    }

    pub fn is_int(&self, expr: &Expr) -> bool {
        // An element that may be absent has the type of those that are there.
        let typed = expr.rewrite(&mut |part| match &*part.kind {
            ExprKind::Builtin(Builtin::Get, args) if Symbol::of(&args[0]).is_some() => {
                Expr::index(args[0].clone(), args[1].clone())
            }
            _ => part,
        });
        Simplifier::new(&|name| self.type_of(name)).is_int(&typed)
    }

    fn type_of(&self, name: &str) -> Option<Type> {
        Symbol::named(name).map(|symbol| self[symbol].ty.clone())
    }

    pub fn binary(&self, op: BinaryOp, left: &Expr, right: &Expr) -> Expr {
        self.simplify(Expr::binary(op, left.clone(), right.clone()))
    }

    pub fn not(&self, operand: &Expr) -> Expr {
        self.simplify(Expr::unary(portent_futures::UnaryOp::Not, operand.clone()))
    }

    pub fn conditional(&self, condition: &Expr, then: Expr, otherwise: Expr) -> Expr {
        self.simplify(Expr::conditional(condition.clone(), then, otherwise))
    }

    /// The first element of what a call sends, if it surely has one.
    pub fn first_element(&self, items: &Expr) -> Option<Expr> {
        match &*items.kind {
            ExprKind::Seq(items) => items.first().cloned(),
            ExprKind::Builtin(Builtin::Slice, args) if args.get(2)?.as_int()? > 0 => {
                Some(self.simplify(Expr::index(args[0].clone(), args[1].clone())))
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                Some(self.conditional(condition, self.first_element(then)?, self.first_element(otherwise)?))
            }
            _ => None,
        }
    }

    /// Rules that make an expression longer, but free one element of an array from the others.
    fn split(&self, expr: &Expr) -> Option<Expr> {
        match &*expr.kind {
            ExprKind::Builtin(Builtin::Splice, args) => {
                let [items, offset, patch] = args.as_slice() else { return None };
                if let Some([item]) = short_items(patch) {
                    let args = [items.clone(), offset.clone(), item.clone()];
                    return Some(self.simplify(Expr::builtin(Builtin::Update, args)));
                }
                let (items, offset) = (short_items(items)?, offset.as_int()?);
                let items = (0..).zip(items).map(|(at, old)| self.patched(patch, at - offset, old.clone()));
                Some(ExprKind::Seq(items.collect()).into())
            }
            ExprKind::Index(items, position) => {
                let ExprKind::Builtin(Builtin::Splice, args) = &*items.kind else { return None };
                let [before, offset, patch] = args.as_slice() else { return None };
                let at = position.as_int()?.checked_sub(offset.as_int()?)?;
                Some(self.patched(patch, at, self.simplify(Expr::index(before.clone(), position.clone()))))
            }
            ExprKind::Binary(BinaryOp::Divide, cases, divisor) if divisor.as_int().is_some() => {
                // The class of an object with many instances is its reference, divided.
                let ExprKind::Conditional(condition, then, otherwise) = &*cases.kind else { return None };
                then.as_int().and(otherwise.as_int())?;
                let [then, otherwise] = [then, otherwise].map(|case| self.binary(BinaryOp::Divide, case, divisor));
                Some(self.conditional(condition, then, otherwise))
            }
            _ => None,
        }
    }

    fn patched(&self, patch: &Expr, at: i64, old: Expr) -> Expr {
        if at < 0 { old } else { self.simplify(Expr::builtin(Builtin::Get, [patch.clone(), Expr::int(at), old])) }
    }
}

/// `x == c ? c : x` is `x`, which keeps the identity of an untracked `x`.
fn either_way(expr: &Expr) -> Option<Expr> {
    let ExprKind::Conditional(test, then, otherwise) = &*expr.kind else { return None };
    let (left, right, if_equal, if_not) = match &*test.kind {
        ExprKind::Binary(BinaryOp::Equal, left, right) => (left, right, then, otherwise),
        ExprKind::Binary(BinaryOp::NotEqual, left, right) => (left, right, otherwise, then),
        _ => return None,
    };
    (if_not == left && if_equal == right).then(|| left.clone())
}

/// The elements of an array that is followed element by element.
pub(crate) fn short_items(expr: &Expr) -> Option<&[Expr]> {
    match &*expr.kind {
        ExprKind::Seq(items) if items.len() <= LONGEST_SPLIT.get() => Some(items),
        _ => None,
    }
}

pub(crate) fn is_heavy(expr: &Expr) -> bool {
    fn spend(expr: &Expr, left: usize) -> Option<usize> {
        let left = left.checked_sub(1)?;
        match &*expr.kind {
            // A table of constants costs little to carry around.
            ExprKind::Seq(items) => {
                let left = left.checked_sub(items.len() / 8)?;
                items.iter().filter(|item| !is_leaf(item)).try_fold(left, |left, item| spend(item, left))
            }
            _ => expr.children().try_fold(left, |left, child| spend(child, left)),
        }
    }
    spend(expr, HEAVIEST.get()).is_none()
}

pub(crate) fn is_leaf(expr: &Expr) -> bool {
    expr.children().next().is_none()
}

/// Whether `expr` or a part of it passes `test`. Expressions here are light, so sharing is not looked for.
pub(crate) fn has_part(expr: &Expr, test: &mut impl FnMut(&Expr) -> bool) -> bool {
    test(expr) || expr.children().any(|child| has_part(child, test))
}

pub(crate) fn has_symbol(expr: &Expr, mut test: impl FnMut(Symbol) -> bool) -> bool {
    has_part(expr, &mut |part| Symbol::of(part).is_some_and(&mut test))
}

pub(crate) fn for_each_symbol(expr: &Expr, mut visit: impl FnMut(Symbol)) {
    has_symbol(expr, |symbol| {
        visit(symbol);
        false
    });
}

pub(crate) fn symbols_in<'e>(exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    exprs.into_iter().for_each(|expr| for_each_symbol(expr, |symbol| symbols.push(symbol)));
    symbols
}

/// Whether it uses a symbol that is defined at or after `first`.
pub(crate) fn is_inner(expr: &Expr, first: Symbol) -> bool {
    has_symbol(expr, |symbol| symbol >= first)
}

/// Whether it depends on the rank and the size at most.
pub(crate) fn is_closed(expr: &Expr) -> bool {
    !is_inner(expr, Symbol(0))
}

/// Whether its top node differs from rank to rank.
pub(crate) fn is_own(expr: &Expr) -> bool {
    matches!(
        *expr.kind,
        ExprKind::Rank | ExprKind::Builtin(Builtin::RankIn | Builtin::Members | Builtin::RemoteMembers, _)
    )
}

/// A bound on the absolute value of a number that depends only on the rank and the size of a trial.
pub(crate) fn largest_in_trial(number: &Expr) -> Option<i64> {
    let of = largest_in_trial;
    match &*number.kind {
        ExprKind::Int(value) => value.checked_abs(),
        ExprKind::Rank | ExprKind::Size => Some(LARGEST_TRIAL_SIZE.into()),
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, left, right) => of(left)?.checked_add(of(right)?),
        ExprKind::Binary(BinaryOp::Multiply, left, right) => of(left)?.checked_mul(of(right)?),
        ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, left, _) => of(left),
        ExprKind::Conditional(_, then, otherwise) => Some(of(then)?.max(of(otherwise)?)),
        ExprKind::Builtin(Builtin::Min | Builtin::Max, args) => {
            args.iter().try_fold(0, |most, own| Some(most.max(of(own)?)))
        }
        _ => None,
    }
}

pub(crate) fn element_type(ty: &Type) -> Type {
    if let Type::Seq(element) = ty { Type::clone(element) } else { Type::Any }
}

pub(crate) fn is_floating(ty: &Type) -> bool {
    match ty {
        Type::Seq(element) => is_floating(element),
        _ => *ty == Type::Double,
    }
}
