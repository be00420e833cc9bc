//! `Collectors`. Each works on the list of all the elements that reach it.

use portent_java::JavaType;

use super::maps::End;
use super::{Invocation, Order};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, not};
use crate::extract::value::{Value, type_argument};
use crate::thresholds::COLLECTOR_DEPTH;

#[rustfmt::skip]
const COLLECTORS: &[&str] = &[
    "toList", "toUnmodifiableList", "toSet", "toCollection", "toMap", "groupingBy", "partitioningBy", "mapping",
    "counting", "summingInt", "summingLong",
];

impl Extractor<'_> {
    pub(super) fn new_collector(&mut self, call: &Invocation) -> Option<Value> {
        let name = COLLECTORS.iter().find(|name| **name == call.name)?;
        if call.args.iter().any(|arg| self.callback_may_communicate(arg)) {
            return None;
        }
        let mut parts = call.args.clone();
        // The maker of the map comes before the next collector, where there is one.
        if let ("groupingBy", [_, _, _]) = (call.name, &parts[..]) {
            parts.swap(1, 2);
        }
        Some(self.assemble(Kind::Builtin(name), &parts))
    }

    pub(super) fn collected(&mut self, items: &Value, collector: &Value, ty: &JavaType) -> Value {
        self.collected_to_depth(items, collector, ty, COLLECTOR_DEPTH.get())
    }

    /// A collector that is no object stands for `toList`.
    fn collected_to_depth(&mut self, items: &Value, collector: &Value, ty: &JavaType, depth: u32) -> Value {
        let name = match &self.split(collector, |object| Some(object.kind.clone()))[..] {
            [] if !collector.may_be_serialised() => "toList",
            [(_, (Kind::Builtin(name), _))] if depth > 0 => name,
            _ => "",
        };
        if name == "toList" || name == "toUnmodifiableList" {
            return items.clone();
        }
        if name.is_empty() {
            return self.untracked_function(&[items, collector], ty);
        }
        let element = self.type_of(items, Member::Elements);
        let (key_type, value_type) = (type_argument(ty, 0), type_argument(ty, 1));
        let [first, second, third, fourth] = &[0, 1, 2, 3].map(|position| self.part(collector, position));
        match name {
            "toSet" | "toCollection" => {
                let collection = self.made_by(first, Kind::Collection(element, Order::Hashed));
                self.note_type(&collection, ty);
                self.add_all(&collection, items);
                collection
            }
            "counting" => Value::plain(self.length_of(items)),
            "summingInt" | "summingLong" => {
                Value::plain(self.total(items, |this, item| this.apply(first, vec![item], &JavaType::INT).term))
            }
            "mapping" => {
                let mapped = self.mapped(items, first, &key_type);
                self.collected_to_depth(&mapped, second, ty, depth - 1)
            }
            "toMap" => {
                let map = self.made_by(fourth, Kind::Map(key_type.clone(), value_type.clone(), Order::Hashed));
                self.note_type(&map, ty);
                self.each(items, |this, item| {
                    let key = this.apply(first, vec![item.clone()], &key_type);
                    let value = this.apply(second, vec![item], &value_type);
                    if third.objects().is_empty() {
                        this.put(&map, &key, &value, End::Back);
                    } else {
                        this.merge(&map, &key, &value, third, &value_type);
                    }
                });
                map
            }
            "groupingBy" | "partitioningBy" => {
                let order = if name == "groupingBy" { Order::Hashed } else { Order::Linked };
                let map = self.made_by(third, Kind::Map(key_type.clone(), value_type.clone(), order));
                self.note_type(&map, ty);
                let keys = self.mapped(items, first, &key_type);
                let add_group = |this: &mut Self, key: Value| {
                    let group = this.group(items, &keys, &key);
                    let value = this.collected_to_depth(&group, second, &value_type, depth - 1);
                    this.put(&map, &key, &value, End::Front);
                };
                if name == "partitioningBy" {
                    [false, true].into_iter().for_each(|key| add_group(self, Value::plain(Term::bool(key))));
                } else {
                    self.each(&keys, |this, key| {
                        let is_new = not(&this.contains(&map, Member::Keys, &key));
                        this.when(&is_new, |this| add_group(this, key));
                    });
                }
                map
            }
            _ => self.untracked_value(ty, None),
        }
    }

    fn made_by(&mut self, supplier: &Value, default: Kind) -> Value {
        if supplier.objects().is_empty() {
            return self.empty_collection(default);
        }
        let class = if matches!(default, Kind::Map(..)) { "Map" } else { "Collection" };
        self.apply(supplier, Vec::new(), &JavaType::named(class))
    }

    fn mapped(&mut self, items: &Value, function: &Value, ty: &JavaType) -> Value {
        let mapped = self.empty_list(ty);
        self.each(items, |this, item| {
            let value = this.apply(function, vec![item], ty);
            this.add(&mapped, &value);
        });
        mapped
    }

    /// The items that have this key at their position in `keys`.
    fn group(&mut self, items: &Value, keys: &Value, key: &Value) -> Value {
        let (group, count) = (self.empty_list(&self.type_of(items, Member::Elements)), self.length_of(items));
        self.for_each_below(&count, |this, position| {
            let [item, own_key] = [items, keys].map(|list| this.kept_item(list, Member::Elements, position));
            let belongs = this.equals(key, &own_key);
            this.when(&belongs, |this| drop(this.add(&group, &item)));
        });
        group
    }
}
