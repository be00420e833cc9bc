//! The memory that a call sends from or receives into: its checks and its data.

use portent_futures::{Builtin, Code, Datatype, ExprKind, Finding, Library, Severity, Slot, Span};
use portent_java::{JavaType, Primitive};
use portent_mpi::Role;

use super::Call;
use crate::execute::Executor;
use crate::execute::arrays::Stretch;
use crate::execute::obligations::Fault;
use crate::execute::perform::{Datum, Event};
use crate::heap::Kind;
use crate::location::{Element, element_of, element_type, is_buffer, possible_elements};
use crate::logic::terms::{
    Term, add, all, and, at_most, builtin, equal, implies, index, int, is_true, less, no, not, or, seq, subtract, yes,
};
use crate::thresholds::SHORT_ARRAY;

/// A buffer argument, with its offset and datatype.
#[derive(Clone)]
pub struct Region {
    /// The argument itself, which may be `null` or a view.
    reference: Term,
    pub array: Term,
    pub offset: Term,
    pub datatype: Term,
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
    pub fn stretch(&self, count: &Term) -> Stretch {
        Stretch::new(&self.array, &self.offset, count)
    }

    /// The kind of its elements, if those are what the datatype counts.
    pub fn tracked(&self) -> Option<Element> {
        self.element
            .filter(|element| element.is_some() && *self.datatype.kind == ExprKind::Datatype(datatype_of(*element)))
    }

    /// That counts are in elements of the buffer. A buffer of bytes can hold any datatype.
    pub fn is_plain(&self) -> Term {
        let is_bytes = self.element == Some(Some(Primitive::Byte)) && is_buffer(&self.ty);
        let differs = |datatype| not(&equal(&self.datatype, &ExprKind::Datatype(datatype).into()));
        all([
            differs(Datatype::Derived),
            differs(Datatype::Packed),
            if is_bytes { not(&differs(Datatype::Byte)) } else { yes() },
        ])
    }
}

