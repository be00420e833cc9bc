//! What the heap knows of a call's arguments, in the form that the rules of MPI take.

use portent_futures::{ActionKind, Builtin, Datatype, ExprKind, ReduceOp, Type};
use portent_java::{self as java, JavaType, MpiCall};
use portent_mpi::{Argument, Detail, Layout, Memory, MpiOp, Returns, Role, Spacing, Storage};

use super::usage::literal;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, Object};
use crate::extract::library::{HAS_NUMBERS, IS_BIG_ENDIAN, IS_ON_HEAP, container_kind};
use crate::extract::terms::{Term, add, and, builtin, conditional, datatype, equal, int, length, less, no, seq};
use crate::extract::value::{Value, is_by_value, is_untyped, null_term, term_type};

const SLICE: Kind = Kind::Builtin("slice");
const BASE: Member = Member::Other("base");
const START: Member = Member::Number("offset");

/// An MPI call with its arguments evaluated.
pub(super) struct Call<'c> {
    facts: portent_mpi::Call<'c>,
    /// For a buffer, the array or `java.nio` buffer that holds its elements.
    values: Vec<Value>,
    pub returns: Returns,
    pub result: &'c JavaType,
}

impl<'c> std::ops::Deref for Call<'c> {
    type Target = portent_mpi::Call<'c>;

    fn deref(&self) -> &Self::Target {
        &self.facts
    }
}

impl Call<'_> {
    pub fn value(&self, role: Role) -> Value {
        let found = self.args.iter().zip(&self.values).find(|(arg, _)| arg.role == role);
        found.map_or_else(Value::nothing, |(_, value)| value.clone())
    }

    /// The values of the arguments that have one of these roles.
    pub fn values(&self, roles: &[Role]) -> impl Iterator<Item = &Value> {
        self.args.iter().zip(&self.values).filter(move |(arg, _)| roles.contains(&arg.role)).map(|(_, value)| value)
    }

    /// Adds an argument that the user has not written.
    fn imply(&mut self, role: Role, term: Term, detail: Detail) {
        self.facts.args.push(Argument { role, text: String::new(), term, detail });
    }
}

impl<'a> Extractor<'a> {
    pub(super) fn describe_call<'c>(&mut self, java: &'a MpiCall, result: &'c JavaType) -> Call<'c>
    where
        'a: 'c,
    {
        let operands = self.operands(java.args.iter().map(|(_, arg)| arg));
        let is_object = |role: &Role| matches!(role, Role::Receiver | Role::Peer | Role::Message);
        for ((_, written), receiver) in java.args.iter().zip(&operands).filter(|((role, _), _)| is_object(role)) {
            self.check_not_null(receiver, written);
        }
        let facts = portent_mpi::Call::new(java.op, &java.name, self.profile(), self.phase().expr());
        let mut call = Call { facts, values: Vec::new(), returns: java.returns, result };
        call.facts.may_be_inter = self.knowledge.mpi.has_intercommunicators;
        for (position, ((role, arg), value)) in java.args.iter().zip(&operands).enumerate() {
            let (value, term, detail) = if role.is_buffer() {
                // A buffer's datatype is the next one among the arguments.
                let mut later = java.args.iter().zip(&operands).skip(position);
                let item = later.find(|(own, _)| own.0.is_datatype()).map(|(_, item)| item);
                self.describe_buffer(
                    value,
                    arg,
                    item.filter(|_| !call.has_datatypes_per_rank()),
                    java.arg(Role::Op).is_some(),
                )
            } else if role.is_datatype() && call.has_datatypes_per_rank() {
                let layout = Layout { spacing: Spacing::Unknown, ..Layout::single(datatype(Datatype::Derived)) };
                (value.clone(), layout.base.clone(), Detail::Datatype(layout))
            } else {
                self.describe_argument(java.op, *role, value.clone(), &arg.ty)
            };
            call.facts.args.push(Argument { role: *role, text: self.quote_in_report(arg.span), term, detail });
            call.values.push(value);
        }
        let (sent, received) = (call.value(Role::SendBuffer), call.value(Role::RecvBuffer));
        if sent.objects().iter().any(|id| received.objects().contains(id)) {
            call.facts.buffers_coincide = equal(&sent.term, &received.term);
        }
        call.facts.grid = java.op.uses_grid().then(|| self.grid(&call.value(Role::Receiver)));
        if let Some(term) = self.n_nodes(&call) {
            call.imply(Role::Nodes, term, Detail::None);
        }
        match java.op {
            MpiOp::Action(ActionKind::Collective(collective, _)) if collective.is_among_neighbours() => {
                let [sources, destinations] = self.neighbours(&call);
                call.imply(Role::Sources, sources, Detail::None);
                call.imply(Role::Destinations, destinations, Detail::None);
            }
            MpiOp::Action(ActionKind::Recv(_)) if java.arg(Role::Message).is_some() => {
                let [comm, source, tag] = self.take_message(&call.value(Role::Message), &java.name);
                call.imply(Role::Receiver, comm, Detail::Communicator { is_freed: no(), may_be_left_out: false });
                call.imply(Role::Source, source, Detail::None);
                call.imply(Role::RecvTag, tag, Detail::None);
            }
            _ => {}
        }
        call
    }

