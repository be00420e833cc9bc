//! The variables that some code uses, and loops that count with one.

use std::collections::BTreeSet;

use portent_futures::BinaryOp;

use crate::{Expr, ExprKind, FieldId, LocalId, Loop, Part, Stmt, StmtKind};

/// All objects share a field here, and an element counts as its array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    Local(LocalId),
    Field(FieldId),
}

impl Expr {
    /// The variable that it is, or is an element of.
    pub fn variable(&self) -> Option<Variable> {
        match &self.kind {
            ExprKind::Local(local) => Some(Variable::Local(*local)),
            ExprKind::Field(_, field) => Some(Variable::Field(*field)),
            ExprKind::Element(array, _) => array.variable(),
            _ => None,
        }
    }

    /// The lower and the higher side of each `<`, `<=`, `>` and `>=` that must hold for this condition to hold.
    pub fn orderings(&self) -> Vec<(&Expr, &Expr)> {
        match &self.kind {
            ExprKind::Binary(BinaryOp::And, left, right) => [left.orderings(), right.orderings()].concat(),
            ExprKind::Binary(BinaryOp::Less | BinaryOp::LessEqual, low, high)
            | ExprKind::Binary(BinaryOp::Greater | BinaryOp::GreaterEqual, high, low) => vec![(low, high)],
            _ => Vec::new(),
        }
    }
}

impl Stmt {
    /// The expression, if it is nothing but one.
    pub(crate) fn as_expr(&self) -> Option<&Expr> {
        if let StmtKind::Expr(expr) = &self.kind { Some(expr) } else { None }
    }
}

impl Part<'_> {
    /// The targets of its assignments, each as often as it is one.
    pub fn assigned(self) -> Vec<Variable> {
        let mut found = Vec::new();
        self.for_each_expr(|expr| {
            found.extend(if let ExprKind::Assign { target, .. } = &expr.kind { target.variable() } else { None });
        });
        found
    }

    /// The fields that it reads or assigns.
    pub fn fields(self) -> BTreeSet<FieldId> {
        let mut found = BTreeSet::new();
        self.for_each_expr(|expr| {
            found.extend(if let ExprKind::Field(_, field) = expr.kind { Some(field) } else { None })
        });
        found
    }
}

impl Loop {
    /// Whether it visits items, or each round moves a local variable by a literal step towards a bound that stays.
    pub fn is_counted(&self) -> bool {
        let body = Part::Stmt(&self.body);
        let mut steps: Vec<&Expr> = self.update.iter().collect();
        if let StmtKind::Block(statements) = &self.body.kind
            && steps.is_empty()
            && !body.any_statement(|own| matches!(own, StmtKind::Continue(_)))
        {
            steps.extend(statements.iter().filter_map(Stmt::as_expr));
        }
        let parts = self.condition.iter().chain(&self.update).map(Part::Expr).chain([body]);
        let assigned: Vec<_> = parts.flat_map(Part::assigned).collect();
        let n_assignments = |expr: &Expr| assigned.iter().filter(|own| Some(**own) == expr.variable()).count();
        let approaches = |counter: &Expr, direction: BinaryOp, bound: &Expr| {
            let moves = |step: &&Expr| {
                matches!(&step.kind, ExprKind::Assign { target, op, value, .. }
                if target.variable() == counter.variable() && *op == Some(direction) && matches!(value.kind, ExprKind::Int(1..)))
            };
            matches!(counter.kind, ExprKind::Local(_))
                && n_assignments(counter) == 1
                && steps.iter().any(moves)
                && stays(bound, &n_assignments)
        };
        let closes = |(low, high)| approaches(low, BinaryOp::Add, high) || approaches(high, BinaryOp::Subtract, low);
        self.each.is_some() || self.condition.iter().flat_map(Expr::orderings).any(closes)
    }
}

fn stays(bound: &Expr, n_assignments: &dyn Fn(&Expr) -> usize) -> bool {
    match &bound.kind {
        // Assigning the elements of an array does not change its length.
        ExprKind::Int(_) | ExprKind::Length(_) => true,
        ExprKind::Local(_) | ExprKind::Field(..) => n_assignments(bound) == 0,
        ExprKind::Binary(_, left, right) => stays(left, n_assignments) && stays(right, n_assignments),
        _ => false,
    }
}
