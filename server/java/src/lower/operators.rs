//! Operators, assignments and numeric conversions.

use portent_futures::{BinaryOp, Span, UnaryOp};

use super::names::Meaning;
use super::{Lowerer, unreadable};
use crate::syntax::{Kind, Node, Place};
use crate::thresholds::LONGEST_CHAIN;
use crate::{Behaviour, Expr, ExprKind, External, JavaType};

impl<'a> Lowerer<'a> {
    pub(super) fn operator_chain(&mut self, node: Node<'a>) -> Expr {
        let links: Vec<Node<'a>> =
            std::iter::successors(Some(node), |link| link.get(Place::Left).filter(|left| left.is(Kind::Binary)))
                .collect();
        let mut value = self.expression_at(links[links.len() - 1], Place::Left);
        let mut before = Vec::new();
        for (count, &link) in links.iter().rev().enumerate() {
            if count > 0 && count % LONGEST_CHAIN == 0 {
                value = self.stored(value, &mut before);
            }
            let Some(op) = BinaryOp::from_name(link.text_of(Place::Operator)) else { return unreadable(link) };
            value = binary(op, value, self.expression_at(link, Place::Right), link.span());
        }
        value.after(before, node.span())
    }

    pub(super) fn unary(&mut self, node: Node<'a>) -> Expr {
        let operand = unboxed(self.expression_at(node, Place::Operand));
        let ty = operand.ty.promoted_with(&operand.ty);
        let kind = match (UnaryOp::from_name(node.text_of(Place::Operator)), &operand.kind) {
            (None, _) => operand.kind,
            // The literal 2147483648 has already wrapped round.
            (Some(UnaryOp::Negate), &ExprKind::Int(value)) if ty == JavaType::INT => {
                ExprKind::Int((value as i32).wrapping_neg().into())
            }
            (Some(UnaryOp::Negate), ExprKind::Int(value)) => ExprKind::Int(value.wrapping_neg()),
            (Some(UnaryOp::Negate), ExprKind::Double(value)) => ExprKind::Double(-value),
            (Some(UnaryOp::Not), _) => return not(operand, node.span()),
            (Some(op), _) => ExprKind::Unary(op, Box::new(operand)),
        };
        kind.typed(ty, node.span())
    }

    pub(super) fn assignment(&mut self, node: Node<'a>) -> Expr {
        let target = self.target(node, node.get(Place::Left));
        let op = node.text_of(Place::Operator).strip_suffix('=').and_then(BinaryOp::from_name);
        // In `i *= 0.5` the value keeps its fraction.
        let expected = if op.is_none() || target.ty.is_floating() { target.ty.clone() } else { JavaType::Unknown };
        let value = self.child_as(node, node.get(Place::Right), &expected);
        assign(target, op, value, false, node.span())
    }

    pub(super) fn update(&mut self, node: Node<'a>) -> Expr {
        let target = self.target(node, node.children().find(|child| !child.is(Kind::Token)));
        let increments = node.find(Kind::Token).is_some_and(|token| token.text() == "++");
        let op = if increments { BinaryOp::Add } else { BinaryOp::Subtract };
        let one = converted(ExprKind::Int(1).typed(JavaType::INT, node.span()), &target.ty);
        assign(target, Some(op), one, node.last().is_some_and(|last| last.is(Kind::Token)), node.span())
    }

    fn target(&mut self, parent: Node<'a>, node: Option<Node<'a>>) -> Expr {
        let target = self.child_as(parent, node, &JavaType::Unknown);
        match target.kind {
            // A field of a `Status`, say.
            ExprKind::Mpi(mut call) if call.args.len() == 1 => {
                let receiver = Meaning::Value(call.args.remove(0).1);
                Expr { ty: target.ty, ..self.outside_field(receiver, &call.name, target.span) }
            }
            _ => target,
        }
    }
}

