//! The calls of both MPI APIs: each becomes an [`Event`] for the future, and changes memory as MPI would.

mod buffers;
mod collectives;
mod communicators;
mod facts;
mod faults;
mod point_to_point;
mod requests;

use portent_futures::{ActionKind, Assumption, AssumptionKind, Code, Datatype, ExprKind, ReduceOp};
use portent_java::{Expr, JavaType, MpiCall, Primitive};
use portent_mpi::{Answer, FINALIZED, MpiOp, Profile, RUNNING, Role};

use self::facts::Call;
pub use self::requests::Posted;
use super::Executor;
use super::perform::Event;
use crate::future::{Front, Seek};
use crate::heap::Kind;
use crate::location::{Ghost, element_of};
use crate::logic::terms::{self, Term, add, index, int, seq, subtract, yes};

impl<'p> Executor<'_, 'p> {
    pub(super) fn profile(&self) -> &'static Profile {
        Profile::of(self.library)
    }

    pub(super) fn mpi_call(&mut self, java: &'p MpiCall, expr: &'p Expr) -> Term {
        if java.is_only_inferred {
            return self.give_up(
                expr.span,
                format!(
                    "`{}` is not modelled in proofs; remove the contract, and Portent infers the method's future",
                    java.name
                ),
            );
        }
        let (call, span) = (&self.describe_call(java, expr), expr.span);
        self.check_conditions(&call.conditions(), span);
        match java.op {
            _ if self.is_dead() => int(0),
            MpiOp::Initialized | MpiOp::Finalized if !self.is_main() => self.logic.coin(),
            _ if let Some(answer) = call.answer() => self.answer(call, answer),
            MpiOp::Action(kind) => self.action(kind, call),
            MpiOp::Init => {
                self.state.phase = int(RUNNING);
                if matches!(expr.ty, JavaType::Array(_)) {
                    self.arguments(true)
                } else {
                    self.unknown("level", &expr.ty)
                }
            }
            MpiOp::ObjectWait => self.end_run(),
            MpiOp::StatusSource | MpiOp::ShiftSource => self.read(Ghost::Source, &call.receiver()),
            MpiOp::ShiftDest => self.read(Ghost::Dest, &call.receiver()),
            MpiOp::StatusTag => self.read(Ghost::Tag, &call.receiver()),
            MpiOp::StatusIndex => self.read(Ghost::Index, &call.receiver()),
            MpiOp::StatusCount => self.count_in(call),
            MpiOp::NewBuffer => self.new_buffer(&expr.ty, &call.term(Role::Count), false),
            MpiOp::Slice => self.view(call),
            MpiOp::NewDatatype => ExprKind::Datatype(Datatype::Derived).into(),
            MpiOp::NewOperation => ExprKind::Operation(ReduceOp::User).into(),
            MpiOp::FreeHandle => {
                let message = format!("{} is not used after this `free`", call.args[0].text);
                if call.profile.frees_handles {
                    self.record.assumptions.record(Assumption::new(AssumptionKind::ValidArguments, span, message));
                }
                int(0)
            }
            MpiOp::GraphCreate | MpiOp::SplitByNode => {
                self.give_up(span, format!("`{}` is not modelled in proofs", java.name))
            }
            MpiOp::Unmodelled => self.give_up(span, java.why_unmodelled()),
            _ if let Some(result) = self.communicator_call(call) => result,
            _ => {
                if let Some((buffer, written)) = call.written(Role::RecvBuffer) {
                    self.havoc_contents(buffer, &written.ty, span);
                }
                self.unknown(&format!("{}()", java.name), &expr.ty)
            }
        }
    }

    /// A term that the rules of MPI have built, in the form that the proof's own terms have.
    fn adopt(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| self.logic.resolve(terms::simple(part)))
    }

    fn answer(&mut self, call: &Call, answer: Answer) -> Term {
        match answer {
            Answer::Value(value) => self.adopt(&value),
            Answer::Group(members) => self.record_of("group", [(Ghost::Members, members)]),
            Answer::Array(items, length) => {
                self.array_of(element_of(call.result).flatten(), &length, self.adopt(&items))
            }
            Answer::Dims(dims) => {
                // Element by element, if the array is kept so.
                self.change(Some(Primitive::Int), &call.value(Role::Dims), |old| match terms::items(old) {
                    Some(items) => seq((0..items.len() as i64).map(|position| index(&dims, &int(position)))),
                    None => dims,
                });
                int(0)
            }
            Answer::Shift(source, dest) => {
                self.record_of("shift", [(Ghost::Source, self.adopt(&source)), (Ghost::Dest, self.adopt(&dest))])
            }
        }
    }

    fn action(&mut self, kind: ActionKind, call: &Call<'p>) -> Term {
        if !kind.makes_request() {
            self.note_blocking(call.span);
        }
        let event = call.event(kind);
        match kind {
            ActionKind::Send(..) | ActionKind::Recv(_) | ActionKind::SendRecv => self.exchange(event, call),
            ActionKind::Probe | ActionKind::Iprobe => self.probe(event, call),
            ActionKind::Wait(completion) | ActionKind::Test(completion) => self.complete(event, completion, call),
            ActionKind::Start | ActionKind::StartAll | ActionKind::Cancel | ActionKind::Free => {
                self.on_request(event, call)
            }
            ActionKind::Collective(collective, form) => self.collective(event, collective, form, call),
            ActionKind::Dup => {
                let grid = [Ghost::Dims, Ghost::Periods].map(|ghost| self.read(ghost, &call.receiver()));
                self.make_grid(event, call, grid, Some([call.rank(), call.size()]))
            }
            ActionKind::Split | ActionKind::Create => self.make_communicator(event, call, None),
            ActionKind::Finalize => self.finalize(call),
            ActionKind::Abort if call.profile.network.abort_returns => int(0),
            ActionKind::Abort => self.end_run(),
            _ => {
                self.perform_call(&event, call);
                self.unknown("buffer", call.result)
            }
        }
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
        let is_next = terms::any(is_next.map(|head| head.rest.condition()));
        self.cases(vec![(is_next, true), (yes(), false)], |this, is_named| {
            match is_named {
                true => this.perform_call(&Event::new(ActionKind::Finalize, call.span), call),
                false => this.require_done(&call.demand(Code::FutureUnfinished), "is called"),
            }
            int(0)
        });
        self.state.phase = int(FINALIZED);
        int(0)
    }

    /// `MPI.slice`
    fn view(&mut self, call: &Call) -> Term {
        let Some((whole, written)) = call.written(Role::Buffer) else { return self.unknown("slice", call.result) };
        let ((array, start), offset) = (self.backing(whole, &written.ty), call.term(Role::Offset));
        let (view, length) = (self.heap.allocate(&mut self.logic, "slice", Kind::View), self.length_of(whole));
        if matches!(written.ty, JavaType::Array(_)) {
            self.write(Ghost::IsOnHeap, &array, yes());
        }
        self.write(Ghost::Backing, &view, array);
        self.write(Ghost::Start, &view, add(&start, &offset));
        self.write(Ghost::Length, &view, subtract(&length, &offset));
        view
    }

    /// An object with nothing but these parts.
    fn record_of<const N: usize>(&mut self, label: &str, parts: [(Ghost, Term); N]) -> Term {
        let object = self.heap.allocate(&mut self.logic, label, Kind::Other);
        parts.into_iter().for_each(|(ghost, value)| self.write(ghost, &object, value));
        object
    }
}
