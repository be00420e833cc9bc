//! The calls of both MPI APIs: each becomes an [`Event`] for the future, and changes memory as MPI would.

mod buffers;
mod collectives;
mod communicators;
mod grids;
mod point_to_point;
mod requests;

use portent_futures::{ActionKind, Code, Datatype, ExprKind, Library, ReduceOp, Slot, Span};
use portent_java::{Expr, JavaType, MpiCall};
use portent_mpi::{MpiOp, Profile, Role};

pub use self::requests::Posted;
use super::Executor;
use super::consume::Demand;
use super::expressions::non_null;
use super::obligations::Fault;
use super::perform::Event;
use super::state::{BEFORE_INIT, FINALIZED, RUNNING};
use crate::future::{Front, Seek};
use crate::heap::Kind;
use crate::location::Ghost;
use crate::logic::terms::{Term, add, equal, int, not, subtract, yes};

/// A call with its arguments evaluated.
struct Call<'p> {
    java: &'p MpiCall,
    values: Vec<Term>,
    result: &'p JavaType,
    span: Span,
}

impl<'p> Call<'p> {
    /// The argument that has the first of these roles.
    fn find(&self, roles: &[Role]) -> Option<(&Term, &'p Expr)> {
        let position = roles.iter().find_map(|role| self.java.args.iter().position(|(own, _)| own == role))?;
        Some((&self.values[position], &self.java.args[position].1))
    }

    fn first(&self, roles: &[Role]) -> Option<Term> {
        self.find(roles).map(|(value, _)| value.clone())
    }

    fn value(&self, role: Role) -> Term {
        self.first(&[role]).unwrap_or(int(0))
    }

    fn receiver(&self) -> Term {
        non_null(&self.value(Role::Receiver))
    }

    fn demand(&self, code: Code) -> Demand {
        Demand { code, span: self.span, subject: format!("`{}`", self.java.name) }
    }
}

