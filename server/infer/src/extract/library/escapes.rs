//! Objects and lambdas that a library keeps.
//!
//! What the library gives back is an untracked object of its own. It may really be one that was kept, or a view of it,
//! so a write to it makes those untracked. An array that it gives back may be its own memory, which its later calls change.

use std::collections::BTreeSet;

use portent_futures::AssumptionKind;

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::emit::Origin;
use crate::extract::heap::{Kind, Member, ObjectId, Place};
use crate::extract::terms::Term;
use crate::extract::value::{Target, Value};

impl Extractor<'_> {
    /// After a call that is not modelled: its receiver keeps its arguments, and its result may be anything kept.
    pub(super) fn note_escapes(&mut self, call: &Invocation, result: Value) -> Value {
        let mut kept: BTreeSet<_> = call.operands().flat_map(|operand| self.kept_behind(operand)).collect();
        for arg in call.args.iter().filter(|_| call.behaviour.keeps) {
            kept.extend(self.linked(arg, Member::Elements));
        }
        for id in call.receiver.iter().flat_map(Value::objects) {
            if self.object(id).kind == Kind::Sealed {
                self.keep_behind(id, &kept);
            }
            let is_shown = call.behaviour.is_view || matches!(self.object(id).kind, Kind::Closure | Kind::Builtin(_));
            kept.extend(self.held(id, Member::Elements).objects().into_iter().chain(is_shown.then_some(id)));
        }
        let result = self.standing_for(result, &kept);
        if (call.behaviour.changes_receiver && call.behaviour.keeps) || call.behaviour.is_view {
            for lender in call.receiver.as_ref().map(|receiver| self.lenders(receiver)).unwrap_or_default() {
                holders(&result).for_each(|id| self.knowledge.changed |= self.object_mut(lender).lent.insert(id));
            }
        }
        result
    }

    /// The library's objects that `value` is or shows.
    fn lenders(&self, value: &Value) -> Vec<ObjectId> {
        let own = holders(value).flat_map(|id| self.object(id).origins.iter().copied().chain([id]));
        own.chain(self.kept_behind(value)).filter(|&id| self.object(id).kind == Kind::Sealed).collect()
    }

    /// After a call that changes a library's object, and so perhaps an array that it has handed out or was handed.
    pub(super) fn havoc_lent(&mut self, receiver: &Value, call: &Invocation, origin: &Origin) {
        let mut lent: BTreeSet<_> =
            self.lenders(receiver).into_iter().flat_map(|id| self.object(id).lent.clone()).collect();
        if call.behaviour.changes_lent {
            lent.extend(
                self.kept_behind(receiver).into_iter().filter(|&id| matches!(self.object(id).kind, Kind::Array(_))),
            );
        }
        if lent.is_empty() {
            return;
        }
        // A result whose type is not known becomes an array only later, which has that result as its origin.
        let is_lent = |id: &ObjectId| {
            let object = self.object(*id);
            // What the program has not stored is untracked already.
            let is_known = matches!(object.kind, Kind::Array(_)) && object.is_written;
            is_known && object.origins.iter().chain([id]).any(|own| lent.contains(own))
        };
        let arrays: Vec<_> = (0..self.knowledge.objects.len() as u32).map(ObjectId).filter(is_lent).collect();
        if call.behaviour.is_foreign && !arrays.is_empty() {
            let message =
                format!("{} changes no array that the library shares from an earlier call", self.quote(self.span));
            return self.assume(AssumptionKind::NoSideEffect, message);
        }
        for array in arrays {
            let origin = origin.clone().map(|inputs| [inputs, self.state_of(array)].concat());
            self.forget_contents(array, &origin);
        }
    }

    /// What a library gives back through one of the `holders` may be this value: the result of a function that it has
    /// run, or an element of an untracked collection.
    pub(in crate::extract) fn note_held(&mut self, holders: &[ObjectId], value: &Value) {
        let held = self.linked(value, Member::Elements).into_iter().collect();
        holders.iter().for_each(|&id| self.keep_behind(id, &held));
    }

    /// Makes an untracked value one that may really be any of these objects.
    pub(super) fn standing_for(&mut self, mut value: Value, kept: &BTreeSet<ObjectId>) -> Value {
        // A value of unknown type gets its object later, and that will have this one as its origin.
        if !kept.is_empty() && value.targets.remove(&Target::Serialised(None)) {
            let holder = self.allocate(Kind::Sealed).0;
            value.targets.insert(Target::Serialised(Some(holder)));
        }
        holders(&value).for_each(|id| self.keep_behind(id, kept));
        value
    }

    fn keep_behind(&mut self, id: ObjectId, kept: &BTreeSet<ObjectId>) {
        for &other in kept.iter().filter(|&&other| other != id) {
            self.knowledge.changed |= self.object_mut(id).kept.insert(other);
        }
    }

    pub(in crate::extract) fn kept_behind(&self, value: &Value) -> BTreeSet<ObjectId> {
        // Many objects have the same origins and keep the same ones, so repeats are dropped as they come.
        let (mut sources, mut kept) = (self.first_sight(), self.first_sight());
        let origins = holders(value).flat_map(|id| self.object(id).origins.iter().copied().chain([id]));
        origins
            .filter(|&id| sources(id))
            .flat_map(|id| self.object(id).kept.iter().copied())
            .filter(|&id| kept(id))
            .collect()
    }

    /// A test that holds the first time that it is asked of an object.
    fn first_sight(&self) -> impl FnMut(ObjectId) -> bool {
        let mut seen = vec![false; self.knowledge.objects.len()];
        move |id| !std::mem::replace(&mut seen[id.0 as usize], true)
    }

    /// The variables of all the object's instances.
    pub(super) fn state_of(&mut self, id: ObjectId) -> Vec<Term> {
        self.object(id).members.clone().into_iter().map(|member| self.place(Place::Member(id, member)).expr()).collect()
    }

    /// After a write to a member of the object.
    pub(in crate::extract) fn outdate_kept(&mut self, id: ObjectId, member: Member) {
        for other in self.kept_behind(&Value::with(self.first_reference(id), Target::Object(id))) {
            let members = match (&self.object(id).kind, &self.object(other).kind) {
                _ if other == id => continue,
                (Kind::Collection(..) | Kind::Map(..), Kind::Map(..)) => vec![member, Member::Keys],
                (Kind::Collection(..), Kind::Collection(..)) => vec![member],
                (own, kind) if own == kind => vec![member],
                _ => continue,
            };
            let origin = Some([self.state_of(id), self.state_of(other)].concat());
            members.into_iter().for_each(|member| self.forget_member(other, member, origin.clone()));
        }
    }

    /// After a call that changes its receiver, which may really be an object that a library kept, or wrap one.
    pub(super) fn havoc_kept(&mut self, receiver: &Value, call: &Invocation, origin: &Origin) {
        for id in self.kept_behind(receiver) {
            let is_of_class = self.object(id).known_type.as_ref().is_some_and(|ty| ty.is_jdk_subtype(call.class));
            // A receiver of no known type may be a view.
            let may_be_shown =
                call.class.is_empty() && matches!(self.object(id).kind, Kind::Collection(..) | Kind::Map(..));
            if call.behaviour.writes_through || is_of_class || may_be_shown {
                self.forget_contents(id, origin);
            }
        }
    }

    /// Of every instance of an array, a collection or a library's object.
    pub(in crate::extract) fn forget_contents(&mut self, id: ObjectId, origin: &Origin) {
        let length = (!matches!(self.object(id).kind, Kind::Array(_) | Kind::Buffer(_))).then_some(Member::Length);
        for member in [Member::Elements, Member::Keys, Member::Serialised].into_iter().chain(length) {
            if self.has_member(self.object(id), member) {
                self.forget_member(id, member, origin.clone());
            }
        }
    }
}

fn holders(value: &Value) -> impl Iterator<Item = ObjectId> {
    value.targets.iter().filter_map(|target| match *target {
        Target::Object(id) | Target::Serialised(Some(id)) => Some(id),
        _ => None,
    })
}
