//! What a piece of the skeleton does that matters to the code around it.

use std::collections::BTreeSet;

use portent_futures::ActionKind::{Abort, Finalize, Reads, Renews, Writes};
use portent_slice::skeleton::{Label, Stmt, StmtKind, Var};

#[derive(Default)]
pub(super) struct Usage {
    pub reads: BTreeSet<Var>,
    pub writes: BTreeSet<Var>,
    /// The constructs around it that it leaves.
    pub exits: BTreeSet<Label>,
    /// The methods around it that it calls again.
    pub reenters: BTreeSet<Label>,
    pub communicates: bool,
    /// It communicates otherwise than by `Finalize` and `Abort`.
    pub exchanges: bool,
    /// It calls `Finalize` in a block that does not end by stopping the run.
    pub finalizes_and_goes_on: bool,
}

impl Usage {
    pub fn of<'s>(statements: impl IntoIterator<Item = &'s Stmt>) -> Usage {
        let mut usage = Usage::default();
        statements.into_iter().for_each(|statement| usage.add(statement));
        usage
    }

    pub fn without_bodies(statement: &Stmt) -> Usage {
        let mut usage = Usage::default();
        usage.add_own(statement);
        usage
    }

    fn add(&mut self, statement: &Stmt) {
        for body in statement.bodies() {
            let earlier = self.finalizes_and_goes_on;
            body.iter().for_each(|inner| self.add(inner));
            if body.last().is_some_and(|last| matches!(last.kind, StmtKind::Stop)) {
                self.finalizes_and_goes_on = earlier;
            }
        }
        self.add_own(statement);
    }

    fn add_own(&mut self, statement: &Stmt) {
        statement.for_each_read(|variable| self.reads.extend([variable]));
        statement.for_each_write(|variable| self.writes.extend([variable]));
        match &statement.kind {
            StmtKind::Communicate(call) => {
                self.communicates |= !matches!(call.action.kind, Reads | Writes | Renews);
                self.exchanges |= !matches!(call.action.kind, Reads | Writes | Renews | Finalize | Abort);
                self.finalizes_and_goes_on |= call.action.kind == Finalize;
            }
            StmtKind::Recurse { method, .. } => self.reenters.extend([*method]),
            StmtKind::Method(call) => {
                self.exits.remove(&call.label);
                self.reenters.remove(&call.label);
            }
            StmtKind::Block(label, _) => drop(self.exits.remove(label)),
            StmtKind::Loop(own) => drop(self.exits.remove(&own.label)),
            StmtKind::Break(label) => drop(self.exits.insert(*label)),
            StmtKind::Unknown(_) | StmtKind::Call(_) => self.communicates = true,
            _ => {}
        }
    }
}
