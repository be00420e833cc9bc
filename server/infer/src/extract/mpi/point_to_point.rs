//! Sends, receives and probes, and the statuses that they give.

use portent_futures::{ActionKind, Assumption, Builtin, Form, Slot, Type};
use portent_mpi::{MpiOp, Returns, Role, counted_as_sent, is_derived, width};
use portent_slice::skeleton::{Havoc, StmtKind};

use super::buffers::{Access, Region};
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{
    self, Term, and, conditional, differ, divide, equal, int, length, less, max, modulo, multiply, not, opaque, or,
};
use crate::extract::value::{Target, Value, seq_of};

pub(super) const STATUS: Kind = Kind::Builtin("Status");
pub(super) const INDEX: Member = Member::Number("index");
/// What the receive that gave a status counted in, or else one of the next two.
pub(super) const DATATYPE: Member = Member::Other("datatype");
const OF_PROBE: i64 = 0;
pub(super) const OF_SOME_REQUEST: i64 = 1;
/// Only the statuses of probes have it.
const PROBED: Member = Member::Other("probed");
pub(super) const ENVELOPE: [(Slot, &str); 3] = [(Slot::From, "source"), (Slot::Tagged, "tag"), (Slot::Length, "count")];

/// A `getCount`. If its status is a probe's, the next receive shows what the message holds.
pub(in crate::extract) struct Question {
    is_of_probe: Term,
    datatype: Term,
    assumption: Assumption,
}

