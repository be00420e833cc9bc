//! The handles that a program makes and should free: which of them are freed, and which leak.
//!
//! Handles are counted by the place that makes them. A `free` whose handle may come from several places, or from none
//! that is known, takes those places out of the count, so that no leak is claimed of them.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Assumption, AssumptionKind, Code, Finding, Report, Severity, Span, Type};
use portent_slice::skeleton::{Check, Stmt, StmtKind, Var};

use crate::extract::Extractor;
use crate::extract::heap::{Kind, ObjectId};
use crate::extract::terms::{Term, add, all, and, any, int, less, not, subtract};
use crate::extract::value::{Target, Value};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Resource {
    Communicator,
    Group,
    Datatype,
    Operation,
    Window,
    File,
    PersistentRequest,
}

#[derive(Default)]
pub(in crate::extract) struct Resources {
    states: BTreeMap<ObjectId, State>,
    /// What each place makes, and where it is.
    made: BTreeMap<ObjectId, (Resource, Span)>,
    /// For each `free`, the places that its handle may come from.
    frees: BTreeSet<(Resource, Vec<ObjectId>)>,
    /// A method that was not followed may free any handle.
    pub may_be_freed_unseen: bool,
}

/// The variables of one place that makes handles.
#[derive(Clone, Copy)]
struct State {
    /// How many have not been freed; at most 1 where only the newest is ever used.
    n_live: Var,
    /// Of the newest.
    is_freed: Var,
    /// Whether `n_live` sees every `free`, which is known only once the whole program has been translated.
    is_counted: Var,
}

impl Resource {
    fn name(self) -> &'static str {
        match self {
            Resource::Communicator => "communicator",
            Resource::Group => "group",
            Resource::Datatype => "datatype",
            Resource::Operation => "operation",
            Resource::Window => "window",
            Resource::File => "file",
            Resource::PersistentRequest => "persistent request",
        }
    }

    /// The method that gives it back, and what it then is.
    fn release(self) -> [&'static str; 2] {
        if self == Resource::File { ["close", "closed"] } else { ["free", "freed"] }
    }

    /// Of a group, a datatype or an operation.
    pub fn of(ty: &Type) -> Resource {
        match ty {
            Type::Datatype => Resource::Datatype,
            Type::Operation => Resource::Operation,
            _ => Resource::Group,
        }
    }
}

impl Resources {
    pub fn holds(&self, variable: Var) -> bool {
        self.states.values().any(|own| [own.n_live, own.is_freed, own.is_counted].contains(&variable))
    }

    /// The `free`s that may be given a handle from this place, each with whether it surely is.
    fn frees_of(&self, id: ObjectId, resource: Resource) -> impl Iterator<Item = bool> {
        let own = self.frees.iter().filter(move |(kind, ids)| ids.contains(&id) || *kind == resource && ids.is_empty());
        own.map(|(_, ids)| ids.len() == 1).chain(self.may_be_freed_unseen.then_some(false))
    }
}

