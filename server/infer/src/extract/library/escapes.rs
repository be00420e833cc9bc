//! Objects and lambdas that a library keeps.
//!
//! What the library gives back is an untracked object of its own. It may really be one that was kept, or a view of it,
//! so a write to it makes those untracked.

use std::collections::BTreeSet;

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::emit::Origin;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::value::{Target, Value};

impl Extractor<'_> {
    /// After a call that is not modelled: its receiver keeps its arguments, and its result may be anything kept.
    pub(super) fn note_escapes(&mut self, call: &Invocation, mut result: Value) -> Value {
        let mut kept: BTreeSet<_> = call.operands().flat_map(|operand| self.kept_behind(operand)).collect();
        let keeps_arguments = call.receiver.is_some() || matches!(call.name, "<init>" | "withInitial");
        if keeps_arguments && !super::leaves_arguments(call.external) {
            kept.extend(call.args.iter().flat_map(Value::objects));
        }
        let receiver = call.receiver.as_ref().map(Value::objects).unwrap_or_default();
        let is_view =
            ["Set", "Map", "Iterator"].iter().any(|suffix| call.name.ends_with(suffix)) || call.name == "reversed";
        for &id in &receiver {
            match self.object(id).kind {
                Kind::Sealed => self.keep_behind(id, &kept),
                Kind::Closure => drop(kept.insert(id)),
                _ => kept.extend(self.held(id, Member::Elements).objects().into_iter().chain(is_view.then_some(id))),
            }
        }
        for id in result.objects().into_iter().filter(|id| !receiver.contains(id)) {
            self.keep_behind(id, &kept);
        }
        // A result of unknown type gets its object later, and that will have this one as its origin.
        if !kept.is_empty() && result.targets.remove(&Target::Image(None)) {
            let holder = self.allocate(Kind::Sealed).0;
            self.keep_behind(holder, &kept);
            result.targets.insert(Target::Image(Some(holder)));
        }
        result
    }

    fn keep_behind(&mut self, id: ObjectId, kept: &BTreeSet<ObjectId>) {
        for &other in kept {
            if other != id && self.object(other).kind != Kind::Sealed {
                self.knowledge.changed |= self.object_mut(id).kept.insert(other);
            }
        }
    }

    fn kept_behind(&self, value: &Value) -> BTreeSet<ObjectId> {
        let holders = value.targets.iter().filter_map(|target| match *target {
            Target::Object(id) | Target::Image(Some(id)) => Some(id),
            _ => None,
        });
        let sources = holders.flat_map(|id| self.object(id).origins.iter().copied().chain([id]));
        sources.flat_map(|id| self.object(id).kept.iter().copied()).collect()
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
            members.into_iter().for_each(|member| self.forget_member(other, member, None));
        }
    }

    /// `get` of a `ThreadLocal`, or `apply` of a function that the JDK has composed, may run the lambdas behind it.
    pub(super) fn run_kept(&mut self, call: &Invocation, origin: &Origin) {
        let runs =
            call.class == "ThreadLocal" || call.name.starts_with("apply") || matches!(call.name, "test" | "accept");
        let Some(receiver) = call.receiver.as_ref().filter(|_| runs) else { return };
        for id in self.kept_behind(receiver) {
            let is_running = |(_, lambda): (_, &portent_java::Lambda)| lambda.body.span.contains(self.span);
            if self.object(id).closure.is_some_and(|closure| !is_running(closure)) {
                self.run_any_times(&Value::with(self.first_reference(id), Target::Object(id)), origin);
            }
        }
    }
}
