//! What a method or a loop may access, for when it is not executed step by step.

use std::collections::BTreeSet;
use std::sync::Arc;

use portent_futures::Span;
use portent_java::{ClassId, ExprKind, FieldId, JavaType, LocalId, MethodId, Part, StmtKind};

use super::Facts;
use super::collector::Collector;
use super::locals::assigned_in;
use crate::library::{CallKind, call_kind};
use crate::location::{Ghost, Location};

#[derive(Clone, Debug, Default)]
pub struct Effects {
    /// Those that do not depend on how a proof models the heap and threads.
    pub general: portent_java::Effects,
    /// Without those on objects that the code itself creates.
    pub accesses: Vec<Access>,
    pub assigned: BTreeSet<LocalId>,
    /// Variables whose objects it may hand to other code or store.
    pub leaked: BTreeSet<LocalId>,
    pub throws: Vec<JavaType>,
    /// It runs code that cannot be seen from here, which may write anything that it can reach.
    pub calls_unknown: bool,
    /// It calls a library, which may call back a function that it was given before.
    pub calls_library: bool,
    /// It holds an assertion, an invariant or a call of a contract, so skipping it would skip a proof.
    pub has_obligations: bool,
    pub starts_threads: bool,
    pub joins_threads: bool,
    pub waits_for_threads: bool,
    /// It asks a library something that another thread may change.
    pub observes_threads: bool,
}

impl std::ops::Deref for Effects {
    type Target = portent_java::Effects;

    fn deref(&self) -> &portent_java::Effects {
        &self.general
    }
}

#[derive(Clone, Debug)]
pub struct Access {
    pub location: Location,
    pub target: Target,
    pub writes: bool,
    /// The target is a `java.nio` buffer, whose elements are those of the array behind it.
    pub is_through_buffer: bool,
    /// The locks that are held.
    pub locks: Vec<Target>,
    pub span: Span,
}

/// An object, by how it is reached when the code starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Path(Root, Vec<FieldId>),
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Local(LocalId),
    This,
    /// What static fields belong to.
    Statics,
    /// What a `static synchronized` method locks.
    Class(ClassId),
}

impl Access {
    pub fn is_of_lock(&self) -> bool {
        self.location == Ghost::Monitor.into()
    }
}

impl Target {
    /// The root and the fields of a path; any object has neither.
    pub fn parts(&self) -> (Option<Root>, &[FieldId]) {
        if let Target::Path(root, fields) = self { (Some(*root), fields) } else { (None, &[]) }
    }
}

impl Effects {
    pub fn writes(&self) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(|access| access.writes)
    }

    pub fn uses_locks(&self) -> bool {
        self.accesses.iter().any(Access::is_of_lock)
    }

    pub fn uses_arrays(&self) -> bool {
        self.accesses.iter().any(|access| matches!(access.location, Location::Elements(_)))
    }

    /// For a call on objects that are not known. Unless it `gets_objects` of the program, its arguments are new ones.
    pub fn anywhere(&self, gets_objects: bool) -> Effects {
        let mut effects = Effects::default();
        effects.absorb_flags(self);
        for mut access in self.accesses.iter().cloned() {
            let is_static = |target: &Target| matches!(target, Target::Path(Root::Statics | Root::Class(_), _));
            if gets_objects || !matches!(access.target, Target::Path(Root::Local(_), _)) {
                access.locks.retain(is_static);
                effects.add(Access { target: Some(access.target).filter(is_static).unwrap_or(Target::Any), ..access });
            }
        }
        effects
    }

    /// Takes over all that does not depend on which objects the other code is given.
    pub(super) fn absorb_flags(&mut self, other: &Effects) {
        self.calls_unknown |= other.calls_unknown;
        self.calls_library |= other.calls_library;
        self.has_obligations |= other.has_obligations;
        self.starts_threads |= other.starts_threads;
        self.joins_threads |= other.joins_threads;
        self.waits_for_threads |= other.waits_for_threads;
        self.observes_threads |= other.observes_threads;
        self.general |= other.general;
        other.throws.iter().for_each(|thrown| self.add_throw(thrown));
    }

    pub(super) fn add_throw(&mut self, thrown: &JavaType) {
        if !self.throws.contains(thrown) {
            self.throws.push(thrown.clone());
        }
    }

    pub(super) fn add(&mut self, access: Access) {
        let key = |own: &Access| (own.location, own.writes, own.is_through_buffer);
        let is_same =
            |own: &Access| key(own) == key(&access) && own.target == access.target && own.locks == access.locks;
        if !self.accesses.iter().any(is_same) {
            self.accesses.push(access);
        }
    }

    /// A path through a field that the code itself assigns may lead anywhere.
    fn widen_unstable_paths(&mut self) {
        let written: BTreeSet<Location> = self.writes().map(|access| access.location).collect();
        let is_unstable = |target: &Target| matches!(target, Target::Path(_, fields) if fields.iter().any(|field| written.contains(&Location::Field(*field))));
        for access in &mut self.accesses {
            access.locks.retain(|lock| !is_unstable(lock));
            if is_unstable(&access.target) {
                access.target = Target::Any;
            }
        }
    }
}

