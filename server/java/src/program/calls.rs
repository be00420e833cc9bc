//! The call graph: which methods of the workspace some code may run, be they named in it or not.

use std::collections::HashSet;
use std::sync::PoisonError;

use portent_futures::{Assumption, AssumptionKind, Span, Undecided};
use portent_mpi::Role;

use super::Program;
use crate::{
    Call, ClassId, Effects, Expr, ExprKind, External, JavaType, MethodId, MethodKind, MpiCall, Part, StmtKind,
};

/// What one piece of code does by itself, and what it runs.
#[derive(Default)]
pub(super) struct Summary {
    pub effects: Effects,
    /// One for each call, in the order of the text.
    pub callees: Vec<Callee>,
    /// The static initialisers of the other classes that it uses.
    pub initialisers: Vec<MethodId>,
}

/// A virtual call is a node of the graph, so that many callers and many overrides do not multiply.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    Exactly(MethodId),
    OrOverride(MethodId),
}

impl Program {
    /// What the method's own text, lambdas included, may call or hand to a library: once for each place that does.
    pub fn callees(&self, method: MethodId) -> Vec<MethodId> {
        self.summary(method).callees.iter().flat_map(|&callee| self.methods_of(callee)).collect()
    }

    /// The static initialisers that the method's own text may set off.
    pub fn initialisers(&self, method: MethodId) -> &[MethodId] {
        &self.summary(method).initialisers
    }

    /// The method's callees at any depth, each after its own. The method itself is among them only if it recurses.
    pub fn reachable(&self, method: MethodId) -> Vec<MethodId> {
        post_order(self.callees(method), |caller| self.callees(caller))
    }

    /// The roots and all that they may run, static initialisers included.
    pub fn may_run(&self, roots: Vec<MethodId>) -> Vec<MethodId> {
        post_order(roots, |caller| [&self.callees(caller), self.initialisers(caller)].concat())
    }

    /// Whether the method, or one that it calls, may call itself.
    pub fn has_recursion(&self, method: MethodId) -> bool {
        let mut ended = HashSet::new();
        let follows_callees = |own| self.callees(own).iter().all(|next| ended.contains(next)) && ended.insert(own);
        !self.reachable(method).into_iter().all(follows_callees)
    }

    /// The named method first, then its overrides if the call is virtual.
    pub fn targets(&self, call: &Call) -> Vec<MethodId> {
        self.methods_of(Callee::of(call))
    }

    /// The methods that this expression itself may run. A function value is left to [`Effects::calls_back`].
    pub fn invoked(&self, expr: &Expr) -> Vec<MethodId> {
        match &expr.kind {
            ExprKind::Call(call) => self.targets(call),
            ExprKind::New { constructor, .. } => vec![*constructor],
            ExprKind::External(call) if !call.behaviour.invokes => {
                [self.overrides_of(call), self.implicit_callees(call)].concat()
            }
            ExprKind::Mpi(call) => self.operation_methods(call),
            _ => Vec::new(),
        }
    }

    /// The [`Program::callbacks`] of the object that the expression makes.
    pub fn new_callbacks(&self, expr: &Expr) -> Vec<MethodId> {
        if let ExprKind::New { class, .. } = expr.kind { self.callbacks(class) } else { Vec::new() }
    }

    /// The methods of the workspace that a call of a library's method may run instead.
    pub fn overrides_of(&self, external: &External) -> Vec<MethodId> {
        let (Some(receiver), Some(args)) = (&external.receiver, &external.args) else { return Vec::new() };
        let owner = if receiver.ty == JavaType::Unknown { JavaType::named("Object") } else { receiver.ty.clone() };
        let mut found = self.implementers(&owner, &external.member, args.len());
        // What the receiver's own class declares is called directly, so this call of it is through `super`.
        found.retain(|method| {
            let declarer = JavaType::Class(self.method(*method).class);
            owner.as_class().is_none_or(|class| !self.is_subtype(class, &declarer))
        });
        let takes = |parameter: &JavaType, arg: &Expr| match (parameter, &arg.ty) {
            (JavaType::Unknown, _) | (_, JavaType::Unknown | JavaType::Null) => true,
            _ if parameter.unboxed().is_some() && arg.ty.unboxed().is_some() => true,
            _ if arg.ty.unboxed().is_some() => !parameter.is_named("String") && parameter.as_class().is_none(),
            _ => self.inherits(&arg.ty, parameter) || self.inherits(parameter, &arg.ty),
        };
        found.retain(|method| {
            let parameters = &self.method(*method).parameters;
            let is_overload = &*external.member == "equals" && !parameters.iter().all(|own| own.is_named("Object"));
            !is_overload && parameters.iter().zip(args).all(|(parameter, arg)| takes(parameter, arg))
        });
        found
    }

