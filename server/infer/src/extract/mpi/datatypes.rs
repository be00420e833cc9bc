//! Derived datatypes, and packing.

use portent_futures::{AssumptionKind, Builtin, Datatype, Type};
use portent_mpi::{Argument, Layout, MpiOp, Role, Spacing, is_among, is_derived, width};

use super::Call;
use super::buffers::Region;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::terms::{
    Term, add, and, builtin, conditional, datatype, differ, equal, index, int, less, max, min, multiply, not, or,
    subtract,
};
use crate::extract::value::Value;

const KINDS: [(Spacing, Kind); 3] = [
    (Spacing::Dense, Kind::Builtin("dense datatype")),
    (Spacing::Gaps, Kind::Builtin("datatype with gaps")),
    (Spacing::Unknown, Kind::Builtin("datatype")),
];
const BASE: Member = Member::Other("base");
const SIZE: Member = Member::Number("elements");
const EXTENT: Member = Member::Number("extent");
const END: Member = Member::Number("end");
const LEAD: Member = Member::Number("lead");
/// These two are 1 or 0.
const OVERLAPS: Member = Member::Number("overlaps");
const HAS_PAIRS: Member = Member::Number("pairs");
/// 0 on a rank that has not made it.
const STATE: Member = Member::Number("state");
const UNCOMMITTED: i64 = 1;
const COMMITTED: i64 = 2;

