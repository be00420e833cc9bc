//! What the text of the whole program says, without executing it. Each fact is worked out when a proof first needs it.

mod choices;
mod collector;
mod effects;
mod hidden;
mod index;
mod locals;
mod order;
mod polling;
mod settled;

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use portent_futures::Name;
use portent_java::{
    Call, ClassId, Clause, Contract, Expr, ExprKind, FieldId, JavaType, MethodId, MethodKind, Part, Program, Resource,
    Spec, Stmt, StmtKind,
};

pub use self::effects::{Access, Effects, Root, Target};
use self::index::Index;
use self::locals::Locals;
pub use self::settled::{Known, Settled};
use crate::library::{self, Behaviour, behaviour};

pub struct Facts<'p> {
    pub program: &'p Program,
    index: OnceLock<Index<'p>>,
    may_call_back_with_work: OnceLock<bool>,
    callback_throws: OnceLock<Vec<JavaType>>,
    is_ever_caught: Memo<JavaType, bool>,
    by_name: OnceLock<HashMap<Name, Vec<MethodId>>>,
    touched_classes: Memo<MethodId, Arc<[ClassId]>>,
    locals: Memo<MethodId, Arc<Locals<'p>>>,
    callees: Memo<MethodId, Arc<[MethodId]>>,
    effects: Memo<MethodId, Arc<Effects>>,
    settled: Memo<FieldId, Option<Settled>>,
    is_set_before_read: Memo<FieldId, bool>,
}

/// No lock is held while a value is computed, as that may need other entries.
struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries().get(&key).cloned();
        known.unwrap_or_else(|| {
            let value = portent_smt::with_stack(compute);
            entries().insert(key, value.clone());
            value
        })
    }
}

impl<'p> Facts<'p> {
    pub fn new(program: &'p Program) -> Facts<'p> {
        Facts {
            program,
            index: OnceLock::new(),
            may_call_back_with_work: OnceLock::new(),
            callback_throws: OnceLock::new(),
            is_ever_caught: Memo::default(),
            by_name: OnceLock::new(),
            touched_classes: Memo::default(),
            locals: Memo::default(),
            callees: Memo::default(),
            effects: Memo::default(),
            settled: Memo::default(),
            is_set_before_read: Memo::default(),
        }
    }

    pub fn index(&self) -> &Index<'p> {
        self.index.get_or_init(|| Index::new(self))
    }

