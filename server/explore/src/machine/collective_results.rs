//! What each member of a collective gives and gets.

use std::collections::BTreeMap;

use portent_futures::{ActionKind, BinaryOp, Builtin, Code, Collective as Kind, ReduceOp, Slot, Value, WindowCall};

use super::clocks::Clock;
use super::collectives::Instance;
use super::state::{Part, Shape};
use super::{Concern, Machine, Omission, Payload, ThreadId};
use crate::Gravity;
use crate::data::{Origin, Outcome, Stall};
use crate::program::{Act, Pc};
use crate::thresholds::GUESSED_COLOURS;

/// What is worked out once for all members.
#[derive(Default)]
pub(super) struct Common {
    result: Option<Payload>,
    /// By member.
    pub communicators: Vec<Value>,
    pub clock: Option<Clock>,
}

impl Machine<'_> {
    /// What is not predicted becomes symbols here, so that all who get it get the same.
    pub(super) fn contribution(&mut self, id: ThreadId, act: &Act, kind: Kind, shape: &Shape) -> Outcome<Payload> {
        let (payload, site) = (self.payload(id, act)?, self.thread(id).pc);
        let is_dealt_out = matches!(kind, Kind::Scatter | Kind::Scatterv | Kind::Alltoall | Kind::Alltoallv);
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
        let ActionKind::Collective(kind, _) = open.kind else {
            return Payload::First(common.communicators.get(position).cloned().unwrap_or(Value::NoComm));
        };
        let (count, root) = (self.members(&open.comm).members.len(), open.root.map(|root| root as usize));
        let result = match kind {
            Kind::Reduce | Kind::Gather | Kind::Gatherv if root != Some(position) => Some(Payload::All(Value::seq([]))),
            Kind::Barrier => None,
            Kind::Bcast => root.and_then(|root| self.part_at(instance, root)).map(|part| part.payload.clone()),
            Kind::Scan => self.reduction(instance, position + 1),
            Kind::Exscan => self.reduction(instance, position).or(Some(Payload::All(Value::seq([])))),
            Kind::Reduce | Kind::Allreduce | Kind::ReduceScatter | Kind::ReduceScatterBlock => {
                if common.result.is_none() {
                    common.result = self.reduction(instance, count);
                }
                match kind {
                    Kind::Reduce | Kind::Allreduce => common.result.clone(),
                    _ => self.block(instance, position, position, common.result.clone()).map(Payload::All),
                }
            }
            Kind::Gather | Kind::Gatherv | Kind::Allgather | Kind::Allgatherv => {
                if common.result.is_none() {
                    let blocks = (0..count).map(|member| self.part_at(instance, member)?.payload.value().cloned());
                    common.result = blocks.collect::<Option<_>>().and_then(|blocks| self.joined(blocks));
                }
                common.result.clone()
            }
            Kind::Scatter | Kind::Scatterv => {
                root.and_then(|root| self.block(instance, root, position, None)).map(Payload::All)
            }
            Kind::Alltoall | Kind::Alltoallv => {
                let blocks = (0..count).map(|member| self.block(instance, member, position, None));
                blocks.collect::<Option<_>>().and_then(|blocks| self.joined(blocks))
            }
        };
        result.unwrap_or_default()
    }

    /// Of the first `count` members.
    fn reduction(&mut self, instance: Instance, count: usize) -> Option<Payload> {
        let op = self.collectives.open[instance.position].op.unwrap_or(ReduceOp::User);
        let mut total: Option<Payload> = None;
        for position in 0..count {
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

    /// What `giver` deals to `taker`, out of `payload` or else its own.
    fn block(&mut self, instance: Instance, giver: usize, taker: usize, payload: Option<Payload>) -> Option<Value> {
        self.data.observer.pin_all();
        let part = self.part_at(instance, giver)?;
        let Payload::All(data) = payload.unwrap_or_else(|| part.payload.clone()) else { return None };
        let members = self.members(&part.comm).members.len();
        let even_share = data.as_seq().ok().map(|items| Value::Int((items.len() / members) as i64));
        let counts = part.gives.count.clone().or(even_share).filter(|_| part.gives.is_plain())?;
        let is_one_count = !matches!(
            self.collectives.open[instance.position].kind,
            ActionKind::Collective(Kind::Scatterv | Kind::Alltoallv | Kind::ReduceScatter, _)
        );
        let (taker, evaluator) = (Value::Int(taker as i64), &mut self.data);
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

    /// An untracked colour is taken to be 0, 1 or a third, and an untracked key to keep the ranks in order.
    pub(super) fn colour_and_key(&mut self, id: ThreadId, act: &Act) -> Outcome<Value> {
        let (Some(colour), Some(key)) = (self.inspected(id, act, Slot::Color)?, self.inspected(id, act, Slot::Key)?)
        else {
            return Err(self.give_up(
                id,
                "the future gives this split no colour or no key; add them".to_owned(),
                false,
            ));
        };
        if !matches!((&colour, &key), (Value::Int(_), Value::Int(_))) {
            self.coverage.omissions.insert((self.thread(id).pc, Omission::Colours, None));
        }
        let mut guess = colour.as_int().ok();
        for candidate in 0..GUESSED_COLOURS - 1 {
            if guess.is_none() {
                let is_it = self.data.binary(BinaryOp::Equal, colour.clone(), Value::Int(candidate))?;
                guess = self.data.decide(&is_it)?.then_some(candidate);
            }
        }
        Ok(Value::seq([guess.unwrap_or(GUESSED_COLOURS - 1), key.as_int().unwrap_or(id.rank.into())].map(Value::Int)))
    }

    pub(super) fn group(&mut self, id: ThreadId, act: &Act) -> Outcome<Value> {
        let group = self.inspected(id, act, Slot::Members)?;
        self.data.observer.pin_all();
        let ranks = 0..i64::from(self.size);
        match group.as_ref().map(Value::as_seq) {
            Some(Ok(members))
                if members.iter().all(|member| matches!(member, Value::Int(rank) if ranks.contains(rank))) =>
            {
                Ok(Value::seq(members.iter().cloned()))
            }
            _ => Err(self.give_up(
                id,
                "the members of this group are not tracked; compute them from the rank and the size".to_owned(),
                false,
            )),
        }
    }

    /// The results of a `dup`, `split` or `create` that all members have joined.
    pub(super) fn make_communicators(&mut self, instance: Instance) -> Outcome<Common> {
        let open = &self.collectives.open[instance.position];
        if !matches!(
            open.kind,
            ActionKind::Dup | ActionKind::Split | ActionKind::Create | ActionKind::Window(WindowCall::Create)
        ) {
            return Ok(Common::default());
        }
        let (kind, members, profile) = (open.kind, self.members(&open.comm).members.clone(), self.program.profile);
        self.data.observer.pin_all();
        self.collectives.communicators_made += 1;
        // Communicators that one call makes share no member, so they can share an id.
        let id = portent_futures::Communicator::SELF + self.collectives.communicators_made;
        let numbers = |position: usize| -> Vec<i64> {
            let given = self.part_at(instance, position).and_then(|part| part.payload.value()?.as_seq().ok());
            given.into_iter().flatten().filter_map(|number| number.as_int().ok()).collect()
        };
        let mut groups: BTreeMap<Vec<i64>, Vec<(i64, usize)>> = BTreeMap::new();
        for (position, &rank) in members.iter().enumerate() {
            let numbers = numbers(position);
            let (name, key) = match (kind, &numbers[..]) {
                (ActionKind::Split, &[colour, _]) if colour == profile.undefined && profile.has_null_communicator => {
                    continue;
                }
                (ActionKind::Split, &[colour, key]) => (vec![colour], key),
                (ActionKind::Create, _) => match numbers.iter().position(|member| *member == i64::from(rank)) {
                    Some(key) => (numbers, key as i64),
                    None => continue,
                },
                _ => (Vec::new(), position as i64),
            };
            groups.entry(name).or_default().push((key, position));
        }
        let mut communicators = vec![Value::NoComm; members.len()];
        for mut group in groups.into_values() {
            group.sort_unstable();
            if !profile.accepts_equal_keys
                && let Some([(key, first), (_, second)]) = group.windows(2).find(|pair| pair[0].0 == pair[1].0)
            {
                let (site, key) = (self.part_at(instance, *first).map_or(0, |part| part.site), *key);
                return Err(self.equal_keys(site, key, members[*first], members[*second]));
            }
            let comm = Value::comm(id, group.iter().map(|(_, position)| members[*position]));
            group.iter().for_each(|(_, position)| communicators[*position] = comm.clone());
        }
        Ok(Common { communicators, ..Common::default() })
    }

    fn equal_keys(&mut self, site: Pc, key: i64, rank: u32, other: u32) -> Stall {
        self.fail(Concern::at(Code::InvalidArgument, Gravity::Crash, site), |this| {
            let problem = format!("and rank {other} pass the same colour and the same key, {key}, so the call throws. Pass the rank as the key.");
            this.detail(rank, site, problem).caused_if(true, "The standard orders equal keys by rank, but MPJ Express rejects them.")
        })
    }
}
