//! The memory that a call sends from or receives into, and its data.

use portent_futures::{Builtin, Datatype, ExprKind, Slot, Span, Type};
use portent_java::{JavaType, Primitive};
use portent_mpi::{Side, is_among};

use super::Call;
use crate::execute::Executor;
use crate::execute::arrays::Stretch;
use crate::execute::perform::{Datum, Event};
use crate::location::{Element, element_type, is_buffer, possible_elements};
use crate::logic::terms::{
    Term, add, all, at_most, builtin, conditional, equal, implies, index, int, less, no, not, or, seq, subtract,
};
use crate::thresholds::SHORT_ARRAY;

/// The sending or the receiving half of a call.
#[derive(Clone)]
pub struct Region {
    pub side: Side,
    /// The argument itself, which may be `null` or a view.
    reference: Term,
    /// The elements that the call uses. Where they are not known, this has a count of which nothing is known.
    pub used: Stretch,
    /// That its items are neighbouring elements of the array.
    is_plain: Term,
    /// `None` where it is not known what the buffer is.
    element: Option<Element>,
    ty: JavaType,
    pub span: Span,
}

/// What a call has put into a buffer.
pub struct Delivery {
    pub first: Term,
    pub data: Term,
}

impl Region {
    /// The kind of its elements, if those are what the datatype counts.
    fn tracked(&self) -> Option<Element> {
        let JavaType::Primitive(given) = JavaType::of_datatype(&self.side.datatype) else { return None };
        self.element.filter(|element| *element == Some(given) && self.side.displacements.is_none())
    }
}

impl<'p> Executor<'_, 'p> {
    /// What the call sends, and what it receives.
    pub(super) fn regions(&mut self, call: &Call<'p>) -> [Option<Region>; 2] {
        call.sides().map(|side| {
            let (side, (reference, written)) =
                side.and_then(|side| call.written(side.buffer).map(|own| (side, own)))?;
            let array = call.term(side.buffer);
            let element = self.element_in(&array, &written.ty);
            let is_plain = match element {
                _ if side.displacements.is_some() => no(),
                // A buffer of bytes can hold any datatype.
                Some(Some(Primitive::Byte)) if is_buffer(&written.ty) => is_among(&side.datatype, &[Datatype::Byte]),
                _ => not(&is_among(&side.datatype, &[Datatype::Derived, Datatype::Packed])),
            };
            let count = conditional(&is_plain, &side.extent, &self.logic.fresh("value", &Type::Int));
            let used = Stretch::new(&array, &side.offset, &conditional(&side.is_used, &count, &int(0)));
            let (reference, ty) = (reference.clone(), written.ty.clone());
            Some(Region { side, reference, used, is_plain, element, ty, span: written.span })
        })
    }

    /// Tells other threads' and requests' checks that the call uses the region.
    pub(super) fn use_region(&mut self, region: &Region, writes: bool, span: Span) {
        for element in region.element.map_or_else(|| possible_elements(&region.ty), |element| vec![element]) {
            self.use_elements(element, &region.used, writes, span);
        }
    }

    /// Gives the event the elements that are sent, where they are tracked.
    pub(super) fn give_data(&mut self, event: &mut Event, region: &Region) {
        let Side { offset, extent: count, datatype, displacements, .. } = &region.side;
        let is_symbolic =
            !matches!(*datatype.kind, ExprKind::Datatype(_)) && !is_buffer(&region.ty) && displacements.is_none();
        let Some(element) = region.tracked().or(region.element.filter(|element| element.is_some() && is_symbolic))
        else {
            return;
        };
        let elements = self.elements(element, &region.used.array);
        let data = match count.as_int() {
            Some(count @ 0..=SHORT_ARRAY) => {
                seq((0..count).map(|position| index(&elements, &add(offset, &int(position)))))
            }
            _ => builtin(Builtin::Slice, [&elements, offset, count]),
        };
        event.inputs.push(Datum { slot: Slot::Value, value: index(&elements, offset), exists: less(&int(0), count) });
        event.inputs.push(Datum { slot: Slot::Data, value: data, exists: region.is_plain.clone() });
    }

    /// Writes `length` new elements, at most its extent, into the region. Where `keeps` holds, they equal the old ones.
    pub(super) fn deliver(&mut self, region: &Region, length: &Term, keeps: &Term) -> Option<Delivery> {
        let Side { offset, extent: count, .. } = &region.side;
        let Some(element) = region.tracked() else {
            self.havoc_region(region);
            return None;
        };
        let (old, name) = (self.elements(element, &region.used.array), self.quote(region.span));
        let (written, data) = if let Some(count @ 1..=SHORT_ARRAY) = count.as_int() {
            let item = |position: i64| {
                let at = add(offset, &int(position));
                let label = at.as_int().map_or_else(|| format!("{name}[..]"), |at| format!("{name}[{at}]"));
                let new = self.logic.fresh(&label, &element_type(element));
                let stays = or(keeps, &at_most(length, &int(position)));
                self.logic.state_truth(&new, implies(&stays, &equal(&new, &index(&old, &at))));
                new
            };
            let items = seq((0..count).map(item));
            (items.clone(), builtin(Builtin::Slice, [&items, &int(0), length]))
        } else {
            let data = self.unknown_sequence(&name, element_type(element), length);
            let room = subtract(&crate::logic::terms::length(&old), offset);
            let is_kept = all([keeps.clone(), at_most(&int(0), offset), at_most(length, &room)]);
            self.logic
                .state_truth(&data, implies(&is_kept, &equal(&data, &builtin(Builtin::Slice, [&old, offset, length]))));
            (data.clone(), data)
        };
        self.change(element, &region.used.array, |old| builtin(Builtin::Splice, [old, offset, &written]));
        let first = if length == count || count.as_int().is_some() && written != data {
            index(&written, &int(0))
        } else {
            index(&self.elements(element, &region.used.array), offset)
        };
        Some(Delivery { first, data })
    }

    /// Puts `data` in place of what was just delivered, which it is known to equal.
    pub(super) fn rename_delivery(&mut self, region: &Region, delivered: &Delivery, data: Term) -> Delivery {
        self.assume(&equal(&delivered.data, &data));
        if let Some(element) = region.tracked() {
            self.change(element, &region.used.array, |old| builtin(Builtin::Splice, [old, &region.used.offset, &data]));
        }
        Delivery { first: index(&data, &int(0)), data }
    }

    /// Havocs all that the buffer holds.
    pub(super) fn havoc_region(&mut self, region: &Region) {
        if region.ty.unboxed().is_none() && region.ty != JavaType::Null {
            self.havoc_contents(&region.reference, &region.ty, region.span);
        }
    }
}
