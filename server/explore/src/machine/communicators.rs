//! The calls that make communicators: who takes part in each, and what each member gets.

use std::collections::BTreeMap;
use std::sync::Arc;

use portent_futures::{
    ActionKind, BinaryOp, Code, Collective as Kind, Communicator, Constructor, FileCall, Slot, Value, WindowCall,
};

use super::arguments::Peer;
use super::collective_results::Common;
use super::collectives::Instance;
use super::edges::{both_groups, groups};
use super::state::{Comm, Involvement, Leader, Memory};
use super::{Concern, Machine, Omission, Receive, ThreadId};
use crate::Gravity;
use crate::data::{Outcome, Stall};
use crate::program::{Act, Pc};
use crate::thresholds::GUESSED_COLOURS;

impl Machine<'_> {
    /// Those that must make a collective call on `comm`. `None` if this rank is not among them.
    pub(super) fn participants(&mut self, id: ThreadId, act: &Act, comm: &Comm) -> Outcome<Option<Comm>> {
        let is_inter = self.members(comm).is_inter();
        let fits = match act.kind {
            ActionKind::Construct(Constructor::Merge) => is_inter,
            ActionKind::Dup | ActionKind::Construct(Constructor::Idup) => true,
            ActionKind::Collective(kind, _) => {
                !is_inter || !(kind.is_among_neighbours() || matches!(kind, Kind::Scan | Kind::Exscan))
            }
            _ => !is_inter,
        };
        if !fits {
            let (call, needed) = (
                act.kind.name(),
                if is_inter { "an intracommunicator, such as `merge` gives" } else { "an intercommunicator" },
            );
            return Err(self.crash(id, Code::InvalidArgument, || {
                format!("calls `{call}` on the wrong kind of communicator, so the call fails. It needs {needed}.")
            }));
        } else if is_inter {
            return Ok(Some(Some(Arc::new(both_groups(self.members(comm))))));
        }
        // On MPJ Express, `Create` too involves only the members of the new group.
        let is_among_members = act.kind == ActionKind::Construct(Constructor::CreateGroup)
            || act.kind == ActionKind::Create && !self.program.profile.has_null_communicator;
        if !is_among_members {
            return Ok(Some(comm.clone()));
        }
        let group = self.group(id, act)?;
        let mut members: Vec<u32> =
            group.as_seq()?.iter().filter_map(|member| member.as_int().ok()?.try_into().ok()).collect();
        members.sort_unstable();
        members.dedup();
        let parent = self.members(comm);
        Ok(match members.len() {
            _ if !members.contains(&id.rank) => None,
            count if count == parent.members.len() => Some(comm.clone()),
            _ => Some(Some(Arc::new(Communicator::new(parent.id, members)))),
        })
    }

    /// What the leader of a group says of the other group of a new intercommunicator.
    pub(super) fn leader(&mut self, id: ThreadId, act: &Act, local: &Comm) -> Outcome<Leader> {
        let peers = self.comm_in(id, act, Slot::Peer)?;
        let (Peer::Rank(remote), Some(Value::Int(tag))) =
            (self.peer(id, act, Slot::RemoteLeader, &peers)?, self.tag(id, act, Slot::Tag)?)
        else {
            let reason =
                "the other leader or the tag of this call is not tracked; compute them from the rank and the size";
            return Err(self.give_up(id, reason.to_owned(), false));
        };
        if self.members(local).rank_of(remote).is_some() {
            return Err(self.crash(id, Code::InvalidRank, || {
                format!("names world rank {remote} as the other group's leader, but that is in its own group. Give the other leader's rank in the communicator that the call is made on.")
            }));
        }
        let leader = Leader { comm: self.members(&peers).id, own: id.rank, remote, tag };
        let may_intercept = |receive: &Receive| {
            receive.comm == leader.comm
                && receive.source.is_none_or(|source| source == remote)
                && receive.tag.as_ref().is_none_or(|own| own.as_int().ok().is_none_or(|own| own == tag))
        };
        if self.rank(id.rank).posted.iter().any(may_intercept) {
            let reason = "a pending receive may take the message that the two leaders exchange here; give this call a tag of its own";
            return Err(self.give_up(id, reason.to_owned(), false));
        }
        Ok(leader)
    }

    /// Set once all of one group have joined the making of an intercommunicator.
    pub(super) fn waiting_leader(&self, instance: Instance) -> Option<Leader> {
        let open = &self.collectives.open[instance.position];
        let is_full = open.arrived as usize == self.members(&open.comm).members.len();
        let part = self.part_at(instance, open.root.filter(|_| is_full)? as usize)?;
        if let Involvement::Leader(leader) = &part.involvement { Some(**leader) } else { None }
    }

    /// Makes the intercommunicator, if the other group is waiting for this one too.
    pub(super) fn connect(&mut self, instance: Instance, own: Leader) {
        self.has_read_others = true;
        let mut parts = (0..self.rank(own.remote).parts.len()).map(|part| self.instance_of(own.remote, part).0);
        let mirror = Leader { own: own.remote, remote: own.own, ..own };
        let Some(other) = parts.find(|&other| self.waiting_leader(other) == Some(mirror)) else { return };
        let (id, mut sides) = (self.new_communicator_id(), [instance, other]);
        // Ending a collective moves those that come after it.
        sides.sort_by_key(|side| std::cmp::Reverse(side.position));
        let members = sides.map(|side| self.members(&self.collectives.open[side.position].comm).members.clone());
        for (number, side) in sides.into_iter().enumerate() {
            let comm = Communicator { id, members: members[number].clone(), remote: members[1 - number].clone() };
            let communicators = vec![Value::Comm(Arc::new(comm)); members[number].len()];
            self.finish_collective(side, Common::of(communicators));
        }
    }

    /// The result of an `idup`, which the first member to call it names. Its request has it in place of a buffer.
    pub(super) fn start_duplicate(&mut self, id: ThreadId, act: &Act, instance: Instance, original: &Comm) -> Memory {
        self.data.observer.pin_all();
        let made = self.collectives.open[instance.position].made.unwrap_or_else(|| self.new_communicator_id());
        self.collectives.open[instance.position].made = Some(made);
        let comm = Value::Comm(Arc::new(Communicator { id: made, ..self.members(original).clone() }));
        self.bind(id, act, Slot::Result, comm.clone());
        Memory { array: comm, range: None, origin: None, is_whole: false, is_written: false }
    }

    fn new_communicator_id(&mut self) -> u32 {
        self.collectives.communicators_made += 1;
        Communicator::SELF + self.collectives.communicators_made
    }

    /// The first group of a merged communicator is the one that is not high.
    fn merged(&mut self, instance: Instance, id: u32) -> Outcome<Vec<Value>> {
        let comm = self.members(&self.collectives.open[instance.position].comm).clone();
        let high = |position| self.part_at(instance, position).map(|part| (part.site, part.payload.value().cloned()));
        let [first, second] = groups(&comm, 0);
        let differs = |position: &usize| {
            high(*position).map(|own| own.1) != high(groups(&comm, *position)[0].start).map(|own| own.1)
        };
        let is_tied = high(first.start).map(|own| own.1) == high(second.start).map(|own| own.1);
        let (position, problem) = match (0..comm.members.len()).find(differs) {
            Some(position) => (position, "gives `merge` another flag than the rest of its group, which MPI forbids."),
            None if is_tied && !self.program.profile.accepts_equal_keys => (
                0,
                "gives `Merge` the same flag as the other group, so each group numbers the ranks in its own way. Pass `true` in one group, and `false` in the other.",
            ),
            None => {
                let mut members = comm.members.clone();
                if !is_tied && high(first.start).is_some_and(|own| own.1 == Some(Value::Bool(true))) {
                    members.rotate_left(first.end);
                }
                return Ok(vec![Value::comm(id, members); comm.members.len()]);
            }
        };
        let site = high(position).map_or(0, |own| own.0);
        let concern = Concern::at(Code::CollectiveMismatch, Gravity::Crash, site);
        Err(self.fail(concern, |this| this.detail(comm.members[position], site, problem.to_owned())))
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

    /// The results of a collective that all members have joined, if it makes communicators.
    pub(super) fn make_communicators(&mut self, instance: Instance) -> Outcome<Common> {
        let open = &self.collectives.open[instance.position];
        let (kind, profile) = (open.kind, self.program.profile);
        let takes_group = matches!(kind, ActionKind::Create | ActionKind::Construct(Constructor::CreateGroup));
        let copies =
            matches!(kind, ActionKind::Dup | ActionKind::Window(WindowCall::Create) | ActionKind::File(FileCall::Open));
        if !(takes_group || copies || matches!(kind, ActionKind::Split | ActionKind::Construct(Constructor::Merge))) {
            return Ok(Common::default());
        }
        let parent = self.members(&open.comm).clone();
        let members = &parent.members;
        self.data.observer.pin_all();
        // Communicators that one call makes share no member, so they can share an id.
        let id = self.new_communicator_id();
        if kind == ActionKind::Construct(Constructor::Merge) {
            return self.merged(instance, id).map(Common::of);
        } else if parent.is_inter() {
            let copy = |position| {
                let [members, remote] = groups(&parent, position).map(|group| members[group].to_vec());
                Value::Comm(Arc::new(Communicator { id, members, remote }))
            };
            return Ok(Common::of((0..members.len()).map(copy).collect()));
        }
        let numbers = |position: usize| -> Vec<i64> {
            let given = self.part_at(instance, position).and_then(|part| part.payload.value()?.as_seq().ok());
            given.into_iter().flatten().filter_map(|number| number.as_int().ok()).collect()
        };
        let mut made: BTreeMap<Vec<i64>, Vec<(i64, usize)>> = BTreeMap::new();
        for (position, &rank) in members.iter().enumerate() {
            let numbers = numbers(position);
            let (name, key) = match (kind, &numbers[..]) {
                (ActionKind::Split, &[colour, _]) if colour == profile.undefined && profile.has_null_communicator => {
                    continue;
                }
                (ActionKind::Split, &[colour, key]) => (vec![colour], key),
                _ if takes_group => match numbers.iter().position(|member| *member == i64::from(rank)) {
                    Some(key) => (numbers, key as i64),
                    None => continue,
                },
                _ => (Vec::new(), position as i64),
            };
            made.entry(name).or_default().push((key, position));
        }
        let mut communicators = vec![Value::NoComm; members.len()];
        for mut group in made.into_values() {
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
        Ok(Common::of(communicators))
    }

    fn equal_keys(&mut self, site: Pc, key: i64, rank: u32, other: u32) -> Stall {
        self.fail(Concern::at(Code::InvalidArgument, Gravity::Crash, site), |this| {
            let problem = format!("and rank {other} pass the same colour and the same key, {key}, so the call throws. Pass the rank as the key.");
            this.detail(rank, site, problem).caused_if(true, "The standard orders equal keys by rank, but MPJ Express rejects them.")
        })
    }
}
