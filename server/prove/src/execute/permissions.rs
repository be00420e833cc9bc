//! Fractions of fields, arrays and the future, and the invariants of locks.
//!
//! A resource that no clause names is held whole; that threads do not share it is shown in `races`.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use portent_futures::{Code, Finding, Span};
use portent_java::{Clause, Expr, ExprKind, FieldId, Method, MethodKind, Part, Resource, Spec, Stmt};

use super::Executor;
use super::consume::Demand;
use super::expressions::non_null;
use super::havoc::{ObjectAccess, Reach};
use crate::facts::Effects;
use crate::location::{Ghost, Location, element_of};
use crate::logic::terms::{Term, int, is_true, not};

pub type Fraction = BigRational;

#[derive(Clone, Default)]
pub struct Ledger {
    pub holdings: Vec<Holding>,
}

#[derive(Clone)]
pub struct Holding {
    pub location: Location,
    pub object: Term,
    pub amount: Fraction,
    /// The least that it has been since the current thread started.
    pub lowest: Fraction,
}

/// A field with a `lock_invariant`, of one object.
#[derive(Clone, PartialEq)]
pub struct Lock {
    field: FieldId,
    owner: Term,
}

impl Lock {
    /// A constructor establishes the invariants of its own object, and so cannot rely on them.
    pub fn is_made_by(&self, method: &Method, this: &Term) -> bool {
        method.kind == MethodKind::Constructor && self.owner == *this
    }
}

impl Holding {
    fn new(location: Location, object: Term, amount: Fraction) -> Holding {
        Holding { location, object, lowest: amount.clone(), amount }
    }

    pub fn is_of(&self, other: &Holding) -> bool {
        self.location == other.location && self.object == other.object
    }
}

impl Ledger {
    /// What is held on both of two paths.
    pub fn meet(&mut self, other: &Ledger) {
        for theirs in &other.holdings {
            match self.find(theirs) {
                Some(own) => {
                    (own.amount, own.lowest) =
                        (own.amount.clone().min(theirs.amount.clone()), own.lowest.clone().min(theirs.lowest.clone()))
                }
                None => self.holdings.push(theirs.clone()),
            }
        }
    }

    pub fn covers(&self, earlier: &Ledger) -> bool {
        let before = |own: &Holding| earlier.holdings.iter().find(|theirs| theirs.is_of(own));
        self.holdings.iter().all(|own| own.amount >= before(own).map_or(Fraction::one(), |old| old.amount.clone()))
    }

    fn find(&mut self, like: &Holding) -> Option<&mut Holding> {
        self.holdings.iter_mut().find(|own| own.is_of(like))
    }

    fn add(&mut self, gained: Holding) {
        match self.find(&gained) {
            Some(own) => own.amount = (&own.amount + gained.amount).min(Fraction::one()),
            None => self.holdings.push(gained),
        }
    }
}

