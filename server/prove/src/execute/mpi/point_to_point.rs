//! Sends, receives and probes, and the statuses that they give.

use portent_futures::{ActionKind, Builtin, Form, Slot, Type};
use portent_mpi::{Role, counted_as_sent, is_derived};

use super::Call;
use super::buffers::{Delivery, Region};
use crate::execute::Executor;
use crate::execute::perform::Event;
use crate::location::Ghost;
use crate::logic::terms::{Term, and, at_most, builtin, conditional, equal, implies, int, less, no, within, yes};

/// Where a status, or a request that will give one, keeps each output.
pub const ENVELOPE: [(Slot, Ghost); 3] =
    [(Slot::From, Ghost::Source), (Slot::Tagged, Ghost::Tag), (Slot::Length, Ghost::Count)];

impl<'p> Executor<'_, 'p> {
    pub(super) fn exchange(&mut self, mut event: Event, call: &Call<'p>) -> Term {
        let [sent, received] = self.regions(call);
        received.iter().for_each(|region| self.settle_questions(Some(&region.side.datatype)));
        if matches!(event.kind, ActionKind::Send(_, Form::Persistent) | ActionKind::Recv(Form::Persistent)) {
            return self.post(event, call, [sent, received], None);
        }
        if let Some(sent) = &sent {
            self.use_region(sent, false, call.span);
            self.give_data(&mut event, sent);
        }
        let outcome = received.as_ref().map(|received| self.receive(&event, received, call));
        if event.kind.makes_request() {
            return self.post(event, call, [sent, received], outcome);
        }
        let Some(outcome) = outcome else {
            self.perform_call(&event, call);
            return int(0);
        };
        event.outputs = outcome.outputs;
        self.perform_call(&event, call);
        self.status_of(&event)
    }

    /// Fills the buffer with a message that matches `posted`, and gives an event with that message as its outputs.
    /// For a request this happens when it is posted: the program may not look before it has waited.
    pub(super) fn receive(&mut self, posted: &Event, region: &Region, call: &Call) -> Event {
        let mut outcome = Event { outputs: Vec::new(), ..posted.clone() };
        self.add_envelope(&mut outcome);
        let length = outcome.output(Slot::Length).map_or(int(0), |length| length.value.clone());
        self.use_region(region, true, call.span);
        if self.state.path.decide(&self.adopt(&call.spoils_unfilled())).as_bool() != Some(false) {
            self.deliver(region, &region.side.extent, &no());
        }
        if let Some(Delivery { first, data }) = self.deliver(region, &length, &no()) {
            let first = if self.state.path.decide(&less(&int(0), &region.side.extent)).as_bool() == Some(false) {
                self.logic.fresh("value", &Type::Any)
            } else {
                first
            };
            outcome.get(Slot::RecvValue, first);
            outcome.get(Slot::RecvData, data);
        }
        outcome
    }

    /// The source, the tag and the length of whatever message matches the event.
    pub(in crate::execute) fn add_envelope(&mut self, event: &mut Event) {
        let [source, tag] = [Slot::Source, Slot::RecvTag].map(|slot| event.input(slot).cloned().unwrap_or(int(0)));
        let [from, tagged, length] = ["source", "tag", "length"].map(|label| self.logic.fresh(label, &Type::Int));
        let (wildcard, size) =
            (int(self.profile().network.wildcard.unwrap_or_default()), builtin(Builtin::SizeOf, [&event.comm()]));
        self.logic.state_truth(&from, implies(&less(&int(0), &size), &within(&int(0), &from, &size)));
        let fits = event
            .input(Slot::RecvCount)
            .map_or(yes(), |count| at_most(&length, &builtin(Builtin::Max, [count, &int(0)])));
        self.logic.state_truth(&length, and(&at_most(&int(0), &length), &fits));
        if !self.profile().network.has_negative_tags {
            self.logic.state_truth(&tagged, at_most(&int(0), &tagged));
        }
        event.get(Slot::From, conditional(&equal(&source, &wildcard), &from, &source));
        let tag = conditional(&equal(&tag, &wildcard), &tagged, &tag);
        event.get(Slot::Tagged, conditional(&self.profile().is_nobody(&source), &wildcard, &tag));
        event.get(Slot::Length, length);
    }

    pub(super) fn probe(&mut self, mut event: Event, call: &Call) -> Term {
        self.add_envelope(&mut event);
        let is_found = if event.kind == ActionKind::Iprobe { self.logic.fresh("found", &Type::Boolean) } else { yes() };
        let status = self.status_of(&event);
        self.unless_failed(&mut event, &is_found);
        event.get(Slot::Flag, is_found.clone());
        self.perform_call(&event, call);
        conditional(&is_found, &status, &int(0))
    }

    /// A test or a probe that fails binds nothing that the code can know.
    pub(super) fn unless_failed(&mut self, event: &mut Event, succeeds: &Term) {
        for output in event.outputs.iter_mut().filter(|_| succeeds.as_bool() != Some(true)) {
            let nothing = self.logic.fresh("value", &crate::logic::terms::type_of(&output.value));
            (output.value, output.exists) =
                (conditional(succeeds, &output.value, &nothing), and(&output.exists, succeeds));
        }
    }

    /// `getCount`, which gives the count that was sent only if it is asked in the message's datatype.
    pub(super) fn count_in(&mut self, call: &Call) -> Term {
        if let Some(unit) = call.find(&[Role::Type]) {
            let (own, assumed) = (self.read(Ghost::Datatype, &call.receiver()), counted_as_sent(&unit.text, call.span));
            if self.proves(&is_derived(&own)) {
                self.record.questions.push((unit.term.clone(), assumed));
            } else if !self.proves(&equal(&own, &unit.term)) {
                self.record.assumptions.record(assumed);
            }
        }
        self.read(Ghost::Count, &call.receiver())
    }

    /// The receive after a probe, if there is one, shows what the message holds.
    pub(in crate::execute) fn settle_questions(&mut self, received: Option<&Term>) {
        let open = std::mem::take(&mut self.record.questions).into_iter().filter(|(unit, _)| Some(unit) != received);
        open.for_each(|(_, assumed)| self.record.assumptions.record(assumed));
    }

    pub(super) fn status_of(&mut self, event: &Event) -> Term {
        let status = self.record_of("status", [(Ghost::Datatype, event.received_type())]);
        for (slot, ghost) in ENVELOPE {
            event.output(slot).into_iter().for_each(|output| self.write(ghost, &status, output.value.clone()));
        }
        status
    }
}
