//! Collectives: which part of which buffer each rank gives and gets.

use portent_futures::{ActionKind, Builtin, Collective, ExprKind, Form, Library, ReduceOp, Slot};
use portent_java::Primitive;
use portent_mpi::Role;

use super::Call;
use super::buffers::{Delivery, Region};
use super::point_to_point::Half;
use crate::execute::Executor;
use crate::execute::perform::Event;
use crate::logic::terms::{Term, add, and, at_most, builtin, index, int, multiply, no, not, yes};

/// Up to this many elements, MPJ Express gathers and scatters along a tree, through every rank's root-only buffer.
const LARGEST_TREE_BLOCK: i64 = 16_384;

impl<'p> Executor<'_, 'p> {
    pub(super) fn collective(&mut self, collective: Collective, form: Form, call: &Call<'p>) -> Term {
        let mut event = self.event_on(ActionKind::Collective(collective, form), call);
        for (role, slot) in [(Role::Root, Slot::Root), (Role::Op, Slot::Op)] {
            call.first(&[role]).into_iter().for_each(|value| event.give(slot, value));
        }
        let (sent, received) =
            (self.side(&mut event, collective, call, false), self.side(&mut event, collective, call, true));
        if let (Some((sent, true)), Some((received, true))) = (&sent, &received) {
            self.check_apart(
                call,
                (&sent.region, &sent.count),
                (&received.region, &received.count),
                &and(&sent.is_used, &received.is_used),
            );
        }
        if let Some((sent, is_contiguous)) = &sent {
            self.use_half(sent, false, call);
            if *is_contiguous {
                self.give_data(&mut event, &sent.region, &sent.count);
            }
            if self.library == Library::Mpj && matches!(collective, Collective::Scatter | Collective::ReduceScatter) {
                let spoils = if collective == Collective::Scatter { not(&sent.is_used) } else { yes() };
                self.spoil_where(&spoils, &sent.region);
            }
        }
        if event
            .input(Slot::Op)
            .is_some_and(|op| !matches!(*op.kind, ExprKind::Operation(own) if own != ReduceOp::User))
        {
            self.run_unseen(&self.facts.operation_methods(call.java), false, "the operation", call.span);
        }
        let mut outcome = event.clone();
        received
            .iter()
            .for_each(|(half, is_contiguous)| self.collect(&mut outcome, collective, half, *is_contiguous, call));
        if form != Form::Blocking {
            return self.post(event, call, [sent, received].map(|side| side.map(|(half, _)| half)), Some(outcome));
        }
        self.perform_call(&outcome, call);
        int(0)
    }

    /// The half's `count` is of all its elements; it is 0 if they are not contiguous, or where they start is not tracked.
    fn side(
        &mut self,
        event: &mut Event,
        collective: Collective,
        call: &Call<'p>,
        receives: bool,
    ) -> Option<(Half, bool)> {
        use Collective::*;
        let region = self.region(call, receives)?;
        let (roles, [ty, count_slot, counts_slot]) = match receives {
            true => ([Role::RecvCount, Role::RecvCounts], [Slot::RecvType, Slot::RecvCount, Slot::RecvCounts]),
            false => ([Role::SendCount, Role::SendCounts], [Slot::Type, Slot::Count, Slot::Counts]),
        };
        let (rank, size) = (event.rank(), builtin(Builtin::SizeOf, [&event.comm()]));
        let count = call.first(&[roles[0], Role::Count]);
        let counts = call
            .first(&[roles[1], Role::Counts])
            .map(|array| builtin(Builtin::Slice, [&self.elements(Some(Primitive::Int), &array), &int(0), &size]));
        let is_in_place = collective != Bcast && call.find(&[Role::Buffer]).is_some();
        let is_own_block =
            is_in_place && matches!((collective, receives), (Gatherv | Allgatherv, false) | (Scatterv, true));
        if !receives || collective != Bcast && !collective.has_operation() {
            event.give(ty, region.datatype.clone());
            match (&count, &counts) {
                (Some(count), _) => event.give(count_slot, count.clone()),
                (_, Some(counts)) if is_own_block => event.give(count_slot, index(counts, &rank)),
                (_, Some(counts)) => event.give(counts_slot, counts.clone()),
                _ => {}
            }
        }
        let extent = match (collective, receives) {
            (Gather | Allgather | Scatter | ReduceScatter | ReduceScatterBlock, _) if is_in_place => None,
            (Scatter | ReduceScatterBlock, false) | (Gather | Allgather, true) | (Alltoall, _) => {
                count.as_ref().map(|count| multiply(count, &size))
            }
            (ReduceScatter, true) => counts.map(|counts| index(&counts, &rank)),
            _ => count.clone(),
        };
        let is_root_only =
            matches!((collective, receives), (Scatter | Scatterv, false) | (Reduce | Gather | Gatherv, true));
        let is_used = if is_root_only { event.is_root() } else { yes() };
        self.check_region(call, &region, extent.as_ref().unwrap_or(&int(0)), &is_used, "");
        if let (Library::Mpj, true, Some(count)) = (self.library, is_root_only, &count) {
            let (is_needed, reach) = match collective {
                Reduce => (yes(), count.clone()),
                _ => (at_most(count, &int(LARGEST_TREE_BLOCK)), multiply(&add(&rank, &int(1)), count)),
            };
            let remark = " (MPI needs this buffer only at the root, but MPJ Express uses it on every rank: allocate it everywhere)";
            self.check_region(call, &region, &reach, &and(&not(&is_used), &is_needed), remark);
        }
        // MPJ Express ignores some offsets of these.
        let is_misplaced = self.library == Library::Mpj
            && matches!(collective, Gather | Allgather | Scatter | Reduce)
            && region.offset.as_int() != Some(0);
        let is_contiguous = extent.is_some() && !(is_misplaced && receives);
        Some((Half { region, count: extent.unwrap_or(int(0)), is_used }, is_contiguous))
    }

    /// Writes the result into the buffer, and makes it the event's output.
    fn collect(&mut self, event: &mut Event, collective: Collective, half: &Half, is_contiguous: bool, call: &Call) {
        let is_source = if collective == Collective::Bcast { event.is_root() } else { no() };
        self.use_half(&Half { is_used: and(&half.is_used, &not(&is_source)), ..half.clone() }, true, call);
        if !is_contiguous {
            return self.spoil(&half.region);
        }
        // What is stated of a shared symbol binds other ranks too, so a root that does not get here must state nothing.
        let keeps = if self.tracks_sharing() { and(&is_source, &self.state.path.condition()) } else { is_source };
        let Some(delivery) = self.deliver(&half.region, &half.count, &half.count, &keeps) else { return };
        let Delivery { first, data } = match self.data_of_other_branch(event, &half.count, &delivery.data) {
            Some(known) => self.rename_delivery(&half.region, &delivery, known),
            None => delivery,
        };
        // Sharing is a property of the symbols that were delivered, which `data` is made of.
        self.add_result(event, Slot::RecvData, data);
        let exists = event.output(Slot::RecvData).map_or(yes(), |data| data.exists.clone());
        event.outputs.push(crate::execute::perform::Datum { slot: Slot::Result, value: first, exists: exists.clone() });
        // Where the result means nothing, the buffer need not hold what the future binds.
        self.spoil_where(&not(&exists), &half.region);
    }

    fn spoil_where(&mut self, condition: &Term, region: &Region) {
        let spoil = |this: &mut Self| {
            this.spoil(region);
            int(0)
        };
        self.branch(condition, spoil, |_| int(0));
    }
}
