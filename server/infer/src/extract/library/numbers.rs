//! `Math`, and the classes that box numbers.

use portent_futures::{BinaryOp, Builtin, ExprKind, Type};
use portent_java::{JavaType, Primitive};

use super::Invocation;
use super::strings::literal;
use crate::extract::Extractor;
use crate::extract::terms::{
    Term, add, binary, builtin, conditional, equal, int, less, modulo, multiply, opaque, subtract,
};
use crate::extract::value::{Target, Value, is_string, term_type};

const DOUBLE: JavaType = JavaType::Primitive(Primitive::Double);

impl Extractor<'_> {
    pub(super) fn number_function(&mut self, call: &Invocation) -> Option<Value> {
        let class = JavaType::named(call.class);
        if class.unboxed().is_none() && !matches!(call.class, "Math" | "StrictMath") || call.name == "random" {
            return None;
        }
        if call.external.args.is_none() {
            return constant(call.class, call.name).map(Value::plain);
        }
        let parses = call.name.starts_with("parse")
            || (matches!(call.name, "valueOf" | "decode") && is_string(call.arg_type(0)));
        if let ([text], true) = (&call.args[..], parses) {
            let ty = term_type(&class);
            if ty == Type::Int
                && call.name != "decode"
                && literal(&text.term).is_some_and(|text| text.parse::<i64>().is_err())
            {
                self.throw_if(&Term::bool(true), "NumberFormatException");
            }
            if call.name == "decode" && literal(&text.term).is_none() && text.targets.contains(&Target::Text) {
                return None;
            }
            return Some(Value::plain(self.read_text(text, ty.clone(), |characters| parse(characters, &ty))));
        }
        let on_doubles = (0..call.args.len()).any(|position| term_type(call.arg_type(position)) == Type::Double);
        let needs_doubles = term_type(&class) == Type::Double
            || matches!(call.name, "pow" | "sqrt" | "cbrt" | "log" | "log10" | "ceil" | "floor" | "round" | "rint")
            || (call.name == "signum" && call.class.ends_with("Math"));
        let operand_type = if on_doubles || needs_doubles { &DOUBLE } else { &JavaType::INT };
        let mut args = Vec::new();
        for (position, arg) in call.args.iter().enumerate() {
            let arg = self.kept_scalar(arg);
            args.push(self.cast_number(&arg, call.arg_type(position), operand_type, false));
        }
        let result = match (call.name, &args[..]) {
            ("valueOf", [number]) => self.cast_number(number, operand_type, &class, false),
            ("toString", [number]) => self.spelling(&Value::plain(number.clone()), &class),
            ("compare", [one, other]) => compare_as(&class, one, other),
            (name, args) => on_bits(call.class, name, args)
                .or_else(|| function(name, args, *operand_type == DOUBLE))
                .unwrap_or_else(|| opaque(&format!("{}.{name}", call.class), args.iter().cloned())),
        };
        Some(Value { term: result, targets: if is_string(call.result) { Value::text("").targets } else { [].into() } })
    }

    pub(super) fn number_method(&mut self, receiver: &Value, ty: &JavaType, call: &Invocation) -> Option<Value> {
        Some(Value::plain(match (call.name, &call.args[..]) {
            ("equals", [other]) => self.objects_equal((receiver, ty), (other, call.arg_type(0))),
            ("compareTo", [other]) => compare_as(ty, &receiver.term, &other.term),
            ("toString", []) => return Some(Value { term: self.spelling(receiver, ty), ..Value::text("") }),
            ("doubleValue" | "floatValue", []) => self.cast_number(&receiver.term, ty, &DOUBLE, false),
            ("intValue" | "longValue", []) => self.cast_number(&receiver.term, ty, &JavaType::INT, false),
            ("booleanValue" | "charValue", []) => receiver.term.clone(),
            _ => return None,
        }))
    }
}