impl Extractor<'_> {
    pub(super) fn transfer(&mut self, mut draft: Draft, form: Form, call: &Call) -> Value {
        let sides = call.sides();
        let data = sides[0].as_ref().and_then(|sent| self.sent_data(&call.region(sent)));
        sides[0].iter().for_each(|sent| self.note_send(call, sent));
        draft.0.sends = data.filter(|_| form != Form::Persistent);
        if let Some(side) = &sides[1] {
            self.settle_questions(Some(&side.datatype));
            let array = call.value(side.buffer);
            self.when(&side.is_used, |this| this.record_access(&array, Access::Write, &side.offset, &side.extent));
        }
        if form != Form::Blocking {
            return self.post(draft, call, &sides);
        }
        let Some((side, region)) = sides[1].as_ref().map(|received| (received, call.region(received))) else {
            self.perform(draft);
            return Value::nothing();
        };
        let envelope = self.bind_envelope(&mut draft, Type::Int);
        let data = self.bind_data(&mut draft, self.element_term_type(&region));
        self.perform(draft);
        let spoils = call.spoils_unfilled();
        if self.may_get_short_message(call, side) {
            self.when(&and(&spoils, &less(&length(&data.expr()), &region.count)), |this| this.spoil(&region));
        }
        // The data from `PROC_NULL` are untracked, as is the junk that Open MPI copies into an array.
        self.when(&or(&side.is_used, &spoils), |this| this.deliver(&region, &data.expr()));
        self.status(envelope, Some((DATATYPE, region.datatype)))
    }

    /// Fills the region with junk.
    fn spoil(&mut self, region: &Region) {
        let target = self.variable("junk", seq_of(self.element_term_type(region)));
        let what = format!("the junk that {} leaves after a short message", self.quote(self.span));
        self.emit(StmtKind::Havoc(Havoc {
            target,
            what,
            function_of: None,
            is_input: false,
            range: None,
            assumption: None,
        }));
        let room = terms::fill(&region.count, &terms::zero(&self.element_term_type(region)));
        self.deliver(region, &terms::builtin(Builtin::Splice, &[&room, &int(0), &target.expr()]));
    }

    pub(super) fn probe(&mut self, mut draft: Draft, call: &Call) -> Value {
        let is_immediate = draft.0.action.kind == ActionKind::Iprobe;
        let found = is_immediate.then(|| self.bind_slot(&mut draft, Slot::Flag, "found", Type::Boolean));
        let envelope = self.bind_envelope(&mut draft, Type::Int);
        let message = self.bind_message(&mut draft, call);
        self.perform(draft);
        message.into_iter().for_each(|comm| self.keep_message(call, comm));
        let sent = self.probed_datatype(call).filter(|_| call.profile.converts_counts);
        let status =
            self.status(envelope, Some(sent.map_or((PROBED, int(1)), |sent| (DATATYPE, terms::datatype(sent)))));
        for id in status.objects() {
            let literal = sent.map(terms::datatype);
            self.knowledge.changed |= self.object(id).literal_datatype != literal;
            self.object_mut(id).literal_datatype = literal;
        }
        null_unless(found.as_ref(), status)
    }

    pub(super) fn bind_envelope(&mut self, draft: &mut Draft, ty: Type) -> [Term; 3] {
        ENVELOPE.map(|(slot, name)| self.bind_slot(draft, slot, name, ty.clone()))
    }

    pub(super) fn status(&mut self, envelope: [Term; 3], more: impl IntoIterator<Item = (Member, Term)>) -> Value {
        self.record(STATUS, ENVELOPE.map(|(_, name)| Member::Number(name)).into_iter().zip(envelope).chain(more))
    }

    pub(super) fn status_part(&mut self, call: &Call) -> Value {
        let member = match call.op {
            MpiOp::StatusSource => Member::Number(ENVELOPE[0].1),
            MpiOp::StatusTag => Member::Number(ENVELOPE[1].1),
            MpiOp::StatusCount => Member::Number(ENVELOPE[2].1),
            _ => INDEX,
        };
        let mut status = call.value(Role::Receiver);
        status.targets.retain(|target| matches!(target, Target::Object(id) if self.object(*id).kind == STATUS));
        let part = self.get(&status, member);
        if call.op != MpiOp::StatusCount {
            return part;
        }
        let literals = status.objects().into_iter().map(|id| self.object(id).literal_datatype.clone());
        let literal = literals.reduce(|one, other| one.filter(|one| Some(one) == other.as_ref())).flatten();
        let own = literal.unwrap_or_else(|| self.get(&status, DATATYPE).term);
        let Some(unit) = call.find(&[Role::Type]) else {
            let items = opaque("the count of a message", [part.term.clone()]);
            return Value::plain(conditional(&is_derived(&own), &items, &part.term));
        };
        let layout = unit.layout();
        let per_item = if call.returns == Returns::Elements { int(1) } else { max(&layout.size, &int(1)) };
        let count = divide(&part.term, &per_item);
        let [is_of_probe, is_open] = [OF_PROBE, OF_SOME_REQUEST].map(|origin| self.keep(&equal(&own, &int(origin))));
        let (datatype, assumption) = (self.keep(&unit.term), counted_as_sent(&unit.text, self.span));
        let is_other_unit = and(&not(&or(&is_of_probe, &is_open)), &differ(&own, &datatype));
        self.when(&is_open, |this| this.emit(StmtKind::Assume(assumption.clone())));
        if status.objects().into_iter().any(|id| self.object(id).members.contains(&PROBED)) {
            self.questions.push(Question { is_of_probe, datatype, assumption });
        }
        let (n_bytes, unit_bytes) = (multiply(&part.term, &width(&own)), multiply(&per_item, &width(&layout.base)));
        let converts =
            and(&Term::bool(call.profile.converts_counts), &less(&int(0), &multiply(&width(&own), &unit_bytes)));
        let is_whole = equal(&modulo(&n_bytes, &unit_bytes), &int(0));
        let exact = conditional(&is_whole, &divide(&n_bytes, &unit_bytes), &int(call.profile.network.undefined));
        let unknown = opaque("the count of a message in another datatype", [part.term, unit.term.clone()]);
        let converted = conditional(&converts, &exact, &unknown);
        Value::plain(conditional(&or(&is_other_unit, &is_derived(&layout.base)), &converted, &count))
    }

    /// At a receive with this datatype, or else at the end of the program.
    pub(in crate::extract) fn settle_questions(&mut self, received: Option<&Term>) {
        for Question { is_of_probe, datatype, assumption } in std::mem::take(&mut self.questions) {
            let differs = received.map_or(Term::bool(true), |received| differ(received, &datatype));
            self.when(&and(&is_of_probe, &differs), |this| this.emit(StmtKind::Assume(assumption)));
        }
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
