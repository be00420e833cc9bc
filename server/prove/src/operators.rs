//! What Java's operators, conversions and the JDK's pure functions give. Nothing here has a state.

use portent_futures::{BinaryOp, Builtin, ExprKind, Library, Type};
use portent_java::{External, JavaType, Primitive};
use portent_mpi::{MpiConstant, Profile};

use crate::logic::terms::{
    Term, add, and, at_most, binary, builtin, conditional, equal, int, less, multiply, pure, subtract, type_of,
};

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

/// Converts a number. `int` and `long` are unbounded, so only constants and smaller types wrap.
pub fn convert(number: &Term, to: Primitive) -> Term {
    let whole = || {
        let is_double = type_of(number) == Type::Double;
        let whole = if is_double { builtin(Builtin::ToInt, [number]) } else { number.clone() };
        match whole.as_int().filter(|_| to != Primitive::Long) {
            Some(constant) if is_double => int(constant.clamp(i32::MIN.into(), i32::MAX.into())),
            Some(constant) => int((constant as i32).into()),
            None => whole,
        }
    };
    match to {
        Primitive::Boolean => number.clone(),
        Primitive::Float | Primitive::Double => builtin(Builtin::ToDouble, [number]),
        Primitive::Byte => builtin(Builtin::Wrap, [&whole(), &int(8)]),
        Primitive::Short => builtin(Builtin::Wrap, [&whole(), &int(16)]),
        Primitive::Char => builtin(Builtin::Mod, [&whole(), &int(1 << 16)]),
        Primitive::Int | Primitive::Long => whole(),
    }
}

/// An operator on two numbers or two booleans, with Java's promotion. `ty` is the type of the left one.
pub fn arithmetic(op: BinaryOp, ty: &JavaType, left: &Term, right: &Term) -> Term {
    if matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned) {
        return shift(op, ty.unboxed() == Some(Primitive::Long), left, right);
    }
    if [left, right].iter().any(|side| type_of(side) == Type::Double) {
        return binary(op, &convert(left, Primitive::Double), &convert(right, Primitive::Double));
    }
    match (op, type_of(left)) {
        (BinaryOp::BitXor, Type::Boolean) => binary(BinaryOp::NotEqual, left, right),
        _ => binary(op, left, right),
    }
}

/// The operators of terms are those of `long`. A distance that is not a constant is taken to be within the width.
fn shift(op: BinaryOp, is_long: bool, number: &Term, distance: &Term) -> Term {
    let distance = distance.as_int().map_or(distance.clone(), |own| int(own & if is_long { 63 } else { 31 }));
    let shifted = binary(op, number, &distance);
    if is_long || op != BinaryOp::ShiftRightUnsigned {
        return shifted;
    }
    let unsigned = binary(BinaryOp::ShiftRight, &add(number, &int(1 << 32)), &distance);
    conditional(&and(&less(number, &int(0)), &less(&int(0), &distance)), &unsigned, &shifted)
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
    let on_numbers = &*external.class != "String"
        && external.receiver.iter().chain(external.args.iter().flatten()).all(|operand| operand.ty.unboxed().is_some());
    let known = match (&*external.member, operands) {
        _ if external.args.is_none() => constant(&external.class, &external.member),
        ("equals", [left, right]) if is_string_literal(left) && is_string_literal(right) => {
            Some(Term::bool(left == right))
        }
        ("length", [text]) => literal_length(text),
        ("valueOf" | "<init>", [number]) if on_numbers => {
            JavaType::named(&external.class).unboxed().map(|to| convert(number, to))
        }
        (member, [number]) if on_numbers && member.ends_with("Value") => result.unboxed().map(|to| convert(number, to)),
        (member, _) if on_numbers => numeric(&external.class, member, operands),
        _ => None,
    };
    known.unwrap_or_else(|| {
        // Overloads differ in types that terms do not tell apart.
        let types = external.args.iter().flatten().filter_map(|arg| arg.ty.unboxed());
        let overload = types.filter(|own| !matches!(own, Primitive::Boolean | Primitive::Int | Primitive::Double));
        let suffix: String = overload.flat_map(|own| ["_", own.keyword()]).collect();
        pure(&format!("{}.{}{suffix}", external.class, external.member), operands.to_vec(), &term_type(result))
    })
}