impl<'p> Executor<'_, 'p> {
    pub(super) fn region(&mut self, call: &Call<'p>, receives: bool) -> Option<Region> {
        let [buffer, offset, datatype] = match receives {
            true => [Role::RecvBuffer, Role::RecvOffset, Role::RecvType],
            false => [Role::SendBuffer, Role::SendOffset, Role::SendType],
        };
        let (reference, written) = call.find(&[buffer, Role::Buffer])?;
        let (array, start) = self.backing(reference, &written.ty);
        let element = if let Some(Kind::Array(element)) = self.heap.kind(&self.logic, &array) {
            Some(*element)
        } else {
            element_of(&written.ty)
        };
        Some(Region {
            reference: reference.clone(),
            offset: add(&start, &call.first(&[offset, Role::Offset]).unwrap_or(int(0))),
            datatype: self.coerce(call.first(&[datatype, Role::Type])?, &JavaType::Mpi("Datatype".into())),
            array,
            element,
            ty: written.ty.clone(),
            span: written.span,
        })
    }

    /// Checks that the buffer suits its datatype and holds `count` elements, where `is_used` holds. `remark` ends each message.
    pub(super) fn check_region(&mut self, call: &Call, region: &Region, count: &Term, is_used: &Term, remark: &str) {
        let (name, buffer, offset) = (&call.java.name, self.quote(region.span), &region.offset);
        let is_needed = and(is_used, &less(&int(0), count));
        let is_given = self.heap.is_symbol(&self.logic, &region.reference);
        let is_null = if is_given { no() } else { self.same(&region.reference, &int(0)) };
        if region.ty.unboxed().is_none() {
            let message = format!("`{name}` needs a buffer for {{0}} elements, but `{buffer}` is null{remark}");
            self.invalid(call, and(&is_needed, &is_null), message, &[count], true);
        }
        self.check_datatype(call, region, is_used);
        self.invalid(
            call,
            and(is_used, &less(count, &int(0))),
            format!("`{name}` is given the negative count {{0}}"),
            &[count],
            true,
        );
        self.invalid(
            call,
            and(is_used, &less(offset, &int(0))),
            format!("`{name}` is given the negative offset {{0}} into `{buffer}`"),
            &[offset],
            true,
        );
        if region.element.is_some() && !is_true(&is_null) {
            let length = self.length_of(&region.array);
            let overruns = all([is_needed, region.is_plain(), not(&is_null), less(&length, &add(offset, count))]);
            let message = format!(
                "`{name}` uses {{0}} elements from offset {{1}}, but `{buffer}` has only {{2}}{remark}; make the array longer or the count smaller"
            );
            // MPJ Express throws only when the message itself does not fit.
            let throws = self.library != Library::Mpj
                || call.find(&[Role::Source]).is_none()
                || call.find(&[Role::RecvBuffer]).is_none_or(|(_, own)| own.span != region.span);
            self.invalid(call, overruns, message, &[count, offset, &length], throws);
        }
    }

    fn check_datatype(&mut self, call: &Call, region: &Region, is_used: &Term) {
        let (name, buffer) = (&call.java.name, self.quote(region.span));
        let is_no_array = region.ty.unboxed().is_some()
            || region.ty.is_named("String")
            || region.ty.as_class().is_some()
            || crate::library::is_list(&region.ty);
        if is_no_array || is_buffer(&region.ty) && self.library == Library::Mpj {
            let message = format!(
                "`{name}` needs an array as its buffer, and `{buffer}` is none, so the call throws; put the value in an array of one element"
            );
            return self.invalid(call, and(is_used, &region.is_plain()), message, &[], true);
        }
        let (Some(element), ExprKind::Datatype(given)) = (region.element, &*region.datatype.kind) else { return };
        let fitting = datatype_of(element);
        let remedy = match (&region.ty, self.library) {
            (JavaType::Array(row), Library::Mpj) if matches!(**row, JavaType::Array(_)) => {
                "flatten it into one array, or send its rows as `MPI.OBJECT`".into()
            }
            _ if element.is_some() || self.library == Library::Mpj => format!("use `MPI.{fitting}`"),
            _ => "copy it into one array of primitives".to_owned(),
        };
        let message = format!("`{name}` is told that `{buffer}` holds `MPI.{given}`, which it does not; {remedy}");
        self.invalid(
            call,
            all([is_used.clone(), region.is_plain(), Term::bool(*given != fitting)]),
            message,
            &[],
            true,
        );
    }

    /// MPI forbids one call to send from memory that it also receives into.
    pub(super) fn check_apart(
        &mut self,
        call: &Call,
        sent: (&Region, &Term),
        received: (&Region, &Term),
        is_used: &Term,
    ) {
        if sent.0.span != received.0.span && sent.0.element.is_some() {
            let overlap = self.overlap(&sent.0.stretch(sent.1), &received.0.stretch(received.1));
            let message = format!(
                "`{}` sends from and receives into the same elements of `{}`, which MPI forbids and which may garble the data; use a second array",
                call.java.name,
                self.quote(received.0.span)
            );
            self.invalid(
                call,
                all([is_used.clone(), sent.0.is_plain(), received.0.is_plain(), overlap]),
                message,
                &[],
                false,
            );
        }
    }

    pub(super) fn overlap(&mut self, first: &Stretch, second: &Stretch) -> Term {
        let same = self.same(&first.array, &second.array);
        if same.as_bool() == Some(false) {
            return same;
        }
        let meets =
            |a: &Stretch, b: &Stretch| and(&less(&int(0), &a.count), &less(&b.offset, &add(&a.offset, &a.count)));
        all([same, meets(first, second), meets(second, first)])
    }

    pub(super) fn invalid(&mut self, call: &Call, happens: Term, message: String, values: &[&Term], throws: bool) {
        let severity = if throws { Severity::Error } else { Severity::Warning };
        self.fault(Fault { happens, code: Code::InvalidArgument, span: call.span, message, values }, |finding| {
            Finding { severity, ..finding }
        });
    }

    /// Tells other threads' and requests' checks that the call uses the region.
    pub(super) fn use_region(&mut self, region: &Region, count: &Term, writes: bool, span: Span) {
        let count = self.logic.choose("value", &region.is_plain(), count, &int(0));
        for element in region.element.map_or_else(|| possible_elements(&region.ty), |element| vec![element]) {
            self.use_elements(element, &region.stretch(&count), writes, span);
        }
    }

    /// Gives the event the `count` elements that are sent, where they are tracked.
    pub(super) fn give_data(&mut self, event: &mut Event, region: &Region, count: &Term) {
        let is_symbolic = !matches!(*region.datatype.kind, ExprKind::Datatype(_)) && !is_buffer(&region.ty);
        let Some(element) = region.tracked().or(region.element.filter(|element| element.is_some() && is_symbolic))
        else {
            return;
        };
        let elements = self.elements(element, &region.array);
        let data = match count.as_int() {
            Some(count @ 0..=SHORT_ARRAY) => {
                seq((0..count).map(|position| index(&elements, &add(&region.offset, &int(position)))))
            }
            _ => builtin(Builtin::Slice, [&elements, &region.offset, count]),
        };
        event.inputs.push(Datum {
            slot: Slot::Value,
            value: index(&elements, &region.offset),
            exists: less(&int(0), count),
        });
        event.inputs.push(Datum { slot: Slot::Data, value: data, exists: region.is_plain() });
    }

    /// Writes `length` new elements, at most `count`, into the region. Where `keeps` holds, they equal the old ones.
    pub(super) fn deliver(&mut self, region: &Region, count: &Term, length: &Term, keeps: &Term) -> Option<Delivery> {
        let Some(element) = region.tracked() else {
            self.spoil(region);
            return None;
        };
        let (old, name) = (self.elements(element, &region.array), self.quote(region.span));
        let (written, data) = if let Some(count @ 1..=SHORT_ARRAY) = count.as_int() {
            let item = |position: i64| {
                let at = add(&region.offset, &int(position));
                let new = self.logic.fresh(
                    &at.as_int().map_or_else(|| format!("{name}[..]"), |at| format!("{name}[{at}]")),
                    &element_type(element),
                );
                let stays = or(keeps, &at_most(length, &int(position)));
                self.logic.state_truth(&new, implies(&stays, &equal(&new, &index(&old, &at))));
                new
            };
            let items = seq((0..count).map(item));
            (items.clone(), builtin(Builtin::Slice, [&items, &int(0), length]))
        } else {
            let data = self.unknown_sequence(&name, element_type(element), length);
            let room = subtract(&crate::logic::terms::length(&old), &region.offset);
            let is_kept = all([keeps.clone(), at_most(&int(0), &region.offset), at_most(length, &room)]);
            self.logic.state_truth(
                &data,
                implies(&is_kept, &equal(&data, &builtin(Builtin::Slice, [&old, &region.offset, length]))),
            );
            (data.clone(), data)
        };
        self.change(element, &region.array, |old| builtin(Builtin::Splice, [old, &region.offset, &written]));
        let first = if length == count || count.as_int().is_some() && written != data {
            index(&written, &int(0))
        } else {
            index(&self.elements(element, &region.array), &region.offset)
        };
        Some(Delivery { first, data })
    }

    /// Puts `data` in place of what was just delivered, which it is known to equal.
    pub(super) fn rename_delivery(&mut self, region: &Region, delivered: &Delivery, data: Term) -> Delivery {
        self.assume(&equal(&delivered.data, &data));
        if let Some(element) = region.tracked() {
            self.change(element, &region.array, |old| builtin(Builtin::Splice, [old, &region.offset, &data]));
        }
        Delivery { first: index(&data, &int(0)), data }
    }

    /// Forgets all that the buffer holds.
    pub(super) fn spoil(&mut self, region: &Region) {
        if region.ty.unboxed().is_none() && region.ty != JavaType::Null {
            self.forget_contents(&region.reference, &region.ty, region.span);
        }
    }
}

fn datatype_of(element: Element) -> Datatype {
    element.and_then(|primitive| Datatype::from_name(&primitive.keyword().to_uppercase())).unwrap_or(Datatype::Object)
}
