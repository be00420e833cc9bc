//! What each member of a collective gives and gets.

use std::ops::Range;

use portent_futures::{ActionKind, BinaryOp, Builtin, Collective as Kind, ReduceOp, Value};

use super::clocks::Clock;
use super::collectives::Instance;
use super::edges::{Edge, groups};
use super::state::{Part, Shape};
use super::{Machine, Payload, ThreadId};
use crate::data::{Origin, Outcome};
use crate::program::Act;

/// What is worked out once for all members.
#[derive(Default)]
pub(super) struct Common {
    result: Option<Payload>,
    /// By member.
    pub communicators: Vec<Value>,
    pub clock: Option<Clock>,
}

impl Common {
    pub fn of(communicators: Vec<Value>) -> Common {
        Common { communicators, ..Common::default() }
    }
}

impl Machine<'_> {
    /// What is not predicted becomes symbols here, so that all who get it get the same.
    pub(super) fn contribution(&mut self, id: ThreadId, act: &Act, kind: Kind, shape: &Shape) -> Outcome<Payload> {
        let (payload, site) = (self.payload(id, act)?, self.thread(id).pc);
        let is_dealt_out = matches!(kind.base(), Kind::Scatter | Kind::Scatterv | Kind::Alltoall | Kind::Alltoallv);
        let is_dealt_out = is_dealt_out || matches!(kind, Kind::ReduceScatter | Kind::ReduceScatterBlock);
        Ok(match payload {
            _ if !self.program.liveness.payload_is_read(act) => payload,
            Payload::First(_)
                if !is_dealt_out && (kind == Kind::Bcast || kind.has_operation()) && shape.known_count() != Some(1) =>
            {
                payload
            }
            Payload::First(value) if !is_dealt_out && shape.count.is_none() => Payload::All(Value::seq([value])),
            Payload::All(_) if shape.is_plain() || kind == Kind::Bcast => payload,
            _ if is_dealt_out || !shape.is_plain() => Payload::All(self.data.knowledge.fresh(Origin::Site(site))),
            _ => Payload::All(self.elements(&payload, shape.count.as_ref(), site)),
        })
    }

    pub(super) fn result(&mut self, instance: Instance, position: usize, common: &mut Common) -> Payload {
        let open = &self.collectives.open[instance.position];
        let kind = match open.kind {
            ActionKind::Collective(kind, _) => kind,
            ActionKind::File(call) if call.makes_request() => return Payload::Unpredicted,
            _ => return Payload::First(common.communicators.get(position).cloned().unwrap_or(Value::NoComm)),
        };
        let (comm, root) = (self.members(&open.comm), open.root.map(|root| root as usize));
        let [own, others] = groups(comm, position);
        if comm.is_inter() || kind.is_among_neighbours() {
            common.result = None;
        }
        let nothing = || Some(Payload::All(Value::seq([])));
        let result = match kind {
            Kind::Reduce | Kind::Gather | Kind::Gatherv if root != Some(position) => nothing(),
            Kind::Bcast | Kind::Scatter | Kind::Scatterv
                if root.is_none_or(|root| !others.contains(&root)) && comm.is_inter() =>
            {
                nothing()
            }
            Kind::Barrier => None,
            Kind::Bcast => root.and_then(|root| self.part_at(instance, root)).map(|part| part.payload.clone()),
            Kind::Scan => self.reduction(instance, 0..position + 1),
            Kind::Exscan => self.reduction(instance, 0..position).or_else(nothing),
            Kind::Reduce | Kind::Allreduce | Kind::ReduceScatter | Kind::ReduceScatterBlock => {
                if common.result.is_none() {
                    common.result = self.reduction(instance, others);
                }
                match kind {
                    Kind::Reduce | Kind::Allreduce => common.result.clone(),
                    _ => self.block(instance, position, position - own.start, common.result.clone()).map(Payload::All),
                }
            }
            _ if matches!(kind.base(), Kind::Gather | Kind::Gatherv | Kind::Allgather | Kind::Allgatherv) => {
                if common.result.is_none() {
                    common.result = self.collected(instance, position, |this, edge| {
                        this.part_at(instance, edge.giver)?.payload.value().cloned()
                    });
                }
                common.result.clone()
            }
            Kind::Scatter | Kind::Scatterv => {
                root.and_then(|root| self.block(instance, root, position - own.start, None)).map(Payload::All)
            }
            _ => self.collected(instance, position, |this, edge| this.block(instance, edge.giver, edge.given_as, None)),
        };
        result.unwrap_or_default()
    }

    /// The blocks that `taker` gets, end to end. That of a neighbour which does not exist is untracked.
    fn collected(
        &mut self,
        instance: Instance,
        taker: usize,
        block: impl Fn(&mut Self, Edge) -> Option<Value>,
    ) -> Option<Payload> {
        let Part { involvement, gets, site, .. } = self.part_at(instance, taker)?.clone();
        let mut blocks = vec![None; self.degrees(&self.collectives.open[instance.position], &involvement, taker)[0]];
        for edge in self.edges(instance, taker) {
            blocks[edge.taken_as] = Some(block(self, edge)?);
        }
        for (slot, block) in blocks.iter_mut().enumerate().filter(|(_, block)| block.is_none()) {
            let count = match gets.count.as_ref().filter(|_| gets.is_plain())? {
                Value::Seq(counts) => counts.get(slot)?,
                count => count,
            };
            *block = Some(self.elements(&Payload::Unpredicted, Some(count), site));
        }
        self.joined(blocks.into_iter().flatten().collect())
    }

    fn reduction(&mut self, instance: Instance, members: Range<usize>) -> Option<Payload> {
        let op = self.collectives.open[instance.position].op.unwrap_or(ReduceOp::User);
        let mut total: Option<Payload> = None;
        for position in members {
            let Part { payload, site, gives, .. } = self.part_at(instance, position)?.clone();
            let mut first = |payload: Payload| match payload {
                Payload::All(data) => Some(self.first_element(data, site)),
                payload => payload.value().cloned(),
            };
            total = Some(match (total, payload) {
                (None, payload) => payload,
                (Some(Payload::All(Value::Seq(left))), Payload::All(Value::Seq(right))) => {
                    let pairs = left.iter().cloned().zip(right.iter().cloned());
                    Payload::All(Value::seq(
                        pairs.map(|(left, right)| self.data.reduce(op, gives.datatype, left, right)),
                    ))
                }
                (Some(Payload::All(left)), Payload::All(right)) => {
                    Payload::All(self.data.reduce(op, gives.datatype, left, right))
                }
                (Some(left), right) => {
                    let (left, right) = (first(left)?, first(right)?);
                    Payload::First(self.data.reduce(op, gives.datatype, left, right))
                }
            });
        }
        total
    }

    /// The block with this number of those that `giver` deals out, from `payload` or else from its own data.
    fn block(&mut self, instance: Instance, giver: usize, number: usize, payload: Option<Payload>) -> Option<Value> {
        self.data.observer.pin_all();
        let part = self.part_at(instance, giver)?;
        let Payload::All(data) = payload.unwrap_or_else(|| part.payload.clone()) else { return None };
        let open = &self.collectives.open[instance.position];
        let members = self.degrees(open, &part.involvement, giver)[1].max(1);
        let even_share = data.as_seq().ok().map(|items| Value::Int((items.len() / members) as i64));
        let counts = part.gives.count.clone().or(even_share).filter(|_| part.gives.is_plain())?;
        let is_one_count = !matches!(
            open.kind,
            ActionKind::Collective(kind, _) if matches!(kind.base(), Kind::Scatterv | Kind::Alltoallv | Kind::ReduceScatter)
        );
        let (taker, evaluator) = (Value::Int(number as i64), &mut self.data);
        let (offset, count) = if is_one_count {
            (evaluator.binary(BinaryOp::Multiply, counts.clone(), taker).ok()?, counts)
        } else {
            let before =
                evaluator.builtin(Builtin::Slice, &mut [counts.clone(), Value::Int(0), taker.clone()], 0).ok()?;
            (evaluator.builtin(Builtin::Total, &mut [before], 0).ok()?, evaluator.index(counts, taker).ok()?)
        };
        evaluator.builtin(Builtin::Slice, &mut [data, offset, count], 0).ok()
    }

    fn joined(&mut self, blocks: Vec<Value>) -> Option<Payload> {
        self.data.observer.pin_all();
        if let Ok(blocks) = blocks.iter().map(Value::as_seq).collect::<Result<Vec<_>, _>>() {
            return Some(Payload::All(Value::seq(blocks.concat())));
        }
        let join = |all: Value, block: Value| self.data.builtin(Builtin::Concat, &mut [all, block], 0).ok();
        blocks.into_iter().try_fold(Value::seq([]), join).map(Payload::All)
    }
}
