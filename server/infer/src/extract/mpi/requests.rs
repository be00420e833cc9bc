//! Requests: posting them, and writing what they received into their buffers when they complete.

use portent_futures::{ActionKind, AssumptionKind, Builtin, Completion, Datatype, ExprKind, Form, Slot, Type};
use portent_java::JavaType;
use portent_mpi::{MpiOp, Returns, Role, Side, Spacing, Storage, elements_for_bytes};

use super::buffers::{N_UNWATCHED, Region};
use super::facts::storage_of;
use super::point_to_point::{DATATYPE, ENVELOPE, INDEX, OF_SOME_REQUEST, STATUS, null_unless};
use super::resources::Resource;
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId, Place};
use crate::extract::terms::{
    self, Term, add, at_most, builtin, conditional, consecutive, datatype, equal, int, length, less,
};
use crate::extract::value::{Target, Value, seq_of};
use crate::thresholds::MOST_RELEASED;

const RECEIVING: Kind = Kind::Builtin("receive");
const SENDING: Kind = Kind::Builtin("send");
/// A request whose data is spread over its buffer, which becomes untracked.
const SPREADING: Kind = Kind::Builtin("spread");
const HANDLE: Member = Member::Other("request");
const BUFFER: Member = Member::Other("buffer");
/// The arrays that it sends from and receives into, if the model does not watch them.
const UNWATCHED: [Member; 2] = [Member::Other("unwatched source"), Member::Other("unwatched target")];
const OFFSET: Member = Member::Number("offset");
const COUNT: Member = Member::Number("count");
/// 1 for a receive from `PROC_NULL`.
const IS_IDLE: Member = Member::Number("idle");
/// 1 once the request counts as null. It is kept only in a program that asks.
const IS_NULL: Member = Member::Number("is_null");
/// 1 for a request that does not count as null when it has completed.
const IS_REUSABLE: Member = Member::Number("reusable");

