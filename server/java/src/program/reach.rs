//! What a method can come to do, through everything that it calls.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use portent_futures::Library;

use super::{Program, Unit};
use crate::syntax::Kind;
use crate::{ClassId, ClassKind, Expr, ExprKind, External, JavaType, MethodId, MethodKind, MpiOp, Part, StmtKind, jdk};

/// A set of the facts below.
type Facts = u8;
const COMMUNICATES: Facts = 1;
const USES_MPI: Facts = 1 << 1;
const SPELLS_MPJ: Facts = 1 << 2;
const SPELLS_OPEN_MPI: Facts = 1 << 3;
/// It runs a function that it was handed, which could be any lambda.
const CALLS_BACK: Facts = 1 << 4;
const UNREADABLE: Facts = 1 << 5;

#[derive(Default)]
pub(super) struct Reach {
    facts: Mutex<HashMap<MethodId, Facts>>,
    any_callback_communicates: OnceLock<bool>,
}

/// What one piece of code does by itself.
#[derive(Default)]
pub(super) struct Summary {
    facts: Facts,
    callees: Vec<MethodId>,
    virtual_callees: Vec<MethodId>,
}

impl Program {
    /// Whether it can reach an MPI action, `Init`, an unmodelled call, unsupported code or a missing class: through
    /// calls, overrides, lambdas and initialisers. `Rank` and `Size` do not count.
    pub fn may_communicate(&self, method: MethodId) -> bool {
        let facts = self.facts(method);
        facts & COMMUNICATES != 0 || (facts & CALLS_BACK != 0 && self.any_callback_communicates())
    }

    /// By the spelling of the calls that it reaches; MPJ Express where nothing tells.
    pub fn library(&self, method: MethodId) -> Library {
        let neighbours = || self.method_outline(method).0.method_ids().map(|other| self.facts(other));
        let mut spellings = [self.summary(method).facts, self.facts(method)].into_iter().chain(neighbours());
        match spellings.find(|facts| facts & (SPELLS_MPJ | SPELLS_OPEN_MPI) != 0) {
            Some(facts) if facts & SPELLS_MPJ == 0 => Library::OpenMpi,
            _ => Library::Mpj,
        }
    }

    /// Code that cannot be read might, and so might a missing class that a file with MPI in it uses.
    pub(super) fn may_use_mpi(&self, method: MethodId) -> bool {
        let facts = self.facts(method);
        facts & (USES_MPI | UNREADABLE) != 0
            || (facts & COMMUNICATES != 0 && self.method_outline(method).0.file.mentions_mpi())
    }

    fn facts(&self, method: MethodId) -> Facts {
        let known = || self.reach.facts.lock().unwrap_or_else(PoisonError::into_inner);
        let mut facts: HashMap<MethodId, Facts> = HashMap::new();
        let mut callers: HashMap<MethodId, Vec<MethodId>> = HashMap::new();
        let mut pending = vec![method];
        while let Some(current) = pending.pop() {
            if facts.contains_key(&current) {
                continue;
            }
            let settled = known().get(&current).copied();
            facts.insert(current, settled.unwrap_or_else(|| self.summary(current).facts));
            for callee in settled.is_none().then(|| self.callees(self.summary(current))).into_iter().flatten() {
                callers.entry(callee).or_default().push(current);
                pending.push(callee);
            }
        }
        pending.extend(facts.keys());
        while let Some(callee) = pending.pop() {
            for &caller in callers.get(&callee).into_iter().flatten() {
                let joined = facts[&caller] | facts[&callee];
                if facts.insert(caller, joined) != Some(joined) {
                    pending.push(caller);
                }
            }
        }
        known().extend(&facts);
        facts[&method]
    }

    fn callees(&self, summary: &Summary) -> Vec<MethodId> {
        let overrides = summary.virtual_callees.iter().flat_map(|&callee| self.overrides(callee));
        summary.callees.iter().copied().chain(overrides).collect()
    }

    fn any_callback_communicates(&self) -> bool {
        let lambda_communicates = |method: MethodId| {
            let mut found = false;
            if let Some(body) = self.plain_body(method) {
                Part::Stmt(&body.block).for_each_expr(|expression| {
                    if !found && matches!(expression.kind, ExprKind::Lambda(_)) {
                        let summary = self.summarise(self.method(method).class, Part::Expr(expression));
                        let callees = self.callees(&summary).into_iter().map(|callee| self.facts(callee));
                        found = callees.chain([summary.facts]).any(|facts| facts & COMMUNICATES != 0);
                    }
                });
            }
            found
        };
        let has_callback = |unit: &Unit| {
            let classes = (0..unit.classes.len()).map(|index| unit.class_id(index));
            let mut nodes = unit.file.syntax.root().descendants();
            classes.flat_map(|class| self.callbacks(class)).any(|method| self.facts(method) & COMMUNICATES != 0)
                || (nodes.any(|node| matches!(node.kind(), Kind::Lambda | Kind::MethodReference))
                    && unit.method_ids().any(lambda_communicates))
        };
        *self.reach.any_callback_communicates.get_or_init(|| self.units.iter().any(|unit| has_callback(unit)))
    }

