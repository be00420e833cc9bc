//! Derived datatypes, as so many elements of one basic datatype, and packing.

use portent_futures::{Builtin, Code, Datatype, ExprKind, Library, ReduceOp};
use portent_mpi::{MpiOp, Role};

use super::Call;
use super::buffers::{Access, Region};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::terms::{
    self, Term, add, and, any, builtin, conditional, datatype, differ, equal, int, less, max, multiply, not, or,
    subtract,
};
use crate::extract::value::{Target, Value};

/// Its elements lie side by side.
const DENSE: Kind = Kind::Builtin("dense datatype");
const SCATTERED: Kind = Kind::Builtin("datatype");
const BASE: Member = Member::Other("base");
const SIZE: Member = Member::Number("elements");
const EXTENT: Member = Member::Number("extent");
const END: Member = Member::Number("end");
/// 0 on a rank that has not made it.
const STATE: Member = Member::Number("state");
const UNCOMMITTED: i64 = 1;
const COMMITTED: i64 = 2;

const WIDTHS: [(Datatype, i64); 8] = [
    (Datatype::Boolean, 1),
    (Datatype::Byte, 1),
    (Datatype::Char, 2),
    (Datatype::Short, 2),
    (Datatype::Int, 4),
    (Datatype::Float, 4),
    (Datatype::Long, 8),
    (Datatype::Double, 8),
];

/// One item of a datatype, in elements of its base.
#[derive(Clone)]
pub(super) struct Layout {
    /// `DERIVED` where the layout is not known.
    pub base: Term,
    pub size: Term,
    /// The next item starts at least this much further on.
    extent: Term,
    /// An item reaches at least this far.
    end: Term,
    is_committed: Term,
    pub is_dense: bool,
}

impl Layout {
    fn single(base: Term) -> Layout {
        let is_dense = !is_derived(&base).as_bool().unwrap_or(false);
        Layout { base, size: int(1), extent: int(1), end: int(1), is_committed: Term::bool(true), is_dense }
    }

    /// How far into the buffer `count` items reach, at least.
    pub fn reach(&self, count: &Term) -> Term {
        let reach = add(&multiply(&subtract(count, &int(1)), &self.extent), &self.end);
        conditional(&less(&int(0), &multiply(count, &self.size)), &reach, &int(0))
    }

    /// `n_items` of it in all, of which the last is at position `span - 1`.
    fn repeated(&self, n_items: &Term, span: &Term) -> Layout {
        let (size, extent) = (multiply(n_items, &self.size), multiply(span, &self.extent));
        Layout { size, extent, end: self.reach(span), is_dense: false, ..self.clone() }
    }
}

