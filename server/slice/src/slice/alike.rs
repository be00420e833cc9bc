//! Whether two flows communicate alike, whatever their binders and loops are called.

use std::collections::HashMap;
use std::mem::discriminant;

use portent_futures::{Arg, Expr};

use crate::flow::{Call, Flow, Routine, RoutineId, StepKind};
use crate::graph::Symbol;
use crate::thresholds::MOST_COMPARED_STEPS;

/// Routines from `first_inner` on belong to one of the flows, and are compared by their bodies.
pub(super) fn are_alike(routines: &[Routine], first_inner: Option<RoutineId>, one: &Flow, other: &Flow) -> bool {
    let (symbols, pairs) = Default::default();
    Comparison { routines, first_inner, symbols, pairs, steps_left: MOST_COMPARED_STEPS.get() }.flows(one, other)
}

struct Comparison<'a> {
    routines: &'a [Routine],
    first_inner: Option<RoutineId>,
    /// What the symbols and routines of the second flow are called in the first.
    symbols: HashMap<Symbol, Symbol>,
    pairs: HashMap<RoutineId, RoutineId>,
    steps_left: usize,
}

impl Comparison<'_> {
    fn flows(&mut self, one: &Flow, other: &Flow) -> bool {
        one.steps.len() == other.steps.len()
            && one.steps.iter().zip(&other.steps).all(|(one, other)| self.steps(&one.kind, &other.kind))
    }

    fn steps(&mut self, one: &StepKind, other: &StepKind) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        let (own, others) = (one.exprs(), other.exprs());
        if self.steps_left == 0
            || own.len() != others.len()
            || !own.iter().zip(others).all(|(own, other)| self.exprs(own, other))
        {
            return false;
        }
        self.symbols.extend(other.binders().into_iter().zip(one.binders()));
        match (one, other) {
            (StepKind::Action(one), StepKind::Action(other)) => {
                let shape = |(slot, arg): &(_, Arg)| (*slot, discriminant(arg));
                one.kind == other.kind && one.args.iter().map(shape).eq(other.args.iter().map(shape))
            }
            (StepKind::Branch(_, own), StepKind::Branch(_, others)) => {
                own.iter().zip(others.iter()).all(|(own, other)| self.flows(own, other))
            }
            (StepKind::Call(one), StepKind::Call(other)) => self.calls(one, other),
            (StepKind::Report(one), StepKind::Report(other)) => (one.code, one.fatal) == (other.code, other.fatal),
            (StepKind::Declared(one), StepKind::Declared(other)) => one == other,
            (StepKind::Stop, StepKind::Stop) | (StepKind::Tau, StepKind::Tau) => true,
            // Two guesses are two values: ranks on different sides need not agree on them.
            _ => false,
        }
    }

    fn calls(&mut self, one: &Call, other: &Call) -> bool {
        if one.routine == other.routine || self.pairs.get(&other.routine) == Some(&one.routine) {
            return true;
        }
        let are_inner = self.first_inner.is_some_and(|first| one.routine.min(other.routine) >= first);
        if !are_inner || self.pairs.insert(other.routine, one.routine).is_some() {
            return false;
        }
        let (one, other) = (&self.routines[one.routine.0], &self.routines[other.routine.0]);
        self.symbols.extend(other.parameters.iter().copied().zip(one.parameters.iter().copied()));
        self.flows(&one.body, &other.body)
    }

    fn exprs(&self, one: &Expr, other: &Expr) -> bool {
        let renamed =
            |part: Expr| Symbol::of(&part).and_then(|symbol| self.symbols.get(&symbol)).map_or(part, |own| own.expr());
        *one == other.rewrite(&mut { renamed })
    }
}