impl<'p> Facts<'p> {
    pub fn effects(&self, method: MethodId) -> Arc<Effects> {
        self.effects.get(method, || {
            let reachable = self.program.reachable(method);
            if !reachable.contains(&method) {
                return Arc::new(self.collect(method, true));
            }
            // Recursion may pass any object to any parameter.
            let mut effects = Effects::default();
            effects.general.may_not_end = true;
            for own in reachable.into_iter().map(|callee| self.collect(callee, false)) {
                effects.absorb_flags(&own);
                own.anywhere(true).accesses.into_iter().for_each(|access| effects.add(access));
            }
            effects.widen_unstable_paths();
            Arc::new(effects)
        })
    }

    fn collect(&self, method: MethodId, follows_calls: bool) -> Effects {
        let parts: Vec<Part> = self.program.body(method).iter().map(|body| Part::Stmt(&body.block)).collect();
        let mut collector = Collector::new(self, method, assigned_in(&parts), follows_calls);
        if self.program.method(method).is_synchronized {
            collector.lock(collector.own_monitor(), self.program.method(method).name_span);
        }
        parts.into_iter().for_each(|part| collector.visit(part));
        collector.effects.widen_unstable_paths();
        collector.effects
    }

    /// Of whatever a virtual call of the method may run.
    pub fn effects_with_overrides(&self, method: MethodId) -> Arc<Effects> {
        let mut effects = self.effects(method);
        for theirs in self.program.overrides(method).into_iter().map(|own| self.effects(own)) {
            let effects = Arc::make_mut(&mut effects);
            effects.absorb_flags(&theirs);
            theirs.accesses.iter().for_each(|access| effects.add(access.clone()));
            effects.widen_unstable_paths();
        }
        effects
    }

    /// The fields with a `lock_invariant` that the code locks, or whose invariants name what it uses, each with its object.
    pub fn guards(&self, effects: &Effects) -> Vec<(FieldId, Target)> {
        let mut guards = Vec::new();
        for access in &effects.accesses {
            let (root, path) = access.target.parts();
            let fields: Vec<FieldId> = path.iter().copied().chain(access.location.field()).collect();
            for (position, used) in fields.iter().enumerate() {
                for &lock in &self.program.class(self.program.field(*used).class).fields {
                    let invariant = self.program.lock_invariant(lock);
                    let is_guarded = invariant.is_some_and(|own| lock == *used || super::fields_of(own).contains(used));
                    let owner = match root {
                        _ if self.program.field(lock).is_static => Target::Path(Root::Statics, Vec::new()),
                        Some(root) if !self.program.field(*used).is_static => {
                            Target::Path(root, fields[..position].to_vec())
                        }
                        _ => Target::Any,
                    };
                    guards.extend(Some((lock, owner)).filter(|guard| is_guarded && !guards.contains(guard)));
                }
            }
        }
        guards
    }

    /// Of some parts of a method's body, within which the variables `bound` get their values.
    pub fn effects_of(&self, method: MethodId, parts: &[Part<'p>], bound: &[LocalId]) -> Effects {
        let mut collector =
            Collector::new(self, method, assigned_in(parts).into_iter().chain(bound.iter().copied()).collect(), true);
        parts.iter().for_each(|part| collector.visit(*part));
        collector.effects.widen_unstable_paths();
        collector.effects
    }

    pub fn communicates(&self, part: Part) -> bool {
        part.any_expr(|expr| {
            self.program.direct_effects(Part::Expr(expr)).communicates
                || self.program.invoked(expr).into_iter().any(|callee| self.program.may_communicate(callee))
        })
    }

    /// What code with these effects may throw, itself or through a function that it cannot see.
    pub fn throws(&self, effects: &Effects) -> Vec<JavaType> {
        let unseen = if effects.calls_unknown { &self.callback_effects().throws[..] } else { &[] };
        effects.throws.iter().chain(unseen.iter().filter(|own| !effects.throws.contains(own))).cloned().collect()
    }

    pub(super) fn may_throw(&self, within: Part) -> bool {
        within.any(|part| match part {
            Part::Stmt(statement) => matches!(statement.kind, StmtKind::Throw(_)),
            Part::Expr(expr) => {
                let calls_back = match &expr.kind {
                    ExprKind::External(own) => matches!(call_kind(own), CallKind::Invoke | CallKind::Other),
                    ExprKind::Call(call) => self.program.body(call.method).is_none(),
                    _ => false,
                };
                let throws = |callee| !self.throws(&self.effects(callee)).is_empty();
                calls_back && !self.callback_effects().throws.is_empty()
                    || self.program.invoked(expr).into_iter().any(throws)
            }
        })
    }
}
