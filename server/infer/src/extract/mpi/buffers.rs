//! The memory that a call sends from or receives into: its data, and its use by pending requests.

use portent_futures::{ActionKind, Assumption, AssumptionKind, Builtin, Code, Datatype, Report, Slot, Type};
use portent_java::JavaType;
use portent_mpi::{Side, Storage, is_derived};
use portent_slice::skeleton::{Check, StmtKind};

use super::facts::storage_of;
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::emit::Origin;
use crate::extract::heap::{Member, ObjectId};
use crate::extract::terms::{self, Term, add, and, builtin, conditional, datatype, differ, equal, int, less, not, seq};
use crate::extract::value::{Target, Value, seq_of, term_type};

/// Of an array: how many pending requests that the model does not watch send from it, and how many receive into it.
pub(super) const N_UNWATCHED: [Member; 2] = [Member::Number("sending"), Member::Number("receiving")];
/// For each of those two, the start and the end of elements that the newest such request is surely still using.
const HELD: [[Member; 2]; 2] = [
    [Member::Number("sent_from"), Member::Number("sent_to")],
    [Member::Number("received_from"), Member::Number("received_to")],
];
/// The same for a request with a block for each rank: the starts of the blocks, and their ends.
const HELD_BLOCKS: [[Member; 2]; 2] = [
    [Member::Numbers("sent_starts"), Member::Numbers("sent_ends")],
    [Member::Numbers("received_starts"), Member::Numbers("received_ends")],
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::extract) enum Access {
    Read,
    Write,
}

/// `count` neighbouring items of an array.
#[derive(Clone)]
pub(super) struct Region {
    pub array: Value,
    pub offset: Term,
    pub count: Term,
    pub datatype: Term,
}

impl Call<'_> {
    /// The block that a side has for this rank.
    pub fn block(&self, side: &Side, rank: &Term) -> Region {
        let (displacement, count) = side.block(rank);
        let offset = add(&side.offset, &displacement);
        Region { array: self.value(side.buffer), offset, count, datatype: side.datatype.clone() }
    }

    /// All of a side that has no displacements.
    pub fn region(&self, side: &Side) -> Region {
        self.block(side, &int(0))
    }
}

