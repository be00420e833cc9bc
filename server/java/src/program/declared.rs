//! Classes, methods and fields with their types resolved.

use std::collections::HashSet;

use super::{Program, Site};
use crate::outline::{FieldOrigin, Nesting, variables};
use crate::syntax::{Kind, Node, Place};
use crate::{Class, ClassId, ClassKind, Field, FieldId, JavaType, Method, MethodId, MethodKind};

impl Program {
    pub fn class(&self, id: ClassId) -> &Class {
        self.class_cache(id).class.get_or_init(|| {
            let (unit, class) = self.class_outline(id);
            let outline = &unit.file.outline;
            let is_constant = |field: &&usize| outline.fields[**field].origin == FieldOrigin::EnumConstant;
            let is_initialiser = |method: &&usize| outline.methods[**method].kind == MethodKind::StaticInitialiser;
            Class {
                name: class.name.clone(),
                kind: class.kind,
                span: unit.node(class.node).span(),
                supertypes: self.resolve_supertypes(id),
                fields: class.fields.iter().map(|&field| unit.field_id(field)).collect(),
                methods: class.methods.iter().map(|&method| unit.method_id(method)).collect(),
                constants: class.fields.iter().filter(is_constant).map(|&field| unit.field_id(field)).collect(),
                static_initialiser: class.methods.iter().find(is_initialiser).map(|&method| unit.method_id(method)),
            }
        })
    }

    pub fn method(&self, id: MethodId) -> &Method {
        self.method_cache(id).method.get_or_init(|| {
            let (unit, method) = self.method_outline(id);
            let class = unit.class_id(method.class);
            let (node, fallback) = (method.node.map(|node| unit.node(node)), self.class_outline(class).1.name_span);
            Box::new(Method {
                name: method.name.clone(),
                class,
                kind: method.kind,
                parameters: self.parameter_types(self.site(class), id),
                result: self.result_type(self.site(class), id),
                is_synchronized: node.is_some_and(|node| node.has_modifier("synchronized")),
                span: node.map_or(fallback, Node::span),
                name_span: node.and_then(|node| node.get(Place::Name)).map_or(fallback, Node::span),
            })
        })
    }

    pub fn field(&self, id: FieldId) -> &Field {
        self.field_cache(id).field.get_or_init(|| {
            let (unit, field) = self.field_outline(id);
            let class = unit.class_id(field.class);
            let is_outer = field.origin == FieldOrigin::OuterInstance;
            Box::new(Field {
                name: field.name.clone(),
                class,
                ty: self.field_type(self.site(class), id),
                is_static: field.is_static,
                is_final: field.is_final,
                is_transient: field.is_transient,
                span: if is_outer { self.class_outline(class).1.name_span } else { unit.node(field.node).span() },
                constant: self.constant(id),
            })
        })
    }

