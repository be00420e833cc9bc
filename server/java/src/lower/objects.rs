//! Making objects: `new`, constructors and initialisers.

use portent_futures::Span;

use super::arguments::Argument;
use super::calls::doubted;
use super::{Lowerer, mpi, unreadable, unsupported};
use crate::outline::{FieldOrigin, FieldOutline};
use crate::syntax::{Kind, Node, Place};
use crate::{ClassId, Expr, ExprKind, FieldId, JavaType, LocalId, Stmt, StmtKind, jdk, mpi_table};

impl<'a> Lowerer<'a> {
    pub(super) fn creation(&mut self, node: Node<'a>, expected: &JavaType) -> Expr {
        let written = node.get(Place::Type);
        let is_outer = |first: &Node| first.place() == Place::Other && !first.is(Kind::TypeArguments);
        let outer = node.first().filter(|first| node.is(Kind::New) && is_outer(first)).map(|own| self.expression(own));
        let member = outer.as_ref().and_then(|outer| {
            self.program.member_class(outer.ty.as_class()?, written?.segments().first()?, true).map(JavaType::Class)
        });
        let anonymous = node.find(Kind::ClassBody).and_then(|_| {
            let classes = &self.unit.file.outline.classes;
            classes.binary_search_by_key(&node.id(), |class| class.node).ok().map(|index| self.unit.class_id(index))
        });
        let ty = match (anonymous, written) {
            (Some(_), _) if outer.is_some() => return unreadable(node),
            (Some(class), _) => JavaType::Class(class),
            (None, None) => JavaType::Class(self.class),
            (None, _) => member.unwrap_or_else(|| self.written_type(written)),
        };
        let args = self.arguments(node);
        let is_diamond = written.is_some_and(|written| written.is(Kind::GenericType));
        let ty = if is_diamond { with_inferred_arguments(ty, expected, &args) } else { ty };
        self.new_object(ty, outer, args, node.span())
    }

