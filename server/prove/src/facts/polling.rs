//! Loops that may go round until another thread has got somewhere.

use std::collections::BTreeSet;

use portent_java::{Expr, ExprKind, LocalId, MethodId, Part, Stmt, StmtKind};

use super::{Effects, Facts};
use crate::location::Location;

/// Finds what in a loop may depend on other threads, and whether leaving the loop does.
struct Dependence<'f, 'p> {
    facts: &'f Facts<'p>,
    method: MethodId,
    locals: BTreeSet<LocalId>,
    locations: BTreeSet<Location>,
    polls: bool,
}

impl<'p> Facts<'p> {
    /// Whether the method, or one that it calls, may wait for another thread by asking again and again.
    pub fn may_poll(&self, method: MethodId) -> bool {
        let reachable = self.program.reachable(method);
        let has_polling_loop =
            |own: MethodId| self.program.body(own).is_some_and(|body| self.has_polling_loop(own, &body.block));
        let is_recursive = |own: &MethodId| self.program.reachable(*own).contains(own);
        let polls = |own| sees_threads(&self.effects(own)) && (is_recursive(&own) || has_polling_loop(own));
        sees_threads(&self.effects(method)) && reachable.into_iter().chain([method]).any(polls)
    }

    /// As [`Facts::may_poll`], for a part of the method.
    pub fn may_poll_in(&self, method: MethodId, code: &'p Stmt) -> bool {
        self.has_polling_loop(method, code)
            || Part::Stmt(code).any_expr(|expr| self.program.invoked(expr).into_iter().any(|own| self.may_poll(own)))
    }

    fn has_polling_loop(&self, method: MethodId, code: &'p Stmt) -> bool {
        Part::Stmt(code).any(|part| matches!(part, Part::Stmt(statement) if self.polls(method, statement)))
    }

    /// Whether the statement is a loop whose end may depend on another thread.
    pub fn polls(&self, method: MethodId, statement: &'p Stmt) -> bool {
        if !matches!(&statement.kind, StmtKind::Loop(repeat) if repeat.each.is_none()) {
            return false;
        }
        let effects = self.effects_of(method, &[Part::Stmt(statement)], &[]);
        let guarded = effects.accesses.iter().filter(|access| !access.locks.is_empty()).map(|access| access.location);
        let mut walk =
            Dependence { facts: self, method, locals: BTreeSet::new(), locations: guarded.collect(), polls: false };
        let mut n_known = None;
        while sees_threads(&effects) && n_known.replace(walk.n_known()) != n_known {
            walk.visit(Part::Stmt(statement), false);
        }
        walk.polls
    }
}

fn sees_threads(effects: &Effects) -> bool {
    effects.observes_threads || effects.uses_locks()
}

impl<'p> Dependence<'_, 'p> {
    fn n_known(&self) -> usize {
        self.locals.len() + self.locations.len()
    }

    fn depends(&self, expr: &'p Expr) -> bool {
        let effects = self.facts.effects_of(self.method, &[Part::Expr(expr)], &[]);
        sees_threads(&effects)
            || effects.accesses.iter().any(|own| self.locations.contains(&own.location))
            || Part::Expr(expr).any_expr(|part| matches!(part.kind, ExprKind::Local(own) if self.locals.contains(&own)))
    }

    /// `is_steered` where other threads may decide whether this runs.
    fn visit(&mut self, part: Part<'p>, mut is_steered: bool) {
        match part {
            Part::Stmt(statement) => match &statement.kind {
                StmtKind::If(condition, ..) => is_steered |= self.depends(condition),
                StmtKind::Loop(repeat) => {
                    self.polls |= repeat.condition.as_ref().is_some_and(|condition| self.depends(condition));
                }
                StmtKind::Declare(local, Some(value)) if is_steered || self.depends(value) => {
                    _ = self.locals.insert(*local)
                }
                // A jump within the loop may skip what ends it, or what its condition tests.
                StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Return(_) | StmtKind::Throw(_) => {
                    self.polls |= is_steered
                }
                _ => {}
            },
            Part::Expr(expr) => match &expr.kind {
                ExprKind::Conditional(condition, ..) => is_steered |= self.depends(condition),
                ExprKind::Assign { .. } | ExprKind::Call(_) if is_steered || self.depends(expr) => {
                    let effects = self.facts.effects_of(self.method, &[part], &[]);
                    self.locations.extend(effects.writes().map(|write| write.location));
                    self.locals.extend(effects.assigned);
                }
                _ => {}
            },
        }
        part.for_each_child(&mut |child| self.visit(child, is_steered));
    }
}
