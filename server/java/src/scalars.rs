//! What Java's operators, casts and numeric functions give, as terms. Constants, inference and proofs all go by this.
//!
//! On literals the result is the JVM's. Otherwise `int` and `long` do not overflow, and `float` is as exact as `double`.

use portent_futures::terms::{
    self, Term, add, and, binary, builtin, conditional, differ, divide, equal, int, less, modulo, multiply, or,
    subtract,
};
use portent_futures::{BinaryOp, Builtin, ExprKind, UnaryOp};

use crate::{JavaType, Primitive};

/// A value with its static type. One whose type is not known is taken as it is.
pub type Typed<'a> = (&'a Term, &'a JavaType);

const DOUBLE: JavaType = JavaType::Primitive(Primitive::Double);

/// A cast or an implicit conversion between numbers, boxed or not.
pub fn convert((number, from): Typed, to: &JavaType) -> Term {
    let converted = match (from.is_floating(), to.is_floating()) {
        (false, true) if from.is_integral() => builtin(Builtin::ToDouble, &[number]),
        (true, false) if to.is_integral() => {
            let whole = builtin(Builtin::ToInt, &[number]);
            // A double that is too large gives the largest `int`, where a `long` would wrap round.
            let literal = whole.as_int().filter(|_| to.unboxed() != Some(Primitive::Long));
            literal.map_or(whole, |own| int(own.clamp(i32::MIN.into(), i32::MAX.into())))
        }
        _ => number.clone(),
    };
    match to.unboxed() {
        Some(own) if from.unboxed().is_some_and(|from| from.widening_to(own).is_some()) => fitted(converted, to),
        Some(Primitive::Byte) => builtin(Builtin::Wrap, &[&converted, &int(8)]),
        Some(Primitive::Short) => builtin(Builtin::Wrap, &[&converted, &int(16)]),
        Some(Primitive::Char) => modulo(&converted, &int(1 << 16)),
        _ => fitted(converted, to),
    }
}

/// A literal as a variable of this type holds it.
fn fitted(number: Term, ty: &JavaType) -> Term {
    match (&*number.kind, ty.unboxed()) {
        (ExprKind::Int(own), Some(Primitive::Int)) => int((*own as i32).into()).at(number.span),
        (ExprKind::Double(bits), Some(Primitive::Float)) => Term::double((f64::from_bits(*bits) as f32).into()),
        _ => number,
    }
}

pub fn unary(op: UnaryOp, (operand, ty): Typed) -> Term {
    fitted(terms::unary(op, operand), &ty.promoted_with(ty))
}

/// An operator on two numbers or two booleans, with Java's promotion.
pub fn arithmetic(op: BinaryOp, left: Typed, right: Typed) -> Term {
    if let Some(width) = shift_width(op, left.1) {
        return fitted(shift(op, width, left.0, right.0), &left.1.promoted_with(left.1));
    }
    let ty = left.1.promoted_with(right.1);
    let [x, y] = [left, right].map(|side| convert(side, &ty));
    let result = match (op, x.as_int().zip(y.as_int())) {
        (BinaryOp::BitAnd, _) if ty == JavaType::BOOLEAN => and(&x, &y),
        (BinaryOp::BitOr, _) if ty == JavaType::BOOLEAN => or(&x, &y),
        (BinaryOp::BitXor, _) if ty == JavaType::BOOLEAN => differ(&x, &y),
        // Terms refuse to overflow 64 bits.
        (BinaryOp::Add, Some((x, y))) => int(x.wrapping_add(y)),
        (BinaryOp::Subtract, Some((x, y))) => int(x.wrapping_sub(y)),
        (BinaryOp::Multiply, Some((x, y))) => int(x.wrapping_mul(y)),
        _ => binary(op, &x, &y),
    };
    fitted(result, &ty)
}

/// What `target op= operand` assigns, given the result of the operator with the type of the operand.
pub fn assigned((result, operand): Typed, target: &JavaType) -> Term {
    convert((result, &target.promoted_with(if operand.is_floating() { operand } else { target })), target)
}