    /// The identifiers that declare its parameters. Those of an anonymous class's constructor are its arguments.
    pub(crate) fn parameter_names(&self, id: MethodId) -> Vec<Node<'_>> {
        let (unit, method) = self.method_outline(id);
        let class = unit.node(unit.file.outline.classes[method.class].node);
        match method.node.map(|node| unit.node(node)) {
            Some(node) if !node.is(Kind::CompactConstructor) => variables::parameters(node),
            _ if method.kind != MethodKind::Constructor => Vec::new(),
            _ => variables::parameters(class).into_iter().chain(class.list(Place::Arguments)).collect(),
        }
    }

    pub(crate) fn parameter_types(&self, site: Site<'_>, id: MethodId) -> Vec<JavaType> {
        let declared = |name: Node<'_>| self.declared_type(site, name).unwrap_or(JavaType::Unknown);
        self.parameter_names(id).into_iter().map(declared).collect()
    }

    pub(crate) fn result_type(&self, site: Site<'_>, id: MethodId) -> JavaType {
        match self.method_node(id) {
            Some(node) => node.get(Place::Name).and_then(|name| self.declared_type(site, name)),
            None => self.accessed_component(id).map(|field| self.field_type(site, field)),
        }
        .unwrap_or(JavaType::Void)
    }

    /// The field that an implicit accessor of a record returns.
    pub(crate) fn accessed_component(&self, id: MethodId) -> Option<FieldId> {
        let (unit, method) = self.method_outline(id);
        self.own_field(unit.class_id(method.class), |field| field.name == method.name)
    }

    pub(crate) fn field_type(&self, site: Site<'_>, id: FieldId) -> JavaType {
        let (unit, field) = self.field_outline(id);
        let outer = unit.file.outline.classes[field.class].outer.map(|outer| unit.class_id(outer));
        match field.origin {
            FieldOrigin::EnumConstant => Some(JavaType::Class(unit.class_id(field.class))),
            FieldOrigin::OuterInstance => outer.map(JavaType::Class),
            FieldOrigin::Capture => self.declared_type(Site { class: outer, ..site }, unit.node(field.node)),
            FieldOrigin::Declared | FieldOrigin::RecordComponent => self.declared_type(site, unit.node(field.node)),
        }
        .unwrap_or(JavaType::Unknown)
    }

    pub(crate) fn is_variadic(&self, id: MethodId) -> bool {
        self.parameter_names(id).last().is_some_and(|name| name.parent().parent().is(Kind::SpreadParameter))
    }

    pub(crate) fn is_private(&self, id: MethodId) -> bool {
        self.method_node(id).is_some_and(|node| node.has_modifier("private"))
    }

    pub(crate) fn is_abstract(&self, id: MethodId) -> bool {
        self.method_node(id).is_some_and(|node| node.get(Place::Body).is_none() && !node.has_modifier("native"))
    }

    fn resolve_supertypes(&self, id: ClassId) -> Vec<JavaType> {
        let (unit, class) = self.class_outline(id);
        let (node, outer) = (unit.node(class.node), class.outer.map(|outer| unit.class_id(outer)));
        let site = Site { unit, class: outer, sees_inherited: class.nesting == Nesting::Anonymous, bindings: &[] };
        let implicit = match class.kind {
            ClassKind::Enum => Some(JavaType::named("Enum")),
            _ => outer.filter(|_| node.is(Kind::EnumConstant)).map(JavaType::Class),
        };
        let resolve = |written| match self.resolve_type(site, written) {
            ty if self.is_missing(&ty) => self.inherited_member(id, written).map_or(ty, JavaType::Class),
            ty => ty,
        };
        implicit.into_iter().chain(written_supertypes(node).map(resolve)).collect()
    }

    /// A supertype that is a member which an enclosing class inherits. This uses no class's resolved supertypes, as
    /// those may be waiting for this one's.
    fn inherited_member(&self, class: ClassId, written: Node<'_>) -> Option<ClassId> {
        let [name] = written.segments()[..] else { return None };
        let (mut pending, mut seen): (Vec<ClassId>, _) = (self.enclosing(class).skip(1).collect(), HashSet::new());
        while let Some(heir) = pending.pop() {
            if let Some(member) = self.member_class(heir, name, false) {
                return Some(member);
            }
            let (unit, outline) = self.class_outline(heir);
            let site = Site { class: self.enclosing(heir).nth(1), ..Site::of_file(unit) };
            let parents = written_supertypes(unit.node(outline.node)).map(|parent| self.resolve_type(site, parent));
            pending.extend(parents.filter_map(|parent| parent.as_class()).filter(|&parent| seen.insert(parent)));
        }
        None
    }
}

/// The superclass comes first.
pub(super) fn written_supertypes(class: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let superclass = class.get(Place::Type).or_else(|| class.find(Kind::Superclass)?.first());
    let interfaces = class.find(Kind::Interfaces).or(class.find(Kind::ExtendsInterfaces)).and_then(Node::first);
    superclass.into_iter().chain(interfaces.into_iter().flat_map(Node::children))
}
