//! Arrays, and whatever else has a length and elements.

use portent_futures::{Builtin, Type};
use portent_java::JavaType;

use super::Extractor;
use super::emit::Origin;
use super::heap::{Kind, Member, ObjectId, Place};
use super::mpi::Access;
use super::terms::{Term, builtin, consecutive, fill, index, int, multiply, seq, slice};
use super::value::{Target, Targets, Value, type_argument};

impl Extractor<'_> {
    /// `new T[a][b][]`
    pub(super) fn new_array(&mut self, ty: &JavaType, lengths: &[Term]) -> Value {
        let Some((length, inner)) = lengths.split_first() else { return Value::null(ty) };
        let element = type_argument(ty, 0);
        let items = self.new_elements(&element, length, inner);
        self.new_container(Kind::Array(element), length, items)
    }

    /// The `count` elements of a new array: defaults, or rows with the given lengths.
    fn new_elements(&mut self, element: &JavaType, count: &Term, lengths: &[Term]) -> Value {
        let Some((length, inner)) = lengths.split_first() else {
            let default = Value::default_of(element);
            return Value { term: fill(count, &default.term), targets: default.targets };
        };
        let cell = type_argument(element, 0);
        let mut row = self.new_elements(&cell, &multiply(count, length), inner);
        // Rows of rows differ from each other, and which one an index picks is not tracked.
        row.term = match inner {
            [] => fill(length, &Value::default_of(&cell).term),
            _ => self.untracked(Type::Any, Some(lengths.to_vec())),
        };
        let (id, first) = self.allocate_many(Kind::Array(cell), Some(count));
        self.object_mut(id).literal_length = length.as_int();
        self.set_batch(id, &first.term, Member::Elements, Value { term: fill(count, &row.term), targets: row.targets });
        if self.object(id).keeps_instances {
            self.set_batch(id, &first.term, Member::Length, Value::plain(fill(count, length)));
        } else {
            self.store(Place::Member(id, Member::Length), Value::plain(length.clone()));
        }
        Value { term: consecutive(&first.term, count), targets: first.targets }
    }

    /// Sets a member of the instances from `first` on.
    pub(super) fn set_batch(&mut self, id: ObjectId, first: &Term, member: Member, mut values: Value) {
        let place = Place::Member(id, member);
        let appends = self.object(id).keeps_instances;
        if appends {
            let position = super::terms::subtract(first, &self.first_reference(id));
            values.term = builtin(Builtin::Splice, &[&self.place(place).expr(), &position, &values.term]);
        }
        self.store_in(place, values, !appends);
    }

    /// An array or collection that holds these values.
    pub(super) fn container_of(&mut self, kind: Kind, element: &JavaType, values: Vec<Value>) -> Value {
        let values: Vec<_> = values.into_iter().map(|value| self.convert(value, element)).collect();
        let targets = values.iter().flat_map(|value| value.targets.iter().copied()).collect();
        let length = int(values.len() as i64);
        self.new_container(kind, &length, Value { term: seq(values.into_iter().map(|value| value.term)), targets })
    }

    pub(super) fn new_container(&mut self, kind: Kind, length: &Term, items: Value) -> Value {
        // They may read the variables of the instance that this one replaces.
        let (length, items) = (self.keep(length), self.keep_value(items));
        let is_array = matches!(kind, Kind::Array(_) | Kind::Buffer(_));
        let (id, container) = self.allocate(kind);
        self.object_mut(id).literal_length = length.as_int().filter(|_| is_array);
        if items.may_be_serialised() {
            self.learn(id, |object| &mut object.holds_serialised);
        }
        self.set_own(id, &container.term, Member::Length, Value::plain(length), true);
        self.set_own(id, &container.term, Member::Elements, items, true);
        self.renew(id);
        container
    }

    pub(super) fn length_of(&mut self, container: &Value) -> Term {
        self.get(container, Member::Length).term
    }

    pub(super) fn element(&mut self, container: &Value, position: &Term) -> Value {
        self.record_access(container, Access::Read, position, &int(1));
        self.item(container, Member::Elements, position)
    }

    /// One of the elements or keys. Where some of the containers hold serialised values, it is made a reference.
    pub(super) fn item(&mut self, container: &Value, member: Member, position: &Term) -> Value {
        let candidates = self.candidates(container, |object| self.has_member(object, member));
        let n_serialised = candidates.iter().filter(|(_, id)| self.object(*id).holds_serialised).count();
        if n_serialised == 0 || candidates.len() == 1 {
            let items = self.get(container, member);
            return Value { term: index(&items.term, position), targets: items.targets };
        }
        let (serialised, references): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|(_, id)| self.object(*id).holds_serialised);
        let group = |group: Vec<(Term, ObjectId)>| {
            let targets: Targets = group.iter().map(|(_, id)| Target::Object(*id)).collect();
            (!group.is_empty()).then(|| (super::terms::any(group.into_iter().map(|(test, _)| test)), targets))
        };
        let cases = [group(serialised), group(references)].into_iter().flatten().collect();
        self.cases(Type::Any, cases, |this, targets| {
            let items = this.get(&Value { term: container.term.clone(), targets }, member);
            this.seal(Value { term: index(&items.term, position), targets: items.targets })
        })
    }

    pub(super) fn set_element(&mut self, container: &Value, position: &Term, value: Value) {
        self.record_access(container, Access::Write, position, &int(1));
        self.change_elements(container, &value, |items, item| builtin(Builtin::Update, &[items, position, item]));
        // An array that a library gave back with no type has no elements of its own, but may be one that it was handed.
        if !self.may_be(container, |kind| *kind != Kind::Sealed) {
            self.kept_behind(container).into_iter().for_each(|id| self.forget_contents(id, &None));
        }
    }

    /// Replaces the elements by `change` of them and `value`, in the form in which the container holds it.
    pub(super) fn change_elements(&mut self, container: &Value, value: &Value, change: impl Fn(&Term, &Term) -> Term) {
        let element = container.objects().into_iter().find_map(|id| self.object(id).element_type().cloned());
        let value = self.convert(value.clone(), &element.unwrap_or(JavaType::Unknown));
        self.for_object(container, Member::Elements, |this, id| {
            let mut item = value.clone();
            if this.object(id).holds_serialised {
                this.note_held(&[id], &value);
                item = Value::plain(this.serialise(&value));
            }
            this.write_elements(id, container, item.targets, |items| change(items, &item.term));
        });
    }

    /// Rewrites the sequence of elements, which may gain `targets`.
    pub(super) fn map_elements(&mut self, container: &Value, targets: &Targets, change: impl Fn(&Term) -> Term) {
        self.for_object(container, Member::Elements, |this, id| {
            this.write_elements(id, container, targets.clone(), &change);
        });
    }

    fn write_elements(&mut self, id: ObjectId, container: &Value, targets: Targets, change: impl Fn(&Term) -> Term) {
        // This needs no further pass by itself: it matters only once a library shares the array, which causes one.
        self.object_mut(id).is_written = true;
        let items = self.peek(id, &container.term, Member::Elements);
        let replaces = self.object(id).fixed_length() == Some(1);
        self.set_own(id, &container.term, Member::Elements, Value { term: change(&items), targets }, replaces);
        self.outdate_origins(id);
        self.outdate_kept(id, Member::Elements);
        self.update_aliases(id, container);
    }

    /// Copies `count` elements, as `System.arraycopy` does.
    pub(super) fn copy_elements(&mut self, from: (&Value, &Term), to: (&Value, &Term), count: &Term) {
        self.record_access(from.0, Access::Read, from.1, count);
        self.record_access(to.0, Access::Write, to.1, count);
        if self.holds_serialised(from.0) || self.holds_serialised(to.0) {
            return self.for_each_below(count, |this, position| {
                let item = this.item(from.0, Member::Elements, &super::terms::add(from.1, position));
                this.set_element(to.0, &super::terms::add(to.1, position), item);
            });
        }
        let source = self.get(from.0, Member::Elements);
        let copied = self.keep(&slice(&source.term, from.1, count));
        self.map_elements(to.0, &source.targets, |items| builtin(Builtin::Splice, &[items, to.1, &copied]));
    }

    pub(super) fn holds_serialised(&self, container: &Value) -> bool {
        container.objects().into_iter().any(|id| self.object(id).holds_serialised)
    }

    /// Makes the elements untracked, but for which objects they may be.
    pub(super) fn forget_elements(&mut self, container: &Value, origin: Origin) {
        if !self.candidates(container, |object| object.element_type().is_some()).is_empty() {
            let items = self.untracked(Type::Any, origin);
            self.for_object(container, Member::Elements, |this, id| {
                let was_written = this.object(id).is_written;
                this.write_elements(id, container, Targets::new(), |_| items.clone());
                this.object_mut(id).is_written = was_written;
            });
        }
    }

    /// Makes a member of every instance untracked.
    pub(super) fn forget_member(&mut self, id: ObjectId, member: Member, origin: Origin) {
        let variable = self.place(Place::Member(id, member));
        let value = self.untracked(self.variables[variable.0 as usize].ty.clone(), origin);
        self.assign(variable, value);
    }
}
