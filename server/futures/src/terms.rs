//! Short ways to build expressions, simplified as far as that can be done without the types of their variables.

pub use crate::Expr as Term;
use crate::{BinaryOp, Builtin, Datatype, ExprKind, UnaryOp};

pub fn int(value: i64) -> Term {
    Term::int(value)
}

pub fn binary(op: BinaryOp, left: &Term, right: &Term) -> Term {
    fold(Term::binary(op, left.clone(), right.clone()))
}

pub fn unary(op: UnaryOp, operand: &Term) -> Term {
    fold(Term::unary(op, operand.clone()))
}

pub fn builtin(builtin: Builtin, args: &[&Term]) -> Term {
    fold(Term::builtin(builtin, args.iter().map(|&arg| arg.clone()).collect::<Vec<_>>()))
}

pub fn conditional(condition: &Term, then: &Term, otherwise: &Term) -> Term {
    fold(Term::conditional(condition.clone(), then.clone(), otherwise.clone()))
}

pub fn index(collection: &Term, position: &Term) -> Term {
    fold(Term::index(collection.clone(), position.clone()))
}

pub fn seq(items: impl IntoIterator<Item = Term>) -> Term {
    ExprKind::Seq(items.into_iter().collect()).into()
}

pub fn opaque(name: &str, args: impl IntoIterator<Item = Term>) -> Term {
    ExprKind::Opaque(name.into(), args.into_iter().collect()).into()
}

pub fn datatype(datatype: Datatype) -> Term {
    ExprKind::Datatype(datatype).into()
}

pub fn not(operand: &Term) -> Term {
    unary(UnaryOp::Not, operand)
}

macro_rules! operators {
    ($($name:ident: $op:ident),*) => {$(
        pub fn $name(left: &Term, right: &Term) -> Term {
            binary(BinaryOp::$op, left, right)
        }
    )*};
}

operators! {
    add: Add, subtract: Subtract, multiply: Multiply, divide: Divide, less: Less, at_most: LessEqual,
    equal: Equal, differ: NotEqual, and: And, or: Or
}

pub fn any(conditions: impl IntoIterator<Item = Term>) -> Term {
    conditions.into_iter().fold(Term::bool(false), |all, next| or(&all, &next))
}

pub fn length(collection: &Term) -> Term {
    builtin(Builtin::Length, &[collection])
}

pub fn slice(items: &Term, offset: &Term, count: &Term) -> Term {
    builtin(Builtin::Slice, &[items, offset, count])
}

pub fn concat(front: &Term, back: &Term) -> Term {
    builtin(Builtin::Concat, &[front, back])
}

pub fn append(items: &Term, item: &Term) -> Term {
    builtin(Builtin::Append, &[items, item])
}

pub fn inserted(items: &Term, position: &Term, item: &Term) -> Term {
    concat(&append(&slice(items, &int(0), position), item), &slice(items, position, &length(items)))
}

pub fn sorted(items: &Term) -> Term {
    builtin(Builtin::Sorted, &[items])
}

pub fn min(left: &Term, right: &Term) -> Term {
    builtin(Builtin::Min, &[left, right])
}

pub fn max(left: &Term, right: &Term) -> Term {
    builtin(Builtin::Max, &[left, right])
}

/// The remainder that is not negative.
pub fn modulo(dividend: &Term, modulus: &Term) -> Term {
    builtin(Builtin::Mod, &[dividend, modulus])
}

pub fn fill(count: &Term, item: &Term) -> Term {
    builtin(Builtin::Fill, &[count, item])
}

/// `first`, and the `count - 1` numbers after it.
pub fn consecutive(first: &Term, count: &Term) -> Term {
    builtin(Builtin::Range, &[first, &add(first, &subtract(count, &int(1)))])
}

/// The value of the first case whose condition holds; the last case needs none.
pub fn select(cases: Vec<(Term, Term)>) -> Option<Term> {
    let mut cases = cases.into_iter().rev();
    let last = cases.next()?.1;
    Some(cases.fold(last, |rest, (condition, value)| conditional(&condition, &value, &rest)))
}

/// Whether its value cannot change while a rank runs.
pub fn is_fixed(term: &Term) -> bool {
    !matches!(*term.kind, ExprKind::Var(_)) && term.children().all(is_fixed)
}

fn fold(term: Term) -> Term {
    crate::simplify_node(term)
}
