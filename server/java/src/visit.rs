//! Walks over bodies, in the order of evaluation. The expressions of annotations are not visited.

use std::sync::Arc;

use crate::{Expr, ExprKind, Stmt, StmtKind};

/// A statement or an expression.
#[derive(Clone, Copy, Debug)]
pub enum Part<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
}

pub(crate) enum PartMut<'a> {
    Stmt(&'a mut Stmt),
    Expr(&'a mut Expr),
}

/// One list of each node's children serves both shared and mutable walks.
macro_rules! children {
    ($part:ident, $node:expr, $visit:ident, $lambda:path, $($reference:tt)+) => {
        match $node {
            $part::Stmt(statement) => match $($reference)+ statement.kind {
                StmtKind::Block(items) => items.into_iter().for_each(|item| $visit($part::Stmt(item))),
                StmtKind::Declare(_, Some(value))
                | StmtKind::Return(Some(value))
                | StmtKind::Expr(value)
                | StmtKind::Throw(value) => $visit($part::Expr(value)),
                StmtKind::If(condition, then, otherwise) => {
                    $visit($part::Expr(condition));
                    $visit($part::Stmt(then));
                    otherwise.into_iter().for_each(|otherwise| $visit($part::Stmt(otherwise)));
                }
                StmtKind::Loop(repeat) => {
                    let crate::Loop { each, condition, body, update, .. } = $($reference)+ **repeat;
                    each.into_iter().for_each(|(_, items)| $visit($part::Expr(items)));
                    condition.into_iter().for_each(|condition| $visit($part::Expr(condition)));
                    $visit($part::Stmt(body));
                    update.into_iter().for_each(|step| $visit($part::Expr(step)));
                }
                StmtKind::Labelled(_, body) => $visit($part::Stmt(body)),
                StmtKind::Try { body, catches, finally } => {
                    $visit($part::Stmt(body));
                    catches.into_iter().for_each(|catch| $visit($part::Stmt($($reference)+ catch.body)));
                    finally.into_iter().for_each(|finally| $visit($part::Stmt(finally)));
                }
                StmtKind::Synchronized(lock, body) => {
                    $visit($part::Expr(lock));
                    $visit($part::Stmt(body));
                }
                StmtKind::Declare(_, None)
                | StmtKind::Return(None)
                | StmtKind::Break(_)
                | StmtKind::Continue(_)
                | StmtKind::Assert(_)
                | StmtKind::Assume(_)
                | StmtKind::GuessedOverload(_)
                | StmtKind::Unsupported(_) => {}
            },
            $part::Expr(expression) => match $($reference)+ expression.kind {
                ExprKind::Field(Some(operand), _)
                | ExprKind::Length(operand)
                | ExprKind::Unary(_, operand)
                | ExprKind::Cast(operand)
                | ExprKind::InstanceOf(operand, _) => $visit($part::Expr(operand)),
                ExprKind::Element(left, right)
                | ExprKind::Binary(_, left, right)
                | ExprKind::Assign { target: left, value: right, .. } => {
                    $visit($part::Expr(left));
                    $visit($part::Expr(right));
                }
                ExprKind::Conditional(condition, then, otherwise) => {
                    [condition, then, otherwise].into_iter().for_each(|operand| $visit($part::Expr(operand)));
                }
                ExprKind::NewArray(items) | ExprKind::ArrayLiteral(items) => {
                    items.into_iter().for_each(|item| $visit($part::Expr(item)));
                }
                ExprKind::New { args, captures, .. } => {
                    let captured = captures.into_iter().map(|(_, value)| value);
                    captured.chain(args).for_each(|value| $visit($part::Expr(value)));
                }
                ExprKind::Call(call) => {
                    let crate::Call { receiver, args, .. } = $($reference)+ **call;
                    receiver.into_iter().chain(args).for_each(|value| $visit($part::Expr(value)));
                }
                ExprKind::External(external) => {
                    let crate::External { receiver, args, .. } = $($reference)+ **external;
                    receiver.into_iter().chain(args.into_iter().flatten()).for_each(|value| $visit($part::Expr(value)));
                }
                ExprKind::Mpi(call) => {
                    ($($reference)+ call.args).into_iter().for_each(|(_, value)| $visit($part::Expr(value)));
                }
                ExprKind::Lambda(lambda) => $visit($part::Stmt($($reference)+ $lambda(lambda).body)),
                ExprKind::Sequence(first, value) => {
                    $visit($part::Stmt(first));
                    $visit($part::Expr(value));
                }
                ExprKind::Int(_)
                | ExprKind::Double(_)
                | ExprKind::Bool(_)
                | ExprKind::String(_)
                | ExprKind::Null
                | ExprKind::This
                | ExprKind::Local(_)
                | ExprKind::Field(None, _)
                | ExprKind::MpiConstant(_)
                | ExprKind::Unsupported(_) => {}
            },
        }
    };
}

impl<'a> Part<'a> {
    /// Visits this part and then, if `visit` answers true, each part within it likewise. Lambdas are entered.
    pub fn walk(self, visit: &mut impl FnMut(Part<'a>) -> bool) {
        if visit(self) {
            self.for_each_child(&mut |child| child.walk(visit));
        }
    }

    pub fn for_each_child(self, visit: &mut impl FnMut(Part<'a>)) {
        children!(Part, self, visit, Arc::as_ref, &);
    }

    /// Whether this part, or one within it, passes the test.
    pub fn any(self, mut test: impl FnMut(Part<'a>) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| {
            found = found || test(part);
            !found
        });
        found
    }

    /// Whether an expression at any depth passes the test.
    pub fn any_expr(self, mut test: impl FnMut(&'a Expr) -> bool) -> bool {
        self.any(|part| matches!(part, Part::Expr(expression) if test(expression)))
    }

    /// Whether a statement at any depth passes the test.
    pub fn any_statement(self, mut test: impl FnMut(&'a StmtKind) -> bool) -> bool {
        self.any(|part| matches!(part, Part::Stmt(statement) if test(&statement.kind)))
    }

    /// Visits this part and every part within it, outer ones first.
    pub fn for_each(self, visit: &mut impl FnMut(Part<'a>)) {
        visit(self);
        self.for_each_child(&mut |child| child.for_each(visit));
    }

    /// Visits every expression at any depth, outer ones first.
    pub fn for_each_expr(self, mut visit: impl FnMut(&'a Expr)) {
        self.for_each(&mut |part| {
            if let Part::Expr(expression) = part {
                visit(expression);
            }
        });
    }
}

impl PartMut<'_> {
    pub(crate) fn walk(mut self, visit: &mut impl FnMut(&mut PartMut<'_>)) {
        visit(&mut self);
        let mut enter = |child: PartMut<'_>| child.walk(visit);
        children!(PartMut, self, enter, Arc::make_mut, &mut);
    }
}
