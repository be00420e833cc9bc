//! Library calls that are not modelled, and do what the table of their behaviour says.

use portent_futures::{Assumption, AssumptionKind, Type};
use portent_java::{Agreement, ClassKind, JavaType};

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::emit::Origin;
use crate::extract::heap::{Kind, Member};
use crate::extract::mpi::Access;
use crate::extract::terms::{int, subtract};
use crate::extract::value::Value;

impl Extractor<'_> {
    pub(super) fn untracked_call(&mut self, call: &Invocation) -> Value {
        let behaviour = call.behaviour;
        let is_stream = |kind: &Kind| matches!(kind, Kind::Stream(..));
        let args =
            call.args.iter().map(|arg| if self.may_be(arg, is_stream) { self.handed_stream(arg) } else { arg.clone() });
        let call = &Invocation { args: args.collect(), receiver: call.receiver.clone(), ..*call };
        if behaviour.runs_once {
            self.run_once(call);
        }
        self.record_array_accesses(call);
        if super::is_output(call.external, call.result)
            && call.receiver.iter().all(|own| self.kept_behind(own).is_empty())
        {
            return self.untracked_value(call.result, None);
        }
        let origin = self.origin(call);
        // Code that catches the end of its input relies on that exception, so it is no failure to assume away.
        for exception in behaviour.at_end_of_input.split_terminator(',') {
            if self.is_caught_by_name(exception) {
                let has_ended = self.untracked(Type::Boolean, origin.clone());
                self.when(&has_ended, |this| this.throw(&Value::nothing(), &JavaType::named(exception)));
            }
        }
        if behaviour.runs_later {
            self.add_listeners(call, &origin);
        } else if behaviour.runs {
            self.hand_over_to(Some(call), &call.operands().collect::<Vec<_>>(), &origin);
        } else if let Some(wrapper) = call.receiver.as_ref().filter(|_| behaviour.writes_through) {
            // What it wraps may be a stream or a writer of the workspace.
            self.hand_over(&[wrapper], &origin);
        }
        self.change_operands(call, &origin);
        let result = match &call.receiver {
            Some(receiver) if behaviour.gives_receiver => return receiver.clone(),
            _ if behaviour.gives_count => return Value::plain(self.untracked_length(origin)),
            _ if behaviour.may_give_null && call.name != "<init>" => self.untracked_result(call.result, origin),
            _ => self.untracked_value(call.result, origin),
        };
        for id in result.objects() {
            self.object_mut(id).channel = self.channel_of(call);
            if call.name == "<init>" && self.object(id).kind == Kind::Sealed {
                self.object_mut(id).known_type = Some(call.result.clone());
            }
        }
        self.note_escapes(call, result)
    }

    fn change_operands(&mut self, call: &Invocation, origin: &Origin) {
        let behaviour = call.behaviour;
        for (position, arg) in call.args.iter().enumerate().filter(|(at, _)| behaviour.changes.contains(*at)) {
            if behaviour.reorders.contains(position) {
                self.forget_elements(arg, origin.clone());
                self.havoc_owners(arg, origin);
                continue;
            }
            self.havoc(arg, origin.clone());
            let elements = |id| self.held(id, Member::Elements);
            let inner = arg.objects().into_iter().flat_map(|id| self.linked(&elements(id), Member::Elements));
            inner.collect::<Vec<_>>().into_iter().for_each(|id| self.forget_contents(id, origin));
            if behaviour.is_foreign && self.may_be(arg, |kind| self.has_assignable_fields(kind)) {
                let message = format!("{} assigns no field of the object that it is handed", self.quote(self.span));
                self.assume(AssumptionKind::NoSideEffect, message);
            }
        }
        // Each answer of an untracked object is a new guess. That ranks still agree on those after one of them has
        // asked it something is part of what is assumed of it.
        let is_question = behaviour.agreement == Agreement::Assumed && self.discarded != self.span;
        if let Some(receiver) = call.receiver.as_ref().filter(|_| behaviour.changes_receiver)
            && (!is_question || self.may_be(receiver, |kind| *kind != Kind::Sealed))
        {
            // A method reference is later applied to arguments that are not known.
            let origin = origin.clone().filter(|_| !call.name.starts_with("::"));
            self.havoc_kept(receiver, call, &origin);
            self.havoc_lent(receiver, call, &origin);
            self.havoc(receiver, origin);
        } else if let Some(receiver) = call.receiver.as_ref().filter(|_| behaviour.changes_lent) {
            self.havoc_lent(receiver, call, origin);
        }
    }

    fn has_assignable_fields(&self, kind: &Kind) -> bool {
        let is_assignable = |&field| !self.program.field(field).is_final;
        matches!(*kind, Kind::Instance(class) if self.instance_fields(class).iter().any(is_assignable))
    }

    /// Tells the model how the call uses the arrays that a request may be using too.
    fn record_array_accesses(&mut self, call: &Invocation) {
        let behaviour = call.behaviour;
        for (position, array) in call.args.iter().enumerate() {
            if self.candidates(array, |object| object.is_in_flight).is_empty() {
                continue;
            }
            let access = if behaviour.reorders.contains(position) {
                Access::Write
            } else if behaviour.changes.contains(position) {
                let message = format!("no pending request is using what {} is handed", self.quote(self.span));
                self.assume(AssumptionKind::FreeBuffer, message);
                continue;
            } else if behaviour.keeps || behaviour.compares || (behaviour.prints && call.class != "Arrays") {
                continue;
            } else {
                Access::Read
            };
            let is_range = [1, 2].iter().all(|step| *call.arg_type(position + step) == JavaType::INT);
            let (start, count) = match &call.args[position + 1..] {
                [start, end, ..] if is_range && call.class == "Arrays" => {
                    (start.term.clone(), subtract(&end.term, &start.term))
                }
                [start, count, ..] if is_range => (start.term.clone(), count.term.clone()),
                _ => (int(0), self.length_of(array)),
            };
            self.record_access(array, access, &start, &count);
        }
    }

    /// What decides the result of the call, and what it writes.
    pub(super) fn origin(&mut self, call: &Invocation) -> Origin {
        // The state that an object inherits from a library's class is not among its fields.
        let inherits_state =
            |kind: &Kind| matches!(*kind, Kind::Instance(class) if self.program.class(class).kind != ClassKind::Record);
        if call.behaviour.agreement == Agreement::Never
            || call.receiver.iter().any(|own| self.may_be(own, inherits_state))
        {
            return None;
        }
        if call.behaviour.hashes && call.operands().any(|own| !own.objects().is_empty() || own.may_be_serialised()) {
            return None;
        }
        let function_of = self.origin_of(call.operands());
        // What is assumed of the calls on a new object covers its making.
        if call.behaviour.agreement == Agreement::Known || call.name == "<init>" {
            return function_of;
        }
        let message = format!("{} gives all ranks the same result", self.quote(self.span));
        self.assumed_origin(function_of, Some(Assumption::new(AssumptionKind::RanksAgree, self.span, message)))
    }

    /// For a result that these values decide, with what a library keeps behind them.
    pub(super) fn origin_of<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Origin {
        let mut inputs = Vec::new();
        for value in values {
            // An object whose class extends a collection is serialised without its elements.
            if self.may_be(value, |kind| kind.class().is_some_and(|class| self.program.extends_container(class))) {
                return None;
            }
            inputs.push(self.serialise_whole(value));
            self.kept_behind(value).into_iter().for_each(|id| inputs.extend(self.state_of(id)));
        }
        Some(inputs)
    }

    /// The state of a library's object, or the contents of a collection, change in a way that is not tracked.
    pub(in crate::extract) fn havoc(&mut self, value: &Value, origin: Origin) {
        self.forget_elements(value, origin.clone());
        self.havoc_owners(value, &origin);
        let candidates = self.candidates(value, |object| {
            matches!(object.kind, Kind::Sealed | Kind::Collection(..) | Kind::Map(..) | Kind::Builtin(_))
        });
        self.switch(candidates, |this, id| {
            for member in this.object(id).members.clone() {
                let range = (member == Member::Length).then(|| (int(0), int(i32::MAX.into())));
                if let Member::Length | Member::Keys | Member::Serialised | Member::Number(_) | Member::Numbers(_) =
                    member
                {
                    let changed = this.untracked_in(this.member_type(id, member), origin.clone(), range);
                    this.set_own(id, &value.term, member, Value::plain(changed), false);
                }
            }
        });
    }
}
