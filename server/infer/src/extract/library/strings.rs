//! Strings, as sequences of characters.

use portent_futures::{ExprKind, Type};
use portent_java::{JavaType, Primitive};

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::heap::Kind;
use crate::extract::terms::{Term, concat, equal, index, int, length, opaque, seq, slice, subtract};
use crate::extract::value::{Target, Value, is_by_value, is_string};

impl Extractor<'_> {
    pub(in crate::extract) fn join_strings(&mut self, left: (&Value, &JavaType), right: (&Value, &JavaType)) -> Value {
        let [left, right] = [left, right].map(|(value, ty)| self.spelling(value, ty));
        text(concat(&left, &right))
    }

    fn spelling(&mut self, value: &Value, ty: &JavaType) -> Term {
        match (value.term.as_int(), ty.unboxed()) {
            _ if is_string(ty) => self.contents(value),
            (_, Some(Primitive::Char)) => seq([value.term.clone()]),
            (Some(number), Some(_)) => Value::text(&number.to_string()).term,
            _ if is_by_value(ty) || value.objects().is_empty() => opaque("toString", [value.term.clone()]),
            _ => self.untracked(Type::Any, None),
        }
    }

    pub(super) fn string_factory(&mut self, call: &Invocation) -> Option<Value> {
        if !matches!(call.name, "<init>" | "valueOf" | "copyValueOf") {
            return None;
        }
        let is_array = matches!(call.arg_type(0), JavaType::Array(_));
        Some(text(match &call.args[..] {
            [] => seq([]),
            [array, offset, count, ..] if is_array => slice(&self.characters(array), &offset.term, &count.term),
            [array, ..] if is_array => self.characters(array),
            [value] => self.spelling(value, call.arg_type(0)),
            _ => return None,
        }))
    }

    pub(super) fn string_method(&mut self, receiver: &Value, call: &Invocation) -> Option<Value> {
        let own = self.contents(receiver);
        if call.args.iter().any(|arg| !arg.objects().is_empty()) && call.name != "equals" {
            return None;
        }
        let args: Vec<_> = call.args.iter().map(|arg| self.image_of(arg)).collect();
        Some(match (call.name, &args[..]) {
            ("length", []) => Value::plain(length(&own)),
            ("isEmpty", []) => Value::plain(equal(&length(&own), &int(0))),
            ("charAt", [position]) => Value::plain(index(&own, position)),
            ("equals" | "contentEquals", [other]) => Value::plain(equal(&own, other)),
            ("toString" | "intern", []) => receiver.clone(),
            // Neither changes a number, which is what an argument that steers nearly always is.
            ("trim" | "strip", []) if !receiver.targets.contains(&Target::Text) => receiver.clone(),
            ("concat", [other]) => text(concat(&own, other)),
            ("substring", [start]) => text(slice(&own, start, &subtract(&length(&own), start))),
            ("substring", [start, end]) => text(slice(&own, start, &subtract(end, start))),
            ("toCharArray", []) => self.array_of_characters(Primitive::Char, &own),
            ("getBytes", _) if literal(&own).is_some_and(|own| own.is_ascii()) => {
                self.array_of_characters(Primitive::Byte, &own)
            }
            (name, _) => {
                let result = opaque(name, std::iter::once(own).chain(args));
                self.reveal(Value::with(result, Target::Image(None)), call.result)
            }
        })
    }

    fn array_of_characters(&mut self, element: Primitive, characters: &Term) -> Value {
        let kind = Kind::Array(JavaType::Primitive(element));
        self.new_container(kind, &length(characters), Value::plain(characters.clone()))
    }
}

fn text(characters: Term) -> Value {
    Value::with(characters, Target::Text)
}

/// The string that the term spells out, if it does.
pub(super) fn literal(characters: &Term) -> Option<String> {
    let ExprKind::Seq(items) = &*characters.kind else { return None };
    items.iter().map(|item| char::from_u32(item.as_int()?.try_into().ok()?)).collect()
}