impl Extractor<'_> {
    pub(super) fn new_datatype(&mut self, call: &Call) -> Value {
        let Some(old) = call.find(&[Role::Type, Role::Receiver]) else {
            return self.describe_datatype(Layout::single(datatype(Datatype::Derived)), UNCOMMITTED);
        };
        let old = self.layout_of(&old.value).unwrap_or_else(|| Layout::single(old.value.term.clone()));
        let number = |role| call.find(&[role]).map(|arg| arg.value.term.clone());
        let layout = match (number(Role::Count), number(Role::BlockLength)) {
            (Some(count), None) => Layout { is_dense: old.is_dense, ..old.repeated(&count, &count) },
            (Some(count), Some(block)) => {
                let stride = number(Role::Stride).map_or(int(0), |stride| max(&stride, &int(0)));
                old.repeated(&multiply(&count, &block), &add(&multiply(&subtract(&count, &int(1)), &stride), &block))
            }
            _ if number(Role::Counts).is_some() => self.indexed(call, &old),
            _ if number(Role::Receiver).is_some() => return self.describe_datatype(old, COMMITTED),
            _ => Layout { extent: int(0), is_dense: false, ..old },
        };
        self.describe_datatype(layout, UNCOMMITTED)
    }

    /// The last block stands for the furthest, which it nearly always is.
    fn indexed(&mut self, call: &Call, old: &Layout) -> Layout {
        let lengths = self.get(&call.value(Role::Counts), Member::Elements).term;
        let last = subtract(&terms::length(&lengths), &int(1));
        let entry = |numbers: &Term| builtin(Builtin::Get, &[numbers, &last, &int(0)]);
        let span = call.find(&[Role::Displacements]).map_or(int(0), |starts| {
            let starts = self.get(&starts.value, Member::Elements).term;
            conditional(&less(&int(0), &entry(&lengths)), &add(&entry(&starts), &entry(&lengths)), &int(0))
        });
        Layout { extent: int(0), ..old.repeated(&builtin(Builtin::Total, &[&lengths]), &span) }
    }

    /// `MPI.INT2` and its kin.
    pub(super) fn pair_datatype(&mut self, element: Datatype) -> Value {
        let pair = Layout::single(datatype(element)).repeated(&int(2), &int(2));
        self.describe_datatype(Layout { is_dense: true, ..pair }, COMMITTED)
    }

    fn describe_datatype(&mut self, layout: Layout, state: i64) -> Value {
        let members = [(BASE, layout.base), (SIZE, layout.size), (EXTENT, layout.extent), (END, layout.end)];
        let members = members.map(|(member, value)| (member, self.keep(&value)));
        let (id, record) = self.allocate(if layout.is_dense { DENSE } else { SCATTERED });
        for (member, value) in members.into_iter().chain([(STATE, int(state))]) {
            self.set_own(id, &record.term, member, Value::plain(value), true);
        }
        Value::with(datatype(Datatype::Derived), Target::Handle(id))
    }

    /// All derived datatypes have one term, so a value that may be several has no description.
    fn description(&self, value: &Value) -> Option<ObjectId> {
        let [id] = value.handles()[..] else { return None };
        (!self.object(id).has_many()).then_some(id)
    }

    pub(super) fn layout_of(&mut self, value: &Value) -> Option<Layout> {
        let id = self.description(value)?;
        let [base, size, extent, end, state] =
            [BASE, SIZE, EXTENT, END, STATE].map(|member| self.get_own(id, &self.first_reference(id), member).term);
        let is_it = and(&is_derived(&value.term), &differ(&state, &int(0)));
        let [size, extent, end] = [size, extent, end].map(|own| self.keep(&conditional(&is_it, &own, &int(1))));
        let is_committed = self.keep(&or(&not(&is_it), &equal(&state, &int(COMMITTED))));
        let base = self.keep(&conditional(&is_it, &base, &value.term));
        Some(Layout { base, size, extent, end, is_committed, is_dense: self.object(id).kind == DENSE })
    }

    /// A datatype that may be any of several is committed, and not freed, in all of them.
    pub(super) fn set_committed(&mut self, value: &Value, is_committed: bool) {
        let ids = if is_committed { value.handles() } else { self.description(value).into_iter().collect() };
        let state = int(if is_committed { COMMITTED } else { UNCOMMITTED });
        for id in ids {
            if !self.object(id).has_many() {
                let reference = self.first_reference(id);
                let old = self.get_own(id, &reference, STATE).term;
                let state = conditional(&equal(&old, &int(0)), &old, &state);
                self.set_own(id, &reference, STATE, Value::plain(state), true);
            }
        }
    }

    pub(super) fn check_committed(&mut self, call: &Call, layout: &Layout) {
        if self.library == Library::OpenMpi {
            let message = format!(
                "`{}` is given a datatype that is not committed, or has been freed, so the call fails; \
                 call its `commit()` before this, and its `free()` only after",
                call.name
            );
            self.fail_if(not(&layout.is_committed), Code::InvalidArgument, message, &[]);
        }
    }

    /// Checks that a reduction's operation is defined on its datatype.
    pub(super) fn check_operation(&mut self, call: &Call) {
        use Datatype::{Boolean, Byte, Char, Double, Float, Int, Long, Object, Short};
        use ReduceOp::{Band, Bor, Bxor, Land, Lor, Lxor, Max, MaxLoc, Min, MinLoc, Prod, Sum};
        let (Some(operation), Some(element)) = (call.find(&[Role::Op]), call.find(&[Role::Type])) else { return };
        let (operation, element) = (&operation.value.term, &element.value.term);
        let numbers: &[Datatype] = &[Byte, Char, Short, Int, Long, Float, Double];
        let mut misfits: Vec<(&[ReduceOp], &[Datatype], &str)> = vec![
            (&[Land, Lor, Lxor, Band, Bor, Bxor], &[Float, Double], "use `MPI.MIN` or `MPI.MAX`"),
            (&[MinLoc, MaxLoc], numbers, "give it pairs of a value and an index, such as `MPI.INT2`"),
        ];
        if self.library == Library::Mpj {
            misfits.push((&[Land, Lor, Lxor], numbers, "on MPJ Express it takes only `MPI.BOOLEAN`"));
            let remedy = "use `MPI.LAND` or `MPI.LOR` for booleans, and an `Op` of your own for objects";
            misfits.push((&[Sum, Prod, Min, Max, Band, Bor, Bxor], &[Boolean, Object], remedy));
        }
        for (operations, elements, remedy) in misfits {
            let is_operation = any(operations.iter().map(|&own| equal(operation, &ExprKind::Operation(own).into())));
            let message =
                format!("`{}` applies `MPI.{{0}}` to `MPI.{{1}}`, on which it is not defined; {remedy}", call.name);
            let misfits = and(&is_operation, &is_among(element, elements));
            self.fail_if(misfits, Code::InvalidArgument, message, &[operation, element]);
        }
    }

    /// Open MPI's `pack`, `unpack` and `packSize`. Packed integers are kept whole, side by side from their position.
    pub(super) fn packing(&mut self, op: MpiOp, call: &Call) -> Value {
        let count = call.term(Role::Count);
        let n_bytes = self.packed_size(&call.value(Role::Type), &count);
        if op == MpiOp::PackSize {
            return Value::plain(n_bytes);
        }
        let (access, bytes) = match op {
            MpiOp::Pack => (Access::Read, call.value(Role::RecvBuffer)),
            _ => (Access::Write, call.value(Role::SendBuffer)),
        };
        let start = call.term(Role::Displacement);
        let (end, room) = (self.keep(&add(&start, &n_bytes)), self.length_of(&bytes));
        let message = format!("`{}` needs {{0}} bytes of packed data, but its array has only {{1}}", call.name);
        self.fail_if(less(&room, &end), Code::InvalidArgument, message, &[&end, &room]);
        let Some(region) = self.region(call, access) else { return Value::plain(end) };
        self.check_region(call, &region, &count, "", true);
        let packed = Region::of(bytes, start, datatype(Datatype::Byte));
        let integers = [Datatype::Byte, Datatype::Char, Datatype::Short, Datatype::Int, Datatype::Long];
        let is_kept = is_among(&region.datatype, &integers);
        let (from, to) = if access == Access::Read { (&region, &packed) } else { (&packed, &region) };
        let copy = |this: &mut Self| match this.sent_data(from, &count) {
            Some(data) => {
                let data = this.keep(&data);
                this.deliver(to, &data, &count);
            }
            None => this.forget_elements(&to.array, None),
        };
        self.branch(&is_kept, copy, |this| {
            let is_lost = if access == Access::Read { is_derived(&region.datatype) } else { Term::bool(true) };
            this.when(&is_lost, |this| this.forget_elements(&to.array, None));
        });
        Value::plain(end)
    }

    fn packed_size(&mut self, element: &Value, count: &Term) -> Term {
        let layout = self.layout_of(element).unwrap_or_else(|| Layout::single(element.term.clone()));
        let unknown = self.untracked_length(Some(vec![count.clone()]));
        let n_elements = multiply(count, &layout.size);
        WIDTHS.iter().fold(unknown, |other, &(own, width)| {
            conditional(&equal(&layout.base, &datatype(own)), &multiply(&n_elements, &int(width)), &other)
        })
    }
}

pub(super) fn is_derived(element: &Term) -> Term {
    equal(element, &datatype(Datatype::Derived))
}

fn is_among(element: &Term, datatypes: &[Datatype]) -> Term {
    any(datatypes.iter().map(|&own| equal(element, &datatype(own))))
}
