//! Small objects with a value or two: atomics and iterators.

use portent_java::JavaType;

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, add, int, less, subtract};
use crate::extract::value::Value;

pub(super) const ITERATOR: &str = "Iterator";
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
            _ => None,
        }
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
