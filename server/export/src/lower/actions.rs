//! Messages and requests, and what every action binds and claims.

use std::collections::BTreeMap;

use portent_futures::terms::{all, any, at_most, builtin, conditional, equal, int, not, within};
use portent_futures::{
    Action, ActionKind, Arg, Builtin, Code, Collective, Completion, Datatype, Expr, ExprKind, Form, Network, SendMode,
    Slot, Span, simplify_node,
};

use super::tracking::Trust;
use super::{Binding, Lowered, Lowering, refuse, select};
use crate::program::{ANY, Buffering, Fault, NOBODY, NONE_ACTIVE, NOT_YET, OWN, Sort, Step, Transfer, UNTRACKED};

/// What the call puts in each slot, as a binding for a binder or claim there.
pub(super) type Results = BTreeMap<Slot, Binding>;

/// The slots that the source, tag, value and length of an arrival fill.
const ARRIVAL: [&[Slot]; 4] =
    [&[Slot::Source, Slot::From], &[Slot::RecvTag, Slot::Tagged], &[Slot::RecvValue, Slot::Result], &[Slot::Length]];

impl Lowering<'_> {
    /// Leaves its binders in scope.
    pub fn action(&mut self, action: &Action, span: Span) -> Lowered<()> {
        let outer = self.frame.scope.len();
        let results = match action.kind {
            kind if action.is_only_searched() => return refuse(span, format!("this `{}`", kind.name())),
            ActionKind::Reads | ActionKind::Writes | ActionKind::Renews => {
                self.unchecked.insert("buffer-in-use");
                return Ok(());
            }
            ActionKind::Collective(Collective::Bcast, Form::Blocking)
                if self.model.fanout && action.value(Slot::Tag).is_some() =>
            {
                self.fanout(action)?
            }
            ActionKind::Collective(_, Form::Blocking)
            | ActionKind::Finalize
            | ActionKind::Dup
            | ActionKind::Split
            | ActionKind::Create => self.collective(action)?,
            ActionKind::Wait(completion) | ActionKind::Test(completion) => self.completion(action, completion, span)?,
            ActionKind::Abort => {
                self.frame.block.extend((!self.profile.abort_returns).then_some(Step::Stop));
                Results::new()
            }
            ActionKind::Returns => Results::new(),
            _ => self.transfers(action, span)?,
        };
        self.observe_action(action, &results)?;
        let result = |slot: Slot| {
            let what = || format!("the `{}` that `{}` gives", action.kind.signature().label(slot), action.kind.name());
            results.get(&slot).cloned().unwrap_or_else(|| Binding::Refused(what()))
        };
        self.frame.scope.extend(action.binders().map(|(slot, name)| (name.name.clone(), result(slot))));
        for (slot, claimed) in action.args.iter().filter_map(|(slot, arg)| Some((*slot, arg.as_value()?))) {
            // A broadcast's value is the root's to give, and so does not see the action's binders.
            if slot.is_output() {
                self.claim(claimed, result(slot))?;
            } else if matches!(slot, Slot::Value | Slot::Data) && is_claimed_broadcast(action) {
                let binders = self.frame.scope.split_off(outer);
                self.claim(claimed, result(slot))?;
                self.frame.scope.extend(binders);
            }
        }
        Ok(())
    }

    fn claim(&mut self, claimed: &Expr, result: Binding) -> Lowered<()> {
        let (got, sort) = match result {
            Binding::Value(got, sort) => (got, sort),
            Binding::Refused(what) => return refuse(claimed.span, format!("a claim about {what}")),
            Binding::PerRank(_) => return Ok(()),
        };
        let claimed = if sort == Sort::Int { self.carried(claimed)?.0 } else { self.inspected(claimed, sort)? };
        self.emit(Step::Check(equal(&got, &claimed), Fault::Finding(Code::PayloadMismatch)));
        Ok(())
    }

    fn transfers(&mut self, action: &Action, span: Span) -> Lowered<Results> {
        let (sends, receives) = match action.kind {
            ActionKind::Send(mode, Form::Blocking | Form::Immediate) => (Some(mode), false),
            ActionKind::Recv(Form::Blocking | Form::Immediate) | ActionKind::Probe | ActionKind::Iprobe => (None, true),
            ActionKind::SendRecv => (Some(SendMode::Standard), true),
            other => return refuse(span, format!("`{}`", other.name())),
        };
        let (comm, mut results) = (self.comm(action)?, Results::new());
        let handle = if action.kind.makes_request() { self.open(action)? } else { Expr::var(OWN) };
        if receives {
            let (peer, tag) = (self.peer(action, Slot::Source, &comm)?, self.tag(action, Slot::RecvTag)?);
            let [datatype, count] = self.shape(action, [Slot::RecvType, Slot::RecvCount])?;
            let transfer =
                Transfer { handle: handle.clone(), comm: comm.clone(), peer, tag, value: int(0), datatype, count };
            self.emit(Step::Post { transfer, peeks: matches!(action.kind, ActionKind::Probe | ActionKind::Iprobe) });
        }
        if let Some(mode) = sends {
            let buffering = match mode {
                SendMode::Standard => self.buffering(),
                SendMode::Synchronous => Buffering::Never,
                SendMode::Buffered if !self.profile.is_java => Buffering::Always,
                _ => return refuse(span, format!("`{}`", action.kind.name())),
            };
            let peer = self.peer(action, Slot::Dest, &comm)?;
            let transfer = self.message(action, handle.clone(), comm, peer)?;
            self.emit(Step::Send(transfer, buffering));
        }
        if action.kind.makes_request() {
            return Ok(Results::from([(Slot::Request, Binding::Value(handle, Sort::Int))]));
        }
        if action.kind == ActionKind::Iprobe {
            let found = self.poll(vec![handle.clone()], false);
            results.insert(Slot::Flag, Binding::Value(not(&equal(&found, &Expr::var(NOT_YET))), Sort::Boolean));
            self.emit(Step::Withdraw);
        }
        results.extend(self.wait(action, handle));
        Ok(results)
    }

    /// The root sends to all the others at once, and for them it is a receive.
    fn fanout(&mut self, action: &Action) -> Lowered<Results> {
        let comm = self.comm(action)?;
        let root = self.peer(action, Slot::Root, &comm)?;
        let transfer = self.message(action, Expr::var(OWN), comm.clone(), root.clone())?;
        let (is_root, own_value) = (equal(&root, &own_rank(&comm)), transfer.value.clone());
        let gives = vec![Step::Fanout(transfer.clone(), self.buffering())];
        self.emit(Step::If(is_root.clone(), gives, vec![Step::Post { transfer, peeks: false }]));
        let arrived = self.variable("heard", Sort::Int, self.learnt.payloads);
        self.emit(Step::Wait { handle: Expr::var(OWN), arrival: [None, None, Some(arrived.clone()), None] });
        let value = Binding::Value(conditional(&is_root, &own_value, &Expr::var(arrived)), Sort::Int);
        Ok(Results::from([(Slot::Value, value.clone()), (Slot::Result, value)]))
    }

    fn completion(&mut self, action: &Action, completion: Completion, span: Span) -> Lowered<Results> {
        let blocks = matches!(action.kind, ActionKind::Wait(_));
        let handles = match (action.value(Slot::Request), action.value(Slot::Requests)) {
            (Some(request), _) => vec![self.inspected(request, Sort::Int)?],
            (_, Some(requests)) if completion != Completion::Some => self.padded(requests)?,
            _ => return refuse(span, format!("`{}`", action.kind.name())),
        };
        let (none, mut results) = (int(0), Results::new());
        if completion == Completion::Any {
            let index = self.poll(handles.clone(), blocks);
            let is_found = at_most(&none, &index);
            if blocks && !self.profile.reports_no_active_request {
                self.emit(Step::If(is_found.clone(), Vec::new(), vec![Step::Choice(Vec::new())]));
            }
            results = self.wait(action, conditional(&is_found, &select(&index, &handles), &none));
            results.insert(
                Slot::Index,
                Binding::Value(conditional(&is_found, &index, &Expr::var(NONE_ACTIVE)), Sort::Int),
            );
            return Ok(results);
        }
        let polled: Vec<Expr> =
            handles.iter().filter(|_| !blocks).map(|handle| self.poll(vec![handle.clone()], false)).collect();
        let is_complete = all(polled.iter().map(|found| not(&equal(found, &Expr::var(NOT_YET)))));
        for handle in handles.iter().map(|handle| conditional(&is_complete, handle, &none)) {
            match completion {
                Completion::One => results = self.wait(action, handle),
                _ => self.emit(Step::Wait { handle, arrival: Default::default() }),
            }
        }
        results.insert(Slot::Flag, Binding::Value(is_complete, Sort::Boolean));
        Ok(results)
    }

    fn open(&mut self, action: &Action) -> Lowered<Expr> {
        let holders = self.frame.scope.iter().filter_map(|(_, binding)| match binding {
            Binding::Value(value, sort) if self.frame.holds_requests(value) => Some((value, *sort)),
            _ => None,
        });
        let avoided = holders.flat_map(|(holder, sort)| match sort {
            Sort::Sequence => {
                (0..self.learnt.capacity).map(|index| Expr::index(holder.clone(), int(index as i64))).collect()
            }
            _ => vec![holder.clone()],
        });
        let avoided = avoided.collect();
        let wanted = action.binders().find(|(slot, _)| *slot == Slot::Request).map_or("handle", |(_, name)| &name.name);
        let variable = self.variable(wanted, Sort::Int, Trust::Tracked);
        self.frame.holders.insert(variable.clone());
        self.emit(Step::Open { variable: variable.clone(), avoided });
        Ok(Expr::var(variable))
    }

    fn poll(&mut self, handles: Vec<Expr>, blocks: bool) -> Expr {
        let variable = self.variable("found", Sort::Int, Trust::Tracked);
        self.emit(Step::Poll { handles, blocks, variable: variable.clone() });
        Expr::var(variable)
    }

    /// Keeps the parts of the arrival that the action, or a property about it, speaks of.
    fn wait(&mut self, action: &Action, handle: Expr) -> Results {
        let mut results = Results::new();
        let arrival = ARRIVAL.map(|slots| {
            let wanted = slots.iter().find_map(|slot| match action.arg(*slot) {
                Some(Arg::Bind(name)) => Some(&*name.name),
                Some(Arg::Value(_)) if !slot.is_output() => None,
                arg => (arg.and_then(Arg::as_value).is_some() || self.is_watched(action.kind, *slot)).then_some("got"),
            })?;
            let trust = match slots[0] {
                // A request that is not a receive gives no value.
                Slot::RecvValue if !matches!(action.kind, ActionKind::Recv(_) | ActionKind::SendRecv) => {
                    Trust::Doubtful
                }
                Slot::RecvValue => self.learnt.payloads,
                Slot::Length => Trust::Doubtful,
                _ => Trust::Tracked,
            };
            let variable = self.variable(wanted, Sort::Int, trust);
            results.extend(slots.iter().map(|slot| (*slot, Binding::Value(Expr::var(variable.clone()), Sort::Int))));
            Some(variable)
        });
        self.emit(Step::Wait { handle, arrival });
        results
    }

    fn message(&mut self, action: &Action, handle: Expr, comm: Expr, peer: Expr) -> Lowered<Transfer> {
        let (tag, value) = (self.tag(action, Slot::Tag)?, self.payload(action)?);
        if value.1 != Trust::Tracked {
            self.learnt.payloads = Trust::Doubtful;
        }
        let [datatype, count] = self.shape(action, [Slot::Type, Slot::Count])?;
        Ok(Transfer { handle, comm, peer, tag, value: value.0, datatype, count })
    }

    /// The first element that is sent.
    pub fn payload(&mut self, action: &Action) -> Lowered<(Expr, Trust)> {
        let untracked = Expr::from(ExprKind::Opaque("_".into(), Vec::new()));
        let first = |data: &Expr| Expr::builtin(Builtin::Get, [data.clone(), int(0), untracked.clone()]).at(data.span);
        let value =
            action.value(Slot::Value).cloned().or_else(|| action.value(Slot::Data).map(first).map(simplify_node));
        self.carried(&value.unwrap_or(untracked))
    }

    /// Datatypes and counts, each [`ANY`] where it is not predicted.
    pub fn shape<const N: usize>(&mut self, action: &Action, slots: [Slot; N]) -> Lowered<[Expr; N]> {
        let mut shape = slots.map(|_| Expr::var(ANY));
        let is_derived = action
            .values()
            .any(|value| matches!(*value.kind, ExprKind::Datatype(Datatype::Derived | Datatype::Packed)));
        for (lowered, slot) in shape.iter_mut().zip(slots) {
            let Some(value) = action.value(slot) else { continue };
            match self.carried(value) {
                _ if is_derived => drop(self.unchecked.insert("the counts of derived and packed data")),
                Ok((value, Trust::Tracked)) => {
                    if matches!(slot, Slot::Count | Slot::RecvCount) {
                        self.require(at_most(&int(0), &value), Code::InvalidArgument);
                    }
                    *lowered = value;
                }
                Ok((value, Trust::Doubtful)) => {
                    *lowered = conditional(&equal(&value, &Expr::var(UNTRACKED)), lowered, &value)
                }
                _ => drop(self.unchecked.insert("counts that are not tracked as ints")),
            }
        }
        Ok(shape)
    }

    pub fn comm(&mut self, action: &Action) -> Lowered<Expr> {
        let comm =
            action.value(Slot::Comm).map_or(Ok(ExprKind::World.into()), |comm| self.inspected(comm, Sort::Comm))?;
        self.require(not(&equal(&comm, &ExprKind::NoComm.into())), Code::InvalidArgument);
        Ok(comm)
    }

    pub fn peer(&mut self, action: &Action, slot: Slot, comm: &Expr) -> Lowered<Expr> {
        let Some(peer) = action.value(slot) else { return Ok(Expr::var(ANY)) };
        let peer = self.inspected(peer, Sort::Int)?;
        let is_any = is_special(&peer, self.profile.wildcard.filter(|_| slot == Slot::Source));
        let is_nobody = is_special(&peer, self.profile.null_peer().filter(|_| slot != Slot::Root));
        let exists = within(&int(0), &peer, &builtin(Builtin::SizeOf, &[comm]));
        let is_valid = any([is_any.clone(), is_nobody.clone(), exists]);
        self.require(is_valid, Code::InvalidRank);
        let peer = conditional(&self.decided(&is_nobody), &Expr::var(NOBODY), &peer);
        Ok(conditional(&self.decided(&is_any), &Expr::var(ANY), &peer))
    }

    fn tag(&mut self, action: &Action, slot: Slot) -> Lowered<Expr> {
        let Some(tag) = action.value(slot) else {
            self.unchecked.extend((slot == Slot::Tag).then_some("whether a tag that is not predicted matches"));
            return Ok(Expr::var(ANY));
        };
        let (tag, wildcard) = (self.inspected(tag, Sort::Int)?, self.profile.wildcard);
        let is_any = is_special(&tag, wildcard.filter(|_| slot == Slot::RecvTag));
        let is_tag = match self.profile.has_negative_tags {
            true => not(&is_special(&tag, wildcard)),
            false => at_most(&int(0), &tag),
        };
        self.require(any([is_any.clone(), is_tag]), Code::InvalidArgument);
        Ok(conditional(&self.decided(&is_any), &Expr::var(ANY), &tag))
    }

    pub fn require(&mut self, condition: Expr, code: Code) {
        self.emit(Step::Check(self.decided(&condition), Fault::Finding(code)));
    }

    fn buffering(&self) -> Buffering {
        match self.model.network {
            Network::Mpi => Buffering::Either,
            Network::Buffered => Buffering::Always,
            Network::Synchronous => Buffering::Never,
        }
    }
}

pub(super) fn own_rank(comm: &Expr) -> Expr {
    builtin(Builtin::RankIn, &[comm])
}

/// Whether it is a broadcast whose one value the root gives and the others claim or bind.
pub(super) fn is_claimed_broadcast(action: &Action) -> bool {
    action.kind == ActionKind::Collective(Collective::Bcast, Form::Blocking)
        && action.arg(Slot::Result).or(action.arg(Slot::RecvData)).is_none()
}

fn is_special(value: &Expr, special: Option<i64>) -> Expr {
    special.map_or(Expr::bool(false), |special| equal(value, &int(special)))
}
