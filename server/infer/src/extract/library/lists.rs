//! The methods of lists, queues, stacks and sets, and those of `Collections`.

use portent_futures::Type;
use portent_java::JavaType;

use super::{Invocation, Order, container_kind};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{
    Term, add, at_most, concat, conditional, equal, fill, int, less, max, modulo, not, or, seq, slice, subtract,
};
use crate::extract::value::{Value, type_argument};

/// Only a list whose iterators do not see later changes has it.
const WALKS_A_COPY: Member = Member::Other("walks_a_copy");

impl Extractor<'_> {
    pub(super) fn new_collection(&mut self, mut kind: Kind, call: &Invocation) -> Value {
        // A load factor or an order of access is not followed.
        if let Kind::Collection(_, order) | Kind::Map(_, _, order) = &mut kind
            && matches!((*order, call.args.len()), (Order::Hashed, 2) | (Order::Linked, 3))
        {
            *order = Order::Chance;
        }
        let is_source = |this: &Self, arg: &Value| match call.arg_type(0) {
            JavaType::Class(class) => this.program.extends_container(*class),
            ty => this.is_container(arg) || container_kind(ty).is_some(),
        };
        let source = call.args.first().filter(|source| is_source(self, source));
        let collection = self.empty_collection(kind.clone());
        collection.objects().into_iter().for_each(|id| self.object_mut(id).made_as = Some(JavaType::named(call.class)));
        self.configure_order(&collection, source, call);
        if call.class == "CopyOnWriteArrayList" {
            self.set(&collection, WALKS_A_COPY, Value::nothing());
        }
        match (source, kind) {
            (Some(source), Kind::Map(..)) => self.put_all(&collection, source),
            (Some(source), Kind::Collection(_, Order::Priority)) => {
                let source = self.iterable(source.clone());
                self.each(&source, |this, item| this.push(&collection, &item));
                self.make_heap(&collection);
            }
            (Some(source), _) => self.add_all(&collection, source),
            (None, _)
                if call.args.len() == 1
                    && *call.arg_type(0) == JavaType::Unknown
                    && call.args[0].may_be_serialised() =>
            {
                let origin = self.origin(call);
                self.havoc(&collection, origin);
            }
            (None, _) => {}
        }
        collection
    }

    /// `List.of`, `Set.copyOf`, `EnumSet.allOf` and the like.
    pub(super) fn list_factory(&mut self, call: &Invocation) -> Option<Value> {
        let element = type_argument(call.result, 0);
        let is_spread = matches!(call.arg_type(0), JavaType::Array(_)) && *call.arg_type(0) != element;
        let items = match (call.name, &call.args[..]) {
            ("asList", [array]) if is_spread => return Some(array.clone()),
            ("of", [array]) if is_spread => self.copy_container(array, Kind::list(&element)),
            ("copyOf", [source]) => {
                let source = self.iterable(source.clone());
                self.copy_container(&source, Kind::list(&element))
            }
            ("of" | "asList" | "singletonList" | "singleton" | "emptyList" | "emptySet", items) => {
                self.container_of(Kind::list(&element), &element, items.to_vec())
            }
            ("noneOf", [_]) => self.empty_list(&element),
            ("allOf", [_]) => self.enum_method(self.enum_of(&element)?, "values", &[])?,
            _ => return None,
        };
        let order = match call.class {
            "Set" => Order::Chance,
            "EnumSet" => Order::Sorted,
            _ => return Some(items),
        };
        let set = self.empty_collection(Kind::Collection(element, order));
        self.add_all(&set, &items);
        Some(set)
    }

    pub(super) fn collections_utility(&mut self, call: &Invocation) -> Option<Value> {
        let natural = Value::nothing();
        match (call.name, &call.args[..]) {
            ("nCopies", [count, item]) => {
                let items = Value { term: fill(&count.term, &item.term), ..item.clone() };
                return Some(self.new_container(Kind::list(&type_argument(call.result, 0)), &count.term, items));
            }
            ("emptyMap", []) => return Some(self.empty_collection(container_kind(call.result)?)),
            ("reverseOrder", _) => return self.comparator_factory(call),
            (name, [source]) if name.starts_with("unmodifiable") || name.starts_with("synchronized") => {
                return Some(source.clone());
            }
            ("singletonList" | "singleton" | "emptyList" | "emptySet", _) => return self.list_factory(call),
            (_, [list, ..]) if !self.is_container(list) => return None,
            ("max" | "min", [items, comparator @ ..]) => {
                let items = self.iterable(items.clone());
                let best = self.extreme(&items, comparator.first().unwrap_or(&natural), call.name == "max");
                return Some(self.content(&best));
            }
            ("frequency", [items, wanted]) => {
                let count = self.variable_with("count", Type::Int, int(0));
                self.each(items, |this, item| {
                    let is_it = this.equals(wanted, &item);
                    this.assign(count, add(&count.expr(), &conditional(&is_it, &int(1), &int(0))));
                });
                return Some(Value::plain(count.expr()));
            }
            ("addAll", [collection, items @ ..]) => {
                let before = self.kept_length(collection);
                let holds_arrays = matches!(self.type_of(collection, Member::Elements), JavaType::Array(_));
                match items {
                    [array] if matches!(call.arg_type(1), JavaType::Array(_)) && !holds_arrays => {
                        self.add_all(collection, array)
                    }
                    _ => items.iter().for_each(|item| drop(self.add(collection, item))),
                }
                self.write_back(collection);
                return Some(Value::plain(less(&before, &self.length_of(collection))));
            }
            ("sort", [list, comparator @ ..]) => self.sort(list, comparator.first().unwrap_or(&natural)),
            ("reverse", [list]) => self.reverse(list),
            ("swap", [list, one, other]) => self.swap(list, &one.term, &other.term),
            ("rotate", [list, distance]) => {
                let length = self.kept_length(list);
                let cut = subtract(&length, &modulo(&distance.term, &max(&length, &int(1))));
                self.map_elements(list, &[].into(), |items| {
                    concat(&slice(items, &cut, &length), &slice(items, &int(0), &cut))
                });
            }
            ("fill", [list, item]) => {
                let length = self.kept_length(list);
                self.change_elements(list, item, |_, item| fill(&length, item));
            }
            _ => return None,
        }
        self.write_back(call.args.first()?);
        Some(Value::nothing())
    }

    /// An array or collection with the value's elements in order, which are untracked if it is neither.
    pub(in crate::extract) fn iterable(&mut self, items: Value) -> Value {
        if self.is_container(&items) {
            self.settle(&items);
            if items.objects().into_iter().all(|id| self.object(id).members.contains(&WALKS_A_COPY)) {
                return self.copy_container(&items, Kind::list(&self.type_of(&items, Member::Elements)));
            }
            return items;
        }
        let elements = self.untracked_function(&[&items], &JavaType::Array(JavaType::Unknown.into()));
        self.standing_for(elements, &self.kept_behind(&items))
    }

    pub(super) fn list_method(&mut self, list: &Value, call: &Invocation) -> Option<Value> {
        self.list_query(list, call).or_else(|| {
            let result = self.list_change(list, call)?;
            self.write_back(list);
            Some(result)
        })
    }

    fn list_query(&mut self, list: &Value, call: &Invocation) -> Option<Value> {
        let length = self.length_of(list);
        let element = self.type_of(list, Member::Elements);
        Some(match (call.name, &call.args[..]) {
            ("size", []) => Value::plain(length),
            ("isEmpty" | "empty", []) => Value::plain(equal(&length, &int(0))),
            ("get" | "elementAt", [position]) => {
                self.check_position("IndexOutOfBoundsException", (list, "the list"), &position.term);
                self.item(list, Member::Elements, &position.term)
            }
            ("getFirst" | "firstElement" | "element" | "first" | "getLast" | "lastElement" | "last", []) => {
                self.check_not_empty(&equal(&length, &int(0)), "NoSuchElementException");
                self.item(list, Member::Elements, &end_position(call, &length))
            }
            ("peek" | "peekFirst" | "peekLast", []) => {
                self.or_null(&equal(&length, &int(0)), call.result_or(&element), |this| {
                    this.item(list, Member::Elements, &end_position(call, &length))
                })
            }
            ("higher" | "ceiling" | "floor" | "lower", [key]) => {
                let position = self.nearest_key(list, call.name, key)?;
                let is_absent = or(&less(&position, &int(0)), &at_most(&length, &position));
                self.or_null(&is_absent, call.result_or(&element), |this| this.item(list, Member::Elements, &position))
            }
            ("contains", [_]) => {
                Value::plain(at_most(&int(0), &self.position_of_argument(list, Member::Elements, call)))
            }
            ("indexOf", [_]) => Value::plain(self.position_of_argument(list, Member::Elements, call)),
            ("lastIndexOf", [item]) => {
                let last = subtract(&self.keep(&length), &int(1));
                let n_after = self.find_first(&length, &length, |this, step| {
                    let own = this.kept_item(list, Member::Elements, &subtract(&last, step));
                    this.equals(item, &own)
                });
                Value::plain(subtract(&last, &n_after))
            }
            ("containsAll", [wanted]) if self.is_container(wanted) => {
                let count = self.length_of(wanted);
                let missing = self.find_first(&count, &int(-1), |this, position| {
                    let item = this.kept_item(wanted, Member::Elements, position);
                    not(&this.contains(list, Member::Elements, &item))
                });
                Value::plain(less(&missing, &int(0)))
            }
            ("equals", [other]) => Value::plain(self.equals(list, other)),
            ("subList", [start, end]) => self.part_of_list(list, &start.term, &end.term),
            ("toArray", [array]) if matches!(call.arg_type(0), JavaType::Array(_)) => {
                self.settle(list);
                let (length, ty) = (self.keep(&length), call.arg_type(0));
                let fits = at_most(&length, &self.length_of(array));
                let fill = |this: &mut Self| {
                    this.copy_elements((list, &int(0)), (array, &int(0)), &length);
                    let has_room = less(&length, &this.length_of(array));
                    this.when(&has_room, |this| this.set_element(array, &length, Value::null(&JavaType::Null)));
                    array.clone()
                };
                let copy = |this: &mut Self| this.copy_container(list, Kind::Array(type_argument(ty, 0)));
                if array.objects().into_iter().all(|id| self.object(id).fixed_length() == Some(0)) {
                    copy(self)
                } else {
                    self.either(&fits, ty, fill, copy)
                }
            }
            ("toArray", _) => {
                self.settle(list);
                self.copy_container(list, container_kind(call.result).unwrap_or(Kind::Array(element)))
            }
            ("clone", []) if self.order_of(list) == Order::Insertion => self.copy_container(list, Kind::list(&element)),
            ("stream", []) => self.iterable(list.clone()),
            ("parallelStream", []) => {
                self.settle(list);
                self.in_parallel(list)
            }
            ("iterator", []) => self.new_iterator(list),
            ("forEach", [action]) => {
                let items = self.iterable(list.clone());
                self.each(&items, |this, item| drop(this.apply(action, vec![item], &JavaType::Void)));
                Value::nothing()
            }
            ("ensureCapacity" | "trimToSize", _) => Value::nothing(),
            _ => return None,
        })
    }

    fn list_change(&mut self, list: &Value, call: &Invocation) -> Option<Value> {
        let length = self.kept_length(list);
        let is_empty = equal(&length, &int(0));
        let is_stack = call.class == "Stack";
        let takes_position =
            *call.result != JavaType::BOOLEAN && matches!(self.order_of(list), Order::Insertion | Order::Part);
        Some(match (call.name, &call.args[..]) {
            ("add" | "addLast" | "offer" | "offerLast" | "addElement", [item]) => Value::plain(self.add(list, item)),
            ("push", [item]) if is_stack => {
                self.add(list, item);
                item.clone()
            }
            ("push" | "addFirst" | "offerFirst", [item]) if !self.order_of(list).is_distinct() => {
                self.insert(list, &int(0), item);
                Value::plain(Term::bool(true))
            }
            ("add", [position, item]) => {
                self.insert(list, &position.term, item);
                Value::nothing()
            }
            ("set", [position, item]) => {
                self.check_position("IndexOutOfBoundsException", (list, "the list"), &position.term);
                let (old, item) =
                    (self.kept_item(list, Member::Elements, &position.term), self.fitted(list, Member::Elements, item));
                self.set_element(list, &position.term, item);
                old
            }
            ("remove", [position]) if takes_position && matches!(call.arg_type(0), JavaType::Primitive(_)) => {
                self.check_position("IndexOutOfBoundsException", (list, "the list"), &position.term);
                self.take(list, &position.term)
            }
            // A number of unknown type may be a position as well as an element.
            ("remove", [item])
                if takes_position
                    && *call.arg_type(0) == JavaType::Unknown
                    && item.objects().is_empty()
                    && !item.may_be_text() =>
            {
                return None;
            }
            ("remove" | "removeElement" | "removeFirstOccurrence", [_]) => {
                if self.is_map(list) {
                    self.settle(list);
                }
                let position = self.position_of_argument(list, Member::Elements, call);
                let found = at_most(&int(0), &position);
                self.when(&found, |this| drop(this.take(list, &position)));
                Value::plain(found)
            }
            ("remove" | "removeFirst" | "removeLast" | "pop", []) => {
                self.check_not_empty(
                    &is_empty,
                    if is_stack { "EmptyStackException" } else { "NoSuchElementException" },
                );
                self.take(list, &end_position(call, &length))
            }
            ("poll" | "pollFirst" | "pollLast", []) => {
                let element = self.type_of(list, Member::Elements);
                self.or_null(&is_empty, call.result_or(&element), |this| this.take(list, &end_position(call, &length)))
            }
            ("clear", []) => {
                self.reshape(list, &int(0), &|_| seq([]));
                Value::nothing()
            }
            ("addAll", [source]) => {
                self.add_all(list, source);
                Value::plain(less(&length, &self.length_of(list)))
            }
            ("removeIf", [test]) => {
                self.settle(list);
                Value::plain(self.retain(list, |this, item| not(&this.passes(test, item))))
            }
            ("removeAll" | "retainAll", [others]) if self.is_container(others) => {
                Value::plain(self.retain(list, |this, item| {
                    let is_among = this.contains(others, Member::Elements, &item);
                    if call.name == "retainAll" { is_among } else { not(&is_among) }
                }))
            }
            ("replaceAll", [function]) => {
                let element = self.type_of(list, Member::Elements);
                self.for_each_below(&length, |this, position| {
                    let item = this.kept_item(list, Member::Elements, position);
                    let item = this.apply(function, vec![item], &element);
                    this.set_element(list, position, item);
                });
                Value::nothing()
            }
            ("sort", [comparator]) => {
                self.sort(list, comparator);
                Value::nothing()
            }
            _ => return None,
        })
    }

    /// Where the call's first argument stands. An `Integer` equals no `Long`, though Java lets one look for it.
    pub(super) fn position_of_argument(&mut self, container: &Value, member: Member, call: &Invocation) -> Term {
        match (self.type_of(container, member).unboxed(), call.arg_type(0).unboxed()) {
            (Some(held), Some(wanted)) if held != wanted => int(-1),
            _ => self.position_of(container, member, &call.args[0]),
        }
    }
}

/// The end of a queue or stack that the call uses.
fn end_position(call: &Invocation, length: &Term) -> Term {
    let is_top = call.class == "Stack" && matches!(call.name, "peek" | "pop");
    let is_last = is_top || call.name.ends_with("Last") || call.name.starts_with("last");
    if is_last { subtract(length, &int(1)) } else { int(0) }
}
