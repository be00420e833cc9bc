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

use portent_java::{Clause, FieldId, JavaType, MethodId, Part, Program, Resource, Spec, Stmt, StmtKind};

pub use self::effects::{Access, Effects, Root, Target};
use self::index::Index;
use self::locals::Locals;
pub use self::settled::{Known, Settled};
use crate::library;

pub struct Facts<'p> {
    pub program: &'p Program,
    index: OnceLock<Index<'p>>,
    callback_effects: OnceLock<Effects>,
    is_ever_caught: Memo<JavaType, bool>,
    locals: Memo<MethodId, Arc<Locals<'p>>>,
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
        let (index, callback_effects, is_ever_caught, locals, effects, settled, is_set_before_read) =
            Default::default();
        Facts { program, index, callback_effects, is_ever_caught, locals, effects, settled, is_set_before_read }
    }

    pub fn index(&self) -> &Index<'p> {
        self.index.get_or_init(|| Index::new(self))
    }

    fn locals(&self, method: MethodId) -> Arc<Locals<'p>> {
        self.locals.get(method, || Arc::new(Locals::new(self.program.body(method))))
    }

    /// Whether a value of this type may be, or contain, code that a library could run.
    pub fn may_hold_code(&self, ty: &JavaType) -> bool {
        match ty {
            JavaType::Array(element) => self.may_hold_code(element),
            JavaType::External(class, args) => {
                portent_java::is_function_class(class) || args.iter().any(|arg| self.may_hold_code(arg))
            }
            JavaType::Class(class) => {
                self.program.subclasses(*class).into_iter().any(|own| !self.program.callbacks(own).is_empty())
            }
            _ => false,
        }
    }

    /// Whether a value of this type may be a list, or a view that can change one.
    pub fn may_hold_list(&self, ty: &JavaType) -> bool {
        library::may_hold_list(ty)
            || ty.as_class().is_some_and(|class| self.program.is_subtype(class, &JavaType::named("List")))
    }

    /// Whether a call must look into the body although there is a contract: the contract leaves the future open, or the body
    /// starts or ends MPI, which a future does not say.
    pub fn is_read_through(&self, method: MethodId) -> bool {
        let effects = || self.effects(method);
        self.program.contract(method).is_none_or(|contract| {
            effects().initialises
                || effects().finalizes
                || !contract.has_future() && (self.program.may_communicate(method) || effects().communicates)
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

/// The fields that a clause names.
pub fn fields_of(clause: &Clause) -> Vec<FieldId> {
    let resources = clause.conjuncts.iter().filter_map(|spec| match spec {
        Spec::Perm { resource: Resource::Field(own) | Resource::Elements(own), .. } => Some(own),
        _ => None,
    });
    let meanings = clause.bindings.iter().map(|(_, meaning)| meaning).chain(resources);
    meanings.flat_map(|meaning| Part::Expr(meaning).fields()).collect()
}
