//! Listeners: code that the JDK may run at any time, once it has been handed it. What a listener changes is untracked
//! each time that the rest of the rank reads it.

use portent_futures::AssumptionKind;
use portent_java::{Agreement, JavaType};
use portent_slice::skeleton::Var;

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::emit::Origin;
use crate::extract::heap::{Member, Place};
use crate::extract::terms::Term;
use crate::extract::usage::Usage;
use crate::extract::value::{Value, is_by_value};

impl Extractor<'_> {
    /// As [`Self::hand_over`], for a call that may also run the functions after it has returned.
    pub(super) fn add_listeners(&mut self, call: &Invocation, origin: &Origin) {
        let (start, n_allocated) = (self.out.len(), self.allocated.len());
        self.hand_over_to(Some(call), &call.operands().collect::<Vec<_>>(), origin);
        let written = Usage::of(&self.out[start..]).writes;
        if written.is_empty() {
            return;
        }
        let is_shared = |&(place, variable): &(&Place, &Var)| {
            written.contains(variable)
                && match place {
                    Place::Member(_, Member::Serialised | Member::Instances) => false,
                    Place::Member(id, _) => !self.allocated[n_allocated..].contains(id),
                    _ => matches!(place, Place::Static(_)),
                }
        };
        let changed: Vec<Place> = self.places.iter().filter(is_shared).map(|(&place, _)| place).collect();
        if changed.is_empty() {
            return;
        }
        // Most functions that other libraries take are loop bodies and the like.
        if call.behaviour.agreement == Agreement::Assumed {
            let call = self.quote(self.span);
            let message = format!("once {call} has returned, the code that it was handed changes nothing more");
            return self.assume(AssumptionKind::NoSideEffect, message);
        }
        changed.into_iter().for_each(|place| self.knowledge.changed |= self.knowledge.listened.insert(place));
        let is_listening = self.place(Place::Listening);
        self.assign(is_listening, Term::bool(true));
    }

    /// What a read of a variable gives, if a listener may have run just before. It was in one of these `places`.
    pub(in crate::extract) fn after_listeners(&mut self, value: Value, places: &[Place], ty: &JavaType) -> Value {
        if self.knowledge.listened.is_empty() || self.is_in_thread() {
            return value;
        }
        let listened = &self.knowledge.listened;
        let members = |id| self.object(id).members.iter().map(move |&member| (id, member));
        let mut contents: Vec<_> = value.objects().into_iter().flat_map(members).collect();
        contents.retain(|&(id, own)| !matches!(own, Member::Declared(_)) && listened.contains(&Place::Member(id, own)));
        let is_assigned = places.iter().any(|place| listened.contains(place));
        if contents.is_empty() && !is_assigned {
            return value;
        }
        let is_listening = self.place(Place::Listening).expr();
        self.when(&is_listening, |this| {
            if this.repeats && !this.is_in_counted_loop {
                let message = format!("if the rank waits for a listener to change {}, one does", this.quote(this.span));
                this.assume(AssumptionKind::WaitEnds, message);
            }
            for (id, member) in contents {
                if member == Member::Length && !this.object(id).keeps_instances {
                    let (variable, length) = (this.place(Place::Member(id, member)), this.untracked_length(None));
                    this.assign(variable, length);
                } else {
                    this.forget_member(id, member, None);
                }
            }
        });
        if !is_assigned {
            return value;
        }
        let (seen, mut targets) = (self.copy_of(&value.term), value.targets.clone());
        self.assign(seen, value.term.clone());
        self.when(&is_listening, |this| {
            let other = this.untracked_result(ty, None);
            let other = if is_by_value(ty) { other } else { this.seal(other) };
            let other = this.standing_for(other, &value.objects().into_iter().collect());
            this.assign(seen, other.term);
            targets.extend(other.targets);
        });
        Value { term: seen.expr(), targets }
    }
}