/// How many bits the operator shifts in a number of this type, if it is a shift.
pub fn shift_width(op: BinaryOp, ty: &JavaType) -> Option<i64> {
    let is_short = ty.unboxed().is_some_and(|own| own < Primitive::Long);
    let is_shift = matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned);
    is_shift.then_some(if is_short { 32 } else { 64 })
}

/// Terms shift 64 bits. A distance that is no literal is taken to be within the width.
fn shift(op: BinaryOp, width: i64, number: &Term, distance: &Term) -> Term {
    let distance = distance.as_int().map_or(distance.clone(), |own| int(own & (width - 1)));
    let shifted = binary(op, number, &distance);
    if width == 64 || op != BinaryOp::ShiftRightUnsigned {
        return shifted;
    }
    let unsigned = binary(BinaryOp::ShiftRight, &add(number, &int(1 << 32)), &distance);
    conditional(&and(&less(number, &int(0)), &less(&int(0), &distance)), &unsigned, &shifted)
}

/// A method of `Math` or of a box, on numbers or booleans. The receiver, if there is one, is the first operand.
pub fn function(class: &str, name: &str, operands: &[Typed]) -> Option<Term> {
    let owner = JavaType::named(class);
    if let ([number], Some(to)) = (operands, name.strip_suffix("Value").and_then(Primitive::from_name)) {
        return Some(convert(*number, &JavaType::Primitive(to)));
    }
    let takes_doubles = matches!(name, "pow" | "sqrt" | "cbrt" | "log" | "log10" | "ceil" | "floor");
    let known = operands.iter().map(|(_, ty)| *ty).chain([&owner]).filter(|ty| ty.unboxed().is_some());
    let ty = match known.fold(JavaType::INT, |widest, ty| widest.promoted_with(ty)) {
        ty if takes_doubles || (name == "signum" && owner.unboxed().is_none() && !ty.is_floating()) => DOUBLE,
        ty => ty,
    };
    let args: Vec<Term> = operands.iter().map(|operand| convert(*operand, &ty)).collect();
    let negated = |x: &Term| subtract(&int(0), x);
    Some(match (name, &args[..]) {
        ("valueOf" | "<init>", [_]) => convert(operands[0], &owner),
        _ if takes_doubles || matches!(name, "min" | "max" | "abs") => {
            builtin(Builtin::from_name(name)?, &args.iter().collect::<Vec<_>>())
        }
        ("round", [x]) if ty.is_floating() => {
            builtin(Builtin::ToInt, &[&builtin(Builtin::Floor, &[&add(x, &Term::double(0.5))])])
        }
        ("signum", [x]) if ty.is_floating() => {
            let [minus, zero, plus] = [-1.0, 0.0, 1.0].map(Term::double);
            conditional(&less(x, &zero), &minus, &conditional(&less(&zero, x), &plus, x))
        }
        ("signum", [x]) => order(x, &int(0), &int(0)),
        ("compare" | "compareTo", [x, y]) => compare(&owner, x, y),
        ("floorMod", [x, y]) => conditional(&less(y, &int(0)), &negated(&modulo(&negated(x), y)), &modulo(x, y)),
        ("floorDiv", [x, y]) => builtin(Builtin::FloorDiv, &[x, y]),
        ("ceilDiv", [x, y]) => negated(&builtin(Builtin::FloorDiv, &[&negated(x), y])),
        ("round" | "toIntExact", [x]) => x.clone(),
        ("addExact" | "sum", [x, y]) => add(x, y),
        ("subtractExact", [x, y]) => subtract(x, y),
        ("multiplyExact", [x, y]) => multiply(x, y),
        ("negateExact", [x]) => negated(x),
        (_, [x]) if matches!(class, "Integer" | "Long") => on_bits(name, x, class == "Long")?,
        _ => return None,
    })
}

