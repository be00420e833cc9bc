//! What Java's names mean inside an annotation.

use std::collections::BTreeSet;

use portent_futures::{self as futures, FileId, Host, Meaning, Name, Scope, Span, Type};
use portent_mpi::MpiConstant;

use crate::lower::Lowerer;
use crate::program::Site;
use crate::{Body, ClassId, Expr, ExprKind, JavaType, MethodId, MethodKind, Part, Program, mpi_table};

pub(super) struct JavaScope<'a> {
    program: &'a Program,
    /// `None` in a file without classes.
    names: Option<Lowerer<'a>>,
    class: Option<ClassId>,
    pub at: Span,
    access: Access,
    result: Option<Type>,
}

/// What besides constants may be named.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Nothing,
    Statics,
    Everything,
}

impl<'a> JavaScope<'a> {
    /// For declarations and model blocks, which know only constants.
    pub(super) fn at(program: &'a Program, at: Span) -> JavaScope<'a> {
        let class = program.unit(at.file).and_then(|unit| {
            let classes = &unit.file.outline.classes;
            let innermost = classes.iter().rposition(|class| unit.node(class.node).span().contains(at));
            let next = classes.iter().position(|class| unit.node(class.node).span() >= at);
            innermost.or(next).or((!classes.is_empty()).then_some(0)).map(|index| unit.class_id(index))
        });
        JavaScope::in_class(program, class, at, Access::Nothing)
    }

    pub(super) fn in_class(program: &'a Program, class: Option<ClassId>, at: Span, access: Access) -> JavaScope<'a> {
        JavaScope { program, names: class.map(|class| Lowerer::new(program, class)), class, at, access, result: None }
    }

    /// With the variables of `body`, or else with just the parameters.
    pub(super) fn in_method(program: &'a Program, id: MethodId, body: Option<&Body>) -> JavaScope<'a> {
        let method = program.method(id);
        let is_static = matches!(method.kind, MethodKind::Static | MethodKind::StaticInitialiser);
        let access = if is_static { Access::Statics } else { Access::Everything };
        let mut scope = JavaScope::in_class(program, Some(method.class), method.name_span, access);
        scope.result = (method.result != JavaType::Void).then(|| type_of(&method.result));
        match (&mut scope.names, body) {
            (Some(names), Some(body)) => {
                for local in &body.locals {
                    names.add_local(local.clone());
                }
            }
            (Some(names), None) => names.declare_parameters(id),
            (None, _) => {}
        }
        scope
    }

    pub(super) fn value(&self, path: &str) -> Option<Expr> {
        if path == "null" {
            return Some(ExprKind::Null.typed(JavaType::Null, self.at));
        }
        self.names.as_ref().and_then(|names| names.path_value(path, self.at)).or_else(|| {
            let (class, rest) = path.split_once('.').filter(|_| self.class.is_none())?;
            Lowerer::new(self.program, self.class_named(class)?).path_value(rest, self.at)
        })
    }

    /// The static methods that `name` or `Class.name` may mean.
    pub(super) fn methods(&self, path: &str) -> Vec<MethodId> {
        let (classes, name): (Vec<ClassId>, _) = match path.rsplit_once('.') {
            Some((class, name)) => (self.class_named(class).into_iter().collect(), name),
            None => (self.class.into_iter().flat_map(|class| self.program.enclosing(class)).collect(), path),
        };
        let named = classes.into_iter().flat_map(|class| self.program.methods_named(class, name));
        named.filter(|&method| self.program.method(method).kind == MethodKind::Static).collect()
    }

    fn class_named(&self, name: &str) -> Option<ClassId> {
        let unit = self.program.unit(self.at.file)?;
        let site = Site { unit, class: self.class, sees_inherited: true, bindings: &[] };
        let found = self.program.resolve_path(site, &name.split('.').collect::<Vec<_>>(), self.at).as_class();
        found.or_else(|| self.program.closest_class(unit, name, |_| self.class.is_none()))
    }
}

impl Scope for JavaScope<'_> {
    fn lookup(&self, path: &str) -> Option<Meaning> {
        let value = self.value(path)?;
        let constant = match &value.kind {
            ExprKind::Field(None, field) => self.program.field(*field).constant.as_ref().and_then(literal),
            _ => literal(&value),
        };
        let needs_object =
            Part::Expr(&value).any_expr(|own| matches!(own.kind, ExprKind::This | ExprKind::Unsupported(_)));
        let unusable = |reason: &str| Meaning::Unusable(reason.to_owned());
        Some(match (constant, self.access, &value.kind) {
            (Some(constant), ..) => Meaning::Constant(constant.into()),
            (.., ExprKind::MpiConstant(MpiConstant::AnySource | MpiConstant::AnyTag))
                if self.access == Access::Nothing =>
            {
                unusable("is written `any` in a future")
            }
            (_, Access::Nothing, _) => unusable("is not a constant, so it must be passed in as a parameter"),
            (_, Access::Statics, _) if needs_object => unusable("belongs to an object, and there is none here"),
            _ => Meaning::Variable(type_of(&value.ty)),
        })
    }

    fn declared_at(&self, path: &str) -> Option<Span> {
        match self.value(path).map(|value| value.kind) {
            Some(ExprKind::Local(local)) => Some(self.names.as_ref()?.locals[local.0 as usize].span),
            Some(ExprKind::Field(_, field)) => Some(self.program.field(field).span),
            _ => self.methods(path).first().map(|&method| self.program.method(method).name_span),
        }
    }

    fn names(&self) -> Vec<Name> {
        let program = self.program;
        let locals = self.names.iter().flat_map(|names| &names.locals).map(|local| local.name.clone());
        let classes =
            self.class.into_iter().flat_map(|class| program.enclosing(class)).flat_map(|class| program.lineage(class));
        let fields =
            classes.flat_map(|&class| &program.class(class).fields).map(|&field| program.field(field).name.clone());
        let is_usable = |name: &Name| matches!(self.lookup(name), Some(Meaning::Constant(_) | Meaning::Variable(_)));
        Vec::from_iter(locals.chain(fields).filter(is_usable).collect::<BTreeSet<_>>())
    }

    fn result(&self) -> Option<Type> {
        self.result.clone()
    }

    fn has_method(&self, path: &str) -> bool {
        !self.methods(path).is_empty()
    }
}

impl Host for Program {
    fn owner(&self, span: Span) -> Name {
        let stem = || {
            self.file(span.file).and_then(|file| file.path().file_stem()).unwrap_or_default().to_string_lossy().into()
        };
        JavaScope::at(self, span).class.map_or_else(stem, |class| self.class(class).name.clone())
    }

    fn import(&self, from: FileId, path: &str) -> Option<FileId> {
        let wanted = self.file(from)?.imported_path(path);
        self.files().find(|file| file.path() == wanted).map(|file| file.id())
    }

    fn scope(&self, span: Span) -> Box<dyn Scope + '_> {
        Box::new(JavaScope::at(self, span))
    }
}

fn literal(value: &Expr) -> Option<futures::ExprKind> {
    Some(match value.kind {
        ExprKind::Int(number) => futures::ExprKind::Int(number),
        ExprKind::Double(number) => futures::ExprKind::Double(number.to_bits()),
        ExprKind::Bool(holds) => futures::ExprKind::Bool(holds),
        ExprKind::MpiConstant(MpiConstant::CommWorld) => futures::ExprKind::World,
        ExprKind::MpiConstant(MpiConstant::CommSelf) => futures::ExprKind::CommSelf,
        ExprKind::MpiConstant(MpiConstant::CommNull) => futures::ExprKind::NoComm,
        ExprKind::MpiConstant(MpiConstant::RequestNull) => futures::ExprKind::NoRequest,
        ExprKind::MpiConstant(MpiConstant::Datatype(datatype)) => futures::ExprKind::Datatype(datatype),
        ExprKind::MpiConstant(MpiConstant::Pair(_)) => futures::ExprKind::Datatype(futures::Datatype::Derived),
        ExprKind::MpiConstant(MpiConstant::Operation(operation)) => futures::ExprKind::Operation(operation),
        _ => return None,
    })
}

fn type_of(ty: &JavaType) -> Type {
    match ty {
        JavaType::Array(element) => Type::Seq(type_of(element).into()),
        JavaType::Mpi(class) => match mpi_table::family(class) {
            Some("Request") => Type::Request,
            Some("Comm") => Type::Comm,
            Some("Datatype") => Type::Datatype,
            Some("Op") => Type::Operation,
            _ => Type::Any,
        },
        _ if ty.is_integral() => Type::Int,
        _ if ty.is_floating() => Type::Double,
        _ if ty.unboxed().is_some() => Type::Boolean,
        _ => Type::Any,
    }
}
