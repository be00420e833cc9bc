//! What Java's operators, conversions and the JDK's pure functions give. Nothing here has a state.

use portent_futures::{BinaryOp, Builtin, ExprKind, Library, Type};
use portent_java::scalars::{self, Typed};
use portent_java::{External, JavaType, Primitive};
use portent_mpi::{MpiConstant, Profile};

use crate::logic::terms::{Term, add, builtin, int, is_closed, max, min, modulo, pure};

pub fn is_class(ty: &JavaType, name: &str) -> bool {
    matches!(ty, JavaType::External(own, _) | JavaType::Mpi(own) if &**own == name)
}

/// The type of the terms that stand for its values. A reference is an int, and `null` is 0.
pub fn term_type(ty: &JavaType) -> Type {
    match ty.unboxed() {
        Some(Primitive::Boolean) => Type::Boolean,
        Some(Primitive::Float | Primitive::Double) => Type::Double,
        None if is_class(ty, "Datatype") => Type::Datatype,
        None if is_class(ty, "Op") => Type::Operation,
        _ => Type::Int,
    }
}

/// Whether its terms are sure to be references. A variable of type `Object` may hold a number as it is.
pub fn is_reference(ty: &JavaType) -> bool {
    match ty {
        JavaType::Null | JavaType::Array(_) | JavaType::Class(_) => true,
        JavaType::Mpi(_) => term_type(ty) == Type::Int,
        JavaType::External(class, _) => {
            ty.unboxed().is_none() && !matches!(&**class, "Object" | "Number" | "Comparable" | "Serializable")
        }
        JavaType::Void | JavaType::Primitive(_) | JavaType::Unknown => false,
    }
}

/// What Java makes of a cast that may lose the high bits, where that is not what [`scalars::convert`] gives.
///
/// A double that only the rank and the size decide is taken to fit, as it is when it is computed as an `int`.
pub fn exact_cast((value, from): Typed, to: &JavaType) -> Option<Term> {
    let whole = || scalars::convert((value, from), to);
    match (from.unboxed()?, to.unboxed()?) {
        (Primitive::Long, Primitive::Int) if value.as_int().is_none() => {
            Some(builtin(Builtin::Wrap, [value, &int(32)]))
        }
        (_, Primitive::Int) if from.is_floating() && !is_closed(value) => {
            Some(min(&max(&whole(), &int(i32::MIN.into())), &int(i32::MAX.into())))
        }
        _ => None,
    }
}

/// The distance by which Java shifts a number of this type, if the operator is a shift and that may be another.
pub fn exact_distance(op: BinaryOp, shifted: &JavaType, distance: &Term) -> Option<Term> {
    let width = scalars::shift_width(op, shifted).filter(|_| distance.as_int().is_none())?;
    Some(modulo(distance, &int(width))).filter(|exact| exact != distance)
}

pub fn string(text: &str) -> Term {
    pure(&format!("{text:?}"), Vec::new(), &Type::Int)
}

pub fn is_string_literal(term: &Term) -> bool {
    matches!(&*term.kind, ExprKind::Opaque(name, _) if name.starts_with('"'))
}

/// Escapes are not read back, so a literal that has any is left unknown.
fn literal_length(text: &Term) -> Option<Term> {
    let ExprKind::Opaque(name, _) = &*text.kind else { return None };
    let written = crate::logic::terms::label(name).strip_prefix('"')?.strip_suffix('"')?;
    (!written.contains('\\')).then(|| int(written.encode_utf16().count() as i64))
}

/// The constants that are plain values. Communicators and groups are objects.
pub fn mpi_constant(constant: MpiConstant, library: Library) -> Option<Term> {
    if constant == MpiConstant::RequestNull { Some(int(0)) } else { Profile::of(library).constant(constant) }
}

/// Whether the result depends on nothing but the values of the receiver and the arguments.
pub fn is_pure_call(external: &External) -> bool {
    let is_value = |ty: &JavaType| ty.unboxed().is_some() || is_class(ty, "String");
    let is_of_values = matches!(&*external.class, "Math" | "StrictMath" | "String")
        || JavaType::named(&external.class).unboxed().is_some();
    is_of_values
        && !matches!(&*external.member, "random" | "getInteger" | "getLong" | "getBoolean")
        && !external.member.starts_with("::")
        && external.receiver.iter().chain(external.args.iter().flatten()).all(|operand| is_value(&operand.ty))
}

/// The result of a call for which [`is_pure_call`] holds. The receiver is the first operand.
pub fn pure_call(external: &External, operands: &[Term], result: &JavaType) -> Term {
    let types = || external.receiver.iter().chain(external.args.iter().flatten()).map(|operand| &operand.ty);
    let on_numbers = &*external.class != "String" && types().all(|ty| ty.unboxed().is_some());
    let known = match (&*external.member, operands) {
        _ if external.args.is_none() => scalars::constant(&external.class, &external.member),
        ("equals", [left, right]) if is_string_literal(left) && is_string_literal(right) => {
            Some(Term::bool(left == right))
        }
        ("length", [text]) => literal_length(text),
        (member, _) if on_numbers => {
            scalars::function(&external.class, member, &operands.iter().zip(types()).collect::<Vec<_>>())
        }
        _ => None,
    };
    known.unwrap_or_else(|| {
        // Overloads differ in types that terms do not tell apart.
        let types = external.args.iter().flatten().filter_map(|arg| arg.ty.unboxed());
        let overload = types.filter(|own| !matches!(own, Primitive::Boolean | Primitive::Int | Primitive::Double));
        let suffix: String = overload.flat_map(|own| ["_", own.name()]).collect();
        pure(&format!("{}.{}{suffix}", external.class, external.member), operands.to_vec(), &term_type(result))
    })
}

/// The elements and the length of `main`'s arguments, or of the user's among them, which `Init` gives.
pub fn arguments(library: Library, are_users: bool) -> (Term, Term) {
    let strings = crate::logic::terms::sequence_of(Type::Int);
    let count = builtin(Builtin::Abs, [&pure("argument count", Vec::new(), &Type::Int)]);
    let n_hidden = Profile::of(library).n_launcher_arguments;
    if are_users || n_hidden == 0 {
        return (pure("user arguments", Vec::new(), &strings), count);
    }
    let rank = pure("String.valueOf", vec![ExprKind::Rank.into()], &Type::Int);
    (builtin(Builtin::Update, [&pure("args", Vec::new(), &strings), &int(0), &rank]), add(&count, &int(n_hidden)))
}
