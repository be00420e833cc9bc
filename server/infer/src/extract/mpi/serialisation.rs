//! MPJ Express serialises what it sends as `MPI.OBJECT`, and throws at an object that is not `Serializable`.

use std::collections::BTreeSet;

use portent_futures::{AssumptionKind, Builtin, Code};
use portent_java::{ClassId, FieldId, JavaType};

use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::library::{COMPARATOR, Order, container_kind};
use crate::extract::terms::{Term, add, builtin, int, subtract};
use crate::extract::value::{Target, Value};
use crate::thresholds::MOST_SERIALISED_OBJECTS;

/// What serialisation does with one object, apart from what that holds.
#[derive(PartialEq)]
enum Fate {
    Written,
    /// With what it is, and the remedy.
    Refused(String, &'static str),
    Unknown,
}

const ALL_SERIALISABLE: &str = "all that is sent here as `MPI.OBJECT` is `Serializable`";

impl Extractor<'_> {
    /// Marks a map that stands for the view of its values, which is not serialisable as the map is.
    pub(in crate::extract) fn as_view(&mut self, mut map: Value) -> Value {
        map.targets.insert(Target::Handle(self.allocate(Kind::Builtin("view")).0));
        map
    }

    pub(super) fn check_serialisable(&mut self, item: &Value) {
        self.check_parts(item, &mut Vec::new(), &mut MOST_SERIALISED_OBJECTS.get());
    }

    /// `path` has the objects that lead to the value. Only those that may lead to a fault are looked at.
    fn check_parts(&mut self, value: &Value, path: &mut Vec<ObjectId>, n_left: &mut u32) {
        if !value.handles().is_empty() {
            self.assume(AssumptionKind::ValidArguments, ALL_SERIALISABLE);
        }
        for id in value.objects().into_iter().filter(|&id| self.may_be_refused(id)).collect::<Vec<_>>() {
            self.when(&self.refers_to(&value.term, id), |this| match this.fate(id) {
                Fate::Refused(what, remedy) => {
                    let message = format!(
                        "this sends {what} as `MPI.OBJECT`, which throws because it is not `Serializable`; {remedy}"
                    );
                    this.fail_if(Term::bool(true), Code::InvalidArgument, message, &[]);
                }
                Fate::Written if *n_left > 0 && !path.contains(&id) => {
                    *n_left -= 1;
                    path.push(id);
                    this.written_members(id)
                        .into_iter()
                        .for_each(|own| this.check_member(id, value, own, path, n_left));
                    path.pop();
                }
                _ => this.assume(AssumptionKind::ValidArguments, ALL_SERIALISABLE),
            });
        }
    }

    fn check_member(
        &mut self,
        id: ObjectId,
        owner: &Value,
        member: Member,
        path: &mut Vec<ObjectId>,
        n_left: &mut u32,
    ) {
        let part = self.get_own(id, &owner.term, member);
        if matches!(member, Member::Declared(_) | COMPARATOR) {
            return self.check_parts(&part, path, n_left);
        }
        // The first element is checked on its own, since that is cheap even where the loop over the others is not.
        let item =
            |position: &Term| Value { term: builtin(Builtin::Get, &[&part.term, position, &int(0)]), ..part.clone() };
        self.check_parts(&item(&int(0)), path, n_left);
        if part.objects().into_iter().any(|id| self.may_be_refused(id)) {
            let n_others = subtract(&self.get_own(id, &owner.term, Member::Length).term, &int(1));
            self.for_each_below(&n_others, |this, position| {
                this.check_parts(&item(&add(position, &int(1))), path, n_left)
            });
        }
    }

    fn may_be_refused(&self, id: ObjectId) -> bool {
        let (mut seen, mut pending) = (BTreeSet::from([id]), vec![id]);
        while let Some(id) = pending.pop() {
            let members = self.written_members(id);
            let parts: Vec<_> = members.iter().map(|&member| self.held(id, member)).collect();
            // Only once a field has been read does the summary of a method say what that leaves in it.
            let is_unread = |member: &Member| {
                let Member::Declared(field) = *member else { return false };
                !self.object(id).holds_serialised
                    && !self.object(id).members.contains(member)
                    && !self.admits_only_serialisable(&self.program.field(field).ty, &mut BTreeSet::new())
            };
            if self.fate(id) != Fate::Written
                || members.iter().any(is_unread)
                || parts.iter().any(|part| !part.handles().is_empty())
            {
                return true;
            }
            pending.extend(parts.iter().flat_map(Value::objects).filter(|&part| seen.insert(part)));
        }
        false
    }