    fn locals(&self, method: MethodId) -> Arc<Locals<'p>> {
        self.locals.get(method, || Arc::new(Locals::new(self.program.body(method))))
    }

    /// The named method first, then its overrides if the call is virtual.
    pub fn targets(&self, call: &Call) -> Vec<MethodId> {
        let overrides = if call.is_virtual { self.program.overrides(call.method) } else { Vec::new() };
        [vec![call.method], overrides].concat()
    }

    /// The methods that this expression itself may run.
    pub fn invoked(&self, expr: &Expr) -> Vec<MethodId> {
        match &expr.kind {
            ExprKind::Call(call) => self.targets(call),
            ExprKind::New { constructor, .. } => vec![*constructor],
            ExprKind::External(external) if behaviour(external) != Behaviour::Invoke => self.overrides_of(external),
            ExprKind::Mpi(call) => self.operation_methods(call),
            _ => Vec::new(),
        }
    }

    /// The methods of a new object that code outside the workspace may call: `run`, `compare`.
    pub fn callbacks(&self, expr: &Expr) -> Vec<MethodId> {
        if let ExprKind::New { class, .. } = &expr.kind { self.callbacks_of(*class) } else { Vec::new() }
    }

    /// Whether a value of this type may be, or contain, code that a library could run.
    pub fn may_hold_code(&self, ty: &JavaType) -> bool {
        match ty {
            JavaType::Array(element) => self.may_hold_code(element),
            JavaType::External(class, args) => {
                portent_java::is_function_class(class) || args.iter().any(|arg| self.may_hold_code(arg))
            }
            JavaType::Class(class) => self
                .program
                .subclasses(*class)
                .into_iter()
                .chain([*class])
                .any(|class| !self.callbacks_of(class).is_empty()),
            _ => false,
        }
    }

    /// Whether a value of this type may be a list, or a view that can change one.
    pub fn may_hold_list(&self, ty: &JavaType) -> bool {
        library::may_hold_list(ty)
            || ty.as_class().is_some_and(|class| self.program.is_subtype(class, &JavaType::named("List")))
    }

    fn callbacks_of(&self, class: ClassId) -> Vec<MethodId> {
        let owners = self.ancestry(class).into_iter().map(|owner| self.program.class(owner));
        let is_active = |ty: &JavaType| matches!(ty, JavaType::External(name, _) if !matches!(&**name, "Object" | "Serializable" | "Cloneable" | "Enum" | "Record") && !name.ends_with("Exception"));
        if !owners.clone().flat_map(|owner| &owner.supertypes).any(is_active) {
            return Vec::new();
        }
        let is_thread = owners
            .clone()
            .flat_map(|owner| &owner.supertypes)
            .filter(|ty| is_active(ty))
            .all(|ty| ty.is_named("Thread") || ty.is_named("Runnable"));
        let may_be_called = |id: &MethodId| {
            let method = self.program.method(*id);
            let overrides =
                if is_thread { &*method.name == "run" } else { self.program.text(method.span).contains("public") };
            method.kind == MethodKind::Instance && overrides && self.program.body(*id).is_some()
        };
        owners.flat_map(|owner| owner.methods.iter().copied()).filter(may_be_called).collect()
    }

    /// The class and its supertypes in the workspace.
    pub fn ancestry(&self, class: ClassId) -> Vec<ClassId> {
        let (mut found, mut next) = (vec![class], 0);
        while let Some(class) = found.get(next).copied() {
            for parent in self.program.class(class).supertypes.iter().filter_map(JavaType::as_class) {
                found.extend((!found.contains(&parent)).then_some(parent));
            }
            next += 1;
        }
        found
    }

    pub fn callees(&self, method: MethodId) -> Arc<[MethodId]> {
        self.callees.get(method, || {
            let mut callees = Vec::new();
            if let Some(body) = self.program.body(method) {
                Part::Stmt(&body.block).walk(&mut |part| {
                    match part {
                        Part::Expr(expr) => callees.extend(self.invoked(expr).into_iter().chain(self.callbacks(expr))),
                        Part::Stmt(Stmt { kind: StmtKind::Loop(repeat), .. }) => {
                            callees.extend(repeat.each.iter().flat_map(|(_, items)| self.iteration_methods(&items.ty)));
                        }
                        Part::Stmt(_) => {}
                    }
                    true
                });
            }
            callees.into()
        })
    }

    /// The methods that `method` may call, at any depth, in an order that depends on the text alone.
    pub fn reachable(&self, method: MethodId) -> Vec<MethodId> {
        let (mut reached, mut seen, mut pending) = (Vec::new(), std::collections::HashSet::new(), vec![method]);
        while let Some(caller) = pending.pop() {
            let before = reached.len();
            reached.extend(self.callees(caller).iter().filter(|callee| seen.insert(**callee)));
            pending.extend(&reached[before..]);
        }
        reached
    }

    /// Whether a call must look into the body although there is a contract: the contract leaves the future open, or the body
    /// starts or ends MPI, which a future does not say.
    pub fn is_read_through(&self, method: MethodId) -> bool {
        let effects = || self.effects(method);
        self.program.contract(method).is_none_or(|contract| {
            effects().initialises
                || effects().finalizes
                || !has_future(contract) && (self.program.may_communicate(method) || effects().communicates)
        })
    }

    /// Whether a caller may read it through in spite of its contract, to see that what it gives is shared.
    pub fn may_be_opened(&self, method: MethodId) -> bool {
        self.program.body(method).is_some()
            && self.program.overrides(method).is_empty()
            && self.lambdas_for(method).is_empty()
            && self.effects(method).communicates
            && self.shared_sites(method).is_empty()
    }

    /// The assertions, assumptions and invariants in a body.
    pub fn body_clauses(&self, method: MethodId) -> Vec<&'p Clause> {
        let mut clauses = Vec::new();
        if let Some(body) = self.program.body(method) {
            Part::Stmt(&body.block).walk(&mut |part| {
                if let Part::Stmt(statement) = part {
                    clauses.extend(clauses_of(&statement.kind));
                }
                true
            });
        }
        clauses
    }
}

fn clauses_of(statement: &StmtKind) -> &[Clause] {
    match statement {
        StmtKind::Assert(clause) | StmtKind::Assume(clause) => std::slice::from_ref(clause),
        StmtKind::Loop(repeat) => &repeat.invariants,
        _ => &[],
    }
}

/// Whether a `finally` is the `close()` of a try-with-resources. One that is written is a block.
pub fn is_closing(finally: &Stmt) -> bool {
    matches!(finally.kind, StmtKind::Expr(_))
}

pub fn has_future(contract: &Contract) -> bool {
    names_future(&contract.requires)
}

pub fn names_future(clauses: &[Clause]) -> bool {
    clauses.iter().flat_map(|clause| &clause.conjuncts).any(|spec| matches!(spec, Spec::Future { .. }))
}

/// The fields that a clause names.
pub fn fields_of(clause: &Clause) -> Vec<FieldId> {
    let mut fields = Vec::new();
    let resources = clause.conjuncts.iter().filter_map(|spec| match spec {
        Spec::Perm { resource: Resource::Field(own) | Resource::Elements(own), .. } => Some(own),
        _ => None,
    });
    for meaning in clause.bindings.iter().map(|(_, meaning)| meaning).chain(resources) {
        Part::Expr(meaning).for_each_expr(|expr| {
            if let ExprKind::Field(_, field) = expr.kind {
                fields.push(field);
            }
        });
    }
    fields
}