    fn describe_argument(&mut self, op: MpiOp, role: Role, value: Value, ty: &JavaType) -> (Value, Term, Detail) {
        let is_serialised =
            role != Role::Other && *ty == JavaType::Unknown && !self.may_be(&value, |own| *own != Kind::Sealed);
        let value = if is_serialised { Value::plain(self.serialise(&value)) } else { value };
        let value = match role {
            _ if value.is_untyped_null() && role.is_datatype() => Value::null(&JavaType::Mpi("Datatype".into())),
            Role::Op if value.is_untyped_null() => Value::null(&JavaType::Mpi("Op".into())),
            _ => self.keep_value(value),
        };
        let mut term = value.term.clone();
        let detail = if role == Role::Ranks && matches!(op, MpiOp::GroupRangeInclude | MpiOp::GroupRangeExclude) {
            term = self.ranks_in_ranges(&value);
            Detail::None
        } else if role.is_array() && value.may_be_null() && value.objects().is_empty() {
            term = seq([]);
            Detail::Length(int(0))
        } else if role.is_array() {
            let items = self.get(&value, Member::Elements).term;
            term = self.keep(&items);
            Detail::Length(conditional(&is_null(&value), &int(0), &self.length_of(&value)))
        } else if role.is_datatype() || term_type(ty) == Type::Datatype {
            Detail::Datatype(self.layout_of(&value))
        } else if role == Role::Receiver && (op.is_on_communicator() || term_type(ty) == Type::Comm) {
            let may_be_left_out = self.lifecycle.has_communicated && value.handles().is_empty();
            Detail::Communicator { is_freed: self.is_freed(&term), may_be_left_out }
        } else if term_type(ty) == Type::Operation {
            let is_own = equal(&term, &ExprKind::Operation(ReduceOp::User).into());
            // Open MPI lets an operation be freed twice.
            Detail::Handle {
                is_freed: if op == MpiOp::FreeHandle { no() } else { self.is_freed_handle(&value, &is_own) },
            }
        } else if matches!(ty, JavaType::Mpi(class) if &**class == "Group") {
            Detail::Handle { is_freed: self.is_freed_handle(&value, &less(&int(0), &length(&term))) }
        } else if role == Role::Requests {
            Detail::Requests { has_null: self.has_null_request(&value) }
        } else if op == MpiOp::Init && matches!(ty, JavaType::Array(_) | JavaType::Null) {
            self.literal_length(&value).map_or(Detail::None, |length| Detail::Length(int(length)))
        } else {
            Detail::None
        };
        (value, term, detail)
    }

    /// As with any `NullPointerException`, only a trial looks for this.
    fn has_null_request(&mut self, array: &Value) -> Term {
        if !self.is_trial() {
            return no();
        }
        let (requests, null) = (self.get(array, Member::Elements), null_term(&JavaType::Mpi("Request".into())));
        let shows_null = requests.may_be_null() && !requests.may_be_null_handle();
        and(&Term::bool(shows_null), &builtin(Builtin::Contains, &[&requests.term, &null]))
    }

    /// 0 for the literal `null`.
    fn literal_length(&self, array: &Value) -> Option<i64> {
        match array.objects()[..] {
            // A trial's arguments have a literal length too, but are always the launcher's.
            [id] if !self.object(id).holds_input => self.object(id).fixed_length(),
            _ => array.is_untyped_null().then_some(0),
        }
    }

