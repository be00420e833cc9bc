//! Whether the members of a collective agree on what it is.

use portent_futures::{ActionKind, BinaryOp, Code, Collective as Kind, ReduceOp, Slot, Value};
use portent_mpi::Unchecked;

use super::collectives::{Flow, Instance};
use super::state::{Collective, Shape};
use super::{Concern, Detail, Machine, Missed, ThreadId};
use crate::Gravity;
use crate::data::Outcome;
use crate::program::Pc;

/// A member's call.
#[derive(Clone, Copy)]
struct Caller {
    rank: u32,
    site: Pc,
}

impl Machine<'_> {
    /// Compares the kind, root and operation of a call with those of the members that have joined.
    pub(super) fn check_agreement(&mut self, id: ThreadId, instance: Instance, call: &Collective) -> Outcome<()> {
        let open = self.collectives.open[instance.position].clone();
        let roots = open.root.zip(call.root).filter(|(theirs, own)| theirs != own);
        let operations = open.op.zip(call.op).filter(|(theirs, own)| theirs != own);
        if open.kind == call.kind && roots.is_none() && operations.is_none() {
            return Ok(());
        }
        let own = Caller { rank: id.rank, site: self.thread(id).pc };
        let other = (0..self.members(&open.comm).members.len())
            .find_map(|position| self.caller(instance, position))
            .unwrap_or(own);
        // The mistake is the collective that some skip, and never the `finalize` that they reach instead.
        let (blamed, other) = if call.kind == ActionKind::Finalize { (other, own) } else { (own, other) };
        let gravity = if open.kind == call.kind && roots.is_none() { Gravity::Crash } else { Gravity::Hang };
        Err(self.fail(Concern::at(Code::CollectiveMismatch, gravity, blamed.site), |this| {
            let (name, other_name, rank) = (this.call_name(blamed.site), this.call_name(other.site), other.rank);
            let problem = match (roots, operations) {
                _ if [open.kind, call.kind].contains(&ActionKind::Finalize) => format!(
                    "calls {name}, but rank {rank} skips it and goes on to `finalize`, so the run can hang. Every rank of \
                     the communicator must make the call."
                ),
                (Some((theirs, own)), _) if open.kind == call.kind => format!(
                    "calls {name} with root {own}, and rank {rank} with root {theirs}, so the run can hang or get wrong \
                     data. All ranks must name the same root."
                ),
                (_, Some((theirs, own))) if open.kind == call.kind => format!(
                    "calls {name} with `{own}`, and rank {rank} with `{theirs}`, so the result is undefined. All ranks \
                     must name the same operation."
                ),
                _ => format!(
                    "calls {name} where rank {rank} calls {other_name}, so the run can hang. All ranks must make the same \
                     collectives in the same order."
                ),
            };
            let suspect = (open.kind == call.kind).then_some(if roots.is_some() { Slot::Root } else { Slot::Op });
            let missed = [(other, blamed), (blamed, other)].into_iter().filter(|_| suspect.is_none());
            let missed = missed.map(|(own, other)| Missed { rank: own.rank, other: other.rank, sites: vec![other.site] });
            Detail { missed: missed.collect(), ..this.mismatch(blamed, other, suspect, problem) }
        }))
    }

    /// Compares what each member sends with what its receivers expect, and says whether all agree.
    pub(super) fn check_shapes(&mut self, instance: Instance) -> bool {
        let open = &self.collectives.open[instance.position];
        let ActionKind::Collective(kind, _) = open.kind else { return true };
        if matches!(kind, Kind::Scatterv | Kind::Gatherv | Kind::Allgatherv | Kind::Alltoallv | Kind::ReduceScatter) {
            self.data.observer.pin_all();
        }
        let (members, root, flow) =
            (0..self.members(&open.comm).members.len(), open.root.unwrap_or(0) as usize, open.flow());
        let differing = |(sender, receiver): (usize, usize)| {
            let difference = self.difference(instance, kind, sender, receiver)?;
            Some((self.caller(instance, sender)?, self.caller(instance, receiver)?, difference))
        };
        let found = match (kind, flow) {
            (Kind::Barrier, _) => None,
            (_, Flow::FromRoot) => members.map(|member| (root, member)).find_map(differing),
            (_, Flow::ToRoot) => members.map(|member| (member, root)).find_map(differing),
            (Kind::Allgatherv | Kind::Alltoallv, _) => members
                .clone()
                .flat_map(|sender| members.clone().map(move |receiver| (sender, receiver)))
                .find_map(differing),
            // One count each: agreeing with the first member, both ways, is agreeing with all.
            _ => members.flat_map(|member| [(member, 0), (0, member)]).find_map(differing),
        };
        let Some((sender, receiver, [sent, expected])) = found else { return true };
        self.fail(Concern::at(Code::CollectiveMismatch, Gravity::Crash, sender.site), |this| {
            let expectation = if sender.rank == receiver.rank {
                format!("expects {expected} from each rank")
            } else {
                format!("rank {} expects {expected} from it", receiver.rank)
            };
            let problem = format!(
                "gives {sent} in {}, but {expectation}, so the call fails or garbles the data. The \
                 counts and datatypes of a collective must match exactly, and a count is what one rank gives or gets.",
                this.call_name(sender.site)
            );
            this.mismatch(sender, receiver, Some(Slot::Count), problem)
        });
        false
    }

    /// What the sender gives and what the receiver expects, if they are known to differ.
    fn difference(&mut self, instance: Instance, kind: Kind, sender: usize, receiver: usize) -> Option<[String; 2]> {
        let (gives, gets) = (self.part_at(instance, sender)?, self.part_at(instance, receiver)?);
        if gives.gives == gets.gets && gets.gets.known_count().is_some() && gets.gets.is_plain() {
            return None;
        }
        let (sent, expected, site) = (gives.gives.clone(), gets.gets.clone(), gets.site);
        // `MAXLOC` and `MINLOC` take only the predefined pairs, so one call has one layout on every rank.
        let op = self.collectives.open[instance.position].op;
        let are_pairs = gives.site == site && matches!(op, Some(ReduceOp::MaxLoc | ReduceOp::MinLoc));
        if !(are_pairs || sent.is_plain() && expected.is_plain()) {
            self.skip(site, Unchecked::Agreement, None);
            return None;
        }
        // The v-forms have one count for each peer, on one side or on both.
        let (sent_to, expected_from) = match kind {
            Kind::Scatterv => (Some(receiver), None),
            Kind::Gatherv | Kind::Allgatherv => (None, Some(sender)),
            Kind::Alltoallv => (Some(receiver), Some(sender)),
            Kind::ReduceScatter => (Some(receiver), Some(receiver)),
            _ => (None, None),
        };
        let counts = [self.count_for(site, &sent, sent_to), self.count_for(site, &expected, expected_from)];
        if let [Some(given), Some(taken)] = &counts
            && self.violates(site, Unchecked::Agreement, given, BinaryOp::NotEqual, taken)
        {
            return Some([(given, "some number of elements"), (taken, "another number")].map(|count| match count {
                (Value::Int(1), _) => "1 element".to_owned(),
                (Value::Int(count), _) => format!("{count} elements"),
                (_, untracked) => untracked.to_owned(),
            }));
        }
        let types = sent.datatype.zip(expected.datatype).filter(|(sent, expected)| sent != expected);
        types
            .filter(|_| counts[0] != Some(Value::Int(0)))
            .map(|(sent, expected)| [sent, expected].map(|own| format!("`{own}`")))
    }

    fn count_for(&mut self, site: Pc, shape: &Shape, peer: Option<usize>) -> Option<Value> {
        let Some(peer) = peer else { return shape.count.clone() };
        let count = self.data.index(shape.count.clone()?, Value::Int(peer as i64));
        count.map_err(|_| self.skip(site, Unchecked::Agreement, None)).ok()
    }

    fn mismatch(&self, blamed: Caller, other: Caller, suspect: Option<Slot>, problem: String) -> Detail {
        let note = format!("rank {} calls {} here", other.rank, self.call_name(other.site));
        let detail = Detail { suspect, ..self.detail(blamed.rank, blamed.site, problem) };
        detail.with_related(self.mention(other.site, note).suspecting(suspect))
    }

    fn caller(&self, instance: Instance, position: usize) -> Option<Caller> {
        let rank = self.members(&self.collectives.open[instance.position].comm).members[position];
        self.part_at(instance, position).map(|part| Caller { rank, site: part.site })
    }
}
