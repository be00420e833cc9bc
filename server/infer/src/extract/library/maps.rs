//! Maps, as a list of keys beside a list of values, in the order of insertion.

use portent_futures::Builtin;
use portent_java::JavaType;

use super::{Invocation, container_kind};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId, Order};
use crate::extract::terms::{Term, at_most, builtin, equal, int, less, seq};
use crate::extract::value::{Target, Value, term_type};

impl Extractor<'_> {
    pub(super) fn map_of(&mut self, call: &Invocation) -> Option<Value> {
        let map = self.empty_collection(container_kind(call.result)?);
        call.args.chunks_exact(2).for_each(|entry| self.put(&map, &entry[0], &entry[1]));
        Some(map)
    }

    pub(super) fn map_method(
        &mut self,
        map: &Value,
        key: &JavaType,
        ty: &JavaType,
        call: &Invocation,
    ) -> Option<Value> {
        let length = self.length_of(map);
        let list = |element: &JavaType| Kind::Collection(element.clone(), Order::Insertion);
        Some(match (call.name, &call.args[..]) {
            ("size", []) => Value::plain(length),
            ("isEmpty", []) => Value::plain(equal(&length, &int(0))),
            ("containsKey", [key]) => Value::plain(at_most(&int(0), &self.position_of(map, Member::Keys, key))),
            ("containsValue", [item]) => Value::plain(at_most(&int(0), &self.position_of(map, Member::Elements, item))),
            ("get", [key]) => self.look_up(map, key, ty, |_| Value::null(ty)),
            ("getOrDefault", [key, default]) => self.look_up(map, key, ty, |_| default.clone()),
            ("put", [key, value]) => {
                let old = self.look_up(map, key, ty, |_| Value::null(ty));
                self.put(map, key, value);
                old
            }
            ("putIfAbsent", [key, value]) => self.look_up(map, key, ty, |this| {
                this.put(map, key, value);
                Value::null(ty)
            }),
            ("computeIfAbsent", [key, make]) => self.look_up(map, key, ty, |this| {
                let value = this.apply(make, vec![key.clone()], ty);
                this.put(map, key, &value);
                value
            }),
            ("putAll", [source]) => {
                self.put_all(map, source);
                Value::nothing()
            }
            ("remove", [key]) => {
                let position = self.position_of(map, Member::Keys, key);
                self.or_null(&less(&position, &int(0)), ty, |this| {
                    this.change_keys(map, &Value::nothing(), |keys| builtin(Builtin::Remove, &[keys, &position]));
                    this.take(map, &position)
                })
            }
            ("clear", []) => {
                self.change_keys(map, &Value::nothing(), |_| seq([]));
                self.list_method(map, ty, Order::Insertion, call)?
            }
            ("values", []) => self.copy_container(map, list(ty)),
            ("keySet" | "entrySet", []) => {
                let mut keys = self.get(map, Member::Keys);
                // Hash maps with small int keys, as ranks are, iterate in ascending order too.
                if keys.targets.is_empty() && call.class != "LinkedHashMap" {
                    keys.term = builtin(Builtin::Sorted, &[&keys.term]);
                }
                if call.name == "keySet" {
                    return Some(self.new_container(list(key), &length, keys));
                }
                let [only] = map.objects()[..] else { return None };
                if self.object(only).has_many() || !keys.objects().is_empty() {
                    return None;
                }
                keys.targets.insert(Target::Entry(only));
                self.new_container(list(&JavaType::Unknown), &length, keys)
            }
            ("forEach", [action]) => {
                self.for_each_below(&length, |this, position| {
                    let entry = [Member::Keys, Member::Elements].map(|member| this.item(map, member, position));
                    this.apply(action, entry.to_vec(), &JavaType::Void);
                });
                Value::nothing()
            }
            _ => return None,
        })
    }

    pub(super) fn entry_method(&mut self, map: ObjectId, entry: &Value, call: &Invocation) -> Option<Value> {
        let mut key = entry.clone();
        key.targets.retain(|target| !matches!(target, Target::Entry(_)));
        let map = Value::with(self.first_reference(map), Target::Object(map));
        match (call.name, &call.args[..]) {
            ("getKey", []) => Some(key),
            ("getValue", []) => {
                let position = self.position_of(&map, Member::Keys, &key);
                Some(self.item(&map, Member::Elements, &position))
            }
            _ => {
                self.forget_elements(&map, None);
                None
            }
        }
    }

    fn look_up(
        &mut self,
        map: &Value,
        key: &Value,
        ty: &JavaType,
        mut absent: impl FnMut(&mut Self) -> Value,
    ) -> Value {
        let position = self.position_of(map, Member::Keys, key);
        self.cases(
            term_type(ty),
            vec![(less(&position, &int(0)), false), (Term::bool(true), true)],
            |this, is_present| {
                let value = if is_present { this.item(map, Member::Elements, &position) } else { absent(this) };
                this.convert(value, ty)
            },
        )
    }

    fn put(&mut self, map: &Value, key: &Value, value: &Value) {
        let position = self.position_of(map, Member::Keys, key);
        let append = |this: &mut Self| {
            let key = this.seal(key.clone());
            let key = Value { term: this.contents(&key), ..key };
            this.change_keys(map, &key, |keys| builtin(Builtin::Append, &[keys, &key.term]));
            this.add(map, Order::Insertion, value);
        };
        self.branch(&less(&position, &int(0)), append, |this| this.set_element(map, &position, value.clone()));
    }

    pub(super) fn put_all(&mut self, map: &Value, source: &Value) {
        let count = self.length_of(source);
        self.for_each_below(&count, |this, position| {
            let [key, value] = [Member::Keys, Member::Elements].map(|member| this.item(source, member, position));
            this.put(map, &key, &value);
        });
    }

    fn change_keys(&mut self, map: &Value, added: &Value, change: impl Fn(&Term) -> Term) {
        self.for_object(map, Member::Keys, |this, id| {
            let keys = this.get_own(id, &map.term, Member::Keys).term;
            this.set_own(id, &map.term, Member::Keys, Value { term: change(&keys), ..added.clone() }, false);
        });
    }
}