    fn fate(&self, id: ObjectId) -> Fate {
        const OF_LIBRARY: &str = "send the data that it holds instead, or make a field that holds it `transient`";
        let object = self.object(id);
        let of_class = |name: &str| format!("an object of `{name}`");
        let (is_serialisable, what, remedy) = match &object.kind {
            // Merged allocation sites may hold objects of any library class.
            Kind::Sealed if object.span.is_none() => return Fate::Unknown,
            // What was received has been serialised before, whatever classes its static type allows.
            _ if !object.span.is_none()
                && object.origins.iter().chain([&id]).any(|&own| self.object(own).is_received) =>
            {
                return Fate::Written;
            }
            // Of what untracked code has made, only the types are known.
            _ if object.holds_serialised => {
                let ty = object.exact_class().or(object.static_type.clone()).unwrap_or(JavaType::Unknown);
                let is_sure = self.admits_only_serialisable(&ty, &mut BTreeSet::new());
                return if is_sure { Fate::Written } else { Fate::Unknown };
            }
            Kind::Instance(class) => {
                let remedy = "make it implement `java.io.Serializable`, or make a field that holds it `transient`";
                (self.is_serialisable(*class), of_class(&self.program.class(*class).name), remedy)
            }
            Kind::Collection(_, Order::Keys | Order::Entries | Order::Part) => {
                let remedy = "send a copy, such as `new ArrayList<>(view)`";
                (self.is_view_serialisable(id), "a view of a list or map".to_owned(), remedy)
            }
            Kind::Array(_) | Kind::Collection(..) | Kind::Map(..) => return Fate::Written,
            Kind::Buffer(_) => return Fate::Refused("a `java.nio` buffer".into(), OF_LIBRARY),
            Kind::Sealed
                if let Some(ty @ JavaType::External(name, _)) =
                    object.known_type.as_ref().or(object.static_type.as_ref()) =>
            {
                (ty.is_serialisable(object.exact_class().is_some()), of_class(name), OF_LIBRARY)
            }
            Kind::Builtin(name) => (JavaType::named(name).is_serialisable(false), of_class(name), OF_LIBRARY),
            _ => return Fate::Unknown,
        };
        match is_serialisable {
            Some(true) => Fate::Written,
            Some(false) => Fate::Refused(what, remedy),
            None => Fate::Unknown,
        }
    }

    fn admits_only_serialisable(&self, ty: &JavaType, seen: &mut BTreeSet<ClassId>) -> bool {
        let parts = match ty {
            JavaType::Primitive(_) => Vec::new(),
            JavaType::Class(class) if !seen.insert(*class) => Vec::new(),
            JavaType::Class(class) => {
                let classes = self.concrete_classes(*class);
                if classes.iter().any(|&own| self.is_serialisable(own) != Some(true)) {
                    return false;
                }
                let fields = classes.into_iter().flat_map(|own| self.written_fields(own));
                fields.map(|field| self.program.field(field).ty.clone()).collect()
            }
            _ => match container_kind(ty) {
                Some(Kind::Array(element) | Kind::Collection(element, _)) => vec![element],
                Some(Kind::Map(key, value, _)) => vec![key, value],
                _ => return ty.is_serialisable(false) == Some(true),
            },
        };
        parts.iter().all(|part| self.admits_only_serialisable(part, seen))
    }

    /// `None` if that depends on a class without source.
    fn is_serialisable(&self, class: ClassId) -> Option<bool> {
        let of_parent = |parent: &JavaType| match parent {
            JavaType::Class(parent) => self.is_serialisable(*parent),
            _ => parent.is_serialisable(true),
        };
        let answers: Vec<_> = self.program.class(class).supertypes.iter().map(of_parent).collect();
        let is_known = answers.contains(&Some(true)) || self.enum_of(&JavaType::Class(class)).is_some();
        if is_known { Some(true) } else { (!answers.contains(&None)).then_some(false) }
    }

    fn written_members(&self, id: ObjectId) -> Vec<Member> {
        let comparator = self.object(id).members.contains(&COMPARATOR).then_some(COMPARATOR);
        match self.object(id).kind {
            Kind::Instance(class) => self.written_fields(class).into_iter().map(Member::Declared).collect(),
            Kind::Array(_) | Kind::Collection(..) => [Member::Elements].into_iter().chain(comparator).collect(),
            Kind::Map(..) => [Member::Keys, Member::Elements].into_iter().chain(comparator).collect(),
            _ => Vec::new(),
        }
    }

    fn written_fields(&self, class: ClassId) -> Vec<FieldId> {
        let is_by_fields = self.enum_of(&JavaType::Class(class)).is_none() && !self.writes_itself(class);
        let is_written = |field: &FieldId| {
            let field = self.program.field(*field);
            is_by_fields && !field.is_transient && self.is_serialisable(field.class) != Some(false)
        };
        self.instance_fields(class).into_iter().filter(is_written).collect()
    }

    fn writes_itself(&self, class: ClassId) -> bool {
        self.has_any_method(class, &[("writeObject", 1), ("writeExternal", 1), ("writeReplace", 0)])
    }

    fn has_any_method(&self, class: ClassId, methods: &[(&str, usize)]) -> bool {
        methods.iter().any(|&(name, arity)| self.program.find_method(class, name, arity).is_some())
    }

    /// Whether the receiver finds the field's default, whatever the sender had in it.
    pub(in crate::extract) fn is_left_out(&self, class: ClassId, field: FieldId) -> bool {
        let restores = self.has_any_method(class, &[("readObject", 1), ("readResolve", 0)]);
        self.program.field(field).is_transient && !self.writes_itself(class) && !restores
    }
}
