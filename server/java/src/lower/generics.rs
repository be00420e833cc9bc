//! The types of members whose declarations leave them open: type variables, and variables that a local class captures.

use super::Lowerer;
use super::arguments::Argument;
use crate::outline::{FieldOrigin, Nesting, variables};
use crate::program::Site;
use crate::syntax::{Kind, Node, NodeId};
use crate::{Body, ClassId, Expr, ExprKind, FieldId, JavaType, MethodId, MethodKind, Part, Program, jdk};

impl<'a> Lowerer<'a> {
    pub(super) fn field_type_through(&self, object: Option<&Expr>, id: FieldId) -> JavaType {
        let (unit, field) = self.program.field_outline(id);
        let class = unit.class_id(field.class);
        let bindings = object.map(|object| self.class_bindings(object, class)).unwrap_or_default();
        let ty = self.program.field_type(Site { bindings: &bindings, ..self.program.site(class) }, id);
        if ty != JavaType::Unknown || field.origin != FieldOrigin::Capture {
            return ty;
        }
        let declaration = unit.node(field.node).span();
        let local = self.host_bodies(class).flat_map(|body| &body.locals).find(|local| local.span == declaration);
        local.map_or(ty, |local| local.ty.clone())
    }

    /// The types of the parameters and of the result, in this call.
    pub(super) fn instantiate(
        &self,
        id: MethodId,
        receiver: Option<&Expr>,
        args: &[Argument<'a>],
    ) -> (Vec<JavaType>, JavaType) {
        let (method, unit) = (self.program.method(id), self.program.method_outline(id).0);
        if unit.file.outline.scoped_types.is_empty() {
            return (method.parameters.clone(), method.result.clone());
        }
        let mut bindings = receiver.map(|receiver| self.class_bindings(receiver, method.class)).unwrap_or_default();
        for (name, arg) in self.program.parameter_names(id).into_iter().zip(args) {
            let (Some((written, 0)), Argument::Value(value)) = (variables::written_type(name), arg) else { continue };
            let (written, ty) = match written.kind() {
                Kind::ArrayType => (written.first(), jdk::element_type(&value.ty)),
                Kind::GenericType => (written.last().and_then(Node::first), jdk::element_type(&value.ty)),
                _ => (Some(written), value.ty.boxed()),
            };
            let variable = written.and_then(|written| Program::type_variable(unit, written));
            bindings.extend(variable.filter(|_| ty != JavaType::Null).map(|variable| (variable, ty)));
        }
        let site = Site { bindings: &bindings, ..self.program.site(method.class) };
        (self.program.parameter_types(site, id), self.program.result_type(site, id))
    }

    /// An anonymous class's constructor takes whatever its one `new` passes.
    pub(super) fn anonymous_argument_types(&self, kind: MethodKind) -> Vec<JavaType> {
        let mut types = Vec::new();
        if kind == MethodKind::Constructor && self.program.class_outline(self.class).1.nesting == Nesting::Anonymous {
            for body in self.host_bodies(self.class) {
                Part::Stmt(&body.block).for_each_expr(|expression| match &expression.kind {
                    ExprKind::New { class, args, .. } if *class == self.class => {
                        types = args.iter().map(|arg| arg.ty.clone()).collect();
                    }
                    _ => {}
                });
            }
        }
        types
    }

    /// The bodies that a local or anonymous class stands in. Lowering them never needs that class's own bodies.
    fn host_bodies(&self, class: ClassId) -> impl Iterator<Item = &'a Body> + use<'a> {
        let program = self.program;
        let span = program.class(class).span;
        let methods = program.enclosing(class).skip(1).take(1).flat_map(|outer| &program.class(outer).methods);
        let hosts = methods.filter(move |&&method| program.sources(method).iter().any(|source| source.contains(span)));
        hosts.filter_map(|&method| program.plain_body(method))
    }

    /// What the type variables of `owner` stand for in `object`.
    fn class_bindings(&self, object: &Expr, owner: ClassId) -> Vec<(NodeId, JavaType)> {
        let Some(variables) = self.program.class_node(owner).find(Kind::TypeParameters) else { return Vec::new() };
        let written = match (&object.kind, object.ty.as_class()) {
            (_, Some(class)) if class != owner => {
                let mut lineage = self.program.lineage(class).iter();
                lineage.find_map(|&heir| Some((self.program.site(heir), self.program.written_supertype(heir, owner)?)))
            }
            (ExprKind::Local(local), _) => self.written_types.get(local).map(|&written| (self.site, written)),
            (ExprKind::Field(_, field), _) => {
                let (unit, field) = self.program.field_outline(*field);
                let site = self.program.site(unit.class_id(field.class));
                variables::written_type(unit.node(field.node)).map(|(written, _)| (site, written))
            }
            _ => None,
        };
        let arguments = written.map(|(site, written)| self.program.type_arguments(site, written)).unwrap_or_default();
        variables.children().map(Node::id).zip(arguments).collect()
    }
}
