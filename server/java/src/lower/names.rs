//! What simple and dotted names mean: variables, fields, types and packages.

use portent_futures::{Name, Span};
use portent_mpi::MpiConstant;

use super::{Lowerer, unreadable, unsupported};
use crate::jdk::{self, TypeContext};
use crate::outline::FieldOrigin;
use crate::syntax::{Kind, Node, Place};
use crate::{ClassId, Expr, ExprKind, External, FieldId, JavaType, LocalId};

pub(super) enum Meaning {
    Value(Expr),
    Type(JavaType),
    /// `super`: this object, seen as one of these supertypes.
    Super(Expr, Vec<JavaType>),
    /// Or a name that is not declared.
    Package(Vec<Name>),
}

impl<'a> Lowerer<'a> {
    /// The variable or field that a dotted name means at a place, if the workspace or MPI declares it.
    pub(crate) fn path_value(&self, path: &str, at: Span) -> Option<Expr> {
        let mut names = path.split('.');
        let first = match names.next()? {
            "this" => Meaning::Value(self.this(at)),
            name => self.simple_name(name, at),
        };
        match names.fold(first, |qualifier, name| self.member(qualifier, name, at)) {
            Meaning::Value(value) if !matches!(value.kind, ExprKind::External(_) | ExprKind::Unsupported(_)) => {
                Some(value)
            }
            _ => None,
        }
    }

    pub(super) fn meaning(&mut self, node: Node<'a>) -> Meaning {
        let span = node.span();
        match node.kind() {
            Kind::Identifier => self.simple_name(node.text(), span),
            Kind::TypeName | Kind::ScopedType => {
                let names = node.segments();
                let first = self.simple_name(names.first().unwrap_or(&""), span);
                names.iter().skip(1).fold(first, |qualifier, name| self.member(qualifier, name, span))
            }
            Kind::GenericType | Kind::ArrayType => Meaning::Type(self.written_type(Some(node))),
            Kind::Super => Meaning::Super(self.this(span), self.program.class(self.class).supertypes.clone()),
            Kind::FieldAccess => match (self.qualifier(node), node.get(Place::Field)) {
                (Some(Meaning::Type(JavaType::Class(class))), Some(field)) if field.is(Kind::This) => {
                    Meaning::Value(self.instance_of(class, span))
                }
                (Some(qualifier), Some(field)) => self.member(qualifier, field.text(), span),
                _ => Meaning::Value(unreadable(node)),
            },
            _ => Meaning::Value(self.expression(node)),
        }
    }

    /// What stands before the last dot of a field access or a call.
    pub(super) fn qualifier(&mut self, node: Node<'a>) -> Option<Meaning> {
        let object = crate::with_stack(|| Some(self.meaning(node.get(Place::Object)?)))?;
        let has_super = node.children().any(|child| child.is(Kind::Super) && child.place() != Place::Object);
        Some(match object {
            Meaning::Type(JavaType::Class(class))
                if has_super && self.program.enclosing(self.class).any(|own| own == class) =>
            {
                Meaning::Super(self.instance_of(class, node.span()), self.program.class(class).supertypes.clone())
            }
            Meaning::Type(interface) if has_super => Meaning::Super(self.this(node.span()), vec![interface]),
            _ => object,
        })
    }

    pub(super) fn value_of(&self, meaning: Meaning, span: Span) -> Expr {
        let name = match meaning {
            Meaning::Value(value) | Meaning::Super(value, _) => return value,
            Meaning::Package(_) | Meaning::Type(_) => self.program.text(span),
        };
        let mut inherited = self.program.enclosing(self.class).flat_map(|class| self.program.outside_supertypes(class));
        let owner = self.program.static_imports(self.unit, name).into_iter().find(|ty| ty.as_class().is_none());
        match owner.or_else(|| inherited.find(|ty| !ty.is_named("Enum")).cloned()) {
            Some(owner) => self.outside_field(Meaning::Type(owner), name, span),
            None => unsupported(span, format!("`{name}` is not declared")),
        }
    }

