//! The rule for every MPI call: `{Future(action . F)} call {Future(F)}`.

use std::rc::Rc;

use portent_futures::{
    Action, ActionKind, Arg, Builtin, Code, Collective, Datatype, ExprKind, Form, Process, ProcessKind, Slot, Span,
};

use super::Executor;
use super::consume::Demand;
use crate::Match;
use crate::future::{Alternative, Frame, Front, Future, Head, Seek, expand, has_open};
use crate::logic::Bindings;
use crate::logic::terms::{
    Term, and, any, builtin, datatype, equal, implies, int, is_closed, is_false, is_true, no, substitute, yes,
};

/// What the code does.
#[derive(Clone)]
pub struct Event {
    pub kind: ActionKind,
    pub span: Span,
    pub inputs: Vec<Datum>,
    pub outputs: Vec<Datum>,
    /// It is an action of a contract or an invariant, not a Java call.
    pub is_delegated: bool,
}

#[derive(Clone)]
pub struct Datum {
    pub slot: Slot,
    pub value: Term,
    /// An input may lack a value, as the first of no elements does; an output may be meaningless, as away from a root.
    pub exists: Term,
}

/// One argument of the future beside the code's.
pub struct Comparison {
    pub slot: Slot,
    pub declared: Term,
    pub actual: Option<Term>,
    pub agrees: Term,
}

/// An action of the future, tried against an event of its kind.
pub struct Attempt {
    pub process: Process,
    pub bindings: Bindings,
    pub comparisons: Vec<Comparison>,
    /// That the future offers the action.
    pub is_offered: Term,
    binds_rest: bool,
    rest: Alternative,
}

impl Event {
    pub fn new(kind: ActionKind, span: Span) -> Event {
        Event { kind, span, inputs: Vec::new(), outputs: Vec::new(), is_delegated: false }
    }

    pub fn give(&mut self, slot: Slot, value: Term) {
        self.inputs.push(Datum { slot, value, exists: yes() });
    }

    pub fn get(&mut self, slot: Slot, value: Term) {
        self.outputs.push(Datum { slot, value, exists: yes() });
    }

    pub fn input(&self, slot: Slot) -> Option<&Term> {
        self.inputs.iter().find(|datum| datum.slot == slot).map(|datum| &datum.value)
    }

    pub fn received_type(&self) -> Term {
        self.input(Slot::RecvType).cloned().unwrap_or_else(|| datatype(Datatype::Derived))
    }

    pub fn output(&self, slot: Slot) -> Option<&Datum> {
        self.outputs.iter().find(|datum| datum.slot == slot)
    }

    pub fn comm(&self) -> Term {
        self.input(Slot::Comm).cloned().unwrap_or_else(|| ExprKind::World.into())
    }

    pub fn rank(&self) -> Term {
        builtin(Builtin::RankIn, [&self.comm()])
    }

    pub fn is_root(&self) -> Term {
        self.input(Slot::Root).map_or(no(), |root| equal(&self.rank(), root))
    }

    /// That MPI looks at this argument on this rank.
    pub fn uses(&self, slot: Slot) -> Term {
        use Collective::{Bcast, Gather, Gatherv, Scatter, Scatterv};
        use Slot::{Count, Counts, Data, RecvCount, RecvCounts, RecvType, Type, Value};
        match (self.kind, slot) {
            (ActionKind::Collective(Bcast, _), Value | Data)
            | (ActionKind::Collective(Scatter | Scatterv, _), Value | Data | Type | Count | Counts)
            | (ActionKind::Collective(Gather | Gatherv, _), RecvType | RecvCount | RecvCounts) => self.is_root(),
            _ => yes(),
        }
    }
}

/// The output that an argument binds or claims, if it stands for one.
pub fn output_slot(action: &Action, slot: Slot, arg: &Arg) -> Option<Slot> {
    let is_plain_bcast = action.kind == ActionKind::Collective(Collective::Bcast, Form::Blocking)
        && [Slot::Result, Slot::RecvData].iter().all(|own| action.arg(*own).is_none_or(|arg| *arg == Arg::Ignore));
    match (slot, arg) {
        (_, Arg::Any | Arg::Ignore) => None,
        (Slot::Source, Arg::Bind(_)) => Some(Slot::From),
        (Slot::RecvTag, Arg::Bind(_)) => Some(Slot::Tagged),
        (Slot::Value, _) if is_plain_bcast || matches!(arg, Arg::Bind(_)) => Some(Slot::Result),
        (Slot::Data, _) if is_plain_bcast || matches!(arg, Arg::Bind(_)) => Some(Slot::RecvData),
        (_, Arg::Bind(_)) => Some(slot),
        _ => slot.is_output().then_some(slot),
    }
}