impl<'p> Executor<'_, 'p> {
    /// The shares that the clauses name, each with its place.
    fn shares(&mut self, clauses: &'p [Clause]) -> Vec<(Holding, Span)> {
        let mut shares = Vec::new();
        for spec in clauses.iter().flat_map(|clause| &clause.conjuncts) {
            let (location, object, share, span) = match spec {
                Spec::Future { share, span, .. } => (Ghost::Future.into(), int(0), share, span),
                Spec::Perm { resource: Resource::Elements(array), share, span } => {
                    (Location::Elements(element_of(&array.ty).flatten()), self.meaning(array), share, span)
                }
                Spec::Perm {
                    resource: Resource::Field(Expr { kind: ExprKind::Field(object, field), .. }),
                    share,
                    span,
                } => {
                    let object = object.as_ref().filter(|_| !self.program.field(*field).is_static);
                    (Location::Field(*field), object.map_or(int(0), |object| self.meaning(object)), share, span)
                }
                _ => continue,
            };
            let amount = Fraction::new(share.0.into(), share.1.max(1).into());
            shares.push((Holding::new(location, non_null(&object), amount), *span));
        }
        shares
    }

    pub(super) fn open_ledger(&mut self, requires: &'p [Clause]) {
        let shares: Vec<Holding> = self.shares(requires).into_iter().map(|(share, _)| share).collect();
        for (position, share) in shares.iter().enumerate() {
            // No more than the whole of anything can be held, so these are different objects.
            for other in shares[..position]
                .iter()
                .filter(|other| other.location == share.location && &other.amount + &share.amount > Fraction::one())
            {
                let differ = not(&self.same(&other.object, &share.object));
                self.logic.assume(&self.state.path, &differ);
            }
            self.state.ledger.add(share.clone());
        }
        for lock in self.root_locks() {
            if !self.is_main() && !lock.is_made_by(self.program.method(self.root), &self.activation.this) {
                self.assume_unlocked(&lock);
            }
        }
    }

    pub(super) fn close_ledger(&mut self, ensures: &'p [Clause], span: Span) {
        self.hand_over_permissions(ensures, span, "the postcondition");
        if !self.is_main() {
            self.root_locks().iter().for_each(|lock| self.publish(lock, span));
        }
    }

    fn root_locks(&mut self) -> Vec<Lock> {
        let (this, parameters) = (self.activation.this.clone(), self.activation.entry.0.clone());
        self.guarded_locks(&self.facts.effects(self.root), &this, &parameters)
    }

    pub(super) fn hand_over_permissions(&mut self, clauses: &'p [Clause], span: Span, subject: &str) {
        for (needed, place) in self.shares(clauses) {
            if self.state.ledger.find(&needed).is_none() {
                // Code that starts no thread needs no `Perm`, nor does `main`, nor anyone for an object of their own making.
                let is_free = !self.record.threads.are_watched
                    || self.is_main()
                    || needed.location == Ghost::Future.into()
                    || self.heap.kind(&needed.object).is_some();
                let amount = if is_free { Fraction::one() } else { Fraction::zero() };
                self.state.ledger.add(Holding::new(needed.location, needed.object.clone(), amount));
            }
            let available = self.available(&needed).unwrap_or_default();
            let is_split = needed.location == Ghost::Future.into() && needed.amount.is_one() && self.is_forked();
            if needed.amount > available || is_split {
                let held = if available.is_one() {
                    "a thread holds part of it".to_owned()
                } else {
                    format!("only {available} is held here")
                };
                let amount = if needed.amount.is_one() { "all".into() } else { needed.amount.to_string() };
                let message = format!("{subject} needs {amount} of {}, but {held}", self.describe_resource(&needed));
                let finding = Finding::error(Code::Permission, span, message);
                return self.fail(finding.with_related(place, "the permission is asked for here"));
            }
            if let Some(own) = self.state.ledger.find(&needed) {
                own.amount -= needed.amount;
                own.lowest = own.lowest.clone().min(own.amount.clone());
            }
        }
    }

    pub(super) fn take_permissions(&mut self, clauses: &'p [Clause]) {
        self.shares(clauses).into_iter().for_each(|(share, _)| self.state.ledger.add(share));
    }

    /// What is held and not lent to a thread; `None` for a resource that no clause has named.
    fn available(&mut self, like: &Holding) -> Option<Fraction> {
        let held = self.state.ledger.find(like)?.amount.clone();
        Some(held - self.lent(like))
    }

    fn describe_resource(&self, share: &Holding) -> String {
        match share.location {
            Location::Ghost(_) => "the future".into(),
            Location::Elements(_) => format!("`{}[*]`", self.display(&share.object)),
            _ => format!("`{}`", self.heap.describe(share.location, &share.object)),
        }
    }

    /// A read or a write by the program.
    pub(super) fn access(&mut self, location: Location, object: &Term, writes: bool, span: Span) {
        if self.is_specifying {
            return;
        }
        self.log_access(ObjectAccess::new(location, Some(object), writes, span));
        let resource = Holding::new(location, object.clone(), Fraction::zero());
        let Some(available) = self.available(&resource) else { return };
        let (doing, needed) = match writes {
            true if !available.is_one() => ("writing", "all"),
            false if !available.is_positive() => ("reading", "some"),
            _ => return,
        };
        let resource = self.describe_resource(&resource);
        let message = format!("{doing} {resource} needs {needed} of its permission, but {available} is held here");
        self.fail(Finding::error(Code::Permission, span, message));
    }

    /// The locks whose invariants the code takes for granted, and keeps.
    pub(super) fn guarded_locks(&mut self, effects: &Effects, this: &Term, locals: &[Option<Term>]) -> Vec<Lock> {
        let mut locks = Vec::new();
        for (field, owner) in self.facts.guards(effects) {
            match self.target(&owner, this, locals).map(|owner| Lock { field, owner }) {
                Some(lock) if !locks.contains(&lock) => locks.push(lock),
                Some(_) => {}
                None => {
                    let name = &self.program.field(field).name;
                    let reason = format!("whose `{name}` is locked, or whose guarded fields are used, is not known");
                    self.note_undecided(Span::NONE, reason);
                }
            }
        }
        locks
    }

    fn with_invariant<T: Default>(&mut self, lock: &Lock, body: impl FnOnce(&mut Self, &'p Clause) -> T) -> T {
        let Some(invariant) = self.program.lock_invariant(lock.field) else { return T::default() };
        self.activate(self.activation.method, &lock.owner, Vec::new(), |this| body(this, invariant))
    }

    /// Requires the lock's invariant, before other code may take the lock.
    pub(super) fn publish(&mut self, lock: &Lock, span: Span) {
        let what = format!("the invariant of `{}`", self.program.field(lock.field).name);
        let demand = Demand::new(Code::Invariant, span, what);
        self.with_invariant(lock, |this, invariant| this.require_conditions(invariant, None, &demand));
    }

    pub(super) fn assume_unlocked(&mut self, lock: &Lock) {
        self.with_invariant(lock, |this, invariant| this.assume_clauses([invariant], None));
    }

    /// `lock` is the expression that gave `monitor`, unless the method is `synchronized`.
    pub(super) fn synchronized(&mut self, monitor: &Term, lock: Option<&'p Expr>, span: Span, body: &'p Stmt) {
        let monitor = non_null(monitor);
        if self.record.threads.held.clone().iter().any(|held| is_true(&self.same(held, &monitor))) {
            return self.statement(body);
        }
        let guarded = lock.and_then(|lock| match &lock.kind {
            ExprKind::Field(object, field) if self.program.lock_invariant(*field).is_some() => Some(Lock {
                field: *field,
                owner: object.as_ref().map_or(int(0), |object| non_null(&self.meaning(object))),
            }),
            _ => None,
        });
        let shares = guarded
            .as_ref()
            .map(|lock| self.with_invariant(lock, |this, invariant| this.shares(std::slice::from_ref(invariant))));
        let shares: Vec<Holding> = shares.into_iter().flatten().map(|(share, _)| share).collect();
        let exposed = self.exposed_by(&shares, body);
        let cross = |this: &mut Self, span: Span| {
            guarded.iter().for_each(|lock| this.publish(lock, span));
            this.havoc(&exposed);
            guarded.iter().for_each(|lock| this.assume_unlocked(lock));
        };
        self.log_access(ObjectAccess::new(Ghost::Monitor, Some(&monitor), false, span));
        cross(self, span);
        let outside = self.state.ledger.clone();
        for share in &shares {
            if !self.is_main() || self.state.ledger.find(share).is_some() {
                self.state.ledger.add(share.clone());
            }
        }
        self.record.threads.held.push(monitor);
        let is_guarded = |own: &Holding| shares.iter().any(|share| share.is_of(own));
        self.with_finally(
            |this| this.statement(body),
            |this, _| {
                cross(this, Span { start: body.span.end.saturating_sub(1), ..body.span });
                let holdings = &mut this.state.ledger.holdings;
                holdings.retain(|own| !is_guarded(own));
                holdings.extend(outside.holdings.iter().filter(|own| is_guarded(own)).cloned());
            },
        );
        self.record.threads.held.pop();
        self.record.threads.exposed.push((exposed, guarded));
    }

    /// What other threads may change whenever the lock is free: all that it guards and all that is used under it, apart from
    /// what this thread holds a share of.
    fn exposed_by(&mut self, shares: &[Holding], body: &'p Stmt) -> Reach {
        if !self.facts.index().starts_threads {
            return Reach::default();
        }
        let effects = self.facts.effects_of(self.activation.method, &[Part::Stmt(body)], &[]);
        let used = self.reach(&effects, &self.activation.this.clone(), &self.state.locals.clone()).accesses;
        let guarded =
            shares.iter().map(|share| ObjectAccess::new(share.location, Some(&share.object), true, body.span));
        let is_held = |access: &ObjectAccess| {
            let is_it = |own: &&Holding| own.location == access.location && access.object.as_ref() == Some(&own.object);
            self.state.ledger.holdings.iter().filter(is_it).any(|own| own.amount.is_positive() && !self.is_main())
        };
        // A field that only its initialiser assigns is not among them.
        let is_fixed =
            |access: &ObjectAccess| access.location.field().is_some_and(|field| self.facts.is_only_initialised(field));
        let accesses = guarded
            .chain(used)
            .filter(|access| !is_held(access) && !is_fixed(access) && !matches!(access.location, Location::Ghost(_)));
        Reach::of(accesses.map(|access| ObjectAccess { writes: true, ..access }).collect())
    }
}
