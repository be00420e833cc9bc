//! What code may do, by itself and through everything that it runs.

use std::sync::{Mutex, OnceLock, PoisonError};

use portent_futures::{ActionKind, BinaryOp, Library};
use portent_mpi::MpiOp;
use rustc_hash::FxHashMap;

use super::calls::{Callee, Summary};
use super::{Program, Unit};
use crate::syntax::Kind;
use crate::{Agreement, ClassKind, Expr, ExprKind, External, JavaType, MethodId, MpiCall, Part, StmtKind, Waits, jdk};

macro_rules! effects {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Each is true if some run of the code may do so.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct Effects {
            $($(#[$doc])* pub $name: bool,)*
        }

        impl std::ops::BitOrAssign for Effects {
            fn bitor_assign(&mut self, other: Effects) {
                $(self.$name |= other.$name;)*
            }
        }
    };
}

effects! {
    /// See [`MpiOp::communicates`].
    communicates,
    /// It communicates otherwise than by a `Finalize` in a method that ends with `System.exit`.
    communicates_and_goes_on,
    /// See [`MpiOp::exchanges`].
    exchanges,
    initialises,
    finalizes,
    makes_requests,
    /// It calls `Abort`, or `Object.wait` on a request, which throws.
    aborts,
    uses_mpi,
    /// It makes an MPI call whose arguments can be wrong.
    has_mpi_checks,
    spells_mpj,
    spells_open_mpi,
    is_unreadable,
    /// It uses a class whose source is missing, and which may communicate.
    lacks_source,
    /// It calls a library other than the JDK, or uses reflection.
    calls_foreign_code,
    /// It runs a function that it was handed, which could be any lambda.
    calls_back,
    assigns_fields,
    /// It assigns an element of an array, or has a library change an object.
    changes_contents,
    /// It changes a `StringBuilder` or the like, perhaps only one of its own.
    changes_text,
    /// Ranks that run it on equal values may get different results.
    ranks_differ,
    /// It makes a call on whose result ranks are only assumed to agree.
    ranks_may_differ,
    /// It waits for another thread, however long that takes.
    waits,
    /// It has a loop that does not plainly count up to a bound.
    may_not_end,
    /// It calls `System.exit`.
    exits,
    has_throw,
    /// It divides, or indexes an array, which raises an exception for some values.
    operator_may_fail,
    /// It makes a call of a library that raises an exception for some inputs.
    library_may_fail,
    /// It has an `assert` clause.
    asserts,
}

#[derive(Default)]
pub(super) struct Cache {
    effects: Mutex<FxHashMap<Callee, Effects>>,
    any_callback_communicates: OnceLock<bool>,
}

impl Effects {
    /// Without the calls that only end the job.
    pub fn without_endings(self) -> Effects {
        Effects { communicates: self.communicates_and_goes_on, aborts: false, ..self }
    }

    /// Whether it does something that only following it step by step can show the other ranks.
    fn concerns_others(self) -> bool {
        self.communicates || self.aborts || self.is_unreadable || self.lacks_source
    }
}

impl Program {
    /// Through calls, overrides, lambdas and initialisers.
    pub fn effects(&self, method: MethodId) -> Effects {
        self.propagate(Callee::Exactly(method))
    }

    /// Of the method's own text.
    pub fn own_effects(&self, method: MethodId) -> Effects {
        self.summary(method).effects
    }

    /// As [`Program::effects`], for a part of the method.
    pub fn effects_in(&self, method: MethodId, code: Part<'_>) -> Effects {
        let summary = self.summarise(self.method(method).class, code);
        let mut effects = summary.effects;
        successors(&summary).for_each(|callee| effects |= self.propagate(callee));
        effects
    }

    /// Whether it can reach a call that communicates or aborts, unsupported code or a missing class.
    pub fn may_communicate(&self, method: MethodId) -> bool {
        self.code_may_communicate(self.effects(method))
    }

    /// As [`Program::may_communicate`], for any code with these effects.
    pub fn code_may_communicate(&self, effects: Effects) -> bool {
        effects.concerns_others() || (effects.calls_back && self.any_callback_communicates())
    }

    /// Whether the method has no `return`, and its last statement calls `System.exit`, or a method of which this holds.
    pub fn ends_with_exit(&self, method: MethodId) -> bool {
        let last_call = |method: MethodId| {
            let block = &self.plain_body(method)?.block;
            let returns = |part: Part| matches!(part, Part::Stmt(own) if matches!(own.kind, StmtKind::Return(_)));
            let mut last = Some(block).filter(|own| !Part::Stmt(own).any(returns))?;
            while let StmtKind::Block(statements) = &last.kind {
                last = statements.last()?;
            }
            if let StmtKind::Expr(call) = &last.kind { Some(&call.kind) } else { None }
        };
        let callee =
            |&own: &MethodId| if let ExprKind::Call(call) = last_call(own)? { Some(call.method) } else { None };
        let exits = |own| matches!(last_call(own), Some(ExprKind::External(call)) if call.behaviour.exits);
        portent_futures::reachable([method], callee).any(exits)
    }

    /// By the spelling of the calls that it reaches; MPJ Express where nothing tells.
    pub fn library(&self, method: MethodId) -> Library {
        let neighbours = || self.method_outline(method).0.method_ids().map(|other| self.effects(other));
        let mut nearest = [self.own_effects(method), self.effects(method)].into_iter().chain(neighbours());
        match nearest.find(|effects| effects.spells_mpj || effects.spells_open_mpi) {
            Some(effects) if !effects.spells_mpj => Library::OpenMpi,
            _ => Library::Mpj,
        }
    }

    /// Of one node, without its children and callees.
    pub fn direct_effects(&self, part: Part<'_>) -> Effects {
        let mut own = Effects::default();
        match part {
            Part::Stmt(statement) => match &statement.kind {
                StmtKind::Unsupported(_) => own.is_unreadable = true,
                StmtKind::Throw(_) => own.has_throw = true,
                StmtKind::Assert(_) => own.asserts = true,
                StmtKind::Loop(repeat) => own.may_not_end = !repeat.is_counted(),
                _ => {}
            },
            Part::Expr(expr) => match &expr.kind {
                ExprKind::Unsupported(_) => own.is_unreadable = true,
                ExprKind::MpiConstant(_) => own.uses_mpi = true,
                ExprKind::Mpi(call) => return of_mpi(call),
                ExprKind::External(call) => return self.of_library(call),
                ExprKind::Call(call) => {
                    let class = self.class(self.method(call.method).class);
                    own.calls_back = self.is_abstract(call.method) && class.kind == ClassKind::Interface;
                }
                // An array that holds one value for a message is taken to have it.
                ExprKind::Element(_, index) => own.operator_may_fail = !matches!(index.kind, ExprKind::Int(0)),
                ExprKind::Binary(op, _, right) => own.operator_may_fail = may_divide_by_zero(*op, right),
                ExprKind::Assign { target, op, value, .. } => {
                    own.operator_may_fail = op.is_some_and(|op| may_divide_by_zero(op, value));
                    own.assigns_fields = matches!(target.kind, ExprKind::Field(..));
                    own.changes_contents = matches!(target.kind, ExprKind::Element(..) | ExprKind::External(_));
                }
                _ => {}
            },
        }
        own
    }

    fn of_library(&self, call: &External) -> Effects {
        let is_function = |value: &Expr| match &value.ty {
            _ if matches!(value.kind, ExprKind::Lambda(_)) => false,
            JavaType::External(name, _) => jdk::is_function_class(name),
            // The callbacks of any other class are among the call's callees.
            JavaType::Class(own) => self.class(*own).kind == ClassKind::Interface && !self.callbacks(*own).is_empty(),
            _ => false,
        };
        let behaviour = call.behaviour;
        let runs_unknown = call.class.is_empty() && jdk::may_invoke(&call.member);
        // Output changes nothing that the program reads back, and text that is built in a local is part of a result.
        let is_scratch = |own: &Expr| match own.ty.is_text_builder() {
            true => !matches!(own.kind, ExprKind::Field(..)),
            false => behaviour.prints && !behaviour.keeps,
        };
        Effects {
            lacks_source: call.is_missing,
            calls_foreign_code: behaviour.is_foreign || behaviour.reflects,
            calls_back: call.args.is_some() && (runs_unknown || call.operands().any(|(own, _)| is_function(own))),
            changes_contents: call.operands().any(|(operand, is_changed)| is_changed && !is_scratch(operand)),
            changes_text: call.operands().any(|(operand, is_changed)| is_changed && operand.ty.is_text_builder()),
            ranks_differ: behaviour.agreement == Agreement::Never,
            ranks_may_differ: behaviour.agreement == Agreement::Assumed,
            waits: behaviour.waits == Waits::Indefinitely,
            exits: behaviour.exits,
            library_may_fail: call.args.is_some() && !behaviour.never_fails && !behaviour.prints,
            ..Effects::default()
        }
    }

    /// Finds all that is reached and not yet known, and then passes effects up from callees to callers.
    fn propagate(&self, start: Callee) -> Effects {
        // The lock is not held while methods are read, which for a large library would hold up every other job.
        let lock = || self.effects.effects.lock().unwrap_or_else(PoisonError::into_inner);
        let known = |callee: Callee| lock().get(&callee).copied();
        if let Some(effects) = known(start) {
            return effects;
        }
        let mut reached: FxHashMap<Callee, (Effects, Vec<Callee>)> = FxHashMap::default();
        let mut pending = vec![(start, None)];
        while let Some((callee, caller)) = pending.pop() {
            let (_, callers) = reached.entry(callee).or_insert_with(|| {
                let effects = known(callee).unwrap_or_else(|| {
                    let Callee::Exactly(method) = callee else {
                        let targets = self.methods_of(callee).into_iter();
                        pending.extend(targets.map(|next| (Callee::Exactly(next), Some(callee))));
                        return Effects::default();
                    };
                    pending.extend(successors(self.summary(method)).map(|next| (next, Some(callee))));
                    self.own_effects(method)
                });
                (effects, Vec::new())
            });
            callers.extend(caller);
        }
        let mut changed: Vec<_> = reached.iter().map(|(&callee, (effects, _))| (callee, *effects)).collect();
        let mut known = lock();
        known.extend(changed.iter().copied());
        while let Some((callee, effects)) = changed.pop() {
            for &caller in &reached[&callee].1 {
                let own = known.entry(caller).or_default();
                let before = *own;
                *own |= effects;
                changed.extend((*own != before).then_some((caller, *own)));
            }
        }
        known[&start]
    }

    fn any_callback_communicates(&self) -> bool {
        let lambda_communicates = |method: MethodId| {
            let is_it = |own: &Expr| {
                matches!(own.kind, ExprKind::Lambda(_))
                    && self.effects_in(method, Part::Expr(own)).without_endings().concerns_others()
            };
            self.plain_body(method).is_some_and(|body| Part::Stmt(&body.block).any_expr(is_it))
        };
        let has_callback = |unit: &Unit| {
            let mut nodes = unit.file.syntax.root().descendants();
            let mut callbacks = unit.class_ids().flat_map(|class| self.callbacks(class));
            callbacks.any(|method| self.effects(method).without_endings().concerns_others())
                || (nodes.any(|node| matches!(node.kind(), Kind::Lambda | Kind::MethodReference))
                    && unit.method_ids().any(lambda_communicates))
        };
        *self.effects.any_callback_communicates.get_or_init(|| self.units.iter().any(|unit| has_callback(unit)))
    }
}

fn successors(summary: &Summary) -> impl Iterator<Item = Callee> + '_ {
    summary.callees.iter().copied().chain(summary.initialisers.iter().copied().map(Callee::Exactly))
}

fn of_mpi(call: &MpiCall) -> Effects {
    Effects {
        communicates: call.op.communicates(),
        communicates_and_goes_on: call.op.communicates(),
        exchanges: call.op.exchanges(),
        initialises: call.op == MpiOp::Init,
        finalizes: call.op == MpiOp::Action(ActionKind::Finalize),
        makes_requests: matches!(call.op, MpiOp::Action(kind) if kind.makes_request()),
        aborts: matches!(call.op, MpiOp::Action(ActionKind::Abort) | MpiOp::ObjectWait),
        uses_mpi: true,
        has_mpi_checks: !matches!(call.op, MpiOp::Rank | MpiOp::Size | MpiOp::Local),
        spells_mpj: call.library == Some(Library::Mpj),
        spells_open_mpi: call.library == Some(Library::OpenMpi),
        changes_contents: !matches!(call.op, MpiOp::Rank | MpiOp::Size),
        ranks_differ: true,
        ..Effects::default()
    }
}

fn may_divide_by_zero(op: BinaryOp, divisor: &Expr) -> bool {
    matches!(op, BinaryOp::Divide | BinaryOp::Remainder)
        && !divisor.ty.is_floating()
        && !matches!(divisor.kind, ExprKind::Int(1..))
}