fn function(name: &str, args: &[Term], on_doubles: bool) -> Option<Term> {
    let negated = |x: &Term| subtract(&int(0), x);
    Some(match (name, args) {
        ("min" | "max" | "abs" | "pow" | "sqrt" | "cbrt" | "log" | "log10" | "ceil" | "floor", _) => {
            builtin(Builtin::from_name(name)?, &args.iter().collect::<Vec<_>>())
        }
        ("floorMod", [a, b]) => conditional(&less(b, &int(0)), &negated(&modulo(&negated(a), b)), &modulo(a, b)),
        ("floorDiv", [a, b]) => builtin(Builtin::FloorDiv, &[a, b]),
        ("ceilDiv", [a, b]) => negated(&builtin(Builtin::FloorDiv, &[&negated(a), b])),
        ("round", [x]) => builtin(Builtin::ToInt, &[&builtin(Builtin::Floor, &[&add(x, &Term::double(0.5))])]),
        ("toIntExact", [x]) => x.clone(),
        ("addExact" | "sum", [a, b]) => add(a, b),
        ("subtractExact", [a, b]) => subtract(a, b),
        ("multiplyExact", [a, b]) => multiply(a, b),
        ("negateExact", [x]) => negated(x),
        ("signum", [x]) if on_doubles => builtin(Builtin::ToDouble, &[&compare_numbers(x, &Term::double(0.0))]),
        ("signum", [x]) => compare_numbers(x, &int(0)),
        _ => return None,
    })
}

/// The builtins count the zeros of 32 bits and the ones of 64.
fn on_bits(class: &str, name: &str, args: &[Term]) -> Option<Term> {
    let ([x], "Integer" | "Long") = (args, class) else { return None };
    let (is_long, high) = (class == "Long", binary(BinaryOp::ShiftRight, x, &int(32)));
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

fn compare_as(ty: &JavaType, one: &Term, other: &Term) -> Term {
    let number = |flag| conditional(flag, &int(1), &int(0));
    match ty.unboxed() {
        Some(Primitive::Boolean) => subtract(&number(one), &number(other)),
        Some(Primitive::Byte | Primitive::Char | Primitive::Short) => subtract(one, other),
        _ => compare_numbers(one, other),
    }
}

pub(super) fn compare_numbers(one: &Term, other: &Term) -> Term {
    conditional(&less(one, other), &int(-1), &conditional(&less(other, one), &int(1), &int(0)))
}

fn parse(characters: &Term, ty: &Type) -> Term {
    let parsed = match (literal(characters), &*characters.kind, ty) {
        (Some(text), _, Type::Int) => text.parse().ok().map(int),
        (Some(text), _, Type::Double) => text.parse().ok().map(Term::double),
        (_, ExprKind::Opaque(name, args), Type::Int) if &**name == "toString" => args.first().cloned(),
        _ => None,
    };
    parsed.unwrap_or_else(|| match ty {
        Type::Int if literal(characters).is_none() => builtin(Builtin::ParseInt, &[characters]),
        _ => opaque("parse", [characters.clone()]),
    })
}

fn constant(class: &str, name: &str) -> Option<Term> {
    Some(match (class, name) {
        ("Integer", "MAX_VALUE") => int(i32::MAX.into()),
        ("Integer", "MIN_VALUE") => int(i32::MIN.into()),
        ("Long", "MAX_VALUE") => int(i64::MAX),
        ("Long", "MIN_VALUE") => int(i64::MIN),
        ("Short", "MAX_VALUE") => int(i16::MAX.into()),
        ("Byte", "MAX_VALUE") => int(i8::MAX.into()),
        ("Double", "MAX_VALUE") => Term::double(f64::MAX),
        ("Float", "MAX_VALUE") => Term::double(f32::MAX.into()),
        ("Double" | "Float", "POSITIVE_INFINITY") => Term::double(f64::MAX),
        ("Double" | "Float", "NEGATIVE_INFINITY") => Term::double(-f64::MAX),
        ("Boolean", "TRUE" | "FALSE") => Term::bool(name == "TRUE"),
        ("Math", "PI") => Term::double(std::f64::consts::PI),
        ("Math", "E") => Term::double(std::f64::consts::E),
        (_, "BYTES" | "SIZE") => {
            let bytes = match class {
                "Byte" => 1,
                "Short" | "Character" => 2,
                "Integer" | "Float" => 4,
                _ => 8,
            };
            int(if name == "SIZE" { 8 * bytes } else { bytes })
        }
        _ => return None,
    })
}
