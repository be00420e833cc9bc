//! Lambdas, and method references, which become lambdas unless they name a little-known part of a library.

use std::sync::Arc;

use portent_futures::Span;

use super::arguments::Argument;
use super::names::Meaning;
use super::{Lowerer, unreadable};
use crate::jdk::{self, TypeContext};
use crate::outline::variables;
use crate::syntax::{Kind, Node, Place};
use crate::{Expr, ExprKind, External, JavaType, Lambda, LocalId, MethodKind, Part, Stmt, StmtKind, mpi_table};

/// What is known of the function that a place expects.
pub(super) struct FunctionType {
    interface: JavaType,
    pub parameters: Option<Vec<JavaType>>,
    result: JavaType,
}

impl FunctionType {
    pub(super) fn taking(parameters: Option<Vec<JavaType>>) -> FunctionType {
        FunctionType { interface: JavaType::Unknown, parameters, result: JavaType::Unknown }
    }

    fn parameter(&self, position: usize) -> JavaType {
        self.parameters.as_ref().and_then(|types| types.get(position)).cloned().unwrap_or(JavaType::Unknown)
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn function_type(&self, interface: &JavaType) -> FunctionType {
        let (parameters, result) = self.function_signature(interface).unwrap_or((None, JavaType::Unknown));
        FunctionType { interface: interface.clone(), parameters, result }
    }

    fn function_signature(&self, interface: &JavaType) -> Option<(Option<Vec<JavaType>>, JavaType)> {
        if let JavaType::External(name, _) = interface {
            let (signature, context) = (jdk::signature(name, "()", 0)?, TypeContext::of(interface));
            return Some((signature.lambda_parameters(0, context), signature.result(context)));
        }
        let (program, class) = (self.program, interface.as_class()?);
        if let Some(own) = program.all_methods(class).find(|&method| program.is_abstract(method)) {
            return Some((Some(program.method(own).parameters.clone()), program.method(own).result.clone()));
        }
        let mut inherited = program.outside_supertypes(class).filter_map(|ty| self.function_signature(ty));
        inherited.find(|(parameters, _)| parameters.is_some())
    }

    pub(super) fn function(&mut self, node: Node<'a>, expected: &FunctionType) -> Expr {
        if node.is(Kind::MethodReference) {
            return self.method_reference(node, expected);
        }
        if node.is(Kind::Invocation) {
            return self.invocation(node, &expected.parameter(0));
        }
        let names = variables::parameters(node).into_iter().enumerate();
        let parameters = names.map(|(position, name)| self.declare(name, expected.parameter(position))).collect();
        let outside = (std::mem::take(&mut self.exits), std::mem::replace(&mut self.result, expected.result.clone()));
        let body = match node.get(Place::Body) {
            Some(block) if block.is(Kind::Block) => self.statement(block),
            value => returning(self.child_as(node, value, &expected.result)),
        };
        (self.exits, self.result) = outside;
        lambda(parameters, body, expected, node.span())
    }

    fn method_reference(&mut self, node: Node<'a>, expected: &FunctionType) -> Expr {
        let span = node.span();
        let Some(first) = node.first() else { return unreadable(node) };
        let name = node.children().skip(1).find(|child| child.is(Kind::Identifier)).map_or("<init>", Node::text);
        let qualifier = self.meaning(first);
        let (owner, is_bound) = match &qualifier {
            Meaning::Value(object) | Meaning::Super(object, _) => (object.ty.clone(), true),
            Meaning::Type(ty) => (ty.clone(), false),
            Meaning::Package(path) => (self.program.missing_type(&path.join(".")), false),
        };
        // Each way to call it: how many parameters the lambda has, and whether the first is the receiver.
        let mut forms = self.declared_forms(&owner, name).into_iter().map(|(arity, needs_object)| {
            let takes_receiver = needs_object && !is_bound;
            (arity + usize::from(takes_receiver), takes_receiver)
        });
        let wanted = expected.parameters.as_ref().map(Vec::len);
        let form = forms.clone().find(|form| Some(form.0) == wanted).or(forms.next());
        let form = form.or_else(|| jdk_form(&owner, name, is_bound, wanted?));
        let form = form.or(wanted.filter(|_| !is_bound && self.is_receiver(expected, &owner, name)).map(|n| (n, true)));
        let Some((arity, takes_receiver)) = form else {
            let (class, outside, is_missing) = self.outside_owner(&owner, name, 0);
            let behaviour = self.behaviour(&outside, name, Some(wanted.unwrap_or(1)));
            let member = format!("::{}", if name == "<init>" { "new" } else { name }).into();
            let is_missing = is_missing || matches!(owner, JavaType::Mpi(_));
            let receiver = qualifier.into_owner().1;
            let reference = External { class, member, receiver, args: Some(Vec::new()), is_missing, behaviour };
            return ExprKind::External(Box::new(reference)).typed(expected.interface.clone(), span);
        };
        let parameter_type = |position| match expected.parameter(position) {
            // It has the type arguments that `Map.Entry::getKey` lacks.
            ty @ JavaType::External(..) if self.program.inherits(&ty, &owner) => ty,
            _ if takes_receiver && position == 0 => owner.clone(),
            ty => ty,
        };
        let parameters: Vec<LocalId> =
            (0..arity).map(|position| self.temporary(parameter_type(position), span)).collect();
        let mut args: Vec<Expr> = parameters.iter().map(|&parameter| self.local(parameter, span)).collect();
        let mut before = Vec::new();
        let qualifier = match qualifier {
            Meaning::Value(object) if !matches!(object.kind, ExprKind::This | ExprKind::MpiConstant(_)) => {
                Meaning::Value(self.stored(object, &mut before))
            }
            _ if takes_receiver => Meaning::Value(args.remove(0)),
            _ => qualifier,
        };
        let args = args.into_iter().map(Argument::Value).collect();
        let call = match name {
            "<init>" => self.new_object(owner, None, args, span),
            _ => self.qualified_call(qualifier, name, args, span),
        };
        lambda(parameters, returning(call), expected, span).after(before, span)
    }

    /// Whether a library's method `owner::name` is called on the function's first parameter. It is taken to be if that
    /// is of its class, since few static methods take such an object first, and the table tells those that are modelled.
    fn is_receiver(&self, function: &FunctionType, owner: &JavaType, name: &str) -> bool {
        let is_instance_method = match owner {
            JavaType::External(class, _) => jdk::is_static(class, name) != Some(true),
            _ => owner.as_class().is_some(),
        };
        is_instance_method && name != "<init>" && self.program.inherits(&function.parameter(0), owner)
    }

    /// For each overload in the workspace or in MPI, its arity and whether it needs an object.
    fn declared_forms(&self, owner: &JavaType, name: &str) -> Vec<(usize, bool)> {
        match owner {
            JavaType::Class(class) => {
                let methods = self.program.methods_named(*class, name).map(|method| self.program.method(method));
                methods.map(|method| (method.parameters.len(), method.kind == MethodKind::Instance)).collect()
            }
            JavaType::Mpi(class) => mpi_table::named(name)
                .filter(|signature| Some(signature.family) == mpi_table::family(class))
                .filter_map(|signature| Some((signature.arity()?, !signature.is_static)))
                .collect(),
            JavaType::Unknown if !jdk::Signature::is_common(name) => {
                let is_declared = |&arity: &usize| {
                    !self.roots_named(name, arity).is_empty() || self.mpi_member(owner, name, Some(arity)).is_some()
                };
                (0..=2).filter(is_declared).map(|arity| (arity, true)).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// How many parameters the lambda for a method of the JDK has, and whether the first is the receiver.
fn jdk_form(owner: &JavaType, name: &str, is_bound: bool, wanted: usize) -> Option<(usize, bool)> {
    let JavaType::External(class, _) = owner else { return None };
    if name == "<init>" {
        return jdk::is_container(class).then_some((wanted, false));
    }
    let takes_receiver = !is_bound && !jdk::is_static(class, name)?;
    // `thenComparing` takes a key as well as a comparator.
    let is_key = takes_receiver && matches!(name, "length" | "size" | "getKey" | "getValue" | "intValue");
    let arity = if is_key { 1 } else { wanted };
    jdk::signature(class, name, arity.checked_sub(takes_receiver.into())?).map(|_| (arity, takes_receiver))
}

/// The type of the first value that a lambda returns.
pub(super) fn lambda_result(function: &Expr) -> Option<JavaType> {
    let ExprKind::Lambda(lambda) = &function.kind else { return None };
    let mut result = None;
    Part::Stmt(&lambda.body).walk(&mut |part| {
        if let Part::Stmt(Stmt { kind: StmtKind::Return(Some(value)), .. }) = part {
            result.get_or_insert_with(|| value.ty.clone());
        }
        matches!(part, Part::Stmt(_))
    });
    result
}

fn returning(value: Expr) -> Stmt {
    let span = value.span;
    if value.ty == JavaType::Void { StmtKind::Expr(value) } else { StmtKind::Return(Some(value)) }.at(span)
}

fn lambda(parameters: Vec<LocalId>, body: Stmt, expected: &FunctionType, span: Span) -> Expr {
    ExprKind::Lambda(Arc::new(Lambda { parameters, body })).typed(expected.interface.clone(), span)
}