    /// The methods of an object that code outside the workspace may call, as a thread calls `run`.
    fn callbacks(&self, class: ClassId) -> Vec<MethodId> {
        let is_inert = |ty: &JavaType| ["Enum", "Serializable", "Cloneable"].iter().any(|name| ty.is_named(name));
        if self.outside_supertypes(class).all(is_inert) {
            return Vec::new();
        }
        let methods = self.lineage(class).iter().flat_map(|&owner| self.class(owner).methods.iter().copied());
        methods.filter(|&method| self.method(method).kind == MethodKind::Instance && !self.is_private(method)).collect()
    }

    fn summary(&self, id: MethodId) -> &Summary {
        self.method_cache(id).summary.get_or_init(|| {
            let method = self.method(id);
            let summarise = |body: &crate::Body| self.summarise(method.class, Part::Stmt(&body.block));
            let mut summary = self.plain_body(id).map(summarise).unwrap_or_default();
            if &*method.name == "main" {
                summary.callees.extend(self.static_initialisers(method.class));
            }
            Box::new(summary)
        })
    }

    fn summarise(&self, own_class: ClassId, code: Part<'_>) -> Summary {
        let mut summary = Summary::default();
        let mut touched = Vec::new();
        code.walk(&mut |part| {
            match part {
                Part::Expr(expression) => touched.extend(self.note(expression, &mut summary)),
                Part::Stmt(statement) if matches!(statement.kind, StmtKind::Unsupported(_)) => {
                    summary.facts |= COMMUNICATES | UNREADABLE;
                }
                Part::Stmt(_) => {}
            }
            true
        });
        touched.sort();
        touched.dedup();
        touched.retain(|class| !self.lineage(own_class).contains(class));
        summary.callees.extend(touched.into_iter().flat_map(|class| self.static_initialisers(class)));
        for list in [&mut summary.callees, &mut summary.virtual_callees] {
            list.sort();
            list.dedup();
        }
        summary
    }

    /// Returns the class that the expression may initialise.
    fn note(&self, expression: &Expr, summary: &mut Summary) -> Option<ClassId> {
        match &expression.kind {
            ExprKind::Unsupported(_) => summary.facts |= COMMUNICATES | UNREADABLE,
            ExprKind::MpiConstant(_) => summary.facts |= USES_MPI,
            ExprKind::Mpi(call) => {
                let acts = matches!(
                    call.op,
                    MpiOp::Action(_)
                        | MpiOp::Init
                        | MpiOp::Unmodelled
                        | MpiOp::CartCreate
                        | MpiOp::CartSub
                        | MpiOp::ObjectWait
                );
                summary.facts |= USES_MPI | if acts { COMMUNICATES } else { 0 };
                summary.facts |= match call.library {
                    Some(Library::Mpj) => SPELLS_MPJ,
                    Some(Library::OpenMpi) => SPELLS_OPEN_MPI,
                    _ => 0,
                };
            }
            ExprKind::External(external) if external.is_missing => summary.facts |= COMMUNICATES,
            ExprKind::External(external) if self.may_call_back(external) => summary.facts |= CALLS_BACK,
            ExprKind::Field(None, field) if self.field(*field).constant.is_none() => {
                return Some(self.field(*field).class);
            }
            ExprKind::New { class, constructor, .. } => {
                summary.callees.push(*constructor);
                summary.callees.extend(self.callbacks(*class));
                return Some(*class);
            }
            ExprKind::Call(call) => {
                let class = self.method(call.method).class;
                summary.callees.push(call.method);
                summary.virtual_callees.extend(call.is_virtual.then_some(call.method));
                if self.is_abstract(call.method) && self.class(class).kind == ClassKind::Interface {
                    summary.facts |= CALLS_BACK;
                }
                return call.receiver.is_none().then_some(class);
            }
            _ => {}
        }
        None
    }

    fn may_call_back(&self, external: &External) -> bool {
        let is_function = |value: &Expr| match &value.ty {
            _ if matches!(value.kind, ExprKind::Lambda(_)) => false,
            JavaType::External(name, _) => jdk::signature(name, "()", 0).is_some(),
            JavaType::Class(class) => !self.callbacks(*class).is_empty(),
            _ => false,
        };
        let runs_unknown = external.class.is_empty()
            && ["run", "call", "accept", "apply", "get", "test", "start", "join"].contains(&&*external.member);
        external.args.as_ref().is_some_and(|args| runs_unknown || external.receiver.iter().chain(args).any(is_function))
    }

    fn static_initialisers(&self, class: ClassId) -> impl Iterator<Item = MethodId> + '_ {
        self.lineage(class).iter().filter_map(|&class| self.class(class).static_initialiser)
    }
}
