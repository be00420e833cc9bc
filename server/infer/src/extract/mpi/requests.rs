//! Requests: posting them, and writing what they received into their buffers when they complete.

use portent_futures::{ActionKind, Builtin, Completion, Library, Slot, Type};
use portent_java::JavaType;
use portent_mpi::{Returns, Role};

use super::buffers::{Access, Region};
use super::point_to_point::{ENVELOPE, INDEX, STATUS, null_unless};
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId, Place};
use crate::extract::terms::{self, Term, add, at_most, builtin, conditional, consecutive, equal, int, length, less};
use crate::extract::value::{Target, Value, seq_of};

const RECEIVING: Kind = Kind::Builtin("receive");
const SENDING: Kind = Kind::Builtin("send");
/// A request whose data is spread over its buffer, which becomes untracked.
const SPREADING: Kind = Kind::Builtin("spread");
const HANDLE: Member = Member::Other("request");
const BUFFER: Member = Member::Other("buffer");
const OFFSET: Member = Member::Number("offset");
const COUNT: Member = Member::Number("count");
const DATATYPE: Member = Member::Other("datatype");

impl Extractor<'_> {
    /// Performs an action that makes a request, which sends from or receives into `count` elements.
    pub(super) fn post(&mut self, mut draft: Draft, memory: Option<(&Region, &Term, Access)>) -> Value {
        let handle = self.bind_slot(&mut draft, Slot::Request, "request", Type::Request);
        let Some((region, count, access)) = memory else {
            self.perform(draft);
            return Value::plain(handle);
        };
        self.name_buffer(&mut draft, region);
        let is_persistent = matches!(draft.0.action.kind, ActionKind::Send(_, portent_futures::Form::Persistent));
        self.perform(draft);
        match access {
            Access::Write => self.remember(RECEIVING, handle, region, count),
            Access::Read if is_persistent => self.remember(SENDING, handle, region, count),
            Access::Read => Value::plain(handle),
        }
    }

    pub(super) fn post_spreading(&mut self, draft: Draft, region: &Region) -> Value {
        let handle = self.post(draft, None).term;
        self.remember(SPREADING, handle, region, &int(0))
    }

    fn remember(&mut self, kind: Kind, handle: Term, region: &Region, count: &Term) -> Value {
        let (id, record) = self.allocate(kind);
        let plain = [(HANDLE, &handle), (OFFSET, &region.offset), (COUNT, count), (DATATYPE, &region.datatype)];
        for (member, value) in plain {
            self.set_own(id, &record.term, member, Value::plain(value.clone()), true);
        }
        self.object_mut(id).literal_length = count.as_int();
        self.set_own(id, &record.term, BUFFER, region.array.clone(), true);
        Value::with(handle, Target::Handle(id))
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

    fn memory(&mut self, id: ObjectId, reference: &Term) -> (Region, Term) {
        let [array, offset, count, datatype] =
            [BUFFER, OFFSET, COUNT, DATATYPE].map(|member| self.get_own(id, reference, member));
        (Region::of(array, offset.term, datatype.term), self.object(id).fixed_length().map_or(count.term, int))
    }

    pub(super) fn on_request(&mut self, kind: ActionKind, call: &Call) -> Value {
        let mut draft = Draft::new(kind);
        if kind == ActionKind::StartAll {
            draft.give(Slot::Requests, self.get(&call.value(Role::Requests), Member::Elements).term);
        } else {
            let request = call.value(Role::Receiver);
            if let (ActionKind::Start, [id]) = (kind, &request.handles()[..])
                && self.object(*id).kind == SENDING
                && !self.object(*id).has_many()
            {
                let (region, count) = self.memory(*id, &self.first_reference(*id));
                draft.0.sends = self.sent_data(&region, &count);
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
        let is_test = matches!(kind, ActionKind::Test(_));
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
            _ => this.receive_into(&requests, &data, requests.targets.len() == 1),
        });

        let succeeded = match &chosen {
            // Open MPI's answer when no request is active.
            Some(indices) if kind == ActionKind::Wait(Completion::Some) && self.library == Library::OpenMpi => {
                Some(less(&int(0), &length(indices)))
            }
            _ => succeeded.filter(|_| is_test),
        };
        match (call.returns, chosen) {
            (Returns::Flag, _) => Value::plain(succeeded.unwrap_or_else(|| Term::bool(true))),
            (Returns::Index, Some(index)) => {
                Value::plain(conditional(&less(&index, &int(0)), &int(self.library.undefined()), &index))
            }
            (Returns::Indices, Some(indices)) => {
                let indices = self.new_container(Kind::Array(JavaType::INT), &length(&indices), Value::plain(indices));
                null_unless(succeeded.as_ref(), indices)
            }
            (Returns::Statuses, indices) => {
                let statuses = self.statuses(envelope, indices, &array);
                null_unless(succeeded.as_ref(), statuses)
            }
            (Returns::Status, index) => {
                let status = self.status(envelope, index);
                null_unless(succeeded.as_ref(), status)
            }
            _ => Value::nothing(),
        }
    }

    /// `is_sure` says that the request can only be the one that its single target describes.
    fn receive_into(&mut self, request: &Value, data: &Term, is_sure: bool) {
        for id in request.handles().into_iter().filter(|&id| self.object(id).kind != SENDING).collect::<Vec<_>>() {
            let (is_it, reference) = self.described(id, &request.term, HANDLE);
            self.when(&if is_sure { Term::bool(true) } else { is_it }, |this| {
                let (region, count) = this.memory(id, &reference);
                if this.object(id).kind == SPREADING {
                    this.forget_elements(&region.array, Some(vec![data.clone()]));
                } else {
                    this.when(&less(&int(0), &count), |this| this.deliver(&region, data, &count));
                }
            });
        }
    }

    /// One status for each request, or for each of those at `indices`.
    fn statuses(&mut self, envelope: [Term; 3], indices: Option<Term>, requests: &Value) -> Value {
        let count = indices.as_ref().map_or_else(|| self.length_of(requests), length);
        let (id, first) = self.allocate_many(STATUS, Some(&count));
        for ((_, name), values) in ENVELOPE.into_iter().zip(envelope) {
            let values = indices.as_ref().map_or(values.clone(), |indices| builtin(Builtin::Pick, &[&values, indices]));
            self.set_batch(id, &first.term, Member::Number(name), Value::plain(values));
        }
        self.set_batch(id, &first.term, INDEX, Value::plain(indices.unwrap_or_else(|| consecutive(&int(0), &count))));
        let items = Value { term: consecutive(&first.term, &count), ..first };
        self.new_container(Kind::Array(JavaType::Mpi("Status".into())), &count, items)
    }
}
