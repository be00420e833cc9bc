//! `Math`, and the classes that box numbers.

use portent_futures::{Builtin, ExprKind, Type};
use portent_java::{JavaType, scalars};

use super::Invocation;
use super::inputs::{DEVICE, MALFORMED};
use super::strings::{literal, lower_case};
use crate::extract::Extractor;
use crate::extract::exceptions::Raised;
use crate::extract::terms::{Term, and, builtin, equal, int, length, less, not, opaque};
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
            if matches!(ty, Type::Int | Type::Double) && call.name != "decode" {
                self.check_number(text, &ty);
            }
            if call.name == "decode" && literal(&text.term).is_none() && text.targets.contains(&Target::Text) {
                return None;
            }
            if self.is_trial() && literal(&text.term).is_none() && ty != Type::Int {
                return Some(Value::plain(parse_input(&text.term, &ty)));
            }
            return Some(Value::plain(self.read_text(text, ty.clone(), |characters| parse(characters, &ty))));
        }
        let args: Vec<_> = call.args.iter().map(|arg| self.kept_scalar(arg)).collect();
        if let ("floorMod" | "floorDiv" | "ceilDiv", [_, divisor], Some([_, written])) =
            (call.name, &args[..], call.external.args.as_deref())
        {
            self.check_divisor(divisor, written.span);
        }
        let operands: Vec<_> = args.iter().enumerate().map(|(position, arg)| (arg, call.arg_type(position))).collect();
        let result = match (call.name, &operands[..]) {
            ("toString", [number]) => self.spelling(&Value::plain(scalars::convert(*number, &class)), &class),
            (name, _) => scalars::function(call.class, name, &operands)
                .unwrap_or_else(|| opaque(&format!("{}.{name}", call.class), args.iter().cloned())),
        };
        Some(Value { term: result, targets: if is_string(call.result) { Value::text("").targets } else { [].into() } })
    }

    /// Of a text that is about to be parsed.
    fn check_number(&mut self, text: &Value, ty: &Type) {
        const CLASS: &str = "NumberFormatException";
        if self.is_trial() && self.profile().n_launcher_arguments > 0 && !self.arguments.is_read_from_end {
            let cause = format!(
                "{} reads \"{DEVICE}\", as MPJ Express puts the rank, the size and the name of its device before your arguments",
                self.quote_in_report(self.span)
            );
            let remedy = "Read your own from the array that `MPI.Init` returns.";
            let raised = Raised { class: CLASS, cause, values: Vec::new(), remedy };
            self.raise_if(&equal(&text.term, &Value::text(DEVICE).term), raised);
        }
        if self.minds_bad_input(CLASS) {
            // The second guess only gives the first a name, for the finding.
            let is_named =
                if self.is_trial() || literal(&text.term).is_some() { Term::bool(true) } else { opaque(MALFORMED, []) };
            let is_malformed = self.is_malformed(text, |characters| and(&not(&is_number(characters, ty)), &is_named));
            self.reject_input_if(&is_malformed, CLASS);
        }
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

/// Whether the text has only the signs that numbers of this type are written with.
fn is_number(characters: &Term, ty: &Type) -> Term {
    let signs = Value::text(if *ty == Type::Int { "0123456789+-" } else { "0123456789+-.eE " }).term;
    let others = builtin(Builtin::Without, &[characters, &signs]);
    and(&less(&int(0), &length(characters)), &equal(&length(&others), &int(0)))
}

/// A flag or a fraction in a trial. No fraction is more ordinary than another, so it is untracked, but shows that its
/// text has to be a number.
fn parse_input(characters: &Term, ty: &Type) -> Term {
    match ty {
        Type::Boolean => equal(&lower_case(characters), &Value::text("true").term),
        _ => opaque("a parsed text", [characters.clone(), builtin(Builtin::ParseInt, &[characters])]),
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
        _ => opaque("a parsed text", [characters.clone()]),
    })
}
