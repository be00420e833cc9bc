//! MPJ Express serialises what it sends as `MPI.OBJECT`, and throws at an object that is not `Serializable`.

use portent_futures::{Builtin, Code};
use portent_java::{ClassId, FieldId, JavaType};

use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::terms::{Term, builtin, int};
use crate::extract::value::Value;
use crate::thresholds::SERIALISATION_DEPTH;

impl Extractor<'_> {
    pub(super) fn check_serialisable(&mut self, item: &Value) {
        self.check_to_depth(item, SERIALISATION_DEPTH.get());
    }

    fn check_to_depth(&mut self, value: &Value, depth: u32) {
        for id in value.objects().into_iter().filter(|&id| self.may_be_refused(id, depth)).collect::<Vec<_>>() {
            self.when(&self.refers_to(&value.term, id), |this| {
                if let Some(class) = this.refused_class(id) {
                    let name = &this.program.class(class).name;
                    let message = format!(
                        "this sends an object of `{name}` as `MPI.OBJECT`, which throws because the class is not \
                         `Serializable`; make it implement `java.io.Serializable`, or make a field that holds it `transient`"
                    );
                    return this.fail_if(Term::bool(true), Code::InvalidArgument, message, &[]);
                }
                for member in this.written_members(id) {
                    let mut part = this.get_own(id, &value.term, member);
                    // The first element stands for all, which spares a loop.
                    if !matches!(member, Member::Declared(_)) {
                        part.term = builtin(Builtin::Get, &[&part.term, &int(0), &int(0)]);
                    }
                    this.check_to_depth(&part, depth - 1);
                }
            });
        }
    }

    fn may_be_refused(&self, id: ObjectId, depth: u32) -> bool {
        let mut parts = self.written_members(id).into_iter().flat_map(|member| self.held(id, member).objects());
        self.refused_class(id).is_some() || (depth > 0 && parts.any(|part| self.may_be_refused(part, depth - 1)))
    }

    /// An object that was received has been serialised before, whatever classes its static type allows.
    fn refused_class(&self, id: ObjectId) -> Option<ClassId> {
        let Kind::Instance(class) = self.object(id).kind else { return None };
        (!self.object(id).holds_images && !self.may_be_serialisable(class)).then_some(class)
    }

    fn may_be_serialisable(&self, class: ClassId) -> bool {
        let is_plain = |ty: &JavaType| {
            ["Object", "Record", "Comparable", "Cloneable", "Runnable"].iter().any(|name| ty.is_named(name))
        };
        self.enum_of(&JavaType::Class(class)).is_some()
            || self.program.class(class).supertypes.iter().any(|parent| match parent {
                JavaType::Class(parent) => self.may_be_serialisable(*parent),
                _ => !is_plain(parent),
            })
    }

    fn written_members(&self, id: ObjectId) -> Vec<Member> {
        match self.object(id).kind {
            Kind::Instance(class) if self.enum_of(&JavaType::Class(class)).is_none() && !self.writes_itself(class) => {
                let fields = self.instance_fields(class).into_iter();
                fields.filter(|&field| self.is_written(field)).map(Member::Declared).collect()
            }
            Kind::Array(_) | Kind::Collection(..) => vec![Member::Elements],
            Kind::Map(..) => vec![Member::Keys, Member::Elements],
            _ => Vec::new(),
        }
    }

    fn is_written(&self, field: FieldId) -> bool {
        let field = self.program.field(field);
        !field.is_transient && self.may_be_serialisable(field.class)
    }

    fn writes_itself(&self, class: ClassId) -> bool {
        let methods = [("writeObject", 1), ("writeExternal", 1), ("writeReplace", 0)];
        methods.into_iter().any(|(name, arity)| self.program.find_method(class, name, arity).is_some())
    }

    /// Whether the receiver finds the field's default, whatever the sender had in it.
    pub(in crate::extract) fn is_left_out(&self, class: ClassId, field: FieldId) -> bool {
        let restores = [("readObject", 1), ("readResolve", 0)]
            .into_iter()
            .any(|(name, arity)| self.program.find_method(class, name, arity).is_some());
        self.program.field(field).is_transient && !self.writes_itself(class) && !restores
    }
}
