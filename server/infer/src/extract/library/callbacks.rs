//! Code of the workspace that a library runs: the functions that it is handed, `toString`, `equals` and their kin.

use std::collections::BTreeSet;

use portent_futures::{AssumptionKind, Type};
use portent_java::{Agreement, Behaviour, Effects, JavaType, MethodId, Part};

use super::functions::PARTS;
use super::strings::text;
use super::{Invocation, Order};
use crate::extract::Extractor;
use crate::extract::emit::Origin;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::jumps::Role;
use crate::extract::terms::{Term, add, int};
use crate::extract::threads::{Marker, TASK};
use crate::extract::usage::Usage;
use crate::extract::value::{Target, Value};

impl Extractor<'_> {
    /// A library gets hold of the values, and may run the functions in them any number of times, on the objects in them.
    pub(in crate::extract) fn hand_over(&mut self, values: &[&Value], origin: &Origin) {
        self.hand_over_to(None, values, origin);
    }

    /// As [`Self::hand_over`], where the call's line in the table says more.
    pub(super) fn hand_over_to(&mut self, call: Option<&Invocation>, values: &[&Value], origin: &Origin) {
        let is_suspect = values.iter().any(|value| self.callback_may_communicate(value));
        let (start, before) = (self.out.len(), is_suspect.then(|| self.flow.clone()));
        // In a large program, code that may communicate can be most of the program.
        let is_too_costly = is_suspect && self.knowledge.summaries.is_on_demand();
        let skips_communication = is_too_costly || self.run_callbacks(call, values, origin);
        // The call graph only says that the code may communicate. Its translation knows the objects.
        let communicates = |usage: Usage| skips_communication || usage.exchanges || usage.finalizes_and_goes_on;
        if let Some(before) = before.filter(|_| communicates(Usage::of(&self.out[start..]))) {
            self.out.truncate(start);
            self.flow = before;
            let call = self.quote(self.span);
            self.unknown(format!("{call} hands code that communicates to a library, which may run it at any time; call that code directly, or rule this path out with an `assume` clause"));
        }
    }

    /// Says whether it has left out code that may communicate, because that is running already.
    fn run_callbacks(&mut self, call: Option<&Invocation>, values: &[&Value], origin: &Origin) -> bool {
        let within: BTreeSet<_> = values.iter().flat_map(|value| self.within(value)).collect();
        let mut skips_communication = false;
        for &id in &within {
            let methods = match (self.object(id).closure, self.object(id).kind.class()) {
                (Some((_, lambda)), _) if !lambda.body.span.contains(self.span) => {
                    vec![(None, lambda.parameters.len())]
                }
                (Some(_), _) => {
                    skips_communication |= self.callback_may_communicate(&Value::with(int(0), Target::Object(id)));
                    Vec::new()
                }
                (_, Some(class)) => {
                    let mut callbacks = self.program.callbacks(class);
                    callbacks.retain(|&own| call.is_none_or(|call| self.may_call(call, id, own)));
                    let (running, others): (Vec<_>, Vec<_>) =
                        callbacks.into_iter().partition(|&own| self.is_running(own));
                    for method in running {
                        skips_communication |=
                            self.program.may_communicate(method) && self.communicates_with(method, within.clone());
                    }
                    others.into_iter().map(|own| (Some(own), self.program.method(own).parameters.len())).collect()
                }
                _ => Vec::new(),
            };
            for (method, arity) in methods {
                let round = |this: &mut Self, exit| {
                    let again = this.untracked(Type::Boolean, origin.clone());
                    this.leave_unless(&again, exit);
                    let args = (0..arity).map(|_| this.any_of(&within, origin)).collect();
                    this.run_callback(id, values, method, args, origin);
                };
                self.marked(Marker::Callback, |this| this.repeat(Role::Plain, round));
            }
        }
        skips_communication
    }

    fn may_call(&self, call: &Invocation, id: ObjectId, method: MethodId) -> bool {
        !self.is_own_task(call, id, method) && self.may_call_on_collection(call, id, method)
    }

    /// Whether the method makes the receiver a task, which the class of the JDK that it extends knows nothing of.
    fn is_own_task(&self, call: &Invocation, id: ObjectId, method: MethodId) -> bool {
        let is_task = |class| self.program.function_method(class, 0) == Some(method);
        call.behaviour.runs_later
            && call.behaviour.agreement != Agreement::Assumed
            && !JavaType::named(call.class).is_jdk_subtype("Runnable")
            && call.receiver.iter().any(|own| own.objects().contains(&id))
            && call.args.iter().all(|arg| !self.within(arg).contains(&id))
            && self.object(id).kind.class().is_some_and(is_task)
    }

    /// A call that does not change the number of elements of a collection uses none of the methods of it that may.
    fn may_call_on_collection(&self, call: &Invocation, id: ObjectId, method: MethodId) -> bool {
        let Behaviour { changes, reorders, keeps, .. } = call.behaviour;
        let position = call.args.iter().position(|arg| arg.objects().contains(&id));
        let is_collection = self.object(id).kind.class().is_some_and(|class| self.program.extends_container(class));
        let Some(position) =
            position.filter(|&at| is_collection && !keeps && (reorders.contains(at) || !changes.contains(at)))
        else {
            return true;
        };
        let (name, arity) = (&*self.program.method(method).name, self.program.method(method).parameters.len());
        let reads = [("iterator", 0), ("listIterator", 0), ("get", 1), ("size", 0)];
        self.program.effects(method).exchanges
            || reads.contains(&(name, arity)) && self.has_effects(method)
            || reorders.contains(position) && (name, arity) == ("set", 2)
    }

    fn any_of(&mut self, objects: &BTreeSet<ObjectId>, origin: &Origin) -> Value {
        let value = self.untracked_value(&JavaType::Unknown, origin.clone());
        self.standing_for(value, objects)
    }

    /// Runs the method of the object, which is one of `values` or else within one. A lambda needs no method.
    fn run_callback(
        &mut self,
        id: ObjectId,
        values: &[&Value],
        method: Option<MethodId>,
        args: Vec<Value>,
        origin: &Origin,
    ) {
        let reference = match values.iter().find(|value| value.objects().contains(&id)) {
            Some(value) => value.term.clone(),
            None if self.object(id).is_repeated || self.object(id).has_many() => {
                self.keep_instances(id);
                add(&self.first_reference(id), &self.untracked_length(origin.clone()))
            }
            None => self.first_reference(id),
        };
        self.block(Role::Thread, |this, end| {
            let result = match method {
                Some(method) => this.inline(method, Some(Value::with(reference, Target::Object(id))), args),
                None => this.run_closure(id, &reference, args),
            };
            this.note_held(&[id], &result);
            if this.scopes[end].arrivals.is_reachable() {
                let message = format!("the code that {} runs throws no exception", this.quote(this.span));
                this.assume(AssumptionKind::NoException, message);
            }
        });
    }

    /// The call may run each function among its arguments, once and before it returns.
    pub(super) fn run_once(&mut self, call: &Invocation) {
        let is_function = |this: &Self, value: &Value| {
            this.may_be(value, |kind| match *kind {
                Kind::Instance(class) => this.program.function_method(class, 0).is_some(),
                _ => *kind == Kind::Closure,
            })
        };
        for function in call.args.iter().filter(|arg| is_function(self, arg)).collect::<Vec<_>>() {
            let origin = self.origin_of(call.operands().filter(|own| !is_function(self, own)).collect::<Vec<_>>());
            let is_run = self.untracked(Type::Boolean, origin);
            self.when(&is_run, |this| {
                let result = this.apply(function, Vec::new(), &JavaType::Unknown);
                this.note_held(&function.objects(), &result);
            });
        }
    }

    /// The objects that a library can come by through the value: itself, its elements and parts, and what it keeps.
    pub(super) fn within(&self, value: &Value) -> BTreeSet<ObjectId> {
        // A whole level at a time, since many objects hold the same ones.
        let (mut found, mut level) = (BTreeSet::new(), value.targets.clone());
        while !level.is_empty() {
            let next = Value { targets: std::mem::take(&mut level), ..Value::nothing() };
            for id in next.objects().into_iter().chain(self.kept_behind(&next)).filter(|&id| found.insert(id)) {
                let is_part =
                    |own: &&Member| [Member::Elements, Member::Keys, TASK].contains(own) || PARTS.contains(own);
                let parts = self.object(id).members.iter().filter(is_part);
                level.extend(parts.flat_map(|&member| self.held(id, member).targets));
            }
        }
        found
    }

    /// Whether code of the workspace that a library could run through this value may communicate.
    pub(super) fn callback_may_communicate(&self, value: &Value) -> bool {
        // Code that only ends the job may do so at any time without harm to the model, which lets it do so at once.
        let communicates = |effects: Effects| self.program.code_may_communicate(effects.without_endings());
        self.within(value).into_iter().any(|id| match (&self.object(id).kind, self.object(id).closure) {
            (_, Some((frame, lambda))) => communicates(self.program.effects_in(frame.method, Part::Stmt(&lambda.body))),
            (Kind::Instance(class), _) => {
                self.program.callbacks(*class).into_iter().any(|own| communicates(self.program.effects(own)))
            }
            _ => false,
        })
    }

    /// Calls `toString` on what the call prints, and leaves the texts as its arguments. Any other method that it runs
    /// unseen must have no effect that matters.
    pub(super) fn run_implicit(&mut self, call: &mut Invocation) {
        let mut callees = self.program.implicit_callees(call.external);
        if call.behaviour.prints && !call.behaviour.keeps && !callees.is_empty() {
            let has_effects = callees.iter().any(|&method| self.has_effects(method));
            let mut is_followed = !call.args.is_empty();
            for arg in &mut call.args {
                if let Some(own) = self.own_text(arg) {
                    *arg = text(own);
                } else if has_effects && self.is_list_with_own_texts(arg) {
                    self.each(arg, |this, item| drop(this.own_text(&item)));
                } else {
                    is_followed &= arg.objects().is_empty() && !arg.may_be_serialised();
                }
            }
            callees.retain(|_| !is_followed);
        }
        let classes = || self.knowledge.instantiated.iter().copied();
        callees.retain(|&method| classes().any(|class| self.program.dispatch(class, method) == Some(method)));
        // An object that was received, or that a library gave back, may be of a class that overrides the method.
        if let (Some(receiver), Some(written)) = (&call.receiver, &call.external.receiver)
            && (receiver.may_be_serialised()
                || !self.candidates(receiver, |own| own.kind == Kind::Sealed && own.known_type.is_none()).is_empty())
        {
            let fitting = classes().filter(|&class| self.program.is_subtype(class, &written.ty));
            callees.extend(fitting.filter_map(|class| self.program.find_method(class, call.name, call.args.len())));
        }
        for method in callees {
            let name = self.program.qualified_name(method);
            if self.program.may_communicate(method) {
                self.unknown(format!("a library may run `{name}` here, which may communicate; call that directly"));
            } else if self.has_effects(method) {
                let message = format!("`{name}` changes nothing that steers communication when a library runs it");
                self.assume(AssumptionKind::NoSideEffect, message);
            }
        }
    }

    /// What `toString` gives, if every object that the value may be has one in the workspace.
    fn own_text(&mut self, value: &Value) -> Option<Term> {
        let ty = JavaType::named("String");
        self.has_own_text(value).then(|| {
            let is_null = self.is_null(value, &JavaType::Null);
            let own = self.or_null(&is_null, &ty, |this| {
                this.call_back(value, "toString", Vec::new(), &ty).unwrap_or_else(Value::nothing)
            });
            let own = self.spelling(&own, &ty);
            self.keep(&own)
        })
    }

    fn has_own_text(&self, value: &Value) -> bool {
        let lacks = |kind: &Kind| !matches!(*kind, Kind::Instance(class) if self.program.find_method(class, "toString", 0).is_some());
        !value.objects().is_empty() && !value.may_be_serialised() && !value.may_be_text() && !self.may_be(value, lacks)
    }

    fn is_list_with_own_texts(&self, value: &Value) -> bool {
        let is_one = |id| {
            matches!(self.object(id).kind, Kind::Collection(_, Order::Insertion))
                && self.has_own_text(&self.held(id, Member::Elements))
        };
        !value.objects().is_empty() && value.objects().into_iter().all(is_one)
    }
}
