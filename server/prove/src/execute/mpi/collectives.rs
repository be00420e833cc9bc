//! Collectives: the data that each rank gives and gets.

use portent_futures::{Collective, ExprKind, Form, ReduceOp, Slot};

use super::Call;
use super::buffers::{Delivery, Region};
use crate::execute::Executor;
use crate::execute::perform::{Datum, Event};
use crate::logic::terms::{Term, and, any, conditional, int, no, not, yes};

impl<'p> Executor<'_, 'p> {
    pub(super) fn collective(&mut self, mut event: Event, collective: Collective, form: Form, call: &Call<'p>) -> Term {
        let regions = self.regions(call);
        if let Some(sent) = &regions[0] {
            self.use_region(sent, false, call.span);
            self.give_data(&mut event, sent);
            self.havoc_where(&sent.side.is_garbled, sent);
        }
        if event
            .input(Slot::Op)
            .is_some_and(|op| !matches!(*op.kind, ExprKind::Operation(own) if own != ReduceOp::User))
        {
            self.run_unseen(&self.program.operation_methods(call.java), false, "the operation", call.span);
        }
        let mut outcome = event.clone();
        regions[1].iter().for_each(|received| self.collect(&mut outcome, collective, received));
        if form != Form::Blocking {
            return self.post(event, call, regions, Some(outcome));
        }
        self.perform_call(&outcome, call);
        int(0)
    }

    /// Writes the result into the buffer, and makes it the event's output.
    fn collect(&mut self, event: &mut Event, collective: Collective, region: &Region) {
        let is_source = if collective == Collective::Bcast { event.is_root() } else { no() };
        let (side, mut written) = (&region.side, region.clone());
        written.used.count = conditional(&is_source, &int(0), &region.used.count);
        self.use_region(&written, true, event.span);
        // What is stated of a shared symbol binds other ranks too, so a root that does not get here must state nothing.
        let keeps = if self.tracks_sharing() { and(&is_source, &self.state.path.condition()) } else { is_source };
        let Some(delivery) = self.deliver(region, &side.extent, &keeps) else { return };
        let Delivery { first, data } = match self.data_of_other_branch(event, &side.extent, &delivery.data) {
            Some(known) => self.rename_delivery(region, &delivery, known),
            None => delivery,
        };
        // Sharing is a property of the symbols that were delivered, which `data` is made of.
        self.add_result(event, Slot::RecvData, data);
        let exists = event.output(Slot::RecvData).map_or(yes(), |data| data.exists.clone());
        event.outputs.push(Datum { slot: Slot::Result, value: first, exists: exists.clone() });
        // Where the result means nothing, the buffer need not hold what the future binds.
        self.havoc_where(&any([not(&exists), not(&side.is_used), side.is_garbled.clone()]), region);
    }

    fn havoc_where(&mut self, condition: &Term, region: &Region) {
        let havoc = |this: &mut Self| {
            this.havoc_region(region);
            int(0)
        };
        self.branch(condition, havoc, |_| int(0));
    }
}
