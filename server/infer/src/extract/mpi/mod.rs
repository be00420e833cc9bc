//! MPI calls: each becomes an action, with the checks that one rank can make alone.

mod buffers;
mod collectives;
mod communicators;
mod datatypes;
mod grids;
mod lifecycle;
mod point_to_point;
mod requests;
mod serialisation;

use portent_futures::{Action, ActionKind, Arg, Code, ExprKind, Ident, Library, ReduceOp, Slot, Span, Type};
use portent_java::{JavaType, MpiCall};

pub(super) use self::buffers::Access;
pub(super) use self::lifecycle::Lifecycle;
use super::Extractor;
use super::heap::Kind;
use super::library::container_kind;
use super::terms::{Term, datatype, int, seq};
use super::value::Value;
use portent_mpi::{MpiConstant, MpiOp, Profile, Returns, Role};
use portent_slice::skeleton::{Communicate, StmtKind, Var};

/// An MPI call with its arguments evaluated.
struct Call<'c> {
    name: &'c str,
    returns: Returns,
    result: &'c JavaType,
    args: Vec<Argument<'c>>,
}

struct Argument<'c> {
    role: Role,
    value: Value,
    ty: &'c JavaType,
    span: Span,
}

impl<'c> Call<'c> {
    /// The first argument that has one of the roles.
    fn find(&self, roles: &[Role]) -> Option<&Argument<'c>> {
        roles.iter().find_map(|role| self.args.iter().find(|arg| arg.role == *role))
    }

    fn value(&self, role: Role) -> Value {
        self.find(&[role]).map_or_else(Value::nothing, |arg| arg.value.clone())
    }

    fn term(&self, role: Role) -> Term {
        self.value(role).term
    }
}

/// An action that is being put together.
struct Draft(Communicate);

impl Draft {
    fn new(kind: ActionKind) -> Draft {
        Draft(Communicate { action: Action::new(kind), sends: None, receives: None })
    }

    /// An action on the communicator that the call is made on.
    fn on(kind: ActionKind, call: &Call) -> Draft {
        let mut draft = Draft::new(kind);
        draft.give(Slot::Comm, call.term(Role::Receiver));
        draft
    }

    fn give(&mut self, slot: Slot, value: Term) {
        self.0.action.args.push((slot, Arg::Value(value)));
    }
}

