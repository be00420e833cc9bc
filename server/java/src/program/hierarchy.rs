//! Inheritance, nesting, and the members that a class has through them.

use std::collections::{HashMap, HashSet};
use std::sync::PoisonError;

use super::{Program, declared};
use crate::outline::{FieldOrigin, FieldOutline, variables};
use crate::syntax::{Kind, Node};
use crate::{ClassId, ClassKind, FieldId, JavaType, MethodId, MethodKind, jdk, mpi_table};

impl Program {
    /// What a virtual call of `method` runs on an object of `class`; `None` if that has no body in the workspace.
    pub fn dispatch(&self, class: ClassId, method: MethodId) -> Option<MethodId> {
        let matching = self.methods_named(class, &self.method(method).name);
        self.implementation(matching.filter(|&own| own == method || self.has_signature_of(own, method)))
            .filter(|&found| !self.is_abstract(found))
    }

    /// Inherited methods included; one with a body is preferred.
    pub fn find_method(&self, class: ClassId, name: &str, arity: usize) -> Option<MethodId> {
        self.implementation(self.methods_named(class, name).filter(|&own| self.method(own).parameters.len() == arity))
    }

    /// The methods that override `method`, at any depth, without itself.
    pub fn overrides(&self, method: MethodId) -> Vec<MethodId> {
        let known = || self.index.overrides.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().get(&method) {
            return found.clone();
        }
        let subclasses = self.subclasses(self.method(method).class).into_iter();
        let mut found: Vec<_> = subclasses.filter_map(|class| self.dispatch(class, method)).collect();
        found.sort();
        found.dedup();
        found.retain(|&own| own != method);
        known().insert(method, found.clone());
        found
    }

    /// The methods that `method` overrides, the nearest first.
    pub fn overridden(&self, method: MethodId) -> Vec<MethodId> {
        let own = self.method(method);
        let inherited = self.methods_named(own.class, &own.name).filter(|&other| self.method(other).class != own.class);
        inherited.filter(|&other| self.has_signature_of(method, other)).collect()
    }

    /// The class itself and every subtype, ascending.
    pub fn subclasses(&self, class: ClassId) -> Vec<ClassId> {
        let all = self.index.subclasses.get_or_init(|| {
            let mut all: HashMap<ClassId, Vec<ClassId>> = HashMap::new();
            for class in self.units.iter().flat_map(|unit| unit.class_ids()) {
                self.lineage(class)[1..].iter().for_each(|&ancestor| all.entry(ancestor).or_default().push(class));
            }
            all
        });
        let mut subclasses = all.get(&class).cloned().unwrap_or_default();
        subclasses.insert(subclasses.partition_point(|&other| other < class), class);
        subclasses
    }

    /// Reflexive. It knows how the JDK's common classes inherit.
    pub fn is_subtype(&self, class: ClassId, ty: &JavaType) -> bool {
        self.inherits(&JavaType::Class(class), ty)
    }

    /// [`Program::is_subtype`] for any two reference types.
    pub fn inherits(&self, ty: &JavaType, ancestor: &JavaType) -> bool {
        self.inheritance_distance(ty, ancestor).is_some()
    }

    pub(crate) fn inheritance_distance(&self, ty: &JavaType, ancestor: &JavaType) -> Option<u32> {
        const TO_OBJECT: u32 = 30;
        match (ty, ancestor) {
            _ if ty.has_erasure_of(ancestor) => Some(0),
            (JavaType::Primitive(_) | JavaType::Void | JavaType::Unknown, _) => None,
            _ if ancestor.is_named("Object") => Some(TO_OBJECT),
            (JavaType::Array(own), JavaType::Array(other)) => self.inheritance_distance(own, other),
            (JavaType::Array(_), _) => ancestor.is_among(&["Serializable", "Cloneable"]).then_some(1),
            (JavaType::Class(own), JavaType::Class(other)) => {
                self.lineage(*own).iter().position(|class| class == other).map(|steps| steps as u32)
            }
            (JavaType::Class(own), _) => {
                let outside =
                    self.outside_supertypes(*own).filter_map(|outside| self.inheritance_distance(outside, ancestor));
                outside.min().map(|steps| steps + self.lineage(*own).len() as u32)
            }
            (JavaType::External(own, _), JavaType::External(other, _)) => {
                jdk::lineage(own).iter().position(|name| **name == **other).map(|steps| steps as u32)
            }
            (JavaType::Mpi(own), _) => {
                let name = mpi_table::supertype(own)?;
                let parent =
                    if mpi_table::has_class(name) { JavaType::Mpi(name.into()) } else { JavaType::named(name) };
                self.inheritance_distance(&parent, ancestor).map(|steps| steps + 1)
            }
            _ => None,
        }
    }

    /// The class, its superclasses, and then its interfaces. Inheritance in a circle is cut.
    pub fn lineage(&self, class: ClassId) -> &[ClassId] {
        self.class_cache(class).lineage.get_or_init(|| {
            let (mut lineage, mut seen, mut next) = (vec![class], HashSet::from([class]), 0);
            while let Some(&current) = lineage.get(next) {
                let parents = self.class(current).supertypes.iter().filter_map(JavaType::as_class);
                lineage.extend(parents.filter(|&parent| seen.insert(parent)));
                next += 1;
            }
            lineage[1..].sort_by_key(|&class| self.class(class).kind == ClassKind::Interface);
            lineage
        })
    }

