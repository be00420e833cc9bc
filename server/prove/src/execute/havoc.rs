//! Havocking what code that is not executed step by step may have changed.

use portent_futures::{AssumptionKind, Span};
use portent_java::{ClassId, External, JavaType};

use super::Executor;
use super::expressions::non_null;
use crate::facts::{Access, Effects, Root, Target};
use crate::heap::Kind;
use crate::library::is_iterator;
use crate::location::{Ghost, Location, possible_elements};
use crate::logic::terms::{Term, int};

/// [`Effects`] on the objects that are at hand.
#[derive(Clone, Default)]
pub struct Reach {
    pub accesses: Vec<ObjectAccess>,
    pub is_everything: bool,
    calls_library: bool,
}

/// A read or a write of a location of one object.
#[derive(Clone)]
pub struct ObjectAccess {
    pub location: Location,
    /// `None` for any object that has escaped.
    pub object: Option<Term>,
    pub writes: bool,
    pub locks: Vec<Term>,
    pub span: Span,
}

/// One place that was given a new value.
pub struct Havocked {
    pub location: Location,
    pub object: Term,
    pub old: Term,
    pub new: Term,
}

impl ObjectAccess {
    /// With no lock held.
    pub fn new(location: impl Into<Location>, object: Option<&Term>, writes: bool, span: Span) -> ObjectAccess {
        ObjectAccess { location: location.into(), object: object.cloned(), writes, locks: Vec::new(), span }
    }
}

impl Reach {
    pub fn everything() -> Reach {
        Reach { is_everything: true, ..Reach::default() }
    }

    pub fn of(accesses: Vec<ObjectAccess>) -> Reach {
        Reach { accesses, ..Reach::default() }
    }
}

/// Stands for the object that a `static synchronized` method locks.
pub fn class_monitor(class: ClassId) -> Term {
    int(-1 - i64::from(class.0))
}

impl Executor<'_, '_> {
    pub(super) fn reach(&mut self, effects: &Effects, this: &Term, locals: &[Option<Term>]) -> Reach {
        let mut accesses = Vec::new();
        for &Access { location, ref target, writes, is_through_buffer, ref locks, span } in &effects.accesses {
            let mut object = self.target(target, this, locals);
            if let (Location::Elements(_), Some(container)) = (location, &object) {
                let ty = if is_through_buffer { JavaType::named("Buffer") } else { JavaType::Unknown };
                object = Some(self.backing(container, &ty).0);
            }
            let locks = locks.iter().filter_map(|lock| self.target(lock, this, locals)).collect();
            accesses.push(ObjectAccess { location, object, writes, locks, span });
        }
        Reach { accesses, is_everything: effects.calls_unknown, calls_library: effects.calls_library }
    }

    pub(super) fn target(&mut self, target: &Target, this: &Term, locals: &[Option<Term>]) -> Option<Term> {
        let Target::Path(root, fields) = target else { return None };
        let root = match root {
            Root::Local(local) => locals.get(local.0 as usize).cloned().flatten()?,
            Root::This => this.clone(),
            Root::Statics => int(0),
            Root::Class(class) => class_monitor(*class),
        };
        Some(
            fields.iter().fold(non_null(&root), |object, field| non_null(&self.read(Location::Field(*field), &object))),
        )
    }

    pub(super) fn havoc(&mut self, reach: &Reach) -> Vec<Havocked> {
        if reach.calls_library {
            self.run_callbacks();
        }
        let mut havocked: Vec<Havocked> = Vec::new();
        for access in reach.accesses.iter().filter(|access| access.writes && access.location != Ghost::Monitor.into()) {
            match &access.object {
                Some(object) if self.has_no(access.location, object) => {}
                Some(object)
                    if havocked.iter().any(|known| known.location == access.location && known.object == *object) => {}
                Some(object) => {
                    let old = self.read(access.location, object);
                    let new = self.heap.unknown_for(&mut self.logic, self.state.memory, access.location, object);
                    self.write(access.location, object, new.clone());
                    havocked.push(Havocked { location: access.location, object: object.clone(), old, new });
                }
                None => {
                    self.havoc_views(access.location, None);
                    self.state.memory = self.heap.havoc(self.state.memory, Some(access.location));
                }
            }
        }
        if reach.is_everything {
            self.state.memory = self.heap.havoc(self.state.memory, None);
        }
        havocked
    }

    /// Before a write to a list, or to an array of objects, that another list may show: `Arrays.asList`, `subList`.
    pub(super) fn havoc_views(&mut self, location: Location, object: Option<&Term>) {
        let shown = [Location::Items, Location::Elements(None)];
        if shown.contains(&location)
            && object.is_none_or(|object| self.heap.may_have_escaped(object))
            && self.facts.index().has_views
        {
            // An array shows no other array.
            for other in shown.into_iter().filter(|other| location == Location::Items || *other != location) {
                self.state.memory = self.heap.havoc(self.state.memory, Some(other));
            }
        }
    }

    /// Whether the object is known not to be an array of this kind, or a list.
    fn has_no(&self, location: Location, object: &Term) -> bool {
        match (location, self.heap.kind(object)) {
            (Location::Elements(wanted), Some(kind)) => !matches!(kind, Kind::Array(own) if *own == wanted),
            (Location::Items, Some(kind)) => !matches!(kind, Kind::List | Kind::Instance(_)),
            _ => false,
        }
    }

    /// After a call that was handed the callbacks from the `first` on. Their writes are taken to happen within calls of
    /// libraries, which an executor does not promise.
    pub(super) fn note_tasks(&mut self, call: &External, first: usize, span: Span) {
        let writes = |reach: &Reach| reach.is_everything || reach.accesses.iter().any(|access| access.writes);
        let is_a = |class| self.program.inherits(&JavaType::named(&call.class), &JavaType::named(class));
        if self.record.callbacks.iter().skip(first).any(writes)
            && ["Executor", "CompletionService", "CompletionStage", "Timer"].into_iter().any(is_a)
        {
            self.record.has_tasks = true;
            if !self.is_exact {
                let message = format!("the task given to `{}` changes nothing while this thread reads it", call.member);
                self.trust(AssumptionKind::NoSideEffect, span, message);
            }
        }
    }

    pub(super) fn run_callbacks(&mut self) {
        for callback in self.record.callbacks.clone() {
            self.havoc(&Reach { calls_library: false, ..callback });
        }
    }

    /// Of an array, a buffer or a list that was handed to a library.
    pub(super) fn havoc_contents(&mut self, container: &Term, ty: &JavaType, span: Span) {
        let object = Some(self.backing(container, ty).0).filter(|_| !is_iterator(ty));
        let locations = possible_elements(ty)
            .into_iter()
            .map(Location::Elements)
            .chain(self.facts.may_hold_list(ty).then_some(Location::Items));
        let accesses = locations.map(|location| ObjectAccess::new(location, object.as_ref(), true, span));
        self.havoc(&Reach::of(accesses.collect()));
    }

    /// Whether summing the code up by its effects would skip an action or an obligation.
    pub(super) fn hides_work(&self, effects: &Effects) -> bool {
        effects.has_obligations || effects.calls_unknown && self.facts.callback_effects().has_obligations
    }
}
