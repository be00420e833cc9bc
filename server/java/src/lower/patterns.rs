//! `instanceof`, and patterns, which become tests that bind their variables as they succeed.

use portent_futures::BinaryOp;

use super::names::Meaning;
use super::operators::joined;
use super::{Lowerer, unreadable};
use crate::outline::variables;
use crate::syntax::{Kind, Node, Place};
use crate::{Expr, ExprKind, JavaType, StmtKind};

impl<'a> Lowerer<'a> {
    pub(super) fn instance_test(&mut self, node: Node<'a>) -> Expr {
        let mut value = self.expression_at(node, Place::Left);
        let (pattern, name, span) = (node.get(Place::Pattern), node.get(Place::Name), node.span());
        let mut before = Vec::new();
        if pattern.or(name).is_some() && !matches!(value.kind, ExprKind::Local(_)) {
            value = self.stored(value, &mut before);
        }
        match (pattern, name) {
            (Some(pattern), _) => self.pattern(pattern, value),
            (None, Some(name)) => self.binding(name, value, true),
            (None, None) => is_instance(value, self.written_type(node.get(Place::Right)), node),
        }
        .after(before, span)
    }

    /// `value` may be evaluated more than once.
    pub(super) fn pattern(&mut self, node: Node<'a>, value: Expr) -> Expr {
        match (node.kind(), node.last()) {
            (Kind::Pattern, Some(inner)) => self.pattern(inner, value),
            (Kind::RecordPattern, Some(components)) => self.record_pattern(node, components, value),
            (Kind::TypePattern | Kind::RecordPatternComponent, Some(name)) if name.is(Kind::Identifier) => {
                self.binding(name, value, node.is(Kind::TypePattern))
            }
            _ => joined(BinaryOp::And, Vec::new(), node.span()),
        }
    }

    fn record_pattern(&mut self, node: Node<'a>, components: Node<'a>, value: Expr) -> Expr {
        let (ty, span) = (self.written_type(node.first()), node.span());
        let Some(record) = ty.as_class() else { return unreadable(node) };
        let mut tests = vec![is_instance(value.clone(), ty.clone(), node)];
        let names = variables::parameters(self.program.class_node(record));
        for (name, component) in names.into_iter().zip(components.children()) {
            let object = ExprKind::Cast(Box::new(value.clone())).typed(ty.clone(), span);
            let part = self.qualified_call(Meaning::Value(object), name.text(), Vec::new(), span);
            let mut before = Vec::new();
            let part = self.stored(part, &mut before);
            tests.push(self.pattern(component, part).after(before, span));
        }
        joined(BinaryOp::And, tests, span)
    }

    fn binding(&mut self, name: Node<'a>, value: Expr, rejects_null: bool) -> Expr {
        let local = self.declare(name, value.ty.clone());
        let (ty, span) = (self.locals[local.0 as usize].ty.clone(), name.parent().span());
        let is_total = !rejects_null && (value.ty == ty || self.program.inherits(&value.ty, &ty));
        let test = (!is_total).then(|| is_instance(value.clone(), ty.clone(), name.parent()));
        let bind = StmtKind::Declare(local, Some(ExprKind::Cast(Box::new(value)).typed(ty, span))).at(name.span());
        let bound = ExprKind::Bool(true).typed(JavaType::BOOLEAN, span).after(vec![bind], span);
        joined(BinaryOp::And, test.into_iter().chain([bound]).collect(), span)
    }
}

fn is_instance(value: Expr, ty: JavaType, node: Node<'_>) -> Expr {
    ExprKind::InstanceOf(Box::new(value), ty).typed(JavaType::BOOLEAN, node.span())
}
