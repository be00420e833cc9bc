//! What all collections and maps are made of: finding, adding, removing and rearranging.
//!
//! The length is kept apart from the elements, as it steers more often. A map has its keys beside its elements.

use portent_futures::{Builtin, Type};
use portent_java::JavaType;

use super::Order;
use super::equality::Equality;
use super::views::OWNER;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{
    Term, add, append, builtin, concat, conditional, equal, inserted, int, length, less, seq, subtract,
};
use crate::extract::value::{
    Target, Value, is_string, is_untyped, null_term, seq_of, term_type, type_argument, unboxed_type, zero,
};

impl Extractor<'_> {
    pub(super) fn is_container(&self, value: &Value) -> bool {
        value.objects().into_iter().any(|id| self.object(id).element_type().is_some())
    }

    pub(super) fn is_map(&self, value: &Value) -> bool {
        self.may_be(value, Kind::is_map)
    }

    pub(super) fn order_of(&self, container: &Value) -> Order {
        container.objects().into_iter().find_map(|id| self.object(id).kind.order()).unwrap_or(Order::Insertion)
    }

    /// What the container's order goes by.
    pub(super) fn ordering_member(&self, container: &Value) -> Member {
        if self.is_map(container) { Member::Keys } else { Member::Elements }
    }

    /// The type of the elements or the keys.
    pub(super) fn type_of(&self, container: &Value, member: Member) -> JavaType {
        let of_object = |id| {
            let object = self.object(id);
            let (own, position) = match (&object.kind, member) {
                (Kind::Map(key, ..), Member::Keys) => (key, 0),
                (Kind::Map(_, value, _), _) => (value, 1),
                (Kind::Stream(_, element), _) => (element, 0),
                _ => (object.element_type()?, 0),
            };
            let seen = object.known_type.as_ref().map(|ty| type_argument(ty, position));
            std::iter::once(own.clone()).chain(seen).find(|ty| *ty != JavaType::Unknown)
        };
        container.objects().into_iter().find_map(of_object).unwrap_or(JavaType::Unknown)
    }

    /// A collection that was made without type arguments gets those of the first use that has them.
    pub(super) fn note_type(&mut self, container: &Value, ty: &JavaType) {
        let Some(seen) = super::container_kind(ty).filter(|_| type_argument(ty, 0) != JavaType::Unknown) else {
            return;
        };
        for id in container.objects() {
            let is_open = matches!(
                (&self.object(id).kind, &seen),
                (Kind::Collection(JavaType::Unknown, _), Kind::Collection(..))
                    | (Kind::Map(JavaType::Unknown, ..), Kind::Map(..))
            );
            if is_open && self.object(id).known_type.is_none() {
                self.object_mut(id).known_type = Some(ty.clone());
                self.knowledge.changed = true;
            }
        }
    }

    pub(super) fn empty_collection(&mut self, kind: Kind) -> Value {
        let collection = self.new_container(kind, &int(0), Value::plain(seq([])));
        self.start_order(&collection);
        collection
    }

    pub(super) fn empty_list(&mut self, element: &JavaType) -> Value {
        self.empty_collection(Kind::list(element))
    }

    pub(super) fn kept_length(&mut self, container: &Value) -> Term {
        let length = self.length_of(container);
        self.keep(&length)
    }

    pub(super) fn kept_item(&mut self, container: &Value, member: Member, position: &Term) -> Value {
        let item = self.item(container, member, position);
        self.keep_value(item)
    }

    /// Runs `body` on each element, as they are stored.
    pub(super) fn each(&mut self, container: &Value, mut body: impl FnMut(&mut Self, Value)) {
        let length = self.length_of(container);
        self.for_each_below(&length, |this, position| {
            let item = this.kept_item(container, Member::Elements, position);
            body(this, item);
        });
    }

    /// `null` if the condition holds, otherwise what `present` gives.
    pub(super) fn or_null(
        &mut self,
        is_absent: &Term,
        ty: &JavaType,
        mut present: impl FnMut(&mut Self) -> Value,
    ) -> Value {
        let present = |this: &mut Self| {
            let item = present(this);
            this.kept_from_null(item, ty)
        };
        self.either(is_absent, ty, |_| Value::null(ty), present)
    }

    /// An element that is not tracked could pass for `null`, though none was stored. This rules that out, where the
    /// program tests for it.
    fn kept_from_null(&mut self, item: Value, ty: &JavaType) -> Value {
        let stand_in = match item.objects().first() {
            _ if !self.is_tested_for_null(ty) || item.may_be_null() || item.may_be_serialised() => return item,
            Some(&id) => self.first_reference(id),
            None if ty.unboxed().is_some() || is_string(ty) => zero(&unboxed_type(ty)),
            None => return item,
        };
        Value { term: conditional(&equal(&item.term, &null_term(ty)), &stand_in, &item.term), ..item }
    }

    pub(super) fn either(
        &mut self,
        condition: &Term,
        ty: &JavaType,
        mut then: impl FnMut(&mut Self) -> Value,
        mut otherwise: impl FnMut(&mut Self) -> Value,
    ) -> Value {
        self.cases(term_type(ty), vec![(condition.clone(), true), (Term::bool(true), false)], |this, holds| {
            let value = if holds { then(this) } else { otherwise(this) };
            this.convert(value, ty)
        })
    }

    /// The value in the form in which the container holds its elements or keys.
    pub(super) fn fitted(&mut self, container: &Value, member: Member, item: &Value) -> Value {
        let ty = self.type_of(container, member);
        if is_untyped(&ty) { item.clone() } else { self.convert(item.clone(), &ty) }
    }

    /// Where an element or key stands, or -1.
    pub(super) fn position_of(&mut self, container: &Value, member: Member, item: &Value) -> Term {
        let item = &self.fitted(container, member, item);
        let order = if member == self.ordering_member(container) { self.order_of(container) } else { Order::Insertion };
        let (items, length) = (self.get(container, member), self.length_of(container));
        if order == Order::Sorted && !self.is_plainly_sorted(container, item) {
            return self.find_first(&length, &int(-1), |this, position| {
                equal(&this.compare_with_item(container, item, position), &int(0))
            });
        }
        let has_markers = items.targets.iter().any(|target| matches!(target, Target::Argument(_)));
        match self.equality(item, matches!(order, Order::Linked | Order::Hashed | Order::Chance | Order::Keys)) {
            Equality::Plain if !has_markers => {
                let item = self.contents(item);
                self.keep(&builtin(Builtin::IndexOf, &[&items.term, &item]))
            }
            Equality::Plain | Equality::Computed if !items.may_be_serialised() => {
                self.find_first(&length, &int(-1), |this, position| {
                    let own = this.kept_item(container, member, position);
                    this.equals(item, &own)
                })
            }
            _ => {
                let origin = Some(vec![items.term, self.serialise_whole(item)]);
                self.untracked_in(Type::Int, origin, Some((int(-1), subtract(&length, &int(1)))))
            }
        }
    }

    pub(super) fn contains(&mut self, container: &Value, member: Member, item: &Value) -> Term {
        less(&int(-1), &self.position_of(container, member, item))
    }

    /// Adds as the collection's `add` does, and gives whether the item was added.
    pub(super) fn add(&mut self, collection: &Value, item: &Value) -> Term {
        let item = &self.fitted(collection, Member::Elements, item);
        let order = self.order_of(collection);
        if !order.is_distinct() {
            self.push(collection, item);
            if order == Order::Priority {
                let last = subtract(&self.length_of(collection), &int(1));
                self.sift_up(collection, &last);
            }
            return Term::bool(true);
        }
        let is_new = less(&self.position_of(collection, Member::Elements, item), &int(0));
        self.when(&is_new, |this| this.add_to_set(collection, item));
        is_new
    }

    /// Stores the item last.
    pub(super) fn push(&mut self, list: &Value, item: &Value) {
        self.change_elements(list, item, append);
        self.grow(list, &int(1));
    }

    pub(super) fn add_all(&mut self, collection: &Value, source: &Value) {
        let source = &self.iterable(source.clone());
        let is_list = matches!(self.order_of(collection), Order::Insertion | Order::Part);
        if !is_list || self.holds_serialised(collection) || self.holds_serialised(source) {
            return self.each(source, |this, item| drop(this.add(collection, &item)));
        }
        let (count, added) = (self.kept_length(source), self.get(source, Member::Elements));
        self.map_elements(collection, &added.targets, |items| concat(items, &added.term));
        self.grow(collection, &count);
    }

    pub(super) fn insert(&mut self, list: &Value, position: &Term, item: &Value) {
        let item = self.fitted(list, Member::Elements, item);
        self.change_elements(list, &item, |items, item| inserted(items, position, item));
        self.grow(list, &int(1));
    }

    /// Removes an element, and gives it.
    pub(super) fn take(&mut self, container: &Value, position: &Term) -> Value {
        let position = self.keep(position);
        let item = self.kept_item(container, Member::Elements, &position);
        if self.order_of(container) == Order::Priority {
            self.remove_from_heap(container, &position);
        } else {
            let count = subtract(&self.length_of(container), &int(1));
            self.reshape(container, &count, &|items| builtin(Builtin::Remove, &[items, &position]));
        }
        item
    }

    /// Keeps the elements that pass the test, and gives whether any did not.
    pub(super) fn retain(&mut self, container: &Value, mut test: impl FnMut(&mut Self, Value) -> Term) -> Term {
        let count = self.kept_length(container);
        let kept = self.variable_with("kept", seq_of(Type::Int), seq([]));
        self.for_each_below(&count, |this, position| {
            let item = this.kept_item(container, Member::Elements, position);
            let passes = test(this, item);
            this.when(&passes, |this| this.assign(kept, append(&kept.expr(), position)));
        });
        self.pick(container, &length(&kept.expr()), &kept.expr());
        if self.order_of(container) == Order::Priority {
            self.make_heap(container);
        }
        less(&length(&kept.expr()), &count)
    }

    /// Leaves the `count` elements that stood at these positions.
    pub(super) fn pick(&mut self, container: &Value, count: &Term, positions: &Term) {
        self.reshape(container, count, &|items| builtin(Builtin::Pick, &[items, positions]));
    }

    /// Moves or drops elements, and with them their keys and the entries of a map that they are a view of.
    pub(super) fn reshape(&mut self, container: &Value, count: &Term, change: &dyn Fn(&Term) -> Term) {
        let count = self.keep(count);
        self.map_elements(container, &[].into(), change);
        self.set(container, Member::Length, Value::plain(count.clone()));
        self.where_kind(container, Kind::is_map, |this, map| this.change_keys(&map, &Value::nothing(), change));
        self.where_kind(container, Kind::is_view_of_map, |this, view| {
            let map = this.kept_member(&view, OWNER);
            this.reshape(&map, &count, change);
        });
    }

    pub(super) fn change_keys(&mut self, map: &Value, added: &Value, change: impl Fn(&Term) -> Term) {
        self.for_object(map, Member::Keys, |this, id| {
            let keys = this.peek(id, &map.term, Member::Keys);
            this.set_own(id, &map.term, Member::Keys, Value { term: change(&keys), ..added.clone() }, false);
        });
    }

    pub(super) fn grow(&mut self, container: &Value, by: &Term) {
        let length = add(&self.length_of(container), by);
        self.set(container, Member::Length, Value::plain(length));
    }
}