impl Executor<'_, '_> {
    /// Takes the event from the future, or reports that it is not there.
    pub(super) fn perform(&mut self, event: &Event, demand: &Demand) {
        self.count_collective(event);
        let Some(heads) = self.heads(Seek::Actions) else { return };
        let attempts: Vec<Attempt> = heads.iter().filter_map(|head| self.attempt(head, event)).collect();
        let chosen = self.cover(&attempts.iter().map(|attempt| &attempt.rest).collect::<Vec<_>>()).unwrap_or_else(
            |is_predicted| {
                self.explain_mismatch(event, demand, &heads, &attempts, &is_predicted);
                self.assume(&is_predicted);
                (0..attempts.len()).filter(|position| !is_false(&attempts[*position].rest.guard)).collect()
            },
        );
        let taken = attempts.into_iter().enumerate().filter(|(position, _)| chosen.contains(position));
        let rests = taken.map(|(_, attempt)| self.take(attempt, event)).collect();
        self.continue_with(rests);
    }

    /// Goes on with the heads that pass `test`. If none of them need be possible, gives the heads and the condition that one is.
    pub(super) fn advance(&mut self, seek: Seek, test: impl Fn(&Front) -> bool) -> Result<(), (Vec<Head>, Term)> {
        let Some(heads) = self.heads(seek) else { return Ok(()) };
        let found: Vec<&Alternative> = heads.iter().filter(|head| test(&head.front)).map(|head| &head.rest).collect();
        match self.cover(&found) {
            Ok(chosen) => self.continue_with(chosen.into_iter().map(|position| found[position].clone()).collect()),
            Err(is_possible) => return Err((heads, is_possible)),
        }
        Ok(())
    }

    /// What the future can do next; `None` if there is no future to follow.
    pub(super) fn heads(&mut self, seek: Seek) -> Option<Vec<Head>> {
        let future = self.state.future.as_ref().filter(|_| !self.is_dead())?;
        Some(expand(&mut self.logic, &self.state.path, self.library, future, seek))
    }

    /// If one of the alternatives is always possible, the positions of those that may be; or else the condition that one is.
    fn cover(&mut self, alternatives: &[&Alternative]) -> Result<Vec<usize>, Term> {
        let conditions: Vec<Term> = alternatives.iter().map(|own| self.state.path.decide(&own.condition())).collect();
        let open: Vec<usize> = (0..conditions.len()).filter(|position| !is_false(&conditions[*position])).collect();
        let is_exclusive = open.iter().all(|position| alternatives[*position].lineage == alternatives[open[0]].lineage);
        let is_possible = any(conditions.iter().cloned());
        if is_exclusive && open.len() > 1 {
            let likeliest = conditions.iter().position(is_true).unwrap_or(open[0]);
            if self.proves(&conditions[likeliest]) {
                return Ok(vec![likeliest]);
            }
        }
        if !self.proves(&is_possible) {
            return Err(is_possible);
        }
        let mut possible = Vec::new();
        for &position in &open {
            if open.len() == 1
                || is_true(&conditions[position])
                || self.logic.may_hold(&self.state.path, &conditions[position])
            {
                possible.push(position);
                if is_exclusive
                    && open.last() != Some(&position)
                    && self.proves(&any(possible.iter().map(|own| conditions[*own].clone())))
                {
                    break;
                }
            }
        }
        Ok(possible)
    }

    /// Makes these the future. One of them is known to be possible wherever the path is.
    pub(super) fn continue_with(&mut self, rests: Vec<Alternative>) {
        let mut future = Future::default();
        for mut rest in rests {
            rest.close_unused(&mut self.logic);
            future.insert(&mut self.logic, rest);
        }
        match &mut future.alternatives[..] {
            [] => self.kill(),
            [only] => (only.guard, only.lineage) = (yes(), 0),
            _ => {}
        }
        self.state.future = Some(future);
    }

    /// Assumes the claims that stand before the next action, which an obligation may need.
    pub(super) fn absorb_claims(&mut self) {
        let is_claim = |process: &Process| {
            matches!(*process.kind, ProcessKind::Claim(_) | ProcessKind::Assert(_) | ProcessKind::Report(_))
        };
        if self.state.future.as_ref().is_some_and(|future| future.has_process(&|own| self.leads_to(own, &is_claim))) {
            self.heads(Seek::Actions);
        }
    }

    /// Whether the process passes `test`, or calls a process that has a part which does.
    fn leads_to(&self, process: &Process, test: &impl Fn(&Process) -> bool) -> bool {
        let ProcessKind::Call(name, _) = &*process.kind else { return test(process) };
        let reached = self.logic.definitions.reachable([name.name.clone()]).processes;
        reached.values().any(|definition| definition.body.any(&mut |part| test(part)))
    }

