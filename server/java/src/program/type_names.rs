//! What the name of a type means at a place.

use std::sync::PoisonError;

use portent_futures::{Name, Span};

use super::{Program, Unit};
use crate::outline::{Import, Nesting, ScopedType, variables};
use crate::syntax::{Kind, Node, NodeId, Place};
use crate::{ClassId, JavaType, Primitive, jdk, mpi_table};

/// Where names are looked up from.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub unit: &'a Unit,
    pub class: Option<ClassId>,
    /// False while supertypes are being resolved, when looking into them could go round in a circle.
    pub sees_inherited: bool,
    pub bindings: &'a Bindings,
}

/// What type variables stand for, by their declarations. Any other stands for its bound.
pub(crate) type Bindings = [(NodeId, JavaType)];

impl<'a> Site<'a> {
    /// Outside every class.
    pub(crate) fn of_file(unit: &'a Unit) -> Site<'a> {
        Site { unit, class: None, sees_inherited: false, bindings: &[] }
    }
}

impl Program {
    pub(crate) fn site(&self, class: ClassId) -> Site<'_> {
        Site { unit: self.class_outline(class).0, class: Some(class), sees_inherited: true, bindings: &[] }
    }

    pub(crate) fn resolve_type(&self, site: Site<'_>, written: Node<'_>) -> JavaType {
        let inner = |node: Option<Node<'_>>| node.map_or(JavaType::Unknown, |node| self.resolve_type(site, node));
        match written.kind() {
            Kind::VoidType => JavaType::Void,
            Kind::IntegralType | Kind::FloatType | Kind::BooleanType => {
                Primitive::from_name(written.text()).map_or(JavaType::Unknown, JavaType::Primitive)
            }
            Kind::ArrayType => inner(written.get(Place::Element))
                .with_dimensions(written.text_of(Place::Dimensions).matches('[').count()),
            Kind::AnnotatedType | Kind::Wildcard => inner(written.last()),
            Kind::GenericType => match inner(written.first()) {
                JavaType::External(name, _) => JavaType::External(name, self.type_arguments(site, written).into()),
                raw => raw,
            },
            Kind::TypeName | Kind::Identifier | Kind::ScopedType => {
                self.resolve_path(site, &written.segments(), written.span())
            }
            _ => JavaType::Unknown,
        }
    }

    pub(crate) fn type_arguments(&self, site: Site<'_>, written: Node<'_>) -> Vec<JavaType> {
        let arguments = written.find(Kind::TypeArguments).into_iter().flat_map(Node::children);
        arguments.map(|argument| self.resolve_type(site, argument)).collect()
    }

    /// The type that is written for the variable or field that `name` declares.
    pub(crate) fn declared_type(&self, site: Site<'_>, name: Node<'_>) -> Option<JavaType> {
        let (written, dimensions) = variables::written_type(name)?;
        Some(self.resolve_type(site, written).with_dimensions(dimensions))
    }

    pub(crate) fn find_type(&self, site: Site<'_>, name: &str, at: Span) -> Option<JavaType> {
        match scoped_type(site.unit, name, at) {
            Some(ScopedType::Class(index)) => return Some(JavaType::Class(site.unit.class_id(index))),
            Some(ScopedType::Variable(variable)) => return Some(self.variable_type(site, variable)),
            None => {}
        }
        let mut enclosing = site.class.into_iter().flat_map(|class| self.enclosing(class));
        let member = enclosing.find_map(|class| self.member_class(class, name, site.sees_inherited));
        member.map(JavaType::Class).or_else(|| {
            let known = || site.unit.type_names.lock().unwrap_or_else(PoisonError::into_inner);
            let remembered = known().get(name).cloned();
            remembered.unwrap_or_else(|| {
                let found = self.find_in_file(site.unit, name);
                known().insert(name.into(), found.clone());
                found
            })
        })
    }

    /// The declaration of the type variable that `written` is.
    pub(crate) fn type_variable(unit: &Unit, written: Node<'_>) -> Option<NodeId> {
        match scoped_type(unit, written.text(), written.span())? {
            ScopedType::Variable(variable) => Some(variable),
            ScopedType::Class(_) => None,
        }
    }

    pub(crate) fn member_class(&self, class: ClassId, name: &str, sees_inherited: bool) -> Option<ClassId> {
        let declared_in = |&class: &ClassId| {
            let (unit, outline) = self.class_outline(class);
            let member = outline.members.iter().find(|&&member| *unit.file.outline.classes[member].name == *name)?;
            Some(unit.class_id(*member))
        };
        if sees_inherited { self.lineage(class).iter().find_map(declared_in) } else { declared_in(&class) }
    }