/// The builtins count the zeros of 32 bits and the ones of 64.
fn on_bits(name: &str, x: &Term, is_long: bool) -> Option<Term> {
    let high = binary(BinaryOp::ShiftRight, x, &int(32));
    let zeros = |count: Builtin, first: &Term, second: &Term| {
        let own = builtin(count, &[first]);
        conditional(&less(&own, &int(32)), &own, &add(&int(32), &builtin(count, &[second])))
    };
    let leading = if is_long { zeros(Builtin::LeadingZeros, &high, x) } else { builtin(Builtin::LeadingZeros, &[x]) };
    Some(match name {
        "bitCount" if is_long => builtin(Builtin::BitCount, &[x]),
        "bitCount" => subtract(&builtin(Builtin::BitCount, &[x]), &conditional(&less(x, &int(0)), &int(32), &int(0))),
        "numberOfLeadingZeros" => leading,
        "numberOfTrailingZeros" if is_long => zeros(Builtin::TrailingZeros, x, &high),
        "numberOfTrailingZeros" => builtin(Builtin::TrailingZeros, &[x]),
        "highestOneBit" => {
            let (top, sign) = if is_long { (63, i64::MIN) } else { (31, i32::MIN.into()) };
            let bit = binary(BinaryOp::ShiftLeft, &int(1), &subtract(&int(top), &leading));
            conditional(&equal(x, &int(0)), x, &conditional(&less(x, &int(0)), &int(sign), &bit))
        }
        "lowestOneBit" => binary(BinaryOp::BitAnd, x, &subtract(&int(0), x)),
        _ => return None,
    })
}

/// What `compareTo` gives on two boxes of this type.
pub fn compare(ty: &JavaType, x: &Term, y: &Term) -> Term {
    let number = |flag: &Term| conditional(flag, &int(1), &int(0));
    match ty.unboxed() {
        Some(Primitive::Boolean) => subtract(&number(x), &number(y)),
        Some(Primitive::Byte | Primitive::Char | Primitive::Short) => subtract(x, y),
        // A NaN comes after every number, and -0.0, whose reciprocal is minus infinity, before 0.0.
        Some(Primitive::Float | Primitive::Double) => {
            let [by_x, by_y] = [x, y].map(|own| divide(&Term::double(1.0), own));
            order(x, y, &order(&by_x, &by_y, &subtract(&number(&differ(x, x)), &number(&differ(y, y)))))
        }
        _ => order(x, y, &int(0)),
    }
}

fn order(x: &Term, y: &Term, tie: &Term) -> Term {
    conditional(&less(x, y), &int(-1), &conditional(&less(y, x), &int(1), tie))
}

/// A static field of `Math` or of a box.
pub fn constant(class: &str, field: &str) -> Option<Term> {
    let primitive = JavaType::named(class).unboxed();
    let bits = primitive.map_or(0, |own| [1, 8, 16, 16, 32, 64, 32, 64][own as usize]);
    let floating = |float: f32, double: f64| Term::double(if bits == 32 { float.into() } else { double });
    Some(match (primitive, field) {
        (None, "PI") if matches!(class, "Math" | "StrictMath") => Term::double(std::f64::consts::PI),
        (None, "E") if matches!(class, "Math" | "StrictMath") => Term::double(std::f64::consts::E),
        (Some(Primitive::Boolean), "TRUE" | "FALSE") => Term::bool(field == "TRUE"),
        (None | Some(Primitive::Boolean), _) => return None,
        (_, "SIZE") => int(bits),
        (_, "BYTES") => int(bits / 8),
        (Some(Primitive::Float | Primitive::Double), _) => match field {
            "MAX_VALUE" => floating(f32::MAX, f64::MAX),
            "MIN_VALUE" => floating(f32::from_bits(1), f64::from_bits(1)),
            "POSITIVE_INFINITY" => Term::double(f64::INFINITY),
            "NEGATIVE_INFINITY" => Term::double(f64::NEG_INFINITY),
            "NaN" => Term::double(f64::NAN),
            _ => return None,
        },
        (Some(Primitive::Char), "MAX_VALUE") => int(u16::MAX.into()),
        (Some(Primitive::Char), "MIN_VALUE") => int(0),
        (_, "MAX_VALUE") => int(i64::MAX >> (64 - bits)),
        (_, "MIN_VALUE") => int(i64::MIN >> (64 - bits)),
        _ => return None,
    })
}
