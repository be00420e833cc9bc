//! Whether the members of a collective agree on what it is.

use portent_futures::{ActionKind, BinaryOp, Code, Collective as Kind, ReduceOp, Slot, Value};
use portent_mpi::Unchecked;

use super::collectives::{Flow, Instance};
use super::edges::{Edge, groups};
use super::state::{Collective, Involvement, Shape};
use super::{Concern, Detail, Machine, Missed, ThreadId};
use crate::Gravity;
use crate::data::Outcome;
use crate::program::Pc;

const ROOTS: &str = "On an intercommunicator the root gives `MPI.ROOT`, the rest of its group give `MPI.PROC_NULL`, and the other group gives the root's rank.";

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
        let numbers = open.agreed.zip(call.agreed).filter(|(theirs, own)| theirs != own);
        if open.kind == call.kind && roots.is_none() && operations.is_none() && numbers.is_none() {
            return Ok(());
        }
        let own = Caller { rank: id.rank, site: self.thread(id).pc };
        let other = (0..self.members(&open.comm).members.len())
            .find_map(|position| self.caller(instance, position))
            .unwrap_or(own);
        // The mistake is the collective that some skip, and never the `finalize` that they reach instead.
        let (blamed, other) = if call.kind == ActionKind::Finalize { (other, own) } else { (own, other) };
        let gravity = if open.kind == call.kind && operations.is_some() && roots.is_none() {
            Gravity::Crash
        } else {
            Gravity::Hang
        };
        Err(self.fail(Concern::at(Code::CollectiveMismatch, gravity, blamed.site), |this| {
            let (name, other_name, rank) = (this.call_name(blamed.site), this.call_name(other.site), other.rank);
            let problem = match (roots, operations) {
                _ if [open.kind, call.kind].contains(&ActionKind::Finalize) => format!(
                    "calls {name}, but rank {rank} skips it and goes on to `finalize`, so the run can hang. Every rank of \
                     the communicator must make the call."
                ),
                (Some((theirs, own)), _) if open.kind == call.kind && this.members(&open.comm).is_inter() => {
                    let [theirs, own] = [theirs, own].map(|root| this.members(&open.comm).members[root as usize]);
                    format!("calls {name} with world rank {own} as its root, and rank {rank} with world rank {theirs}, so the run can hang. {ROOTS}")
                }
                _ if let Some((theirs, own)) = numbers.filter(|_| open.kind == call.kind) => {
                    let what = if matches!(call.kind, ActionKind::File(_)) { "mode" } else { "tag" };
                    format!("calls {name} with the {what} {own}, and rank {rank} with {theirs}, so the run can hang. All ranks must give the same {what}.")
                }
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
            let suspect = (open.kind == call.kind).then_some(match (roots, operations) {
                (Some(_), _) => Slot::Root,
                (_, Some(_)) => Slot::Op,
                _ => Slot::Tag,
            });
            let missed = [(other, blamed), (blamed, other)].into_iter().filter(|_| suspect.is_none());
            let missed = missed.map(|(own, other)| Missed { rank: own.rank, other: other.rank, sites: vec![other.site] });
            Detail { missed: missed.collect(), ..this.mismatch(blamed, other, suspect, problem) }
        }))
    }

    /// Says whether the members agree on who gives to whom.
    pub(super) fn check_involvements(&mut self, instance: Instance) -> bool {
        let open = &self.collectives.open[instance.position];
        let (comm, root) = (self.members(&open.comm), open.root.map(|root| root as usize));
        let stands_by =
            |position| self.part_at(instance, position).is_some_and(|part| part.involvement == Involvement::Bystander);
        let (blamed, other, problem) = match open.flow() {
            Flow::Neighbours if let Some((giver, taker, is_given)) = self.one_sided_edge(instance) => {
                let (from, to) = (comm.members[giver], comm.members[taker]);
                let problem = match is_given {
                    true => {
                        format!("has rank {to} among its destinations more often than that has it among its sources")
                    }
                    false => {
                        format!("has rank {from} among its sources more often than that has it among its destinations")
                    }
                };
                let problem =
                    format!("{problem}, so the run can hang. Name each edge of the graph at both of its ends.");
                if is_given { (giver, taker, problem) } else { (taker, giver, problem) }
            }
            Flow::FromRoot | Flow::ToRoot if comm.is_inter() => {
                let should_stand_by =
                    |position| root.is_some_and(|root| root != position && groups(comm, root)[0].contains(&position));
                let Some(position) = (0..comm.members.len()).find(|&own| stands_by(own) != should_stand_by(own)) else {
                    return true;
                };
                let other = groups(comm, position)[1].start;
                (
                    position,
                    other,
                    format!("gives `MPI.PROC_NULL` as the root, but must take part, so the run can hang. {ROOTS}"),
                )
            }
            _ => return true,
        };
        let Some((blamed, other)) = self.caller(instance, blamed).zip(self.caller(instance, other)) else {
            return true;
        };
        self.fail(Concern::at(Code::CollectiveMismatch, Gravity::Hang, blamed.site), |this| {
            this.mismatch(blamed, other, None, problem)
        });
        false
    }

    /// Compares what each member sends with what its receivers expect, and says whether all agree.
    pub(super) fn check_shapes(&mut self, instance: Instance) -> bool {
        let open = &self.collectives.open[instance.position];
        let ActionKind::Collective(kind, _) = open.kind else { return true };
        let (kind, comm) = (kind.base(), self.members(&open.comm));
        let (members, is_inter) = (0..comm.members.len(), comm.is_inter());
        let has_counts = matches!(kind, Kind::Scatterv | Kind::Gatherv | Kind::Allgatherv | Kind::Alltoallv);
        // One count each: agreeing with the first member, both ways, is agreeing with all.
        let is_uniform = matches!(open.flow(), Flow::AllToAll | Flow::Upwards) && !has_counts && !is_inter;
        if has_counts || kind == Kind::ReduceScatter {
            self.data.observer.pin_all();
        }
        if is_inter && matches!(kind, Kind::ReduceScatter | Kind::ReduceScatterBlock) {
            // Each group deals out the other's data by counts of its own.
            self.caller(instance, 0).inspect(|own| self.skip(own.site, Unchecked::Agreement, None));
            return true;
        }
        let differing = |this: &mut Self, edge: Edge, receiver: usize| {
            let difference = this.difference(instance, kind, edge, receiver)?;
            Some((this.caller(instance, edge.giver)?, this.caller(instance, receiver)?, difference))
        };
        let found = members.filter(|_| kind != Kind::Barrier).find_map(|member| match is_uniform {
            true => [(member, 0), (0, member)]
                .into_iter()
                .find_map(|(giver, taker)| differing(self, Edge { giver, given_as: taker, taken_as: giver }, taker)),
            false => self.edges(instance, member).find_map(|edge| differing(self, edge, member)),
        });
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
    fn difference(&mut self, instance: Instance, kind: Kind, edge: Edge, receiver: usize) -> Option<[String; 2]> {
        let (gives, gets) = (self.part_at(instance, edge.giver)?, self.part_at(instance, receiver)?);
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
            Kind::Scatterv => (Some(edge.given_as), None),
            Kind::Gatherv | Kind::Allgatherv => (None, Some(edge.taken_as)),
            Kind::Alltoallv => (Some(edge.given_as), Some(edge.taken_as)),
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
