//! The memory that a call sends from or receives into: its checks, its data, and its use by pending requests.

use portent_futures::{ActionKind, Builtin, Code, Datatype, ExprKind, Library, Slot, Span, Type};
use portent_java::{JavaType, Primitive};
use portent_mpi::Role;

use super::datatypes::{Layout, is_derived};
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::library::{IS_ON_HEAP, container_kind};
use crate::extract::terms::{
    self, Term, add, and, any, builtin, conditional, datatype, differ, equal, int, less, or, seq,
};
use crate::extract::value::{Target, Value, is_by_value, is_untyped, seq_of, term_type};

const VIEW: Kind = Kind::Builtin("slice");

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::extract) enum Access {
    Read,
    Write,
}

/// A buffer argument with its offset and datatype.
#[derive(Clone)]
pub(super) struct Region {
    pub array: Value,
    pub offset: Term,
    pub datatype: Term,
    layout: Option<Layout>,
    ty: JavaType,
    span: Span,
}

impl Region {
    #[must_use]
    pub fn shifted(&self, by: &Term) -> Region {
        Region { offset: add(&self.offset, by), ..self.clone() }
    }

    pub fn of(array: Value, offset: Term, datatype: Term) -> Region {
        Region { array, offset, datatype, layout: None, ty: JavaType::Unknown, span: Span::NONE }
    }

    /// The datatype and the count that `count` items come to, which is what the two ends must agree on.
    pub fn signature(&self, count: &Term) -> (Term, Term) {
        match &self.layout {
            Some(layout) => (layout.base.clone(), terms::multiply(count, &layout.size)),
            None => (self.datatype.clone(), count.clone()),
        }
    }

    fn is_derived(&self) -> Term {
        is_derived(&self.datatype)
    }
}