fn numeric(class: &str, function: &str, operands: &[Term]) -> Option<Term> {
    let doubles = || operands.iter().map(|operand| convert(operand, Primitive::Double)).collect::<Vec<_>>();
    let named = |args: Vec<Term>| Some(crate::logic::terms::simple(Term::builtin(Builtin::from_name(function)?, args)));
    let on_doubles = operands.iter().any(|operand| type_of(operand) == Type::Double);
    Some(match (function, operands) {
        ("pow" | "sqrt" | "cbrt" | "log" | "log10" | "ceil" | "floor", _) => return named(doubles()),
        ("min" | "max" | "abs", _) => return named(if on_doubles { doubles() } else { operands.to_vec() }),
        ("round", [_]) => {
            builtin(Builtin::ToInt, [&builtin(Builtin::Floor, [&add(&doubles()[0], &Term::double(0.5))])])
        }
        _ if on_doubles => return None,
        ("floorMod", [x, y]) => {
            let of_negated = subtract(&int(0), &builtin(Builtin::Mod, [&subtract(&int(0), x), y]));
            conditional(&at_most(&int(0), y), &builtin(Builtin::Mod, [x, y]), &of_negated)
        }
        ("floorDiv", [x, y]) => builtin(Builtin::FloorDiv, [x, y]),
        ("ceilDiv", [x, y]) => subtract(&int(0), &builtin(Builtin::FloorDiv, [&subtract(&int(0), x), y])),
        ("toIntExact", [x]) => x.clone(),
        ("addExact" | "sum", [x, y]) => add(x, y),
        ("subtractExact", [x, y]) => subtract(x, y),
        ("multiplyExact", [x, y]) => multiply(x, y),
        // Terms count the ones of a `long`, and the zeros of an `int`.
        ("bitCount", [x]) if class == "Long" => builtin(Builtin::BitCount, [x]),
        ("bitCount", [x]) => {
            subtract(&builtin(Builtin::BitCount, [x]), &conditional(&less(x, &int(0)), &int(32), &int(0)))
        }
        ("numberOfLeadingZeros", [x]) if class == "Long" => int(x.as_int()?.leading_zeros().into()),
        ("numberOfTrailingZeros", [x]) if class == "Long" => int(x.as_int()?.trailing_zeros().into()),
        ("highestOneBit", [_]) if class == "Long" => return None,
        ("highestOneBit", [x]) if x.as_int().is_some_and(i64::is_negative) => int(i32::MIN.into()),
        ("numberOfLeadingZeros", [x]) => builtin(Builtin::LeadingZeros, [x]),
        ("numberOfTrailingZeros", [x]) => builtin(Builtin::TrailingZeros, [x]),
        ("lowestOneBit", [x]) => binary(BinaryOp::BitAnd, x, &subtract(&int(0), x)),
        ("highestOneBit", [x]) => {
            let place = subtract(&int(31), &builtin(Builtin::LeadingZeros, [x]));
            conditional(&equal(x, &int(0)), x, &binary(BinaryOp::ShiftLeft, &int(1), &place))
        }
        ("compare" | "compareTo", [x, y]) if matches!(class, "Character" | "Short" | "Byte") => subtract(x, y),
        ("compare" | "compareTo", [x, y]) if type_of(x) == Type::Int => {
            conditional(&less(x, y), &int(-1), &conditional(&less(y, x), &int(1), &int(0)))
        }
        _ => return None,
    })
}

fn constant(class: &str, field: &str) -> Option<Term> {
    Some(match (class, field) {
        ("Integer", "MAX_VALUE") => int(i32::MAX.into()),
        ("Integer", "MIN_VALUE") => int(i32::MIN.into()),
        ("Long", "MAX_VALUE") => int(i64::MAX),
        ("Long", "MIN_VALUE") => int(i64::MIN),
        ("Double", "MAX_VALUE") => Term::double(f64::MAX),
        ("Boolean", "TRUE" | "FALSE") => Term::bool(field == "TRUE"),
        ("Math", "PI") => Term::double(std::f64::consts::PI),
        _ => return None,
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