    /// A method whose future has `returns` anywhere must predict each of its own results. Otherwise a property about
    /// the result of a method that it calls would pass for one about its own.
    pub(super) fn perform_return(&mut self, result: &Term, span: Span) {
        let is_return = |process: &Process| process.as_action().is_some_and(|own| own.kind == ActionKind::Returns);
        let promised = self.promised.as_ref().map(|promise| promise.process);
        if promised.is_some_and(|future| future.any(&mut |part| self.leads_to(part, &is_return))) {
            let mut event = Event::new(ActionKind::Returns, span);
            event.give(Slot::Value, result.clone());
            self.perform(&event, &Demand::new(Code::FutureMismatch, span, "`return`"));
        }
    }

    fn attempt(&mut self, head: &Head, event: &Event) -> Option<Attempt> {
        let Front::Action { process, bindings, binds_rest } = &head.front else { return None };
        let action = process.as_action().filter(|action| action.kind == event.kind)?;
        let (slots, mut declared): (Vec<Slot>, Vec<Term>) = self.declared_inputs(action, bindings).into_iter().unzip();
        let (mut rest, mut bindings) = (head.rest.clone(), (**bindings).clone());
        let actual: Vec<Term> =
            slots.iter().zip(&declared).map(|(slot, own)| event.input(*slot).unwrap_or(own).clone()).collect();
        for (variable, value) in rest.unify(&mut self.logic, &mut declared, &actual) {
            bindings.values_mut().for_each(|term| *term = substitute(term, &variable, &value));
        }
        let is_offered = rest.condition();
        let compare = |(slot, declared): (Slot, Term)| {
            let given = event.inputs.iter().find(|datum| datum.slot == slot);
            let same = given.map_or(no(), |given| and(&given.exists, &equal(&declared, &given.value)));
            let actual = given.map(|given| given.value.clone());
            Comparison { slot, declared, actual, agrees: implies(&event.uses(slot), &same) }
        };
        let comparisons: Vec<Comparison> = slots.into_iter().zip(declared).map(compare).collect();
        comparisons
            .iter()
            .for_each(|comparison| rest.restrict(&mut self.logic, &self.state.path.decide(&comparison.agrees)));
        Some(Attempt { process: process.clone(), bindings, comparisons, is_offered, binds_rest: *binds_rest, rest })
    }

    /// The arguments that an action predicts. A wildcard is the library's number for it.
    pub(super) fn declared_inputs(&mut self, action: &Action, bindings: &Bindings) -> Vec<(Slot, Term)> {
        let mut inputs = Vec::new();
        for slot in action.kind.signature().slots() {
            let value = match (slot, action.arg(slot)) {
                (Slot::Buffer | Slot::Offset | Slot::Extent, _) => continue,
                (_, Some(Arg::Value(value))) if !slot.is_output() => self.logic.evaluate(value, bindings),
                (Slot::Source | Slot::RecvTag, _) => int(self.profile().network.wildcard.unwrap_or_default()),
                (Slot::Comm, _) => ExprKind::World.into(),
                _ => continue,
            };
            inputs.push((slot, value));
        }
        inputs
    }

    /// Binds what the action receives, assumes its claims, and gives what is left.
    fn take(&mut self, attempt: Attempt, event: &Event) -> Alternative {
        let Attempt { process, mut bindings, binds_rest, mut rest, .. } = attempt;
        let Some(action) = process.as_action() else { return rest };
        let mut claims = Vec::new();
        for (slot, arg) in &action.args {
            let Some(output) = output_slot(action, *slot, arg) else { continue };
            let (value, exists) = match event.output(output) {
                Some(datum) => (datum.value.clone(), datum.exists.clone()),
                None => (self.logic.fresh(output.name(), &action.kind.slot_type(output)), yes()),
            };
            match arg {
                Arg::Bind(binder) => _ = bindings.insert(binder.name.clone(), value),
                Arg::Value(claimed) => claims.push((claimed, value, exists)),
                Arg::Any | Arg::Ignore => {}
            }
        }
        for (claimed, value, exists) in claims {
            let claim = equal(&value, &self.logic.evaluate(claimed, &bindings));
            if !has_open(&claim) {
                self.logic.assume(&self.state.path, &implies(&and(&rest.condition(), &exists), &claim));
            }
        }
        if let (true, Some(Frame::Run { bindings: scope, .. })) = (binds_rest, rest.stack.last_mut()) {
            *scope = Rc::new(bindings);
        }
        self.note_match(process.span, event);
        rest
    }

    fn note_match(&mut self, action: Span, event: &Event) {
        let is_detail = |datum: &&Datum| {
            matches!(datum.slot, Slot::Type | Slot::Count | Slot::RecvType | Slot::RecvCount) && is_closed(&datum.value)
        };
        let details = event.inputs.iter().filter(is_detail).map(|datum| (datum.slot, datum.value.clone())).collect();
        let found = Match { action, call: event.span, details, is_delegated: event.is_delegated };
        if action != event.span && !self.record.matches.contains(&found) {
            self.record.matches.push(found);
        }
    }
}
