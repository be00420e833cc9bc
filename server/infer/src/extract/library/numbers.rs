//! `Math`, and the classes that box numbers.

use portent_futures::{BinaryOp, Builtin, ExprKind, Type};
use portent_java::{JavaType, Primitive};

use super::Invocation;
use super::strings::literal;
use crate::extract::Extractor;
use crate::extract::terms::{Term, add, binary, builtin, conditional, equal, int, less, multiply, opaque, subtract};
use crate::extract::value::{Value, is_string, term_type};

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
            return Some(Value::plain(self.read_text(text, ty.clone(), |characters| parse(characters, &ty))));
        }
        let on_doubles = (0..call.args.len()).any(|position| term_type(call.arg_type(position)) == Type::Double);
        let needs_doubles =
            matches!(call.name, "pow" | "sqrt" | "cbrt" | "log" | "log10" | "ceil" | "floor" | "round" | "rint");
        let operand_type = if on_doubles || needs_doubles { &DOUBLE } else { &JavaType::INT };
        let mut args = Vec::new();
        for (position, arg) in call.args.iter().enumerate() {
            let arg = self.kept_scalar(arg);
            args.push(self.cast_number(&arg, call.arg_type(position), operand_type, false));
        }
        let result = match (call.name, &args[..]) {
            ("valueOf", [number]) => self.cast_number(number, operand_type, &class, false),
            ("toString", [number]) => {
                return Some(Value { term: opaque("toString", [number.clone()]), ..Value::text("") });
            }
            (name, args) => function(name, args).unwrap_or_else(|| opaque(name, args.iter().cloned())),
        };
        Some(Value { term: result, targets: if is_string(call.result) { Value::text("").targets } else { [].into() } })
    }

    pub(super) fn number_method(&mut self, receiver: &Value, ty: &JavaType, call: &Invocation) -> Option<Value> {
        Some(Value::plain(match (call.name, &call.args[..]) {
            ("equals", [other]) => equal(&receiver.term, &self.image_of(other)),
            ("compareTo", [other]) => compare(&receiver.term, &other.term),
            ("doubleValue" | "floatValue", []) => self.cast_number(&receiver.term, ty, &DOUBLE, false),
            ("intValue" | "longValue", []) => self.cast_number(&receiver.term, ty, &JavaType::INT, false),
            ("booleanValue" | "charValue", []) => receiver.term.clone(),
            _ => return None,
        }))
    }
}

fn function(name: &str, args: &[Term]) -> Option<Term> {
    let highest_bit = |x: &Term| subtract(&int(31), &builtin(Builtin::LeadingZeros, &[x]));
    Some(match (name, args) {
        ("min" | "max" | "abs" | "pow" | "sqrt" | "cbrt" | "log" | "log10" | "ceil" | "floor", _) => {
            builtin(Builtin::from_name(name)?, &args.iter().collect::<Vec<_>>())
        }
        ("floorMod", [a, b]) => builtin(Builtin::Mod, &[a, b]),
        ("floorDiv", [a, b]) => builtin(Builtin::FloorDiv, &[a, b]),
        ("ceilDiv", [a, b]) => subtract(&int(0), &builtin(Builtin::FloorDiv, &[&subtract(&int(0), a), b])),
        ("round", [x]) => builtin(Builtin::ToInt, &[&builtin(Builtin::Floor, &[&add(x, &Term::double(0.5))])]),
        ("toIntExact", [x]) => x.clone(),
        ("addExact" | "sum", [a, b]) => add(a, b),
        ("subtractExact", [a, b]) => subtract(a, b),
        ("multiplyExact", [a, b]) => multiply(a, b),
        ("compare", [a, b]) => compare(a, b),
        ("bitCount", [x]) => builtin(Builtin::BitCount, &[x]),
        ("numberOfLeadingZeros", [x]) => builtin(Builtin::LeadingZeros, &[x]),
        ("numberOfTrailingZeros", [x]) => builtin(Builtin::TrailingZeros, &[x]),
        ("highestOneBit", [x]) => {
            conditional(&equal(x, &int(0)), x, &binary(BinaryOp::ShiftLeft, &int(1), &highest_bit(x)))
        }
        ("lowestOneBit", [x]) => binary(BinaryOp::BitAnd, x, &subtract(&int(0), x)),
        _ => return None,
    })
}

fn compare(a: &Term, b: &Term) -> Term {
    conditional(&less(a, b), &int(-1), &conditional(&less(b, a), &int(1), &int(0)))
}

fn parse(characters: &Term, ty: &Type) -> Term {
    let parsed = match (literal(characters), &*characters.kind, ty) {
        (Some(text), _, Type::Int) => text.parse().ok().map(int),
        (Some(text), _, Type::Double) => text.parse().ok().map(Term::double),
        (_, ExprKind::Opaque(name, args), Type::Int) if &**name == "toString" => args.first().cloned(),
        _ => None,
    };
    parsed.unwrap_or_else(|| opaque(if *ty == Type::Int { "parseInt" } else { "parse" }, [characters.clone()]))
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