impl<'p> Executor<'_, 'p> {
    pub(super) fn profile(&self) -> &'static Profile {
        Profile::of(self.library)
    }

    pub(super) fn mpi_call(&mut self, java: &'p MpiCall, expr: &'p Expr) -> Term {
        let values = self.expressions(java.args.iter().map(|(_, arg)| arg));
        let (call, span) = (&Call { java, values, result: &expr.ty, span: expr.span }, expr.span);
        if matches!(java.op, MpiOp::Action(_) | MpiOp::Rank | MpiOp::Size | MpiOp::CartCreate) {
            self.check_running(&java.name, span);
        }
        match java.op {
            _ if self.is_dead() => int(0),
            MpiOp::Action(kind) => self.action(kind, call),
            MpiOp::Init => {
                self.lifecycle_fault(
                    not(&self.is_in(BEFORE_INIT)),
                    span,
                    "`Init` is called a second time, and throws".into(),
                );
                self.state.phase = int(RUNNING);
                if matches!(expr.ty, JavaType::Array(_)) {
                    self.arguments(true)
                } else {
                    self.unknown("level", &expr.ty)
                }
            }
            MpiOp::Initialized | MpiOp::Finalized if !self.is_main() => self.logic.coin(),
            MpiOp::Initialized if self.library == Library::Mpj => self.is_in(RUNNING),
            MpiOp::Initialized => not(&self.is_in(BEFORE_INIT)),
            MpiOp::Finalized => self.is_in(FINALIZED),
            MpiOp::ObjectWait => {
                let right = if self.library == Library::OpenMpi { "waitFor()" } else { "Wait()" };
                self.lifecycle_fault(
                    yes(),
                    span,
                    format!("`wait()` is `Object`'s method, and throws here; to complete the request, call `{right}`"),
                );
                self.end_run()
            }
            MpiOp::StatusSource | MpiOp::ShiftSource => self.peek(Ghost::Source, &call.receiver()),
            MpiOp::ShiftDest => self.peek(Ghost::Dest, &call.receiver()),
            MpiOp::StatusTag => self.peek(Ghost::Tag, &call.receiver()),
            MpiOp::StatusIndex => self.peek(Ghost::Index, &call.receiver()),
            MpiOp::StatusCount => self.peek(Ghost::Count, &call.receiver()),
            MpiOp::NewBuffer => self.new_buffer(&expr.ty, &call.value(Role::Count)),
            MpiOp::Slice => self.view(call),
            MpiOp::NewDatatype => ExprKind::Datatype(Datatype::Derived).into(),
            MpiOp::NewOperation => ExprKind::Operation(ReduceOp::User).into(),
            MpiOp::GraphCreate | MpiOp::SplitByNode => {
                self.give_up(span, format!("`{}` is not modelled in proofs", java.name))
            }
            MpiOp::Local
            | MpiOp::CommitDatatype
            | MpiOp::FreeDatatype
            | MpiOp::FreeCommunicator
            | MpiOp::Pack
            | MpiOp::Unpack
            | MpiOp::PackSize
            | MpiOp::GraphNeighbours => {
                call.find(&[Role::RecvBuffer])
                    .into_iter()
                    .for_each(|(buffer, written)| self.forget_contents(buffer, &written.ty, span));
                self.unknown(&format!("{}()", java.name), &expr.ty)
            }
            MpiOp::Unmodelled => self.give_up(span, java.why_unmodelled()),
            op => self.grid_call(op, call).unwrap_or_else(|| self.group_call(op, call)),
        }
    }

    fn action(&mut self, kind: ActionKind, call: &Call<'p>) -> Term {
        if !kind.makes_request() {
            self.note_blocking(call.span);
        }
        match kind {
            ActionKind::Send(..) | ActionKind::Recv(_) | ActionKind::SendRecv => self.exchange(kind, call),
            ActionKind::Probe | ActionKind::Iprobe => self.probe(kind, call),
            ActionKind::Wait(completion) | ActionKind::Test(completion) => self.complete(kind, completion, call),
            ActionKind::Start | ActionKind::StartAll | ActionKind::Cancel | ActionKind::Free => {
                self.on_request(kind, call)
            }
            ActionKind::Collective(collective, form) => self.collective(collective, form, call),
            ActionKind::Dup | ActionKind::Split | ActionKind::Create => self.new_communicator(kind, call),
            ActionKind::Finalize => self.finalize(call),
            ActionKind::Abort if self.library == Library::Mpj => int(0),
            ActionKind::Abort => self.end_run(),
            _ => {
                let mut event = Event::new(kind, call.span);
                if let Some(buffer) = call.first(&[Role::Buffer]) {
                    event.give(Slot::Bytes, self.length_of(&buffer));
                }
                self.perform_call(&event, call);
                self.unknown("buffer", call.result)
            }
        }
    }

    /// An event on the communicator that the call is made on.
    fn event_on(&mut self, kind: ActionKind, call: &Call) -> Event {
        let mut event = Event::new(kind, call.span);
        event.give(Slot::Comm, self.handle(&call.receiver()));
        event
    }

    fn perform_call(&mut self, event: &Event, call: &Call) {
        self.perform(event, &call.demand(Code::FutureMismatch));
    }

    fn finalize(&mut self, call: &Call) -> Term {
        self.record.finalize.get_or_insert(call.span);
        let is_named = |process: &portent_futures::Process| {
            process.as_action().is_some_and(|action| action.kind == ActionKind::Finalize)
        };
        let heads = self.heads(Seek::Actions).unwrap_or_default();
        let is_next =
            heads.iter().filter(|head| matches!(&head.front, Front::Action { process, .. } if is_named(process)));
        let is_next = crate::logic::terms::any(is_next.map(|head| head.rest.condition()));
        self.cases(vec![(is_next, true), (yes(), false)], |this, is_named| {
            match is_named {
                true => this.perform_call(&Event::new(ActionKind::Finalize, call.span), call),
                false => this.require_end(
                    Seek::Actions,
                    |front| matches!(front, Front::Done),
                    &call.demand(Code::FutureUnfinished),
                    "is called",
                ),
            }
            int(0)
        });
        self.state.phase = int(FINALIZED);
        int(0)
    }

    fn is_in(&self, phase: i64) -> Term {
        equal(&self.state.phase, &int(phase))
    }

    pub(super) fn check_running(&mut self, name: &str, span: Span) {
        self.lifecycle_fault(
            self.is_in(BEFORE_INIT),
            span,
            format!("`{name}` is called before `MPI.Init`, and throws; call `Init` first"),
        );
        self.lifecycle_fault(
            self.is_in(FINALIZED),
            span,
            format!("`{name}` is called after `MPI.Finalize`, which MPI forbids; call `Finalize` last"),
        );
    }

    fn lifecycle_fault(&mut self, happens: Term, span: Span, message: String) {
        // One call out of place tells the story; the calls after it would repeat it.
        if self.record.findings.iter().all(|finding| finding.code != Code::Lifecycle) {
            self.fault(Fault { happens, code: Code::Lifecycle, span, message, values: &[] }, |finding| finding);
        }
    }

    /// `MPI.slice`
    fn view(&mut self, call: &Call) -> Term {
        let Some((whole, written)) = call.find(&[Role::Buffer]) else { return self.unknown("slice", call.result) };
        let ((array, start), offset) = (self.backing(whole, &written.ty), call.value(Role::Offset));
        let (view, length) = (self.heap.allocate(&mut self.logic, "slice", Kind::View), self.length_of(whole));
        self.poke(Ghost::Backing, &view, array);
        self.poke(Ghost::Start, &view, add(&start, &offset));
        self.poke(Ghost::Length, &view, subtract(&length, &offset));
        view
    }

    /// An object with nothing but these parts.
    fn record_of<const N: usize>(&mut self, label: &str, parts: [(Ghost, Term); N]) -> Term {
        let object = self.heap.allocate(&mut self.logic, label, Kind::Other);
        parts.into_iter().for_each(|(ghost, value)| self.poke(ghost, &object, value));
        object
    }
}