    fn simple_name(&self, name: &str, span: Span) -> Meaning {
        if let Some(value) = self.variable(name, span) {
            return Meaning::Value(value);
        }
        if let Some(ty) = self.program.find_type(self.site, name, span) {
            return Meaning::Type(ty);
        }
        if is_class_like(name) && !self.program.has_package_in(name) {
            Meaning::Type(self.program.missing_type(name))
        } else {
            Meaning::Package(vec![name.into()])
        }
    }

    fn variable(&self, name: &str, span: Span) -> Option<Expr> {
        let is_visible = |local: &&LocalId| self.locals[local.0 as usize].scope.contains(span);
        if let Some(&local) = self.locals_by_name.get(name).and_then(|locals| locals.iter().rfind(is_visible)) {
            return Some(self.local(local, span));
        }
        for class in self.program.enclosing(self.class) {
            let captured = || self.program.own_field_named(class, name, |field| field.origin == FieldOrigin::Capture);
            if let Some(field) = self.program.field_named(class, name).or_else(captured) {
                let is_static = self.program.field_outline(field).1.is_static;
                return Some(self.field((!is_static).then(|| self.instance_of(class, span)), field, span));
            }
        }
        self.program.static_imports(self.unit, name).into_iter().find_map(|owner| match &owner {
            JavaType::Class(class) => Some(self.field(None, self.program.field_named(*class, name)?, span)),
            JavaType::Mpi(_) => self.mpi_constant(name, span),
            JavaType::External(class, _) if name != name.to_lowercase() || &**class == "System" => {
                jdk::signature(class, name, 0).map(|_| self.outside_field(Meaning::Type(owner.clone()), name, span))
            }
            _ => None,
        })
    }

    fn member(&self, qualifier: Meaning, name: &str, span: Span) -> Meaning {
        Meaning::Value(match qualifier {
            Meaning::Package(mut path) => {
                let is_class = |name: &str| name.starts_with(char::is_uppercase);
                if is_class(&path[0]) && !self.program.has_package_in(&path[0]) {
                    return self.member(Meaning::Type(self.program.missing_type(&path[0])), name, span);
                }
                path.push(name.into());
                let ty = self.program.qualified_type(self.unit, &path);
                let is_package =
                    ty.as_class().is_none() && (!is_class(name) || self.program.has_package_in(&path.join(".")));
                return if is_package { Meaning::Package(path) } else { Meaning::Type(ty) };
            }
            Meaning::Type(JavaType::Class(class)) => {
                match (self.program.field_named(class, name), self.program.member_class(class, name, true)) {
                    (Some(field), _) if self.program.field_outline(field).1.is_static => self.field(None, field, span),
                    (None, Some(member)) => return Meaning::Type(JavaType::Class(member)),
                    _ if let Some(other) = self.class_in_namesake(class, name) => return Meaning::Type(other),
                    _ => self.outside_field(qualifier, name, span),
                }
            }
            Meaning::Type(JavaType::Mpi(_)) => {
                let other = || ExprKind::MpiConstant(MpiConstant::Other).typed(JavaType::Unknown, span);
                self.mpi_constant(name, span).unwrap_or_else(other)
            }
            Meaning::Type(ref outer) if outer.is_named("Map") && name == "Entry" => {
                return Meaning::Type(JavaType::named(name));
            }
            // A class within one from outside the workspace passes for that one.
            Meaning::Type(_) if is_class_like(name) && name != "NaN" => return qualifier,
            Meaning::Type(_) => self.outside_field(qualifier, name, span),
            Meaning::Super(object, supertypes) => {
                match supertypes.iter().find_map(|ty| self.program.field_named(ty.as_class()?, name)) {
                    Some(field) => self.field(Some(object), field, span),
                    None => self.outside_field(Meaning::Value(object), name, span),
                }
            }
            Meaning::Value(object) => self.field_of_object(object, name, span),
        })
    }

