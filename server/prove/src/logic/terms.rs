//! Symbolic values, simplified as they are built.
//!
//! A symbol's name is `label#serial:type`, so its type can be read off it and building a term needs no context.

use portent_futures::{BinaryOp, Builtin, ExprKind, Name, Quantifier, Simplifier, Type, UnaryOp};

pub type Term = portent_futures::Expr;

const SCALAR_CODES: [(char, Type); 7] = [
    ('i', Type::Int),
    ('b', Type::Boolean),
    ('d', Type::Double),
    ('c', Type::Comm),
    ('t', Type::Datatype),
    ('o', Type::Operation),
    ('a', Type::Any),
];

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

/// What the user would call the symbol.
pub fn label(name: &str) -> &str {
    name.rsplit_once('#').map_or(name, |(label, _)| label.trim_start_matches(['?', '@', '$']))
}

/// `Type::Any` where it cannot be told.
pub fn type_of(term: &Term) -> Type {
    let first_known =
        |terms: &mut dyn Iterator<Item = &Term>| terms.map(type_of).find(|ty| *ty != Type::Any).unwrap_or(Type::Any);
    let element_of = |collection: &Term| match type_of(collection) {
        Type::Seq(element) | Type::Map(_, element) => (*element).clone(),
        _ => Type::Any,
    };
    match &*term.kind {
        ExprKind::Int(_) | ExprKind::Rank | ExprKind::Size => Type::Int,
        ExprKind::Bool(_) | ExprKind::Quantified { .. } => Type::Boolean,
        ExprKind::Double(_) => Type::Double,
        ExprKind::Datatype(_) => Type::Datatype,
        ExprKind::Operation(_) => Type::Operation,
        ExprKind::World | ExprKind::CommSelf | ExprKind::NoComm => Type::Comm,
        ExprKind::Var(name) | ExprKind::Opaque(name, _) => symbol_type(name).unwrap_or(Type::Any),
        ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, ..) => Type::Boolean,
        ExprKind::Binary(op, ..) if op.is_comparison() => Type::Boolean,
        ExprKind::Unary(..) | ExprKind::Binary(..) => first_known(&mut term.children()),
        ExprKind::Conditional(..) => first_known(&mut term.children().skip(1)),
        ExprKind::Index(collection, _) => element_of(collection),
        ExprKind::Seq(items) => sequence_of(first_known(&mut items.iter())),
        ExprKind::Builtin(builtin, args) => {
            use Builtin::*;
            match builtin {
                Min | Max | Abs => first_known(&mut args.iter()),
                Update | Append | Concat | Slice | Splice | Remove | Intersect | Without | Pick => type_of(&args[0]),
                Get => element_of(&args[0]),
                Fill => sequence_of(type_of(&args[1])),
                Sorted => Type::Any,
                SplitText => sequence_of(sequence_of(Type::Int)),
                Range | Members | GridDims | GridCoords => sequence_of(Type::Int),
                ToDouble | Pow | Sqrt | Cbrt | Log | Log10 | Ceil | Floor => Type::Double,
                Contains => Type::Boolean,
                _ => Type::Int,
            }
        }
        _ => Type::Any,
    }
}

pub fn sequence_of(element: Type) -> Type {
    Type::Seq(element.into())
}

/// Simplifies the top node of a term whose children are simple.
pub fn simple(term: Term) -> Term {
    if let ExprKind::Builtin(Builtin::GridCoords, args) = &*term.kind
        && let Some([_, inner @ ..]) = items(&args[0])
    {
        // Written out, so that a future may say `rank / n` where the code asks the grid.
        let (mut coords, mut rest) = (Vec::new(), args[1].clone());
        for dim in inner.iter().rev() {
            coords.push(binary(BinaryOp::Remainder, &rest, dim));
            rest = binary(BinaryOp::Divide, &rest, dim);
        }
        return seq(coords.into_iter().chain([rest]).rev());
    }
    Simplifier::new(&symbol_type).node(term)
}

