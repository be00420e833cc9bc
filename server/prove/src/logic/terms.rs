//! Symbolic values: the terms of futures, with what only proofs need of them.

pub use portent_futures::terms::*;
use portent_futures::{BinaryOp, Builtin, ExprKind, Name, Quantifier, Type};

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
        ExprKind::Bool(_) => Type::Boolean,
        ExprKind::Quantified { quantifier: Quantifier::Forall | Quantifier::Exists, .. } => Type::Boolean,
        ExprKind::Quantified { quantifier: Quantifier::NumOf, .. } => Type::Int,
        ExprKind::Quantified { body, .. } => type_of(body),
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
    // Only here does it show that a name which a future binds to a payload is a double.
    if let ExprKind::Binary(_, left, right) = &*term.kind
        && matches!([left, right].map(type_of), [Type::Double, Type::Int] | [Type::Int, Type::Double])
    {
        return simple(term.map_children(|side| builtin(Builtin::ToDouble, [side])));
    }
    portent_futures::terms::simple(term)
}

/// That the two are one value. Unlike Java's `==`, it holds of a NaN and itself.
pub fn equal(left: &Term, right: &Term) -> Term {
    match (&*left.kind, &*right.kind) {
        _ if left == right => yes(),
        (ExprKind::Seq(own), ExprKind::Seq(other)) if own.len() != other.len() => no(),
        (ExprKind::Seq(own), ExprKind::Seq(other)) => all(own.iter().zip(other).map(|(a, b)| equal(a, b))),
        _ if type_of(left) == Type::Double => Term::binary(BinaryOp::Equal, seq([left.clone()]), seq([right.clone()])),
        _ => binary(BinaryOp::Equal, left, right),
    }
}

pub fn builtin<const N: usize>(builtin: Builtin, args: [&Term; N]) -> Term {
    simple(Term::builtin(builtin, args.map(Term::clone)))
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