impl<'a> Extractor<'a> {
    pub(super) fn profile(&self) -> &'static Profile {
        Profile::of(self.library)
    }

    pub(super) fn mpi_call(&mut self, java: &'a MpiCall, result: &JavaType) -> Value {
        let values = self.operands(java.args.iter().map(|(_, arg)| arg));
        let mut args = Vec::new();
        for ((role, arg), value) in java.args.iter().zip(values) {
            let value = match role {
                Role::SendBuffer | Role::RecvBuffer | Role::Buffer | Role::Other => value,
                _ if arg.ty == JavaType::Unknown
                    && self.candidates(&value, |own| own.kind != Kind::Sealed).is_empty() =>
                {
                    Value::plain(self.image_of(&value))
                }
                _ => value,
            };
            args.push(Argument { role: *role, value: self.keep_value(value), ty: &arg.ty, span: arg.span });
        }
        let call = Call { name: &java.name, returns: java.returns, result, args };
        if matches!(java.op, MpiOp::Rank | MpiOp::Size)
            || java.op.makes_topology()
            || matches!(java.op, MpiOp::Action(kind) if kind != ActionKind::Finalize)
        {
            self.check_running(&call);
            self.check_not_freed(&call);
        }
        match java.op {
            MpiOp::Action(kind) => self.action(kind, &call),
            MpiOp::Init => self.init(),
            MpiOp::Initialized | MpiOp::Finalized => self.lifecycle_query(java.op),
            MpiOp::ObjectWait => {
                let right = if self.library == Library::OpenMpi { "waitFor()" } else { "Wait()" };
                let message =
                    format!("`wait()` is `Object`'s method, and throws here; to complete the request, call `{right}`");
                self.fail_if(Term::bool(true), Code::Lifecycle, message, &[]);
                Value::nothing()
            }
            MpiOp::StatusSource | MpiOp::StatusTag | MpiOp::StatusIndex | MpiOp::StatusCount => {
                self.status_part(java.op, &call)
            }
            MpiOp::NewBuffer => match container_kind(result) {
                Some(Kind::Buffer(element)) => self.new_buffer(element, &call.term(Role::Count)),
                _ => self.untracked_value(result, None),
            },
            MpiOp::Slice => self.view(&call),
            MpiOp::NewDatatype => self.new_datatype(&call),
            MpiOp::CommitDatatype | MpiOp::FreeDatatype => {
                self.set_committed(&call.value(Role::Receiver), java.op == MpiOp::CommitDatatype);
                Value::nothing()
            }
            MpiOp::Pack | MpiOp::Unpack | MpiOp::PackSize => self.packing(java.op, &call),
            MpiOp::FreeCommunicator => {
                self.check_not_freed(&call);
                self.note_freed(call.term(Role::Receiver));
                Value::nothing()
            }
            MpiOp::SplitByNode => self.split_by_node(&call),
            MpiOp::NewOperation => Value::plain(ExprKind::Operation(ReduceOp::User).into()),
            MpiOp::Local => {
                self.forget_elements(&call.value(Role::RecvBuffer), None);
                let is_shared = call.name.to_lowercase().contains("size");
                self.untracked_value(
                    result,
                    is_shared.then(|| call.args.iter().map(|arg| arg.value.term.clone()).collect()),
                )
            }
            MpiOp::Unmodelled => {
                self.unknown(java.why_unmodelled());
                self.untracked_value(result, None)
            }
            op => self.grid_call(op, &call).unwrap_or_else(|| self.group_call(op, &call)),
        }
    }

    fn action(&mut self, kind: ActionKind, call: &Call) -> Value {
        match kind {
            ActionKind::Send(_, form) => self.send(kind, form, call),
            ActionKind::Recv(form) => self.receive(form, call),
            ActionKind::SendRecv => self.exchange(call),
            ActionKind::Probe | ActionKind::Iprobe => self.probe(kind, call),
            ActionKind::Wait(completion) | ActionKind::Test(completion) => self.complete(kind, completion, call),
            ActionKind::Start | ActionKind::StartAll | ActionKind::Cancel | ActionKind::Free => {
                self.on_request(kind, call)
            }
            ActionKind::Collective(collective, form) => self.collective(collective, form, call),
            ActionKind::Dup | ActionKind::Split | ActionKind::Create => self.new_communicator(kind, call),
            ActionKind::Finalize => self.finalize(),
            _ => {
                let mut draft = Draft::new(kind);
                if kind == ActionKind::Attach {
                    draft.give(Slot::Bytes, self.length_of(&call.value(Role::Buffer)));
                }
                self.perform(draft);
                self.untracked_value(call.result, None)
            }
        }
    }

    pub(super) fn mpi_constant(&mut self, constant: MpiConstant, ty: &JavaType) -> Value {
        let library = if self.library == Library::Standard { Library::Mpj } else { self.library };
        Value::plain(match constant {
            MpiConstant::AnySource | MpiConstant::AnyTag => int(library.wildcard().unwrap_or_default()),
            MpiConstant::ProcNull => int(library.proc_null().unwrap_or_default()),
            MpiConstant::Undefined => int(library.undefined()),
            MpiConstant::BsendOverhead => int(if library == Library::OpenMpi { 128 } else { 0 }),
            MpiConstant::CommWorld => self.world(),
            MpiConstant::CommSelf => ExprKind::CommSelf.into(),
            MpiConstant::CommNull => ExprKind::NoComm.into(),
            MpiConstant::RequestNull => ExprKind::NoRequest.into(),
            MpiConstant::GroupEmpty => seq([]),
            MpiConstant::Datatype(own) => datatype(own),
            MpiConstant::Pair(element) => return self.pair_datatype(element),
            MpiConstant::Operation(op) => ExprKind::Operation(op).into(),
            MpiConstant::Other => return self.untracked_value(ty, Some(Vec::new())),
        })
    }

    /// Makes the action bind a new variable.
    fn bind_slot(&mut self, draft: &mut Draft, slot: Slot, name: &str, ty: Type) -> Term {
        let variable = self.variable(name, ty);
        draft.0.action.args.push((slot, Arg::Bind(Ident { name: variable.name(), span: self.span })));
        variable.expr()
    }

    /// Makes the action keep the data that it receives.
    fn bind_data(&mut self, draft: &mut Draft, ty: Type) -> Var {
        *draft.0.receives.insert(self.variable("received", super::value::seq_of(ty)))
    }

    fn perform(&mut self, mut draft: Draft) {
        use ActionKind::{Abort, Finalize, Reads, Renews, Writes};
        self.lifecycle.has_communicated |= !matches!(draft.0.action.kind, Abort | Finalize | Reads | Writes | Renews);
        draft.0.action.calls.push(self.span);
        self.emit(StmtKind::Communicate(Box::new(draft.0)));
    }
}
