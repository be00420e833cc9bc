//! Requests: posting, starting and completing them, and the buffers that they hold meanwhile.

use portent_futures::{
    ActionKind, Assumption, AssumptionKind, Code, Completion, Form, Name, Quantifier, Related, Report, Slot, Span, Type,
};
use portent_java::MethodId;
use portent_mpi::{Returns, Role};

use super::Call;
use super::buffers::Region;
use super::point_to_point::ENVELOPE;
use crate::execute::Executor;
use crate::execute::arrays::Stretch;
use crate::execute::havoc::{ObjectAccess, Reach};
use crate::execute::perform::Event;
use crate::facts::Effects;
use crate::heap::Memory;
use crate::location::{ELEMENTS, Ghost, Location, REQUEST_OUTCOME};
use crate::logic::terms::{
    self, Term, add, all, and, at_most, conditional, equal, implies, index, int, is_false, length, less, no, not, or,
    seq, within, yes,
};

/// A request that the method itself has made.
#[derive(Clone)]
pub struct Posted {
    request: Term,
    /// The condition of the path that makes it.
    is_made: Term,
    /// The symbols for whether it is active at the start of a round, where it is taken not to be.
    idle_states: Vec<Name>,
    event: Event,
    /// What it sends, and what it receives.
    regions: [Option<Region>; 2],
}