impl Extractor<'_> {
    /// The elements that a call sends; `None` when they are not tracked.
    pub(super) fn sent_data(&mut self, region: &Region) -> Option<Term> {
        let (element, count) = (self.buffer_element(region)?, &region.count);
        self.record_access(&region.array, Access::Read, &region.offset, count);
        if !matches!(element, JavaType::Primitive(_)) {
            let sent = self.variable_with("sent", seq_of(Type::Any), seq([]));
            self.for_each_below(count, |this, position| {
                let item = this.item(&region.array, Member::Elements, &add(&region.offset, position));
                if this.profile().has_objects {
                    this.check_serialisable(&item);
                }
                let serialised = this.sent_element(&item, &element);
                let serialised = this.with_class(serialised, &item, &element);
                this.assign(sent, builtin(Builtin::Append, &[&sent.expr(), &serialised]));
            });
            return Some(sent.expr());
        }
        let data = terms::slice(&self.get(&region.array, Member::Elements).term, &region.offset, count);
        match is_derived(&region.datatype).as_bool() {
            Some(is_derived) => (!is_derived).then_some(data),
            None => Some(conditional(&is_derived(&region.datatype), &self.untracked(Type::Any, None), &data)),
        }
    }

    /// Writes the whole region. When that is all of the array, nothing of its old contents is kept.
    pub(super) fn deliver_exactly(&mut self, region: &Region, data: &Term) {
        if self.element_term_type(region) == Type::Any {
            return self.deliver_items(region, data, &region.count);
        }
        let fills = and(&equal(&region.offset, &int(0)), &equal(&region.count, &self.length_of(&region.array)));
        self.deliver_with(region, data, |items| {
            conditional(&fills, data, &builtin(Builtin::Splice, &[items, &region.offset, data]))
        });
    }

    /// Fills the whole region with untracked data.
    pub(super) fn deliver_untracked(&mut self, region: &Region, origin: Origin) {
        let element = self.element_term_type(region);
        let (room, data) =
            (terms::fill(&region.count, &terms::zero(&element)), self.untracked(seq_of(element), origin));
        self.deliver(region, &builtin(Builtin::Splice, &[&room, &int(0), &data]));
    }

    fn deliver_with(&mut self, region: &Region, data: &Term, change: impl Fn(&Term) -> Term) {
        let forget = |this: &mut Self| this.forget_elements(&region.array, Some(vec![data.clone()]));
        self.branch(&is_derived(&region.datatype), forget, |this| this.map_elements(&region.array, &[].into(), change));
    }

    /// Writes received data, which may be shorter than the region.
    pub(super) fn deliver(&mut self, region: &Region, data: &Term) {
        let most = &region.count;
        let count =
            if most.as_int() == Some(1) { most.clone() } else { builtin(Builtin::Min, &[&terms::length(data), most]) };
        self.deliver_items(region, data, &count);
    }

    /// If the data are objects, there are `count` of them.
    fn deliver_items(&mut self, region: &Region, data: &Term, count: &Term) {
        let Some(element) = self.buffer_element(region) else {
            return self.forget_elements(&region.array, Some(vec![data.clone()]));
        };
        if matches!(element, JavaType::Primitive(_)) {
            return self.deliver_with(region, data, |items| builtin(Builtin::Splice, &[items, &region.offset, data]));
        }
        let n_objects = self.allocated.len();
        let (array, is_single) = (&region.array, region.count.as_int() == Some(1));
        self.for_each_below(count, |this, position| {
            let mut serialised =
                Value::with(builtin(Builtin::Get, &[data, position, &int(0)]), Target::Serialised(None));
            serialised.targets.extend(is_single.then_some(Target::Null));
            let (serialised, position) = (this.without_class(serialised, &element), add(&region.offset, position));
            this.change_elements(array, &serialised, |items, item| builtin(Builtin::Update, &[items, &position, item]));
        });
        for id in self.allocated.split_at(n_objects).1.to_vec() {
            self.learn(id, |object| &mut object.is_received);
        }
    }

    /// The type of the elements, if the buffer is an array whose elements are the datatype's.
    pub(super) fn buffer_element(&self, region: &Region) -> Option<JavaType> {
        let is_bytes = region.datatype == datatype(Datatype::Byte);
        let id = region.array.objects().into_iter().find(|&id| self.is_typed_buffer(id) || is_bytes)?;
        self.object(id).element_type().cloned().filter(|element| !is_bytes || element.datatype() == Datatype::Byte)
    }

    pub(super) fn element_term_type(&self, region: &Region) -> Type {
        self.buffer_element(region)
            .filter(|own| matches!(own, JavaType::Primitive(_)))
            .map_or(Type::Any, |own| term_type(&own))
    }

    /// Whether it is an array or a buffer, but no buffer of bytes, which can hold elements of any datatype.
    pub(super) fn is_typed_buffer(&self, id: ObjectId) -> bool {
        !matches!(storage_of(self.object(id)), Storage::Nio(Datatype::Byte) | Storage::NoArray | Storage::Unknown)
    }

    pub(super) fn is_byte_buffer(&self, id: ObjectId) -> bool {
        matches!(storage_of(self.object(id)), Storage::Nio(Datatype::Byte))
    }

    /// Tells the model about a use of an array that a request may be using too.
    pub(in crate::extract) fn record_access(&mut self, array: &Value, access: Access, offset: &Term, count: &Term) {
        if array.objects().into_iter().any(|id| self.object(id).is_in_flight) {
            let mut draft = Draft::new(if access == Access::Read { ActionKind::Reads } else { ActionKind::Writes });
            draft.give(Slot::Buffer, array.term.clone());
            draft.give(Slot::Offset, offset.clone());
            draft.give(Slot::Count, count.clone());
            self.perform(draft);
        }
        for (side, member) in N_UNWATCHED.into_iter().enumerate().skip(usize::from(access == Access::Read)) {
            if array.objects().into_iter().any(|id| self.object(id).members.contains(&member)) {
                self.check_unwatched(array, side, [offset, count]);
            }
        }
    }

    /// Notes the elements that a new request uses: sends, if `position` is 0.
    pub(super) fn hold(&mut self, array: &Value, position: usize, side: &Side) {
        for part in 0..2 {
            if side.displacements.is_some() {
                let bounds = self.tabulate(&side.n_blocks, |_, rank| side.bounds(rank)[part].clone());
                self.set(array, HELD_BLOCKS[position][part], Value::plain(bounds));
            } else {
                self.set(array, HELD[position][part], Value::plain(side.bounds(&int(0))[part].clone()));
            }
        }
    }

    /// Once any request on the array has completed, no element is surely in use.
    pub(super) fn let_go(&mut self, array: &Value, side: usize) {
        HELD[side].into_iter().for_each(|member| self.set(array, member, Value::plain(int(0))));
        if self.holds_blocks(array, side) {
            HELD_BLOCKS[side].into_iter().for_each(|member| self.set(array, member, Value::plain(seq([]))));
        }
    }

    fn holds_blocks(&self, array: &Value, side: usize) -> bool {
        array.objects().into_iter().any(|id| self.object(id).members.contains(&HELD_BLOCKS[side][0]))
    }

    /// For an access to an array that the model does not watch: one that a request sends from, if `side` is 0.
    fn check_unwatched(&mut self, array: &Value, side: usize, [offset, count]: [&Term; 2]) {
        let n_requests = self.get(array, N_UNWATCHED[side]).term;
        let [start, end] = HELD[side].map(|member| self.get(array, member).term);
        let (mut is_held, code) = (less(&start, &end), self.quote_in_report(self.span));
        let danger = match side {
            0 => {
                "changes a buffer while a non-blocking call may still be sending it, so other ranks may get the new data"
            }
            _ => "uses a buffer while a non-blocking call may still be filling it",
        };
        let message = format!("{code} {danger}; wait for the request first");
        let report = Report { code: Code::BufferInUse, message, values: Vec::new(), related: Vec::new(), fatal: false };
        let message = format!("{} uses no element that a pending request is using", self.quote(self.span));
        let assumed = Assumption::new(AssumptionKind::FreeBuffer, self.span, message);
        let check = |this: &mut Self, start: &Term, end: &Term| {
            let condition = terms::all([
                less(start, end),
                less(&int(0), count),
                less(offset, end),
                less(start, &add(offset, count)),
            ]);
            let (report, if_skipped) = (report.clone(), Some(assumed.clone()));
            this.emit(StmtKind::Check(Box::new(Check { condition, report, if_skipped })));
        };
        check(self, &start, &end);
        if self.holds_blocks(array, side) {
            let [starts, ends] = HELD_BLOCKS[side].map(|member| self.get(array, member).term);
            self.for_each_below(&terms::length(&starts), |this, block| {
                check(this, &terms::index(&starts, block), &terms::index(&ends, block));
            });
            is_held = terms::or(&is_held, &differ(&starts, &ends));
        }
        let is_open = and(&differ(&n_requests, &int(0)), &not(&and(&equal(&n_requests, &int(1)), &is_held)));
        self.when(&is_open, |this| this.emit(StmtKind::Assume(assumed)));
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
