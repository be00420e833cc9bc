//! Small objects with a value or two: atomics, optionals and iterators.

use portent_java::JavaType;

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, add, conditional, int, less, not, subtract};
use crate::extract::value::Value;

pub(super) const ITERATOR: &str = "Iterator";
const OPTIONAL: &str = "Optional";
const PRESENT: Member = Member::Other("present");
const ATOMIC: &str = "Atomic";
const VALUE: Member = Member::Other("value");
const POSITION: Member = Member::Number("position");

impl Extractor<'_> {
    pub(super) fn new_cell(&mut self, call: &Invocation) -> Option<Value> {
        let default = match call.class {
            "AtomicInteger" | "AtomicLong" => Value::plain(int(0)),
            "AtomicBoolean" => Value::plain(Term::bool(false)),
            "AtomicReference" => Value::null(&JavaType::Null),
            _ => return None,
        };
        let cell = self.allocate(Kind::Builtin(ATOMIC)).1;
        let value = self.seal(call.args.first().cloned().unwrap_or(default));
        self.set(&cell, VALUE, value);
        Some(cell)
    }

    pub(super) fn cell_method(&mut self, class: &str, cell: &Value, call: &Invocation) -> Option<Value> {
        match class {
            ATOMIC => Some(self.atomic_method(cell, call)),
            ITERATOR => self.iterator_method(cell, call),
            OPTIONAL => self.optional_method(cell, call),
            _ => None,
        }
    }

    pub(super) fn new_optional(&mut self, call: &Invocation) -> Option<Value> {
        let is_present = match (call.name, &call.args[..]) {
            ("empty", []) => Term::bool(false),
            ("of" | "ofNullable", [value]) => not(&self.is_null(value, call.arg_type(0))),
            _ => return None,
        };
        let value = self.seal(call.args.first().cloned().unwrap_or_else(Value::nothing));
        let optional = self.allocate(Kind::Builtin(OPTIONAL)).1;
        self.set(&optional, PRESENT, Value::plain(is_present));
        self.set(&optional, VALUE, value);
        Some(optional)
    }

    fn optional_method(&mut self, optional: &Value, call: &Invocation) -> Option<Value> {
        let (is_present, mut value) = (self.get(optional, PRESENT).term, self.get(optional, VALUE));
        match (call.name, &call.args[..]) {
            ("isPresent", []) => return Some(Value::plain(is_present)),
            ("isEmpty", []) => return Some(Value::plain(not(&is_present))),
            ("get" | "getAsInt" | "orElseThrow", []) => {}
            ("orElse", [other]) => {
                let other = self.convert(other.clone(), call.result);
                value.term = conditional(&is_present, &value.term, &other.term);
                value.targets.extend(other.targets);
            }
            ("ifPresent", [action]) => {
                self.when(&is_present, |this| drop(this.apply(action, vec![value.clone()], &JavaType::Void)));
            }
            _ => return None,
        }
        Some(value)
    }

    fn atomic_method(&mut self, cell: &Value, call: &Invocation) -> Value {
        let old = self.get(cell, VALUE);
        let old = self.keep_value(old);
        let plus = |step: &Term| Value::plain(add(&old.term, step));
        let new = match (call.name, &call.args[..]) {
            ("get" | "intValue" | "longValue", []) => return old,
            ("set" | "getAndSet", [value]) => self.seal(value.clone()),
            ("incrementAndGet" | "getAndIncrement", []) => plus(&int(1)),
            ("decrementAndGet" | "getAndDecrement", []) => plus(&int(-1)),
            ("addAndGet" | "getAndAdd", [step]) => plus(&step.term),
            _ => {
                let changed = self.untracked_value(&JavaType::Unknown, None);
                let changed = self.seal(changed);
                self.set(cell, VALUE, changed);
                return self.untracked_call(call);
            }
        };
        self.set(cell, VALUE, new.clone());
        if call.name.starts_with("getAnd") { old } else { new }
    }

    fn iterator_method(&mut self, iterator: &Value, call: &Invocation) -> Option<Value> {
        let list = self.get(iterator, Member::Other("list"));
        let position = self.get(iterator, POSITION).term;
        let position = self.keep(&position);
        match call.name {
            "hasNext" => Some(Value::plain(less(&position, &self.length_of(&list)))),
            "next" => {
                self.set(iterator, POSITION, Value::plain(add(&position, &int(1))));
                Some(self.item(&list, Member::Elements, &position))
            }
            "remove" => {
                let previous = subtract(&position, &int(1));
                self.set(iterator, POSITION, Value::plain(previous.clone()));
                Some(self.take(&list, &previous))
            }
            _ => None,
        }
    }
}
