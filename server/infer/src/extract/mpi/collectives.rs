//! Collectives: the data that each rank gives and gets.

use portent_futures::{Collective, Form, Slot, Type};
use portent_mpi::{Role, Side};

use super::buffers::{Access, Region};
use super::grids::GRID;
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::terms::{self, Term, add, concat, int, not, seq};
use crate::extract::value::{Value, seq_of};

impl Extractor<'_> {
    pub(super) fn collective(&mut self, mut draft: Draft, collective: Collective, form: Form, call: &Call) -> Value {
        let sides = call.sides();
        draft.0.sends = sides[0].as_ref().and_then(|sent| self.gathered_data(call, sent));
        if collective.is_among_neighbours() && self.kind_of_topology(&call.value(Role::Receiver)) == Some(GRID) {
            draft.give(Slot::Mirrored, Term::bool(true));
        }
        if form != Form::Blocking {
            return self.post(draft, call, &sides);
        }
        let Some(received) = &sides[1] else {
            self.perform(draft);
            return Value::nothing();
        };
        let element = self.element_term_type(&call.region(received));
        let keeps_own = collective == Collective::Bcast && element == Type::Any;
        let data = self.bind_data(&mut draft, element).expr();
        self.perform(draft);
        let receives = if keeps_own { not(&call.is_root()) } else { received.is_used.clone() };
        self.when(&receives, |this| this.spread(call, received, &data));
        for side in sides.iter().flatten() {
            self.when(&side.is_garbled, |this| this.forget_elements(&call.value(side.buffer), None));
        }
        Value::nothing()
    }

    /// Goes through the stretches of memory that the side uses.
    fn for_each_block(&mut self, call: &Call, side: &Side, mut visit: impl FnMut(&mut Self, &Region)) {
        match side.displacements {
            Some(_) => self.for_each_below(&side.n_blocks, |this, rank| visit(this, &call.block(side, rank))),
            None => visit(self, &call.region(side)),
        }
    }

    /// The blocks that the rank gives, end to end.
    fn gathered_data(&mut self, call: &Call, side: &Side) -> Option<Term> {
        if side.displacements.is_none() && side.is_used.as_bool() == Some(true) {
            return self.sent_data(&call.region(side));
        }
        let data = self.variable_with("sent", seq_of(Type::Any), seq([]));
        let mut is_tracked = true;
        self.when(&side.is_used, |this| {
            this.for_each_block(call, side, |this, region| match this.sent_data(region) {
                Some(block) => this.assign(data, concat(&data.expr(), &block)),
                None => is_tracked = false,
            });
        });
        is_tracked.then(|| data.expr())
    }

    fn spread(&mut self, call: &Call, side: &Side, data: &Term) {
        let start = self.variable_with("start", Type::Int, int(0));
        self.for_each_block(call, side, |this, region| {
            this.record_access(&region.array, Access::Write, &region.offset, &region.count);
            if side.displacements.is_none() {
                return this.deliver_exactly(region, data);
            }
            this.deliver(region, &terms::slice(data, &start.expr(), &region.count));
            this.assign(start, add(&start.expr(), &region.count));
        });
    }
}