    /// What a for-each over a value of this type may run.
    pub fn iteration_methods(&self, ty: &JavaType) -> Vec<MethodId> {
        let owner = if *ty == JavaType::Unknown { JavaType::named("Iterable") } else { ty.clone() };
        let mut found = self.implementers(&owner, "iterator", 0);
        if !found.is_empty() {
            let iterator = JavaType::named("Iterator");
            found.extend(["hasNext", "next"].iter().flat_map(|name| self.implementers(&iterator, name, 0)));
        }
        found
    }

    /// The functions of the user's operations, unless the call plainly names one of MPI's.
    pub fn operation_methods(&self, call: &MpiCall) -> Vec<MethodId> {
        if call.arg(Role::Op).is_none_or(|op| matches!(op.kind, ExprKind::MpiConstant(_))) {
            return Vec::new();
        }
        let owners = ["User_function", "UserFunction"].map(|name| JavaType::Mpi(name.into()));
        let signatures = [("Call", 6), ("call", 4)];
        let of_owner = |owner| signatures.into_iter().flat_map(move |(name, n)| self.implementers(owner, name, n));
        owners.iter().flat_map(of_owner).collect()
    }

    /// What following `method` takes on trust, if the call at `span` may be of an overload that does something else.
    pub fn guessed_overload(&self, method: MethodId, span: Span) -> Result<Option<Assumption>, Undecided> {
        let (overloads, name) = (self.overloads(method), &self.method(method).name);
        if overloads.iter().any(|&own| self.may_communicate(own)) {
            let reason = format!("Portent cannot tell which overload of `{name}` this calls");
            return Err(Undecided { span, reason });
        }
        let matters = |&own: &MethodId| {
            let Effects { assigns_fields, changes_contents, has_throw, .. } = self.effects(own);
            self.method(own).result != JavaType::Void || assigns_fields || changes_contents || has_throw
        };
        let message = format!("the overloads of `{name}` that this may call do the same for what a rank communicates");
        Ok(overloads.iter().any(matters).then(|| Assumption::new(AssumptionKind::NoSideEffect, span, message)))
    }

    fn overloads(&self, method: MethodId) -> Vec<MethodId> {
        self.methods_named(self.method(method).class, &self.method(method).name).collect()
    }

    /// The instance methods with bodies that a value of type `owner` may have.
    fn implementers(&self, owner: &JavaType, name: &str, arity: usize) -> Vec<MethodId> {
        let key = (owner.clone(), name.into(), arity);
        let known = || self.index.implementers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().get(&key) {
            return found.clone();
        }
        let mut classes = self.classes_with(name).to_vec();
        classes.dedup();
        classes.retain(|&class| self.subclasses(class).into_iter().any(|own| self.is_subtype(own, owner)));
        let fits = |&id: &MethodId| {
            let method = self.method(id);
            (&*method.name, method.kind, method.parameters.len()) == (name, MethodKind::Instance, arity)
                && !self.is_abstract(id)
        };
        let methods = classes.into_iter().flat_map(|class| self.class(class).methods.iter().copied());
        let found: Vec<_> = methods.filter(fits).collect();
        known().insert(key, found.clone());
        found
    }

    pub(super) fn methods_of(&self, callee: Callee) -> Vec<MethodId> {
        match callee {
            Callee::Exactly(method) => vec![method],
            Callee::OrOverride(method) => [vec![method], self.overrides(method)].concat(),
        }
    }