    /// A name that starts with a package: `java.util.Map.Entry`.
    pub(crate) fn qualified_type(&self, unit: &Unit, path: &[impl AsRef<str>]) -> JavaType {
        let path: Vec<&str> = path.iter().map(AsRef::as_ref).collect();
        // A class of one program may have the name of a package of another.
        let readings = (1..path.len()).filter_map(|position| {
            let class = self.class_in_package(unit, &path[..position].join("."), path[position])?;
            Some(self.nested_type(JavaType::Class(class), &path[position + 1..], false))
        });
        if let Some(ty) = readings.min_by_key(|ty| ty.as_class().is_none()) {
            return ty;
        }
        match path[..] {
            ["mpi", name] if mpi_table::has_class(name) => JavaType::Mpi(name.into()),
            // A library's class that no file imports is told from a missing one by keeping its full name, as is one
            // from the JDK's class of the same name.
            [.., name] if self.is_library(unit, &path) => Some(JavaType::named(name))
                .filter(|ty| !self.is_missing(ty) && (!jdk::has_class(name) || jdk::has_root(path[0])))
                .unwrap_or_else(|| JavaType::named(&path.join("."))),
            _ => self.missing_type(path.last().unwrap_or(&"")),
        }
    }

    /// Whether the class is neither the JDK's nor a library's.
    pub(crate) fn is_missing(&self, ty: &JavaType) -> bool {
        let JavaType::External(name, _) = ty else { return false };
        !jdk::has_class(name) && !self.index.library_classes.contains(name) && !name.contains('.')
    }

    pub(crate) fn missing_type(&self, name: &str) -> JavaType {
        let name = name.rsplit('.').next().unwrap_or(name);
        let ty = JavaType::named(name);
        // The user's own `Stack` must not be taken for the JDK's.
        if self.is_missing(&ty) { ty } else { JavaType::named(&format!("{name} (missing)")) }
    }

    /// The classes from which the file imports a static member of this name.
    pub(crate) fn static_imports(&self, unit: &Unit, member: &str) -> Vec<JavaType> {
        let imports = || unit.file.outline.imports.iter().filter(|import| import.is_static);
        let single = imports().filter_map(|import| import.naming(member));
        let on_demand = imports().filter(|import| import.is_on_demand).map(|import| &import.path[..]);
        single.chain(on_demand).map(|path| self.qualified_type(unit, path)).collect()
    }

    pub(crate) fn resolve_path(&self, site: Site<'_>, path: &[&str], at: Span) -> JavaType {
        let Some((first, rest)) = path.split_first() else { return JavaType::Unknown };
        match self.find_type(site, first, at) {
            Some(outermost) => self.nested_type(outermost, rest, site.sees_inherited),
            None if rest.is_empty() => self.missing_type(first),
            None => match self.qualified_type(site.unit, path) {
                // In code, such a name is more likely that of a member of a missing class.
                JavaType::External(..) if first.starts_with(char::is_uppercase) => self.missing_type(&path.join(".")),
                ty => ty,
            },
        }
    }

    fn nested_type(&self, outermost: JavaType, names: &[&str], sees_inherited: bool) -> JavaType {
        names.iter().fold(outermost, |outer, name| match outer {
            JavaType::Class(class) => {
                self.member_class(class, name, sees_inherited).map_or_else(|| self.missing_type(name), JavaType::Class)
            }
            _ if self.is_missing(&outer) => self.missing_type(name),
            _ if jdk::has_class(name) => JavaType::named(name),
            _ => JavaType::named("Object"),
        })
    }

