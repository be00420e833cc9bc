//! What a piece of the skeleton does that matters to the code around it.

use std::collections::BTreeSet;

use portent_futures::ActionKind::{Reads, Renews, Writes};
use portent_futures::{Arg, Expr, Process};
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
        statement.bodies().into_iter().flatten().for_each(|inner| self.add(inner));
        self.add_own(statement);
    }

    fn add_own(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Assign(target, value) => {
                self.writes.insert(*target);
                self.read([value]);
            }
            StmtKind::Havoc(havoc) => {
                self.writes.insert(havoc.target);
                self.read(havoc.function_of.iter().flatten());
                self.read(havoc.range.iter().flat_map(|(low, high)| [low, high]));
            }
            StmtKind::Communicate(call) => {
                self.communicates |= !matches!(call.action.kind, Reads | Writes | Renews);
                let bound = |(_, arg): &(_, Arg)| if let Arg::Bind(own) = arg { Var::named(&own.name) } else { None };
                self.writes.extend(call.action.args.iter().filter_map(bound).chain(call.receives));
                self.read(call.action.values().chain(&call.sends));
            }
            StmtKind::If(condition, ..) => self.read([condition]),
            StmtKind::Check(check) => self.read(check.report.values.iter().chain([&check.condition])),
            StmtKind::Recurse { method, args } => {
                self.reenters.insert(*method);
                self.read(args);
            }
            StmtKind::Method(call) => {
                let names = call.declared.iter().flat_map(Process::free_variables);
                self.reads.extend(names.filter_map(|name| Var::named(&name)));
                self.exits.remove(&call.label);
                self.reenters.remove(&call.label);
            }
            StmtKind::Call(subroutine) => {
                self.communicates = true;
                self.reads.extend(&subroutine.inputs);
                self.writes.extend(&subroutine.outputs);
            }
            StmtKind::Block(label, _) => drop(self.exits.remove(label)),
            StmtKind::Loop(own) => drop(self.exits.remove(&own.label)),
            StmtKind::Break(label) => drop(self.exits.insert(*label)),
            StmtKind::Unknown(_) => self.communicates = true,
            StmtKind::Parallel(_) | StmtKind::Spawn(_) | StmtKind::Assume(_) | StmtKind::Stop | StmtKind::Mark => {}
        }
    }

    fn read<'e>(&mut self, values: impl IntoIterator<Item = &'e Expr>) {
        for value in values {
            value.walk(&mut |part| self.reads.extend(part.as_var().and_then(|name| Var::named(name))));
        }
    }
}