    /// The class, and those around it from the inside out.
    pub(crate) fn enclosing(&self, class: ClassId) -> impl Iterator<Item = ClassId> + '_ {
        std::iter::successors(Some(class), |&class| {
            let (unit, outline) = self.class_outline(class);
            Some(unit.class_id(outline.outer?))
        })
    }

    /// The supertypes, at any depth, that are not in the workspace.
    pub(crate) fn outside_supertypes(&self, class: ClassId) -> impl Iterator<Item = &JavaType> {
        let all = self.lineage(class).iter().flat_map(|&class| &self.class(class).supertypes);
        all.filter(|ty| ty.as_class().is_none())
    }

    /// The class whose constructor this one's call, unless that is `Object` or `Enum`.
    pub(crate) fn superclass(&self, class: ClassId) -> Option<&JavaType> {
        let node = self.class_node(class);
        let first = self.class(class).supertypes.first()?;
        let is_class = match first {
            JavaType::Class(parent) => self.class(*parent).kind != ClassKind::Interface,
            JavaType::External(name, _) => !jdk::is_interface(name) && &**name != "Object",
            _ => true,
        };
        (is_class && (!node.kind().declares_class() || node.find(Kind::Superclass).is_some())).then_some(first)
    }

    /// How `class` writes its direct supertype `parent`, type arguments included.
    pub(crate) fn written_supertype(&self, class: ClassId, parent: ClassId) -> Option<Node<'_>> {
        let mut written = declared::written_supertypes(self.class_node(class));
        written.find(|written| written.segments().last() == Some(&&*self.class(parent).name))
    }

    /// Own and inherited, the nearest first.
    pub(crate) fn all_methods(&self, class: ClassId) -> impl Iterator<Item = MethodId> {
        self.lineage(class).iter().flat_map(|&owner| self.class(owner).methods.iter().copied())
    }

    /// Those of [`Program::all_methods`] that have this name.
    pub(crate) fn methods_named<'a>(&'a self, class: ClassId, name: &'a str) -> impl Iterator<Item = MethodId> + 'a {
        let owners = if name == "<init>" { &self.lineage(class)[..1] } else { self.lineage(class) };
        owners.iter().flat_map(move |&owner| {
            let (unit, index) = self.locate(owner.0, |bases| bases.class);
            unit.file.outline.methods_named(index, name).map(|method| unit.method_id(method))
        })
    }

    /// A field that the class declares or inherits.
    pub(crate) fn field_named(&self, class: ClassId, name: &str) -> Option<FieldId> {
        let is_written =
            |field: &FieldOutline| !matches!(field.origin, FieldOrigin::Capture | FieldOrigin::OuterInstance);
        self.lineage(class).iter().find_map(|&owner| self.own_field_named(owner, name, is_written))
    }

    /// As [`Program::own_field`], without looking at each.
    pub(crate) fn own_field_named(
        &self,
        class: ClassId,
        name: &str,
        fits: impl Fn(&FieldOutline) -> bool,
    ) -> Option<FieldId> {
        let (unit, index) = self.locate(class.0, |bases| bases.class);
        let found = unit.file.outline.fields_named(index, name).rfind(|&field| fits(&unit.file.outline.fields[field]));
        found.map(|field| unit.field_id(field))
    }

    /// The last that fits, since of two captured variables of one name the later is the inner.
    pub(crate) fn own_field(&self, class: ClassId, fits: impl Fn(&FieldOutline) -> bool) -> Option<FieldId> {
        let (unit, outline) = self.class_outline(class);
        outline.fields.iter().rfind(|&&field| fits(&unit.file.outline.fields[field])).map(|&field| unit.field_id(field))
    }

    /// Of methods with one signature, the nearest with a body; among interfaces, the most specific.
    fn implementation(&self, candidates: impl Iterator<Item = MethodId>) -> Option<MethodId> {
        candidates.reduce(|best, next| {
            let (owner, next_owner) = (self.method(best).class, self.method(next).class);
            let is_more_specific = owner != next_owner
                && self.class(owner).kind == ClassKind::Interface
                && self.lineage(next_owner).contains(&owner);
            if !self.is_abstract(next) && (self.is_abstract(best) || is_more_specific) { next } else { best }
        })
    }

    fn has_signature_of(&self, method: MethodId, inherited: MethodId) -> bool {
        let (own, other) = (self.method(method), self.method(inherited));
        let unit = self.method_outline(inherited).0;
        let is_generic = |position: usize| {
            let written = variables::written_type(self.parameter_names(inherited)[position]);
            let element = written.and_then(|(ty, _)| if ty.is(Kind::ArrayType) { ty.first() } else { Some(ty) });
            element.is_some_and(|element| Program::type_variable(unit, element).is_some())
        };
        let agrees = |(position, (own, other)): (usize, (&JavaType, &JavaType))| {
            own.has_erasure_of(other) || (!matches!(own, JavaType::Primitive(_)) && is_generic(position))
        };
        own.class != other.class
            && (own.kind, other.kind) == (MethodKind::Instance, MethodKind::Instance)
            && own.parameters.len() == other.parameters.len()
            && !self.is_private(inherited)
            && own.parameters.iter().zip(&other.parameters).enumerate().all(agrees)
    }
}
