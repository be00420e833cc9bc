//! From syntax to [`Body`].

mod arguments;
mod calls;
mod clauses;
mod expressions;
mod generics;
mod lambdas;
mod launch;
mod literals;
mod mpi;
mod names;
mod objects;
mod operators;
mod patterns;
mod statements;
mod switches;

use std::collections::HashMap;

use portent_futures::{Name, Span, Undecided};

use crate::outline::variables;
use crate::program::{Site, Unit};
use crate::syntax::{Node, Place};
use crate::{
    Body, ClassId, Expr, ExprKind, JavaType, Label, Local, LocalId, MethodId, MethodKind, Program, Stmt, StmtKind,
};

pub(crate) fn body(program: &Program, id: MethodId) -> Option<Body> {
    let (method, unit, node) = (program.method(id), program.method_outline(id).0, program.method_node(id));
    let error = program.sources(id).into_iter().find_map(|span| unit.file.error_in(span));
    if program.is_abstract(id) && error.is_none() {
        return None;
    }
    let mut lowerer = Lowerer::new(program, method.class);
    lowerer.result = method.result.clone();
    lowerer.declare_parameters(id);
    let kind = match (error, method.kind, node) {
        (Some(error), ..) => StmtKind::Unsupported(error.clone()),
        (_, MethodKind::Constructor, _) => lowerer.constructor(node, method.span),
        (_, MethodKind::StaticInitialiser, _) => StmtKind::Block(lowerer.initialisers(true)),
        (_, _, None) => {
            let field = program.accessed_component(id)?;
            StmtKind::Return(Some(lowerer.field(Some(lowerer.this(method.span)), field, method.span)))
        }
        (_, _, Some(node)) => match node.get(Place::Body) {
            Some(block) => lowerer.statement(block).kind,
            None => StmtKind::Unsupported(undecided(method.name_span, "this method is native")),
        },
    };
    let span = node.and_then(|node| node.get(Place::Body)).map_or(method.span, Node::span);
    Some(Body { locals: lowerer.locals, block: kind.at(span) })
}

/// The initialiser of a field, on its own.
pub(crate) fn initial_value(program: &Program, class: ClassId, value: Node<'_>, ty: &JavaType) -> Expr {
    Lowerer { is_in_constant: true, ..Lowerer::new(program, class) }.expression_as(value, ty)
}

pub(crate) struct Lowerer<'a> {
    program: &'a Program,
    unit: &'a Unit,
    class: ClassId,
    site: Site<'a>,
    pub locals: Vec<Local>,
    locals_by_name: HashMap<Name, Vec<LocalId>>,
    /// Where the types of variables are written, for their type arguments.
    written_types: HashMap<LocalId, Node<'a>>,
    /// The statements that a jump can leave, the innermost last.
    exits: Vec<statements::Exit<'a>>,
    labels: u32,
    /// What `return` converts to.
    result: JavaType,
    /// A constant is being folded, so asking for the value of another might go round in a circle.
    is_in_constant: bool,
}

impl<'a> Lowerer<'a> {
    pub(crate) fn new(program: &'a Program, class: ClassId) -> Lowerer<'a> {
        let site = program.site(class);
        Lowerer {
            program,
            unit: site.unit,
            class,
            site,
            locals: Vec::new(),
            locals_by_name: HashMap::new(),
            written_types: HashMap::new(),
            exits: Vec::new(),
            labels: 0,
            result: JavaType::Unknown,
            is_in_constant: false,
        }
    }

    pub(crate) fn declare_parameters(&mut self, id: MethodId) {
        let node = self.program.method_node(id);
        let method = self.program.method(id);
        let arguments = self.anonymous_argument_types(method.kind);
        for (position, name) in self.program.parameter_names(id).into_iter().enumerate() {
            let ty = arguments.get(position).unwrap_or(&method.parameters[position]).clone();
            match node {
                Some(node) if node.span().contains(name.span()) => self.declare(name, ty),
                // A compact constructor's parameters are written in the heading of its record.
                Some(node) => {
                    self.add_local(Local { name: name.text().into(), ty, span: method.name_span, scope: node.span() })
                }
                None => self.temporary(ty, method.span),
            };
        }
    }

    /// With the type that is written for it, or else `inferred`.
    fn declare(&mut self, name: Node<'a>, inferred: JavaType) -> LocalId {
        let ty = self.program.declared_type(self.site, name).unwrap_or(inferred);
        let scope = variables::scope(name).unwrap_or(Span::NONE);
        let local = self.add_local(Local { name: name.text().into(), ty, span: name.span(), scope });
        self.written_types.extend(variables::written_type(name).map(|(written, _)| (local, written)));
        local
    }

    fn temporary(&mut self, ty: JavaType, span: Span) -> LocalId {
        self.add_local(Local { name: "value".into(), ty, span, scope: Span::NONE })
    }

    pub(crate) fn add_local(&mut self, local: Local) -> LocalId {
        let id = LocalId(self.locals.len() as u32);
        if !local.scope.is_none() {
            self.locals_by_name.entry(local.name.clone()).or_default().push(id);
        }
        self.locals.push(local);
        id
    }

    fn local(&self, id: LocalId, span: Span) -> Expr {
        ExprKind::Local(id).typed(self.locals[id.0 as usize].ty.clone(), span)
    }

    /// Evaluates `value` once, in a statement added to `before`, and returns an expression for what it gave.
    fn stored(&mut self, value: Expr, before: &mut Vec<Stmt>) -> Expr {
        let span = value.span;
        let local = self.temporary(value.ty.clone(), span);
        before.push(StmtKind::Declare(local, Some(value)).at(span));
        self.local(local, span)
    }

    fn this(&self, span: Span) -> Expr {
        ExprKind::This.typed(JavaType::Class(self.class), span)
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    fn written_type(&self, node: Option<Node<'_>>) -> JavaType {
        node.map_or(JavaType::Unknown, |node| self.program.resolve_type(self.site, node))
    }
}

impl ExprKind {
    pub(crate) fn typed(self, ty: JavaType, span: Span) -> Expr {
        Expr { kind: self, ty, span }
    }
}

impl StmtKind {
    fn at(self, span: Span) -> Stmt {
        Stmt { kind: self, span }
    }
}

impl Expr {
    fn into_statement(self) -> Stmt {
        let span = self.span;
        StmtKind::Expr(self).at(span)
    }

    /// This value, once the statements have run.
    fn after(self, statements: Vec<Stmt>, span: Span) -> Expr {
        if statements.is_empty() {
            return self;
        }
        let ty = self.ty.clone();
        ExprKind::Sequence(Box::new(StmtKind::Block(statements).at(span)), Box::new(self)).typed(ty, span)
    }

    fn assigned(self, value: Expr, span: Span) -> Expr {
        let ty = self.ty.clone();
        ExprKind::Assign { target: Box::new(self), op: None, value: Box::new(value), yields_old: false }.typed(ty, span)
    }
}

fn undecided(span: Span, reason: impl Into<String>) -> Undecided {
    Undecided { span, reason: reason.into() }
}

fn unsupported(span: Span, reason: impl Into<String>) -> Expr {
    ExprKind::Unsupported(undecided(span, reason)).typed(JavaType::Unknown, span)
}

fn unreadable(node: Node<'_>) -> Expr {
    unsupported(node.span(), "this is Java that Portent cannot read")
}
