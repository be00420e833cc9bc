//! The arrays that pending requests use, and accesses that collide with them.

use portent_futures::{ActionKind, BinaryOp, Code, Collective as Kind, Slot, Value};
use portent_mpi::Unchecked;

use super::collectives::Flow;
use super::state::{Collective, Involvement, Memory};
use super::{Concern, Machine, Phase, Subject, ThreadId};
use crate::Gravity;
use crate::data::{Outcome, any_leaf};
use crate::program::{Act, Pc};

impl Machine<'_> {
    pub(super) fn access(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        if !self.rank(id.rank).requests.is_empty()
            && let Some(memory) = self.memory(id, act, 1)
        {
            if act.kind == ActionKind::Renews {
                for request in &mut self.rank_mut(id.rank).requests {
                    request.memory.take_if(|used| used.array == memory.array);
                }
            } else {
                self.check_requests_on(id, &memory);
            }
        }
        if self.program.features.windows {
            self.access_beside_windows(id, act);
        }
        self.return_from_call(id);
        Ok(())
    }

    /// The elements that the call names, if it names any. Its count is for each of `blocks`.
    pub(super) fn memory(&mut self, id: ThreadId, act: &Act, blocks: i64) -> Option<Memory> {
        let array = self.unguessed(id, act, Slot::Buffer)?;
        let count = if act.input(Slot::RecvCount).is_some() { Slot::RecvCount } else { Slot::Count };
        let [offset, count, extent] = [Slot::Offset, count, Slot::Extent].map(|slot| self.unguessed(id, act, slot));
        let count = count.and_then(|count| self.data.binary(BinaryOp::Multiply, count, Value::Int(blocks)).ok());
        let range = match (&offset, &count) {
            (Some(Value::Int(offset)), Some(Value::Int(count))) => Some((*offset, offset.saturating_add(*count))),
            (Some(Value::Int(offset)), None) if !act.kind.makes_request() => Some((*offset, offset.saturating_add(1))),
            _ => None,
        };
        let is_whole = offset == Some(Value::Int(0)) && count.is_some() && count == extent;
        let origin = self.data.knowledge.origin([&array].into_iter().chain(&offset).chain(&count));
        let is_written = !act.kind.only_sends() && act.kind != ActionKind::Reads;
        Some(Memory { array, range, origin, is_whole, is_written })
    }

    /// A collective names its receive buffer, which the root of a broadcast only reads.
    pub(super) fn collective_memory(
        &mut self,
        id: ThreadId,
        act: &Act,
        call: &Collective,
        involvement: &Involvement,
    ) -> Option<Memory> {
        let ActionKind::Collective(kind, _) = act.kind else { return self.memory(id, act, 1) };
        act.input(Slot::Buffer)?;
        let comm = self.members(&call.comm);
        let position = comm.rank_of(id.rank)?;
        let is_root = call.root == Some(position as u32);
        let gets_nothing = match call.flow() {
            Flow::ToRoot => !is_root,
            _ => *involvement == Involvement::Bystander || is_root && comm.is_inter() && kind != Kind::Bcast,
        };
        let has_blocks = matches!(kind.base(), Kind::Gather | Kind::Allgather | Kind::Alltoall);
        let blocks = if has_blocks { self.degrees(call, involvement, position)[0] as i64 } else { 1 };
        let memory = self.memory(id, act, blocks).filter(|_| !gets_nothing)?;
        Some(Memory { is_written: !is_root || kind != Kind::Bcast, ..memory })
    }

    /// When a request starts.
    pub(super) fn check_access(&mut self, id: ThreadId, access: &Memory) {
        self.check_requests_on(id, access);
        if self.program.features.windows {
            self.use_buffer(id.rank, self.thread(id).pc, access);
        }
    }

    pub(super) fn check_requests_on(&mut self, id: ThreadId, access: &Memory) {
        let (site, mut collisions, mut open) = (self.thread(id).pc, Vec::new(), Vec::new());
        for request in self.rank(id.rank).requests.iter().filter(|request| request.phase != Phase::Inactive) {
            let Some(used) = &request.memory else { continue };
            match used.collides(access) {
                Some(true) => collisions.push((request.site, used.is_written)),
                Some(false) => {}
                None => open.extend([used.origin.clone(), access.origin.clone()]),
            }
        }
        open.into_iter().for_each(|origin| self.skip(site, Unchecked::Overlap, origin));
        // Each counts: a stored state has forgotten the requests that were leaked, and a replay has not.
        collisions.into_iter().for_each(|(owner, is_filled)| self.warn_of_collision(id, access, owner, is_filled));
    }

    fn warn_of_collision(&mut self, id: ThreadId, access: &Memory, owner: Pc, is_filled: bool) {
        let site = self.thread(id).pc;
        let concern = Concern { code: Code::BufferInUse, gravity: Gravity::Sloppy, subject: Subject::Request(owner) };
        self.warn(concern, |this| {
            let (verb, call) = (if access.is_written { "changes" } else { "reads" }, this.call_name(owner));
            let danger = match (is_filled, access.is_written) {
                (true, false) => "may still be filling it, so it may see old data",
                (true, true) => "may still be filling it, so either write may be lost",
                (false, _) => "may still be sending it, so the receiver may get the new data",
            };
            let harmless = match !is_filled && this.program.profile.copies_and_blocks {
                true => {
                    " MPJ Express copies the data at the call, so it is harmless there, but not on other libraries."
                }
                false => "",
            };
            let problem = format!("{verb} a buffer while {call} {danger}. Wait for the request first.{harmless}");
            this.detail(id.rank, site, problem).with_related(this.mention(owner, "the request starts here".to_owned()))
        });
    }
}

impl Memory {
    /// `None` if that depends on what is not tracked.
    fn collides(&self, other: &Memory) -> Option<bool> {
        let is_empty = |memory: &Memory| memory.range.is_some_and(|(start, end)| start >= end);
        let is_tracked = |memory: &Memory| !any_leaf(&memory.array, &mut |leaf| matches!(leaf, Value::Unknown(_)));
        match self.range.zip(other.range) {
            _ if !(self.is_written || other.is_written) || is_empty(self) || is_empty(other) => Some(false),
            _ if self.array != other.array => (is_tracked(self) && is_tracked(other)).then_some(false),
            Some((own, other)) => Some(own.0 < other.1 && other.0 < own.1),
            None => (self.is_whole || other.is_whole).then_some(true),
        }
    }
}
