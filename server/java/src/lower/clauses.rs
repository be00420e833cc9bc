//! Leaves room in a body for its annotations. They are filled in later, since they depend on other files' declarations.

use std::ops::Range;

use portent_futures::{self as futures, ClauseKind};

use super::Lowerer;
use crate::annotations::Placement;
use crate::syntax::{Kind, Node};
use crate::{Clause, Stmt, StmtKind};

impl Lowerer<'_> {
    pub(super) fn assertions(&self, gap: Range<u32>) -> Vec<Stmt> {
        let placed = self.unit.file.clauses_in(gap).filter(|(_, placement)| *placement == Placement::AmongStatements);
        let statement = |(clause, _): (&futures::Clause, _)| {
            let kind = if clause.kind == ClauseKind::Assert { StmtKind::Assert } else { StmtKind::Assume };
            kind(Clause::empty(clause.span)).at(clause.span)
        };
        placed.map(statement).collect()
    }

    pub(super) fn invariants(&self, repeat: Node<'_>) -> Vec<Clause> {
        let around = repeat.ancestors().find(|node| !node.is(Kind::Labelled)).unwrap_or(repeat);
        let before = self.unit.file.clauses_in(around.span().start..repeat.span().start);
        let own = before.filter(|(_, placement)| *placement == Placement::Loop(repeat.id()));
        own.map(|(clause, _)| Clause::empty(clause.span)).collect()
    }
}
