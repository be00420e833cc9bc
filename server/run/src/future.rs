//! A recording as a future, which the explorer can check like any other.
//!
//! Where the network could have given a rank another result than it did, nothing is known of how the rank would go on.
//! The future then has `stop`, which ends the run and owes nothing. So does a rank whose last call has not returned.

use std::collections::BTreeMap;
use std::sync::Arc;

use portent_explore::{Gravity, Options};
use portent_futures::terms::{Term, equal, int, seq};
use portent_futures::{
    Action, ActionKind, Arg, Communicator, Completion, Datatype, Definitions, ExprKind, Form, Ident, Model, Name,
    Network, Parameter, Process, ProcessDefinition, ProcessKind, SendMode, Slot, Span, Type, Value,
};
use portent_mpi::Profile;

use crate::call::Call;
use crate::recording::{Kept, Lane, Recording};
use crate::settlement::Settlement;

/// Short processes keep the explorer's frames small.
const STEPS_PER_PROCESS: usize = 32;

/// What a future is written for.
#[derive(Clone, Copy)]
enum Purpose<'a> {
    /// To try the run on every network. The wildcards at these places may match any sender.
    Checking(&'a [Span]),
    /// To see whether a blocked rank can go on. A call that has returned no longer waits.
    Waiting,
}

impl Recording {
    /// The run under every buffering. The wildcards at `free` may match another sender, and the run goes on as recorded.
    /// `last` is what one rank does after its calls.
    pub fn future(&self, name: Ident, free: &[Span], last: Option<(u32, Process)>) -> Model {
        self.written(name, Purpose::Checking(free), last)
    }

    /// Only the calls that still wait, or that others wait for, on a network that buffers nothing further.
    pub fn waiting_future(&self, name: Ident) -> Model {
        self.unsettled_future(&self.settlement(), name)
    }

    fn unsettled_future(&self, settlement: &Settlement, name: Ident) -> Model {
        let model = self.part(settlement, false).written(name, Purpose::Waiting, None);
        Model { network: Network::Synchronous, ..model }
    }

    /// Whether no call that is blocked can return.
    pub(crate) fn is_stuck(&self) -> bool {
        let settlement = self.settlement();
        let compiled = portent_explore::compile(&self.unsettled_future(&settlement, Ident::default()));
        let faults = portent_explore::explore(&compiled, self.size(), &Options::default()).faults;
        faults.iter().any(|fault| fault.gravity == Gravity::Hang) && !settlement.has_stranger
    }

    fn written(&self, name: Ident, purpose: Purpose, last: Option<(u32, Process)>) -> Model {
        let (mut definitions, mut starts) = (Definitions::default(), Vec::new());
        for (lane, rank) in self.ranks.iter().zip(0..) {
            let mut writer = Writer { recording: self, lane, rank, purpose, steps: Vec::new() };
            writer.write(last.as_ref().filter(|(own, _)| *own == rank).map(|(_, last)| last), last.is_some());
            starts.push(define(rank, &writer.steps, &mut definitions));
        }
        let mut run = Process::skip();
        for (rank, start) in starts.into_iter().enumerate().rev() {
            let condition = equal(&ExprKind::Rank.into(), &int(rank as i64));
            run = ProcessKind::Condition { condition, then: start, otherwise: Some(run) }.into();
        }
        Model { library: self.library, ..Model::new(name, Arc::new(definitions), run) }
    }
}

/// Declares a chain of processes that hand on the requests and communicators still in use, and gives the first call.
fn define(rank: u32, steps: &[Vec<Process>], definitions: &mut Definitions) -> Process {
    let (mut next, mut live) = (Process::skip(), BTreeMap::<Name, Type>::new());
    for (number, chunk) in steps.chunks(STEPS_PER_PROCESS).enumerate().rev() {
        let items: Vec<Process> = chunk.iter().flatten().cloned().collect();
        for item in items.iter().rev() {
            item.binders().for_each(|binder| _ = live.remove(&binder.name));
            item.walk(&mut |part| {
                for (slot, value) in part.as_action().into_iter().flat_map(|action| &action.args) {
                    let ty = if *slot == Slot::Comm { Type::Comm } else { Type::Request };
                    let used = value.as_value().into_iter().flat_map(Term::free_variables);
                    live.extend(
                        used.filter(|name| !item.any(&mut |own| binds(own, name))).map(|name| (name, ty.clone())),
                    );
                }
            });
        }
        let name = ident(format!("Rank{rank}_{number}"));
        let body = ProcessKind::Sequence(items.into_iter().chain([next]).collect()).into();
        let parameters =
            live.iter().map(|(name, ty)| Parameter { name: ident(name.clone()), ty: ty.clone() }).collect();
        next = ProcessKind::Call(name.clone(), live.keys().map(|name| Term::var(name.clone())).collect()).into();
        definitions
            .processes
            .insert(name.name.clone(), Arc::new(ProcessDefinition { name, parameters, body, span: Span::NONE }));
    }
    next
}

