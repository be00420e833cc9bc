//! What the whole program does with MPI, where that decides how much of one call has to be followed.

use std::collections::HashSet;

use portent_futures::{Datatype, ExprKind};
use portent_mpi::{Role, Side};

use super::Call;
use crate::extract::Extractor;
use crate::extract::terms::{Term, multiply};

/// It only grows from pass to pass.
#[derive(Default)]
pub(in crate::extract) struct Usage {
    sends: HashSet<Sending>,
    /// The types of the numbers that calls find in the machine's byte order.
    native_numbers: HashSet<Datatype>,
    /// Some request is asked whether it is null.
    pub(super) asks_requests: bool,
    pub(super) has_intercommunicators: bool,
}

/// A send to one rank, as far as it is written out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sending {
    tag: Option<i64>,
    datatype: Option<Datatype>,
    count: Option<i64>,
}

pub(super) fn literal(datatype: &Term) -> Option<Datatype> {
    if let ExprKind::Datatype(own) = *datatype.kind { Some(own).filter(|own| *own != Datatype::Derived) } else { None }
}

fn n_elements(side: &Side) -> Option<i64> {
    multiply(&side.extent, &side.layout.size).as_int()
}

impl Extractor<'_> {
    pub(super) fn note_send(&mut self, call: &Call, side: &Side) {
        if call.profile.copies_arrays || call.profile.converts_counts {
            let tag = call.term(Role::SendTag).as_int();
            let send = Sending { tag, datatype: literal(&side.datatype), count: n_elements(side) };
            self.knowledge.changed |= self.knowledge.mpi.sends.insert(send);
        }
    }

    /// Those whose message this receive or probe may get. `None` if the translation does not see all sends.
    fn matching_sends(&self, call: &Call) -> Option<impl Iterator<Item = &Sending>> {
        let tag = call.term(Role::RecvTag).as_int().filter(|&tag| Some(tag) != call.profile.network.wildcard);
        let may_match = move |send: &&Sending| tag.zip(send.tag).is_none_or(|(wanted, sent)| wanted == sent);
        self.is_main.then(|| self.knowledge.mpi.sends.iter().filter(may_match))
    }

    pub(super) fn may_get_short_message(&self, call: &Call, side: &Side) -> bool {
        let may_be_short = |send: &Sending| send.count.zip(n_elements(side)).is_none_or(|(count, room)| count < room);
        self.matching_sends(call).is_none_or(|mut sends| sends.any(may_be_short))
    }

    /// The datatype of every message that this probe may find.
    pub(super) fn probed_datatype(&self, call: &Call) -> Option<Datatype> {
        let datatypes = self.matching_sends(call)?.filter(|send| send.count != Some(0)).map(|send| send.datatype);
        datatypes.reduce(|one, other| one.filter(|_| one == other))?
    }

    pub(super) fn note_native_numbers(&mut self, element: Datatype) {
        self.knowledge.changed |= self.profile().takes_nio_buffers && self.knowledge.mpi.native_numbers.insert(element);
    }

    /// Big-endian numbers that only travel between big-endian buffers arrive intact.
    pub(super) fn has_native_numbers(&self, element: Option<Datatype>) -> bool {
        element.is_some_and(|element| self.knowledge.mpi.native_numbers.contains(&element))
    }
}
