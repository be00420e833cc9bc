//! Small objects with a value or two: atomics, optionals and iterators.

use portent_java::JavaType;

use super::functions::widened;
use super::{Invocation, Order};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, add, at_most, equal, int, less, not, subtract};
use crate::extract::value::{Value, term_type, type_argument};

const ITERATOR: &str = "Iterator";
const OPTIONAL: &str = "Optional";
const PRESENT: Member = Member::Other("present");
const ATOMIC: &str = "Atomic";
const VALUE: Member = Member::Other("value");
const LIST: Member = Member::Other("list");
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
        let value = self.atomic_content(call.args.first().cloned().unwrap_or(default), call);
        self.set(&cell, VALUE, value);
        Some(cell)
    }

    pub(super) fn cell_method(&mut self, class: &str, cell: &Value, call: &Invocation) -> Option<Value> {
        match class {
            ATOMIC => Some(self.atomic_method(cell, call)),
            ITERATOR => self.iterator_method(cell, call),
            OPTIONAL => self.optional_method(cell, call),
            _ => self.comparator_method(cell, call),
        }
    }

    pub(super) fn optional_factory(&mut self, call: &Invocation) -> Option<Value> {
        let is_present = match (call.name, &call.args[..]) {
            ("empty", []) => Term::bool(false),
            ("of" | "ofNullable", [value]) => not(&self.is_null(value, call.arg_type(0))),
            _ => return None,
        };
        Some(self.optional(is_present, call.args.first().cloned().unwrap_or_else(Value::nothing)))
    }

    pub(super) fn optional(&mut self, is_present: Term, value: Value) -> Value {
        let (is_present, value) = (self.keep(&is_present), self.seal(value));
        let optional = self.allocate(Kind::Builtin(OPTIONAL)).1;
        self.set(&optional, PRESENT, Value::plain(is_present));
        self.set(&optional, VALUE, value);
        optional
    }

    pub(super) fn fill_optional(&mut self, optional: &Value, value: Value) {
        let value = self.seal(value);
        self.set(optional, VALUE, value);
        self.set(optional, PRESENT, Value::plain(Term::bool(true)));
    }

    pub(super) fn is_present(&mut self, optional: &Value) -> Term {
        self.get(optional, PRESENT).term
    }

    pub(super) fn content(&mut self, optional: &Value) -> Value {
        self.kept_member(optional, VALUE)
    }

    fn optional_method(&mut self, optional: &Value, call: &Invocation) -> Option<Value> {
        let (is_present, value) = (self.is_present(optional), self.content(optional));
        let ty = call.result;
        Some(match (call.name, &call.args[..]) {
            ("isPresent", []) => Value::plain(is_present),
            ("isEmpty", []) => Value::plain(not(&is_present)),
            ("get" | "getAsInt" | "getAsLong" | "getAsDouble" | "orElseThrow", []) => {
                self.check_not_empty(&not(&is_present), "NoSuchElementException");
                value
            }
            ("orElseThrow", [make]) => {
                self.when(&not(&is_present), |this| {
                    let exception = this.apply(make, Vec::new(), &JavaType::Unknown);
                    this.throw(&exception, &JavaType::named("RuntimeException"));
                });
                value
            }
            ("orElse", [other]) => self.either(&is_present, ty, |_| value.clone(), |_| widened(other.clone(), ty)),
            ("orElseGet", [make]) => {
                self.either(&is_present, ty, |_| value.clone(), |this| this.apply(make, Vec::new(), ty))
            }
            ("ifPresent" | "ifPresentOrElse", [action, otherwise @ ..]) => {
                let otherwise = |this: &mut Self| {
                    otherwise.iter().for_each(|own| drop(this.apply(own, Vec::new(), &JavaType::Void)))
                };
                self.branch(&is_present, |this| drop(this.apply(action, vec![value], &JavaType::Void)), otherwise);
                Value::nothing()
            }
            ("map" | "filter", [function]) => {
                let result = self.optional(Term::bool(false), Value::nothing());
                self.when(&is_present, |this| {
                    let (is_kept, value) = if call.name == "filter" {
                        (this.passes(function, value.clone()), value)
                    } else {
                        let ty = type_argument(ty, 0);
                        let mapped = this.apply(function, vec![value], &ty);
                        (not(&this.is_null(&mapped, &ty)), mapped)
                    };
                    this.when(&is_kept, |this| this.fill_optional(&result, value));
                });
                result
            }
            _ => return None,
        })
    }

    fn atomic_method(&mut self, cell: &Value, call: &Invocation) -> Value {
        let old = self.content(cell);
        let plus = |step: &Term| Value::plain(add(&old.term, step));
        let new = match (call.name, &call.args[..]) {
            ("get" | "intValue" | "longValue", []) => return old,
            ("set" | "getAndSet", [value]) => value.clone(),
            ("incrementAndGet" | "getAndIncrement", []) => plus(&int(1)),
            ("decrementAndGet" | "getAndDecrement", []) => plus(&int(-1)),
            ("addAndGet" | "getAndAdd", [step]) => plus(&step.term),
            ("updateAndGet" | "getAndUpdate" | "accumulateAndGet" | "getAndAccumulate", [others @ .., function]) => {
                self.apply(function, [std::slice::from_ref(&old), others].concat(), call.result)
            }
            ("compareAndSet", [expected, value]) if call.class != "AtomicReference" => {
                let succeeds = equal(&old.term, &expected.term);
                self.when(&succeeds, |this| this.set(cell, VALUE, value.clone()));
                return Value::plain(succeeds);
            }
            _ => {
                let changed = self.input(&JavaType::Unknown);
                self.set(cell, VALUE, changed);
                return self.untracked_call(call);
            }
        };
        let new = self.atomic_content(new, call);
        self.set(cell, VALUE, new.clone());
        if call.name.starts_with("getAnd") { old } else { new }
    }

    fn atomic_content(&mut self, value: Value, call: &Invocation) -> Value {
        if call.class == "AtomicReference" && call.arg_type(0).unboxed().is_some() {
            return self.boxed(&value, call.arg_type(0));
        }
        self.seal(value)
    }

    pub(super) fn new_iterator(&mut self, list: &Value) -> Value {
        let list = &self.iterable(list.clone());
        let iterator = self.allocate(Kind::Builtin(ITERATOR)).1;
        self.set(&iterator, LIST, list.clone());
        iterator
    }

    /// What a `for` goes through, if the value may be an `Iterable` of the workspace.
    pub(in crate::extract) fn own_iterator(&mut self, items: &Value) -> Option<Value> {
        let is_own = |kind: &Kind| matches!(*kind, Kind::Instance(class) if self.program.find_method(class, "iterator", 0).is_some());
        let cases = self.split(items, |object| Some(is_own(&object.kind)));
        let ty = JavaType::named("Iterator");
        cases.iter().any(|(_, (is_own, _))| *is_own).then(|| {
            let iterator = self.cases(term_type(&ty), cases, |this, (_, items)| {
                this.call_back(&items, "iterator", Vec::new(), &ty).unwrap_or_else(|| {
                    let items = this.iterable(items);
                    this.new_iterator(&items)
                })
            });
            self.keep_value(iterator)
        })
    }

    /// `hasNext` or `next`, of any iterator.
    pub(in crate::extract) fn step_iterator(&mut self, iterator: &Value, name: &str, ty: &JavaType) -> Value {
        let cases = self.split(iterator, |object| Some(object.kind == Kind::Builtin(ITERATOR)));
        if cases.is_empty() {
            return self.untracked_value(ty, None);
        }
        self.cases(term_type(ty), cases, |this, (is_builtin, iterator)| {
            let result = if is_builtin {
                this.advance_iterator(&iterator, name)
            } else {
                this.call_back(&iterator, name, Vec::new(), ty)
            };
            let result = result.unwrap_or_else(|| this.untracked_value(ty, None));
            this.convert(result, ty)
        })
    }

    fn iterator_method(&mut self, iterator: &Value, call: &Invocation) -> Option<Value> {
        self.advance_iterator(iterator, call.name).or_else(|| {
            let list = self.get(iterator, LIST);
            self.havoc(&list, None);
            None
        })
    }

    fn advance_iterator(&mut self, iterator: &Value, name: &str) -> Option<Value> {
        let list = self.get(iterator, LIST);
        let (position, length) = (self.get(iterator, POSITION).term, self.length_of(&list));
        let position = self.keep(&position);
        match name {
            "hasNext" => Some(Value::plain(less(&position, &length))),
            "next" => {
                self.check_not_empty(&at_most(&length, &position), "NoSuchElementException");
                self.set(iterator, POSITION, Value::plain(add(&position, &int(1))));
                Some(self.item(&list, Member::Elements, &position))
            }
            "remove" if self.order_of(&list) != Order::Priority => {
                let previous = subtract(&position, &int(1));
                self.set(iterator, POSITION, Value::plain(previous.clone()));
                self.take(&list, &previous);
                self.write_back(&list);
                Some(Value::nothing())
            }
            _ => None,
        }
    }
}
