//! `keySet`, `entrySet` and `subList`: copies that are renewed before each use, and whose changes reach their owners.
//!
//! `values` and `Arrays.asList` need none of this, as a map and an array serve as collections themselves.

use std::collections::BTreeSet;

use portent_futures::Type;
use portent_java::{self as java, ExprKind as Java, JavaType};

use super::Order;
use crate::extract::Extractor;
use crate::extract::emit::Origin;
use crate::extract::heap::{Kind, Member, ObjectId, Place};
use crate::extract::terms::{Term, add, concat, int, slice, subtract};
use crate::extract::value::Value;
use crate::thresholds::{MOST_OWNERS, VIEW_DEPTH};

pub(super) const OWNER: Member = Member::Other("owner");
/// How many of the owner's elements come before a part, and how many after it.
const BEFORE: Member = Member::Other("before");
const AFTER: Member = Member::Other("after");

impl Kind {
    pub(super) fn is_view_of_map(&self) -> bool {
        matches!(self.order(), Some(Order::Keys | Order::Entries))
    }

    fn is_part(&self) -> bool {
        self.order() == Some(Order::Part)
    }

    fn is_view(&self) -> bool {
        self.is_view_of_map() || self.is_part()
    }
}

impl Extractor<'_> {
    pub(super) fn view_of_map(&mut self, map: &Value, order: Order) -> Value {
        let element = if order == Order::Keys { self.type_of(map, Member::Keys) } else { JavaType::Unknown };
        let (length, items) = self.listed(map, order);
        let view = self.new_container(Kind::Collection(element, order), &length, items);
        self.set(&view, OWNER, map.clone());
        view
    }

    /// Of the JDK's views, only those of a `ConcurrentHashMap` are. `None` if it may be either.
    pub(in crate::extract) fn is_view_serialisable(&self, view: ObjectId) -> Option<bool> {
        let answer = |id| match self.object(id) {
            owner if owner.static_type.as_ref().is_some_and(|ty| ty.is_named("ConcurrentHashMap")) => Some(true),
            owner => (!owner.holds_serialised || !self.object(view).kind.is_view_of_map()).then_some(false),
        };
        let answers: BTreeSet<_> = self.held(view, OWNER).objects().into_iter().map(answer).collect();
        answers.first().copied().flatten().filter(|_| answers.len() == 1)
    }

    fn listed(&mut self, map: &Value, order: Order) -> (Term, Value) {
        self.settle(map);
        (self.kept_length(map), if order == Order::Keys { self.get(map, Member::Keys) } else { self.entries(map) })
    }

    pub(super) fn part_of_list(&mut self, list: &Value, start: &Term, end: &Term) -> Value {
        let (items, count) = (self.get(list, Member::Elements), subtract(end, start));
        let after = subtract(&self.kept_length(list), end);
        let kind = Kind::Collection(self.type_of(list, Member::Elements), Order::Part);
        let part = self.new_container(kind, &count, Value { term: slice(&items.term, start, &count), ..items });
        self.set(&part, OWNER, list.clone());
        self.set(&part, BEFORE, Value::plain(start.clone()));
        self.set(&part, AFTER, Value::plain(after));
        part
    }

    /// Brings a view up to date, unless `source`, which gave it, has only just made it.
    pub(in crate::extract) fn renew_view(&mut self, value: &Value, source: &java::Expr) {
        if matches!(&source.kind, Java::External(call) if matches!(&*call.member, "keySet" | "entrySet" | "subList")) {
            return;
        }
        if let Some(parts) = self.unfollowed_parts(value) {
            let owners: BTreeSet<_> = parts.iter().flat_map(|&id| self.held(id, OWNER).objects()).collect();
            let origin =
                Some(owners.into_iter().map(|id| self.place(Place::Member(id, Member::Elements)).expr()).collect());
            let stale = self.untracked(Type::Any, origin);
            for id in parts {
                let elements = self.place(Place::Member(id, Member::Elements));
                self.assign(elements, stale.clone());
            }
            return;
        }
        self.where_kind(value, Kind::is_view, |this, views| {
            let cases = this.split(&views, |object| object.kind.order());
            this.switch(cases, |this, (order, view)| {
                let owner = this.kept_member(&view, OWNER);
                let (length, items) = if order == Order::Part {
                    let (length, items) = (this.length_of(&view), this.get(&owner, Member::Elements));
                    let term = slice(&items.term, &this.get(&view, BEFORE).term, &length);
                    (length, Value { term, ..items })
                } else {
                    this.listed(&owner, order)
                };
                this.set(&view, Member::Elements, items);
                this.set(&view, Member::Length, Value::plain(length));
            });
        });
    }

    /// The parts that the value may be, if they are too many to follow one by one, as in a recursion on halves.
    fn unfollowed_parts(&self, value: &Value) -> Option<Vec<ObjectId>> {
        let parts: Vec<_> = value.objects().into_iter().filter(|&id| self.object(id).kind.is_part()).collect();
        let has_many_owners = |&id: &ObjectId| self.linked(&self.held(id, OWNER), OWNER).len() > MOST_OWNERS.get();
        parts.iter().any(has_many_owners).then_some(parts)
    }

    /// After a change of a list that may be a part of another.
    pub(super) fn write_back(&mut self, list: &Value) {
        // It may also be a view that a library's object gave.
        let mut sources = self.kept_behind(list);
        sources.retain(|&id| self.object(id).kind == Kind::Sealed);
        for id in sources {
            let origin = self.origin_of([list]);
            self.forget_contents(id, &origin);
        }
        match self.unfollowed_parts(list) {
            Some(_) => self.where_kind(list, Kind::is_part, |this, part| this.havoc_owners(&part, &None)),
            None => self.write_back_to_depth(list, VIEW_DEPTH.get()),
        }
    }

    fn write_back_to_depth(&mut self, list: &Value, depth: u32) {
        self.where_kind(list, Kind::is_part, |this, part| {
            if depth == 0 {
                return this.havoc_owners(&part, &None);
            }
            let (owner, own) = (this.kept_member(&part, OWNER), this.get(&part, Member::Elements));
            let [before, after] = [BEFORE, AFTER].map(|member| this.get(&part, member).term);
            let end = subtract(&this.kept_length(&owner), &after);
            let length = add(&add(&before, &after), &this.kept_length(&part));
            this.map_elements(&owner, &own.targets, |items| {
                concat(&concat(&slice(items, &int(0), &before), &own.term), &slice(items, &end, &after))
            });
            this.set(&owner, Member::Length, Value::plain(length));
            this.write_back_to_depth(&owner, depth - 1);
        });
    }

    /// A view has changed in a way that is not tracked.
    pub(super) fn havoc_owners(&mut self, view: &Value, origin: &Origin) {
        let owners = view.objects().into_iter().flat_map(|id| self.linked(&self.held(id, OWNER), OWNER));
        owners.collect::<BTreeSet<_>>().into_iter().for_each(|id| self.forget_contents(id, origin));
    }
}