impl Extractor<'_> {
    fn state(&mut self, id: ObjectId) -> State {
        let state = self.resources.states.get(&id).copied().unwrap_or_else(|| State {
            n_live: self.variable("unfreed", Type::Int),
            is_freed: self.variable("freed", Type::Boolean),
            is_counted: self.variable("counted", Type::Boolean),
        });
        self.resources.states.insert(id, state);
        state
    }

    /// Notes that the call being translated has made `handle`, on the ranks where `is_made` holds.
    pub(super) fn acquire(&mut self, resource: Resource, mut handle: Value, is_made: &Term) -> Value {
        // On every library, a communicator must be known to come from a call, and so not to be `COMM_NULL`.
        if !self.profile().frees_handles && resource != Resource::Communicator {
            return handle;
        }
        let id = self.allocate(Kind::Builtin(resource.name())).0;
        handle.targets.insert(Target::Resource(id));
        if !self.profile().frees_handles || !self.flow.is_reachable() {
            return handle;
        }
        let State { n_live, is_freed, is_counted } = self.state(id);
        self.resources.made.insert(id, (resource, self.span));
        self.assign(is_freed, Term::bool(false));
        self.when(is_made, |this| {
            if this.object(id).has_many() {
                return this.assign(n_live, add(&n_live.expr(), &int(1)));
            }
            let (code, name, [free, freed]) = (this.quote_in_report(this.span), resource.name(), resource.release());
            let message = format!(
                "{code} makes another {name} while its last one has not been {freed}, so every round uses up more of \
                 MPI's memory; call `{free}()` on each after its last use"
            );
            if this.object(id).is_repeated {
                this.check_leak(resource, and(&is_counted.expr(), &less(&int(0), &n_live.expr())), message, Vec::new());
            }
            this.assign(n_live, int(1));
        });
        handle
    }

    pub(super) fn release(&mut self, resource: Resource, handle: &Value) {
        let ids = handle.resources();
        if let [id] = ids[..] {
            let (State { n_live, is_freed, .. }, has_many) = (self.state(id), self.object(id).has_many());
            self.assign(n_live, if has_many { subtract(&n_live.expr(), &int(1)) } else { int(0) });
            self.assign(is_freed, Term::bool(!has_many));
        }
        // A request that is known, and yet comes from no such place, is not a persistent one.
        let is_known = |target: &Target| matches!(target, Target::Handle(_) | Target::NullHandle);
        if !ids.is_empty() || !handle.targets.iter().any(is_known) {
            self.resources.frees.insert((resource, ids));
        }
    }

    /// The `free` of a group, a datatype or an operation, whose terms do not tell one from another.
    pub(super) fn free_handle(&mut self, resource: Resource, handle: &Value, text: &str) -> Value {
        if self.profile().frees_handles {
            if !matches!(handle.resources()[..], [id] if !self.object(id).has_many()) {
                self.assume(AssumptionKind::ValidArguments, format!("{text} is not used after this `free`"));
            }
            self.release(resource, handle);
        }
        Value::nothing()
    }

    /// That the group, datatype or operation has been freed. `is_own` tells it from those that MPI provides.
    pub(super) fn is_freed_handle(&mut self, handle: &Value, is_own: &Term) -> Term {
        let flags: Vec<_> = handle.resources().into_iter().map(|id| self.state(id).is_freed.expr()).collect();
        if flags.len() > 1 {
            let message = format!("no handle that {} uses has been freed", self.quote(self.span));
            let is_open = and(&any(flags.clone()), &not(&all(flags.clone())));
            self.when(&and(is_own, &is_open), |this| this.assume(AssumptionKind::ValidArguments, message));
        }
        if flags.is_empty() { Term::bool(false) } else { and(is_own, &all(flags)) }
    }

    /// At `Finalize`, for the places whose handles are in use side by side.
    pub(super) fn check_all_freed(&mut self) {
        let outer = self.span;
        for (id, (resource, span)) in self.resources.made.clone() {
            if self.object(id).has_many() {
                self.span = span;
                let (State { n_live, is_counted, .. }, code) = (self.state(id), self.quote_in_report(span));
                let [free, freed] = resource.release();
                let message = format!(
                    "{{0}} of the {}s that {code} makes are never {freed}, and each uses up some of MPI's memory; call \
                     `{free}()` on each after its last use",
                    resource.name()
                );
                let leaks = and(&is_counted.expr(), &less(&int(1), &n_live.expr()));
                self.check_leak(resource, leaks, message, vec![n_live.expr()]);
            }
        }
        self.span = outer;
    }

    fn check_leak(&mut self, resource: Resource, condition: Term, message: String, values: Vec<Term>) {
        // A loop that makes a persistent request for each neighbour is the usual way to set them up once.
        if self.is_main && resource != Resource::PersistentRequest {
            let report = Report { code: Code::ResourceLeak, message, values, related: Vec::new(), fatal: false };
            let assumed = format!("each {} that is made here is {}", resource.name(), resource.release()[1]);
            let if_skipped = Some(Assumption::new(AssumptionKind::ValidArguments, self.span, assumed));
            self.emit(StmtKind::Check(Box::new(Check { condition, report, if_skipped })));
        }
    }

    /// Gives the variables their first values, at the end of a pass.
    pub(in crate::extract) fn settle_resources(&mut self) {
        for (&id, state) in &self.resources.states {
            let made = self.resources.made.get(&id);
            let is_counted = made.is_some_and(|&(resource, _)| self.resources.frees_of(id, resource).all(|sure| sure));
            let first = [
                (state.n_live, int(0)),
                (state.is_freed, Term::bool(false)),
                (state.is_counted, Term::bool(is_counted)),
            ];
            let assign = |(variable, value)| Stmt { kind: StmtKind::Assign(variable, value), span: self.span };
            self.prologue.splice(0..0, first.map(assign));
        }
    }

    /// A note for each place whose handles no `free` can get.
    pub(in crate::extract) fn leaks(&self) -> Vec<Finding> {
        let made = self.resources.made.iter();
        let unfreed = made.filter(|&(&id, &(resource, _))| self.resources.frees_of(id, resource).next().is_none());
        let places: BTreeSet<_> = unfreed.map(|(_, &(resource, span))| (span, resource)).collect();
        let note = |(span, resource): (Span, Resource)| {
            let [free, freed] = resource.release();
            let message = format!(
                "The {} that {} makes is never {freed}. Call its `{free}()` after its last use.",
                resource.name(),
                self.quote(span)
            );
            Finding::new(Severity::Info, Code::ResourceLeak, span, message)
        };
        places.into_iter().map(note).collect()
    }
}
