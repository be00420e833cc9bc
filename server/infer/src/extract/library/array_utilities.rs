//! `Arrays` and `System.arraycopy`.

use portent_futures::Builtin;
use portent_java::JavaType;

use super::Invocation;
use super::functions::widened;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::mpi::Access;
use crate::extract::terms::{Term, builtin, concat, fill, int, min, slice, subtract};
use crate::extract::value::{Value, type_argument};

impl Extractor<'_> {
    pub(super) fn array_utility(&mut self, call: &Invocation) -> Option<Value> {
        let element = type_argument(call.arg_type(0), 0);
        let written = call.external.args.as_deref()?;
        match (call.name, &call.args[..]) {
            ("arraycopy", [from, start, to, offset, count]) => {
                self.check_range((from, &written[0]), &start.term, &count.term);
                self.check_range((to, &written[2]), &offset.term, &count.term);
                self.copy_elements((from, &start.term), (to, &offset.term), &count.term);
            }
            ("fill", [array, value]) => {
                let length = self.length_of(array);
                self.fill_range(array, &int(0), &length, &widened(value.clone(), &element));
            }
            ("fill", [array, start, end, value]) => {
                let count = subtract(&end.term, &start.term);
                self.check_range((array, &written[0]), &start.term, &count);
                self.fill_range(array, &start.term, &count, &widened(value.clone(), &element));
            }
            ("copyOf", [array, length]) => {
                self.check_not_null(array, &written[0]);
                self.check_length(&length.term, written[1].span);
                return Some(self.copy_range(array, &element, &int(0), &length.term));
            }
            ("copyOfRange", [array, start, end]) => {
                let count = subtract(&end.term, &start.term);
                // The copy may reach beyond the end of the array, but not start there.
                self.check_range((array, &written[0]), &start.term, &min(&count, &int(0)));
                return Some(self.copy_range(array, &element, &start.term, &count));
            }
            ("setAll", [array, generator]) => {
                let length = self.length_of(array);
                self.for_each_below(&length, |this, position| {
                    let value = this.apply(generator, vec![Value::plain(position.clone())], &element);
                    this.set_element(array, position, value);
                });
            }
            ("sort" | "parallelSort", [array, comparator @ ..]) if comparator.len() <= 1 => {
                let length = self.length_of(array);
                self.record_access(array, Access::Write, &int(0), &length);
                self.sort(array, comparator.first().unwrap_or(&Value::nothing()));
            }
            ("sort", [array, start, end, comparator @ ..]) => {
                self.check_range((array, &written[0]), &start.term, &subtract(&end.term, &start.term));
                let part = self.part_of_list(array, &start.term, &end.term);
                self.sort(&part, comparator.first().unwrap_or(&Value::nothing()));
                self.write_back(&part);
            }
            ("equals", [one, other]) if !one.may_be_null() && !other.may_be_null() => {
                return self.elements_equal(one, other).map(Value::plain);
            }
            ("asList", _) => return self.list_factory(call),
            ("stream", [array]) => return Some(self.copy_container(array, Kind::list(&element))),
            ("stream", [array, start, end]) => {
                let (items, count) = (self.get(array, Member::Elements), subtract(&end.term, &start.term));
                self.record_access(array, Access::Read, &start.term, &count);
                let items = Value { term: slice(&items.term, &start.term, &count), ..items };
                return Some(self.new_container(Kind::list(&element), &count, items));
            }
            _ => return None,
        }
        Some(Value::nothing())
    }

    fn fill_range(&mut self, array: &Value, start: &Term, count: &Term, value: &Value) {
        self.record_access(array, Access::Write, start, count);
        self.change_elements(array, value, |items, item| builtin(Builtin::Splice, &[items, start, &fill(count, item)]));
    }

    /// Beyond the end of the source, the copy holds defaults.
    fn copy_range(&mut self, array: &Value, element: &JavaType, start: &Term, count: &Term) -> Value {
        self.record_access(array, Access::Read, start, count);
        let mut items = self.get(array, Member::Elements);
        let default = Value::default_of(element);
        let padded = concat(&slice(&items.term, start, count), &fill(count, &default.term));
        items.term = slice(&padded, &int(0), count);
        items.targets.extend(default.targets);
        self.new_container(Kind::Array(element.clone()), count, items)
    }

    pub(super) fn copy_container(&mut self, source: &Value, kind: Kind) -> Value {
        let (length, items) = (self.length_of(source), self.get(source, Member::Elements));
        self.record_access(source, Access::Read, &int(0), &length);
        self.new_container(kind, &length, items)
    }
}
