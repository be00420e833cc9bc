//! Maps and their entries.

use portent_futures::Builtin;
use portent_java::JavaType;

use super::{Invocation, Order};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{
    Term, append, at_most, builtin, conditional, consecutive, equal, fill, inserted, int, less, or, seq, subtract,
};
use crate::extract::value::{Value, type_argument};

pub(super) const ENTRY: Kind = Kind::Builtin("Entry");
pub(super) const KEY: Member = Member::Other("key");
const VALUE: Member = Member::Other("value");
const MAP: Member = Member::Other("map");

/// Which end of its bucket a new key goes to: OpenJDK's `merge` and `compute` differ from its `put`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Front,
    Back,
}

impl Extractor<'_> {
    pub(super) fn map_factory(&mut self, call: &Invocation) -> Option<Value> {
        let kind = Kind::Map(type_argument(call.result, 0), type_argument(call.result, 1), Order::Chance);
        let map = match (call.name, &call.args[..]) {
            ("entry", [key, value]) => return Some(self.new_entry(key.clone(), value.clone())),
            ("of" | "copyOf", _) => self.empty_collection(kind),
            _ => return None,
        };
        match &call.args[..] {
            [source] => self.put_all(&map, source),
            args => args.chunks_exact(2).for_each(|entry| self.put(&map, &entry[0], &entry[1], End::Back)),
        }
        Some(map)
    }

    pub(super) fn map_method(&mut self, map: &Value, call: &Invocation) -> Option<Value> {
        let (length, element) = (self.kept_length(map), self.type_of(map, Member::Elements));
        let ty = call.result_or(&element);
        Some(match (call.name, &call.args[..]) {
            ("size", []) => Value::plain(length),
            ("isEmpty", []) => Value::plain(equal(&length, &int(0))),
            ("containsKey" | "containsValue", [_]) => {
                let member = if call.name == "containsKey" { Member::Keys } else { Member::Elements };
                Value::plain(at_most(&int(0), &self.position_of_argument(map, member, call)))
            }
            ("get" | "getOrDefault", [_, default @ ..]) => {
                let position = self.position_of_argument(map, Member::Keys, call);
                let (is_absent, present) =
                    (less(&position, &int(0)), |this: &mut Self| this.item(map, Member::Elements, &position));
                match default.first() {
                    Some(default) => self.either(&is_absent, ty, |_| default.clone(), present),
                    None => self.or_null(&is_absent, ty, present),
                }
            }
            ("put" | "putIfAbsent" | "replace", [key, value]) => {
                let position = self.position_of(map, Member::Keys, key);
                let absent = |this: &mut Self| {
                    if call.name != "replace" {
                        this.add_entry(map, key, value, End::Back);
                    }
                    Value::null(ty)
                };
                self.either(&less(&position, &int(0)), ty, absent, |this| {
                    let old = this.kept_item(map, Member::Elements, &position);
                    let replaces = if call.name == "putIfAbsent" { this.is_null(&old, ty) } else { Term::bool(true) };
                    this.when(&replaces, |this| this.set_value(map, &position, value));
                    old
                })
            }
            ("computeIfAbsent", [key, make]) => {
                let position = self.position_of(map, Member::Keys, key);
                let absent = |this: &mut Self| {
                    let value = this.apply(make, vec![key.clone()], ty);
                    this.update(map, key, &value, ty)
                };
                self.either(&less(&position, &int(0)), ty, absent, |this| this.item(map, Member::Elements, &position))
            }
            ("compute" | "computeIfPresent", [key, function]) => {
                let position = self.position_of(map, Member::Keys, key);
                let is_absent = less(&position, &int(0));
                let skips = if call.name == "compute" { Term::bool(false) } else { is_absent.clone() };
                self.or_null(&skips, ty, |this| {
                    let old = this.or_null(&is_absent, ty, |this| this.item(map, Member::Elements, &position));
                    let value = this.apply(function, vec![key.clone(), old], ty);
                    this.update(map, key, &value, ty)
                })
            }
            ("merge", [key, value, function]) => self.merge(map, key, value, function, ty),
            ("putAll", [source]) => {
                self.put_all(map, source);
                Value::nothing()
            }
            ("remove", [_]) => {
                let position = self.position_of_argument(map, Member::Keys, call);
                self.or_null(&less(&position, &int(0)), ty, |this| this.take(map, &position))
            }
            ("clear", []) => {
                self.reshape(map, &int(0), &|_| seq([]));
                Value::nothing()
            }
            ("values", []) => self.as_view(map.clone()),
            ("keySet", []) => self.view_of_map(map, Order::Keys),
            ("entrySet", []) => self.view_of_map(map, Order::Entries),
            ("forEach" | "replaceAll", [function]) => {
                self.settle(map);
                self.for_each_below(&length, |this, position| {
                    let entry = [Member::Keys, Member::Elements].map(|member| this.kept_item(map, member, position));
                    if call.name == "forEach" {
                        return drop(this.apply(function, entry.to_vec(), &JavaType::Void));
                    }
                    let value = this.apply(function, entry.to_vec(), &element);
                    this.set_value(map, position, &value);
                });
                Value::nothing()
            }
            _ => return self.navigate(map, &length, call),
        })
    }

    /// `firstKey`, `floorEntry`, `pollLastEntry` and the like.
    fn navigate(&mut self, map: &Value, length: &Term, call: &Invocation) -> Option<Value> {
        let relation = call.name.strip_suffix("Key").or(call.name.strip_suffix("Entry"))?;
        let position = match (relation, &call.args[..]) {
            ("first" | "pollFirst", []) => int(0),
            ("last" | "pollLast", []) => subtract(length, &int(1)),
            (_, [key]) => self.nearest_key(map, relation, key)?,
            _ => return None,
        };
        let is_absent = or(&less(&position, &int(0)), &at_most(length, &position));
        Some(self.or_null(&is_absent, call.result, |this| {
            let [key, value] = [Member::Keys, Member::Elements].map(|member| this.kept_item(map, member, &position));
            if relation.starts_with("poll") {
                this.take(map, &position);
            }
            if call.name.ends_with("Key") { key } else { this.new_entry(key, value) }
        }))
    }

    pub(super) fn merge(&mut self, map: &Value, key: &Value, value: &Value, function: &Value, ty: &JavaType) -> Value {
        let position = self.position_of(map, Member::Keys, key);
        let combined = |this: &mut Self| {
            let old = this.kept_item(map, Member::Elements, &position);
            this.apply(function, vec![old, value.clone()], ty)
        };
        let merged = self.either(&less(&position, &int(0)), ty, |_| value.clone(), combined);
        self.update(map, key, &merged, ty)
    }

    /// Stores what a function gave for the key, or removes the key if that is `null`.
    fn update(&mut self, map: &Value, key: &Value, value: &Value, ty: &JavaType) -> Value {
        let value = self.convert(value.clone(), ty);
        let is_null = self.is_null(&value, ty);
        let remove = |this: &mut Self| {
            let position = this.position_of(map, Member::Keys, key);
            this.when(&at_most(&int(0), &position), |this| drop(this.take(map, &position)));
        };
        self.branch(&is_null, remove, |this| this.put(map, key, &value, End::Front));
        value
    }

    pub(super) fn put(&mut self, map: &Value, key: &Value, value: &Value, end: End) {
        let position = self.position_of(map, Member::Keys, key);
        let add = |this: &mut Self| this.add_entry(map, key, value, end);
        self.branch(&less(&position, &int(0)), add, |this| this.set_value(map, &position, value));
    }

    fn set_value(&mut self, map: &Value, position: &Term, value: &Value) {
        let value = self.fitted(map, Member::Elements, value);
        self.set_element(map, position, value);
    }

    fn add_entry(&mut self, map: &Value, key: &Value, value: &Value, end: End) {
        let key = self.fitted(map, Member::Keys, key);
        let mut key = self.seal(key);
        if key.may_be_text() {
            key = Value { term: self.contents(&key), ..Value::text("") };
        }
        let position = match (self.order_of(map), end) {
            (Order::Sorted, _) => Some(self.sorted_position(map, &key, false)),
            (Order::Hashed, End::Front) => Some(int(0)),
            _ => None,
        };
        // Those that go to the front leave it to the next addition to enlarge the table.
        if end == End::Front {
            self.note_addition(map);
        }
        match &position {
            Some(position) => {
                self.change_keys(map, &key, |keys| inserted(keys, position, &key.term));
                self.insert(map, position, value);
            }
            None => {
                self.change_keys(map, &key, |keys| append(keys, &key.term));
                let value = self.fitted(map, Member::Elements, value);
                self.push(map, &value);
            }
        }
        if end == End::Back {
            self.note_addition(map);
        }
    }

    pub(super) fn put_all(&mut self, map: &Value, source: &Value) {
        if !self.is_map(source) {
            let origin = self.origin_of([map, source]);
            return self.havoc(map, origin);
        }
        // The order of the source hardly shows in a table, and a guess at it would spread to every value.
        if self.order_of(map) == Order::Linked {
            self.settle(source);
        }
        let count = self.length_of(source);
        self.for_each_below(&count, |this, position| {
            let [key, value] = [Member::Keys, Member::Elements].map(|member| this.kept_item(source, member, position));
            this.put(map, &key, &value, End::Back);
        });
    }

    /// An entry that belongs to no map.
    pub(super) fn new_entry(&mut self, key: Value, value: Value) -> Value {
        let [key, value] = [key, value].map(|part| self.seal(part));
        let entry = self.allocate(ENTRY).1;
        self.set(&entry, KEY, key);
        self.set(&entry, VALUE, value);
        entry
    }

    /// The sequence of the map's entries.
    pub(super) fn entries(&mut self, map: &Value) -> Value {
        let count = self.kept_length(map);
        let (id, first) = self.allocate_many(ENTRY, Some(&count));
        for (member, source) in [(KEY, Member::Keys), (VALUE, Member::Elements)] {
            let parts = self.get(map, source);
            self.set_batch(id, &first.term, member, parts);
        }
        self.set_batch(id, &first.term, MAP, Value { term: fill(&count, &map.term), ..map.clone() });
        Value { term: consecutive(&first.term, &count), ..first }
    }

    pub(super) fn entry_method(&mut self, entry: &Value, call: &Invocation) -> Option<Value> {
        match (call.name, &call.args[..]) {
            ("getKey", []) => Some(self.get(entry, KEY)),
            ("getValue", []) => Some(self.entry_value(entry, call.result)),
            ("setValue", [value]) => {
                let old = self.entry_value(entry, call.result);
                let (old, value) = (self.keep_value(old), self.convert(value.clone(), call.result));
                if let Some((map, position)) = self.place_in_map(entry) {
                    self.when(&at_most(&int(0), &position), |this| this.set_value(&map, &position, &value));
                }
                self.set(entry, VALUE, value);
                Some(old)
            }
            _ => None,
        }
    }

    /// An entry shows what its map holds now, and keeps its value once it is removed.
    pub(super) fn entry_value(&mut self, entry: &Value, ty: &JavaType) -> Value {
        let Some((map, position)) = self.place_in_map(entry) else { return self.get(entry, VALUE) };
        let removed = |this: &mut Self| this.get(entry, VALUE);
        self.either(&less(&position, &int(0)), ty, removed, |this| this.item(&map, Member::Elements, &position))
    }

    fn place_in_map(&mut self, entry: &Value) -> Option<(Value, Term)> {
        let map = Some(self.get(entry, MAP)).filter(|map| self.is_map(map))?;
        let (keys, key) = (self.get(&map, Member::Keys).term, self.get(entry, KEY).term);
        let position = builtin(Builtin::IndexOf, &[&keys, &key]);
        let position = conditional(&equal(&map.term, &int(0)), &int(-1), &position);
        Some((self.keep_value(map), self.keep(&position)))
    }
}
