//! Sends, receives and probes, and the statuses that they give.

use portent_futures::{ActionKind, Form, Library, Slot, Type};
use portent_mpi::{MpiOp, Role};

use super::buffers::{Access, Region};
use super::datatypes::is_derived;
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, and, conditional, differ, divide, int, max, opaque, or};
use crate::extract::value::{Target, Value};

pub(super) const STATUS: Kind = Kind::Builtin("Status");
pub(super) const INDEX: Member = Member::Number("index");
/// What a blocking receive counted in; 0 in any other status.
const DATATYPE: Member = Member::Other("datatype");
pub(super) const ENVELOPE: [(Slot, &str); 3] = [(Slot::From, "source"), (Slot::Tagged, "tag"), (Slot::Length, "count")];

impl Extractor<'_> {
    pub(super) fn send(&mut self, kind: ActionKind, form: Form, call: &Call) -> Value {
        let mut draft = Draft::on(kind, call);
        let side = self.send_side(&mut draft, call);
        if form == Form::Persistent {
            draft.0.sends = None;
        }
        match (form, side) {
            (Form::Blocking, _) | (_, None) => {
                self.perform(draft);
                Value::nothing()
            }
            (_, Some((region, count))) => self.post(draft, Some((&region, &count, Access::Read))),
        }
    }

    pub(super) fn receive(&mut self, form: Form, call: &Call) -> Value {
        let mut draft = Draft::on(ActionKind::Recv(form), call);
        match (form, self.receive_side(&mut draft, call)) {
            (Form::Blocking, side) => self.finish_receive(draft, side),
            (_, side) => self.post(draft, side.as_ref().map(|(region, count)| (region, count, Access::Write))),
        }
    }

    pub(super) fn exchange(&mut self, call: &Call) -> Value {
        let mut draft = Draft::on(ActionKind::SendRecv, call);
        let (sent, received) = (self.send_side(&mut draft, call), self.receive_side(&mut draft, call));
        if let (Some((from, n_sent)), Some((to, n_received))) = (&sent, &received) {
            let both = and(&self.is_peer(call, Role::Dest), &self.is_peer(call, Role::Source));
            self.when(&both, |this| this.check_apart(call, (from, n_sent), (to, n_received)));
        }
        self.finish_receive(draft, received)
    }

    /// False for `PROC_NULL`, with which the buffer is not used.
    fn is_peer(&self, call: &Call, role: Role) -> Term {
        match (self.library, self.library.proc_null()) {
            (Library::OpenMpi, Some(proc_null)) => differ(&call.term(role), &int(proc_null)),
            _ => Term::bool(true),
        }
    }

    fn send_side(&mut self, draft: &mut Draft, call: &Call) -> Option<(Region, Term)> {
        draft.give(Slot::Dest, call.term(Role::Dest));
        draft.give(Slot::Tag, call.term(Role::SendTag));
        let region = self.region(call, Access::Read)?;
        let count = call.find(&[Role::SendCount, Role::Count])?.value.term.clone();
        let (element, n_elements) = region.signature(&count);
        draft.give(Slot::Type, element);
        draft.give(Slot::Count, n_elements);
        self.when(&self.is_peer(call, Role::Dest), |this| this.check_region(call, &region, &count, "", true));
        draft.0.sends = self.sent_data(&region, &count);
        Some((region, count))
    }

    fn receive_side(&mut self, draft: &mut Draft, call: &Call) -> Option<(Region, Term)> {
        draft.give(Slot::Source, call.term(Role::Source));
        draft.give(Slot::RecvTag, call.term(Role::RecvTag));
        let region = self.region(call, Access::Write)?;
        let count = call.find(&[Role::RecvCount, Role::Count])?.value.term.clone();
        let (element, n_elements) = region.signature(&count);
        draft.give(Slot::RecvType, element);
        draft.give(Slot::RecvCount, n_elements);
        // MPJ Express throws only when the message itself does not fit.
        let throws = self.library != Library::Mpj;
        self.when(&self.is_peer(call, Role::Source), |this| {
            this.check_region(call, &region, &count, "", throws);
            this.touch(&region.array, Access::Write, &region.offset, &count);
        });
        Some((region, count))
    }

    fn finish_receive(&mut self, mut draft: Draft, side: Option<(Region, Term)>) -> Value {
        let envelope = self.bind_envelope(&mut draft, Type::Int);
        let data = side.as_ref().map(|(region, _)| self.bind_data(&mut draft, self.element_term_type(region)));
        self.perform(draft);
        let status = self.status(envelope, None);
        if let (Some((region, count)), Some(data)) = (side, data) {
            self.deliver(&region, &data.expr(), &count);
            self.set(&status, DATATYPE, Value::plain(region.datatype));
        }
        status
    }

    pub(super) fn probe(&mut self, kind: ActionKind, call: &Call) -> Value {
        let mut draft = Draft::on(kind, call);
        draft.give(Slot::Source, call.term(Role::Source));
        draft.give(Slot::RecvTag, call.term(Role::RecvTag));
        let found =
            (kind == ActionKind::Iprobe).then(|| self.bind_slot(&mut draft, Slot::Flag, "found", Type::Boolean));
        let envelope = self.bind_envelope(&mut draft, Type::Int);
        self.perform(draft);
        let status = self.status(envelope, None);
        null_unless(found.as_ref(), status)
    }

    pub(super) fn bind_envelope(&mut self, draft: &mut Draft, ty: Type) -> [Term; 3] {
        ENVELOPE.map(|(slot, name)| self.bind_slot(draft, slot, name, ty.clone()))
    }

    pub(super) fn status(&mut self, envelope: [Term; 3], index: Option<Term>) -> Value {
        let (id, status) = self.allocate(STATUS);
        let members = ENVELOPE.map(|(_, name)| Member::Number(name)).into_iter().zip(envelope);
        for (member, value) in members.chain(index.map(|index| (INDEX, index))) {
            self.set_own(id, &status.term, member, Value::plain(value), true);
        }
        status
    }

    pub(super) fn status_part(&mut self, op: MpiOp, call: &Call) -> Value {
        let member = match op {
            MpiOp::StatusSource => Member::Number(ENVELOPE[0].1),
            MpiOp::StatusTag => Member::Number(ENVELOPE[1].1),
            MpiOp::StatusCount => Member::Number(ENVELOPE[2].1),
            _ => INDEX,
        };
        let mut status = call.value(Role::Receiver);
        status.targets.retain(|target| matches!(target, Target::Object(id) if self.object(*id).kind == STATUS));
        let part = self.get(&status, member);
        if op != MpiOp::StatusCount {
            return part;
        }
        let own = self.get(&status, DATATYPE).term;
        let Some(unit) = call.find(&[Role::Type]).map(|unit| &unit.value) else {
            return Value::plain(conditional(&is_derived(&own), &opaque("count", [part.term.clone()]), &part.term));
        };
        let (element, count) = match self.layout_of(unit) {
            Some(layout) if call.name.ends_with("lements") => (layout.base, part.term.clone()),
            Some(layout) => (layout.base, divide(&part.term, &max(&layout.size, &int(1)))),
            None => (unit.term.clone(), part.term.clone()),
        };
        let is_other_unit = and(&differ(&own, &int(0)), &differ(&own, &unit.term));
        let converted = opaque("count in", [part.term, unit.term.clone()]);
        Value::plain(conditional(&or(&is_other_unit, &is_derived(&element)), &converted, &count))
    }
}

/// What a test or an immediate probe gives.
pub(super) fn null_unless(succeeded: Option<&Term>, mut outcome: Value) -> Value {
    if let Some(succeeded) = succeeded {
        outcome.term = conditional(succeeded, &outcome.term, &int(0));
        outcome.targets.insert(Target::Null);
    }
    outcome
}
