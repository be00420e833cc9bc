//! Lists, queues, stacks and sets. The length is kept apart from the elements, as it steers more often.

use portent_futures::{Builtin, Type};
use portent_java::{ClassKind, JavaType};

use super::cells::ITERATOR;
use super::{Invocation, container_kind};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, Order};
use crate::extract::terms::{self, Term, add, at_most, builtin, concat, equal, fill, int, less, seq, slice, subtract};
use crate::extract::value::{Target, Value, null_term, term_type, type_argument};

impl Extractor<'_> {
    pub(super) fn new_collection(&mut self, kind: Kind, call: &Invocation) -> Value {
        let source =
            call.args.first().filter(|source| !self.candidates(source, |own| own.element_type().is_some()).is_empty());
        let collection = self.empty_collection(kind.clone());
        match (source, kind) {
            (Some(source), Kind::Map(..)) => self.put_all(&collection, source),
            (Some(source), Kind::Collection(_, order)) => self.add_all(&collection, order, source),
            _ => {}
        }
        collection
    }

    pub(super) fn empty_collection(&mut self, kind: Kind) -> Value {
        self.new_container(kind, &int(0), Value::plain(seq([])))
    }

    pub(super) fn list_factory(&mut self, call: &Invocation) -> Option<Value> {
        let element = type_argument(call.result, 0);
        let order = if call.class == "Set" { Order::Distinct } else { Order::Insertion };
        let kind = Kind::Collection(element.clone(), order);
        Some(match (call.name, &call.args[..]) {
            ("of" | "asList", [array]) if matches!(call.arg_type(0), JavaType::Array(_)) => {
                self.copy_container(array, kind)
            }
            ("of" | "asList" | "singletonList" | "emptyList", items) => {
                self.container_of(kind, &element, items.to_vec())
            }
            ("copyOf", [source]) => self.copy_container(source, kind),
            ("sort", [list]) => self.sort_numbers(list, call.arg_type(0))?,
            ("unmodifiableList" | "synchronizedList" | "unmodifiableSet" | "unmodifiableMap", [source]) => {
                source.clone()
            }
            ("nCopies", [count, item]) => {
                self.new_container(kind, &count.term, Value { term: fill(&count.term, &item.term), ..item.clone() })
            }
            _ => return None,
        })
    }

    /// Sorts an array or list of integers; `None` for any other.
    pub(super) fn sort_numbers(&mut self, container: &Value, ty: &JavaType) -> Option<Value> {
        let element = type_argument(ty, 0);
        (element.unboxed().is_some() && term_type(&element) == Type::Int).then(|| {
            self.map_elements(container, &[].into(), |items| builtin(Builtin::Sorted, &[items]));
            Value::nothing()
        })
    }

    /// What a `for` over the value goes through.
    pub(in crate::extract) fn iterable(&mut self, items: Value) -> Value {
        if !self.candidates(&items, |object| object.element_type().is_some()).is_empty() {
            return items;
        }
        if self.iterator_may_communicate(&items) {
            self.unknown("this loop uses an iterator that may communicate");
        }
        let origin = Some(vec![self.image_of(&items)]);
        self.untracked_value(&JavaType::Array(JavaType::Unknown.into()), origin)
    }

    fn iterator_may_communicate(&self, items: &Value) -> bool {
        items.objects().into_iter().any(|id| match self.object(id).kind {
            Kind::Instance(class) => {
                self.program.class(class).methods.iter().any(|&method| self.program.may_communicate(method))
            }
            _ => false,
        })
    }

    pub(super) fn list_method(
        &mut self,
        list: &Value,
        element: &JavaType,
        order: Order,
        call: &Invocation,
    ) -> Option<Value> {
        let length = self.length_of(list);
        let length = self.keep(&length);
        let (is_empty, last) = (equal(&length, &int(0)), subtract(&length, &int(1)));
        let is_stack = call.class == "Stack";
        let head = |this: &mut Self| match order {
            _ if is_stack => last.clone(),
            Order::Priority => this.untracked_in(Type::Int, None, Some((int(0), last.clone()))),
            _ => int(0),
        };
        let takes_position = matches!(call.arg_type(0), JavaType::Primitive(_)) && order == Order::Insertion;
        Some(match (call.name, &call.args[..]) {
            ("size", []) => Value::plain(length),
            ("isEmpty" | "empty", []) => Value::plain(is_empty),
            ("get" | "elementAt", [position]) => self.item(list, Member::Elements, &position.term),
            ("getFirst" | "firstElement" | "element" | "first", []) => self.item(list, Member::Elements, &int(0)),
            ("getLast" | "lastElement" | "last", []) => self.item(list, Member::Elements, &last),
            ("contains", [item]) => Value::plain(at_most(&int(0), &self.position_of(list, Member::Elements, item))),
            ("indexOf", [item]) => Value::plain(self.position_of(list, Member::Elements, item)),
            ("add" | "addLast" | "offer" | "offerLast" | "addElement", [item]) => {
                Value::plain(self.add(list, order, item))
            }
            ("push", [item]) if is_stack => Value::plain(self.add(list, order, item)),
            ("push" | "addFirst" | "offerFirst", [item]) => self.insert(list, &int(0), item),
            ("add", [position, item]) => self.insert(list, &position.term, item),
            ("set", [position, item]) => {
                let old = self.item(list, Member::Elements, &position.term);
                let old = self.keep_value(old);
                self.set_element(list, &position.term, item.clone());
                old
            }
            ("remove", [position]) if takes_position => self.take(list, &position.term),
            ("remove" | "removeElement", [item]) => {
                let position = self.position_of(list, Member::Elements, item);
                let found = at_most(&int(0), &position);
                self.when(&found, |this| drop(this.take(list, &position)));
                Value::plain(found)
            }
            ("remove" | "removeFirst" | "pop", []) => {
                let head = head(self);
                self.take(list, &head)
            }
            ("removeLast", []) => self.take(list, &last),
            ("poll" | "pollFirst" | "pollLast" | "peek" | "peekFirst" | "peekLast", []) => {
                self.or_null(&is_empty, element, |this| {
                    let position = if call.name.ends_with("Last") { last.clone() } else { head(this) };
                    match call.name.starts_with("poll") {
                        true => this.take(list, &position),
                        false => this.item(list, Member::Elements, &position),
                    }
                })
            }
            ("clear", []) => {
                self.map_elements(list, &[].into(), |_| seq([]));
                self.set(list, Member::Length, Value::plain(int(0)));
                Value::nothing()
            }
            ("addAll", [source]) => {
                self.add_all(list, order, source);
                Value::plain(less(&length, &self.length_of(list)))
            }
            ("subList", [start, end]) => {
                let (items, count) = (self.get(list, Member::Elements), subtract(&end.term, &start.term));
                let items = Value { term: slice(&items.term, &start.term, &count), ..items };
                self.new_container(Kind::Collection(element.clone(), order), &count, items)
            }
            ("toArray", given) => {
                for array in given.iter().filter(|_| matches!(call.arg_type(0), JavaType::Array(_))) {
                    let fits = at_most(&length, &self.length_of(array));
                    self.when(&fits, |this| this.copy_elements((list, &int(0)), (array, &int(0)), &length));
                }
                let kind = [call.arg_type(0), call.result].into_iter().find_map(container_kind);
                self.copy_container(list, kind.unwrap_or_else(|| Kind::Array(element.clone())))
            }
            ("stream" | "parallelStream" | "clone", []) => {
                self.copy_container(list, Kind::Collection(element.clone(), Order::Insertion))
            }
            ("iterator", []) => {
                let iterator = self.allocate(Kind::Builtin(ITERATOR)).1;
                self.set(&iterator, Member::Other("list"), list.clone());
                iterator
            }
            ("sort", [_]) => {
                let origin = self.origin(call);
                self.forget_elements(list, origin);
                Value::nothing()
            }
            ("ensureCapacity" | "trimToSize", _) => Value::nothing(),
            _ => return None,
        })
    }

    /// `null` if the condition holds, otherwise what `present` gives.
    pub(super) fn or_null(
        &mut self,
        is_absent: &Term,
        ty: &JavaType,
        mut present: impl FnMut(&mut Self) -> Value,
    ) -> Value {
        self.cases(term_type(ty), vec![(is_absent.clone(), false), (Term::bool(true), true)], |this, is_present| {
            if !is_present {
                return Value::with(null_term(ty), Target::Null);
            }
            let value = present(this);
            this.convert(value, ty)
        })
    }

    /// Where an element or key stands, or -1. Objects with an `equals` of their own are compared in untracked ways.
    pub(super) fn position_of(&mut self, container: &Value, member: Member, item: &Value) -> Term {
        let items = self.get(container, member).term;
        let by_contents = !self
            .candidates(item, |object| match object.kind {
                Kind::Instance(class) => {
                    self.program.class(class).kind == ClassKind::Record
                        || self.program.find_method(class, "equals", 1).is_some()
                }
                _ => true,
            })
            .is_empty();
        if by_contents {
            let (last, image) = (subtract(&self.length_of(container), &int(1)), self.image_of(item));
            return self.untracked_in(Type::Int, Some(vec![items, image]), Some((int(-1), last)));
        }
        let item = self.contents(item);
        self.keep(&builtin(Builtin::IndexOf, &[&items, &item]))
    }

    /// Gives whether the item was added.
    pub(super) fn add(&mut self, list: &Value, order: Order, item: &Value) -> Term {
        let is_new = match order {
            Order::Distinct => less(&self.position_of(list, Member::Elements, item), &int(0)),
            _ => Term::bool(true),
        };
        // Hash sets of small ints, as ranks are, iterate in ascending order too.
        let sorts = order == Order::Distinct && item.targets.is_empty();
        self.when(&is_new, |this| {
            this.change_elements(list, item, |items, item| {
                let longer = builtin(Builtin::Append, &[items, item]);
                if sorts { builtin(Builtin::Sorted, &[&longer]) } else { longer }
            });
            this.grow(list, &int(1));
        });
        is_new
    }

    fn add_all(&mut self, list: &Value, order: Order, source: &Value) {
        let count = self.length_of(source);
        let count = self.keep(&count);
        if order == Order::Distinct || self.holds_images(list) || self.holds_images(source) {
            return self.for_each_below(&count, |this, position| {
                let item = this.item(source, Member::Elements, position);
                this.add(list, order, &item);
            });
        }
        let added = self.get(source, Member::Elements);
        self.map_elements(list, &added.targets, |items| concat(items, &added.term));
        self.grow(list, &count);
    }

    fn insert(&mut self, list: &Value, position: &Term, item: &Value) -> Value {
        self.change_elements(list, item, |items, item| {
            let front = builtin(Builtin::Append, &[&slice(items, &int(0), position), item]);
            concat(&front, &slice(items, position, &terms::length(items)))
        });
        self.grow(list, &int(1));
        Value::nothing()
    }

    pub(super) fn take(&mut self, list: &Value, position: &Term) -> Value {
        let position = self.keep(position);
        let item = self.item(list, Member::Elements, &position);
        let item = self.keep_value(item);
        self.map_elements(list, &[].into(), |items| builtin(Builtin::Remove, &[items, &position]));
        self.grow(list, &int(-1));
        item
    }

    fn grow(&mut self, list: &Value, by: &Term) {
        let length = add(&self.length_of(list), by);
        self.set(list, Member::Length, Value::plain(length));
    }
}