fn binds(process: &Process, name: &Name) -> bool {
    process.binders().any(|binder| binder.name == *name)
}

struct Writer<'a> {
    recording: &'a Recording,
    lane: &'a Lane,
    rank: u32,
    purpose: Purpose<'a>,
    /// For each call, its actions with their guards.
    steps: Vec<Vec<Process>>,
}

impl Writer<'_> {
    /// If some rank has a `last` step, the others must not stop the run before it gets there.
    fn write(&mut self, last: Option<&Process>, some_has_last: bool) {
        let (returned, blocked): (Vec<_>, Vec<_>) = self.lane.calls.iter().partition(|kept| kept.call.has_returned);
        self.steps = returned.into_iter().map(|kept| self.step(kept)).collect();
        let end: Process = match last {
            Some(last) => last.clone(),
            None if self.lane.has_ended && blocked.is_empty() => Process::skip(),
            None if some_has_last => {
                ProcessKind::Condition { condition: Term::bool(false), then: Process::skip(), otherwise: None }.into()
            }
            None => ProcessKind::Stop.into(),
        };
        let thread = |kept| ProcessKind::Sequence([self.step(kept), vec![end.clone()]].concat()).into();
        let mut threads: Vec<Process> = blocked.into_iter().map(thread).collect();
        let end = if threads.len() > 1 { ProcessKind::Parallel(threads).into() } else { threads.pop().unwrap_or(end) };
        self.steps.push(vec![end]);
    }

    fn step(&self, kept: &Kept) -> Vec<Process> {
        use ActionKind::*;
        let (call, is_waiting) = (&kept.call, matches!(self.purpose, Purpose::Waiting));
        let kind = match (call.kind, kept.halves) {
            (Wait(_) | Test(_) | Free, _) if is_waiting && call.has_returned => return Vec::new(),
            (Wait(_) | Test(_) | Free, _) => return self.completions(call),
            (Recv(_), _) if call.is_complete && call.envelope.is_none() && !self.names_nobody(call) => {
                return Vec::new();
            }
            (SendRecv, [true, false]) => Send(SendMode::Standard, Form::Blocking),
            (SendRecv, [false, true]) => Recv(Form::Blocking),
            (kind, _) => kind,
        };
        let kind = match kind {
            Send(mode, _) if is_waiting && call.has_returned && mode != SendMode::Buffered => {
                Send(mode, Form::Immediate)
            }
            Collective(collective, _) if is_waiting => Collective(collective, Form::Immediate),
            // Any split into the same groups will do for a topology.
            Create if call.site.op != Some(portent_mpi::MpiOp::Action(Create)) => Split,
            kind => kind,
        };
        let mut action = self.action(call, kind);
        if kind.makes_request() {
            action = action.with(Slot::Request, Arg::Bind(request(call.serial)));
        }
        if let Some(Value::Comm(made)) = &call.made {
            action = action.with(Slot::Result, Arg::Bind(ident(format!("comm{}", made.id))));
        }
        if kind.makes_request() {
            let wait = Action::new(Wait(Completion::One))
                .with(Slot::Request, Arg::Value(Term::var(request(call.serial).name)));
            let waits = (!call.has_returned && !call.kind.makes_request()).then(|| placed(call, wait));
            return [placed(call, action)].into_iter().chain(waits).collect();
        }
        let found = (kind == Iprobe).then(|| (Slot::Flag, Term::bool(true)));
        let sender = self.fixed_source(call).filter(|_| kept.halves[1]);
        guarded(call, action, found.into_iter().chain(sender).collect())
    }

    fn names_nobody(&self, call: &Call) -> bool {
        call.number(portent_mpi::Role::Source).map(i64::from) == self.recording.network().null_peer()
    }

    fn action(&self, call: &Call, kind: ActionKind) -> Action {
        let (size, signature) = (self.recording.size(), kind.signature());
        let inputs = call.inputs(self.rank, size, Profile::of(self.recording.library));
        // The layout of a derived datatype is not recorded, so its count says nothing.
        let has_layouts = inputs.iter().all(|(_, value)| *value != Value::Datatype(Datatype::Derived));
        let mut action = Action::new(kind);
        for (slot, value) in inputs.into_iter().filter(|(slot, _)| signature.slots().any(|own| own == *slot)) {
            let arg = match (slot, value) {
                (Slot::Comm, Value::Comm(comm)) if comm.id > Communicator::SELF => {
                    Some(Term::var(format!("comm{}", comm.id)))
                }
                (Slot::Comm, Value::Comm(comm)) if comm.id == Communicator::WORLD => None,
                (Slot::Source | Slot::RecvTag, Value::Int(number)) if self.recording.is_any(number as i32) => {
                    action.args.push((slot, Arg::Any));
                    None
                }
                (Slot::Type | Slot::Count | Slot::Counts | Slot::RecvType | Slot::RecvCount | Slot::RecvCounts, _)
                    if !has_layouts =>
                {
                    None
                }
                (_, value) => value.to_expr(),
            };
            action.args.extend(arg.map(|arg| (slot, Arg::Value(arg))));
        }
        if kind == ActionKind::Split && call.site.op != Some(portent_mpi::MpiOp::Action(kind)) {
            let members = if let Some(Value::Comm(made)) = &call.made { &made.members[..] } else { &[] };
            let color = members.first().map_or(size, |&first| first);
            let key = members.iter().position(|&member| member == self.rank).unwrap_or(self.rank as usize);
            action =
                action.with(Slot::Color, Arg::Value(int(color.into()))).with(Slot::Key, Arg::Value(int(key as i64)));
        }
        action
    }

    /// The sender that a wildcard must match for the run to go on as recorded.
    fn fixed_source(&self, receive: &Call) -> Option<(Slot, Term)> {
        let is_free = matches!(self.purpose, Purpose::Checking(free) if free.contains(&receive.site.span));
        let envelope = receive.envelope.filter(|_| self.recording.is_wildcard(receive) && !is_free)?;
        Some((Slot::From, int(envelope.source.into())))
    }

    /// The actions of a wait, a test or a `free`.
    fn completions(&self, call: &Call) -> Vec<Process> {
        use ActionKind::{Free, Test, Wait};
        use Completion::{All, Any, One};
        let made_by = |position: usize| self.lane.find(call.requests[position]?);
        let name = |made: &Call| Term::var(request(made.serial).name);
        let one = |kind, made: &Call| Action::new(kind).with(Slot::Request, Arg::Value(name(made)));
        let many = |kind, made: &[&Call]| {
            Action::new(kind).with(Slot::Requests, Arg::Value(seq(made.iter().map(|own| name(own)))))
        };
        let is_written =
            |made: &&Call| !made.receives() || !made.is_complete || made.envelope.is_some() || self.names_nobody(made);
        let mut active: Vec<&Call> = (0..call.requests.len()).filter_map(made_by).filter(is_written).collect();
        let completed: Vec<&Call> = call.completed.iter().copied().filter_map(made_by).filter(is_written).collect();
        let has_fixed_source = completed.iter().any(|made| self.fixed_source(made).is_some());
        match call.kind {
            Wait(One) if !call.has_returned => {
                return active.iter().map(|made| placed(call, one(call.kind, made))).collect();
            }
            Wait(_) if !call.has_returned || call.kind == Wait(All) && !has_fixed_source => {
                return vec![placed(call, many(call.kind, &active))];
            }
            _ => {}
        }
        let mut steps = Vec::new();
        for made in completed {
            let (action, result) = match call.kind {
                Free => (one(Free, made), None),
                Test(_) => (one(Test(One), made), Some((Slot::Flag, Term::bool(true)))),
                Wait(Any | Completion::Some) => {
                    let position = active.iter().position(|own| own.serial == made.serial).unwrap_or(0);
                    let action = many(Wait(Any), &active);
                    active.retain(|own| own.serial != made.serial);
                    (action, Some((Slot::Index, int(position as i64))))
                }
                _ => (one(Wait(One), made), None),
            };
            let sender = self.fixed_source(made).filter(|_| call.kind != Free);
            steps.extend(guarded(call, action, result.into_iter().chain(sender).collect()));
        }
        steps
    }
}

/// The action, and then `stop` unless it had the results that were recorded.
fn guarded(call: &Call, mut action: Action, results: Vec<(Slot, Term)>) -> Vec<Process> {
    let mut guards = Vec::new();
    for (slot, recorded) in results {
        action = action.with(slot, Arg::Bind(ident(slot.name())));
        let (condition, otherwise) = (
            Term::binary(portent_futures::BinaryOp::Equal, Term::var(slot.name()), recorded),
            Some(ProcessKind::Stop.into()),
        );
        guards.push(ProcessKind::Condition { condition, then: Process::skip(), otherwise }.into());
    }
    [placed(call, action)].into_iter().chain(guards).collect()
}

fn placed(call: &Call, mut action: Action) -> Process {
    action.calls = vec![call.site.span];
    Process { callers: call.callers.clone(), ..Process::new(ProcessKind::Action(action), call.site.span) }
}

fn request(serial: u64) -> Ident {
    ident(format!("request{serial}"))
}

fn ident(name: impl Into<Name>) -> Ident {
    Ident { name: name.into(), span: Span::NONE }
}