impl Extractor<'_> {
    /// The buffer that the call reads or writes.
    pub(super) fn region(&mut self, call: &Call, access: Access) -> Option<Region> {
        let (buffer, offset, ty) = match access {
            Access::Read => (Role::SendBuffer, Role::SendOffset, Role::SendType),
            Access::Write => (Role::RecvBuffer, Role::RecvOffset, Role::RecvType),
        };
        let buffer = call.find(&[buffer, Role::Buffer])?;
        let mut offset = call.find(&[offset, Role::Offset]).map_or(int(0), |arg| arg.value.term.clone());
        let item = &call.find(&[ty, Role::Type, Role::SendType, Role::RecvType])?.value;
        let (datatype, layout) = (item.term.clone(), self.layout_of(item));
        let mut array = buffer.value.clone();
        if !self.candidates(&array, |object| object.kind == VIEW).is_empty() {
            array.targets.retain(|target| matches!(target, Target::Object(id) if self.object(*id).kind == VIEW));
            offset = self.get(&array, Member::Number("offset")).term;
            array = self.get(&array, Member::Other("base"));
        }
        if is_untyped(buffer.ty) {
            array = self.reveal(array, &JavaType::Array(element_of(&datatype).into()));
        }
        Some(Region {
            array: self.keep_value(array),
            offset: self.keep(&offset),
            datatype,
            layout,
            ty: buffer.ty.clone(),
            span: buffer.span,
        })
    }

    /// `MPI.slice`
    pub(super) fn view(&mut self, call: &Call) -> Value {
        let view = self.allocate(VIEW).1;
        self.set(&view, Member::Other("base"), call.value(Role::Buffer));
        self.set(&view, Member::Number("offset"), call.value(Role::Offset));
        view
    }

    /// Checks that the buffer suits its datatype and holds `count` elements; `remark` ends each message.
    pub(super) fn check_region(
        &mut self,
        call: &Call,
        region: &Region,
        count: &Term,
        remark: &str,
        overrun_throws: bool,
    ) {
        let (name, buffer) = (call.name, self.quote_in_report(region.span));
        let is_used = less(&int(0), count);
        if region.array.may_be_null() {
            let message = format!("`{name}` needs a buffer for {{0}} elements, but {buffer} is null{remark}");
            self.fail_if(and(&equal(&region.array.term, &int(0)), &is_used), Code::InvalidArgument, message, &[count]);
        }
        self.check_datatype(name, &buffer, region);
        region.layout.iter().for_each(|layout| self.check_committed(call, layout));
        if self.library == Library::OpenMpi && term_type(call.result) == Type::Request {
            self.check_direct(name, &buffer, region);
        }
        let message = format!("`{name}` is given the negative offset {{0}} into {buffer}");
        self.fail_if(less(&region.offset, &int(0)), Code::InvalidArgument, message, &[&region.offset]);
        let mut sized = region.array.clone();
        if region.datatype == datatype(Datatype::Byte) && self.buffer_element(region).is_none() {
            return;
        }
        // A buffer of bytes can hold elements of any datatype.
        sized.targets.retain(|target| matches!(target, Target::Object(id) if self.is_typed_buffer(*id)));
        if !sized.targets.is_empty() {
            let length = self.length_of(&sized);
            let count = &match (&region.layout, self.buffer_element(region)) {
                (Some(layout), Some(element)) => {
                    conditional(&equal(&layout.base, &datatype(datatype_of(&element))), &layout.reach(count), count)
                }
                _ => count.clone(),
            };
            let is_array = any(self.candidates(&sized, |_| true).into_iter().map(|(test, _)| test));
            let is_array = if sized.targets == region.array.targets { Term::bool(true) } else { is_array };
            let message = format!(
                "`{name}` uses {{0}} elements from offset {{1}}, but {buffer} has only {{2}}{remark}; \
                 make the array longer or the count smaller"
            );
            let overruns = and(&is_array, &and(&is_used, &less(&length, &add(&region.offset, count))));
            self.check(overruns, Code::InvalidArgument, message, &[count, &region.offset, &length], overrun_throws);
        }
    }

    fn check_direct(&mut self, name: &str, buffer: &str, region: &Region) {
        let message = format!(
            "`{name}` needs a direct buffer, and {buffer} is on the heap, so the call throws; \
             make it with `MPI.newIntBuffer` or the like, or with `ByteBuffer.allocateDirect`"
        );
        let is_slice = matches!(container_kind(&region.ty), Some(Kind::Buffer(_)));
        self.where_kind(
            &region.array,
            |kind| matches!(kind, Kind::Buffer(_)),
            |this, own| {
                let is_on_heap = equal(&this.get(&own, IS_ON_HEAP).term, &int(1));
                this.fail_if(is_on_heap, Code::InvalidArgument, message.clone(), &[]);
            },
        );
        self.where_kind(
            &region.array,
            |kind| is_slice && matches!(kind, Kind::Array(_)),
            |this, _| {
                this.fail_if(Term::bool(true), Code::InvalidArgument, message, &[]);
            },
        );
    }

    fn is_typed_buffer(&self, id: ObjectId) -> bool {
        match &self.object(id).kind {
            Kind::Buffer(element) => *element != JavaType::Primitive(Primitive::Byte),
            kind => matches!(kind, Kind::Array(_)),
        }
    }

    fn check_datatype(&mut self, name: &str, buffer: &str, region: &Region) {
        let no_array = format!(
            "`{name}` needs an array as its buffer, and {buffer} is none, so the call throws; \
             put the value in an array of one element"
        );
        if is_by_value(&region.ty) {
            return self.fail_if(Term::bool(true), Code::InvalidArgument, no_array, &[]);
        }
        let is_plain = and(
            &differ(&region.datatype, &datatype(Datatype::Derived)),
            &differ(&region.datatype, &datatype(Datatype::Packed)),
        );
        let candidates = self.candidates(&region.array, |_| true);
        let is_sure = candidates.len() == 1 && !region.array.may_be_null();
        for (is_it, id) in candidates {
            let is_it = if is_sure { Term::bool(true) } else { is_it };
            match &self.object(id).kind {
                Kind::Array(JavaType::Unknown) | Kind::Sealed => {}
                Kind::Buffer(_) if self.library == Library::Mpj => {
                    self.fail_if(is_it, Code::InvalidArgument, no_array.clone(), &[])
                }
                Kind::Array(element) | Kind::Buffer(element) if self.is_typed_buffer(id) => {
                    let fitting = datatype_of(element);
                    let remedy = match (element, self.library) {
                        (JavaType::Array(_), Library::Mpj) => {
                            "flatten it into one array, or send its rows as `MPI.OBJECT`".into()
                        }
                        (JavaType::Primitive(_), _) | (_, Library::Mpj) => format!("use `MPI.{fitting}`"),
                        _ => "copy it into one array of primitives".to_owned(),
                    };
                    let message =
                        format!("`{name}` is told that {buffer} holds `MPI.{{0}}`, which it does not; {remedy}");
                    let mut misfits = and(&is_it, &and(&is_plain, &differ(&region.datatype, &datatype(fitting))));
                    // Open MPI lets any primitives travel as bytes.
                    if self.library == Library::OpenMpi && fitting != Datatype::Object {
                        misfits = and(&misfits, &differ(&region.datatype, &datatype(Datatype::Byte)));
                    }
                    self.fail_if(misfits, Code::InvalidArgument, message, &[&region.datatype]);
                }
                Kind::Array(_) | Kind::Buffer(_) => {}
                _ => self.fail_if(is_it, Code::InvalidArgument, no_array.clone(), &[]),
            }
        }
    }

    /// MPI forbids one call to send from memory that it also receives into.
    pub(super) fn check_apart(&mut self, call: &Call, sent: (&Region, &Term), received: (&Region, &Term)) {
        let ((from, n_sent), (to, n_received)) = (sent, received);
        if from.span == to.span || !from.array.objects().iter().any(|id| to.array.objects().contains(id)) {
            return;
        }
        let meets =
            |a: &Region, b: &Region, count: &Term| and(&less(&int(0), count), &less(&b.offset, &add(&a.offset, count)));
        let is_same =
            and(&equal(&from.array.term, &to.array.term), &terms::not(&or(&from.is_derived(), &to.is_derived())));
        let overlaps = and(&is_same, &and(&meets(from, to, n_sent), &meets(to, from, n_received)));
        let message = format!(
            "`{}` sends from and receives into the same elements of {}, which MPI forbids and which may garble the data; \
             use a second array",
            call.name,
            self.quote_in_report(to.span)
        );
        self.check(overlaps, Code::InvalidArgument, message, &[], false);
    }

    /// The `count` elements that a call sends; `None` when they are not tracked.
    pub(super) fn sent_data(&mut self, region: &Region, count: &Term) -> Option<Term> {
        let element = self.buffer_element(region)?;
        self.touch(&region.array, Access::Read, &region.offset, count);
        if !matches!(element, JavaType::Primitive(_)) {
            let images = self.variable("sent", seq_of(Type::Any));
            self.assign(images, seq([]));
            self.for_each_below(count, |this, position| {
                let item = this.item(&region.array, Member::Elements, &add(&region.offset, position));
                if this.library == Library::Mpj {
                    this.check_serialisable(&item);
                }
                let image = this.image_of(&item);
                this.assign(images, builtin(Builtin::Append, &[&images.expr(), &image]));
            });
            return Some(images.expr());
        }
        let data = terms::slice(&self.get(&region.array, Member::Elements).term, &region.offset, count);
        match region.is_derived().as_bool() {
            Some(is_derived) => (!is_derived).then_some(data),
            None => Some(conditional(&region.is_derived(), &self.untracked(Type::Any, None), &data)),
        }
    }

    /// Writes exactly `count` elements. When they fill the array, nothing of its old contents is kept.
    pub(super) fn deliver_exactly(&mut self, region: &Region, data: &Term, count: &Term) {
        if self.element_term_type(region) == Type::Any {
            return self.deliver(region, data, count);
        }
        let fills = and(&equal(&region.offset, &int(0)), &equal(count, &self.length_of(&region.array)));
        self.deliver_with(region, data, |items| {
            conditional(&fills, data, &builtin(Builtin::Splice, &[items, &region.offset, data]))
        });
    }

    fn deliver_with(&mut self, region: &Region, data: &Term, change: impl Fn(&Term) -> Term) {
        self.branch(
            &region.is_derived(),
            |this| this.forget_elements(&region.array, Some(vec![data.clone()])),
            |this| this.map_elements(&region.array, &[].into(), change),
        );
    }

    /// Writes received data, at most `most` elements, into the buffer.
    pub(super) fn deliver(&mut self, region: &Region, data: &Term, most: &Term) {
        let Some(element) = self.buffer_element(region) else {
            return self.forget_elements(&region.array, Some(vec![data.clone()]));
        };
        let array = &region.array;
        if matches!(element, JavaType::Primitive(_)) {
            return self.deliver_with(region, data, |items| builtin(Builtin::Splice, &[items, &region.offset, data]));
        }
        let is_single = most.as_int() == Some(1);
        let count = if is_single { most.clone() } else { builtin(Builtin::Min, &[&terms::length(data), most]) };
        self.for_each_below(&count, |this, position| {
            let mut image = Value::with(builtin(Builtin::Get, &[data, position, &int(0)]), Target::Image(None));
            image.targets.extend(is_single.then_some(Target::Null));
            let position = add(&region.offset, position);
            this.change_elements(array, &image, |items, item| builtin(Builtin::Update, &[items, &position, item]));
        });
    }

    /// The type of the elements, if the buffer is an array whose elements are the datatype's.
    fn buffer_element(&self, region: &Region) -> Option<JavaType> {
        let is_bytes = region.datatype == datatype(Datatype::Byte);
        let id = region.array.objects().into_iter().find(|&id| self.is_typed_buffer(id) || is_bytes)?;
        self.object(id).element_type().cloned().filter(|element| !is_bytes || datatype_of(element) == Datatype::Byte)
    }

    pub(super) fn element_term_type(&self, region: &Region) -> Type {
        self.buffer_element(region)
            .filter(|own| matches!(own, JavaType::Primitive(_)))
            .map_or(Type::Any, |own| term_type(&own))
    }

    /// Says which memory a request uses.
    pub(super) fn name_buffer(&mut self, draft: &mut Draft, region: &Region) {
        let arrays: Vec<_> = region.array.objects().into_iter().filter(|&id| self.is_typed_buffer(id)).collect();
        let has_gaps = region.layout.as_ref().map_or(region.is_derived().as_bool() == Some(true), |own| !own.is_dense);
        if arrays.is_empty() || has_gaps {
            return;
        }
        arrays.into_iter().for_each(|id| self.learn(id, |object| &mut object.is_in_flight));
        draft.give(Slot::Buffer, region.array.term.clone());
        draft.give(Slot::Offset, region.offset.clone());
        draft.give(Slot::Extent, self.length_of(&region.array));
    }

    /// Tells the model about a use of an array that a request may be using too.
    pub(in crate::extract) fn touch(&mut self, array: &Value, access: Access, offset: &Term, count: &Term) {
        if array.objects().into_iter().any(|id| self.object(id).is_in_flight) {
            let mut draft = Draft::new(if access == Access::Read { ActionKind::Reads } else { ActionKind::Writes });
            draft.give(Slot::Buffer, array.term.clone());
            draft.give(Slot::Offset, offset.clone());
            draft.give(Slot::Count, count.clone());
            self.perform(draft);
        }
    }

    /// A new array takes over the reference of the one before it, but not its requests.
    pub(in crate::extract) fn renew(&mut self, id: ObjectId) {
        let object = self.object(id);
        if object.is_in_flight && object.is_repeated && !object.has_many() {
            let mut draft = Draft::new(ActionKind::Renews);
            draft.give(Slot::Buffer, self.first_reference(id));
            self.perform(draft);
        }
    }
}

const PRIMITIVES: [(Primitive, Datatype); 8] = [
    (Primitive::Boolean, Datatype::Boolean),
    (Primitive::Byte, Datatype::Byte),
    (Primitive::Char, Datatype::Char),
    (Primitive::Short, Datatype::Short),
    (Primitive::Int, Datatype::Int),
    (Primitive::Long, Datatype::Long),
    (Primitive::Float, Datatype::Float),
    (Primitive::Double, Datatype::Double),
];

fn datatype_of(element: &JavaType) -> Datatype {
    PRIMITIVES.iter().find(|(own, _)| JavaType::Primitive(*own) == *element).map_or(Datatype::Object, |(_, own)| *own)
}

fn element_of(datatype: &Term) -> JavaType {
    let fitting = PRIMITIVES.iter().find(|(_, own)| *datatype.kind == ExprKind::Datatype(*own));
    fitting.map_or(JavaType::Unknown, |(own, _)| JavaType::Primitive(*own))
}
