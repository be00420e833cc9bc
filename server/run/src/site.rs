//! A place in the compiled program at which it calls MPI or exits.

use portent_futures::{ActionKind, Collective, Form, Library, SendMode, Span};
use portent_java::{MpiSignature, mpi_operation, mpi_signatures};
use portent_mpi::{MpiOp, NetworkProfile, Returns, Role};

use crate::instrument::Invocation;
use crate::steering::{Row, Steering};
use crate::wire::Datum;

pub(crate) struct Site {
    pub invocation: Invocation,
    /// `None` for `System.exit`.
    pub op: Option<MpiOp>,
    /// Of its operands, the receiver first. There are none if the call is not modelled.
    pub roles: Vec<Role>,
    pub span: Span,
}

impl Site {
    /// `None` for a call that is not recorded, as it involves no other rank.
    pub fn of(invocation: &Invocation) -> Option<Site> {
        let site = |op, roles| Some(Site { invocation: invocation.clone(), op, roles, span: Span::NONE });
        if (&*invocation.owner, &*invocation.name) == ("java/lang/System", "exit") {
            return site(None, vec![Role::Other]);
        }
        let (op, row) = mpi_operation(invocation.owner.strip_prefix("mpi/")?, &invocation.name, invocation.arity)?;
        let receiver = (!invocation.is_static).then_some(Role::Receiver);
        let parameters = row.and_then(|row| row.parameters.as_deref()).unwrap_or_default();
        let roles = receiver.into_iter().chain(parameters.iter().copied()).collect();
        match op {
            _ if op.communicates() && row.is_none_or(|row| row.is_only_inferred) => {
                site(Some(MpiOp::Unmodelled), Vec::new())
            }
            _ if op.communicates() || op == MpiOp::Action(ActionKind::Abort) => site(Some(op), roles),
            _ => None,
        }
    }

    /// The action that stands for the call in a future.
    pub fn kind(&self) -> Option<ActionKind> {
        match self.op? {
            MpiOp::Action(kind) => Some(kind),
            MpiOp::CartCreate | MpiOp::GraphCreate => Some(ActionKind::Create),
            op => op.makes_topology().then_some(ActionKind::Split),
        }
    }

    pub fn position_of(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|own| *own == role)
    }

    pub fn ends_the_job(&self, library: Library) -> bool {
        self.op.is_none() || self.kind() == Some(ActionKind::Abort) && !NetworkProfile::of(library).abort_returns
    }

    /// The fields of `java/Site.java`.
    pub fn setup(&self, library: Library, steering: &Steering) -> Datum {
        let name_of = |is_wanted: &dyn Fn(&MpiSignature) -> bool| {
            let found = mpi_signatures().iter().find(|own| own.library == Some(library) && is_wanted(own));
            found.map(|own| Datum::text(&own.name))
        };
        let named = |kind| name_of(&|own| own.op == MpiOp::Action(kind));
        let own_name = || Datum::text(&self.invocation.name);
        let (mut method, mut buffering, mut barrier) = (None, None, None);
        match self.kind() {
            // Only a status tells whose message a wildcard took.
            Some(ActionKind::Wait(_) | ActionKind::Test(_)) => {
                method = name_of(&|own| {
                    Some(own.op) == self.op && matches!(own.returns, Returns::Status | Returns::Statuses)
                });
            }
            // Such a library's immediate send has copied its data when it returns, just as a buffered one would have.
            Some(ActionKind::Send(SendMode::Standard, Form::Blocking))
                if NetworkProfile::of(library).copies_and_blocks =>
            {
                buffering = named(ActionKind::Send(SendMode::Standard, Form::Immediate));
            }
            Some(ActionKind::Send(SendMode::Standard, form)) if steering.blocks_sends => {
                (method, buffering) = (named(ActionKind::Send(SendMode::Synchronous, form)), Some(own_name()));
            }
            Some(ActionKind::Collective(own, Form::Blocking))
                if steering.synchronises && own != Collective::Barrier =>
            {
                barrier = named(ActionKind::Collective(Collective::Barrier, Form::Blocking));
            }
            _ => {}
        }
        let kind = match self.kind() {
            _ if self.ends_the_job(library) => "EXIT",
            Some(ActionKind::Test(_) | ActionKind::Iprobe) => "POLL",
            _ if self.op == Some(MpiOp::Init) => "INIT",
            _ => "PLAIN",
        };
        let is_recorded = |role: &Role| !role.is_buffer() && (*role != Role::Other || kind == "EXIT");
        let recorded = (0..).zip(&self.roles).filter(|(_, role)| is_recorded(role));
        let or_none = |position: Option<usize>| Datum::Number(position.map_or(-1, |own| own as i32));
        Datum::list([
            Datum::text(&self.invocation.owner.replace('/', ".")),
            Datum::text(&self.invocation.descriptor),
            method.unwrap_or_else(own_name),
            buffering.unwrap_or_default(),
            Datum::text(kind),
            Datum::list(recorded.map(|(position, _)| Datum::Number(position))),
            or_none(self.kind().and_then(Row::of_action).map(|row| row as usize)),
            or_none(self.position_of(Role::Source)),
            barrier.unwrap_or_default(),
        ])
    }
}