fn assign(target: Expr, op: Option<BinaryOp>, value: Expr, yields_old: bool, span: Span) -> Expr {
    match &target.kind {
        ExprKind::Local(_) | ExprKind::Field(..) | ExprKind::Element(..) => {}
        ExprKind::External(field) if field.args.is_none() => {}
        ExprKind::Unsupported(_) => return target,
        ExprKind::MpiConstant(_) => {
            return super::unsupported(target.span, "this assigns a constant of MPI; use a variable of your own");
        }
        _ => return super::unsupported(target.span, "Portent cannot follow an assignment to this"),
    }
    let value = if op.is_some() && target.ty.is_named("String") { printed(value) } else { value };
    let (ty, value) = (target.ty.clone(), if op.is_some() { unboxed(value) } else { value });
    ExprKind::Assign { target: Box::new(target), op, value: Box::new(value), yields_old }.typed(ty, span)
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
    use BinaryOp::*;
    let is_primitive = |operand: &Expr| matches!(operand.ty, JavaType::Primitive(_));
    let operands = match op {
        Add if left.ty.is_named("String") || right.ty.is_named("String") => JavaType::named("String"),
        Add if left.ty.unboxed().and(right.ty.unboxed()).is_none() => JavaType::Unknown,
        Equal | NotEqual if !is_primitive(&left) && !is_primitive(&right) => JavaType::Unknown,
        ShiftLeft | ShiftRight | ShiftRightUnsigned => left.ty.promoted_with(&JavaType::INT),
        _ => left.ty.promoted_with(&right.ty),
    };
    let operand = |value: Expr| match operands.unboxed() {
        Some(_) => Box::new(converted(unboxed(value), &operands)),
        None => Box::new(if operands.is_named("String") { printed(value) } else { value }),
    };
    let kind = ExprKind::Binary(op, operand(left), operand(right));
    let is_test = matches!(op, Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual | And | Or);
    kind.typed(if is_test { JavaType::BOOLEAN } else { operands }, span)
}

/// An operand of a concatenation. An object shows as `String.valueOf` of it, which calls its `toString`.
fn printed(value: Expr) -> Expr {
    let is_object = matches!(value.ty, JavaType::Class(_) | JavaType::External(..) | JavaType::Unknown);
    if !is_object || value.ty.unboxed().is_some() || value.ty.is_named("String") {
        return value;
    }
    let (class, member, span) = ("String", "valueOf", value.span);
    let (args, behaviour) = (Some(vec![value]), Behaviour::of(class, member, Some(1)));
    let call =
        External { class: class.into(), member: member.into(), receiver: None, args, is_missing: false, behaviour };
    ExprKind::External(Box::new(call)).typed(JavaType::named(class), span)
}

pub(super) fn not(operand: Expr, span: Span) -> Expr {
    ExprKind::Unary(UnaryOp::Not, Box::new(operand)).typed(JavaType::BOOLEAN, span)
}

/// Joins tests with `&&` or `||` in a balanced tree.
pub(super) fn joined(op: BinaryOp, mut tests: Vec<Expr>, span: Span) -> Expr {
    if tests.len() < 2 {
        return tests.pop().unwrap_or(ExprKind::Bool(op == BinaryOp::And).typed(JavaType::BOOLEAN, span));
    }
    let later = tests.split_off(tests.len().div_ceil(2));
    binary(op, joined(op, tests, span), joined(op, later, span), span)
}

/// Shows the one implicit conversion that changes how a number is held.
pub(super) fn converted(value: Expr, expected: &JavaType) -> Expr {
    let widens =
        value.ty.is_integral() || (value.ty == JavaType::Unknown && !matches!(value.kind, ExprKind::Unsupported(_)));
    match expected.unboxed() {
        Some(primitive) if expected.is_floating() && widens => {
            let span = value.span;
            match value.kind {
                ExprKind::Int(number) => ExprKind::Double(number as f64),
                _ => ExprKind::Cast(Box::new(value)),
            }
            .typed(JavaType::Primitive(primitive), span)
        }
        _ => value,
    }
}

pub(super) fn unboxed(value: Expr) -> Expr {
    match value.ty.unboxed() {
        Some(primitive) => Expr { ty: JavaType::Primitive(primitive), ..value },
        None => value,
    }
}
