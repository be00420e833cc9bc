//! Where a method's variables get their values.

use std::collections::BTreeSet;

use portent_java::{Body, Expr, ExprKind, LocalId, Part, StmtKind};

pub struct Locals<'p> {
    /// For each variable, what is assigned to it; `None` for `x++`, a caught exception and the like.
    values: Vec<Vec<Option<&'p Expr>>>,
}

impl<'p> Locals<'p> {
    pub fn new(body: Option<&'p Body>) -> Locals<'p> {
        let mut values = vec![Vec::new(); body.map_or(0, |body| body.locals.len())];
        if let Some(body) = body {
            for_each_assignment(Part::Stmt(&body.block), |local, value| values[local.0 as usize].push(value));
        }
        Locals { values }
    }

    pub fn values(&self, local: LocalId) -> &[Option<&'p Expr>] {
        self.values.get(local.0 as usize).map_or(&[], Vec::as_slice)
    }
}

pub fn assigned_in(parts: &[Part]) -> BTreeSet<LocalId> {
    let mut assigned = BTreeSet::new();
    for part in parts {
        for_each_assignment(*part, |local, _| _ = assigned.insert(local));
    }
    assigned
}

fn for_each_assignment<'p>(within: Part<'p>, mut visit: impl FnMut(LocalId, Option<&'p Expr>)) {
    within.walk(&mut |part| {
        match part {
            Part::Stmt(statement) => match &statement.kind {
                StmtKind::Declare(local, Some(value)) => visit(*local, Some(value)),
                StmtKind::Loop(repeat) => repeat.each.iter().for_each(|(local, _)| visit(*local, None)),
                StmtKind::Try { catches, .. } => catches.iter().for_each(|catch| visit(catch.local, None)),
                _ => {}
            },
            Part::Expr(expr) => match &expr.kind {
                ExprKind::Assign { target, op, value, .. } => {
                    if let ExprKind::Local(local) = target.kind {
                        visit(local, op.is_none().then_some(value));
                    }
                }
                ExprKind::Lambda(lambda) => lambda.parameters.iter().for_each(|local| visit(*local, None)),
                _ => {}
            },
        }
        true
    });
}