    /// That the memory's numbers are big-endian, where that matters: the call `computes` with them, or they may meet
    /// numbers in the machine's order.
    fn is_big_endian(&mut self, memory: &Value, storage: Storage, item: Option<&Value>, computes: bool) -> Term {
        let has =
            |this: &Self, member| memory.objects().into_iter().any(|id| this.object(id).members.contains(&member));
        let element = match storage {
            Storage::Nio(Datatype::Byte) if has(self, HAS_NUMBERS) => item.and_then(|item| literal(&item.term)),
            Storage::Nio(Datatype::Byte) => return no(),
            Storage::Nio(element) | Storage::Array(element) => Some(element),
            _ => return no(),
        };
        if !has(self, IS_BIG_ENDIAN) {
            element.into_iter().for_each(|element| self.note_native_numbers(element));
            return no();
        }
        let matters = computes || self.has_native_numbers(element);
        and(&Term::bool(matters), &equal(&self.get(memory, IS_BIG_ENDIAN).term, &int(1)))
    }

    fn describe_buffer(
        &mut self,
        buffer: &Value,
        written: &java::Expr,
        item: Option<&Value>,
        computes: bool,
    ) -> (Value, Term, Detail) {
        let is_nio =
            self.may_be(buffer, |kind| *kind == SLICE) || matches!(container_kind(&written.ty), Some(Kind::Buffer(_)));
        let (mut array, start) = self.behind_slice(buffer);
        if let Some(item) = item.filter(|_| is_untyped(&written.ty)) {
            let element = JavaType::of_datatype(&item.term);
            array = self.materialise(array, &JavaType::Array(element.into()));
        }
        let (array, start) = (self.keep_value(array), self.keep(&start));
        let groups = self.split(&array, |object| Some(storage_of(object)));
        let is_sure = groups.len() == 1 && !array.may_be_null();
        let mut memories = Vec::new();
        for (is_it, (storage, own)) in groups {
            let is_on_heap = match storage {
                Storage::Nio(_) => equal(&self.get(&own, IS_ON_HEAP).term, &int(1)),
                _ => Term::bool(is_nio && storage != Storage::Unknown),
            };
            let length = self.length_of(&own);
            let is_it = if is_sure { Term::bool(true) } else { is_it };
            let is_big_endian = self.is_big_endian(&own, storage, item, computes);
            memories.push(Memory { is_it, storage, length, is_on_heap, is_big_endian });
        }
        if is_by_value(&written.ty) || memories.is_empty() && !array.may_be_null() {
            let storage =
                if is_by_value(&written.ty) || array.may_be_text() { Storage::NoArray } else { Storage::Unknown };
            let length = self.untracked_length(None);
            memories = vec![Memory { is_it: Term::bool(true), storage, length, is_on_heap: no(), is_big_endian: no() }];
        }
        let (term, is_null) = (array.term.clone(), is_null(&array));
        (array, term, Detail::Buffer { is_null, start, memories, has_unchecked_objects: false })
    }

    /// `MPI.slice`
    pub(super) fn view(&mut self, call: &Call) -> Value {
        let start = call.find(&[Role::Buffer]).map_or(int(0), Argument::start);
        let slice = self.allocate(SLICE).1;
        self.set(&slice, BASE, call.value(Role::Buffer));
        self.set(&slice, START, Value::plain(add(&start, &call.term(Role::Offset))));
        slice
    }

    /// What holds the elements of a buffer that may be a slice, and where they start in it.
    fn behind_slice(&mut self, buffer: &Value) -> (Value, Term) {
        let Some((is_slice, (_, slice))) = self.split(buffer, |object| (object.kind == SLICE).then_some(())).pop()
        else {
            return (buffer.clone(), int(0));
        };
        let is_slice = if slice.targets == buffer.targets { Term::bool(true) } else { is_slice };
        let mut array = self.get(&slice, BASE);
        array.term = conditional(&is_slice, &array.term, &buffer.term);
        array.targets.extend(buffer.targets.difference(&slice.targets));
        (array, conditional(&is_slice, &self.get(&slice, START).term, &int(0)))
    }
}

fn is_null(reference: &Value) -> Term {
    and(&Term::bool(reference.may_be_null()), &equal(&reference.term, &int(0)))
}

pub(super) fn storage_of(object: &Object) -> Storage {
    match &object.kind {
        Kind::Array(JavaType::Unknown) => Storage::Array(Datatype::Derived),
        Kind::Array(JavaType::Array(_)) => Storage::ArrayOfArrays,
        Kind::Array(element) => Storage::Array(element.datatype()),
        Kind::Buffer(element) => Storage::Nio(element.datatype()),
        Kind::Sealed => Storage::Unknown,
        _ => Storage::NoArray,
    }
}