impl Extractor<'_> {
    /// Performs an action that makes a request.
    pub(super) fn post(&mut self, mut draft: Draft, call: &Call, sides: &[Option<Side>; 2]) -> Value {
        let kind = draft.0.action.kind;
        let is_persistent = matches!(kind, ActionKind::Send(_, Form::Persistent) | ActionKind::Recv(Form::Persistent));
        let handle = self.bind_slot(&mut draft, Slot::Request, "request", Type::Request);
        let main = &sides[usize::from(!kind.only_sends())];
        let watched = main.as_ref().filter(|side| self.watch(&mut draft, call, side)).map(|side| side.buffer);
        self.perform(draft);
        let unwatched = sides.each_ref().map(|side| {
            let side = side.as_ref().filter(|side| Some(side.buffer) != watched)?;
            let array = call.value(side.buffer);
            if is_persistent || !array.objects().into_iter().all(|id| self.is_typed_buffer(id)) {
                let text = &call.find(&[side.buffer])?.text;
                let message = format!("{text} is left alone until the request of `{}` completes", call.name);
                self.assume(AssumptionKind::FreeBuffer, message);
                return None;
            }
            Some(array)
        });
        let (kind, side) = match sides {
            [_, Some(side)] => (if side.displacements.is_some() { SPREADING } else { RECEIVING }, side),
            [Some(side), _] if is_persistent || unwatched[0].is_some() => (SENDING, side),
            _ => return self.bare_request(handle),
        };
        let is_collective = matches!(call.op, MpiOp::Action(ActionKind::Collective(..)));
        let count = if is_collective { conditional(&side.is_used, &side.extent, &int(0)) } else { side.extent.clone() };
        let members = [
            (HANDLE, handle.clone()),
            (OFFSET, side.offset.clone()),
            (COUNT, count.clone()),
            (DATATYPE, side.datatype.clone()),
        ];
        let (record, request) = self.handle_of(handle, kind, members);
        for id in record.objects() {
            self.object_mut(id).literal_length = count.as_int();
            self.object_mut(id).literal_datatype = Some(side.datatype.clone()).filter(terms::is_fixed);
        }
        self.set(&record, BUFFER, call.value(side.buffer));
        if !is_collective && side.is_used.as_bool() != Some(true) {
            self.set(&record, IS_IDLE, Value::plain(conditional(&side.is_used, &int(0), &int(1))));
        }
        if is_persistent && !call.profile.nulls_persistent_requests {
            self.set(&record, IS_REUSABLE, Value::plain(int(1)));
        }
        for (position, array) in unwatched.into_iter().enumerate().filter_map(|(position, own)| Some((position, own?)))
        {
            self.count_unwatched(&array, position, 1);
            if let Some(side) =
                sides[position].as_ref().filter(|side| self.buffer_element(&call.region(side)).is_some())
            {
                self.hold(&array, position, side);
            }
            self.set(&record, UNWATCHED[position], array);
        }
        if is_persistent { self.acquire(Resource::PersistentRequest, request, &Term::bool(true)) } else { request }
    }

    /// A request that has no memory to look after.
    pub(super) fn bare_request(&mut self, handle: Term) -> Value {
        match self.knowledge.mpi.asks_requests {
            true => self.handle_of(handle.clone(), SENDING, [(HANDLE, handle)]).1,
            false => Value::plain(handle),
        }
    }

    /// Runs `run` with the description of the request and the reference to it, if it has one.
    fn for_description(&mut self, request: &Value, mut run: impl FnMut(&mut Self, ObjectId, &Term)) {
        let is_sure = request.handles().len() == 1 && !request.may_be_null() && !request.may_be_null_handle();
        for id in request.handles() {
            let (is_it, reference) = self.described(id, &request.term, HANDLE);
            let is_sure = is_sure && self.knowledge.mpi.asks_requests && !self.object(id).has_many();
            self.when(&if is_sure { Term::bool(true) } else { is_it }, |this| run(this, id, &reference));
        }
    }

    pub(super) fn is_null_request(&mut self, request: &Value) -> Term {
        self.knowledge.changed |= !std::mem::replace(&mut self.knowledge.mpi.asks_requests, true);
        let is_absent = equal(&request.term, &ExprKind::NoRequest.into());
        if request.handles().is_empty() && request.targets != [Target::NullHandle].into() {
            return terms::or(&is_absent, &self.untracked(Type::Boolean, None));
        }
        let is_null = self.variable_with("is_null", Type::Boolean, is_absent);
        self.for_description(request, |this, id, reference| {
            let flag = this.get_own(id, reference, IS_NULL).term;
            this.assign(is_null, equal(&flag, &int(1)));
        });
        is_null.expr()
    }

    fn set_null(&mut self, request: &Value, is_null: bool) {
        if self.knowledge.mpi.asks_requests {
            let flag = Value::plain(int(is_null.into()));
            self.for_description(request, |this, id, reference| {
                this.set_own(id, reference, IS_NULL, flag.clone(), true)
            });
        }
    }

    /// What follows from the completion of a request, besides the data that it has received.
    fn retire(&mut self, request: &Value) {
        let asks = self.knowledge.mpi.asks_requests;
        let holds_array = |&id: &ObjectId| UNWATCHED.iter().any(|member| self.object(id).members.contains(member));
        if !asks && !request.handles().iter().any(holds_array) {
            return;
        }
        self.for_description(request, |this, id, reference| {
            if asks {
                let flag = terms::subtract(&int(1), &this.get_own(id, reference, IS_REUSABLE).term);
                this.set_own(id, reference, IS_NULL, Value::plain(flag), true);
            }
            for (side, member) in UNWATCHED.into_iter().enumerate() {
                if this.object(id).members.contains(&member) {
                    let array = this.get_own(id, reference, member);
                    this.let_go(&array, side);
                }
            }
        });
    }

    /// Has the model watch the memory of a request, if that is one stretch of an array.
    /// Says whether the model then sees every use, which it does not of a buffer of bytes that has views.
    fn watch(&mut self, draft: &mut Draft, call: &Call, side: &Side) -> bool {
        let region = call.region(side);
        let in_bytes = side.datatype == datatype(Datatype::Byte);
        let has_its_unit = |&id: &ObjectId| self.is_typed_buffer(id) || in_bytes && self.is_byte_buffer(id);
        let arrays: Vec<_> = region.array.objects().into_iter().filter(has_its_unit).collect();
        let is_stretch = side.layout.spacing == Spacing::Dense && side.displacements.is_none();
        let offset = match arrays.first().map(|&id| storage_of(self.object(id))).filter(|_| is_stretch) {
            Some(_) if !in_bytes || self.buffer_element(&region).is_some() => region.offset,
            // The count is in bytes, and so more than the elements. The excess is put before the buffer's start.
            Some(Storage::Nio(element)) if region.offset == int(0) => {
                terms::subtract(&elements_for_bytes(&region.count, element), &region.count)
            }
            _ => return false,
        };
        arrays.iter().for_each(|&id| self.learn(id, |object| &mut object.is_in_flight));
        draft.give(Slot::Extent, self.length_of(&region.array));
        draft.give(Slot::Buffer, region.array.term);
        draft.give(Slot::Offset, offset);
        arrays.into_iter().all(|id| self.is_typed_buffer(id))
    }

    fn count_unwatched(&mut self, array: &Value, side: usize, change: i64) {
        let count = add(&self.get(array, N_UNWATCHED[side]).term, &int(change));
        self.set(array, N_UNWATCHED[side], Value::plain(count));
    }

    /// The test for whether `handle` is the one that the object describes, and the reference to its description.
    pub(super) fn described(&mut self, id: ObjectId, handle: &Term, member: Member) -> (Term, Term) {
        let handles = self.load(Place::Member(id, member)).term;
        if !self.object(id).has_many() {
            return (equal(handle, &handles), self.first_reference(id));
        }
        let position = self.keep(&builtin(Builtin::IndexOf, &[&handles, handle]));
        (at_most(&int(0), &position), add(&self.first_reference(id), &position))
    }

    fn memory(&mut self, id: ObjectId, reference: &Term) -> Region {
        let [array, offset, count, datatype] =
            [BUFFER, OFFSET, COUNT, DATATYPE].map(|member| self.get_own(id, reference, member));
        let count = self.object(id).fixed_length().map_or(count.term, int);
        Region { array, offset: offset.term, count, datatype: datatype.term }
    }

    pub(super) fn on_request(&mut self, kind: ActionKind, call: &Call) -> Value {
        let mut draft = Draft::new(kind);
        if kind == ActionKind::StartAll {
            let array = call.value(Role::Requests);
            draft.give(Slot::Requests, self.get(&array, Member::Elements).term);
            if self.knowledge.mpi.asks_requests {
                let count = self.length_of(&array);
                self.for_each_below(&count, |this, position| {
                    let request = this.item(&array, Member::Elements, position);
                    this.set_null(&request, false);
                });
            }
        } else {
            let request = call.value(Role::Receiver);
            if let (ActionKind::Start, [id]) = (kind, &request.handles()[..])
                && self.object(*id).kind == SENDING
                && !self.object(*id).has_many()
            {
                let region = self.memory(*id, &self.first_reference(*id));
                draft.0.sends = self.sent_data(&region);
            }
            if kind != ActionKind::Cancel {
                self.set_null(&request, kind == ActionKind::Free);
            }
            if kind == ActionKind::Free {
                self.release(Resource::PersistentRequest, &request);
            }
            draft.give(Slot::Request, request.term);
        }
        self.perform(draft);
        Value::nothing()
    }

    /// The waits and tests.
    pub(super) fn complete(&mut self, kind: ActionKind, completion: Completion, call: &Call) -> Value {
        let mut draft = Draft::new(kind);
        let array = call.value(Role::Requests);
        let requests = match completion {
            Completion::One => call.value(Role::Receiver),
            _ => self.get(&array, Member::Elements),
        };
        draft.give(if completion == Completion::One { Slot::Request } else { Slot::Requests }, requests.term.clone());
        let (is_test, retires) = (matches!(kind, ActionKind::Test(_)), call.returns != Returns::Preview);
        if !retires {
            draft.give(Slot::Keep, Term::bool(true));
        }
        let is_plural = matches!(completion, Completion::All | Completion::Some);
        let flag = (is_test && matches!(completion, Completion::One | Completion::All))
            .then(|| self.bind_slot(&mut draft, Slot::Flag, "done", Type::Boolean));
        let chosen = match completion {
            Completion::Any => Some(self.bind_slot(&mut draft, Slot::Index, "index", Type::Int)),
            Completion::Some => Some(self.bind_slot(&mut draft, Slot::Indices, "indices", seq_of(Type::Int))),
            _ => None,
        };
        let envelope = self.bind_envelope(&mut draft, if is_plural { seq_of(Type::Int) } else { Type::Int });
        let data = self.bind_data(&mut draft, Type::Any).expr();
        self.perform(draft);

        let item = |position: &Term| Value { term: terms::index(&requests.term, position), ..requests.clone() };
        let succeeded = match (&chosen, completion) {
            (Some(index), Completion::Any) => Some(at_most(&int(0), index)),
            _ => flag,
        };
        self.when(succeeded.as_ref().unwrap_or(&Term::bool(true)), |this| match (completion, &chosen) {
            _ if requests.handles().is_empty() => {}
            _ if !retires => this.fill_buffer(&requests, &data, false),
            (Completion::Any, Some(index)) => this.receive_into(&item(index), &data, false),
            (Completion::Some, Some(indices)) => this.for_each_below(&length(indices), |this, nth| {
                let position = terms::index(indices, nth);
                this.receive_into(&item(&position), &terms::index(&data, &position), false);
            }),
            (Completion::All, _) => {
                let count = this.length_of(&array);
                this.for_each_below(&count, |this, nth| {
                    this.receive_into(&item(nth), &terms::index(&data, nth), false)
                });
            }
            _ => {
                let others = requests.targets.iter().filter(|target| !matches!(target, Target::Resource(_)));
                this.receive_into(&requests, &data, others.count() == 1);
            }
        });

        let completed: Vec<Term> = match (completion, &chosen) {
            (Completion::One, _) if retires => vec![requests.term.clone()],
            (Completion::All, _) if !requests.handles().is_empty() => {
                let count = self.length_of(&array).as_int().unwrap_or(0).min(MOST_RELEASED);
                (0..count).map(|nth| item(&int(nth)).term).collect()
            }
            _ => Vec::new(),
        };
        self.when(succeeded.as_ref().unwrap_or(&Term::bool(true)), |this| this.give_back(&requests, &completed));

        let may_find_none =
            kind == ActionKind::Wait(Completion::Some) && call.profile.network.reports_no_active_request;
        let succeeded = match &chosen {
            Some(indices) if may_find_none => Some(less(&int(0), &length(indices))),
            _ => succeeded.filter(|_| is_test),
        };
        let unit = self.common_datatype(&requests);
        let outcome = match (call.returns, chosen) {
            (Returns::Flag, _) => return Value::plain(succeeded.unwrap_or_else(|| Term::bool(true))),
            (Returns::Index, Some(index)) => return Value::plain(call.profile.or_undefined(&index)),
            (Returns::Indices, Some(indices)) => {
                self.new_container(Kind::Array(JavaType::INT), &length(&indices), Value::plain(indices))
            }
            (Returns::Statuses, indices) => self.statuses(envelope, indices, &unit, &array),
            (Returns::Status | Returns::Preview, index) => {
                self.status(envelope, index.map(|index| (INDEX, index)).into_iter().chain([(DATATYPE, unit)]))
            }
            _ => return Value::nothing(),
        };
        null_unless(succeeded.as_ref(), outcome)
    }

    /// What all the receives among the requests count in.
    fn common_datatype(&self, requests: &Value) -> Term {
        let receives = requests.handles().into_iter().map(|id| self.object(id)).filter(|own| own.kind != SENDING);
        let common = receives
            .map(|own| own.literal_datatype.clone())
            .reduce(|one, other| one.filter(|one| Some(one) == other.as_ref()));
        common.flatten().unwrap_or(int(OF_SOME_REQUEST))
    }

    /// Gives back the unwatched arrays of those requests that are surely among the `completed`.
    fn give_back(&mut self, requests: &Value, completed: &[Term]) {
        for id in requests.handles() {
            for (side, member) in UNWATCHED.into_iter().enumerate() {
                if self.object(id).members.contains(&member) && !self.object(id).has_many() {
                    let [handle, array] = [HANDLE, member].map(|own| self.get_own(id, &self.first_reference(id), own));
                    let is_completed = terms::any(completed.iter().map(|own| equal(own, &handle.term)));
                    self.when(&is_completed, |this| this.count_unwatched(&array, side, -1));
                }
            }
        }
    }

    fn receive_into(&mut self, request: &Value, data: &Term, is_sure: bool) {
        self.retire(request);
        self.fill_buffer(request, data, is_sure);
    }

    /// `is_sure` says that the request can only be the one that its single target describes.
    fn fill_buffer(&mut self, request: &Value, data: &Term, is_sure: bool) {
        for id in request.handles().into_iter().filter(|&id| self.object(id).kind != SENDING).collect::<Vec<_>>() {
            let (is_it, reference) = self.described(id, &request.term, HANDLE);
            self.when(&if is_sure { Term::bool(true) } else { is_it }, |this| {
                let region = this.memory(id, &reference);
                if this.object(id).kind == SPREADING {
                    this.forget_elements(&region.array, Some(vec![data.clone()]));
                } else {
                    let mut is_filled = less(&int(0), &region.count);
                    if this.object(id).members.contains(&IS_IDLE) {
                        is_filled =
                            terms::and(&is_filled, &equal(&this.get_own(id, &reference, IS_IDLE).term, &int(0)));
                    }
                    this.when(&is_filled, |this| this.deliver(&region, data));
                }
            });
        }
    }

    /// One status for each request, or for each of those at `indices`.
    fn statuses(&mut self, envelope: [Term; 3], indices: Option<Term>, unit: &Term, requests: &Value) -> Value {
        let count = indices.as_ref().map_or_else(|| self.length_of(requests), length);
        let (id, first) = self.allocate_many(STATUS, Some(&count));
        for ((_, name), values) in ENVELOPE.into_iter().zip(envelope) {
            let values = indices.as_ref().map_or(values.clone(), |indices| builtin(Builtin::Pick, &[&values, indices]));
            self.set_batch(id, &first.term, Member::Number(name), Value::plain(values));
        }
        self.set_batch(id, &first.term, DATATYPE, Value::plain(terms::fill(&count, unit)));
        let unset = int(self.profile().unset_index);
        self.set_batch(id, &first.term, INDEX, Value::plain(indices.unwrap_or_else(|| terms::fill(&count, &unset))));
        let items = Value { term: consecutive(&first.term, &count), ..first };
        self.new_container(Kind::Array(JavaType::Mpi("Status".into())), &count, items)
    }
}
