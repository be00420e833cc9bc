//! `BitSet`, as the sorted set of the bits that are on.

use portent_futures::Builtin;
use portent_java::JavaType;

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::heap::Member;
use crate::extract::terms::{Term, add, builtin, equal, int, not, seq, subtract};
use crate::extract::value::Value;

impl Extractor<'_> {
    pub(super) fn bit_set_method(&mut self, bits: &Value, call: &Invocation) -> Option<Value> {
        let (count, on) = (self.kept_length(bits), self.get(bits, Member::Elements).term);
        let bit_at = |position: &Term| builtin(Builtin::Get, &[&on, position, &int(-1)]);
        let is_on = |bit: &Term| builtin(Builtin::Contains, &[&on, bit]);
        Some(Value::plain(match (call.name, &call.args[..]) {
            ("get", [bit]) => is_on(&bit.term),
            ("cardinality", []) => count,
            ("isEmpty", []) => equal(&count, &int(0)),
            ("length", []) => add(&bit_at(&subtract(&count, &int(1))), &int(1)),
            ("nextSetBit", [from]) => bit_at(&self.sorted_position(bits, from, false)),
            ("nextClearBit", [from]) => {
                add(&from.term, &self.find_first(&count, &count, |_, step| not(&is_on(&add(&from.term, step)))))
            }
            ("stream", []) => return Some(bits.clone()),
            (name, args) => {
                match (name, args) {
                    ("clear", []) => self.reshape(bits, &int(0), &|_| seq([])),
                    ("set" | "clear", [bit]) => self.set_bit(bits, bit, &Term::bool(name == "set")),
                    ("flip", [bit]) => self.set_bit(bits, bit, &not(&is_on(&bit.term))),
                    ("set", [bit, value]) if call.arg_type(1).unboxed() == JavaType::BOOLEAN.unboxed() => {
                        self.set_bit(bits, bit, &value.term);
                    }
                    ("set" | "clear", [from, to]) if *call.arg_type(1) != JavaType::Unknown => {
                        self.for_each_below(&subtract(&to.term, &from.term), |this, step| {
                            this.set_bit(bits, &Value::plain(add(&from.term, step)), &Term::bool(name == "set"));
                        });
                    }
                    _ => return None,
                }
                int(0)
            }
        }))
    }

    fn set_bit(&mut self, bits: &Value, bit: &Value, is_on: &Term) {
        let clear = |this: &mut Self| {
            let position = this.position_of(bits, Member::Elements, bit);
            this.when(&not(&equal(&position, &int(-1))), |this| drop(this.take(bits, &position)));
        };
        self.branch(is_on, |this| drop(this.add(bits, bit)), clear);
    }
}
