//! `Init`, `Finalize`, and calls outside them.

use portent_futures::{ActionKind, Code, ExprKind, Library, Span, Type};
use portent_mpi::{MpiOp, Role};
use portent_slice::skeleton::{Stmt, StmtKind, Var};

use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::Place;
use crate::extract::terms::{Term, and, conditional, differ, equal, int, not};
use crate::extract::value::{Value, term_type};

const BEFORE: i64 = 0;
const RUNNING: i64 = 1;
const AFTER: i64 = 2;

#[derive(Default)]
pub(in crate::extract) struct Lifecycle {
    phase: Option<Var>,
    /// The communicator that was freed last, until another is made.
    freed: Option<Var>,
    init: Option<Span>,
    /// Whether any code before this point communicates.
    pub(super) has_communicated: bool,
}

impl Lifecycle {
    pub fn holds(&self, variable: Var) -> bool {
        [self.phase, self.freed].contains(&Some(variable))
    }
}

impl Extractor<'_> {
    fn phase(&mut self) -> Var {
        if let Some(phase) = self.lifecycle.phase {
            return phase;
        }
        let phase = self.variable("phase", Type::Int);
        let kind = StmtKind::Assign(phase, int(if self.is_main { BEFORE } else { RUNNING }));
        self.prologue.insert(0, Stmt { kind, span: self.span });
        *self.lifecycle.phase.insert(phase)
    }

    fn in_phase(&mut self, phase: i64) -> Term {
        equal(&self.phase().expr(), &int(phase))
    }

    pub(super) fn init(&mut self) -> Value {
        let phase = self.phase();
        if self.is_main {
            let message = "`MPI.Init` is called a second time, which throws; call it once, at the start of `main`";
            self.fail_if(differ(&phase.expr(), &int(BEFORE)), Code::Lifecycle, message.into(), &[]);
        }
        self.assign(phase, int(RUNNING));
        self.lifecycle.init = Some(self.span);
        self.argument_array(0)
    }

    pub(super) fn finalize(&mut self) -> Value {
        let (before, after) = (self.in_phase(BEFORE), self.in_phase(AFTER));
        self.fail_if(
            before,
            Code::Lifecycle,
            "`MPI.Finalize` is called without `MPI.Init`; call that first".into(),
            &[],
        );
        self.fail_if(
            after,
            Code::Lifecycle,
            "`MPI.Finalize` is called a second time, which throws; call it once".into(),
            &[],
        );
        self.perform(Draft::new(ActionKind::Finalize));
        let phase = self.phase();
        self.assign(phase, int(AFTER));
        Value::nothing()
    }

    pub(super) fn lifecycle_query(&mut self, op: MpiOp) -> Value {
        Value::plain(match (op, self.library) {
            (MpiOp::Finalized, _) => self.in_phase(AFTER),
            (_, Library::OpenMpi) => differ(&self.phase().expr(), &int(BEFORE)),
            _ => self.in_phase(RUNNING),
        })
    }

    /// On MPJ Express, `COMM_WORLD` is `null` until `Init`.
    pub(super) fn world(&mut self) -> Term {
        match self.library {
            Library::Mpj => conditional(&self.in_phase(BEFORE), &ExprKind::NoComm.into(), &ExprKind::World.into()),
            _ => ExprKind::World.into(),
        }
    }

    pub(super) fn check_running(&mut self, call: &Call) {
        let name = call.name;
        let (before, after) = (self.in_phase(BEFORE), self.in_phase(AFTER));
        self.fail_if(
            before,
            Code::Lifecycle,
            format!("`{name}` is called before `MPI.Init`, and throws; call `MPI.Init(args)` first"),
            &[],
        );
        let fatal = self.library == Library::OpenMpi;
        let effect = if fatal { "and throws" } else { "which MPI forbids, although MPJ Express lets it pass" };
        let message = format!("`{name}` is called after `MPI.Finalize`, {effect}; move it before `MPI.Finalize()`");
        self.check(after, Code::Lifecycle, message, &[], fatal);
    }

    fn freed(&mut self) -> Var {
        if let Some(freed) = self.lifecycle.freed {
            return freed;
        }
        let freed = self.variable("freed", Type::Comm);
        self.prologue.insert(0, Stmt { kind: StmtKind::Assign(freed, ExprKind::NoComm.into()), span: self.span });
        *self.lifecycle.freed.insert(freed)
    }

    pub(super) fn note_freed(&mut self, comm: Term) {
        if self.library == Library::OpenMpi {
            let freed = self.freed();
            self.assign(freed, comm);
        }
    }

    pub(super) fn is_freed(&mut self, comm: &Term) -> Term {
        if self.library != Library::OpenMpi {
            return Term::bool(false);
        }
        and(
            &differ(comm, &ExprKind::World.into()),
            &and(&differ(&self.freed().expr(), &ExprKind::NoComm.into()), &equal(comm, &self.freed().expr())),
        )
    }

    pub(super) fn check_not_freed(&mut self, call: &Call) {
        let Some(comm) = call.find(&[Role::Receiver]).filter(|own| term_type(own.ty) == Type::Comm) else { return };
        let message = format!(
            "`{}` is called on {}, which has been freed, so the call fails; free it once, after its last use",
            call.name,
            self.quote_in_report(comm.span)
        );
        let is_freed = self.is_freed(&comm.value.term);
        self.fail_if(is_freed, Code::Lifecycle, message, &[]);
    }

    /// The model checks the communicator of an action; this is for `Rank` and `Size`.
    pub(super) fn check_communicator(&mut self, call: &Call) {
        // On MPJ Express, a rank outside a new group gets an object that still answers both.
        let may_answer = self.library == Library::Mpj && self.lifecycle.has_communicated;
        if let Some(receiver) =
            call.find(&[Role::Receiver]).filter(|own| !may_answer || !own.value.handles().is_empty())
        {
            let message = format!(
                "`{}` is called on {}, which is no communicator on this rank: it was made without this rank, never \
                 set, or read before `MPI.Init`",
                call.name,
                self.quote_in_report(receiver.span)
            );
            self.fail_if(equal(&receiver.value.term, &ExprKind::NoComm.into()), Code::InvalidArgument, message, &[]);
        }
    }

    /// Notes a `return`: one from `main` before any communication is a guard, which owes no `Finalize`.
    pub(in crate::extract) fn note_return(&mut self) {
        if self.is_main && self.stack.len() == 1 && !self.lifecycle.has_communicated {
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