pub fn int(value: i64) -> Term {
    Term::int(value)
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

pub fn binary(op: BinaryOp, left: &Term, right: &Term) -> Term {
    simple(Term::binary(op, left.clone(), right.clone()))
}

macro_rules! operators {
    ($($name:ident = $op:ident),*) => {
        $(pub fn $name(left: &Term, right: &Term) -> Term {
            binary(BinaryOp::$op, left, right)
        })*
    };
}

operators!(and = And, or = Or, implies = Implies, less = Less, at_most = LessEqual, add = Add, subtract = Subtract);
operators!(multiply = Multiply);

pub fn not(operand: &Term) -> Term {
    simple(Term::unary(UnaryOp::Not, operand.clone()))
}

/// That the two are one value. Unlike Java's `==`, it holds of a NaN and itself.
pub fn equal(left: &Term, right: &Term) -> Term {
    match (&*left.kind, &*right.kind) {
        _ if left == right => yes(),
        (ExprKind::Seq(own), ExprKind::Seq(other)) => {
            if own.len() == other.len() {
                all(own.iter().zip(other).map(|(a, b)| equal(a, b)))
            } else {
                no()
            }
        }
        _ if type_of(left) == Type::Double => Term::binary(BinaryOp::Equal, seq([left.clone()]), seq([right.clone()])),
        _ => binary(BinaryOp::Equal, left, right),
    }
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

pub fn conditional(condition: &Term, then: &Term, otherwise: &Term) -> Term {
    simple(Term::conditional(condition.clone(), then.clone(), otherwise.clone()))
}

pub fn builtin<const N: usize>(builtin: Builtin, args: [&Term; N]) -> Term {
    simple(Term::builtin(builtin, args.map(Term::clone)))
}

pub fn index(collection: &Term, position: &Term) -> Term {
    simple(Term::index(collection.clone(), position.clone()))
}

pub fn length(collection: &Term) -> Term {
    builtin(Builtin::Length, [collection])
}

pub fn seq(items: impl IntoIterator<Item = Term>) -> Term {
    ExprKind::Seq(items.into_iter().collect()).into()
}

pub fn items(sequence: &Term) -> Option<&[Term]> {
    if let ExprKind::Seq(items) = &*sequence.kind { Some(items) } else { None }
}

/// The result of a function of its arguments alone, which is the same on every rank.
pub fn pure(function: &str, args: Vec<Term>, ty: &Type) -> Term {
    ExprKind::Opaque(symbol_name(function, "pure", ty), args).into()
}

pub fn is_pure(function: &str) -> bool {
    function.contains("#pure:")
}

pub fn quantified(quantifier: Quantifier, variable: &Name, range: Term, body: Term) -> Term {
    let ty = symbol_type(variable).unwrap_or(Type::Int);
    simple(ExprKind::Quantified { quantifier, ty, variable: variable.clone(), range, body }.into())
}

pub fn substitute(term: &Term, variable: &str, value: &Term) -> Term {
    if !term.any(|part| part.as_var().is_some_and(|name| &**name == variable)) {
        return term.clone();
    }
    term.rewrite(&mut |part| {
        if part.as_var().is_some_and(|name| &**name == variable) { value.clone() } else { simple(part) }
    })
}

/// Whether it depends on nothing but the rank and the size.
pub fn is_closed(term: &Term) -> bool {
    !term.any(|part| matches!(*part.kind, ExprKind::Var(_) | ExprKind::Opaque(..)))
}

/// The term with the user's names for its symbols.
pub fn readable(term: &Term) -> Term {
    term.rewrite(&mut |part| match &*part.kind {
        ExprKind::Var(name) => Term::var(label(name)),
        ExprKind::Opaque(name, args) => ExprKind::Call(label(name).into(), args.clone()).into(),
        ExprKind::Quantified { quantifier, ty, variable, range, body } => {
            let (ty, variable, range, body) = (ty.clone(), label(variable).into(), range.clone(), body.clone());
            ExprKind::Quantified { quantifier: *quantifier, ty, variable, range, body }.into()
        }
        _ => part,
    })
}