    /// The class `name` of the package that has the same full name as `class`.
    fn class_in_namesake(&self, class: ClassId, name: &str) -> Option<JavaType> {
        let package = self.program.binary_name(class);
        self.program.closest_class(self.unit, name, |own| own == package).map(JavaType::Class)
    }

    fn field_of_object(&self, object: Expr, name: &str, span: Span) -> Expr {
        let classes = match &object.ty {
            JavaType::Class(class) => vec![*class],
            JavaType::Unknown => self.program.nearby_classes_with(self.unit, name),
            _ => Vec::new(),
        };
        let mut fields: Vec<FieldId> =
            classes.into_iter().filter_map(|class| self.program.field_named(class, name)).collect();
        fields.retain(|&field| object.ty != JavaType::Unknown || !self.program.field_outline(field).1.is_static);
        fields.dedup();
        match (&fields[..], &object.ty) {
            ([field], _) => self.field(Some(object), *field, span),
            ([_, _, ..], _) => unsupported(span, format!("Portent cannot tell which class's `{name}` this is")),
            (_, JavaType::Array(_) | JavaType::Unknown) if name == "length" => {
                ExprKind::Length(Box::new(object)).typed(JavaType::INT, span)
            }
            _ => match self.mpi_member(&object.ty, name, None) {
                Some(signature) => self.mpi_call(signature, Some(object), Vec::new(), span),
                None => self.outside_field(Meaning::Value(object), name, span),
            },
        }
    }

    pub(super) fn field(&self, object: Option<Expr>, field: FieldId, span: Span) -> Expr {
        let ty = self.field_type_through(object.as_ref(), field);
        match object {
            Some(object) if self.program.field_outline(field).1.is_static => {
                discarding(object, ExprKind::Field(None, field).typed(ty, span))
            }
            _ => ExprKind::Field(object.map(Box::new), field).typed(ty, span),
        }
    }

    /// A field that the workspace does not declare.
    pub(super) fn outside_field(&self, qualifier: Meaning, name: &str, span: Span) -> Expr {
        let (owner, receiver) = qualifier.into_owner();
        let (class, owner, is_missing) = self.outside_owner(&owner, name, 0);
        let ty =
            jdk::signature(&class, name, 0).map_or(JavaType::Unknown, |found| found.result(TypeContext::of(&owner)));
        let behaviour = self.behaviour(&owner, name, None);
        let field = External { class, member: name.into(), receiver, args: None, is_missing, behaviour };
        ExprKind::External(Box::new(field)).typed(ty, span)
    }

    /// `this`, or the outer instance that is of `class`.
    pub(super) fn instance_of(&self, class: ClassId, span: Span) -> Expr {
        let mut instance = self.this(span);
        for inner in self.program.enclosing(self.class).take_while(|&inner| inner != class) {
            match self.program.own_field(inner, |field| field.origin == FieldOrigin::OuterInstance) {
                Some(field) => instance = self.field(Some(instance), field, span),
                None => return unsupported(span, "this needs an object, but stands in static code"),
            }
        }
        instance
    }
}

impl Meaning {
    /// The type whose member is named, and the object if there is one.
    pub(super) fn into_owner(self) -> (JavaType, Option<Expr>) {
        match self {
            Meaning::Value(object) | Meaning::Super(object, _) => (object.ty.clone(), Some(object)),
            Meaning::Type(ty) => (ty, None),
            Meaning::Package(_) => (JavaType::Unknown, None),
        }
    }
}

fn is_class_like(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

/// A static member that is reached through an object: the object is evaluated and dropped.
pub(super) fn discarding(object: Expr, value: Expr) -> Expr {
    if matches!(object.kind, ExprKind::This | ExprKind::Local(_) | ExprKind::Field(..)) {
        return value;
    }
    let span = value.span;
    value.after(vec![object.into_statement()], span)
}
