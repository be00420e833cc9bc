//! One-sided calls: the memory that they use, and the arguments of their actions.

use portent_futures::terms::{Term, and, conditional, datatype, equal, int, not, select, seq};
use portent_futures::{ExprKind, ReduceOp, Slot, WindowCall};

use crate::rules::in_elements;
use crate::{Argument, Call, Detail, Memory, Role, Side, Spacing, Storage, width};

/// Open MPI's values of `MPI.LOCK_EXCLUSIVE` and so on.
pub const LOCK_EXCLUSIVE: i64 = 1;
pub const LOCK_SHARED: i64 = 2;
pub const MODE_NOCHECK: i64 = 1;
pub const MODE_NOPRECEDE: i64 = 2;
pub const MODE_NOPUT: i64 = 4;
pub const MODE_NOSTORE: i64 = 8;
pub const MODE_NOSUCCEED: i64 = 16;

impl Call<'_> {
    /// What a transfer gives, what it fetches, and what it compares with.
    pub(crate) fn window_sides(&self) -> [Option<Side>; 3] {
        use Role::{CompareBuffer, Count, RecvBuffer, RecvCount, RecvType, SendBuffer, SendCount, SendType, Type};
        let Some(target) = self.find(&[Role::Dest]) else { return [None, None, None] };
        let is_used = not(&self.profile.is_nobody(&target.term));
        let only_reads = |op: &Argument| equal(&op.term, &ExprKind::Operation(ReduceOp::NoOp).into());
        let gives = self.find(&[Role::Op]).map_or(is_used.clone(), |op| and(&is_used, &not(&only_reads(op))));
        let sides = [
            (SendBuffer, SendCount, SendType, gives),
            (RecvBuffer, RecvCount, RecvType, is_used.clone()),
            (CompareBuffer, Count, Type, is_used),
        ];
        sides.map(|(buffer, count, item, is_used)| {
            Some(Side::of_block(self.find(&[buffer])?, self.n_items(count), self.find(&[item, Type])?, is_used))
        })
    }

    /// The atomic calls have no count, and take one item.
    pub(crate) fn n_items(&self, count: Role) -> Term {
        self.find(&[count]).map_or(int(1), |count| count.term.clone())
    }

    pub(crate) fn window_inputs(&self, call: WindowCall) -> Vec<(Slot, Term)> {
        let mut inputs = Vec::new();
        inputs.extend(self.find(&[Role::Assertion]).map(|own| (Slot::Assertion, own.term.clone())));
        inputs
            .extend(self.find(&[Role::LockType]).map(|own| (Slot::Exclusive, equal(&own.term, &int(LOCK_EXCLUSIVE)))));
        if let (WindowCall::Create, Some(buffer)) = (call, self.find(&[Role::Buffer])) {
            inputs.push((Slot::Memory, seq([buffer.term.clone(), buffer.start(), self.term(Role::Count)])));
            inputs.push((Slot::Unit, self.term(Role::Stride)));
            let element_width = |memory: &Memory| match memory.storage {
                Storage::Nio(element) => width(&datatype(element)),
                _ => int(0),
            };
            inputs.extend(for_memory(buffer, element_width).map(|width| (Slot::Width, width)));
        }
        if let Some(layout) = self.find(&[Role::Type]).map(Argument::layout) {
            inputs.push((Slot::Displacement, self.term(Role::Displacement)));
            if layout.spacing != Spacing::Unknown {
                inputs.push((Slot::Extent, layout.reach(&self.n_items(Role::Count))));
                inputs.push((Slot::Width, width(&layout.base)));
            }
            inputs.extend((layout.spacing != Spacing::Dense).then(|| (Slot::Gaps, Term::bool(true))));
        }
        let sides = WindowCall::MEMORIES.into_iter().zip(self.window_sides());
        inputs.extend(sides.filter_map(|(slot, side)| Some((slot, self.stretch(&side?)?))));
        inputs
    }

    /// The array, the offset and the number of elements; or only the array, if the side is not one stretch of it.
    fn stretch(&self, side: &Side) -> Option<Term> {
        let buffer = self.find(&[side.buffer])?;
        let count = for_memory(buffer, |memory| in_elements(self, memory, side, &side.layout.reach(&side.extent)));
        Some(match count.filter(|_| side.layout.spacing == Spacing::Dense) {
            Some(count) => seq([buffer.term.clone(), side.offset.clone(), conditional(&side.is_used, &count, &int(0))]),
            None => seq([buffer.term.clone()]),
        })
    }
}

/// A fact of whichever memory the buffer is.
fn for_memory(buffer: &Argument, fact: impl Fn(&Memory) -> Term) -> Option<Term> {
    let Detail::Buffer { memories, .. } = &buffer.detail else { return None };
    select(memories.iter().map(|memory| (memory.is_it.clone(), fact(memory))).collect())
}
