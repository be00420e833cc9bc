//! `Math`, and the classes that box numbers.

use portent_futures::{Builtin, ExprKind, Type};
use portent_java::{JavaType, scalars};

use super::Invocation;
use super::strings::literal;
use crate::extract::Extractor;
use crate::extract::terms::{Term, builtin, int, opaque};
use crate::extract::value::{Target, Value, is_string, unboxed_type};

impl Extractor<'_> {
    pub(super) fn number_function(&mut self, call: &Invocation) -> Option<Value> {
        let class = JavaType::named(call.class);
        if class.unboxed().is_none() && !matches!(call.class, "Math" | "StrictMath") || call.name == "random" {
            return None;
        }
        if call.external.args.is_none() {
            return scalars::constant(call.class, call.name).map(Value::plain);
        }
        let parses = call.name.starts_with("parse")
            || (matches!(call.name, "valueOf" | "decode") && is_string(call.arg_type(0)));
        if let ([text], true) = (&call.args[..], parses) {
            let ty = unboxed_type(&class);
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
        let args: Vec<_> = call.args.iter().map(|arg| self.kept_scalar(arg)).collect();
        let operands: Vec<_> = args.iter().enumerate().map(|(position, arg)| (arg, call.arg_type(position))).collect();
        let result = match (call.name, &operands[..]) {
            ("toString", [number]) => self.spelling(&Value::plain(scalars::convert(*number, &class)), &class),
            (name, _) => scalars::function(call.class, name, &operands)
                .unwrap_or_else(|| opaque(&format!("{}.{name}", call.class), args.iter().cloned())),
        };
        Some(Value { term: result, targets: if is_string(call.result) { Value::text("").targets } else { [].into() } })
    }

    pub(super) fn number_method(&mut self, receiver: &Value, ty: &JavaType, call: &Invocation) -> Option<Value> {
        Some(Value::plain(match (call.name, &call.args[..]) {
            ("equals", [other]) => self.objects_equal((receiver, ty), (other, call.arg_type(0))),
            ("compareTo", [other]) => scalars::compare(ty, &receiver.term, &other.term),
            ("toString", []) => return Some(Value { term: self.spelling(receiver, ty), ..Value::text("") }),
            (name, []) => scalars::function(call.class, name, &[(&receiver.term, ty)])?,
            _ => return None,
        }))
    }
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
