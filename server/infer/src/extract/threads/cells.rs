//! The statements that take and put cells. A cell holds a shared variable, or stands for a lock or a running thread.

use portent_futures::{Action, ActionKind, Arg, Slot, Span};
use portent_slice::skeleton::{Communicate, Label, Stmt, StmtKind, Var};

use crate::extract::terms::{Term, add, int, multiply, seq};
use crate::extract::usage::Usage;

#[derive(Clone, Copy)]
pub(super) enum Cell<'c> {
    Variable(Var),
    /// With the reference of the lock's object.
    Lock(&'c Term),
    /// A thread has the cell of its reference from its start to its end.
    Life(&'c Term),
}

impl Cell<'_> {
    /// `into` gets the value as a sequence of one.
    pub fn take(self, into: Option<Var>, span: Span) -> Stmt {
        self.action(ActionKind::TakeCell, None, into, span)
    }

    pub fn put(self, span: Span) -> Stmt {
        let value = if let Cell::Variable(own) = self { Some(seq([own.expr()])) } else { None };
        self.action(ActionKind::PutCell, value, None, span)
    }

    fn action(self, kind: ActionKind, sends: Option<Term>, receives: Option<Var>, span: Span) -> Stmt {
        let (number, sort) = match self {
            Cell::Variable(own) => (&int(own.0.into()), 0),
            Cell::Lock(reference) => (reference, 1),
            Cell::Life(reference) => (reference, 2),
        };
        let key = add(&multiply(&int(3), number), &int(sort));
        let action = Action { calls: vec![span], ..Action::new(kind).with(Slot::Key, Arg::Value(key)) };
        Stmt { kind: StmtKind::Communicate(Box::new(Communicate { action, sends, receives })), span }
    }
}

/// The statement, with `before` it, and `after` it on every way out of it.
pub(super) fn between(before: Stmt, mut statement: Stmt, after: Stmt) -> [Stmt; 3] {
    let exits = Vec::from_iter(Usage::of([&statement]).exits);
    if !exits.is_empty() {
        statement.bodies_mut().into_iter().for_each(|body| precede_jumps(body, &exits, &after));
    }
    [before, statement, after]
}

fn precede_jumps(statements: &mut Vec<Stmt>, labels: &[Label], added: &Stmt) {
    for mut statement in std::mem::take(statements) {
        statement.bodies_mut().into_iter().for_each(|body| precede_jumps(body, labels, added));
        if matches!(&statement.kind, StmtKind::Break(label) if labels.contains(label)) {
            statements.push(added.clone());
        }
        statements.push(statement);
    }
}