    pub(super) fn new_object(
        &mut self,
        ty: JavaType,
        outer: Option<Expr>,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Expr {
        let made = match &ty {
            JavaType::Class(class) => return self.new_instance(*class, outer, args, span),
            JavaType::Mpi(class) if &**class == "MPIException" => {
                self.outside_call(&JavaType::named("RuntimeException"), None, "<init>", args, span)
            }
            JavaType::Mpi(class) if mpi_table::member(class, "<init>", Some(args.len())).is_none() => {
                mpi::unlisted_call(class, &format!("new {class}"), None, self.plain_arguments(args), span)
            }
            _ => self.outside_call(&ty, None, "<init>", args, span),
        };
        Expr { ty, ..made }
    }

    fn new_instance(&mut self, class: ClassId, outer: Option<Expr>, args: Vec<Argument<'a>>, span: Span) -> Expr {
        let Some(overload) = self.choose(self.program.methods_named(class, "<init>"), &args) else {
            return self.no_constructor(class, span);
        };
        let captures = self.environment(class, outer, false, span);
        let args = self.pass(&overload, &self.program.method(overload.method).parameters, args, span);
        let made = ExprKind::New { class, constructor: overload.method, args, captures };
        doubted(&overload, made.typed(JavaType::Class(class), span))
    }

    /// The outer instance and the captured variables that an object of `class` needs, as seen from here.
    fn environment(
        &self,
        class: ClassId,
        mut outer: Option<Expr>,
        is_superclass: bool,
        span: Span,
    ) -> Vec<(FieldId, Expr)> {
        let value = |&id: &FieldId| {
            let field = self.program.field_outline(id).1;
            match field.origin {
                FieldOrigin::OuterInstance => {
                    Some((id, outer.take().unwrap_or_else(|| self.outer_for(class, is_superclass, span))))
                }
                FieldOrigin::Capture => Some((id, self.captured_value(field, span))),
                _ => None,
            }
        };
        self.program.class(class).fields.iter().filter_map(value).collect()
    }

    fn outer_for(&self, class: ClassId, is_superclass: bool, span: Span) -> Expr {
        let wanted = self.program.enclosing(class).nth(1).unwrap_or(class);
        let is_in_code = self.program.class_outline(class).1.is_in_code();
        let fits = |&own: &ClassId| own == wanted || (!is_in_code && self.program.lineage(own).contains(&wanted));
        match self.program.enclosing(self.class).skip(usize::from(is_superclass)).find(fits) {
            Some(own) => self.instance_of(own, span),
            None => unsupported(span, format!("this needs an object of `{}`", self.program.class(wanted).name)),
        }
    }

    fn captured_value(&self, captured: &FieldOutline, span: Span) -> Expr {
        let declaration = self.unit.node(captured.node).span();
        let mut locals = self.locals_by_name.get(&captured.name).into_iter().flatten();
        if let Some(&local) = locals.find(|local| self.locals[local.0 as usize].span == declaration) {
            return self.local(local, span);
        }
        let holder = self.program.enclosing(self.class).find_map(|class| {
            let field =
                self.program.own_field(class, |own| own.origin == FieldOrigin::Capture && own.node == captured.node)?;
            Some(self.field(Some(self.instance_of(class, span)), field, span))
        });
        holder.unwrap_or_else(|| {
            unsupported(span, format!("Portent cannot find the variable `{}` from here", captured.name))
        })
    }

    /// `node` is `None` for a constructor that nobody wrote.
    pub(super) fn constructor(&mut self, node: Option<Node<'a>>, span: Span) -> StmtKind {
        let parameters: Vec<Expr> =
            (0..self.locals.len() as u32).map(|index| self.local(LocalId(index), span)).collect();
        let body = node.and_then(|node| node.get(Place::Body));
        let explicit = body.and_then(|body| body.find(Kind::ConstructorCall));
        let start = node.and_then(|node| node.get(Place::Name)).map_or(span, Node::span);
        let mut statements = match explicit {
            Some(call) if call.text_of(Place::Constructor) == "this" => {
                let args = self.arguments(call);
                vec![self.constructor_call(self.class, args, call.span()).into_statement()]
            }
            Some(call) => {
                let outer = call.get(Place::Object).map(|outer| self.expression(outer));
                let args = self.arguments(call);
                self.super_and_initialisers(outer, args, call.span())
            }
            None => {
                let passed_on = parameters.iter().filter(|_| node.is_none()).cloned().map(Argument::Value).collect();
                self.super_and_initialisers(None, passed_on, start)
            }
        };
        if let Some(body) = body {
            statements.extend(self.statements(body));
        }
        if node.is_none_or(|node| node.is(Kind::CompactConstructor)) {
            let is_component =
                |&&field: &&FieldId| self.program.field_outline(field).1.origin == FieldOrigin::RecordComponent;
            for (&field, value) in self.program.class(self.class).fields.iter().filter(is_component).zip(parameters) {
                statements
                    .push(self.field(Some(self.this(start)), field, start).assigned(value, start).into_statement());
            }
        }
        StmtKind::Block(statements)
    }

    fn super_and_initialisers(&mut self, outer: Option<Expr>, args: Vec<Argument<'a>>, span: Span) -> Vec<Stmt> {
        let mut steps = Vec::new();
        match self.program.superclass(self.class) {
            Some(&JavaType::Class(parent)) => {
                for (field, value) in self.environment(parent, outer, true, span) {
                    steps.push(self.field(Some(self.this(span)), field, span).assigned(value, span));
                }
                steps.push(self.constructor_call(parent, args, span));
            }
            Some(JavaType::Mpi(_)) => steps.extend(self.plain_arguments(args)),
            Some(parent) => steps.push(self.outside_call(parent, Some(self.this(span)), "<init>", args, span)),
            None => {}
        }
        steps.into_iter().map(Expr::into_statement).chain(self.initialisers(false)).collect()
    }

    fn constructor_call(&mut self, class: ClassId, args: Vec<Argument<'a>>, span: Span) -> Expr {
        match self.choose(self.program.methods_named(class, "<init>"), &args) {
            Some(overload) => self.workspace_call(overload, Some(self.this(span)), args, false, span),
            None => self.no_constructor(class, span),
        }
    }

    fn no_constructor(&self, class: ClassId, span: Span) -> Expr {
        unsupported(span, format!("`{}` has no constructor for these arguments", self.program.class(class).name))
    }

    pub(super) fn initialisers(&mut self, is_static: bool) -> Vec<Stmt> {
        let (unit, class) = self.program.class_outline(self.class);
        let parts = if is_static { &class.static_initialisers } else { &class.initialisers };
        parts.iter().map(|&part| self.initialiser(unit.node(part), is_static)).collect()
    }

    fn initialiser(&mut self, node: Node<'a>, is_static: bool) -> Stmt {
        let span = node.span();
        let name = node.get(Place::Name).map(Node::id);
        let Some(field) = name.and_then(|name| self.program.own_field(self.class, |field| field.node == name)) else {
            return self.statement(if node.is(Kind::StaticInitialiser) { node.first().unwrap_or(node) } else { node });
        };
        let target = self.field((!is_static).then(|| self.this(span)), field, span);
        let value = match node.kind() {
            Kind::EnumConstant => self.creation(node, &JavaType::Unknown),
            _ => self.child_as(node, node.get(Place::Value), &target.ty),
        };
        target.assigned(value, span).into_statement()
    }
}

/// `new ArrayList<>(source)` holds what its destination does, or else what its source does.
fn with_inferred_arguments(ty: JavaType, expected: &JavaType, args: &[Argument<'_>]) -> JavaType {
    let source = args.iter().filter_map(|arg| if let Argument::Value(value) = arg { Some(&value.ty) } else { None });
    let mut known = std::iter::once(expected).chain(source).filter_map(|ty| match ty {
        JavaType::External(class, arguments) if !arguments.is_empty() && jdk::is_container(class) => Some(arguments),
        _ => None,
    });
    match (ty, known.next()) {
        (JavaType::External(class, own), Some(arguments)) if own.is_empty() && jdk::is_container(&class) => {
            JavaType::External(class, arguments.clone())
        }
        (ty, _) => ty,
    }
}