    pub(super) fn summary(&self, id: MethodId) -> &Summary {
        self.summary_cache(id).get_or_init(|| {
            let method = self.method(id);
            let summarise = |body: &crate::Body| self.summarise(method.class, Part::Stmt(&body.block));
            let mut summary = self.plain_body(id).map(summarise).unwrap_or_default();
            let own = summary.effects;
            if own.finalizes && !own.exchanges && !own.initialises && self.ends_with_exit(id) {
                summary.effects.communicates_and_goes_on = false;
            }
            if &*method.name == "main" {
                summary.initialisers.extend(self.static_initialisers(method.class));
            }
            Box::new(summary)
        })
    }

    pub(super) fn summarise(&self, own_class: ClassId, code: Part<'_>) -> Summary {
        let (mut summary, mut used) = (Summary::default(), Vec::new());
        code.for_each(&mut |part| {
            summary.effects |= self.direct_effects(part);
            summary.callees.extend(self.direct_callees(part));
            used.extend(if let Part::Expr(expr) = part { self.classes_used(expr) } else { Vec::new() });
        });
        used.sort();
        used.dedup();
        used.retain(|class| !self.lineage(own_class).contains(class));
        summary.initialisers = used.into_iter().flat_map(|class| self.static_initialisers(class)).collect();
        summary
    }

    /// Of one node, without its children.
    pub(super) fn direct_callees(&self, part: Part<'_>) -> Vec<Callee> {
        let methods = match part {
            Part::Expr(Expr { kind: ExprKind::Call(call), .. }) => return vec![Callee::of(call)],
            Part::Expr(expr @ Expr { kind: ExprKind::External(call), ty, .. }) => {
                [self.invoked(expr), self.handed_callbacks(call), self.loaded_constructors(call, ty)].concat()
            }
            Part::Expr(expr) => [self.invoked(expr), self.new_callbacks(expr)].concat(),
            Part::Stmt(statement) => match &statement.kind {
                StmtKind::Loop(own) => own.each.iter().flat_map(|(_, all)| self.iteration_methods(&all.ty)).collect(),
                StmtKind::GuessedOverload(method) => self.overloads(*method),
                _ => Vec::new(),
            },
        };
        methods.into_iter().map(Callee::Exactly).collect()
    }

    /// The classes that may have to be initialised for the expression.
    fn classes_used(&self, expr: &Expr) -> Vec<ClassId> {
        Vec::from_iter(match &expr.kind {
            ExprKind::External(call) => {
                return self
                    .loaded_constructors(call, &expr.ty)
                    .into_iter()
                    .map(|own| self.method(own).class)
                    .collect();
            }
            ExprKind::Field(_, id) => {
                Some(self.field(*id)).filter(|own| own.is_static && own.constant.is_none()).map(|own| own.class)
            }
            ExprKind::Call(call) => call.receiver.is_none().then(|| self.method(call.method).class),
            ExprKind::New { class, .. } => Some(*class),
            _ => None,
        })
    }

    fn static_initialisers(&self, class: ClassId) -> impl Iterator<Item = MethodId> + '_ {
        self.lineage(class).iter().filter_map(|&class| self.class(class).static_initialiser)
    }
}

impl Callee {
    fn of(call: &Call) -> Callee {
        if call.is_virtual { Callee::OrOverride(call.method) } else { Callee::Exactly(call.method) }
    }
}

fn post_order(roots: Vec<MethodId>, next: impl Fn(MethodId) -> Vec<MethodId>) -> Vec<MethodId> {
    let (mut seen, mut order, mut path) = (HashSet::new(), Vec::new(), vec![(None, roots.into_iter())]);
    while let Some((_, rest)) = path.last_mut() {
        match rest.find(|&method| seen.insert(method)) {
            Some(method) => path.push((Some(method), next(method).into_iter())),
            None => order.extend(path.pop().and_then(|(method, _)| method)),
        }
    }
    order
}