impl Extractor<'_> {
    /// Strides and displacements in bytes are not followed.
    pub(super) fn new_datatype(&mut self, call: &Call) -> Value {
        let Some(old) = call.find(&[Role::Type, Role::Receiver]).map(Argument::layout) else {
            // A struct counts as one element, unless all its blocks are empty.
            let n_items = call.find(&[Role::Counts]).map_or(int(1), |own| builtin(Builtin::Total, &[&own.term]));
            let layout = Layout { size: min(&n_items, &int(1)), ..Layout::single(datatype(Datatype::Derived)) };
            return self.describe_datatype(layout, UNCOMMITTED);
        };
        let number = |role| call.find(&[role]).map(|arg| &arg.term);
        let layout = match (number(Role::Count), number(Role::BlockLength), number(Role::Stride)) {
            (Some(count), None, _) => old.repeated(count, count, Spacing::Dense),
            (Some(count), Some(block), None) => old.repeated(&multiply(count, block), block, Spacing::Unknown),
            (Some(count), Some(block), Some(stride)) => old.strided(count, block, stride),
            _ if let Some(lengths) = call.find(&[Role::Counts]) => {
                self.indexed(&old, lengths, number(Role::Displacements))
            }
            _ if number(Role::Receiver).is_some() => return self.describe_datatype(old, COMMITTED),
            _ => Layout { extent: int(0), spacing: Spacing::Unknown, ..old },
        };
        self.describe_datatype(layout, UNCOMMITTED)
    }

    fn indexed(&mut self, old: &Layout, lengths: &Argument, starts: Option<&Term>) -> Layout {
        let n_items = builtin(Builtin::Total, &[&lengths.term]);
        let Some(starts) = starts else { return old.repeated(&n_items, &int(0), Spacing::Unknown) };
        let [first, end] = [i32::MAX.into(), 0].map(|bound| self.variable_with("bound", Type::Int, int(bound)));
        self.for_each_below(&lengths.length().unwrap_or(int(0)), |this, block| {
            let (start, length) = (index(starts, block), index(&lengths.term, block));
            let is_used = less(&int(0), &length);
            this.assign(first, conditional(&is_used, &min(&first.expr(), &start), &first.expr()));
            this.assign(end, conditional(&is_used, &max(&end.expr(), &add(&start, &length)), &end.expr()));
        });
        let extent = multiply(&max(&subtract(&end.expr(), &first.expr()), &int(0)), &old.extent);
        Layout { extent, ..old.repeated(&n_items, &end.expr(), Spacing::Gaps) }
    }

    /// `MPI.INT2` and its kin.
    pub(super) fn pair_datatype(&mut self, element: Datatype) -> Value {
        let pair = Layout::single(datatype(element)).repeated(&int(2), &int(2), Spacing::Dense);
        self.describe_datatype(Layout { has_pairs: Term::bool(true), ..pair }, COMMITTED)
    }

    fn describe_datatype(&mut self, layout: Layout, state: i64) -> Value {
        let [overlaps, has_pairs] = [&layout.overlaps, &layout.has_pairs].map(|own| conditional(own, &int(1), &int(0)));
        let members = [(BASE, layout.base), (SIZE, layout.size), (EXTENT, layout.extent), (END, layout.end)];
        let more = [(LEAD, layout.lead), (OVERLAPS, overlaps), (HAS_PAIRS, has_pairs), (STATE, int(state))];
        let kind = KINDS[layout.spacing as usize].1.clone();
        self.handle_of(datatype(Datatype::Derived), kind, members.into_iter().chain(more)).1
    }

    /// All derived datatypes have one term, so a value that may be several has no description.
    fn description(&self, value: &Value) -> Option<ObjectId> {
        let [id] = value.handles()[..] else { return None };
        (!self.object(id).has_many()).then_some(id)
    }

    pub(super) fn layout_of(&mut self, value: &Value) -> Layout {
        let is_freed = self.is_freed_handle(value, &is_derived(&value.term));
        let Some(id) = self.description(value) else {
            return Layout { is_freed, ..Layout::single(value.term.clone()) };
        };
        let [base, size, extent, end, lead, overlaps, has_pairs, state] =
            [BASE, SIZE, EXTENT, END, LEAD, OVERLAPS, HAS_PAIRS, STATE]
                .map(|member| self.get_own(id, &self.first_reference(id), member).term);
        let is_it = and(&is_derived(&value.term), &differ(&state, &int(0)));
        let [size, extent, end] = [size, extent, end].map(|own| self.keep(&conditional(&is_it, &own, &int(1))));
        let lead = self.keep(&conditional(&is_it, &lead, &int(0)));
        let [overlaps, has_pairs] = [overlaps, has_pairs].map(|own| self.keep(&and(&is_it, &equal(&own, &int(1)))));
        let is_committed = self.keep(&or(&not(&is_it), &equal(&state, &int(COMMITTED))));
        let base = self.keep(&conditional(&is_it, &base, &value.term));
        let spacing =
            KINDS.iter().find(|(_, kind)| *kind == self.object(id).kind).map_or(Spacing::Unknown, |own| own.0);
        Layout { base, size, extent, end, lead, overlaps, has_pairs, is_committed, is_freed, spacing }
    }

    /// A datatype that may be any of several is committed in all of them.
    pub(super) fn commit(&mut self, call: &Call) -> Value {
        let value = call.value(Role::Receiver);
        let ids: Vec<_> = value.handles().into_iter().filter(|&id| !self.object(id).has_many()).collect();
        let is_ambiguous = self.description(&value).is_none();
        if is_ambiguous && !ids.is_empty() && call.profile.frees_handles {
            let message = format!("{} is used only after its `commit`", call.args[0].text);
            self.assume(AssumptionKind::ValidArguments, message);
        }
        for id in ids {
            let reference = self.first_reference(id);
            let old = self.get_own(id, &reference, STATE).term;
            let state = conditional(&equal(&old, &int(0)), &old, &int(COMMITTED));
            self.set_own(id, &reference, STATE, Value::plain(state), true);
        }
        Value::nothing()
    }

    /// Open MPI's `pack`, `unpack` and `packSize`. Packed integers are kept whole, side by side from their position.
    pub(super) fn packing(&mut self, call: &Call) -> Value {
        let (count, layout) = (call.term(Role::Count), self.layout_of(&call.value(Role::Type)));
        let unknown = self.untracked_length(Some(vec![count.clone()]));
        let n_bytes = conditional(&equal(&width(&layout.base), &int(0)), &unknown, &layout.packed_size(&count));
        let (offset, packs) = (call.term(Role::Displacement), call.op == MpiOp::Pack);
        let end = self.keep(&add(&offset, &n_bytes));
        let Some(side) = call.sides().into_iter().flatten().next() else { return Value::plain(end) };
        let array = call.value(if packs { Role::RecvBuffer } else { Role::SendBuffer });
        let (own, packed) = (call.region(&side), Region { array, offset, count, datatype: datatype(Datatype::Byte) });
        let (from, to) = if packs { (&own, &packed) } else { (&packed, &own) };
        let copy = |this: &mut Self| match this.sent_data(from) {
            Some(data) => {
                let data = this.keep(&data);
                this.deliver(to, &data);
            }
            None => this.forget_elements(&to.array, None),
        };
        let integers = [Datatype::Byte, Datatype::Char, Datatype::Short, Datatype::Int, Datatype::Long];
        self.branch(&is_among(&own.datatype, &integers), copy, |this| {
            let is_lost = if packs { is_derived(&own.datatype) } else { Term::bool(true) };
            this.when(&is_lost, |this| this.forget_elements(&to.array, None));
        });
        Value::plain(end)
    }
}
