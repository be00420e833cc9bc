//! What is left after slicing: process terms whose routines have not yet been given names and full parameter lists.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use portent_futures::{Action, Callers, Expr, Name, Process, Report, Span};

use crate::algebra::for_each_symbol;
use crate::graph::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RoutineId(pub usize);

/// Steps in sequence. Slicing goes backwards, so they are added at the front.
#[derive(Clone, Default)]
pub(crate) struct Flow {
    pub steps: VecDeque<Step>,
}

#[derive(Clone)]
pub(crate) struct Step {
    pub kind: StepKind,
    pub span: Span,
    pub callers: Callers,
    /// It only looks for a fault, so it is not worth a choice on untracked data.
    pub is_optional: bool,
}

#[derive(Clone)]
pub(crate) enum StepKind {
    Action(Action),
    /// Binds the symbol for the rest of the flow.
    Guess(Symbol, Option<(Expr, Expr)>),
    Branch(Expr, Rc<[Flow]>),
    Parallel(Rc<[Flow]>),
    Call(Call),
    /// Calls with one more argument: a frame that says to resume this routine, and holds what that needs.
    Push(Call, RoutineId),
    /// Calls a routine with what a frame holds for it.
    Resume(Call, Symbol),
    Report(Report),
    Declared(Process),
    Unknown(String),
    Stop,
    Tau,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Call {
    pub routine: RoutineId,
    pub args: Vec<Expr>,
}

/// Its body may also use any symbol that is defined wherever it is called.
pub(crate) struct Routine {
    /// The user's method that it is a part of, and what it is of that method.
    pub method: Name,
    pub role: Role,
    pub parameters: Vec<Symbol>,
    pub body: Flow,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// With its counter.
    Loop(Option<Symbol>),
    Recursion,
    Rest,
    Resumption,
}

impl Flow {
    pub fn of(kind: StepKind, span: Span) -> Flow {
        Flow { steps: [Step { kind, span, callers: None, is_optional: false }].into() }
    }

    pub fn calling(call: Option<Call>) -> Flow {
        call.map_or_else(Flow::default, |call| Flow::of(StepKind::Call(call), Span::NONE))
    }

    /// With this place for the steps that have none. A trace shows it where a call's arguments need a guess.
    pub fn at(mut self, span: Span) -> Flow {
        self.steps.iter_mut().filter(|step| step.span.is_none()).for_each(|step| step.span = span);
        self
    }

    pub fn prepend(&mut self, kind: StepKind, span: Span) {
        self.steps.push_front(Step { kind, span, callers: None, is_optional: false });
    }

    /// With these callers for its first step.
    pub fn called_from(mut self, callers: &Callers) -> Flow {
        self.steps.front_mut().into_iter().for_each(|step| step.callers.clone_from(callers));
        self
    }

    /// `self`, and then `rest`.
    pub fn then(self, mut rest: Flow) -> Flow {
        self.steps.into_iter().rev().for_each(|step| rest.steps.push_front(step));
        rest
    }

    pub fn last(&self) -> Option<&StepKind> {
        self.steps.back().map(|step| &step.kind)
    }

    pub fn last_call(&self) -> Option<&Call> {
        if let Some(StepKind::Call(call)) = self.last() { Some(call) } else { None }
    }

    /// Visits every step at any depth, without following calls.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a StepKind)) {
        for step in &self.steps {
            visit(&step.kind);
            if let StepKind::Branch(_, sides) | StepKind::Parallel(sides) = &step.kind {
                sides.iter().for_each(|side| side.walk(visit));
            }
        }
    }
}

impl StepKind {
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            StepKind::Action(action) => action.values().collect(),
            StepKind::Guess(_, Some((low, high))) => vec![low, high],
            StepKind::Branch(condition, _) => vec![condition],
            StepKind::Call(call) | StepKind::Push(call, _) | StepKind::Resume(call, _) => call.args.iter().collect(),
            StepKind::Report(report) => report.values.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn binders(&self) -> Vec<Symbol> {
        match self {
            StepKind::Action(action) => {
                action.binders().filter_map(|(_, binder)| Symbol::named(&binder.name)).collect()
            }
            StepKind::Guess(symbol, _) => vec![*symbol],
            _ => Vec::new(),
        }
    }

    /// The routines whose outer symbols must be at hand here.
    pub fn callees(&self) -> Vec<RoutineId> {
        match self {
            StepKind::Call(call) => vec![call.routine],
            StepKind::Push(call, resumption) => vec![call.routine, *resumption],
            _ => Vec::new(),
        }
    }

    pub fn add_uses(&self, uses: &mut BTreeSet<Symbol>) {
        self.exprs().into_iter().for_each(|expr| for_each_symbol(expr, |symbol| uses.extend([symbol])));
        match self {
            StepKind::Resume(_, frame) => uses.extend([*frame]),
            StepKind::Declared(future) => {
                uses.extend(future.free_variables().iter().filter_map(|name| Symbol::named(name)))
            }
            _ => {}
        }
    }
}
