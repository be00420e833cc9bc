//! One recorded MPI call.

use std::sync::Arc;

use portent_futures::eval::Environment;
use portent_futures::terms::{Term, datatype, int, no, seq};
use portent_futures::{ActionKind, Callers, Datatype, ExprKind, Form, ReduceOp, Slot, Value};
use portent_mpi::{Argument, Detail, MpiOp, Profile, RUNNING, Role};

use crate::site::Site;
use crate::wire::Datum;

#[derive(Clone)]
pub(crate) struct Call {
    /// Its position among all the calls of its rank. It also names the request that the call makes.
    pub serial: u64,
    pub kind: ActionKind,
    /// For the start of a persistent request, this and the operands are those of the call that made the request.
    pub site: Arc<Site>,
    pub operands: Box<[Datum]>,
    pub callers: Callers,
    /// A [`Value::Comm`], whose id is the same on all its members. [`Value::NoComm`] if it is called on none.
    pub comm: Value,
    /// The requests that it is given, with `None` for one that is not active.
    pub requests: Vec<Option<u64>>,
    pub has_returned: bool,
    /// It threw, so it counts as returned, and never completes.
    pub has_failed: bool,
    /// It has returned, and so has the wait for its request, if it makes one.
    pub is_complete: bool,
    /// The message that it received or found.
    pub envelope: Option<Envelope>,
    /// The positions of the requests that it completed.
    pub completed: Vec<usize>,
    /// The communicator that it made, if its rank is a member.
    pub made: Option<Value>,
}

#[derive(Clone, Copy)]
pub(crate) struct Envelope {
    /// A rank of the call's communicator.
    pub source: i32,
    pub tag: i32,
}

impl Call {
    pub fn operand(&self, role: Role) -> Option<&Datum> {
        self.operands.get(self.site.position_of(role)?)
    }

    pub fn number(&self, role: Role) -> Option<i32> {
        self.operand(role)?.number()
    }

    /// The id of its communicator, and the world ranks of the members.
    pub fn communicator(&self) -> Option<(u32, &[u32])> {
        if let Value::Comm(comm) = &self.comm { Some((comm.id, &comm.members)) } else { None }
    }

    pub fn world_rank(&self, peer: i32) -> Option<u32> {
        self.communicator()?.1.get(usize::try_from(peer).ok()?).copied()
    }

    pub fn receives(&self) -> bool {
        matches!(self.kind, ActionKind::Recv(_) | ActionKind::SendRecv)
    }

    pub fn probes(&self) -> bool {
        matches!(self.kind, ActionKind::Probe | ActionKind::Iprobe)
    }

    /// Whether later calls rely on what it did, however long ago it was.
    pub fn is_lasting(&self) -> bool {
        use ActionKind::{Attach, Create, Detach, Dup, Finalize, Split};
        matches!(self.kind, Dup | Split | Create | Attach | Detach | Finalize)
    }

    pub fn is_persistent(&self) -> bool {
        matches!(self.kind, ActionKind::Send(_, Form::Persistent) | ActionKind::Recv(Form::Persistent))
    }

    /// The arguments of its action, by the same rules that give those of an inferred one.
    pub fn inputs(&self, rank: u32, size: u32, profile: &'static Profile) -> Vec<(Slot, Value)> {
        let op = self.site.op.unwrap_or(MpiOp::Local);
        let mut call = portent_mpi::Call::new(op, &self.site.invocation.name, profile, int(RUNNING));
        for (&role, operand) in self.site.roles.iter().zip(&self.operands) {
            let (term, detail) = match role {
                Role::Receiver if self.communicator().is_some() => {
                    (Term::var("comm"), Detail::Communicator { is_freed: no(), may_be_left_out: false })
                }
                _ => (term_of(role, operand), Detail::None),
            };
            call.args.push(Argument { role, text: String::new(), term, detail });
        }
        let environment = Environment {
            variables: vec![("comm".into(), self.comm.clone())],
            ..Environment::at(rank.into(), size.into())
        };
        call.inputs().into_iter().filter_map(|(slot, term)| Some((slot, environment.evaluate(&term).ok()?))).collect()
    }
}

fn term_of(role: Role, operand: &Datum) -> Term {
    match operand {
        _ if role.is_datatype() => datatype(Datatype::from_name(operand.as_text()).unwrap_or(Datatype::Derived)),
        _ if role == Role::Op => {
            ExprKind::Operation(ReduceOp::from_name(operand.as_text()).unwrap_or(ReduceOp::User)).into()
        }
        Datum::Number(number) => int((*number).into()),
        Datum::List(items) => seq(items.iter().map(|item| term_of(role, item))),
        _ => Term::var("unrecorded"),
    }
}
