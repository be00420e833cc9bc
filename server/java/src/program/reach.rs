//! What a method can come to do, through everything that it calls.

use std::sync::{Mutex, OnceLock, PoisonError};

use portent_futures::Library;
use portent_mpi::MpiOp;
use rustc_hash::FxHashMap;

use super::{Program, Unit};
use crate::syntax::Kind;
use crate::{ClassId, ClassKind, Expr, ExprKind, External, JavaType, MethodId, Part, StmtKind, jdk};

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
    facts: Mutex<FxHashMap<Callee, Facts>>,
    any_callback_communicates: OnceLock<bool>,
}

/// What one piece of code does by itself.
#[derive(Default)]
pub(super) struct Summary {
    facts: Facts,
    callees: Vec<Callee>,
}

/// A virtual call is a node of the call graph, so that many callers and many overrides do not multiply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Callee {
    Exactly(MethodId),
    OrOverride(MethodId),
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
        self.facts_of(Callee::Exactly(method))
    }

    /// Finds all that is reached and not yet known, and then passes facts up from callees to callers.
    fn facts_of(&self, start: Callee) -> Facts {
        let mut known = self.reach.facts.lock().unwrap_or_else(PoisonError::into_inner);
        let mut reached: FxHashMap<Callee, (Facts, Vec<Callee>)> = FxHashMap::default();
        let mut pending = vec![(start, None)];
        while let Some((callee, caller)) = pending.pop() {
            let (_, callers) = reached.entry(callee).or_insert_with(|| {
                let facts = known.get(&callee).copied().unwrap_or_else(|| {
                    let (facts, next) = self.step(callee);
                    pending.extend(next.into_iter().map(|next| (next, Some(callee))));
                    facts
                });
                (facts, Vec::new())
            });
            callers.extend(caller);
        }
        let mut changed: Vec<(Callee, Facts)> = reached.iter().map(|(&callee, (facts, _))| (callee, *facts)).collect();
        known.extend(changed.iter().copied());
        while let Some((callee, facts)) = changed.pop() {
            for &caller in &reached[&callee].1 {
                let own = known.entry(caller).or_default();
                if *own | facts != *own {
                    *own |= facts;
                    changed.push((caller, *own));
                }
            }
        }
        known[&start]
    }

    fn step(&self, callee: Callee) -> (Facts, Vec<Callee>) {
        match callee {
            Callee::Exactly(method) => (self.summary(method).facts, self.summary(method).callees.clone()),
            Callee::OrOverride(method) => {
                (0, self.overrides(method).into_iter().chain([method]).map(Callee::Exactly).collect())
            }
        }
    }

    fn any_callback_communicates(&self) -> bool {
        let lambda_communicates = |method: MethodId| {
            let mut found = false;
            if let Some(body) = self.plain_body(method) {
                Part::Stmt(&body.block).for_each_expr(|expression| {
                    if !found && matches!(expression.kind, ExprKind::Lambda(_)) {
                        let summary = self.summarise(self.method(method).class, Part::Expr(expression));
                        let callees = summary.callees.iter().map(|&callee| self.facts_of(callee));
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
        summary.callees.sort();
        summary.callees.dedup();
        summary
    }

    /// Returns the class that the expression may initialise.
    fn note(&self, expression: &Expr, summary: &mut Summary) -> Option<ClassId> {
        match &expression.kind {
            ExprKind::Unsupported(_) => summary.facts |= COMMUNICATES | UNREADABLE,
            ExprKind::MpiConstant(_) => summary.facts |= USES_MPI,
            ExprKind::Mpi(call) => {
                let acts = call.op.makes_topology()
                    || matches!(call.op, MpiOp::Action(_) | MpiOp::Init | MpiOp::Unmodelled | MpiOp::ObjectWait);
                summary.facts |= USES_MPI | if acts { COMMUNICATES } else { 0 };
                summary.facts |= match call.library {
                    Some(Library::Mpj) => SPELLS_MPJ,
                    Some(Library::OpenMpi) => SPELLS_OPEN_MPI,
                    _ => 0,
                };
            }
            ExprKind::External(external) if external.is_missing => summary.facts |= COMMUNICATES,
            ExprKind::External(external) => {
                summary.facts |= if self.may_call_back(external) { CALLS_BACK } else { 0 };
                summary.callees.extend(self.implicit_callees(external).into_iter().map(Callee::Exactly));
            }
            ExprKind::Field(None, field) if self.field(*field).constant.is_none() => {
                return Some(self.field(*field).class);
            }
            ExprKind::New { class, constructor, .. } => {
                summary.callees.extend(self.callbacks(*class).into_iter().chain([*constructor]).map(Callee::Exactly));
                return Some(*class);
            }
            ExprKind::Call(call) => {
                let class = self.method(call.method).class;
                summary.callees.push(if call.is_virtual { Callee::OrOverride } else { Callee::Exactly }(call.method));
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

    fn static_initialisers(&self, class: ClassId) -> impl Iterator<Item = Callee> + '_ {
        self.lineage(class).iter().filter_map(|&class| self.class(class).static_initialiser).map(Callee::Exactly)
    }
}