impl<'p> Executor<'_, 'p> {
    /// `outcome` has what the request will give when it completes.
    pub(super) fn post(
        &mut self,
        mut event: Event,
        call: &Call,
        regions: [Option<Region>; 2],
        outcome: Option<Event>,
    ) -> Term {
        let is_persistent =
            matches!(event.kind, ActionKind::Send(_, Form::Persistent) | ActionKind::Recv(Form::Persistent));
        let is_receive = Term::bool(matches!(event.kind, ActionKind::Recv(_)));
        let request =
            self.record_of("request", [(Ghost::IsActive, Term::bool(!is_persistent)), (Ghost::IsReceive, is_receive)]);
        self.write(Ghost::Datatype, &request, event.received_type());
        outcome.iter().for_each(|outcome| self.keep_outcome(&request, outcome));
        regions.iter().flatten().filter(|_| is_persistent).for_each(|region| self.escape(&region.used.array));
        event.get(Slot::Request, request.clone());
        self.perform_call(&event, call);
        let is_made = self.logic.compact("path", self.state.path.condition());
        self.record.requests.push(Posted {
            request: request.clone(),
            is_made,
            idle_states: Vec::new(),
            event,
            regions,
        });
        request
    }

    fn keep_outcome(&mut self, request: &Term, outcome: &Event) {
        let payload = [(Slot::RecvValue, Ghost::Value), (Slot::Result, Ghost::Value), (Slot::RecvData, Ghost::Data)];
        for (slot, ghost) in ENVELOPE.into_iter().chain(payload) {
            let Some(output) = outcome.output(slot) else { continue };
            let unknown = self.logic.fresh("value", &terms::type_of(&output.value));
            self.write(ghost, request, conditional(&output.exists, &output.value, &unknown));
        }
    }

    pub(in crate::execute) fn check_not_in_use(&mut self, stretch: &Stretch, writes: bool, span: Span) {
        // Without a future, the method's faults are found by inference.
        if self.state.future.is_none() && !self.is_searching {
            return;
        }
        for position in 0..self.record.requests.len() {
            for receives in [true, false].into_iter().filter(|receives| *receives || writes) {
                let posted = &self.record.requests[position];
                let Some(region) = &posted.regions[usize::from(receives)] else { continue };
                let (held, buffer, place) = (region.used.clone(), region.span, posted.event.span);
                let same = self.same(&stretch.array, &held.array);
                if is_false(&same) {
                    continue;
                }
                let meets = |a: &Stretch, b: &Stretch| {
                    and(&less(&int(0), &a.count), &less(&b.offset, &add(&a.offset, &a.count)))
                };
                let happens = all([self.is_pending(position), same, meets(stretch, &held), meets(&held, stretch)]);
                let (buffer, doing) = (self.quote(buffer), if writes { "written" } else { "read" });
                let harm = match receives {
                    true => "a receive is filling it, so you may see old data or lose new data",
                    false => "a send is still using it, so the wrong data may be sent",
                };
                let wait = self.profile().wait_call;
                let message = format!("`{buffer}` is {doing} while {harm}. Call `{wait}` on the request first");
                let related = vec![Related { span: place, message: "the request is made here".into() }];
                let report = Report { code: Code::BufferInUse, message, values: Vec::new(), related, fatal: receives };
                let assumed = format!("no element that a request on `{buffer}` is using is {doing} here");
                self.check_fault(&happens, Some(report), Assumption::new(AssumptionKind::FreeBuffer, span, assumed));
            }
        }
    }

    fn is_pending(&mut self, position: usize) -> Term {
        let Posted { request, is_made, idle_states, .. } = self.record.requests[position].clone();
        let is_active = self.read(Ghost::IsActive, &request);
        and(&is_made, &idle_states.iter().fold(is_active, |is_active, idle| terms::substitute(&is_active, idle, &no())))
    }

    /// Gives the requests that may be pending at a loop's `entry`. The others are taken to be idle whenever a round
    /// starts, which [`Self::lose_sight_of_requests`] checks at its end.
    pub(in crate::execute) fn requests_pending_in_loop(&mut self, entry: Memory) -> Vec<usize> {
        let mut pending = Vec::new();
        for position in 0..self.record.requests.len() {
            let head = std::mem::replace(&mut self.state.memory, entry);
            let was_pending = self.is_pending(position);
            self.state.memory = head;
            let is_active = self.read(Ghost::IsActive, &self.record.requests[position].request.clone());
            match is_false(&was_pending) {
                true => self.record.requests[position].idle_states.extend(is_active.as_var().cloned()),
                false => pending.push(position),
            }
        }
        pending
    }

    /// A caller, or a later round of a loop, knows nothing of the buffers of any but the `watched` requests.
    pub(in crate::execute) fn lose_sight_of_requests(&mut self, watched: &[usize]) {
        let n_requests = if self.state.future.is_some() { self.record.requests.len() } else { 0 };
        for position in (0..n_requests).filter(|position| !watched.contains(position)) {
            let (is_pending, posted) = (self.is_pending(position), self.record.requests[position].clone());
            for region in posted.regions.iter().flatten() {
                let assumed = format!("`{}` is left alone until this request completes", self.quote(region.span));
                let assumed = Assumption::new(AssumptionKind::FreeBuffer, posted.event.span, assumed);
                self.check_fault(&is_pending, None, assumed);
            }
        }
    }

    /// A contract does not say which elements its method uses, so the body is searched where a request may hold some.
    pub(in crate::execute) fn check_callee_leaves_buffers(
        &mut self,
        callee: MethodId,
        effects: &Effects,
        this: &Term,
        args: &[Option<Term>],
        span: Span,
    ) {
        let is_checked = self.state.future.is_some() || self.is_searching;
        if self.record.requests.is_empty() || !is_checked || !self.may_use_busy_buffer(effects, this, args) {
            return;
        }
        let is_plain = self.program.overrides(callee).is_empty() && !self.callers.contains(&callee);
        let Some(body) = self.program.body(callee).filter(|_| is_plain) else {
            let assumed =
                format!("`{}` leaves the buffers of pending requests alone", self.program.method(callee).name);
            return self.record.assumptions.record(Assumption::new(AssumptionKind::FreeBuffer, span, assumed));
        };
        let (checkpoint, was_searching) = (self.checkpoint(), std::mem::replace(&mut self.is_searching, true));
        self.state.future = None;
        self.callers.push(callee);
        self.activate(callee, this, args.to_vec(), |own| own.statement(&body.block));
        self.callers.pop();
        let (findings, assumptions) = (std::mem::take(&mut self.record.findings), self.record.assumptions.clone());
        self.is_searching = was_searching;
        self.restore(&checkpoint);
        let of_buffers = assumptions.iter().filter(|assumed| assumed.kind == AssumptionKind::FreeBuffer);
        of_buffers.for_each(|assumed| self.record.assumptions.record(assumed.clone()));
        for finding in findings.into_iter().filter(|finding| finding.code == Code::BufferInUse) {
            if !self.record.findings.contains(&finding) {
                self.report(finding);
            }
        }
    }

    fn may_use_busy_buffer(&mut self, effects: &Effects, this: &Term, args: &[Option<Term>]) -> bool {
        let mut used = self.reach(effects, this, args).accesses;
        used.retain(|access| matches!(access.location, Location::Elements(_)));
        self.record.requests.clone().into_iter().any(|Posted { request, regions, .. }| {
            !is_false(&self.read(Ghost::IsActive, &request))
                && regions.iter().flatten().any(|region| {
                    used.iter().any(|access| {
                        access.object.as_ref().is_none_or(|own| !is_false(&self.same(own, &region.used.array)))
                    })
                })
        })
    }

    pub(super) fn on_request(&mut self, mut event: Event, call: &Call) -> Term {
        let requests = self.give_requests(&mut event, call);
        match (event.kind, terms::items(&requests)) {
            (ActionKind::Start | ActionKind::StartAll, Some(listed)) => {
                listed.iter().for_each(|request| self.start(request, &mut event, call))
            }
            (ActionKind::StartAll, None) => self.start_unknown(None, call.span),
            (ActionKind::Free, _) => self.write(Ghost::IsActive, &call.receiver(), no()),
            _ => self.havoc_parts(Some(&call.receiver()), &ENVELOPE.map(|(_, ghost)| ghost.into()), call.span),
        }
        self.perform_call(&event, call);
        int(0)
    }

    /// Gives the requests that the call is about, as a sequence.
    fn give_requests(&mut self, event: &mut Event, call: &Call) -> Term {
        let Some((array, _)) = call.written(Role::Requests) else {
            event.give(Slot::Request, call.value(Role::Receiver));
            return seq([call.receiver()]);
        };
        let requests = self.elements(None, array);
        event.give(Slot::Requests, requests.clone());
        requests
    }

    fn start(&mut self, request: &Term, event: &mut Event, call: &Call) {
        let Some(Posted { event: made, regions: [sent, received], .. }) =
            self.record.requests.iter().find(|own| own.request == *request).cloned()
        else {
            return self.start_unknown(Some(request), call.span);
        };
        if let Some(sent) = &sent {
            self.use_region(sent, false, call.span);
            if event.kind == ActionKind::Start {
                self.give_data(event, sent);
            }
        }
        if let Some(received) = &received {
            self.havoc_parts(Some(request), &REQUEST_OUTCOME.map(Location::from), call.span);
            let outcome = self.receive(&made, received, call);
            self.keep_outcome(request, &outcome);
        }
        self.write(Ghost::IsActive, request, yes());
    }

    /// It may receive into any array that a persistent request could have been given.
    fn start_unknown(&mut self, request: Option<&Term>, span: Span) {
        self.havoc_parts(request, &REQUEST_OUTCOME.map(Location::from), span);
        self.havoc_parts(request, &[Ghost::IsActive.into()], span);
        self.havoc_parts(None, &ELEMENTS.map(Location::Elements), span);
    }

    fn havoc_parts(&mut self, object: Option<&Term>, locations: &[Location], span: Span) {
        let access = |location: &Location| ObjectAccess::new(*location, object, true, span);
        self.havoc(&Reach::of(locations.iter().map(access).collect()));
    }

    /// The waits and tests.
    pub(super) fn complete(&mut self, mut event: Event, completion: Completion, call: &Call) -> Term {
        let requests = self.give_requests(&mut event, call);
        let is_test = matches!(event.kind, ActionKind::Test(_));
        let mut succeeds =
            if is_test && completion != Completion::Some { self.logic.fresh("done", &Type::Boolean) } else { yes() };
        let result = match completion {
            Completion::One => self.complete_one(&mut event, &call.receiver(), &succeeds),
            Completion::Any => {
                let position = self.logic.fresh("index", &Type::Int);
                self.logic.state_truth(&position, within(&int(-1), &position, &length(&requests)));
                let is_found = at_most(&int(0), &position);
                let request = self.item(&requests, &position, None, &portent_java::JavaType::Mpi("Request".into()));
                let (status, seen) =
                    (self.complete_one(&mut event, &request, &is_found), call.profile.or_undefined(&position));
                self.write(Ghost::Index, &status, seen.clone());
                event.get(Slot::Index, position);
                // With no active request, a test may succeed without completing any.
                succeeds = if is_test && !call.profile.network.reports_no_active_request {
                    is_found
                } else {
                    or(&is_found, &succeeds)
                };
                if call.java.returns == Returns::Index { seen } else { status }
            }
            Completion::All => self.complete_all(&mut event, &requests, &succeeds, call),
            Completion::Some => self.complete_some(&mut event, &requests, call),
        };
        event.get(Slot::Flag, succeeds.clone());
        self.perform_call(&event, call);
        match call.java.returns {
            Returns::Flag => succeeds,
            Returns::Status | Returns::Statuses => conditional(&succeeds, &result, &int(0)),
            _ => result,
        }
    }

    /// Gives the event what the request has received, and gives its status.
    fn complete_one(&mut self, event: &mut Event, request: &Term, succeeds: &Term) -> Term {
        let was_active = self.read(Ghost::IsActive, request);
        let has_message = and(&was_active, &self.read(Ghost::IsReceive, request));
        let datatype = self.read(Ghost::Datatype, request);
        let status = self.record_of("status", [(Ghost::Datatype, datatype)]);
        for (slot, ghost) in ENVELOPE {
            let (kept, empty) = (self.read(ghost, request), self.logic.fresh("value", &Type::Int));
            let value = self.logic.choose("value", &has_message, &kept, &empty);
            self.write(ghost, &status, value.clone());
            event.get(slot, value);
        }
        if !is_false(&was_active) {
            event.get(Slot::RecvValue, self.read(Ghost::Value, request));
            event.get(Slot::RecvData, self.read(Ghost::Data, request));
        }
        self.unless_failed(event, succeeds);
        self.write(Ghost::IsActive, request, and(&was_active, &not(succeeds)));
        status
    }

    fn complete_all(&mut self, event: &mut Event, requests: &Term, succeeds: &Term, call: &Call) -> Term {
        let Some(listed) = terms::items(requests) else {
            self.havoc_parts(None, &[Ghost::IsActive.into()], call.span);
            return self.unknown_statuses(event, &length(requests), None);
        };
        let (mut statuses, mut outcomes) = (Vec::new(), Vec::new());
        for request in listed {
            let mut outcome = Event::new(event.kind, event.span);
            statuses.push(self.complete_one(&mut outcome, request, succeeds));
            outcomes.push(outcome);
        }
        for slot in [Slot::From, Slot::Tagged, Slot::Length, Slot::RecvData] {
            let each: Option<Vec<Term>> =
                outcomes.iter().map(|outcome| Some(outcome.output(slot)?.value.clone())).collect();
            each.into_iter().for_each(|each| event.get(slot, seq(each)));
        }
        self.array_literal(call.result, statuses)
    }

    fn complete_some(&mut self, event: &mut Event, requests: &Term, call: &Call) -> Term {
        let indices = self.logic.fresh("indices", &terms::sequence_of(Type::Int));
        self.logic.state_truth(&indices, at_most(&length(&indices), &length(requests)));
        event.get(Slot::Indices, indices.clone());
        self.havoc_parts(None, &[Ghost::IsActive.into()], call.span);
        let result = match call.java.returns {
            Returns::Indices => self.array_of(Some(portent_java::Primitive::Int), &length(&indices), indices.clone()),
            _ => self.unknown_statuses(event, &length(&indices), Some(&indices)),
        };
        // `null` says that no request was active.
        let is_null = if call.profile.network.reports_no_active_request {
            and(&equal(&length(&indices), &int(0)), &self.logic.coin())
        } else {
            no()
        };
        conditional(&is_null, &int(0), &result)
    }

    /// An array of statuses whose parts are the event's outputs, for all requests or for those at `indices`.
    fn unknown_statuses(&mut self, event: &mut Event, count: &Term, indices: Option<&Term>) -> Term {
        let statuses = self.unknown_sequence("statuses", Type::Int, count);
        let variable = self.logic.bound("nth", &Type::Int);
        let nth = Term::var(variable.clone());
        let (status, position) = (index(&statuses, &nth), indices.map_or(nth.clone(), |own| index(own, &nth)));
        let seen = if indices.is_some() { position.clone() } else { int(self.profile().unset_index) };
        let mut parts = vec![at_most(&status, &int(-1)), equal(&self.read(Ghost::Index, &status), &seen)];
        for (slot, ghost) in ENVELOPE {
            let values = self.logic.fresh(slot.name(), &terms::sequence_of(Type::Int));
            parts.push(equal(&self.read(ghost, &status), &index(&values, &position)));
            event.get(slot, values);
        }
        let each = terms::quantified(Quantifier::Forall, &variable, within(&int(0), &nth, count), all(parts));
        self.logic.state_truth(&statuses, implies(&self.state.path.condition(), &each));
        self.array_of(None, count, statuses)
    }
}
