//! `Init` and `Finalize`, and which communicators have been freed.

use std::collections::BTreeSet;

use portent_futures::{Builtin, Code, ExprKind, Span, Type};
use portent_mpi::{BEFORE_INIT, FINALIZED, RUNNING};
use portent_slice::skeleton::{Stmt, StmtKind, Var};

use super::Draft;
use super::resources::Resource;
use crate::extract::Extractor;
use crate::extract::heap::Place;
use crate::extract::terms::{Term, and, append, builtin, conditional, differ, equal, int, not, seq};
use crate::extract::value::{Value, seq_of};

#[derive(Default)]
pub(in crate::extract) struct Lifecycle {
    /// The phase, the freed communicators, and the newest communicator unless it is among those.
    variables: Option<[Var; 3]>,
    /// Stands for the calls so far that have opened a file or moved in one.
    file_history: Option<Var>,
    init: Option<Span>,
    /// Whether any code before this point communicates.
    pub(super) has_communicated: bool,
}

impl Lifecycle {
    pub fn holds(&self, variable: Var) -> bool {
        self.variables.is_some_and(|own| own.contains(&variable)) || self.file_history == Some(variable)
    }
}

impl Extractor<'_> {
    fn lifecycle_variables(&mut self) -> [Var; 3] {
        let variables = self.lifecycle.variables.unwrap_or_else(|| {
            let phase = ("phase", Type::Int, int(if self.is_main { BEFORE_INIT } else { RUNNING }));
            let newest = ("newest", Type::Comm, ExprKind::World.into());
            [phase, ("freed", seq_of(Type::Comm), seq([])), newest].map(|own| self.global(own))
        });
        *self.lifecycle.variables.insert(variables)
    }

    pub(super) fn file_history(&mut self) -> Var {
        let history = self.lifecycle.file_history.unwrap_or_else(|| self.global(("files", Type::Any, int(0))));
        *self.lifecycle.file_history.insert(history)
    }

    fn global(&mut self, (name, ty, first): (&str, Type, Term)) -> Var {
        let variable = self.variable(name, ty);
        self.prologue.insert(0, Stmt { kind: StmtKind::Assign(variable, first), span: self.span });
        variable
    }

    pub(super) fn phase(&mut self) -> Var {
        self.lifecycle_variables()[0]
    }

    pub(in crate::extract) fn in_phase(&mut self, phase: i64) -> Term {
        equal(&self.phase().expr(), &int(phase))
    }

    pub(super) fn init(&mut self) -> Value {
        let phase = self.phase();
        self.assign(phase, int(RUNNING));
        self.lifecycle.init = Some(self.span);
        self.argument_array(0)
    }

    pub(super) fn finalize(&mut self, draft: Draft) -> Value {
        self.check_all_freed();
        self.perform(draft);
        let phase = self.phase();
        self.assign(phase, int(FINALIZED));
        Value::nothing()
    }

    pub(super) fn world(&mut self) -> Term {
        let is_null = and(&Term::bool(self.profile().world_is_null_before_init), &self.in_phase(BEFORE_INIT));
        conditional(&is_null, &ExprKind::NoComm.into(), &ExprKind::World.into())
    }

    pub(super) fn free_communicator(&mut self, resource: Resource, comm: &Value) -> Value {
        self.release(resource, comm);
        let ([_, freed, newest], comm) = (self.lifecycle_variables(), &comm.term);
        self.assign(freed, append(&freed.expr(), comm));
        self.assign(newest, conditional(&equal(comm, &newest.expr()), &ExprKind::World.into(), &newest.expr()));
        Value::nothing()
    }

    /// This spares a loop that makes and frees a communicator in each round the list of all earlier ones.
    pub(super) fn note_newest(&mut self, comm: Term) {
        let [.., newest] = self.lifecycle_variables();
        self.assign(newest, comm);
    }

    pub(super) fn is_freed(&mut self, comm: &Term) -> Term {
        let [_, freed, newest] = self.lifecycle_variables();
        let is_older = and(&differ(comm, &ExprKind::World.into()), &differ(comm, &newest.expr()));
        let is_listed = builtin(Builtin::Contains, &[&freed.expr(), comm]);
        and(&Term::bool(self.profile().frees_handles), &and(&is_listed, &is_older))
    }

    /// Notes a `return`: one from `main` before any communication is a guard, which owes no `Finalize`.
    pub(in crate::extract) fn note_return(&mut self) {
        if self.is_main && self.stack.len() == 1 && !self.lifecycle.has_communicated {
            let turned_away = self.place(Place::TurnedAway);
            self.assign(turned_away, Term::bool(true));
        }
    }

    /// A `main` that starts a thread which may call `Finalize` does not owe that call.
    pub(in crate::extract) fn note_thread_that_writes(&mut self, written: &BTreeSet<Var>) {
        if self.lifecycle.variables.is_some_and(|[phase, ..]| written.contains(&phase)) {
            let turned_away = self.place(Place::TurnedAway);
            self.assign(turned_away, Term::bool(true));
        }
    }

    /// After `main` has returned.
    pub(in crate::extract) fn check_finalized(&mut self) {
        let Some(init) = self.lifecycle.init.filter(|_| self.is_main) else { return };
        self.span = init;
        let unfinished = and(&self.in_phase(RUNNING), &not(&self.place(Place::TurnedAway).expr()));
        let message = "MPI is started here, but `main` ends without `MPI.Finalize()`; call it on every path";
        self.check(unfinished, Code::Lifecycle, message.into(), &[], false);
    }
}