    fn variable_type(&self, site: Site<'_>, variable: NodeId) -> JavaType {
        if let Some((_, ty)) = site.bindings.iter().find(|(own, ty)| *own == variable && *ty != JavaType::Unknown) {
            return ty.clone();
        }
        let bound = site.unit.node(variable).find(Kind::TypeBound).and_then(Node::first);
        let erased = bound.and_then(|bound| if bound.is(Kind::GenericType) { bound.first() } else { Some(bound) });
        let is_class = |bound: &Node<'_>| {
            let first = bound.segments().first().and_then(|name| scoped_type(site.unit, name, bound.span()));
            let is_variable = matches!(first, Some(ScopedType::Variable(_)));
            !is_variable && !matches!(bound.kind(), Kind::ArrayType | Kind::AnnotatedType)
        };
        erased.filter(is_class).map_or(JavaType::Unknown, |bound| self.resolve_type(site, bound))
    }

    /// Java's order, except that a class without a package in another folder comes last: it is likely another program's.
    fn find_in_file(&self, unit: &Unit, name: &str) -> Option<JavaType> {
        let outline = &unit.file.outline;
        let is_mpi = mpi_table::has_class(name);
        let own = outline.classes.iter().position(|class| class.nesting == Nesting::Top && *class.name == *name);
        if let Some(index) = own.filter(|_| !(is_mpi && outline.package == "mpi")) {
            return Some(JavaType::Class(unit.class_id(index)));
        }
        for import in outline.imports.iter().filter(|import| import.naming(name).is_some()) {
            let ty = self.qualified_type(unit, &import.path);
            if !import.is_static || matches!(ty, JavaType::Class(_)) {
                return Some(ty);
            }
        }
        let in_package = self.class_in_package(unit, &outline.package, name);
        let folder = |class: ClassId| self.class_outline(class).0.file.path().parent();
        let is_own = |&class: &ClassId| !outline.package.is_empty() || folder(class) == unit.file.path().parent();
        if let Some(class) = in_package.filter(is_own) {
            return Some(JavaType::Class(class));
        }
        let on_demand: Vec<&[Name]> =
            outline.imports.iter().filter(|import| import.is_on_demand).map(|import| &import.path[..]).collect();
        let imports =
            |package: &str| on_demand.iter().any(|path| path.iter().map(|name| &**name).eq(package.split('.')));
        let from_workspace = || {
            on_demand.iter().find_map(|path| self.qualified_type(unit, &[path, &[name.into()][..]].concat()).as_class())
        };
        let is_imported_elsewhere = |path: &&[Name]| {
            self.index.library_classes.contains(&*format!("{}.{name}", path.join(".")))
                && self.is_library(unit, &[path, &[name.into()][..]].concat())
        };
        if on_demand.iter().any(is_imported_elsewhere)
            || jdk::packages_of(name).iter().any(|&package| package == "java.lang" || imports(package))
        {
            return Some(JavaType::named(name));
        }
        let is_mpi = is_mpi && (imports("mpi") || outline.package == "mpi" || name == "MPI");
        let mpi = is_mpi.then(|| JavaType::Mpi(name.into()));
        let found = from_workspace().map(JavaType::Class).or(mpi).or(in_package.map(JavaType::Class));
        found.or_else(|| self.class_of_imported_library(unit, &on_demand, name))
    }

    /// A class that nothing declares is taken from a library that the file imports whole, unless a file beside it
    /// declares one, or an import of the user's own code could be what brings it in.
    fn class_of_imported_library(&self, unit: &Unit, on_demand: &[&[Name]], name: &str) -> Option<JavaType> {
        let (libraries, own): (Vec<&[Name]>, Vec<_>) =
            on_demand.iter().partition(|path| self.is_library(unit, &[path, &[name.into()][..]].concat()));
        let library = libraries.iter().map(|path| path.join(".")).find(|library| !jdk::has_package(library))?;
        let is_present = |path: &&[Name]| {
            let path = path.join(".");
            matches!(&*path, "mpi" | "mpi.MPI")
                || self.index.packages.contains(&path)
                || self.qualified_type(unit, &path.split('.').collect::<Vec<_>>()).as_class().is_some()
        };
        let is_free = name.starts_with(char::is_uppercase) && !self.index.top_level.contains_key(name);
        (is_free && own.iter().all(is_present) && !self.is_declared_beside(unit, name))
            .then(|| JavaType::named(&format!("{library}.{name}")))
    }

    fn class_in_package(&self, unit: &Unit, package: &str, name: &str) -> Option<ClassId> {
        self.closest_class(unit, name, |own| own == package)
    }

    /// Of the top-level classes of one name in the packages that fit, the one whose path shares most with that of `unit`.
    pub(crate) fn closest_class(&self, unit: &Unit, name: &str, fits: impl Fn(&str) -> bool) -> Option<ClassId> {
        let closeness = |&class: &ClassId| {
            let (own, other) = (unit.file.path(), self.class_outline(class).0.file.path());
            let shared = own.components().zip(other.components()).take_while(|(own, other)| own == other).count();
            (shared, own.parent() == other.parent(), other.file_stem().is_some_and(|stem| stem == name))
        };
        let candidates = self.index.top_level.get(name)?.iter().rev().copied();
        candidates.filter(|&class| fits(&self.class_outline(class).0.file.outline.package)).max_by_key(closeness)
    }
}

impl Import {
    /// What stands before `name`, if this imports just that.
    fn naming(&self, name: &str) -> Option<&[Name]> {
        let (last, before) = self.path.split_last()?;
        (!self.is_on_demand && **last == *name).then_some(before)
    }
}

fn scoped_type(unit: &Unit, name: &str, at: Span) -> Option<ScopedType> {
    let candidates = unit.file.outline.scoped_types.get(name)?;
    candidates.iter().rev().find(|(scope, _)| scope.contains(at)).map(|(_, scoped)| *scoped)
}
