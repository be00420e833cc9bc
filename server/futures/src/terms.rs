//! Short ways to build expressions, which are simplified as they are built.
//!
//! A variable that is named by [`symbol_name`] has its type in its name, so building a term needs no context.

pub use crate::Expr as Term;
use crate::{BinaryOp, Builtin, Datatype, ExprKind, Name, ReduceOp, Simplifier, Type, UnaryOp};

const SCALAR_CODES: [(char, Type); 7] = [
    ('i', Type::Int),
    ('b', Type::Boolean),
    ('d', Type::Double),
    ('c', Type::Comm),
    ('t', Type::Datatype),
    ('o', Type::Operation),
    ('a', Type::Any),
];

/// `label#serial:type`
pub fn symbol_name(label: &str, serial: impl std::fmt::Display, ty: &Type) -> Name {
    format!("{label}#{serial}:{}", type_code(ty)).into()
}

fn type_code(ty: &Type) -> String {
    match ty {
        Type::Seq(element) => format!("S{}", type_code(element)),
        Type::Set(element) => format!("T{}", type_code(element)),
        Type::Map(key, value) => format!("M{}{}", type_code(key), type_code(value)),
        // A request is an object like any other.
        _ => SCALAR_CODES.iter().find(|(_, own)| own == ty).map_or('i', |(code, _)| *code).into(),
    }
}

pub fn symbol_type(name: &str) -> Option<Type> {
    fn decode(codes: &mut std::str::Chars) -> Option<Type> {
        Some(match codes.next()? {
            'S' => Type::Seq(decode(codes)?.into()),
            'T' => Type::Set(decode(codes)?.into()),
            'M' => Type::Map(decode(codes)?.into(), decode(codes)?.into()),
            code => SCALAR_CODES.into_iter().find(|(own, _)| *own == code)?.1,
        })
    }
    decode(&mut name.rsplit_once(':')?.1.chars())
}

/// Simplifies the top node of a term whose children are simple.
pub fn simple(term: Term) -> Term {
    Simplifier::new(&symbol_type).node(term)
}

pub fn int(value: i64) -> Term {
    Term::int(value)
}

pub fn binary(op: BinaryOp, left: &Term, right: &Term) -> Term {
    simple(Term::binary(op, left.clone(), right.clone()))
}

pub fn unary(op: UnaryOp, operand: &Term) -> Term {
    simple(Term::unary(op, operand.clone()))
}

pub fn builtin(builtin: Builtin, args: &[&Term]) -> Term {
    simple(Term::builtin(builtin, args.iter().map(|&arg| arg.clone()).collect::<Vec<_>>()))
}

pub fn conditional(condition: &Term, then: &Term, otherwise: &Term) -> Term {
    simple(Term::conditional(condition.clone(), then.clone(), otherwise.clone()))
}

pub fn index(collection: &Term, position: &Term) -> Term {
    simple(Term::index(collection.clone(), position.clone()))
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

/// What a variable of the type holds before it is assigned.
pub fn zero(ty: &Type) -> Term {
    match ty {
        Type::Boolean => Term::bool(false),
        Type::Double => Term::double(0.0),
        Type::Request => ExprKind::NoRequest.into(),
        Type::Comm => ExprKind::NoComm.into(),
        Type::Datatype => ExprKind::Datatype(Datatype::Derived).into(),
        Type::Operation => ExprKind::Operation(ReduceOp::User).into(),
        Type::Seq(_) => seq([]),
        Type::Set(_) => ExprKind::Set(Vec::new()).into(),
        Type::Map(..) => ExprKind::Map(Vec::new()).into(),
        Type::Int | Type::Any => int(0),
    }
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
    equal: Equal, differ: NotEqual, and: And, or: Or, implies: Implies
}

pub fn yes() -> Term {
    Term::bool(true)
}

pub fn no() -> Term {
    Term::bool(false)
}

pub fn is_true(term: &Term) -> bool {
    term.as_bool() == Some(true)
}

pub fn is_false(term: &Term) -> bool {
    term.as_bool() == Some(false)
}

pub fn all(conditions: impl IntoIterator<Item = Term>) -> Term {
    balanced(&conditions.into_iter().filter(|own| !is_true(own)).collect::<Vec<_>>(), BinaryOp::And)
}

pub fn any(conditions: impl IntoIterator<Item = Term>) -> Term {
    balanced(&conditions.into_iter().filter(|own| !is_false(own)).collect::<Vec<_>>(), BinaryOp::Or)
}

fn balanced(parts: &[Term], op: BinaryOp) -> Term {
    match parts {
        [] => Term::bool(op == BinaryOp::And),
        [only] => only.clone(),
        _ => {
            let (front, back) = parts.split_at(parts.len().div_ceil(2));
            binary(op, &balanced(front, op), &balanced(back, op))
        }
    }
}

/// `low <= value < high`
pub fn within(low: &Term, value: &Term, high: &Term) -> Term {
    and(&at_most(low, value), &less(value, high))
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
